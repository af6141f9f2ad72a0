"""Adversaries that write a trace while they watch a deterministic policy serve it."""

from typing import NamedTuple

import numpy as np

from cachecore.errors import InputError, unknown_name, whole_number
from cachecore.model.arrays import NONE, Floats, read_only
from cachecore.model.engine import Engine, Job
from cachecore.model.policy import Setting
from cachecore.model.trace import Trace
from cachecore.policies import catalogue
from cachecore.policies.catalogue import PolicyLike
from cachecore.policies.simulate import simulate


class _Game:
    """One play over the k + 1 pages P1, ..., Pk and Q0, of which the policy always lacks one."""

    def __init__(self, policy: PolicyLike, k: int, length: int) -> None:
        built = catalogue.policy(policy)
        self._job = Job.of(built)
        if any(job.policy.randomized for job in self._job.walk()):
            raise InputError(
                f"{built.name} is randomized, and this adversary would see its coins: "
                "Theorem 1.4 is about deterministic policies"
            )
        self._keys = [*(f"P{i}" for i in range(1, k + 1)), "Q0"]
        self._pages, self._h = np.zeros(length, dtype=np.int32), np.zeros(length)
        setting = Setting(k, 0, length, k + 1, self._keys.__getitem__)
        self._engine = Engine([self._job], setting, {None: read_only(self._h)})
        self._time = 0
        self._last_prediction = np.zeros(k + 1)
        self.lacked = self.just_evicted = NONE

    def request_in_order(self, pages: range, ahead: int) -> None:
        """Request each page once, predicting that it returns `ahead` steps later."""
        self._serve(list(pages), self._time + ahead + np.arange(1.0, len(pages) + 1))

    def request_again(self, page: int) -> None:
        """Request a page, repeating its last prediction."""
        self._serve([page], self._last_prediction[[page]])

    def _serve(self, pages: list[int], h: Floats) -> None:
        span = slice(self._time, self._time + len(pages))
        self._pages[span], self._h[span], self._time = pages, h, span.stop
        self._last_prediction[pages] = h
        victims = self._engine.serve(read_only(self._pages[: span.stop]))[self._job].victims
        self.just_evicted = int(victims[-1])
        self.lacked = int([self.lacked, *victims[victims != NONE]][-1])

    def instance(self) -> tuple[Trace, Floats]:
        return Trace([self._keys[page] for page in self._pages.tolist()]), self._h


def _printed_phase(game: _Game, k: int, j: int) -> None:
    for _ in range(k - 1):
        game.request_in_order(range(k), ahead=k)
    game.request_in_order(range(k), ahead=k + j + 1)
    game.request_in_order(range(k, k + 1), ahead=k * k + j + 1)
    for _ in range(j):
        game.request_again(0 if game.just_evicted == NONE else game.just_evicted)


def _repaired_phase(game: _Game, k: int, j: int) -> None:
    game.request_in_order(range(k + 1), ahead=k + j + 1)
    for _ in range(j):
        game.request_again(game.lacked)


_PHASES = {"paper": _printed_phase, "repaired": _repaired_phase}


def lower_bound_instance(
    policy: PolicyLike, k: int, j: int, phases: int = 20, construction: str = "paper"
) -> tuple[Trace, Floats]:
    """Theorem 1.4's trace and predictions against this policy, with j forced misses a phase."""
    if construction not in _PHASES:
        raise unknown_name("construction", construction, _PHASES)
    if whole_number("j", j, least=0) >= whole_number("the cache size k", k, least=1):
        raise InputError(f"the construction needs j < k, not j = {j} with k = {k}")
    length = (k * k if construction == "paper" else k) + 1 + j
    game = _Game(policy, k, whole_number("phases", phases, least=1) * length)
    for _ in range(phases):
        _PHASES[construction](game, k, j)
    return game.instance()


def always_missing(policy: PolicyLike, k: int, n: int) -> tuple[Trace, Floats]:
    """n requests that all miss. Each is predicted to return at once, so BlindOracle is MRU."""
    game = _Game(policy, k, whole_number("n", n, least=whole_number("k", k, least=1) + 1))
    game.request_in_order(range(k + 1), ahead=1)
    for _ in range(n - k - 1):
        game.request_in_order(range(game.lacked, game.lacked + 1), ahead=1)
    return game.instance()


class PhaseTotals(NamedTuple):
    """One entry per phase. The last phase's error includes that of the trace's sudden end."""

    alg: Floats
    opt: Floats
    eta: Floats


def phase_totals(policy: PolicyLike, k: int, j: int, phases: int, construction: str) -> PhaseTotals:
    """Play the adversary, and add up evictions and error phase by phase."""
    trace, h = lower_bound_instance(policy, k, j, phases, construction)
    by_request = [simulate(name, trace, k, h).victims != NONE for name in (policy, "opt")]
    by_request.append(np.abs(h - trace.next_arrivals))
    return PhaseTotals(*(values.reshape(phases, -1).sum(axis=1) for values in by_request))
