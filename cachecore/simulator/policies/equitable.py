"""Equitable (Achlioptas, Chrobak and Noga 2000), the H_k-competitive policy.

Its distribution over caches is sampled online with random priorities, as in OnlineMin (Brodal,
Moruz and Negoescu). `structures/layers.py` says how the layers are kept.
"""

from typing import NamedTuple

from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import index, kernel, prefetch, shortly, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.structures import layers as axis
from cachecore.simulator.structures.dice import Dice, below, new_dice
from cachecore.simulator.structures.lanes import LANE_BITS
from cachecore.simulator.structures.layers import PRIORITIES, Layers, new_layers


class State(NamedTuple):
    layers: Layers
    last_use: Ints
    priority: Ints
    size: Ints
    dice: Dice


class Equitable(Policy):
    name = "equitable"
    compiled = True
    randomized = True

    def new_state(self, setting: Setting) -> State:
        # A page's three numbers lie side by side, so that one fetch from memory brings them all.
        position_of, last_use, priority = filled((setting.num_pages, 3)).T
        layers, dice = new_layers(setting.slots, position_of), new_dice(setting.seeds(self.name))
        return State(layers, last_use, priority, counters(), dice)

    def start(self, setting: Setting) -> Serve:
        state = self.new_state(setting)
        return lambda block: _serve(block.pages, block.start, block.victims, setting.k, state)


@kernel
def _serve(pages: Ints, start: int, victims: Ints, k: int, state: State) -> None:
    layers = state.layers
    for t in range(start, len(pages)):
        prefetch(state.last_use, upcoming(pages, t))
        axis.expect(layers, layers.position_of[index(shortly(pages, t))])
        page = pages[index(t)]
        position, last_use = layers.position_of[index(page)], state.last_use[index(page)]
        if axis.holds(layers, page):  # The rest of the page's layer merges into the one before.
            merging = axis.layer_start(layers, last_use, position >> LANE_BITS)
            axis.remove(layers, merging, position, own_layer=True)
        elif state.size[0] < k:
            state.size[0] += 1
            state.priority[index(page)] = below(state.dice, PRIORITIES)
        else:
            merging = axis.layer_start(layers, last_use, layers.root)
            if merging != NONE:
                leaving = axis.lowest_up_to(layers, axis.end_of_full_prefix(layers, merging))
            else:  # OPT misses too, and L_k merges down.
                state.priority[index(page)] = below(state.dice, PRIORITIES)
                merging, leaving = layers.newest[0], axis.lowest_overall(layers)
            victims[index(t - start)] = layers.page_at[index(leaving)]
            axis.remove(layers, merging, leaving, own_layer=False)
        state.last_use[index(page)] = t
        axis.append(layers, page, t, state.priority[index(page)])
