"""Sums, products and powers."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.operands import alike, factor, finished, merged, need, plain, plain_beside_share
from calcdsl.eval.builtins.temperatures import DIFFERENCE_NAME, LEAST_AMBIENT, as_temperature
from calcdsl.eval.builtins.weights import is_on_a_scale, weighed
from calcdsl.eval.ir.terms import Call, Literal, Term, quote, shaped, written_name
from calcdsl.eval.ir.types import DEGREES, Number, Type
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import equal, zero_if_noise
from calcdsl.eval.values.shapes import Value
from calcdsl.units.dimension import TEMPERATURE, Ratio, whole_if_possible
from calcdsl.units.registry import parse_unit
from calcdsl.warning_codes import warning

_HIGHEST_POWER = 24


@builtin("pi", rule=lambda _: algebra.PI, form="constant", sign="π", by_element=True)
def PI(ev: Evaluator, term: Call) -> Value:
    return np.float64(math.pi)


@builtin("+", special=lambda checker, call: need(checker.term(call.args[0]), "number"), form="unseen")
def KEEP_SIGN(ev: Evaluator, term: Call) -> Value:
    return ev.value(term.args[0])


def _negated_type(call: Call) -> Type:
    constant = factor(call.args[0]).constant
    return call.args[0].type.but(constant=None if constant is None else -constant)


@builtin("-", rule=_negated_type, form="negation", by_element=True)
def NEGATE(ev: Evaluator, term: Call) -> Value:
    operands = ev.operands(term)
    return ev.finite(0.0 - operands[0], term, operands)


def _constant(operator: str, one: Fraction | None, other: Fraction | None) -> Fraction | None:
    if one is None or other is None or (operator == "/" and not other):
        return None
    if operator in "+-":
        value = one + other if operator == "+" else one - other
    else:
        value = one * other if operator == "*" else one / other
    return value if max(abs(value.numerator), value.denominator) < 10**12 else None


def _sum_type(call: Call) -> Type:
    (first, second), operator = call.args, call.builtin.name
    one, other = (arg.type.number if is_on_a_scale(arg) else finished(arg) for arg in call.args)
    alike("add" if operator == "+" else "subtract", first, second)
    type_ = merged(one, other)
    if (constant := _constant(operator, one.constant, other.constant)) is not None:
        type_ = type_._replace(constant=constant)
    if type_.is_angle and {"sin", "cos", "tan", "tg", "cot", "cotg"} & {
        arg.builtin.name for arg in call.args if isinstance(arg, Call)
    }:
        type_ = algebra.as_arc(type_)
    if type_.unit and plain_beside_share(first, second) >= 10:
        type_ = type_._replace(unit=None)  # not 10 010 %
    kinds = {one.temperature, other.temperature}
    from_temperature = other.temperature == "kelvin" and one.temperature in ("absolute", "kelvin")
    if "weighted" in kinds:
        type_ = weighed(call, type_)
    elif operator == "-" and (other.temperature == "absolute" or from_temperature):
        if other.temperature == "absolute":
            call.take((as_temperature(first, other), second))
        type_ = type_._replace(temperature="difference", unit=parse_unit("K"))
    elif "absolute" in kinds and kinds <= {"absolute", "kelvin"}:
        type_ = weighed(call, type_)
    elif "absolute" in kinds:
        type_ = type_._replace(
            temperature="absolute", unit=one.unit if one.temperature == "absolute" else other.unit
        )
    return shaped(type_, first, second)


def _sum(ev: Evaluator, term: Call) -> Value:
    a, b = ev.operands(term)
    is_difference = term.form == "minus"
    result = ev.finite(zero_if_noise(a - b if is_difference else a + b, a), term, (a, b))
    if term.type.number.temperature == "absolute":
        hint = "to subtract one temperature from another, type both in °C"
        ev.refuse(result < 0, term, lambda _: Problem(f"{quote(term)} is below absolute zero", hint))
        is_open = is_difference and not term.args[1].type.number.temperature
        if (
            is_open
            and np.any(b >= LEAST_AMBIENT)
            and not DIFFERENCE_NAME.fullmatch(written_name(term.args[1]))
        ):
            way_out = f"{hint}; a difference can be typed in Δ°C"
            ev.warn(warning("subtracted-kelvins", way_out, term.span, value=quote(term.args[1])))
    return result


ADD = builtin("+", rule=_sum_type, form="plus", by_element=True)(_sum)
SUBTRACT = builtin("-", rule=_sum_type, form="minus", by_element=True)(_sum)


def _product_type(call: Call) -> Type:
    first, second = call.args
    if not (first.type.number.temperature or second.type.number.temperature):
        return shaped(_product(call.builtin.name, factor(first), factor(second)), first, second)
    held = (
        first if is_on_a_scale(first) else second if is_on_a_scale(second) and call.form == "times" else None
    )
    one, other = (arg.type.number if arg is held else factor(arg) for arg in call.args)
    type_ = _product(call.builtin.name, one, other)
    return shaped(weighed(call, type_) if held else type_, first, second)


@lru_cache(maxsize=4096)
def _product(operator: str, one: Number, other: Number) -> Number:
    sign = 1 if operator == "*" else -1
    if one.zero or (other.zero and sign > 0):
        return Number(zero=True, bare=True)
    dimension = one.dimension.times(other.dimension, sign)
    scaled, scale = (other, one) if sign > 0 and algebra.is_ratio(one) else (one, other)
    keeps_unit, blocks = algebra.keeps_unit(scaled, scale), one.blocks | other.blocks
    # Inside a product, a degree can only have been a step.
    is_step = dimension == TEMPERATURE and (
        scaled.temperature == "difference" if keeps_unit else not DEGREES.isdisjoint(blocks)
    )
    return Number(
        dimension=dimension,
        unit=scaled.unit if keeps_unit else None,
        blocks=blocks,
        temperature="difference" if is_step else "",
        bare=one.bare and other.bare,
        constant=_constant(operator, one.constant, other.constant),
        turning=algebra.product(one, other, sign, dimension),
    )


@builtin("*", rule=_product_type, form="times", by_element=True)
def MULTIPLY(ev: Evaluator, term: Call) -> Value:
    a, b = ev.operands(term)
    return ev.finite(a * b, term, (a, b))


@builtin("/", rule=_product_type, form="over", by_element=True)
def DIVIDE(ev: Evaluator, term: Call) -> Value:
    a, b = ev.operands(term)
    return ev.finite(a / b, term, (a, b), lambda x, words: "" if x[1] else f"division by zero: {words[1]}")


def raised(base: Term, power: Ratio) -> Number:
    type_ = factor(base)
    if type_.zero:
        return type_._replace(zero=power > 0, constant=None)
    dimension = type_.dimension.to_the(power)
    if any(
        not -_HIGHEST_POWER <= part <= _HIGHEST_POWER or part.denominator > 9999
        for part in dimension.exponents
    ):
        hint = "make the base a plain number by dividing it by its unit, as in `(H/(1 m))^0.12345`"
        raise Problem(f"this power of {quote(base)} has a unit that cannot be written", hint, base.span)
    turning = algebra.power(type_, power, dimension)
    return Number(dimension, blocks=type_.blocks, bare=type_.bare, turning=turning)


def _fixed_exponent(call: Call) -> Fraction | None:
    """The exponent that the result's dimension rests on."""
    base, exponent = call.args
    rests_on_it = isinstance(exponent, Literal) or not algebra.is_ratio(base.type.number)
    return exponent.type.number.constant if rests_on_it else None


def keep_exponent(ev: Evaluator, term: Call, value: Value, fixed: Fraction | None) -> None:
    if fixed is not None and not isinstance(term.args[1], Literal):
        message = f"the unit of this result was worked out for {quote(term.args[1])} = {float(fixed):g}"
        hint = "change the exponent in the sheet itself, or divide the base by its unit"
        ev.refuse(~equal(value, float(fixed)), term, lambda _: Problem(message, hint))


def _power_type(call: Call) -> Type:
    base, exponent = call.args
    factor(base)
    if isinstance(exponent, Literal) and exponent.unit.parts:
        hint = "a unit belongs to the number just before it: write `1e3 mm`, or `10^3*(1 mm)`"
        raise Problem("an exponent cannot have a unit", hint, exponent.span)
    is_bare = plain(exponent, "an exponent").bare
    if (power := _fixed_exponent(call)) is not None:
        return base.type.holding(raised(base, whole_if_possible(power)))
    return shaped(
        Number(bare=plain(base, "the base of a computed exponent").bare and is_bare), base, exponent
    )


def _no_power(operands: list[float], words: list[str]) -> str | Problem:
    if operands[0] < 0 and operands[1] % 1:
        return Problem(f"a fractional power of a negative value: {words[0]}", "`cbrt` takes negative values")
    return "" if operands[0] else f"a negative power of zero: {words[0]}"


@builtin("^", rule=_power_type, form="power", by_element=True)
def POWER(ev: Evaluator, term: Call) -> Value:
    base, exponent = ev.operands(term)
    fixed = _fixed_exponent(term)
    keep_exponent(ev, term, exponent, fixed)
    is_square = fixed is not None and not exponent.ndim and exponent == 2
    return ev.finite(
        base * base if is_square else np.power(base, exponent), term, (base, exponent), _no_power
    )
