"""Belady's offline optimum: evict the page whose next request is furthest away."""

from typing import NamedTuple

import numpy as np

from cachecore.simulator.arrays import Ints, counters
from cachecore.simulator.jit import ONE, helper, highest_bit, index, kernel
from cachecore.simulator.policy import Block, Policy, Serve, Setting


class TimeSet(NamedTuple):
    """A set of times as a tree of 64-bit words. A bit above the bottom marks a non-empty word."""

    words: Ints
    level_start: Ints  # Bottom level first; the top level is one word.


def new_timeset(horizon: int) -> TimeSet:
    """An empty set with room for 0 to `horizon`."""
    sizes = [horizon // 64 + 1]
    while sizes[-1] > 1:
        sizes.append((sizes[-1] + 63) // 64)
    return TimeSet(np.zeros(sum(sizes), dtype=np.int64), np.cumsum([0, *sizes[:-1]]))


@helper
def _holds(times: TimeSet, time: int) -> bool:
    return bool(times.words[index(time >> 6)] >> (time & 63) & 1)


@helper
def _add(times: TimeSet, time: int) -> None:
    for start in times.level_start:
        word = times.words[index(start + (time >> 6))]
        times.words[index(start + (time >> 6))] = word | ONE << (time & 63)
        if word:
            break
        time >>= 6


@helper
def _pop_latest(times: TimeSet, latest: int) -> int:
    """Remove `latest`, the largest member. Return the new largest, or 0 if none is left."""
    level, word = 0, 0
    while not word:  # Climb while clearing the bit leaves its word empty.
        if level == len(times.level_start):
            return 0
        at = index(times.level_start[level] + (latest >> 6))
        word = times.words[at] = times.words[at] & ~(ONE << (latest & 63))
        latest >>= 6
        level += 1
    latest = latest << 6 | highest_bit(word)
    for below in range(level - 2, -1, -1):
        latest = latest << 6 | highest_bit(times.words[times.level_start[below] + latest])
    return latest


class FastOPT(Policy):
    name = "opt"
    offline = True

    def start(self, setting: Setting) -> Serve:
        assert setting.future is not None
        others = new_timeset(2 * setting.length)
        return setting.serve_with(_serve, setting.k, *setting.future, others, counters(4))


@kernel
def _serve(block: Block, k: int, pages: Ints, arrivals: Ints, others: TimeSet, state: Ints) -> None:
    """A cached page is known by its next arrival, so a request hits if its time is awaited.

    The furthest page is kept apart from the `others`, because a new page so often replaces it.
    Past times stay in the set, harmlessly: at an eviction, every cached page's time is later.
    """
    n, start, victims = len(pages), block.start, block.victims
    size, furthest, furthest_page, runner_up = state[0], state[1], state[2], state[3]
    for t in range(start, start + len(victims)):
        # A page that never returns gets a time past n: the less recently used, the later.
        page, arrival = pages[index(t)], arrivals[index(t)]
        arrival = arrival if arrival <= n else 2 * n - t
        if not _holds(others, t + 1) and furthest != t + 1:
            if size < k:
                size += 1
            else:
                victims[index(t - start)] = furthest_page
                if arrival > runner_up:
                    furthest, furthest_page = arrival, page
                    continue
                furthest, runner_up = runner_up, _pop_latest(others, runner_up)
                furthest_page = pages[furthest - 1 if furthest <= n else 2 * n - furthest]
        furthest_page = page if arrival > furthest else furthest_page
        nearer, furthest = min(arrival, furthest), max(arrival, furthest)
        _add(others, nearer)
        runner_up = max(runner_up, nearer)
    state[0], state[1], state[2], state[3] = size, furthest, furthest_page, runner_up
