"""P-Delta and ten modes of the frame of 7,260 unknowns, beside OpenSeesPy and PyNite.

The peers have one element to a member, so they leave out some or all of the bowing and vibration within members that
Kingpost includes. That is why the answers are only close.
"""

from functools import partial

import kingpost
from benchmarks.measuring import disagreement, displacements, duration, race
from benchmarks.models import space_frame
from benchmarks.peers import opensees, pynite

GRAVITY = 9.80665


def compare(title, ours, peers, answer_of, allowed):
    quick = {name: run for name, run in peers.items() if name != "PyNite"}
    seconds, answers = race({"Kingpost": ours} | quick, rounds=5)
    slow_seconds, slow_answers = race({"PyNite": peers["PyNite"]}, rounds=1)
    seconds, answers = seconds | slow_seconds, answers | slow_answers
    print(f"{title}: Kingpost {duration(seconds['Kingpost'])}")
    for peer in peers:
        difference = disagreement(answer_of(answers["Kingpost"]), answers[peer], allowed)
        ratio = seconds[peer] / seconds["Kingpost"]
        print(f"  {peer} {duration(seconds[peer])}: {ratio:.2f} times Kingpost's; they differ by {difference:.1e}")


if __name__ == "__main__":
    model = space_frame(10, 10, 10)
    peers = {
        f"OpenSeesPy ({solver}, {algorithm})": partial(opensees.p_delta, model, (solver, "Plain"), algorithm)
        for solver in ("BandSPD", "Mumps")
        for algorithm in ("Newton", "KrylovNewton")
    }
    solve = partial(kingpost.solve, model | {"analysis": {"kind": "p_delta"}})
    compare("P-Delta", solve, peers | {"PyNite": partial(pynite.p_delta, model)}, displacements, 1e-2)

    unloaded = model | {"load_cases": {}}
    peers = {
        f"OpenSeesPy ({solver})": partial(opensees.frequencies, unloaded, (solver, "Plain"), GRAVITY)
        for solver in ("BandSPD", "Mumps")
    }
    solve = partial(kingpost.solve, unloaded | {"analysis": {"kind": "modal", "modes": 10}})
    peers["PyNite"] = partial(pynite.frequencies, unloaded, GRAVITY)
    compare("Ten modes", solve, peers, lambda result: result["modal"]["frequencies"], 1e-2)
