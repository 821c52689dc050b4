"""Integrals, extrema and derivatives of a formula over its bound variable."""

from typing import TYPE_CHECKING

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import DIVIDE, MULTIPLY
from calcdsl.eval.builtins.declare import Checker, builtin, checked_call
from calcdsl.eval.builtins.operands import common, finished, need
from calcdsl.eval.ir.terms import Builtin, Call, Known, Term, formula_of
from calcdsl.eval.ir.types import Number, type_of_unit
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value
from calcdsl.units.registry import parse_unit

if TYPE_CHECKING:
    from calcdsl.eval.builtins.numerics.curve import Curve


def _one_number(term: Term) -> Term:
    try:
        return need(term, "number", single=True)
    except Problem as problem:
        if term.type.is_list and term.type.kind == "number":
            problem.hint = f"for a result for each element, write `[… for v in list]`; or {problem.hint}"
        raise


def _over_variable(checker: Checker, call: Call) -> tuple[Call, Term]:
    """The checked call, with the type of its variable; and its formula."""
    limits, element = common("span", [_one_number(checker.term(end)) for end in call.args[1:]])
    type_ = algebra.as_variable(element.number)._replace(zero=False)
    function = checker.function(call.args[0], (type_,), call.span)
    body = _one_number(formula_of(function).body)
    finished(body)
    return call.with_args((function, *limits), type_), body


def _step_of(term: Term) -> Term:
    """Stands for a small change of `term`."""
    type_ = term.type.number._replace(constant=None, bare=False)
    if type_.temperature in ("absolute", "kelvin"):
        in_fahrenheit = type_.unit and "F" in type_.unit.text
        type_ = type_of_unit(parse_unit("Δ°F" if in_fahrenheit else "K"))._replace(temperature="difference")
    return Known(type_, term.span, None)


def _check_integral(checker: Checker, written: Call) -> Term:
    call, body = _over_variable(checker, written)
    step, number = _step_of(call), body.type.number
    if step.type.number.is_angle and not algebra.has_angle(number):
        # The integral of a sine is no angle, nor is the work of a torque.
        step = step.with_type(Number())
    return call.with_type(checked_call(MULTIPLY, (body, step), call.span).type)


def _check_derivative(checker: Checker, written: Call) -> Term:
    call, body = _over_variable(checker, written)
    return call.with_type(checked_call(DIVIDE, (_step_of(body), _step_of(call)), call.span).type)


def _check_extremum(checker: Checker, written: Call) -> Term:
    call, body = _over_variable(checker, written)
    return call.with_type(body.type.but(constant=None))


def _curve(ev: Evaluator, term: Call) -> "Curve":
    from calcdsl.eval.builtins.numerics.curve import Curve

    return Curve(ev, term)


@builtin(
    "integral(y for x from a to b)",
    "The definite integral of a formula.",
    special=_check_integral,
    form="calculus",
    sign="∫",
)
def INTEGRAL(ev: Evaluator, term: Call) -> Value:
    from calcdsl.eval.builtins.numerics.quadrature import integral

    return integral(_curve(ev, term))


@builtin(
    "derivative(y for x at a)",
    "The slope of a formula at a point.",
    special=_check_derivative,
    form="calculus",
)
def DERIVATIVE(ev: Evaluator, term: Call) -> Value:
    from calcdsl.eval.builtins.numerics.slopes import derivative

    return derivative(_curve(ev, term))


def _extremum(name: str, summary: str) -> Builtin:
    wants_place = name.startswith("arg")
    check = (lambda checker, call: _over_variable(checker, call)[0]) if wants_place else _check_extremum

    @builtin(f"{name}(y for x from a to b)", summary, special=check, form="calculus")
    def compute(ev: Evaluator, term: Call) -> Value:
        from calcdsl.eval.builtins.numerics.extrema import extremum

        return extremum(_curve(ev, term), 1 if name.endswith("max") else -1, wants_place)

    return compute


EXTREMA = (
    _extremum("max", "The largest value of a formula over a range."),
    _extremum("min", "The smallest value of a formula over a range."),
    _extremum("argmax", "Where in a range a formula is largest."),
    _extremum("argmin", "Where in a range a formula is smallest."),
)
