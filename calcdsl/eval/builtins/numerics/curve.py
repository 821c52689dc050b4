"""A function of one number, as the methods see it: flat arrays of points, each owned by a case."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.numerics.switches import Switch, switches_of
from calcdsl.eval.ir.terms import Call, quote
from calcdsl.eval.ir.types import brief
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.folding import Folded
from calcdsl.eval.values.monitor import OutOfBudget
from calcdsl.eval.values.shapes import Value, any_element, single

EPSILON = 2.0**-52
_MOST_POINTS = 6_000_000


class Level:
    """A switch, ready to be evaluated."""

    def __init__(self, switch: Switch, folded: Folded, width: int) -> None:
        self.switch, self._folded, self._width = switch, folded, width

    def at(self, x: Value, owner: Value) -> Value:
        """A row for each element, if the switch is a list, and of `x` for each variable, if it has several.
        NaN where it has no value."""
        try:
            found = self._folded.at(list(np.atleast_2d(x)), owner, self._width, probing=True)
        except OutOfBudget:
            raise
        except Problem:
            found = np.full(len(owner), np.nan)
        rows = found.reshape(int(np.prod(found.shape[:-1])), len(owner))
        return rows * self.switch.scale + self.switch.shift

    def in_rows(self, x: Value, owner: Value, row: Value) -> Value:
        found = self.at(x, owner)
        return found[row, np.arange(len(row))] if row.max(initial=0) < len(found) else row * np.nan


class Curve:
    """`limits` are the call's other arguments, for each of `cases`: those that take this branch."""

    def __init__(self, ev: Evaluator, call: Call) -> None:
        function, *limits = ev.whole(call)
        self.ev, self.call, self._function = ev, call, function
        self._folded = Folded(ev, function, call)
        self.width = self._folded.width(*limits)
        limits = [np.broadcast_to(limit, self.width) for limit in limits]
        self.cases = np.flatnonzero(self._folded.wanted(self.width) & np.isfinite(sum(limits)))
        self.limits = [limit[self.cases] for limit in limits]
        self.name = quote(function.formula)

    def at(self, x: Value, owner: Value, excused: Value = None) -> Value:
        """NaN at a fault, which is the owner's unless the point is `excused`."""
        return self._folded.at([x], owner, self.width, excused=excused)

    def probe(self, x: Value, owner: Value) -> Value:
        return self._folded.at([x], owner, self.width, probing=True)

    def levels(self) -> Iterator[Level]:
        ev, function = self.ev, self._function
        if self.call not in ev.effort.indexes:
            ev.effort.indexes[self.call] = switches_of(function.formula)
        for switch, formula in ev.effort.indexes[self.call]:
            closure = Closure(formula, function.values, function.variables)
            yield Level(switch, Folded(ev, closure, self.call), self.width)

    def make_room(self, points: float, cost: int = 1) -> None:
        """`cost` is the method's own work for each point, in operations."""
        if self.width > 1:
            self.ev.make_room(int(min(points, 2**60)) // self.width)
        if points > _MOST_POINTS:
            message = f"{self.name} has too many steps, kinks or waves in this range"
            raise Problem(message, "take a shorter range, such as one period", self.call.span)
        self.ev.effort.spend(cost * int(points), self.call.span)

    def refuse(self, owner: Value, x: Value, explain: Callable[[str], Problem]) -> None:
        """`explain` takes the place in words, as `x = 3 mm`."""
        if not len(owner):
            return
        place = np.full(self.width, np.nan)
        place[owner[::-1]] = x[::-1]
        (variable,), ev = self._function.formula.parameters, self.ev
        type_ = next((a.type for a in self.call.args[1:] if not a.type.number.zero), self.call.args[1].type)

        def problem(pick: Callable[[Value], Any]) -> Problem:
            return explain(f"{variable.name} = {brief(pick(place), type_)}")

        outer, ev.active = ev.active, any_element(ev.active)
        try:
            ev.refuse(~np.isnan(place), self.call, problem)
        finally:
            ev.active = outer

    def result(self, by_case: Value) -> Value:
        """Cases that were left out get NaN."""
        result = np.full(self.width, np.nan)
        result[self.cases] = by_case[self.cases]
        return single(result)

    def largest(self, values: Value, owner: Value) -> Value:
        """For each case; NaN if it has one."""
        found = np.full(self.width, -np.inf)
        np.maximum.at(found, owner, values)
        return found
