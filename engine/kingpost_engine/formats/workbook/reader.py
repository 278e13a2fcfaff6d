"""Reads a model from the sheets of a workbook."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from kingpost_engine.findings import join_names
from kingpost_engine.formats.model_file import InputFile, ModelFile
from kingpost_engine.formats.shared.headers import ColumnNames, fold
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_engine.formats.shared.xlsx.sheets import Cell, Sheet
from kingpost_engine.formats.shared.xlsx.tables import SheetTable, place_of, text_of
from kingpost_engine.formats.workbook import NOTE, SETTINGS, SETTINGS_HEADER
from kingpost_engine.formats.workbook.cell_values import ID, CellError, read_value
from kingpost_engine.formats.workbook.layout import Layout, Path, dotted_name, layouts, path_named, setting_paths
from kingpost_engine.spelling import Speller
from kingpost_schemas.errors import MOST_FAULTS, Fault, MalformedDocumentError, pointer_to

_CELL_ADDRESS = re.compile(r"(?<![\w$!.])[A-Za-z]{1,3}[0-9]+(?![\w(!])")


class _Container(dict[str | int, Any]):
    """An object or a list that is being put together from cells."""

    is_list = False


def read_workbook(file: InputFile) -> ModelFile:
    """Read a model from a Kingpost workbook. A cell that cannot be read becomes a fault that names its row."""
    reader = _Reader()
    by_name = {fold(name): layout for layout in layouts().values() for name in (layout.sheet, layout.key)}
    known = [SETTINGS, *(layout.sheet for layout in layouts().values())]
    sheets = [sheet for sheet in file.sheets if not sheet.name.lstrip().startswith(NOTE)]
    if not any(fold(sheet.name) in by_name for sheet in sheets):
        raise MalformedDocumentError(
            f"This is neither a Kingpost workbook, whose sheets are {join_names(known, 20)}, nor SAF; "
            "start from the workbook template."
        )
    for sheet in sheets:
        if fold(sheet.name) == fold(SETTINGS):
            reader.read_settings(sheet)
        elif layout := by_name.get(fold(sheet.name)):
            reader.read_table(sheet, layout)
        else:
            reader.note_unknown((), f"Sheet '{sheet.name}' is not one of a model's", sheet.name, known)
    document = reader.finished(reader.root, ())
    reader.check_formulas(sheets, document.get("parameters", ()))
    return ModelFile("workbook", document, reader.faults, places=reader.places)


class _Reader:
    def __init__(self) -> None:
        self.root = _Container()
        self.faults: list[Fault] = []
        self.places: dict[str, str] = {}
        self._speller = Speller()

    def read_settings(self, sheet: Sheet) -> None:
        table = SheetTable(sheet, ColumnNames(SETTINGS_HEADER))
        if not self._has_columns(table, SETTINGS_HEADER, ()):
            return
        self._columns(table, dict.fromkeys(SETTINGS_HEADER, ()), SchemaNode(), ())
        known = {dotted_name(path): path for path in setting_paths()}
        folded = {fold(name): path for name, path in known.items()}
        for number, cells in table.rows.items():
            name, place = text_of(cells.get("setting", "")), place_of(sheet.name, number)
            if name.startswith(NOTE) or "value" not in cells:
                continue
            if (path := path_named(name, model_schema()) or folded.get(fold(name))) is None:
                self.note_unknown((), f"{place}: '{name}' is not a setting", name, known)
            else:
                self.places[pointer_to(*path)] = place
                self.places.setdefault(pointer_to(path[0]), place)
                self._read(cells["value"], path, model_schema().at_path(path), table, place, name)

    def read_table(self, sheet: Sheet, layout: Layout) -> None:
        table = SheetTable(sheet, ColumnNames([*layout.ids, *layout.columns]))
        if not table.rows or not self._has_columns(table, layout.ids, (layout.key,)):
            return
        known = dict.fromkeys(layout.ids, ()) | layout.columns
        paths = self._columns(table, known, layout.schema, (layout.key,))
        schemas = {name: layout.schema.at_path(path) for name, path in paths.items() if name not in layout.ids}
        for number, cells in table.rows.items():
            place = place_of(sheet.name, number)
            filled = [name for name in cells if name in schemas]
            if not filled and not any(name in cells for name in layout.ids):
                continue
            if (row := self._row_path(layout, table, number, bool(filled))) is None:
                continue
            for name in filled:
                self._read(cells[name], (*row, *paths[name]), schemas[name], table, place, name)
            if not filled:
                self._put(row, {}, place)

    def _row_path(self, layout: Layout, table: SheetTable, number: int, has_values: bool) -> Path | None:
        """Return where a row belongs in the model, or None if it has a fault or only names an empty list."""
        cells, place = table.rows[number], place_of(table.sheet, number)
        path: Path = (layout.key,)
        for name in layout.ids:
            try:
                if name not in cells:
                    raise CellError("is empty; fill it in on every row")
                path = (*path, str(read_value(cells[name], ID, table.numbers)))
            except CellError as error:
                self._fault(path, f"{place}: '{name}' {error}")
                return None
            if name != layout.ids[-1] or layout.is_list:
                self.places.setdefault(pointer_to(*path), place)
        if layout.is_list:
            if (items := self._container(path, place)) is None:
                return None
            items.is_list = True
            if not has_values:
                return None
            path = (*path, len(items))
            items[len(items)] = _Container()
        elif earlier := self.places.get(pointer_to(*path)):
            self._fault(path, f"{place}: '{path[-1]}' is given more than once ({earlier}); keep one")
            return None
        self.places[pointer_to(*path)] = place
        return path

    def _has_columns(self, table: SheetTable, needed: Sequence[str], at: Path) -> bool:
        if missing := [f"'{name}'" for name in needed if name not in table.columns]:
            self._fault(at, f"{table.header_place}: the header needs {join_names(missing)}")
        return not missing

    def _columns(self, table: SheetTable, known: dict[str, Path], schema: SchemaNode, at: Path) -> dict[str, Path]:
        found = {}
        for name in table.columns:
            if (path := known[name] if name in known else path_named(name, schema)) is not None:
                found[name] = path
            elif not name.startswith(NOTE):
                self.note_unknown(at, f"{table.header_place}: '{name}' is not a column", name, known)
        return found

    def _read(self, cell: Cell, path: Path, schema: SchemaNode, table: SheetTable, place: str, name: str) -> None:
        try:
            value = read_value(cell, schema, table.numbers)
        except CellError as error:
            self._fault(path, f"{place}: '{name}' {error}")
            value = None
        self._put(path, value, place)

    def _put(self, path: Path, value: Any, place: str) -> None:
        if (parent := self._container(path[:-1], place)) is None:
            return
        if path[-1] in parent:
            self._given_twice(path, place)
        else:
            parent[path[-1]] = value

    def _container(self, path: Path, place: str) -> _Container | None:
        container = self.root
        for depth, key in enumerate(path, 1):
            # A switch that is on says nothing that its own settings do not.
            if container.get(key, True) is True:
                container[key] = _Container()
            if not isinstance(container := container[key], _Container):
                self._given_twice(path[:depth], place)
                return None
        return container

    def _given_twice(self, path: Path, place: str) -> None:
        self._fault(path, f"{place}: {dotted_name(path)} is given twice, or both as a whole and in parts; keep one")

    def finished(self, value: Any, path: Path) -> Any:
        """Turn the containers into dicts and lists, and note any gap in a list."""
        if not isinstance(value, _Container):
            return value
        if (value or value.is_list) and all(isinstance(key, int) for key in value):
            if gaps := [index for index in range(len(value)) if index not in value]:
                if layout := layouts().get(str(path[0])):
                    row = path[: 1 + len(layout.ids) + int(layout.is_list)]
                    name = layout.name_of((*path[len(row) :], gaps[0]))
                else:
                    row, name = path[:1], dotted_name((*path, gaps[0]))
                place = self.places.get(pointer_to(*row), f"Sheet '{SETTINGS}'")
                self._fault(path, f"{place}: '{name}' is empty, but what follows it is not; fill it in")
            return [self.finished(value[index], (*path, index)) for index in sorted(value)]
        return {key: self.finished(item, (*path, key)) for key, item in value.items()}

    def check_formulas(self, sheets: Sequence[Sheet], parameters: Collection[object]) -> None:
        """Refuse a formula with a name such as L1 that is both a parameter and, to a spreadsheet, a cell."""
        names = {str(name).upper() for name in parameters} if isinstance(parameters, dict) else set()
        for sheet in sheets:
            for number, formula in sheet.formulas:
                if both := names.intersection(_CELL_ADDRESS.findall(formula.upper())):
                    self._fault(
                        (),
                        f"{place_of(sheet.name, number)}: in {formula}, {min(both)} is both a cell and a parameter; "
                        "begin with an apostrophe for the parameter, or put $ in the address for the cell",
                    )

    def note_unknown(self, path: Path, complaint: str, name: str, known: Collection[str]) -> None:
        hint = self._speller.hint(name, known) or f"; begin its name with {NOTE} if it is a note"
        self._fault(path, complaint + hint)

    def _fault(self, path: Path, detail: str) -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(Fault(pointer=pointer_to(*path), detail=detail))
