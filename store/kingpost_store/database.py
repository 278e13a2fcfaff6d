"""The database, SQLite or PostgreSQL, behind two calls: `read` and `write`."""

import logging
import sqlite3
import ssl
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, make_url, text

from kingpost_schemas.refusals import UnavailableError
from kingpost_store.settings import SetupError
from kingpost_store.tables import REVISION

P = ParamSpec("P")
T = TypeVar("T")

POOL_SIZE = 8
# SQLSTATE classes that say "not now" rather than "not this": connection, transaction state, authorisation,
# no such database, deadlock, resources, lock timeout, shutdown, I/O.
_PASSING_STATES = ("08", "25", "28", "3D", "40", "53", "55", "57", "58")
logger = logging.getLogger(__name__)


class Database:
    """Runs store functions, which take a connection first. Raises UnavailableError while the database is down.

    With `durable` off, SQLite skips the flush after each commit. A power cut may then undo the last commits, which
    suits a worker: its work is simply done again.
    """

    def __init__(self, url: str, *, durable: bool = True) -> None:
        parsed = _parse(url)
        if parsed.get_backend_name() == "sqlite":
            self.engine = self._reader = _sqlite_engine(parsed, durable)
        else:
            self.engine = _postgres_engine(parsed)
            self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")

    def read(self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._run(self._reader, lambda connection: query(connection, *args, **kwargs))

    def write(self, change: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Runs `change` in one transaction."""
        return self._run(self.engine, lambda connection: change(connection, *args, **kwargs))

    def close(self) -> None:
        self.engine.dispose()

    def _run(self, engine: Engine, action: Callable[[Connection], T]) -> T:
        try:
            with engine.connect() as connection:
                try:
                    answer = action(connection)
                except (exc.DBAPIError, OSError) as error:
                    if not _is_dropped_connection(error):
                        raise
                    # A pooled connection from before a restart. Nothing was committed, so one more try is safe.
                    connection.invalidate()
                    connection.rollback()
                    answer = action(connection)
                connection.commit()
                return answer
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            if not _is_outage(error):
                raise
            raise UnavailableError("The database is not answering; try again shortly.") from error


def cause_of(error: UnavailableError) -> str:
    """The driver's own words for an outage, for logs and operators."""
    cause = getattr(error.__cause__, "orig", error.__cause__) or error
    return str(_server_report(cause).get("M", cause))


def schema_is_current(connection: Connection) -> bool:
    """A later schema counts too: migrations only add, so that old processes run on during an upgrade."""
    if not inspect(connection).has_table("alembic_version"):
        return False
    return bool((connection.scalar(text("SELECT version_num FROM alembic_version")) or "") >= REVISION)


def require_schema(database: Database) -> None:
    """Refuses a database that needs migrating. One that is down passes, since it may come up at any moment."""
    try:
        if not database.read(schema_is_current):
            raise SetupError("The database's tables are missing or out of date; run `kingpost migrate`.")
    except UnavailableError as error:
        logger.warning("starting without the database", extra={"cause": cause_of(error)})


def _server_report(error: BaseException | None) -> dict[str, str]:
    return error.args[0] if error and error.args and isinstance(error.args[0], dict) else {}


def _is_dropped_connection(error: Exception) -> bool:
    if not isinstance(error, exc.DBAPIError):
        return isinstance(error, ConnectionError)
    timed_out = isinstance(error.orig and error.orig.__cause__, TimeoutError)
    return not timed_out and (error.connection_invalidated or _server_report(error.orig).get("C", "")[:3] == "57P")


def _is_outage(error: Exception) -> bool:
    if not isinstance(error, exc.DBAPIError) or isinstance(error, exc.OperationalError | exc.InterfaceError):
        return True
    return _server_report(error.orig).get("C", "").startswith(_PASSING_STATES)


def _parse(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = URL.create("unknown")
    if parsed.drivername == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed
    if parsed.get_backend_name() in ("postgres", "postgresql") and parsed.username:
        return parsed.set(drivername="postgresql+pg8000")
    raise SetupError("Set KINGPOST_DATABASE_URL to postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH.")


def _sqlite_engine(url: URL, durable: bool) -> Engine:
    arguments = {"timeout": 10, "isolation_level": "IMMEDIATE"}
    engine = create_engine(url, connect_args=arguments, pool_size=POOL_SIZE, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgres_engine(url: URL) -> Engine:
    options = {name: str(value) for name, value in url.query.items()}
    arguments: dict[str, Any] = {
        "timeout": 10,
        "application_name": options.pop("application_name", "kingpost"),
        "unix_sock": options.pop("unix_sock", None),
        "ssl_context": _tls(options.pop("sslmode", "prefer"), options.pop("sslrootcert", None)),
        # A paused process must not keep its row locks for ever.
        "startup_params": {"idle_in_transaction_session_timeout": "10s"},
    }
    if options:
        known = "sslmode, sslrootcert, unix_sock and application_name"
        raise SetupError(f"KINGPOST_DATABASE_URL has the option '{min(options)}'; it takes {known}.")
    url = url.set(query={})
    return create_engine(url, connect_args=arguments, pool_size=POOL_SIZE, pool_timeout=5, hide_parameters=True)


def _tls(mode: str, root_certificate: str | None) -> ssl.SSLContext | bool | None:
    """libpq's `sslmode` in pg8000's terms. As in libpq, a root certificate makes `require` verify."""
    unverified = {"disable": False, "prefer": None, "require": True}
    if mode in unverified and not root_certificate:
        return unverified[mode]
    if mode not in ("require", "verify-ca", "verify-full"):
        raise SetupError(
            "sslmode should be disable or prefer (without sslrootcert), require, verify-ca or verify-full."
        )
    try:
        context = ssl.create_default_context(cafile=root_certificate)
    except OSError as error:
        raise SetupError(f"Cannot read sslrootcert {root_certificate}: {error}.") from None
    context.check_hostname = mode == "verify-full"
    return context
