"""Reads the materials and sections, and checks that they state what their elements need."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from kingpost_engine.arrays import Bools, Floats, writable
from kingpost_engine.findings import join_names
from kingpost_engine.notation import dimensions as units
from kingpost_engine.sections.shapes import PROPERTIES, SHAPES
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
class PropertyTable:
    """The model's k materials or k sections. A property that none of them has is absent from both mappings."""

    collection: str
    ids: list[str]
    values: dict[str, Floats]  # (V, k)
    stated: dict[str, Bools]  # (k,)

    def locate(self, key: str, i: int) -> tuple[Path, str]:
        """Return the place of one entry's property, and what to call the entry in a sentence."""
        return (self.collection, self.ids[i], key), f"{NOUNS[self.collection]} '{self.ids[i]}'"

    def fill(self, key: str, rows: Bools, values: Floats) -> None:
        """Set a derived property for the entries that `rows` (k,) marks, from `values` (V, marked)."""
        filled = writable(self.values.get(key, np.full((1, len(self.ids)), np.nan)), values)
        filled[:, rows] = values
        self.values[key], self.stated[key] = filled, rows | self.stated.get(key, False)


class AssignedProperties:
    """The materials or the sections as a family's m elements see them, each through its own row of the table."""

    def __init__(self, reader: ModelReader, table: PropertyTable, family: str) -> None:
        parts, key = getattr(reader.model, family), NOUNS[table.collection]
        ids, names = list(parts), [getattr(part, key) for part in parts.values()]
        self.table = table
        self.rows = reader.find(
            table.collection, names, lambda i: ((family, ids[i], key), f"{NOUNS[family]} '{ids[i]}'")
        )
        self._faults, self._family, self._ids = reader.faults, family, ids
        self._is_found = self.rows >= 0
        self._unnamed = np.array([name is None for name in names], dtype=bool)
        self._reported: set[tuple[int, str]] = set()
        self._absent = np.full((1, len(ids)), np.nan)

    def values(self, key: str) -> Floats:
        """Return one property (V, m) of each element, with NaN where it is not stated."""
        return pick(self.table.values[key], self.rows) if key in self.table.values else self._absent

    def states(self, key: str) -> Bools:
        """Mark (m,) the elements for which this property is stated."""
        if key not in self.table.stated:
            return np.zeros(len(self.rows), dtype=bool)
        return self.table.stated[key][self.rows] & self._is_found

    def require(self, key: str, needed: Bools, purpose: str) -> None:
        """Note a fault, once, for each material or section that lacks a property which the `needed` (m,) use.

        `purpose` ends the sentence, as in "… has no J, which member 'AB' needs for torsion".
        """
        lacking = needed & ~self.states(key)
        if not np.count_nonzero(lacking):
            return
        element, noun = NOUNS[self._family], NOUNS[self.table.collection]
        for i in np.flatnonzero(lacking & self._unnamed):
            self._faults.add(pointer_to(self._family, self._ids[i], noun), f"{element} '{self._ids[i]}' needs a {noun}")
        self._unnamed &= ~lacking
        for i in np.flatnonzero(lacking & self._is_found):
            row = int(self.rows[i])
            if (row, key) not in self._reported:
                self._reported.add((row, key))
                place, subject = self.table.locate(key, row)
                wanted = "G or nu" if key == "G" else key
                detail = f"{subject} has no {wanted}, which {element} '{self._ids[i]}' needs {purpose}"
                self._faults.add(pointer_to(*place), detail)


def materials_of(reader: ModelReader, family: str) -> AssignedProperties:
    """Return the materials of a family's elements, each of which names one by its key `material`."""
    return _assigned(reader, "materials", _read_materials, family)


def sections_of(reader: ModelReader, family: str) -> AssignedProperties:
    """Return the sections of a family's elements, each of which names one by its key `section`."""
    return _assigned(reader, "sections", _read_sections, family)


def _assigned(
    reader: ModelReader, collection: str, read: Callable[[ModelReader], PropertyTable], family: str
) -> AssignedProperties:
    known = reader.properties
    if (collection,) not in known:
        known[collection,] = read(reader)
    if (collection, family) not in known:
        known[collection, family] = AssignedProperties(reader, known[collection,], family)
    return cast(AssignedProperties, known[collection, family])


def _read_materials(reader: ModelReader) -> PropertyTable:
    table = _read_table(reader, "materials", reader.model.materials, _MATERIAL_KEYS)
    refuse = partial(_refuse, reader, table)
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


def _read_sections(reader: ModelReader) -> PropertyTable:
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
            limit = f"half its {wall.within}" if wall.times == 2 else f"its {wall.within}"
            _refuse(reader, table, wall.name, rows & wall.too_thick(table.values), f"must be less than {limit}")
        sheared = np.array([section.shear for section in sections])
        for key, values in shape.properties(*(table.values[key][:, rows] for key in shape.dimensions)).items():
            chosen = rows & sheared if key in _SHEAR_AREAS else rows
            table.fill(key, chosen, values[:, chosen[rows]])
    return table


def _read_table(
    reader: ModelReader, collection: str, parts: Mapping[str, Part], keys: dict[str, units.Dimension]
) -> PropertyTable:
    table = PropertyTable(collection, list(parts), {}, {})
    used = set().union(*(part.model_fields_set for part in parts.values()))
    for key in filter(used.__contains__, keys):
        written = [getattr(part, key) for part in parts.values()]
        read = reader.column if key in _OF_ANY_SIGN else reader.positive
        table.values[key] = read(written, keys[key], partial(table.locate, key))
        table.stated[key] = np.array([number is not None for number in written])
    return table


def _refuse(reader: ModelReader, table: PropertyTable, key: str, wrong: Bools, rule: str) -> None:
    detail = f"{key} of {NOUNS[table.collection]} '{{}}' {rule}"
    reader.faults.add_for_entries(wrong, f"{table.collection}/{{}}/{key}", table.ids, detail)


def _check_section_keys(reader: ModelReader, name: str, section: Section) -> None:
    given = [key for key in _SECTION_KEYS if getattr(section, key) is not None]
    if section.shape is None:
        if section.shear:
            given.append("shear")
        for key in [key for key in given if key not in PROPERTIES]:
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
