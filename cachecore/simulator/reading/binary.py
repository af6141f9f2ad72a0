"""Binary formats: libCacheSim's oracleGeneral, bare integers, and NumPy's .npy."""

import io
import re
import tokenize
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib import format as npy

from cachecore.errors import InputError
from cachecore.simulator.arrays import Ints
from cachecore.simulator.reading.cells import Cells
from cachecore.simulator.reading.columns import Rows
from cachecore.simulator.reading.findings import UNIT_SIZES, Findings
from cachecore.simulator.reading.options import MAX_LINE, RAW_INTEGERS, ReadOptions
from cachecore.simulator.reading.stream import Stream

ORACLE_GENERAL = np.dtype([("time", "<u4"), ("key", "<u8"), ("size", "<u4"), ("next", "<i8")])
_BATCH_BYTES = 3 << 18


def looks_like_oracle_general(head: bytes, declared: bool = False) -> bool:
    """The format has no header, but time moves forward, and so does the next-access field.

    If a name or a flag declares it, one of the two may have been left unfilled or out of order.
    """
    records = np.frombuffer(head, ORACLE_GENERAL, len(head) // ORACLE_GENERAL.itemsize)
    following, times = records["next"], records["time"]
    special = (following == -2) | (following == -1) | (following == np.iinfo(np.int64).max)
    in_order = (times[1:] >= times[:-1]).all()
    # Small 64-bit integers leave zeros where the sizes and the keys' low halves would be.
    integers = not (special.any() or records["size"].any() or (records["key"] << 32).any())
    if integers or b"\0" not in head:
        return False
    if declared:
        beyond = following[~special & ((following < 0) | (following >= 1 << 32))]
        return bool(len(set(beyond.tolist())) <= 1 or (in_order and (beyond >> 40 == 0).all()))
    later = (following > np.arange(len(records))) & (following < 1 << 40)
    return bool(in_order and (special | later).all())


def read_oracle_general(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Ints]:
    """Only keys are read: the next-access field goes stale when a trace is cut or filtered."""
    whole_record = len(stream.head) >= ORACLE_GENERAL.itemsize
    if whole_record and not looks_like_oracle_general(stream.head, declared=True):
        raise InputError(
            "its times, sizes and next accesses do not look like oracleGeneral's 24-byte records; "
            f"for bare integers, give --input-format {', '.join(RAW_INTEGERS)}"
        )
    found.note("oracleGeneral records")
    for records in _records(stream, ORACLE_GENERAL):
        if UNIT_SIZES not in found.notes and (records["size"] != 1).any():
            found.note(UNIT_SIZES)
        yield records["key"].copy()


def read_integers(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Ints]:
    found.note(f"bare {options.input_format} integers")
    dtype = np.dtype(RAW_INTEGERS[str(options.input_format)])
    start = np.frombuffer(stream.head, dtype, len(stream.head) // dtype.itemsize)
    if len(start) >= 8 and re.fullmatch(rb"[\t-\r -~]+", stream.head):
        found.doubt("its first bytes are all text; if it is a text file, leave out --input-format")
    elif dtype.itemsize == 4 and len(start) >= 8 and start[::2].any() != start[1::2].any():
        order = "le" if start[::2].any() else "be"
        found.doubt(f"every other key is 0; try --input-format int64{order}")
    elif doubt := _doubt_about_records(start):
        found.doubt(doubt)
    return _records(stream, dtype)


def _doubt_about_records(start: Ints) -> str | None:
    """In records of several fields, a time or a size never falls, while the key does."""
    for width in range(2, min(9, len(start) // 16 + 1)):
        fields = [start[offset::width] for offset in range(width)]
        falls = [bool((field[1:] < field[:-1]).any()) for field in fields]
        if any(falls) and not all(falls):
            keys = f"np.fromfile(UNPACKED_FILE, {start.dtype.str!r})[{falls.index(True)}::{width}]"
            return (
                f"one integer in every {width} never falls, like a time; if these are records, "
                f"save their keys alone, as with np.save('keys.npy', {keys})"
            )
    return None


def read_npy(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Rows | Ints]:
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
    count = 0
    for keys in _records(stream, dtype):
        rows = range(count + 1, count + len(keys) + 1)
        yield {"key": [replace(Cells.of(rows, keys.tolist()), unit="record")]} if text else keys
        count += len(keys)
    if count != shape[0]:
        raise InputError(f"the .npy header promises {shape[0]:,} keys, but {count:,} follow")


def _records(stream: Stream, dtype: np.dtype[Any]) -> Iterator[Any]:
    count, size = 0, dtype.itemsize
    try:
        while data := stream.read(size * max(1, _BATCH_BYTES // size)):
            count += len(data) // size
            yield np.frombuffer(data, dtype, len(data) // size)
            if len(data) % size:
                stream.read(1)  # If damage cut the record short, this reports it.
                raise InputError(f"a partial record, of {len(data) % size} bytes out of {size}")
    except InputError as error:
        raise InputError(f"record {count + 1:,}: {error}") from None
