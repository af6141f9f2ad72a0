"""What all combiners share: a cache that knows which of its pages each component lacks.

Whenever the combiner misses with a full cache, every component holds the requested page and so
lacks at least one of the combiner's. Each such page was evicted by that component since its last
request, so the evictions made against a component never outnumber that component's own.

Each component's list is lazy twice over. An entry goes stale, rather than being removed, when its
page is requested or evicted; and entries are put in heap order only when one has to be taken.
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import helper, index, prefetch, upcoming
from cachecore.simulator.policy import Block, Setting

# An entry packs the time that orders a page above the time of its latest request. Where those are
# the same, the lower half holds the page instead, which saves looking it up.
_HALF = 32
_LOWER_HALF = (1 << _HALF) - 1
_FEW = 8


class Follower(NamedTuple):
    last_use: Ints  # By page; NONE for a page that is not cached.
    ordered_by: Ints  # By page: either `last_use` itself, or the time of loading.
    by_recency: bool
    # The components' numbers, if they are few. A tuple's length is known to the compiler.
    few: tuple[int, ...]
    free_slots: Ints
    # The rest have one entry, or row, for each component.
    costs: Ints
    lacked: Ints
    listed: Ints
    in_heap_order: Ints


def new_follower(components: int, setting: Setting, by_recency: bool = True) -> Follower:
    last_use = filled(setting.num_pages)
    ordered_by = last_use if by_recency else filled(setting.num_pages)
    # At most k entries are fresh, so dropping the stale ones frees half of a full list.
    lacked = np.zeros((components, 2 * setting.slots + 64), dtype=np.int64)
    costs, listed, in_heap_order = (counters(components) for _ in range(3))
    few = tuple(range(components if components <= _FEW else 0))
    free_slots = counters() + setting.slots
    return Follower(
        last_use, ordered_by, by_recency, few, free_slots, costs, lacked, listed, in_heap_order
    )


@helper
def count(cache: Follower) -> int:
    """How many components there are. A loop up to this is unrolled, and twice as fast for it."""
    return len(cache.few) or len(cache.costs)


@helper
def observe(cache: Follower, block: Block, i: int) -> bool:
    """Take in the block's request i, and each component's victim. Return whether we must evict."""
    pages, t = block.pages, block.start + i
    prefetch(cache.last_use, upcoming(pages, t))
    for component in range(count(cache)):
        prefetch(cache.last_use, upcoming(block.component_victims[component], i))
        victim = block.component_victims[index(component), index(i)]
        if victim != NONE:
            cache.costs[index(component)] += 1
            _list(cache, pages, index(component), index(victim))
    page = pages[index(t)]
    missed = cache.last_use[index(page)] == NONE
    cache.last_use[index(page)] = t
    if not missed:
        return False
    cache.ordered_by[index(page)] = t
    cache.free_slots[0] -= 1
    return bool(cache.free_slots[0] < 0)


@helper
def follow(cache: Follower, block: Block, i: int, component: int, must_evict: bool) -> None:
    block.followed[index(i)] = component
    if must_evict:
        block.victims[index(i)] = _evict_against(cache, block.pages, component)


@helper
def _evict_against(cache: Follower, pages: Ints, component: int) -> int:
    """Evict the oldest page that the component does not hold."""
    entries, size = cache.lacked[index(component)], cache.listed[index(component)]
    for slot in range(cache.in_heap_order[index(component)], size):
        _sift_up(entries, slot, entries[index(slot)])
    while True:
        oldest, size = entries[0], size - 1
        _replace_top(entries, size, entries[index(size)])
        if _is_fresh(cache, pages, oldest):
            break
    cache.listed[index(component)] = cache.in_heap_order[index(component)] = size
    victim: int = oldest & _LOWER_HALF if cache.by_recency else pages[oldest & _LOWER_HALF]
    cache.last_use[index(victim)] = NONE
    return victim


@helper
def _is_fresh(cache: Follower, pages: Ints, entry: int) -> bool:
    lower = entry & _LOWER_HALF
    if cache.by_recency:
        return bool(cache.last_use[index(lower)] == entry >> _HALF)
    return bool(cache.last_use[index(pages[index(lower)])] == lower)


@helper
def _list(cache: Follower, pages: Ints, component: Any, page: Any) -> None:
    """List the page if we hold it. Writing it either way avoids a branch that is hard to guess."""
    entries, size = cache.lacked[component], cache.listed[component]
    if size == len(entries):
        size = cache.in_heap_order[component] = 0
        for entry in entries:
            entries[index(size)] = entry
            size += _is_fresh(cache, pages, entry)
    last_use = cache.last_use[page]
    lower = np.int64(page) if cache.by_recency else last_use
    entries[index(size)] = np.int64(cache.ordered_by[page]) << _HALF | lower
    cache.listed[component] = size + (last_use != NONE)


@helper
def _sift_up(entries: Ints, hole: int, entry: int) -> None:
    while hole and entry < entries[index((hole - 1) >> 1)]:
        entries[index(hole)] = entries[index((hole - 1) >> 1)]
        hole = (hole - 1) >> 1
    entries[index(hole)] = entry


@helper
def _replace_top(entries: Ints, size: int, entry: int) -> None:
    hole, child = 0, 1
    while child < size:
        child += entries[index(min(child + 1, size - 1))] < entries[index(child)]
        entries[index(hole)] = entries[index(child)]
        hole, child = child, 2 * child + 1
    _sift_up(entries, hole, entry)
