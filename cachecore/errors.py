"""The one error that means "the input is wrong", and checks that raise it."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """Something the caller supplied cannot be used. The message says what, and why."""


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int, refusing anything but a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def finite_number(
    name: str, value: object, least: float = -math.inf, most: float = math.inf
) -> float:
    """Return `value` as a float, refusing anything but a finite number in [least, most]."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {span}, not {value!r}")
    return float(value)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    known = list(known)
    nearest = difflib.get_close_matches(name.lower(), known, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(known) or 'none'}")


def missing_extra(extra: str) -> InputError:
    """The error for an optional library that is absent. Its advice holds without a checkout."""
    packages = {"learn": "scikit-learn", "dask": "distributed", "book": "papermill ipykernel"}
    return InputError(f"this needs the {extra!r} extra: run `pip install {packages[extra]}`")
