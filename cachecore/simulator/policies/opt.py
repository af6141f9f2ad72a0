"""Belady's offline optimum: evict the page whose next request is furthest away."""

from cachecore.simulator.arrays import Ints, counters
from cachecore.simulator.jit import index, kernel
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.structures import timeset
from cachecore.simulator.structures.timeset import TimeSet, new_timeset


class Opt(Policy):
    name = "opt"
    compiled = True
    offline = True

    def start(self, setting: Setting) -> Serve:
        assert setting.future is not None
        pages, arrivals = setting.future
        state = new_timeset(2 * setting.length), counters(4)
        return lambda block: _serve(pages, arrivals, block.start, block.victims, setting.k, *state)


@kernel
def _serve(
    pages: Ints, arrivals: Ints, start: int, victims: Ints, k: int, others: TimeSet, state: Ints
) -> None:
    """A cached page is known by its next arrival, so a request hits if its time is awaited.

    The furthest page is kept apart from the `others`, because a new page so often replaces it.
    Past times stay in the set, harmlessly: at an eviction, every cached page's time is later.
    """
    n = len(pages)
    size, furthest, furthest_page, runner_up = state[0], state[1], state[2], state[3]
    for t in range(start, start + len(victims)):
        # A page that never returns gets a time past n: the less recently used, the later.
        page, arrival = pages[index(t)], arrivals[index(t)]
        arrival = arrival if arrival <= n else 2 * n - t
        if not timeset.holds(others, t + 1) and furthest != t + 1:
            if size < k:
                size += 1
            else:
                victims[index(t - start)] = furthest_page
                if arrival > runner_up:
                    furthest, furthest_page = arrival, page
                    continue
                furthest, runner_up = runner_up, timeset.pop_latest(others, runner_up)
                furthest_page = pages[furthest - 1 if furthest <= n else 2 * n - furthest]
        furthest_page = page if arrival > furthest else furthest_page
        nearer, furthest = min(arrival, furthest), max(arrival, furthest)
        timeset.add(others, nearer)
        runner_up = max(runner_up, nearer)
    state[0], state[1], state[2], state[3] = size, furthest, furthest_page, runner_up
