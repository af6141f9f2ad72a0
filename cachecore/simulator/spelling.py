"""The one-line spelling of policies and predictors: `name(part, part, option=1)@advice`."""

import inspect
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from cachecore.errors import InputError, unknown_name

T = TypeVar("T")
_PUNCTUATION = "(),=@[]"
_MAX_TOKENS = 400


class Spelling(NamedTuple):
    name: str
    parts: tuple["Spelling", ...]
    options: dict[str, Any]
    advice: "Spelling | None"

    def __str__(self) -> str:
        call = spell(self.name, [str(part) for part in self.parts], self.options)
        return f"{call}@{self.advice}" if self.advice else call


def spell(name: str, parts: Sequence[str], options: Mapping[str, Any]) -> str:
    """The text that `parse` reads back."""
    inside = [*parts, *(f"{option}={_spell_value(value)}" for option, value in options.items())]
    return f"{name}({', '.join(inside)})" if inside else name


def _spell_value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_spell_value, value))}]"
    return str(value).removesuffix(".0")


def parse(text: str) -> Spelling:
    """Read a spelling, or say where it goes wrong."""
    parser = _Parser(text)
    spelling = parser.spelling()
    if parser.tokens:
        raise parser.error("the end")
    return spelling


def python_files(text: str) -> list[str]:
    """The paths of the `file.py:name`s in a spelling, as written.

    A path may hold punctuation. It starts as early as makes it a file that exists.
    """
    files = []
    for before in re.split(r"\.py(?::|$)", text)[:-1]:
        starts = [0, *(sign.end() for sign in re.finditer(r"[(,=@[]", before))]
        readings = [f"{before[start:].lstrip()}.py" for start in starts]
        existing = list(filter(is_file, readings))
        plainly_paths = [path for path in readings if path.startswith(("/", "./", "../", "~"))]
        files.append((existing or plainly_paths or readings[-1:])[0])
    return files


def is_file(text: str) -> bool:
    # Unlike Path's, these take any text: most of it names no file.
    return os.path.isfile(os.path.expanduser(text))  # noqa: PTH111, PTH113


def usual_name(name: str, known: Collection[str]) -> str:
    """The known name that differs only in case, spaces and dashes; or else `name` itself."""

    def letters(text: str) -> str:
        return re.sub(r"[\s_-]", "", text.casefold().replace("&", "and"))

    if name in known:
        return name
    return next((listed for listed in known if letters(listed) == letters(name)), name)


def call_with_options(name: str, function: Callable[..., T], *given: Any, **options: Any) -> T:
    """Call `function`, turning a wrong option into an error that lists the right ones."""
    if not options:  # A hunt makes many thousand such calls, and a signature is slow to read.
        return function(*given)
    known = dict(list(inspect.signature(function).parameters.items())[len(given) :])
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for option in options:
            if option not in known:
                raise unknown_name(f"option of {name}:", option, known)
    return function(*given, **options)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        signs = re.escape(_PUNCTUATION)
        files = [f"{re.escape(file)}[^{signs}]*" for file in python_files(text)]
        pieces = re.findall("|".join([r"\s+", *files, f"[{signs}]", f"[^{signs}]+"]), text)
        self.tokens: list[str] = [piece.strip() for piece in pieces if piece.strip()]
        if len(self.tokens) > _MAX_TOKENS:
            raise InputError(f"a spelling has at most {_MAX_TOKENS} names and signs")

    def spelling(self) -> Spelling:
        name = self.word()
        inside = self.listed(self.argument, until=")") if self.take("(") else []
        parts = tuple(value for option, value in inside if option is None)
        options = {option: value for option, value in inside if option is not None}
        return Spelling(name, parts, options, self.spelling() if self.take("@") else None)

    def argument(self) -> tuple[str | None, Any]:
        if self.tokens[1:2] != ["="]:
            return None, self.spelling()
        option = self.word()
        self.take("=")
        return option, self.value()

    def value(self) -> Any:
        if self.take("["):
            return tuple(self.listed(self.value, until="]"))
        word = self.word()
        for number in (int, float, lambda text: float(Fraction(text))):
            try:
                return number(word)
            except (ValueError, ZeroDivisionError):
                continue
        return word

    def listed(self, read: Callable[[], T], until: str) -> list[T]:
        items: list[T] = []
        while not self.take(until):
            if items and not self.take(","):
                raise self.error(f"',' or '{until}'")
            items.append(read())
        return items

    def word(self) -> str:
        if not self.tokens or self.tokens[0] in _PUNCTUATION:
            raise self.error("a name or a number")
        return self.tokens.pop(0)

    def take(self, sign: str) -> bool:
        found = self.tokens[:1] == [sign]
        del self.tokens[:found]
        return found

    def error(self, expected: str) -> InputError:
        found = repr(self.tokens[0]) if self.tokens else "the end"
        return InputError(f"cannot read {self.text!r}: expected {expected}, found {found}")
