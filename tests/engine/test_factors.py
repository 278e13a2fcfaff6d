"""Each way of factorising, forced onto small matrices, against a dense solution."""

import sys

import numpy as np
import pytest

from kingpost_engine.linalg import factorisation as factors
from kingpost_engine.linalg.sparse import Sparse
from tests.cases.checking import CASES, assert_answer
from tests.engine.comparing import outcome_of


@pytest.fixture(params=["banded", "reordered", "rslab", "superlu"], autouse=True)
def route(request, monkeypatch):
    if request.param != "banded":
        monkeypatch.setattr(factors, "_WORTH_REORDERING", 0)
    if request.param in ("rslab", "superlu"):
        monkeypatch.setattr(factors, "_WORTH_A_SPARSE_SOLVER", 0)
    if request.param == "superlu":
        monkeypatch.setitem(sys.modules, "rslab", None)


def test_a_batch_with_indefinite_variants_among_it():
    rng, n = np.random.default_rng(0), 90
    shuffled = rng.permutation(n)
    i, j = (shuffled[index] for index in np.nonzero(np.tri(n) - np.tri(n, k=-40)))
    values = rng.uniform(-1, 1, (5, len(i))) + 100 * (i == j)
    values[0, np.flatnonzero(i == j)[0]] = values[3, np.flatnonzero(i == j)[50]] = -1
    dense = np.zeros((5, n, n))
    dense[:, i, j] = dense[:, j, i] = values

    factor, rhs = factors.cholesky(Sparse(i, j, values, (n, n))), rng.normal(size=(5, n, 2))
    assert factor.indefinite.tolist() == [True, False, False, True, False]
    assert factor.solve(rhs)[[1, 2, 4]] == pytest.approx(np.linalg.solve(dense, rhs)[[1, 2, 4]])


@pytest.mark.parametrize(
    "name", ["effects/mixed-3d-1", "core/finely-divided-cantilever", "core/unbraced-panel", "stability/past-buckling"]
)
def test_answers_and_refusals(name):
    assert_answer(CASES[name], outcome_of(CASES[name]["model"]))
