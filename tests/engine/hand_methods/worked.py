"""The verification cases, with work to show."""

from kingpost_engine import solve
from tests.cases.checking import CASES


def asking(model, **request):
    model = CASES[model]["model"] if isinstance(model, str) else model
    return model | {"output": {"steps": request}}


def steps_of(model, **request):
    return solve(asking(model, **request))["steps"]
