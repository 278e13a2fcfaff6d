"""How many variants go into a batch and into a chunk."""

from kingpost_engine.job_size import ModelSize
from kingpost_schemas.model import Model

_NUMBERS_IN_A_BATCH = 1_500_000
"""In its members' stiffness matrices and their cases. A larger batch is no quicker, for it outgrows the cache."""

_BATCHES_IN_A_CHUNK = 8
"""Makes a chunk a fraction of a second: long beside the queue's overhead, and short enough not to keep jobs waiting."""

_UNKNOWNS_IN_A_CHUNK = 15_000
"""Of variants that are solved one by one."""

_FEWEST_CHUNKS = 4


def sizes(size: ModelSize, model: Model, variants: int, is_batched: bool) -> tuple[int, int]:
    """Batch size and chunk size."""
    if not is_batched:
        one_by_one = _UNKNOWNS_IN_A_CHUNK // ((100 + size.unknowns) * size.effort)
        return 1, max(1, min(one_by_one, -(-variants // _FEWEST_CHUNKS)))
    dimension, output = len(next(iter(model.nodes.values()))), model.output
    frames = any(member.kind == "frame" for member in model.members.values())
    per_end = (1, 3, 6)[dimension - 1] if frames else dimension
    along = (output.extremes + output.summary) * 100 + (output.stations or 0) * 10
    per_member = 4 * per_end**2 + size.cases * per_end * (6 + along)
    batch = max(
        1, _NUMBERS_IN_A_BATCH // (per_member * size.members + 10 * size.nodes * (1 + size.cases) + 40 * size.loads)
    )
    chunk = batch * _BATCHES_IN_A_CHUNK
    return batch, max(1, min(chunk, max(batch, -(-variants // _FEWEST_CHUNKS))))
