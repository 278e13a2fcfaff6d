"""Figures from printed worked solutions and closed forms."""

import numpy as np
import pytest

from tests.engine.hand_methods.worked import steps_of

# A propped cantilever, 6 long with EI = 2000, under 10 per length.
PROPPED = {
    "materials": {"m": {"E": 1000}},
    "sections": {"s": {"A": 30, "Iz": 2}},
    "nodes": {"a": [0, 0], "b": [6, 0]},
    "members": {"ab": {"nodes": ["a", "b"], "material": "m", "section": "s"}},
    "supports": {"a": "fixed", "b": "roller"},
    "load_cases": {"main": [{"kind": "distributed", "member": "ab", "direction": "y", "w": -10}]},
}


def test_virtual_work_splits_the_parabolic_gradient_frame_by_cause():
    steps = steps_of("effects/parabolic-gradient", virtual_work={"c": {"node": "c", "dof": "uy", "sign": -1}})
    causes = steps["virtual_work"]["c"]["cases"]["main"]["causes"]
    assert [round(causes["flexure"], 2), round(causes["heat"], 2)] == [1.27, -0.42]
    assert [round(causes["axial"], 4), round(causes["shear"], 4)] == [0.0028, 0.0032]
    assert [causes[key] for key in ("torsion", "misfit", "springs", "support_movement")] == [0, 0, 0, 0]


def test_force_method_on_the_beam_with_all_effects():
    redundants = [{"node": "c", "force": "fy"}, {"node": "e", "force": "fy"}]
    work = steps_of("effects/beam-all-effects", force_method={"redundants": redundants})["force_method"]
    assert work["flexibility"] == pytest.approx(np.array([[0.081355, 0.23390], [0.23390, 0.92668]]), rel=3e-5)
    assert work["spring_flexibility"] == pytest.approx([0, 1 / 75])
    case = work["cases"]["main"]
    assert case["primary_displacements"] == pytest.approx([-1.0784, 2.8321], rel=5e-5)
    assert case["prescribed"] == [-5, 0]
    assert case["X"] == pytest.approx([-138.9, 31.55], rel=2e-4)


def test_constrained_system_of_the_sloping_leg_in_the_callers_freedoms():
    independent = [
        {"node": "b", "dof": "rz", "sign": -1},
        {"node": "c", "dof": "rz", "sign": -1},
        {"node": "b", "dof": "ux"},
    ]
    steps = steps_of("effects/rigid-sloping-leg", independent=independent)
    printed = [[464000, 92800, -3190], [92800, 185600, 1160], [-3190, 1160, 100.29]]
    assert steps["constrained"]["K"] == pytest.approx(np.array(printed), rel=5e-5)
    assert steps["cases"]["main"]["constrained"]["F"] == pytest.approx([900, -900, 42.5])
    assert steps["dofs"] == [["b", "ux"], ["b", "uy"], ["b", "rz"], ["c", "ux"], ["c", "rz"]]
    Gamma = [[0, 0, 1], [0, 0, -0.75], [-1, 0, 0], [0, 0, 1], [0, -1, 0]]
    assert steps["constrained"]["Gamma"] == pytest.approx(np.array(Gamma))


def test_deviations_of_the_hinged_beam():
    asked = {node: {"tangent_at": {"node": "e"}, "point": {"node": node}} for node in "dca"}
    work = {
        name: part["cases"]["main"]
        for name, part in steps_of("effects/hinged-beam", moment_area=asked)["moment_area"].items()
    }
    assert [work["d"]["deviation"], work["c"]["deviation"]] == pytest.approx([500, 2750])
    # M/EI is a triangle, 120 high at d.
    assert work["d"]["segments"]["de"] == pytest.approx({"area": 300, "arm": 5 / 3, "moment": 500})
    assert work["d"]["change_of_slope"] == pytest.approx(-300)
    # Past the hinge at b, where the slope jumps from -25 to 98.5.
    assert work["a"]["slope_causes"]["hinges"] == pytest.approx(123.5)
    assert work["a"]["deviation"] == pytest.approx(275 * 21)


def test_member_matrices_are_the_textbooks():
    steps = steps_of(PROPPED)
    member, EI, L = steps["members"]["ab"], 2000, 6
    bending = np.array([[12, 6 * L, -12, 6 * L], [6 * L, 4 * L * L, -6 * L, 2 * L * L]]) * EI / L**3
    assert np.array(member["k_local"])[np.ix_([1, 2], [1, 2, 4, 5])] == pytest.approx(bending)
    assert member["code_numbers"] == [3, 4, 5, 1, 6, 2]
    assert steps["cases"]["main"]["members"]["ab"]["fixed_end_local"] == pytest.approx([0, 30, 30, 0, 30, -30])
    assert steps["cases"]["main"]["reactions"] == pytest.approx([0, 37.5, 45, 22.5])


def test_a_bar_has_the_two_by_two_matrix():
    bar, c = steps_of("steps/five-bar-stiffness")["members"]["ac"], -(0.5**0.5)
    assert bar["cosines"] == pytest.approx([c, c])
    assert bar["k_local"] == pytest.approx(45000 / 200**0.5 * np.array([[1, -1], [-1, 1]]))
    assert bar["T"] == pytest.approx(np.array([[c, c, 0, 0], [0, 0, c, c]]))


def test_the_caller_numbers_the_freedoms():
    freedoms = [{"node": "a", "dof": "uy"}, {"node": "b", "dof": "rz", "sign": -1}]
    steps = steps_of(PROPPED, freedoms=freedoms)
    assert steps["members"]["ab"]["code_numbers"] == [4, 1, 5, 3, 6, 2]
    assert steps["dofs"] == [["b", "rz"], ["b", "ux"]]
    assert steps["cases"]["main"]["u"] == pytest.approx([-10 * 6**3 / 48 / 2000, 0])
    assert steps["K_fs"][0][0] == pytest.approx(-6 * 2000 / 36)


def test_an_end_moment_as_the_redundant():
    redundants = [{"member": "ab", "end": "start", "force": "mz"}]
    work = steps_of(PROPPED, force_method={"redundants": redundants})["force_method"]
    assert work["flexibility"] == [[pytest.approx(6 / 3 / 2000)]]
    assert work["cases"]["main"]["primary_displacements"] == pytest.approx([-10 * 6**3 / 24 / 2000])
    assert work["cases"]["main"]["X"] == pytest.approx([10 * 36 / 8])


def test_the_prop_is_the_redundant_that_is_chosen():
    (redundant,) = steps_of(PROPPED, force_method=True)["force_method"]["redundants"]
    assert (redundant["node"], redundant["force"], redundant["chosen"]) == ("b", "fy", True)


def test_truss_table_with_heat_and_misfit_kept_apart():
    bar = {"kind": "truss", "material": "m", "section": "s"}
    model = {
        "materials": {"m": {"E": 100, "alpha": 1e-3}},
        "sections": {"s": {"A": 2}},
        "nodes": {"a": [0, 0], "b": [4, 0], "c": [0, 3]},
        "members": {"ab": {"nodes": ["a", "b"], **bar}, "cb": {"nodes": ["c", "b"], **bar}},
        "supports": {"a": "pinned", "c": "pinned"},
        "load_cases": {
            "made": [{"kind": "misfit", "member": "cb", "length": 0.03}, {"kind": "nodal", "node": "b", "fy": -6}],
            "warm": [
                {"kind": "temperature", "member": "ab", "change": 30},
                {"kind": "settlement", "node": "c", "uy": -1},
            ],
        },
        "combinations": {"both": {"made": 1, "warm": 2}},
    }
    steps = steps_of(model, virtual_work={"b": {"node": "b", "dof": "uy", "sign": -1}})
    work = steps["virtual_work"]["b"]["cases"]["both"]
    assert work["bars"]["cb"] == pytest.approx({"n": 5 / 3, "N": 10, "L_over_EA": 0.025, "product": 5 / 12})
    assert work["members"]["cb"]["misfit"] == work["causes"]["misfit"] == pytest.approx(5 / 3 * 0.03)
    assert work["members"]["ab"]["heat"] == work["causes"]["heat"] == pytest.approx(-4 / 3 * 1e-3 * 60 * 4)
    assert work["supports"]["c"]["support_movement"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "static", "kinematic"),
    [
        ("steps/five-bar-stiffness", 1, 4),
        ("steps/gable-stiffness", 3, 9),
        ("effects/hinged-beam", 0, 7),
        ("effects/rigid-sloping-leg", 1, 3),
        ("effects/beam-all-effects", 2, 11),
    ],
)
def test_indeterminacy(name, static, kinematic):
    counts = steps_of(name)["indeterminacy"]
    assert (counts["static"], counts["kinematic"]) == (static, kinematic)
