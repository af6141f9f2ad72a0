"""SIEVE (Zhang et al. 2024): a hand sweeps the pages in order of loading, sparing visited ones."""

import numpy as np

from cachecore.simulator.arrays import Ints, counters, filled
from cachecore.simulator.jit import kernel, prefetch, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting

_ABSENT, _UNVISITED, _VISITED = 0, 1, 2


class Sieve(Policy):
    name = "sieve"
    compiled = True

    def start(self, setting: Setting) -> Serve:
        # One extra node closes the queue into a ring: it comes after the newest page.
        end = setting.num_pages
        state = np.zeros(end, dtype=np.uint8), filled(end + 1, end), counters(3)
        state[2][:2] = end
        return lambda block: _serve(block.pages, block.start, block.victims, setting.k, *state)


@kernel
def _serve(
    pages: Ints, start: int, victims: Ints, k: int, status: Ints, newer: Ints, state: Ints
) -> None:
    end = len(status)
    behind_hand, newest, size = state[0], state[1], state[2]
    for t in range(start, len(pages)):
        prefetch(status, upcoming(pages, t))
        page = pages[t]
        if status[page] != _ABSENT:
            status[page] = _VISITED
            continue
        if size < k:
            size += 1
        else:
            victim = newer[behind_hand]
            while victim == end or status[victim] == _VISITED:
                if victim != end:
                    status[victim] = _UNVISITED
                behind_hand, victim = victim, newer[victim]
            victims[t - start], status[victim] = victim, _ABSENT
            newer[behind_hand] = newer[victim]
            if victim == newest:  # The hand has run off the queue, and returns to the oldest.
                newest, behind_hand = behind_hand, end
        status[page], newer[newest], newer[page] = _UNVISITED, page, end
        newest = page
    state[0], state[1], state[2] = behind_hand, newest, size
