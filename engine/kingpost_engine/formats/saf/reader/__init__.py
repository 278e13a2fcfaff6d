"""Reads a SAF file as a model document."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.formats.model_file import InputFile, ModelFile
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.loads import LoadReader
from kingpost_engine.formats.saf.reader.rows import SafInput, fold, misspelt
from kingpost_engine.formats.saf.reader.structure import StructureReader
from kingpost_engine.formats.shared.headers import ColumnNames
from kingpost_engine.formats.shared.xlsx.sheets import Sheet
from kingpost_engine.formats.shared.xlsx.tables import head_of, text_of
from kingpost_schemas.errors import InvalidModelError

_VERTICALS = [f"{sign}{axis} vertical" for sign in ("", "minus ") for axis in "XYZ"]
_SECTION_AXES = (
    *("ZYX", "MinusYZX", "MinusZMinusYX", "YMinusZX"),
    *("YZMinusX", "MinusZYMinusX", "MinusYMinusZMinusX", "ZMinusYMinusX"),
)
_WITHOUT_EFFECT = (
    *(saf.MODEL, "Project", saf.GROUPS, "StructuralStorey", "StructuralProxyElement", "Result"),
    # These act only through a row that refers to them, and that row is refused.
    *("CompositeShapeDef", "NonlinearFunction", "StructuralCurveMemberVarying"),
)
_UNSUPPORTED = {
    "StructuralSurfaceMember": "slabs, walls or their openings",
    "StructuralSurfaceAction": "loads on surfaces",
    "StructuralCurveMemberRib": "ribs of slabs",
    "StructuralCurveConnection": "supports along members",
    "StructuralCurveMoment": "line moments",
    "StructuralCurveActionFree": "line loads that are on no member",
    "StructuralPointActionFree": "point loads that are on no member",
    "RelConnectsRigidCross": "joints between crossing members",
}
_SAF_PREFIXES = ("structural", "relconnects")


def is_saf(file: InputFile) -> bool:
    """Return whether a workbook has any of SAF's sheets."""
    return any(fold(sheet.name).startswith(_SAF_PREFIXES) for sheet in file.sheets)


def read_saf(file: InputFile) -> ModelFile:
    """Translate a SAF file. Raises `InvalidModelError` with every row that cannot be, rather than give a part."""
    source = SafInput(file.sheets)
    _check_sheets(source, file.sheets)
    settings = _model_settings(source)
    system = _setting(source, settings, "System of units", list(saf.UNITS))
    vertical = _setting(source, settings, "Global coordinate system", _VERTICALS)
    section_axes = _setting(source, settings, "LCS of cross-section", _SECTION_AXES)
    source.is_imperial = system == "Imperial"
    up = _direction(vertical)
    if up[1:].sum() <= 0:
        source.warn(
            "assumed",
            f"The file has {vertical}, and Kingpost's up is +y or +z: coordinates are kept, self-weight becomes line "
            "loads, and pictures are not upright",
        )
    if section_axes != "ZYX":
        source.warn(
            "assumed",
            f"The LCS of cross-section is {section_axes}: a section's height is taken along its first axis, and Iy "
            "and Iz about the member's own local y and z",
        )
    for label in ("Ignored objects", "Ignored groups"):
        if ignored := settings.get(fold(label)):
            source.warn("left_out", f"The file lists '{ignored}' under {label}; its source may have more than it holds")
    x, y = np.eye(3)[0], _direction(section_axes)
    with np.errstate(all="ignore"):
        structure = StructureReader(source, up, rotation=np.array([x, y, np.cross(x, y)]))
        loads = LoadReader(structure)
        document: dict[str, Any] = {"title": settings["name"]} if settings.get("name") else {}
        document |= {"units": dict(saf.UNITS[system]), "up": "y" if up[1] else "z"} | structure.cut() | loads.read()
    if source.faults:
        raise InvalidModelError.from_faults(source.faults)
    if any("only" in part for key in ("members", "supports") for part in document[key].values()):
        # SAF has no place to ask for it, and every bay braced by ties has play under its own weight.
        document["analysis"] = {"allow_play": True}
    return ModelFile("saf", document, warnings=source.warnings, places=source.places)


def _check_sheets(source: SafInput, sheets: Sequence[Sheet]) -> None:
    read = set(map(fold, saf.COLUMNS))
    for sheet in sheets:
        name = fold(sheet.name)
        if source.sheets[name] is not sheet:
            source.fault(f"Sheets '{sheet.name}' and '{source.sheets[name].name}' are the same table; keep one")
        elif name.startswith(fold(saf.SETTLEMENTS)) and fold(saf.SETTLEMENTS) not in source.sheets:
            # Its full name is too long for a sheet, and programs shorten it differently.
            source.sheets[fold(saf.SETTLEMENTS)] = sheet
        elif name in read or name.startswith(tuple(map(fold, _WITHOUT_EFFECT))):
            continue
        elif not name.startswith(_SAF_PREFIXES) and (meant := misspelt(sheet.name, saf.COLUMNS)):
            source.fault(f"There is a sheet '{sheet.name}'; did you mean '{meant}'?")
        elif not name.startswith(_SAF_PREFIXES):
            source.warn("left_out", f"Sheet '{sheet.name}' is not one of SAF's")
        elif objects := _objects_on(sheet):
            kind = next((kind for start, kind in _UNSUPPORTED.items() if name.startswith(fold(start))), "objects")
            source.fault(
                f"Sheet '{sheet.name}' has {kind} ({join_names(objects)}), which Kingpost cannot represent and which "
                "would change the answer; remove them, or replace them with members and the loads on those"
            )


def _objects_on(sheet: Sheet) -> list[str]:
    head = head_of(sheet)
    header = max(head, key=lambda number: ColumnNames(["Name"], fold).fit(head[number]))
    column = next((place for place, cell in enumerate(head[header]) if fold(cell) == "name"), 0)
    rows = ((number, row[column : column + 1]) for number, row in sheet.rows.items() if number > header)
    return [f"'{text_of(name[0])}'" if name and name[0] != "" else f"row {number}" for number, name in rows]


def _model_settings(source: SafInput) -> dict[str, str]:
    """Return the values on the Model sheet, by their folded labels."""
    sheet = source.sheets.get(fold(saf.MODEL))
    filled = (list(filter(None, map(text_of, row))) for row in (sheet.rows.values() if sheet else ()))
    return {fold(row[0]): row[1] for row in filled if len(row) > 1}


def _setting(source: SafInput, settings: dict[str, str], label: str, options: Sequence[str]) -> str:
    given = settings.get(fold(label), "")
    for option in options:
        if fold(option) == fold(given):
            return option
    found = f"has '{given}' for" if given else "does not give the"
    source.fault(f"Sheet '{saf.MODEL}' {found} {label}; it must be {join_names(options, conjunction='or')}")
    return options[0]


def _direction(name: str) -> Floats:
    """Return the axis, (3,), that a name such as "minus Z vertical" or "YMinusZX" begins with."""
    axis = fold(name).removeprefix("minus")
    return np.asarray(np.eye(3)["xyz".index(axis[0])] * (1 if axis == fold(name) else -1))
