"""Names for the array types, and a base for records whose arrays cannot change."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


class FrozenArrays:
    """Makes a frozen dataclass keep a read-only copy of each array that it is given."""

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in list(state.items()):
            if isinstance(value, np.ndarray):
                value = value.copy()
                value.flags.writeable = False
            object.__setattr__(self, name, value)


def dot(left: Floats, right: Floats) -> float:
    """Sum of products. Unlike BLAS, it gives the same bits at any thread count."""
    return float((left * right).sum())


def distinct(keys: Integers) -> tuple[Integers, Integers]:
    """Where each distinct key first stands, in the order of the keys, and each entry's place there.

    It is quick for keys that come in sorted runs.
    """
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) > 0
    place = np.empty(len(keys), np.int64)
    place[order] = np.cumsum(is_first) - 1
    return order[is_first], place
