"""Checks a formula that a handbook gives for bare numbers, and offers `@empirical` where one is meant."""

import math
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from calcdsl.diagnostics import Diagnostic, Problem
from calcdsl.eval.builtins.bare_numbers import bare_in, result_in
from calcdsl.eval.builtins.declare import Checker, builtin
from calcdsl.eval.builtins.operands import is_share, need
from calcdsl.eval.check.conversion import converted
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import Function, Quantity, function_in, named_units, path_of
from calcdsl.eval.ir.terms import Term, quote
from calcdsl.eval.ir.types import NUMBER, Type, describe, display_unit, type_of_unit
from calcdsl.eval.turning import algebra, refusals
from calcdsl.eval.turning import lints as turning
from calcdsl.syntax import nodes as n
from calcdsl.units.dimension import PLAIN, POWER, RATE, STRESS, TORQUE, Dimension
from calcdsl.units.unit import ONE

_KEEP_AN_ANGLE = ("plus", "minus", "times", "over", "negation", "unseen", "index")
_POWER_AND_TORQUE = {
    **dict.fromkeys((9549, 9549.3, 9550), ("kW", "Nm")),
    **dict.fromkeys((9.549e6, 9.55e6), ("kW", "Nmm")),
    63025: ("hp", "lbf*in"),
    5252: ("hp", "lbf*ft"),
}


def _has_unit(type_: Type) -> bool:
    number = type_.number
    return bool(number.dimension != PLAIN or algebra.has_angle(number) or (number.unit and number.unit.parts))


def _checked_by(check: Callable[[Checker, Term], Term], written: Term) -> Term:
    """A written term that the typer hands to `check`."""
    step = builtin("", special=lambda checker, call: check(checker, call.args[0]))(lambda ev, term: None)
    return t.Call(step, (written,), NUMBER, written.span)


class _Formula:
    def __init__(self, units: Mapping[Hashable, n.UnitText], found: list[Diagnostic]) -> None:
        self._units, self._found = units, found
        self._kept_angles = 0
        self._bound: set[n.Name] = set()
        self.used: set[Hashable] = set()

    def checked(self, checker: Checker, written: Term, target: n.UnitText | None) -> Term:
        body, unit = checker.term(self._rewritten(written, False)), unit_of(target) if target else ONE
        if body.type.kind != "number" and not target:
            return body
        if not _has_unit(need(body, "number").type):
            type_ = type_of_unit(unit)._replace(bare=False)
            return t.Call(result_in(unit), (body,), body.type.holding(type_), body.span)
        if not (body.type.number.is_angle and type_of_unit(unit).is_angle and target):
            hint = "an angle from `atan` or its like is either the result, with `-> °`, or has its own line"
            raise Problem(f"{quote(body)} is not a bare number: it holds an angle or a unit", hint, body.span)
        return t.Call(result_in(ONE), (body,), converted(body, unit, target.span).type, body.span)

    def _rewritten(self, term: Term, in_angle: bool) -> Term:
        """`in_angle` says that a sine or its like is taken of it, where an angle stays one."""
        path = path_of(term)
        self._bound.update(term.parameters if isinstance(term, t.Lambda) else ())
        if function_in(term) or (isinstance(term, t.Literal) and not term.unit.parts):
            return term
        if path is None:
            takes_angle = isinstance(term, t.Call) and term.builtin.takes == "angle"
            inside = takes_angle or (in_angle and term.form in _KEEP_AN_ANGLE)
            args = tuple(self._rewritten(arg, inside) for arg in term.args)
            args = tuple(_checked_by(self._angle, arg) for arg in args) if takes_angle else args
            term = term.with_args(args) if args else term
            if not isinstance(term, t.Literal | t.Field | t.Apply):
                return term
        return _checked_by(lambda checker, leaf: self._entered(checker.term(leaf), path, in_angle), term)

    def _angle(self, checker: Checker, written: Term) -> Term:
        before, angle = self._kept_angles, checker.term(written)
        if self._kept_angles > before and not angle.type.number.is_angle:
            hint = "inside `sin` and its like an angle keeps its unit; give this part a name of its own"
            raise Problem(f"{quote(angle)} is not an angle", hint, angle.span)
        return angle

    def _entered(self, value: Term, path: Hashable, in_angle: bool) -> Term:
        typed, stays = self._units.get(path), in_angle and value.type.number.is_angle
        self._kept_angles += stays
        if not typed:
            if _has_unit(value.type) and not stays:
                is_bound = any(isinstance(p, t.Variable) and p.parameter in self._bound for p in value.walk())
                raise _not_named(value, path is not None and not is_bound)
            return value
        self.used.add(path)
        unit = unit_of(typed)
        if value.type.number.is_angle != type_of_unit(unit).is_angle and unit.dimension == PLAIN:
            message = f"{quote(value)} is {describe(value.type)}, and cannot enter in `{typed.text}`"
            raise Problem(message, f"name it as `{_entry(value)}`", typed.span)
        shown = converted(value, unit, typed.span)
        self._found += [doubt.diagnostic("") for doubt in turning.of_shown(value, shown.type.number)]
        if stays:
            return value
        turns = refusals.revolutions_to_convert(value, unit)
        scale = math.tau if turns > 0 else 1 / math.tau if turns else 1.0
        return t.Call(
            bare_in(unit, scale), (shown if unit.zero else value,), value.type.holding(NUMBER), value.span
        )


def _entry(value: Term, unit: str = "") -> str:
    return f"{value.span.text} -> {unit or display_unit(value.type).text or 1}"


def _not_named(value: Term, has_name: bool) -> Problem:
    if isinstance(value, t.Literal):
        hint = "an empirical formula holds bare numbers: leave the unit out, or give the value a name"
        return Problem(f"{quote(value)} has a unit", hint, value.span)
    hint = f"add `{_entry(value)}` there, with the unit that the handbook wants"
    if is_share(value):
        hint = f"add `{_entry(value)}` there for 85 % to enter as 85, or `{_entry(value, '1')}` for 0.85"
    if not has_name:
        hint = "define it on a line of its own, and name that there; in a `for`, name the list or the column"
    if value.type.kind == "matrix":
        hint = "a matrix cannot be named there: give the element or the row a line of its own"
    message = f"{quote(value)} is {describe(value.type)}, and `@empirical` does not name its unit"
    return Problem(message, hint, value.span)


def checked_formula(checker: Checker, statement: Quantity | Function, found: list[Diagnostic]) -> Term:
    """`found` is where the checker puts its warnings."""
    syntax, before = statement.syntax, len(found)
    assert isinstance(syntax, n.Definition | n.Function)
    written, defined = (
        statement.written[syntax.value.span],
        statement if isinstance(statement, Quantity) else None,
    )
    if statement.options.empirical:
        return _empirical(checker, statement, written, syntax.target, found)
    try:
        term = checker.result(written, syntax.target, defined)
    except Problem as problem:
        if offer := _Offer(checker, written, found).for_a_root_of_stress(syntax.target):
            problem.hint = (
                f"if it is a handbook's formula for bare numbers, {offer}; otherwise {problem.hint}"
            )
        raise
    for at in range(before, len(found)):
        is_by_hand = found[at].code in ("speed-by-hand", "conversion-by-hand")
        if is_by_hand and (offer := _Offer(checker, written, found).for_a_torque(term)):
            found[at] = replace(
                found[at], hint=f"to keep the handbook's number, {offer}; or {found[at].hint}"
            )
    return term


def _empirical(
    checker: Checker,
    statement: Quantity | Function,
    written: Term,
    target: n.UnitText | None,
    found: list[Diagnostic],
) -> Term:
    if isinstance(statement, Quantity) and statement.is_input:
        raise Problem("an input is not a formula", "remove `@empirical`", written.span)
    named: dict[Hashable, tuple[Term, n.UnitText]] = {}
    for value, unit in named_units(statement):
        if (path := path_of(value)) is None or path in named:
            hint = "name each value once, as in `@empirical(P -> kW, row.d -> mm)`"
            raise Problem(f"{quote(value)} is named twice, or is no name", hint, value.span)
        named[path] = value, unit
    formula = _Formula({path: unit for path, (_, unit) in named.items()}, found)
    term = formula.checked(checker, written, target)
    for value in (value for path, (value, _) in named.items() if path not in formula.used):
        raise Problem(f"the formula does not use {quote(value)}", "remove it from `@empirical`", value.span)
    return term


class _Offer:
    """The words of a hint, with a spelling that has been tried; or none."""

    def __init__(self, checker: Checker, written: Term, found: list[Diagnostic]) -> None:
        self._checker, self._written, self._found = checker, written, found

    def _tried(self, written: Term) -> Term | None:
        before, term = len(self._found), None
        with suppress(Problem, KeyError):  # a variable of a `for` has no type out here
            term = self._checker.term(written)
        del self._found[before:]
        return term

    def _values(self) -> dict[Hashable, Term]:
        """Those with a unit."""
        paths = {path_of(part): part for part in self._written.walk() if not function_in(part)}
        tried = {p: self._tried(part) for p, part in paths.items() if p}
        return {path: value for path, value in tried.items() if value and _has_unit(value.type)}

    def for_a_root_of_stress(self, target: n.UnitText | None) -> str:
        stresses = [value for value in self._values().values() if value.type.number.dimension == STRESS]
        for part in self._written.walk() if stresses else ():
            power = part.form in ("power", "radical") and self._tried(part)
            if power and power.type.number.dimension.mass % 1:
                return self._words({}, target.text if target else display_unit(stresses[0].type).text)
        return ""

    def for_a_torque(self, term: Term) -> str:
        numbers = [
            float(part.digits) for part in self._written.walk() if isinstance(part, t.Literal) and part.digits
        ]
        power, torque = next(filter(None, map(_POWER_AND_TORQUE.get, numbers)), ("", ""))
        units = {POWER: power, TORQUE: torque, RATE: "rpm", PLAIN: "1"}
        result = term.type.number.dimension
        fits = power and all(value.type.number.dimension in units for value in self._values().values())
        return self._words(units, units[result]) if fits and result in (POWER, TORQUE, RATE) else ""

    def _words(self, units: Mapping[Dimension, str], result: str) -> str:
        def typed(text: str) -> n.UnitText:
            return n.UnitText(self._written.span, text, False)

        values = self._values()
        texts = {
            p: units.get(v.type.number.dimension) or display_unit(v.type).text for p, v in values.items()
        }
        formula = _Formula({path: typed(text) for path, text in texts.items()}, self._found)
        if not self._tried(_checked_by(partial(formula.checked, target=typed(result)), self._written)):
            return ""
        entries = ", ".join(_entry(values[path], text) for path, text in texts.items())
        return f"end the formula with `-> {result}` and add `@empirical({entries})`"
