"""The interface of an element family: all that the solver and the analyses know of any element."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, cast

import numpy as np
from typing_extensions import TypeVar

from kingpost_engine.arrays import Bools, Floats, join
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.elements.matrices import ElementMatrix, GeometricStiffness
from kingpost_engine.findings import Findings
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.load_tables import LoadTable
from kingpost_engine.model.structure import Masses, Nodes, Structure
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.errors import Fault


@dataclass(frozen=True)
class ElementForces:
    """The solved state of one family's elements."""

    structure: Structure
    groups: Sequence[ElementGroup]
    u: Floats  # (V, n·d, C), of the whole structure
    q: Sequence[Floats]  # (V, m, b, C), the basic forces of each group

    @cached_property
    def scaled_end_forces(self) -> Floats:
        """Return all end forces (V, any, C), with moments divided by the typical length so that sizes compare."""
        scales, C = self.structure.dof_scales, self.u.shape[-1]
        ends = [g.end_forces(q) / scales[:, g.dofs, None] for g, q in zip(self.groups, self.q, strict=True)]
        return join([forces.reshape(len(forces), -1, C) for forces in ends])


class ResultArray(NamedTuple):
    """One result of a family's elements. It is reported at /cases/CASE/FAMILY/ID/ followed by its `keys`."""

    keys: tuple[str, ...]
    values: Floats  # (V, elements, C), or (V, elements, components, C)
    rows: Bools | None = None  # (m,), the elements that have it, if not all do
    components: tuple[str, ...] = ()


Data = TypeVar("Data", bound=Elements)
Forces = TypeVar("Forces", bound=ElementForces, default=ElementForces)


class SecondOrderStep(Generic[Forces]):
    """A family's part in one iteration of a P-Delta analysis: the geometric stiffness under the last forces."""

    loads: Floats | float = 0.0
    """The nodal loads (V, n·d, 1) that axial forces add by acting on the elements' deflection between their nodes."""

    largest_deflection = 0.0
    """The largest deflection between nodes, by which convergence is judged where the nodes hardly move."""

    def __init__(self, groups: Sequence[ElementGroup]) -> None:
        self.groups = groups

    def recover(self, elastic: Forces, q: Sequence[Floats]) -> Forces:
        """Return the family's second-order forces, from its elastic ones and the basic forces of this step's groups."""
        return elastic


class ElementFamily(ABC, Generic[Data, Forces]):
    """One kind of element. An instance is the mechanics of all such `elements` in one structure, under its loads.

    A family writes the abstract methods. The others have defaults that suit an element with no loads of its own and
    no motion between its nodes. docs/development/extending.md has an example.
    """

    key: ClassVar[str]
    """The family's key in a model and in a result."""

    load_tables: ClassVar[tuple[type[LoadTable], ...]] = ()
    """The tables of loads that the family applies, through `equivalent_loads` and the `v0` of its groups."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.elements = cast(Data, structure.elements[self.key])
        self.groups = self.stiffness()

    @staticmethod
    @abstractmethod
    def read(reader: ModelReader, nodes: Nodes) -> Data | None:
        """Check the family's part of the model and return it as arrays, or None if the model has no such elements."""

    @staticmethod
    @abstractmethod
    def self_weight(reader: ModelReader, structure: Structure) -> LoadTable:
        """Return the weight as a table made by `without_source`, and note a fault for each element that lacks one."""

    @classmethod
    def weight_for_mass(cls, reader: ModelReader, structure: Structure) -> Floats:
        """Note a fault for each element whose weight a modal analysis lacks, and return the weights (V, ...)."""
        return cls.self_weight(reader, structure).values

    @abstractmethod
    def stiffness(self) -> list[ElementGroup]:
        """Return the elements, in a group for each size of matrix."""

    def equivalent_loads(self) -> Floats | None:
        """Return the nodal loads (V, n·d, C) that stand for the loads on the elements, or None if there are none."""
        return None

    def internal_mechanisms(self) -> list[Fault]:
        """List the elements that can move while their nodes stand still, which no stiffness matrix shows."""
        return []

    def recover(self, u: Floats, q: Sequence[Floats]) -> Forces:
        """Return the elements' state, from the displacements (V, n·d, C) and the basic forces of each group."""
        return cast(Forces, ElementForces(self.structure, self.groups, u, q))

    @abstractmethod
    def results(self, forces: Forces) -> Iterable[ResultArray]:
        """Return what to report of each element, in each case and envelope."""

    @abstractmethod
    def mass(self, masses: Masses) -> ElementMatrix:
        """Return the mass matrix: that of the elements' weight, divided by `masses.gravity`."""

    @abstractmethod
    def geometric_stiffness(self, forces: Forces, round_off: Floats) -> GeometricStiffness:
        """Return the geometric stiffness under the forces of one case. A force up to `round_off` (V,) is zero."""

    def second_order_step(self, forces: Forces) -> SecondOrderStep[Forces]:
        """Prepare an iteration of a P-Delta analysis, from the forces of the iteration before."""
        return SecondOrderStep(self.geometric_stiffness(forces, np.zeros(1)).groups)

    def warn_of_buckling(self, forces: Forces, factor: float, warnings: Findings) -> None:
        """Warn of elements that buckle below this multiple of one case, in a way that the analysis leaves out."""
