"""A predictor that is really learned: gradient-boosted trees on features of the past.

The trees fit the rate at which an idle page returns, in hits per step spent waiting for it. That
is what a slot in the cache earns, and a Poisson loss estimates it without bias from waits that
are cut short: a page still away when its trace ends adds its waiting time, and no return.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator

from cachecore.errors import InputError, finite_number, whole_number
from cachecore.simulator.arrays import Floats, Ints
from cachecore.simulator.jit import kernel
from cachecore.simulator.predictors.forest import LEAVES, evaluate
from cachecore.simulator.sources import TraceLike, as_trace, load_traces, source_in_list
from cachecore.simulator.trace import MAX_REQUESTS, Trace

MIN_ROWS, _MAX_ROWS = 20, 200_000
# Waits are followed for this many cache sizes. Little stays cached for longer without a hit.
_HORIZON = 16
# Returns per horizon credited to every page, so that one that never returns has a finite gap.
_PRIOR = 0.01


@dataclass(frozen=True)
class LearnedPredictor:
    """Call it on a trace. `dataclasses.replace` changes `stretch` or `memory` without training."""

    model: Any
    stretch: float = 16
    memory: float | None = None

    __name__ = "learned"

    def gaps(self, trace: TraceLike) -> Floats:
        """For each request, one over the rate at which its page returns once it has gone idle."""
        return 1 / evaluate(self.model, coarse_features(as_trace(trace)))

    def __call__(self, trace: TraceLike) -> Floats:
        return from_gaps(self.gaps(trace), self.stretch, self.memory)


def from_gaps(gaps: Floats, stretch: float = 16, memory: float | None = None) -> Floats:
    """Turn positive gaps into predictions: h = t + stretch · gap.

    A prediction is never revised, so under h = t + gap an overdue page looks about to arrive and
    is kept. Stretching lets the gap outweigh t. A `memory` goes further: h = memory · ln(gap) − t
    ranks pages as if their rates fell by a factor e every `memory` idle steps. Like the LRU
    predictor, which is its case 0, that is an order of eviction and no longer a time.
    """
    t = np.arange(1.0, len(gaps) + 1)
    if memory is None:
        return t + finite_number("stretch", stretch, 0) * gaps
    return finite_number("memory", memory, 0) * np.log(gaps) - t


def train_predictor(
    traces: TraceLike | Iterable[TraceLike],
    seed: int = 0,
    *,
    k: int = 16,
    max_rows: int = _MAX_ROWS,
) -> LearnedPredictor:
    """Learn from at most `max_rows` requests of the traces, for a cache of roughly k pages."""
    rng = np.random.default_rng(whole_number("the seed", seed, least=0))
    k, max_rows = whole_number("k", k, least=1), whole_number("max_rows", max_rows, MIN_ROWS)
    given: list[Any] = [traces]
    if isinstance(traces, Iterable) and not isinstance(traces, Trace | str):
        given = list(traces)
    if not all(isinstance(trace, Iterable | PathLike) for trace in given):
        raise InputError("training needs a list of traces, not of keys: try [trace]")
    loaded = load_traces(list(map(source_in_list, given)), {})
    pasts = [(coarse_features(trace), trace.next_arrivals) for trace in loaded]
    return LearnedPredictor(_fit(*_examples(pasts, k, max_rows, rng), rng))


def gaps_learned_from_start(trace: Trace, after: int, seed: int = 0, k: int = 16) -> Floats:
    """The whole trace's gaps, by the model that `train_predictor` makes of `trace[:after]`."""
    rng, past = np.random.default_rng(seed), (coarse_features(trace), trace.next_arrivals[:after])
    return LearnedPredictor(_fit(*_examples([past], k, _MAX_ROWS, rng), rng)).gaps(trace)


def _waits(arrivals: Ints, patience: int, horizon: int) -> tuple[Ints, Ints, Ints]:
    """The requests seen to wait beyond `patience`, for how much longer, and which then returned.

    Watching stops with the last of these requests, so a later arrival counts as none.
    """
    n, t = len(arrivals), np.arange(1, len(arrivals) + 1)
    watched = np.minimum(np.minimum(arrivals, n) - t, min(horizon, n))
    idle = np.flatnonzero(watched > patience)
    return idle, watched[idle] - patience, arrivals[idle] == t[idle] + watched[idle]


def _examples(
    pasts: list[tuple[Ints, Ints]], k: int, max_rows: int, rng: Generator
) -> tuple[Floats, Floats, Floats]:
    """Rows, rates and waits, from each trace's features and next arrivals."""
    # A page that returns at once is seldom up for eviction, and would swamp those that are.
    # Count it only if there is nothing else to learn from.
    for patience in (min(k // 2, MAX_REQUESTS), 0):
        outcomes = [_waits(arrivals, patience, _HORIZON * k) for _, arrivals in pasts]
        total = sum(len(idle) for idle, _, _ in outcomes)
        if total >= MIN_ROWS:
            break
    else:
        raise InputError(
            f"too little to train on: at least {MIN_ROWS} requests are needed, "
            f"besides each trace's last, and there are {total}"
        )
    chosen = np.zeros(total, dtype=bool)
    chosen[rng.choice(total, min(total, max_rows), replace=False)] = True
    ends = np.cumsum([len(idle) for idle, _, _ in outcomes])
    shares = zip(pasts, outcomes, np.split(chosen, ends), strict=False)
    rows = np.concatenate([features[idle[kept]] for (features, _), (idle, _, _), kept in shares])
    _, waits, returned = (np.concatenate(column)[chosen] for column in zip(*outcomes, strict=True))
    return rows.astype(float), returned / waits + _PRIOR / (_HORIZON * k), waits.astype(float)


def _fit(rows: Floats, rates: Floats, waits: Floats, rng: Generator) -> Any:
    from sklearn.ensemble import HistGradientBoostingRegressor
    from threadpoolctl import threadpool_limits

    model = HistGradientBoostingRegressor(
        loss="poisson",
        max_iter=100,
        max_leaf_nodes=LEAVES,
        min_samples_leaf=min(300, max(5, len(rows) // 40)),
        max_features=0.3,
        early_stopping=False,
        random_state=int(rng.integers(2**31)),
    )
    # A sum split among threads rounds differently for each number of them.
    with threadpool_limits(1, user_api="openmp"):
        return model.fit(rows, rates, sample_weight=waits)


# What a model may know at a request: its page's past and the trace's, but not which page it is.
# Every feature is a time or a count from 1 up, and most are some estimate of the page's gap.
SPANS = (8, 32, 128, 512, 2048, 8192)
FEATURES = (
    *("gap", "second gap", "third gap", "typical gap", "mean gap", "age"),
    *("requests", "bursts", "time per request", "time per burst"),
    *("time", "time per page", "recent time per page", "trace's typical gap", "trace's last gap"),
    *(f"time per request over {span}" for span in SPANS),
)
# Stands for a gap that has not happened yet. It is longer than any trace.
NEVER = 2.0**31
BLOCK = 1 << 12

# A longer gap than this starts a new burst of requests to a page.
_BURST = 16
# Running means are exact up to this many terms, and forget exponentially from there on.
_PAGE_TERMS, _TRACE_TERMS = 8, 64
# The columns of a page's history. The last is the first of its decayed counts, one per span.
_FIRST, _LAST, _COUNT, _BURSTS, _GAP, _SECOND_GAP, _LOG_GAP, _DECAYED = range(8)

_COARSE: WeakKeyDictionary[Trace, Ints] = WeakKeyDictionary()
_LOCK = threading.Lock()


def coarse_features(trace: Trace) -> Ints:
    """A byte for each feature, on a log scale. They are kept with the trace, for every model.

    Under 256 values a column also spares scikit-learn its slow weighted quantiles.
    """
    with _LOCK:
        if trace not in _COARSE:
            coarse = np.empty((len(trace), len(FEATURES)), dtype=np.uint8)
            for start, rows in feature_blocks(trace):
                coarse[start : start + len(rows)] = np.rint(8 * np.log2(rows))
            _COARSE[trace] = coarse
        return _COARSE[trace]


def feature_blocks(trace: Trace, block: int = BLOCK) -> Iterator[tuple[int, Floats]]:
    """Each block's first index, and its FEATURES, in a row for each request."""
    history = np.zeros((trace.num_pages, _DECAYED + len(SPANS)))
    history[:, [_GAP, _SECOND_GAP]] = NEVER
    overall = np.array([0, 0, 0, NEVER])
    for start in range(0, len(trace), block):
        pages = trace.pages[start : start + block]
        rows = np.empty((len(pages), len(FEATURES)))
        _describe(pages, start, history, overall, rows)
        yield start, rows


@kernel
def _describe(pages: Ints, start: int, history: Floats, overall: Floats, rows: Floats) -> None:
    seen, novelty, log_gap, last_gap = overall[0], overall[1], overall[2], overall[3]
    for i in range(len(pages)):
        t, page, row = start + i + 1, history[pages[i]], rows[i]
        count, new = page[_COUNT] + 1, page[_COUNT] == 0
        gap = NEVER if new else t - page[_LAST]
        if new:
            page[_FIRST] = t
            seen += 1
        else:
            page[_LOG_GAP] += (math.log(gap) - page[_LOG_GAP]) / min(count - 1, _PAGE_TERMS)
        page[_BURSTS] += gap > _BURST
        novelty += (new - novelty) / min(t, _TRACE_TERMS)
        log_gap += (math.log(min(gap, t)) - log_gap) / min(t, _TRACE_TERMS)

        row[0], row[1], row[2] = gap, page[_GAP], page[_SECOND_GAP]
        row[3] = NEVER if new else math.exp(page[_LOG_GAP])
        row[4] = NEVER if new else (t - page[_FIRST]) / (count - 1)
        row[5], row[6], row[7] = t - page[_FIRST] + 1, count, page[_BURSTS]
        row[8], row[9] = t / count, t / page[_BURSTS]
        row[10], row[11], row[12] = t, t / seen, 1 / max(novelty, 1 / NEVER)
        row[13], row[14] = math.exp(log_gap), last_gap
        for j, span in enumerate(SPANS):
            page[_DECAYED + j] = page[_DECAYED + j] * math.exp(-gap / span) + 1
            decayed_time = math.expm1(-t / span) / math.expm1(-1 / span)
            row[15 + j] = decayed_time / page[_DECAYED + j]

        page[_SECOND_GAP] = page[_GAP]
        page[_LAST], page[_COUNT], page[_GAP], last_gap = t, count, gap, gap
    overall[0], overall[1], overall[2], overall[3] = seen, novelty, log_gap, last_gap
