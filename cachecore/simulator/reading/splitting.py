"""Lines into cells, and which delimiter does that best."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from cachecore.simulator.reading.options import SPACES, WHOLE_LINE, ReadOptions

BLANKS = " \t"
# In order of preference: a semicolon file may hold decimal commas, and any file may hold spaces.
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", SPACES: "spaces"}

# Lines with their numbers.
Sample = list[tuple[int, str]]


class Row(NamedTuple):
    line: int
    cells: list[str]


def records(lines: Iterable[str], delimiter: str, quotes: bool) -> Iterator[list[str]]:
    """Split lines into trimmed cells. A quoted cell may span lines."""
    if delimiter == WHOLE_LINE:
        for line in lines:
            cell = line.strip(BLANKS + "\n")
            in_quotes = quotes and re.fullmatch(r'"((?:[^"]|"")*)"', cell)
            yield [in_quotes[1].replace('""', '"').strip(BLANKS) if in_quotes else cell]
        return
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    reader = csv.reader(
        lines,
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    for cells in reader:
        yield [cell.strip(BLANKS) for cell in cells]


def split(sample: Sample, delimiter: str, options: ReadOptions) -> list[Row]:
    rows = []
    for number, line in sample:
        try:
            cells = next(records([line], delimiter, options.quotes))
        except csv.Error:  # Perhaps part of a cell that spans lines. Reading it all will tell.
            continue
        if any(cells):
            rows.append(Row(number, cells))
    return rows


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def has_named_columns(row: Row, options: ReadOptions) -> bool:
    """Whether the row holds every column that the user asked for by name."""
    wanted = chain.from_iterable(options.columns.values())
    names = {name.casefold() for name in wanted if not name.isdecimal()}
    return bool(names) and names <= {cell.casefold() for cell in row.cells}


def find_delimiter(sample: Sample, options: ReadOptions) -> str:
    """The one that gives the most lines the same number of cells, if that is more than one."""

    def agreement(delimiter: str) -> tuple[bool, bool, int]:
        rows = split(sample, delimiter, options)
        named = any(len(row.cells) > 1 and has_named_columns(row, options) for row in rows)
        # A sign inside a quoted part of a log line, such as a user agent, is no delimiter.
        cuts_quotes = sum(sum(it.count('"') % 2 for it in row.cells) > 1 for row in rows)
        width = usual_width(rows)
        if not named and (width == 1 or (options.quotes and 2 * cuts_quotes > len(rows))):
            return False, False, 0
        return named, delimiter != SPACES, sum(len(row.cells) == width for row in rows)

    best = max(DELIMITERS, key=agreement)
    return best if any(agreement(best)) else WHOLE_LINE
