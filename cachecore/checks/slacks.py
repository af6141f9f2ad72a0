"""The slack of each claim on a case: negative exactly when the claim fails there."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cachecore.adversary import forced_cost
from cachecore.checks import bounds, instances
from cachecore.checks.adversary import lower_bound_instance
from cachecore.checks.case import Case
from cachecore.checks.hunt import Effort, Slack
from cachecore.checks.replay import least_slack, replay
from cachecore.simulator import workloads
from cachecore.simulator.arrays import NONE
from cachecore.simulator.predictors.catalogue import predict

# A mean plus this many standard errors is above the expectation with 99.9% confidence, by
# Student's t with at least 29 degrees of freedom.
_STANDARD_ERRORS = 3.4
_LONG = 3_000
_PHASES = 12


def steps_of(proof: str) -> Slack:
    return lambda case: least_slack(replay(proof, case))


def chargeable_inversions(case: Case) -> int:
    """The most inversions in a set where each i comes first at most n + 1 − y_i times."""
    y, h = case.trace.next_arrivals, case.h
    partners = ((y[:, None] < y) & (h[:, None] >= h)).sum(axis=1)
    return int(np.minimum(partners, len(y) + 1 - y).sum())


def first_statement(case: Case) -> float:
    return case.opt + case.inversions - case.alg - replay("3.1", case)[-1].potential


def second_statement(proof: str) -> Slack:
    def slack(case: Case) -> float:
        K, potential = case.k - 1, replay(proof, case)[-1].potential
        return 2 * K * case.opt + 2 * case.inversions - K * case.alg - potential

    return slack


def in_expectation(policy: str, bound: Callable[[Case], float]) -> Slack:
    """The bound less an upper confidence limit, so that passing means it is met with room."""

    def slack(case: Case) -> float:
        assert isinstance(case, Repeated)
        costs = [case.cost(policy, seed) for seed in range(case.seeds)]
        error = float(np.std(costs, ddof=1)) / math.sqrt(len(costs))
        return bound(case) - (float(np.mean(costs)) + _STANDARD_ERRORS * error)

    return slack


class Repeated(Case):
    """A case long enough for additive terms to matter little, to be run with many seeds."""

    seeds: int


def long_cases(effort: Effort) -> Iterator[Case]:
    for k in (2, 3, 5, 8):
        traces = {
            "loop": workloads.loop(_LONG, k + 1),
            "zipf": workloads.zipf(_LONG, 3 * k),
            "phases": workloads.phases(_LONG, 10 * k, k + 2, length=200),
        }
        for name, trace in traces.items():
            for predictor in ("perfect", "gaussian(sigma=5)", "breaks", "reversed"):
                case = Repeated(trace, predict(predictor, trace), k, f"k={k}, {name}, {predictor}")
                case.seeds = effort.seeds
                yield case


class Played(Case):
    """What the adversary made of one policy."""

    policy: str
    j: int

    def by_phase(self, policy: str) -> Any:
        return (self.run(policy).victims != NONE).reshape(_PHASES, -1).sum(axis=1)


def played_cases(construction: str) -> Callable[[Effort], Iterator[Case]]:
    def cases(effort: Effort) -> Iterator[Case]:
        for k in (3, *(2**power for power in range(2, effort.largest_k.bit_length()))):
            for j in sorted({2, max(2, k // 2), k - 1}):
                for policy in ("lru", "fifo", "sieve", "blind-oracle", "follow-the-leader"):
                    trace, h = lower_bound_instance(policy, k, j, _PHASES, construction)
                    case = Played(trace, h, k, f"k={k}, j={j}, against {policy}")
                    case.policy, case.j = policy, j
                    yield case

    return cases


def lower_bound_statement(case: Case) -> float:
    assert isinstance(case, Played)
    return case.cost(case.policy) - forced_cost(case.opt, case.eta, case.k)


def lower_bound_phases(case: Case) -> float:
    """ALG ≥ j + 1 in every phase; OPT ≤ 2 a phase so far; η ≤ 2jk in every phase but the last."""
    assert isinstance(case, Played)
    errors = np.abs(case.h - case.trace.next_arrivals).reshape(_PHASES, -1).sum(axis=1)
    return float(
        min(
            case.by_phase(case.policy).min() - (case.j + 1),
            np.cumsum(2 - case.by_phase("opt")).min(),
            2 * case.j * case.k - errors[:-1].max(),
        )
    )


def tightness_cases(effort: Effort) -> Iterator[Case]:
    for k in range(3, effort.largest_k + 1):
        yield from (instances.tightness(k, periods) for periods in (2, 50))


def tightness_remark(case: Case) -> float:
    return min(case.alg - (2 * case.opt - 1), 2 * case.opt - case.eta)


def known_cases() -> list[Case]:
    """The hand-made cases, so that no verdict depends on the luck of a search."""
    return [
        instances.squatter(30),
        instances.ties_at_the_end(3),
        instances.failing_step(),
        *(instances.abrupt_end(k, j) for k, j in [(14, 2), (33, 8)]),
        *(instances.tightness(k, periods=5) for k in (4, 16)),
        *(instances.leader_trap(k, n=60) for k in (2, 4)),
    ]


def best_of_blind_oracle_and_lru(case: Case) -> int:
    return min(case.alg, case.cost("lru"))


def within(policy: str, bound: Callable[[float, float, int], float]) -> Slack:
    """The slack of a policy's evictions against a bound in OPT, η and k."""
    return lambda case: bound(case.opt, case.eta, case.k) - case.cost(policy)


def randomized_bound(case: Case) -> float:
    return bounds.randomized_cost(case.opt, case.eta, case.k)
