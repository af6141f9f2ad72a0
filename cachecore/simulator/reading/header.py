"""Which line names the columns, if any. Where that is in real doubt, the user is asked."""

import re

from cachecore.simulator.reading.findings import at_line, quoted
from cachecore.simulator.reading.options import ReadOptions
from cachecore.simulator.reading.splitting import Row, has_named_columns, usual_width

KEY_NAMES = re.compile(
    r"keys?|pages?|id|lb[na]|v?addr(ess)?|ur[li]|(page|obj|object|block|item)[ _-]?(id|key|number)?"
)
SIZE_NAMES = re.compile(r"((obj|object|value|request)[ _-]?)?(size|bytes)")
_OTHER_NAMES = re.compile(r"time(stamp)?|predictions?|path|file(name)?|[a-z]+[ _](id|key|ur[li])")
_NUMBER = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?|0x[0-9a-f]+|[0-9a-f]{6,}|\d{4}-\d\d-\d\d.*")
_NO_VALUE = re.compile(r"|never|[-+]?inf(inity)?|nan|#?n/?a|null|none|[-*]|[0-9a-f]*\d[0-9a-f]*")
_WORDS = re.compile(r"[^\W\d][\w .()\[\]/%-]*")
_MAX_TITLE_LINES = 20


def find_header(rows: list[Row], commented: Row | None, options: ReadOptions) -> Row | None:
    """Lines above the header are a title. Without a header, nothing is taken for one.

    `commented` is the comment just above the first row, where NumPy and many logs put a header.
    """
    if options.header is False:
        return None
    width, top = usual_width(rows), rows[:_MAX_TITLE_LINES]
    for row in top:
        if has_named_columns(row, options):
            return row
    for i, row in enumerate(top):
        if len(row.cells) >= width and _has_familiar_names(row, rows[i + 1 :], i == 0, options):
            return row
    if commented and len(commented.cells) == width:
        named = has_named_columns(commented, options)
        if named or _has_familiar_names(commented, rows, True, options):
            return commented
    for i, row in enumerate(top):
        padded = len(row.cells) > 1 and (not row.cells[-1] or row.cells[0].endswith(":"))
        if len(row.cells) >= width and not padded:
            below = rows[i + 1 :]
            evident = options.header or _is_underlined(row, below)
            return row if evident or _stands_above_numbers(row, below, options) else None
    return None


def is_rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=+]{3,}", cell) for cell in row.cells)


def _is_underlined(row: Row, below: list[Row]) -> bool:
    rules = [i for i, other in enumerate(below) if is_rule(other)]
    return rules == [0] and all(map(_WORDS.fullmatch, row.cells))


def numeric_columns(rows: list[Row], width: int) -> list[int]:
    """Those in which most cells are numbers, addresses or dates."""
    full = [row.cells for row in rows if len(row.cells) == width]
    counts = [sum(_is_number(cells[column]) for cells in full) for column in range(width)]
    return [column for column, count in enumerate(counts) if 2 * count > len(full)]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.casefold()))


def _recurs(row: Row, below: list[Row]) -> bool:
    """Whether one of its cells comes again as a value, and not as part of the same header."""
    others = [it.cells for it in below if it.cells != row.cells]
    return any(
        it == cell != "" for cells in others for it, cell in zip(cells, row.cells, strict=False)
    )


def _has_familiar_names(row: Row, below: list[Row], first: bool, options: ReadOptions) -> bool:
    names = [cell.casefold() for cell in row.cells if cell]
    keyed = any(map(KEY_NAMES.fullmatch, names))
    other = any(it.fullmatch(name) for name in names for it in (SIZE_NAMES, _OTHER_NAMES))
    # One word in a padded row is a title, unless it names the key.
    familiar = keyed or (other and (len(names) > 1 or len(row.cells) == 1))
    if not familiar or any(map(_is_number, names)) or _recurs(row, below):
        return False
    if len(row.cells) > 1 or numeric_columns(below, 1):
        return True
    if first and not options.header and any(it.cells == row.cells for it in below):
        raise _doubt(row, "comes again further down")
    return first


def _stands_above_numbers(row: Row, below: list[Row], options: ReadOptions) -> bool:
    numeric = numeric_columns(below, len(row.cells))
    if 0 in numeric and not row.cells[0]:  # pandas and R leave the row numbers' column unnamed.
        return True
    above = [row.cells[column].casefold() for column in numeric]
    never = str(options.never).casefold()
    odd = [it for it in above if not (_is_number(it) or _NO_VALUE.fullmatch(it) or it == never)]
    if not odd or any(map(_is_number, row.cells)) or _recurs(row, below):
        return False
    if len(row.cells) > 1 and all(_WORDS.fullmatch(cell) for cell in row.cells):
        return True
    if len(row.cells) > 1 or (len(below) > 2 and all(_is_number(it.cells[0]) for it in below)):
        raise _doubt(row, "stands above numbers")
    return False


def _doubt(row: Row, reason: str) -> Exception:
    return at_line(
        row.line,
        f"{', '.join(map(quoted, row.cells[:8]))} {reason}, and could be a header or a request; "
        "say which with --header or --no-header",
    )
