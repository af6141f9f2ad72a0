"""The paper's bounds, as competitive ratios and as costs with every additive term written out.

Ratios take `error_per_opt`, the paper's ε = η/OPT, as a number or an array. Costs are evictions.
"""

import math
from typing import Any

import numpy as np

from cachecore.errors import whole_number
from cachecore.policies.combiners.multiplicative import DEFAULT_EPSILON

__all__ = [
    "blind_oracle_cost",
    "blind_oracle_ratio",
    "crossover",
    "deterministic_cost",
    "deterministic_ratio",
    "first_ratio",
    "harmonic",
    "randomized_cost",
    "randomized_ratio",
    "second_cost",
    "second_ratio",
    "shapes",
    "weights_cost",
]


def harmonic(k: int) -> float:
    """H_k = 1 + 1/2 + ... + 1/k."""
    if whole_number("k", k, least=1) > 100_000:  # Here the series is exact to rounding.
        return math.log(k) + np.euler_gamma + 1 / (2 * k) - 1 / (12 * k * k)
    return float(np.sum(1 / np.arange(1, k + 1)))


def first_ratio(error_per_opt: Any) -> Any:
    """Proposition 3.2."""
    return 1 + 2 * error_per_opt


def second_ratio(error_per_opt: Any, k: int) -> Any:
    """Proposition 4.2, which says nothing at k = 1."""
    if whole_number("k", k, least=1) == 1:
        return error_per_opt + math.inf
    return 2 + 4 * error_per_opt / (k - 1)


def crossover(k: int) -> float:
    """The η/OPT past which the second ratio is the smaller. For k ≤ 3 it never is."""
    return 1 / 2 + 1 / (k - 3) if whole_number("k", k, least=1) > 3 else math.inf


def blind_oracle_ratio(error_per_opt: Any, k: int) -> Any:
    """Theorem 1.1."""
    return np.minimum(first_ratio(error_per_opt), second_ratio(error_per_opt, k))


def deterministic_ratio(error_per_opt: Any, k: int) -> Any:
    """Corollary 1.2."""
    return 2 * np.minimum(blind_oracle_ratio(error_per_opt, k), k)


def randomized_ratio(error_per_opt: Any, k: int, epsilon: float = DEFAULT_EPSILON) -> Any:
    """Corollary 1.3."""
    return (1 + epsilon) * np.minimum(blind_oracle_ratio(error_per_opt, k), harmonic(k))


def second_cost(opt: float, eta: float, k: int) -> float:
    """Proposition 4.2, with the additive term that the last requests of a trace need."""
    if whole_number("k", k, least=1) == 1:
        return math.inf
    return 2 * opt + 4 * eta / (k - 1) + math.ceil(3 * (k - 1) / 2) - 1


def blind_oracle_cost(opt: float, eta: float, k: int) -> float:
    """Theorem 1.1."""
    return min(opt + 2 * eta, second_cost(opt, eta, k))


def deterministic_cost(opt: float, eta: float, k: int) -> float:
    """Corollary 1.2."""
    return 2 * min(blind_oracle_cost(opt, eta, k), k * opt)


def weights_cost(
    best: float, k: int, epsilon: float = DEFAULT_EPSILON, components: int = 2
) -> float:
    """Theorem 2.2, in expectation, given the cost of the best component."""
    return (1 + epsilon) * best + k * (1 + 2 / epsilon) * math.log(components)


def randomized_cost(opt: float, eta: float, k: int, epsilon: float = DEFAULT_EPSILON) -> float:
    """Corollary 1.3, in expectation."""
    return weights_cost(min(blind_oracle_cost(opt, eta, k), harmonic(k) * opt), k, epsilon)


def shapes(error_per_opt: Any, k: int) -> dict[str, Any]:
    """The asymptotic ratios of the paper's section 1, with each hidden constant set to 1."""
    x, log_k = error_per_opt, math.log(whole_number("k", k, least=2))
    return {
        "Lykouris and Vassilvitskii": 2 + np.minimum(np.sqrt(x), log_k),
        "Rohatgi": 1 + np.minimum(log_k / k * x, log_k),
        "Wei": 1 + np.minimum(x / k, log_k),
        "Rohatgi's lower bound": np.minimum(np.log(np.maximum(x / (k * log_k), math.e)), log_k),
    }
