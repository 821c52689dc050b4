"""Expressions whose names are resolved.

The resolver makes a term as it is *written*, where all but a text or a truth counts as a plain number. The
typer makes a *checked* copy, with real types, and only that one can be evaluated.

The passes that meet every term use `isinstance` and not `match`, whose class patterns are slower.
"""

import typing
from collections.abc import Callable, Iterator
from copy import copy
from typing import Any, NamedTuple, Self, TypeAlias, cast

from calcdsl.diagnostics import Span
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.types import FUNCTION, NUMBER, Type
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line
from calcdsl.units.registry import is_unit
from calcdsl.units.unit import ONE, Unit

Args: TypeAlias = tuple["Term", ...]
Form = typing.Literal[
    "word", "columns", "constant", "fence", "radical", "large", "unseen", "list", "index", "each", "range",
    "plus", "minus", "times", "over", "power", "negation", "and", "or", "not", "band", "matrix",
    "steps", "calculus",
]  # fmt: skip
"""The ways to print a call; `render/compose/formula.py` draws each."""
Takes = typing.Literal["", "angle", "ratio", "function"]


class Builtin(NamedTuple):
    """An operator or a built-in function. `builtins/declare.py` makes them, and tells of the fields."""

    name: str
    usage: str
    summary: str
    counts: range
    rule: Callable[["Call"], Type] | None
    special: Callable[[Any, "Call"], "Term"] | None
    compute: Callable[[Any, "Call"], Any]
    form: Form
    sign: str
    by_element: bool
    takes: Takes


class Declared:
    """What a name of a sheet stands for: a statement."""

    name: str


class _Term:
    __slots__ = ("_inside", "args", "depth", "span", "type", "weight")
    form: Form | None = None

    def __init__(self, args: Args, type_: Type, span: Span) -> None:
        self.args = args
        self.type = type_
        self.span = span
        self._inside: list[Term] | None = None
        weight = depth = 0
        for arg in args:
            weight += arg.weight
            if arg.depth > depth:
                depth = arg.depth
        self.weight: int = weight + 1
        """Operations in one evaluation, with those inside the functions that it calls."""
        self.depth: int = depth + 1

    def calls(self, *builtins: Builtin) -> bool:
        return False

    def with_args(self, args: Args, type_: Type | None = None) -> Self:
        clone = copy(self)
        _Term.__init__(clone, args, type_ or self.type, self.span)
        return clone

    def with_type(self, type_: Type) -> Self:
        clone = self.with_args(self.args, type_)
        clone.weight, clone.depth = self.weight, self.depth
        return clone

    def walk(self) -> list["Term"]:
        """This term and those inside it, left to right; not the bodies of own functions."""
        if not self.args:
            return [cast(Term, self)]
        if self._inside is None:  # kept, since many passes walk each formula
            found, pending = [], list(self.args[::-1])
            while pending:
                found.append(term := pending.pop())
                if term.args:
                    pending += term.args[::-1]
            self._inside = found
        return [cast(Term, self), *self._inside]


class Literal(_Term):
    """A number, a text or a truth. A number has `digits`, and once checked its `value` in SI."""

    __slots__ = ("digits", "typed_unit", "unit", "value")

    def __init__(self, type_: Type, span: Span, value: Any, digits: str = "", unit: Unit = ONE) -> None:
        self.args, self.type, self.span, self.weight, self.depth = (), type_, span, 1, 1
        self.value, self.digits, self.unit = value, digits, unit
        self.typed_unit: n.UnitText | None = None

    @property
    def unknown_unit(self) -> str:
        return self.typed_unit.text if self.typed_unit and not is_unit(self.typed_unit.text) else ""


class Known(_Term):
    """A value that is already computed. With a `unit` it is to be printed, to `least_digits` or more."""

    __slots__ = ("least_digits", "unit", "value")

    def __init__(self, type_: Type, span: Span, value: Any, unit: Unit | None = None, least: int = 0) -> None:
        self.args, self.type, self.span, self.weight, self.depth = (), type_, span, 1, 1
        self.value, self.unit, self.least_digits = value, unit, least


class Reference(_Term):
    """A name of a sheet; once checked, always a quantity. In `bolts.d`, `via` is `bolts`."""

    __slots__ = ("target", "via")

    def __init__(self, target: Declared, type_: Type, span: Span, via: "Reference | None" = None) -> None:
        self.args, self.type, self.span, self.weight, self.depth = (), type_, span, 1, 1
        self.target, self.via = target, via


class Variable(_Term):
    """A use of a lambda's parameter."""

    def __init__(self, parameter: n.Name, type_: Type, span: Span) -> None:
        super().__init__((), type_, span)
        self.parameter = parameter


class Free(_Term):
    """Words that stand for nothing: a symbol in `$…$`, or an error."""

    def __init__(self, name: str, span: Span) -> None:
        super().__init__((), NUMBER, span)
        self.name = name


class Call(_Term):
    """An operator or a built-in function. `at` is the function's name, where it is written."""

    __slots__ = ("at", "builtin", "form")

    def __init__(self, builtin: Builtin, args: Args, type_: Type, span: Span, at: Span | None = None) -> None:
        _Term.__init__(self, args, type_, span)
        self.builtin, self.form, self.at = builtin, builtin.form, at

    def calls(self, *builtins: Builtin) -> bool:
        return self.builtin in builtins

    def with_args(self, args: Args, type_: Type | None = None) -> Self:
        return type(self)(self.builtin, args, type_ or self.type, self.span)

    def take(self, args: Args) -> None:
        """For a rule that converts the arguments of the call that it is checking."""
        _Term.__init__(self, args, self.type, self.span)


class Lambda(_Term):
    """A formula with parameters. Its value is a closure over the frame in which it is evaluated."""

    def __init__(self, parameters: tuple[n.Name, ...], body: "Term") -> None:
        super().__init__((body,), FUNCTION, body.span)
        self.parameters = parameters

    @property
    def body(self) -> "Term":
        return self.args[0]


class Instance(_Term):
    """An own function, checked for one set of argument types. All such calls share it."""

    def __init__(self, target: Declared, formula: Lambda) -> None:
        super().__init__((), FUNCTION, formula.span)
        self.target, self.formula = target, formula
        self.weight, self.depth = formula.body.weight, formula.body.depth
        self.needs = targets_of(formula)


class Apply(_Term):
    """`args` are a function and its arguments."""


class If(_Term):
    """`args` are the condition and the two branches."""


class Compare(_Term):
    def __init__(self, relations: tuple[str, ...], args: Args, type_: Type, span: Span) -> None:
        super().__init__(args, type_, span)
        self.relations = relations


class Field(_Term):
    """A table's column or a row's cell. `at` is its name, where it is written."""

    def __init__(self, owner: "Term", name: str, type_: Type, span: Span, at: Span) -> None:
        super().__init__((owner,), type_, span)
        self.name, self.at = name, at

    @property
    def owner(self) -> "Term":
        return self.args[0]


class Named(_Term):
    """An argument `name = value -> unit`. The rule of the function that takes it unpacks it."""

    def __init__(self, name: n.Name, value: "Term", target: n.UnitText | None, span: Span) -> None:
        super().__init__((value,), NUMBER, span)
        self.name, self.target = name, target


class File(_Term):
    def __init__(self, table: FileTable, span: Span) -> None:
        super().__init__((), table.type, span)
        self.table = table


Term: TypeAlias = (
    Literal | Known | Reference | Variable | Free | Call | Lambda | Instance | Apply
    | If | Compare | Field | Named | File
)  # fmt: skip


def quote(term: Term) -> str:
    text = one_line(term.span)
    return f"`{text if len(text) <= 60 else text[:57] + '…'}`"


def is_text(term: Term) -> typing.TypeGuard[Literal]:
    return isinstance(term, Literal) and term.type.kind == "text"


def compares_numbers(term: Term) -> typing.TypeGuard[Compare]:
    return isinstance(term, Compare) and term.args[0].type.kind == "number"


def written_name(term: Term) -> str:
    """The last name in `a`, `t.a` or `bolts.a`; empty for any other term."""
    if isinstance(term, Reference | Instance):
        return term.target.name
    if isinstance(term, Variable):
        return term.parameter.name
    return term.name if isinstance(term, Field | Free) else term.span.text if term.form == "constant" else ""


def shaped(element: Type, *terms: Term) -> Type:
    """The type of a result that is worked out element by element."""
    widest = None
    for term in terms:
        if term.type.rank > (widest.rank if widest else 0):
            widest = term.type
    return widest.holding(element) if widest else element


def targets_of(*terms: Term) -> tuple[Declared, ...]:
    """What they refer to, also through the functions that they call."""
    found: dict[Declared, None] = {}
    for root in terms:
        for term in root.walk():
            if isinstance(term, Reference):
                found[term.target] = None
            elif isinstance(term, Instance):
                found.update(dict.fromkeys(term.needs))
    return tuple(found)


def formula_of(function: Term) -> Lambda:
    """Of a checked term that is called."""
    formula = function.formula if isinstance(function, Instance) else function
    assert isinstance(formula, Lambda)
    return formula


def body_of(term: Term) -> Term:
    return term.body if isinstance(term, Lambda) else term


def outside_formulas(term: Term) -> list[Term]:
    """As `walk`, but not into a Lambda, whose parts have no value without its variable."""
    found, pending = [], [term]
    while pending:
        found.append(term := pending.pop())
        if not isinstance(term, Lambda):
            pending += term.args[::-1]
    return found


def written_out(call: Term, arguments: Args) -> Term:
    """The body of the function that `call` applies, with `arguments` in place of its parameters."""
    formula = formula_of(call.args[0])
    given = dict(zip(formula.parameters, arguments, strict=True))
    return substituted(formula.body, lambda variable: given.get(variable.parameter, variable))


def substituted(term: Term, put: Callable[[Variable], Term]) -> Term:
    if isinstance(term, Variable):
        return put(term)
    return term.with_args(tuple([substituted(arg, put) for arg in term.args])) if term.args else term


def terms_reached(formulas: typing.Iterable[Term]) -> Iterator[tuple[Term, Term]]:
    """Each term with the formula that it is in, the bodies of called functions once each among them."""
    pending, seen = list(formulas), set()
    while pending:
        formula = pending.pop()
        for term in formula.walk():
            yield formula, term
            if type(term) is Instance and term not in seen:
                seen.add(term)
                pending.append(term.formula.body)
