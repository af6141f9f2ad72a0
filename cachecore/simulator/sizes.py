"""Cache sizes as `compare` takes them: pages, shares of the distinct pages, lists and ranges."""

import re
import statistics
from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral, Real

import numpy as np

from cachecore.errors import InputError, whole_number
from cachecore.simulator.trace import Trace

Size = int | float | str
# A number of pages, or a share of the distinct pages.
Amount = int | Fraction

# A range of up to this many sizes is taken whole. A wider one gets _SPREAD of them, which puts
# the powers of ten among those of 100..100000.
_WHOLE_RANGE, _SPREAD = 20, 13


def parse_sizes(sizes: Sequence[Size]) -> list[tuple[Amount, Amount]]:
    """The two ends of each range; a lone size is both. Text may list several, as "1..7,1%"."""
    ranges: list[tuple[Amount, Amount]] = []
    for size in sizes:
        if isinstance(size, Integral) or not isinstance(size, str | Real):
            size = whole_number("the cache size k", size, least=1)
        for word in str(size).split(","):
            first, dots, last = (part.strip() for part in word.partition(".."))
            if last.startswith("."):
                raise InputError(f"a range of the cache size k has two dots, as 1..7, not {word!r}")
            low = _parse_size(first, str(size))
            ranges.append((low, _parse_size(last, str(size)) if dots else low))
    return ranges


def resolve_sizes(sizes: Sequence[Size], traces: Sequence[Trace]) -> list[int]:
    """A share is of the median trace's distinct pages, rounded down, and at least one page."""
    pages = Fraction(statistics.median(trace.num_pages for trace in traces))
    if not sizes:  # Three shares, each to one digit.
        sizes = [max(2, int(float(f"{share * pages:.0e}"))) for share in (0.01, 0.1, 0.3)]
    resolved: list[int] = []
    for ends in parse_sizes(sizes):
        low, high = (end if isinstance(end, int) else max(1, int(end * pages)) for end in ends)
        if low > high:
            raise InputError(f"a range of the cache size k must rise, not go from {low} to {high}")
        if high - low < _WHOLE_RANGE:
            resolved += range(low, high + 1)
        else:
            inner = np.geomspace(float(low), float(high), _SPREAD)[1:-1]
            resolved += dict.fromkeys([low, *map(round, inner), high])
    return resolved


def _parse_size(word: str, whole: str) -> Amount:
    # No leading zero in a list, so that "1,000" is not taken for two sizes.
    if re.fullmatch(r"[-+]?\d{1,30}", word) and (word == whole or not word.startswith("0")):
        return whole_number("the cache size k", int(word), least=1)
    if share := re.fullmatch(r"((?:\d{1,3}|\d{0,3}\.\d{1,30})(?:e-\d\d?)?)(%?)", word):
        fraction = Fraction(share[1]) / (100 if share[2] else 1)
        if 0 < fraction < 1 or (share[2] and fraction == 1):
            return fraction
    raise InputError(
        "the cache size k is a whole number of at least 1, a share of the distinct pages such as "
        f"1% or 0.01, a list such as 10,100, or a range such as 1..7, not {whole!r}"
    )
