"""Every numbered result of the paper, and each repair, as an object that can be checked."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from cachecore.checks import bounds, slacks
from cachecore.checks.case import Case
from cachecore.checks.hunt import Effort, Slack
from cachecore.theorems import first_cost, leader_cost, most_inversions

# Verdicts on a statement. A finite check is evidence, so none of them says "true".
UNREFUTED, FALSE = "no counterexample", "false"
# Verdicts on a proof. Only the first three come from running something.
REPLAYS, FAILS, INHERITS = "every step holds", "a step fails", "uses a failed result"
CITED, ARGUED, ABSENT = "cited", "argued in the book", "none given"


class Check(NamedTuple):
    slack: Slack
    # Its own family of cases. Without one, it faces all three hunts over small cases.
    family: Callable[[Effort], Iterable[Case]] | None = None


class Claim(NamedTuple):
    name: str
    statement: str
    check: Check
    # A check of the proof's steps, the claims that it combines, or a word on where it is.
    proof: Check | tuple[str, ...] | str
    recorded: tuple[str, str]


_LOWER_BOUND = Check(slacks.lower_bound_statement, slacks.played_cases("repaired"))
_LOWER_BOUND_TEXT = "ALG ≥ OPT + (η − k(k+1)/2)/(4k) can be forced, for each 2 ≤ j < k"

CLAIMS = (
    Claim(
        "Theorem 1.1",
        "BlindOracle ≤ C = min(OPT + 2η, 2·OPT + 4η/(k−1) + ⌈3(k−1)/2⌉ − 1)",
        Check(slacks.within("blind-oracle", bounds.blind_oracle_cost)),
        ("Proposition 3.2", "Proposition 4.2"),
        (UNREFUTED, INHERITS),
    ),
    Claim(
        "Corollary 1.2",
        "follow the leader ≤ 2·min(C, k·OPT)",
        Check(slacks.within("follow-the-leader", bounds.deterministic_cost)),
        ("Theorem 1.1", "Theorem 2.1"),
        (UNREFUTED, INHERITS),
    ),
    Claim(
        "Corollary 1.3",
        "E[multiplicative weights] ≤ (1+ε)·min(C, H_k·OPT) + k(1 + 2/ε)·ln 2, at ε = 0.2",
        Check(
            slacks.in_expectation("multiplicative-weights", slacks.randomized_bound),
            slacks.long_cases,
        ),
        ("Theorem 1.1", "Theorem 2.2"),
        (UNREFUTED, INHERITS),
    ),
    Claim(
        "Theorem 1.4",
        _LOWER_BOUND_TEXT,
        _LOWER_BOUND,
        Check(slacks.lower_bound_phases, slacks.played_cases("paper")),
        (UNREFUTED, FAILS),
    ),
    Claim(
        "Theorem 1.4, repaired",
        _LOWER_BOUND_TEXT,
        _LOWER_BOUND,
        Check(slacks.lower_bound_phases, _LOWER_BOUND.family),
        (UNREFUTED, REPLAYS),
    ),
    Claim(
        "Theorem 2.1",
        "follow the leader ≤ 2·min(BlindOracle, LRU)",
        Check(
            lambda c: (
                leader_cost(slacks.best_of_blind_oracle_and_lru(c)) - c.cost("follow-the-leader")
            )
        ),
        CITED,
        (UNREFUTED, CITED),
    ),
    Claim(
        "Theorem 2.2",
        "E[multiplicative weights] ≤ (1+ε)·min(BlindOracle, LRU) + k(1 + 2/ε)·ln 2, at ε = 0.2",
        Check(
            slacks.in_expectation(
                "multiplicative-weights(blind-oracle, lru)",
                lambda c: bounds.weights_cost(slacks.best_of_blind_oracle_and_lru(c), c.k),
            ),
            slacks.long_cases,
        ),
        CITED,
        (UNREFUTED, CITED),
    ),
    Claim(
        "Lemma 2.3",
        "M ≤ 2η",
        Check(lambda c: most_inversions(c.eta) - c.inversions),
        CITED,
        (FALSE, CITED),
    ),
    Claim(
        "Lemma 2.3, repaired",
        "at most 2η inversions, if each i comes first in at most n + 1 − y_i of them",
        Check(lambda c: most_inversions(c.eta) - slacks.chargeable_inversions(c)),
        ARGUED,
        (UNREFUTED, ARGUED),
    ),
    Claim(
        "Proposition 3.1",
        "BlindOracle + Φ(n) ≤ OPT + M",
        Check(slacks.first_statement),
        Check(slacks.steps_of("3.1")),
        (UNREFUTED, REPLAYS),
    ),
    Claim(
        "Proposition 3.2",
        "BlindOracle ≤ OPT + 2η",
        Check(lambda c: first_cost(c.opt, c.eta) - c.alg),
        ("Proposition 3.1", "Lemma 2.3"),
        (UNREFUTED, INHERITS),
    ),
    Claim(
        "Proposition 4.1",
        "(k−1)·BlindOracle + Φ(n) ≤ 2(k−1)·OPT + 2M",
        Check(slacks.second_statement("4.1")),
        Check(slacks.steps_of("4.1")),
        (UNREFUTED, FAILS),
    ),
    Claim(
        "Proposition 4.1, repaired",
        "the same, with a potential that ranks pages among all those seen",
        Check(slacks.second_statement("4.1 repaired")),
        Check(slacks.steps_of("4.1 repaired")),
        (UNREFUTED, REPLAYS),
    ),
    Claim(
        "Proposition 4.2",
        "BlindOracle ≤ 2·OPT + 4η/(k−1) + ⌈3(k−1)/2⌉ − 1",
        Check(slacks.within("blind-oracle", bounds.second_cost)),
        ("Proposition 4.1", "Lemma 2.3"),
        (UNREFUTED, INHERITS),
    ),
    Claim(
        "Proposition 4.2, with no additive term",
        "BlindOracle ≤ 2·OPT + 4η/(k−1)",
        Check(lambda c: 2 * c.opt + 4 * c.eta / (c.k - 1) - c.alg),
        ("Proposition 4.1", "Lemma 2.3"),
        (FALSE, INHERITS),
    ),
    Claim(
        "Tightness remark",
        "BlindOracle ≥ 2·OPT − 1 can happen with η ≤ 2·OPT, for every k ≥ 3",
        Check(slacks.tightness_remark, slacks.tightness_cases),
        ABSENT,
        (UNREFUTED, ABSENT),
    ),
)
