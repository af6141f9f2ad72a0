"""Belady's offline optimum: evict the page whose next request is furthest away."""

from typing import Any

from cachecore.simulator.arrays import Ints, counters
from cachecore.simulator.jit import index, kernel
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import times


class FastOPT(Policy):
    name = "opt"
    offline = True

    def start(self, setting: Setting) -> Serve:
        assert setting.future is not None
        (others,), levels = times.empty(1, 2 * setting.length)
        return setting.serve_with(_serve, setting.k, setting.future, others, levels, counters(4))


@kernel
def _serve(block: Block, k: int, future: Any, others: Ints, levels: Ints, state: Ints) -> None:
    """A cached page is known by its next arrival, so a request hits if its time is awaited.

    The furthest page is kept apart from the `others`, because a new page so often replaces it.
    Past times stay in the set, harmlessly: at an eviction, every cached page's time is later.
    """
    pages, arrivals = future
    n, start, victims = len(pages), block.start, block.victims
    size, furthest, furthest_page, runner_up = state[0], state[1], state[2], state[3]
    for t in range(start, start + len(victims)):
        # A page that never returns gets a time past n: the less recently used, the later.
        page, arrival = pages[index(t)], arrivals[index(t)]
        arrival = arrival if arrival <= n else 2 * n - t
        if not times.holds(others, t + 1) and furthest != t + 1:
            if size < k:
                size += 1
            else:
                victims[index(t - start)] = furthest_page
                if arrival > runner_up:
                    furthest, furthest_page = arrival, page
                    continue
                furthest, runner_up = runner_up, times.pop_latest(others, levels, runner_up)
                furthest_page = pages[furthest - 1 if furthest <= n else 2 * n - furthest]
        furthest_page = page if arrival > furthest else furthest_page
        nearer, furthest = min(arrival, furthest), max(arrival, furthest)
        times.add(others, levels, nearer)
        runner_up = max(runner_up, nearer)
    state[0], state[1], state[2], state[3] = size, furthest, furthest_page, runner_up
