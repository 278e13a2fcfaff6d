"""The database, SQLite or PostgreSQL, behind two calls: `read` and `write`."""

import logging
import sqlite3
import ssl
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, make_url, text

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.settings import SetupError
from kingpost_store.sql_tables import REVISION

P = ParamSpec("P")
T = TypeVar("T")

POOL_SIZE = 8
_TIMEOUT_SECONDS = 10
# SQLSTATE classes that mean an outage rather than a bad statement: connection, transaction state,
# authorisation, no such database, deadlock, resources, lock timeout, shutdown, I/O.
_TRANSIENT_STATES = ("08", "25", "28", "3D", "40", "53", "55", "57", "58")
logger = logging.getLogger(__name__)


class Database:
    """Runs store functions, which take a connection first. Raises UnavailableError while the database is down.

    With `durable` off, SQLite skips the flush after each commit. A power cut may then undo the last commits, which
    suits a worker: its work is simply done again. `no_timeout` lets a statement take as long as it needs, as a
    migration may.
    """

    def __init__(self, url: str, *, durable: bool = True, no_timeout: bool = False) -> None:
        parsed = _parse(url)
        self._is_sqlite = parsed.get_backend_name() == "sqlite"
        timeout = None if no_timeout else _TIMEOUT_SECONDS
        self._engine = _sqlite_engine(parsed, durable) if self._is_sqlite else _postgres_engine(parsed, timeout)
        driver = self._engine.dialect.loaded_dbapi
        self._outages = (OSError, exc.TimeoutError, driver.InterfaceError, driver.OperationalError)

    def read(self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Return `query(connection, ...)`, which must change nothing."""
        return self._run(lambda connection: query(connection, *args, **kwargs), writing=False)

    def write(self, change: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Return `change(connection, ...)`, run in one transaction."""
        return self._run(lambda connection: change(connection, *args, **kwargs), writing=True)

    def close(self) -> None:
        """Close the pooled connections."""
        self._engine.dispose()

    def _run(self, action: Callable[[Connection], T], writing: bool) -> T:
        def run_once(connection: Connection) -> T:
            if not self._is_sqlite:  # saves a read two round trips; SQLAlchemy's own switch would add as many
                driver_connection: Any = connection.connection.dbapi_connection
                driver_connection.autocommit = not writing
            return action(connection)

        try:
            with self._engine.connect() as connection:
                try:
                    result = run_once(connection)
                except Exception as error:
                    if not _is_dropped_connection(error):
                        raise
                    # A pooled connection from before a restart. Nothing was committed, so one more try is safe.
                    connection.invalidate()
                    connection.rollback()
                    result = run_once(connection)
                if writing:
                    connection.commit()
                return result
        except Exception as error:
            # SQLAlchemy wraps a driver's error in one of several classes, or in none, according to where it arose.
            cause = _unwrapped(error)
            if isinstance(cause, self._outages) or _sqlstate(cause).startswith(_TRANSIENT_STATES):
                raise UnavailableError("The database is not answering; try again shortly.") from cause
            raise


def cause_of(error: UnavailableError) -> str:
    """Return the driver's own words for an outage, for logs and operators."""
    cause = error.__cause__ or error
    return str(_server_report(cause).get("M", cause))


def schema_is_current(connection: Connection) -> bool:
    """Return whether the tables are up to date.

    A later revision counts too: migrations only add, so that old processes run on during an upgrade.
    """
    if not inspect(connection).has_table("alembic_version"):
        return False
    return bool((connection.scalar(text("SELECT version_num FROM alembic_version")) or "") >= REVISION)


def require_schema(database: Database) -> None:
    """Refuse a database that needs migrating. One that is down passes, since it may come up at any moment."""
    try:
        if not database.read(schema_is_current):
            raise SetupError("The database's tables are missing or out of date; run `kingpost migrate`.")
    except UnavailableError as error:
        logger.warning("starting without the database", extra={"cause": cause_of(error)})


def _unwrapped(error: BaseException) -> BaseException:
    return error.orig if isinstance(error, exc.StatementError) and error.orig else error


def _server_report(error: BaseException) -> dict[str, str]:
    return error.args[0] if error.args and isinstance(error.args[0], dict) else {}


def _sqlstate(error: BaseException) -> str:
    return _server_report(error).get("C", "")


def _is_dropped_connection(error: Exception) -> bool:
    cause = _unwrapped(error)
    dropped = isinstance(error, exc.DBAPIError) and error.connection_invalidated
    return (dropped and not isinstance(cause.__cause__, TimeoutError)) or _sqlstate(cause).startswith("57P")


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
    arguments = {"timeout": _TIMEOUT_SECONDS, "isolation_level": "IMMEDIATE"}
    engine = create_engine(url, connect_args=arguments, pool_size=POOL_SIZE, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgres_engine(url: URL, timeout: float | None) -> Engine:
    options = {name: str(value) for name, value in url.query.items()}
    arguments: dict[str, Any] = {
        "timeout": timeout,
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
    """Translate libpq's `sslmode` for pg8000. As in libpq, a root certificate makes `require` verify."""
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
