"""The model document. Its shape is checked here; the engine checks what it means."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, StrictBool, StrictInt, Tag

from kingpost_schemas.loads import Load
from kingpost_schemas.steps import StepsSwitch
from kingpost_schemas.values import Dof, Id, Number, Part, Reference

Vector = Annotated[list[Number], Field(min_length=1, max_length=3)]
NodePair = Annotated[list[Reference], Field(min_length=2, max_length=2)]


class Units(Part):
    """The units of bare numbers and of all results."""

    force: str
    length: str
    temperature: str = "degC"
    """Always a difference."""


class Material(Part):
    """An elastic material. Only what its members need is required."""

    E: Number | None = None
    G: Number | None = None
    nu: Number | None = None
    """Poisson's ratio, in place of `G`."""
    alpha: Number | None = None
    """Thermal expansion per degree."""
    unit_weight: Number | None = None
    """Force per volume."""


class Section(Part):
    """A cross-section, by its properties or by its shape. Only what its members need is required."""

    A: Number | None = None
    Iz: Number | None = None
    Iy: Number | None = None
    J: Number | None = None
    Asy: Number | None = None
    """Shear area along local y. Stating it switches on shear deformation."""
    Asz: Number | None = None
    """Shear area along local z. Stating it switches on shear deformation."""
    Sz: Number | None = None
    """Elastic section modulus: `Iz` over the distance to the furthest fibre. Gives bending stress."""
    Sy: Number | None = None
    """Elastic section modulus: `Iy` over the distance to the furthest fibre."""
    depth: Number | None = None
    """Along local y."""
    width: Number | None = None
    """Along local z."""
    shape: Literal["rectangle", "circle", "pipe", "box", "i"] | None = None
    diameter: Number | None = None
    """Of a circle, or the outside of a pipe."""
    thickness: Number | None = None
    """Of the wall of a pipe or box."""
    flange_thickness: Number | None = None
    web_thickness: Number | None = None
    shear: StrictBool = False
    """Derives the shear areas from the shape."""


class Releases(Part):
    """The local freedoms in which each end of a member carries nothing."""

    start: list[Dof] = Field(default_factory=list)
    end: list[Dof] = Field(default_factory=list)


class EndSprings(Part):
    """The stiffness of each end's connection, by local freedom."""

    start: dict[Dof, Number] = Field(default_factory=dict)
    end: dict[Dof, Number] = Field(default_factory=dict)


class Offsets(Part):
    """Rigid arms from the nodes, in global axes. The member runs between their tips."""

    start: Vector | None = None
    end: Vector | None = None


class Member(Part):
    """A frame member, truss bar or spring. Local x runs from its first node to its second."""

    nodes: NodePair
    kind: Literal["frame", "truss", "spring"] = "frame"
    material: Reference | None = None
    section: Reference | None = None
    k: Number | None = None
    """A spring's stiffness."""
    dof: Dof | None = None
    """The global freedom that a spring joins. Default: it acts along its line."""
    y_axis: Vector | None = None
    """In space, a direction whose part square to the member is local y."""
    roll: Number | None = None
    """In space, turns local y and z about local x. Degrees."""
    releases: Releases | None = None
    end_springs: EndSprings | None = None
    axially_rigid: StrictBool = False
    section_end: Reference | None = None
    """A taper: the same shape as `section`, with dimensions that vary linearly."""
    offsets: Offsets | None = None
    only: Literal["tension", "compression"] | None = None
    """Under the other, the member goes slack and carries nothing. For members that do not bend."""


class SupportAxes(Part):
    """The axes of an inclined support in space: x, and a direction whose part square to x is y."""

    x: Vector
    y: Vector


class Support(Part):
    """Fixed and elastic freedoms of a node, in the support's own axes."""

    fix: list[Dof] = Field(default_factory=list)
    springs: dict[Dof, Number] = Field(default_factory=dict)
    angle: Number | None = None
    """In a plane, turns the support's axes counterclockwise. Degrees."""
    axes: SupportAxes | None = None
    only: dict[Dof, Literal["positive", "negative"]] = Field(default_factory=dict)
    """The one sign that a reaction can have. A support that can only push up has {"uy": "positive"}."""


def _support_form(support: Any) -> str:
    return "<named>" if isinstance(support, str) else "<detailed>"


AnySupport = Annotated[
    Annotated[Literal["fixed", "pinned", "roller"], Tag("<named>")] | Annotated[Support, Tag("<detailed>")],
    Discriminator(_support_form),
]


class Term(Part):
    """One global freedom of an equation, with its factor."""

    node: Reference
    dof: Dof
    factor: Number


class Equation(Part):
    """The terms sum to zero."""

    kind: Literal["equation"]
    terms: list[Term] = Field(min_length=1)


class RigidLink(Part):
    """Two nodes move as one rigid body."""

    kind: Literal["rigid_link"]
    nodes: NodePair


class Diaphragm(Part):
    """Nodes at one level move as a body that is rigid in the plane square to up."""

    kind: Literal["diaphragm"]
    nodes: list[Reference] = Field(min_length=2)


Constraint = Annotated[Equation | RigidLink | Diaphragm, Field(discriminator="kind")]


class Analysis(Part):
    """The kind of analysis."""

    kind: Literal["linear", "p_delta", "buckling", "modal"] = "linear"
    modes: Annotated[StrictInt, Field(ge=1, le=100)] | None = None
    """How many to find: by default 1 for `buckling` and 3 for `modal`."""
    mass_cases: dict[Id, Number] = Field(default_factory=dict)
    """For `modal`: load cases whose downward loads are also mass, each with its factor."""
    cases: Annotated[list[Reference], Field(min_length=1)] | None = None
    """Solves only these load cases and combinations, as where uplift alone has no answer. Default: all."""
    allow_play: StrictBool = False
    """Accepts a mechanism that no load drives and that slack parts stop both ways, as in a cross-braced bay."""


class Axle(Part):
    """One load of a train."""

    at: Number
    """Its distance behind the front of the train."""
    load: Number


class InfluenceLine(Part):
    """How one result changes as a unit load moves along a path."""

    of: str
    """A pointer into a case, such as /reactions/B/fy, or /members/ID/Mz with `at`."""
    at: Number | None = None
    """The section's distance from the start of its member."""
    path: list[Reference] = Field(min_length=1)
    """Members, each joined to the next."""
    direction: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None
    """Of the moving load. Default: down."""
    stations: Annotated[StrictInt, Field(ge=2, le=1001)] = 11
    """On each member of the path."""
    train: list[Axle] = Field(default_factory=list, max_length=200)
    """Is driven along the path, both ways, to find its worst positions."""


class Output(Part):
    """What to report beyond displacements, reactions and end forces."""

    stations: Annotated[StrictInt, Field(ge=2, le=1001)] | None = None
    """Diagrams along each member, at this many equally spaced points and both sides of each jump."""
    extremes: StrictBool = False
    """The exact largest and smallest values along each member."""
    summary: StrictBool = False
    """The largest displacement, forces and stress anywhere in the structure, and where they are."""
    envelopes: dict[Id, Annotated[list[Reference], Field(min_length=1)]] = Field(default_factory=dict)
    """Named sets of cases and combinations, each reported as its largest and smallest values."""
    influence_lines: dict[Id, InfluenceLine] = Field(default_factory=dict)
    steps: StepsSwitch = None
    """Shows the work, for a model of hand-calculation size: `true`, or an object that asks for more."""


class Model(Part):
    """A structure, its loads and what to report. Ids are any non-empty text and keep their order."""

    schema_: str | None = Field(None, alias="$schema")
    """Lets an editor find the JSON Schema."""
    title: str | None = None
    units: Units | None = None
    """Without units, bare numbers are any consistent set and a quantity is an error."""
    up: Literal["y", "z"] = "y"
    parameters: dict[Id, Number] = Field(default_factory=dict)
    materials: dict[Id, Material] = Field(default_factory=dict)
    sections: dict[Id, Section] = Field(default_factory=dict)
    nodes: dict[Id, Vector] = Field(min_length=1)
    """Coordinates. Their number (1, 2 or 3) sets the model's dimension."""
    members: dict[Id, Member] = Field(default_factory=dict)
    supports: dict[Id, AnySupport] = Field(default_factory=dict)
    """By node."""
    constraints: list[Constraint] = Field(default_factory=list)
    masses: dict[Id, Number] = Field(default_factory=dict)
    """By node, for a modal analysis: in force · s² / length, or as a quantity such as "500 kg"."""
    gravity: Number | None = None
    """Turns weight into mass. Default: standard gravity, if the model has `units`."""
    load_cases: dict[Id, list[Load]] = Field(default_factory=dict)
    combinations: dict[Id, dict[Id, Number]] = Field(default_factory=dict)
    """A factor for each load case."""
    analysis: Analysis = Field(default_factory=Analysis)
    output: Output = Field(default_factory=Output)
