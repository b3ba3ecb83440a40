"""What a program may rely on: routes, commands and their flags, tasks, codes, columns and exported names.

`python -m tests.stack.releases.surface` prints it, one entry on each line, for a release's record.
"""

import inspect
import os
from argparse import ArgumentParser
from enum import Enum
from importlib import import_module

import django
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

PUBLIC_MODULES = ("offers.rules", "offers.frames", "simulations.engine", "simulations.history")


def _routes(patterns, prefix=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from _routes(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield f"route {each.name} /{prefix}{each.pattern}"


def _commands():
    for name, app in get_commands().items():
        if app.startswith(("offers", "msoc_review")):
            parser = ArgumentParser()
            load_command_class(app, name).add_arguments(parser)
            flags = [flag for each in parser._actions for flag in each.option_strings or [each.dest]]
            yield from (f"command {name} {flag}" for flag in flags if flag != "-h")


def _tasks():
    from msoc_review.celery import app

    app.loader.import_default_modules()
    return [f"task {name}" for name in app.tasks if not name.startswith(("celery.", "tests."))]


def _columns():
    from offers.parameters import shipped
    from offers.sheets.offer_columns import offer_columns

    return [f"column {column.name}" for column in offer_columns(shipped())]


def _members(thing):
    if inspect.isclass(thing) and issubclass(thing, Enum):
        return [f".{each.name}={each.value}" for each in thing]
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    arguments = [
        f"({each.name})" if each.kind is each.KEYWORD_ONLY else f"({place}:{each.name})"
        for place, each in enumerate(inspect.signature(thing).parameters.values())
    ]
    own = vars(thing).items() if inspect.isclass(thing) else ()
    methods = [name for name, each in own if inspect.isroutine(each) or isinstance(each, property)]
    return arguments + [f".{name}" for name in methods if not name.startswith("_")]


def _names():
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            members = " ".join(_members(getattr(module, name)))
            yield f"name {module.__name__}.{name} {members}".strip()
    yield f"name offers.parameters.{import_module('offers.parameters').shipped.__name__}"


def surface():
    return sorted([*_routes(get_resolver().url_patterns), *_commands(), *_tasks(), *_columns(), *_names()])


def facts(entries):
    """Each word after an entry's kind and name is a promise of its own."""
    split = [entry.split() for entry in entries]
    return {(kind, name, word) for kind, name, *words in split for word in ["", *words]}


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    print("\n".join(surface()))
