"""What all parts of one report share: its language, symbols, values, references and sources."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir import types
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.options import MOST_DIGITS
from calcdsl.eval.ir.statements import Function, Module, Quantity, Statement, function_in, quantity_in
from calcdsl.eval.ir.terms import Field, File, Term
from calcdsl.eval.ir.types import NUMERIC, Type, display_unit
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.values.evaluator import Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.fingerprint import from_folder_of
from calcdsl.language import Language
from calcdsl.patterns import regex
from calcdsl.render.compose.formula import Printer
from calcdsl.render.compose.matrices import matrix_value
from calcdsl.render.compose.numbers import measure_math, rounded, unit_math
from calcdsl.render.compose.outline import Outline
from calcdsl.render.compose.substitution import LONGEST_WRITTEN_LIST, Substitution, typed_literal
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.document import Inline, Link, Text
from calcdsl.render.mathtree import Letters, Linked, Math, Row
from calcdsl.syntax.spelling import look_of
from calcdsl.units.unit import Unit

NOTHING = "–"
_REFERENCES = {"equation": "({number})", "section": "{number}"}
_SLOT = regex(r"\{(\w+)\}")


def listed(texts: Iterable[Text], between: str = ", ") -> Text:
    return tuple(part for text in texts for part in (between, *text))[1:]


class Context:
    def __init__(self, outcome: Outcome, language: Language, is_placed: bool = True) -> None:
        """Unless `is_placed`, nothing has a number or a link, and the sheet may have errors."""
        self.outcome = outcome
        self.main = outcome.program.main
        self.language = language
        self.words = language.compose
        self.outline = Outline()
        if is_placed:
            self.outline.fill(outcome.program)
        self.printer = Printer(language, self._name_of)
        self.numbers_printer = Printer(language, self._name_of, bare=self.main.settings.numbers != "units")
        self.sources: dict[object, tuple[str, Text, str]] = {}
        # The sheet has passed the limit of work once; printing repeats parts of it a few times.
        self._effort = Effort(8 * Effort().left)
        self._symbols: dict[Quantity | Function, tuple[Math, Math]] = {}
        self._owners: dict[str, set[object]] = defaultdict(set)
        for owner, terms in self.outline.cells.items():
            for term in terms:
                self._owners[term.name].add(owner)

    def phrase(self, key: str, /, **slots: Inline | Text) -> Text:
        parts: list[Inline] = []
        for at, piece in enumerate(_SLOT.split(self.words[key])):
            filling = slots[piece] if at % 2 else piece
            parts += filling if isinstance(filling, tuple) else [filling]
        return tuple(part for part in parts if part != "")

    def substitution(self, values: Values | None = None, system: str = "units") -> Substitution:
        nominal, settings = self.outcome.values, self.outcome.settings

        def typed(quantity: Quantity) -> Term | None:
            moved = values is not None and quantity.is_input and np.any(values[quantity] != nominal[quantity])
            return None if moved else typed_literal(quantity, settings)

        return Substitution(values or nominal, typed, self._effort, system)

    def digits(self, own: int | None) -> int:
        return own or self.main.settings.digits

    def symbol(self, named: Quantity | Function, linked: bool = False) -> Math:
        if named not in self._symbols:
            math = self._symbol(named)
            place = self.outline.places.get(named)
            self._symbols[named] = math, Linked(math, place.anchor) if place else math
        return self._symbols[named][linked]

    def _symbol(self, named: Quantity | Function) -> Math:
        if isinstance(named, Quantity) and not named.is_named:
            if isinstance(named.term, Field):
                return symbol_math(named.term.name, named.type.kind == "number")
            return self.printer.math(named.term)
        is_number = isinstance(named, Quantity) and named.type.kind in NUMERIC
        math = symbol_math(named.options.symbol or named.name, is_number or bool(named.options.symbol))
        namesakes = [
            m for m in self.outcome.program.modules if isinstance(m.declared.get(named.name), Function)
        ]
        if named.module is self.main or (isinstance(named, Function) and len(namesakes) == 1):
            return math
        return Row((Letters(f"{self.sheet_name(named.module)}."), math))

    def sheet_name(self, module: Module) -> str:
        aliases = (name for name, used in self.main.uses.items() if used is module)
        return next(aliases, posixpath.splitext(self.relative(module.path))[0])

    def relative(self, path: str) -> str:
        return from_folder_of(self.main.path, path)

    @cached_property
    def _namesakes(self) -> dict[str, list[Term]]:
        found = defaultdict(list)
        for name, quantity in self.main.quantities.items():
            for look in {look_of(name), look_of(quantity.options.symbol or name)}:
                found[look].append(quantity.term)
        return found

    def _name_of(self, term: Term) -> Math | None:
        if named := quantity_in(term) or function_in(term):
            return self.symbol(named, linked=True)
        if isinstance(term, Field) and self._owners.get(term.name) == {quantity_in(term.owner)}:
            # A column goes by its own name where nothing else in the report could be meant.
            others = self._namesakes.get(look_of(term.name), ())
            if all(
                isinstance(o, Field) and (o.name, o.type.rank) == (term.name, term.type.rank) for o in others
            ):
                return symbol_math(term.name, term.type.kind == "number")
        return None

    def unit(self, unit: Unit) -> Text:
        return (unit_math(unit, self.language.decimal),) if unit.parts else (NOTHING,)

    def number(self, digits: str) -> Inline:
        """As text where it can be, so that a table lines up its decimals."""
        return measure_math(digits, None, self.language) if "e" in digits else self.language.number(digits)

    def value_math(self, value: Value, type_: Type, digits: int) -> Math:
        if type_.kind == "matrix":
            return matrix_value(value, type_, digits, self.language)
        unit = display_unit(type_)
        if not has_elements(value):
            if type_.kind != "number":
                return self.printer.text(value) if type_.kind == "text" else self.printer.truth(value)
            return measure_math(rounded(float(unit.from_si(value)), digits), unit, self.language)
        items = value[:, 0].tolist()
        if len(items) > LONGEST_WRITTEN_LIST:
            items = [*items[:4], None, *items[-2:]]
        if type_.kind == "number":
            return self.printer.numbers(
                ["" if x is None else rounded(unit.from_si(x), digits) for x in items], unit
            )
        return self.printer.bracketed(
            Letters("…") if x is None else self.value_math(x, type_, digits) for x in items
        )

    def value_of(self, quantity: Quantity) -> Math:
        typed = typed_literal(quantity, self.outcome.settings)
        if typed and quantity.type.kind == "number":
            return self.printer.math(typed)
        if quantity.is_input and quantity.type.kind == "matrix":
            return self.value_math(self.outcome.values[quantity], quantity.type, MOST_DIGITS)
        digits = quantity.options.digits or (quantity_in(quantity.term) or quantity).options.digits
        return self.value_math(self.outcome.values[quantity], quantity.type, self.digits(digits))

    def per_cent(self, share: float, digits: int = 3) -> str:
        return f"{self.language.number(rounded(100 * share, digits))}\u00a0%"

    def text(self, words: Sequence[s.Word]) -> Text:
        return tuple(map(self.inline, words))

    def inline(self, word: s.Word) -> Inline:
        if isinstance(word, str):
            return word
        if isinstance(word, s.Link):
            return self._reference(word.target) or word.key.name
        if not isinstance(word, Quantity):
            return self.printer.math(word)
        if word not in self.outcome.values:
            return "…"
        return str(self.outcome.values[word]) if isinstance(word.type, types.Text) else self.value_of(word)

    def _reference(self, target: Statement | None) -> Inline | None:
        if isinstance(target, s.Citation):
            return self.cite(target, (target.description,))
        if isinstance(target, Quantity) and isinstance(target.term, File):
            return self.cite_table(target.term.table)
        link = self.link(target) if target else None
        return link or (self.symbol(target, linked=True) if isinstance(target, Quantity | Function) else None)

    def link(self, statement: Statement) -> Link | None:
        place = self.outline.places.get(statement)
        if not place or not place.number:
            return None
        form = _REFERENCES.get(place.kind) or self.words[f"{place.kind}_reference"]
        return Link(form.format(number=place.number).replace(" ", "\u00a0"), place.anchor)

    def cite(self, key: object, citation: Text) -> Link:
        """Sources are numbered in the order in which they are first cited."""
        count = len(self.sources) + 1
        number, _, anchor = self.sources.setdefault(key, (str(count), citation, f"source-{count}"))
        return Link(f"[{number}]", anchor)

    def table_title(self, table: FileTable) -> str:
        titles = table.data.title
        return titles.get(self.language.code) or titles.get("en") or table.label

    def cite_table(self, table: FileTable) -> Link:
        if table.bundled:
            source = table.data.source.removesuffix(".")
            return self.cite(table.name, (f"{self.table_title(table)} ({table.name}): {source}.",))
        return self.cite((table.data.file, table.part), self.phrase("data_file", file=table.label))

    def citations(self, statement: Statement) -> list[Link]:
        return [self.cite(source, (source.description,)) for source in statement.sources]

    def cited(self, text: Text, statement: Statement) -> Text:
        """`text` with the numbers of the statement's sources after it."""
        references = listed((link,) for link in self.citations(statement))
        return (*text, "\u00a0", *references) if text and references else text or references

    def caption(self, statement: Statement) -> Text:
        return self.cited(self.text(statement.words), statement)

    def source_notes(self, statement: Statement) -> list[Text]:
        return [self.phrase("source", references=self.cited((), statement))] if statement.sources else []

    def portable(self, message: str) -> str:
        """A message without the paths that depend on where it was run."""
        loader = self.outcome.program.loader
        for path in loader.files:
            message = message.replace(f"`{loader.display(path)}`", f"`{self.relative(path)}`")
        return message.replace("`", "")
