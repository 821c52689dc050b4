"""Warnings: formulas with a turning speed that more often than not are off by 2π or by 60."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.ir.terms import Literal, Term
from calcdsl.eval.ir.types import Number, describe
from calcdsl.units.dimension import FORCE, POWER, RATE, STRESS, TIME, TORQUE, Dimension
from calcdsl.warning_codes import warning

# What handbooks' formulas for bare numbers put beside a turning speed: 30/π, 60, 9550 and their like.
_SPEED_CONVERSIONS = frozenset(
    (0.1047, 0.105, 9.549, 9.55, 30, 60, 946, 1000, 3600, 5252, 9549, 9550, 16666, 16667, 19100, 60000, 63025)
) | {9549.3, 9.549e6, 9.55e6}
_OF_FLUIDS = {STRESS, Dimension(length=-3, mass=1)}
_SPEED = Dimension(length=1, time=-1)
_DROP_IT = "drop it, as in `M = P/n`, `v = pi*D*n` or `sqrt(g/y) -> rpm`; if it is a ratio, give it a name"
_PRODUCTS = ("times", "over")


def _is_of_turning(type_: Number) -> bool:
    facts = type_.turning
    per_time = type_.dimension == RATE or (facts.angle != 0 and type_.dimension.time != 0)
    return bool(facts.counts or (facts.turns and facts.angle) or per_time or "rpm" in type_.blocks)


def _only_counts(term: Term) -> bool:
    """Whether it is a product with a speed in Hz or min^-1, and with no angle."""
    return term.form in _PRODUCTS and bool((facts := term.type.number.turning).counts) and not facts.angle


def _factors(product: Term) -> Iterator[Term]:
    for arg in product.args:
        yield from _factors(arg) if arg.form in _PRODUCTS else (arg,)


def of_product(product: Term) -> Iterator[Problem]:
    if not _is_of_turning(product.type.number):
        return
    for factor in _factors(product):
        if isinstance(factor, Literal) and not factor.unit.parts and factor.value in _SPEED_CONVERSIONS:
            yield warning("speed-by-hand", _DROP_IT, factor.span, number=factor.span.text)


def _without_two_pi(term: Term) -> Iterator[Problem]:
    """Looks at each whole product inside `term`."""
    parts = list(_factors(term)) if term.form in _PRODUCTS else term.args
    for part in parts:
        yield from _without_two_pi(part)
    type_, dimensions = term.type.number, {part.type.number.dimension for part in parts}
    # Pumps, mixers and propellers count their revolutions.
    if not _only_counts(term) or (POWER not in dimensions and dimensions & _OF_FLUIDS):
        return
    # In a shaft's stress or diameter, one π belongs to its section.
    pi = type_.turning.pi
    if pi == 0 if type_.dimension in (POWER, TORQUE, FORCE) else POWER in dimensions and pi >= -1:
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
    if any(map(_only_counts, term.walk())):
        yield from _without_two_pi(term)
    if facts.turns or term.form not in _PRODUCTS:
        return
    if type_.dimension == TIME and (facts.angle, facts.pi) == (-1, 0):
        hint = "give the number its unit, as in `1e6 rev/omega` or `1 rad/omega`"
        yield warning("radians-counted", hint, term.span)
    if type_.dimension in (_SPEED, POWER) and facts.angle == facts.pi == 1:
        hint = "drop the `pi`, or name the part in which it belongs to the geometry"
        yield warning("doubled-pi", hint, term.span)


def of_count(term: Term, count: Number, span: Span) -> Iterator[Problem]:
    """For a value that is shown in, or compared with, what `count` describes."""
    per_minute = count.dimension == RATE and count.turning.counts and "min" in count.blocks
    if per_minute and term.type.number.dimension == RATE and term.type.number.turning.spin == "unknown":
        yield warning(
            "unknown-turning",
            "multiply it by `(1 rad)` if it is an angular speed such as `v/r`, or by `(1 rev)` if it counts, "
            "and use `rpm`",
            span,
        )
