"""Drive policies over a trace, block by block."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cachecore.errors import InputError, whole_number
from cachecore.simulator.arrays import Floats, filled, read_only
from cachecore.simulator.policy import Block, Job, Setting
from cachecore.simulator.threads import ahead
from cachecore.simulator.trace import MAX_REQUESTS, Trace

# Long enough to hide Python's overhead; short enough for the processor's cache, and for Ctrl-C.
BLOCK_SIZE = 1 << 16
# How far a thread may run ahead. A trace that is no longer is not worth starting one for.
_BLOCKS_AHEAD = 16

_NOTHING = filled(0)
_NO_PREDICTIONS = read_only(np.empty(0))


def serve_trace(
    jobs: Sequence[Job],
    trace: Trace,
    k: int,
    advice: Mapping[str | None, Floats],
    seed: int,
    ends: Sequence[int] | None = None,
    threads: bool = False,
) -> Iterator[dict[Job, Block]]:
    """Run the jobs in lockstep, and a component that they share once. Yield each one's block.

    `advice[None]` is for policies that name no predictions. `ends` says where the blocks end, and
    may grow meanwhile. With `threads`, the jobs that wait for no other run ahead on other cores.
    """
    k = min(whole_number("the cache size k", k, least=1), MAX_REQUESTS)
    seed = whole_number("the seed", seed, least=0)
    setting = Setting(k, seed, len(trace), trace.num_pages, trace.key_of)
    ends = [*range(BLOCK_SIZE, len(trace), BLOCK_SIZE), len(trace)] if ends is None else ends
    latest: dict[Job, Block] = {}

    def blocks_of(job: Job) -> Iterator[Block]:
        h, parts, start = _predictions_for(job, advice), job.parts, 0
        future = (trace.pages, trace.next_arrivals) if job.policy.offline else None
        serve = job.start(setting._replace(future=future))
        for end in ends:
            rows = np.stack([latest[part].victims for part in parts]) if parts else _NOTHING
            followed = filled(end - start) if parts else _NOTHING
            block = Block(start, trace.pages[:end], h[:end], filled(end - start), rows, followed)
            serve(block)
            yield block
            start = end

    running = {step: blocks_of(step) for job in jobs for step in job.walk()}
    for job, blocks in running.items():
        if threads and len(ends) > _BLOCKS_AHEAD and job.policy.compiled and not job.parts:
            running[job] = ahead(blocks, _BLOCKS_AHEAD)
    for _ in ends:
        for job, blocks in running.items():
            latest[job] = next(blocks)
        yield dict(latest)


def _predictions_for(job: Job, advice: Mapping[str | None, Floats]) -> Floats:
    if not job.policy.uses_predictions:
        return _NO_PREDICTIONS
    if job.advice not in advice:
        called = "" if job.advice is None else f" called {job.advice!r}"
        raise InputError(f"{job.policy.name} needs predictions{called}, and they are missing")
    return advice[job.advice]
