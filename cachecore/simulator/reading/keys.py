"""Keys to page numbers: text, numbers, and several columns at once."""

import secrets
from dataclasses import dataclass
from typing import Any

import numpy as np

from cachecore.simulator.arrays import Ints
from cachecore.simulator.numbering import Numbering
from cachecore.simulator.reading import scanning
from cachecore.simulator.reading.cells import Cells, Column, Integers

# Codes from this up to -1 stand for text. No plain decimal has their bits.
_LOWEST_TEXT = -(1 << 31)


class Keys:
    """Numbers keys in order of first request. A key's last column pairs with those before it."""

    def __init__(self, width: int) -> None:
        self._earlier, self._pairs = Keys(width - 1) if width > 1 else None, Numbering()
        self._pages, self._hashes = Numbering(), Numbering()
        self._salt = secrets.randbits(62) | 1
        self._places, self._kept = np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.uint64)
        self._integer_type: Any = None
        self._signed: bool | None = None

    def number(self, columns: list[Column | Ints]) -> Ints:
        last = self._number_column(columns[-1])
        if self._earlier is None:
            return last
        return self._pairs.number(self._earlier.number(columns[:-1]).astype(np.int64) << 32 | last)

    def keys(self) -> Any:
        """The key of each page, as `Trace` holds them."""
        last: Any = self._pages.keys.copy()
        if self._integer_type:
            last = last.view(self._integer_type)
        else:
            places = self._places[: self._hashes.count + 1]
            last = _Texts(last, places.copy(), self._kept[: places[-1]].copy(), self._signed)
        if self._earlier is None:
            return last
        return _Tuples(self._pairs.keys.copy(), self._earlier.keys(), last)

    def _number_column(self, values: Column | Ints) -> Ints:
        if isinstance(values, Integers):
            self._signed = values.values.dtype.kind == "i"
            return self._pages.number(values.values)
        if not isinstance(values, Cells):
            self._integer_type = np.uint64 if values.dtype.kind == "u" else np.int64
            return self._pages.number(values)
        # A plain decimal is its own code, which spares most traces the search for its text.
        codes = np.empty(len(values), dtype=np.int64)
        values.scan(scanning.plain_decimals, codes)
        if (other := codes == scanning.NOT_PLAIN).any():
            rows = slice(None) if other.all() else other
            codes[rows] = ~self._number_texts(values[rows], self._salt)
        return self._pages.number(codes)

    def _number_texts(self, cells: Cells, salt: int) -> Ints:
        hashes, known = np.empty(len(cells), dtype=np.int64), self._hashes.count
        cells.scan(scanning.hash_texts, salt, hashes)
        numbers = self._hashes.number(hashes)
        words = int((cells.ends - cells.starts).sum()) // 8 + 2 * len(cells)
        self._places = with_room(self._places, self._hashes.count + 1)
        self._kept = with_room(self._kept, self._places[known] + words)
        cells.scan(scanning.keep_texts, numbers, known, self._places, self._kept)
        if (collided := numbers < 0).any():  # Their hash was another text's, so they take another.
            numbers[collided] = self._number_texts(cells[collided], salt + 2)
        return numbers


def with_room(array: Ints, size: int) -> Ints:
    """The array, or a larger copy. Spare room costs no memory until it is written to."""
    if size <= len(array):
        return array
    larger = np.zeros(2 * size, dtype=array.dtype)
    larger[: len(array)] = array
    return larger


@dataclass
class _Texts:
    """Keys that are turned back into strings only when they are asked for."""

    codes: Ints
    places: Ints
    kept: Ints
    signed: bool | None = None  # Unless None, every code is an integer, of that kind.

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, page: int) -> str:
        code = int(self.codes[page])
        if self.signed is not None or not _LOWEST_TEXT <= code < 0:
            return str(code if self.signed else code % (1 << 64))
        words = self.kept[self.places[~code] : self.places[~code + 1]]
        return words[1:].tobytes()[: words[0]].decode(errors="backslashreplace")


@dataclass
class _Tuples:
    pairs: Ints
    earlier: Any
    last: Any

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, page: int) -> tuple[str | int, ...]:
        high, low = divmod(int(self.pairs[page]), 1 << 32)
        earlier, last = self.earlier[high], self.last[low]
        start = earlier if isinstance(earlier, tuple) else (earlier,)
        return *start, last if isinstance(last, str) else int(last)
