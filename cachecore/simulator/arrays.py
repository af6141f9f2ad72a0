"""Names for the arrays that everything else passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Floats = NDArray[np.float64]

# No page: the victim of a request that evicts nothing. Also "no time" and "no slot".
NONE = -1


def filled(shape: int | tuple[int, ...], value: int = NONE) -> Ints:
    """A new int32 array, by default holding NONE everywhere."""
    return np.full(shape, value, dtype=np.int32)


def counters(count: int = 1) -> Ints:
    """Zeroed integers that outlive one call of a kernel."""
    return np.zeros(count, dtype=np.int64)


def entry_type(**fields: type) -> np.dtype[Any]:
    """The type of a table's entries. Their fields are attributes, in Python as in a kernel."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """A view that cannot be written through."""
    view = array.view()
    view.flags.writeable = False
    return view
