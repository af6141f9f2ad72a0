"""Work out a text file's delimiter, title, header and columns from its first lines."""

import re
from typing import NamedTuple

from cachecore.errors import InputError
from cachecore.inputs.reading.findings import UNIT_SIZES, Findings, quoted
from cachecore.inputs.reading.header import KEY_NAMES, SIZE_NAMES, find_header, numeric_columns
from cachecore.inputs.reading.options import SPACES, WHOLE_LINE, ReadOptions
from cachecore.inputs.reading.splitting import (
    DELIMITERS,
    Row,
    Sample,
    find_delimiter,
    has_named_columns,
    split,
    usual_width,
)


class Layout(NamedTuple):
    delimiter: str
    width: int
    first_line: int  # Of the data.
    header: list[str] | None
    key: int
    prediction: int | None
    # The LIRS traces put a lone "*" between stretches of block numbers.
    checkpoints: bool


def find_layout(sample: Sample, comment: str, options: ReadOptions, found: Findings) -> Layout:
    """`sample` holds the first lines with content, and `comment` the text of any just above."""
    delimiter, lines = _delimiter(sample, options)
    rows = split(lines, delimiter, options) or [Row(lines[0][0], [""])]
    commented = split([(lines[0][0] - 1, comment.removeprefix("Fields:"))], delimiter, options)
    header = find_header(rows, next(iter(commented), None), options)
    first_line = header.line + 1 if header else lines[0][0]
    data = [row for row in rows if row.line >= first_line]
    if header and data and all(re.fullmatch(r"[-=+]{3,}", cell) for cell in data[0].cells):
        first_line, data = data[0].line + 1, data[1:]  # A rule under the header.
    headings = [n for n, _ in sample if n < first_line and not (header and n == header.line)]
    found.skipped["title line"] += len(headings)

    names = header.cells if header else None
    if names and delimiter == SPACES and data and usual_width(data) == len(names) + 1:
        names = ["", *names]  # R's write.table gives the row names no heading.
    width = len(names) if names else usual_width(data)
    shown = _describe_columns(names, data[0].cells if data else [], width)
    # Words with spaces between them are as likely to be one key as a table.
    prose = delimiter == SPACES and not numeric_columns(data, width)
    key, prediction = _key_column(options, names, width, prose, shown), None
    if options.prediction is not None:
        prediction = _column(options.prediction, "--prediction", names, width, shown)
        if prediction == key:
            raise InputError(f"the key and the prediction are the same column. {shown}")

    others = [row.cells[0] for row in data if row.cells != ["*"]]
    checkpoints = width == 1 and bool(others) and all(map(str.isdecimal, others))
    layout = Layout(delimiter, width, first_line, names, key, prediction, checkpoints)
    _report(layout, data, found)
    return layout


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


def _report(layout: Layout, data: list[Row], found: Findings) -> None:
    delimiter, width, _, names, key, prediction, _ = layout

    def label(column: int) -> str:
        return quoted(names[column]) if names else str(column + 1)

    if width > 1:
        found.note(f"{width} columns split at {DELIMITERS.get(delimiter, repr(delimiter))}")
    found.note(f"key column {label(key)}" if names or width > 1 else "one key per line")
    if not names and data and key < len(data[0].cells):
        found.note(f"no header, first key {quoted(data[0].cells[key])}")
    if prediction is not None:
        found.note(f"prediction column {label(prediction)}")
    if any(SIZE_NAMES.fullmatch(name.casefold()) for name in names or []):
        found.note(UNIT_SIZES)


def _describe_columns(names: list[str] | None, example: list[str], width: int) -> str:
    cells = (names or example)[:30]
    listed = ", ".join(f"{i} {quoted(cell)}" for i, cell in enumerate(cells, 1))
    return f"The columns {'are' if names else 'start with'}: {listed}{', …' if width > 30 else ''}"


def _key_column(
    options: ReadOptions, names: list[str] | None, width: int, prose: bool, shown: str
) -> int:
    if options.key is not None:
        return _column(options.key, "--key", names, width, shown)
    folded = [name.casefold() for name in names or []]
    likely = [i for i, name in enumerate(folded) if KEY_NAMES.fullmatch(name)]
    if width == 1 or (len(likely) == 1 and not prose):
        return likely[0] if likely else 0
    raise InputError(
        f"which column holds the key? {shown}. Choose one with --key, "
        "or take whole lines as keys with --delimiter none"
    )


def _column(wanted: str | int, flag: str, names: list[str] | None, width: int, shown: str) -> int:
    text = str(wanted).strip()
    if text.isdecimal() and 1 <= int(text) <= width:
        return int(text) - 1
    exact = [i for i, name in enumerate(names or []) if name == text]
    matches = exact or [i for i, it in enumerate(names or []) if it.casefold() == text.casefold()]
    if len(matches) != 1:
        problem = "several columns are called" if matches else "there is no column"
        raise InputError(
            f"{problem} {quoted(text)}. {shown}. Give {flag} a name or a number from 1, "
            "or try --delimiter or --header"
        )
    return matches[0]
