"""Frames of policies at work: runs side by side, Equitable's layers, and costs against bounds.

Like the core, this needs only the standard library.
"""

import math
import random
from collections.abc import Iterable, Sequence
from typing import Any

from cachecore.algorithms import Equitable
from cachecore.book.frames import BOX, WIDTH, Frame, line, page, rectangle, text
from cachecore.charts.style import ALGORITHMS, label_of, looks
from cachecore.paging import Cache, Page, Request

TAPE_HEIGHT = 80
_TAPE_CELLS, _PITCH = 10, BOX + 3


def tape(trace: Sequence[Page], h: Any, t: int) -> list[str]:
    """The requests around time t. Predictions show only once they have been given."""
    first = max(1, min(t - _TAPE_CELLS + 3, len(trace) - _TAPE_CELLS + 1))
    shapes = [text(0, 12, "t", "start", 11), text(0, 35, "σ", "start")]
    if h is not None:
        shapes.append(text(0, 58, "h", "start", 11))
    for time in range(first, min(first + _TAPE_CELLS, len(trace) + 1)):
        x, colour = 42 + _PITCH * (time - first), "#888888" if time == t else ""
        shapes += [text(x, 12, time, size=11), page(x, 17, trace[time - 1], colour, strong=True)]
        if h is not None and time <= t:
            shapes.append(text(x, 58, f"{h[time - 1]:g}", size=11))
    return shapes


def run_frames(runs: Sequence[Any], h: Any = None) -> list[Frame]:
    """The caches of several runs on one trace, plain or fast, after each request."""
    trace, style = list(runs[0].trace), looks(run.policy for run in runs)
    histories = [
        zip(run.caches(), run.evicted_keys, run.cumulative_evictions, strict=True) for run in runs
    ]
    frames = []
    for t, (key, *states) in enumerate(zip(trace, *histories, strict=True), 1):
        shapes, words = tape(trace, h, t), []
        for i, (run, (cache, victim, cost)) in enumerate(zip(runs, states, strict=True)):
            look, y = style[run.policy], TAPE_HEIGHT + 52 * i
            shapes.append(text(0, y + 6, look.label, "start"))
            shapes += [
                page(16 + _PITCH * slot, y + 12, held, look.colour, strong=held == key)
                for slot, held in enumerate(cache)
            ]
            shapes.append(text(WIDTH, y + 30, f"evictions: {cost}", "end"))
            if victim is not None:
                shapes.append(text(8 + _PITCH * len(cache), y + 30, f"{victim} is out", "start"))
            action = "evicts nothing" if victim is None else f"evicts {victim}"
            words.append(f"{look.label} {action} ({cost} so far)")
        readout = f"Request {t} is {key}. {'; '.join(words)}."
        frames.append(Frame(shapes, TAPE_HEIGHT + 52 * len(runs) - 8, readout))
    return frames


def layer_frames(requests: Iterable[Page], k: int, seed: int = 0) -> list[Frame]:
    """Equitable's layers, a row each. Cached pages are coloured, with priorities beneath."""
    trace, cache = list(requests), Cache(Equitable(), k, random.Random(seed))
    equitable: Any = cache.policy
    frames = []
    for t, key in enumerate(trace, start=1):
        found = [f"layer {j}" for j, layer in enumerate(equitable.layers, 1) if key in layer]
        outcome = "a hit" if key in cache.pages else "a miss"
        victim = cache.serve(Request(t, key, None))
        shapes, words = tape(trace, None, t), []
        for j, layer in enumerate(equitable.layers, start=1):
            level, members = 16 + 46 * j, sorted(layer, key=str)
            shapes.append(text(0, level + 18, f"layer {j}", "start"))
            for slot, member in enumerate(members):
                colour = ALGORITHMS["equitable"].colour if member in cache.pages else ""
                x = 75 + 40 * slot
                shapes.append(page(x, level, member, colour, strong=True))
                shapes.append(text(x, level + 38, f"{equitable.priority[member]:.2f}", size=11))
            words.append(" ".join(map(str, members)))
        if victim is not None:
            outcome += f", and {victim} is evicted"
        readout = (
            f"Request {t} is {key}, from {found[0] if found else 'no layer'}: {outcome}. "
            f"The layers are now {' | '.join(words)}."
        )
        frames.append(Frame(shapes, 62 + 46 * k, readout))
    return frames


def error_frames(table: Any) -> list[Frame]:
    """From `compare`'s table, a frame for each predictor: ratios as bars, bounds as dashes."""
    most, style = max(60, 2 * table["ratio"].max()), looks(table["policy"])

    def x(ratio: float) -> float:
        return 6 + (WIDTH - 12) * min(1, math.log(max(ratio, 1)) / math.log(most))

    frames = []
    for predictor, rows in table.groupby("predictor", sort=False):
        shapes, words = [], []
        for i, row in enumerate(rows.to_dict("records")):
            look, level, promise = style[row["policy"]], 46 * i + 14, row["guarantee"]
            shapes.append(text(0, level, f"{look.label}: {row['ratio']:.2f}", "start"))
            shapes.append(rectangle(0, level + 6, x(row["ratio"]), 16, look.colour, 0.9))
            words.append(f"{look.label} {row['ratio']:.2f}")
            if promise > most:
                shapes.append(text(WIDTH, level, f"bound {promise:,.2f} →", "end"))
            elif not math.isnan(promise):
                shapes.append(text(WIDTH, level, f"bound {promise:,.2f}", "end"))
                shapes.append(line(x(promise), level + 3, x(promise), level + 26, dashed=True))
        ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100) if tick < most]
        shapes += [text(x(tick), 46 * len(rows) + 12, tick, size=11) for tick in ticks]
        error = rows["error_per_opt"].max()
        readout = f"{label_of(predictor)}: η/OPT = {error:,.2f}. Misses ÷ OPT: {', '.join(words)}."
        frames.append(Frame(shapes, 46 * len(rows) + 18, readout))
    return frames
