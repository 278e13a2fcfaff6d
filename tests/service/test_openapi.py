"""Schemathesis against the running API, with a fixed seed. FUZZ_EXAMPLES sets the requests for each route."""

import itertools
import os

import pytest
import schemathesis
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from kingpost_schemas.access import SCOPES
from tests.cases.checking import CASES
from tests.harness.deployment import Deployment
from tests.harness.homework import answered
from tests.harness.models import cantilever, mechanism
from tests.harness.receiver import Receiver
from tests.harness.studies import study, sweep

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "15"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def stocked(postgres, tmp_path_factory):
    """An API with finished jobs and deliveries. Its worker has gone, so no generated webhook URL is ever called.

    PostgreSQL refuses text and numbers that SQLite takes, so it is the harder test.
    """
    with Deployment(tmp_path_factory.mktemp("openapi"), postgres.new_database()) as service, Receiver() as receiver:
        api = service.start().api
        rich = CASES["effects/mixed-3d-1"]["model"]
        output = {"stations": 3, "extremes": True, "summary": True, "envelopes": {"all": list(rich["load_cases"])}}
        models = [rich | {"output": output}, cantilever(), mechanism()]
        jobs = [api.submit(model, webhook=receiver.hook("/")) for model in models]
        ids = {"job_id": jobs, "delivery_id": [api.settled(job_id)["id"] for job_id in jobs]}
        studies = [sweep(3) | {"objective": {"minimize": "tip"}}, study(rows=[{"L": 0}]), study(csv="L\n0\n1")]
        ids["study_id"] = [api.post("/v1/studies?wait=60", json=request).json()["id"] for request in studies]
        ids["problem_id"], ids["submission_id"] = zip(*(answered(api, answer) for answer in (1, "?", "")), strict=True)
        ids["variant"] = [0, 0, 1]
        service.worker.kill()
        yield service, ids, {"Authorization": f"Bearer {service.new_key('default', SCOPES)}"}


@pytest.fixture(scope="module")
def operations(stocked):
    schema = schemathesis.openapi.from_url(f"{stocked[0].url}/openapi.json")
    found = [result.ok() for result in schema.get_all_operations()]
    return [operation for operation in found if operation.path != "/readyz"]  # rightly 503 without a worker


def test_real_answers_match_the_document(stocked, operations):
    _, ids, headers = stocked
    for operation, i in itertools.product(operations, range(3)):
        if operation.method.upper() == "GET":
            known = {name: values[i] for name, values in ids.items() if f"{{{name}}}" in operation.path}
            takes = {parameter.name for parameter in operation.query}
            query = {name: value for name, value in {"wait": 0, "student": "ada"}.items() if name in takes}
            case = operation.Case(path_parameters=known, query=query)
            assert case.call_and_validate(headers=headers, checks=CHECKS).status_code in (200, 409)


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
def test_no_generated_request_gets_a_500_or_an_undocumented_answer(stocked, operations, mode):
    _, ids, headers = stocked
    for operation in operations:
        if mode.is_negative and not (operation.query or operation.body):
            continue  # a path parameter is any text, so there is nothing to get wrong

        @seed(1)
        @settings(max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy(generation_mode=mode), st.booleans())
        def send(case, plausible):
            if plausible:  # generated ids and models would seldom get past the first check
                case.path_parameters = {name: ids[name][-1] for name in case.path_parameters or {}}
                if isinstance(case.body, dict) and "model" in case.body:
                    case.body["model"] = cantilever()
            if case.method.upper() == "POST" and isinstance(case.query, dict) and "wait" in case.query:
                case.query["wait"] = 0  # nothing would end the wait
            case.call_and_validate(headers=headers, checks=CHECKS)

        send()
