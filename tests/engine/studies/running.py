"""Runs a study in this process, through the same stored forms as the service."""

import csv
import io
import json

from kingpost_engine.studies.chunks import solve_chunk, variant_model
from kingpost_engine.studies.export import WRITERS
from kingpost_engine.studies.planning import plan_study
from kingpost_engine.studies.result_blocks import Block
from kingpost_engine.studies.summary import merge_summaries, summarise_block


class Study:
    def __init__(self, model, vary, outputs, **more):
        self.plan = plan_study({"model": model, "vary": vary, "outputs": outputs, **more})
        self.definition = json.loads(json.dumps(self.plan.definition))
        self.chunks = list(self.plan.chunks())
        self.blocks = [Block.from_bytes(solve_chunk(self.definition, chunk).to_bytes()) for chunk in self.chunks]

    def export(self, format):
        writer = WRITERS[format](self.definition)
        return b"".join([writer.head(), *map(writer.rows, self.blocks), writer.tail()])

    @property
    def rows(self):
        return [json.loads(line) for line in self.export("jsonl").splitlines()]

    @property
    def csv_rows(self):
        return list(csv.reader(io.StringIO(self.export("csv").decode(), newline="")))

    @property
    def summary(self):
        return merge_summaries(
            self.definition, [summarise_block(self.definition, block) for block in reversed(self.blocks)]
        )

    def column(self, name):
        return [row[name] for row in self.rows]

    def model_of(self, variant):
        chunk = next(chunk for chunk in self.chunks if chunk.start <= variant < chunk.stop)
        return variant_model(self.definition, chunk, variant)


TIP = "/cases/main/displacements/b/uy"


def cantilever(**parameters):
    """Its tip moves by −P·L³/3EI, with EI = 2e4 unless `I` is varied."""
    return {
        "units": {"force": "kN", "length": "m"},
        "parameters": {"L": 3, "P": 10, "I": 1e-4} | parameters,
        "materials": {"steel": {"E": 2e8, "unit_weight": 77}},
        "sections": {"s": {"A": 0.01, "Iz": "=I"}},
        "nodes": {"a": [0, 0], "b": ["=L", 0]},
        "members": {"ab": {"nodes": ["a", "b"], "material": "steel", "section": "s"}},
        "supports": {"a": "fixed"},
        "load_cases": {"main": [{"kind": "nodal", "node": "b", "fy": "=-P"}]},
    }
