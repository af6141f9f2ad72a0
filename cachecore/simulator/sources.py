"""What an argument that stands for traces means. Every public function asks here."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cachecore.errors import InputError, is_run_of_letters, warn
from cachecore.simulator import datasets
from cachecore.simulator.reading.options import ReadOptions
from cachecore.simulator.reading.read import read_trace
from cachecore.simulator.spelling import call_with_options
from cachecore.simulator.trace import BUILT_IN, Trace

# A trace, or the name of one: a file, "recorded:NAME" or "dataset:NAME".
Source = Trace | str | os.PathLike[str]
TraceLike = Source | Iterable[Hashable]


def as_trace(given: TraceLike) -> Trace:
    """One trace. Where there is room for only one, a list is always its keys."""
    traces = load_traces([_source(given)], {})
    if len(traces) > 1:
        raise InputError(f"{given} is {len(traces)} traces: use compare, or one of dataset(...)")
    return traces[0]


def sources_in(given: Any) -> list[Source]:
    """Any number of traces: one as `as_trace` takes it, or a list of them."""
    is_column = getattr(given, "ndim", 0) == 1
    if not is_column and not isinstance(given, list | tuple):
        source = _source(given)
        if isinstance(given, str) and isinstance(source, Trace):
            warn(f"no file is called {given!r}, so it is taken as {len(given)} requests")
        return [source]
    if not len(given):
        return []
    first = next(iter(given))
    are_traces = isinstance(first, Trace | os.PathLike) or (_is_row(first) and not is_column)
    if are_traces or (isinstance(first, str) and _are_names(given, is_column)):
        return list(map(source_in_list, given))
    return [_source(given)]


def source_in_list(item: Any) -> Source:
    """In a list of traces all text is a name, or a list of keys would pass for many tiny traces."""
    return item if isinstance(item, str) else _source(item)


def load_traces(sources: Sequence[Source], options: Mapping[str, Any]) -> list[Trace]:
    """`options` are those of `read_trace`, for the files."""
    traces = []
    for source in sources:
        if isinstance(source, Trace):
            traces.append(source)
        elif _is_file(source):
            traces.append(read_trace(source, **options))
        else:
            kind, _, name = str(source).partition(":")
            traces += datasets.dataset(name) if kind == "dataset" else [datasets.recorded(name)]
    return traces


def load_with_training(
    sources: Sequence[Source], train: Sequence[Source], options: Mapping[str, Any]
) -> tuple[list[Trace], list[Trace]]:
    call_with_options("compare", ReadOptions, **options)
    if options and not any(map(_is_file, sources)):
        raise InputError(f"{', '.join(options)} describes a file, and none is being read")
    return load_traces(sources, options), load_traces(train, options)


def _source(given: Any) -> Source:
    if isinstance(given, Trace | os.PathLike):
        return given
    if isinstance(given, str):
        return _letters_or_name(given)
    if hasattr(given, "columns"):
        raise InputError("a table is no trace; give its column of keys, as table['key']")
    if hasattr(given, "isna") and (missing := np.flatnonzero(given.isna())).size:
        raise InputError(f"the key of request {missing[0] + 1} is missing")
    if getattr(given, "ndim", 0) == 1 and len(given) and all(map(_is_row, given)):
        warn("a column of lists is one trace, as in a file; for a trace each, give list(column)")
        return Trace([key for row in given for key in row])
    return Trace(given)


def _letters_or_name(text: str) -> Source:
    if not is_run_of_letters(text):
        _require(text, "For keys, give a list of them")
        return text
    if _names_a_trace(text):
        warn(f"{text!r} is taken as the file, not as letters; Path(...) or list(...) says which")
        return text
    if text in (*datasets.RECORDED, *datasets.DATASETS):
        kind = "recorded" if text in datasets.RECORDED else "dataset"
        warn(f"{text!r} is taken as {len(text)} requests; the built-in trace is '{kind}:{text}'")
    return Trace(text)


def _are_names(words: Any, is_column: bool) -> bool:
    """Keys repeat and come in columns. Names do neither, and a mistyped one must be reported."""
    if not is_column and any(isinstance(word, Trace | os.PathLike) for word in words):
        return True
    if not all(map(_names_a_trace, words)):
        if not is_column and len(set(map(str, words))) == len(words):
            _require(words[0], "Words that never repeat are keys only as Trace(words)")
            return True
        if not is_column and _names_a_trace(words[0]):
            warn(f"{words[0]!r} names a trace, but not all of its list do: they are taken as keys")
        return False
    repeats = len(set(words)) < len(words)
    are_names = not (repeats and is_column)
    if (repeats or is_column) and any(map(_is_file, words)):
        warn(
            f"these words all name files, and are taken as {'files' if are_names else 'keys'}; "
            "Trace(words) is keys, and a list of Path objects is files"
        )
    return are_names


def _require(name: str, other_reading: str) -> None:
    if _is_file(name) and name != "-" and not os.path.exists(name):  # noqa: PTH110
        raise InputError(f"{name[:200]}: cannot open it, as there is no such file. {other_reading}")


def _is_row(value: object) -> bool:
    return isinstance(value, list | range) or getattr(value, "ndim", 0) > 0


def _is_file(source: object) -> bool:
    is_built_in = isinstance(source, str) and source.startswith(BUILT_IN)
    return not (is_built_in or isinstance(source, Trace))


def _names_a_trace(word: object) -> bool:
    # Unlike Path's, this takes any text, such as a key too long for a file's name.
    return str(word).startswith(BUILT_IN) or os.path.isfile(str(word))  # noqa: PTH113
