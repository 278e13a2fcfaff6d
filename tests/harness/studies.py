"""Studies of a cantilever, whose tip moves by −PL³/3EI."""

import csv
import io
import math

from tests.harness.models import cantilever
from tests.harness.polling import PATIENCE, eventually

TIP = "/cases/tip/displacements/B/uy"
MODEL = cantilever() | {
    "parameters": {"L": 3, "P": 10},
    "nodes": {"A": [0, 0], "B": ["=L", 0]},
    "load_cases": {"tip": [{"kind": "nodal", "node": "B", "fy": "=-P"}]},
}


def study(**vary):
    return {"model": MODEL, "vary": vary, "outputs": {"tip": TIP}}


def sweep(count):
    """Variant n has the load n + 1."""
    return study(grid={"P": {"from": 1, "to": count, "count": count}})


def slow_sweep(count):
    """Solved one by one, in chunks of two dozen. With no axial force, second order changes nothing."""
    return sweep(count) | {"model": MODEL | {"analysis": {"kind": "p_delta"}}}


def is_right(row):
    expected = -float(row.get("P", 10)) * float(row.get("L", 3)) ** 3 / (3 * 2e4)
    return math.isclose(float(row["tip"]), expected, rel_tol=1e-9)


def start(api, request):
    """The study's address."""
    response = api.post("/v1/studies", json=request)
    assert response.status_code == 202, response.text
    return response.headers["location"]


def ended(api, address):
    described = api.get(address, params={"wait": PATIENCE}).json()
    assert described["finished_at"], described
    return described


def past(api, address, done):
    """The study, once more than that many variants are done."""
    return eventually(lambda: (described := api.get(address).json())["progress"]["done"] > done and described)


def rows(api, address, **query):
    response = api.get(f"{address}/results.csv", params=query)
    assert response.status_code == 200, response.text
    return list(csv.DictReader(io.StringIO(response.text)))
