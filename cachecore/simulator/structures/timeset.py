"""A set of times as a tree of 64-bit words. Each bit above the bottom marks a non-empty word."""

from typing import NamedTuple

import numpy as np

from cachecore.simulator.arrays import Ints
from cachecore.simulator.jit import helper, highest_bit, index


class TimeSet(NamedTuple):
    words: Ints
    level_start: Ints  # Bottom level first; the top level is one word.


def new_timeset(horizon: int) -> TimeSet:
    """An empty set with room for 0 to `horizon`."""
    sizes = [horizon // 64 + 1]
    while sizes[-1] > 1:
        sizes.append((sizes[-1] + 63) // 64)
    return TimeSet(np.zeros(sum(sizes), dtype=np.int64), np.cumsum([0, *sizes[:-1]]))


@helper
def holds(times: TimeSet, time: int) -> bool:
    return bool(times.words[index(time >> 6)] >> (time & 63) & 1)


@helper
def add(times: TimeSet, time: int) -> None:
    for start in times.level_start:
        word = times.words[index(start + (time >> 6))]
        times.words[index(start + (time >> 6))] = word | 1 << (time & 63)
        if word:
            break
        time >>= 6


@helper
def pop_latest(times: TimeSet, latest: int) -> int:
    """Remove `latest`, the largest member. Return the new largest, or 0 if none is left."""
    level, word = 0, 0
    while not word:  # Climb while clearing the bit leaves its word empty.
        if level == len(times.level_start):
            return 0
        at = index(times.level_start[level] + (latest >> 6))
        word = times.words[at] = times.words[at] & ~(1 << (latest & 63))
        latest >>= 6
        level += 1
    latest = latest << 6 | highest_bit(word)
    for below in range(level - 2, -1, -1):
        latest = latest << 6 | highest_bit(times.words[times.level_start[below] + latest])
    return latest
