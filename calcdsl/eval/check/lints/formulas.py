"""Warnings: formulas that have a meaning, but more often than not another than their author's."""

import re
from collections.abc import Iterator
from itertools import pairwise

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.elementary import ROUND
from calcdsl.eval.builtins.lists import MAX, MIN
from calcdsl.eval.builtins.operands import plain_beside_share
from calcdsl.eval.check.conversion import hint_for_raised_torque
from calcdsl.eval.check.lints.products import gauge_in_gas_law, raised_unit
from calcdsl.eval.check.lints.unit_left_out import of_exponent
from calcdsl.eval.ir.statements import Function
from calcdsl.eval.ir.terms import Call, Literal, Term, quote
from calcdsl.eval.turning import lints as turning
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

_ZEROS_OF_SCALES = ("273", "273.15", "273.16", "273.2", "459.67", "460")
# This never grows: a sheet may have had a function of its own before calcdsl had one of that name.
FIRST_RELEASED = regex(
    "sqrt|cbrt|root|abs|exp|ln|log10|a?(sin|cos|tan)|sec|atan2|round|ceil|floor|min|max|sum|mean|len|count|"
    "any|all|linspace|sort|reverse|filter|first|lookup|interp2?|table|extend|root_of"
)
_POUND_AS_FORCE = regex(r"lb[*·.-]?(?:ft|in)|(?:ft|in)[*·.-]lb|lb/(?:in|ft)(?:\^?2|²)")
_METRES_PER_SECOND = regex(r"((?:kg[*·.])?m)(s(?:\^?\(?[-−][123]\)?|⁻[¹²³]))")


def of_unit(unit: n.UnitText | None) -> Iterator[Problem]:
    if unit and unit.text == "mPa":
        hint = "write `MPa` for megapascals, or give the value in `Pa`"
        yield warning("millipascal", hint, unit.span, fixes=["MPa"])
    elif unit and _POUND_AS_FORCE.fullmatch(unit.text):
        yield warning("pound-mass", "the pound of force is `lbf`", unit.span)
    elif unit and (match := _METRES_PER_SECOND.fullmatch(unit.text)):
        hint = f"write `{match[1]}*{match[2]}` for metres and seconds, or divide by `ms` for milliseconds"
        yield warning("millisecond", hint, unit.span, unit=unit.text)
    elif unit and (hint := hint_for_raised_torque(unit.text)):
        yield warning("raised-torque-unit", hint, unit.span, unit=unit.text)


def _of_pair(one: Term, other: Term, most: float, sign: str = "") -> Iterator[Problem]:
    """`most` is the largest plain number that is usual beside a per cent. `sign` is that of a sum."""
    if (value := plain_beside_share(one, other)) > most:
        whole, share = (one, other) if one.type.number.constant else (other, one)
        hint = f"if {value:g} % is meant, give it the `%`"
        if sign and whole is one:
            hint = f"for a share of it, write `{whole.span.text}*(1 {sign} {share.span.text})`; {hint}"
        per_cent = f"{100 * value:g}"
        yield warning(
            "plain-beside-per-cent",
            hint,
            whole.span,
            value=quote(whole),
            share=quote(share),
            per_cent=per_cent,
        )
    yield from turning.of_pair(one, other)


def of_compared(one: Term, other: Term) -> Iterator[Problem]:
    yield from _of_pair(one, other, 1.99)
    yield from turning.of_count(one, other.type.number)
    yield from turning.of_count(other, one.type.number)


def of_call(call: Call) -> Iterator[Problem]:
    if call.form in ("times", "over"):
        yield from turning.of_product(call)
        if call.form == "times" and isinstance(number := call.args[1], Literal) and number.unit.parts:
            yield from raised_unit(number, call.args[0])
        elif call.type.number.dimension.own:
            yield from gauge_in_gas_law(call)
    elif call.form == "power":
        yield from gauge_in_gas_law(call)
    elif call.form == "plus" and call.type.number.temperature == "absolute":
        for part in call.args:
            if isinstance(part, Literal) and not part.unit.zero and part.digits in _ZEROS_OF_SCALES:
                hint = "drop it: `T -> K` gives the absolute temperature"
                yield warning("kelvins-by-hand", hint, part.span, offset=part.span.text)
    elif call.form in ("plus", "minus"):
        # `2 - eta` is a formula, and `1.5 + 10 %` a slip.
        is_typed = any(isinstance(arg, Literal) and arg.unit.parts for arg in call.args)
        yield from _of_pair(call.args[0], call.args[1], 1 if is_typed else 4, call.builtin.name)
    elif call.builtin.name == "exp":
        yield from of_exponent(call.args[0])
    elif call.calls(MIN, MAX):
        for one, other in pairwise(call.args):
            yield from _of_pair(one, other, 4)
    elif (
        call.calls(ROUND) and len(call.args) == 2 and re.fullmatch("[1-6]", (step := call.args[1].span).text)
    ):
        fixes = [f"0.{'1'.zfill(int(step.text))}", f"{step.text}.0"]
        hint = f"for decimals write `{fixes[0]}`; write `{fixes[1]}` if the step is meant"
        yield warning("rounding-step", hint, step, fixes=fixes, step=step.text)


def of_function(function: Function) -> Iterator[Problem]:
    if FIRST_RELEASED.fullmatch(function.name):
        yield warning(
            "replaced-function", "choose another name", function.syntax.name.span, name=function.name
        )
