"""FIFO and Random, which ignore hits altogether."""

from cachecore.simulator.arrays import Ints, counters
from cachecore.simulator.jit import kernel, prefetch, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.structures import pool
from cachecore.simulator.structures.dice import Dice, new_dice
from cachecore.simulator.structures.pool import Pool, new_pool


class Fifo(Policy):
    """Evict the page that was loaded first."""

    name = "fifo"
    compiled = True

    def start(self, setting: Setting) -> Serve:
        state = new_pool(setting.slots, setting.num_pages), counters()
        return lambda block: _fifo(block.pages, block.start, block.victims, setting.k, *state)


class Random(Policy):
    """Evict a uniformly random page."""

    name = "random"
    compiled = True
    randomized = True

    def start(self, setting: Setting) -> Serve:
        state = new_pool(setting.slots, setting.num_pages), new_dice(setting.seeds(self.name))
        return lambda block: _random(block.pages, block.start, block.victims, setting.k, *state)


@kernel
def _fifo(pages: Ints, start: int, victims: Ints, k: int, cache: Pool, oldest: Ints) -> None:
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        if pool.holds(cache, pages[t]):
            continue
        if cache.size[0] < k:
            pool.add(cache, pages[t])
        else:
            victim = victims[t - start] = cache.members[oldest[0]]
            pool.replace(cache, victim, pages[t])
            oldest[0] = oldest[0] + 1 if oldest[0] + 1 < k else 0


@kernel
def _random(pages: Ints, start: int, victims: Ints, k: int, cache: Pool, dice: Dice) -> None:
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        if pool.holds(cache, pages[t]):
            continue
        if cache.size[0] < k:
            pool.add(cache, pages[t])
        else:
            victim = victims[t - start] = pool.draw(cache, dice)
            pool.replace(cache, victim, pages[t])
