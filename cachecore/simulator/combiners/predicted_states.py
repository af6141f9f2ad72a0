"""FollowThePrediction (Antoniadis et al. 2020), which is told cache states, not arrival times."""

from collections.abc import Hashable, Iterable
from dataclasses import field

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.combiners.combiner import Follower, follow, new_follower, observe
from cachecore.simulator.jit import kernel
from cachecore.simulator.policies.blind_oracle import FastBlindOracle
from cachecore.simulator.policy import Block, Composite, Serve, Setting
from cachecore.simulator.structures import heap
from cachecore.simulator.structures.heap import Heap, new_heap


class FollowThePrediction(Composite):
    """On a miss, evict the least recently used page that the predicted state lacks.

    The predicted states are the caches of one component, or `states`: a set of keys per request.
    """

    kind = "follow-the-prediction"
    compiled = False
    states: Iterable[Iterable[Hashable]] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.states is None and not self.components:
            object.__setattr__(self, "components", (FastBlindOracle(),))
        if len(self.components) + (self.states is not None) != 1:
            raise InputError(f"{self.kind} follows the caches of one policy, or given states")
        if self.states is not None:
            try:
                object.__setattr__(self, "states", tuple(map(frozenset, self.states)))
            except TypeError:
                raise InputError("states must hold one collection of keys per request") from None

    def start(self, setting: Setting) -> Serve:
        if self.states is not None:
            return _follow_states([frozenset(state) for state in self.states], setting)
        cache = new_follower(1, setting.slots, setting.num_pages)
        return setting.serve_with(_follow, cache)


def _follow_states(states: list[frozenset[Hashable]], setting: Setting) -> Serve:
    if len(states) != setting.length:
        raise InputError(f"{setting.length} requests need a state each, got {len(states)} states")
    page_of: dict[Hashable, int] = {}
    cache = filled(setting.num_pages), new_heap(setting.slots, setting.num_pages), counters()

    def serve(block: Block) -> None:
        changes: list[tuple[int, int, bool]] = []
        for t in range(block.start, len(block.pages)):
            key, now = setting.key_of(block.pages[t]), states[t]
            if key not in now or len(now) > setting.k:
                raise InputError(
                    f"the state predicted for time {t + 1} must hold the requested page "
                    f"{key!r}, and at most k = {setting.k} pages"
                )
            page_of[key] = block.pages[t]
            changed = now ^ states[t - 1] if t else now
            changes += [(t, page_of[key], key in now) for key in changed if key in page_of]
        table = np.array(changes, dtype=np.int64).reshape(-1, 3)
        _follow_changes(block, setting.k, table, *cache)

    return serve


@kernel
def _follow(block: Block, cache: Follower) -> None:
    for i in range(len(block.victims)):
        follow(cache, block, i, 0, observe(cache, block, i))


@kernel
def _follow_changes(
    block: Block, k: int, changes: Ints, last_use: Ints, unwanted: Heap, size: Ints
) -> None:
    """Each row of `changes` is a time, a page, and whether it enters the predicted state.

    A page may come back into a state without being requested, which a Follower cannot express.
    """
    pages, row = block.pages, 0
    for t in range(block.start, len(pages)):
        while row < len(changes) and changes[row, 0] == t:
            page = changes[row, 1]
            if changes[row, 2]:
                heap.discard(unwanted, page)
            elif last_use[page] != NONE:
                heap.put(unwanted, page, 0.0, last_use[page])
            row += 1
        if last_use[pages[t]] == NONE:
            size[0] += 1
            if size[0] > k:
                victim = block.victims[t - block.start] = heap.top(unwanted)
                heap.discard(unwanted, victim)
                last_use[victim] = NONE
        last_use[pages[t]] = t
