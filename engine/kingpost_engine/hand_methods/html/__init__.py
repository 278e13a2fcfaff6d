"""The worked solution as HTML and MathML, from a model and its result alone. It has no script and loads nothing."""

from collections.abc import Mapping
from typing import Any

from kingpost_engine.hand_methods.html.flexibility import force_method, moment_area, virtual_work
from kingpost_engine.hand_methods.html.stiffness import stiffness_method
from kingpost_engine.markup import Html, page, steps_section, tag
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result

__all__ = ["worked_fragment", "worked_page"]


def worked_fragment(result: Result) -> Html:
    """Return a result's shown work as one `<section>`, with its own style and headings from `<h2>` down.

    It is empty if the result has no `steps`.
    """
    if not (steps := result.get("steps")):
        return Html()
    units = result["units"]
    note = f"Forces are in {units['force']}, lengths in {units['length']}" if units else "Units are the model's own"
    intro = tag("p", f"{note}, and rotations in radians. Numbers are shown to five significant figures.")
    methods = [*stiffness_method(steps), *virtual_work(steps), *force_method(steps), *moment_area(steps)]
    return steps_section(intro, *methods)


def worked_page(model: Model | Mapping[str, Any], result: Result) -> str:
    """Return a result's shown work as a whole HTML document, under the model's title."""
    title = model.title if isinstance(model, Model) else model.get("title")
    return page(title or "Worked solution", worked_fragment(result) or tag("p", "The model did not ask for steps."))
