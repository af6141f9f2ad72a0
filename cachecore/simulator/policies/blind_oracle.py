"""BlindOracle, which believes the predictions, and Guard, which believes them until they fail."""

from typing import NamedTuple

from cachecore.simulator.arrays import Floats, Ints, counters, filled
from cachecore.simulator.jit import helper, kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap, pool
from cachecore.simulator.structures.dice import Dice


class FastBlindOracle(Policy):
    """Evict the page predicted furthest away; on a tie, the least recently used."""

    name = "blind-oracle"
    uses_predictions = True

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_blind_oracle, setting.k, heap.empty(setting))


@kernel
def _blind_oracle(block: Block, k: int, cache: heap.Heap) -> None:
    pages, h, start, victims = block.pages, block.predictions, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        heap.expect(cache, pages, t)
        if heap.holds(cache, pages[t]) or cache.size[0] < k:
            heap.put(cache, pages[t], h[t], t)
        else:
            victims[t - start] = heap.replace_top(cache, pages[t], h[t], t)


class _GuardState(NamedTuple):
    cache: pool.Pool
    untouched: pool.Pool  # Cached when the phase started, and not requested since.
    unguarded: heap.Heap
    last_use: Ints
    evicted_in: Ints  # By page: the phase of its latest eviction.
    phase: Ints
    dice: Dice


class Guard(Policy):
    """Chen et al. 2025: BlindOracle, except that a page it wrongly evicted is protected."""

    name = "guard"
    randomized = uses_predictions = True

    def start(self, setting: Setting) -> Serve:
        count = setting.num_pages
        sets = pool.empty(setting), pool.empty(setting), heap.empty(setting)
        dice = setting.dice(self.name)
        state = _GuardState(*sets, filled(count), filled(count), counters(), dice)
        return setting.serve_with(_guard, setting.k, state)


@helper
def _start_phase(h: Floats, state: _GuardState) -> None:
    state.phase[0] += 1
    for page in state.cache.members:
        pool.add(state.untouched, page)
        if not heap.holds(state.unguarded, page):
            heap.put(state.unguarded, page, h[state.last_use[page]], state.last_use[page])


@kernel
def _guard(block: Block, k: int, state: _GuardState) -> None:
    pages, h, start, victims = block.pages, block.predictions, block.start, block.victims
    for t in range(start, len(pages)):
        soon = upcoming(pages, t)
        for members in (state.cache, state.untouched):
            prefetch(members.slot_of, soon)
        for table in (state.unguarded.slot_of, state.last_use, state.evicted_in):
            prefetch(table, soon)
        heap.expect(state.unguarded, pages, t)
        page, guarded = pages[t], False
        state.last_use[page] = t
        if pool.holds(state.cache, page):
            pool.discard(state.untouched, page)
            guarded = not heap.holds(state.unguarded, page)
        elif state.cache.size[0] < k:
            pool.add(state.cache, page)
        else:
            if not state.untouched.size[0]:
                _start_phase(h, state)
            guarded = state.evicted_in[page] == state.phase[0]
            victim = (
                pool.draw(state.untouched, state.dice) if guarded else heap.top(state.unguarded)
            )
            victims[t - start], state.evicted_in[victim] = victim, state.phase[0]
            pool.discard(state.untouched, victim)
            pool.replace(state.cache, victim, page)
            if not guarded:  # One pass, where a new page would otherwise climb to the top.
                heap.replace_top(state.unguarded, page, h[t], t)
                continue
            heap.discard(state.unguarded, victim)
        if not guarded:
            heap.put(state.unguarded, page, h[t], t)
