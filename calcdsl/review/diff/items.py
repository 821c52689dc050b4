"""A sheet and its used sheets as items whose shape says what they mean, apart from names and spacing.

Shapes come from the written terms, so a function that nothing calls and a sheet with errors have them too.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import assert_never

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.tables import TABLE
from calcdsl.eval.check.literals import last_digit, unit_of
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.program import Step, prefixes
from calcdsl.eval.ir.statements import Module, Statement, code_of, nested
from calcdsl.eval.ir.terms import Declared, Term, written_name
from calcdsl.eval.outcome import Outcome
from calcdsl.fingerprint import from_folder_of
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line
from calcdsl.units.registry import is_unit
from calcdsl.units.unit import ONE

CRITERIA = ("check", "require", "expect")
_MIRRORED = {">": "<", ">=": "<="}


@dataclass(eq=False, repr=False)
class Item:
    kind: str
    """quantity, function, table, equation, check, require, expect, cases, show or plot."""
    name: str
    """With the prefix of its used sheet. What has no name has its label, or else its text."""
    side: "Items"
    module: Module
    statement: Statement | None
    skeleton: tuple[Hashable, ...] = ()
    """Its expressions in prefix order, with None for each of `refs`."""
    refs: list["Item"] = field(default_factory=list)
    table: FileTable | None = None

    @property
    def step(self) -> Step | None:
        statement = self.statement
        return statement if isinstance(statement, s.Quantity | s.Criterion) and statement.is_checked else None

    @property
    def quantity(self) -> s.Quantity | None:
        return self.step if isinstance(self.step, s.Quantity) else None

    @property
    def block(self) -> s.System | None:
        parent = self.statement and self.statement.parent
        return parent if isinstance(parent, s.System) else None

    @property
    def description(self) -> str:
        return " ".join(self.statement.description.split()) if self.statement else ""

    @property
    def code(self) -> str:
        if not (statement := self.statement):
            return ""
        if not (option := statement.syntax.option("empirical")):
            return code_of(statement)
        arrows = (f"-> {unit.text}" for unit in n.targets(statement.syntax))
        return " ".join([code_of(statement), *arrows, one_line(option.span)])

    @property
    def key(self) -> str:
        return self.statement.label_key.name if self.statement and self.statement.label_key else ""

    def shape_of(self, written: Term) -> tuple[tuple[Hashable, ...], list["Item"]]:
        """The skeleton and the refs of one of its expressions."""
        holder = Item("", "", self.side, self.module, None)
        parts = (part for root in (self.statement.formulas if self.statement else ()) for part in root.walk())
        variables = tuple(part.parameter for part in parts if isinstance(part, t.Variable))
        return tuple(self.side._shape([written], holder, variables)), holder.refs


class Items:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.program = outcome.program
        self.prefixes = prefixes(self.program.main)
        self.all: list[Item] = []
        self.of_statement: dict[Declared, Item] = {}
        self.of_table: dict[FileTable, Item] = {}
        self._files = {term.span: term.table for term in self._terms() if isinstance(term, t.File)}
        self._tables: dict[Hashable, Item] = {}
        for statement in nested(each for module in self.prefixes for each in module.body):
            if kind := self._kind(statement):
                name = self.prefixes[statement.module] + statement.name if statement.name else ""
                item = self.of_statement[statement] = Item(kind, name, self, statement.module, statement)
                item.name = name or item.description or code_of(statement)
                self.all.append(item)
        for item in list(self.all):
            item.skeleton = tuple(self._statement_shape(item))

    def path_of(self, path: str) -> str:
        """From the sheet's folder, so that the place of the project does not matter."""
        return from_folder_of(self.program.main.path, path)

    def needs(self, item: Item) -> list[Item]:
        """An unknown needs all ranges and equations of its system, and they need none of its unknowns."""
        if item.block and item.kind == "quantity":
            ends = (ref for unknown in item.block.unknowns for ref in self.of_statement[unknown].refs)
            return [*(self.of_statement[equation] for equation in item.block.equations), *ends]
        return [ref for ref in item.refs if not (ref.block and ref.block is item.block)]

    def _terms(self) -> Iterator[Term]:
        roots = [step.term for step in (*self.program.steps, *self.program.shown)]
        for module in self.prefixes:
            roots += [
                i.formula for function in module.checked(s.Function) for i in function.instances.values()
            ]
        return (term for root in roots for term in root.walk())

    def _kind(self, statement: Statement) -> str:
        """Empty for what `text_edits` compares."""
        match statement:
            case s.Quantity() | s.Function() | s.Equation():
                return type(statement).__name__.lower()
            case s.Criterion():
                return statement.keyword
            case s.Cases() | s.Show() | s.Plot():
                return type(statement).__name__.lower() if statement.module is self.program.main else ""
            case s.System() | s.Use() | s.Figure() | s.Citation() | s.Heading() | s.Prose() | s.Broken():
                return ""
        assert_never(statement)

    def _statement_shape(self, item: Item) -> Iterator[Hashable]:
        statement = item.statement
        assert statement
        syntax, formulas = statement.syntax, statement.formulas
        yield type(syntax).__name__
        if isinstance(syntax, n.Unknown):
            yield _measure(syntax.target)
        parameters = syntax.parameters if isinstance(syntax, n.Function) else ()
        yield len(parameters)
        parameters += (statement.variable,) if isinstance(statement, s.Plot) and statement.variable else ()
        yield from self._shape(formulas, item, parameters)
        if syntax.option("empirical"):
            # Its units decide the value. They are taken in the formula's order, not in the option's.
            units = {s.path_of(value): _scale(unit) for value, unit in s.named_units(statement)}
            yield tuple(units.get(path) for term in formulas[0].walk() if (path := s.path_of(term)))
            yield tuple(map(_scale, n.targets(syntax)))
        if item.kind == "expect" and len(formulas) == 1:
            # `14.7 mm` allows ten times what `14.70 mm` does.
            published = (term for term in formulas[0].args[-1].walk() if isinstance(term, t.Literal))
            yield from (_last_digit(number) for number in published if number.digits)
        if isinstance(syntax, n.Plot):
            yield tuple(curve.x is None for curve in syntax.curves), bool(syntax.sweep)

    def _shape(self, roots: list[Term], item: Item, parameters: tuple[n.Name, ...]) -> Iterator[Hashable]:
        pending = roots[::-1]
        while pending:
            term = pending.pop()
            inner = term.args
            if target := self._target(term, item.module):
                item.refs.append(target)
                inner = ()
                yield None
            elif isinstance(term, t.Compare) and set(term.relations) <= set(_MIRRORED):
                inner = inner[::-1]
                yield tuple(_MIRRORED[relation] for relation in reversed(term.relations)), len(inner)
            else:
                parameters += term.parameters if isinstance(term, t.Lambda) else ()
                yield _head(term, parameters), len(inner)
            pending += reversed(inner)

    def _target(self, term: Term, module: Module) -> Item | None:
        if term.calls(TABLE) and (table := self._files.get(term.span)):
            return self._table(table, module, [argument.span.text for argument in term.args[1:]])
        return self.of_statement.get(term.target) if isinstance(term, t.Reference) else None

    def _table(self, table: FileTable, module: Module, worksheet: list[str]) -> Item:
        name = table.name
        if not table.bundled:
            name = " ".join([self.path_of(self.program.loader.resolve(module.path, name)), *worksheet])
        # The language of the sheet that reads a file can decide what its commas mean.
        key = name, table.bundled or module.settings.decimal_comma
        if key not in self._tables:
            self._tables[key] = Item(
                "table", name, self, module, None, ("table", *table.columns), table=table
            )
            self.all.append(self._tables[key])
        self.of_table[table] = self._tables[key]
        return self._tables[key]


def _head(term: Term, parameters: tuple[n.Name, ...]) -> Hashable:
    match term:
        case t.Literal():
            return _number(term) if term.digits else (term.type.kind, term.value)
        case t.Call():
            return "call", term.builtin.name
        case t.Variable():
            return "parameter", parameters.index(term.parameter)
        case t.Reference() | t.Free():
            return written_name(term)
        case t.Field():
            return "field", term.name
        case t.Named():
            return "named", term.name.name
        case t.Compare():
            return term.relations
        case t.If() | t.Apply() | t.Lambda():
            return type(term).__name__
        case t.Known() | t.Instance() | t.File():
            raise AssertionError("only the typer makes these")
    assert_never(term)


def _number(number: t.Literal) -> Hashable:
    unit, rough = number.unit, float(number.digits)
    is_exact = unit is not ONE and 1e-150 < abs(rough) < 1e150 and len(number.digits) < 400
    value = unit.exact_si(number.digits) if is_exact else unit.to_si(rough)
    return f"{value + 0.0:.14e}", unit.dimension, unit.angle, number.unknown_unit


def _measure(typed: n.UnitText | None) -> Hashable:
    try:
        unit = unit_of(typed) if typed else ONE
    except Problem:
        return typed and typed.text
    return unit.dimension, unit.angle


def _scale(typed: n.UnitText) -> Hashable:
    unit = unit_of(typed) if is_unit(typed.text) else ONE
    return _measure(typed), unit.factor, unit.zero


def _last_digit(number: t.Literal) -> str:
    try:
        return f"{last_digit(number.digits) * float(number.unit.factor):.9e}"
    except ValueError:
        return number.digits
