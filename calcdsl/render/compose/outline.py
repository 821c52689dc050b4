"""Decides what is printed, and gives it its number and anchor before anything refers to it."""

from collections import Counter, defaultdict
from typing import NamedTuple, assert_never

from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.tables import FIRST
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.program import Program, buried, own_steps, relied_on_by
from calcdsl.eval.ir.statements import Module, Statement, quantity_in
from calcdsl.eval.ir.terms import Declared, Field, File, Reference, terms_reached

_APPENDIX_PREFIX = "A."


class Place(NamedTuple):
    kind: str
    """`section`, `equation`, `table`, `figure`, or `row` in a table of quantities."""
    number: str
    anchor: str


def row_read_by(quantity: s.Quantity) -> s.Quantity | None:
    """For a quantity that only names a cell."""
    term = quantity.term
    return quantity_in(term.owner) if isinstance(term, Field) and not term.type.is_list else None


def is_found_row(quantity: s.Quantity) -> bool:
    return quantity.type.kind == "row" and quantity.term.calls(LOOKUP, FIRST)


def is_listed(quantity: s.Quantity) -> bool:
    """Inputs, unknowns and what is only read from a table, stand in tables and not in equations."""
    return quantity.role in ("input", "unknown") or bool(row_read_by(quantity)) or is_found_row(quantity)


def converted(quantity: s.Quantity) -> s.Quantity:
    """The quantity that a shown expression merely converts."""
    return (None if quantity.is_named else quantity_in(quantity.term)) or quantity


def _is_hidden(statement: Declared) -> bool:
    return isinstance(statement, s.Quantity) and statement.options.hidden


def owner_of(term: Field) -> object:
    return quantity_in(term.owner) or term.owner.span


class Outline:
    def __init__(self) -> None:
        self.places: dict[Statement, Place] = {}
        self.cells: dict[object, list[Field]] = defaultdict(list)
        """The cells and columns that the sheet reads, by the row or table that they belong to."""
        self.auxiliary: list[Statement] = []
        """The sheet's hidden definitions that something printed rests on."""
        self.borrowed: dict[Module, list[Statement]] = {}
        self.in_formulas: set[Declared] = set()
        """Those whose symbol some printed formula or condition has."""
        self.shown_in: dict[s.Quantity, Statement] = {}
        """The first numbered table that prints each."""
        self._counts: Counter[str] = Counter()
        self._prefix = ""
        self._sections: list[tuple[int, int]] = []

    def fill(self, program: Program) -> None:
        """Every statement must be checked."""
        self._main = program.main
        self._note_uses(program)
        reached = relied_on_by(program) if program.main.uses else set()
        unearthed = dict.fromkeys(buried(program))
        reached = {each for each in reached if not _is_hidden(each)}.union(unearthed)
        self._named_cells = {
            q.term
            for module in program.modules
            for q in module.quantities.values()
            if (row := row_read_by(q)) and (not q.options.hidden or (q in unearthed and row.options.hidden))
        }
        for statement in program.main.body:
            if not statement.options.hidden:
                self._place(statement)
        self._prefix, self._counts["equation"] = _APPENDIX_PREFIX, 0
        hidden = [q for q in program.main.quantities.values() if q in unearthed]
        # The listed ones come first, and make one table.
        for quantity in sorted(hidden, key=lambda q: not is_listed(q)):
            self._place(quantity)
            self.auxiliary += [quantity] * (quantity in self.places)
        for module in program.modules:
            if module is not program.main and (own := [each for each in module.body if each in reached]):
                self.borrowed[module] = own
                for statement in own:
                    self._place(statement)

    def _note_uses(self, program: Program) -> None:
        for formula, term in terms_reached(step.term for step in own_steps(program)):
            if isinstance(term, Reference) and term is not formula and not formula.calls(LOOKUP):
                self.in_formulas.add(term.target)
            elif isinstance(term, Field):
                self.cells[owner_of(term)].append(term)

    def unnamed_cells(self, row: s.Quantity) -> dict[str, Field]:
        """Those that formulas read directly; a cell with a name of its own is listed under that name."""
        cells = self.cells.get(row, ())
        named = {term.name for term in cells if term in self._named_cells}
        return {term.name: term for term in cells if term.name not in named}

    def _is_told_by_its_cells(self, row: s.Quantity) -> bool:
        """The note under its named cells says all that a line of its own would."""
        plain = is_found_row(row) and not row.syntax.words and not row.sources
        return plain and row in self.cells and not self.unnamed_cells(row)

    def _add(self, statement: Statement, kind: str) -> None:
        self._counts[kind] += 1
        number = "" if kind == "row" else f"{self._prefix if kind == 'equation' else ''}{self._counts[kind]}"
        prefix = "q" if statement.module is self._main else f"q{len(self.places)}"
        self.places[statement] = Place(
            kind, number, f"{prefix}-{statement.name}" if statement.name else f"{kind}-{number}"
        )

    def _place(self, statement: Statement) -> None:
        match statement:
            case s.Quantity():
                if not isinstance(statement.term, File) and not self._is_told_by_its_cells(statement):
                    self._add(statement, "row" if is_listed(statement) else "equation")
            case s.Criterion() if statement.keyword == "expect":
                pass
            case s.Function() | s.Criterion() | s.Equation():
                self._add(statement, "equation")
            case s.System():
                for equation in statement.equations:
                    self._place(equation)
                self.places[statement] = self.places[statement.equations[0]]
                for unknown in statement.unknowns:
                    self._place(unknown)
            case s.Show() | s.Cases():
                self._add(statement, "table")
                for shown in statement.values if isinstance(statement, s.Show) else ():
                    self.shown_in.setdefault(converted(shown), statement)
            case s.Plot() | s.Figure():
                self._add(statement, "figure")
            case s.Heading():
                self._heading(statement)
            case s.Prose() | s.Use() | s.Citation() | s.Broken():
                pass
            case _:
                assert_never(statement)

    def _heading(self, heading: s.Heading) -> None:
        """A level that is skipped takes no place in the number: `###` under `#` is 1.1."""
        count = 0
        while self._sections and self._sections[-1][0] >= heading.syntax.level:
            count = self._sections.pop()[1]
        self._sections.append((heading.syntax.level, count + 1))
        number = ".".join(str(count) for _, count in self._sections)
        if len(self._sections) == 1:
            self._prefix, self._counts["equation"] = f"{number}.", 0
        self.places[heading] = Place("section", number, f"section-{number}")
