"""The one door from a caller to stored rows. Whatever belongs to another tenant does not exist."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, select

from kingpost_schemas.http_errors import NotFoundError
from kingpost_store import deliveries, problems, students, tables, transitions
from kingpost_store.records import ID_PATTERN, Work

Record = TypeVar("Record", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Page(Generic[Record]):
    items: list[Record]
    next_cursor: str | None


class Owned(Generic[Record]):
    """A kind of row that belongs to tenants. Routes get rows only from here, and then act on those rows' ids."""

    def __init__(
        self,
        noun: str,
        table: Table,
        columns: Sequence[ColumnElement[Any]],
        record: Callable[..., Record],
        *conditions: ColumnElement[bool],
    ) -> None:
        self._noun, self._id, self._record = noun, table.c.id, record
        self._rows = select(*columns).where(table.c.tenant == bindparam("caller"), *conditions)
        self._one = self._rows.where(table.c.id == bindparam("row_id"))

    def find(self, connection: Connection, tenant: str, row_id: str) -> Record:
        well_formed = re.fullmatch(ID_PATTERN, row_id)
        if well_formed and (row := connection.execute(self._one, {"caller": tenant, "row_id": row_id}).first()):
            return self._record(*row)
        raise NotFoundError(f"There is no {self._noun} with this id.")

    def page(
        self, connection: Connection, tenant: str, filters: Sequence[ColumnElement[bool]], cursor: str | None, most: int
    ) -> Page[Record]:
        """Newest first. Rows added or deleted between pages shift nothing."""
        rows = self._rows.where(*filters, *([self._id < cursor] if cursor else []))
        found = connection.execute(rows.order_by(self._id.desc()).limit(most + 1), {"caller": tenant}).all()
        return Page([self._record(*row) for row in found[:most]], found[most - 1].id if len(found) > most else None)


def work_of_kind(kind: str) -> Owned[Work]:
    return Owned(kind, tables.work, list(transitions.COLUMNS), Work, tables.work.c.kind == kind)


JOBS = work_of_kind("job")
STUDIES = work_of_kind("study")
SUBMISSIONS = work_of_kind(students.KIND)
PROBLEMS = Owned("problem", tables.problems, list(problems.COLUMNS), problems.Heading)
DELIVERIES = Owned("delivery", tables.deliveries, list(deliveries.COLUMNS), deliveries.Delivery)

_BY_KEY = select(*transitions.COLUMNS).where(
    tables.work.c.tenant == bindparam("caller"), tables.work.c.idempotency_key == bindparam("key")
)


def find_by_idempotency_key(connection: Connection, tenant: str, key: str) -> Work | None:
    row = connection.execute(_BY_KEY, {"caller": tenant, "key": key}).first()
    return Work(*row) if row else None


def count_queued(connection: Connection, tenant: str, kind: str) -> int:
    row = tables.work.c
    counting = select(func.count()).where(row.tenant == tenant, row.kind == kind, row.status == "queued")
    return connection.execute(counting).scalar_one()
