"""How kernels are compiled and cached, and the few machine instructions that they ask for."""

import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba.core import caching, cgutils, compiler, serialize, types
from numba.extending import intrinsic, register_jitable

from cachecore.errors import InputError
from cachecore.simulator.writing import write_atomically

Function = TypeVar("Function", bound=Callable[..., Any])

# How many requests ahead a kernel asks for a page's table entry to be fetched from memory.
LOOKAHEAD = 16
_IMPORT = re.compile(r"^from (cachecore\S*) import (\([^)]*|.*)", re.MULTILINE)

# Without the runtime a kernel cannot allocate, and passing an array costs no reference count.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _read(module: ModuleType) -> tuple[bytes, list[str]]:
    """A digest of a module's source as it was when imported, and all that it imports of ours."""
    notes = vars(module.__spec__ or module)  # A reload makes a new spec.
    if "_cachecore_source" not in notes:
        source, names = Path(inspect.getfile(module)).read_bytes(), []
        for origin, taken in _IMPORT.findall(source.decode(errors="replace")):
            names += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", taken))]
        notes["_cachecore_source"] = hashlib.sha256(source).digest(), names
    return cast(tuple[bytes, list[str]], notes["_cachecore_source"])


def _sources(module: str) -> dict[str, bytes]:
    """The digests of a module, and of those that it imports, directly or not."""
    digests, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name in sys.modules and name not in digests:
            digests[name], imported = _read(sys.modules[name])
            waiting += imported
    return digests


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


class _Store(caching.NullCache):  # type: ignore[misc]
    """A kernel's machine code, in files that are named after all that went into them.

    Numba's own cache knows of one source file, and has an index that can name the wrong code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        tools = sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK
        version = _digest(_sources(function.__module__), function.__code__.co_firstlineno, tools)
        root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("cachecore")
        self.folder = Path(root, "kernels", f"{function.__module__}.{function.__name__}-{version}")

    def _file(self, signature: Any, context: Any) -> Path:
        return self.folder / _digest(str(signature), context.codegen().magic_tuple())

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Code without the runtime loads with no `context.refresh()`, which takes half a second.
        with suppress(Exception):  # A damaged file can raise almost anything. It is made anew.
            stored = pickle.loads(self._file(signature, context).read_bytes())
            return compiler.CompileResult._rebuild(context, *stored)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # Those are addresses in this process.
            with suppress(InputError):  # A full disk costs the next run a compilation, and no more.
                file = self._file(signature, compiled.target_context)
                write_atomically(file, serialize.dumps(compiled._reduce()))


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(OSError, TypeError):  # Without a source file, every process compiles for itself.
        compiled._cache = _Store(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into each of them."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
        element = cgutils.get_item_pointer(context, builder, signature.args[0], view, [offset])
        address = builder.bitcast(element, cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        instruction = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(instruction, [address, word(0), word(3), word(1)])  # Read, keep, data.
        return context.get_dummy_value()

    return types.void(array, index), generate


def _highest_bit(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        leading_zeros = builder.ctlz(arguments[0], cgutils.false_bit)
        return builder.sub(ir.IntType(64)(63), leading_zeros)

    return types.int64(types.int64), generate


def _lowest_bit(_typing: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate


# array[index(i)] is array[i] for i ≥ 0, without the check for a negative index.
index = np.uint64
# prefetch(array, i) starts loading array[i]. It is only a hint, and never changes a result.
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
# highest_bit(word) is the position of the highest set bit of 64, or -1 if there is none.
highest_bit: Callable[[int], int] = intrinsic(_highest_bit)
# lowest_bit(word) is the position of the lowest one, or 64.
lowest_bit: Callable[[int], int] = intrinsic(_lowest_bit)


@helper
def upcoming(pages: Any, t: int) -> int:
    """The page to prefetch for while serving index t. It is never past the end of the block."""
    return int(pages[index(min(t + LOOKAHEAD, len(pages) - 1))])


@helper
def shortly(pages: Any, t: int) -> int:
    """A nearer page, whose own entry has arrived, so that what it points to can be prefetched."""
    return upcoming(pages, t - LOOKAHEAD + LOOKAHEAD // 4)
