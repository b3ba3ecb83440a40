BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile
TEMPLATES = $(shell find templates -name '*.html')

.PHONY: demo install test test-services test-install test-oldest lint

# `exec`, so that the SIGTERM that make passes on reaches the stack rather than a shell.
demo: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango
	@exec $(BIN)/python manage.py demo --stop-with-parent

install: $(INSTALLED)

test: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango chromium libreoffice
	$(PYTEST) $(ARGS)

test-services: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango
	$(BIN)/python .ci/with_services.py $(PYTEST) -m "database and not heavy" $(ARGS)

test-install: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango
	$(BIN)/python .ci/try_install.py

test-oldest: $(INSTALLED)
	@$(BIN)/python .ci/system_packages.py pango
	$(BIN)/python .ci/with_services.py $(BIN)/python .ci/try_oldest.py $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djhtml --check --tabwidth 2 $(TEMPLATES)
	$(BIN)/python .ci/long_lines.py 120 $(TEMPLATES)
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

$(INSTALLED): pyproject.toml .ci/constraints.txt
	@sh .ci/make_venv.sh
	@touch $@
