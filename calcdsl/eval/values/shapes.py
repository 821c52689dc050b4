"""How values are laid out in arrays.

The last axis is that of cases, and a value of rank r has r axes before it. So a list is (elements, 1) or
(elements, cases), a single value () or (cases,), and numpy's broadcasting does the rest.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any
Pick: TypeAlias = Callable[[Value], Any]
"""Takes from a value the one element at which something went wrong."""


def has_elements(value: Value) -> bool:
    """For a mask or a verdict, which has no type to tell its rank."""
    return getattr(value, "ndim", 0) > 1


def any_element(mask: Value) -> Value:
    """For each case."""
    return mask.any(axis=tuple(range(mask.ndim - 1))) if has_elements(mask) else mask


def single(value: Value) -> Value:
    """A value that is the same in all cases loses their axis."""
    if isinstance(value, np.ndarray) and value.ndim < 2 and value.size == 1:
        value = value.reshape(-1)[0]
    return np.str_(value) if type(value) is str else value


def picker(element: int, case: int) -> Pick:
    def pick(value: Value) -> Any:
        array = np.asarray(value)
        index = (element, case)[2 - array.ndim :]
        return array[tuple(at if size > 1 else 0 for at, size in zip(index, array.shape, strict=True))]

    return pick


def gather(values: Value, positions: Value) -> Value:
    """The elements of a list at `positions`, which are single or a list and count from 0."""
    if values.shape[1] == 1:
        return single(values[:, 0].take(positions))
    return values[positions, np.arange(values.shape[1])]


def positions_up_to(length: int) -> Value:
    return np.arange(length).reshape(-1, 1)
