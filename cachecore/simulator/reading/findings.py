"""An account of how a file was understood."""

from collections import Counter
from dataclasses import dataclass, field

from cachecore.errors import InputError


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    doubts: list[str] = field(default_factory=list)  # Each becomes a warning.
    delimiter: str | None = None  # Only a text file has one.

    def note(self, remark: str) -> None:
        if remark not in self.notes:
            self.notes.append(remark)

    def doubt(self, warning: str) -> None:
        self.doubts.append(warning)

    def skips(self, line: str, comment: str) -> bool:
        """Whether a trimmed line is blank or a comment. If so, it is counted."""
        is_comment = bool(comment) and line.startswith(comment)
        self.skipped["blank line"] += not line
        self.skipped["comment line"] += is_comment
        return not line or is_comment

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
