"""PyNite, with its checks switched off."""

from Pynite import FEModel3D

from benchmarks.models import STEEL

COMBINATION = "Combo 1"


def build_space_frame(model):
    frame = FEModel3D()
    frame.add_material("steel", STEEL["E"], STEEL["G"], 0.3, STEEL["unit_weight"])
    for name, s in model["sections"].items():
        frame.add_section(name, s["A"], s["Iy"], s["Iz"], s["J"])
    for name, place in model["nodes"].items():
        frame.add_node(name, *place)
    for name, member in model["members"].items():
        frame.add_member(name, *member["nodes"], "steel", member["section"])
    for name in model["supports"]:
        frame.def_support(name, *[True] * 6)
    for load in next(iter(model["load_cases"].values()), ()):
        if load["kind"] == "nodal":
            frame.add_node_load(load["node"], "FX", load["fx"])
            frame.add_node_load(load["node"], "FZ", load["fz"])
        else:
            frame.add_member_dist_load(load["member"], "FY", load["w"], load["w"])
    return frame


def read_space_frame(frame):
    """Displacements alone: PyNite works out end forces only when asked, and is spared that here."""
    keys = ("DX", "DY", "DZ", "RX", "RY", "RZ")
    return {"displacements": [[getattr(node, key)[COMBINATION] for key in keys] for node in frame.nodes.values()]}


def solve_space_frame(model, sparse):
    frame = build_space_frame(model)
    frame.analyze_linear(check_stability=False, sparse=sparse)
    return read_space_frame(frame)


def p_delta(model):
    """Displacements."""
    frame = build_space_frame(model)
    frame.analyze_PDelta(check_stability=False)
    return read_space_frame(frame)["displacements"]


def frequencies(model, gravity):
    """The lowest ten. PyNite takes its mass from loads, so the members' weight is made one."""
    frame = build_space_frame(model)
    frame.add_member_self_weight("FY", -1)
    frame.analyze_modal(10, mass_direction="Y", gravity=gravity, check_stability=False)
    return frame.frequencies
