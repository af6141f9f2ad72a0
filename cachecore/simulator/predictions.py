"""Predictions of next arrivals, and the paper's two measures of how wrong they are."""

import numpy as np
from numpy.typing import ArrayLike

from cachecore.errors import InputError, warn
from cachecore.simulator.arrays import Floats, Ints, counters, read_only
from cachecore.simulator.doubts import doubts_about_predictions
from cachecore.simulator.jit import kernel
from cachecore.simulator.sources import TraceLike, as_trace
from cachecore.simulator.trace import Trace

# A misunderstanding shows in the first predictions, and a look at all of them would slow a run.
_DOUBTED = 1 << 16


def checked_predictions(trace: Trace, predictions: ArrayLike, doubt: bool = True) -> Floats:
    """One absolute, 1-based time per request, as floats. Infinity means "never"."""
    if predictions is None:
        raise InputError("the predictions are missing: got None")
    try:
        h = np.ascontiguousarray(predictions, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"predictions must be numbers: {error}") from None
    if h.shape != (len(trace),):
        found = f"{len(h):,}" if h.ndim == 1 else f"an array of shape {h.shape}"
        raise InputError(
            f"predictions have the wrong length: {len(trace):,} requests need one each, got {found}"
        )
    if len(h) and not h.min() > -np.inf:  # NaN fails this too.
        t = int(np.argmin(h > -np.inf))
        value = "NaN" if np.isnan(h[t]) else "-inf"
        raise InputError(f"the prediction for request {t + 1:,} is {value}; inf means 'never'")
    if doubt:
        warn(*doubts_about_predictions(trace, h[:_DOUBTED]))
    return read_only(h)


def l1_error(trace: TraceLike, predictions: ArrayLike) -> float:
    """η = Σ |h_t − y_t|. A prediction of "never" counts as n + 1, as the truth does."""
    trace = as_trace(trace)
    return error_of(checked_predictions(trace, predictions), trace.next_arrivals)


def inversions(trace: TraceLike, predictions: ArrayLike, *, returning_only: bool = False) -> int:
    """M: the number of pairs with y_i < y_j but h_i ≥ h_j, in O(n log n).

    With `returning_only`, request j's page must be requested again, that is y_j ≤ n.
    """
    trace = as_trace(trace)
    return inversions_of(trace, checked_predictions(trace, predictions), returning_only)


def inversions_of(trace: Trace, h: Floats, returning_only: bool = False) -> int:
    y = trace.next_arrivals
    if returning_only:
        h, y = h[y <= len(trace)], y[y <= len(trace)]
    by_arrival = np.argsort(y)
    ranks = np.unique(-h, return_inverse=True)[1][by_arrival] + 1  # Rank 1 is the furthest.
    return _inversions(ranks, int((y <= len(trace)).sum()), counters(len(h) + 1))


@kernel
def error_of(h: Floats, y: Ints) -> float:
    total = 0.0
    for t in range(len(h)):
        total += abs((len(h) + 1 if h[t] == np.inf else h[t]) - y[t])
    return total


@kernel
def _inversions(ranks: Ints, returning: int, earlier: Ints) -> int:
    """Walk in order of arrival, with a Fenwick tree that counts earlier arrivals by rank."""
    total = 0
    for j in range(len(ranks)):
        node = ranks[j]
        while node:
            total += earlier[node]
            node &= node - 1
        if j < returning:  # The rest tie at n + 1, so none of them is earlier than another.
            node = ranks[j]
            while node < len(earlier):
                earlier[node] += 1
                node += node & -node
    return total
