"""The policies of production caches, which take no advice: SIEVE, S3-FIFO and ARC."""

import numpy as np

from cachecore.simulator.arrays import NONE, Floats, Ints, counters
from cachecore.simulator.jit import helper, index, kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures.queues import Queues, move, new_queues, oldest


class Sieve(Policy):
    """Zhang et al. 2024: a hand sweeps the pages in order of loading, sparing visited ones."""

    def start(self, setting: Setting) -> Serve:
        hand = counters() + setting.num_pages  # At the node that closes the ring.
        return setting.serve_with(_sieve, setting.k, new_queues(1, setting.num_pages), hand)


@kernel
def _sieve(block: Block, k: int, queue: Queues, hand: Ints) -> None:
    """A page's note says whether it was visited."""
    pages, nodes = block.pages, queue.nodes
    for t in range(block.start, len(pages)):
        prefetch(nodes, upcoming(pages, t))
        page = pages[index(t)]
        if nodes[index(page)].queue != NONE:
            nodes[index(page)].note = 1
            continue
        if queue.sizes[0] == k:
            victim = hand[0]
            while nodes[index(victim)].note or nodes[index(victim)].queue == NONE:
                nodes[index(victim)].note = 0
                victim = nodes[index(victim)].newer
            block.victims[index(t - block.start)], hand[0] = victim, nodes[index(victim)].newer
            move(queue, victim, NONE)
        move(queue, page, 0)


# Small and Main are the cache, and a page's note counts its hits. Ghost holds names only.
_SMALL, _MAIN, _GHOST = range(3)
_MOST_HITS, _HITS_TO_STAY = 3, 2


class S3Fifo(Policy):
    """Yang et al. 2023: new pages wait in a small queue, and few reach the main one."""

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_s3_fifo, setting.k, new_queues(3, setting.num_pages))


@helper
def _evict(queues: Queues, k: int) -> int:
    if queues.sizes[_MAIN] <= k - k // 10:
        while queues.sizes[_SMALL]:
            page = oldest(queues, _SMALL)
            if queues.nodes[index(page)].note < _HITS_TO_STAY:
                move(queues, page, _GHOST)
                if queues.sizes[_GHOST] > 9 * k // 10:
                    move(queues, oldest(queues, _GHOST), NONE)
                return page
            queues.nodes[index(page)].note = 0
            move(queues, page, _MAIN)
    page = oldest(queues, _MAIN)
    while queues.nodes[index(page)].note:
        queues.nodes[index(page)].note -= 1
        move(queues, page, _MAIN)
        page = oldest(queues, _MAIN)
    move(queues, page, NONE)
    return page


@kernel
def _s3_fifo(block: Block, k: int, queues: Queues) -> None:
    pages, start, victims = block.pages, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(queues.nodes, upcoming(pages, t))
        page = pages[index(t)]
        node = queues.nodes[index(page)]
        if node.queue in (_SMALL, _MAIN):
            node.note = min(node.note + 1, _MOST_HITS)
            continue
        if queues.sizes[_SMALL] + queues.sizes[_MAIN] < k:
            to_main = queues.sizes[_SMALL] >= k // 10  # What Small has no room for goes to Main.
        else:
            to_main = node.queue == _GHOST
            move(queues, page, NONE)
            victims[index(t - start)] = _evict(queues, k)
        node.note = 0
        move(queues, page, _MAIN if to_main else _SMALL)


# T1 and T2 are the cache. B1 and B2 hold the names of pages evicted from each.
_T1, _T2, _B1, _B2 = range(4)


class Arc(Policy):
    """Megiddo and Modha 2003: split the cache between pages seen once and pages seen again."""

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_arc, setting.k, new_queues(4, setting.num_pages), np.zeros(1))


@helper
def _demote(lists: Queues, target: float, was_in_b2: bool) -> int:
    once = lists.sizes[_T1]
    from_t1 = lists.sizes[_T2] == 0 or once > target or (was_in_b2 and once == target and once > 0)
    victim = oldest(lists, _T1 if from_t1 else _T2)
    move(lists, victim, _B1 if from_t1 else _B2)
    return victim


@kernel
def _arc(block: Block, k: int, lists: Queues, target: Floats) -> None:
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
