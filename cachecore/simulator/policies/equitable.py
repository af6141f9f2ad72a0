"""Equitable (Achlioptas, Chrobak and Noga 2000), the H_k-competitive policy.

Its distribution over caches is sampled online with random priorities, as in OnlineMin (Brodal,
Moruz and Negoescu). The layers and the sampled cache are laid out along the time axis.

Each layer is a stretch of time: it holds the pages last requested in that stretch. Requests get
consecutive *positions*. The *slack* at a position is the number of layers that have started by
then, less the number of cached pages last requested by then. It is never negative, and it is 0 at
the end of layer j exactly when j cached pages lie in L_1 ∪ … ∪ L_j.

Three trees over the positions find a page's layer, the next place without slack, and the lowest
priority before it, each in O(log k) amortised. The children of node i are row i, as in `lanes.py`.
"""

from typing import NamedTuple

from cachecore.simulator import jit
from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import helper, highest_bit, index, kernel, lowest_bit, prefetch
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import lanes
from cachecore.simulator.structures.dice import Dice, below
from cachecore.simulator.structures.lanes import ALL, LANE_BITS, LANES, LARGEST, new_rows


class Layers(NamedTuple):
    # A position is its leaf's index, from `leaves` up to twice that. In the first two trees, a
    # node holds the least of its children, and a leaf with nothing to say holds LARGEST.
    starts: Ints  # The time, where a layer starts. A node may be too low until a search mends it.
    lowest: Ints  # The priority, where a cached page was last requested.
    slack: Ints  # The least slack below a node, less the least below its parent.
    page_at: Ints
    position_of: Ints  # By page, like the next two. It goes stale when the page is evicted.
    last_use: Ints
    priority: Ints
    newest: Ints
    size: Ints
    leaves: int
    root: int  # The top row.


def new_layers(setting: Setting) -> Layers:
    # At most 2k positions matter at once, so compacting frees at least a third of them.
    height = max((3 * setting.slots).bit_length(), LANE_BITS + 1)
    leaves, root = 1 << height, 0 if height % LANE_BITS else 1
    by_position = (new_rows(2 * leaves, value) for value in (LARGEST, LARGEST, 0, NONE))
    # A page's three numbers lie side by side, so that one fetch from memory brings them all.
    by_page = filled((setting.num_pages, 3)).T
    return Layers._make((*by_position, *by_page, counters() + leaves - 1, counters(), leaves, root))


@helper
def expect(layers: Layers, position: int) -> None:
    """Start loading the row of this node in every tree."""
    for tree in (layers.starts, layers.lowest, layers.slack, layers.page_at):
        prefetch(tree, position)


@helper
def holds(layers: Layers, page: int) -> bool:
    position = index(max(layers.position_of[index(page)], 0))
    return bool((layers.page_at[position] == page) & (layers.lowest[position] != LARGEST))


@helper
def layer_start(layers: Layers, time: int, near: int) -> int:
    """Where the layer that holds this time starts, or NONE.

    The search begins at `near`, a node to the right of which every layer starts later.
    """
    starts, node = layers.starts, near
    while node < layers.leaves:
        prefetch(layers.slack, LANES * node)
        found = lanes.at_most(starts, node, ALL, time)
        if found:
            node = LANES * node + highest_bit(found)
        elif node == layers.root:
            return NONE
        else:
            starts[index(node)] = lanes.least(starts, node, ALL, LARGEST)
            node >>= LANE_BITS
    return node


@helper
def end_of_full_prefix(layers: Layers, position: int) -> int:
    """The first position, from this one on, that has no slack."""
    above, node = 0, position >> LANE_BITS
    while node > 1:
        above += layers.slack[index(node)]
        node >>= LANE_BITS
    node = position
    found = lanes.at_most(layers.slack, node >> LANE_BITS, _lane(node) | _after(node), -above)
    while not found:
        node >>= LANE_BITS
        above -= layers.slack[index(node)]
        found = lanes.at_most(layers.slack, node >> LANE_BITS, _after(node), -above)
    return _first_leaf(layers, layers.slack, LANES * (node >> LANE_BITS) + lowest_bit(found), 0)


@helper
def lowest_up_to(layers: Layers, position: int) -> int:
    """Of the positions up to this one, that of the lowest priority; on a tie, the first."""
    priority, holder = LARGEST, layers.root
    node, earlier = position, ~_after(position)
    while node > 1:
        node >>= LANE_BITS
        least = lanes.least(layers.lowest, node, earlier, LARGEST)
        holder = node if least <= priority else holder
        priority, earlier = min(priority, least), _lane(node) - 1
    return _first_leaf(layers, layers.lowest, holder, priority)


@helper
def remove(layers: Layers, start: int, position: int, own_layer: bool) -> None:
    """Merge the layer at `start` into the one before, and uncache the page at `position`."""
    layers.starts[index(start)] = LARGEST
    _clear(layers.lowest, position)
    # The slack falls by 1 from `start` on, and rises by 1 from `position` on.
    slack, fall, rise = layers.slack, -1, 1
    if own_layer and start >> LANE_BITS == position >> LANE_BITS:
        # Within a layer the slack only falls, so the least of the row stays as it is.
        lanes.add(slack, start >> LANE_BITS, _lane(position) - _lane(start), -1)
        return
    while True:  # Climb until the two paths meet.
        _add_from(slack, start, fall, -1)
        _add_from(slack, position, rise, 1)
        start, position = start >> LANE_BITS, position >> LANE_BITS
        if start == position:
            break
        fall, rise = _lift(slack, start), _lift(slack, position)
    change = _lift(slack, start)
    while change:
        lanes.add(slack, start >> LANE_BITS, _lane(start), change)
        start >>= LANE_BITS
        change = _lift(slack, start)


@helper
def append(layers: Layers, page: int, time: int, priority: int) -> None:
    """Cache the page, alone in a new last layer. That leaves the slack as it is."""
    if layers.newest[0] == 2 * layers.leaves - 1:
        _compact(layers)
    position = layers.newest[0] = layers.newest[0] + 1
    layers.page_at[index(position)], layers.position_of[index(page)] = page, position
    _lower(layers.starts, position, time)
    _lower(layers.lowest, position, priority)


@helper
def _lane(node: int) -> int:
    return 1 << (node & (LANES - 1))


@helper
def _after(node: int) -> int:
    return -2 * _lane(node)


@helper
def _first_leaf(layers: Layers, tree: Ints, node: int, value: int) -> int:
    """The first leaf below the node that holds at most `value`."""
    while node < layers.leaves:
        expect(layers, LANES * node)
        node = LANES * node + lowest_bit(lanes.at_most(tree, node, ALL, value))
    return node


@helper
def _lower(tree: Ints, node: int, value: int) -> None:
    while node > 1 and value < tree[index(node)]:
        tree[index(node)] = value
        node >>= LANE_BITS


@helper
def _clear(tree: Ints, node: int) -> None:
    removed, least = tree[index(node)], LARGEST
    while node > 1 and tree[index(node)] == removed:
        others = lanes.least(tree, node >> LANE_BITS, ~_lane(node), LARGEST)
        tree[index(node)] = least
        node, least = node >> LANE_BITS, min(least, others)


@helper
def _add_from(slack: Ints, node: int, to_node: int, to_later: int) -> None:
    lanes.add(slack, node >> LANE_BITS, _lane(node), to_node)
    lanes.add(slack, node >> LANE_BITS, _after(node), to_later)


@helper
def _lift(slack: Ints, row: int) -> int:
    """Take a row's least value out of it, for the caller to add to its parent."""
    least: int = lanes.least(slack, row, ALL, LARGEST)
    lanes.add(slack, row, ALL, -least)
    return least


@helper
def _compact(layers: Layers) -> None:
    """Drop the positions that hold neither the start of a layer nor a cached page."""
    starts, lowest, slack, page_at = layers.starts, layers.lowest, layers.slack, layers.page_at
    free, running, end = layers.leaves, 0, 2 * layers.leaves
    for position in range(layers.leaves, end):  # Copy each down, and move on only if it matters.
        old, new = index(position), index(free)
        starts_layer, cached = starts[old] != LARGEST, lowest[old] != LARGEST
        running += int(starts_layer) - int(cached)
        starts[new], lowest[new], page_at[new] = starts[old], lowest[old], page_at[old]
        slack[new] = running
        free += starts_layer | cached
    for position in range(layers.leaves, free):
        if lowest[index(position)] != LARGEST:
            layers.position_of[index(page_at[index(position)])] = position
    for position in range(free, end):
        starts[index(position)], lowest[index(position)] = LARGEST, LARGEST
        slack[index(position)] = 0
    layers.newest[0] = free - 1
    level = layers.leaves >> LANE_BITS
    while level > 1:
        for node in range(level, 2 * level):
            starts[index(node)] = lanes.least(starts, node, ALL, LARGEST)
            lowest[index(node)] = lanes.least(lowest, node, ALL, LARGEST)
            slack[index(node)] = _lift(slack, node)
        level >>= LANE_BITS


class FastEquitable(Policy):
    randomized = True

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_serve, setting.k, new_layers(setting), setting.dice(self.name))


@kernel
def _serve(block: Block, k: int, layers: Layers, dice: Dice) -> None:
    pages, start, victims = block.pages, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(layers.last_use, jit.upcoming(pages, t))
        # A nearer page's own entry has arrived, so what it points to can be asked for.
        expect(layers, layers.position_of[index(jit.upcoming(pages, t - 3 * jit.LOOKAHEAD // 4))])
        page = pages[index(t)]
        position, last_use = layers.position_of[index(page)], layers.last_use[index(page)]
        if holds(layers, page):  # The rest of the page's layer merges into the one before.
            merging = layer_start(layers, last_use, position >> LANE_BITS)
            remove(layers, merging, position, own_layer=True)
        elif layers.size[0] < k:
            layers.size[0] += 1
            layers.priority[index(page)] = below(dice, LARGEST)
        else:
            merging = layer_start(layers, last_use, layers.root)
            if merging == NONE:  # OPT misses too, and L_k merges down.
                layers.priority[index(page)] = below(dice, LARGEST)
                merging = full = layers.newest[0]
            else:
                full = end_of_full_prefix(layers, merging)
            leaving = lowest_up_to(layers, full)
            victims[index(t - start)] = layers.page_at[index(leaving)]
            remove(layers, merging, leaving, own_layer=False)
        layers.last_use[index(page)] = t
        append(layers, page, t, layers.priority[index(page)])
