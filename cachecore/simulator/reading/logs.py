"""Logs, whose columns are the named groups of a pattern: Valgrind's lackey, and web servers."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from cachecore.simulator.reading.cells import Cells, content_lines, matches
from cachecore.simulator.reading.columns import Columns, Rows, as_rows, every_column
from cachecore.simulator.reading.decoding import chunks
from cachecore.simulator.reading.findings import Findings
from cachecore.simulator.reading.options import ACCESS_LOG_START, ReadOptions
from cachecore.simulator.reading.stream import Stream


class Log(NamedTuple):
    note: str
    key: str
    request: str  # The pattern of a line that is one.
    other: str  # And of one that is skipped.
    other_name: str
    problem: str  # With any other line.


LOGS = {
    "lackey": Log(
        "lackey accesses, instruction fetches included",
        "address",
        r"(?P<kind>[ILSM])\s+(?P<address>[0-9a-f]{1,16}),(?P<size>\d+)\s*",
        r"\s*|(==[\d:. ]+==|--[\d:. ]+--|#|SB ).*",
        "message line",
        "{} is not a lackey access; valgrind's --log-file keeps the program's own output apart",
    ),
    "access-log": Log(
        "a web access log",
        "path",
        ACCESS_LOG_START
        + r'(?P<method>[a-z-]+) +(?P<path>[^ "].*?)(?: +HTTP/[\d.]+)? *" '
        + r"(?P<status>\d{3}) (?P<bytes>\d+|-)(?:\s.*)?",
        ACCESS_LOG_START + r'.*" \d{3} .*',
        "malformed request",
        "{} is not in the common log format; to read columns instead, give --input-format text",
    ),
}


def read_log(log: Log, stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Rows]:
    found.note(log.note)
    names = list(re.compile(log.request).groupindex)
    chosen = Columns(len(names), names, []).choose(
        replace(options, key=options.key or log.key), found
    )
    for chunk in chunks(stream, options.encoding, found):
        lines = content_lines(chunk, options.comment, found)
        text = lines.to_arrow()
        is_request = matches(text, log.request)
        others = np.flatnonzero(~is_request)
        is_known = is_request.copy()
        is_known[others] = matches(text.take(others), log.other)
        found.skipped[log.other_name] += len(others)
        is_request &= np.logical_and.accumulate(is_known)  # Only those before a fault.
        fields = pc.extract_regex(text.filter(is_request), f"^(?i:{log.request})$")
        numbers = lines.lines[is_request]
        cells = {i: Cells.from_arrow(numbers, fields.field(i)) for i in every_column(chosen)}
        yield as_rows(chosen, cells)
        lines.require(is_known, log.problem)
