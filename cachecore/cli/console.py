"""What the commands say on standard error, and where their results go."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, TypeVar

T = TypeVar("T")
_CLEAR_LINE = "\r\x1b[K"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def tell(message: str) -> None:
    """On a terminal the message takes the place of any line of progress."""
    start = _CLEAR_LINE if sys.stderr.isatty() else ""
    print(start + printable(message), file=sys.stderr, flush=True)


def interruptibly(work: Callable[[], T]) -> T:
    """Work in another thread, since Python cannot hear Ctrl-C in one that is inside a kernel.

    The work is then abandoned wherever it is, so it must write no results.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    future = ThreadPoolExecutor(1).submit(work)
    while not future.done():
        wait([future], timeout=0.2)  # On Windows, Ctrl-C does not break an endless wait.
    return future.result()


def progress_bar(iterable: Any = None, *, unit: str, shown: bool | None = None) -> Any:
    """By default only on a terminal, and only once the work has taken a second."""
    from tqdm import tqdm

    hidden = None if shown is None else not shown
    delay = 0 if shown else 1
    return tqdm(
        iterable, unit=f" {unit}", unit_scale=True, leave=False, disable=hidden, delay=delay
    )


@contextmanager
def announcing_compilation(shown: bool | None = None) -> Iterator[None]:
    """Say so when a kernel is not found in the cache on disk. On a terminal, count them too."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        begun = done = 0

        def on_start(self, _: Any) -> None:
            if not self.begun:
                tell("Compiling kernels on first use; later runs reuse them.")
            self.begun += 1
            self.show()

        def on_end(self, _: Any) -> None:
            self.done += 1
            self.show()

        def show(self) -> None:
            if sys.stderr.isatty() and shown is not False:
                line = f"Functions compiled: {self.done}" if self.done < self.begun else ""
                print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    with event.install_listener("numba:compile", Announcer()):
        yield
