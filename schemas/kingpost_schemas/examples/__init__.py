"""The example documents, by name. They are here so that both the command line and the web page can offer them."""

from pathlib import Path


def _in(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name(folder).glob("*.json"))}


MODELS, PROBLEMS = _in("models"), _in("problems")
