"""Load combinations: factored sums of load cases."""

import numpy as np

from kingpost_engine.arrays import join, runs
from kingpost_engine.model.load_tables import Table
from kingpost_engine.notation.dimensions import PLAIN
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader


class Combinations:
    """The model's combinations, checked. `names` are those of the load cases and then of the combinations."""

    def __init__(self, reader: ModelReader) -> None:
        cases, combinations = reader.model.load_cases, reader.model.combinations
        self.names = [*cases, *combinations]
        self._has_any = bool(combinations)
        if not self._has_any:
            return
        for name, factors in combinations.items():
            if name in cases:
                reader.fault(("combinations", name), f"'{name}' is both a load case and a combination; rename one")
            if not factors:
                reader.fault(("combinations", name), f"combination '{name}' has no load cases")
        terms = [(name, case, factor) for name, factors in combinations.items() for case, factor in factors.items()]

        def locate(i: int) -> tuple[Path, str]:
            return ("combinations", *terms[i][:2]), f"combination '{terms[i][0]}'"

        # A load case is taken as the combination of itself alone, with the factor 1.
        used = reader.find("load_cases", [case for _, case, _ in terms], locate)
        from_case = np.concatenate([np.arange(len(cases)), used])
        into_case = np.repeat(np.arange(len(self.names)), [*(1 for _ in cases), *map(len, combinations.values())])
        values = join([np.ones((1, len(cases))), reader.column([factor for *_, factor in terms], PLAIN, locate)])
        order = np.argsort(from_case, kind="stable")
        self._from_case, self._into_case, self._factors = from_case[order], into_case[order], values[:, order]

    def copy_into(self, table: Table) -> Table:
        """Follow each row of a table with a factored copy for each combination that uses its case."""
        if not self._has_any:
            return table
        first = np.searchsorted(self._from_case, table.case)
        rows, term = runs(first, np.searchsorted(self._from_case, table.case, side="right") - first)
        return table.factored(rows, self._into_case[term], self._factors[:, term])
