"""Where each name stands in the text. It goes by the written terms, so statements with errors take part."""

import re
import typing
from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from calcdsl.diagnostics import Span
from calcdsl.eval.builtins.tables import EXTEND
from calcdsl.eval.check.names import Resolver, is_sheet
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.options import keys_in
from calcdsl.eval.ir.program import Program
from calcdsl.eval.ir.statements import Broken, Function, Module, Statement, nested
from calcdsl.eval.ir.terms import Term, written_name
from calcdsl.syntax import nodes as n
from calcdsl.syntax.header import read_header
from calcdsl.syntax.lines import Chunk, chunks

NAME = r"[^\W\d⁰¹²³⁴-⁹¼-¾][^\W⁰¹²³⁴-⁹¼-¾]*"
Kind = typing.Literal["name", "label", "parameter", "column", "builtin", "unit", "free"]
# A number takes its unit along, so that the `m` of `3 m` is not taken for a mass.
_LOOSE = re.compile(rf"\d[\w.]*(?: ?{NAME})?|->.*|@\w+|\"_*|(?P<name>{NAME})(?:\.(?P<member>{NAME}))?")


class Symbol(NamedTuple):
    kind: Kind
    name: str
    module: Module | None = None
    scope: Function | None = None
    """A parameter's function."""
    bound_at: Span | None = None
    """Where a bound variable is declared."""


class Occurrence(NamedTuple):
    span: Span
    symbol: Symbol
    defines: bool = False
    owner: Term | None = None
    """A column's table or row."""
    function: Function | None = None
    """The function that it stands in."""
    names_column: bool = False
    """Whether `table` or `extend` calls a column after it."""


def terms_in(statements: Iterable[Statement]) -> Iterator[Term]:
    return (
        term for statement in nested(statements) for formula in statement.formulas for term in formula.walk()
    )


def unparsed_chunks(module: Module) -> list[Chunk]:
    tree = module.tree
    if not any(isinstance(statement, Broken) for statement in module.body):
        return []
    parsed = {statement.span.start for statement in nested(module.body) if not isinstance(statement, Broken)}
    every = chunks(tree.source, read_header(tree.source)[1])
    return [chunk for chunk in every if chunk.kind == "statement" and chunk.span.start not in parsed]


class Index:
    def __init__(self, program: Program) -> None:
        self._main = program.main
        self.occurrences = {module: _Reader(module).read() for module in program.modules}
        """In the order of the text."""

    def at(self, offset: int) -> Occurrence | None:
        """In the sheet itself. A cursor just after a name is still on it."""
        found = [each for each in self.occurrences[self._main] if each.span.start <= offset <= each.span.end]
        return found[-1] if found else None

    def of(self, symbol: Symbol) -> list[Occurrence]:
        return [each for found in self.occurrences.values() for each in found if each.symbol == symbol]


class _Reader:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.found: dict[int, Occurrence] = {}
        self.function: Function | None = None

    def read(self) -> list[Occurrence]:
        for statement in nested(self.module.body):
            self._statement(statement)
        self.function = None
        for chunk in unparsed_chunks(self.module):
            self._loose(chunk)
        return [self.found[start] for start in sorted(self.found)]

    def _add(self, span: Span, symbol: Symbol, defines: bool = False, owner: Term | None = None) -> None:
        self.found.setdefault(span.start, Occurrence(span, symbol, defines, owner, self.function))

    def _name(self, name: n.Name, defines: bool = False, may_be_label: bool = False) -> None:
        is_label = may_be_label and name.name in self.module.labels
        kind: Kind = "label" if is_label else "name" if name.name in self.module.declared else "free"
        self._add(name.span, Symbol(kind, name.name, None if kind == "free" else self.module), defines)

    def _unit(self, unit: n.UnitText | None) -> None:
        if unit:
            self._add(unit.span, Symbol("unit", unit.text))

    def _statement(self, statement: Statement) -> None:
        syntax, name = statement.syntax, statement.declares
        self.function = statement if isinstance(statement, Function) else None
        if name and (
            not isinstance(statement, Broken) or self.module.declared[name.name].parent is statement.parent
        ):
            self._name(name, True)
        if statement.label_key:
            self._name(statement.label_key, True, True)
        for term in (*statement.written.values(), *([self.function.formula] if self.function else ())):
            self._visit(term)
        for unit in n.targets(syntax):
            self._unit(unit)
        for key in keys_in(syntax, "source"):
            self._name(key, may_be_label=True)
        for key in keys_in(syntax, "columns"):
            self._add(key.span, Symbol("column", key.name), owner=next(iter(statement.formulas), None))
        for part in syntax.words.parts if syntax.words else ():
            if isinstance(part, n.Reference):
                self._name(part.key, may_be_label=True)
            elif isinstance(part, n.LiveValue):
                self._unit(part.target)

    def _visit(self, term: Term) -> None:
        # Before the starts of `steps`, so that its columns are known as variables.
        for formula in (arg for arg in (term, *term.args) if isinstance(arg, t.Lambda)):
            for name in formula.parameters:
                self._add(name.span, self._variable(name), True)
        for arg in term.args:
            self._visit(arg)
        match term:
            case t.Reference(target=target):
                assert isinstance(target, Statement)
                self._add(_last_name(term), Symbol("name", target.name, target.module))
                if term.via:
                    self._visit(term.via)
            case t.Variable():
                self._add(term.span, self._variable(term.parameter), term.span == term.parameter.span)
            case t.Free():
                self._add(term.span, Symbol("free", term.name))
            case t.Field():
                kind: Kind = "free" if is_sheet(term.owner) else "column"
                self._add(term.at, Symbol(kind, term.name), owner=term.owner)
            case t.Literal():
                self._unit(term.typed_unit)
            case t.Named():
                self._add(term.name.span, Symbol("column", term.name.name), True)
                self._unit(term.target)
            case t.Call():
                self._call(term)
            case t.Lambda() | t.Apply() | t.If() | t.Compare() | t.Known() | t.Instance() | t.File():
                pass
            case _:
                assert_never(term)

    def _variable(self, name: n.Name) -> Symbol:
        if self.function and name in self.function.syntax.parameters:
            return Symbol("parameter", name.name, self.module, self.function)
        # The previous value of a column goes by that column's name.
        word = name.name.removeprefix("previous(").removesuffix(")")
        return Symbol("parameter", word, self.module, bound_at=name.span)

    def _call(self, call: t.Call) -> None:
        if call.at or call.form == "constant":
            self._add(call.at or call.span, Symbol("builtin" if call.at else "free", call.builtin.name))
        for argument in call.args[call.calls(EXTEND) :] if call.form == "columns" else ():
            if written_name(argument) and (start := _last_name(argument).start) in self.found:
                self.found[start] = self.found[start]._replace(names_column=True)

    def _loose(self, chunk: Chunk) -> None:
        """The names in a statement that did not parse."""
        resolver = Resolver(self.module)
        resolver.start(is_sketch=True)
        for match in (match for match in _LOOSE.finditer(chunk.code) if match["name"]):
            first = n.name_in(chunk.span, match, "name")
            node: n.Expr = first
            if match["member"]:
                member = n.name_in(chunk.span, match, "member")
                node = n.Field(first.span.to(member.span), first, member)
            elif chunk.code.startswith("(", match.end()):
                node = n.Call(first.span, first, ())
            self._visit(resolver.term(node))


def _last_name(term: Term) -> Span:
    if isinstance(term, t.Field):
        return term.at
    return term.span._replace(start=term.span.end - len(written_name(term)))
