"""Frames of Theorem 10.1's proof: error intervals, over the gaps of the wrong evictions."""

import math

from cachecore.book.frames import WIDTH, Frame, line, rectangle, text
from cachecore.charts.style import ALGORITHMS
from cachecore.potentials import Duel
from cachecore.tight.exact import wrong_evictions

_GAP, _INTERVAL = ALGORITHMS["blind-oracle"].colour, ALGORITHMS["follow-the-leader"].colour
_LEFT, _TOP, _ROW, _MOST_TICKS = 52, 46, 30, 15


def interval_frames(duel: Duel) -> list[Frame]:
    """A row for each wrong prediction given so far, and a band for each wrong eviction."""
    (y, h), n, wrong = duel.y_and_h(), len(duel.trace), wrong_evictions(duel)
    page = dict(enumerate(duel.trace, start=1))
    mistaken = [i for i in y if h[i] != y[i]]
    pitch, bottom = (WIDTH - _LEFT) / (n + 1), _TOP + _ROW * max(1, len(mistaken))

    def x(time: float) -> float:
        return _LEFT + pitch * (min(max(time, 0.7), n + 1.3) - 0.5)

    axis = [text(0, 12, "t", "start", 11), text(0, 33, "σ", "start")]
    axis += [text(x(t), 12, t, size=11) for t in range(1, n + 2, math.ceil(n / _MOST_TICKS))]
    axis += [text(x(t), 33, page[t], size=min(13, round(1.4 * pitch))) for t in page]
    frames = []
    for now in duel.moments():
        shapes = [rectangle(x(now.t) - pitch / 2, 18, pitch, 22, "#888888", 0.4), *axis]
        gaps = [y[victim] for time, victim in wrong.items() if time <= now.t]
        shapes += [rectangle(x(gap) + 1, _TOP, pitch - 2, bottom - _TOP, _GAP, 0.3) for gap in gaps]
        for row, i in enumerate(i for i in mistaken if i <= now.t):
            level, (left, right) = _TOP + _ROW * row, sorted([x(h[i]), x(y[i])])
            shapes.append(text(0, level + 24, f"{page[i]} at {i}", "start", 11))
            shapes.append(rectangle(left, level + 16, max(1, right - left), 8, _INTERVAL, 0.9))
            shapes.append(line(x(y[i]), level + 14, x(y[i]), level + 26))
            shapes += [text(x(h[i]), level + 11, "h"), text(x(y[i]), level + 11, "y")]
        readout = f"Request {now.t} is {page[now.t]}. BlindOracle evicts "
        readout += "nothing" if now.b is None else f"{page[now.b]}, due at {y[now.b]}"
        if now.t in wrong:
            kept = max(now.B, key=y.__getitem__)
            readout += f", and wrongly keeps {page[kept]}, due at {y[kept]}"
        frames.append(Frame(shapes, bottom, f"{readout}. Wrong evictions so far: {len(gaps)}."))
    return frames
