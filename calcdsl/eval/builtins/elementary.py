"""Functions that work element by element: roots, logarithms, angles and rounding."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import ADD, POWER, keep_exponent, raised
from calcdsl.eval.builtins.declare import DECLARED, MANY, builtin, checked_call
from calcdsl.eval.builtins.operands import common, factor, finished, plain
from calcdsl.eval.ir.terms import Call, Form, Literal, Takes, Term, quote, shaped
from calcdsl.eval.ir.types import NUMBER, Type, describe, display_unit
from calcdsl.eval.turning import algebra, refusals
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import equal, zero_if_noise
from calcdsl.eval.values.shapes import Value, single
from calcdsl.units.dimension import PLAIN


def _of_ratio(call: Call) -> Type:
    plain(call.args[0], f"the argument of `{call.builtin.name}`")
    return shaped(NUMBER, *call.args)


def _of_angle(call: Call) -> Type:
    (angle,), name = call.args, call.builtin.name
    if finished(angle).dimension != PLAIN:
        message = f"`{name}` takes an angle, but {quote(angle)} is {describe(angle.type)}"
        raise Problem(message, "an angle is typed as `30°` or `0.5 rad`", angle.span)
    refusals.refuse_non_angle(angle, name)
    return shaped(NUMBER, angle)


def _to_angle(call: Call) -> Type:
    (ratio,), name = call.args, call.builtin.name
    if plain(ratio, f"the argument of `{name}`").is_angle:
        direct = name.removeprefix("arc").removeprefix("a")
        hint = f"`{name}` takes a ratio and gives an angle; did you mean `{direct}`?"
        raise Problem(f"{quote(ratio)} is an angle already", hint, ratio.span)
    return shaped(algebra.ANGLE, ratio)


def _of_point(call: Call) -> Type:
    common("take the angle of", [arg for arg in call.args if factor(arg)])
    return shaped(algebra.ANGLE, *call.args)


def _root_of_degree(degree: int) -> Callable[[Call], Type]:
    return lambda call: shaped(raised(call.args[0], Fraction(1, degree)), *call.args)


def _magnitude(call: Call) -> Type:
    return shaped(factor(call.args[0])._replace(constant=None), *call.args)


def _of_sign(call: Call) -> Type:
    factor(call.args[0])
    return shaped(NUMBER, *call.args)


def _of_alike(call: Call) -> Type:
    for arg in call.args:
        factor(arg)
    type_ = common(f"take `{call.builtin.name}` of", call.args)[1]
    return shaped(type_, *call.args)


def elementary(
    usage: str,
    summary: str,
    code: Callable[..., Value],
    rule: Callable[[Call], Type] = _of_ratio,
    fault: str = "",
    form: Form = "word",
    sign: str = "",
) -> None:
    """By default, from a plain number to a plain number. `fault` says where it has no value."""

    def cause(_: list[float], words: list[str]) -> str:
        return fault.format(name=f"`{usage.partition('(')[0]}`", x=words[0])

    def compute(ev: Evaluator, term: Call) -> Value:
        operands = ev.operands(term)
        return ev.finite(code(*operands), term, operands, cause)

    takes: Takes = "ratio" if rule is _of_ratio else "angle" if rule is _of_angle else ""
    builtin(usage, summary, rule, form=form, sign=sign, by_element=True, takes=takes)(compute)


def _sin(x: Value) -> Value:
    return zero_if_noise(np.sin(x), x)


def _cos(x: Value) -> Value:
    return zero_if_noise(np.cos(x), x)


def _tan(x: Value) -> Value:
    return _sin(x) / _cos(x)


def _cot(x: Value) -> Value:
    return _cos(x) / _sin(x)


def _at_one(x: Value) -> Value:
    """Rounding may carry a ratio just past the end of a domain, or just short of a pole."""
    return np.where(equal(abs(x), 1.0), np.sign(x), x)


def _remainder(x: Value, step: Value) -> Value:
    """In floats, 0.3 falls just short of three times 0.1."""
    return single(np.where(equal(x, np.round(x / step) * step), 0.0 * step + 0.0, np.mod(x, step)))


def _up_to_one(inverse: np.ufunc) -> Callable[[Value], Value]:
    """Rounding may carry a sine just past 1."""
    return lambda x: inverse(np.where(equal(abs(x), 1.0), np.clip(x, -1.0, 1.0), x))


def _direction(y: Value, x: Value) -> Value:
    # Adding zero turns -0.0 into 0.0, which would otherwise give -180°.
    return single(np.where((x == 0) & (y == 0), np.nan, np.arctan2(y + 0.0, x)))


_NEGATIVE = "a root of a negative value: {x}"
_POSITIVE = "{name} needs a positive value, but {x}"
_RANGE = "{name} needs a value from -1 to 1, but {x}"
_POLE = "{name} of a right angle is infinite: {x}"
_STRAIGHT = "{name} of a zero or a straight angle is infinite: {x}"
_FROM_ONE = "{name} needs a value of 1 or more, but {x}"
_INSIDE = "{name} needs a value between -1 and 1, and neither of them, but {x}"
_ORIGIN = "{name} of two zeros has no direction"
_A_STEP = "it is no number of decimals: write `round(x, 1)` for whole numbers, or `ceil(d, 0.5 mm)`"
_AN_ANGLE = "of an angle, such as 30° or 0.5 rad."

elementary("abs(x)", "Magnitude.", np.abs, _magnitude, form="fence", sign="||")
elementary("sqrt(x)", "Square root.", np.sqrt, _root_of_degree(2), _NEGATIVE, "radical")
elementary("cbrt(x)", "Cube root.", np.cbrt, _root_of_degree(3), form="radical", sign="3")
elementary("exp(x)", "The power of e.", np.exp)
elementary("ln(x)", "Natural logarithm.", np.log, fault=_POSITIVE)
elementary("log10(x)", "Decimal logarithm.", np.log10, fault=_POSITIVE, sign="log_10")
elementary("sin(angle)", f"Sine {_AN_ANGLE}", _sin, _of_angle)
elementary("cos(angle)", f"Cosine {_AN_ANGLE}", _cos, _of_angle)
elementary("tan(angle)", f"Tangent {_AN_ANGLE}", _tan, _of_angle, _POLE)
elementary("sec(angle)", "Secant of an angle: 1/cos.", lambda x: 1 / _cos(x), _of_angle, _POLE)
elementary("asin(x)", "The angle whose sine is x.", _up_to_one(np.arcsin), _to_angle, _RANGE, sign="arcsin")
elementary("acos(x)", "The angle whose cosine is x.", _up_to_one(np.arccos), _to_angle, _RANGE, sign="arccos")
elementary("atan(x)", "The angle whose tangent is x.", np.arctan, _to_angle, sign="arctan")
elementary("atan2(y, x)", "The angle of the point (x, y), in any quadrant.", _direction, _of_point, _ORIGIN)
elementary("cot(angle)", f"Cotangent {_AN_ANGLE}", _cot, _of_angle, _STRAIGHT)
elementary("tg(angle)", "The Czech name of `tan`.", _tan, _of_angle, _POLE)
elementary("cotg(angle)", "The Czech name of `cot`.", _cot, _of_angle, _STRAIGHT)
elementary("arctg(x)", "The Czech name of `atan`.", np.arctan, _to_angle)
elementary("sinh(x)", "Hyperbolic sine.", np.sinh)
elementary("cosh(x)", "Hyperbolic cosine.", np.cosh)
elementary("tanh(x)", "Hyperbolic tangent.", np.tanh)
elementary("asinh(x)", "Inverse of `sinh`.", np.arcsinh, sign="arsinh")
elementary("acosh(x)", "Inverse of `cosh`.", lambda x: np.arccosh(_at_one(x)), fault=_FROM_ONE, sign="arcosh")
elementary("atanh(x)", "Inverse of `tanh`.", lambda x: np.arctanh(_at_one(x)), fault=_INSIDE, sign="artanh")
elementary("sign(x)", "The sign of a value: -1, 0 or 1.", np.sign, _of_sign, sign="sgn")


@builtin("mod(x, step)", "What is left over whole steps; it has the step's sign.", _of_alike, by_element=True)
def _mod(ev: Evaluator, term: Call) -> Value:
    value, step = ev.operands(term)
    ev.refuse(step == 0, term, lambda _: Problem("the step of `mod` is zero", "as in `mod(phi, 360°)`"))
    return ev.finite(_remainder(value, step), term, (value, step))


@builtin("hypot(a, b)", "The root of the sum of squares.", _of_alike, counts=(2, MANY), by_element=True)
def HYPOT(ev: Evaluator, term: Call) -> Value:
    operands = ev.operands(term)
    return ev.finite(reduce(np.hypot, operands), term, operands)


def as_root(hypot: Term) -> Term:
    """How it is printed."""
    nowhere = hypot.span.part(0, 0)
    two = Literal(NUMBER, nowhere, np.float64(2), "2")
    squares = [Call(POWER, (arg, two), NUMBER, nowhere) for arg in hypot.args]
    total = reduce(lambda one, other: Call(ADD, (one, other), NUMBER, nowhere), squares)
    return Call(DECLARED["sqrt"], (total,), NUMBER, nowhere)


def _root_type(call: Call) -> Type:
    value, degree = call.args
    if fixed := plain(degree, "a root's degree").constant:
        return shaped(raised(value, 1 / fixed), value)
    plain(value, "the value under a root of computed degree")
    return shaped(NUMBER, value, degree)


@builtin("root(x, n)", "The n-th root.", _root_type, form="radical", by_element=True)
def _root(ev: Evaluator, term: Call) -> Value:
    value, degree = ev.operands(term)
    keep_exponent(ev, term, degree, term.args[1].type.number.constant or None)
    ev.refuse(degree == 0, term, lambda _: Problem("a root cannot have the degree 0", "check the degree"))
    sign = np.where(value >= 0, 1.0, np.where(degree % 2 == 1, -1.0, np.nan))
    result = sign * np.power(abs(value), 1 / degree)
    return ev.finite(
        result, term, (value, degree), lambda x, words: _NEGATIVE.format(x=words[0]) if x[0] < 0 else ""
    )


def _rounded_type(call: Call) -> Type:
    (value, *step), name = call.args, call.builtin.name
    type_ = finished(value)._replace(constant=None)
    unit = display_unit(type_)
    if step:
        if factor(step[0]).bare and type_.dimension != PLAIN and not step[0].type.number.zero:
            hint = f"for two decimals write `0.01 {unit.text}`"
            raise Problem(
                f"`{name}` takes a step with its unit, not a number of decimals", hint, step[0].span
            )
        checked_call(ADD, call.args, call.span)
    elif unit.parts or algebra.has_angle(type_):
        hint = f"write `{name}({value.span.text}, {unit.one if unit.parts else '1 rad'})`"
        raise Problem(f"`{name}` needs a step for {describe(type_)}", hint, call.span)
    return shaped(type_, *call.args)


def _round_by(whole: Callable[[Value], Value], ev: Evaluator, term: Call) -> Value:
    value, step = (*ev.operands(term), np.float64(1))[:2]
    ev.refuse(step <= 0, term, lambda _: Problem("the step must be positive", _A_STEP))
    zero = float(display_unit(term.args[0].type).zero)
    steps = (value - zero) / step
    halves = np.round(steps * 2) / 2
    steps = np.where(equal(value, halves * step + zero), halves, steps)
    return ev.finite(whole(steps) * step + zero, term, (value, step))


_rounding = partial(builtin, rule=_rounded_type, counts=(1, 2), form="fence", by_element=True)
_rounding("ceil(x, step)", "Rounds up to a multiple of the step.", sign="⌈⌉")(partial(_round_by, np.ceil))
_rounding("floor(x, step)", "Rounds down to a multiple of the step.", sign="⌊⌋")(partial(_round_by, np.floor))


@_rounding("round(x, step)", "The nearest multiple of the step; a half rounds away from zero.", form="word")
def ROUND(ev: Evaluator, term: Call) -> Value:
    return _round_by(lambda steps: np.sign(steps) * np.floor(abs(steps) + 0.5), ev, term)
