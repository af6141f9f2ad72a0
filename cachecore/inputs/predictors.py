"""Predictors by name: those that read the past, and noise models that blur the true future."""

import zlib
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from cachecore.errors import InputError, finite_number, unknown_name, whole_number
from cachecore.inputs.pleco import pleco
from cachecore.model.arrays import Floats, Ints, filled
from cachecore.model.jit import kernel, prefetch, upcoming
from cachecore.model.predictions import checked_predictions
from cachecore.model.spelling import Spelling, call_with_options, parse, usual_name
from cachecore.model.trace import MAX_REQUESTS, Trace, as_trace
from cachecore.model.user_code import blamed_on, load, names_a_file

Predictor = str | Callable[..., ArrayLike]
PredictionsLike = Predictor | ArrayLike


def _perfect(trace: Trace) -> Floats:
    return trace.next_arrivals.astype(np.float64)


def _lru(trace: Trace) -> Floats:
    """h = −t, which turns BlindOracle into LRU."""
    return np.arange(-1.0, -len(trace) - 1, -1)


def _popu(trace: Trace) -> Floats:
    """h = t + t/c for a page requested c times so far: it keeps its average pace."""
    h = np.empty(len(trace))
    _popu_kernel(trace.pages, filled(trace.num_pages, 0), h)
    return h


@kernel
def _popu_kernel(pages: Ints, counts: Ints, h: Floats) -> None:
    for i in range(len(pages)):
        prefetch(counts, upcoming(pages, i))
        counts[pages[i]] += 1
        h[i] = (i + 1) + (i + 1) / counts[pages[i]]


def _reversed(trace: Trace) -> Floats:
    """The true order backwards: the sooner a page returns, the later it is predicted."""
    return len(trace) + 1 - _perfect(trace)


def _breaks(trace: Trace, at: float = 0.5) -> Floats:
    """Perfect for the first fraction `at` of the trace, and reversed from there on."""
    good = round(finite_number("at", at, 0, 1) * len(trace))
    return np.concatenate([_perfect(trace)[:good], _reversed(trace)[good:]])


def _lognormal(trace: Trace, rng: Generator, sigma: float = 1, never: float = 1) -> Floats:
    """Before the noise, a page that never returns is put at `never` times n + 1."""
    h = _perfect(trace)
    h[h > len(trace)] *= finite_number("never", never, least=1)
    return h + rng.lognormal(0, finite_number("sigma", sigma, 0), len(trace))


def _gaussian(trace: Trace, rng: Generator, sigma: float = 1) -> Floats:
    return trace.next_arrivals + rng.normal(0, finite_number("sigma", sigma, 0), len(trace))


def _corrupted(trace: Trace, rng: Generator, fraction: float = 0.1) -> Floats:
    """Each prediction is, with chance `fraction`, a uniformly random later time instead."""
    spoilt = rng.random(len(trace)) < finite_number("fraction", fraction, 0, 1)
    h = _perfect(trace)
    h[spoilt] = rng.integers(np.flatnonzero(spoilt) + 2, len(trace) + 2)
    return h


def _learned(trace: Trace, rng: Generator, after: int | None = None) -> Floats:
    """POPU for the first `after` requests (a third by default), then a model trained on them."""
    from cachecore.inputs.learned import train_predictor

    after = len(trace) // 3 if after is None else whole_number("after", after, least=1)
    h: Floats = train_predictor([trace[:after]], seed=int(rng.integers(2**31)))(trace)
    return np.concatenate([_popu(trace)[:after], h[after:]])


_FIXED: dict[str, Callable[..., Floats]] = {
    "perfect": _perfect,
    "lru": _lru,
    "popu": _popu,
    "pleco": pleco,
    "reversed": _reversed,
    "breaks": _breaks,
}
_SEEDED: dict[str, Callable[..., Floats]] = {
    "lognormal": _lognormal,
    "gaussian": _gaussian,
    "corrupted": _corrupted,
    "learned": _learned,
}
NAMES = (*_FIXED, *_SEEDED)


def predict(
    predictor: Predictor, trace: Trace | Iterable[Hashable], seed: int = 0, **options: Any
) -> Floats:
    """One predicted next arrival per request, as an absolute, 1-based time.

    `predictor` is a spelling such as "popu" or "lognormal(sigma=2)", or a function of the trace.
    """
    trace, seed = as_trace(trace), whole_number("the seed", seed, least=0)
    if isinstance(predictor, str):
        name, parts, spelled, advice = _known(predictor)
        options = spelled | options
        if parts or advice:
            raise InputError(f"{predictor}: a predictor takes named options only, as in (sigma=2)")
        if name in _FIXED:
            return call_with_options(name, _FIXED[name], trace, **options)
        if name in _SEEDED:
            rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
            return call_with_options(name, _SEEDED[name], trace, rng, **options)
        predictor = load(name)
    if not callable(predictor):
        raise InputError(f"{predictor!r} is not a predictor: give a name, or a function of a trace")
    with blamed_on(name_of(predictor)):
        h: Any = predictor(trace, **options)
        return checked_predictions(trace, list(h) if hasattr(h, "__next__") else h).copy()


def _known(predictor: str) -> Spelling:
    spelling = parse(predictor)
    spelling = spelling._replace(name=usual_name(spelling.name, NAMES))
    if spelling.name not in NAMES and not names_a_file(spelling.name):
        raise unknown_name("predictor", spelling.name, NAMES)
    return spelling


def name_of(predictions: PredictionsLike) -> str:
    """What to call a predictor, or an array of predictions, in a table."""
    if isinstance(predictions, str):
        spelling = _known(predictions)
        return str(spelling._replace(name=spelling.name.rpartition(".py:")[2]))
    if callable(predictions):
        return getattr(predictions, "__name__", type(predictions).__name__)
    return "given"


def depends_on_seed(predictions: PredictionsLike) -> bool:
    return isinstance(predictions, str) and parse(predictions).name in _SEEDED


def resolve_predictions(predictions: PredictionsLike, trace: Trace, seed: int) -> Floats:
    """Checked predictions, from a predictor or from an array."""
    if isinstance(predictions, str) or callable(predictions):
        predictions = predict(predictions, trace, seed)
    return checked_predictions(trace, predictions)
