"""Errors: formulas that could mean degrees or radians, or radians or revolutions."""

import math
from itertools import permutations

from calcdsl.diagnostics import Problem, either
from calcdsl.eval.ir.terms import Field, Literal, Reference, Term, Variable
from calcdsl.eval.ir.types import Number, display_unit
from calcdsl.eval.turning.algebra import DEGREES_IN_A_RADIAN, is_refused_as_angle, per_second
from calcdsl.units.dimension import FORCE, PLAIN, POWER, RATE, SPEED, STRESS, TORQUE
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


def _with_factor(term: Term, factor: str) -> str:
    """`factor` starts with its operator."""
    text = term.span.text
    return f"{text}{factor}" if isinstance(term, Reference | Variable | Field) else f"({text}){factor}"


def _counted(term: Term) -> str:
    """With the revolutions in it counted; or a count, as revolutions."""
    return _with_factor(term, "/(1 rev)" if term.type.number.turning.angle > 0 else "*(1 rev)")


def _revolutions_or_number(term: Term) -> Problem:
    fix = _counted(term)
    hint = f"write `{fix}` if it counts revolutions"
    return Problem("revolutions and a plain number may differ by 2π", hint, term.span, fixes=[fix])


def _counts_leads(type_: Number) -> bool:
    """A feed or a flow from a speed in min^-1, which lacks only the unit of its revolutions."""
    facts = type_.turning
    return (
        facts.lead
        and (facts.angle, facts.counts, facts.pi) == (-1, 1, 0)
        and type_.dimension.time in (-1, -3)
    )


def _drives(type_: Number, shown_in: Unit | None) -> bool:
    """The torque of a pump or a screw is its work for each radian; and back to pressure or thrust."""
    facts = type_.turning
    is_work = any("J" in symbol for symbol in (*type_.blocks, shown_in.text if shown_in else ""))
    fitting = ((TORQUE, -1), (STRESS, 1), (FORCE, 1))
    return facts.lead and not (facts.counts or is_work) and (type_.dimension, facts.angle) in fitting


def _handbook_hint(term: Term) -> str:
    """Counting the revolutions would keep the 20 of `V*p/(20*pi)` or the 30 of `pi*n/30`."""
    for part in term.walk() if abs(term.type.number.turning.pi) == 1 else ():
        if isinstance(part, Literal) and not part.unit.parts and part.value in (20, 30, 60, 1000, 60000):
            return (
                f"units convert themselves, so drop the `{part.span.text}` with the `pi`: "
                "`omega = n -> rad/s`, `v = omega*D/2`, `T = V*p -> Nm`"
            )
    return ""


def _refuse_lead(term: Term, shown_in: Unit | None) -> None:
    type_ = term.type.number
    facts = type_.turning
    if facts.pi or not (
        _drives(type_, shown_in) or (shown_in and not shown_in.angle and _counts_leads(type_))
    ):
        message = "a value for each rev could stand here for a revolution or for a radian, which differ by 2π"
        hint = "type the value without `/rev`, as handbooks do: `5 mm`, `28 cm^3`"
        fixes = [_counted(term)] if abs(facts.angle) == 1 else []
        raise Problem(message, "".join(f"write `{fix}`, or " for fix in fixes) + hint, term.span, fixes=fixes)


def _pi_beside_turns(term: Term) -> Problem:
    type_ = term.type.number
    dimension, facts = type_.dimension, type_.turning
    hint = "type the speed in `min^-1`, for which `2*pi*n` and `pi*D*n` are right"
    # A single π beside a mass may belong to the section of a shaft; Petroff's formulas have two.
    is_count = facts.angle == 1 and (facts.pi == 2 or (dimension in (RATE, SPEED) and facts.pi == 1))
    fixes = [_counted(term)] if is_count else []
    if fixes:
        hint += f"; or write `{fixes[0]}`"
    elif dimension.mass and dimension not in (POWER, TORQUE):
        hint = "name `omega = n -> rad/s` or the torque `M = P/n` first, and use that with no `2*pi`"
    else:
        hint += "; or drop the `2*pi`, as in `omega = n -> rad/s`"
    message = "rpm and rev already hold the 2π of a revolution, so a `pi` beside them would be off by 2π"
    return Problem(message, hint, term.span, fixes=fixes)


def refuse_hidden_factor(term: Term, shown_in: Unit | None = None) -> None:
    """For a finished product: one that is about to be named, added, compared or given to a function."""
    type_ = term.type.number
    facts = type_.turning
    if facts == STILL:
        return
    if is_refused_as_angle(type_):
        raise _converted_by_hand(term)
    if facts.turns and facts.angle:
        still_turning = type_.dimension.only_time and type_.dimension.time <= 0 and facts.angle == 1
        as_typed = any(unit and unit.turns for unit in (type_.unit, shown_in))
        is_clear = still_turning or as_typed or (facts.shaft and type_.dimension in (POWER, TORQUE))
        if hint := _handbook_hint(term):
            raise Problem(
                "rpm and rev already hold the 2π that this formula puts in by hand", hint, term.span
            )
        if facts.lead and (facts.pi or not is_clear):
            _refuse_lead(term, shown_in)
        elif facts.pi:
            raise _pi_beside_turns(term)
        elif not is_clear:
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
            if a.turns and not other.zero:
                raise _revolutions_or_number(left)
            if other.bare and not other.zero:
                problem = plain_for_angle(right, "beside an angle")
                if not isinstance(left, Literal) and one.blocks - {"°", "deg", "rad"}:
                    problem.hint += "; if the other value is no angle, end its definition with `-> 1`"
                raise problem
            if b.counts and not b.pi:
                raise _revolutions_or_number(right)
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
    """Offers only the units that such a number is likely to be in."""
    text, type_ = term.span.text, term.type.number
    numbers = {part.value for part in term.walk() if isinstance(part, Literal) and not part.unit.parts}
    units = ["°", " rad"]
    if type_.constant and abs(type_.constant) > math.tau:
        units = ["°"]
    elif type_.turning.counts:
        units = [" rev", " rad"]
    elif numbers & DEGREES_IN_A_RADIAN or not (type_.bare or type_.blocks & {"°", "deg"}):
        units = [" rad"]
    if isinstance(term, Literal) and not term.unit.parts:
        fixes = [text + unit for unit in units]
        hint = f"write {either(fixes)}"
    else:
        fixes = [_with_factor(term, f"*(1{unit})") for unit in units]
        otherwise = "give it a unit where it is defined" if type_.bare else "a slope's angle is `atan(x)`"
        hint = f"write {either(fixes)}; {otherwise}"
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
            raise _revolutions_or_number(term)
    if type_.dimension != RATE:
        return int(_counts_leads(type_) and not (unit.angle or type_.unit))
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
