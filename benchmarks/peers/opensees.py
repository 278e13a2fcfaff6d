"""OpenSeesPy. Its licence rules it out as a dependency, so install it by hand, with OpenBLAS as the system's BLAS."""

from math import tau

import openseespy.opensees as ops

from benchmarks.models import BEAM, COLUMN, STEEL, TEN_BAR_NODES, TEN_BARS

SETTINGS = [("BandSPD", "RCM"), ("BandSPD", "Plain"), ("ProfileSPD", "RCM"), ("SparseSYM", "Plain"), ("Mumps", "Plain")]
"""Solvers, each with a numbering."""

_ALONG_Z = {"c": (0, 0, 1), "x": (0, 0, 1), "y": (-1, 0, 0)}


def build_space_frame(model, transformation="Linear", gravity=None):
    """With `gravity`, the members have mass. Gives the numbers of the nodes and of the members."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    nodes = {name: tag for tag, name in enumerate(model["nodes"], 1)}
    members = {name: tag for tag, name in enumerate(model["members"], 1)}
    for name, place in model["nodes"].items():
        ops.node(nodes[name], *place)
    for name in model["supports"]:
        ops.fix(nodes[name], 1, 1, 1, 1, 1, 1)
    for axis, local_z in _ALONG_Z.items():
        ops.geomTransf(transformation, ord(axis), *local_z)
    for name, member in model["members"].items():
        s, (start, end) = model["sections"][member["section"]], member["nodes"]
        mass = ("-mass", STEEL["unit_weight"] * s["A"] / gravity, "-cMass") if gravity else ()
        properties = s["A"], STEEL["E"], STEEL["G"], s["J"], s["Iy"], s["Iz"]
        ops.element("elasticBeamColumn", members[name], nodes[start], nodes[end], *properties, ord(name[0]), *mass)
    _begin_loads()
    for load in next(iter(model["load_cases"].values()), ()):
        if load["kind"] == "nodal":
            ops.load(nodes[load["node"]], load["fx"], 0.0, load["fz"], 0.0, 0.0, 0.0)
        else:
            ops.eleLoad("-ele", members[load["member"]], "-type", "-beamUniform", load["w"], 0.0)
    return nodes, members


def read_space_frame(model, nodes, members):
    """As much as Kingpost's result holds."""
    ops.reactions()
    return {
        "displacements": [ops.nodeDisp(tag) for tag in nodes.values()],
        "reactions": [ops.nodeReaction(nodes[name]) for name in model["supports"]],
        "members": [ops.eleResponse(tag, "localForce") for tag in members.values()],
    }


def solve_space_frame(model, setting):
    nodes, members = build_space_frame(model)
    analyse(setting)
    return read_space_frame(model, nodes, members)


def p_delta(model, setting, algorithm):
    """Displacements."""
    nodes, members = build_space_frame(model, "PDelta")
    ops.test("RelativeNormDispIncr", 1e-8, 50)
    analyse(setting, algorithm)
    return read_space_frame(model, nodes, members)["displacements"]


def frequencies(model, setting, gravity):
    """The lowest ten, with their shapes read as Kingpost reports them."""
    nodes, _ = build_space_frame(model, gravity=gravity)
    _choose(setting, "Linear")
    squares = ops.eigen(10)
    for mode in range(1, 11):
        for tag in nodes.values():
            ops.nodeEigenvector(tag, mode)
    return [square**0.5 / tau for square in squares]


def ten_bar_truss(areas):
    """Tip deflection, largest stress and weight."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for node, (x, y) in TEN_BAR_NODES.items():
        ops.node(node, float(x), float(y))
    ops.fix(5, 1, 1)
    ops.fix(6, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1e4)
    for bar, ((start, end), area) in enumerate(zip(TEN_BARS, areas, strict=True), 1):
        ops.element("Truss", bar, start, end, area, 1)
    _begin_loads()
    ops.load(2, 0.0, -100.0)
    ops.load(4, 0.0, -100.0)
    analyse(("ProfileSPD", "Plain"))
    stress = max(abs(ops.basicForce(bar)[0]) / area for bar, area in enumerate(areas, 1))
    return ops.nodeDisp(2, 2), stress, 1e-4 * 360 * (sum(areas[:6]) + 2**0.5 * sum(areas[6:]))


def plane_frame(parameters):
    """Sway and largest end moment, for two bays and three storeys."""
    span, height, w = parameters
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node in range(12):
        ops.node(node, node % 3 * span, node // 3 * height)
    for node in range(3):
        ops.fix(node, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    beams = [20 + node for node in range(3, 12) if node % 3]
    for node in range(3, 12):
        ops.element("elasticBeamColumn", node, node - 3, node, COLUMN["A"], STEEL["E"], COLUMN["Iz"], 1)
    for beam in beams:
        ops.element("elasticBeamColumn", beam, beam - 21, beam - 20, BEAM["A"], STEEL["E"], BEAM["Iz"], 1)
    _begin_loads()
    ops.eleLoad("-ele", *beams, "-type", "-beamUniform", w)
    for node in (3, 6, 9):
        ops.load(node, 10.0, 0.0, 0.0)
    analyse(("ProfileSPD", "Plain"))
    forces = map(ops.eleForce, [*range(3, 12), *beams])
    return ops.nodeDisp(9, 1), max(max(abs(force[2]), abs(force[5])) for force in forces)


def analyse(setting, algorithm="Linear"):
    _choose(setting, algorithm)
    if ops.analyze(1):
        raise RuntimeError(f"OpenSees failed with {setting}")


def _choose(setting, algorithm):
    ops.system(setting[0])
    ops.numberer(setting[1])
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm(algorithm)
    ops.analysis("Static")


def _begin_loads():
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
