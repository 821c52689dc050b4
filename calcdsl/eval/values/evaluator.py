"""Evaluates checked terms, for one case or for many at once."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import TypeAlias, assert_never

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.terms import Declared, Term
from calcdsl.eval.values.monitor import Blame, Effort, Monitor, OutOfBudget
from calcdsl.eval.values.noise import holds
from calcdsl.eval.values.shapes import Value, any_element, gather, has_elements, single
from calcdsl.eval.values.tables import Row, Table, whole_file
from calcdsl.eval.values.text_cells import near_misses, passed_over
from calcdsl.limits import MAX_TEMPORARY_ELEMENTS
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

Values: TypeAlias = dict[Declared, Value]
"""The quantities of one application of a sheet."""


class Closure:
    """A function as a value: its formula, and what the names in it meant where it was made."""

    size = 1

    def __init__(self, formula: t.Lambda, values: Values, variables: dict[n.Name, Value]) -> None:
        self.formula, self.values, self.variables = formula, values, variables


class Evaluator(Monitor):
    watches_samples = False
    """For a subclass: whether it needs to see only one element of a long comprehension, and not each."""

    def __init__(self, values: Values, effort: Effort | None = None, cases: int | None = None) -> None:
        super().__init__(effort or Effort(), cases)
        self.values = values
        self.variables: dict[n.Name, Value] = {}

    def value(self, term: Term) -> Value:
        if isinstance(term, t.Call):
            return term.builtin.compute(self, term)
        if isinstance(term, (t.Literal, t.Known)):
            return term.value
        if isinstance(term, t.Reference):
            return self.values[term.target]
        if isinstance(term, t.Variable):
            return self.variables[term.parameter]
        if isinstance(term, t.Field):
            return self._field(term)
        if isinstance(term, t.Compare):
            return self.compared(term, self.operands(term))
        if isinstance(term, t.If):
            return self._branch(term)
        if isinstance(term, t.Apply):
            function, *arguments = self.held(term)
            return self.call(function, arguments, term, partial(_called_from, term.span))
        if isinstance(term, t.Instance):
            return Closure(term.formula, self.values, {})
        if isinstance(term, t.Lambda):
            return Closure(term, self.values, self.variables)
        if isinstance(term, t.File):
            return whole_file(term.table)
        if isinstance(term, (t.Free, t.Named)):
            raise AssertionError("the term is not checked")
        assert_never(term)

    def call(self, function: Closure, arguments: Sequence[Value], site: Term, blame: Blame) -> Value:
        outer = self.values, self.variables, self.blame
        self.values, self.blame = function.values, self.blame or blame
        self.variables = function.variables | dict(zip(function.formula.parameters, arguments, strict=True))
        try:
            self.effort.spend(0, site.span)
            return self.value(function.formula.body)
        finally:
            self.values, self.variables, self.blame = outer

    def operands(self, term: Term) -> list[Value]:
        """For an operation that works element by element."""
        if not term.type.is_list:
            return [self.value(arg) for arg in term.args]
        values = self.held(term)
        self.same_length(term.args, values)
        return values

    def held(self, term: Term) -> list[Value]:
        """The arguments' values, each of which is kept while the next is worked out."""
        values, length = [], 0
        for arg in term.args:
            values.append(value := self.value(arg))
            if arg.type.is_list and np.ndim(value):
                length += len(value)
                if length * term.depth > MAX_TEMPORARY_ELEMENTS:
                    hint = "use shorter lists, or split the formula"
                    raise OutOfBudget("this formula needs too much memory", hint, term.span)
        return values

    def whole(self, term: Term) -> list[Value]:
        """The operands of an operation that needs every element, whichever of them a branch takes."""
        outer = self.active
        self.active = any_element(outer)
        try:
            values = self.held(term)
            for arg, value in zip(term.args, values, strict=True):
                if has_elements(outer) and arg.type.kind == "number":
                    self.finite(value, arg)
                self.effort.spend(np.size(value), term.span)
            return values
        finally:
            self.active = outer

    def compared(self, term: t.Compare, values: list[Value]) -> Value:
        results = []
        for link, (relation, a, b) in enumerate(zip(term.relations, values, values[1:], strict=False)):
            if term.args[0].type.kind == "number":
                self.note_margin(term, link, a, b)
                results.append(holds(relation, a, b))
                continue
            same = np.asarray(a == b)[()]
            for one, other in near_misses(term.args[link : link + 2], a, b):
                hint = "spell both alike, and list an input's values with `@choices`"
                self.warn(warning("texts-differ-in-case", hint, term.span, one=one, other=other))
            for doubt in (*passed_over(term.args[link], a, b), *passed_over(term.args[link + 1], b, a)):
                self.warn(doubt)
            results.append(same if relation == "==" else ~same)
        self.effort.spend(np.size(results[0]), term.span)
        return reduce(np.logical_and, results)

    def _branch(self, term: t.If) -> Value:
        condition, then, otherwise = term.args
        taken = self.value(condition)
        if term.type.columns or term.type.rank > condition.type.rank:
            taken = self.uniform(taken)
        if not has_elements(taken) and (taken.all() or not taken.any()):
            return self.value(then if taken.all() else otherwise)
        with self.where(taken):
            first = self.value(then)
        with self.where(~taken):
            second = self.value(otherwise)
        self.same_length(term.args, (taken, first, second))
        self.effort.spend(taken.size, term.span)
        return np.where(taken, first, second)

    def _field(self, term: t.Field) -> Value:
        owner = self.value(term.owner)
        table: Table = owner.table if isinstance(owner, Row) else owner
        file, name = table.file, term.name

        def chosen(column: Value) -> Value:
            return gather(column, owner.position) if isinstance(owner, Row) else column

        if file is None or name in table.computed:
            return chosen(table.computed[name])
        rows, column = chosen(table.rows), file.values(name)
        values = single(column.take(rows))
        for doubt in file.warnings(name, rows):
            self.warn(doubt)
        self.effort.spend(np.size(values), term.span)
        if column.dtype != object and (np.size(values) < len(column) or np.isnan(column).any()):
            self.refuse(np.isnan(values), term, lambda pick: file.bad_cell(name, int(pick(rows))))
        return values


def _called_from(call: Span, problem: Problem) -> Problem:
    problem.related.append((call, "called from here"))
    return problem


def literal_value(term: Term) -> Value:
    """Of an input's term, which needs no other value."""
    return Evaluator({}).value(term)


def value_or_none(term: Term, values: Values) -> Value:
    """None if it has an error, or needs a value that is missing."""
    with np.errstate(all="ignore"), suppress(Problem, KeyError):
        return Evaluator(values).value(term)
    return None
