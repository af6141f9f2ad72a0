"""What a claim is, and every numbered result of the paper, with each repair, as one."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from cachecore.adversary import forced_cost
from cachecore.checks import bounds, instances
from cachecore.checks.adversary import by_phase, lower_bound_instance
from cachecore.checks.case import Case
from cachecore.checks.hunt import Effort, Slack
from cachecore.checks.replay import least_slack, replay
from cachecore.simulator import workloads
from cachecore.simulator.predictors.catalogue import predict
from cachecore.simulator.trace import Trace
from cachecore.theorems import first_cost, leader_cost, most_inversions

# A mean plus this many standard errors is above the expectation with 99.9% confidence, by
# Student's t with at least 29 degrees of freedom.
_STANDARD_ERRORS = 3.4
_LONG = 3_000
_PHASES = 12
# A statement and its proof are checked on each case in turn, and share one replay of it.
_replayed = lru_cache(maxsize=3)(replay)

# Verdicts on a statement. A finite check is evidence, so none of them says "true".
UNREFUTED, FALSE = "no counterexample", "false"
# Verdicts on a proof. Only the first three come from running something.
REPLAYS, FAILS, INHERITS = "every step holds", "a step fails", "uses a failed result"
CITED, ARGUED, ABSENT = "cited", "argued in the book", "none given"

Family = Callable[[Effort], Iterable[Case]]


class Check(NamedTuple):
    slack: Slack
    # Its own family of cases. Without one, it faces all three hunts over small cases.
    family: Family | None = None


class Claim(NamedTuple):
    name: str
    statement: str
    check: Check
    # A check of the proof's steps, the claims that it combines, or a word on where it is.
    proof: Check | tuple[str, ...] | str = ARGUED
    # The verdicts on record, where they are not that all holds.
    on_statement: str = UNREFUTED
    on_proof: str = REPLAYS

    @property
    def recorded(self) -> tuple[str, str]:
        return self.on_statement, self.proof if isinstance(self.proof, str) else self.on_proof


class Staged(Case):
    """A case that a family made, and what its check must know: the policy played, say."""

    def __init__(self, trace: Trace, h: Any, k: int, name: str, **about: Any) -> None:
        super().__init__(trace, h, k, name)
        self.about = about


def steps_of(proof: str) -> Slack:
    return lambda case: least_slack(_replayed(proof, case))


def chargeable_inversions(case: Case) -> int:
    """The most inversions in a set where each i comes first at most n + 1 − y_i times."""
    y, h = case.trace.next_arrivals, case.h
    partners = ((y[:, None] < y) & (h[:, None] >= h)).sum(axis=1)
    return int(np.minimum(partners, len(y) + 1 - y).sum())


def first_statement(case: Case) -> float:
    return case.opt + case.inversions - case.alg - _replayed("3.1", case)[-1].potential


def second_statement(proof: str) -> Slack:
    def slack(case: Case) -> float:
        K, potential = case.k - 1, _replayed(proof, case)[-1].potential
        return 2 * K * case.opt + 2 * case.inversions - K * case.alg - potential

    return slack


def long_cases(effort: Effort) -> Iterator[Case]:
    """Long enough for additive terms to matter little."""
    for k in (2, 3, 5, 8):
        traces = {
            "loop": workloads.loop(_LONG, k + 1),
            "zipf": workloads.zipf(_LONG, 3 * k),
            "phases": workloads.phases(_LONG, 10 * k, k + 2, length=200),
        }
        for name, trace in traces.items():
            for predictor in ("perfect", "gaussian(sigma=5)", "breaks", "reversed"):
                h = predict(predictor, trace)
                yield Staged(trace, h, k, f"k={k}, {name}, {predictor}", seeds=effort.seeds)


def in_expectation(policy: str, bound: Slack, family: Family = long_cases) -> Check:
    """The bound less an upper confidence limit, so that passing means it is met with room."""

    def slack(case: Staged) -> float:
        costs = [case.cost(policy, seed) for seed in range(case.about["seeds"])]
        error = float(np.std(costs, ddof=1)) / math.sqrt(len(costs))
        return bound(case) - (float(np.mean(costs)) + _STANDARD_ERRORS * error)

    return Check(slack, family)


def played_cases(construction: str, effort: Effort) -> Iterator[Case]:
    for k in (3, *(2**power for power in range(2, effort.largest_k.bit_length()))):
        for j in sorted({2, max(2, k // 2), k - 1}):
            for policy in ("lru", "fifo", "sieve", "blind-oracle", "follow-the-leader"):
                trace, h = lower_bound_instance(policy, k, j, _PHASES, construction)
                yield Staged(trace, h, k, f"k={k}, j={j}, against {policy}", policy=policy, j=j)


def lower_bound_statement(case: Staged) -> float:
    return case.cost(case.about["policy"]) - forced_cost(case.opt, case.eta, case.k)


def lower_bound_phases(case: Staged) -> float:
    """ALG ≥ j + 1 in every phase; OPT ≤ 2 a phase so far; η ≤ 2jk in every phase but the last."""
    j, (alg, opt, eta) = case.about["j"], by_phase(case, case.about["policy"], _PHASES)
    slacks = alg.min() - (j + 1), np.cumsum(2 - opt).min(), 2 * j * case.k - eta[:-1].max()
    return float(min(slacks))


def tightness_cases(effort: Effort) -> Iterator[Case]:
    for k in range(3, effort.largest_k + 1):
        yield from (instances.tightness(k, periods) for periods in (2, 50))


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


def better_component(case: Case) -> int:
    return min(case.alg, case.cost("lru"))


def within(policy: str, bound: Callable[[float, float, int], float]) -> Slack:
    """The slack of a policy's evictions against a bound in OPT, η and k."""
    return lambda case: bound(case.opt, case.eta, case.k) - case.cost(policy)


_LOWER_BOUND = Check(lower_bound_statement, partial(played_cases, "repaired"))
_LOWER_BOUND_TEXT = "ALG ≥ OPT + (η − k(k+1)/2)/(4k) can be forced, for each 2 ≤ j < k"

CLAIMS = (
    Claim(
        "Theorem 1.1",
        "BlindOracle ≤ C = min(OPT + 2η, 2·OPT + 4η/(k−1) + ⌈3(k−1)/2⌉ − 1)",
        Check(within("blind-oracle", bounds.blind_oracle_cost)),
        ("Proposition 3.2", "Proposition 4.2"),
        on_proof=INHERITS,
    ),
    Claim(
        "Corollary 1.2",
        "follow the leader ≤ 2·min(C, k·OPT)",
        Check(within("follow-the-leader", bounds.deterministic_cost)),
        ("Theorem 1.1", "Theorem 2.1"),
        on_proof=INHERITS,
    ),
    Claim(
        "Corollary 1.3",
        "E[multiplicative weights] ≤ (1+ε)·min(C, H_k·OPT) + k(1 + 2/ε)·ln 2, at ε = 0.2",
        in_expectation(
            "multiplicative-weights", lambda c: bounds.randomized_cost(c.opt, c.eta, c.k)
        ),
        ("Theorem 1.1", "Theorem 2.2"),
        on_proof=INHERITS,
    ),
    Claim(
        "Theorem 1.4",
        _LOWER_BOUND_TEXT,
        _LOWER_BOUND,
        Check(lower_bound_phases, partial(played_cases, "paper")),
        on_proof=FAILS,
    ),
    Claim(
        "Theorem 1.4, repaired",
        _LOWER_BOUND_TEXT,
        _LOWER_BOUND,
        Check(lower_bound_phases, _LOWER_BOUND.family),
    ),
    Claim(
        "Theorem 2.1",
        "follow the leader ≤ 2·min(BlindOracle, LRU)",
        Check(lambda c: leader_cost(better_component(c)) - c.cost("follow-the-leader")),
        CITED,
    ),
    Claim(
        "Theorem 2.2",
        "E[multiplicative weights] ≤ (1+ε)·min(BlindOracle, LRU) + k(1 + 2/ε)·ln 2, at ε = 0.2",
        in_expectation(
            "multiplicative-weights(blind-oracle, lru)",
            lambda c: bounds.weights_cost(better_component(c), c.k),
        ),
        CITED,
    ),
    Claim(
        "Lemma 2.3",
        "M ≤ 2η",
        Check(lambda c: most_inversions(c.eta) - c.inversions),
        CITED,
        on_statement=FALSE,
    ),
    Claim(
        "Lemma 2.3, repaired",
        "at most 2η inversions, if each i comes first in at most n + 1 − y_i of them",
        Check(lambda c: most_inversions(c.eta) - chargeable_inversions(c)),
    ),
    Claim(
        "Proposition 3.1",
        "BlindOracle + Φ(n) ≤ OPT + M",
        Check(first_statement),
        Check(steps_of("3.1")),
    ),
    Claim(
        "Proposition 3.2",
        "BlindOracle ≤ OPT + 2η",
        Check(lambda c: first_cost(c.opt, c.eta) - c.alg),
        ("Proposition 3.1", "Lemma 2.3"),
        on_proof=INHERITS,
    ),
    Claim(
        "Proposition 4.1",
        "(k−1)·BlindOracle + Φ(n) ≤ 2(k−1)·OPT + 2M",
        Check(second_statement("4.1")),
        Check(steps_of("4.1")),
        on_proof=FAILS,
    ),
    Claim(
        "Proposition 4.1, repaired",
        "the same, with a potential that ranks pages among all those seen",
        Check(second_statement("4.1 repaired")),
        Check(steps_of("4.1 repaired")),
    ),
    Claim(
        "Proposition 4.2",
        "BlindOracle ≤ 2·OPT + 4η/(k−1) + ⌈3(k−1)/2⌉ − 1",
        Check(within("blind-oracle", bounds.second_cost)),
        ("Proposition 4.1", "Lemma 2.3"),
        on_proof=INHERITS,
    ),
    Claim(
        "Proposition 4.2, with no additive term",
        "BlindOracle ≤ 2·OPT + 4η/(k−1)",
        Check(lambda c: 2 * c.opt + 4 * c.eta / (c.k - 1) - c.alg),
        ("Proposition 4.1", "Lemma 2.3"),
        on_statement=FALSE,
        on_proof=INHERITS,
    ),
    Claim(
        "Tightness remark",
        "BlindOracle ≥ 2·OPT − 1 can happen with η ≤ 2·OPT, for every k ≥ 3",
        Check(lambda c: min(c.alg - (2 * c.opt - 1), 2 * c.opt - c.eta), tightness_cases),
        ABSENT,
    ),
)
