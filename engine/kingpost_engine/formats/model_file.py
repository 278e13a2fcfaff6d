"""A model on its way out of a file, or into one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from kingpost_engine import pipeline
from kingpost_engine.job_size import ModelSize
from kingpost_schemas.errors import Fault, InvalidModelError, KingpostError
from kingpost_schemas.result import Result, ResultWarning

Format = Literal["json", "yaml", "workbook", "saf"]


class InexpressibleError(KingpostError):
    """The format has no way to say something that the answer depends on."""

    code = "inexpressible"


class Written(NamedTuple):
    """A file, and what it leaves out or assumes."""

    data: bytes
    warnings: list[ResultWarning]


@dataclass(frozen=True)
class ModelFile:
    format: Format
    document: Any
    faults: Sequence[Fault] = ()
    """Those that only the file shows. The document must not be solved without them."""
    warnings: Sequence[ResultWarning] = ()
    places: Mapping[str, str] = field(default_factory=dict)
    """Where parts of the document stand in the file, by JSON Pointer: "Sheet 'Nodes', row 5"."""

    def check(self) -> ModelSize:
        with self.locating():
            return pipeline.check(self.document, self.faults)

    def solve(self) -> Result:
        """The result, with the file's warnings before its own."""
        with self.locating():
            result = pipeline.solve(self.document, self.faults)
        result["warnings"][:0] = self.warnings
        return result

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Makes each fault of an error raised inside begin with its place in the file."""
        try:
            yield
        except KingpostError as error:
            if self.places and error.errors:
                own = {fault["pointer"] for fault in self.faults} - {""}
                details = {fault["detail"] for fault in self.faults}
                # A cell that could not be read is missing from the document, which is no second fault.
                error.errors = [
                    fault if fault["detail"] in details else self._located(fault)
                    for fault in error.errors
                    if fault["detail"] in details or fault["pointer"] not in own
                ]
                if isinstance(error, InvalidModelError):
                    error.detail = KingpostError.from_faults(error.errors).detail
                    error.args = (error.detail,)
            raise

    def _located(self, fault: Fault) -> Fault:
        pointer = fault["pointer"]
        while pointer and pointer not in self.places:
            pointer = pointer.rpartition("/")[0]
        return (
            Fault(pointer=fault["pointer"], detail=f"{self.places[pointer]}: {fault['detail']}") if pointer else fault
        )
