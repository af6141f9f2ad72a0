"""A sequence of page requests."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from functools import cached_property
from typing import Any, Self

import numpy as np

from cachecore.errors import InputError, doubt_text, warn
from cachecore.simulator.arrays import Ints, filled, read_only
from cachecore.simulator.jit import LOOKAHEAD, kernel, prefetch
from cachecore.simulator.numbering import Numbering

# Times are 32-bit, and n + 1 must fit too.
MAX_REQUESTS = 2_000_000_000
# How the names of the book's own traces start.
BUILT_IN = ("recorded:", "dataset:")


class Trace:
    """The paper's σ, built from any hashable keys or an integer array.

    Keys are numbered 0, 1, 2, ... in order of first request. `pages[t - 1]` is the number of the
    page requested at time t, and `keys[page]` is the key it stands for.
    """

    pages: Ints
    keys: Any
    # Set by `read_trace`: how the file was understood, and the predictions it carried.
    description = ""
    predictions: Any = None

    def __init__(self, requests: Iterable[Hashable], *, quiet: bool = False) -> None:
        """`quiet` says that the keys are meant, even if nearly every one is new."""
        if isinstance(requests, os.PathLike | Set | Mapping) or not isinstance(requests, Iterable):
            raise InputError(
                f"a trace is a sequence of keys, not a {type(requests).__name__}; "
                "read_trace reads one from a file"
            )
        if isinstance(requests, str) and "." in requests and os.path.isfile(requests):  # noqa: PTH113
            raise InputError(f"{requests!r} is a file: read it with read_trace first")
        if isinstance(requests, str) and requests.startswith(BUILT_IN):
            raise InputError(f"{requests!r} is a name: load it with recorded or dataset first")
        doubt_text(requests)
        array = np.asarray(requests) if hasattr(requests, "__array__") else None
        if array is not None and array.ndim != 1:
            raise InputError(f"a trace has one key per request, not the shape {array.shape}")
        if array is not None and array.dtype.kind in "iu":
            numbering = Numbering()
            pages, self.keys = numbering.number(array), numbering.keys.astype(array.dtype)
        else:
            pages, self.keys = _number_objects(requests if array is None else array.tolist())
        if len(pages) > MAX_REQUESTS:
            raise InputError(f"a trace holds at most {MAX_REQUESTS:,} requests")
        self.pages = read_only(pages)
        if not quiet:
            warn(*doubts_about_keys(self))

    @classmethod
    def _numbered(cls, pages: Ints, keys: Any) -> Self:
        """Wrap pages that are already numbered in order of first request, without a copy."""
        trace = cls.__new__(cls)
        trace.pages, trace.keys = read_only(pages), keys
        return trace

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling drops the read-only flag, and kernels are compiled for arrays that have it.
        self.__dict__.update(state, pages=read_only(state["pages"]))
        self.__dict__.pop("next_arrivals", None)

    @property
    def num_pages(self) -> int:
        """How many distinct pages are requested."""
        return len(self.keys)

    @cached_property
    def next_arrivals(self) -> Ints:
        """The paper's y: when each request's page is next requested, or n + 1 if it never is."""
        arrivals = np.empty(len(self), dtype=np.int32)
        _next_arrivals(self.pages, filled(self.num_pages, len(self) + 1), arrivals)
        return read_only(arrivals)

    def key_of(self, page: int) -> Hashable:
        """The key behind a page number, as a plain Python value."""
        key: Hashable = self.keys.item(page) if hasattr(self.keys, "item") else self.keys[page]
        return key

    def __len__(self) -> int:
        return len(self.pages)

    def __iter__(self) -> Iterator[Hashable]:
        return map(self.key_of, self.pages)

    def __getitem__(self, span: slice) -> "Trace":
        """A stretch of the trace, as a trace of its own with time starting again at 1."""
        if not isinstance(span, slice):
            raise TypeError(
                "a trace can be sliced; for one request use trace.key_of(trace.pages[i])"
            )
        numbered = Trace(self.pages[span], quiet=True)
        stretch = Trace._numbered(numbered.pages, [self.key_of(page) for page in numbered.keys])
        if self.predictions is not None:
            start, _, step = span.indices(len(self))
            stretch.predictions = (self.predictions[span] - start - 1) / step + 1
        return stretch

    def __repr__(self) -> str:
        return f"Trace({len(self):,} requests, {self.num_pages:,} pages)"


def doubts_about_keys(trace: Trace, flags: str | None = None) -> list[str]:
    """`flags` are those that might mend a file. Without them, the keys came from Python."""
    if len(trace) < 100 or trace.num_pages < 0.95 * len(trace):
        return []
    advice = flags or "that the keys name pages and compare by value, or give Trace quiet=True"
    return [
        f"nearly every key is unique ({trace.num_pages:,} of {len(trace):,}), "
        f"so every policy misses alike; check {advice}"
    ]


def _number_objects(requests: Iterable[Hashable]) -> tuple[Ints, list[Hashable]]:
    numbers: dict[Hashable, int] = {}
    pages = []
    for key in requests:
        try:
            pages.append(numbers.setdefault(key, len(numbers)))
        except TypeError:
            raise InputError(f"the key of request {len(pages) + 1} is not hashable") from None
        if isinstance(key, float | np.floating) and key != key:
            raise InputError(f"the key of request {len(pages)} is NaN, which names no page")
    keys: list[Any] = list(numbers)
    if keys and getattr(keys[0], "ndim", None) == 0 and not isinstance(keys[0], np.generic):
        # Tensor scalars hash by identity, so equal ones would be different pages.
        return _number_objects(keys[page].item() for page in pages)
    return np.array(pages, dtype=np.int32), keys


@kernel
def _next_arrivals(pages: Ints, next_time: Ints, arrivals: Ints) -> None:
    for t in range(len(pages) - 1, -1, -1):
        prefetch(next_time, pages[max(t - 2 * LOOKAHEAD, 0)])
        arrivals[t] = next_time[pages[t]]
        next_time[pages[t]] = t + 1
