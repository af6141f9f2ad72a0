"""Follow the leader (Theorem 2.1): at most m times the evictions of the best of m components."""

from cachecore.simulator.arrays import Ints
from cachecore.simulator.combiners.combiner import Combiner
from cachecore.simulator.jit import kernel
from cachecore.simulator.policy import Serve, Setting
from cachecore.simulator.structures.follower import (
    Follower,
    count,
    evict_against,
    expect_victims,
    observe,
)


class FollowTheLeader(Combiner):
    """Follow the component with the fewest evictions so far; on a tie, the first of them."""

    kind = "follow-the-leader"

    def start(self, setting: Setting) -> Serve:
        return self.serve_with(_serve, setting)


@kernel
def _serve(
    pages: Ints, start: int, theirs: Ints, victims: Ints, followed: Ints, cache: Follower
) -> None:
    for i in range(len(victims)):
        expect_victims(cache, theirs, i)
        must_evict = observe(cache, pages, start + i, theirs[:, i])
        leader = 0
        for component in range(1, count(cache)):
            if cache.costs[component] < cache.costs[leader]:
                leader = component
        followed[i] = leader
        if must_evict:
            victims[i] = evict_against(cache, pages, leader)
