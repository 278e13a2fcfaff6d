"""The printable report: the input, and each case's pictures, tables and equilibrium check."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.batch import one_variant
from kingpost_engine.drawing.member_curves import along_members
from kingpost_engine.drawing.picture_kinds import Picture, check_view, list_pictures, render
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.drawing.text import printable
from kingpost_engine.elements.frame.diagrams import Diagrams
from kingpost_engine.elements.registry import families_of
from kingpost_engine.hand_methods.html import worked_fragment
from kingpost_engine.markup import Html, page, tag
from kingpost_engine.reports.html_tables import html_table, input_table
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL
from kingpost_schemas.result_description import ALONG_MEMBER, CASE_SPECS, FORCES, OVERALL_SPECS, TableSpec
from kingpost_schemas.result_tables import BRIEF_ROWS, Record, build_tables, overall_part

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
"""The most members to draw, over all of a report's pictures."""
_INPUT_PARTS = {"parameters": "value", "materials": "", "sections": "", "nodes": "coordinates", "members": ""}
_INPUT_PARTS |= {"supports": "kind", "masses": "mass", "combinations": "factors"}
"""The parts of a model that are listed by id, each with the heading for an entry that is a bare value."""
_COMPUTED_SPECS = [
    TableSpec("Extremes along members (local axes)", "extremes/*/*", ["member", "extreme"], ALONG_MEMBER),
    TableSpec("Equilibrium check", "totals/*", ["total of"], FORCES),
]
"""The tables that the report works out for itself."""


def report(
    model: object, outcome: Record | None = None, *, view: str | None = None, metadata: Record | None = None
) -> str:
    """Return a whole printable HTML document for a model document, and its result or error if it has one.

    `view` is as for pictures. `metadata`, such as the job's, is listed under the title.
    """
    with one_variant():
        subject = Subject(model, outcome)
        check_view(subject, view)
        writer, title = _Report(subject, view), subject.title or "Structural analysis"
        subject.title = None  # The page has it, so its pictures need not.
        about = input_table("About", "key", {key: {"value": value} for key, value in (metadata or {}).items()})
        body = tag("main", about, *writer.sections(), class_="report")
        result: Any = subject.result
        return printable(page(title, tag("style", Html(_STYLE)), body, worked_fragment(result)))


class _Report:
    def __init__(self, subject: Subject, view: str | None) -> None:
        self._subject, self._view, self._result = subject, view, subject.result
        self._cases, self._all = subject.solved_cases[:_MOST_CASES], list_pictures(subject)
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
        weight = f" The structure weighs {subject.format(result['weight'], 'force')}." if "weight" in result else ""
        yield tag("p", f"{counts}{note}, and rotations in radians.{weight}")
        if len(self._pictures) < len(self._all) or len(self._cases) < len(subject.solved_cases):
            shown = f"{len(self._pictures)} of {len(self._all):,} pictures and "
            shown += f"{len(self._cases)} of {len(subject.solved_cases):,} cases"
            note = f"This report has {shown}. Each picture can be drawn by itself, and the JSON has all."
            yield tag("p", note, class_="note")
        yield from self._errors_and_warnings()
        yield from self._input()
        for case in self._cases if result else ():
            yield from self._case(case)
        yield from self._other_results()

    def _figures(self, *kinds: str, case: str | None = None) -> Iterator[Html]:
        chosen: list[Picture] = [p for p in self._pictures if p["kind"] in kinds and p.get("case") == case]
        return (tag("figure", Html(render(self._subject, picture, self._view))) for picture in chosen)

    def _errors_and_warnings(self) -> Iterator[Html]:
        if error := self._subject.error:
            heading = tag("h2", f"Not solved: {error.get('code')}")
            yield tag("div", heading, tag("p", error.get("detail", "")), class_="alert")
            yield from self._figures("mechanism")
            yield input_table("Faults", "no.", dict(enumerate(error.get("errors", ()), 1)))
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
        for part, column in (_INPUT_PARTS | dict.fromkeys(self._subject.structure.elements, "")).items():
            rows = {
                name: item if isinstance(item, dict) and part != "combinations" else {column: item}
                for name, item in document.pop(part, {}).items()
            }
            yield input_table(part.capitalize(), "id", rows)
        yield input_table("Constraints", "no.", dict(enumerate(document.pop("constraints", ()), 1)))
        for name, loads in list(document.pop("load_cases", {}).items())[:_MOST_CASES]:
            yield input_table(f"Loads: {name}", "no.", dict(enumerate(loads, 1)))
        yield input_table("Settings", "key", {key: {"value": document[key]} for key in document if key != "title"})
        for case in () if self._result else self._cases:
            yield from self._figures("model", case=case)

    def _round_off(self, case: str) -> dict[str, float]:
        """Return the sizes up to which a case's forces and movements are only round-off."""
        subject = self._subject
        force, L, freedoms = subject.round_off(case), subject.length, subject.structure.freedoms
        u = subject.by_node(self._result["cases"][case]["displacements"])
        moved = 1e-12 * np.abs(u * freedoms.dof_scales(subject.structure.typical_length)).max()
        return {"force": force, "moment": force * L, "displacement": moved, "rotation": moved / L}

    def _tables(self, part: Record, specs: list[TableSpec], **options: Any) -> Iterator[Html]:
        return map(html_table, build_tables(part, specs, self._result["units"], brief=True, **options))

    def _case(self, case: str) -> Iterator[Html]:
        solved, round_off = self._result["cases"][case], self._round_off(case)
        yield tag("h2", f"{'Load case' if case in self._subject.model.load_cases else 'Combination'}: {case}")
        yield from self._figures(*{picture["kind"] for picture in self._pictures} - {"buckling"}, case=case)
        yield from self._tables(solved, CASE_SPECS, round_off=round_off, omit=("members/*/extremes", "equilibrium"))
        checks = {"extremes": self._extremes(case), "totals": self._totals(case)}
        yield from self._tables(checks, _COMPUTED_SPECS, round_off=round_off)
        yield tag(
            "p",
            "The out-of-balance of forces and moments, at each joint and as a whole, is "
            f"{solved['equilibrium']['residual']:.1e} of the forces. The solver refuses {WORST_RESIDUAL:.0e} or more.",
        )
        yield from self._figures("buckling", case=case)
        self._subject.cache.clear()

    def _extremes(self, case: str) -> Record:
        """Return the max and min along each frame member, whether or not the model asked for them."""
        structure, members = self._subject.structure, self._subject.structure.members
        if len(members.ids) > BRIEF_ROWS or not members.is_frame.any():
            return {}
        if (along := along_members(self._subject, case)) is None:
            return {}
        curves, extremes = Diagrams(structure, along), {}
        for i, values in zip(along.pieces.spans.member, curves.peaks.value[0], strict=True):
            if members.is_frame[i]:
                names = curves.names if members.knows_stress[i] else curves.names[:-2]
                largest, smallest = (dict(zip(names, side, strict=False)) for side in values.T.tolist())
                extremes[members.ids[i]] = {"max": largest, "min": smallest}
        return extremes

    @cached_property
    def _nodal_loads(self) -> Floats:
        """Return the (n, d, cases shown) nodal loads, with the equivalents of the loads on every family's elements.

        They come from the model and not from the result, so that their total is a check on the reactions.
        """
        structure = replace(self._subject.structure, loads=self._subject.structure.loads.only(self._cases))
        on_elements = (family(structure).equivalent_loads() for family in families_of(structure))
        loads = sum((more for more in on_elements if more is not None), structure.loads.nodal)
        return loads.reshape(-1, structure.freedoms.count, len(self._cases))

    def _totals(self, case: str) -> Record:
        """Return the resultant forces of the loads, reactions and constraints, and their sum."""
        solved, freedoms = self._result["cases"][case], self._subject.structure.freedoms
        names = freedoms.forces[: freedoms.dimension]
        sums = {"Loads": self._nodal_loads[:, : freedoms.dimension, self._cases.index(case)].sum(axis=0)}
        for title, key in (("Reactions", "reactions"), ("Constraints", "constraint_forces")):
            if key in solved:
                sums[title] = np.array([sum(forces[name] for forces in solved[key].values()) for name in names])
        sums["Sum"] = np.sum(list(sums.values()), axis=0)
        return {title: dict(zip(names, map(float, values), strict=True)) for title, values in sums.items()}

    def _other_results(self) -> Iterator[Html]:
        if (overall := overall_part(self._result)).keys() - {"weight"}:
            yield tag("h2", "Whole structure")
            yield from self._tables(overall, OVERALL_SPECS)
            yield from self._figures("vibration", "influence")
        for name, envelope in list(self._result.get("envelopes", {}).items())[:_MOST_CASES]:
            yield tag("h2", f"Envelope: {name}")
            of_cases = [self._round_off(case) for case in self._subject.model.output.envelopes[name][:_MOST_CASES]]
            round_off = {dimension: max(sizes[dimension] for sizes in of_cases) for dimension in of_cases[0]}
            yield from self._tables(envelope, CASE_SPECS, round_off=round_off)
