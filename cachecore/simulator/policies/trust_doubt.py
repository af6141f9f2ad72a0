"""Trust&Doubt (Antoniadis et al. 2020), as its authors' program runs it.

It keeps a virtual cache, which may swap several pages at once; the real one follows lazily.
Each clean page of a phase opens a *record*, whose *partner* is a page that the predictions would
do without. While the record is trusted, its partner stays out. If the partner is requested, the
record takes another and is doubted for a while, and a random unmarked page stays out instead.
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.arrays import NONE, Ints, counters, entry_type, filled
from cachecore.simulator.jit import helper, kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap
from cachecore.simulator.structures.dice import Dice, uniform

# `loaded` is NONE outside the real cache, and `predicted` is 1 inside the predicted one.
# `phase` is the start of the last phase in which the page was stale or marked.
_FIELDS = "last_use", "loaded", "phase", "record", "predicted"
_PAGE = entry_type(priority=np.float64, **dict.fromkeys(_FIELDS, np.int32))
_PHASE_START, _MARKED, _RECORDS = range(3)


class _TrustState(NamedTuple):
    about: Any  # By page.
    virtual: heap.Heap
    unwanted: heap.Heap  # Really cached but not virtually, with the first loaded on top.
    ancient: heap.Heap  # Those outside the predicted cache on top, and then the least recent.
    inside: heap.Heap  # Unmarked stale pages of the virtual cache, with the lowest priority on top.
    outside: heap.Heap  # The other ones, but for trusted partners, with the highest on top.
    eligible: heap.Heap  # To be a partner, with the least recent on top.
    # Records that are new or doubted. Any other's partner is out already, and stays out.
    due: heap.Heap
    partner: Ints
    length: Ints
    counts: Ints
    dice: Dice


class _OracleBySlot(Policy):
    """The authors' BlindOracle: a page takes its victim's slot, and the first slot loses a tie.

    Which of two dead pages it keeps costs it nothing, but decides who can be a partner.
    """

    name = "blind-oracle, with ties by slot"
    uses_predictions = True

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_serve_by_slot, setting.k, heap.empty(setting))


@kernel
def _serve_by_slot(block: Block, k: int, cache: heap.Heap) -> None:
    pages, h, start, victims = block.pages, block.predictions, block.start, block.victims
    for t in range(start, len(pages)):
        page, place = pages[t], cache.slot_of[pages[t]]
        if place == NONE and cache.size[0] == k:
            top = cache.entries[0]
            victims[t - start] = heap.replace(cache, top.page, page, h[t], top.time)
        else:
            slot = cache.size[0] if place == NONE else cache.entries[place].time
            heap.put(cache, page, h[t], slot)


class TrustAndDoubt(Policy):
    """The predicted cache is that of its one component."""

    components: tuple[Policy, ...] = (_OracleBySlot(),)
    randomized = True

    def __post_init__(self) -> None:
        if len(self.components) != 1:
            raise InputError(f"{self.kind} takes its predicted cache from one policy")

    def start(self, setting: Setting) -> Serve:
        heaps = (heap.empty(setting) for _ in range(6))
        partner, length = filled(setting.slots), counters(setting.slots)
        records = partner, length, counters(3), setting.dice(self.kind)
        about = np.full(setting.num_pages, NONE, _PAGE)
        state = _TrustState._make((about, heap.empty(setting, ordered=None), *heaps, *records))
        return setting.serve_with(_serve, setting.k, state)


@helper
def _pop(pages: heap.Heap) -> int:
    page = heap.top(pages)
    heap.discard(pages, page)
    return page


@helper
def _swap(state: _TrustState, leaving: int, entering: int) -> None:
    heap.replace(state.virtual, leaving, entering)
    heap.discard(state.unwanted, entering)
    if state.about[leaving].loaded != NONE:
        heap.put(state.unwanted, leaving, 0.0, state.about[leaving].loaded)


@helper
def _start_phase(state: _TrustState, t: int, requested: int) -> None:
    for pages in (state.inside, state.outside, state.eligible, state.due):
        while pages.size[0]:
            _pop(pages)
    for partner in state.partner[: state.counts[_RECORDS]]:
        state.about[partner].record = NONE
    for page in state.virtual.entries["page"]:
        about = state.about[page]
        if about.last_use < state.counts[_PHASE_START] and page != requested:
            heap.put(state.ancient, page, 1.0 - about.predicted, about.last_use)
            continue
        about.phase = t
        heap.put(state.inside, page, -about.priority)
        if not about.predicted:
            heap.put(state.eligible, page, 0.0, about.last_use)
    state.counts[_PHASE_START], state.counts[_MARKED], state.counts[_RECORDS] = t, 0, 0


@helper
def _trust_or_doubt(state: _TrustState, page: int, clean: bool) -> None:
    if not heap.holds(state.virtual, page):
        leaving = _pop(state.inside)
        _swap(state, leaving, page)
        heap.put(state.outside, leaving, state.about[leaving].priority)
    record = state.about[page].record
    if clean:
        record = state.counts[_RECORDS]
        state.counts[_RECORDS] += 1
        state.length[record] = 0  # Due at once, and of length 1 from then on.
    if record != NONE:
        state.about[page].record = NONE
        state.partner[record] = _pop(state.eligible)
        state.about[state.partner[record]].record = record
        heap.put(state.due, record, -float(state.counts[_MARKED] + state.length[record]), record)
    if clean:
        heap.discard(state.outside, state.partner[record])
    while state.due.size[0] and -state.due.entries[0].key == state.counts[_MARKED]:
        record = _pop(state.due)
        partner, state.length[record] = state.partner[record], max(1, 2 * state.length[record])
        heap.discard(state.outside, partner)
        if heap.holds(state.virtual, partner):
            entering = _pop(state.outside)
            _swap(state, partner, entering)
            heap.discard(state.inside, partner)
            heap.put(state.inside, entering, -state.about[entering].priority)


@kernel
def _serve(block: Block, k: int, state: _TrustState) -> None:
    pages, start, victims, counts = block.pages, block.start, block.victims, state.counts
    for t in range(start, len(pages)):
        prefetch(state.about, upcoming(pages, t))
        page, dropped = pages[t], block.component_victims[0, t - start]
        block.followed[t - start] = 0
        about = state.about[page]
        if dropped != NONE:
            state.about[dropped].predicted = 0
            if heap.holds(state.ancient, dropped):
                heap.put(state.ancient, dropped, 1.0, state.about[dropped].last_use)
            elif state.about[dropped].phase == counts[_PHASE_START]:
                heap.put(state.eligible, dropped, 0.0, state.about[dropped].last_use)
        if about.last_use < counts[_PHASE_START]:
            if counts[_MARKED] == k:
                _start_phase(state, t, page)
            counts[_MARKED] += 1
        clean = about.phase != counts[_PHASE_START]
        # A priority counts only in the phase after its page's request, so it is fresh then.
        about.priority, about.phase = uniform(state.dice), counts[_PHASE_START]
        about.last_use, about.predicted = t, 1
        for among in (state.inside, state.outside, state.eligible):
            heap.discard(among, page)
        if not counts[_PHASE_START]:
            if clean:
                heap.put(state.virtual, page)
        elif not state.ancient.size[0]:
            _trust_or_doubt(state, page, clean)
        elif heap.holds(state.virtual, page):
            heap.discard(state.ancient, page)
        else:
            _swap(state, _pop(state.ancient), page)
        if about.loaded == NONE:
            about.loaded = t
            if counts[_PHASE_START]:
                victim = victims[t - start] = _pop(state.unwanted)
                state.about[victim].loaded = NONE
