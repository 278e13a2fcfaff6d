"""Writes docs/images/portal-frame.svg from the example: `python -m tests.engine.drawing.readme_picture`."""

import json
from pathlib import Path

from kingpost_engine import solve
from kingpost_engine.drawing import draw

ROOT = Path(__file__).parents[3]
PICTURE = ROOT / "docs" / "images" / "portal-frame.svg"


def picture():
    model = json.loads((ROOT / "examples" / "models" / "portal-frame.json").read_text(encoding="utf-8"))
    return draw(model, solve(model), "moment", case="uls")


if __name__ == "__main__":
    PICTURE.write_text(picture(), encoding="utf-8")
