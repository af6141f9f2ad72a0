"""Drive policies over a trace, block by block."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from cachecore.errors import InputError, whole_number
from cachecore.simulator.arrays import Floats, Ints, filled, read_only
from cachecore.simulator.policy import Block, Job, Serve, Setting
from cachecore.simulator.trace import MAX_REQUESTS, Trace

# Long enough to hide Python's overhead; short enough for the processor's cache, and for Ctrl-C.
BLOCK_SIZE = 1 << 16
# How far a thread may run ahead. A trace that is no longer is not worth starting one for.
_BLOCKS_AHEAD = 16

_NOTHING = filled(0)
_NO_PREDICTIONS = read_only(np.empty(0))

# Predictions by name. The key None holds those for policies that name none of their own.
Advice = Mapping[str | None, Floats]


class Engine:
    """Several jobs in lockstep. A component that they share is simulated once."""

    def __init__(
        self, jobs: Sequence[Job], setting: Setting, advice: Advice, trace: Trace | None = None
    ) -> None:
        """Without a `trace` the future is unwritten, as it is against an adversary."""
        k = min(whole_number("the cache size k", setting.k, least=1), MAX_REQUESTS)
        setting = setting._replace(k=k, seed=whole_number("the seed", setting.seed, least=0))
        self._advice = advice
        self._served = 0
        self._running: dict[Job, tuple[Serve, list[Job]]] = {}
        for job in dict.fromkeys(step for root in jobs for step in root.walk()):
            self._running[job] = self._start(job, setting, trace), job.parts

    def _start(self, job: Job, setting: Setting, trace: Trace | None) -> Serve:
        name = job.policy.name
        if job.policy.uses_predictions and job.advice not in self._advice:
            called = "" if job.advice is None else f" called {job.advice!r}"
            raise InputError(f"{name} needs predictions{called}, and they are missing")
        if job.policy.offline:
            if trace is None:
                raise InputError(f"{name} is offline: it needs a future that is already fixed")
            setting = setting._replace(future=(trace.pages, trace.next_arrivals))
        return job.start(setting)

    def serve(self, pages: Ints, done: Mapping[Job, Block] | None = None) -> dict[Job, Block]:
        """Serve what is new in `pages`, the whole sequence so far. Return each job's block."""
        blocks = dict(done or {})
        for job in self._running:
            if job not in blocks:
                blocks[job] = self._serve_job(self._served, pages, blocks, job)
        self._served = len(pages)
        return blocks

    def serve_on_threads(self, prefixes: Sequence[Ints]) -> Iterator[dict[Job, Block]]:
        """`serve` each in turn, while the jobs that wait for no other run ahead on other cores."""
        leaves = [job for job in self._running if job.policy.compiled and not job.parts]
        threads = {job: ThreadPoolExecutor(1) for job in leaves}
        pending: deque[dict[Job, Future[Block]]] = deque()
        unsent = deque(zip([self._served, *map(len, prefixes)], prefixes, strict=False))
        try:
            for pages in prefixes:
                while unsent and len(pending) < _BLOCKS_AHEAD:
                    work = partial(self._serve_job, *unsent.popleft(), {})
                    pending.append({job: threads[job].submit(work, job) for job in leaves})
                done = {job: future.result() for job, future in pending.popleft().items()}
                yield self.serve(pages, done)
        finally:
            for thread in threads.values():
                thread.shutdown(cancel_futures=True)

    def _serve_job(self, start: int, pages: Ints, blocks: Mapping[Job, Block], job: Job) -> Block:
        (serve, parts), stop = self._running[job], len(pages)
        h = self._advice[job.advice] if job.policy.uses_predictions else _NO_PREDICTIONS
        rows = np.stack([blocks[part].victims for part in parts]) if parts else _NOTHING
        followed = filled(stop - start) if parts else _NOTHING
        block = Block(start, pages, h[:stop], filled(stop - start), rows, followed)
        serve(block)
        return block


def serve_trace(
    jobs: Sequence[Job],
    trace: Trace,
    k: int,
    advice: Advice,
    seed: int,
    block_size: int = BLOCK_SIZE,
    threads: bool = False,
) -> Iterator[dict[Job, Block]]:
    """Run the jobs over a whole trace, yielding after each block. `threads` changes no result."""
    engine = Engine(
        jobs, Setting(k, seed, len(trace), trace.num_pages, trace.key_of), advice, trace
    )
    prefixes = [trace.pages[: start + block_size] for start in range(0, len(trace), block_size)]
    if threads and len(prefixes) > _BLOCKS_AHEAD:
        return engine.serve_on_threads(prefixes)
    return map(engine.serve, prefixes)
