"""Load a reader's policy from its text, and hold it to the rules of `cachecore compare`."""

import sys
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import FrameType, ModuleType
from typing import Any

from cachecore.book.live.forms import FieldError
from cachecore.errors import InputError
from cachecore.paging import CustomPolicy, Page, Request
from cachecore.simulator.user_code import blamed_on, undeclared_randomness

FILE, LONGEST_CODE = "mine.py", 20_000


class Dice:
    """The part of a generator that Python's and NumPy's share."""

    def __init__(self, policy: CustomPolicy, rng: Any) -> None:
        self._policy, self._rng = policy, rng

    def random(self) -> float:
        if not self._policy.randomized:
            raise undeclared_randomness(type(self._policy).__name__)
        return float(self._rng.random())

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"only self.rng.random() works both here and in `cachecore compare`, not {name}. "
            "For one of n things, take int(self.rng.random() * n)"
        )


class Referee:
    """A policy's text, and the line that returned an illegal victim, if one has."""

    def __init__(self, code: str) -> None:
        if len(code) > LONGEST_CODE:
            raise FieldError("code", f"keep the policy to {LONGEST_CODE:,} characters")
        self.illegal_line: int | None = None
        module = sys.modules["cachecore_reader"] = ModuleType("cachecore_reader")
        with self.watching(FILE):
            exec(compile(code, FILE, "exec"), vars(module))
        classes = [value for value in vars(module).values() if isinstance(value, type)]
        own = [found for found in classes if found.__module__ == module.__name__]
        policies = [found for found in own if issubclass(found, CustomPolicy)]
        if not policies:
            raise FieldError("code", "define a class that inherits from cc.CustomPolicy")
        self.name = policies[-1].__name__  # Earlier ones may be its bases or its components.
        with self.watching(self.name):
            self.policy: CustomPolicy = policies[-1]()
            self.policy.__class__ = self._refereed(policies[-1])

    def _refereed(self, theirs: Any) -> Any:
        def give_dice(policy: CustomPolicy, name: str, value: Any) -> None:
            theirs.__setattr__(policy, name, Dice(policy, value) if name == "rng" else value)

        def choose_victim(policy: CustomPolicy, request: Request, cache: Collection[Page]) -> Any:
            frames = []

            def keep_frame(frame: FrameType, _event: str, _value: Any) -> None:
                frames.append(frame)  # Once it has returned, it still knows from which line.
                sys.setprofile(None)

            sys.setprofile(keep_frame)
            victim = theirs.choose_victim(policy, request, cache)
            if victim not in list(cache) and frames[0].f_code.co_filename == FILE:
                self.illegal_line = frames[0].f_lineno
            return victim

        methods = {"__setattr__": give_dice, "choose_victim": choose_victim}
        return type(theirs.__name__, (theirs,), methods)

    @contextmanager
    def watching(self, name: str) -> Iterator[None]:
        """Report a failure as the command does, with the line of the text that is at fault."""
        try:
            with blamed_on(name):
                yield
        except InputError as error:
            cause = error.__cause__ or error
            frames = traceback.extract_tb(cause.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == FILE]
            if isinstance(cause, SyntaxError):
                lines.append(cause.lineno)
            raise FieldError("code", str(error), (lines or [self.illegal_line])[-1]) from None
