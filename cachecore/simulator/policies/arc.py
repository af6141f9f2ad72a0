"""ARC (Megiddo and Modha 2003): split the cache between pages seen once and pages seen again."""

import numpy as np

from cachecore.simulator.arrays import NONE, Floats
from cachecore.simulator.jit import helper, index, kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures.queues import Queues, move, new_queues, oldest

# T1 and T2 are the cache. B1 and B2 hold the names of pages evicted from each.
_T1, _T2, _B1, _B2 = range(4)


class Arc(Policy):
    name = "arc"

    def start(self, setting: Setting) -> Serve:
        state = new_queues(4, setting.num_pages), np.zeros(1)
        return setting.serve_with(_serve, setting.k, *state)


@helper
def _demote(lists: Queues, target: float, was_in_b2: bool) -> int:
    once = lists.sizes[_T1]
    from_t1 = lists.sizes[_T2] == 0 or once > target or (was_in_b2 and once == target and once > 0)
    victim = oldest(lists, _T1 if from_t1 else _T2)
    move(lists, victim, _B1 if from_t1 else _B2)
    return victim


@kernel
def _serve(block: Block, k: int, lists: Queues, target: Floats) -> None:
    """`target` is the size that T1 should have. A miss in B1 raises it, and one in B2 lowers it."""
    pages, start, victims = block.pages, block.start, block.victims
    sizes = lists.sizes
    for t in range(start, len(pages)):
        prefetch(lists.nodes, upcoming(pages, t))
        page = pages[index(t)]
        found = lists.nodes[index(page)].queue
        if found >= _B1:
            if found == _B1:
                target[0] = min(k, target[0] + max(1, sizes[_B2] / sizes[_B1]))
            else:
                target[0] = max(0, target[0] - max(1, sizes[_B1] / sizes[_B2]))
            victims[t - start] = _demote(lists, target[0], found == _B2)
        elif found == NONE and sizes[_T1] == k:
            victims[t - start] = oldest(lists, _T1)
            move(lists, victims[t - start], NONE)
        elif found == NONE and sizes[_T1] + sizes[_T2] == k:
            if sizes[_T1] + sizes[_B1] == k:
                move(lists, oldest(lists, _B1), NONE)
            elif sizes[_B1] + sizes[_B2] == k:
                move(lists, oldest(lists, _B2), NONE)
            victims[t - start] = _demote(lists, target[0], False)
        move(lists, page, _T1 if found == NONE else _T2)
