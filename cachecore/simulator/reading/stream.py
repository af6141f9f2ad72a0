"""A file or standard input, decompressed within the size limits, as bytes or as whole lines."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shlex
import sys
import tarfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.reading.findings import Findings, at_line
from cachecore.simulator.reading.options import MAX_LINE, RAW_INTEGERS

MAX_BYTES = 1 << 37
# A large archive that grows this many times over is refused early.
MAX_EXPANSION = 500
HEAD_BYTES, PIECE_BYTES = 4096, 1 << 20
# Given a size, it returns about that many bytes, and none only at the end.
Source = Callable[[int], bytes]

_LONG_WINDOW = (
    "its zstd window is over 128 MiB; unpack it on the way in, "
    "with: zstd -dc --long=31 FILE | cachecore compare -"
)
# No longer than MAX_LINE, so only a line that spans two reads can be over the limit.
CHUNK_BYTES = MAX_LINE

# Windows-1252 leaves five bytes undefined. Giving every byte a character of its own keeps
# distinct keys distinct, whichever single-byte code page the file is really in.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


class Stream(io.RawIOBase):
    """Bytes whose `head` can be looked at first, even when they come from a pipe."""

    def __init__(self, source: Source, check: Callable[[int], None]) -> None:
        self._source, self._check = source, check
        self._unread, self.count = b"", 0
        self._damage: InputError | None = None
        self.file: BinaryIO | None = None  # If these are the bytes of a file that can seek.
        self.is_pipe = False
        self.head = self.read(HEAD_BYTES)
        self._unread = self.head + self._unread

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """Fewer than `size` bytes come only at the end, or just before damage is reported."""
        pieces, held = [self._unread], len(self._unread)
        try:
            while held < size and not self._damage and (piece := self._source(size - held)):
                pieces.append(piece)
                held += len(piece)
                self.count += len(piece)
                self._check(self.count)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            damaged = f"the file is truncated or damaged ({error})"
            self._damage = InputError(_LONG_WINDOW if "too much memory" in str(error) else damaged)
        if self._damage and not held:
            raise self._damage
        data = b"".join(filter(None, pieces))
        self._unread = data[size:]
        return data[:size]


def _zstd(raw: Stream) -> Any:
    import pyarrow as pa

    return pa.CompressedInputStream(pa.PythonFile(raw, mode="r"), "zstd").read


def _every_stream(new_decompressor: Callable[[], Any], raw: Stream) -> Source:
    """Python's own xz and bzip2 files end in silence at padding, or at a damaged later stream."""

    def pieces() -> Iterator[bytes]:
        data = b""
        while data or (data := raw.read(PIECE_BYTES)):
            if not (data := data.lstrip(b"\0")):
                continue
            decompressor = new_decompressor()
            while not decompressor.eof:
                if decompressor.needs_input and not (data := data or raw.read(PIECE_BYTES)):
                    raise EOFError("it ends inside a compressed stream")
                yield decompressor.decompress(data, PIECE_BYTES)
                data = b""
            data = decompressor.unused_data

    filled = filter(None, pieces())
    return lambda _: next(filled, b"")


# A pattern for the first bytes, how to unpack them, and the size past which expansion is limited.
# xz and zstd look far back, so they shrink an honest loop many thousandfold.
_CODECS: list[tuple[bytes, Callable[[Any], Source], int]] = [
    # read1 hands over what it has, so that damage is reported where it lies.
    (rb"\x1f\x8b\x08", lambda raw: gzip.GzipFile(fileobj=raw).read1, 1 << 26),
    (rb"BZh[1-9](1AY&SY|\x17r)", partial(_every_stream, bz2.BZ2Decompressor), 1 << 26),
    (rb"\xfd7zXZ\x00", partial(_every_stream, lzma.LZMADecompressor), 1 << 30),
    (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd, 1 << 30),
]


@contextmanager
def open_stream(path: str | Path, max_bytes: int | None) -> Iterator[Stream]:
    """The path "-" is standard input. Compression is recognised by content, not by name."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        except OSError as error:
            raise InputError(f"cannot open it: {error.strerror}") from None

        def check(count: int, grace: int = MAX_BYTES) -> None:
            if count > (limit := max_bytes or MAX_BYTES):
                raise InputError(f"it holds more than {limit:,} bytes; raise --max-bytes")
            if max_bytes is None and count > grace and count > MAX_EXPANSION * raw.count:
                raise InputError(
                    f"it expands more than {MAX_EXPANSION}-fold; "
                    "if that is right, give its full size with --max-bytes"
                )

        raw = stream = Stream(file.read, check)
        raw.file = file if file.seekable() else None
        for mark, unpack, grace in _CODECS:
            if re.match(mark, raw.head):
                stream = Stream(unpack(raw), partial(check, grace=grace))
        stream.is_pipe = raw.file is None
        _refuse_archive(stream, "FILE" if stream.is_pipe else shlex.quote(str(path)))
        yield stream


def _refuse_archive(stream: Stream, path: str) -> None:
    """Whatever format is declared, an archive's own records must not be taken for requests."""
    if stream.head.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip archive or a workbook; unpack it, or save it as CSV")
    if stream.head.startswith((b"7z\xbc\xaf", b"Rar!\x1a", b"\x04\x22\x4d\x18")):
        raise InputError("this is a 7z, RAR or LZ4 archive; unpack it")
    if stream.head.startswith((b"ustar\0", b"ustar  \0"), 257):
        member = "MEMBER"
        with suppress(tarfile.TarError, StopIteration), tarfile.open(None, "r|", stream) as tar:
            files = (entry.name for entry in tar if entry.isfile())
            member = next(name for name in files if not Path(name).name.startswith("."))
        raise InputError(
            "this is a tar archive, whose files tar -tf lists; read one, such as its first, with: "
            f"tar -xOf {path} -- {shlex.quote(member)} | cachecore compare -"
        )


class Chunk:
    """Whole lines as UTF-8, joined by line breaks, with none at the end."""

    def __init__(self, first_line: int, text: str) -> None:
        self.first_line, self.data = first_line, text.encode(errors="backslashreplace")
        breaks = np.frombuffer(self.data, np.uint8) == ord("\n")  # Faster than count().
        self.lines = int(np.count_nonzero(breaks)) + 1

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.data.decode().split("\n"), self.first_line)


def evident_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or UTF-16 if every other byte is mostly zero."""
    for encoding in ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    for encoding, low, high in [("utf-16-le", 0, 1), ("utf-16-be", 1, 0)]:
        if 8 * head[high::2].count(0) > len(head) > 50 * head[low::2].count(0):
            return encoding
    return None


def _decoded(stream: Stream, encoding: str | None, found: Findings) -> Iterator[str]:
    """With no encoding given, the first bytes beyond ASCII decide between UTF-8 and legacy."""
    pieces = chain(iter(partial(stream.read, CHUNK_BYTES), b""), [b""])
    decoder, undecided = codecs.getincrementaldecoder(encoding or "utf-8")(), encoding is None
    try:
        for data in pieces:
            text = decoder.decode(data, final=not data)
            undecided = undecided and text.isascii()
            yield text
    except UnicodeDecodeError as error:
        if not undecided:
            raise
        found.note("not UTF-8, so read as Windows-1252")
        for data in chain([error.object], pieces):
            yield codecs.charmap_decode(data, "strict", _LEGACY)[0]


def chunks(stream: Stream, encoding: str | None, found: Findings) -> Iterator[Chunk]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, unfinished = 1, ""
    try:
        for piece in _decoded(stream, encoding or evident_encoding(stream.head), found):
            text = unfinished + newlines.decode(piece, final=not piece)
            if "\0" in text:
                line += text.count("\n", 0, text.index("\0"))
                raise InputError(
                    "a zero byte, so this is not text; try --encoding, or for bare integers "
                    f"--input-format {', '.join(RAW_INTEGERS)}"
                )
            if len(text) > MAX_LINE and text.find("\n", 0, MAX_LINE + 1) < 0:
                raise InputError(f"longer than the limit of {MAX_LINE:,} characters")
            # Files joined end to end keep their byte-order marks.
            whole, newline, unfinished = text.replace("\ufeff", "").rpartition("\n")
            if newline:
                chunk = Chunk(line, whole)
                yield chunk
                line += chunk.lines
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].count(b"\n")
        raise at_line(line, f"cannot be decoded ({error}); try --encoding") from None
    except InputError as error:
        raise at_line(line, str(error)) from None
    if last := unfinished.rstrip("\x1a"):  # DOS ends a file with Ctrl-Z.
        yield Chunk(line, last)
