"""Run one policy on one trace."""

from collections.abc import Mapping

import numpy as np

from cachecore.simulator.arrays import Floats, read_only
from cachecore.simulator.engine import Job, serve_trace
from cachecore.simulator.policies import catalogue
from cachecore.simulator.policies.catalogue import PolicyLike
from cachecore.simulator.predictors.catalogue import CARRIED, Adviser, PredictionsLike, adviser
from cachecore.simulator.run import Run
from cachecore.simulator.sources import TraceLike, as_trace


def simulate(
    policy: PolicyLike,
    trace: TraceLike,
    k: int,
    predictions: PredictionsLike | Adviser | Mapping[str, PredictionsLike] | None = None,
    seed: int = 0,
) -> Run:
    """Serve the trace from an empty cache of k pages.

    `predictions` is one time per request, or a predictor. A component spelled `name@advice`
    reads `predictions[advice]` if that is a mapping with such a key, and else that predictor.
    """
    trace, built = as_trace(trace), catalogue.policy(policy)
    root = Job.of(built)
    jobs = list(dict.fromkeys(root.walk()))
    advice: dict[str | None, Floats] = {}
    named = predictions if isinstance(predictions, Mapping) else {}
    common = None if isinstance(predictions, Mapping) else predictions
    if common is None and trace.predictions is not None:
        common = CARRIED
    if common is not None:
        advice[None] = adviser(common).advise(trace, seed, k)
    for name in {job.advice for job in jobs if job.advice is not None}:
        advice[name] = adviser(named.get(name, name)).advise(trace, seed, k)

    victims = {job: np.empty(len(trace), dtype=np.int32) for job in jobs}
    followed = {job: np.empty(len(trace), dtype=np.int16) for job in jobs if job.parts}
    for blocks in serve_trace([root], trace, k, advice, seed, threads=True):
        for job, block in blocks.items():
            victims[job][block.start : len(block.pages)] = block.victims
            if job in followed:
                followed[job][block.start : len(block.pages)] = block.followed

    def run_of(job: Job, name: str) -> Run:
        parts = tuple(map(run_of, job.parts, [part.name for part in job.policy.parts]))
        return Run(name, trace, int(k), read_only(victims[job]), parts, followed.get(job))

    return run_of(root, built.name)
