"""A file or standard input as a stream of decompressed bytes, within the size limits."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from cachecore.errors import InputError
from cachecore.inputs.reading.options import EXPANSION_GRACE, MAX_BYTES, MAX_EXPANSION

HEAD_BYTES = 4096


def _zstd(source: Any) -> Any:
    import pyarrow as pa

    return pa.CompressedInputStream(pa.PythonFile(source, mode="r"), "zstd")


_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b\x08",): gzip.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    tuple(b"BZh%d%s" % (i, mark) for i in range(1, 10) for mark in (b"1AY&SY", b"\x17r")): bz2.open,
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): _zstd,
}


class Stream(io.RawIOBase):
    """Bytes whose `head` can be looked at first, even when they come from a pipe."""

    def __init__(self, source: Any, check: Callable[[int], None] = lambda _: None) -> None:
        self._source, self._check = source, check
        self._unread, self.count = b"", 0
        self._damage: InputError | None = None
        self.head = self._unread = self.read(HEAD_BYTES)

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """Fewer than `size` bytes come only at the end, or just before damage is reported."""
        pieces = [self._unread[:size]]
        self._unread, missing = self._unread[size:], size - len(pieces[0])
        while missing and not self._damage:
            try:
                # read1 hands over what it has, so that damage is reported where it lies.
                decompressed = isinstance(self._source, gzip.GzipFile | lzma.LZMAFile | bz2.BZ2File)
                piece = self._source.read1(missing) if decompressed else self._source.read(missing)
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                self._damage = InputError(f"the file is truncated or damaged ({error})")
                break
            if not piece:
                break
            pieces.append(piece)
            missing -= len(piece)
            self.count += len(piece)
            self._check(self.count)
        data = b"".join(filter(None, pieces))
        if not data:
            self.raise_if_damaged()
        return data

    def raise_if_damaged(self) -> None:
        if self._damage:
            raise self._damage


@contextmanager
def open_stream(path: str | Path, max_bytes: int | None) -> Iterator[Stream]:
    """The path "-" is standard input. Compression is recognised by content, not by name."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        except OSError as error:
            raise InputError(f"cannot open it: {error.strerror}") from None

        def check(count: int) -> None:
            if count > (max_bytes or MAX_BYTES):
                limit = max_bytes or MAX_BYTES
                raise InputError(
                    f"it holds more than {limit:,} bytes; --max-bytes raises the limit"
                )

        def check_expansion(count: int) -> None:
            check(count)
            if max_bytes is None and count > max(EXPANSION_GRACE, MAX_EXPANSION * raw.count):
                raise InputError(
                    f"it expands more than {MAX_EXPANSION}-fold; "
                    "if that is right, give its full size with --max-bytes"
                )

        raw = stream = Stream(file, check)
        for marks, decompressor in _DECOMPRESSORS.items():
            if raw.head.startswith(marks):
                stream = Stream(stack.enter_context(decompressor(raw)), check_expansion)
        yield stream
