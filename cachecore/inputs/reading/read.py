"""`read_trace`: recognise a file's format, and gather its batches into a Trace."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from cachecore.errors import InputError
from cachecore.inputs.reading import binary
from cachecore.inputs.reading.conventions import absolute_times
from cachecore.inputs.reading.decoding import evident_encoding
from cachecore.inputs.reading.findings import Batch, Findings
from cachecore.inputs.reading.options import RAW_INTEGERS, ReadOptions
from cachecore.inputs.reading.stream import Stream, open_stream
from cachecore.model.arrays import Ints, read_only
from cachecore.model.numbering import Numbering
from cachecore.model.spelling import call_with_options
from cachecore.model.trace import Trace

_LACKEY = re.compile(
    r"(\s*#.*\n)*(\s*==[\d:. ]+==|(\s*(I | [LSM]) [0-9a-f]{8,16},\d+[ \t]*[\r\n]){2})"
)
_UNREADABLE = {b"PK\x03\x04": "a zip archive or a workbook", b"PAR1\x15": "a Parquet file"}


def read_trace(path: str | PathLike[str], **options: Any) -> Trace:
    """Read a trace from a file, or from standard input if the path is "-".

    The trace's `description` says how the file was understood, and its `predictions` hold the
    `prediction` column as absolute, 1-based times. `ReadOptions` lists the options.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"read_trace takes one file name, not a {type(path).__name__}")
    settings, path = call_with_options("read_trace", ReadOptions, **options), fspath(path)
    name = "standard input" if path == "-" else path
    try:
        with open_stream(path, settings.max_bytes) as stream:
            return _read(stream, name, settings)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory to hold this trace") from None


def _read(stream: Stream, name: str, options: ReadOptions) -> Trace:
    found, numbering = Findings(), Numbering()
    pages, predictions, count = [], [], 0
    for batch in _reader_for(stream, name, options)(stream, options, found):
        count += len(batch.codes)
        if count > options.max_requests:
            limit = options.max_requests
            raise InputError(f"more than {limit:,} requests; --max-requests raises the limit")
        pages.append(numbering.number(batch.codes))
        if batch.predictions is not None:
            predictions.append(batch.predictions)
    if not count:
        raise InputError("; ".join(["it holds no requests", *found.summary()]))

    if found.skipped["comment line"] > max(20, count / 20):
        advice = "if they are requests, give --comment ''"
        warnings.warn(f"{name}: many lines were skipped as comments; {advice}", stacklevel=3)

    codes = numbering.keys.copy()
    keys: Any = codes if found.signed else codes.view(np.uint64)
    if found.texts is not None:
        keys = _TextKeys(codes, list(found.texts))
    trace = Trace._numbered(_join(pages), keys)
    if options.page_size:
        found.note(f"pages of {options.page_size:,} bytes")
    if predictions:
        found.note(f"read as {options.prediction_base}-based {options.prediction_kind}s")
        trace.predictions = read_only(absolute_times(_join(predictions), trace, options, name))
    sizes = f"{count:,} requests, {trace.num_pages:,} distinct pages"
    trace.description = f"{Path(name).name}: {'; '.join([sizes, *found.summary()])}"
    return trace


def _join(batches: list[Ints]) -> Ints:
    whole = np.concatenate(batches)
    batches.clear()
    return whole


def _reader_for(
    stream: Stream, name: str, options: ReadOptions
) -> Callable[[Stream, ReadOptions, Findings], Iterator[Batch]]:
    kind = options.input_format or _recognise(stream.head, Path(name).name, options)
    if kind != "text" and options.prediction is not None:
        raise InputError(f"the {kind} format has no column of predictions; use --predictor")
    if kind not in ("text", "jsonl") and options.key is not None:
        raise InputError(f"the {kind} format has no columns to choose with --key")
    if kind in RAW_INTEGERS:
        return binary.read_integers
    if kind == "npy":
        return binary.read_npy
    if kind == "oracle-general":
        return binary.read_oracle_general
    # Only text needs Arrow, which is slow to import.
    from cachecore.inputs.reading.lackey import read_lackey
    from cachecore.inputs.reading.records import read_json_lines
    from cachecore.inputs.reading.table import read_table

    return {"lackey": read_lackey, "jsonl": read_json_lines, "text": read_table}[kind]


def _recognise(head: bytes, file_name: str, options: ReadOptions) -> str:
    for mark, what in _UNREADABLE.items():
        if head.startswith(mark):
            raise InputError(f"this is {what}; unpack it, or save it as CSV")
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    named = "oraclegeneral" in file_name.casefold() and b"\0" in head
    wide_text = options.encoding or evident_encoding(head) == "utf-32"
    if named or (not wide_text and binary.looks_like_oracle_general(head)):
        return "oracle-general"
    start = head.decode(evident_encoding(head) or "ascii", errors="replace")
    if start.startswith('{"') and options.delimiter is None:
        return "jsonl"
    return "lackey" if _LACKEY.match(start) else "text"


@dataclass
class _TextKeys:
    """The keys of a text file, turned back into strings only when they are asked for."""

    codes: Ints
    texts: list[str]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, page: int) -> str:
        code = int(self.codes[page])
        return str(code) if code >= 0 else self.texts[~code]
