"""The parameter values of each variant, from a description in plain numbers that is stored with the study."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri
from typing_extensions import TypedDict

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.studies.sampling import latin_hypercube, sobol

VariationKind = Literal["listed", "values", "steps", "uniform", "normal", "lognormal"]


class Parameter(TypedDict):
    """How one parameter varies. What `numbers` holds, in the model's units or in degrees, depends on `kind`.

    listed: nothing.
    values: the values themselves.
    steps: the first value, the step and the count.
    uniform: the lower and upper bounds.
    normal, lognormal: the mean and the standard deviation.
    """

    name: str
    is_angle: bool
    kind: VariationKind
    numbers: list[float]


class Variation(TypedDict):
    """How all of a study's parameters vary. Values that came as rows are not in here: each chunk carries its own."""

    method: Literal["listed", "grid", "latin_hypercube", "sobol"]
    count: int
    seed: int
    sources: list[Parameter]


class Variants(NamedTuple):
    """The parameter values of V variants."""

    sources: list[Parameter]
    values: Floats  # (parameters, V), in the model's units, and degrees for angles

    def as_parameters(self) -> dict[str, Value]:
        """Return each parameter's (V,) values, to stand in for the model's own in a batch."""
        return {
            source["name"]: Value(np.radians(values), angle=1) if source["is_angle"] else Value(values, None)
            for source, values in zip(self.sources, self.values, strict=True)
        }

    def as_written(self, variant: int) -> dict[str, float | str]:
        """Return one variant's parameters as a model document would have them."""
        return {
            source["name"]: f"{value!r} deg" if source["is_angle"] else value
            for source, value in zip(self.sources, self.values[:, variant].tolist(), strict=True)
        }


def axis_length(source: Parameter) -> int:
    """Return how many values a parameter of a grid takes."""
    return int(source["numbers"][2]) if source["kind"] == "steps" else len(source["numbers"])


def generate_variants(variation: Variation, start: int, stop: int) -> Variants:
    """Compute the values of variants `start` up to `stop` of a grid or a sample."""
    sources, variants = variation["sources"], np.arange(start, stop)
    if variation["method"] == "grid":
        rows, stride = [], variation["count"]
        for source in sources:
            stride //= axis_length(source)
            rows.append(_grid_values(source, variants // stride % axis_length(source)))
        return Variants(sources, np.array(rows))
    if variation["method"] == "sobol":
        points = sobol(variants, len(sources), variation["seed"])
    else:
        points = latin_hypercube(variants, variation["count"], len(sources), variation["seed"])
    return Variants(sources, np.array([_quantile(source, p) for source, p in zip(sources, points, strict=True)]))


def _grid_values(source: Parameter, position: Ints) -> Floats:
    """Return a grid parameter's values at (V,) positions along its axis."""
    if source["kind"] == "values":
        return np.array(source["numbers"])[position]
    first, step, count = source["numbers"]
    size = max(abs(first), abs(first + step * (count - 1)), 1e-100)
    # Rounded, so that three steps of 0.1 give 0.3 and not 0.30000000000000004.
    return np.round(first + step * position, 14 - int(np.ceil(np.log10(size))))


def _quantile(source: Parameter, p: Floats) -> Floats:
    """Return a random parameter's values at (V,) cumulative probabilities."""
    a, b = source["numbers"]
    if source["kind"] == "uniform":
        return a + (b - a) * p
    if source["kind"] == "normal":
        return a + b * ndtri(p)
    variance_of_log = np.log1p((b / a) ** 2)
    values: Floats = a * np.exp(np.sqrt(variance_of_log) * ndtri(p) - variance_of_log / 2)
    return values
