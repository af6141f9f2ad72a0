"""Seeded synthetic traces, each with one habit. All take the number of requests `n` first."""

import numpy as np

from cachecore.errors import finite_number, whole_number
from cachecore.simulator.arrays import Floats, Ints
from cachecore.simulator.trace import Trace

__all__ = ["loop", "phases", "scans", "zipf"]


def zipf(n: int, pages: int, alpha: float = 1.0, seed: int = 0) -> Trace:
    """Independent requests, page r having probability proportional to 1/r^alpha."""
    return Trace(_zipf_draws(n, pages, alpha, seed))


def loop(n: int, pages: int, noise: float = 0.0, seed: int = 0) -> Trace:
    """The same pages in order, again and again; a fraction `noise` goes to a random one."""
    stray = _zipf_draws(n, pages, 0, seed)
    strays = np.random.default_rng([seed, 1]).random(n) < finite_number("noise", noise, 0, 1)
    return Trace(np.where(strays, stray, np.cumsum(~strays) % pages))


def scans(n: int, pages: int, length: int, every: int, seed: int = 0) -> Trace:
    """Zipf requests, interrupted after each `every` of them by `length` pages never seen again."""
    keys = _zipf_draws(n, pages, 1, seed)
    period = whole_number("every", every, least=1) + whole_number("length", length, least=0)
    times = np.arange(n)
    return Trace(np.where(times % period < every, keys, pages + times))


def phases(n: int, pages: int, working_set: int, length: int, seed: int = 0) -> Trace:
    """Zipf requests over `working_set` of the pages, drawn afresh every `length` requests."""
    keys = _zipf_draws(n, whole_number("working_set", working_set, least=1), 1, seed)
    whole_number("pages", pages, least=working_set)
    rng = np.random.default_rng([seed, 1])
    for start in range(0, n, whole_number("length", length, least=1)):
        phase = keys[start : start + length]
        phase[:] = rng.choice(pages, working_set, replace=False)[phase]
    return Trace(keys)


def _zipf_draws(n: int, pages: int, alpha: float, seed: int) -> Ints:
    ranks = np.arange(1.0, whole_number("pages", pages, least=1) + 1)
    totals = np.cumsum(ranks ** -finite_number("alpha", alpha, least=0))
    rng = np.random.default_rng(whole_number("the seed", seed, least=0))
    draws: Floats = rng.random(whole_number("n", n, least=0)) * totals[-1]
    return np.searchsorted(totals, draws)
