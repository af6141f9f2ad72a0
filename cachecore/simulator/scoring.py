"""Count evictions for many jobs, sizes, seeds and traces, on every core."""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Floats
from cachecore.simulator.engine import Job, serve_trace
from cachecore.simulator.predictions import l1_error
from cachecore.simulator.predictors.catalogue import (
    PredictionsLike,
    depends_on_seed,
    depends_on_size,
    resolve_predictions,
)
from cachecore.simulator.trace import Trace


class Score(NamedTuple):
    evictions: int
    scored_evictions: int  # After the warm-up.
    eta: float  # Of the job's own predictions, if it has any.


class _Task(NamedTuple):
    trace: int
    seed: int
    k: int
    jobs: list[Job]
    only_predict: bool = False


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Scoreboard:
    """Runs each job once for each trace and size, and once per seed only if the seed matters.

    Kernels release the interpreter lock, so threads share one copy of each trace.
    """

    def __init__(
        self, traces: Sequence[Trace], predictors: Mapping[str, PredictionsLike], warmup: int
    ) -> None:
        self._traces, self._predictors, self._warmup = traces, predictors, warmup
        self._scores: dict[tuple[Job, int, int, int], Score] = {}
        self._locks: dict[tuple[int, int | None], threading.Lock] = defaultdict(threading.Lock)
        self._stopped = threading.Event()
        self._advice = lru_cache(maxsize=2 * len(predictors) + 2)(self._predict)

    def is_random(self, job: Job) -> bool:
        return any(
            step.policy.randomized
            or (step.advice and depends_on_seed(self._predictor(step.advice)))
            for step in job.walk()
        )

    def scores(self, job: Job, k: int, seed: int) -> list[Score]:
        """One for each trace."""
        return [self._scores[job, trace, seed, k] for trace in range(len(self._traces))]

    def run(
        self,
        jobs: Sequence[Job],
        sizes: Sequence[int],
        seeds: int,
        workers: int,
        progress: Callable[[int, int], None],
    ) -> None:
        """`progress` is told of requests just served, and of the total to serve."""
        first, later = _sharing(jobs), _sharing([job for job in jobs if self.is_random(job)])
        by_size = any(depends_on_size(self._predictor(name)) for name in _advice_names(jobs))
        tasks = []
        for trace, seed in product(range(len(self._traces)), range(seeds)):
            if workers > 1 and seed + 1 < seeds and not by_size:
                # While one thread makes the next seed's predictions, the others have work.
                tasks.append(_Task(trace, seed + 1, sizes[0], list(jobs), only_predict=True))
            for group, k in product(later if seed else first, sizes):
                tasks.append(_Task(trace, seed, k, group))
        if by_size:  # Finish with one size's predictions before they are forgotten.
            tasks.sort(key=lambda task: (task.trace, task.k))
        total = sum(len(self._traces[task.trace]) for task in tasks if not task.only_predict)
        for loaded in self._traces:
            _ = loaded.next_arrivals  # Once, before the threads ask for it.

        def perform(task: _Task) -> None:
            self._perform(task, lambda served: progress(served, total))

        with ThreadPoolExecutor(workers) as pool:
            try:
                list((pool.map if workers > 1 else map)(perform, tasks))
            finally:
                self._stopped.set()

    def _predictor(self, name: str) -> PredictionsLike:
        return self._predictors.get(name, name)

    def _predict(self, name: str, trace: int, seed: int, k: int | None) -> tuple[Floats, float]:
        h = resolve_predictions(self._predictor(name), self._traces[trace], seed, k)
        return h, l1_error(self._traces[trace], h)

    def _perform(self, task: _Task, progress: Callable[[int], None]) -> None:
        # Each trace has seeds of its own, so that a total over traces averages independent runs.
        trace, seed = self._traces[task.trace], task.seed * len(self._traces) + task.trace
        advice: dict[str | None, Floats] = {}
        etas: dict[str | None, float] = {}
        for name in _advice_names(task.jobs):
            own_seed = seed if depends_on_seed(self._predictor(name)) else 0
            own_k = task.k if depends_on_size(self._predictor(name)) else None
            # A user's function has neither, so it never runs in two threads at once.
            with self._locks[own_seed, own_k]:
                advice[name], etas[name] = self._advice(name, task.trace, own_seed, own_k)
        if task.only_predict:
            return
        whole, unscored = [0] * len(task.jobs), [0] * len(task.jobs)
        for blocks in serve_trace(task.jobs, trace, task.k, advice, seed):
            if self._stopped.is_set():
                return
            for i, block in enumerate(blocks[job] for job in task.jobs):
                evicting = block.victims != NONE
                whole[i] += int(np.count_nonzero(evicting))
                unscored[i] += int(np.count_nonzero(evicting[: max(0, self._warmup - block.start)]))
            progress(len(evicting))
        for job, count, early in zip(task.jobs, whole, unscored, strict=True):
            score = Score(count, count - early, etas.get(job.advice, np.nan))
            self._scores[job, task.trace, task.seed, task.k] = score


def _advice_names(jobs: Sequence[Job]) -> set[str]:
    return {step.advice for job in jobs for step in job.walk() if step.advice}


def _sharing(jobs: Sequence[Job]) -> list[list[Job]]:
    """Group the jobs that have a component in common, so that it is simulated once."""
    groups: list[list[Job]] = []
    for job in dict.fromkeys(jobs):
        steps = set(job.walk())
        related = [group for group in groups if any(steps & set(it.walk()) for it in group)]
        groups = [group for group in groups if group not in related]
        groups.append([*(it for group in related for it in group), job])
    return groups
