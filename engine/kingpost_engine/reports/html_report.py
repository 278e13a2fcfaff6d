"""The printable report: the input, and each case's pictures, tables and equilibrium check."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.drawing.lettering import printable
from kingpost_engine.drawing.member_curves import along_members
from kingpost_engine.drawing.picture_kinds import Picture, catalogue, render
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.elements.frame.diagrams import Diagrams
from kingpost_engine.elements.frame.integration import integrate
from kingpost_engine.elements.frame.pieces import Spans
from kingpost_engine.hand_methods.html import worked_fragment
from kingpost_engine.markup import Html, figure, page, tag
from kingpost_engine.reports.html_tables import MOST_ROWS, as_written, flattened, table
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL

_STYLE = """
body{color:#1b1f24;max-width:60em}
h1,td,li,p,h2{overflow-wrap:anywhere}
h2{margin:1.6em 0 .5em;border-bottom:1px solid #c8ccd2}
h3{margin:1.2em 0 .3em;font-size:1em}
h2,h3,.note{break-after:avoid}
.report table{border-collapse:collapse;font:13px/1.4 Helvetica,Arial,sans-serif;font-variant-numeric:tabular-nums}
.report th,.report td{padding:.2em .7em;text-align:left;vertical-align:top;border-bottom:1px solid #e1e4e8}
.table{display:inline-block;vertical-align:top;margin-right:2.5em;max-width:100%}
.table.long{display:block}
.report th{border-color:#1b1f24}
.report td{overflow-wrap:break-word;max-width:28em}
.report .number{text-align:right}
.report td.number{white-space:nowrap}
.report tr,figure{break-inside:avoid}
.note{color:#626a75;font-size:.9em;margin:.3em 0}
.alert{border-left:4px solid #b5341f;padding:.1em 1em}
figure{margin:1em 0;text-align:center}
figure svg{max-width:100%;height:auto}
@page{margin:16mm}
@media print{body{margin:0;padding:0;font-size:10.5pt}.report table{font-size:8pt}
body .kingpost-steps{font-size:10.5pt;break-before:page}body .kingpost-steps table{font-size:9pt}
figure{margin:.6em 0}figure svg{max-height:108mm;zoom:.8}}
"""
_MOST_CASES = 30
_MOST_PICTURES = 80
_MEMBERS_DRAWN = 30_000
"""Over all of a report's pictures."""
_PARTS = {"parameters": "value", "materials": "", "sections": "", "nodes": "coordinates", "members": ""}
_PARTS |= {"supports": "kind", "masses": "mass", "combinations": "factors"}


def report_page(subject: Subject, view: str | None, metadata: Mapping[str, Any]) -> str:
    writer, title = _Report(subject, view), subject.title or "Structural analysis"
    subject.title = None  # The page has it, so its pictures need not.
    about = table("About", "Key", {str(key): {"value": value} for key, value in metadata.items()})
    body = tag("main", about, *writer.sections(), class_="report")
    result: Any = subject.result
    return printable(page(title, tag("style", Html(_STYLE)), body, worked_fragment(result)))


class _Report:
    def __init__(self, subject: Subject, view: str | None) -> None:
        self._subject, self._view, self._result = subject, view, subject.result
        self._cases, self._all = subject.solved_cases[:_MOST_CASES], catalogue(subject)
        most = int(np.clip(_MEMBERS_DRAWN // max(len(subject.structure.members.ids), 1), 3, _MOST_PICTURES))
        listed = [picture for picture in self._all if picture.get("case") in (None, *self._cases)]
        # The first case and the first of anything else come before further cases and higher modes.
        order = {case: i for i, case in enumerate(self._cases)}
        self._pictures = sorted(listed, key=lambda p: order.get(p.get("case", ""), 0) + p.get("mode", 1))[:most]

    def sections(self) -> Iterator[Html]:
        subject, result = self._subject, self._result
        model, units = subject.model, subject.model.units
        counts = f"Nodes: {len(model.nodes):,}. Members: {len(model.members):,}. Analysis: {model.analysis.kind}. "
        note = f"Forces are in {units.force}, lengths in {units.length}" if units else "Units are the model's own"
        weight = f" The members weigh {subject.letter(result['weight'], 'force')}." if "weight" in result else ""
        yield tag("p", f"{counts}{note}, and rotations in radians.{weight}")
        if len(self._pictures) < len(self._all) or len(self._cases) < len(subject.solved_cases):
            yield _note(
                f"This report has {len(self._pictures)} of {len(self._all):,} pictures and {len(self._cases)} of "
                f"{len(subject.solved_cases):,} cases. Each picture can be drawn by itself, and the JSON has all."
            )
        yield from self._verdict()
        yield from self._input()
        for case in self._cases if result else ():
            yield from self._case(case)
        yield from self._other_analyses()

    def _figures(self, *kinds: str, case: str | None = None) -> Iterator[Html]:
        chosen: list[Picture] = [p for p in self._pictures if p["kind"] in kinds and p.get("case") == case]
        return (tag("figure", Html(render(self._subject, picture, self._view))) for picture in chosen)

    def _verdict(self) -> Iterator[Html]:
        if error := self._subject.error:
            yield tag(
                "div", tag("h2", f"Not solved: {error.get('code')}"), tag("p", error.get("detail", "")), class_="alert"
            )
            yield from self._figures("mechanism")
            yield table("Faults", "Where", [(f["pointer"], {"detail": f["detail"]}) for f in error.get("errors", ())])
        elif not self._result:
            yield tag("p", "The model has not been solved.")
        elif warnings := self._result["warnings"]:
            items = (tag("li", tag("b", w["code"]), f": {w['detail']} ({w['pointer']})") for w in warnings)
            yield tag("div", tag("h2", "Warnings"), tag("ul", *items), class_="alert")
        else:
            yield tag("p", "There are no warnings.")

    def _input(self) -> Iterator[Html]:
        document = self._subject.model.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
        yield tag("h2", "Input")
        yield from self._figures("model")
        for part, column in _PARTS.items():
            rows = {
                name: item if isinstance(item, dict) and part != "combinations" else {column: item}
                for name, item in document.pop(part, {}).items()
            }
            yield table(part.capitalize(), "Id", rows)
        yield table("Constraints", "No.", {str(i): row for i, row in enumerate(document.pop("constraints", ()), 1)})
        for name, loads in list(document.pop("load_cases", {}).items())[:_MOST_CASES]:
            yield table(f"Loads: {name}", "No.", {str(i): load for i, load in enumerate(loads, 1)})
        yield table("Settings", "Key", {key: {"value": value} for key, value in document.items() if key != "title"})
        for case in () if self._result else self._cases:
            yield from self._figures("model", case=case)

    def _round_off(self, case: str) -> dict[str, float]:
        subject = self._subject
        force, L, freedoms = subject.round_off(case), subject.length, subject.structure.freedoms
        u = subject.by_node(self._result["cases"][case]["displacements"])
        moved = 1e-12 * np.abs(u * freedoms.dof_scales(subject.structure.typical_length)).max()
        sizes = {
            "fx fy fz axial N Vy Vz": force,
            "mx my mz T My Mz": force * L,
            "ux uy uz": moved,
            "rx ry rz": moved / L,
        }
        return {key: size for keys, size in sizes.items() for key in keys.split()}

    def _case(self, case: str) -> Iterator[Html]:
        solved, zero = self._result["cases"][case], self._round_off(case)
        yield tag("h2", f"{'Load case' if case in self._subject.model.load_cases else 'Combination'}: {case}")
        if second := solved.get("second_order"):
            ratios = ", ".join(f"{key} {figure(value)}" for key, value in second["amplification"].items())
            yield tag("p", f"Second order. Iterations: {second['iterations']}. Amplification: {ratios or 'none'}.")
        if slack := solved.get("slack"):
            members, supports = (as_written(slack[key]) or "none" for key in ("members", "supports"))
            yield tag("p", f"Slack members: {members}. Supports that have let go: {supports}.")
        kinds = {picture["kind"] for picture in self._pictures} - {"buckling"}
        yield from self._figures(*kinds, case=case)
        yield table("Largest values", "Of", solved.get("summary", {}), {})
        yield table("Displacements", "Node", solved["displacements"], zero)
        yield table("Reactions", "Node", {node: dict(flattened(r)) for node, r in solved["reactions"].items()}, zero)
        yield table("Constraint forces", "Node", solved.get("constraint_forces", {}), zero)
        members = solved["members"].items()
        bars = {name: {key: m[key] for key in ("axial", "stress") if key in m} for name, m in members if "axial" in m}
        yield table("Bar and spring forces, tension positive", "Member", bars, zero)
        ends = [
            (name, {"end": end, **m[end], **m.get("rotations", {}).get(end, {})})
            for name, m in members
            for end in ("start", "end")
            if end in m
        ]
        yield table("Members' end forces and own rotations, in local axes", "Member", ends, zero)
        if ends and len(solved["members"]) <= MOST_ROWS:
            yield table("Extremes along members, in local axes", "Member", self._extremes(case), zero)
        yield from self._equilibrium(case, zero)
        if buckling := solved.get("buckling"):
            yield table("Buckling", "Mode", {str(i): {"factor": f} for i, f in enumerate(buckling["factors"], 1)}, {})
            yield tag("p", f"Buckling: {buckling['note']}") if "note" in buckling else Html()
            yield from self._figures("buckling", case=case)
            lengths = {name: dict(flattened(axes)) for name, axes in buckling["effective_lengths"].items()}
            yield table("Effective lengths", "Member", lengths, {})
        self._subject.kept.clear()

    def _extremes(self, case: str) -> list[tuple[str, dict[str, Any]]]:
        structure, along = self._subject.structure, along_members(self._subject, case)
        if along is None:
            return []
        curves, members = Diagrams(structure, along), structure.members
        return [
            (members.ids[i], {"extreme": extreme, **dict(zip(names, values[:, side].tolist(), strict=False))})
            for i, values in zip(along.pieces.spans.member, curves.peaks.value[0], strict=True)
            if members.is_frame[i] and (names := curves.names if members.knows_stress[i] else curves.names[:-2])
            for side, extreme in enumerate(("max", "min"))
        ]

    def _equilibrium(self, case: str, zero: dict[str, float]) -> Iterator[Html]:
        solved, freedoms = self._result["cases"][case], self._subject.structure.freedoms
        names = freedoms.forces[: freedoms.dimension]
        sums = {"Loads": _total_load(self._subject, case)}
        for title, key in (("Reactions", "reactions"), ("Constraints", "constraint_forces")):
            if key in solved:
                sums[title] = np.array([sum(forces[name] for forces in solved[key].values()) for name in names])
        sums["Sum"] = np.sum(list(sums.values()), axis=0)
        rows = {title: dict(zip(names, map(float, values), strict=True)) for title, values in sums.items()}
        yield table("Equilibrium check", "Total of", rows, zero)
        yield tag(
            "p",
            "The out-of-balance of forces and moments, at each joint and as a whole, is "
            f"{solved['equilibrium']['residual']:.1e} of the forces. The solver refuses {WORST_RESIDUAL:.0e} or more.",
        )

    def _other_analyses(self) -> Iterator[Html]:
        if modal := self._result.get("modal"):
            columns = {"frequency (Hz)": modal["frequencies"], "period (s)": modal["periods"]}
            columns |= {f"participation {dof}": parts for dof, parts in modal["participation"].items()}
            rows = {
                str(i + 1): {key: values[i] for key, values in columns.items()} for i in range(len(modal["periods"]))
            }
            yield tag("h2", "Natural modes")
            yield tag("p", f"The total mass is {figure(modal['mass'])}, in force · s² / length.")
            yield table("Frequencies", "Mode", rows, dict.fromkeys(modal["participation"], 1e-12))
            yield from self._figures("vibration")
        if lines := self._result.get("influence_lines"):
            yield tag("h2", "Influence lines")
            yield from self._figures("influence")
            peaks = [
                (name, {"under": load, "extreme": key, **found[key]})
                for name, line in lines.items()
                for load, found in (("unit load", line), ("train", line.get("train")))
                for key in ("max", "min")
                if found
            ]
            yield table("Extremes", "Line", peaks, {})
        for name, envelope in list(self._result.get("envelopes", {}).items())[:_MOST_CASES]:
            yield tag("h2", f"Envelope: {name}")
            zeros = [self._round_off(case) for case in self._subject.model.output.envelopes[name][:_MOST_CASES]]
            zero = {key: max(sizes[key] for sizes in zeros) for key in zeros[0]}
            for part, first in (("displacements", "Node"), ("reactions", "Node"), ("members", "Member")):
                ranges = [(key, row) for key, item in envelope[part].items() for row in _ranges(item, zero)]
                yield table(part.capitalize(), first, ranges, {})


def _ranges(item: Mapping[str, Any], zero: Mapping[str, float], prefix: str = "") -> Iterator[dict[str, Any]]:
    for key, inner in item.items():
        if key == "diagram":
            continue
        if "max" not in inner:
            yield from _ranges(inner, zero, f"{prefix}{key} ")
            continue
        row: dict[str, Any] = {"of": prefix + key}
        for side in ("max", "min"):
            value = inner[side]["value"]
            row |= {side: value if abs(value) > zero.get(key, 0) else 0.0, f"case of {side}": inner[side]["case"]}
        yield row


def _total_load(subject: Subject, case: str) -> Floats:
    """From the model, not the result, so that it is a check on the reactions."""
    structure, c, n = subject.structure, subject.cases.index(case), subject.structure.freedoms.dimension
    total: Floats = structure.loads.nodal[0, :, c].reshape(-1, structure.freedoms.count)[:, :n].sum(axis=0)
    if len(members := np.flatnonzero(~structure.members.is_spring)):
        along = integrate(structure, Spans.each(members, np.array([c])))
        carried = along.forces[0, along.pieces.last, :n, -1]
        total = total - np.einsum("mj,mjk->k", carried, structure.members.axes[0, members, :n, :n])
    return total


def _note(text: str) -> Html:
    return tag("p", text, class_="note")
