"""Reads equations, rigid links and diaphragms, each into linear equations in the nodes' displacements."""

from collections import defaultdict

import numpy as np

from kingpost_engine.arrays import Floats, Ints, indices, join
from kingpost_engine.model.structure import Equations, Nodes
from kingpost_engine.notation.dimensions import LENGTH, PLAIN
from kingpost_engine.validation.member_geometry import PARALLEL, norm
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Diaphragm, Equation, RigidLink


def read_constraints(reader: ModelReader, nodes: Nodes) -> list[Equations]:
    """Check the model's constraints, and return them in blocks of equations with the same number of terms."""
    by_length: dict[int, dict[int, Equation]] = defaultdict(dict)
    links: dict[int, RigidLink | Diaphragm] = {}
    diaphragms: dict[int, RigidLink | Diaphragm] = {}
    for position, constraint in enumerate(reader.model.constraints):
        if isinstance(constraint, Equation):
            by_length[len(constraint.terms)][position] = constraint
        elif isinstance(constraint, RigidLink):
            links[position] = constraint
        else:
            diaphragms[position] = constraint
    equations = [_read_equations(reader, length, group) for length, group in by_length.items()]
    if links:
        equations.append(_read_links(reader, nodes, links))
    if diaphragms:
        equations.append(_read_diaphragms(reader, nodes, diaphragms))
    return equations


def _read_equations(reader: ModelReader, length: int, group: dict[int, Equation]) -> Equations:
    terms = [term for equation in group.values() for term in equation.terms]
    places = [("constraints", position, "terms", k) for position in group for k in range(length)]
    nodes = reader.find("nodes", [term.node for term in terms], lambda i: ((*places[i], "node"), "an equation"))
    within = [
        reader.freedom(term.dof, (*place, "dof"), "an equation") for term, place in zip(terms, places, strict=True)
    ]
    dofs = nodes * reader.freedoms.count + indices([k or 0 for k in within])
    factors = reader.numbers.column(
        [term.factor for term in terms],
        # A rotation may have a lever arm, to stand in one sum with translations.
        lambda i: LENGTH if terms[i].dof.startswith("r") else PLAIN,
        lambda i: pointer_to(*places[i], "factor"),
    )
    factors = factors.reshape(len(factors), -1, length)
    detail = "an equation needs a factor that is not zero"
    reader.faults.add_for_entries(np.asarray((factors == 0).all(axis=-1)), "constraints/{}/terms", list(group), detail)
    return Equations(indices(list(group)), dofs.reshape(-1, length), factors, "equation")


def _read_links(reader: ModelReader, nodes: Nodes, group: dict[int, RigidLink | Diaphragm]) -> Equations:
    owners, pairs, arms = _leaders_and_followers(reader, nodes, group, "a rigid link")
    dofs, factors = _rigid_body(reader, pairs, arms, list(range(reader.freedoms.count)))
    return Equations(np.repeat(owners, reader.freedoms.count), dofs, factors, "rigid_link")


def _read_diaphragms(reader: ModelReader, nodes: Nodes, group: dict[int, RigidLink | Diaphragm]) -> Equations:
    owners, pairs, arms = _leaders_and_followers(reader, nodes, group, "a diaphragm")

    def describe(i: int) -> tuple[Path, str]:
        a, b = (nodes.ids[n] for n in pairs[i])
        detail = f"the nodes of a diaphragm must be at one level, but '{a}' and '{b}' are not"
        return ("constraints", owners[i], "nodes"), detail

    reader.fault_where(np.abs(arms[..., reader.up]) > PARALLEL * norm(arms), describe)
    arms[..., reader.up] = 0
    in_plane = [0, 3 - reader.up, 3 + reader.up] if reader.freedoms.dimension == 3 else [0]
    dofs, factors = _rigid_body(reader, pairs, arms, in_plane)
    return Equations(np.repeat(owners, len(in_plane)), dofs, factors, "diaphragm")


def _leaders_and_followers(
    reader: ModelReader, nodes: Nodes, group: dict[int, RigidLink | Diaphragm], subject: str
) -> tuple[Ints, Ints, Floats]:
    """Pair each constraint's first node with each of its others.

    Returns each pair's constraint (k,), its nodes (k, 2) and the arm between them (V, k, 3).
    """
    places = [(position, k) for position, constraint in group.items() for k in range(len(constraint.nodes))]
    names = [name for constraint in group.values() for name in constraint.nodes]
    found = reader.find("nodes", names, lambda i: (("constraints", places[i][0], "nodes", places[i][1]), subject))
    for position, constraint in group.items():
        if len(set(constraint.nodes)) < len(constraint.nodes):
            reader.fault(("constraints", position, "nodes"), f"{subject} names the same node twice")
    owners, rank = indices(places).T
    followers = np.flatnonzero(rank)
    pairs = np.stack([found[followers - rank[followers]], found[followers]], -1)
    points = pick(nodes.coordinates, pairs)
    return owners[followers], pairs, points[:, :, 1] - points[:, :, 0]


def _rigid_body(reader: ModelReader, pairs: Ints, arms: Floats, tied: list[int]) -> tuple[Ints, Floats]:
    """Write the freedoms and factors that make each follower move, in the tied freedoms, as the tip of a rigid arm."""
    freedoms = reader.freedoms
    carried = freedoms.transformation(np.eye(3), arms)[:, :, tied][..., tied]
    own = np.broadcast_to(np.eye(len(tied)), (1, *carried.shape[1:]))
    factors = join([-carried, own], axis=-1)
    dofs = freedoms.of_nodes(pairs)[..., tied].reshape(len(pairs), -1)
    return np.repeat(dofs, len(tied), axis=0), factors.reshape(len(factors), -1, 2 * len(tied))
