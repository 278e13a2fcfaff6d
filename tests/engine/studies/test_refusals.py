import pytest

from kingpost_engine.studies.planning import plan_study
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.study import InvalidStudyError
from tests.engine.studies.running import TIP, cantilever


def plan(**changes):
    return plan_study({"model": cantilever(), "vary": {"grid": {"L": [2, 3]}}, "outputs": {"tip": TIP}} | changes)


def sample(**spread):
    return {"sample": {"count": 5, "parameters": {"L": spread}}}


@pytest.mark.parametrize(
    ("changes", "pointer", "said"),
    [
        ({"outputs": {"o": "/cases/mian/displacements/b/uy"}}, "/outputs/o", "did you mean 'main'?"),
        ({"outputs": {"o": {"pointer": "/cases/*/members/*/stress"}}}, "/outputs/o/pointer", "extremes/stress_max"),
        ({"outputs": {"o": "/cases/main/displacements/b"}}, "/outputs/o", "not a number; it has ux, uy and rz"),
        ({"outputs": {"o": "/cases/main/displacements/*/uy"}}, "/outputs/o", "matches 2 numbers"),
        ({"outputs": {"o": "cases/main"}}, "/outputs/o", "must be a pointer"),
        ({"outputs": {"L": TIP}}, "/outputs/L", "already have a column 'L'"),
        ({"outputs": {"o": {"pointer": TIP, "at_most": "5 kN"}}}, "/outputs/o/at_most", "where length is needed"),
        ({"outputs": {"o": {"pointer": TIP, "at_mots": 5}}}, "/outputs/o/at_mots", "did you mean 'at_most'?"),
        ({"objective": {"minimize": "tips"}}, "/objective/minimize", "did you mean 'tip'?"),
        ({"objective": {}}, "/objective", "either minimize or maximize"),
        ({"vary": {}}, "/vary", "exactly one"),
        ({"vary": {"grid": {"L": [1]}, "rows": [{"L": 1}]}}, "/vary", "exactly one"),
        ({"vary": {"grid": {"l": [1]}}}, "/vary/grid/l", "did you mean 'L'?"),
        ({"vary": {"grid": {"L": []}}}, "/vary/grid/L", "at least 1 entry"),
        ({"vary": {"grid": {"L": ["2 m", "3 kN"]}}}, "/vary/grid/L/1", "where length is needed"),
        ({"vary": {"grid": {"L": ["=P"]}}}, "/vary/grid/L/0", "not an expression"),
        ({"vary": {"grid": {"L": {"from": 1, "to": 2, "step": 0.3}}}}, "/vary/grid/L/step", "do not lead"),
        ({"vary": {"grid": {"L": {"from": 1, "to": 2, "step": 0}}}}, "/vary/grid/L/step", "do not lead"),
        ({"vary": {"grid": {"L": {"from": 1, "to": 2}}}}, "/vary/grid/L", "either step or count"),
        ({"vary": {"grid": {n: {"from": 1, "to": 2, "count": 10**8} for n in "LPI"}}}, "/vary/grid", "100,000,000"),
        ({"vary": {"rows": [{"L": 1}, {"L": 1, "Q": 1}]}}, "/vary/rows/1/Q", "not a parameter"),
        ({"vary": {"rows": [{}]}}, "/vary", "no row"),
        ({"vary": {"csv": "L,P\n1,2\n3,lots\n"}}, "/vary/csv", "line 3, column 'P': 'lots'"),
        ({"vary": {"csv": "L,Q\n1,2\n"}}, "/vary/csv", "'Q' is not a parameter"),
        ({"vary": {"csv": "L,P\n"}}, "/vary/csv", "no row"),
        ({"vary": sample(distribution="uniform", min=2, max=1)}, "/vary/sample/parameters/L/max", "above its min"),
        ({"vary": sample(distribution="lognormal", mean=-2, sd=1)}, "/vary/sample/parameters/L/mean", "above zero"),
        ({"vary": sample(distribution="beta")}, "/vary/sample/parameters/L/distribution", "'uniform'"),
        ({"model": cantilever(t="0.1 rad"), "vary": {"grid": {"t": [0.2]}}}, "/vary/grid/t", "its unit"),
    ],
)
def test_a_fault_is_named_at_submission(changes, pointer, said):
    with pytest.raises(InvalidStudyError) as refusal:
        plan(**changes)
    [fault] = refusal.value.errors
    assert fault["pointer"] == pointer
    assert said in fault["detail"]


def test_faults_of_the_model_come_with_those_of_the_studys_shape():
    with pytest.raises(InvalidModelError) as refusal:
        plan(model=cantilever(I=-1), vary={"gird": {}})
    assert [fault["pointer"] for fault in refusal.value.errors] == ["/model/sections/s/Iz", "/vary/gird"]


def test_values_must_suit_where_their_parameter_is_used():
    with pytest.raises(InvalidModelError) as refusal:
        plan(vary={"grid": {"L": ["2 kN"]}})
    assert refusal.value.errors[0]["pointer"] == "/model/nodes/b/0"


def test_likely_slips_are_warnings():
    model = cantilever(idle=1)
    model["nodes"]["c"] = [0, 1]
    model["supports"]["c"] = "pinned"
    model["members"]["tie"] = {"kind": "truss", "nodes": ["b", "c"], "material": "steel", "section": "s"}
    outputs = {"stress": {"pointer": "/cases/main/members/*/stress", "reduce": "max"}}
    warnings = plan(model=model, vary={"grid": {"idle": [1, 2]}}, outputs=outputs).warnings
    assert [warning["code"] for warning in warnings] == ["partial_match", "no_effect"]


def test_a_study_with_nothing_to_check_its_outputs_against_says_so():
    [warning] = plan(model=cantilever() | {"supports": {"a": "pinned"}}).warnings
    assert warning["code"] == "outputs_unchecked"
