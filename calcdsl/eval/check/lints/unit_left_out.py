"""Warnings: a value whose use shows that it was meant in another unit than it has."""

from collections.abc import Iterator, Sequence

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.temperatures import DIFFERENCE_NAME
from calcdsl.eval.ir.statements import Quantity, quantity_in
from calcdsl.eval.ir.terms import Term, quote, written_name
from calcdsl.eval.ir.types import Number
from calcdsl.eval.turning.algebra import has_angle
from calcdsl.eval.turning.lints import factors_of
from calcdsl.patterns import regex
from calcdsl.units.dimension import FORCE, LENGTH, PLAIN, STRESS, TORQUE
from calcdsl.warning_codes import warning

_IN_PER_CENT = regex(r"(\b(in|v) |[\[(])%|\b(in per ?cent|v procentech)")
_OF_A_TWIST = sorted((TORQUE, LENGTH, STRESS, LENGTH.to_the(4)))
_MILLI = {"mN": {"kN", "MN"}, "mW": {"kW", "MW"}}


def _plain(term: Term) -> float:
    """The plain number that it is known to be; else 0."""
    return 0 if term.type.number.unit else float(term.type.number.constant or 0)


def is_described_in_per_cent(quantity: Quantity, term: Term) -> bool:
    return quantity.is_input and _plain(term) > 1 and bool(_IN_PER_CENT.search(quantity.description))


def per_cent_as_number(term: Term) -> Problem:
    return warning("per-cent-as-number", "give it the `%`", term.span, value=quote(term))


def _degrees_as_number(term: Term) -> Problem:
    return warning("degrees-as-number", "give it its unit, `°` or `rad`", term.span, value=quote(term))


def _of_milli(term: Term, beside: Number) -> Iterator[Problem]:
    """Alone, a millinewton may well be meant."""
    for unit, large in _MILLI.items():
        if unit in term.type.number.blocks and large & (beside.blocks | term.type.number.blocks):
            hint = f"mega is a capital, as in `M{unit[1]}`; or give the value in `{unit[1]}`"
            yield warning("milli-for-mega", hint, term.span, value=quote(term), unit=unit)


def of_shown(term: Term, shown: Number) -> Iterator[Problem]:
    yield from _of_milli(term, shown)
    is_converted = term.type.number.temperature == "absolute" and shown.temperature == "kelvin"
    if is_converted and DIFFERENCE_NAME.fullmatch(written_name(term)):
        hint = "type a difference in `K` or `Δ°C` where it is defined"
        yield warning("difference-as-temperature", hint, term.span, value=quote(term))


def of_comparison(relations: Sequence[str], terms: Sequence[Term]) -> Iterator[Problem]:
    for relation, *pair in zip(relations, terms, terms[1:], strict=False):
        value, limit = pair[::-1] if ">" in relation else pair
        yield from _of_milli(value, limit.type.number)
        yield from _of_milli(limit, value.type.number)
        size, type_ = _plain(limit), value.type.number
        if size < 0.1 or relation in ("==", "!=") or type_.unit or has_angle(type_):
            continue
        formula = source.term if (source := quantity_in(value)) else value
        parts = list(factors_of(formula)) if formula.form in ("times", "over") else []
        kinds = sorted(kind for part in parts if (kind := part.type.number.dimension) != PLAIN)
        # A ratio of lengths is a slenderness, for which 100 is a usual limit.
        is_utilisation = len(kinds) == 2 and kinds[0] in (STRESS, FORCE, TORQUE)
        if kinds == _OF_A_TWIST:
            yield _degrees_as_number(limit)
        elif is_utilisation and 50 <= size <= 100 and all(_plain(part) < 10 for part in parts):
            yield per_cent_as_number(limit)


def of_exponent(term: Term) -> Iterator[Problem]:
    """In `exp(mu*alpha)`, no friction and no angle of wrap in radians come to 9."""
    if term.form == "times" and 0 < min(map(_plain, term.args)) < 1:
        angle = max(term.args, key=_plain)
        if _plain(angle) >= 45 and _plain(term.args[0]) * _plain(term.args[1]) >= 9:
            yield _degrees_as_number(angle)
