"""Warnings of products whose dimensions are right by accident."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import Call, Literal, Term, quote
from calcdsl.eval.turning.lints import factors_of
from calcdsl.patterns import regex
from calcdsl.units.dimension import GAUGE, LENGTH, TEMPERATURE, Dimension
from calcdsl.warning_codes import warning

_RAISED_LENGTH = regex(r"(.*\d ?(?:[mc]?m|in|ft))(\^[234]|[²³⁴])")
_LINE_LOAD = Dimension(mass=1, time=-2)
_OF_A_GAS = (TEMPERATURE, LENGTH.to_the(3))


def raised_unit(number: Literal, beside: Term) -> Iterator[Problem]:
    """In `q*6 m^2/8` and `pi*20 mm^2/4`, the number was meant to be raised too."""
    found = _RAISED_LENGTH.fullmatch(number.span.text)
    if found and any(part.form == "constant" or _has(part, _LINE_LOAD) for part in beside.walk()):
        fix = f"({found[1]}){found[2]}"
        hint = f"write `{fix}` to raise the whole length; if it is meant as it is, give it a name"
        yield warning("only-unit-raised", hint, number.span, fixes=[fix], value=quote(number))


def gauge_in_gas_law(call: Call) -> Iterator[Problem]:
    """A gauge pressure scaled by temperatures or volumes, or a ratio of two under a power."""
    if call.form == "power":
        is_law = call.args[0].form == "over" and all(_has(arg, GAUGE) for arg in call.args[0].args)
        is_law = is_law and call.args[1].type.number.constant not in (0.5, 2)  # of a nozzle or a valve
    else:
        parts = factors_of(call)
        is_law = call.type.number.dimension == GAUGE and any(_has(part, *_OF_A_GAS) for part in parts)
    if is_law:
        hint = "a gas law needs `absolute(p, ambient)`"
        yield warning("gauge-in-gas-law", hint, call.span, value=quote(call))


def _has(term: Term, *dimensions: Dimension) -> bool:
    return term.type.number.dimension in dimensions
