"""Lists the names that operators and scripts depend on, in the form of released/names.json."""

import argparse
import importlib
import pkgutil

from prometheus_client.parser import text_string_to_metric_families

from kingpost.cli import build_parser
from kingpost_schemas.errors import KingpostError
from kingpost_store.settings import Settings


def settings():
    """Return the default of each setting, with None for `concurrency`, whose default depends on the machine."""
    return Settings().model_dump(mode="json") | {"concurrency": None}


def commands(parser=None, name="kingpost"):
    """Return the arguments of each command, by flag or by position: whether each is required, and what it takes."""
    parser = parser or build_parser()
    found, position = {name: {}}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, subparser in action.choices.items():
                found |= commands(subparser, f"{name} {word}")
            continue
        if not action.option_strings:
            position += 1
        required = action.required and action.nargs not in ("?", "*")
        described = {"required": required, "takes_value": action.nargs != 0, "choices": sorted(action.choices or ())}
        for flag in action.option_strings or [f"argument {position}"]:
            found[name][flag] = described
    return found


def error_classes():
    """Return the code of each exception class, with its HTTP status if it has one of its own."""
    for package in map(importlib.import_module, ("kingpost", "kingpost_engine", "kingpost_schemas")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    found, pending = {}, [KingpostError]
    while pending:
        kind = pending.pop()
        pending += kind.__subclasses__()
        if "code" in vars(kind):
            found[kind.code] = getattr(kind, "status", None)
    return dict(sorted(found.items()))


def metrics(text):
    """Return the type and the label names of each series in the text of `/metrics`."""
    return {
        sample.name: {"type": family.type, "labels": sorted(sample.labels)}
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
