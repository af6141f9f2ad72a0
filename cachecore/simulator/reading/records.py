"""Formats that name their own fields, read with Arrow: Parquet, JSON Lines and logs."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from cachecore.errors import InputError
from cachecore.simulator.arrays import Ints
from cachecore.simulator.reading.cells import Cells, Integers, content_lines, matches
from cachecore.simulator.reading.columns import Chosen, Columns, Rows
from cachecore.simulator.reading.findings import Findings, at_line, quoted
from cachecore.simulator.reading.options import ACCESS_LOG_START, SAMPLE_LINES, ReadOptions
from cachecore.simulator.reading.stream import PIECE_BYTES, Chunk, Stream, chunks

# Numbers stay as they were written, so that none is rounded.
_AS_TEXT = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
_ONLY_KEYS = "holds more than a number or text; only the last --key may be a list of those"
_PARQUET_ROWS = 1 << 18


def read_parquet(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Rows]:
    import pyarrow.parquet as pq

    def cells_from(rows: Ints, array: Any) -> Cells | Integers:
        if not pa.types.is_integer(array.type) or options.address_base == 16:
            return Cells.from_arrow(rows, array, "row")
        if not array.null_count:  # Arrow's functions are slow to import, and here not needed.
            return Integers(rows, np.from_dlpack(array), np.ones(len(rows), bool), unit="row")
        present = np.asarray(array.is_valid())
        return Integers(rows, np.asarray(array.fill_null(0)), present, unit="row")

    found.note("Parquet")
    # Its index comes last, so a pipe or an archive has to be held whole.
    source = stream.file or pa.BufferReader(b"".join(iter(lambda: stream.read(PIECE_BYTES), b"")))
    try:
        file = pq.ParquetFile(source, pre_buffer=False, page_checksum_verification=True)
        names, row = file.schema_arrow.names, 1
        # The types stand in for a first row, to show which columns hold lists.
        example = ["[]" if pa.types.is_nested(kind) else "0" for kind in file.schema_arrow.types]
        chosen = Columns(len(names), names, [example]).choose(options, found)
        wanted = [names[column] for column in chosen.columns]
        # Arrow's own threads share out columns, so for one they are only a cost.
        for batch in file.iter_batches(_PARQUET_ROWS, columns=wanted, use_threads=len(wanted) > 1):
            yield _arrow_rows(batch, np.arange(row, row + len(batch)), names, chosen, cells_from)
            row += len(batch)
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise InputError(f"it cannot be read as Parquet ({error})") from None


def read_json_lines(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Rows]:
    found.note("JSON Lines")
    chosen = Chosen()
    for chunk in chunks(stream, options.encoding, found):
        if not len(lines := content_lines(chunk, options.comment, found)):
            continue
        if not chosen:
            sample = [_record(lines, 0)]
            with suppress(InputError):  # It is reported if the reading gets that far.
                sample.extend(_record(lines, row) for row in range(1, len(lines))[:SAMPLE_LINES])
            names = list(dict.fromkeys(name for record in sample for name in record))
            cells = [[str(record.get(name, "")) for name in names] for record in sample]
            chosen = Columns(len(names), names, cells).choose(options, found)
        if rows := _fast_rows(chunk, lines, names, chosen):
            yield rows
        else:
            yield from chosen.gather(_careful_rows(lines, names, chosen))


def _arrow_rows(table: Any, lines: Ints, names: list[str], chosen: Chosen, convert: Any) -> Rows:
    arrays = {column: table[names[column]] for column in chosen.columns}
    key = chosen["key"][-1]
    rows: Any = slice(None)
    if "list" in str(arrays[key].type).partition("<")[0]:
        chosen.check_list_of_keys()
        if arrays[key].null_count:  # A missing list is one missing key.
            arrays[key] = arrays[key].cast(pa.list_(arrays[key].type.value_type)).fill_null([None])
        rows = np.from_dlpack(arrays[key].value_parent_indices())
        arrays[key] = arrays[key].flatten()

    def cells_of(column: int) -> Any:
        array, name = arrays[column], quoted(names[column])
        if array.type == pa.uuid():
            array = pa.array([str(value or "") for value in array.to_pylist()], pa.string())
        elif isinstance(array, pa.ExtensionArray):
            array = array.storage
        if pa.types.is_nested(array.type):
            raise InputError(f"the column {name} {_ONLY_KEYS}")
        if column in chosen["key"] and pa.types.is_floating(array.type):
            problem = "holds floating-point numbers, so distinct keys may have been rounded to one"
            raise InputError(f"the column {name} {problem}")
        return convert(lines[rows], array) if column == key else convert(lines, array)[rows]

    return chosen.rows(cells_of)


def _fast_rows(chunk: Chunk, lines: Cells, names: list[str], chosen: Chosen) -> Rows | None:
    """By Arrow, if every line has integers and strings where the first has. Otherwise None."""
    import pyarrow.json as pj

    if (lines.data[lines.starts] != ord("{")).any():
        return None
    for integer in (pa.int64(), pa.uint64()):
        with suppress(ValueError, RecursionError, pa.ArrowException):
            first = json.loads(lines.text(0))
            wanted = [names[column] for column in chosen.columns]
            schema = pa.schema({name: _type_of(first.get(name), integer) for name in wanted})
            parsing = pj.ParseOptions(schema, unexpected_field_behavior="ignore")
            reading = pj.ReadOptions(block_size=1 << 18)
            table = pj.read_json(pa.BufferReader(chunk.data), reading, parsing)
            if len(table) == len(lines):
                (batch,) = table.combine_chunks().to_batches()
                return _arrow_rows(batch, lines.lines, names, chosen, Cells.from_arrow)
    return None


def _type_of(value: Any, integer: Any) -> Any:
    if isinstance(value, list):
        return pa.list_(_type_of(value[0] if value else 0, integer))
    return integer if isinstance(value, int) else pa.string()


def _careful_rows(lines: Cells, names: list[str], chosen: Chosen) -> Iterator[tuple[int, Any]]:
    key, columns = names[chosen["key"][-1]], chosen.columns
    for row, number in enumerate(lines.lines.tolist()):
        record = _record(lines, row)
        if isinstance(keys := record.get(key), list):
            chosen.check_list_of_keys()
        for item in keys if isinstance(keys, list) else [keys]:
            record[key] = item
            yield number, {column: _text(record, names[column], number) for column in columns}


def _record(lines: Cells, row: int) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(record := _AS_TEXT.decode(lines.text(row)), dict):
            return record
    raise at_line(
        lines.lines[row],
        f"{quoted(lines.text(row))} is not a whole JSON object, as each line must be; "
        "jq -c '.[]' makes such lines of an array, and what is not JSON takes --input-format text",
    )


def _text(record: dict[str, Any], name: str, line: int) -> str:
    value = record.get(name)
    if isinstance(value, list | dict):
        raise at_line(line, f"the field {quoted(name)} {_ONLY_KEYS}")
    return json.dumps(value) if isinstance(value, bool) else value or ""


class Log(NamedTuple):
    """Its columns are the named groups of a pattern."""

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
    import pyarrow.compute as pc

    found.note(log.note)
    names = list(re.compile(log.request).groupindex)
    options = replace(options, key=options.key or log.key)
    chosen = Columns(len(names), names, []).choose(options, found, doubt=False)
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
        cells = {i: Cells.from_arrow(numbers, fields.field(i)) for i in chosen.columns}
        yield chosen.rows(cells.__getitem__)
        lines.require(is_known, log.problem)
