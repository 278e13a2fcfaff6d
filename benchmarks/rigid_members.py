"""Frames of about 10,000 axially rigid members, beside their elastic twins."""

from functools import partial

import kingpost
from benchmarks.measuring import duration, race
from benchmarks.models import plane_frame, space_frame


def leaning(model):
    """With no column upright, every sway also lifts the floors."""
    return model | {"nodes": {name: [x + 0.2 * y, y] for name, (x, y) in model["nodes"].items()}}


def compare(name, elastic):
    rigid = elastic | {"members": {key: member | {"axially_rigid": True} for key, member in elastic["members"].items()}}
    seconds, _ = race({"elastic": partial(kingpost.solve, elastic), "rigid": partial(kingpost.solve, rigid)}, rounds=5)
    times = f"rigid {duration(seconds['rigid'])}, elastic {duration(seconds['elastic'])}"
    print(f"{name}, {len(elastic['members']):,} members: {times}, ratio {seconds['rigid'] / seconds['elastic']:.2f}")


if __name__ == "__main__":
    compare("plane frame", plane_frame(50, 100))
    compare("leaning plane frame", leaning(plane_frame(50, 100)))
    compare("space frame", space_frame(10, 10, 30))
