"""Alembic runs this file with the connection that `alembic_config` was given."""

from alembic import context

from kingpost_store.sql_tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata, render_as_batch=True)
context.run_migrations()
