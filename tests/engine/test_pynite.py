"""Random space frames against PyNite, a stiffness solver written by others."""

import numpy as np
import pytest
from Pynite import FEModel3D

from kingpost_engine import solve
from tests.engine.comparing import assert_same
from tests.engine.random_frames import FEATURES, random_frame
from tests.engine.reference import DOFS, support_of
from tests.engine.reference_members import FORCES, Member

SHARED = {"orientation", "point", "distributed", "elastic_supports"}
MOTIONS = ("DX", "DY", "DZ", "RX", "RY", "RZ")


def to_pynite(model):
    peer = FEModel3D()
    for name, point in model["nodes"].items():
        peer.add_node(name, *point)
    for name, material in model["materials"].items():
        peer.add_material(name, material["E"], material.get("G") or material["E"] / (2 + 2 * material["nu"]), 0.3, 0)
    for name, section in model["sections"].items():
        peer.add_section(name, section["A"], section["Iy"], section["Iz"], section["J"])
    for name, member in model["members"].items():
        peer.add_member(name, *member["nodes"], member["material"], member["section"])
        # PyNite has default axes of its own, so its member is rolled onto ours.
        _, y, z = np.asarray(peer.members[name].T())[:3, :3] @ Member(model, name).axes[1]
        peer.members[name].rotation = np.degrees(np.arctan2(z, y))
    for node in model["supports"]:
        fixed, springs, _ = support_of(model, node)
        peer.def_support(node, *(dof in fixed for dof in DOFS))
        for dof, k in springs.items():
            peer.def_support_spring(node, MOTIONS[DOFS.index(dof)], k)
    for load in model["load_cases"]["one"]:
        add_load(peer, load)
    return peer


def add_load(peer, load):
    spell = str.capitalize if load.get("axes") == "local" else str.upper
    if load["kind"] == "distributed":
        w, extent = np.atleast_1d(load["w"]), (load.get("from"), load.get("to"))
        peer.add_member_dist_load(load["member"], spell("f" + load["direction"]), w[0], w[-1], *extent)
    for key in [key for key in FORCES if key in load]:
        if load["kind"] == "nodal":
            peer.add_node_load(load["node"], spell(key), load[key])
        else:
            peer.add_member_pt_load(load["member"], spell(key), load[key], load["at"])


@pytest.mark.parametrize("seed", range(8))
def test_random_frame(seed):
    model = random_frame(seed, 3, without=FEATURES - SHARED)
    for load in model["load_cases"]["one"]:
        if load.get("axes") == "projected":
            load["axes"] = "global"
    peer = to_pynite(model)
    peer.analyze_linear()

    def at_node(node, keys, attributes):
        return {key: getattr(peer.nodes[node], name)["Combo 1"] for key, name in zip(keys, attributes, strict=True)}

    expected = {
        "displacements": {node: at_node(node, DOFS, MOTIONS) for node in model["nodes"]},
        "reactions": {node: at_node(node, FORCES, [f"Rxn{f.upper()}" for f in FORCES]) for node in model["supports"]},
        "members": {},
    }
    for name, member in peer.members.items():
        (only,) = member.sub_members.values()
        start, end = (dict(zip(FORCES, forces, strict=True)) for forces in np.reshape(only.f(), (2, 6)))
        expected["members"][name] = {"start": start, "end": end}
    assert_same(solve(model)["cases"]["one"], expected)
