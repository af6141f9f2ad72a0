"""`cc.bounds`: the formulas of `theorems.py` and chapter 10. Ratios also take an array."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cachecore import theorems
from cachecore.errors import whole_number
from cachecore.theorems import blind_oracle_cost as blind_oracle_cost
from cachecore.theorems import crossover as crossover
from cachecore.theorems import deterministic_cost as deterministic_cost
from cachecore.theorems import harmonic as harmonic
from cachecore.theorems import randomized_cost as randomized_cost
from cachecore.theorems import second_cost as second_cost
from cachecore.theorems import weights_cost as weights_cost
from cachecore.tight import exact
from cachecore.tight.exact import exact_cost as exact_cost


def _elementwise(ratio: Callable[..., float]) -> Callable[..., Any]:
    @functools.wraps(ratio)
    def over_arrays(error_per_opt: Any, *rest: Any, **named: Any) -> Any:
        # A ufunc, so that a pandas column keeps its index.
        each: Any = np.frompyfunc(lambda error: ratio(error, *rest, **named), 1, 1)
        with np.errstate(invalid="ignore"):  # A missing error gives a missing ratio.
            ratios = each(error_per_opt)
        return ratios.astype(float) if hasattr(ratios, "astype") else np.float64(ratios)

    return over_arrays


# These two are plain arithmetic, which arrays can do.
first_ratio: Callable[..., Any] = theorems.first_ratio
second_ratio: Callable[..., Any] = theorems.second_ratio
blind_oracle_ratio = _elementwise(theorems.blind_oracle_ratio)
deterministic_ratio = _elementwise(theorems.deterministic_ratio)
randomized_ratio = _elementwise(theorems.randomized_ratio)
exact_ratio = _elementwise(exact.exact_ratio)
forced_ratio = _elementwise(exact.forced_ratio)


def shapes(error_per_opt: Any, k: int) -> dict[str, Any]:
    """The asymptotic ratios of the paper's section 1, with each hidden constant set to 1."""
    x, log_k = error_per_opt, math.log(whole_number("k", k, least=2))
    return {
        "Lykouris and Vassilvitskii": 2 + np.minimum(np.sqrt(x), log_k),
        "Rohatgi": 1 + np.minimum(log_k / k * x, log_k),
        "Wei": 1 + np.minimum(x / k, log_k),
        "Rohatgi's lower bound": np.minimum(np.log(np.maximum(x / (k * log_k), math.e)), log_k),
    }
