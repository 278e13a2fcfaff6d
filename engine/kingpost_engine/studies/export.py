"""Export of a study's results as CSV, JSON Lines or Parquet, a block at a time, so that memory stays bounded."""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
import orjson

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_engine.studies.definition import Definition, all_columns, column_names
from kingpost_engine.studies.result_blocks import Block

_MOST_GATHERED = 200


class Writer(ABC):
    """A writer of one file: call `head()`, then `rows(block)` for each block in order, then `tail()`."""

    media_type: str
    numbers_at_once = 20_000
    """The size to give `Block.slices`. So many take a millisecond or two, so a server's other threads hardly wait."""

    def __init__(self, definition: Definition) -> None:
        self._numeric = column_names(definition)
        self._columns = all_columns(definition)

    def head(self) -> bytes:
        """Return the bytes that come before the first row."""
        return b""

    @abstractmethod
    def rows(self, block: Block) -> bytes:
        """Return the next bytes of the file, given the next block. A writer may hold rows back for a later call."""

    def tail(self) -> bytes:
        """Return the bytes that end the file."""
        return b""


class CsvWriter(Writer):
    """A writer of CSV with a header row. Text is escaped so that no spreadsheet takes it for a formula."""

    media_type = "text/csv; charset=utf-8"

    def head(self) -> bytes:
        """Return the row of column names."""
        return b",".join(map(_csv_cell, self._columns)) + b"\r\n"

    def rows(self, block: Block) -> bytes:
        """Return a line for each variant, with empty cells for the outputs of one that failed."""
        numbers = _format_values(block).replace(b"null", b"").split(b"],[")
        statuses = _format_statuses(block, b"%b,%b,%b", [_csv_cell(text) for text in block.texts])
        return b"".join([b"%d,%b,%b\r\n" % row for row in zip(_variant_numbers(block), numbers, statuses, strict=True)])


class JsonLinesWriter(Writer):
    """A writer of one JSON object on each line."""

    media_type = "application/jsonl"

    def rows(self, block: Block) -> bytes:
        """Return a line for each variant, with null for the outputs of one that failed."""
        fields = b"".join(orjson.dumps(name).replace(b"%", b"%%") + b":%b," for name in self._numeric)
        line = b'{"variant":%d,' + fields + b"%b}\n"
        texts = [orjson.dumps(text or None) for text in block.texts]
        statuses = _format_statuses(block, b'"feasible":%b,"warnings":%b,"error":%b', texts)
        rows = zip(_variant_numbers(block), _format_values(block).split(b"],["), statuses, strict=True)
        return b"".join([line % (variant, *numbers.split(b","), status) for variant, numbers, status in rows])


class ParquetWriter(Writer):
    """A writer of Parquet. It gathers small blocks into one row group, as each group adds to the footer in memory."""

    media_type = "application/vnd.apache.parquet"
    numbers_at_once = 250_000

    def __init__(self, definition: Definition) -> None:
        import pyarrow as pa
        from pyarrow import parquet

        super().__init__(definition)
        floats = [pa.float64()] * len(self._numeric)
        types: list[pa.DataType] = [pa.int64(), *floats, pa.bool_(), pa.string(), pa.string()]
        self._schema = pa.schema(list(zip(self._columns, types, strict=True)))
        self._buffer = io.BytesIO()
        self._gathered: list[pa.Table] = []
        self._writer = parquet.ParquetWriter(pa.PythonFile(self._buffer), self._schema, use_dictionary=False)

    def rows(self, block: Block) -> bytes:
        """Take a block, and return a row group once enough rows are gathered."""
        import pyarrow as pa

        texts = pa.array([text or None for text in block.texts], pa.string())
        numbers = [pa.array(column, mask=np.isnan(column)) for column in block.values.T.copy()]
        warnings, errors = texts.take(block.warnings), texts.take(block.errors)
        columns = [np.array(_variant_numbers(block)), *numbers, block.feasible, warnings, errors]
        self._gathered.append(pa.table(columns, schema=self._schema))
        numbers_held = sum(map(len, self._gathered)) * len(self._numeric)
        if numbers_held >= self.numbers_at_once or len(self._gathered) >= _MOST_GATHERED:
            self._write_group()
        return self._drain()

    def tail(self) -> bytes:
        """Return the last row group and the footer."""
        self._write_group()
        self._writer.close()
        return self._drain()

    def _drain(self) -> bytes:
        """Return the bytes written since the last call. PyArrow counts its own position, so the buffer can restart."""
        data = self._buffer.getvalue()
        self._buffer.seek(0)
        self._buffer.truncate()
        return data

    def _write_group(self) -> None:
        import pyarrow as pa

        if self._gathered:
            self._writer.write_table(pa.concat_tables(self._gathered))
        self._gathered = []


WRITERS: dict[str, type[Writer]] = {"csv": CsvWriter, "jsonl": JsonLinesWriter, "parquet": ParquetWriter}


def _format_values(block: Block) -> bytes:
    """Return a block's values as the shortest digits that read back exactly, with "],[" between rows.

    orjson does this faster than Python or NumPy can.
    """
    return orjson.dumps(block.values, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]


def _variant_numbers(block: Block) -> range:
    return range(block.first_variant, block.first_variant + len(block.values))


def _format_statuses(block: Block, template: bytes, texts: list[bytes]) -> Iterable[bytes]:
    """Return the text of each row's `feasible`, `warnings` and `error`. Each distinct trio is formatted only once."""
    n = len(texts)
    codes = (block.errors.astype(np.int64) * n + block.warnings) * 2 + block.feasible
    distinct, which = np.unique(codes, return_inverse=True)
    written = []
    for code in distinct.tolist():
        error, warning = divmod(code // 2, n)
        written.append(template % (b"true" if code % 2 else b"false", texts[warning], texts[error]))
    return map(written.__getitem__, which.tolist())


def _csv_cell(text: str) -> bytes:
    cell = as_text(text)
    if any(char in cell for char in '",;\t\r\n'):
        cell = '"' + cell.replace('"', '""') + '"'
    return cell.encode()
