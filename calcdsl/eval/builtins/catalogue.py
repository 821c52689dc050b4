"""Every operator and function, by the way it is typed."""

from calcdsl.eval.builtins import (
    arithmetic,
    calculus,
    elementary,
    interpolation,
    lists,
    logic,
    lookup,
    pressures,
    recurrence,
    roots,
    sequences,
    tables,
)
from calcdsl.eval.builtins.declare import DECLARED
from calcdsl.eval.builtins.matrices import elements as matrix_elements
from calcdsl.eval.builtins.matrices import functions as matrix_functions

FAMILIES = (
    matrix_elements,
    matrix_functions,
    elementary,
    pressures,
    lists,
    sequences,
    recurrence,
    tables,
    lookup,
    interpolation,
    roots,
    calculus,
)
"""Importing one declares its functions."""
FUNCTIONS = dict(sorted(DECLARED.items()))
CONSTANTS = {"pi": arithmetic.PI, "π": arithmetic.PI}
PREFIXES = {"+": arithmetic.KEEP_SIGN, "-": arithmetic.NEGATE, "not": logic.NOT}
_ARITHMETIC = arithmetic.ADD, arithmetic.SUBTRACT, arithmetic.MULTIPLY, arithmetic.DIVIDE, arithmetic.POWER
OPERATORS = {operator.name: operator for operator in (*_ARITHMETIC, logic.AND, logic.OR)}
OTHER_NAMES = {
    "log": "ln` or `log10",
    "arctan": "atan",
    "arcsin": "asin",
    "arccos": "acos",
    "average": "mean",
    "avg": "mean",
    "pow": "x^n",
    "sgn": "sign",
}
"""What to write instead of a function that other languages have."""
