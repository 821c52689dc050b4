"""Evaluates a function at many points at once, by making each point a case of an evaluation of its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import Term, Variable, targets_of
from calcdsl.eval.ir.types import brief
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.monitor import Blame, OutOfBudget, Split, always
from calcdsl.eval.values.shapes import Value, any_element
from calcdsl.eval.values.tables import Row, Table
from calcdsl.limits import MAX_TEMPORARY_ELEMENTS

# Arrays of this many points stay in the processor's cache from one operation to the next.
_BLOCK = 16384
_COST_OF_A_BLOCK = 20_000
_NO_VALUE: dict[str, Any] = {
    "number": np.nan,
    "matrix": np.nan,
    "truth": False,
    "text": np.array("", dtype=object),
}


def width_of(value: Value) -> int:
    """The length of its axis of cases."""
    if isinstance(value, Row):
        return max(width_of(value.table), width_of(value.position))
    if isinstance(value, Table):
        return max(map(width_of, (value.rows, *value.computed.values())))
    return value.shape[-1] if getattr(value, "ndim", 0) else 1


def _of_cases(inner: Evaluator, value: Value, cases: Value) -> Value:
    if width_of(value) == 1:
        return value
    if isinstance(value, Row):
        return Row(_of_cases(inner, value.table, cases), _of_cases(inner, value.position, cases))
    if isinstance(value, Table):
        computed = {name: _of_cases(inner, column, cases) for name, column in value.computed.items()}
        return Table(value.file, _of_cases(inner, value.rows, cases), computed)
    inner.make_room(value.size // value.shape[-1])
    return value.take(cases, axis=-1)


class Block(NamedTuple):
    points: Value
    """A slice or the indices of the points that it holds."""
    value: Value
    """None if none of its points has one."""
    inner: Evaluator


class Folded:
    """A function at points of which each belongs to one case, its *owner*. Cases may own any number."""

    def __init__(self, ev: Evaluator, function: Closure, site: Term, blame: Blame | None = None) -> None:
        self.ev, self.formula, self.site, self._blame = ev, function.formula, site, blame
        if (uses := ev.effort.indexes.get(self.formula)) is None:
            variables = {term.parameter: term for term in self.formula.walk() if isinstance(term, Variable)}
            uses = ev.effort.indexes[self.formula] = targets_of(self.formula), variables
        self._uses: Mapping[Any, Variable] = uses[1]
        self._values = {target: function.values[target] for target in uses[0]}
        self._variables = {name: value for name, value in function.variables.items() if name in self._uses}

    def width(self, *others: Value) -> int:
        """1 if the function and `others` are the same in all cases, and else the number of cases."""
        return max(map(width_of, (*self._values.values(), *self._variables.values(), *others)), default=1)

    def wanted(self, width: int) -> Value:
        """For each of `width` cases, whether it takes this branch and has no fault yet."""
        ev = self.ev
        wanted = np.ones(1, dtype=bool) if ev.cases is None else ev.fault_of < 0
        if ev.active is not None:
            wanted = wanted & any_element(ev.active)
        return np.broadcast_to(wanted if width > 1 else wanted.any(), (width,))

    def blocks(self, arguments: Sequence[Value], owner: Value, probing: bool) -> Iterator[Block]:
        """The last axis of each argument is that of the points. A `Row`'s table keeps the axis of cases."""
        ev, count = self.ev, len(owner)
        pending: list[Value] = [slice(at, at + _BLOCK) for at in reversed(range(0, count, _BLOCK))]
        while pending:
            cases = owner[points := pending.pop()]
            ev.effort.spend(_COST_OF_A_BLOCK + len(cases), self.site.span)
            inner = Evaluator({}, ev.effort, len(cases))
            inner.is_probing = probing or ev.is_probing
            inner.margins = None if probing or ev.margins is None else {}
            try:
                inner.values = {key: _of_cases(inner, each, cases) for key, each in self._values.items()}
                inner.variables = {
                    key: _of_cases(inner, each, cases) for key, each in self._variables.items()
                }
                for name, each in zip(self.formula.parameters, arguments, strict=True):
                    inner.variables[name] = (
                        Row(_of_cases(inner, each.table, cases), each.position[points])
                        if isinstance(each, Row)
                        else each[..., points]
                    )
                value = inner.value(self.formula.body)
            except Split as split:
                order = np.argsort(split.labels, kind="stable")
                indices = np.arange(*points.indices(count)) if isinstance(points, slice) else points
                pending += np.split(indices[order], np.flatnonzero(np.diff(split.labels[order])) + 1)[::-1]
                continue
            except OutOfBudget:
                raise
            except Problem as problem:
                value = None
                inner.record(np.True_, always(problem))
            yield Block(points, value, inner)

    def at(
        self,
        arguments: Sequence[Value],
        owner: Value,
        width: int,
        probing: bool = False,
        excused: Value = None,
    ) -> Value:
        """The values, with the points as their last axis; NaN at a fault. That becomes the fault of the
        owner, one of `width` cases, unless the point is `excused`. `probing` leaves no trace at all."""
        type_ = self.formula.body.type
        result: Value = None
        faulty: list[tuple[Value, Evaluator]] = []
        for points, value, inner in self.blocks(arguments, owner, probing=probing):
            if value is not None and (not inner.faults or (inner.fault_of < 0).any()):
                shape = np.shape(value)[: type_.rank]
                if result is None:
                    result = self._room(shape, len(owner), width)
                elif shape != result.shape[:-1]:
                    if width > 1:
                        raise Split(np.arange(width) * 2 // width)
                    raise Problem("these lists are not equally long", "make them so", self.formula.span)
                no_value = _NO_VALUE[type_.kind]
                result[..., points] = np.where(inner.fault_of < 0, value, no_value) if inner.faults else value
            if not probing:
                self._hand_back(inner, owner[points], width)
                if inner.faults:
                    if excused is not None:
                        inner.fault_of[excused[points]] = -1
                    faulty.append((np.arange(len(owner))[points], inner))
        if faulty:
            self._refuse(faulty, arguments, owner, width)
        return self._room((1,) * type_.rank, len(owner), width) if result is None else result

    def _room(self, shape: tuple[int, ...], points: int, width: int) -> Value:
        length = int(np.prod(shape))
        if width > 1:
            self.ev.make_room(length * points // width)
        if length * points > MAX_TEMPORARY_ELEMENTS:
            raise OutOfBudget("this formula needs too much memory", "use shorter lists", self.site.span)
        return np.full((*shape, points), _NO_VALUE[self.formula.body.type.kind])

    def _hand_back(self, inner: Evaluator, cases: Value, width: int) -> None:
        ev = self.ev
        ev.warnings |= inner.warnings
        for key, found in (inner.margins or {}).items():
            assert ev.margins is not None
            both = np.full((2, width), np.nan)
            for widest, row, margin in zip((np.fmax, np.fmin), both, found, strict=True):
                widest.at(row, cases, margin)
            high, low = ev.margins.get(key, (np.nan, np.nan))
            ev.margins[key] = np.fmax(high, both[0]), np.fmin(low, both[1])

    def _refuse(
        self, faulty: list[tuple[Value, Evaluator]], arguments: Sequence[Value], owner: Value, width: int
    ) -> None:
        """Each case gets the fault of its first point that has one."""
        first = np.full(width, len(owner))
        for points, inner in faulty:
            bad = points[inner.fault_of >= 0]
            np.minimum.at(first, owner[bad], bad)
        # Not the evaluators, whose arrays would be kept for as long as the faults are.
        kept = [(points, inner.fault_of, inner.faults) for points, inner in faulty]

        def explain(pick: Callable[[Value], Any]) -> Problem:
            point = int(pick(first))
            points, fault_of, faults = next(each for each in kept if point in each[0])
            place = int(np.flatnonzero(points == point)[0])
            problem = copy(faults[fault_of[place]](place))
            problem.related = list(problem.related)
            for name, each in zip(self.formula.parameters, arguments, strict=True):
                if name in self._uses and np.ndim(each) == 1:
                    problem.message += f", for {name.name} = {brief(each[point], self._uses[name].type)}"
            return self._blame(problem) if self._blame else problem

        outer, self.ev.active = self.ev.active, any_element(self.ev.active)
        try:
            self.ev.refuse(first < len(owner), self.site, explain)
        finally:
            self.ev.active = outer


def at_points(
    ev: Evaluator,
    function: Closure,
    arguments: Sequence[Value],
    site: Term,
    blame: Blame | None = None,
    probing: bool = False,
) -> Value:
    """The list of a function's values: numbers, texts, truths or lists of them. Each argument is a list, or a
    table for its rows, and all are equally long. Cases that do not take this branch are left out, as NaN."""
    folded = Folded(ev, function, site, blame)
    width = folded.width(*arguments)
    length = arguments[0].length if isinstance(arguments[0], Table) else len(arguments[0])
    if width > 1:
        ev.make_room(length)
    cases = np.flatnonzero(folded.wanted(width))
    flat: list[Value] = []
    for each in arguments:
        if isinstance(each, Table):
            flat.append(Row(each, np.repeat(np.arange(length), len(cases))))
        else:
            each = np.broadcast_to(each, (*each.shape[:-1], width))
            each = np.moveaxis(each if len(cases) == width else each[..., cases], 0, -2)
            flat.append(each.reshape(*each.shape[:-2], length * len(cases)))
    found = folded.at(flat, np.tile(cases, length), width, probing)
    found = np.moveaxis(found.reshape(*found.shape[:-1], length, len(cases)), -2, 0)
    if len(cases) == width:
        return found
    result = np.full((*found.shape[:-1], width), _NO_VALUE[function.formula.body.type.kind])
    result[..., cases] = found
    return result
