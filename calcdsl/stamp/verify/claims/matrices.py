"""A matrix as a pattern: its elements row by row, all of them or those at its corners."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from calcdsl.eval.ir.types import Type, one_unit
from calcdsl.eval.values.matrices import as_rows, corners, unit_at
from calcdsl.eval.values.shapes import Value
from calcdsl.stamp.results import NOISE
from calcdsl.stamp.verify.claims.patterns import (
    Amount,
    Pattern,
    Text,
    chain,
    either,
    grouped,
    joined,
    measure,
    sign,
    unit,
)

_OPEN, _CLOSE, _COMMA, _DOTS = sign(r"\["), sign(r"\]"), sign("[,;]"), sign("[⋮⋯⋱]")
_MOST_LINES = 50
_RESIDUE = 1e-13


def grid(height: int, width: int, cell: Callable[[int, int], Pattern]) -> Pattern:
    """Set in rows, or where that is too wide, as a list of lists."""

    def forms() -> Iterator[Pattern]:
        choices = (
            {tuple(corners(count, kept)) for kept in (min(count, _MOST_LINES), 2, 1)}
            for count in (height, width)
        )
        for rows, columns in product(*choices):
            cells = [[_DOTS if i is None or j is None else cell(i, j) for j in columns] for i in rows]
            size = [sign("_"), grouped(sign(rf"{height}\s*×\s*{width}"), True)] * (None in rows + columns)
            lists = (chain(_OPEN, joined(row, _COMMA), _CLOSE) if width > 1 else row[0] for row in cells)
            body = either(chain(*(each for row in cells for each in row)), joined(lists, _COMMA))
            yield chain(_OPEN, body, _CLOSE, *size)

    def follow(text: Text, places: set[int]) -> set[int]:
        return either(*forms())(text, places) if _OPEN(text, places) else set()

    return follow


def matrix_value(value: Value, type_: Type, digits: int, noise: float = NOISE) -> Pattern:
    """`digits` are the fewest that it is printed to; with 15 it was typed."""
    if np.ndim(value) != type_.rank + 1:
        return either()
    numbers, shared = as_rows(value), one_unit(type_)
    residue = _RESIDUE * np.max(abs(numbers), initial=0) * (digits < 15)

    def cell(i: int, j: int) -> Pattern:
        slack = (noise if digits < 15 else NOISE) * abs(numbers[i, j]) + residue
        return measure(Amount(numbers[i, j], shared or unit_at(type_, i, j), digits, slack), shared)

    return chain(
        grid(len(numbers), numbers.shape[1], cell), *([unit(shared)] if shared and shared.parts else [])
    )
