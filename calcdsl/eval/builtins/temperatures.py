"""Kelvins that are taken as a temperature, though they could be a difference."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.ir.statements import origin
from calcdsl.eval.ir.terms import Call, Literal, Reference, Term, quote
from calcdsl.eval.ir.types import Number, brief, display_unit
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value
from calcdsl.patterns import regex
from calcdsl.warning_codes import warning

DIFFERENCE_NAME = regex(r"(d|Δ|[dD]elta)_?([Ttθϑ]|theta)(_.*|\d*)")
LEAST_AMBIENT = 250.0
_COLDEST_USUAL = 173.0


def _subtracted(ev: Evaluator, term: Term) -> Value:
    """The last value taken away in making `term`, where that is at hand; else 0."""
    term = origin(term)
    last = term.args[1] if term.form == "minus" else None
    if isinstance(last, Reference):
        return ev.values.get(last.target, 0)
    return last.value if isinstance(last, Literal) else 0


@builtin("kelvins", form="unseen")
def KELVINS(ev: Evaluator, term: Call) -> Value:
    (inner,) = term.args
    value = ev.value(inner)
    if inner.type.number.temperature:
        return value
    if np.any(_subtracted(ev, inner) >= LEAST_AMBIENT):
        ev.warn(warning("difference-as-temperature", "keep to K on both sides", term.span, value=quote(term)))
    cold = np.extract(value < _COLDEST_USUAL, value)
    if cold.size and (ev.active is None or np.any(ev.active)):
        hint = "if it is a difference of temperatures, keep to K on both sides"
        kelvins, temperature = brief(cold[0], inner.type), brief(cold[0], term.type)
        ev.warn(
            warning(
                "cold-kelvins", hint, term.span, value=quote(term), kelvins=kelvins, temperature=temperature
            )
        )
    return value


def as_temperature(term: Term, beside: Number) -> Term:
    if term.type.number.temperature == "difference":
        raise Problem(
            f"{quote(term)} is a difference of temperatures, "
            f"and {display_unit(beside).text} measures temperatures",
            "a difference is written in K or Δ°F: `30 K`",
            term.span,
        )
    if term.type.number.temperature == "absolute":
        return term
    type_ = term.type.but(temperature="absolute", unit=beside.unit)
    return Call(KELVINS, (term,), type_, term.span)


def without_scale(term: Term) -> Term:
    return term.args[0] if term.calls(KELVINS) else term
