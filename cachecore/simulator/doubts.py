"""Signs that keys or predictions are not what their owner takes them for. Each is a warning.

The signs are the same in a file and in an array. The advice is flags for one, Python for the other.
"""

import numpy as np

from cachecore.simulator.arrays import Floats
from cachecore.simulator.trace import Trace

# Fewer predictions than this say nothing plainly.
_ENOUGH = 10


def doubts_about_keys(trace: Trace, flags: str | None = None) -> list[str]:
    """`flags` are those that might mend a file. Without them, the keys came from Python."""
    if len(trace) < 100 or trace.num_pages < 0.95 * len(trace):
        return []
    advice = flags or "that keys compare by value (for tensors, pass .tolist()) and name pages"
    return [
        f"nearly every key is unique ({trace.num_pages:,} of {len(trace):,}), "
        f"so every policy misses alike; check {advice}"
    ]


def doubts_about_predictions(
    trace: Trace, values: Floats, from_file: bool = False, kind: str = "time", base: int = 1
) -> list[str]:
    """The first sign, if any. There is one value for each request, with infinity for never."""

    def doubt(sign: str, flag: str, python: str) -> list[str]:
        return [f"{sign}, give {flag}" if from_file else f"{sign}, {python}"]

    times, is_finite = np.arange(1, len(values) + 1, dtype=np.int32), values < np.inf
    if (values == -1).sum() > (values < 0).sum() / 2:
        sign = "some predictions are -1; if that means never"
        return doubt(sign, "--never -1", "pass np.where(h == -1, np.inf, h)")
    if (finite := np.count_nonzero(is_finite)) >= _ENOUGH:
        if (values > 100 * len(values)).all():
            return ["every prediction lies far past the end; times count requests, not seconds"]
        if kind == "time" and ((values >= 0) & (values < times)).sum() > finite / 2:
            sign = "most predictions lie before their own request; if they are distances"
            return doubt(sign, "--prediction-kind distance", "pass h + np.arange(1, len(h) + 1)")
        if kind == "distance" and (is_finite & (values >= times)).sum() > 0.95 * finite:
            sign = "the predictions grow with the row number; if they are absolute times"
            return doubt(sign, "--prediction-kind time", "pass them as they are")
    in_other_base = trace.next_arrivals - base
    if kind == "distance":
        in_other_base -= times
    returning = np.count_nonzero(trace.next_arrivals <= len(trace))
    if returning >= _ENOUGH and (values == in_other_base).sum() > returning / 2:
        sign = f"most predictions are off by exactly one; if they count from {1 - base}"
        return doubt(sign, f"--prediction-base {1 - base}", "pass h + 1")
    return []
