"""A heap of pages with the largest key on top; among equal keys, the earliest time."""

from typing import Any, NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Ints, counters, entry_type, filled
from cachecore.simulator.jit import helper, index
from cachecore.simulator.policy import Setting

_ENTRY = entry_type(key=np.float64, time=np.int32, page=np.int32)
# Four children fill one line of the processor's cache, and halve the height.
_CHILDREN = 4


class Heap(NamedTuple):
    entries: Any
    slot_of: Ints  # By page; NONE for a page that is not in the heap.
    size: Ints


def empty(setting: Setting) -> Heap:
    return Heap(np.zeros(setting.slots, _ENTRY), filled(setting.num_pages), counters())


@helper
def holds(heap: Heap, page: int) -> bool:
    return bool(heap.slot_of[index(page)] != NONE)


@helper
def top(heap: Heap) -> int:
    return int(heap.entries[0].page)


@helper
def put(heap: Heap, page: int, key: float, time: int) -> None:
    """Add a page, or change its key."""
    slot = np.int64(heap.slot_of[index(page)])
    if slot == NONE:
        slot = heap.size[0]
        heap.size[0] += 1
    _settle(heap, slot, page, key, time)


@helper
def replace_top(heap: Heap, page: int, key: float, time: int) -> int:
    """Remove the top page and add another, in one pass. Return the one removed."""
    removed = top(heap)
    heap.slot_of[index(removed)] = NONE
    _settle(heap, np.int64(0), page, key, time)
    return removed


@helper
def discard(heap: Heap, page: int) -> None:
    slot = np.int64(heap.slot_of[index(page)])
    if slot != NONE:
        heap.slot_of[index(page)] = NONE
        heap.size[0] -= 1
        if slot != heap.size[0]:
            last = heap.entries[heap.size[0]]
            _settle(heap, slot, last.page, last.key, last.time)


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
    while hole:
        parent = entries[index((hole - 1) // _CHILDREN)]
        if not _above(key, time, parent.key, parent.time):
            break
        _write(heap, hole, parent.page, parent.key, parent.time)
        hole = (hole - 1) // _CHILDREN
    while hole >= origin and _CHILDREN * hole + 1 < size:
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
