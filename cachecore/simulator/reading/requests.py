"""Rows to requests, whatever file they came from: filters, ranges, repeats and predictions."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.arrays import Floats, Ints, read_only
from cachecore.simulator.predictions import doubts_about_predictions
from cachecore.simulator.reading.cells import Cells, Column, matches
from cachecore.simulator.reading.columns import Rows
from cachecore.simulator.reading.findings import Findings, quoted
from cachecore.simulator.reading.keys import Keys, with_room
from cachecore.simulator.reading.options import SAMPLE_LINES, ReadOptions
from cachecore.simulator.trace import MAX_REQUESTS, Trace

_LAST_ADDRESS = (1 << 64) - 1
_BARE_HEX = re.compile(r"(?i)(?=.*[a-f])[0-9a-f]{1,16}")
_BATCH = 1 << 18  # Long ranges become requests this many at a time.
# The largest signed and unsigned 64-bit integers, which C programs write for "never".
_LARGEST = (2.0**63, 2.0**64)


class Requests:
    """Gathers a trace, a batch at a time."""

    def __init__(self, options: ReadOptions, found: Findings) -> None:
        self._options, self._found, self._base = options, found, options.address_base
        self._limit = min(options.max_requests, MAX_REQUESTS)
        self._keys = Keys(len(options.columns.get("key", [])) or 1)
        self._count, self._predictions = 0, Predictions(options, found)
        self._pages = np.empty(0, dtype=np.int32)  # Filled as far as `_count`.
        self._dropped: Counter[str] = Counter()  # A sample of the values that --where refused.
        self._tally = Findings()  # Apart from `found`, which a reader on another thread writes to.

    @property
    def room(self) -> int:
        """How many more requests to read. Without --first, enough to pass the limit."""
        too_many = self._limit + 1
        return min(self._options.first or too_many, too_many) - self._count

    def trace(self) -> Trace:
        found, options = self._found, self._options
        found.notes += self._tally.notes
        found.skipped.update(self._tally.skipped)
        if dropped := [quoted(text) for text, _ in self._dropped.most_common(5)]:
            found.note(f"--where dropped values such as {', '.join(dropped)}")
        if not self._count:
            raise InputError("; ".join(["it holds no requests", *found.summary()]))
        trace = Trace._numbered(self._pages[: self._count], self._keys.keys())
        if not self.room:
            found.note("stopped there by --first")
        if options.page_size:
            found.note(f"pages of {options.page_size:,} bytes")
        if options.prediction is not None:
            trace.predictions = read_only(self._predictions.absolute_times(trace))
        return trace

    def add(self, rows: Rows | Ints) -> None:
        if not isinstance(rows, dict):
            keys = rows[: self.room]
            if page_size := self._options.page_size:
                keys = keys.astype(np.uint64 if keys.dtype.kind == "u" else np.int64) // page_size
            self._keep([keys])
            return
        if "where" in rows:
            rows = _take(rows, self._wanted(rows["where"]))
        if self._base is None and (self._options.page_size or "length" in rows):
            self._base = _evident_base(rows["key"][-1])
        # No more rows than there is room for, so that a fault further on is not met.
        while count := min(self.room, len(rows["key"][0])):
            now, rows = _take(rows, slice(count)), _take(rows, slice(count, None))
            for cells in now["key"]:
                cells.require(~cells.equal(""), "the key is missing")
            if "prediction" in now:
                self._predictions.add(now["prediction"][0])
            if "length" in now or "repeat" in now:
                self._expand(now)
            elif page_size := self._options.page_size:
                self._keep([*now["key"][:-1], self._addresses(now["key"][-1]) // page_size])
            else:
                self._keep([*now["key"]])

    def _wanted(self, columns: list[Column]) -> Any:
        """A row must have one of the values given for each column."""
        wanted = np.ones(len(columns[0]), dtype=bool)
        for cells, values in zip(columns, self._options.conditions.values(), strict=True):
            allowed = np.any([cells.equal(value) for value in values], axis=0)
            self._dropped.update(map(cells.text, np.flatnonzero(~allowed)[:SAMPLE_LINES]))
            wanted &= allowed
        self._tally.skipped["unwanted row"] += int(np.count_nonzero(~wanted))
        return wanted

    def _expand(self, rows: Rows) -> None:
        """A row is `span` pages from its key on, some number of times."""
        *others, last = rows["key"]
        starts, spans = self._ranges(last, rows.get("length", []))
        counts = spans.astype(np.float64)
        for repeats in rows.get("repeat", []):
            counts *= repeats.integers("the count {} is not a whole number")
        claimed = np.minimum(self._count + np.cumsum(counts), self._options.first or np.inf)
        last.require(claimed <= self._limit, self._too_many())
        self._tally.skipped["empty request"] += int(np.count_nonzero(counts == 0))

        lengths = np.minimum(counts, self.room).astype(np.int64)
        ends = np.cumsum(lengths)
        total = min(int(ends[-1]), self.room)
        for done in range(0, total, _BATCH):
            times = np.arange(done, min(done + _BATCH, total))
            row = np.searchsorted(ends, times, side="right")
            offsets = (times - ends[row] + lengths[row]).astype(np.uint64) % spans[row]
            keys = last[row] if starts is None else starts[row] + offsets
            self._keep([*(cells[row] for cells in others), keys])

    def _ranges(self, keys: Column, lengths: list[Column]) -> tuple[Ints | None, Ints]:
        """Each row's first page, if the keys are addresses, and how many pages it covers."""
        page_size, unit = self._options.page_size, self._options.length_unit
        if not lengths:
            starts = self._addresses(keys) // page_size if page_size else None
            return starts, np.ones(len(keys), dtype=np.uint64)
        first, page_size = self._addresses(keys), page_size or 1
        sizes = lengths[0].integers("the length {} is not a whole number")
        last = first + (sizes * unit - 1)
        fits = (sizes <= _LAST_ADDRESS // unit) & ((last >= first) | (sizes == 0))
        lengths[0].require(fits, "the length {} runs past the last 64-bit address")
        starts = first // page_size
        return starts, np.where(sizes > 0, last // page_size - starts + 1, 0)

    def _addresses(self, cells: Column) -> Ints:
        prefixed = isinstance(cells, Cells) and cells.data[cells.starts + 1] | 32 == ord("x")
        in_hex = self._base == 16 or np.all(prefixed)
        self._tally.note("hexadecimal addresses" if in_hex else "decimal addresses")
        try:
            addresses = cells.integers("{} is not a 64-bit address", self._base or 10)
        except InputError as error:
            if self._base == 16 or _evident_base(cells) != 16:
                raise
            raise InputError(f"{error}; for hexadecimal, give --address-base 16") from None
        unit = self._options.address_unit
        cells.require(addresses <= _LAST_ADDRESS // unit, "{} lies past the last 64-bit address")
        return addresses * unit

    def _keep(self, columns: list[Column | Ints]) -> None:
        start, self._count = self._count, self._count + len(columns[0])
        if self._count > self._limit:
            raise InputError(self._too_many())
        self._pages = with_room(self._pages, self._count)
        self._pages[start : self._count] = self._keys.number(columns)

    def _too_many(self) -> str:
        return f"more than {self._limit:,} requests; give --first, or raise --max-requests"


def _evident_base(cells: Column) -> int | None:
    if not len(cells):
        return None
    texts = map(cells.text, range(len(cells)))
    return 16 if any(map(_BARE_HEX.fullmatch, texts)) else 10


def _take(rows: Rows, which: Any) -> Rows:
    return {option: [cells[which] for cells in columns] for option, columns in rows.items()}


class Predictions:
    """Gathers numbers as they stand in the file, with infinity for "never"."""

    def __init__(self, options: ReadOptions, found: Findings) -> None:
        self._options, self._found, self._comma_is_decimal = options, found, False
        self._values = bytearray()

    def add(self, cells: Column) -> None:
        marker, text = self._options.never, cells.to_arrow()
        declared = "" if marker is None else f"|{re.escape(str(marker))}"
        never = matches(text, rf"never|\+?inf(inity)?{declared}")
        numbers = cells[~never]
        numbers.require(
            ~numbers.equal(""),
            "the prediction is missing; if an empty cell means never, give --never ''",
        )
        plain = self._with_decimal_points(numbers, text.filter(~never))
        numbers.require(
            matches(plain, r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"),
            "the prediction {} is not a number; if it means never, say so with --never",
        )
        values = np.full(len(never), np.inf)
        values[~never] = plain.cast("float64").to_numpy()
        numbers.require(np.isfinite(values[~never]), "the prediction {} is too large")
        values[np.isin(values, _LARGEST)] = np.inf
        with suppress(ValueError):  # The marker may be a number, spelt another way.
            values[values == float(str(marker))] = np.inf
        self._values += values.data

    def _with_decimal_points(self, cells: Column, text: Any) -> Any:
        import pyarrow.compute as pc

        if decimal := self._options.decimal:
            grouping = "." if decimal == "," else ","
            grouped = matches(text, rf"[-+]?\d{{1,3}}([{grouping}]\d{{3}})+([{decimal}]\d*)?")
            cells.require(
                grouped | ~np.asarray(pc.match_substring(text, grouping)),
                f"the prediction {{}} does not fit --decimal '{decimal}'",
            )
            return pc.replace_substring(pc.replace_substring(text, grouping, ""), ",", ".")
        commas = np.asarray(pc.match_substring(text, ","))
        if not commas.any() and not self._comma_is_decimal:
            return text
        thousands = matches(text, r"[-+]?[1-9]\d{0,2}(,\d{3})+")
        self._comma_is_decimal |= self._found.delimiter == ";" or bool((commas & ~thousands).any())
        cells.require(
            ~np.asarray(pc.match_substring(text, ".")) if self._comma_is_decimal else ~commas,
            "the prediction {} could be read in two ways; give --decimal ',' or --decimal '.'",
        )
        return pc.replace_substring(text, ",", ".")

    def absolute_times(self, trace: Trace) -> Floats:
        values = np.frombuffer(self._values)
        kind, base = self._options.prediction_kind, self._options.prediction_base
        self._found.note(f"read as {base}-based {kind}s")
        self._found.doubts += doubts_about_predictions(
            trace, values, from_file=True, kind=kind, base=base
        )
        values += 1 - base
        if kind == "distance":
            values += np.arange(1, len(values) + 1, dtype=np.int32)
        if self._found.skipped["unwanted row"]:
            self._found.doubt("predictions are taken to count only the rows that --where keeps")
        return values
