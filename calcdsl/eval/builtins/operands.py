"""What the rules of all families ask of their operands."""

from collections.abc import Sequence
from functools import reduce

from calcdsl.diagnostics import Problem, either
from calcdsl.eval.builtins.temperatures import as_temperature
from calcdsl.eval.ir.terms import Args, Term, quote
from calcdsl.eval.ir.types import KIND_NAMES, Kind, Number, RowOf, Text, Type, describe, display_unit
from calcdsl.eval.turning import algebra, refusals
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.units.dimension import PLAIN, TEMPERATURE

POUND = "`lb` is a mass; the pound of force is `lbf`"


def need(term: Term, kind: Kind, single: bool = False) -> Term:
    type_ = term.type
    if type_.kind == kind and not (single and type_.is_list):
        return term
    hint = {
        "table": "take a column, as in `t.name`",
        "row": "take a cell, as in `row.name`",
        "truth": "choose with `if … then … else …`",
    }.get(type_.kind, "check the name, and what it is defined as")
    if kind == "truth":
        hint = "compare it with something, as in `a <= b`"
    elif type_.kind == kind:
        hint = "take one element, as in `y[1]`, or reduce the list with `max` or `sum`"
    raise Problem(
        f"{quote(term)} is {describe(type_)}, but {KIND_NAMES[kind]} is needed here", hint, term.span
    )


def a_list(term: Term) -> Type:
    if not term.type.is_list:
        hint = "a list is `[1, 2, 3] mm`, or a column such as `t.name`"
        raise Problem(f"{quote(term)} is {describe(term.type)}, but a list is needed here", hint, term.span)
    return term.type


def one_of(term: Term) -> Type:
    """The type of a table's row or a list's element."""
    return RowOf(term.type.columns) if term.type.kind == "table" else a_list(term).element


def not_empty(values: Value, term: Term) -> Value:
    if has_elements(values) and not len(values):
        raise Problem(
            f"{quote(term)} is an empty list", "guard it with `if len(…) > 0 then … else …`", term.span
        )
    return values


def finished(term: Term) -> Number:
    refusals.refuse_hidden_factor(need(term, "number"))
    return term.type.number


def plain(term: Term, where: str) -> Number:
    type_ = finished(term)
    if type_.dimension != PLAIN or algebra.in_revolutions(type_):
        raise Problem(
            f"{where} must be a plain number, but {quote(term)} is {describe(term.type)}",
            f"a formula fitted to numbers divides by its unit: `x/(1 {display_unit(type_).text})`",
            term.span,
        )
    return type_


def factor(term: Term) -> Number:
    type_ = need(term, "number").type.number
    if type_.temperature == "absolute":
        raise Problem(
            f"{quote(term)} is a temperature in {display_unit(term.type).text}, which cannot be multiplied",
            "a difference is typed in K or Δ°F, or taken as in `T - 20 °C`; only where the absolute "
            "temperature is meant, as for a gas, write `T_abs = T -> K`, which adds the 273.15 K",
            term.span,
        )
    return type_


def _mismatch(doing: str, first: Term, second: Term) -> Problem:
    one, other = first.type.element, second.type.element
    hint = "both sides need the same dimension: look for a missing factor or unit"
    plain = [term for term in (first, second) if term.type.kind == "number" and term.type.number.bare]
    if one.kind != other.kind:
        hint = "a text stands in double quotes, a number without them"
    elif plain:
        unit = display_unit(other if plain[0] is first else one).text
        hint = f"give {quote(plain[0])} a unit, such as `{unit}`"
        if "^(" in unit:
            hint = "a formula fitted to numbers divides each value by its unit, as in `sqrt(r/(1 mm))`"
    if "lb" in one.number.blocks | other.number.blocks:
        hint = POUND
    notes = [(term.span, describe(term.type)) for term in (first, second)]
    together = first.span.source is second.span.source and first.span.end <= second.span.start
    return Problem(
        f"cannot {doing} {quote(first)} ({describe(one)}) and {quote(second)} ({describe(other)})",
        hint,
        first.span.to(second.span) if together else second.span,
        related=notes,
    )


def alike(doing: str, first: Term, second: Term) -> None:
    one, other = first.type.number, second.type.number
    if first.type.kind != second.type.kind or (
        one.dimension != other.dimension and not (one.zero or other.zero)
    ):
        raise _mismatch(doing, first, second)
    for term, own, beside in ((first, one, other), (second, other, one)):
        if own.zero and beside.dimension == TEMPERATURE and beside.temperature != "difference":
            fixes = ["0 °C", "0 K"]
            raise Problem("a bare 0 is not a temperature", f"write {either(fixes)}", term.span, fixes=fixes)
    refusals.refuse_mixed(first, second)


def merged(one: Number, other: Number) -> Number:
    if one.zero != other.zero:
        return (other if one.zero else one)._replace(constant=None)
    lead = algebra.merged(one, other)
    return lead._replace(
        unit=lead.unit or (other.unit if algebra.same_angle(one, other) else None),
        blocks=one.blocks | other.blocks,
        bare=one.bare and other.bare,
        constant=None,
        temperature=one.temperature if one.temperature == other.temperature else "",
    )


def common(doing: str, terms: Sequence[Term]) -> tuple[Args, Type]:
    """For values that stand for each other: compared, listed, or the branches of an `if`.

    Gives them on one scale of temperature, and the type of any one element of them.
    """
    numbers = [(finished(term), term) for term in terms if term.type.kind == "number"]
    lead = next((term for number, term in numbers if algebra.says_how_it_turns(number)), None)
    lead = lead or next((term for term in terms if not term.type.number.zero), terms[0])
    for position, term in enumerate(terms):
        if term is not lead and (position == 0 or term.type != terms[position - 1].type):
            alike(doing, *((term, lead) if term.span.start < lead.span.start else (lead, term)))
    if absolute := next((number for number, _ in numbers if number.temperature == "absolute"), None):
        terms = [as_temperature(term, absolute) for term in terms]
    if numbers:
        return tuple(terms), reduce(merged, [term.type.number for term in terms])._replace(constant=None)
    choices = [term.type.choices for term in terms]
    if lead.type.kind == "text":
        return tuple(terms), Text(sum(choices, ()) if all(choices) else ())
    return tuple(terms), lead.type.element


def named(term: Term) -> Type:
    """The type that a name for `term` has."""
    if term.type.kind != "number":
        return term.type
    type_ = finished(term)
    unit = display_unit(type_)
    return term.type.holding(
        algebra.settled(type_)._replace(unit=unit if unit.parts else type_.unit, zero=False)
    )


def is_share(tolerance: Term) -> bool:
    unit = tolerance.type.number.unit
    return unit is not None and unit.text in ("%", "‰", "ppm")


def refuse_bad_tolerance(subject: Term, tolerance: Term) -> None:
    type_, width = finished(subject), finished(tolerance)
    in_per_cent = is_share(tolerance)
    if in_per_cent and type_.temperature == "absolute":
        raise Problem("a share of a temperature means nothing", "write `± 5 K`", tolerance.span)
    if in_per_cent and type_.unit and is_share(subject):
        raise Problem(
            f"`± {tolerance.span.text}` on a value in {type_.unit.text} can be read in two ways",
            "write the tolerance as a plain number: `± 0.02` is two percentage points",
            tolerance.span,
        )
    if width.temperature == "absolute":
        raise Problem("a tolerance is a difference of temperatures", "write it in K: `± 5 K`", tolerance.span)
    if not in_per_cent:
        alike("combine", subject, tolerance)
