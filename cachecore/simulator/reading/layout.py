"""Work out a text file's delimiter, title, header and columns from its first lines."""

import re
from typing import NamedTuple

from cachecore.simulator.reading.cells import Dialect
from cachecore.simulator.reading.columns import Chosen, Columns, every_column
from cachecore.simulator.reading.findings import Findings
from cachecore.simulator.reading.header import KEY_NAMES, find_header, is_rule, numeric_columns
from cachecore.simulator.reading.options import MAX_LINE, SPACES, WHOLE_LINE, ReadOptions
from cachecore.simulator.reading.splitting import (
    DELIMITERS,
    Row,
    Sample,
    find_delimiter,
    has_named_columns,
    split,
    usual_width,
)


class Layout(NamedTuple):
    dialect: Dialect
    width: int
    first_line: int  # Of the data.
    header: list[str] | None
    chosen: Chosen
    # The LIRS traces put a lone "*" between stretches of block numbers.
    checkpoints: bool
    # A database's shell draws a rule under the header, and ends with a count of the rows.
    footer: bool


def find_layout(sample: Sample, comment: str, options: ReadOptions, found: Findings) -> Layout:
    """`sample` holds the first lines with content, and `comment` the text of any just above."""
    delimiter, lines = _delimiter(sample, options)
    rows = split(lines, delimiter, options) or [Row(lines[0][0], [""])]
    commented = split([(lines[0][0] - 1, comment.removeprefix("Fields:"))], delimiter, options)
    header = find_header(rows, next(iter(commented), None), options)
    first_line = header.line + 1 if header else lines[0][0]
    data = [row for row in rows if row.line >= first_line]
    if ruled := bool(header and data and is_rule(data[0])):
        first_line, data = data[0].line + 1, data[1:]
    headings = [n for n, _ in sample if n < first_line and not (header and n == header.line)]
    found.skipped["title line"] += len(headings)

    names = header.cells if header else None
    if names and delimiter == SPACES and data and usual_width(data) == len(names) + 1:
        names = ["", *names]  # R's write.table gives the row names no heading.
    width = len(names) if names else usual_width(data)
    if options.ragged and not names:
        width = max((len(row.cells) for row in data), default=width)
    found.delimiter = delimiter
    if width > 1:
        found.note(f"{width} columns split at {DELIMITERS.get(delimiter, repr(delimiter))}")
    elif not names:
        found.note("one key per line")
    if not names and options.header is None and _has_numbered_header(data):
        found.doubt(
            f"line {data[0].line} is taken for a request, but may be pandas' numbering "
            "of the columns; say which with --header or --no-header"
        )

    columns = Columns(width, names, [row.cells for row in data])
    # Words with spaces between them are as likely to be one key as a table.
    prose = delimiter == SPACES and not numeric_columns(data, width)
    chosen = columns.choose(options, found, guess=not prose)
    columns.doubt(chosen, options, found)
    cells = (every_column(chosen)[-1] + 1, MAX_LINE) if options.ragged else (width, width)
    others = [row.cells[0] for row in data if row.cells != ["*"]]
    checkpoints = width == 1 and bool(others) and all(map(str.isdecimal, others))
    dialect = Dialect(delimiter, options.quotes, *cells)
    return Layout(dialect, width, first_line, names, chosen, checkpoints, footer=ruled)


def _has_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row is 0, 1, 2, ... where a request would hardly be."""
    if len(rows) < 2 or rows[0].cells != [str(i) for i in range(len(rows[0].cells))]:
        return False
    width = len(rows[0].cells)
    return width > 2 or len(numeric_columns(rows[1:], width)) < width


def _delimiter(sample: Sample, options: ReadOptions) -> tuple[str, Sample]:
    """The delimiter, and the sample without the line in which Excel may have declared it."""
    declared = re.fullmatch(r'"?sep=(.)"?', sample[0][1])
    if declared and len(sample) > 1:
        return options.delimiter or declared[1], sample[1:]
    delimiter = options.delimiter or find_delimiter(sample, options)
    top = Row(0, [sample[0][1].strip()])
    lone_name = has_named_columns(top, options) or KEY_NAMES.fullmatch(top.cells[0].casefold())
    return (
        WHOLE_LINE if lone_name and delimiter == SPACES and not options.delimiter else delimiter,
        sample,
    )
