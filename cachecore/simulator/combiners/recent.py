"""Follow the recent leader: follow the leader, with a cap on how far a component can lag."""

import math
from dataclasses import dataclass

from cachecore.errors import InputError, finite_number
from cachecore.simulator.arrays import Ints, counters
from cachecore.simulator.combiners.combiner import Combiner
from cachecore.simulator.jit import kernel
from cachecore.simulator.policy import Serve, Setting
from cachecore.simulator.structures.follower import Follower, evict_against, observe
from cachecore.simulator.structures.lags import recent_leader
from cachecore.simulator.trace import MAX_REQUESTS


@dataclass(frozen=True, repr=False)
class RecentLeader(Combiner):
    """Follow the first component that lags behind no other. `cap` is in cache sizes."""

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
        return self.serve_with(_serve, setting, self.longest_lag(setting.k), lags)


@kernel
def _serve(
    pages: Ints,
    start: int,
    theirs: Ints,
    victims: Ints,
    followed: Ints,
    cache: Follower,
    longest_lag: int,
    lags: Ints,
) -> None:
    for i in range(len(victims)):
        must_evict = observe(cache, pages, start + i, theirs[:, i])
        leader = followed[i] = recent_leader(lags, theirs[:, i], longest_lag)
        if must_evict:
            victims[i] = evict_against(cache, pages, leader)
