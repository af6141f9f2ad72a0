"""Policies that follow other policies, seeing nothing of them but their victims.

Whenever a combiner misses with a full cache, every component holds the requested page and so
lacks at least one of the combiner's. Each such page was evicted by that component since its last
request, so the evictions made against a component never outnumber that component's own.

A cached page has a *stamp*: the time of its latest request, or of its loading, counted back from
the end. Each component lists the stamps of its victims. Those that go stale are met and dropped.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import field
from typing import Any, NamedTuple

import numpy as np

from cachecore.combiners import DEFAULT_EPSILON
from cachecore.errors import InputError, finite_number, unknown_name
from cachecore.simulator.arrays import NONE, Floats, Ints, counters, filled
from cachecore.simulator.jit import helper, index, kernel, prefetch, upcoming
from cachecore.simulator.policies.baselines import FastLRU
from cachecore.simulator.policies.blind_oracle import FastBlindOracle
from cachecore.simulator.policies.equitable import FastEquitable
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import times
from cachecore.simulator.structures.dice import Dice, below, uniform
from cachecore.simulator.trace import MAX_REQUESTS

_EVICTION_ORDERS = ("least-recent", "first-loaded")


class Follower(NamedTuple):
    """A combiner's cache, which knows which of its pages each component lacks."""

    end: int
    by_recency: bool
    stamp: Ints  # By page; 0 for a page that is not cached.
    free_slots: Ints
    levels: Ints
    # The rest are by component. A few are a tuple, whose length the compiler knows and unrolls.
    components: Any
    lacked: Ints
    oldest: Ints
    costs: Ints
    dropped: Ints  # And by page, where a request leaves the stamp as it is.


def new_follower(count: int, setting: Setting, by_recency: bool = True) -> Follower:
    stamp, free_slots = filled(setting.num_pages, 0), counters() + setting.slots
    lacked, levels = times.empty(count, setting.length)
    components = tuple(range(count)) if count <= 8 else np.arange(count)
    dropped = np.zeros((count, 0 if by_recency else setting.num_pages), dtype=bool)
    by_component = components, lacked, counters(count), counters(count), dropped
    return Follower(setting.length, by_recency, stamp, free_slots, levels, *by_component)


@helper
def observe(cache: Follower, block: Block, i: int) -> bool:
    """Take in the block's request i, and each component's victim. Return whether we must evict."""
    pages, t = block.pages, block.start + i
    page = index(pages[index(t)])
    prefetch(cache.stamp, upcoming(pages, t))
    for component in range(len(cache.components)):
        prefetch(cache.stamp, upcoming(block.component_victims[component], i))
        victim = block.component_victims[component, index(i)]
        if victim != NONE:
            cache.costs[component] += 1
            stamp: Any = np.int64(cache.stamp[index(victim)])
            if stamp:
                times.add(cache.lacked[component], cache.levels, stamp)
                cache.oldest[component] = max(cache.oldest[component], stamp)
            if not cache.by_recency:
                cache.dropped[component, index(victim)] = True
        if not cache.by_recency:
            cache.dropped[component, page] = False
    missed = cache.stamp[page] == 0
    if missed or cache.by_recency:
        cache.stamp[page] = cache.end - t
    cache.free_slots[0] -= missed
    return bool(missed & (cache.free_slots[0] < 0))


@helper
def follow(cache: Follower, block: Block, i: int, component: int, must_evict: bool) -> None:
    """If we must, evict the oldest page that the component does not hold."""
    block.followed[index(i)], row = component, index(component)
    while must_evict:
        stamp = cache.oldest[row]
        page = index(block.pages[index(cache.end - stamp)])
        if cache.stamp[page] == stamp and (cache.by_recency or cache.dropped[row, page]):
            block.victims[index(i)], cache.stamp[page] = page, 0
            return
        cache.oldest[row] = times.pop_latest(cache.lacked[row], cache.levels, stamp)


class FastCombiner(Policy):
    """On a miss, evict a page that the followed component lacks.

    Any such page keeps the guarantees. `evict` says which one: "least-recent" or "first-loaded".
    """

    components: tuple[Policy, ...] = (FastBlindOracle(), FastLRU())
    evict: str = field(default="least-recent", kw_only=True)

    def __post_init__(self) -> None:
        if self.evict not in _EVICTION_ORDERS:
            raise unknown_name("value of evict:", str(self.evict), _EVICTION_ORDERS)
        if len(self.components) < 2:
            raise InputError(f"{self.kind} combines two or more policies: {self.kind}(a, b)")

    def serve_with(self, kernel: Callable[..., None], setting: Setting, *state: Any) -> Serve:
        """Run a kernel of (block, cache, *state)."""
        cache = new_follower(len(self.components), setting, by_recency=self.evict == "least-recent")
        return setting.serve_with(kernel, cache, *state)


class FastFollowTheLeader(FastCombiner):
    """Follow the component with the fewest evictions so far; on a tie, the first of them.

    Theorem 2.1: at most m times the evictions of the best of m components.
    """

    def start(self, setting: Setting) -> Serve:
        return self.serve_with(_recent, setting, MAX_REQUESTS, counters(len(self.components)))


class RecentLeader(FastCombiner):
    """Follow the first component that lags behind no other. `cap` is in cache sizes.

    This is follow the leader, with a cap on how far a component can lag.
    """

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
def _recent(block: Block, cache: Follower, cap: int, lags: Ints) -> None:
    for i in range(len(block.victims)):
        must_evict = observe(cache, block, i)
        leader = recent_leader(lags, len(cache.components), block.component_victims[:, i], cap)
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
            current[0] = (current[0] + 1) % len(cache.components)
            budget[0] *= gamma
        follow(cache, block, i, current[0], must_evict)


class FastMultiplicativeWeights(FastCombiner):
    """Follow a random component, whose weight shrinks by a factor at each of its evictions.

    `epsilon` sets the factor to 1 − ε/(2k), slow enough to pay for switches that cost k. A fixed
    `factor` ignores k: it adapts faster, and gives up the guarantee.

    Theorem 2.2 (Blum and Burch 2000): E[cost] ≤ (1 + ε) · best + k (1 + 2/ε) ln m for m components.
    """

    components: tuple[Policy, ...] = (FastBlindOracle(), FastEquitable())  # Corollary 1.3
    epsilon: float | None = None
    factor: float | None = None
    randomized = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.epsilon is not None and self.factor is not None:
            raise InputError("give epsilon or factor, not both: epsilon determines the factor")
        if self.epsilon is not None and not 0 < finite_number("epsilon", self.epsilon) < 0.25:
            raise InputError(f"Theorem 2.2 needs 0 < epsilon < 1/4, not {self.epsilon}")
        if self.factor is not None and not 0 < finite_number("factor", self.factor) < 1:
            raise InputError(f"weights must shrink: 0 < factor < 1, not {self.factor}")

    def start(self, setting: Setting) -> Serve:
        rate = (self.epsilon or DEFAULT_EPSILON) / (2 * setting.k)
        log_factor = math.log(self.factor) if self.factor else math.log1p(-rate)
        count, dice = len(self.components), setting.dice(self.kind)
        chances = np.full((2, count), 1 / count)
        return self.serve_with(_by_weight, setting, log_factor, chances, counters() + NONE, dice)


@helper
def _weigh(costs: Ints, log_factor: float, old: Floats, new: Floats) -> None:
    """Weights are taken relative to the leader's, so that no trace is long enough to underflow."""
    least, total = min(costs), 0.0
    for component, cost in enumerate(costs):
        old[component] = new[component]
        new[component] = math.exp((cost - least) * log_factor) if cost > least else 1.0
        total += new[component]
    for component in range(len(costs)):
        new[component] /= total


@helper
def _move(current: int, old: Floats, new: Floats, dice: Dice) -> int:
    """Switch as seldom as possible while keeping the followed component distributed as `new`."""
    if uniform(dice) * old[current] < new[current]:
        return current
    gained = 0.0
    for component in range(len(new)):
        gained += max(new[component] - old[component], 0.0)
    point = uniform(dice) * gained
    for component in range(len(new)):
        point -= max(new[component] - old[component], 0.0)
        if point < 0:
            return component
    return current


@kernel
def _by_weight(
    block: Block, cache: Follower, log_factor: float, chances: Floats, current: Ints, dice: Dice
) -> None:
    old, new = chances[0], chances[1]
    if current[0] == NONE:
        current[0] = below(dice, len(cache.components))
    for i in range(len(block.victims)):
        must_evict, evicting = observe(cache, block, i), 0
        for component in range(len(cache.components)):
            evicting += block.component_victims[component, i] != NONE
        if 0 < evicting < len(cache.components):  # Otherwise the weights keep their proportions.
            _weigh(cache.costs, log_factor, old, new)
            current[0] = _move(current[0], old, new, dice)
        follow(cache, block, i, current[0], must_evict)


class FollowThePrediction(Policy):
    """On a miss, evict the least recently used page that the predicted state lacks.

    The predicted states are the caches of one component, or `states`: a set of keys per request.
    It is from Antoniadis et al. (2020).
    """

    compiled = False
    components: tuple[Policy, ...] = ()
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
        # Its one component always leads.
        return setting.serve_with(_recent, new_follower(1, setting), MAX_REQUESTS, counters())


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
