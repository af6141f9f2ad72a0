"""Marker and the three policies that add predictions to it.

A phase is a maximal run of requests to k distinct pages, and a page is marked once it has been
requested in the phase. The pages cached when a phase starts are stale; any other page is clean.
The policies differ only in the victim that they choose.
"""

from typing import ClassVar, NamedTuple

import numpy as np

from cachecore.simulator.arrays import Floats, Ints, counters, filled
from cachecore.simulator.jit import helper, kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap, pool
from cachecore.simulator.structures.dice import Dice

_MARKER, _PREDICTIVE_MARKER, _LMARKER, _LNONMARKER = range(4)


class _MarkingState(NamedTuple):
    cache: pool.Pool
    unmarked: pool.Pool
    unmarked_by_prediction: heap.Heap
    last_use: Ints
    # By page: the start of the last phase in which it was stale, and how long the chain of
    # evictions was that removed it. A clean miss starts a chain; a stale miss lengthens one.
    stale_in: Ints
    chain: Ints
    phase: Ints  # The start of this phase, and how many pages are marked.
    dice: Dice


class _Marking(Policy):
    rule: ClassVar[int]
    randomized = True

    def start(self, setting: Setting) -> Serve:
        count = setting.num_pages
        sets = pool.empty(setting), pool.empty(setting), heap.empty(setting)
        by_page = filled(count), filled(count), filled(count)
        state = _MarkingState(*sets, *by_page, counters(2), setting.dice(self.name))
        h_k = float(np.sum(1 / np.arange(1, setting.slots + 1)))
        return setting.serve_with(_serve, setting.k, h_k, self.rule, state)


class FastMarker(_Marking):
    """Fiat et al. 1991: always a random unmarked page."""

    name, rule = "marker", _MARKER


class PredictiveMarker(_Marking):
    """Lykouris and Vassilvitskii 2018: trust the predictions until a chain outgrows H_k."""

    name, rule, uses_predictions = "predictive-marker", _PREDICTIVE_MARKER, True


class LMarker(_Marking):
    """Rohatgi 2020: trust the predictions on clean misses only."""

    name, rule, uses_predictions = "lmarker", _LMARKER, True


class LNonMarker(_Marking):
    """Rohatgi 2020: as LMarker, but a chain's second victim may be a marked page."""

    name, rule, uses_predictions = "lnonmarker", _LNONMARKER, True


@helper
def _choose_victim(rule: int, chain: int, h_k: float, state: _MarkingState) -> int:
    if rule != _MARKER and chain <= (h_k if rule == _PREDICTIVE_MARKER else 1):
        return heap.top(state.unmarked_by_prediction)
    if rule == _LNONMARKER and chain == 2:
        return pool.draw(state.cache, state.dice)
    return pool.draw(state.unmarked, state.dice)


@helper
def _start_phase(rule: int, h: Floats, t: int, state: _MarkingState) -> None:
    state.phase[0], state.phase[1] = t, 0
    for page in state.cache.members:
        if rule != _MARKER:
            state.stale_in[page] = t
        if not pool.holds(state.unmarked, page):
            pool.add(state.unmarked, page)
            if rule != _MARKER:
                last_use = state.last_use[page]
                heap.put(state.unmarked_by_prediction, page, h[last_use], last_use)


@helper
def _drop_from_unmarked(rule: int, page: int, state: _MarkingState) -> None:
    pool.discard(state.unmarked, page)
    if rule != _MARKER:
        heap.discard(state.unmarked_by_prediction, page)


@kernel
def _serve(block: Block, k: int, h_k: float, rule: int, state: _MarkingState) -> None:
    pages, h, start, victims = block.pages, block.predictions, block.start, block.victims
    for t in range(start, len(pages)):
        soon = upcoming(pages, t)
        for table in (state.last_use, state.cache.slot_of, state.unmarked.slot_of):
            prefetch(table, soon)
        if rule != _MARKER:
            prefetch(state.stale_in, soon)
        page = pages[t]
        newly_marked = state.last_use[page] < state.phase[0]
        if newly_marked:
            if state.phase[1] == k:
                _start_phase(rule, h, t, state)
            state.phase[1] += 1
        state.last_use[page] = t
        if pool.holds(state.cache, page):
            if newly_marked:
                _drop_from_unmarked(rule, page, state)
        elif state.cache.size[0] < k:
            pool.add(state.cache, page)
        else:
            stale = rule != _MARKER and state.stale_in[page] == state.phase[0]
            chain = state.chain[page] + 1 if stale else 1
            victim = victims[t - start] = _choose_victim(rule, chain, h_k, state)
            if rule != _MARKER:
                state.chain[victim] = chain
            _drop_from_unmarked(rule, victim, state)
            pool.replace(state.cache, victim, page)
