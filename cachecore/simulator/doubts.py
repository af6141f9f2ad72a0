"""Signs that predictions are not what their owner takes them for. Each is a warning.

The signs are the same in a file and in an array. The advice is flags for one, Python for the other.
"""

import numpy as np

from cachecore.simulator.arrays import Floats
from cachecore.simulator.trace import Trace

# Fewer predictions than this say nothing plainly.
_ENOUGH = 10


def doubts_about_predictions(
    trace: Trace, values: Floats, from_file: bool = False, kind: str = "time", base: int = 1
) -> list[str]:
    """The first sign, if any. The values are for the first requests, with infinity for never."""

    def doubt(sign: str, flag: str, python: str) -> list[str]:
        return [f"{sign}, give {flag}" if from_file else f"{sign}, {python}"]

    def error(h: Floats) -> float:
        return float(abs(h - y)[returning & is_finite].sum())

    times, is_finite = np.arange(1, len(values) + 1, dtype=np.int32), values < np.inf
    y = trace.next_arrivals[: len(values)]
    returning = y <= len(trace)
    marks = values if from_file else values[1:]  # An aged predictor starts at -1.
    if (marks == -1).sum() > (marks < 0).sum() / 2:
        sign = "some predictions are -1; if that means never"
        return doubt(sign, "--never -1", "pass np.where(h == -1, np.inf, h)")
    if (finite := np.count_nonzero(is_finite)) >= _ENOUGH:
        # An array may be wrong on purpose: the truth shifted, say, or "reversed".
        if (values > 100 * len(trace)).all() and (from_file or np.ptp(values - y)):
            return ["every prediction lies far past the end; times count requests, not seconds"]
        is_past = kind == "time" and ((values >= 0) & (values < times)).sum() > finite / 2
        if is_past and (from_file or error(values + times) < error(values) / 2):
            sign = "most predictions lie before their own request; if they are distances"
            return doubt(sign, "--prediction-kind distance", "pass h + np.arange(1, len(h) + 1)")
        if kind == "distance" and (is_finite & (values >= times)).sum() > 0.95 * finite:
            sign = "the predictions grow with the row number; if they are absolute times"
            return doubt(sign, "--prediction-kind time", "pass them as they are")
    in_other_base = y - base
    if kind == "distance":
        in_other_base -= times
    if (values == in_other_base).sum() > returning.sum() / 2 >= _ENOUGH / 2:
        sign = f"most predictions are off by exactly one; if they count from {1 - base}"
        return doubt(sign, f"--prediction-base {1 - base}", "pass h + 1")
    return []
