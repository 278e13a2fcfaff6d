"""Materials and sections, and whether they state what their members need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, writable
from kingpost_engine.findings import join_names
from kingpost_engine.notation import dimensions as units
from kingpost_engine.sections.shapes import PROPERTIES, SHAPES, Wall
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Section
from kingpost_schemas.values import Part

_MATERIAL_KEYS = {
    "E": units.STRESS,
    "G": units.STRESS,
    "nu": units.PLAIN,
    "alpha": units.PER_TEMPERATURE,
    "unit_weight": units.FORCE_PER_VOLUME,
}
_SECTION_KEYS = {
    **dict.fromkeys(["A", "Asy", "Asz"], units.AREA),
    **dict.fromkeys(["Iz", "Iy", "J"], units.INERTIA),
    **dict.fromkeys(["Sz", "Sy"], units.VOLUME),
    **dict.fromkeys(["depth", "width", "diameter", "thickness", "flange_thickness", "web_thickness"], units.LENGTH),
}
_OF_ANY_SIGN = {"nu", "alpha", "unit_weight"}
_SHEAR_AREAS = ("Asy", "Asz")
_MOST_DISAGREEMENT = 0.02
"""Between G and E/2(1 + nu). Handbooks round G by up to about this much."""


@dataclass(frozen=True)
class Table:
    """The model's materials or its sections. A key that none of them has is absent from both mappings."""

    collection: str
    ids: list[str]
    values: dict[str, Floats]  # (V, k)
    stated: dict[str, Bools]  # (k,)

    def locate(self, key: str, i: int) -> tuple[Path, str]:
        return (self.collection, self.ids[i], key), f"{NOUNS[self.collection]} '{self.ids[i]}'"

    def fill(self, key: str, rows: Bools, values: Floats) -> None:
        filled = writable(self.values.get(key, np.full((1, len(self.ids)), np.nan)), values)
        filled[:, rows] = values
        self.values[key], self.stated[key] = filled, rows | self.stated.get(key, False)


class Assigned:
    """A table as the members see it, each through its own row."""

    def __init__(self, reader: ModelReader, table: Table, rows: Ints, unnamed: Bools) -> None:
        self._reader, self.table, self.rows, self._unnamed = reader, table, rows, unnamed.copy()
        self._reported: set[tuple[int, str]] = set()
        self._absent = np.full((1, len(rows)), np.nan)

    def values(self, key: str) -> Floats:
        return pick(self.table.values[key], self.rows) if key in self.table.values else self._absent

    def states(self, key: str) -> Bools:
        if key not in self.table.stated:
            return np.zeros(len(self.rows), dtype=bool)
        return self.table.stated[key][self.rows] & (self.rows >= 0)

    def require(self, key: str, needed: Bools, purpose: str) -> None:
        """Reports once each material or section that lacks what a member needs."""
        lacking = needed & ~self.states(key)
        if not lacking.any():
            return
        members, noun = list(self._reader.model.members), NOUNS[self.table.collection]
        for member in np.flatnonzero(lacking & self._unnamed):
            self._reader.fault(("members", members[member], noun), f"member '{members[member]}' needs a {noun}")
        self._unnamed &= ~lacking
        for member in np.flatnonzero(lacking & (self.rows >= 0)):
            if (row := int(self.rows[member]), key) not in self._reported:
                self._reported.add((row, key))
                place, subject = self.table.locate(key, row)
                wanted = "G or nu" if key == "G" else key
                self._reader.fault(
                    place, f"{subject} has no {wanted}, which member '{members[member]}' needs {purpose}"
                )


@dataclass(frozen=True)
class MemberProperties:
    material: Assigned
    section: Assigned


def read_materials(reader: ModelReader) -> Table:
    table = _read_table(reader, "materials", reader.model.materials, _MATERIAL_KEYS)

    def refuse(key: str, wrong: Bools, rule: str) -> None:
        def describe(_variant: int, i: int) -> tuple[str, str]:
            place, subject = table.locate(key, i)
            return pointer_to(*place), f"{key} of {subject} {rule}"

        reader.faults.add_where(wrong, describe)

    if "unit_weight" in table.values:
        refuse("unit_weight", table.values["unit_weight"] < 0, "must not be negative")
    if "nu" in table.values:
        nu = table.values["nu"]
        refuse("nu", (nu <= -1) | (nu > 0.5), "must be above −1 and at most 0.5")
        G = table.values.get("E", np.nan) / (2 * (1 + nu))
        if "G" in table.values:
            refuse("nu", np.abs(G / table.values["G"] - 1) > _MOST_DISAGREEMENT, "disagrees with its G; give only one")
        derived = table.stated["nu"] & ~table.stated.get("G", np.False_)
        table.fill("G", derived, G[:, derived])
    return table


def read_sections(reader: ModelReader) -> Table:
    sections = list(reader.model.sections.values())
    table = _read_table(reader, "sections", reader.model.sections, _SECTION_KEYS)
    for name, section in reader.model.sections.items():
        _check_section_keys(reader, name, section)
    for shape_name in dict.fromkeys(section.shape for section in sections if section.shape):
        shape = SHAPES[shape_name]
        rows = np.array([section.shape == shape_name for section in sections])
        for key in shape.dimensions:
            table.values.setdefault(key, np.full((1, len(rows)), np.nan))
        for wall in shape.walls:
            reader.faults.add_where(rows & wall.too_thick(table.values), partial(_describe_wall, table, wall))
        sheared = np.array([section.shear for section in sections])
        for key, values in shape.properties(*(table.values[key][:, rows] for key in shape.dimensions)).items():
            chosen = rows & sheared if key in _SHEAR_AREAS else rows
            table.fill(key, chosen, values[:, chosen[rows]])
    return table


def _read_table(
    reader: ModelReader, collection: str, parts: Mapping[str, Part], keys: dict[str, units.Dimension]
) -> Table:
    table = Table(collection, list(parts), {}, {})
    used = set().union(*(part.model_fields_set for part in parts.values()))
    for key in filter(used.__contains__, keys):
        written = [getattr(part, key) for part in parts.values()]
        read = reader.column if key in _OF_ANY_SIGN else reader.positive
        table.values[key] = read(written, keys[key], partial(table.locate, key))
        table.stated[key] = np.array([number is not None for number in written])
    return table


def _check_section_keys(reader: ModelReader, name: str, section: Section) -> None:
    given = [key for key in _SECTION_KEYS if getattr(section, key) is not None]
    if section.shape is None:
        for key in [key for key in given if key not in PROPERTIES] + ["shear"] * section.shear:
            reader.fault(("sections", name, key), f"section '{name}' has {key}, which means nothing without a shape")
        return
    dimensions = SHAPES[section.shape].dimensions
    takes = f"shape '{section.shape}' takes {join_names(dimensions)}"
    for key in dimensions:
        if key not in given:
            reader.fault(("sections", name, key), f"section '{name}' has no {key}; {takes}")
    for key in given:
        if key not in dimensions and (key not in _SHEAR_AREAS or section.shear):
            reader.fault(("sections", name, key), f"section '{name}' has both a shape and {key}; {takes}")


def _describe_wall(table: Table, wall: Wall, _variant: int, i: int) -> tuple[str, str]:
    place, subject = table.locate(wall.name, i)
    return pointer_to(
        *place
    ), f"{wall.name} of {subject} must be less than {'half ' * (wall.times - 1)}its {wall.within}"
