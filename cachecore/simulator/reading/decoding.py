"""Bytes to chunks of whole lines, whatever the encoding and the line ends."""

import codecs
import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cachecore.errors import InputError
from cachecore.simulator.reading.findings import Findings, at_line
from cachecore.simulator.reading.options import MAX_LINE, RAW_INTEGERS
from cachecore.simulator.reading.stream import Stream

# No longer than MAX_LINE, so only a line that spans two reads can be over the limit.
CHUNK_BYTES = MAX_LINE

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows-1252 leaves five bytes undefined. Giving every byte a character of its own keeps
# distinct keys distinct, whichever single-byte code page the file is really in.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


class Chunk(NamedTuple):
    first_line: int
    lines: int
    data: bytes  # That many lines of UTF-8, joined by "\n", with none at the end.

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.data.decode().split("\n"), self.first_line)

    def cut(self, line: int) -> tuple["Chunk", "Chunk"]:
        """The lines before that one, and the rest."""
        count = min(max(line - self.first_line, 0), self.lines)
        lines = self.data.split(b"\n", count)
        rest = Chunk(self.first_line + count, self.lines - count, b"".join(lines[count:]))
        return Chunk(self.first_line, count, b"\n".join(lines[:count])), rest


def evident_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or UTF-16 if every other byte is mostly zero."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, low, high in [("utf-16-le", 0, 1), ("utf-16-be", 1, 0)]:
        if 8 * head[high::2].count(0) > len(head) > 50 * head[low::2].count(0):
            return encoding
    return None


class _Decoder:
    """With no encoding given, the first bytes beyond ASCII decide between UTF-8 and legacy."""

    def __init__(self, encoding: str | None, found: Findings) -> None:
        self._strict = codecs.getincrementaldecoder(encoding or "utf-8")()
        self._undecided, self._legacy, self._found = encoding is None, False, found

    def decode(self, data: bytes) -> str:
        if not self._legacy:
            pending = self._strict.getstate()[0]
            try:
                text = self._strict.decode(data, final=not data)
            except UnicodeDecodeError:
                if not self._undecided:
                    raise
                self._legacy, data = True, pending + data
                self._found.note("not UTF-8, so read as Windows-1252")
            else:
                self._undecided = self._undecided and text.isascii()
                return text
        return codecs.charmap_decode(data, "strict", _LEGACY)[0]


def chunks(stream: Stream, encoding: str | None, found: Findings) -> Iterator[Chunk]:
    decoder = _Decoder(encoding or evident_encoding(stream.head), found)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, partial, data = 1, "", b"start"
    while data:
        try:
            data = stream.read(CHUNK_BYTES)
            text = partial + newlines.decode(decoder.decode(data), final=not data)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            raise at_line(line, f"cannot be decoded ({error}); try --encoding") from None
        except InputError as error:
            raise at_line(line, str(error)) from None
        if "\0" in text:
            raise at_line(
                line + text.count("\n", 0, text.index("\0")),
                "a zero byte, so this is not text; try --encoding, or for bare integers "
                f"--input-format {', '.join(RAW_INTEGERS)}",
            )
        if len(text) > MAX_LINE and text.find("\n", 0, MAX_LINE + 1) < 0:
            raise at_line(line, f"longer than the limit of {MAX_LINE:,} characters")
        # Files joined end to end keep their byte-order marks, and DOS ends a file with Ctrl-Z.
        text = text.replace("\ufeff", "")
        whole, newline, partial = text.rpartition("\n")
        if newline:
            chunk = _chunk(line, whole)
            yield chunk
            line += chunk.lines
    if partial.rstrip("\x1a"):
        yield _chunk(line, partial.rstrip("\x1a"))


def _chunk(first_line: int, text: str) -> Chunk:
    data = text.encode(errors="backslashreplace")
    breaks = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))  # Faster than count().
    return Chunk(first_line, int(breaks) + 1, data)
