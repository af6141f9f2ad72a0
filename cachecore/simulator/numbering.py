"""Turn integer keys into page numbers 0, 1, 2, ... in order of first request."""

import secrets

import numpy as np

from cachecore.simulator.arrays import Ints
from cachecore.simulator.jit import helper, index, kernel, prefetch, quickest

_CHUNK, _AHEAD = 1 << 16, 64


class Numbering:
    """An open-addressing hash table that numbers 64-bit keys, fed one batch at a time."""

    def __init__(self) -> None:
        self.count = 0
        self._keys = np.empty(0, dtype=np.int64)
        self._table = np.zeros((0, 2), dtype=np.int64)  # Rows of (key, page + 1).
        # Page numbers do not depend on it; it only keeps any set of keys from colliding.
        self._salt = secrets.randbits(62)

    @property
    def keys(self) -> Ints:
        """The key of each page so far."""
        return self._keys[: self.count]

    def number(self, keys: Ints) -> Ints:
        """The page number of each key. Unsigned keys are taken by their bits."""
        pages = np.empty(len(keys), dtype=np.int32)
        for start in range(0, len(keys), _CHUNK):
            chunk = keys[start : start + _CHUNK].astype(np.int64)
            self._make_room(self.count + len(chunk))
            number = quickest(_number, len(chunk))
            self.count = number(
                chunk, self._table, self._salt, self._keys, self.count, pages[start:]
            )
        return pages

    def _make_room(self, count: int) -> None:
        if count <= len(self._keys):
            return
        old = self.keys
        rows = 1 << (2 * count).bit_length()
        self._table = np.zeros((rows, 2), dtype=np.int64)
        self._keys = np.empty(rows * 3 // 4, dtype=np.int64)
        unused = np.empty(len(old), dtype=np.int32)
        quickest(_number, len(old))(old, self._table, self._salt, self._keys, 0, unused)


@helper
def _home(key: int, salt: int, mask: int) -> int:
    mixed = (key ^ salt) * 0x2545F4914F6CDD1D
    return ((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D >> 32) & mask


@kernel
def _number(keys: Ints, table: Ints, salt: int, seen: Ints, count: int, pages: Ints) -> int:
    mask = len(table) - 1
    # Each key's home row waits in `pages`, so that it can be fetched well before it is needed.
    for i in range(len(keys)):
        pages[i] = _home(keys[i], salt, mask)
    for i in range(len(keys)):
        prefetch(table, 2 * (pages[index(min(i + _AHEAD, len(keys) - 1))] & mask))
        key, row = keys[i], pages[i] & mask
        while table[index(row), 1] and table[index(row), 0] != key:
            row = (row + 1) & mask
        if not table[index(row), 1]:
            seen[index(count)] = key
            count += 1
            table[index(row), 0], table[index(row), 1] = key, count
        pages[i] = table[index(row), 1] - 1
    return count
