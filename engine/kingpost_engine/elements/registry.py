"""The element families that a model can use."""

from typing import Any

from kingpost_engine.elements.family import ElementFamily
from kingpost_engine.elements.frame.family import MemberFamily
from kingpost_engine.model.structure import Structure

FAMILIES: list[type[ElementFamily[Any, Any]]] = [MemberFamily]


def families_of(structure: Structure) -> list[type[ElementFamily[Any, Any]]]:
    """Return the families that a structure has elements of."""
    return [family for family in FAMILIES if family.key in structure.elements]
