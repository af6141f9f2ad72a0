"""The policies that every course teaches first."""

from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import ONE, index, kernel, lowest_bit, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap, pool
from cachecore.simulator.structures.dice import Dice, below


class FastLRU(Policy):
    """Evict the page whose latest request is oldest."""

    name = "lru"

    def start(self, setting: Setting) -> Serve:
        superseded = counters(setting.length // 64 + 1)
        return setting.serve_with(
            _lru, setting.k, filled(setting.num_pages), superseded, counters(2)
        )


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


class Fifo(Policy):
    """Evict the page that was loaded first."""

    name = "fifo"

    def start(self, setting: Setting) -> Serve:
        cache = pool.empty(setting)
        dice = setting.dice(self.name) if self.randomized else None
        return setting.serve_with(_by_slot, setting.k, cache, counters(), dice)


class Random(Fifo):
    """Evict a uniformly random page."""

    name = "random"
    randomized = True


@kernel
def _by_slot(block: Block, k: int, cache: pool.Pool, oldest: Ints, dice: Dice | None) -> None:
    """Ignore hits altogether. A new page takes the next slot in turn, or a random one."""
    pages, start, victims = block.pages, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        if pool.holds(cache, pages[t]):
            continue
        if cache.size[0] < k:
            pool.add(cache, pages[t])
        else:
            slot = oldest[0] if dice is None else below(dice, k)
            victim = victims[t - start] = cache.members[index(slot)]
            pool.replace(cache, victim, pages[t])
            oldest[0] = slot + 1 if slot + 1 < k else 0


class Lfu(Policy):
    """Evict the page with the fewest hits since its loading; on a tie, the least recently used."""

    name = "lfu"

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
            block.victims[t - block.start] = heap.replace_top(cache, pages[t], 0.0, t)
