"""Load a user's policy or predictor from `file.py:name`, and report its failures as theirs."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from cachecore.errors import InputError, unknown_name

PACKAGE = Path(__file__).parent.parent


def names_a_file(name: str) -> bool:
    return ".py:" in name or name.endswith(".py")


def load(reference: str) -> Any:
    """Run the Python file, once for each version of it, and return the object named."""
    if reference.endswith(".py"):
        raise InputError(f"say what to use from {reference}, as in {reference}:MyName")
    file, _, name = reference.rpartition(":")
    path = Path(file).expanduser()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    module_name = "cachecore_user_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if module_name not in sys.modules:
        module = sys.modules[module_name] = ModuleType(module_name)  # Dataclasses look it up.
        module.__file__ = str(path)
        sys.path.insert(0, str(path.parent))  # As for a script, so it can import its neighbours.
        try:
            with blamed_on(file):
                exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[module_name]
            raise
        finally:
            sys.path.remove(str(path.parent))
    found = vars(sys.modules[module_name])
    if name not in found:
        own = [key for key, it in found.items() if getattr(it, "__module__", "") == module_name]
        raise unknown_name(f"name in {file}:", name, own)
    return found[name]


def undeclared_randomness(name: str) -> InputError:
    return InputError(f"{name} draws from self.rng: set randomized = True in it")


@contextmanager
def blamed_on(culprit: str) -> Iterator[None]:
    """Turn an exception in a user's code into one line that says where. The cause is kept."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        theirs = [frame for frame in frames if not Path(frame.filename).is_relative_to(PACKAGE)]
        where = f" at {Path(theirs[0].filename).name}, line {theirs[0].lineno}" if theirs else ""
        raise InputError(f"{culprit} failed{where}: {type(error).__name__}: {error}") from error
