"""The policies that every course teaches first."""

from typing import Any

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import ONE, index, kernel, lowest_bit, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap, times
from cachecore.simulator.structures.dice import below

ABSENT, UNVISITED, VISITED = range(3)


class FastOPT(Policy):
    """Belady's offline optimum: evict the page whose next request is furthest away."""

    offline = True

    def start(self, setting: Setting) -> Serve:
        assert setting.future is not None
        (others,), levels = times.empty(1, 2 * setting.length)
        return setting.serve_with(_opt, setting.k, setting.future, others, levels, counters(4))


@kernel
def _opt(block: Block, k: int, future: Any, others: Ints, levels: Ints, state: Ints) -> None:
    """A cached page is known by its next arrival, so a request hits if its time is awaited.

    The furthest page is kept apart from the `others`, because a new page so often replaces it.
    Past times stay in the set, harmlessly: at an eviction, every cached page's time is later.
    """
    pages, arrivals = future
    n, start, victims = len(pages), block.start, block.victims
    size, furthest, furthest_page, runner_up = state[0], state[1], state[2], state[3]
    for t in range(start, start + len(victims)):
        # A page that never returns gets a time past n: the less recently used, the later.
        page, arrival = pages[index(t)], arrivals[index(t)]
        arrival = arrival if arrival <= n else 2 * n - t
        if not times.holds(others, t + 1) and furthest != t + 1:
            if size < k:
                size += 1
            else:
                victims[index(t - start)] = furthest_page
                if arrival > runner_up:
                    furthest, furthest_page = arrival, page
                    continue
                furthest, runner_up = runner_up, times.pop_latest(others, levels, runner_up)
                furthest_page = pages[furthest - 1 if furthest <= n else 2 * n - furthest]
        furthest_page = page if arrival > furthest else furthest_page
        nearer, furthest = min(arrival, furthest), max(arrival, furthest)
        times.add(others, levels, nearer)
        runner_up = max(runner_up, nearer)
    state[0], state[1], state[2], state[3] = size, furthest, furthest_page, runner_up


class FastLRU(Policy):
    """Evict the page whose latest request is oldest."""

    def start(self, setting: Setting) -> Serve:
        last_use, superseded = filled(setting.num_pages), counters(setting.length // 64 + 1)
        return setting.serve_with(_lru, setting.k, last_use, superseded, counters(2))


@kernel
def _lru(block: Block, k: int, last_use: Ints, superseded: Ints, state: Ints) -> None:
    """The past is the recency list: the cache is every page last used at `oldest` or later.

    `superseded` has a bit for each request, which a later hit on the same page sets.
    """
    pages, start, victims = block.pages, block.start, block.victims
    oldest, size = state[0], state[1]
    for t in range(start, len(pages)):
        prefetch(last_use, upcoming(pages, t))
        page = index(pages[index(t)])
        previous, last_use[page] = last_use[page], t
        if previous >= oldest:
            superseded[index(previous >> 6)] |= ONE << (previous & 63)
        elif size < k:
            size += 1
        else:
            standing = ~superseded[index(oldest >> 6)] >> (oldest & 63)
            while standing == 0:
                oldest = (oldest | 63) + 1
                standing = ~superseded[index(oldest >> 6)]
            oldest += lowest_bit(standing)
            victims[index(t - start)] = pages[index(oldest)]
            oldest += 1
    state[0], state[1] = oldest, size


class Clock(Policy):
    """A hand goes round the cache, clearing the bits that hits set, and evicts at a clear one."""

    bit: int = 0  # On loading. libCacheSim leaves it clear, and many textbooks set it.
    on_hit = VISITED

    def __post_init__(self) -> None:
        if self.bit not in (0, 1) or isinstance(self.bit, bool):
            raise InputError(f"clock loads a page with bit=0 or bit=1, not {self.bit!r}")

    def start(self, setting: Setting) -> Serve:
        status, ring = np.zeros(setting.num_pages, dtype=np.uint8), filled(setting.slots)
        on_load = VISITED if self.bit else UNVISITED
        dice = setting.dice(self.name) if self.randomized else None
        return setting.serve_with(_by_hand, on_load, self.on_hit, status, ring, counters(), dice)


class Fifo(Clock):
    """Evict the page that was loaded first, as a clock does if its bits are never set."""

    on_hit = UNVISITED


class Random(Fifo):
    """Evict a uniformly random page."""

    randomized = True


@kernel
def _by_hand(
    block: Block, on_load: int, on_hit: int, status: Ints, ring: Ints, state: Ints, dice: Any
) -> None:
    """With dice, the hand jumps to a random slot."""
    pages, hand = block.pages, state[0]
    for t in range(block.start, len(pages)):
        prefetch(status, upcoming(pages, t))
        page = index(pages[index(t)])
        if status[page] != ABSENT:
            status[page] = on_hit
            continue
        if ring[index(hand)] != NONE:
            hand = hand if dice is None else below(dice, len(ring))
            while on_hit == VISITED and status[index(ring[index(hand)])] == VISITED:
                status[index(ring[index(hand)])] = UNVISITED
                hand = hand + 1 if hand + 1 < len(ring) else 0
            victim = block.victims[index(t - block.start)] = ring[index(hand)]
            status[index(victim)] = ABSENT
        ring[index(hand)], status[page] = page, on_load
        hand = hand + 1 if hand + 1 < len(ring) else 0
    state[0] = hand


class Lfu(Policy):
    """Evict the page with the fewest hits since its loading; on a tie, the least recently used."""

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_lfu, setting.k, heap.empty(setting))


@kernel
def _lfu(block: Block, k: int, cache: heap.Heap) -> None:
    """A page's key is minus its hits."""
    pages = block.pages
    for t in range(block.start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        slot = cache.slot_of[pages[t]]
        if slot != NONE:
            heap.put(cache, pages[t], cache.entries[slot].key - 1, t)
        elif cache.size[0] < k:
            heap.put(cache, pages[t], 0.0, t)
        else:
            block.victims[t - block.start] = heap.replace(cache, heap.top(cache), pages[t], 0.0, t)
