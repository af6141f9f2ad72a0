"""Look for counterexamples: exhaustively, at random, and by a search that minimises slack."""

import itertools
import math
import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cachecore.checks.case import Case, Substitutes
from cachecore.errors import InputError
from cachecore.simulator.trace import Trace

# How far a claim is from failing on a case: its right side minus its left.
Slack = Callable[[Any], float]


class Effort(NamedTuple):
    orders_up_to: int  # Requests, for every strict order of the predictions.
    values_up_to: int  # Requests, for every prediction from 2 to n + 1.
    random_cases: int
    search_steps: int  # For each cache size in SEARCHED_SIZES.
    seeds: int  # Behind each expectation.
    largest_k: int  # For the constructions.

    def coverage(self) -> dict[str, str]:
        return {
            "Exhaustive": (
                "every sequence with an eviction, up to renaming, at every k from 2: up to "
                f"{self.orders_up_to} requests with every strict order of the predictions, and "
                f"up to {self.values_up_to} with every prediction from 2 to n + 1"
            ),
            "Random": f"{self.random_cases:,} cases with k ≤ {_RANDOM_K} and n ≤ {_RANDOM_N}",
            "Annealing": f"{self.search_steps:,} steps on the slack for each k in {SEARCHED_SIZES}",
            "Expectations": f"{self.seeds} seeds for each case",
            "Constructions": f"k up to {self.largest_k}",
        }


QUICK = Effort(5, 4, random_cases=1_000, search_steps=400, seeds=30, largest_k=32)
DEEP = Effort(6, 5, random_cases=30_000, search_steps=10_000, seeds=200, largest_k=128)
SEARCHED_SIZES = (2, 3, 5)
_RANDOM_K, _RANDOM_N = 8, 40


class Finding(NamedTuple):
    cases: int
    violations: int
    least_slack: float
    # The case of least slack or, if there is a violation, the smallest that shrinking found.
    tightest: Case | None


def hunt(slack: Slack, known: Iterable[Case] = (), *, deep: bool = False) -> Finding:
    """Try to make `slack` negative on small cases, in all three ways, and shrink what does."""
    effort, tally = DEEP if deep else QUICK, Tally(slack)
    for case in small_cases(known, effort):
        tally.add(case)
    search(tally, effort)
    return tally.finding(shrunk=True)


class Tally:
    """Counts the cases tried against one claim, and keeps the most telling."""

    def __init__(self, slack: Slack, substitutes: Substitutes | None = None) -> None:
        self._slack, self._substitutes = slack, substitutes
        self._cases = self._violations = 0
        self._least, self._rank = math.inf, (math.inf, 0.0)
        self._tightest: Case | None = None

    def _measure(self, case: Case) -> float:
        if not isinstance(case, Case):
            raise InputError(f"a known case is a Case(trace, h, k), not {case!r}")
        slack = self._slack(case.with_substitutes(self._substitutes) if self._substitutes else case)
        # True and False are never negative, and neither is NaN: every claim would pass.
        number = slack[()] if isinstance(slack, np.ndarray) else slack
        if isinstance(number, bool) or not isinstance(number, Real | Decimal) or number != number:
            raise InputError(
                f"the slack is {slack!r} on {case!r}. It must be a number that is negative where "
                "the claim fails: for ALG ≤ OPT, write lambda case: case.opt - case.alg"
            )
        return slack

    def add(self, case: Case) -> float:
        slack = self._measure(case)
        self._cases += 1
        self._violations += slack < 0
        self._least = min(self._least, slack)
        # Of violations keep the shortest; of equally tight cases, where BlindOracle errs most.
        rank = (-1, len(case.trace)) if slack < 0 else (slack, case.opt - case.alg)
        if rank < self._rank:
            self._rank, self._tightest = rank, case
        return slack

    def finding(self, shrunk: bool) -> Finding:
        case = self._tightest
        while shrunk and self._violations and case:
            smaller = next((other for other in _simpler(case) if self._measure(other) < 0), None)
            if smaller is None:
                break
            case = smaller
        return Finding(self._cases, int(self._violations), float(self._least), case)


def small_cases(known: Iterable[Case], effort: Effort) -> Iterator[Case]:
    return itertools.chain(known, exhaustive_cases(effort), random_cases(effort.random_cases))


def exhaustive_cases(effort: Effort) -> Iterator[Case]:
    """Strict orders suffice for claims in M: breaking a tie keeps the run and adds no inversion."""
    for n in range(3, effort.orders_up_to + 1):
        values = range(2, n + 2)
        for pages in _sequences(n):
            trace = _lettered(pages)
            every = n <= effort.values_up_to
            vectors = (
                itertools.product(values, repeat=n) if every else itertools.permutations(values)
            )
            for h, k in itertools.product(vectors, range(2, trace.num_pages)):
                yield Case(trace, h, k)


def _sequences(n: int, start: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """All request sequences up to renaming: a new page takes the next free number."""
    if len(start) == n:
        yield start
    else:
        for page in range(max(start, default=-1) + 2):
            yield from _sequences(n, (*start, page))


def random_cases(count: int, seed: int = 0) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for _ in range(count):
        k = int(rng.integers(2, _RANDOM_K + 1))
        yield _random_case(rng, k, int(rng.integers(k + 2, _RANDOM_N + 1)))


def _random_case(rng: np.random.Generator, k: int, n: int) -> Case:
    """A loop with stray requests, and whole-number errors, so that ties are common."""
    count, times = int(rng.integers(k + 1, 2 * k + 2)), np.arange(n)
    stray = (rng.random(n) < rng.random()) & (times > k)
    trace = _lettered(np.where(stray, rng.integers(count, size=n), times % count).tolist())
    spread, wrong = rng.choice([1, 3, n]), rng.random(n) < rng.random()
    return Case(trace, trace.next_arrivals + wrong * rng.integers(-spread, spread + 1, n), k)


def search(tally: Tally, effort: Effort) -> None:
    """Simulated annealing on the slack, changing one request or one error at a time."""
    rng = np.random.default_rng(0)
    for k in SEARCHED_SIZES:
        case = _random_case(rng, k, n=3 * k + 4)
        slack = tally.add(case)
        for temperature in np.geomspace(2 * k, 0.1, effort.search_steps - 1):
            neighbour = _neighbour(rng, case)
            theirs = tally.add(neighbour)
            if theirs <= slack - temperature * math.log(1 - rng.random()):
                case, slack = neighbour, theirs


def _neighbour(rng: np.random.Generator, case: Case) -> Case:
    pages, errors = case.trace.pages.tolist(), case.h - case.trace.next_arrivals
    t, move = rng.integers(len(pages)), rng.integers(3)
    if move == 0:
        pages[t] = int(rng.integers(2 * case.k + 1))
    else:
        errors[t] = 0 if move == 1 else errors[t] + rng.choice([-3, -2, -1, 1, 2, 3])
    trace = _lettered(pages)
    return Case(trace, trace.next_arrivals + errors, case.k) if trace.num_pages > case.k else case


def _simpler(case: Case) -> Iterator[Case]:
    """Cases with a request fewer, a smaller cache, or one more exact prediction."""
    pages, y = case.trace.pages.tolist(), case.trace.next_arrivals
    for t, k in itertools.product(reversed(range(len(pages))), {max(2, case.k - 1), case.k}):
        trace, h = _lettered(pages[:t] + pages[t + 1 :]), np.delete(case.h, t)
        yield Case(trace, h - (h > t + 1), k)
        yield Case(trace, trace.next_arrivals + np.delete(case.h - y, t), k)
    if case.k > 2:
        yield Case(case.trace, case.h, case.k - 1)
    for wrong in np.flatnonzero(case.h != y):
        yield Case(case.trace, np.where(np.arange(len(y)) == wrong, y, case.h), case.k)


def _lettered(pages: Sequence[int]) -> Trace:
    letters = string.ascii_letters
    numbers = {page: i for i, page in enumerate(dict.fromkeys(pages))}
    return Trace([letters[numbers[page]] if len(numbers) <= 52 else page for page in pages])
