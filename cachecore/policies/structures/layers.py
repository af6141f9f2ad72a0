"""Equitable's layers and its sampled cache, laid out along the time axis.

Each layer is a stretch of time: it holds the pages last requested in that stretch. Requests get
consecutive *positions*. A position counts −1 if a layer starts there, and +1 if it is the latest
request of a cached page. The running total never exceeds 0, and it is 0 at the end of layer j
exactly when j cached pages lie in L_1 ∪ … ∪ L_j. One segment tree over the positions finds the
next such place, and another the lowest priority before it, each in O(log k).
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.model.arrays import NONE, Ints, counters, filled
from cachecore.model.jit import helper, index, lowest_bit, prefetch

_SUMS = np.dtype([("total", np.int32), ("peak", np.int32)], align=True)
# An entry of `lowest` packs a priority above a position, so a minimum also says where it is.
_POSITION_BITS = 32
_POSITION_MASK = (1 << _POSITION_BITS) - 1
_NO_PAGE = np.iinfo(np.int64).max
PRIORITIES = (1 << 31) - 1
# Position 0 is never used. It stands for the start of L_0, the pages outside the support.
OUTSIDE = 0


class Layers(NamedTuple):
    # In both trees, the leaf of position i is at len(time_at) + i.
    sums: Any
    lowest: Ints
    time_at: Ints
    # Union-find links toward the start of the layer; a start links to itself.
    link: Ints
    position_of: Ints  # By page; NONE for a page that is not cached.
    newest: Ints


def new_layers(slots: int, num_pages: int) -> Layers:
    # At most 2k positions matter at once, so compacting frees at least a third of them.
    positions = 1 << (3 * slots + 1).bit_length()
    trees = np.zeros(2 * positions, _SUMS), np.full(2 * positions, _NO_PAGE)
    return Layers(*trees, filled(positions), filled(positions, 0), filled(num_pages), counters())


@helper
def expect_hit(layers: Layers, page: int) -> None:
    """Start loading the bottom of the trees above a page that is about to be requested."""
    position = layers.position_of[index(page)]
    prefetch(layers.link, position)
    for height in range(3):
        prefetch(layers.sums, (len(layers.time_at) + position) >> height)
        prefetch(layers.lowest, (len(layers.time_at) + position) >> height)


@helper
def position_for_time(layers: Layers, time: int) -> int:
    """The last position that is no later than `time`."""
    if time < layers.time_at[1]:
        return OUTSIDE
    low, span = 1, layers.newest[0]
    while span > 1:
        half = span >> 1
        low += half & -np.int64(layers.time_at[index(low + half)] <= time)
        span -= half
    return low


@helper
def layer_start(layers: Layers, position: int) -> int:
    link = layers.link
    while link[index(position)] != position:
        link[index(position)] = link[index(link[index(position)])]
        position = link[index(position)]
    return position


@helper
def lowest_overall(layers: Layers) -> int:
    """The position of the cached page of lowest priority."""
    return int(layers.lowest[1] & _POSITION_MASK)


@helper
def lowest_up_to(layers: Layers, position: int) -> int:
    """The same, among positions up to and including this one."""
    node = len(layers.time_at) + position
    lowest = layers.lowest[index(node)]
    while node > 1:
        # All bits but the sign are set, unless the sibling is on the left.
        ignored = ((node & 1) - 1) & _NO_PAGE
        lowest = min(lowest, layers.lowest[index(node ^ 1)] | ignored)
        node >>= 1
    return int(lowest & _POSITION_MASK)


@helper
def end_of_full_prefix(layers: Layers, position: int) -> int:
    """The first position, from this one on, at which the running total is 0."""
    sums, leaves = layers.sums, len(layers.time_at)
    total, node = 0, leaves + position
    while node > 1:  # Sum up everything before the position.
        total += sums[index(node ^ 1)].total & -(node & 1)
        node >>= 1
    node = leaves + position
    while total + sums[index(node)].peak < 0:  # Step right, in ever larger strides.
        total += sums[index(node)].total
        node = (node + 1) >> lowest_bit(node + 1)
    while node < leaves:  # Descend to the first leaf that reaches 0.
        left = sums[index(2 * node)]
        go_right = int(total + left.peak < 0)
        total, node = total + (left.total & -go_right), 2 * node + go_right
    return node - leaves


@helper
def remove(layers: Layers, start: int, position: int, page: int) -> None:
    """Merge the layer at `start` into the one before, and uncache `page`, at `position`."""
    layers.link[index(start)], layers.position_of[index(page)] = start - 1, NONE
    node, lowest = len(layers.time_at) + position, _NO_PAGE
    while node and layers.lowest[index(node)] != lowest:
        layers.lowest[index(node)] = lowest
        lowest = min(lowest, layers.lowest[index(node ^ 1)])
        node >>= 1
    if start == position:  # The −1 and the +1 go together.
        return
    sums, a, b = layers.sums, len(layers.time_at) + start, len(layers.time_at) + position
    _set_leaf(sums[index(a)], sums[index(a)].total + 1)
    _set_leaf(sums[index(b)], sums[index(b)].total - 1)
    a, b = a >> 1, b >> 1
    while a != b:
        _recompute(sums, a)
        _recompute(sums, b)
        a, b = a >> 1, b >> 1
    while a and _recompute(sums, a):
        a >>= 1


@helper
def append(layers: Layers, pages: Ints, t: int, priority: int) -> None:
    """Cache request t's page, alone in a new last layer. Its −1 and +1 leave the sums alone."""
    if layers.newest[0] == len(layers.time_at) - 1:
        _compact(layers, pages)
    position = layers.newest[0] = layers.newest[0] + 1
    layers.time_at[index(position)], layers.link[index(position)] = t, position
    layers.position_of[index(pages[t])] = position
    node, lowest = len(layers.time_at) + position, priority << _POSITION_BITS | position
    while node and lowest < layers.lowest[index(node)]:
        layers.lowest[index(node)] = lowest
        node >>= 1


@helper
def _set_leaf(leaf: Any, total: int) -> None:
    leaf.total, leaf.peak = total, total


@helper
def _recompute(sums: Any, node: int) -> bool:
    """Bring a node up to date with its children. Return whether its peak changed."""
    here, left, right = sums[index(node)], sums[index(2 * node)], sums[index(2 * node + 1)]
    old, peak = here.peak, max(left.peak, left.total + right.peak)
    here.total, here.peak = left.total + right.total, peak
    return bool(peak != old)


@helper
def _compact(layers: Layers, pages: Ints) -> None:
    """Drop the positions that hold neither the start of a layer nor a cached page."""
    leaves, free = len(layers.time_at), 1
    sums, lowest, link, time_at = (
        layers.sums[leaves:],
        layers.lowest[leaves:],
        layers.link,
        layers.time_at,
    )
    for position in range(1, leaves):  # Copy each one down, and move on only if it matters.
        starts_layer, entry, to = link[position] == position, lowest[position], index(free)
        time_at[to], link[to], lowest[to] = time_at[position], free - 1 + starts_layer, entry
        _set_leaf(sums[to], sums[position].total)
        free += starts_layer | (entry != _NO_PAGE)
    for position in range(1, free):
        if lowest[position] != _NO_PAGE:
            lowest[position] = lowest[position] & ~_POSITION_MASK | position
            layers.position_of[pages[time_at[position]]] = position
    for position in range(free, leaves):
        _set_leaf(sums[index(position)], 0)
        lowest[index(position)] = _NO_PAGE
    layers.newest[0] = free - 1
    for node in range(leaves - 1, 0, -1):
        _recompute(layers.sums, node)
        children = layers.lowest[index(2 * node)], layers.lowest[index(2 * node + 1)]
        layers.lowest[index(node)] = min(children)


def start_times(layers: Layers) -> list[int]:
    """When each layer starts, for a look from outside a kernel."""
    positions = range(1, layers.newest[0] + 1)
    return [layers.time_at[position] for position in positions if layers.link[position] == position]
