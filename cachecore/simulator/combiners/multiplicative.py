"""Multiplicative weights (Theorem 2.2; Blum and Burch 2000).

At the theorem's rate, E[cost] ≤ (1 + ε) · best + k (1 + 2/ε) ln m for m components.
"""

import math

import numpy as np

from cachecore.combiners import DEFAULT_EPSILON as DEFAULT_EPSILON
from cachecore.errors import InputError, finite_number
from cachecore.simulator.arrays import NONE, Floats, Ints, counters
from cachecore.simulator.combiners.combiner import FastCombiner, Follower, count, follow, observe
from cachecore.simulator.jit import helper, kernel
from cachecore.simulator.policies.blind_oracle import FastBlindOracle
from cachecore.simulator.policies.equitable import FastEquitable
from cachecore.simulator.policy import Block, Serve, Setting
from cachecore.simulator.structures.dice import Dice, below, new_dice, uniform

_ROUNDING = 1e-9  # Far more than the relative error of a chance.


class FastMultiplicativeWeights(FastCombiner):
    """Follow a random component, whose weight shrinks by a factor at each of its evictions.

    `epsilon` sets the factor to 1 − ε/(2k), slow enough to pay for switches that cost k. A fixed
    `factor` ignores k: it adapts faster, and gives up the guarantee.
    """

    kind = "multiplicative-weights"
    usual = (FastBlindOracle(), FastEquitable())  # Corollary 1.3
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
        chances, dice = np.empty((2, len(self.components))), new_dice(setting.seeds(self.kind))
        return self.serve_with(_serve, setting, log_factor, chances, counters() + NONE, dice)


@helper
def _weigh(costs: Ints, log_factor: float, chances: Floats) -> None:
    """Weights are taken relative to the leader's, so that no trace is long enough to underflow."""
    least, total = costs[0], 0.0
    for cost in costs:
        least = min(least, cost)
    for component, cost in enumerate(costs):
        chances[component] = math.exp((cost - least) * log_factor) if cost > least else 1.0
        total += chances[component]
    for component in range(len(costs)):
        chances[component] /= total


@helper
def _move(current: int, draw: float, old: Floats, new: Floats, dice: Dice) -> int:
    """Switch as seldom as possible while keeping the followed component distributed as `new`."""
    if draw * old[current] < new[current]:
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
def _serve(
    block: Block, cache: Follower, log_factor: float, chances: Floats, current: Ints, dice: Dice
) -> None:
    old, new = chances[0], chances[1]
    # No chance shrinks by more than the factor, so a lower draw needs no look at the weights.
    surely_stays = math.exp(log_factor) * (1 - _ROUNDING)
    if current[0] == NONE:
        current[0] = below(dice, count(cache))
    for i in range(len(block.victims)):
        evicting = 0
        for component in range(count(cache)):
            evicting += block.component_victims[component, i] != NONE
        # If all evict or none does, the weights keep their proportions.
        draw = uniform(dice) if 0 < evicting < count(cache) else 0.0
        in_doubt = draw >= surely_stays
        if in_doubt:
            _weigh(cache.costs, log_factor, old)
        must_evict = observe(cache, block, i)
        if in_doubt:
            _weigh(cache.costs, log_factor, new)
            current[0] = _move(current[0], draw, old, new, dice)
        follow(cache, block, i, current[0], must_evict)
