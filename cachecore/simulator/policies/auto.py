"""One policy with nothing to tune: learned advice and strong fallbacks, under a ceiling.

The advice learns as it serves: it evicts the page that promises the fewest hits for its room.

Each request puts its page in a *group*, by what is known of the page's past. For each group and
each length of idleness, the policy counts how many pages got that far, and how many then returned.
From those it reckons the hits still to come for each step of waiting, if a page is kept for the
best length of time. That is the hit density of Beckmann et al. (2018), learned here from every
page, cached or not.
"""

from typing import Any, NamedTuple

import numpy as np

from cachecore.simulator.arrays import NONE, Floats, Ints, counters, entry_type
from cachecore.simulator.jit import helper, highest_bit, index, kernel, prefetch, upcoming
from cachecore.simulator.policies.baselines import FastLRU
from cachecore.simulator.policies.combiners import RecentLeader, recent_leader
from cachecore.simulator.policies.production import Arc, S3Fifo, Sieve
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures.queues import Queues, move, new_queues, newest, oldest

# What the groups tell apart: requests so far; bursts, and the last long gap; the last two gaps.
KINDS = ("count", "bursts", "gaps")
_BY_COUNT, _BY_BURSTS, _BY_GAPS = range(3)
_GROUPS, _AGES, _LEVELS = 40, 62, 6
# Counts fade over this many cache sizes of requests, taking a small cache as `_SMALL`.
_MEMORY, _SMALL = 50, 500
# A group's return rate starts from that of all groups, with the weight of this many pages.
_PRIOR = 4
_PAST = entry_type(last_use=np.int32, group=np.int32, count=np.int32, gap=np.int32)
# The first two are since it last learned, or as they stood then.
_TALLY = entry_type(ended=np.int64, waiting=np.int64, reached=np.float64, returned=np.float64)
_SEEN, _NEW_RUN, _LAST_COUNT, _LEARNED_AT, _LEARN_AT, _CHEAPEST, _REPEATS = range(7)


class _DensityState(NamedTuple):
    cache: Queues  # One for each group.
    past: Any  # By page.
    counts: Ints
    tallies: Any  # By group and age, like the densities.
    density: Floats
    rates: Floats  # Room for a rate at each age: all groups', and one group's.
    runner_up: Floats


class HitDensity(Policy):
    by: str

    def start(self, setting: Setting) -> Serve:
        shape, kind = (_GROUPS, _AGES), KINDS.index(self.by)
        state = _DensityState(
            new_queues(_GROUPS, setting.num_pages),
            np.zeros(setting.num_pages, _PAST),
            counters(7),
            tallies=np.zeros(shape, _TALLY),
            density=np.zeros(shape),
            rates=np.zeros((2, _AGES)),
            runner_up=np.zeros(1),
        )
        return setting.serve_with(_by_density, setting.k, kind, state)


@helper
def _age(steps: int) -> int:
    """A scale with two ages to each doubling: they start at 0, 1, 2, 3, 4, 6, 8, 12, ..."""
    top = highest_bit(steps)
    return steps if steps < 2 else 2 * top + (steps >> (top - 1) & 1)


@helper
def _group(state: _DensityState, past: Any, gap: int, k: int, kind: int) -> int:
    """Take in a request. Groups of new pages come first, by how many have arrived in a row."""
    counts = state.counts
    if not past.count:
        past.count, past.gap = 1, _LEVELS - 1
        counts[_SEEN] += 1
        counts[_NEW_RUN] += 1
        run = min(3, (highest_bit(counts[_NEW_RUN]) + 1) // 2)
        # New pages often fare like the old one that they follow.
        return run + 4 * min(counts[_LAST_COUNT], _LEVELS - 1) if kind == _BY_COUNT else run
    counts[_NEW_RUN] = 0
    # Levels of the gap start at k/16, k/4, k, 4k and 16k.
    level, earlier = min(_LEVELS - 1, highest_bit(64 * gap // k | 1) // 2), past.gap
    if kind == _BY_COUNT:
        past.count += 1
        counts[_LAST_COUNT] = _age(past.count) - 2
        return int(4 * _LEVELS + min(counts[_LAST_COUNT], 11))
    if kind == _BY_GAPS:
        past.gap = level
        return int(4 + _LEVELS * level + earlier)
    starts_burst = 8 * gap > k
    past.count += starts_burst
    if starts_burst or past.count == 1:
        past.gap = level
    return int(4 + _LEVELS * min(_LEVELS - 1, highest_bit(past.count)) + past.gap)


@helper
def _tally(state: _DensityState, t: int, k: int) -> None:
    """Bring the counts up to date. A page that is still idle has half got through its age."""
    memory = _MEMORY * max(k, _SMALL)
    kept = memory / (memory + t - state.counts[_LEARNED_AT])
    for group in range(_GROUPS):
        beyond = 0
        for age in range(_AGES - 1, -1, -1):
            tally = state.tallies[group, age]
            beyond += tally.ended - tally.waiting
            tally.reached = kept * tally.reached + beyond + tally.waiting / 2
            tally.returned = kept * tally.returned + tally.ended
            tally.ended = tally.waiting = 0
    uncounted = state.counts[_SEEN]
    for past in state.past:
        if not uncounted:
            break
        if past.count:
            state.tallies[index(past.group), index(_age(t - past.last_use))].waiting += 1
            uncounted -= 1
    for group in range(_GROUPS):
        beyond = 0
        for age in range(_AGES - 1, -1, -1):
            beyond += state.tallies[group, age].waiting
            state.tallies[group, age].reached += beyond - state.tallies[group, age].waiting / 2


@helper
def _learn(state: _DensityState, t: int, k: int) -> None:
    _tally(state, t, k)
    ages, usual, rates = _age(t) + 1, state.rates[0], state.rates[1]
    for age in range(ages):
        returned = reached = 0.0
        for group in range(_GROUPS):
            returned += state.tallies[group, age].returned
            reached += state.tallies[group, age].reached
        usual[age] = returned / (max(0, reached) + 1)
    for group in range(_GROUPS):
        for age in range(ages):
            returned = state.tallies[group, age].returned + _PRIOR * usual[age]
            rates[age] = min(1, returned / (max(0, state.tallies[group, age].reached) + _PRIOR))
        for age in range(ages):
            idle, hits, room, best, share = 1.0, 0.0, 0.0, 0.0, 0.5
            for until in range(age, ages):
                rate, steps = share * rates[until], share * (1 << max(0, until // 2 - 1))
                hits, room = hits + idle * rate, room + idle * steps * (1 - rate / 2)
                idle, best, share = idle * (1 - rate), max(best, hits / room), 1.0
            state.density[group, age] = best
    # Learn often at first, and later seldom enough to pay for a pass over the pages.
    pause = max(32, k // 4, min(t // 16, max(1 << 14, state.counts[_SEEN] // 2)))
    state.counts[_LEARNED_AT], state.counts[_LEARN_AT], state.counts[_REPEATS] = t, t + pause, 0


@helper
def _offer(state: _DensityState, end: int, t: int) -> tuple[float, int]:
    """The density and the page at an end of a queue. Of equal densities the older page loses."""
    group = end >> 1
    if not state.cache.sizes[index(group)]:
        return np.inf, NONE
    page = newest(state.cache, group) if end & 1 else oldest(state.cache, group)
    age = _age(t - state.past[index(page)].last_use)
    return state.density[index(group), index(age)] + 1e-15 * (_AGES - age), page


@helper
def _victim(state: _DensityState, t: int, k: int) -> int:
    """The cheapest page at either end of any queue. That end is used again while it stays so."""
    counts = state.counts
    least, victim = _offer(state, counts[_CHEAPEST], t)
    if counts[_REPEATS] and victim != NONE and least <= state.runner_up[0]:
        counts[_REPEATS] -= 1
        return victim
    least = second = np.inf
    for end in range(2 * _GROUPS):
        density, page = _offer(state, end, t)
        if density < least:
            least, second, victim, counts[_CHEAPEST] = density, least, page, end
        elif page != victim:
            second = min(second, density)
    state.runner_up[0], counts[_REPEATS] = second, k // 64
    return victim


@kernel
def _by_density(block: Block, k: int, kind: int, state: _DensityState) -> None:
    pages, start, victims = block.pages, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(state.past, upcoming(pages, t))
        prefetch(state.cache.nodes, upcoming(pages, t))
        page, full = pages[index(t)], state.counts[_SEEN] >= k
        past = state.past[index(page)]
        if past.count:
            state.tallies[index(past.group), index(_age(t - past.last_use))].ended += 1
        past.group, past.last_use = _group(state, past, t - past.last_use, k, kind), t
        if full and t >= state.counts[_LEARN_AT]:
            _learn(state, t, k)
        if full and state.cache.nodes[index(page)].queue == NONE:
            victim = victims[index(t - start)] = _victim(state, t, k)
            move(state.cache, victim, NONE)
        move(state.cache, page, past.group)


class Panel(Policy):
    """Follow the recent leader; of the pages that it lacks, evict one that the fewest hold."""

    name = "auto's panel"
    components = (*map(HitDensity, KINDS), S3Fifo(), Arc(), Sieve(), FastLRU())

    def start(self, setting: Setting) -> Serve:
        # A set of members is a number with a bit for each. A page queues with those that hold it.
        sets = np.array(sorted(range(1 << len(self.components)), key=int.bit_count))
        cache, lags = new_queues(len(sets), setting.num_pages), counters(len(self.components))
        return setting.serve_with(_serve, setting.k, cache, sets, lags, counters())


class Auto(RecentLeader):
    """Whatever the panel does, this costs at most twice LRU, plus 3k on an interval."""

    components: tuple[Policy, ...] = (Panel(), FastLRU())


@kernel
def _serve(block: Block, k: int, cache: Queues, sets: Ints, lags: Ints, misses: Ints) -> None:
    pages, start, theirs, victims = block.pages, block.start, block.component_victims, block.victims
    for i in range(len(victims)):
        prefetch(cache.nodes, upcoming(pages, start + i))
        for member in range(len(lags)):
            dropped = theirs[member, i]
            if dropped != NONE and cache.nodes[index(dropped)].queue != NONE:
                move(cache, dropped, cache.nodes[index(dropped)].queue & ~(1 << member))
        page = pages[index(start + i)]
        leader = block.followed[i] = recent_leader(lags, len(lags), theirs[:, i], k)
        missed = cache.nodes[index(page)].queue == NONE
        misses[0] += missed
        if missed and misses[0] > k:
            for holders in sets:
                if cache.sizes[index(holders)] and not holders >> leader & 1:
                    victims[i] = oldest(cache, holders)
                    move(cache, victims[i], NONE)
                    break
        move(cache, page, len(sets) - 1)
