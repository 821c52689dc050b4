"""What one formula really read: the branch taken, the cells found, the functions called."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2, bracket_in_one, brackets_in_two
from calcdsl.eval.builtins.lists import INDEX
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.statements import Function, Quantity, function_in, quantity_in
from calcdsl.eval.ir.terms import Field, File, Reference, Term, terms_reached
from calcdsl.eval.values.evaluator import Closure, Evaluator, Values
from calcdsl.eval.values.monitor import Blame, Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.eval.values.tables import Row, Table

_MOST_TURNS_WITH_CALLS = 12


class Cells(NamedTuple):
    term: Term
    table: FileTable
    column: str
    rows: tuple[int, ...]
    """Of the file, from 0."""


class Called(NamedTuple):
    function: Function
    term: Term
    arguments: Sequence[Value]
    value: Value
    reads: "Reads"


class Opened(NamedTuple):
    table: FileTable


Read = Quantity | Function | Cells | Called | Opened


Reads = dict[object, Read]
"""Each once, in the order of the formula."""


def with_inner_reads(reads: Reads) -> list[Read]:
    """With all that the called functions read."""
    found = list(reads.values())
    for read in found:
        if isinstance(read, Called):
            found += read.reads.values()
    return found


class _Tracer(Evaluator):
    def __init__(self, values: Values, effort: Effort) -> None:
        super().__init__(values, effort)
        self.reads = Reads()
        self._turns: dict[Term, list[Reads]] = {}
        self._last: dict[Term, Value] = {}

    def value(self, term: Term) -> Value:
        if isinstance(term, Reference) and term.target not in self.values:
            raise Problem("it has no value")
        value = self._last[term] = self._root(term) if term.calls(ROOT_OF) else super().value(term)
        if term in self._turns:
            self.reads |= _gathered(self._turns.pop(term))
        args: list[Value] = [self._last.get(arg) for arg in term.args]
        if quantity := quantity_in(term):
            self.reads[quantity] = quantity
        elif isinstance(term, File):
            self.reads[term.table] = Opened(term.table)
        elif isinstance(term, Field):
            self._cells(term, args[0], term.name)
        elif term.form == "calculus":
            self._sampled(term)
        elif term.calls(LOOKUP):
            self._cells(term, value, term.args[0].type.columns[0][0])
        elif term.calls(INDEX) and len(args) == 2:
            self._narrow(term.args[:1], [np.rint(args[1]).astype(int) - 1])
        elif term.calls(INTERP):
            self._narrow(term.args[1:], bracket_in_one(self, term, args[0], args[1])[:2])
        elif term.calls(INTERP2):
            lower, upper, _ = brackets_in_two(self, term, args[:2], args[2:4])
            self._narrow(term.args[2:], [*lower[:2], *upper[:2]])
        return value

    def _cells(self, term: Term, owner: Table | Row | None, column: str) -> None:
        table = owner.table if isinstance(owner, Row) else owner
        if table and table.file and column not in table.computed:
            rows = table.rows[owner.position] if isinstance(owner, Row) else table.rows
            self.reads[term] = Cells(term, table.file, column, tuple(np.ravel(rows).tolist()))

    def _narrow(self, columns: Sequence[Term], positions: Sequence[Value]) -> None:
        """Of a whole column, only these elements counted."""
        used = np.unique(np.concatenate([np.ravel(part) for part in positions])).tolist()
        for column in columns:
            if isinstance(column, Field) and isinstance(cells := self.reads.get(column), Cells):
                self.reads[column] = cells._replace(rows=tuple(cells.rows[at] for at in used))

    def call(self, function: Closure, arguments: Sequence[Value], site: Term, blame: Blame) -> Value:
        outer, own, self.reads = self.reads, function_in(site.args[0]), Reads()
        try:
            value = super().call(function, arguments, site, blame)
            if own:
                outer[site] = Called(own, site, arguments, value, self.reads)
            else:
                self._turns.setdefault(site, []).append(self.reads)
        finally:
            self.reads = outer
        return value

    def _sampled(self, term: Term) -> None:
        """No one of an integral's many points says what it read, so all that it names counts."""
        for _, part in terms_reached([term.args[0]]):
            if function := function_in(part):
                self.reads[function] = function
            elif isinstance(part, Reference | Field):
                with suppress(Problem, KeyError):  # it needs the variable
                    self.value(part)

    def _root(self, term: Term) -> Value:
        """Of all the calls of a search, only that at the root counts."""
        function, *_ = map(self.value, term.args)
        plain = Evaluator(self.values, self.effort)
        plain.variables, plain.active = self.variables, self.active
        root = plain.value(term)
        self.call(function, [root], term, lambda problem: problem)
        return root


def _gathered(turns: list[Reads]) -> Reads:
    """A formula with a bound variable reads other cells and makes other calls for each of its values."""
    found, rows = Reads(), dict[Term, dict[int, None]]()

    def add(reads: Reads, turn: int) -> None:
        for key, read in reads.items():
            if not isinstance(read, Called):
                found[key] = read
            elif turn < _MOST_TURNS_WITH_CALLS:
                found[key, turn] = read
            else:
                add(read.reads, turn)
            if isinstance(read, Cells):
                rows.setdefault(read.term, {}).update(dict.fromkeys(read.rows))

    for turn, reads in enumerate(turns):
        add(reads, turn)
    return {
        key: read._replace(rows=tuple(rows[read.term])) if isinstance(read, Cells) else read
        for key, read in found.items()
    }


def tracer(values: Values) -> Callable[..., Reads]:
    """Gives what terms read. One that fails gives what it read until then."""
    effort = Effort()

    def trace(*terms: Term) -> Reads:
        evaluator = _Tracer(values, effort)
        for term in terms:
            with np.errstate(all="ignore"), suppress(Problem):
                evaluator.value(term)
        return evaluator.reads

    return trace
