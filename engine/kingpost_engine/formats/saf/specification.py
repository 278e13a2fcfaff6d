"""SAF's sheets, columns and units, for the reader and the writer alike."""

import math
from typing import NamedTuple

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
HEAT = "StructuralCurveActionThermal"
SETTLEMENTS = "StructuralPointSupportDef"

COORDINATES = ("Coordinate X", "Coordinate Y", "Coordinate Z")
FREEDOMS = dict(zip(DOFS, ("ux", "uy", "uz", "fix", "fiy", "fiz"), strict=True))
STIFFNESSES = {dof: f"Stiffness {axis}" for dof, axis in zip(DOFS, ("X", "Y", "Z", "Fix", "Fiy", "Fiz"), strict=True)}
MOVEMENTS = dict(zip(DOFS, ("X", "Y", "Z", "Rx", "Ry", "Rz"), strict=True))
ECCENTRICITIES = [[f"Analysis {axis} Eccentricity of {end} Node" for axis in "YZ"] for end in ("Beg", "End")]
FACES = ("TempL", "TempR", "TempT", "TempB")
ONE_WAY = {"positive": "compression only", "negative": "tension only"}
"""By the sign that the reaction may take."""

STANDARD_GRAVITY = 9.80665


class Unit(NamedTuple):
    label: str
    size: float
    """In kN, m and radians if metric; in kip, ft and radians if imperial."""


class Measure(NamedTuple):
    metric: Unit
    imperial: Unit


def _plain(metric: str, imperial: str) -> Measure:
    return Measure(Unit(metric, 1), Unit(imperial, 1))


LENGTH = _plain("m", "ft")
SMALL_LENGTH = Measure(Unit("mm", 1e-3), Unit("in", 1 / 12))
AREA = _plain("m2", "ft2")
INERTIA = _plain("m4", "ft4")
FORCE = _plain("kN", "kip")
MOMENT = _plain("kNm", "kipft")
LINE_FORCE = _plain("kN/m", "kip/ft")
MODULUS = Measure(Unit("MPa", 1e3), Unit("ksi", 144))
WEIGHT_BY_MASS = Measure(Unit("kg/m3", STANDARD_GRAVITY / 1e3), Unit("lb/ft3", 1e-3))
TEMPERATURE = _plain("°C", "°F")
EXPANSION = _plain("1/K", "1/°F")
ROTATION = Measure(Unit("mrad", 1e-3), Unit("deg", math.pi / 180))
DEGREES = _plain("deg", "deg")
_SPRING = Measure(Unit("MN/m", 1e3), Unit("kip/ft", 1))
_ROTATIONAL_SPRING = Measure(Unit("MNm/rad", 1e3), Unit("kipft/deg", 180 / math.pi))
SPRINGS = {dof: _SPRING if dof.startswith("u") else _ROTATIONAL_SPRING for dof in DOFS}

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
_STRETCH = ("Force action", "Member", "Member Rib", "Load case", *_POSITION, "Start point", "End point")
EVERYWHERE = ("Name", "Type", "Description", "Id", "Parent ID", "Layer", "Color")
COLUMNS: dict[str, tuple[str, ...]] = {
    MATERIALS: (
        *("Subtype", "Quality", "Unit mass", "E modulus", "G modulus", "Poisson Coefficient", "Thermal expansion"),
        "Design properties",
    ),
    SECTIONS: (
        *("Material", "Cross-section type", "Shape", "Parameters", "Profile", "Form code"),
        *("Description ID of the profile", "A", "Iy", "Iz", "It", "Iw", "Wply", "Wplz"),
    ),
    NODES: COORDINATES,
    MEMBERS: (
        *("Cross section", "Arbitrary definition", "Nodes", "Segments", "Begin node", "End node", "Internal nodes"),
        *("Length", "Geometrical shape", "LCS", "LCS Rotation", *COORDINATES, "System line", "Behaviour in analysis"),
        *(
            name.replace("Analysis", kind)
            for kind in ("Analysis", "Structural")
            for end in ECCENTRICITIES
            for name in end
        ),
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
        *("Distribution", "Direction", "Value 1", "Value 2", "Vector 1(X;Y;Z)", "Vector 2(X;Y;Z)", *_STRETCH),
        *("Coordinate system", "Location", "Extent", "Eccentricity ey", "Eccentricity ez"),
    ),
    HEAT: ("Variation", "deltaT", *FACES, *_STRETCH),
    SETTLEMENTS: ("Point support", "Direction", "Translation value", "Rotation value", "Load case"),
}
"""The sheets that are read, and the columns that each is known to have."""

TERM = ("Load factor {}", "Multiplier {}", "Load case name {}")
"""The columns that a combination repeats for each of its load cases."""
