"""Members as an element family."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Floats, stack, transposed
from kingpost_engine.elements.family import ElementFamily, ResultArray
from kingpost_engine.elements.frame.forces import MemberForces, member_results
from kingpost_engine.elements.frame.ritz.bowing import Bowing
from kingpost_engine.elements.frame.ritz.geometric import MemberGeometricStiffness
from kingpost_engine.elements.frame.ritz.mass import MemberMass
from kingpost_engine.elements.frame.ritz.second_order import BowedForces, BowingStep
from kingpost_engine.elements.frame.stiffness import MemberLoading, MemberStiffness, member_loading, member_stiffness
from kingpost_engine.elements.groups import ElementGroup, RigidElements, sum_at_dofs
from kingpost_engine.findings import Findings
from kingpost_engine.model.load_tables import Dislocations, LineLoads, PointLoads, Strains
from kingpost_engine.model.members import Members
from kingpost_engine.model.structure import Masses, Structure
from kingpost_engine.validation.members import read_members
from kingpost_engine.validation.properties import materials_of, sections_of
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.errors import MOST_FAULTS, Fault, pointer_to


class MemberFamily(ElementFamily[Members, MemberForces]):
    """Frame members, truss bars and springs, in one group. `ElementFamily` describes each method."""

    key = "members"
    load_tables = (PointLoads, LineLoads, Strains, Dislocations)
    read = staticmethod(read_members)

    @staticmethod
    def self_weight(reader: ModelReader, structure: Structure) -> LineLoads:
        members, solid = structure.members, ~structure.members.is_spring
        materials_of(reader, "members").require("unit_weight", solid, "for self-weight")
        sections_of(reader, "members").require("A", solid, "for self-weight")
        up = members.axes[..., : structure.freedoms.dimension, structure.up]
        w = -(members.unit_weight[..., None] * up)[:, solid]
        extent, every = members.L[:, solid, None] * (0.0, 1.0), solid[solid]
        return LineLoads.without_source(stack([w, w]), np.flatnonzero(solid), extent, ~every, every)

    @classmethod
    def weight_for_mass(cls, reader: ModelReader, structure: Structure) -> Floats:
        members, solid = structure.members, ~structure.members.is_spring
        materials_of(reader, "members").require("unit_weight", solid, "for its mass (0 if it has none)")
        sections_of(reader, "members").require("A", solid & (members.unit_weight[0] > 0), "for its mass")
        return members.unit_weight[:, solid]

    @cached_property
    def basic(self) -> MemberStiffness:
        """Return the members' flexibility and stiffness in their basic forces."""
        return member_stiffness(self.structure)

    @cached_property
    def loading(self) -> MemberLoading:
        """Return the end forces and deformations that the members' own loads cause."""
        return member_loading(self.structure, self.basic)

    def stiffness(self) -> list[ElementGroup]:
        members, freedoms, basic = self.elements, self.structure.freedoms, self.basic
        m, d = len(members.ids), freedoms.count
        # A pure truss has one basic force a bar and no use for rotations, and is several times as quick without them.
        b = d if members.is_frame.any() else 1
        e = d if b > 1 or (members.has_offsets | ~members.has_line).any() else freedoms.dimension
        by_end = transposed(basic.H[..., :b].reshape(len(basic.H), m, 2, d, b)) @ members.T[..., :e]
        rigid = np.flatnonzero(members.is_rigid)
        group = ElementGroup(
            dofs=freedoms.of_nodes(members.nodes)[..., :e].reshape(m, 2 * e),
            B=by_end.swapaxes(2, 3).reshape(len(by_end), m, b, 2 * e),
            k=basic.k[..., :b, :b],
            v0=self.loading.v0[:, :, :b],
            resisted=basic.releases.carried[:, :b, :b],
            # A spring across a gap leaves a couple that the model does not show.
            is_external=~members.has_line,
            rigid=RigidElements(rigid, members.L[:, rigid], members.ids) if len(rigid) else None,
            name=self.key,
        )
        return [group]

    def equivalent_loads(self) -> Floats | None:
        structure, members = self.structure, self.elements
        if not (len(structure.loads.points.member) or len(structure.loads.lines.member)):
            return None
        V, m, _, C = self.loading.p0.shape
        on_members = transposed(members.T) @ self.loading.p0.reshape(V, m, 2, structure.freedoms.count, C)
        return -sum_at_dofs(structure.freedoms.of_nodes(members.nodes), on_members, structure.dof_count)

    def internal_mechanisms(self) -> list[Fault]:
        loose = np.flatnonzero(self.basic.releases.is_loose & self.elements.is_frame)[:MOST_FAULTS]
        advice = "release ux, uy, uz or rx at one end only, and at most two freedoms in a plane of bending"
        return [
            Fault(
                pointer=pointer_to("members", name, "releases"),
                detail=f"member '{name}' is released so that it moves freely between its nodes; {advice}",
            )
            for name in (self.elements.ids[i] for i in loose)
        ]

    def recover(self, u: Floats, q: Sequence[Floats]) -> MemberForces:
        return MemberForces(self.structure, self.groups, u, q, self.basic, self.loading)

    def results(self, forces: MemberForces) -> Iterable[ResultArray]:
        return member_results(forces)

    def mass(self, masses: Masses) -> MemberMass:
        return MemberMass(self.structure, self.basic, masses)

    def geometric_stiffness(self, forces: MemberForces, round_off: Floats) -> MemberGeometricStiffness:
        return MemberGeometricStiffness(Bowing(forces), round_off)

    def second_order_step(self, forces: MemberForces) -> BowingStep:
        return BowingStep(forces.bowing if isinstance(forces, BowedForces) else Bowing(forces), forces)

    def warn_of_buckling(self, forces: MemberForces, factor: float, warnings: Findings) -> None:
        """Warn of the truss bars past their Euler load, since a bar is taken to stay straight.

        Only a bar whose section states its I can be judged, and a tapered one is judged by its start.
        """
        members, compression, I = self.elements, -forces.axial[..., 0], self.elements.section["Iz"]
        if self.structure.freedoms.dimension == 3:
            I = np.fmin(I, members.section["Iy"])
        own_factor = np.pi**2 * members.moduli[..., 0] * I / members.L**2 / compression
        case = self.structure.loads.cases[0]

        def describe(variant: int, i: int) -> tuple[str, str]:
            return pointer_to("members", members.ids[i]), (
                f"truss member '{members.ids[i]}' buckles between its ends at {own_factor[variant, i]:.4g} times case "
                f"'{case}', which this analysis leaves out; make it a frame member with releases"
            )

        is_compressed = compression > 1e-9 * np.abs(forces.end_forces).max(axis=(1, 2), initial=0)
        warnings.add_where(~members.is_frame & is_compressed & (own_factor < factor), describe, "bar_buckles")
