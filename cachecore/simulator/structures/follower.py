"""What all combiners share: a cache that knows which of its pages each component lacks.

Whenever the combiner misses with a full cache, every component holds the requested page and so
lacks at least one of the combiner's. Each such page was evicted by that component since its last
request, so the evictions made against a component never outnumber that component's own.

A cached page has a *stamp*: the time of its latest request, or of its loading, counted back from
the end. Each component lists the stamps of its victims. Those that go stale are met and dropped.
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import helper, index, prefetch, upcoming
from cachecore.simulator.policy import Block, Setting
from cachecore.simulator.structures import times


class Follower(NamedTuple):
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
