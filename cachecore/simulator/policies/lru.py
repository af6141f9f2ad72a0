"""LRU: evict the page whose latest request is oldest."""

from cachecore.simulator.arrays import Ints, counters, filled
from cachecore.simulator.jit import index, kernel, lowest_bit, prefetch, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting


class Lru(Policy):
    name = "lru"
    compiled = True

    def start(self, setting: Setting) -> Serve:
        last_use = filled(setting.num_pages)
        superseded = counters(setting.length // 64 + 1)
        state = counters(2)
        return lambda block: _serve(
            block.pages, block.start, block.victims, setting.k, last_use, superseded, state
        )


@kernel
def _serve(
    pages: Ints, start: int, victims: Ints, k: int, last_use: Ints, superseded: Ints, state: Ints
) -> None:
    """The past is the recency list: the cache is every page last used at `oldest` or later.

    `superseded` has a bit for each request, which a later hit on the same page sets.
    """
    oldest, size = state[0], state[1]
    for t in range(start, len(pages)):
        prefetch(last_use, upcoming(pages, t))
        page = index(pages[index(t)])
        previous, last_use[page] = last_use[page], t
        if previous >= oldest:
            superseded[index(previous >> 6)] |= 1 << (previous & 63)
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
