"""Warnings: formulas that have a meaning, but more often than not another than their author's."""

import re
from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.elementary import ROUND
from calcdsl.eval.ir.statements import Function
from calcdsl.eval.ir.terms import Call, Literal
from calcdsl.eval.turning import lints as turning
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

_ZEROS_OF_SCALES = ("273", "273.15", "273.16", "273.2", "459.67", "460")
# This never grows: a sheet may have had a function of its own before calcdsl had one of that name.
_FIRST_RELEASED = re.compile(
    "sqrt|cbrt|root|abs|exp|ln|log10|a?(sin|cos|tan)|sec|atan2|round|ceil|floor|min|max|sum|mean|len|count|"
    "any|all|linspace|sort|reverse|filter|first|lookup|interp2?|table|extend|root_of"
)
_POUND_AS_FORCE = re.compile(r"lb[*·.-]?(?:ft|in)|(?:ft|in)[*·.-]lb|lb/(?:in|ft)(?:\^?2|²)")


def of_unit(unit: n.UnitText | None) -> Iterator[Problem]:
    if unit and unit.text == "mPa":
        hint = "write `MPa` for megapascals, or give the value in `Pa`"
        yield warning("millipascal", hint, unit.span, fixes=["MPa"])
    elif unit and _POUND_AS_FORCE.fullmatch(unit.text):
        yield warning("pound-mass", "the pound of force is `lbf`", unit.span)


def of_call(call: Call) -> Iterator[Problem]:
    if call.form in ("times", "over"):
        yield from turning.of_product(call)
    elif call.form == "plus" and call.type.number.temperature == "absolute":
        for part in call.args:
            if isinstance(part, Literal) and not part.unit.zero and part.digits in _ZEROS_OF_SCALES:
                hint = "drop it: `T -> K` gives the absolute temperature"
                yield warning("kelvins-by-hand", hint, part.span, offset=part.span.text)
    elif (
        call.calls(ROUND) and len(call.args) == 2 and re.fullmatch("[1-6]", (step := call.args[1].span).text)
    ):
        hint = f"for two decimals write `0.01`; write `{step.text}.0` if the step is meant"
        yield warning("rounding-step", hint, step, step=step.text)


def of_function(function: Function) -> Iterator[Problem]:
    if _FIRST_RELEASED.fullmatch(function.name):
        yield warning(
            "replaced-function", "choose another name", function.syntax.name.span, name=function.name
        )
