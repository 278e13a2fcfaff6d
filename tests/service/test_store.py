"""The store's transitions and migrations, straight against both databases."""

import gc
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import literal, select, text

import kingpost_migrations
from kingpost_schemas.http_errors import UnavailableError
from kingpost_store import deliveries, documents, queue_stats, sql_tables, sweeping, transitions
from kingpost_store.database import Database, require_schema
from kingpost_store.records import Work, new_id, now
from kingpost_store.settings import SetupError
from kingpost_store.transitions import NewWork, Outcome


def queued(database, kind="job"):
    """Any kind will do: the machinery does not look at it."""
    work = Work(new_id(kind), "t", kind, "small", now(), webhook_url="http://127.0.0.1/")
    return database.write(transitions.enqueue, [NewWork(work, {})])[0]


def outcome(content):
    return Outcome({"result": documents.pack(content)})


def due_now(database):
    return database.read(deliveries.find_due, [], [], 100)


def test_the_migrations_build_the_tables(database):
    def differences(connection):
        head = ScriptDirectory.from_config(kingpost_migrations.alembic_config(connection)).get_current_head()
        return head, compare_metadata(MigrationContext.configure(connection), sql_tables.metadata)

    assert database.read(differences) == (sql_tables.REVISION, [])


def test_migrating_is_required_and_can_be_repeated(new_database_url):
    with closing(Database(new_database_url())) as database:
        with pytest.raises(SetupError, match="kingpost migrate"):
            require_schema(database)
        database.write(kingpost_migrations.upgrade)
        database.write(kingpost_migrations.upgrade)
        require_schema(database)


def test_of_many_that_race_one_claims_and_one_concludes(database):
    work = queued(database)
    with ThreadPoolExecutor(6) as threads:
        [[held]] = filter(None, threads.map(lambda _: database.write(transitions.claim, work.id, 60), range(6)))
        finishes = [threads.submit(database.write, transitions.finish, held.claim, outcome(b"1")) for _ in range(3)]
        cancels = [threads.submit(database.write, transitions.cancel, work.id) for _ in range(3)]
        [[ended]] = filter(None, (future.result() for future in finishes + cancels))
    assert len(database.read(documents.load, work.id, "result")) == (ended.status == "succeeded")
    [delivery] = database.write(deliveries.claim, [due.id for due in due_now(database)], 60)
    assert json.loads(delivery.payload)["type"] == f"job.{ended.status}"


def test_an_attempt_that_lost_its_lease_can_change_nothing(database):
    work = queued(database)
    stale = database.write(transitions.claim, work.id, -1)[0].claim
    assert [item.status for item in database.write(sweeping.reclaim_expired, 5)] == ["queued"]
    current = database.write(transitions.claim, work.id, 60)[0].claim
    assert database.write(sweeping.reclaim_expired, 5) == []
    assert not database.write(transitions.renew, stale, 60)
    assert not database.write(transitions.record_crash, stale, 1)
    assert not database.write(transitions.requeue, stale)
    assert not database.write(transitions.finish, stale, outcome(b"stale"))
    assert database.write(transitions.finish, current, outcome(b"current"))
    assert documents.unpack(database.read(documents.load, work.id, "result")) == b"current"


def test_work_counts_as_queued_only_while_it_waits_for_a_solver(database):
    def queued_and_running():
        stats = database.read(queue_stats.collect)
        return stats.queued["small"], stats.running["small"]

    work = queued(database)
    assert queued_and_running() == (1, 0)
    [claimed] = database.write(transitions.claim, work.id, 60)
    assert queued_and_running() == (0, 1)
    database.write(transitions.requeue, claimed.claim)
    assert queued_and_running() == (1, 0)
    database.write(transitions.cancel, work.id)
    assert queued_and_running() == (0, 0)


def test_only_work_enqueued_before_the_mark_is_requeued_and_only_once(database):
    lost, mark = queued(database), now()
    queued(database)
    assert database.write(sweeping.requeue_lost, "large", mark) == []
    assert [item.id for item in database.write(sweeping.requeue_lost, "small", mark)] == [lost.id]
    assert database.write(sweeping.requeue_lost, "small", mark) == []


def test_a_delivery_outlives_its_sender_and_a_stale_attempt_is_only_logged(database):
    database.write(transitions.cancel, (work := queued(database)).id)
    ids = [due.id for due in due_now(database)]
    [stale] = database.write(deliveries.claim, ids, -1)
    [current] = database.write(deliveries.claim, ids, 60)
    assert database.write(deliveries.claim, ids, 60) == []
    database.write(sweeping.remove, [work.id])
    attempt = {"at": now(), "seconds": 1.0, "response_status": None, "error": None}
    assert database.write(sweeping.expire_deliveries, now()) == 0
    database.write(deliveries.record, current, attempt, "delivered", None)
    database.write(deliveries.record, stale, attempt, "pending", now())
    assert due_now(database) == []
    assert len(database.read(deliveries.describe, [current])[0]["attempts"]) == 2
    assert database.write(sweeping.expire_deliveries, now() - timedelta(hours=1)) == 0
    assert database.write(sweeping.expire_deliveries, now()) == 1


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # pg8000 drops a socket that is reset as it connects
def test_connections_cut_at_any_moment_only_ever_look_like_an_outage(postgres):
    url, stop = postgres.new_database(), threading.Event()
    name = url.rpartition("/")[2]

    def keep_busy(call):
        while not stop.wait(0.002):
            with suppress(UnavailableError):
                assert call(lambda connection: connection.scalar(select(literal(7)))) == 7

    with closing(Database(f"{url}?sslmode=disable")) as database, ThreadPoolExecutor(4) as threads:
        busy = [threads.submit(keep_busy, call) for call in (database.read, database.write) * 2]
        try:
            for _ in range(25):
                postgres.execute(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'")
            postgres.crash()
        finally:
            stop.set()
            postgres.start()
        assert [future.result() for future in busy] == [None] * 4
        assert database.read(lambda connection: connection.scalar(select(literal(7)))) == 7
    gc.collect()


def test_a_later_version_is_not_misread(database):
    with pytest.raises(UnavailableError, match="later version"):
        documents.pack(b"{}")[0]._replace(format_version=documents.FORMAT_VERSION + 1).unpack()
    database.write(lambda connection: connection.execute(text("UPDATE alembic_version SET version_num = '9999'")))
    with pytest.raises(SetupError, match="later Kingpost"):
        database.write(kingpost_migrations.upgrade)
