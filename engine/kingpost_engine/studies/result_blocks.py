"""The results of one chunk of a study, as columns, and the bytes that they are stored as."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints

FORMAT_VERSION = 1

OWN_COLUMNS = ("variant", "feasible", "warnings", "error")
"""The columns that every study's results have, beside its parameters and outputs."""

BYTES_OF_OWN_COLUMNS = 9
"""The bytes that those columns take in a stored block, for each variant."""


@dataclass(frozen=True)
class Block:
    """The result rows of V consecutive variants."""

    first_variant: int
    values: Floats  # (V, parameters + outputs); the outputs of a variant that failed are NaN
    feasible: Bools  # (V,)
    warnings: Ints  # (V,), into `texts`
    errors: Ints  # (V,), into `texts`
    texts: list[str]  # the first is empty; warnings are codes with spaces between, and an error is "code: detail"

    def slices(self, numbers: int) -> Iterator["Block"]:
        """Yield the same rows in order, as smaller blocks of about this many numbers each."""
        step = max(1, numbers // self.values.shape[1])
        for start in range(0, len(self.values), step):
            rows = slice(start, start + step)
            columns = self.values[rows], self.feasible[rows], self.warnings[rows], self.errors[rows]
            yield Block(self.first_variant + start, *columns, self.texts)

    def to_bytes(self) -> bytes:
        """Return the block as a NumPy archive, uncompressed because the digits of a float do not compress."""
        header = {"format": FORMAT_VERSION, "first_variant": self.first_variant, "texts": self.texts}
        archive, encoded = io.BytesIO(), np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
        warnings, errors = self.warnings.astype(np.int32), self.errors.astype(np.int32)
        np.savez(archive, header=encoded, values=self.values, feasible=self.feasible, warnings=warnings, errors=errors)
        return archive.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Block":
        """Read a block that `to_bytes` wrote, or raise `ValueError` if it is in a later format."""
        with np.load(io.BytesIO(data)) as archive:
            header = json.loads(archive["header"].tobytes())
            if header["format"] != FORMAT_VERSION:
                raise ValueError(f"these results are in format {header['format']}, which needs a later Kingpost")
            columns = {name: archive[name] for name in ("values", "feasible", "warnings", "errors")}
        return cls(header["first_variant"], texts=header["texts"], **columns)
