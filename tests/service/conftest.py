"""Fixtures that start servers. They live here so that no other folder's tests pay for them."""

from contextlib import closing

import pytest

import kingpost_migrations
from kingpost_store.database import Database
from tests.harness import servers
from tests.harness.deployment import Deployment
from tests.harness.receiver import Receiver


@pytest.fixture(scope="session")
def postgres():
    with closing(servers.Postgres()) as server:
        yield server


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def new_database_url(request, tmp_path_factory):
    """Makes an empty database. Whatever uses this runs on both kinds."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_database
    return lambda: f"sqlite:///{tmp_path_factory.mktemp('database') / 'kingpost.db'}"


@pytest.fixture
def database(new_database_url):
    with closing(Database(new_database_url())) as opened:
        opened.write(kingpost_migrations.upgrade)
        yield opened


@pytest.fixture(scope="session")
def service(new_database_url, tmp_path_factory):
    """A running service without keys, shared by the tests that leave it as they find it."""
    with Deployment(tmp_path_factory.mktemp("service"), new_database_url(), webhook_retry_seconds=0.05) as deployment:
        yield deployment.start()


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture
def receiver():
    with Receiver() as listening:
        yield listening
