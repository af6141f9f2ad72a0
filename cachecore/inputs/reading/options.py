"""What the user can say about a file, and the limits on what is read."""

import codecs
from dataclasses import dataclass

from cachecore.errors import InputError, unknown_name, whole_number

MAX_LINE = 1 << 20
MAX_REQUESTS = 1_000_000_000
MAX_BYTES = 1 << 37
# A large archive that grows this many times over is refused early.
MAX_EXPANSION = 500

SPACES, WHOLE_LINE = " ", "none"
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
RAW_INTEGERS = {"int32be": ">i4", "int32le": "<i4", "int64be": ">i8", "int64le": "<i8"}
_CHOICES = {
    "input_format": (None, "text", "jsonl", "lackey", "npy", "oracle-general", *RAW_INTEGERS),
    "prediction_kind": ("time", "distance"),
    "prediction_base": (0, 1),
    "address_base": (None, 10, 16),
    "decimal": (None, ".", ","),
}


@dataclass
class ReadOptions:
    """The keyword arguments of `read_trace`. None means "work it out from the file"."""

    key: str | int | None = None
    prediction: str | int | None = None
    prediction_kind: str = "time"
    prediction_base: int = 1
    never: str | float | None = None
    page_size: int | None = None
    address_base: int | None = None
    input_format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    comment: str = "#"
    quotes: bool = True
    decimal: str | None = None
    encoding: str | None = None
    max_requests: int = MAX_REQUESTS
    max_bytes: int | None = None

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in choices:
                known = [str(choice) for choice in choices if choice is not None]
                raise unknown_name(option.replace("_", " "), str(getattr(self, option)), known)
        for option in ("page_size", "max_requests", "max_bytes"):
            if getattr(self, option) is not None:
                whole_number(option.replace("_", " "), getattr(self, option), least=1)
        described = (self.prediction_kind, self.prediction_base, self.never) != ("time", 1, None)
        if described and self.prediction is None:
            raise InputError("say which column holds the predictions, with --prediction")
        if self.page_size is not None and self.page_size >= 1 << 63:
            raise InputError("page size must be below 2^63")
        if self.delimiter is not None:
            self.delimiter = _DELIMITER_NAMES.get(self.delimiter, self.delimiter)
            one_sign = len(self.delimiter) == 1 and self.delimiter not in '"\r\n'
            if not one_sign and self.delimiter != WHOLE_LINE:
                raise InputError("the delimiter is one character, 'tab', 'space' or 'none'")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, UnicodeError):
                raise InputError(f"unknown text encoding {self.encoding!r}") from None
