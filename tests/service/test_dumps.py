"""A database from any released revision opens whole."""

import json
import sqlite3
from contextlib import closing

import pytest

from kingpost_store.sql_tables import REVISION
from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, is_cantilever_result
from tests.harness.studies import ended, is_right, rows
from tests.service.dumps.make import FOLDER, LONG_TITLE

REVISIONS = sorted({path.name.partition(".")[0] for path in FOLDER.glob("*.sql")} | {REVISION})


def only_what_was(now, then):
    """Answers may gain fields."""
    if isinstance(then, dict):
        return {key: only_what_was(now[key], value) for key, value in then.items()}
    return [only_what_was(*pair) for pair in zip(now, then, strict=True)] if isinstance(then, list) else now


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_dump_opens_whole_and_its_queued_job_is_solved(revision, new_database_url, request, tmp_path):
    url = new_database_url()
    kind = url.partition(":")[0]
    script = (FOLDER / f"{revision}.{kind}.sql").read_text()
    facts = json.loads((FOLDER / f"{revision}.{kind}.json").read_text())
    if kind == "sqlite":
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script)
    else:
        request.getfixturevalue("postgres").execute(script, database=url.rpartition("/")[2])

    with Deployment(tmp_path, url) as service:
        api = service.start(worker=False).client(facts["key"])
        for path, answer in facts["answers"].items():
            assert only_what_was(api.get(path).json(), answer) == answer, path
        assert api.get(f"/v1/jobs/{facts['long']}/model").json()["title"] == LONG_TITLE
        service.start()
        retry = api.post("/v1/jobs?wait=60", json={"model": cantilever()}, headers={"Idempotency-Key": "once"}).json()
        assert retry["id"] == facts["queued"]
        assert is_cantilever_result(retry["result"])
        for study in facts["studies"]:
            assert ended(api, study)["variants"] == sum(map(is_right, rows(api, study)))
