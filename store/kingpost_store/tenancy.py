"""Reading rows on a tenant's behalf. Another tenant's rows are never found."""

import re
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, select

from kingpost_schemas.http_errors import NotFoundError
from kingpost_store import deliveries, problems, sql_tables, submissions, transitions
from kingpost_store.records import ID_PATTERN, Work
from kingpost_store.sql_tables import work

Record = TypeVar("Record", bound=NamedTuple)
Filters = Sequence[ColumnElement[bool]]


class TenantRows(Generic[Record]):
    """A kind of row that belongs to tenants. Routes get rows only from here, and then act on those rows' ids."""

    def __init__(self, noun: str, table: Table, record: type[Record], *conditions: ColumnElement[bool]) -> None:
        self._noun, self._id, self._record = noun, table.c.id, record._make
        self._rows = select(*table.c[record._fields]).where(table.c.tenant == bindparam("caller"), *conditions)
        self._one = self._rows.where(table.c.id == bindparam("row_id"))

    def find(self, connection: Connection, tenant: str, row_id: str) -> Record:
        """Return the tenant's row with this id, or raise NotFoundError."""
        well_formed = re.fullmatch(ID_PATTERN, row_id)
        if well_formed and (row := connection.execute(self._one, {"caller": tenant, "row_id": row_id}).first()):
            return self._record(row)
        raise NotFoundError(f"There is no {self._noun} with this id.")

    def page(
        self, connection: Connection, tenant: str, filters: Filters, cursor: str | None, limit: int
    ) -> tuple[list[Record], str | None]:
        """Return the tenant's rows after `cursor`, newest first, and the next page's cursor or None.

        Rows added or deleted between pages shift nothing.
        """
        rows = self._rows.where(*filters)
        if cursor:
            rows = rows.where(self._id < cursor)
        found = connection.execute(rows.order_by(self._id.desc()).limit(limit + 1), {"caller": tenant}).all()
        return [self._record(row) for row in found[:limit]], found[limit - 1].id if len(found) > limit else None


JOBS = TenantRows("job", work, Work, work.c.kind == "job")
STUDIES = TenantRows("study", work, Work, work.c.kind == "study")
SUBMISSIONS = TenantRows("submission", work, Work, work.c.kind == submissions.KIND)
PROBLEMS = TenantRows("problem", sql_tables.problems, problems.Heading)
DELIVERIES = TenantRows("delivery", sql_tables.deliveries, deliveries.Delivery)

_BY_KEY = select(*transitions.COLUMNS).where(
    work.c.tenant == bindparam("caller"), work.c.idempotency_key == bindparam("key")
)


def find_by_idempotency_key(connection: Connection, tenant: str, key: str) -> Work | None:
    """Return the tenant's work that was submitted under a key, or None."""
    row = connection.execute(_BY_KEY, {"caller": tenant, "key": key}).first()
    return Work(*row) if row else None


def count_queued(connection: Connection, tenant: str, kind: str) -> int:
    """Count the tenant's queued work of one kind."""
    counting = select(func.count()).where(work.c.tenant == tenant, work.c.kind == kind, work.c.status == "queued")
    return connection.execute(counting).scalar_one()
