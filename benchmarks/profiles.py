"""Where the time of `kingpost.solve` goes, step by step, on small, large and second-order models."""

import cProfile
import pstats

import kingpost
from benchmarks.models import space_frame

LINEAR = {
    "validating the document": ["read_document"],
    "checking it and making arrays": ["read_structure"],
    "members, loads and constraints": ["formulate"],
    "assembling, factoring and testing for a mechanism": ["factorise"],
    "solving, recovering and checking equilibrium": ["solve_cases"],
    "warnings": ["warn_of_layout", "warn_of_large_displacements"],
    "writing the result": ["build_result"],
}
SECOND_ORDER = {
    "reading": ["read_document", "read_structure"],
    "factoring": ["cholesky"],
    "the stiffness of bowing members": ["second_order_step"],
    "writing the result": ["build_result"],
    "of which amplification, from exact extremes": ["largest_values"],
}


def profile(title, model, steps, rounds):
    kingpost.solve(model)
    with cProfile.Profile() as profiler:
        for _ in range(rounds):
            kingpost.solve(model)
    stats = pstats.Stats(profiler)
    seconds = {name: row[3] for (file, _, name), row in stats.stats.items() if "kingpost_engine" in file}
    print(f"{title}: {stats.total_calls // rounds:,} calls")
    for step, functions in steps.items():
        print(f"  {sum(seconds[name] for name in functions) / stats.total_tt:4.0%} {step}")


if __name__ == "__main__":
    profile("48 unknowns", space_frame(1, 1, 2), LINEAR, rounds=300)
    profile("7,260 unknowns", space_frame(10, 10, 10), LINEAR, rounds=10)
    profile("105,840 unknowns", space_frame(20, 20, 40), LINEAR, rounds=1)
    profile("7,260 unknowns, P-Delta", space_frame(10, 10, 10) | {"analysis": {"kind": "p_delta"}}, SECOND_ORDER, 5)
