"""The PLECO predictor, with the weights that Antoniadis et al. use, in time linear in the trace.

A request d steps back (d = 1 is the present one) has weight w(d) = (d + 10)^−1.8 · e^(−d/670).
The page's share p of all the weight is taken as its chance per step, so h = t − 1 + 1/p.

Summing over a hot page's past is quadratic. But x^−a = ∫ s^(a−1) e^(−sx) ds / Γ(a), and the
trapezoid rule in log s turns that into a few exponentials, each of which decays by one product.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from cachecore.simulator.arrays import NONE, Floats, Ints, filled
from cachecore.simulator.jit import kernel
from cachecore.simulator.trace import Trace

_POWER, _OFFSET, _SCALE = 1.8, 10, 670
# Weights further back than this are below 1e-16 of the first.
_WINDOW = 1 << 14
_STEP = 0.5
_NODES = np.exp(np.arange(-16.5, 1.5, _STEP))  # The values of s.


@cache
def _exponentials() -> tuple[Floats, Floats, Floats]:
    """Sizes c and decays D with w(1 + gap) ≈ c · D[gap], and the running totals of w."""
    rates = _NODES + 1 / _SCALE
    sizes = _STEP * _NODES**_POWER * np.exp(-_OFFSET * _NODES - rates) / math.gamma(_POWER)
    decays = np.exp(-np.minimum(np.outer(np.arange(_WINDOW), rates), 300))  # No subnormals.
    return sizes, decays, np.cumsum((decays * sizes).sum(axis=1))


def pleco(trace: Trace) -> Floats:
    h, recent = np.empty(len(trace)), np.empty((min(_WINDOW, len(trace)), len(_NODES)))
    _predict(trace.pages, _exponentials(), filled(trace.num_pages), recent, h)
    return h


@kernel
def _predict(pages: Ints, exponentials: Any, last_use: Ints, recent: Floats, h: Floats) -> None:
    """`recent` is a ring that holds, for each recent request, its page's weight by exponential."""
    sizes, decays, totals = exponentials
    for i in range(len(pages)):
        previous, last_use[pages[i]] = last_use[pages[i]], i
        gap, weight = i - previous, 0.0
        remembered = previous != NONE and gap < _WINDOW
        for term in range(len(sizes)):
            past = recent[previous % _WINDOW, term] * decays[gap, term] if remembered else 0
            recent[i % _WINDOW, term] = sizes[term] + past
            weight += sizes[term] + past
        h[i] = i + totals[min(i, _WINDOW - 1)] / weight
