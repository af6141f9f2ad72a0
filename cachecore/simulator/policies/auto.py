"""One policy with nothing to tune: learned advice and strong fallbacks, under a ceiling."""

import numpy as np

from cachecore.simulator.arrays import NONE, Ints, counters
from cachecore.simulator.combiners.deterministic import RecentLeader, recent_leader
from cachecore.simulator.jit import index, kernel, prefetch, upcoming
from cachecore.simulator.policies.arc import Arc
from cachecore.simulator.policies.baselines import FastLRU
from cachecore.simulator.policies.density import KINDS, HitDensity
from cachecore.simulator.policies.second_chance import S3Fifo, Sieve
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures.queues import Queues, move, new_queues, oldest


class Panel(Policy):
    """Follow the recent leader; of the pages that it lacks, evict one that the fewest hold."""

    name = "auto's panel"
    parts = (*map(HitDensity, KINDS), S3Fifo(), Arc(), Sieve(), FastLRU())

    def start(self, setting: Setting) -> Serve:
        # A set of members is a number with a bit for each. A page queues with those that hold it.
        sets = np.array(sorted(range(1 << len(self.parts)), key=int.bit_count))
        cache, lags = new_queues(len(sets), setting.num_pages), counters(len(self.parts))
        return setting.serve_with(_serve, setting.k, cache, sets, lags, counters())


class Auto(RecentLeader):
    """Whatever the panel does, this costs at most twice LRU, plus 3k on an interval."""

    name = "auto"
    components: tuple[Policy, ...] = (Panel(), FastLRU())


@kernel
def _serve(block: Block, k: int, cache: Queues, sets: Ints, lags: Ints, misses: Ints) -> None:
    pages, start, theirs, victims = block.pages, block.start, block.component_victims, block.victims
    for i in range(len(victims)):
        prefetch(cache.nodes, upcoming(pages, start + i))
        for member in range(len(lags)):
            dropped = theirs[member, i]
            if dropped != NONE and cache.nodes[index(dropped)].queue != NONE:
                move(cache, dropped, cache.nodes[index(dropped)].queue & ~(1 << member))
        page = pages[index(start + i)]
        leader = block.followed[i] = recent_leader(lags, theirs[:, i], k)
        missed = cache.nodes[index(page)].queue == NONE
        misses[0] += missed
        if missed and misses[0] > k:
            for holders in sets:
                if cache.sizes[index(holders)] and not holders >> leader & 1:
                    victims[i] = oldest(cache, holders)
                    move(cache, victims[i], NONE)
                    break
        move(cache, page, len(sets) - 1)
