"""The database's history, as Alembic revisions. Revisions are numbered, and only ever add."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection

from kingpost_store.settings import SetupError

_ADVISORY_LOCK = int.from_bytes(b"kingpost")


def alembic_config(connection: Connection) -> Config:
    """Return the configuration that runs Alembic's commands on this connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def upgrade(connection: Connection) -> None:
    """Bring the tables up to date, all or nothing. Of two upgrades that run at once, the second waits."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
    try:
        command.upgrade(alembic_config(connection), "head")
    except CommandError as error:
        raise SetupError(f"The database belongs to a later Kingpost, or to another program: {error}.") from None
