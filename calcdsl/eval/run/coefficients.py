"""A linear block as a table of bare numbers, for a report and for its verification."""

import numpy as np

from calcdsl.eval.ir.statements import Equation, System
from calcdsl.eval.ir.types import Type, display_unit
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING
from calcdsl.eval.values.shapes import Value


def type_of_sides(equation: Equation) -> Type:
    left, right = equation.sides
    return (right if left.type.number.zero else left).type


def coefficients(system: System, ev: Evaluator) -> Value:
    """A row for each equation, in its unit: the factors of the unknowns in theirs, then the right side."""
    size, units = len(system.unknowns), [unknown.unit for unknown in system.unknowns]
    table, magnitude = np.zeros((2, size, size + 1))
    for (row, column), term in zip(system.places, system.solution.term.args, strict=True):
        value = float(ev.value(term))
        if column < size:
            # An unknown in °C counts from 273.15 K.
            parts = {column: value * float(units[column].factor), size: -value * units[column].to_si(0.0)}
        else:
            parts = {size: -value}
        for at, part in parts.items():
            table[row, at] += part
            magnitude[row, at] += abs(part)
    table[abs(table) < ROUNDING * magnitude] = 0
    return table / [[float(display_unit(type_of_sides(each)).factor)] for each in system.equations]
