"""Frames of a proof: the two caches and their matching. Like the core, it needs no packages."""

from collections.abc import Sequence
from typing import Any

from cachecore.book.frames import BOX, WIDTH, Frame, line, page, rectangle, text
from cachecore.book.scenes import TAPE_HEIGHT, tape
from cachecore.charts.style import ALGORITHMS
from cachecore.paging import next_arrivals
from cachecore.potentials import Duel, Step
from cachecore.second_proof import ranks, weight

_OPT, _BLIND = ALGORITHMS["opt"], ALGORITHMS["blind-oracle"]
_ROW = 29


def proof_frames(case: Any, steps: Sequence[Step]) -> list[Frame]:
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


def line_frames(duel: Duel, steps: Sequence[Step]) -> list[Frame]:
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
