"""One input to the paging problem, and the paper's quantities on it."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cachecore.errors import whole_number
from cachecore.simulator.policies.catalogue import PolicyLike
from cachecore.simulator.predictions import checked_predictions, inversions, l1_error
from cachecore.simulator.run import Run
from cachecore.simulator.simulate import simulate
from cachecore.simulator.sources import TraceLike, as_trace

_SHOWN_REQUESTS = 20


class Case:
    """A trace, predictions `h` and a cache size `k`. Each quantity is computed once, if asked."""

    def __init__(
        self,
        trace: TraceLike,
        h: ArrayLike,
        k: int,
        name: str = "",
    ) -> None:
        self.trace, self.k, self.name = as_trace(trace), whole_number("k", k, least=1), name
        self.h = checked_predictions(self.trace, h)
        self._substitutes: Mapping[str, PolicyLike] = {}
        self._runs: dict[tuple[str, int], Run] = {}

    def with_substitutes(self, substitutes: Mapping[str, PolicyLike]) -> Self:
        """This case with other policies in place of the named ones, to see if a check notices."""
        twin = copy.copy(self)
        twin._substitutes, twin._runs = substitutes, {}
        return twin

    def run(self, policy: PolicyLike, seed: int = 0) -> Run:
        if not isinstance(policy, str):
            return simulate(policy, self.trace, self.k, self.h, seed)
        if (policy, seed) not in self._runs:
            actual = self._substitutes.get(policy, policy)
            self._runs[policy, seed] = simulate(actual, self.trace, self.k, self.h, seed)
        return self._runs[policy, seed]

    def cost(self, policy: PolicyLike, seed: int = 0) -> int:
        return self.run(policy, seed).evictions

    @property
    def opt(self) -> int:
        return self.cost("opt")

    @property
    def alg(self) -> int:
        """BlindOracle's evictions."""
        return self.cost("blind-oracle")

    @cached_property
    def eta(self) -> float:
        return l1_error(self.trace, self.h)

    @cached_property
    def inversions(self) -> int:
        return inversions(self.trace, self.h)

    def __repr__(self) -> str:
        if self.name or len(self.trace) > _SHOWN_REQUESTS:
            return self.name or f"k={self.k}, {len(self.trace):,} requests"
        h = " ".join(np.format_float_positional(value, 2, trim="-") for value in self.h)
        return f"k={self.k}, σ={' '.join(map(str, self.trace))}, h={h}"
