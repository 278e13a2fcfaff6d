"""The embedded stack's folder, and opening the database in it or elsewhere."""

from contextlib import closing
from pathlib import Path

from sqlalchemy import URL
from sqlalchemy.exc import DBAPIError

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.database import Database, cause_of, require_schema, schema_is_current
from kingpost_store.settings import SetupError


def prepare_folder(folder: Path) -> None:
    """Create the data folder, private to this user since it holds models and webhook secrets."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        (folder / "lock").touch()
    except OSError as error:
        raise SetupError(f"Cannot use {folder} as the data folder: {error.strerror}.") from None


def sqlite_url(folder: Path) -> str:
    """Return the URL of the SQLite database in a data folder."""
    return URL.create("sqlite", database=str(folder.resolve() / "kingpost.db")).render_as_string()


def open_database(url: str, *, migrate: bool) -> Database:
    """Return a database that is up to date, migrating it first if `migrate`. Raise SetupError if it cannot be used."""
    database = Database(url)
    try:
        if not database.read(schema_is_current) and migrate:
            import kingpost_migrations  # Alembic is slow to load, and seldom needed

            with closing(Database(url, no_timeout=True)) as unhurried:
                unhurried.write(kingpost_migrations.upgrade)
        require_schema(database)
    except UnavailableError as error:
        raise SetupError(f"Cannot reach the database: {cause_of(error)}") from None
    except DBAPIError as error:
        raise SetupError(f"Cannot use the database: {error.orig}") from None
    return database
