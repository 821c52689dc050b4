"""The tree from a result or a check down to its inputs and table cells."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, assert_never

import numpy as np

from calcdsl.eval.builtins.lists import LIST
from calcdsl.eval.builtins.logic import BAND
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.builtins.temperatures import KELVINS
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.program import Step
from calcdsl.eval.ir.statements import Criterion, Function, Quantity, System, code_of, needs_of
from calcdsl.eval.ir.terms import Apply, Compare, Field, Known, Literal, Reference, Term, formula_of
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.values.evaluator import value_or_none
from calcdsl.eval.values.tables import Row, Table
from calcdsl.plain_text import counted
from calcdsl.review.diff.table_edits import cell_text
from calcdsl.review.explain.lines import Lines
from calcdsl.review.explain.targets import Target
from calcdsl.review.tracing import Called, Cells, Opened, Read, tracer, with_inner_reads
from calcdsl.review.value_words import in_words
from calcdsl.syntax.lines import one_line

_DEEPEST = 16
"""A deeper branch starts again at the margin, so that a long chain does not grow as its square."""
_MOST_CALLS = 20
_MOST_CELLS = 8


class _Remark(NamedTuple):
    text: str
    aside: str = ""


class _Part(NamedTuple):
    owner: Quantity
    column: str


_Node = Target | Read | _Remark | _Part


class Explanation:
    def __init__(self, outcome: Outcome, target: Target, colour: bool) -> None:
        self._outcome, self._target = outcome, target
        self._say = Lines(outcome, target, colour)
        self._values, self._worst = self._say.values, self._say.worst
        self._trace = tracer(self._values)
        self._opened: set[object] = set()
        self._calls: Counter[Function] = Counter()

    def lines(self, column: str | None = None) -> Iterator[str]:
        """With a column of the target, the tree starts from that."""
        target = self._target
        roots = deque[_Node]([_Part(target, column) if column and isinstance(target, Quantity) else target])
        while roots:
            pending = [(roots.popleft(), "", "", 0)]
            while pending:
                node, branch, indent, depth = pending.pop()
                if isinstance(node, Quantity) and not node.is_input:
                    is_known = node in self._opened
                    self._opened.add(node)
                    if depth and (is_known or depth >= _DEEPEST):
                        roots += [] if is_known else [node]
                        aside = "explained elsewhere" if is_known else "continued below"
                        yield branch + self._say.line(self._say.briefly(node), aside)
                        continue
                line, children = self._open(node, depth)
                yield branch + line
                for at, child in enumerate(reversed(children)):
                    fork, rest = ("├─ ", "│  ") if at else ("└─ ", "   ")
                    pending.append((child, indent + fork, indent + rest, depth + 1))
            yield ""

    def _open(self, node: _Node, depth: int) -> tuple[str, list[_Node]]:
        match node:
            case _Remark():
                return self._say.line(*node), []
            case _Part(owner, column):
                return self._part(owner, column)
            case Opened(table):
                kind = "bundled table" if table.bundled else "file"
                return self._say.line(f"{kind} {table.data.file}", table.data.source), []
            case Cells():
                name = "key" if node.term.calls(LOOKUP) else one_line(node.term.span)
                return self._cells(name, node.table, node.column, node.rows)
            case Called():
                return self._called(node, depth)
            case Function():
                free = dict.fromkeys(needs_of(*node.instances.values()))
                return self._say.line(self._say.signature(node), self._say.place(node)), [*free]
            case Criterion():
                return self._say.criterion(node), [*self._sides(node), *self._below(node, node.term)]
            case Quantity():
                return self._quantity(node)
        assert_never(node)

    def _below(self, step: Step, *terms: Term) -> list[_Node]:
        reads = self._trace(*terms)
        read = {each for each in with_inner_reads(reads) if isinstance(each, Quantity)}
        unread = [need for need in step.needs if need not in read]
        found = _distinct(reads.values())
        if step in self._outcome.nominal.failures or any(need not in self._values for need in step.needs):
            return [*found, *unread]
        return [
            *found,
            *(_Remark(self._say.briefly(q), "only in a branch that is not taken") for q in unread),
        ]

    def _quantity(self, quantity: Quantity) -> tuple[str, list[_Node]]:
        place, system = self._say.place(quantity), quantity.parent
        if isinstance(system, System) and quantity is system.solution:
            equations = [
                _Remark(f"equation {code_of(equation)}", self._say.place(equation))
                for equation in system.equations
            ]
            head = self._say.line("solve", place, system.description)
            # Of all the points of a search, only the solution counts.
            sides = (side for equation in system.equations for side in equation.sides)
            terms = quantity.term.args if system.places else (*sides, *quantity.term.args)
            below = (node for node in self._below(quantity, *terms) if node not in system.unknowns)
            return head, [*equations, *below]
        name, code, words = self._say.name(quantity), code_of(quantity), quantity.description
        if quantity.role == "unknown":
            return self._say.line(self._say.briefly(quantity), f"unknown, {place}", words), [*quantity.needs]
        if not quantity.is_input:
            line = self._say.line(f"{name} = {code} = {self._say.value(quantity)}", place, words)
            return line, self._below(quantity, quantity.term)
        aside = f"input, {place}"
        if setting := self._outcome.settings.get(quantity):
            code, aside = setting.text, f"set; {place} has {code}"
        if self._worst and quantity in self._worst.inputs:
            code += f", at worst {self._say.value(quantity)}"
        return self._say.line(f"{name} = {code}", aside, words), []

    def _sides(self, criterion: Criterion) -> Iterator[_Remark]:
        """The values of the compared formulas that have no name."""
        term = criterion.term
        for side in term.args if isinstance(term, Compare) or term.calls(BAND) else ():
            if isinstance(side, Reference | Literal | Known | Field | Apply) or side.calls(KELVINS, LIST):
                continue
            if (value := value_or_none(side, self._values)) is not None:
                yield _Remark(f"{one_line(side.span)} = {in_words(value, side.type)}")

    def _part(self, owner: Quantity, column: str) -> tuple[str, list[_Node]]:
        name, value = f"{self._say.name(owner)}.{column}", self._values.get(owner)
        table = value.as_table() if isinstance(value, Row) else value
        if not isinstance(table, Table):
            return self._say.line(f"{name} = no value", ""), [owner]
        if column in table.computed or not table.file:
            values, type_ = table.computed[column], dict(owner.type.columns)[column]
            text = in_words(values[0, 0] if isinstance(value, Row) else values, type_)
            return self._say.line(f"{name} = {text}", ""), [owner]
        line, cells = self._cells(name, table.file, column, table.rows[:, 0].tolist())
        return line, [*cells, owner]

    def _cells(
        self, name: str, table: FileTable, column: str, rows: Sequence[int]
    ) -> tuple[str, list[_Node]]:
        def cell(row: int, label: str) -> _Remark:
            place = f"{table.data.file}, row {table.data.lines[row]}, column {table.columns[column].position}"
            return _Remark(f"{label} = {cell_text(table, column, row)}", f"{place}: {column}")

        if len(rows) == 1:
            return self._say.line(*cell(rows[0], name)), []
        keys = table.data.columns[0].cells
        shown: list[_Node] = [cell(row, f"{column} [{keys[row]}]") for row in rows[:_MOST_CELLS]]
        if len(rows) > _MOST_CELLS:
            shown.append(_Remark(f"and {counted(len(rows) - _MOST_CELLS, 'more cell')}"))
        return self._say.line(f"{name}: {counted(len(rows), 'cell')}", ""), shown

    def _called(self, call: Called, depth: int) -> tuple[str, list[_Node]]:
        function, is_root = call.function, call.term.calls(ROOT_OF)
        types = [call.term.type] if is_root else [arg.type for arg in call.term.args[1:]]
        arguments = ", ".join(
            f"{name.name} = {in_words(value, type_)}"
            for name, value, type_ in zip(function.syntax.parameters, call.arguments, types, strict=True)
        )
        value = "0" if is_root else in_words(call.value, formula_of(call.term.args[0]).body.type)
        text = f"{self._say.name(function)}({arguments}) = {value}"
        key = function, arguments, tuple(np.asarray(a).tobytes() for a in call.arguments)
        if key in self._opened:
            return self._say.line(text, "explained elsewhere"), []
        self._opened.add(key)
        self._calls[function] += 1
        children: list[_Node] = [_Remark(self._say.signature(function), self._say.place(function))]
        if self._calls[function] > _MOST_CALLS or depth > 2 * _DEEPEST:
            reads = [read for read in with_inner_reads(call.reads) if not isinstance(read, Called)]
            return self._say.line(text, "its own calls are left out"), [*children, *_distinct(reads)]
        return self._say.line(text, ""), [*children, *_distinct(call.reads.values())]


def _distinct(reads: Iterable[Read]) -> list[Read]:
    """A formula may name one cell twice."""
    return list({read[1:] if isinstance(read, Cells) else id(read): read for read in reads}.values())
