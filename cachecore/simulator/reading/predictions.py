"""A column of predictions: its numbers, their convention, and doubts about that."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cachecore.simulator.arrays import Floats, Ints
from cachecore.simulator.reading.cells import Cells, matches
from cachecore.simulator.reading.findings import Findings
from cachecore.simulator.reading.options import ReadOptions
from cachecore.simulator.trace import Trace

# Fewer values than this say nothing plainly.
_ENOUGH = 10
# The largest signed and unsigned 64-bit integers, which C programs write for "never".
_LARGEST = (2.0**63, 2.0**64)


class PredictionParser:
    """Reads numbers as they stand in the file, with infinity for "never"."""

    def __init__(self, options: ReadOptions, found: Findings) -> None:
        self._options, self._found, self._comma_is_decimal = options, found, False

    def parse(self, cells: Cells) -> Floats:
        marker, text = self._options.never, cells.to_arrow()
        never = matches(text, r"never|\+?inf(inity)?")
        if marker is not None:
            never |= np.asarray(pc.equal(pc.utf8_lower(text), str(marker).lower()))
        numbers = cells[~never]
        numbers.require(
            numbers.ends > numbers.starts,
            "the prediction is missing; if an empty cell means never, give --never ''",
        )
        plain = self._with_decimal_points(numbers, text.filter(~never))
        numbers.require(
            matches(plain, r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"),
            "the prediction {} is not a number; if it means never, say so with --never",
        )
        values = np.full(len(never), np.inf)
        values[~never] = pc.cast(plain, pa.float64()).to_numpy()
        numbers.require(np.isfinite(values[~never]), "the prediction {} is too large")
        values[np.isin(values, _LARGEST)] = np.inf
        with suppress(ValueError):  # The marker may be a number, spelt another way.
            values[values == float(str(marker))] = np.inf
        return values

    def _with_decimal_points(self, cells: Cells, text: Any) -> Any:
        if decimal := self._options.decimal:
            grouping = "." if decimal == "," else ","
            grouped = matches(text, rf"[-+]?\d{{1,3}}([{grouping}]\d{{3}})+([{decimal}]\d*)?")
            cells.require(
                grouped | ~_contain(text, grouping),
                f"the prediction {{}} does not fit --decimal '{decimal}'",
            )
            return pc.replace_substring(pc.replace_substring(text, grouping, ""), ",", ".")
        commas = _contain(text, ",")
        if not commas.any() and not self._comma_is_decimal:
            return text
        thousands = matches(text, r"[-+]?[1-9]\d{0,2}(,\d{3})+")
        self._comma_is_decimal |= self._found.delimiter == ";" or bool((commas & ~thousands).any())
        cells.require(
            ~_contain(text, ".") if self._comma_is_decimal else ~commas,
            "the prediction {} could be read in two ways; give --decimal ',' or --decimal '.'",
        )
        return pc.replace_substring(text, ",", ".")

    def absolute_times(self, values: Floats, trace: Trace) -> Floats:
        options, times = self._options, np.arange(1, len(values) + 1, dtype=np.int32)
        self._found.note(f"read as {options.prediction_base}-based {options.prediction_kind}s")
        doubt = _doubt_about_kind(values, times, options)
        values += 1 - options.prediction_base
        if options.prediction_kind == "distance":
            values += times
        if doubt := doubt or _doubt_about_base(values, trace, options):
            self._found.doubt(doubt)
        if self._found.skipped["unwanted row"]:
            self._found.doubt("predictions are taken to count only the rows that --where keeps")
        return values


def _contain(text: Any, sign: str) -> Any:
    return np.asarray(pc.match_substring(text, sign))


def _doubt_about_kind(values: Floats, times: Ints, options: ReadOptions) -> str | None:
    finite = np.count_nonzero(values < np.inf)
    if (values == -1).sum() > (values < 0).sum() / 2:
        return "some predictions are -1; if that means never, give --never -1"
    beyond = np.count_nonzero((values > 100 * len(values)) & (values < np.inf))
    if finite >= _ENOUGH and beyond == finite:
        return "every prediction lies far past the end; times here count requests, not seconds"
    past = np.count_nonzero((values >= 0) & (values < times))
    if finite >= _ENOUGH and options.prediction_kind == "time" and past > finite / 2:
        return (
            "most predictions lie before their own request, as distances would; "
            "if that is what they are, give --prediction-kind distance"
        )
    later = np.count_nonzero((values >= times) & (values < np.inf))
    if finite >= _ENOUGH and options.prediction_kind == "distance" and later > 0.95 * finite:
        return (
            "the predictions grow with the row number, as absolute times would; "
            "if that is what they are, give --prediction-kind time"
        )
    return None


def _doubt_about_base(h: Floats, trace: Trace, options: ReadOptions) -> str | None:
    returning = np.count_nonzero(trace.next_arrivals <= len(trace))
    offset = -1 if options.prediction_base else 1
    if returning >= _ENOUGH and np.count_nonzero(h == trace.next_arrivals + offset) > returning / 2:
        other = 1 - options.prediction_base
        return f"most predictions are off by exactly one; try --prediction-base {other}"
    return None
