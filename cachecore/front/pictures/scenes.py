"""Frames for the player: runs side by side, a proof's matching, and costs against their bounds."""

import math
from collections.abc import Sequence

import pandas as pd

from cachecore.front.pictures.player import BOX, WIDTH, Frame, line, page, rectangle, text
from cachecore.front.pictures.style import ALGORITHMS, label_of, looks
from cachecore.model.arrays import Floats
from cachecore.model.run import Run
from cachecore.model.trace import Trace
from cachecore.paper.case import Case
from cachecore.potentials import Step

_TAPE_CELLS, _TAPE_HEIGHT, _PITCH = 10, 80, BOX + 3


def _tape(trace: Trace, h: Floats | None, t: int) -> list[str]:
    """The requests around time t. Predictions show only once they have been given."""
    first = max(1, min(t - _TAPE_CELLS + 3, len(trace) - _TAPE_CELLS + 1))
    shapes = [text(0, 12, "t", "start", 11), text(0, 35, "σ", "start")]
    shapes += [text(0, 58, "h", "start", 11)] * (h is not None)
    for time in range(first, min(first + _TAPE_CELLS, len(trace) + 1)):
        x, key = 42 + _PITCH * (time - first), trace.key_of(trace.pages[time - 1])
        shapes += [text(x, 12, time, size=11), page(x, 17, key, "#888888" * (time == t), True)]
        if h is not None and time <= t:
            shapes.append(text(x, 58, f"{h[time - 1]:g}", size=11))
    return shapes


def run_frames(runs: Sequence[Run], h: Floats | None = None) -> list[Frame]:
    """The caches of several runs on one trace, after each request."""
    trace, style = runs[0].trace, looks(run.policy for run in runs)
    histories = [
        zip(run.caches(), run.evicted_keys, run.cumulative_evictions, strict=True) for run in runs
    ]
    frames = []
    for t, (key, *states) in enumerate(zip(trace, *histories, strict=True), 1):
        shapes, words = _tape(trace, h, t), []
        for i, (run, (cache, victim, cost)) in enumerate(zip(runs, states, strict=True)):
            look, y = style[run.policy], _TAPE_HEIGHT + 52 * i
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
        frames.append(Frame(shapes, _TAPE_HEIGHT + 52 * len(runs) - 8, readout))
    return frames


def proof_frames(case: Case, steps: Sequence[Step]) -> list[Frame]:
    """OPT's cache above BlindOracle's, each in order of prediction, joined by the matching."""
    keys, y = [None, *case.trace], [0, *case.trace.next_arrivals]
    top, bottom = _TAPE_HEIGHT + 28, _TAPE_HEIGHT + 100
    frames = []
    for step in steps:
        shapes, places = _tape(case.trace, case.h, step.time), []
        rows = ("opt", step.opt_cache, top, -6), ("blind-oracle", step.blind_cache, bottom, 40)
        for policy, cache, level, note in rows:
            order = sorted(cache, key=lambda i: (case.h[i - 1], -i))
            places.append({i: 76 + 300 / case.k * (slot + 0.3) for slot, i in enumerate(order)})
            shapes.append(text(0, level + 18, label_of(policy), "start", 11))
            for i, x in places[-1].items():
                shapes.append(page(x, level, keys[i], ALGORITHMS[policy].colour, i == step.time))
                shapes.append(text(x, level + note, f"h={case.h[i - 1]:g} y={y[i]}", size=11))
        shapes += [line(places[0][a], top + 26, places[1][b], bottom) for a, b in step.matching]
        parts = ", ".join(f"{name} = {value}" for name, value in step.parts.items())
        readout = (
            f"Request {step.time} is {keys[step.time]}: case {step.case}. "
            f"ΔALG = {step.d_alg}, ΔOPT = {step.d_opt}, ΔM = {step.d_inversions}. "
            f"Now Φ = {step.potential}{f' ({parts})' if parts else ''}. "
            f"Slack {step.slack}: the step {'holds' if step.slack >= 0 else 'FAILS'}."
        )
        if step.slack < 0:
            shapes.append(rectangle(0, top - 24, WIDTH, 146, "#D55E00", 0.15))
        frames.append(Frame(shapes, bottom + 52, readout))
    return frames


def error_frames(table: pd.DataFrame) -> list[Frame]:
    """A frame for each predictor: each policy's ratio as a bar, its guarantee as a dashed mark."""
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
            if not math.isnan(promise):
                beyond = " →" * (promise > most)
                shapes.append(text(WIDTH, level, f"bound {promise:,.2f}{beyond}", "end"))
                shapes += [line(x(promise), level + 3, x(promise), level + 26, True)] * (not beyond)
        ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100) if tick < most]
        shapes += [text(x(tick), 46 * len(rows) + 12, tick, size=11) for tick in ticks]
        error = rows["error_per_opt"].max()
        readout = f"{predictor}: η/OPT = {error:,.2f}. Misses ÷ OPT: {', '.join(words)}."
        frames.append(Frame(shapes, 46 * len(rows) + 18, readout))
    return frames
