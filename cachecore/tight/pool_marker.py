"""PoolMarker, whose ratio grows as the logarithm of the error, and its bounds (chapter 11)."""

import math
from collections.abc import Collection

from cachecore.paging import CustomPolicy, Page, Request


class PoolMarker(CustomPolicy):
    """By a coin toss, evict a random page of the pool or of the cache."""

    randomized = uses_predictions = True

    def __init__(self) -> None:
        self.marked: dict[Page, tuple[float, int]] = {}  # With their ranks.
        self.pool: set[Page] = set()
        self.waiting: dict[Page, None] = {}  # The other unmarked pages.
        self.surprises = 0

    def pool_size(self) -> int:
        return 3 * self.surprises

    def on_request(self, request: Request) -> None:
        page = request.page
        if page not in self.marked and len(self.marked) == self.k:
            old = sorted(self.marked, key=lambda page: self.marked[page])
            self.waiting = dict.fromkeys(old)  # A new phase. Furthest last.
            self.marked, self.pool, self.surprises = {}, set(), 0
        if page in self.waiting:
            del self.waiting[page]
        elif page not in self.marked:  # It is clean, or in the pool.
            self.surprises += 1
            self.pool.discard(page)
            while self.waiting and len(self.pool) < self.pool_size():
                self.pool.add(self.waiting.popitem()[0])
        self.marked[page] = (request.prediction, -request.time)

    def choose_victim(self, request: Request, cache: Collection[Page]) -> Page:
        self.on_request(request)  # A second call changes nothing.
        known = {*self.marked, *self.pool, *self.waiting}
        ancient = [page for page in cache if page not in known]
        if ancient:
            return ancient[0]
        heads = self.rng.random() < 1 / 2
        pages = [page for page in cache if page in self.pool or not heads]
        return pages[int(self.rng.random() * len(pages))]


def counted_cost(opt: float, bad: int, k: int) -> float:
    """Theorem 11.1 at its best s. A prediction is bad if it is off by more than k/4."""
    enough = k.bit_length()  # The least s with k < 2^s.
    costs = [(82 + 16 * s) * opt + 8 * bad / 2**s for s in range(enough)]
    return min(*costs, (66 + 16 * enough) * opt)


def logarithmic_ratio(error_per_opt: float, k: int) -> float:
    """Corollary 11.2."""
    return 42 + 16 * math.log(1 + min(error_per_opt / k, k))


def unavoidable_ratio(error_per_opt: float, k: int) -> float:
    """What Theorem 11.3 forces on every policy, randomized or not."""
    return 1 + math.floor(math.log2(max(1, min(error_per_opt / k / 2, k)))) / 2
