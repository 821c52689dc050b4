"""What the rules of all families ask of their operands."""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce

from calcdsl.diagnostics import Problem, Span, either
from calcdsl.eval.builtins.temperatures import as_temperature
from calcdsl.eval.builtins.weights import unbalanced
from calcdsl.eval.ir.statements import needs_of
from calcdsl.eval.ir.terms import Args, Known, Term, quote
from calcdsl.eval.ir.types import (
    KIND_NAMES,
    Kind,
    Number,
    RowOf,
    Text,
    Type,
    cells_of,
    describe,
    display_unit,
    of_cells,
)
from calcdsl.eval.turning import algebra, refusals
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.units.dimension import ACCELERATION, PLAIN, TEMPERATURE

GRAVITY = "gravity has its unit: define `g = 9.81 m/s^2`, and multiply a mass by that"
GAUGES = (
    "say which pressure is meant: `overpressure(p)` loads a wall, `absolute(p, 1 atm)` counts from vacuum, "
    "and `gauge(p_abs, 1 atm)` goes back"
)
SHARES = ("%", "‰", "ppm")
_MOST_ORIGINS = 6
_ONE_ELEMENT = "take one element, as in `u[1]`", "take one element, as in `K[1, 2]`, or a row, as in `K[1]`"


def need(term: Term, kind: Kind, single: bool = False) -> Term:
    type_ = term.type
    if type_.kind == kind and not (single and type_.is_list):
        if type_.number.temperature == "weighted":
            raise unbalanced(term)
        return term
    hint = {
        "table": "take a column, as in `t.name`",
        "row": "take a cell, as in `row.name`",
        "truth": "choose with `if … then … else …`",
    }.get(type_.kind, "check the name, and what it is defined as")
    if type_.kind == "matrix":
        hint = _ONE_ELEMENT[type_.rank > 1]
    elif kind == "truth":
        hint = "compare it with something, as in `a <= b`"
    elif type_.kind == kind:
        hint = "take one element, as in `y[1]`, or reduce the list with `max` or `sum`"
    raise Problem(
        f"{quote(term)} is {describe(type_)}, but {KIND_NAMES[kind]} is needed here", hint, term.span
    )


def a_list(term: Term) -> Type:
    if not term.type.is_list:
        hint = "a list is `[1, 2, 3] mm`, or a column such as `t.name`"
        hint = _ONE_ELEMENT[term.type.rank > 1] if term.type.kind == "matrix" else hint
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
        unit = display_unit(type_)
        bare = (
            f"`(x - 0 {unit.text})/({unit.one})`, or `T_abs = x -> K` first"
            if unit.zero
            else f"`x/({unit.one})`"
        )
        raise Problem(
            f"{where} must be a plain number, but {quote(term)} is {describe(term.type)}",
            f"look for a missing factor or unit; a formula fitted to numbers divides by its unit: {bare}, "
            "or is defined with `@empirical`",
            term.span,
            related=origins(term),
        )
    return type_


def factor(term: Term) -> Number:
    if type(term.type) is Number and not term.type.temperature:  # as nearly all are
        return term.type
    type_ = need(term, "number").type.number
    if type_.temperature == "absolute":
        raise unbalanced(term)
    return type_


def origins(*terms: Term) -> list[tuple[Span, str]]:
    """The definitions that lead to `terms`, formulas before inputs. The slip lies in one of them."""
    found = list(needs_of(*terms))
    for quantity in found:
        if len(found) < 4 * _MOST_ORIGINS:
            found += [each for each in quantity.needs if each not in found]
    numbers = (each for each in found if each.is_named and each.type.kind == "number")
    return [
        ((each.declares or each).span, f"`{each.name}` is {describe(each.type)}")
        for each in sorted(numbers, key=lambda each: each.is_input)[:_MOST_ORIGINS]
    ]


def weight_for_mass(one: Number, other: Number) -> str:
    """The hint for two dimensions that differ by gravity, or by a pressure's zero; else empty."""
    ratio = one.dimension.times(other.dimension, -1)
    if "barg" in dict(ratio.own):
        return GAUGES
    if not one.dimension.mass or ratio not in (ACCELERATION, ACCELERATION.to_the(-1)):
        return ""
    return "`lb` is a mass; the pound of force is `lbf`" if "lb" in one.blocks | other.blocks else GRAVITY


def _way_out(doing: str, first: Term, second: Term) -> str:
    if first.type.kind != second.type.kind:
        return "a text stands in double quotes, a number without them"
    for term, beside in ((first, second), (second, first)):
        if not term.type.number.bare:
            continue
        unit, is_sum = display_unit(beside.type), doing in ("add", "subtract")
        if is_share(term) and is_sum:
            return (
                f"a share of a value is a factor: `x*(1 {'+' if doing == 'add' else '-'} {term.span.text})`"
            )
        if "^(" in unit.text:
            return "a formula fitted to numbers divides each value by its unit, as in `sqrt(r/(1 mm))`"
        if not is_share(term):
            step = "Δ°F" if "F" in unit.text else "K"
            return (
                f"give {quote(term)} a unit, such as `{step if unit.zero and doing == 'add' else unit.text}`"
            )
    otherwise = "both sides need the same dimension: look for a missing factor or unit"
    return weight_for_mass(first.type.number, second.type.number) or otherwise


def _mismatch(doing: str, first: Term, second: Term) -> Problem:
    one, other = first.type.element, second.type.element
    notes = [(term.span, describe(term.type)) for term in (first, second)]
    together = first.span.source is second.span.source and first.span.end <= second.span.start
    return Problem(
        f"cannot {doing} {quote(first)} ({describe(one)}) and {quote(second)} ({describe(other)})",
        _way_out(doing, first, second),
        first.span.to(second.span) if together else second.span,
        related=notes + origins(first, second),
    )


def alike(doing: str, first: Term, second: Term) -> None:
    one, other = first.type.number, second.type.number
    if first.type.kind != second.type.kind or (
        one.dimension != other.dimension and not (one.zero or other.zero)
    ):
        raise _mismatch(doing, first, second)
    for term, own, beside in ((first, one, other), (second, other, one)):
        if own.zero and beside.dimension == TEMPERATURE and beside.temperature != "difference":
            fixes = ["0 °C", "0 K"] if beside.temperature and doing != "add" else ["0 K"]
            raise Problem("a bare 0 is not a temperature", f"write {either(fixes)}", term.span, fixes=fixes)
    refusals.refuse_mixed(first, second)


@lru_cache(maxsize=1024)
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
    numbers = [(finished(term), term) for term in terms if term.type.kind in ("number", "matrix")]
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
    if term.type.kind == "matrix":
        settle = cache(lambda cell: cell if cell.zero else named(Known(cell, term.span, None)).number)
        return of_cells([[*map(settle, row)] for row in cells_of(term.type)], term.type.rank)
    if term.type.kind != "number":
        return term.type
    type_ = finished(term)
    unit = display_unit(type_)
    return term.type.holding(
        algebra.settled(type_)._replace(unit=unit if unit.parts else type_.unit, zero=False)
    )


def is_share(tolerance: Term) -> bool:
    unit = tolerance.type.number.unit
    return unit is not None and unit.text in SHARES


def plain_beside_share(one: Term, other: Term) -> float:
    """The plain number that one of them is known to be, if the other is in per cent or the like; else 0."""
    for term, beside in ((one, other), (other, one)):
        value = term.type.number.constant
        if value and (is_share(beside) or (value == 100 and "%" in beside.type.number.blocks)):
            return abs(float(value))
    return 0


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
