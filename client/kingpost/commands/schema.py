"""Print the JSON Schema of model files, for editors and validators."""

import argparse
import json

from kingpost_schemas.model import Model


def run(arguments: argparse.Namespace) -> None:
    """Print the schema of a model, with its dialect."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json.dumps(dialect | Model.model_json_schema(), indent=2))
