BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo install test lint

# `exec`, so that the SIGTERM that make passes on reaches the stack rather than a shell.
demo: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango
	@exec $(BIN)/python manage.py demo --stop-with-parent

install: $(INSTALLED)

test: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango chromium
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

$(INSTALLED): pyproject.toml .ci/constraints.txt
	@sh .ci/make_venv.sh
	@touch $@
