"""What a reader hands back: batches of requests, and an account of how it understood the file."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from cachecore.errors import InputError
from cachecore.model.arrays import Floats, Ints


class Batch(NamedTuple):
    codes: Ints  # One 64-bit integer per key.
    predictions: Floats | None = None


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    # Set when keys are text: the negative code ~i stands for the i-th of these.
    texts: dict[str, int] | None = None
    signed: bool = False

    def note(self, remark: str) -> None:
        if remark not in self.notes:
            self.notes.append(remark)

    def summary(self) -> list[str]:
        counts = [
            f"{count:,} {kind}{'s' if count > 1 else ''}"
            for kind, count in self.skipped.items()
            if count
        ]
        return self.notes + ([f"skipped {', '.join(counts)}"] if counts else [])


UNIT_SIZES = "sizes ignored, as every page has unit size"


def at_line(number: int, problem: str) -> InputError:
    return InputError(f"line {number:,}: {problem}")


def quoted(text: str) -> str:
    """A user's text, short and with control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:39] + "…")
