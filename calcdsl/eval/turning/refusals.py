"""Errors: formulas that could mean degrees or radians, or radians or revolutions."""

from itertools import permutations

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import Field, Literal, Reference, Term, Variable
from calcdsl.eval.ir.types import Number, display_unit
from calcdsl.eval.turning.algebra import per_second
from calcdsl.units.dimension import PLAIN, POWER, RATE, TORQUE
from calcdsl.units.turning import STILL
from calcdsl.units.unit import Unit

_OFF_BY_A_TURN = (("turns", "count"), ("turns", "unknown"), ("angular", "count"))
_PICK_ONE = (
    "say which is meant on a line of its own: `omega = n -> rad/s` for the angular speed, or "
    "`f = n -> min^-1` to count revolutions"
)


def _converted_by_hand(term: Term) -> Problem:
    return Problem(
        "this converts an angle by hand, but angles carry their unit",
        "drop the `pi` and the `180` or `360`: an arc is `r*alpha`, "
        "and `-> deg` chooses how an angle is shown",
        term.span,
    )


def refuse_hidden_factor(term: Term, shown_in: Unit | None = None) -> None:
    """For a finished product: one that is about to be named, added, compared or given to a function."""
    type_ = term.type.number
    facts = type_.turning
    if facts == STILL:
        return
    if facts.with_180 and facts.angle and facts.pi:
        raise _converted_by_hand(term)
    if facts.turns and facts.angle:
        if facts.pi:
            raise Problem(
                "rpm and rev already hold the 2π of a revolution, so a `pi` beside them would be off by 2π",
                "type the speed in `min^-1`, for which `2*pi*n` and `pi*D*n` are right; or drop the `2*pi`, "
                "as in `omega = n -> rad/s`"
                if type_.dimension.mass == 0 or type_.dimension in (POWER, TORQUE)
                else "name `omega = n -> rad/s` or the torque `M = P/n` first, and use that with no `2*pi`",
                term.span,
            )
        still_turning = type_.dimension.only_time and type_.dimension.time <= 0 and facts.angle == 1
        as_typed = any(unit and unit.turns for unit in (type_.unit, shown_in))
        if not (still_turning or as_typed or (facts.shaft and type_.dimension in (POWER, TORQUE))):
            raise Problem(
                "a value in rpm or rev could stand here for radians or for revolutions, which differ by 2π",
                f"{_PICK_ONE}; a number of revolutions has its unit, as in `1e6 rev/n`",
                term.span,
            )
    elif type_.dimension == RATE and facts.spin == "doubled":
        raise Problem(
            "an angular speed already holds the 2π of a revolution, so this `pi` would be off by 2π",
            "drop the `2*pi`, or give the speed in `min^-1`",
            term.span,
        )


def refuse_mixed(first: Term, second: Term) -> None:
    """For two values of one dimension that are added, compared or listed together."""
    if first.type.number.turning == second.type.number.turning == STILL:
        return
    for (left, one), (right, other) in permutations((term, term.type.number) for term in (first, second)):
        a, b = one.turning, other.turning
        if one.dimension == PLAIN and a.angle == 1 and not b.angle:
            if other.bare and not other.zero:
                problem = plain_for_angle(right, "beside an angle")
                if not isinstance(left, Literal) and one.blocks - {"°", "deg", "rad"}:
                    problem.hint += "; if the other value is no angle, end its definition with `-> 1`"
                raise problem
            if (a.turns and not other.zero) or (b.counts and not b.pi):
                hint = "`x/(1 rev)` counts the revolutions of an angle"
                raise Problem(
                    "revolutions and a plain number may differ by 2π", hint, first.span.to(second.span)
                )
        if one.dimension == RATE and not other.zero and (a.spin, b.spin) in _OFF_BY_A_TURN:
            raise Problem(
                f"speeds in {display_unit(one).text} and in {display_unit(other).text} may differ by 2π",
                "give both in the same way: `n*(1 rev)` turns a count such as min^-1 into rpm, and "
                "`n/(1 rev)` turns it back",
                right.span,
            )


def refuse_non_angle(term: Term, function: str) -> None:
    type_ = term.type.number
    if not (type_.turning.angle or type_.turning.from_pi or type_.zero):
        raise plain_for_angle(term, f"in `{function}`")


def refuse_other_speed(given: Number, wanted: Number, words: str) -> None:
    """For a value that is put in an input's place."""
    if wanted.dimension == RATE and bool(wanted.turning.angle) != bool(given.turning.angle):
        raise Problem(f"{words}: the two differ by 2π", f"give it in `{display_unit(wanted).text}`")


def plain_for_angle(term: Term, where: str) -> Problem:
    text = term.span.text
    if isinstance(term, Literal) and not term.unit.parts:
        fixes = [f"{text}°", f"{text} rad"]
        hint = f"write `{fixes[0]}` or `{fixes[1]}`"
    else:
        factor = text if isinstance(term, Reference | Variable | Field) else f"({text})"
        fixes = [f"{factor}*(1°)", f"{factor}*(1 rad)"]
        hint = (
            f"give it a unit (`°`, `deg` or `rad`) where it is defined, or write `{fixes[0]}` or `{fixes[1]}`"
        )
    message = f"`{text}` is a plain number {where}: degrees or radians?"
    return Problem(message, hint, term.span, fixes=fixes)


def revolutions_to_convert(term: Term, unit: Unit) -> int:
    """The power of `1 rev` that showing `term` in `unit` takes, where that is certain."""
    type_ = term.type.number
    facts = type_.turning
    if unit.angle and facts.with_180 and facts.pi < 0:
        raise _converted_by_hand(term)
    if type_.dimension == PLAIN:
        if unit.angle and type_.bare and not type_.zero:
            raise plain_for_angle(term, f"shown in {unit.text}")
        counted = facts.counts and not facts.pi
        if (
            (unit.turns or counted or (facts.turns and not unit.angle))
            and facts.angle != unit.angle
            and not type_.zero
        ):
            hint = "`x*(1 rev)` makes an angle of a count, and `x/(1 rev)` a count of an angle"
            raise Problem("revolutions and a plain number may differ by 2π", hint, term.span)
    if type_.dimension != RATE:
        return 0
    spin = facts.spin
    if unit.angle:
        if spin in ("turns", "angular") or (spin == "unknown" and not unit.turns):
            return 0
        if spin == "count" and unit.turns and type_.unit and not per_second(type_.unit):
            return 1
        raise Problem(
            f"nothing says that this measures an angle, so in {unit.text} it may be off by 2π",
            "if it counts revolutions, show it in `min^-1`; otherwise give it a name, and multiply that by "
            "`(1 rad)` if it is an angular speed, or by `(1 rev)` if it counts",
            term.span,
        )
    if spin == "turns" and not per_second(unit):
        return -1
    if spin == "turns" or (spin == "angular" and not per_second(unit)):
        raise Problem(
            f"this is an angular speed, so in {unit.text} it may be off by 2π",
            "show it in `rpm` or `rad/s`, or divide it by `(1 rev)` to count revolutions "
            "(by `(1 rad)` if the formula counts them already)",
            term.span,
        )
    return 0
