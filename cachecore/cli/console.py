"""What the commands say on standard error, and where their results go."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, TypeVar

T = TypeVar("T")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def interruptibly(work: Callable[[], T]) -> T:
    """Work in another thread, since Python cannot hear Ctrl-C in one that is inside a kernel.

    The work is then abandoned wherever it is, so it must write no results.
    """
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
def announcing_compilation() -> Iterator[None]:
    """Say so the first time that a kernel is not found in the cache on disk."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                tell("Compiling kernels on first use; later runs reuse them.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
