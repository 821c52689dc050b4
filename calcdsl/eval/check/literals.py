"""Typed numbers, and the rule that units and names never mix."""

from collections.abc import Container
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.catalogue import CONSTANTS
from calcdsl.eval.ir.terms import Literal, Term
from calcdsl.eval.ir.types import NUMBER, TEXT, TRUTH, Number, type_of_unit
from calcdsl.eval.turning import algebra
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.units.registry import is_unit, parse_unit, symbols
from calcdsl.units.unit import ONE, Unit

_PART = regex(r"[^\W\d⁰¹²³⁴-⁹](?:[^\W⁰¹²³⁴-⁹]|'|,(?=\w))*")
_NUMBER_BEFORE = regex(r"(?<![\w.,^])(?<!\d )(\d+(?:[.,]\d+)?) *\Z")
_MOST_DIGITS = 400


def unit_of(node: n.UnitText) -> Unit:
    try:
        return parse_unit(node.text)
    except Problem as problem:
        problem.span = node.span
        if node.span.text != node.text:
            problem.fixes = tuple(f"[{fix}]" for fix in problem.fixes)
        raise


def refuse_names_in_unit(unit: n.UnitText, names: Container[str], alone: bool) -> None:
    """`alone` says that the literal is a whole input or a whole side of a comparison."""
    if not unit.bare:
        return
    text = unit.text
    for part in _PART.finditer(text):
        word, first = part[0], part.start() == 0
        if (
            (word not in names and word not in CONSTANTS)
            or text[: part.start()].endswith("°")
            or text[part.end() :].startswith("°")
        ):
            continue
        if first and alone and (is_unit(word) or text in ("r/min", "ot./min")):
            continue
        cut = len(text[: part.start()].rstrip("(")) - 1
        as_name = f"* {text}" if first else f"{text[:cut]} {text[cut]} {text[cut + 1 :]}"
        if is_unit(text):
            raise Problem(
                f"`{word}` is both a unit and a name in this sheet",
                f"write `[{text}]` for the unit, or `{as_name}` for the name",
                unit.span,
                fixes=[f"[{text}]", as_name],
            )
        cause = "there is no implied multiplication" if first else "a unit goes on until the next space"
        number = _NUMBER_BEFORE.search(unit.span.source.text, max(unit.span.start - 40, 0), unit.span.start)
        way_out = f"{number[1]}*{text}" if first and number else as_name
        raise Problem(
            f"`{word}` is a name, not a unit", f"{cause}: write `{way_out}`", unit.span, fixes=[as_name]
        )


def name_as_unit_hint(name: str) -> str:
    if name == "e":
        return "the power of e is `exp(x)`"
    if name == "g":
        return "gravity is not built in: define `g = 9.81 m/s^2`"
    if name in symbols():
        return f"a unit follows a number: write `(1 {name})`, or `5 [1/{name}]` for a value per {name}"
    return ""


def written_literal(node: n.Number | n.Text | n.Truth, unit: Unit = ONE) -> Literal:
    if isinstance(node, n.Text):
        return Literal(TEXT, node.span, np.str_(node.value))
    if isinstance(node, n.Truth):
        return Literal(TRUTH, node.span, np.bool_(node.value))
    number = Literal(NUMBER, node.span, None, node.digits, unit)
    number.typed_unit = node.unit
    return number


def checked_number(digits: str, unit: Unit, span: Span) -> Literal:
    try:
        type_, value = _number(digits, unit)
    except Problem as problem:
        problem.span = span
        raise
    return Literal(type_, span, value, digits, unit)


@lru_cache(maxsize=4096)
def _number(digits: str, unit: Unit) -> tuple[Number, np.float64]:
    rough = float(digits)
    mantissa, _, exponent = digits.partition("e")
    is_zero = not mantissa.strip("-0.")
    if len(digits) > _MOST_DIGITS or len(exponent) > 4 or not (is_zero or 1e-150 < abs(rough) < 1e150):
        raise Problem("this number is out of range", "numbers lie between 1e-150 and 1e150")
    type_ = type_of_unit(unit)
    value = rough if unit is ONE else unit.exact_si(digits)
    if unit.zero and value < 0:
        raise Problem("this temperature is below absolute zero", "a difference is written in K")
    if unit is ONE:
        type_ = type_._replace(
            zero=is_zero, constant=Fraction(digits), turning=algebra.of_plain_number(rough)
        )
    return type_, np.float64(value)


def as_step(term: Term) -> Term:
    """After `±`, `5 °C` can only be a difference."""
    if not isinstance(term, Literal) or not term.unit.zero:
        return term
    return checked_number(term.digits, replace(term.unit, zero=Fraction(0)), term.span)


def last_digit(digits: str) -> float:
    """The worth of a typed number's last digit."""
    mantissa, _, exponent = digits.partition("e")
    return float(f"1e{int(exponent or 0) - len(mantissa.partition('.')[2])}")
