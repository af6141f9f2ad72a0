"""A heap of pages with the largest key on top; among equal keys, the earliest time.

Without its order it is a *pool*: a set that adds, removes and draws a page in constant time.
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Ints, counters, entry_type, filled
from cachecore.simulator.jit import helper, index
from cachecore.simulator.policy import Setting
from cachecore.simulator.structures.dice import Dice, below

_ENTRY = entry_type(key=np.float64, time=np.int32, page=np.int32)
# Four children fill one line of the processor's cache, and halve the height.
_CHILDREN = 4


class Heap(NamedTuple):
    entries: Any
    slot_of: Ints  # By page; NONE for a page that is not in the heap.
    size: Ints
    ordered: bool | None  # None for a pool. Unlike False, the compiler sees that.


def empty(setting: Setting, ordered: bool | None = True) -> Heap:
    return Heap(np.zeros(setting.slots, _ENTRY), filled(setting.num_pages), counters(), ordered)


@helper
def holds(heap: Heap, page: int) -> bool:
    return bool(heap.slot_of[index(page)] != NONE)


@helper
def top(heap: Heap) -> int:
    return int(heap.entries[0].page)


@helper
def draw(heap: Heap, dice: Dice) -> int:
    """A uniformly random page, which stays in."""
    return int(heap.entries[index(below(dice, heap.size[0]))].page)


@helper
def put(heap: Heap, page: int, key: float = 0.0, time: int = 0) -> None:
    """Add a page, or change its key."""
    slot = np.int64(heap.slot_of[index(page)])
    if slot == NONE:
        slot = heap.size[0]
        heap.size[0] += 1
    _settle(heap, slot, page, key, time)


@helper
def replace(heap: Heap, old: int, page: int, key: float = 0.0, time: int = 0) -> int:
    """Remove a page and add another, in one pass. Return the one removed."""
    slot, heap.slot_of[index(old)] = np.int64(heap.slot_of[index(old)]), NONE
    _settle(heap, slot, page, key, time)
    return old


@helper
def discard(heap: Heap, page: int) -> None:
    slot = np.int64(heap.slot_of[index(page)])
    if slot != NONE:
        heap.size[0] -= 1
        last = heap.entries[index(heap.size[0])]
        _settle(heap, slot, last.page, last.key, last.time)
        heap.slot_of[index(page)] = NONE


@helper
def _above(key: float, time: int, other_key: float, other_time: int) -> bool:
    return (key > other_key) | ((key == other_key) & (time < other_time))


@helper
def _write(heap: Heap, slot: Any, page: int, key: float, time: int) -> None:
    entry = heap.entries[index(slot)]
    entry.key, entry.time, entry.page = key, time, page
    heap.slot_of[index(page)] = slot


@helper
def _settle(heap: Heap, hole: Any, page: int, key: float, time: int) -> None:
    """Move the hole up or down to where the entry belongs, and put the entry there."""
    entries, size, origin = heap.entries, heap.size[0], hole
    while heap.ordered and hole:
        parent = entries[index((hole - 1) // _CHILDREN)]
        if not _above(key, time, parent.key, parent.time):
            break
        _write(heap, hole, parent.page, parent.key, parent.time)
        hole = (hole - 1) // _CHILDREN
    while heap.ordered and hole >= origin and _CHILDREN * hole + 1 < size:
        best = first = _CHILDREN * hole + 1
        for offset in range(1, _CHILDREN):
            slot = min(first + offset, size - 1)
            child, rival = entries[index(slot)], entries[index(best)]
            # Arithmetic, not a branch: which child wins is a coin toss.
            best += (slot - best) * _above(child.key, child.time, rival.key, rival.time)
        child = entries[index(best)]
        if not _above(child.key, child.time, key, time):
            break
        _write(heap, hole, child.page, child.key, child.time)
        hole = best
    _write(heap, hole, page, key, time)
