"""Binary formats: libCacheSim's oracleGeneral, and NumPy's .npy."""

import io
import tokenize
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy

from cachecore.errors import InputError
from cachecore.inputs.reading.findings import UNIT_SIZES, Batch, Findings
from cachecore.inputs.reading.options import MAX_LINE, RAW_INTEGERS, ReadOptions
from cachecore.inputs.reading.stream import Stream
from cachecore.model.arrays import Ints

ORACLE_GENERAL = np.dtype([("time", "<u4"), ("key", "<u8"), ("size", "<u4"), ("next", "<i8")])
_BATCH_BYTES = 3 << 18


def looks_like_oracle_general(head: bytes) -> bool:
    """The format has no header, but time moves forward, and so does the next-access field."""
    records = np.frombuffer(head, ORACLE_GENERAL, len(head) // ORACLE_GENERAL.itemsize)
    following, times = records["next"], records["time"]
    special = np.isin(following, [-2, -1, np.iinfo(np.int64).max])
    later = (following > np.arange(len(records))) & (following < 1 << 40)
    in_order = (times[1:] >= times[:-1]).all()
    return bool(len(records) and (special | later).all() and in_order and b"\0" in head)


def read_oracle_general(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Batch]:
    """Only keys are read: the next-access field goes stale when a trace is cut or filtered."""
    found.note("oracleGeneral records")
    sized = False
    for records in _records(stream, ORACLE_GENERAL):
        if not sized and (sized := bool((records["size"] != 1).any())):
            found.note(UNIT_SIZES)
        yield Batch(to_pages(records["key"], options))


def read_integers(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Batch]:
    found.note(f"raw {options.input_format} integers")
    found.signed = True
    for keys in _records(stream, np.dtype(RAW_INTEGERS[str(options.input_format)])):
        yield Batch(to_pages(keys, options))


def read_npy(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Batch]:
    head = io.BytesIO(stream.head)
    try:
        old = npy.read_magic(head) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(head)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"the .npy header cannot be read ({error})") from None
    text = dtype.kind == "U" and 0 < dtype.itemsize <= MAX_LINE and not options.page_size
    if len(shape) != 1 or not (dtype.kind in "iu" or text):
        raise InputError(
            f"a .npy trace is one row of integers or strings, not {dtype} of shape {shape}"
        )
    stream.read(head.tell())
    found.note(f".npy array of {dtype.name}")
    found.signed, count = dtype.kind == "i", 0
    for keys in _records(stream, dtype):
        count += len(keys)
        if text:
            found.texts = texts = found.texts or {}
            keys = np.array([~texts.setdefault(key, len(texts)) for key in keys.tolist()])
        yield Batch(to_pages(keys, options))
    if count != shape[0]:
        raise InputError(f"the .npy header promises {shape[0]:,} keys, but {count:,} follow")


def to_pages(keys: Ints, options: ReadOptions) -> Ints:
    if not options.page_size:
        return keys
    return keys.astype(np.uint64 if keys.dtype.kind == "u" else np.int64) // options.page_size


def _records(stream: Stream, dtype: np.dtype[Any]) -> Iterator[Any]:
    count, size = 0, dtype.itemsize
    try:
        while data := stream.read(size * max(1, _BATCH_BYTES // size)):
            count += len(data) // size
            if len(data) % size:
                stream.raise_if_damaged()
                raise InputError(f"a partial record, of {len(data) % size} bytes out of {size}")
            yield np.frombuffer(data, dtype)
    except InputError as error:
        raise InputError(f"record {count + 1:,}: {error}") from None
