"""Doubling, the earlier combiner: at most (γ + … + γ^m) · max(1, best of m components)."""

from dataclasses import dataclass

import numpy as np

from cachecore.errors import InputError, finite_number
from cachecore.simulator.arrays import Floats, Ints, counters
from cachecore.simulator.combiners.combiner import Combiner
from cachecore.simulator.jit import kernel
from cachecore.simulator.policy import Serve, Setting
from cachecore.simulator.structures.follower import Follower, evict_against, observe

# Closer to 1 than this, raising the budget past a cost would take too many steps.
_LEAST_GAMMA = 1.000001


@dataclass(frozen=True, repr=False)
class Doubling(Combiner):
    """Follow a component until its cost passes a budget; then the next, with γ times the budget."""

    kind = "doubling"
    gamma: float = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if finite_number("gamma", self.gamma) < _LEAST_GAMMA:
            raise InputError(f"gamma must be at least {_LEAST_GAMMA}, so that the budget grows")

    def start(self, setting: Setting) -> Serve:
        return self.serve_with(_serve, setting, float(self.gamma), np.ones(1), counters())


@kernel
def _serve(
    pages: Ints,
    start: int,
    theirs: Ints,
    victims: Ints,
    followed: Ints,
    cache: Follower,
    gamma: float,
    budget: Floats,
    current: Ints,
) -> None:
    for i in range(len(victims)):
        must_evict = observe(cache, pages, start + i, theirs[:, i])
        while cache.costs[current[0]] > budget[0]:
            current[0] = (current[0] + 1) % len(theirs)
            budget[0] *= gamma
        followed[i] = current[0]
        if must_evict:
            victims[i] = evict_against(cache, pages, current[0])
