"""Shown work: what `output.steps` asks for, and what stands under `/steps` in the result."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, Field
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from kingpost_schemas.values import Dof, Id, Number, Part, Reference

Sign = Literal[1, -1]
Force = Literal["axial", "fx", "fy", "fz", "mx", "my", "mz"]
Vector = list[float]
Matrix = list[list[float]]
Label = list[str]
"""A node or a member end, and a freedom."""


def _switch(value: Any) -> Any:
    if isinstance(value, bool):
        return {} if value else None
    if value is None or isinstance(value, dict | Part):
        return value
    raise PydanticCustomError("switch", "should be true, false or an object")


class Freedom(Part):
    """A global freedom of a node."""

    node: Reference
    dof: Dof
    sign: Sign | None = None
    """−1 makes the opposite way positive. Default: 1, or in `independent` the sign it has in `freedoms`."""


class Place(Part):
    """A node, or the point `at` a distance from the start of a member."""

    node: Reference | None = None
    member: Reference | None = None
    at: Number | None = None


class Displacement(Place):
    """A displacement or rotation to find by virtual work. At a member's end it is the member's own."""

    dof: Dof | None = None
    """Global. Leave it out, with `relative_to`, for how far two nodes move apart."""
    relative_to: Reference | None = None
    """Another node, whose displacement is subtracted."""
    sign: Sign = 1
    """−1 turns the unit load around."""


class Redundant(Part):
    """The reaction at a `node` (in its support's axes), a member's axial force, or a force on one `end` of it."""

    node: Reference | None = None
    member: Reference | None = None
    end: Literal["start", "end"] | None = None
    force: Force = "axial"
    sign: Sign = 1
    """−1 makes the opposite way positive."""


class ForceMethod(Part):
    """A request for the force method, with any redundants that it must use."""

    redundants: list[Redundant] = Field(default_factory=list, max_length=60)
    """If the structure needs more redundants, they are chosen automatically and numbered after these."""


class MomentArea(Part):
    """Two points of a straight beam. Its axes are the local axes of the member at the tangent."""

    tangent_at: Place
    point: Place
    direction: Literal["y", "z"] = "y"
    """In space, the local axis along which the deflection is measured."""


class StepsRequest(Part):
    """The work to show. The stiffness method is always shown."""

    freedoms: list[Freedom] = Field(default_factory=list, max_length=120)
    """Numbered from 1 in this order. The others follow in node order, the free before the supported."""
    independent: list[Freedom] = Field(default_factory=list, max_length=120)
    """The freedoms that stay independent under constraints. Any more that are needed follow these."""
    virtual_work: dict[Id, Displacement] = Field(default_factory=dict, max_length=20)
    force_method: Annotated[
        ForceMethod | None, BeforeValidator(_switch, json_schema_input_type=bool | ForceMethod | None)
    ] = None
    moment_area: dict[Id, MomentArea] = Field(default_factory=dict, max_length=20)


StepsSwitch = Annotated[
    StepsRequest | None, BeforeValidator(_switch, json_schema_input_type=bool | StepsRequest | None)
]


class Indeterminacy(TypedDict):
    """`static` is `unknown_forces` less `equations`; `kinematic` counts the independent freedoms."""

    static: int
    kinematic: int
    unknown_forces: int
    equations: int


class NumberedFreedom(TypedDict):
    """A freedom with its code number, which is its row of `K_all`, counted from 1."""

    number: int
    node: str
    dof: str
    sign: int
    free: bool


class MemberMatrices(TypedDict):
    """`k_global` = Tᵀ·`k_local`·T, over `dofs`. A code number is null for a rotation that nothing resists."""

    L: NotRequired[float]
    cosines: NotRequired[Vector]
    dofs: list[Label]
    code_numbers: list[int | None]
    local_dofs: list[Label]
    k_local: Matrix
    T: Matrix
    k_global: Matrix


class MemberRecovery(TypedDict):
    """`end_forces` = `from_displacements` + `fixed_end_local`, plus `from_rigidity` in an axially rigid member."""

    fixed_end_local: Vector
    fixed_end_global: Vector
    u_global: Vector
    u_local: Vector
    from_displacements: Vector
    from_rigidity: NotRequired[Vector]
    end_forces: Vector


class ConstrainedSystem(TypedDict):
    """u = `Gamma`·ū + u₀ for the independent `dofs`, and `K` = Γᵀ·K·Γ."""

    dofs: list[Label]
    signs: list[int]
    Gamma: Matrix
    K: Matrix


class ConstrainedCase(TypedDict):
    """`F` = Γᵀ·(F − K·`u0`), and `u` solves the constrained system."""

    u0: Vector
    F: Vector
    u: Vector


class StiffnessCase(TypedDict):
    """Over the free freedoms, `F` = `nodal_loads` − `fixed_end_forces` + `settlement_forces`.

    The first two are given for all freedoms, `u_supported` and `reactions` for the supported ones.
    """

    nodal_loads: Vector
    fixed_end_forces: Vector
    settlement_forces: Vector
    F: Vector
    u: Vector
    u_supported: Vector
    reactions: Vector
    constrained: NotRequired[ConstrainedCase]
    members: dict[str, MemberRecovery]


class Causes(TypedDict, total=False):
    """A displacement split by what causes it."""

    flexure: float
    axial: float
    shear: float
    torsion: float
    heat: float
    misfit: float
    springs: float
    support_movement: float
    hinges: float
    total: float


class BarWork(TypedDict):
    """A row of the truss table: the bar's force under the unit load and the real loads, and its L/EA."""

    n: float
    N: float
    L_over_EA: float
    product: float


class VirtualWorkCase(TypedDict):
    """The members' and supports' parts sum to `total`, as do the causes."""

    total: float
    causes: Causes
    members: dict[str, Causes]
    supports: dict[str, Causes]
    bars: dict[str, BarWork]


class VirtualWork(TypedDict):
    """One displacement. `end_forces` (over each member's `local_dofs`) and `reactions` are the unit load's."""

    description: str
    is_rotation: bool
    end_forces: dict[str, Vector]
    reactions: dict[str, dict[str, float]]
    cases: dict[str, VirtualWorkCase]


class NamedRedundant(TypedDict):
    """A redundant, and whether it was `chosen` rather than asked for."""

    node: NotRequired[str]
    member: NotRequired[str]
    end: NotRequired[str]
    force: str
    sign: int
    is_moment: bool
    chosen: bool
    description: str


class ForceMethodCase(TypedDict):
    """`primary_displacements` + (f + the springs' flexibility)·`X` = `prescribed`."""

    primary_displacements: Vector
    causes: dict[str, Vector]
    prescribed: Vector
    X: Vector
    primary_end_forces: dict[str, Vector]
    end_forces: dict[str, Vector]


class ForceMethodWork(TypedDict):
    """`flexibility` is the primary structure's. `spring_flexibility` is 1/k where a redundant is a support spring's.

    `rigid_states` counts the sets of redundants that strain nothing; they are the limit of equal, unbounded EA.
    """

    redundants: list[NamedRedundant]
    flexibility: Matrix
    spring_flexibility: Vector
    rigid_states: int
    unit_end_forces: dict[str, Matrix]
    cases: dict[str, ForceMethodCase]


class Segment(TypedDict):
    """The M/EI diagram of one member: its `area`, and its `moment` about the point, at `arm` from it."""

    area: float
    arm: float | None
    moment: float


class MomentAreaCase(TypedDict):
    """The slope at the point less that at the tangent, and how far the point lies above the tangent."""

    change_of_slope: float
    deviation: float
    slope_causes: Causes
    deviation_causes: Causes
    segments: dict[str, Segment]


class MomentAreaWork(TypedDict):
    """`distance` runs from the tangent to the point, and is negative against the beam's x."""

    description: str
    distance: float
    cases: dict[str, MomentAreaCase]


class Steps(TypedDict):
    """`K` is over the free `dofs`, `K_all` over all `freedoms`; `K_fs` and `K_ss` are its other partitions."""

    indeterminacy: Indeterminacy
    freedoms: list[NumberedFreedom]
    dofs: list[Label]
    K: Matrix
    K_fs: Matrix
    K_ss: Matrix
    K_all: Matrix
    members: dict[str, MemberMatrices]
    constrained: NotRequired[ConstrainedSystem]
    cases: dict[str, StiffnessCase]
    virtual_work: NotRequired[dict[str, VirtualWork]]
    force_method: NotRequired[ForceMethodWork]
    moment_area: NotRequired[dict[str, MomentAreaWork]]
