"""The looser ways in which `compare` takes cache sizes and traces."""

import re
import statistics
from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from cachecore.errors import InputError, whole_number
from cachecore.simulator.trace import Trace

Size = int | float | str


def parse_sizes(sizes: Sequence[Size]) -> list[int | Fraction]:
    """Numbers of pages, and shares of the distinct pages. Text may list several, as "10,1%"."""
    parsed: list[int | Fraction] = []
    for size in sizes:
        if isinstance(size, str):
            parsed += [_parse_size(word.strip(), size) for word in size.split(",")]
        elif isinstance(size, Real) and not isinstance(size, Integral):
            parsed.append(_parse_size(str(size), str(size)))
        else:
            parsed.append(whole_number("the cache size k", size, least=1))
    return parsed


def resolve_sizes(sizes: Sequence[Size], traces: Sequence[Trace]) -> list[int]:
    """A share is of the median trace's distinct pages, rounded down, and at least one page."""
    pages = Fraction(statistics.median(trace.num_pages for trace in traces))
    return [
        size if isinstance(size, int) else max(1, int(size * pages)) for size in parse_sizes(sizes)
    ]


def _parse_size(word: str, whole: str) -> int | Fraction:
    # No leading zero in a list, so that "1,000" is not taken for two sizes.
    if re.fullmatch(r"[-+]?\d{1,30}", word) and (word == whole or not word.startswith("0")):
        return whole_number("the cache size k", int(word), least=1)
    if share := re.fullmatch(r"((?:\d{1,3}|\d{0,3}\.\d{1,30})(?:e-\d\d?)?)(%?)", word):
        fraction = Fraction(share[1]) / (100 if share[2] else 1)
        if 0 < fraction < 1 or (share[2] and fraction == 1):
            return fraction
    raise InputError(
        "the cache size k is a whole number of at least 1, a list such as 10,100, "
        f"or a share of the distinct pages such as 1% or 0.01, not {whole!r}"
    )


def wrap_keys(sources: Any) -> Any:
    """A list, array or pandas column of keys becomes a Trace. Anything else is left as it is."""
    if hasattr(sources, "columns"):
        raise InputError("a table is no trace; give its column of keys, as table['key']")
    is_column = getattr(sources, "ndim", 0) == 1
    if not (is_column or isinstance(sources, list | tuple | range)) or not len(sources):
        return sources
    first = next(iter(sources))
    if isinstance(first, Trace | PathLike | list | range) or getattr(first, "ndim", 0) > 0:
        return [wrap_keys(source) for source in sources]
    if isinstance(first, str) and _are_names(sources, is_column):
        return sources
    if hasattr(sources, "isna") and (missing := np.flatnonzero(sources.isna())).size:
        raise InputError(f"the key of request {missing[0] + 1} is missing")
    return Trace(sources)


def _are_names(words: Any, is_column: bool) -> bool:
    """Whether words name traces. A list in which none repeats does, so that a typo is reported."""
    if is_column:
        return all(map(_names_a_trace, words))
    if any(isinstance(word, Trace | PathLike) for word in words):
        return True
    distinct = set(map(str, words))
    return len(distinct) == len(words) or all(map(_names_a_trace, distinct))


def _names_a_trace(word: object) -> bool:
    try:
        return str(word).startswith(("recorded:", "dataset:")) or Path(str(word)).is_file()
    except OSError:  # Such as a key that is too long for a file's name.
        return False
