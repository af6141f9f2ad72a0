"""What the replays share: the two caches at each request, and the record of one step.

As in the paper, a cache is a set of request times: for each page, that of its latest request.
A is OPT's cache and B is BlindOracle's.
"""

import operator
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cachecore.model.arrays import NONE
from cachecore.paper.case import Case

# The case of a request that finds a free slot. The paper starts from full caches instead.
FILLING = "filling"

# Pairs (a, b) of a request in A and a request in B, keyed by a.
Matching = dict[int, int]


class Moment(NamedTuple):
    """Request t, and the caches just before it."""

    t: int
    A: frozenset[int]
    B: frozenset[int]
    latest: frozenset[int]  # The latest request of every page seen so far.
    p: int | None  # The previous request for the same page.
    a: int | None  # What OPT evicts.
    b: int | None  # What BlindOracle evicts.

    @property
    def next_A(self) -> frozenset[int]:
        return self.A - {self.p, self.a} | {self.t}

    @property
    def next_B(self) -> frozenset[int]:
        return self.B - {self.p, self.b} | {self.t}

    @property
    def filling(self) -> bool:
        return self.p not in self.B and self.b is None


class Step(NamedTuple):
    """One request of a proof. Caches, matching and potential are as they stand after it."""

    time: int
    case: str
    opt_cache: frozenset[int]
    blind_cache: frozenset[int]
    matching: tuple[tuple[int, int], ...]
    potential: int
    parts: Mapping[str, int]
    d_alg: int
    d_opt: int
    d_inversions: int
    slack: int  # The step inequality's right side minus its left.
    invariant: bool
    departures: tuple[str, ...]  # Changes that the text states, and that did not happen.


def moments(case: Case) -> Iterator[Moment]:
    A: frozenset[int] = frozenset()
    B: frozenset[int] = frozenset()
    latest: dict[int, int] = {}
    victims = (case.run(policy).victims.tolist() for policy in ("opt", "blind-oracle"))
    for t, (page, *evicted) in enumerate(zip(case.trace.pages.tolist(), *victims, strict=True), 1):
        a, b = (None if victim == NONE else latest[victim] for victim in evicted)
        now = Moment(t, A, B, frozenset(latest.values()), latest.get(page), a, b)
        yield now
        A, B, latest[page] = now.next_A, now.next_B, t


def record(
    now: Moment,
    case: str,
    X: Matching,
    potential: int,
    parts: Mapping[str, int],
    d_inversions: int,
    slack: int,
    pairs_are_valid: bool,
    departures: tuple[str, ...],
) -> Step:
    A, B, partners = now.next_A, now.next_B, set(X.values())
    holds = pairs_are_valid and X.keys() <= A and partners <= B and len(partners) == len(X)
    costs = int(now.b is not None), int(now.a is not None)
    pairs = tuple(sorted(X.items()))
    return Step(
        now.t, case, A, B, pairs, potential, parts, *costs, d_inversions, slack, holds, departures
    )


def partner_in_A(X: Matching, b: int | None) -> int | None:
    return next((a for a in X if X[a] == b), None)


def without(X: Matching, a: int | None, b: int | None) -> Matching:
    """The matching less any pair that has `a` on its left or `b` on its right."""
    return {left: right for left, right in X.items() if left != a and right != b}


_RELATIONS = {"=": operator.eq, "≤": operator.le, "≥": operator.ge}


def unmet(stated: str, observed: Mapping[str, int]) -> tuple[str, ...]:
    """Of statements such as "ΔΦ = 1, ΔM ≥ z_p", those that the observed values contradict."""
    failed = []
    for statement in filter(None, stated.split(", ")):
        left, relation, right = statement.split(" ", 2)
        if not _RELATIONS[relation](
            observed[left], observed[right] if right in observed else int(right)
        ):
            failed.append(statement)
    return tuple(failed)
