"""The parameter values of each variant, from a description in plain numbers that is stored with the study."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri
from typing_extensions import TypedDict

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.studies.sampling import latin_hypercube, sobol


class Source(TypedDict):
    """One parameter. Its `numbers` are its values; start, step and count; the bounds; or mean and deviation."""

    name: str
    is_angle: bool
    kind: Literal["listed", "values", "steps", "uniform", "normal", "lognormal"]
    numbers: list[float]


class Variation(TypedDict):
    """Listed values are not in here: each chunk carries its own."""

    method: Literal["listed", "grid", "latin_hypercube", "sobol"]
    count: int
    seed: int
    sources: list[Source]


class Variants(NamedTuple):
    sources: list[Source]
    values: Floats  # (parameters, V), in the model's units, and degrees for angles

    def part(self, rows: Ints) -> "Variants":
        return Variants(self.sources, self.values[:, rows])

    def as_parameters(self) -> dict[str, Value]:
        return {
            source["name"]: Value(np.radians(values), angle=1) if source["is_angle"] else Value(values, None)
            for source, values in zip(self.sources, self.values, strict=True)
        }

    def as_written(self, variant: int) -> dict[str, float | str]:
        return {
            source["name"]: f"{value!r} deg" if source["is_angle"] else value
            for source, value in zip(self.sources, self.values[:, variant].tolist(), strict=True)
        }


def size_of(source: Source) -> int:
    return int(source["numbers"][2]) if source["kind"] == "steps" else len(source["numbers"])


def generate(variation: Variation, start: int, stop: int) -> Variants:
    sources, variants = variation["sources"], np.arange(start, stop)
    if variation["method"] == "grid":
        rows, stride = [], variation["count"]
        for source in sources:
            stride //= size_of(source)
            rows.append(_on_axis(source, variants // stride % size_of(source)))
        return Variants(sources, np.array(rows))
    if variation["method"] == "sobol":
        points = sobol(variants, len(sources), variation["seed"])
    else:
        points = latin_hypercube(variants, variation["count"], len(sources), variation["seed"])
    return Variants(sources, np.array([_quantile(source, p) for source, p in zip(sources, points, strict=True)]))


def _on_axis(source: Source, position: Ints) -> Floats:
    if source["kind"] == "values":
        return np.array(source["numbers"])[position]
    first, step, count = source["numbers"]
    size = max(abs(first), abs(first + step * (count - 1)), 1e-100)
    # Rounding makes the third of the steps of 0.1 read 0.3.
    return np.round(first + step * position, 14 - int(np.ceil(np.log10(size))))


def _quantile(source: Source, p: Floats) -> Floats:
    a, b = source["numbers"]
    if source["kind"] == "uniform":
        return a + (b - a) * p
    if source["kind"] == "normal":
        return a + b * ndtri(p)
    variance_of_log = np.log1p((b / a) ** 2)
    values: Floats = a * np.exp(np.sqrt(variance_of_log) * ndtri(p) - variance_of_log / 2)
    return values
