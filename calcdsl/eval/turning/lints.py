"""Warnings: formulas with a turning speed that more often than not are off by 2π or by 60."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import Literal, Term, quote
from calcdsl.eval.ir.types import Number, describe, display_unit
from calcdsl.patterns import regex
from calcdsl.units.dimension import (
    ACCELERATION,
    FORCE,
    PLAIN,
    POWER,
    RATE,
    SPEED,
    STRESS,
    TIME,
    TORQUE,
    Dimension,
)
from calcdsl.warning_codes import warning

# What handbooks' formulas for bare numbers put beside a turning speed: 30/π, 60, 9550 and their like.
HANDBOOK_TORQUES = frozenset((9549, 9549.3, 9550, 9.549e6, 9.55e6, 5252, 63025))
_SPEED_CONVERSIONS = HANDBOOK_TORQUES.union(
    (0.1047, 0.105, 9.549, 9.55, 30, 38.2, 60, 946, 1000, 3600, 16666, 16667, 19100, 60000)
)
_OF_FLUIDS = {STRESS, Dimension(length=-3, mass=1)}
_OF_A_SPIN = (POWER, TORQUE, FORCE, ACCELERATION, Dimension(mass=1, time=-2))
_SQUARED_RATE = RATE.to_the(2)
_HALF_TIMES_PI = regex(r"/ *2 *[*·⋅×] *(pi\b|π)")
_PRODUCTS = ("times", "over")


def _is_of_turning(type_: Number) -> bool:
    facts = type_.turning
    per_time = type_.dimension == RATE or (facts.angle != 0 and type_.dimension.time != 0)
    return bool(facts.counts or (facts.turns and facts.angle) or per_time or "rpm" in type_.blocks)


def _counts(term: Term) -> bool:
    """Whether it has a speed in Hz or min^-1 and no angle, also under a name for `f^2` or `f/t`."""
    source = quantity_in(term)
    if source and source.role == "formula" and source.type.number.dimension == _SQUARED_RATE:
        return bool((facts := source.term.type.number.turning).counts) and not (facts.angle or facts.pi)
    return bool((facts := term.type.number.turning).counts) and not facts.angle


def _only_counts(term: Term) -> bool:
    """Whether it is a product with such a speed."""
    if term.form not in _PRODUCTS or term.type.number.turning.angle:
        return False
    return _counts(term) or (
        term.type.number.dimension in _OF_A_SPIN and any(map(_counts_by_name, factors_of(term)))
    )


def _counts_by_name(term: Term) -> bool:
    return term.type.number.dimension.time == -2 and _counts(term)


def factors_of(product: Term) -> Iterator[Term]:
    for arg in product.args:
        yield from factors_of(arg) if arg.form in _PRODUCTS else (arg,)


def of_product(product: Term) -> Iterator[Problem]:
    type_ = product.type.number
    if not _is_of_turning(type_):
        return
    if type_.dimension == RATE and (match := _HALF_TIMES_PI.search(product.span.text)):
        span = product.span.part(*match.span())
        yield warning("pi-outside-divisor", "write `/(2*pi)`", span, fixes=["/(2*pi)"], text=span.text)
    # `1000/f` is the time of 1000 cycles, and `1000/t` their rate.
    counts_cycles = type_.dimension in (TIME, PLAIN) or (
        product.args[1].type.number.dimension == TIME and product.args[0].type.number.bare
    )
    suspects = _SPEED_CONVERSIONS - {1000} if counts_cycles else _SPEED_CONVERSIONS
    for factor in factors_of(product):
        if isinstance(factor, Literal) and not factor.unit.parts and factor.value in suspects:
            right = "`M = P/(2*pi*n)`, `v = pi*D*n`" if type_.turning.counts else "`M = P/n`, `n -> rad/s`"
            hint = f"drop it, as in {right} or `sqrt(g/y) -> rpm`; if it is a ratio, give it a name"
            yield warning("speed-by-hand", hint, factor.span, number=factor.span.text)


def _is_in_joules(term: Term) -> bool:
    unit = term.type.number.unit
    return bool(unit and unit.text.endswith(("J", "Wh")))


def _without_two_pi(term: Term) -> Iterator[Problem]:
    """Looks at each whole product inside `term`."""
    parts = list(factors_of(term)) if term.form in _PRODUCTS else term.args
    for part in parts:
        yield from _without_two_pi(part)
    type_, dimensions = term.type.number, {part.type.number.dimension for part in parts}
    # Pumps, mixers and propellers count their revolutions.
    if not _only_counts(term) or (POWER not in dimensions and dimensions & _OF_FLUIDS):
        return
    # So does a brake its stops, each with so many joules.
    if any(part.type.number.dimension == TORQUE and _is_in_joules(part) for part in parts):
        return
    # In a shaft's stress or diameter, one π belongs to its section.
    pi = type_.turning.pi
    lacks_pi = pi == 0 or (type_.turning.counts, pi) == (2, 1)
    if lacks_pi if type_.dimension in _OF_A_SPIN else POWER in dimensions and pi >= -1:
        yield warning(
            "missing-two-pi",
            "name `omega = 2*pi*n` and use that; if revolutions are to be counted, name the product that "
            "counts them",
            term.span,
            kind=describe(term.type),
        )


def of_result(term: Term) -> Iterator[Problem]:
    """For a whole formula, or a side of a comparison or an equation."""
    type_ = term.type.number
    facts = type_.turning
    numbers = [part.type.number for part in term.walk()]
    if [number for number in numbers if number.turning.counts or number.dimension == _SQUARED_RATE]:
        yield from _without_two_pi(term)
    if facts.turns or term.form not in _PRODUCTS:
        return
    if type_.dimension == TIME and (facts.angle, facts.pi) == (-1, 0):
        hint = "give the number its unit, as in `1e6 rev/omega` or `1 rad/omega`"
        yield warning("radians-counted", hint, term.span)
    if type_.dimension in (SPEED, POWER) and facts.angle == facts.pi == 1:
        hint = "drop the `pi`, or name the part in which it belongs to the geometry"
        yield warning("doubled-pi", hint, term.span)


def of_count(term: Term, count: Number) -> Iterator[Problem]:
    """For a value that is shown in, or compared with, what `count` describes."""
    per_minute = count.dimension == RATE and count.turning.counts and "min" in count.blocks
    if per_minute and term.type.number.dimension == RATE and term.type.number.turning.spin == "unknown":
        yield warning(
            "unknown-turning",
            "multiply it by `(1 rad)` if it is an angular speed such as `v/r`, or by `(1 rev)` if it counts, "
            "and use `rpm`",
            term.span,
        )


def of_shown(term: Term, shown: Number) -> Iterator[Problem]:
    """For a value before an arrow."""
    yield from of_count(term, shown)
    type_ = term.type.number
    if shown.dimension == _SQUARED_RATE and shown.turning.angle and _counts(term) and not type_.turning.pi:
        yield warning("missing-two-pi", "name `omega = 2*pi*n` and use that", term.span, kind=describe(shown))
    # A torque over a pressure or a thrust is for each radian, so the arrow converts it rightly.
    is_drive = not type_.turning.pi and any(part.type.number.dimension == TORQUE for part in term.walk())
    if shown.turning.lead and not (type_.turning.angle or type_.zero or is_drive):
        yield _for_one_radian(term, shown)


def of_pair(one: Term, other: Term) -> Iterator[Problem]:
    """For two values that are added or compared."""
    for term, lead in ((one, other.type.number), (other, one.type.number)):
        type_ = term.type.number
        is_lead = lead.turning.lead and lead.turning.angle == -1 and not lead.dimension.mass
        if is_lead and not (type_.turning.angle or type_.zero):
            yield _for_one_radian(term, lead)


def _for_one_radian(term: Term, lead: Number) -> Problem:
    fix = f"({term.span.text})/(1 rev)"
    hint = f"write `{fix}` if it is for one revolution, or leave out `/rev` everywhere"
    return warning(
        "per-radian", hint, term.span, fixes=[fix], value=quote(term), unit=display_unit(lead).text
    )
