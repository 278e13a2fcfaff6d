"""A study's results as CSV, JSON Lines or Parquet, a block at a time, so that memory does not grow with the study.

A writer gives its `head()`, then `rows(block)` for each block in order, then its `tail()`.
"""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
import orjson

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_engine.studies.blocks import Block
from kingpost_engine.studies.definition import Definition, all_columns, column_names

_MOST_GATHERED = 200


class Writer(ABC):
    media_type: str
    numbers_at_once = 20_000
    """For `Block.slices`. These take a millisecond or two, so a server's other threads are not kept waiting."""

    def __init__(self, definition: Definition) -> None:
        self._numeric = column_names(definition)
        self._columns = all_columns(definition)

    def head(self) -> bytes:
        return b""

    @abstractmethod
    def rows(self, block: Block) -> bytes: ...

    def tail(self) -> bytes:
        return b""


class CsvWriter(Writer):
    media_type = "text/csv; charset=utf-8"

    def head(self) -> bytes:
        return b",".join(map(_csv_cell, self._columns)) + b"\r\n"

    def rows(self, block: Block) -> bytes:
        numbers = _digits(block).replace(b"null", b"").split(b"],[")
        verdicts = _verdicts(block, b"%b,%b,%b", [_csv_cell(text) for text in block.texts])
        return b"".join([b"%d,%b,%b\r\n" % row for row in zip(_variants(block), numbers, verdicts, strict=True)])


class JsonLinesWriter(Writer):
    media_type = "application/jsonl"

    def rows(self, block: Block) -> bytes:
        fields = b"".join(orjson.dumps(name).replace(b"%", b"%%") + b":%b," for name in self._numeric)
        line = b'{"variant":%d,' + fields + b"%b}\n"
        texts = [orjson.dumps(text or None) for text in block.texts]
        verdicts = _verdicts(block, b'"feasible":%b,"warnings":%b,"error":%b', texts)
        rows = zip(_variants(block), _digits(block).split(b"],["), verdicts, strict=True)
        return b"".join([line % (variant, *numbers.split(b","), verdict) for variant, numbers, verdict in rows])


class ParquetWriter(Writer):
    """Small blocks are gathered into one row group, since each group adds to a footer that is held until the end."""

    media_type = "application/vnd.apache.parquet"
    numbers_at_once = 250_000

    def __init__(self, definition: Definition) -> None:
        import pyarrow as pa
        from pyarrow import parquet

        super().__init__(definition)
        types: list[pa.DataType] = [
            pa.int64(),
            *[pa.float64()] * len(self._numeric),
            pa.bool_(),
            pa.string(),
            pa.string(),
        ]
        self._schema = pa.schema(list(zip(self._columns, types, strict=True)))
        self._sink = _Sink()
        self._gathered: list[pa.Table] = []
        self._writer = parquet.ParquetWriter(pa.PythonFile(self._sink), self._schema, use_dictionary=False)

    def rows(self, block: Block) -> bytes:
        import pyarrow as pa

        texts = pa.array([text or None for text in block.texts], pa.string())
        numbers = [pa.array(column, mask=np.isnan(column)) for column in block.values.T.copy()]
        columns = [
            np.array(_variants(block)),
            *numbers,
            block.feasible,
            texts.take(block.warnings),
            texts.take(block.errors),
        ]
        self._gathered.append(pa.table(columns, schema=self._schema))
        numbers_held = sum(map(len, self._gathered)) * len(self._numeric)
        if numbers_held >= self.numbers_at_once or len(self._gathered) >= _MOST_GATHERED:
            self._write_group()
        return self._sink.drain()

    def tail(self) -> bytes:
        self._write_group()
        self._writer.close()
        return self._sink.drain()

    def _write_group(self) -> None:
        import pyarrow as pa

        if self._gathered:
            self._writer.write_table(pa.concat_tables(self._gathered))
        self._gathered = []


WRITERS: dict[str, type[Writer]] = {"csv": CsvWriter, "jsonl": JsonLinesWriter, "parquet": ParquetWriter}


class _Sink(io.RawIOBase):
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def drain(self) -> bytes:
        data, self._parts = b"".join(self._parts), []
        return data


def _digits(block: Block) -> bytes:
    """The shortest digits that read back as the same floats, with "],[" between rows: orjson is the quickest way."""
    return orjson.dumps(block.values, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]


def _variants(block: Block) -> range:
    return range(block.first_variant, block.first_variant + len(block.values))


def _verdicts(block: Block, template: bytes, texts: list[bytes]) -> Iterable[bytes]:
    """The last three columns of each row. Few rows differ in them, so each mix is written once."""
    n = len(texts)
    mixes, which = np.unique(
        (block.errors.astype(np.int64) * n + block.warnings) * 2 + block.feasible, return_inverse=True
    )
    written = [
        template % (b"true" if mix % 2 else b"false", texts[mix // 2 % n], texts[mix // 2 // n])
        for mix in mixes.tolist()
    ]
    return map(written.__getitem__, which.tolist())


def _csv_cell(text: str) -> bytes:
    cell = as_text(text)
    return ('"' + cell.replace('"', '""') + '"' if any(c in cell for c in '",;\t\r\n') else cell).encode()
