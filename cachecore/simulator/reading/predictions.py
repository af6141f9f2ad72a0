"""A column of predictions: its numbers, their convention, and doubts about that."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cachecore.simulator.arrays import Floats
from cachecore.simulator.doubts import doubts_about_predictions
from cachecore.simulator.reading.cells import Cells, matches
from cachecore.simulator.reading.findings import Findings
from cachecore.simulator.reading.options import ReadOptions
from cachecore.simulator.trace import Trace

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


def _contain(text: Any, sign: str) -> Any:
    return np.asarray(pc.match_substring(text, sign))
