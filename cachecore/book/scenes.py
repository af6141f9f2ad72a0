"""The frames that players show: of runs, of costs and of proofs. It needs no packages."""

import copy
import math
import random
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from cachecore.algorithms import Equitable
from cachecore.book.outputs import WIDTH, Frame
from cachecore.charts.style import ALGORITHMS, label_of, looks
from cachecore.paging import Cache, Page, Request, next_arrivals
from cachecore.potentials import Duel, Step
from cachecore.second_proof import ranks, weight
from cachecore.tight.exact import wrong_evictions
from cachecore.tight.pool_marker import PoolMarker

BOX, TAPE_HEIGHT = 30, 80
_TAPE_CELLS, _PITCH, _ROW = 10, BOX + 3, 29
_OPT, _BLIND = ALGORITHMS["opt"], ALGORITHMS["blind-oracle"]
_POOL_ROW, _MOST_TICKS = 44, 15
_INTERVAL = ALGORITHMS["follow-the-leader"].colour


def text(x: float, y: float, content: object, anchor: str = "", size: int = 0) -> str:
    anchored = f' text-anchor="{anchor}"' if anchor else ""
    sized = f' font-size="{size}"' if size else ""
    return f'<text x="{x:.0f}" y="{y:.0f}"{anchored}{sized}>{escape(str(content))}</text>'


def rectangle(x: float, y: float, width: float, height: float, fill: str, opacity: float) -> str:
    return (
        f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" rx="3" '
        f'fill="{fill}" fill-opacity="{opacity}"/>'
    )


def line(x1: float, y1: float, x2: float, y2: float, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="4 3"' if dashed else ""
    path = f"M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}"
    return f'<path d="{path}" stroke="currentColor" stroke-width="1.5"{dashes}/>'


def page(x: float, y: float, key: object, colour: str = "", strong: bool = False) -> str:
    """A page as a box centred on x, with its top at y."""
    opacity = (0.55 if strong else 0.18) if colour else 0.07
    box = rectangle(x - BOX / 2, y, BOX, 26, colour or "currentColor", opacity)
    length = len(str(key))
    return box + text(x, y + 18, key, size=0 if length <= 3 else max(6, 48 // length))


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


def pool_frames(duel: Duel, seed: int) -> list[Frame]:
    """PoolMarker's pages, a row for each kind. Cached ones are coloured, with h beneath."""
    trace, h, coins = duel.trace, duel.h, random.Random(seed)
    cache, colour = Cache(PoolMarker(), duel.k, coins), ALGORITHMS["pool-marker"].colour
    policy: Any = cache.policy
    latest, frames = {}, []
    for t, key in enumerate(trace, start=1):
        kind, outcome = _kind(key, policy), "A hit." if key in cache.pages else "There is room."
        coin = "heads" if copy.copy(coins).random() < 1 / 2 else "tails"  # A look at the next draw.
        victim = cache.serve(Request(t, key, h[t - 1]))
        latest[key] = (h[t - 1], -t)
        known = [*policy.marked, *policy.pool, *policy.waiting]
        rows = {
            "pool": sorted(policy.pool, key=lambda held: latest[held], reverse=True),
            "waiting": list(reversed(policy.waiting)),
            "marked": list(policy.marked),
            "ancient": [held for held in [*cache.pages, victim] if held not in [*known, None]],
        }
        shapes = tape(trace, h, t)
        shapes.append(text(0, TAPE_HEIGHT + 2, f"surprises: {policy.surprises}", "start"))
        shapes.append(text(WIDTH, TAPE_HEIGHT + 2, f"evictions: {cache.evictions}", "end"))
        if victim in known:
            source = "cached pages of the pool" if coin == "heads" else "whole cache"
            outcome = f"A miss, and {coin}: {victim} is drawn from the {source}."
            shapes.append(text(WIDTH / 2, TAPE_HEIGHT + 2, coin.upper(), size=16))
        elif victim is not None:
            outcome = f"A miss: {victim} is ancient, and goes without a toss."
        for row, (name, members) in enumerate(rows.items()):
            top = TAPE_HEIGHT + 16 + _POOL_ROW * row
            shapes.append(text(0, top + 18, name, "start"))
            for slot, member in enumerate(members):
                x = 80 + 40 * slot
                shapes.append(page(x, top, member, colour if member in cache.pages else "", True))
                shapes.append(text(x, top + 38, f"{latest[member][0]:g}", size=11))
                if member == victim:
                    shapes.append(line(x - 15, top + 26, x + 15, top))
        pool = " ".join(map(str, rows["pool"])) or "empty"
        readout = f"Request {t} is {key}, {kind}. The pool is {pool}. {outcome}"
        frames.append(Frame(shapes, TAPE_HEIGHT + 16 + _POOL_ROW * len(rows), readout))
    return frames


def _kind(key: Page, policy: PoolMarker) -> str:
    if key in policy.marked:
        return "which is marked"
    if len(policy.marked) == policy.k:
        return "a clean page that starts a phase: a surprise"
    if key in policy.waiting:
        return "which was waiting: no surprise"
    return "from the pool: a surprise" if key in policy.pool else "a clean page: a surprise"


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


def proof_frames(case: Any, steps: Iterable[Step]) -> list[Frame]:
    """OPT's cache above BlindOracle's, each in order of prediction, for a Duel or a Case."""
    trace = list(case.trace)
    y, h = next_arrivals(trace), case.h
    top, bottom = TAPE_HEIGHT + 28, TAPE_HEIGHT + 100
    frames = []
    for step in steps:
        shapes, places = tape(trace, h, step.time), []
        rows = (_OPT, step.opt_cache, top, -6), (_BLIND, step.blind_cache, bottom, 40)
        for look, cache, level, note in rows:
            order = sorted(cache, key=lambda i: (h[i - 1], -i))
            places.append({i: 76 + 300 / case.k * (slot + 0.3) for slot, i in enumerate(order)})
            shapes.append(text(0, level + 18, look.label, "start", 11))
            for i, x in places[-1].items():
                shapes.append(page(x, level, trace[i - 1], look.colour, strong=i == step.time))
                times = f"h={h[i - 1]:g} y={y[i - 1]}"
                shapes.append(text(x, level + note, times, size=min(11, 46 // case.k)))
        shapes += [line(places[0][a], top + 26, places[1][b], bottom) for a, b in step.matching]
        if step.slack < 0:
            shapes.append(rectangle(0, top - 24, WIDTH, 146, _BLIND.colour, 0.15))
        frames.append(Frame(shapes, bottom + 52, _readout(step, trace[step.time - 1], "ΔM")))
    return frames


def line_frames(duel: Duel, steps: Iterable[Step]) -> list[Frame]:
    """The line of all pages seen, furthest on top, with who holds each and the pairs' weights."""
    _, h = duel.y_and_h()
    bottom = TAPE_HEIGHT + 12 + _ROW * len(set(duel.trace))
    opt_x, blind_x = 165, 265
    headings = {"rank": 14, "page": 62, "h": 105, "OPT": opt_x, "BlindOracle": blind_x}
    latest, frames = {}, []
    for step in steps:
        latest[duel.trace[step.time - 1]] = step.time
        rank = ranks(latest.values(), h)
        level = {request: bottom - _ROW * (place + 1) for request, place in rank.items()}
        shapes = tape(duel.trace, duel.h, step.time)
        shapes += [text(x, TAPE_HEIGHT + 4, heading, size=11) for heading, x in headings.items()]
        shapes.append(text(WIDTH, TAPE_HEIGHT + 4, "weight", "end", 11))
        for request, top in level.items():
            key, new = duel.trace[request - 1], request == step.time
            shapes += [text(14, top + 18, rank[request]), page(62, top, key)]
            shapes.append(text(105, top + 18, f"{h[request]:g}"))
            if request in step.opt_cache:
                shapes.append(page(opt_x, top, key, _OPT.colour, strong=new))
            if request in step.blind_cache:
                shapes.append(page(blind_x, top, key, _BLIND.colour, strong=new))
        for a, b in step.matching:
            shapes.append(line(opt_x + BOX / 2, level[a] + 13, blind_x - BOX / 2, level[b] + 13))
            shapes.append(text(WIDTH - 16, level[b] + 18, weight(a, b, rank, duel.K)))
        frames.append(Frame(shapes, bottom, _readout(step, duel.trace[step.time - 1], "m")))
    return frames


def _readout(step: Step, key: object, inversions: str) -> str:
    case = f"case {step.case}" if step.case[0].isdigit() else step.case
    parts = ", ".join(f"{name} = {value}" for name, value in step.parts.items())
    return (
        f"Request {step.time} is {key}: {case}. "
        f"ΔALG = {step.d_alg}, ΔOPT = {step.d_opt}, {inversions} = {step.d_inversions}. "
        f"Now Φ = {step.potential}{f' ({parts})' if parts else ''}. "
        f"Slack {step.slack}: the step {'holds' if step.slack >= 0 else 'FAILS'}."
    )


def interval_frames(duel: Duel) -> list[Frame]:
    """Theorem 10.1: a row for each wrong prediction so far, and a band for each wrong eviction."""
    (y, h), n, wrong = duel.y_and_h(), len(duel.trace), wrong_evictions(duel)
    margin, top, row_height = 52, 46, 30
    key = dict(enumerate(duel.trace, start=1))
    mistaken = [i for i in y if h[i] != y[i]]
    pitch, bottom = (WIDTH - margin) / (n + 1), top + row_height * max(1, len(mistaken))

    def x(time: float) -> float:
        return margin + pitch * (min(max(time, 0.7), n + 1.3) - 0.5)

    axis = [text(0, 12, "t", "start", 11), text(0, 33, "σ", "start")]
    axis += [text(x(t), 12, t, size=11) for t in range(1, n + 2, math.ceil(n / _MOST_TICKS))]
    axis += [text(x(t), 33, key[t], size=min(13, round(1.4 * pitch))) for t in key]
    frames = []
    for now in duel.moments():
        shapes = [rectangle(x(now.t) - pitch / 2, 18, pitch, 22, "#888888", 0.4), *axis]
        gaps = [y[victim] for time, victim in wrong.items() if time <= now.t]
        for gap in gaps:
            shapes.append(rectangle(x(gap) + 1, top, pitch - 2, bottom - top, _BLIND.colour, 0.3))
        for row, i in enumerate(i for i in mistaken if i <= now.t):
            level, (left, right) = top + row_height * row, sorted([x(h[i]), x(y[i])])
            shapes.append(text(0, level + 24, f"{key[i]} at {i}", "start", 11))
            shapes.append(rectangle(left, level + 16, max(1, right - left), 8, _INTERVAL, 0.9))
            shapes.append(line(x(y[i]), level + 14, x(y[i]), level + 26))
            shapes += [text(x(h[i]), level + 11, "h"), text(x(y[i]), level + 11, "y")]
        readout = f"Request {now.t} is {key[now.t]}. BlindOracle evicts "
        readout += "nothing" if now.b is None else f"{key[now.b]}, due at {y[now.b]}"
        if now.t in wrong:
            kept = max(now.B, key=y.__getitem__)
            readout += f", and wrongly keeps {key[kept]}, due at {y[kept]}"
        frames.append(Frame(shapes, bottom, f"{readout}. Wrong evictions so far: {len(gaps)}."))
    return frames
