"""The tree of a sheet. Every node knows the text that it was made from."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias, assert_never

from calcdsl.diagnostics import Diagnostic, Source, Span


class UnitText(NamedTuple):
    span: Span
    text: str
    """Without its brackets."""
    bare: bool
    """Neither in brackets nor after `->`, so it could be mistaken for names."""


class Number(NamedTuple):
    span: Span
    digits: str
    """As typed, but with a decimal point and no grouping: `-5400.50`, `1.2e-5`."""
    unit: UnitText | None = None


class Text(NamedTuple):
    span: Span
    value: str


class Truth(NamedTuple):
    span: Span
    value: bool


class Name(NamedTuple):
    span: Span
    name: str


def name_in(span: Span, match: re.Match[str], group: int | str) -> Name:
    """For a match in the text of `span`."""
    return Name(span.part(*match.span(group)), match[group])


class Group(NamedTuple):
    span: Span
    inner: "Expr"


class Unary(NamedTuple):
    span: Span
    operator: str
    operand: "Expr"


class Binary(NamedTuple):
    span: Span
    operator: str
    left: "Expr"
    right: "Expr"


class Comparison(NamedTuple):
    span: Span
    relations: tuple[str, ...]
    """Of `< <= > >= == !=`, and `=` in inline mathematics."""
    operands: tuple["Expr", ...]


class Choice(NamedTuple):
    span: Span
    condition: "Expr"
    then: "Expr"
    otherwise: "Expr"


class Field(NamedTuple):
    span: Span
    owner: "Expr"
    field: Name


class Named(NamedTuple):
    """An argument `name = value -> unit`, or in a recurrence `name = start then value -> unit`."""

    span: Span
    name: Name
    value: "Expr"
    target: UnitText | None
    start: "Expr | None" = None


class Call(NamedTuple):
    span: Span
    callee: Name | Field
    arguments: tuple["Expr", ...]


class Index(NamedTuple):
    span: Span
    owner: "Expr"
    first: "Expr"
    last: "Expr | None"
    """Present in a slice, which includes both ends."""
    is_element: bool = False
    """Of a matrix: `first` is then the row, and `last` the column."""


class Items(NamedTuple):
    """A list. Its unit, if it has one, has been handed to each of its numbers too."""

    span: Span
    items: tuple["Expr", ...]
    unit: UnitText | None


class For(NamedTuple):
    """`body for x in items`, `… in first..last`, `… from a to b` or `… at a`: a list in its square brackets,
    or all that the brackets of a call hold. The body of a recurrence is the `Items` of its columns."""

    span: Span
    body: "Expr"
    variable: Name
    word: str
    limits: tuple["Expr", ...]


Expr: TypeAlias = (
    Number | Text | Truth | Name | Group | Unary | Binary | Comparison | Choice | Field | Named | Call
    | Index | Items | For
)  # fmt: skip


def children(node: Expr) -> tuple[Expr, ...]:
    """The expressions directly inside `node`. Names of fields, arguments and variables are not among them."""
    match node:
        case Binary():
            return node.left, node.right
        case Number() | Name() | Text() | Truth():
            return ()
        case Group(_, only) | Unary(_, _, only) | Field(_, only):
            return (only,)
        case Named():
            return (node.value,) if node.start is None else (node.start, node.value)
        case Comparison(_, _, several) | Items(_, several):
            return several
        case Choice():
            return node.condition, node.then, node.otherwise
        case Call():
            return node.callee, *node.arguments
        case For():
            return node.body, *node.limits
        case Index():
            return (node.owner, node.first) if node.last is None else (node.owner, node.first, node.last)
    assert_never(node)


def is_literal(node: Expr) -> bool:
    if isinstance(node, Items):
        return all(map(is_literal, node.items))
    return isinstance(node, Number | Text | Truth)


class LiveValue(NamedTuple):
    """`{F}` or `{F -> kN}`."""

    span: Span
    value: Expr
    target: UnitText | None


class InlineMath(NamedTuple):
    span: Span
    value: Expr


class Reference(NamedTuple):
    """`[@key]`; `key` has the span of the key alone."""

    span: Span
    key: Name


Insert: TypeAlias = LiveValue | InlineMath | Reference


class Words(NamedTuple):
    """Text with its inserts: a description, a heading, a caption or a block of prose."""

    span: Span
    parts: tuple[str | Insert, ...]

    @property
    def plain(self) -> str:
        return "".join(part if isinstance(part, str) else part.span.text for part in self.parts)


class Option(NamedTuple):
    span: Span
    name: str
    arguments: tuple[Expr, ...]


@dataclass(eq=False, repr=False)
class _Statement:
    span: Span
    """From the keyword or name to the end of the last line, without a closing comment."""
    words: Words | None = field(default=None, kw_only=True)
    """The description, label, caption, heading text or prose."""
    options: tuple[Option, ...] = field(default=(), kw_only=True)

    def option(self, name: str) -> Option | None:
        return next((option for option in self.options if option.name == name), None)


@dataclass(eq=False, repr=False)
class Definition(_Statement):
    name: Name
    value: Expr
    tolerance: Expr | None
    target: UnitText | None


@dataclass(eq=False, repr=False)
class Function(_Statement):
    name: Name
    parameters: tuple[Name, ...]
    value: Expr
    target: UnitText | None


@dataclass(eq=False, repr=False)
class Criterion(_Statement):
    """For `expect`, the condition is the comparison `left == right`."""

    keyword: Literal["check", "require", "expect"]
    condition: Expr
    tolerance: Expr | None


@dataclass(eq=False, repr=False)
class Unknown(_Statement):
    name: Name
    target: UnitText | None
    ends: tuple[Expr, ...]


@dataclass(eq=False, repr=False)
class Equation(_Statement):
    left: Expr
    right: Expr


@dataclass(eq=False, repr=False)
class Solve(_Statement):
    unknowns: list[Unknown]
    equations: list[Equation]


@dataclass(eq=False, repr=False)
class Use(_Statement):
    path: Text
    name: Name


@dataclass(eq=False, repr=False)
class Citation(_Statement):
    """`source key "text"`."""

    key: Name


@dataclass(eq=False, repr=False)
class Show(_Statement):
    values: tuple[Expr, ...]
    targets: tuple[UnitText | None, ...]


@dataclass(eq=False, repr=False)
class Cases(_Statement):
    table: Expr
    shown: tuple[Expr, ...]
    targets: tuple[UnitText | None, ...]


class Curve(NamedTuple):
    y: Expr
    y_target: UnitText | None
    x: Expr | None
    """Absent where the curve shares the next curve's."""
    x_target: UnitText | None


@dataclass(eq=False, repr=False)
class Plot(_Statement):
    curves: tuple[Curve, ...]
    sweep: tuple[Expr, Expr] | None


@dataclass(eq=False, repr=False)
class Heading(_Statement):
    level: int
    label: Name | None


class Prose(_Statement):
    pass


@dataclass(eq=False, repr=False)
class Figure(_Statement):
    path: Text
    label: Name | None
    width: float | None


@dataclass(eq=False, repr=False)
class Broken(_Statement):
    """A statement that did not parse. Uses of the names that it seems to define are not errors."""

    names: tuple[Name, ...]


Statement: TypeAlias = (
    Definition | Function | Criterion | Unknown | Equation | Solve | Use | Citation | Show | Cases | Plot
    | Heading | Prose | Figure | Broken
)  # fmt: skip


class HeaderLine(NamedTuple):
    key: Name
    value: Text


class SheetTree(NamedTuple):
    source: Source
    header: tuple[HeaderLine, ...]
    statements: tuple[Statement, ...]
    diagnostics: tuple[Diagnostic, ...]
    marked_names: frozenset[str] = frozenset()
    """Those in its statements that have a prime or a comma."""


def _parts(statement: Statement) -> tuple[Expr | UnitText | None, ...]:
    match statement:
        case Definition():
            return statement.value, statement.tolerance, statement.target
        case Function():
            return statement.value, statement.target
        case Criterion():
            return statement.condition, statement.tolerance
        case Unknown():
            return statement.target, *statement.ends
        case Equation():
            return statement.left, statement.right
        case Show():
            return *statement.values, *statement.targets
        case Cases():
            return statement.table, *statement.shown, *statement.targets
        case Plot():
            return *(part for curve in statement.curves for part in curve), *(statement.sweep or ())
        case Solve() | Use() | Citation() | Heading() | Prose() | Figure() | Broken():
            return ()
    assert_never(statement)


def targets(statement: Statement) -> list[UnitText]:
    """The units after a statement's own arrows."""
    return [part for part in _parts(statement) if isinstance(part, UnitText)]


def expressions(statement: Statement) -> list[Expr]:
    """Those that a statement computes with; not those in its words, its options and its body."""
    return [part for part in _parts(statement) if part and not isinstance(part, UnitText)]
