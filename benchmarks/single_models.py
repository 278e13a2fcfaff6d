"""One space frame, from a dict to all its results, beside OpenSeesPy and PyNite at their quickest settings."""

from functools import partial

import kingpost
import kingpost_engine
from benchmarks.measuring import disagreement, displacements, duration, race
from benchmarks.models import space_frame
from benchmarks.peers import opensees, pynite


def quickest(solve, settings):
    seconds, _ = race({setting: partial(solve, setting) for setting in settings}, rounds=3)
    return min(seconds, key=seconds.get)


def compare(size, rounds, repeats=1):
    model = space_frame(*size)
    unknowns = kingpost_engine.check(model).unknowns
    setting = quickest(partial(opensees.solve_space_frame, model), opensees.SETTINGS)
    sparse = unknowns > 1000 or quickest(partial(pynite.solve_space_frame, model), [True, False])
    peers = {
        f"OpenSeesPy ({setting[0]})": partial(opensees.solve_space_frame, model, setting),
        "PyNite": partial(pynite.solve_space_frame, model, sparse),
    }
    seconds, answers = race({"Kingpost": partial(kingpost.solve, model)} | peers, rounds, repeats)
    print(f"{unknowns:,} unknowns: Kingpost {duration(seconds['Kingpost'])}")
    for peer in peers:
        difference = disagreement(displacements(answers["Kingpost"]), answers[peer]["displacements"], 1e-8)
        ratio = seconds[peer] / seconds["Kingpost"]
        print(
            f"  {peer} {duration(seconds[peer])}: Kingpost is {ratio:.2f} times as fast; they agree to {difference:.0e}"
        )


if __name__ == "__main__":
    compare((1, 1, 2), rounds=15, repeats=50)
    compare((10, 10, 10), rounds=9)
