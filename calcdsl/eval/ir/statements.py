"""A sheet's statements.

The resolver makes one for each in the text, also for those with errors, and fills `written`, `words` and
`sources`. The fields that a class adds are there once it `is_checked`.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, Literal, NamedTuple, Self, TypeAlias, TypeVar, cast

from calcdsl.diagnostics import Span
from calcdsl.eval.ir import terms
from calcdsl.eval.ir.options import NO_OPTIONS, keys_in
from calcdsl.eval.ir.terms import Declared, Instance, Lambda, Reference, Term, targets_of
from calcdsl.eval.ir.types import NUMBER, Type, display_unit
from calcdsl.eval.settings import Settings
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line
from calcdsl.units.unit import Unit

Syntax = TypeVar("Syntax", bound=n.Statement, covariant=True)
Wanted = TypeVar("Wanted", bound="Statement")


class Link(NamedTuple):
    """`[@key]`."""

    key: n.Name
    target: "Statement | None"


Word: TypeAlias = "str | Quantity | Link | Term"
"""A quantity is a live value, and a term is inline mathematics."""


class _Statement(Declared, Generic[Syntax]):
    options = NO_OPTIONS
    words: Sequence[Word] = ()
    sources: tuple["Citation", ...] = ()
    displayed: tuple["Quantity", ...] = ()
    """What its table, its plot and its words need the values of."""
    body: Sequence["Statement"] = ()
    parent: "Statement | None" = None
    is_checked = False

    def __init__(
        self, module: "Module", syntax: Syntax, name: n.Name | None = None, label: n.Name | None = None
    ) -> None:
        self.module, self.syntax, self.declares, self.name = module, syntax, name, name.name if name else ""
        self.label_key = next(iter(keys_in(syntax, "label")), None) if syntax.options else label
        self.written: dict[Span, Term] = {}
        """For each expression of `syntax`, in its options and words too."""

    def containing(self, body: Sequence["Statement"]) -> Self:
        self.body = body
        for statement in body:
            statement.parent = cast(Statement, self)
        return self

    @property
    def span(self) -> Span:
        return self.syntax.span

    @property
    def description(self) -> str:
        return self.syntax.words.plain if self.syntax.words else ""

    @property
    def formulas(self) -> list[Term]:
        """What it computes with, as written."""
        return [self.written[node.span] for node in n.expressions(self.syntax)]


class Quantity(_Statement[n.Statement]):
    """A node of the graph. A `shown` one is an expression in a text, a table or a plot, and is called by
    its text. A `solution` holds all unknowns of a system."""

    role: Literal["input", "formula", "unknown", "solution", "shown"] = "shown"
    term: Term
    type: Type = NUMBER
    needs: tuple["Quantity", ...] = ()
    tolerance: terms.Literal | None = None
    choices: tuple[terms.Literal, ...] = ()
    ends: terms.Args = ()
    """Of an unknown's range."""

    def define(self, term: Term, type_: Type) -> Self:
        self.term, self.type, self.needs = term, type_, needs_of(term)
        return self

    @property
    def is_input(self) -> bool:
        return self.role == "input"

    @property
    def is_named(self) -> bool:
        return self.role not in ("solution", "shown")

    @property
    def unit(self) -> Unit:
        return display_unit(self.type)

    @property
    def description(self) -> str:
        return super().description if self.is_named else ""


class Function(_Statement[n.Function]):
    instances: dict[tuple[Type, ...], Instance]

    @property
    def formula(self) -> Lambda:
        return Lambda(self.syntax.parameters, self.formulas[0])

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(parameter.name for parameter in self.syntax.parameters)})"


class Criterion(_Statement[n.Criterion]):
    """A `check`, `require` or `expect`."""

    term: Term
    needs: tuple[Quantity, ...] = ()

    @property
    def keyword(self) -> Literal["check", "require", "expect"]:
        return self.syntax.keyword

    @property
    def label(self) -> str:
        return self.description if self.syntax.words else code_of(self)


class Equation(_Statement[n.Equation]):
    sides: tuple[Term, Term]


class System(_Statement[n.Solve]):
    """Its body is its unknowns and its equations."""

    solution: Quantity
    places: Sequence[tuple[int, int]] = ()
    """If it is linear: the equation and the unknown of each coefficient that `solution` takes."""

    @property
    def unknowns(self) -> list[Quantity]:
        return [each for each in self.body if isinstance(each, Quantity)]

    @property
    def equations(self) -> list[Equation]:
        return [each for each in self.body if isinstance(each, Equation)]


class Use(_Statement[n.Use]):
    pass


class Show(_Statement[n.Show]):
    values: tuple[Quantity, ...]


class Cases(_Statement[n.Cases]):
    table: Quantity
    shown: tuple[Quantity, ...]


class Annotation(NamedTuple):
    """A limit line has one of `x` and `y`; a marked point has both."""

    x: Quantity | None
    y: Quantity | None
    label: n.Text | None


class Plot(_Statement[n.Plot]):
    curves: list[tuple[Quantity, Quantity]]
    """x and y."""
    swept: Quantity | None = None
    ends: tuple[Quantity, ...] = ()
    annotations: list[Annotation]

    @property
    def variable(self) -> n.Name | None:
        """The one that it runs over, if that is no name of the sheet."""
        axis = self.syntax.curves[-1].x
        term = axis and self.written[axis.span]
        return term.parameter if isinstance(term, terms.Variable) else None


class Figure(_Statement[n.Figure]):
    media_type: str
    data: bytes


class Citation(_Statement[n.Citation]):
    pass


class Heading(_Statement[n.Heading]):
    pass


class Prose(_Statement[n.Prose]):
    pass


class Broken(_Statement[n.Broken]):
    """Its body has one more for each name that it seems to define."""


Statement: TypeAlias = (
    Quantity | Function | Criterion | Equation | System | Use | Show | Cases | Plot | Figure
    | Citation | Heading | Prose | Broken
)  # fmt: skip


class Module:
    """One file. `declared` holds every name, and `quantities` those that are checked."""

    def __init__(self, path: str, tree: n.SheetTree, settings: Settings) -> None:
        self.path, self.tree, self.settings = path, tree, settings
        self.body: list[Statement] = []
        self.declared: dict[str, Statement] = {}
        self.labels: dict[str, Statement] = {}
        """What `[@key]` can name besides: sources too."""
        self.quantities: dict[str, Quantity] = {}
        self.uses: dict[str, Module] = {}

    def checked(self, kind: type[Wanted]) -> list[Wanted]:
        return [each for each in nested(self.body) if isinstance(each, kind) and each.is_checked]

    @property
    def inputs(self) -> dict[str, Quantity]:
        return {name: quantity for name, quantity in self.quantities.items() if quantity.is_input}


def nested(statements: Iterable[Statement]) -> Iterator[Statement]:
    """Each, and after it those in its body."""
    for statement in statements:
        yield statement
        if statement.body:
            yield from nested(statement.body)


def code_of(statement: Statement) -> str:
    """What a statement computes, as typed."""
    syntax = statement.syntax
    if isinstance(syntax, n.Unknown):
        ends = " to ".join(one_line(end.span) for end in syntax.ends)
        return f"? {syntax.target.text if syntax.target else ''}".rstrip() + (ends and f" from {ends}")
    parts = n.expressions(syntax)
    return one_line(parts[0].span.to(parts[-1].span))


def options_of(statement: Statement) -> str:
    """As typed."""
    return " ".join(one_line(option.span) for option in statement.syntax.options)


def needs_of(*checked: Term) -> tuple[Quantity, ...]:
    return cast(tuple[Quantity, ...], targets_of(*checked))


def quantity_in(term: Term) -> Quantity | None:
    """The quantity that `term` merely names."""
    return term.target if isinstance(term, Reference) and isinstance(term.target, Quantity) else None


def function_in(term: Term) -> Function | None:
    """The own function that `term` merely names."""
    named = term.target if isinstance(term, (Reference, Instance)) else None
    return named if isinstance(named, Function) else None


def named_units(statement: Statement) -> list[tuple[Term, n.UnitText]]:
    """The written values in `@empirical`, each with its unit."""
    option = statement.syntax.option("empirical")
    written = (statement.written[node.span] for node in option.arguments) if option else ()
    return [(each.args[0], each.target) for each in written if isinstance(each, terms.Named) and each.target]


def path_of(term: Term) -> Hashable:
    """The same for each mention of `d`, `bolts.d` or `row.d`; None for what is not such a name."""
    if isinstance(term, terms.Field):
        return (owner, term.name) if (owner := path_of(term.owner)) else None
    return term.parameter if isinstance(term, terms.Variable) else quantity_in(term)


def origin(term: Term) -> Term:
    """What a name stands for, through any other names."""
    while isinstance(term, Reference) and isinstance(term.target, Quantity):
        term = term.target.term
    return term
