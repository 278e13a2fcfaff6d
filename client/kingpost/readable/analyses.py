"""The tables of what lies beyond first order."""

from collections.abc import Iterator, Sequence

from kingpost.grid import printable
from kingpost.readable.statics import Tables
from kingpost.readable.text import Values, number, table


def of_case(case: Values, tables: Tables) -> Iterator[str]:
    if slack := case.get("slack"):
        supports = [f"{node} ({', '.join(dofs)})" for node, dofs in slack["supports"].items()]
        yield printable(f"Slack members: {', '.join(slack['members']) or 'none'}")
        yield printable(f"Supports that have let go: {', '.join(supports) or 'none'}")
    if second := case.get("second_order"):
        yield f"Second-order iterations: {second['iterations']}"
        yield table("Amplification over first order", ["largest", "factor"], second["amplification"].items())
    if buckling := case.get("buckling"):
        yield table("Buckling factors", ["mode", "factor"], enumerate(buckling["factors"], 1))
        yield printable(f"Buckling: {buckling['note']}") if "note" in buckling else ""
        lengths = [
            (member, axis.removeprefix("about_"), about["length"], about["factor"])
            for member, axes in buckling["effective_lengths"].items()
            for axis, about in axes.items()
        ]
        yield table("Effective lengths", ["member", "about", tables.named("length", "length"), "K"], lengths, 2)
        yield from _shapes(buckling["shapes"])


def natural_modes(modal: Values, units: Values | None) -> Iterator[str]:
    shares = {dof: [round(share, 6) for share in of] for dof, of in modal["participation"].items()}
    header = ["mode", "frequency [Hz]", "period [s]", *(f"mass in {dof}" for dof in shares)]
    rows = zip(modal["frequencies"], modal["periods"], *shares.values(), strict=True)
    yield table("Frequencies, and effective masses as fractions", header, [(i, *row) for i, row in enumerate(rows, 1)])
    unit = f" [{units['force']}·s²/{units['length']}]" if units else ""
    yield f"Total mass{unit}: {number(modal['mass'])}"
    yield from _shapes(modal["shapes"])


def influence_line(line: Values, tables: Tables) -> Iterator[str]:
    x = tables.named("x")
    yield table("For a unit load at x", [x, "value"], zip(line["x"], line["value"], strict=True), 0)
    peaks = [("unit load", side, line[side]) for side in ("max", "min")]
    peaks += [(f"train, heading {peak['heading']}", side, peak) for side, peak in line.get("train", {}).items()]
    rows = [(load, side, peak["value"], peak["x"]) for load, side, peak in peaks]
    yield table("Extremes", ["under", "extreme", "value", f"at {x}"], rows, 2)


def _shapes(shapes: Sequence[Values]) -> Iterator[str]:
    unscaled = Tables(None)
    at_nodes = [
        ((str(mode), node), values)
        for mode, shape in enumerate(shapes, 1)
        for node, values in shape["displacements"].items()
    ]
    yield unscaled.values("Mode shapes (the largest translation is 1)", ["mode", "node"], at_nodes)
    along = [
        ((str(mode), member), dict(zip(lists, station, strict=True)))
        for mode, shape in enumerate(shapes, 1)
        for member, lists in shape.get("members", {}).items()
        for station in zip(*lists.values(), strict=True)
    ]
    yield unscaled.values("Mode shapes along members (local axes)", ["mode", "member"], along)
