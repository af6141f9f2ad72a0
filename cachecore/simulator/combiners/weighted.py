"""Fiat et al.'s combiner: at most C_i · (cost of component i + 1), for any Σ 1/C_i ≤ 1."""

from dataclasses import dataclass

import numpy as np

from cachecore.errors import InputError, finite_number
from cachecore.simulator.arrays import Floats, Ints, counters
from cachecore.simulator.combiners.combiner import Combiner
from cachecore.simulator.jit import kernel
from cachecore.simulator.policy import Serve, Setting
from cachecore.simulator.structures.follower import Follower, evict_against, observe


@dataclass(frozen=True, repr=False)
class Weighted(Combiner):
    """Share the evictions out, so that a fraction 1/C_i of them is made against component i."""

    kind = "weighted"
    ratios: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.components)
        if not isinstance(self.ratios, tuple) or len(self.ratios) != count:
            example = ", ".join([str(count)] * count)
            raise InputError(f"weighted needs a ratio for each component, as in ratios=[{example}]")
        total = sum(1 / finite_number("a ratio", ratio, least=1) for ratio in self.ratios)
        if total > 1 + 1e-12:  # Rounding alone must not refuse (1 + δ, 1 + 1/δ).
            raise InputError(
                f"cannot promise the ratios {list(self.ratios)}: the sum of 1/ratio is "
                f"{total:.6g}, and for a deterministic combiner it must be at most 1"
            )

    def start(self, setting: Setting) -> Serve:
        ratios = np.array(self.ratios, dtype=float)
        return self.serve_with(_serve, setting, ratios, counters(len(ratios)))


@kernel
def _serve(
    pages: Ints,
    start: int,
    theirs: Ints,
    victims: Ints,
    followed: Ints,
    cache: Follower,
    ratios: Floats,
    against: Ints,
) -> None:
    for i in range(len(victims)):
        due = 0
        for other in range(1, len(ratios)):
            if ratios[other] * (against[other] + 1) < ratios[due] * (against[due] + 1):
                due = other
        followed[i] = due
        if observe(cache, pages, start + i, theirs[:, i]):
            victims[i] = evict_against(cache, pages, due)
            against[due] += 1
