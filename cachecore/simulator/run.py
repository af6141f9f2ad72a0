"""The result of a simulation. A run is its victims; everything else derives from them."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cachecore.paging import PlainRun
from cachecore.simulator.arrays import NONE, Ints
from cachecore.simulator.trace import Trace


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What one policy did on one trace, starting from an empty cache of size k."""

    policy: str
    trace: Trace
    k: int
    # For each request, the number of the page evicted, or -1.
    victims: Ints
    # For a combiner: its components' runs, and which of them it followed at each request.
    components: tuple["Run", ...] = ()
    followed: Ints | None = None

    @cached_property
    def evictions(self) -> int:
        """The paper's cost."""
        return int(np.count_nonzero(self.victims != NONE))

    @property
    def misses(self) -> int:
        """The experimental literature's cost: evictions, plus the misses that fill the cache."""
        return self.evictions + min(self.k, self.trace.num_pages)

    @property
    def cumulative_evictions(self) -> Ints:
        """The cost so far, after each request."""
        return np.cumsum(self.victims != NONE)

    @property
    def evicted_keys(self) -> list[Hashable | None]:
        """The victims by key, with None where nothing was evicted."""
        return [None if page == NONE else self.trace.key_of(page) for page in self.victims]

    def caches(self) -> Iterator[list[Hashable]]:
        """The cached keys after each request. A new page takes its victim's place in the list."""
        victims = [None if page == NONE else page for page in self.victims.tolist()]
        by_number: Any = PlainRun(self.policy, self.trace.pages.tolist(), self.k, victims)
        return ([self.trace.key_of(page) for page in cache] for cache in by_number.caches())

    def __repr__(self) -> str:
        return f"Run({self.policy}, k={self.k}, misses={self.misses}, evictions={self.evictions})"
