import pytest

from kingpost_engine import solve
from tests.cases.checking import CASES, assert_answer, look_up
from tests.cases.verification_page import PAGE, page
from tests.engine.comparing import outcome_of


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    assert_answer(CASES[name], outcome_of(CASES[name]["model"]))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "printed" in case])
def test_printed_figures(name):
    case = CASES[name]
    result = solve(case["model"])
    for pointer, printed in case["printed"].items():
        assert look_up(result, pointer) == pytest.approx(printed, rel=case["printed_within"]), pointer


def test_the_verification_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m tests.cases.verification_page"
