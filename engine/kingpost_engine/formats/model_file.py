"""What the reader and the writer of each model format take and return."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from kingpost_engine import pipeline
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_engine.job_size import ModelSize
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import Fault, InvalidModelError, KingpostError
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result, ResultWarning

if TYPE_CHECKING:
    from kingpost_engine.formats.shared.xlsx.sheets import Sheet

_LARGEST_WHOLE = 1e15


class InexpressibleError(KingpostError):
    """The format has no way to say something that the answer depends on."""

    code = "inexpressible"


class Written(NamedTuple):
    """The bytes of a written file, and warnings of what it leaves out or assumes."""

    data: bytes
    warnings: list[ResultWarning]


@dataclass(frozen=True)
class InputFile:
    """A file to recognise and read. Its name is "" if it has none."""

    data: bytes
    name: str

    @cached_property
    def head(self) -> str:
        """Return the first 4 KB as text, without leading white space."""
        return self.data[:4096].decode(json.detect_encoding(self.data), "replace").lstrip("\ufeff \t\r\n")

    @cached_property
    def sheets(self) -> list["Sheet"]:
        """Return the sheets of a file that is a workbook, read once for all the formats that look at them."""
        from kingpost_engine.formats.shared.xlsx.sheets import read_sheets

        return read_sheets(self.data)


@dataclass(frozen=True)
class ModelFile:
    """A model document as it was read from a file, with what the reader found on the way."""

    format: str
    document: Any
    faults: Sequence[Fault] = ()
    """Those that only the file shows. The document must not be solved without them."""
    warnings: Sequence[ResultWarning] = ()
    places: Mapping[str, str] = field(default_factory=dict)
    """Where parts of the document stand in the file, by JSON Pointer: "Sheet 'Nodes', row 5"."""

    def check(self) -> ModelSize:
        """Check the model without solving it, and return its size."""
        with self.locating():
            return pipeline.check(self.document, self.faults)

    def solve(self) -> Result:
        """Solve the model, and put the file's warnings before the result's own."""
        with self.locating():
            result = pipeline.solve(self.document, self.faults)
        result["warnings"][:0] = self.warnings
        return result

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Make each fault of an error raised inside the block begin with its place in the file."""
        try:
            yield
        except KingpostError as error:
            if self.places and error.errors:
                error.errors = list(self._located(error.errors))
                if isinstance(error, InvalidModelError):
                    error.detail = KingpostError.from_faults(error.errors).detail
                    error.args = (error.detail,)
            raise

    def _located(self, faults: Sequence[Fault]) -> Iterator[Fault]:
        own_pointers = {fault["pointer"] for fault in self.faults} - {""}
        own_details = {fault["detail"] for fault in self.faults}
        for fault in faults:
            if fault["detail"] in own_details:
                yield fault
            # A cell that could not be read is missing from the document, which is no second fault.
            elif (pointer := fault["pointer"]) not in own_pointers:
                while pointer and pointer not in self.places:
                    pointer = pointer.rpartition("/")[0]
                place = f"{self.places[pointer]}: " if pointer else ""
                yield Fault(pointer=fault["pointer"], detail=place + fault["detail"])


class ModelToWrite:
    """A dict or a `Model` whose shape has been checked. Raises `InvalidModelError` if it is misshapen."""

    def __init__(self, model: object) -> None:
        self.document = read_document(model)
        if self.document.faults:
            raise InvalidModelError.from_faults(self.document.faults)
        self._is_built = isinstance(model, Model)

    def as_dict(self) -> Any:
        """Return the model as JSON values, with only the keys that were given."""
        # A `Model` may have been filled after it was made, which leaves those fields unset.
        dumped = self.document.model.model_dump(
            mode="json", exclude_unset=not self._is_built, exclude_defaults=self._is_built, exclude_none=True
        )
        return _as_typed(dumped, model_schema())


def _as_typed(value: Any, schema: SchemaNode) -> Any:
    """Undo what validation does: it makes 4 into 4.0, and a switch that is on into an empty object."""
    if isinstance(value, dict):
        if not value and "boolean" in schema.types:
            return True
        return {key: _as_typed(item, schema.at(key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_typed(item, schema.item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE else value
