"""SAF's sheets, columns and units, for the reader and the writer alike."""

import math
from typing import NamedTuple

from kingpost_engine.notation import dimensions
from kingpost_schemas.values import DOFS

MODEL = "Model"
MATERIALS = "StructuralMaterial"
SECTIONS = "StructuralCrossSection"
NODES = "StructuralPointConnection"
MEMBERS = "StructuralCurveMember"
SUPPORTS = "StructuralPointSupport"
HINGES = "RelConnectsStructuralMember"
LINKS = "RelConnectsRigidLink"
GROUPS = "StructuralLoadGroup"
CASES = "StructuralLoadCase"
COMBINATIONS = "StructuralLoadCombination"
FORCES = "StructuralPointAction"
MOMENTS = "StructuralPointMoment"
LINE_LOADS = "StructuralCurveAction"
THERMAL_LOADS = "StructuralCurveActionThermal"
SETTLEMENTS = "StructuralPointSupportDef"

COORDINATES = ("Coordinate X", "Coordinate Y", "Coordinate Z")
FREEDOMS = dict(zip(DOFS, ("ux", "uy", "uz", "fix", "fiy", "fiz"), strict=True))
STIFFNESSES = {dof: f"Stiffness {axis}" for dof, axis in zip(DOFS, ("X", "Y", "Z", "Fix", "Fiy", "Fiz"), strict=True)}
SETTLEMENT_DIRECTIONS = dict(zip(DOFS, ("X", "Y", "Z", "Rx", "Ry", "Rz"), strict=True))
ECCENTRICITIES = [[f"Analysis {axis} Eccentricity of {end} Node" for axis in "YZ"] for end in ("Beg", "End")]
FACES = ("TempL", "TempR", "TempT", "TempB")
ONE_WAY = {"positive": "compression only", "negative": "tension only"}
"""By the sign that the reaction may take."""


class Unit(NamedTuple):
    """A unit as SAF labels it, and its size."""

    label: str
    size: float = 1
    """In kN, m and radians if metric; in kip, ft and radians if imperial."""


class Measure(NamedTuple):
    """A kind of quantity, and the unit that SAF gives it in each system."""

    dimension: dimensions.UnitKind
    metric: Unit
    imperial: Unit


_STANDARD_GRAVITY = 9.80665
LENGTH = Measure(dimensions.LENGTH, Unit("m"), Unit("ft"))
SMALL_LENGTH = Measure(dimensions.LENGTH, Unit("mm", 1e-3), Unit("in", 1 / 12))
AREA = Measure(dimensions.AREA, Unit("m2"), Unit("ft2"))
INERTIA = Measure(dimensions.INERTIA, Unit("m4"), Unit("ft4"))
FORCE = Measure(dimensions.FORCE, Unit("kN"), Unit("kip"))
MOMENT = Measure(dimensions.MOMENT, Unit("kNm"), Unit("kipft"))
LINE_FORCE = Measure(dimensions.FORCE_PER_LENGTH, Unit("kN/m"), Unit("kip/ft"))
MODULUS = Measure(dimensions.STRESS, Unit("MPa", 1e3), Unit("ksi", 144))
WEIGHT_BY_MASS = Measure(dimensions.FORCE_PER_VOLUME, Unit("kg/m3", _STANDARD_GRAVITY / 1e3), Unit("lb/ft3", 1e-3))
TEMPERATURE = Measure(dimensions.TEMPERATURE, Unit("°C"), Unit("°F"))
EXPANSION = Measure(dimensions.PER_TEMPERATURE, Unit("1/K"), Unit("1/°F"))
ROTATION = Measure(dimensions.RADIANS, Unit("mrad", 1e-3), Unit("deg", math.pi / 180))
DEGREES = Measure(dimensions.DEGREES, Unit("deg"), Unit("deg"))
_SPRING = Measure(dimensions.FORCE_PER_LENGTH, Unit("MN/m", 1e3), Unit("kip/ft"))
_ROTATIONAL_SPRING = Measure(dimensions.MOMENT, Unit("MNm/rad", 1e3), Unit("kipft/deg", 180 / math.pi))
SPRINGS = {dof: _SPRING if dof.startswith("u") else _ROTATIONAL_SPRING for dof in DOFS}

MATERIAL_COLUMNS = {
    "unit_weight": ("Unit mass", WEIGHT_BY_MASS),
    "E": ("E modulus", MODULUS),
    "G": ("G modulus", MODULUS),
    "alpha": ("Thermal expansion", EXPANSION),
}
"""By the key of a Kingpost material. Poisson's ratio has no unit, and is not among them."""
POISSON = "Poisson Coefficient"
SETTLEMENT_COLUMNS = {"u": ("Translation value", SMALL_LENGTH), "r": ("Rotation value", ROTATION)}
"""By the first letter of the freedom."""

SHAPES = {
    "Rectangle": ("rectangle", ("depth", "width")),
    "Circle": ("circle", ("diameter",)),
    "Pipe": ("pipe", ("diameter", "thickness")),
    "Tube": ("box", ("depth", "width", "thickness", "outer_radius", "inner_radius")),
    "I Section": ("i", ("depth", "width", "width", "flange_thickness", "flange_thickness", "web_thickness")),
    "I rolled": ("i", ("depth", "width", "flange_thickness", "web_thickness", "root_radius")),
}
"""Kingpost's name for each of SAF's shapes, and its Parameters in order. A shape is written as the first that fits."""

UNITS = {
    "Metric": {"force": "kN", "length": "m", "temperature": "degC"},
    "Imperial": {"force": "kip", "length": "ft", "temperature": "degF"},
}

_JOINT = (*FREEDOMS.values(), *STIFFNESSES.values())
_POSITION = ("Origin", "Coordinate definition")
_POINT = (
    *("Direction", "Force action", "Reference node", "Reference member", "Value", "Vector (X;Y;Z)", "Load case"),
    *("Coordinate system", *_POSITION, "Position x", "Repeat (n)", "Delta x"),
)
_EXTENT = ("Force action", "Member", "Member Rib", "Load case", *_POSITION, "Start point", "End point")
COMMON_COLUMNS = ("Name", "Type", "Description", "Id", "Parent ID", "Layer", "Color")
COLUMNS: dict[str, tuple[str, ...]] = {
    MATERIALS: ("Subtype", "Quality", *(name for name, _ in MATERIAL_COLUMNS.values()), POISSON, "Design properties"),
    SECTIONS: (
        *("Material", "Cross-section type", "Shape", "Parameters", "Profile", "Form code"),
        *("Description ID of the profile", "A", "Iy", "Iz", "It", "Iw", "Wply", "Wplz"),
    ),
    NODES: COORDINATES,
    MEMBERS: (
        *("Cross section", "Arbitrary definition", "Nodes", "Segments", "Begin node", "End node", "Internal nodes"),
        *("Length", "Geometrical shape", "LCS", "LCS Rotation", *COORDINATES, "System line", "Behaviour in analysis"),
        *(name for end in ECCENTRICITIES for name in end),
        *(name.replace("Analysis", "Structural") for end in ECCENTRICITIES for name in end),
        *("Eccentricity ey", "Eccentricity ez"),
    ),
    SUPPORTS: ("Boundary condition", "Node", "Member", "Coordinate system", *_POSITION, "Position x", *_JOINT),
    HINGES: ("Member", "Position", *_JOINT),
    LINKS: ("Nodes", "Hinge position", *_JOINT),
    CASES: ("Action type", "Load group", "Load type", "Duration"),
    COMBINATIONS: ("Category", "National standard"),
    FORCES: _POINT,
    MOMENTS: _POINT,
    LINE_LOADS: (
        *("Distribution", "Direction", "Value 1", "Value 2", "Vector 1(X;Y;Z)", "Vector 2(X;Y;Z)", *_EXTENT),
        *("Coordinate system", "Location", "Extent", "Eccentricity ey", "Eccentricity ez"),
    ),
    THERMAL_LOADS: ("Variation", "deltaT", *FACES, *_EXTENT),
    SETTLEMENTS: ("Point support", "Direction", "Translation value", "Rotation value", "Load case"),
}
"""The sheets that are read, and the columns that each is known to have."""

TERM_COLUMNS = ("Load factor {}", "Multiplier {}", "Load case name {}")
"""The columns that a combination repeats for each of its load cases."""
