"""The combiners that toss no coin, and FollowThePrediction, which has one policy to follow."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import field

import numpy as np

from cachecore.errors import InputError, finite_number
from cachecore.simulator.arrays import NONE, Floats, Ints, counters
from cachecore.simulator.combiners.combiner import (
    FastCombiner,
    Follower,
    count,
    follow,
    new_follower,
    observe,
)
from cachecore.simulator.jit import helper, kernel
from cachecore.simulator.policies.blind_oracle import FastBlindOracle
from cachecore.simulator.policy import Block, Composite, Serve, Setting
from cachecore.simulator.trace import MAX_REQUESTS


class FastFollowTheLeader(FastCombiner):
    """Follow the component with the fewest evictions so far; on a tie, the first of them.

    Theorem 2.1: at most m times the evictions of the best of m components.
    """

    kind = "follow-the-leader"

    def start(self, setting: Setting) -> Serve:
        return self.serve_with(_leader, setting)


@kernel
def _leader(block: Block, cache: Follower) -> None:
    """`_recent` with no cap chooses the same, but more slowly."""
    for i in range(len(block.victims)):
        must_evict = observe(cache, block, i)
        leader = 0
        for component in range(1, count(cache)):
            if cache.costs[component] < cache.costs[leader]:
                leader = component
        follow(cache, block, i, leader, must_evict)


class RecentLeader(FastCombiner):
    """Follow the first component that lags behind no other. `cap` is in cache sizes.

    This is follow the leader, with a cap on how far a component can lag.
    """

    kind = "recent-leader"
    cap: float = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if finite_number("cap", self.cap) <= 0:
            raise InputError(f"cap must be above 0, not {self.cap!r}")

    def longest_lag(self, k: int) -> int:
        """c = ⌈cap · k⌉. Rounding first keeps 0.1 · 30 from counting as more than 3."""
        return max(1, math.ceil(round(min(self.cap * k, MAX_REQUESTS), 6)))

    def start(self, setting: Setting) -> Serve:
        lags = counters(len(self.components))
        return self.serve_with(_recent, setting, self.longest_lag(setting.k), lags)


@kernel
def _recent(block: Block, cache: Follower, longest_lag: int, lags: Ints) -> None:
    for i in range(len(block.victims)):
        must_evict = observe(cache, block, i)
        leader = recent_leader(lags, count(cache), block.component_victims[:, i], longest_lag)
        follow(cache, block, i, leader, must_evict)


@helper
def recent_leader(lags: Ints, components: int, component_victims: Ints, cap: int) -> int:
    """Take in each component's victim for one request. Return the first that now has no lag."""
    leader, least = 0, cap + 2
    for component in range(components):
        lags[component] += component_victims[component] != NONE
        if lags[component] < least:
            leader, least = component, lags[component]
    for component in range(components):
        lags[component] = min(lags[component] - least, cap)
    return leader


class Weighted(FastCombiner):
    """Share the evictions out, so that a fraction 1/C_i of them is made against component i.

    Fiat et al.: at most C_i · (cost of component i + 1), for any Σ 1/C_i ≤ 1.
    """

    kind = "weighted"
    ratios: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.components)
        if not isinstance(self.ratios, tuple) or len(self.ratios) != count:
            example = ", ".join([str(count)] * count)
            raise InputError(f"weighted needs a ratio for each component, as in ratios=[{example}]")
        total = sum(1 / finite_number("a ratio", ratio, least=1) for ratio in self.ratios)
        if total > 1 + 1e-12:  # Rounding alone must not refuse (1 + δ, 1 + 1/δ).
            raise InputError(
                f"cannot promise the ratios {list(self.ratios)}: the sum of 1/ratio is "
                f"{total:.6g}, and for a deterministic combiner it must be at most 1"
            )

    def start(self, setting: Setting) -> Serve:
        ratios = np.array(self.ratios, dtype=float)
        return self.serve_with(_weighted, setting, ratios, counters(len(ratios)))


@kernel
def _weighted(block: Block, cache: Follower, ratios: Floats, against: Ints) -> None:
    for i in range(len(block.victims)):
        due = 0
        for other in range(1, len(ratios)):
            if ratios[other] * (against[other] + 1) < ratios[due] * (against[due] + 1):
                due = other
        must_evict = observe(cache, block, i)
        follow(cache, block, i, due, must_evict)
        against[due] += must_evict


# Closer to 1 than this, raising the budget past a cost would take too many steps.
_LEAST_GAMMA = 1.000001


class Doubling(FastCombiner):
    """Follow a component until its cost passes a budget; then the next, with γ times the budget.

    At most (γ + … + γ^m) · max(1, best of m components).
    """

    kind = "doubling"
    gamma: float = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if finite_number("gamma", self.gamma) < _LEAST_GAMMA:
            raise InputError(f"gamma must be at least {_LEAST_GAMMA}, so that the budget grows")

    def start(self, setting: Setting) -> Serve:
        return self.serve_with(_doubling, setting, float(self.gamma), np.ones(1), counters())


@kernel
def _doubling(block: Block, cache: Follower, gamma: float, budget: Floats, current: Ints) -> None:
    for i in range(len(block.victims)):
        must_evict = observe(cache, block, i)
        while cache.costs[current[0]] > budget[0]:
            current[0] = (current[0] + 1) % count(cache)
            budget[0] *= gamma
        follow(cache, block, i, current[0], must_evict)


class FollowThePrediction(Composite):
    """On a miss, evict the least recently used page that the predicted state lacks.

    The predicted states are the caches of one component, or `states`: a set of keys per request.
    It is from Antoniadis et al. (2020).
    """

    kind = "follow-the-prediction"
    compiled = False
    states: Iterable[Iterable[Hashable]] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.states is None and not self.components:
            object.__setattr__(self, "components", (FastBlindOracle(),))
        if len(self.components) + (self.states is not None) != 1:
            raise InputError(f"{self.kind} follows the caches of one policy, or given states")
        if self.states is not None:
            try:
                object.__setattr__(self, "states", tuple(map(frozenset, self.states)))
            except TypeError:
                raise InputError("states must hold one collection of keys per request") from None

    def start(self, setting: Setting) -> Serve:
        if self.states is not None:
            return _follow_states([frozenset(state) for state in self.states], setting)
        cache = new_follower(1, setting.slots, setting.num_pages)
        return setting.serve_with(_leader, cache)  # Its one component leads.


def _follow_states(states: list[frozenset[Hashable]], setting: Setting) -> Serve:
    """A page may come back into a state unrequested, which a Follower cannot express."""
    if len(states) != setting.length:
        raise InputError(f"{setting.length} requests need a state each, got {len(states)} states")
    last_use: dict[Hashable, int] = {}  # Of the cached keys.

    def serve(block: Block) -> None:
        for t in range(block.start, len(block.pages)):
            key, state = setting.key_of(block.pages[t]), states[t]
            if key not in state or len(state) > setting.k:
                raise InputError(
                    f"the state predicted for time {t + 1} must hold the requested page "
                    f"{key!r}, and at most k = {setting.k} pages"
                )
            if key not in last_use and len(last_use) == setting.k:
                victim = min(last_use.keys() - state, key=last_use.__getitem__)
                block.victims[t - block.start] = block.pages[last_use.pop(victim)]
            last_use[key] = t

    return serve
