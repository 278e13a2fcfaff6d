"""The report's equilibrium table counts the loads on any family's elements."""

from kingpost_engine import solve
from kingpost_engine.elements.registry import FAMILIES
from kingpost_engine.model.load_tables import NodalLoads
from kingpost_engine.reports import report
from tests.engine.drawing.test_pictures import Page
from tests.engine.extending.rods import RodFamily
from tests.engine.extending.test_element_family import with_rods
from tests.engine.small_models import L, cantilever


class RodWeights(NodalLoads):
    """A table of its own, so that only the family knows how these loads reach the nodes."""


class LoadedRodFamily(RodFamily):
    load_tables = (RodWeights,)

    @staticmethod
    def self_weight(reader, structure):
        return RodWeights(**vars(RodFamily.self_weight(reader, structure)))

    def equivalent_loads(self):
        loads = self.structure.loads
        return loads.replaced(loads.cases, [NodalLoads(**vars(loads.table(RodWeights)))]).nodal


def test_the_total_load_includes_the_loads_on_another_family():
    model = cantilever({"kind": "self_weight"}, supports={"a": "fixed", "c": "pinned"})
    model["nodes"]["c"] = [L, 3]
    model = with_rods(model, bc=0.02)
    FAMILIES.append(LoadedRodFamily)
    try:
        page = Page(report(model, solve(model)))
    finally:
        FAMILIES.remove(LoadedRodFamily)
    weight = 77 * (0.01 * L + 0.02 * 3)
    assert f"Loads|0|−{weight:.5g}|Reactions|0|{weight:.5g}|Sum|0|0" in page.text
