"""Create or update the tables in KINGPOST_DATABASE_URL."""

import argparse


def run(arguments: argparse.Namespace) -> None:
    """Bring the database up to date."""
    from kingpost.data_folder import open_database
    from kingpost_store.settings import Settings

    open_database(Settings.from_environment().database_url, migrate=True).close()
    print("The database is up to date.")
