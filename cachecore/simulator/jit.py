"""How kernels are compiled and cached, and the few machine instructions that they ask for."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba.core import caching, cgutils, types
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parent.parent
# How many requests ahead a kernel asks for a page's table entry to be fetched from memory.
LOOKAHEAD = 16

# Without the runtime a kernel cannot allocate, and passing an array costs no reference count.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


def _cache_folder() -> str:
    # Numba notices edits to a kernel's own file only, so the folder is named after the others.
    shared = [
        Path(__file__),
        PACKAGE / "simulator/arrays.py",
        *sorted(PACKAGE.glob("simulator/combiners/*.py")),
        *sorted(PACKAGE.glob("simulator/structures/*.py")),
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in shared)).hexdigest()
    root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("cachecore")
    return str(Path(root, "kernels", digest[:16]))


_CACHE_FOLDER = _cache_folder()


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first importing Numba's whole compiler, which takes half a second.

    That is safe only for code compiled without the runtime, as kernels are.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Another Numba may need its usual way, and a damaged file can raise almost anything.
        for load in (self._load_overload, super().load_overload):
            with suppress(Exception):
                return load(signature, context)
        try:
            self.flush()  # Forget what is stored, so that the kernel is compiled and saved anew.
        except OSError:
            self.disable()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs the next run a compilation, and no more.
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    A kernel may call helpers from its own file, this one, `combiners` and `structures` only:
    an edit anywhere else would leave it stale.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    with suppress(RuntimeError):  # If nowhere is writable, every process compiles for itself.
        compiled._cache = _QuickCache(function)
    numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, into each of them."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **wrappers, **_OPTIONS)(function))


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
