"""Means of temperatures.

A sum of multiples of temperatures means the same on every scale if its weights add up to 1, and is then a
temperature; or to 0, and is then a difference. Until that is so, its type is `weighted`, and only sums and
products take it.
"""

import random
from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import Call, Literal, Term, Variable, quote
from calcdsl.eval.ir.types import Number, display_unit
from calcdsl.units.dimension import TEMPERATURE
from calcdsl.units.registry import parse_unit

_OPERATIONS: dict[str | None, np.ufunc] = {
    "plus": np.add,
    "minus": np.subtract,
    "times": np.multiply,
    "over": np.divide,
}
_ELEMENTS = 3
_NAMES_DEEP = 2
_HEAVIEST = 300


def is_on_a_scale(term: Term) -> bool:
    return term.type.number.temperature in ("absolute", "weighted")


def _name(term: Term) -> str:
    return term.builtin.name if isinstance(term, Call) else ""


def _arbitrary(term: Term, what: str, count: int) -> Any:
    """The same numbers for the same text."""
    chance = random.Random(f"{what} {term.span.source.name} {term.span.text}")
    return np.array([chance.uniform(1, 2) for _ in range(count)])


def _length(items: Term) -> Any:
    return _arbitrary(items, "length", 1)


def _total(samples: Any) -> Any:
    """Each sample stands for a number of elements that no typed divisor can match."""
    return np.sum(samples) * np.euler_gamma


def _sample(term: Term, depth: int = _NAMES_DEEP) -> Any:
    """Its value for arbitrary inputs: weights that add up for those do so for any."""
    if isinstance(term, Literal):
        return term.value
    if term.form in _OPERATIONS:
        return _OPERATIONS[term.form](*(_sample(arg, depth) for arg in term.args))
    if _name(term) in ("sum", "len"):
        return _total(_sample(term.args[0], depth)) if _name(term) == "sum" else _length(term.args[0])
    source = quantity_in(term)
    if source and source.role == "formula" and depth and source.term.weight < 20:
        return _sample(source.term, depth - 1)
    return _arbitrary(term, "value", _ELEMENTS if term.type.is_list else 1)


def _weight(term: Term) -> Any:
    """How far it moves when all temperatures move by 1."""
    kind = term.type.number.temperature
    if kind != "weighted":
        return np.full(_ELEMENTS if term.type.is_list else 1, float(kind in ("absolute", "kelvin")))
    if term.form in ("plus", "minus"):
        return _OPERATIONS[term.form](*map(_weight, term.args))
    if term.form in _OPERATIONS:
        return _OPERATIONS[term.form](
            *(_weight(arg) if is_on_a_scale(arg) else _sample(arg) for arg in term.args)
        )
    if _name(term) != "sum":
        return np.nan
    (items,) = term.args
    return _length(items) if items.type.number.temperature == "absolute" else _total(_weight(items))


def weighed(call: Call, type_: Number) -> Number:
    """The type of a sum or a product of temperatures, which would be `type_` for other values."""
    call.type = type_ = type_._replace(temperature="weighted")
    if call.weight > _HEAVIEST:
        return type_
    with np.errstate(all="ignore"):
        weight = _weight(call)
        parts = sum(abs(_weight(arg)) for arg in call.args)
        is_difference = call.form in ("plus", "minus") and np.all(abs(weight) <= 1e-12 * parts)
    if type_.dimension != TEMPERATURE:
        return type_._replace(temperature="") if is_difference else type_
    if is_difference:
        return type_._replace(temperature="difference", unit=parse_unit("K"))
    if not np.all(abs(weight - 1) < 1e-12):
        return type_
    first = next(term for term in call.walk() if term.type.number.temperature == "absolute")
    return type_._replace(temperature="absolute", unit=first.type.number.unit)


def unbalanced(term: Term) -> Problem:
    """For a temperature as a factor, or a `weighted` value anywhere but in a sum or a product."""
    while inner := [arg for arg in term.args if arg.type.number.temperature == "weighted"]:
        term = inner[0]
    mean = "a mean is `(T_1 + T_2)/2` or `mean(list)`, or has weights that are divided by their sum"
    if term.type.number.temperature == "weighted":
        if term.form in ("plus", "minus") or _name(term) == "sum":
            subject = "temperatures" if _name(term) == "sum" else "two temperatures"
            return Problem(
                f"{subject} cannot be added", f"a step is written in K: `T + 25 K`; {mean}", term.span
            )
        term = next(filter(is_on_a_scale, term.args), term)
    way = "write `T_abs = T -> K`, which adds the 273.15 K"
    if isinstance(term, Variable):  # it can have no line of its own
        way = "give its range in K, or use a function `T_abs(T) = T -> K`, which adds the 273.15 K"
    return Problem(
        f"{quote(term)} is a temperature in {display_unit(term.type).text}, which cannot be multiplied",
        f"a difference is typed in K or Δ°F, or taken as in `T - 20 °C`; {mean}; only where the absolute "
        f"temperature is meant, as for a gas, {way}",
        term.span,
    )
