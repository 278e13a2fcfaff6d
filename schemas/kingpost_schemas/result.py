"""The result document: plain dictionaries, typed here for editors and for OpenAPI."""

from typing import Generic, Literal, NotRequired, TypeVar

from typing_extensions import TypedDict

from kingpost_schemas.steps import Steps

Value = TypeVar("Value")
Extreme = TypeVar("Extreme")


class Displacements(TypedDict, Generic[Value], total=False):
    """Translations, and rotations in radians. A rotation that nothing resists is left out."""

    ux: Value
    uy: Value
    uz: Value
    rx: Value
    ry: Value
    rz: Value


class Forces(TypedDict, Generic[Value], total=False):
    """Forces and moments: the components that the model's dimension has."""

    fx: Value
    fy: Value
    fz: Value
    mx: Value
    my: Value
    mz: Value


class Reaction(Forces[Value], total=False):
    """What a support exerts on the structure, in global axes; `local` is in an inclined support's own."""

    local: Forces[Value]


class EndRotations(TypedDict, Generic[Value]):
    """A member's own rotations at its ends, in local axes."""

    start: Displacements[Value]
    end: Displacements[Value]


class AlongMember(TypedDict, Generic[Value], total=False):
    """Section forces, deflections (local axes), and the largest and smallest normal stress over the section.

    A diagram also has `x`: equally spaced distances from the start, plus both sides of each jump.
    """

    x: list[float]
    N: Value
    Vy: Value
    Vz: Value
    T: Value
    My: Value
    Mz: Value
    ux: Value
    uy: Value
    uz: Value
    stress_max: Value
    stress_min: Value


class Peak(TypedDict):
    """A value and its distance from the member's start."""

    value: float
    x: float


class Range(TypedDict, Generic[Value]):
    """The largest and the smallest."""

    max: Value
    min: Value


class MemberResult(TypedDict, Generic[Value, Extreme], total=False):
    """Bars and springs have `axial` (tension positive); frame members have the forces on their ends, local axes."""

    axial: Value
    stress: Value
    start: Forces[Value]
    end: Forces[Value]
    rotations: EndRotations[Value]
    diagram: AlongMember[list[Value]]
    extremes: AlongMember[Range[Extreme]]


class Equilibrium(TypedDict):
    """The out-of-balance of loads and reactions, relative to their size."""

    residual: float


class Largest(TypedDict):
    """The largest magnitude, at a `node` or at `x` along a `member`. The quantity there is `sign` times `value`."""

    value: float
    sign: int
    quantity: str
    node: NotRequired[str]
    member: NotRequired[str]
    x: NotRequired[float]


class Summary(TypedDict, total=False):
    """The largest values anywhere in the structure. `stress` is given only if every member's is known."""

    displacement: Largest
    axial: Largest
    shear: Largest
    moment: Largest
    torque: Largest
    stress: Largest


class Amplification(TypedDict, total=False):
    """The largest second-order value anywhere over the largest first-order one, for each that is not zero."""

    ux: float
    uy: float
    uz: float
    moment: float


class SecondOrder(TypedDict):
    """How a P-Delta analysis of one case went."""

    iterations: int
    amplification: Amplification


class ModeShape(TypedDict):
    """Scaled so that the largest translation anywhere is 1; in a mode of pure twist, the largest rotation."""

    displacements: dict[str, Displacements[float]]
    members: NotRequired[dict[str, AlongMember[list[float]]]]
    """With `output.stations`: the deflections along each member, in its own axes."""


class EffectiveLength(TypedDict):
    """Of the pin-ended column that buckles under the member's largest compression at the first factor."""

    length: float
    factor: float


class EffectiveLengths(TypedDict):
    """For bending about each local axis."""

    about_z: EffectiveLength
    about_y: NotRequired[EffectiveLength]


class Buckling(TypedDict):
    """`factors` are ascending multiples of the case's loads. Where there are none, `note` says why."""

    factors: list[float]
    shapes: list[ModeShape]
    effective_lengths: dict[str, EffectiveLengths]
    note: NotRequired[str]


class Modal(TypedDict):
    """Natural modes, lowest first. `participation` is each one's effective mass as a fraction of `mass`."""

    frequencies: list[float]
    """In hertz."""
    periods: list[float]
    mass: float
    participation: Displacements[list[float]]
    shapes: list[ModeShape]


class TrainPosition(Peak):
    """`x` is where the front of the train is along the path."""

    heading: Literal["forward", "backward"]


class InfluenceLineResult(TypedDict):
    """The value for a unit load at each distance `x` along the path, with both sides of each jump."""

    x: list[float]
    value: list[float]
    max: Peak
    min: Peak
    train: NotRequired[Range[TrainPosition]]


class Slack(TypedDict):
    """The one-way members that carry nothing, and the freedoms in which supports have let go."""

    members: list[str]
    supports: dict[str, list[str]]


class CaseResult(TypedDict):
    """One load case or combination."""

    displacements: dict[str, Displacements[float]]
    reactions: dict[str, Reaction[float]]
    members: dict[str, MemberResult[float, Peak]]
    equilibrium: Equilibrium
    constraint_forces: NotRequired[dict[str, Forces[float]]]
    summary: NotRequired[Summary]
    slack: NotRequired[Slack]
    second_order: NotRequired[SecondOrder]
    buckling: NotRequired[Buckling]


class Governing(TypedDict):
    """An envelope's value and the case that gives it."""

    value: float
    case: str


class GoverningPeak(Peak):
    """An envelope's peak along a member and the case that gives it."""

    case: str


class Envelope(TypedDict):
    """The largest and smallest of each value over a set of cases."""

    displacements: dict[str, Displacements[Range[Governing]]]
    reactions: dict[str, Reaction[Range[Governing]]]
    members: dict[str, MemberResult[Range[Governing], GoverningPeak]]


class ResultUnits(TypedDict):
    """The model's units, which all results are in."""

    force: str
    length: str
    temperature: str


class ResultWarning(TypedDict):
    """Something to look at before trusting the numbers. `pointer` is into the model."""

    code: str
    detail: str
    pointer: str


class Result(TypedDict):
    """A solved model. Load cases and combinations share one namespace."""

    units: ResultUnits | None
    cases: dict[str, CaseResult]
    envelopes: NotRequired[dict[str, Envelope]]
    modal: NotRequired[Modal]
    influence_lines: NotRequired[dict[str, InfluenceLineResult]]
    steps: NotRequired[Steps]
    weight: NotRequired[float]
    """Of all members, if each has an area and a unit weight."""
    warnings: list[ResultWarning]
