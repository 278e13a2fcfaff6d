"""How many variants go into a batch, which is solved as one set of arrays, and into a chunk, which is one task."""

from math import ceil

from kingpost_engine.job_size import ModelSize
from kingpost_schemas.model import Model

_NUMBERS_IN_A_BATCH = 1_500_000
"""The numbers in a batch's member matrices and results. A larger batch outgrows the cache, and is no quicker."""

_BATCHES_IN_A_CHUNK = 8
"""Makes a chunk a fraction of a second: long beside the queue's overhead, and short enough not to keep jobs waiting."""

_UNKNOWNS_IN_A_CHUNK = 15_000
"""The unknowns, summed over its variants, in a chunk whose variants are solved one by one."""

_FEWEST_CHUNKS = 4


def batch_and_chunk_sizes(size: ModelSize, model: Model, variants: int, is_batched: bool) -> tuple[int, int]:
    """Return the batch size and the chunk size for a study of this model with so many variants."""
    longest_chunk = ceil(variants / _FEWEST_CHUNKS)
    if not is_batched:
        one_by_one = _UNKNOWNS_IN_A_CHUNK // ((100 + size.unknowns) * size.effort)
        return 1, max(1, min(one_by_one, longest_chunk))
    dimension, output = len(next(iter(model.nodes.values()))), model.output
    has_frames = any(member.kind == "frame" for member in model.members.values())
    per_end = (1, 3, 6)[dimension - 1] if has_frames else dimension
    in_diagrams = (output.extremes + output.summary) * 100 + (output.stations or 0) * 10
    per_member = 4 * per_end**2 + size.cases * per_end * (6 + in_diagrams)
    per_variant = per_member * size.members + 10 * size.nodes * (1 + size.cases) + 40 * size.loads
    batch = max(1, _NUMBERS_IN_A_BATCH // per_variant)
    return batch, min(batch * _BATCHES_IN_A_CHUNK, max(batch, longest_chunk))
