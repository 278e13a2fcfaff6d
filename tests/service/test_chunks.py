"""The life of a study's chunks, straight against both databases."""

from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import select

from kingpost_store import chunks, deliveries, documents, sql_tables, sweeping, transitions
from kingpost_store.records import Work, new_id, now
from kingpost_store.tenancy import STUDIES
from kingpost_store.transitions import NewWork, Outcome


def queued_study(database, total):
    """The study and its first chunks, of ten variants each."""
    details = f'{{"progress":{{"done":0,"total":{total}}},"summary":null}}'
    study = Work(new_id("study"), "t", "study", "large", now(), details=details, webhook_url="http://127.0.0.1/")
    return database.write(transitions.enqueue, [NewWork(study, {}, chunks.first_chunks(study, 10, total))])


def finish(database, chunk):
    block = {chunks.document_name(chunks.BLOCK, chunks.span_of(chunk).start): documents.pack(b"rows")}
    return database.write(transitions.finish, chunk.claim, Outcome(block, fold=lambda count: (count or 0) + 1))


def described(database, study):
    return database.read(STUDIES.find, "t", study.id).describe()


def kinds_left(database):
    return database.read(lambda connection: list(connection.scalars(select(sql_tables.work.c.kind))))


def test_claims_keep_two_chunks_queued_and_racing_ends_count_once_each(database):
    study, *waiting = queued_study(database, 115)
    held = []
    while waiting:
        assert len(waiting) <= 2
        chunk, *more = database.write(transitions.claim, waiting.pop(0).id, 60)
        held, waiting = [*held, chunk], waiting + more
    with ThreadPoolExecutor(6) as threads:
        changed = [row for rows in threads.map(lambda chunk: finish(database, chunk), held * 2) for row in rows]
    assert [row.status for row in changed if row.kind == "study"] == ["succeeded"]
    assert (described(database, study)["progress"]["done"], described(database, study)["summary"]) == (115, 12)
    assert database.read(chunks.solved_starts, study.id) == list(range(0, 115, 10))
    assert (kinds_left(database), len(database.read(deliveries.find_due, [], [], 9))) == (["study"], 1)


def test_a_chunk_that_is_tried_again_queues_no_second_successor_and_fences_its_first_try(database):
    study, first, _ = queued_study(database, 100)
    stale, _ = database.write(transitions.claim, first.id, -1)
    database.write(sweeping.reclaim_expired, 5)
    [current] = database.write(transitions.claim, first.id, 60)
    assert (bool(finish(database, stale)), bool(finish(database, current))) == (False, True)
    assert described(database, study)["progress"]["done"] == 10


def test_a_chunk_that_fails_ends_its_study_and_keeps_what_was_done(database):
    study, *first = queued_study(database, 100)
    (good, third), (poison, _) = (database.write(transitions.claim, chunk.id, 60) for chunk in first)
    late, _ = database.write(transitions.claim, third.id, 60)
    finish(database, good)
    _, failed = database.write(transitions.record_crash, poison.claim, 1)
    assert (failed.id, failed.error_code, "Variants 10 to 19: " in failed.error) == (study.id, "worker_crashed", True)
    assert not finish(database, late)
    assert (database.read(chunks.solved_starts, study.id), kinds_left(database)) == ([0], ["study"])


def test_a_cancel_that_races_with_chunks_leaves_none_behind(database):
    def work_through(chunk):
        waiting = [chunk]
        while waiting and (claimed := database.write(transitions.claim, waiting[0].id, 60)):
            held, *waiting = claimed
            finish(database, held)

    for _ in range(5):
        study, *first = queued_study(database, 1_000_000)
        with ThreadPoolExecutor(2) as threads:
            working = [threads.submit(work_through, chunk) for chunk in first]
            while not database.read(chunks.solved_starts, study.id):
                pass
            [cancelled] = database.write(transitions.cancel, study.id)
            assert [future.result() for future in working] == [None, None]
        assert cancelled.describe()["progress"]["done"] == 10 * len(database.read(chunks.solved_starts, study.id))
    assert set(kinds_left(database)) == {"study"}


def test_a_large_study_expires_in_several_transactions_and_its_definition_first(database):
    study, first, _ = queued_study(database, 100)
    chunk, _ = database.write(transitions.claim, first.id, 60)
    names = ["definition", *(chunks.document_name(chunks.BLOCK, start) for start in range(100))]
    database.write(transitions.finish, chunk.claim, Outcome(dict.fromkeys(names, documents.pack(b"rows"))))
    assert database.write(sweeping.expire, now()) == 0
    database.write(transitions.cancel, study.id)
    assert database.write(sweeping.expire, now()) == 1
    assert database.read(chunks.solved_starts, study.id)
    assert database.read(chunks.load_inputs, study.id, 0) is None
    while database.write(sweeping.expire, now()):
        pass
    assert (database.read(chunks.solved_starts, study.id), kinds_left(database)) == ([], [])
