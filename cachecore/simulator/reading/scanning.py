"""The reader's kernels. They take UTF-8 text eight bytes at a time, as `words`."""

from typing import Any, cast

import numpy as np

from cachecore.simulator.arrays import Ints
from cachecore.simulator.jit import helper, index, kernel, lowest_bit, prefetch, upcoming

# Numba would compile a helper once more for each plain integer that is passed to it.
NEWLINE, QUOTE, SPACE, TAB = cast(list[int], np.array(list(b'\n" \t'), dtype=np.int64))
# What `plain_decimals` gives for any other cell.
NOT_PLAIN = -1

_word: Any = np.uint64
_ONES, _HIGH_BITS = _word(0x0101010101010101), _word(0x8080808080808080)
_MIXER = _word(0x2545F4914F6CDD1D)


def padded(text: bytes | memoryview) -> Ints:
    """A copy that ends in line breaks, so that every search stops and every word is whole."""
    data = np.empty(len(text) + 16, dtype=np.uint8)
    data[: len(text)], data[len(text) :] = np.frombuffer(text, np.uint8), NEWLINE
    return data


def as_words(data: Ints) -> Ints:
    """words[i] is the eight bytes from data[i] on, with the first as its lowest."""
    return np.ndarray(len(data) - 7, "<u8", data, strides=(1,))


@helper
def _marks(word: Any, byte: int) -> Any:
    """The lowest set bit lies in the word's first such byte."""
    other = word ^ (_ONES * _word(byte))
    return (other - _ONES) & ~other & _HIGH_BITS


@helper
def _find(words: Ints, i: int, one: int, other: int) -> int:
    """The place of the next `one`, `other` or line break."""
    marks = _word(0)
    while not marks:
        word = words[index(i)]
        marks = _marks(word, one) | _marks(word, other) | _marks(word, NEWLINE)
        i += 8
    return i - 8 + (lowest_bit(marks) >> 3)


@helper
def _is_blank(byte: int) -> bool:
    return (byte == SPACE) | (byte == TAB)


@helper
def _past_blanks(data: Ints, i: int) -> int:
    while _is_blank(data[index(i)]):
        i += 1
    return i


@helper
def _starts_with(data: Ints, i: int, prefix: Ints) -> bool:
    matched = 0
    while matched < len(prefix) and data[index(i + matched)] == prefix[matched]:
        matched += 1
    return 0 < matched == len(prefix)


@helper
def _unquote(data: Ints, words: Ints, start: int, stop: int) -> tuple[int, int]:
    """Undo doubled quotes in place. Returns the cell's end, and the place of its closing quote."""
    end = i = _find(words, start, QUOTE, stop)
    while data[index(i)] == QUOTE and data[index(i + 1)] == QUOTE:
        following = _find(words, i + 2, QUOTE, stop)
        for source in range(i + 1, following):
            data[end] = data[source]
            end += 1
        i = following
    return end, i


@kernel
def split_rows(
    data: Ints, words: Ints, dialect: Any, comment: Ints, slots: Ints, lines: Ints, bounds: Ints
) -> tuple[int, int, int]:
    """Find the cells of len(lines) lines. Returns how many are rows, blank and comments.

    Row r is on lines[r], and its cell in column c runs from bounds[slots[c], 0, r] to
    bounds[slots[c], 1, r]. At anything odd the kernel gives up, and returns -1 rows.
    """
    delimiter, quotes, fewest, most, first_row = dialect
    spaced = delimiter == SPACE
    also = TAB if spaced else delimiter
    i = rows = blanks = comments = 0
    for line in range(len(lines)):
        first = _past_blanks(data, i)
        is_blank, is_comment = data[index(first)] == NEWLINE, _starts_with(data, first, comment)
        if is_blank or is_comment or line < first_row:
            blanks, comments = blanks + is_blank, comments + is_comment
            i = _find(words, first, NEWLINE, NEWLINE) + 1
            continue
        if spaced or delimiter == NEWLINE:
            i = first
        column, more = 0, True
        while more:
            while data[index(i)] == SPACE:
                i += 1
            if quotes and data[index(i)] == QUOTE:
                start = i + 1
                end, i = _unquote(data, words, start, TAB if spaced else QUOTE)
                if data[index(i)] != QUOTE or _find(words, i + 1, delimiter, also) != i + 1:
                    return -1, 0, 0
                i += 1
            else:
                start = i
                end = i = _find(words, i, delimiter, also)
            if column < len(slots) and slots[column] >= 0:
                while start < end and _is_blank(data[index(start)]):
                    start += 1
                while start < end and _is_blank(data[index(end - 1)]):
                    end -= 1
                bounds[index(slots[column]), 0, index(rows)] = start
                bounds[index(slots[column]), 1, index(rows)] = end
            elif column >= most and start < end:
                return -1, 0, 0
            if spaced:
                i = _past_blanks(data, i)
            more = data[index(i)] != NEWLINE
            if not (spaced and more):
                i += 1
            column += 1
        if column < fewest:
            return -1, 0, 0
        lines[index(rows)] = line
        rows += 1
    return rows, blanks, comments


@helper
def _eight_digits(digits: Any) -> Any:
    """Join neighbouring digits into pairs, then fours, then one number."""
    pairs = (digits * _word(10) + (digits >> _word(8))) & _word(0x00FF00FF00FF00FF)
    fours = (pairs * _word(100) + (pairs >> _word(16))) & _word(0x0000FFFF0000FFFF)
    return (fours * _word(10_000) + (fours >> _word(32))) & _word(0xFFFFFFFF)


@kernel
def plain_decimals(words: Ints, starts: Ints, ends: Ints, values: Ints) -> None:
    """The bits of each number below 1844 × 10^16 that is written with no sign or leading zero."""
    zeros, over_nine = _ONES * _word(ord("0")), _ONES * _word(128 - 10)
    for cell in range(len(starts)):
        start, length = starts[cell], ends[cell] - starts[cell]
        values[cell] = NOT_PLAIN
        digits = words[index(start)] ^ zeros
        if not 0 < length <= 20 or (length > 1 and not digits & _word(0xFF)):
            continue
        leading = (length - 1) % 8 + 1
        digits <<= _word(64 - 8 * leading)
        value, faults = _eight_digits(digits), digits | (digits + over_nine)
        if length == 20 and value >= 1844:
            continue
        for i in range(start + leading, start + length, 8):
            digits = words[index(i)] ^ zeros
            value = value * _word(10**8) + _eight_digits(digits)
            faults |= digits | (digits + over_nine)
        if not faults & _HIGH_BITS:
            values[cell] = np.int64(value)


@kernel
def integers(data: Ints, starts: Ints, ends: Ints, base: int, values: Ints) -> int:
    """Read unsigned 64-bit numbers, in base 16 after "0x". Returns how many come before a fault."""
    for cell in range(len(starts)):
        start, end, radix, value = starts[cell], ends[cell], _word(base), _word(0)
        if end - start > 2 and data[start] == ord("0") and data[start + 1] | 32 == ord("x"):
            start, radix = start + 2, _word(16)
        for byte in data[start:end]:
            digit = _word(byte - ord("0") if byte <= ord("9") else (byte | 32) - ord("a") + 10)
            too_large = value >> _word(59) and value > (~_word(0) - digit) // radix
            if digit >= radix or ord("9") < byte < ord("A") or byte == ord("`") or too_large:
                return cell
            value = value * radix + digit
        if start == end:
            return cell
        values[cell] = value
    return len(starts)


@helper
def _word_within(words: Ints, i: int, end: int) -> Any:
    return words[index(i)] & (~_word(0) >> _word(8 * max(0, i + 8 - end)))


@kernel
def hash_texts(words: Ints, starts: Ints, ends: Ints, salt: int, hashes: Ints) -> None:
    for cell in range(len(starts)):
        mixed = _word(ends[cell] - starts[cell]) * _word(salt)
        for i in range(starts[cell], ends[cell], 8):
            mixed = (mixed ^ _word_within(words, i, ends[cell])) * _MIXER
            mixed = (mixed ^ (mixed >> _word(32))) * _word(salt)
        hashes[cell] = np.int64(mixed)


@kernel
def keep_texts(
    words: Ints, starts: Ints, ends: Ints, numbers: Ints, count: int, places: Ints, kept: Ints
) -> None:
    """Keep the text of each new number, past the `count` known ones. Set a number to -1 if it
    belongs to another text. Text n starts at kept[places[n]], with its length and then its words.
    """
    for cell in range(len(starts)):
        prefetch(places, upcoming(numbers, cell + 16))
        prefetch(kept, places[upcoming(numbers, cell)])
        start, end, place = starts[cell], ends[cell], places[numbers[cell]]
        if numbers[cell] == count:
            kept[place] = end - start
            for offset, i in enumerate(range(start, end, 8)):
                kept[place + 1 + offset] = _word_within(words, i, end)
            count += 1
            places[count] = place + 1 + (end - start + 7) // 8
            continue
        same = kept[place] == _word(end - start)
        for offset, i in enumerate(range(start, end, 8)):
            same = same and kept[index(place + 1 + offset)] == _word_within(words, i, end)
        if not same:
            numbers[cell] = -1
