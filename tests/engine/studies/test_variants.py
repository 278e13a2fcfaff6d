import numpy as np
import pytest
from scipy import stats

from kingpost_engine.studies.planning import plan_study
from kingpost_engine.studies.sampling import latin_hypercube, sobol
from tests.engine.studies.running import TIP, Study, cantilever


def test_a_grid_is_every_combination_with_the_last_changing_fastest():
    study = Study(
        cantilever(), {"grid": {"L": [2, "300 cm"], "P": {"from": 1, "to": "3 kN", "count": 3}}}, {"tip": TIP}
    )
    pairs = [(L, P) for L in (2, 3) for P in (1, 2, 3)]
    assert [(row["L"], row["P"]) for row in study.rows] == pairs
    assert study.column("tip") == pytest.approx([-P * L**3 / 6e4 for L, P in pairs])


def test_steps_are_tidy_and_may_go_down():
    grid = {"P": {"from": 0.4, "to": 0.1, "step": -0.1}}
    assert Study(cantilever(), {"grid": grid}, {"tip": TIP}).column("P") == [0.4, 0.3, 0.2, 0.1]


def test_a_row_keeps_the_models_value_for_what_it_leaves_out():
    study = Study(cantilever(), {"rows": [{"L": 2}, {"P": "5000 N"}]}, {"tip": TIP})
    assert [(row["L"], row["P"]) for row in study.rows] == [(2, 10), (3, 5)]


def test_parameters_that_follow_a_varied_one_follow_it():
    study = Study(cantilever(P="=2*L"), {"grid": {"L": [1, 2]}}, {"R": "/cases/main/reactions/a/fy"})
    assert study.column("R") == pytest.approx([2, 4])


@pytest.mark.parametrize("declared", [30, "30 deg"])
def test_angles_are_degrees_however_they_are_given(declared):
    model = cantilever(slope=declared, P="=10*sin(slope)")
    study = Study(model, {"grid": {"slope": [30, "1.5707963267948966 rad"]}}, {"R": "/cases/main/reactions/a/fy"})
    assert study.column("slope") == pytest.approx([30, 90])
    assert study.column("R") == pytest.approx([5, 10])
    assert study.model_of(0)["parameters"]["slope"] == "30.0 deg"


def test_a_table_is_read_as_people_save_it():
    text = "Trial spans\n\n l ;P\n2,5;10\n\n300 cm;2,5\n"
    for plan in (
        plan_study({"model": cantilever(), "vary": {"csv": text}, "outputs": {"tip": TIP}}),
        plan_study({"model": cantilever(), "outputs": {"tip": TIP}}, table=text.encode("utf-16")),
    ):
        assert plan.listed.tolist() == [[2.5, 3], [10, 2.5]]


@pytest.mark.parametrize("count", [1, 2, 7, 1000, 4097])
def test_a_latin_hypercube_has_one_point_in_each_stratum(count):
    points = latin_hypercube(np.arange(count), count, 3, seed=5)
    assert (np.sort(np.floor(points * count)) == np.arange(count)).all()


def test_the_dimensions_of_a_latin_hypercube_are_independent():
    n = 10_000
    points = np.vstack([latin_hypercube(np.arange(n), n, 8, seed=0), np.arange(n)])
    assert np.abs(np.corrcoef(points) - np.eye(9)).max() < 4 / np.sqrt(n)


def test_sobol_points_fill_each_cell_once():
    x, y = np.floor(sobol(np.arange(256), 2, seed=3) * 16)
    assert len(set(zip(x, y, strict=True))) == 256


@pytest.mark.parametrize(
    "sampler", [lambda v, seed: latin_hypercube(v, 500, 3, seed), lambda v, seed: sobol(v, 3, seed)]
)
def test_a_sample_depends_on_its_seed_and_not_on_how_it_is_cut(sampler):
    whole = sampler(np.arange(500), 1)
    assert (sampler(np.arange(123, 400), 1) == whole[:, 123:400]).all()
    assert (sampler(np.arange(500), 2) != whole).all()


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_samples_follow_their_distributions(method):
    parameters = {
        "L": {"distribution": "uniform", "min": 2, "max": "400 cm"},
        "P": {"distribution": "normal", "mean": 10, "sd": "2000 N"},
        "I": {"distribution": "lognormal", "mean": 1e-4, "sd": 3e-5},
    }
    study = Study(cantilever(), {"sample": {"method": method, "count": 4096, "parameters": parameters}}, {"tip": TIP})
    L, P, I, tip = np.concatenate([block.values for block in study.blocks]).T
    assert stats.kstest(L, stats.uniform(2, 2).cdf).statistic < 1e-3
    assert stats.kstest(P, stats.norm(10, 2).cdf).statistic < 1e-3
    assert (I.mean(), I.std()) == pytest.approx((1e-4, 3e-5), rel=1e-2)
    assert stats.normaltest(np.log(I)).pvalue > 0.5
    assert tip == pytest.approx(-P * L**3 / (6e8 * I))
