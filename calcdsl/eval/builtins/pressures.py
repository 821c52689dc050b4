"""The only ways between gauge pressures and others."""

from collections.abc import Callable

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.operands import GAUGES, factor
from calcdsl.eval.ir.terms import Call, quote, shaped
from calcdsl.eval.ir.types import Type, describe, display_unit, type_of_unit
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Value
from calcdsl.units.dimension import GAUGE, STRESS, Dimension
from calcdsl.units.registry import is_unit, parse_unit


def _rule(*wanted: Dimension) -> Callable[[Call], Type]:
    def rule(call: Call) -> Type:
        for arg, dimension in zip(call.args, wanted, strict=True):
            if factor(arg).dimension != dimension:
                kind = "a gauge pressure" if dimension == GAUGE else "an absolute pressure"
                raise Problem(
                    f"{quote(arg)} is {describe(arg.type)}, but {kind} is needed here", GAUGES, arg.span
                )
        text = display_unit(call.args[0].type).text
        other, usual = (text.removesuffix("g"), "bar") if wanted[0] == GAUGE else (f"{text}g", "barg")
        fits = is_unit(other) and parse_unit(other).dimension == parse_unit(usual).dimension
        return shaped(type_of_unit(parse_unit(other if fits else usual)), *call.args)

    return rule


def _refuse_below_vacuum(ev: Evaluator, term: Call, pressure: Value, ambient: Value) -> None:
    message, hint = f"a pressure in {quote(term)} is below vacuum", "an absolute pressure is never negative"
    ev.refuse((pressure < 0) | (ambient < 0), term, lambda _: Problem(message, hint))


@builtin(
    "overpressure(p)", "A gauge pressure as the difference that loads a wall.", _rule(GAUGE), by_element=True
)
def _overpressure(ev: Evaluator, term: Call) -> Value:
    return ev.operands(term)[0]


@builtin(
    "absolute(p, ambient)", "A gauge pressure as an absolute one.", _rule(GAUGE, STRESS), by_element=True
)
def _absolute(ev: Evaluator, term: Call) -> Value:
    above, ambient = ev.operands(term)
    pressure = ev.finite(zero_if_noise(above + ambient, above), term, (above, ambient))
    _refuse_below_vacuum(ev, term, pressure, ambient)
    return pressure


@builtin("gauge(p, ambient)", "An absolute pressure as a gauge one.", _rule(STRESS, STRESS), by_element=True)
def _gauge(ev: Evaluator, term: Call) -> Value:
    pressure, ambient = ev.operands(term)
    _refuse_below_vacuum(ev, term, pressure, ambient)
    return ev.finite(zero_if_noise(pressure - ambient, pressure), term, (pressure, ambient))
