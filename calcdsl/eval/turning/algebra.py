"""How radians, revolutions and π pass through each operation.

A revolution is 2π radians here. So `rpm` holds that factor, and `min^-1` does not.
"""

import math
from fractions import Fraction

from calcdsl.eval.ir.terms import Call, Term
from calcdsl.eval.ir.types import NUMBER, Number
from calcdsl.units.dimension import LENGTH, PLAIN, POWER, RATE, TORQUE, Dimension, Ratio, whole_if_possible
from calcdsl.units.registry import parse_unit
from calcdsl.units.turning import Turning
from calcdsl.units.unit import Unit

PI = NUMBER._replace(turning=Turning(pi=1, from_pi=True))
ANGLE = NUMBER._replace(turning=Turning(angle=1))
DEGREES_IN_A_RADIAN = frozenset(
    (57.3, 57.29, 57.296, 57.2958, 57.29578, 0.01745, 0.017453, 0.0174533, 0.0175)
)
"""And their inverses."""


def _with(type_: Number, **facts: Ratio) -> Number:
    return type_._replace(turning=type_.turning._replace(**facts))  # type: ignore[arg-type]


def of_plain_number(value: float) -> Turning:
    is_pi = any(abs(value / multiple - 1) < 6e-4 for multiple in (math.pi, math.tau))
    return Turning(pi=int(is_pi), with_180=value in (180, 360))


def without_pi(type_: Number) -> Number:
    """An input, a list or a sought value may only happen to be near π."""
    return _with(type_, pi=0) if type_.turning.pi else type_


def as_variable(type_: Number) -> Number:
    """For the values between two ends."""
    return _with(type_, pi=0, with_180=False)


def is_ratio(type_: Number) -> bool:
    return type_.dimension == PLAIN and not type_.turning.angle


def in_revolutions(type_: Number) -> bool:
    return type_.turning.spin == "turns"


def says_how_it_turns(type_: Number) -> bool:
    return bool(type_.turning.angle or type_.turning.counts)


def has_angle(type_: Number) -> bool:
    return bool(type_.turning.angle)


def is_refused_as_angle(type_: Number) -> bool:
    """As `phi*180/pi` is."""
    return bool(type_.turning.with_180 and type_.turning.angle and type_.turning.pi)


def same_angle(one: Number, other: Number) -> bool:
    return one.turning.angle == other.turning.angle


def merged(one: Number, other: Number) -> Number:
    """Of two values that are added or stand for each other, the one that knows more of its turning."""
    a, b = one.turning, other.turning
    lead = other if b.angle and not a.angle else one
    if lead.dimension == RATE and a.spin == "unknown":
        lead = other
    if a == b:
        return lead
    return _with(
        lead,
        pi=lead.turning.pi if a.pi == b.pi or lead.dimension == RATE else 0,
        from_pi=a.from_pi or b.from_pi,
        turns=lead.turning.turns or any(side.turns and side.angle for side in (a, b)),
    )


def as_arc(type_: Number) -> Number:
    """For an angle added to a sine: the involute and a segment's area take the angle as an arc."""
    return _with(type_, angle=0, from_pi=True)._replace(unit=None)


def _is_torque(type_: Number) -> bool:
    unit = type_.unit
    return type_.dimension == TORQUE and unit is not None and not any(sign in unit.text for sign in "JW")


def _is_shaft(one: Number, other: Number, sign: int) -> bool:
    def speed(type_: Number) -> bool:
        return type_.dimension == RATE and in_revolutions(type_)

    if sign < 0:
        return one.dimension == POWER and one.unit is not None and speed(other)
    return (speed(one) and _is_torque(other)) or (_is_torque(one) and speed(other))


def product(one: Number, other: Number, sign: int, dimension: Dimension) -> Turning:
    """`sign` is -1 for a quotient, and `dimension` is the result's."""
    a, b = one.turning, other.turning
    # Power over torque is an angular speed, though neither has an angle in it.
    is_angular = one.dimension == POWER and _is_torque(other) and not (a.angle or a.pi or a.counts or b.pi)
    is_per_time = dimension == RATE and is_ratio(one) and not one.blocks
    angle = a.angle + sign * b.angle or int(sign < 0 and is_angular)
    return Turning(
        angle=angle - (dimension == RATE and (a.from_root or b.from_root)),
        pi=a.pi + sign * b.pi,
        from_pi=a.from_pi or b.from_pi,
        turns=a.turns or b.turns,
        counts=a.counts + sign * b.counts or int(sign < 0 and is_per_time),
        shaft=a.shaft or b.shaft or _is_shaft(one, other, sign),
        lead=a.lead or b.lead,
        with_180=a.with_180 or b.with_180,
    )


def keeps_unit(scaled: Number, scale: Number) -> bool:
    """Whether `scale` is a mere factor. A π turns Hz into rad/s."""
    if not is_ratio(scale) or is_ratio(scaled):
        return False
    from_root = scaled.dimension == RATE and (scaled.turning.from_root or scale.turning.from_root)
    return not (from_root or (scale.turning.pi and scaled.dimension.only_time))


def _is_wave_number(base: Number, exponent: Ratio) -> bool:
    """The roots of buckling and of beams on a foundation: sqrt(P/EI), sqrt(P/EA), (k/4EI)^(1/4)."""
    return (
        exponent.denominator in (2, 4)
        and base.dimension == LENGTH.to_the(base.dimension.length)
        and any(parse_unit(symbol).dimension.mass for symbol in base.blocks)
    )


def power(type_: Number, exponent: Ratio, dimension: Dimension) -> Turning:
    base = type_.turning
    angle = whole_if_possible(base.angle * exponent)
    from_root = dimension == RATE and exponent == Fraction(1, 2) and not (angle or base.counts)
    return base._replace(
        angle=1 if from_root else angle,
        pi=0 if from_root else whole_if_possible(base.pi * exponent),
        from_root=from_root,
        from_pi=base.from_pi or _is_wave_number(type_, exponent),
        counts=whole_if_possible(base.counts * exponent) or int(dimension == RATE and exponent == -1),
    )


def shown_in(wanted: Number, value: Number, unit: Unit) -> Number:
    """`wanted` is the type of `unit`, which may have left out what `value` is known to measure."""
    if unit.dimension == RATE and not unit.angle and value.turning.spin == "angular":
        return _with(wanted, angle=1, counts=0)
    is_wave = value.turning.from_pi and abs(unit.dimension.length) == 1 and not unit.dimension.mass
    return _with(wanted, from_pi=True) if is_wave or (value.is_angle and not unit.angle) else wanted


def settled(type_: Number) -> Number:
    """The type under a name: the angles and the π of geometry are spent, those of turning stay."""
    facts = type_.turning
    angle, pi, counts = facts.angle, facts.pi, 0
    if type_.dimension == RATE:
        angle, pi, counts = int(facts.spin in ("turns", "angular")), 0, int(facts.spin == "count")
    elif type_.dimension == PLAIN:
        angle = 0 if pi == -1 else angle
        pi = 0 if type_.blocks or facts.angle else pi
    elif type_.dimension.only_time:
        angle, pi = (angle + pi if angle or facts.counts else 0), 0
    else:
        angle, pi = (type_.unit.angle if type_.unit else 0), 0
    in_degrees = facts.with_180 and facts.pi < 0 and type_.dimension == PLAIN
    return type_._replace(
        bare=type_.bare or in_degrees,
        turning=Turning(
            angle,
            pi,
            facts.from_pi and not in_degrees,
            facts.turns and angle != 0,
            counts,
            lead=facts.lead and angle < 0,
        ),
    )


def per_second(unit: Unit | None) -> bool:
    """Engineers write s^-1 both for angular speeds and for counts."""
    return unit is not None and unit.parts == (("s", -1),)


def revolutions_between(given: Number, wanted: Number) -> int:
    """The power of `1 rev` that takes rpm to min^-1 or back, which to an engineer are one unit."""
    if not given.dimension == wanted.dimension == RATE or per_second(given.unit) or per_second(wanted.unit):
        return 0
    return {("count", "turns"): 1, ("turns", "count"): -1}.get((given.turning.spin, wanted.turning.spin), 0)


def needs_radians(term: Term, inherited: bool) -> bool:
    """Whether a calculator must be given the angles inside `term` as arcs."""
    if not isinstance(term, Call) or term.builtin.takes == "angle" or term.form == "band":
        return False
    type_, takes = term.type.number, term.builtin.takes
    if term.form in ("plus", "minus") and not same_angle(term.args[0].type.number, term.args[1].type.number):
        return True
    if inherited or takes == "ratio":
        return True
    return (
        has_angle(type_) and not type_.is_angle and not (type_.dimension.time and type_.dimension.only_time)
    )
