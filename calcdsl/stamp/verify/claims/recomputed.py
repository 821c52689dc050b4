"""Recomputed values and the sheet's symbols, as patterns. Only this module reads terms."""

import posixpath
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Literal

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.dimensions.literals import unit_of
from calcdsl.eval.file_table import FileTable
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.program import Criterion, Function, Instance, Quantity, ancestors, terms_reached
from calcdsl.eval.terms import Term, substitute
from calcdsl.eval.types import NUMBER, Type, display_unit
from calcdsl.eval.values.conditions import band
from calcdsl.eval.values.evaluator import Effort, Evaluator, Value
from calcdsl.eval.verdicts.checks import outcome_of
from calcdsl.fingerprint import from_folder_of
from calcdsl.language import Language
from calcdsl.stamp.format import DECISIVE_WORDS, VERDICT_KEYS
from calcdsl.stamp.results import NOISE, SEARCHED, residues
from calcdsl.stamp.verify.claims.patterns import (
    Amount,
    Pattern,
    chain,
    either,
    grouped,
    listed,
    maybe,
    measure,
    measures,
    repeated,
    sign,
    words,
)
from calcdsl.syntax import nodes as n
from calcdsl.syntax.spelling import symbol_parts
from calcdsl.units.dimension import RATE
from calcdsl.units.unit import ONE, Unit

_MOST_PARTS = 20_000
_QUOTE = sign('["„“”]?')
_BETWEEN_NUMBERS = sign(r"[-+−·×/^(⟦⟧)\[\],;|∑√⌈⌉⌊⌋{]|_⟦[^⟧]*⟧|[^\W\d_]+|\.(?![0-9])")


def symbol(name: str) -> Pattern:
    delta, base, subscripts = symbol_parts(name)
    lowered = [sign("_"), grouped(words(",".join(subscripts)), True)] if subscripts else []
    return either(chain(words(delta + base), *lowered), words(name))


class Recomputed:
    def __init__(self, outcome: Outcome, language: Language) -> None:
        self.outcome, self.language, self.main = outcome, language, outcome.program.main
        self.effort = Effort(8 * Effort().left)
        self._residues, self._noise = residues(outcome), SEARCHED if outcome.tolerances else NOISE
        modules, said = outcome.program.modules, [*DECISIVE_WORDS.values(), language.words]
        self.verdicts = {each[key] for each in said for key in VERDICT_KEYS}
        self.files: list[FileTable] = [
            term.data for _, term in terms_reached(step.term for step in self._steps) if term.op == "file"
        ]
        paths = (posixpath.splitext(from_folder_of(self.main.path, module.path))[0] for module in modules)
        self.sheet_name = either(*map(words, [*paths, *self.main.uses]))

    @property
    def _steps(self) -> list[Quantity | Criterion]:
        return [*self.outcome.program.steps, *self.outcome.program.shown]

    def relied_on(self) -> set[n.Statement]:
        """The statements, those of used sheets too, that the sheet's own need."""
        own = [step for step in self._steps if step.module is self.main]
        steps = ancestors([*own, *self.main.live_values.values(), *self.outcome.program.exhibited])
        terms = (term for _, term in terms_reached(step.term for step in steps))
        called = {term.data.function.statement for term in terms if isinstance(term.data, Instance)}
        return called | {step.statement for step in steps}

    def spellings(self, key: str) -> set[str]:
        today = self.language.words.get(key) or self.language.compose[key]
        return {today, DECISIVE_WORDS.get(self.language.code, {}).get(key, today)}

    def word(self, key: str) -> Pattern:
        return either(*map(words, self.spellings(key)))

    def symbol(self, named: Quantity | Function) -> Pattern:
        own = symbol(named.options.symbol or named.name)
        return own if named.module is self.main else chain(maybe(self.sheet_name, sign(r"\.")), own)

    def word_value(self, value: object) -> Pattern:
        if isinstance(value, bool | np.bool_):
            return self.word("true" if value else "false")
        return chain(_QUOTE, words(str(value)), _QUOTE)

    def amount(self, value: Value, type_: Type, digits: int | None = None) -> Amount:
        """`digits` are those of an option. A table keeps no more than three for its small values."""
        slack = self._noise * abs(value) + self._residues[type_.dimension]
        least = 15 if digits == 0 else min(3, digits or self.main.settings.digits)
        return Amount(value, display_unit(type_), least, NOISE * abs(value) if digits == 0 else slack)

    def value(self, value: Value, type_: Type, digits: int | None = None, put_in: bool = False) -> Pattern:
        """With 0 `digits` it was typed, and must not be rounded."""
        if type_.kind == "row":
            (name, key_type), table = type_.columns[0], value.as_table()
            typed = map(words, table.typed_cells(name) or ())
            return either(*typed, self.value(table.column(name)[0, 0], key_type))
        if type_.kind == "table" or value is None:
            return either()
        if type_.kind != "number":
            items = np.ravel(value)
            return (
                listed(len(items), lambda at: self.word_value(items[at]))
                if np.ndim(value)
                else self.word_value(value)
            )
        amount = self.amount(value, type_, digits)
        return (
            measures(amount)
            if np.ndim(value)
            else measure(amount, self.bare(amount.unit) if put_in else None)
        )

    def count(self, count: int) -> Pattern:
        return self.value(float(count), NUMBER, 0)

    def cells(self, row: Quantity) -> Iterator[tuple[str, Value, Type]]:
        for name, type_ in row.type.columns if row.type.kind == "row" else ():
            yield name, self.outcome.values[row].as_table().column(name)[0, 0], type_

    def way_of(self, quantity: Quantity) -> Literal["file", "read", "computed"]:
        is_read = quantity.term.op in ("cell", "column", "lookup", "first", "root_of")
        return "file" if quantity.term.op == "file" else "read" if is_read else "computed"

    def nominal_parts(self, criterion: Criterion) -> "Parts":
        return self.parts(criterion, element=outcome_of(criterion, self.outcome.nominal, None).governing)

    def bare(self, unit: Unit) -> Unit | None:
        """What a number without its unit means, in a sheet that puts in bare numbers."""
        system, length, mass = self.main.settings.numbers, unit.dimension.length, unit.dimension.mass
        factor = Fraction(0.001 ** float(length - mass)) if system == "N-mm" else Fraction(1)
        return Unit("", factor) if system != "units" and (length or mass) else None

    def typed(self, node: n.Number, put_in: bool = False) -> Pattern:
        unit = unit_of(node.unit) if node.unit else ONE
        return measure(Amount(unit.to_si(float(node.digits)), unit), self.bare(unit) if put_in else None)

    def typed_list(self, node: n.Items) -> Pattern:
        numbers = [item for item in node.items if isinstance(item, n.Number)]
        units = [unit_of(number.unit) if number.unit else ONE for number in numbers]
        values = [unit.to_si(float(number.digits)) for number, unit in zip(numbers, units, strict=True)]
        return (
            measures(Amount(np.array(values), units[0])) if len(numbers) == len(node.items) > 0 else either()
        )

    def tolerance(self, quantity: Quantity) -> Pattern | None:
        width = (self.outcome.settings.get(quantity) or quantity).tolerance
        return width and chain(sign("±"), self.value(width.term.data.value, width.term.type, 0))

    def turning(self, target: n.UnitText | None) -> str:
        unit = unit_of(target) if target else ONE
        return "" if unit.dimension != RATE else "*" if unit.turns else "/"

    def share(self, share: float, slack: float = 0.0) -> Pattern:
        amount = Amount(
            share, ONE, 3 if share >= 0.1 else 1, slack + SEARCHED * share + self._residues[ONE.dimension]
        )
        return chain(sign(r"(?=[0-9][0-9.,e·×^⟦−⟧\s]*%)"), measure(amount), sign(r"(?!%)"))

    def parts(
        self,
        step: Quantity | Criterion,
        values: dict[Quantity, Value] | None = None,
        element: int | None = None,
    ) -> "Parts":
        return Parts(self, step, Evaluator(values or self.outcome.values, self.effort), element)


@dataclass
class Parts:
    """The value of each part of a formula, by its place in the source. A function's has one for each call."""

    _sheet: Recomputed
    _step: Quantity | Criterion
    _evaluator: Evaluator
    element: int | None
    """Of each list, if one is meant."""
    _known: dict[Span, list[tuple[Term, Value]]] = field(default_factory=dict)
    _workings: dict[Span | None, Pattern] = field(default_factory=dict)

    def _within(self, term: Term) -> Iterator[tuple[Term, Value]]:
        for part in term.walk():
            with suppress(Problem), np.errstate(all="ignore"):  # in a branch that is not taken
                yield part, self._evaluator.value(part)
            if part.op == "apply":
                yield from self._within(substitute(part.data.body, part.args))

    def _at(self, node: n.Expr) -> list[tuple[Term, Value]]:
        """A term may have the place of the brackets around it, or not."""
        for part, value in () if self._known else islice(self._within(self._step.term), _MOST_PARTS):
            self._known.setdefault(part.span, []).append((part, value))
        known, at = self._known.get(node.span, []), self.element
        if not known and (isinstance(node, n.Group) or (isinstance(node, n.Unary) and node.operator == "+")):
            return self._at(n.children(node)[0])
        return [*((p, v[at, 0]) for p, v in known if at is not None and np.ndim(v) and at < len(v)), *known]

    def lengths_at(self, node: n.Expr) -> set[int]:
        return {len(value) for _, value in self._at(node) if np.ndim(value)}

    def neighbours(self, point: n.Expr, axis: n.Expr) -> set[int]:
        """The positions after which an interpolation's point lies on its axis."""
        sides = (
            np.sign(xs[:, 0] - x) for x in self.values_at(point) for _, xs in self._at(axis) if np.ndim(xs)
        )
        return {int(at) for side in sides for at in np.flatnonzero(side[:-1] != side[1:])}

    def values_at(self, node: n.Expr) -> list[Value]:
        """The single ones."""
        return [value for part, value in self._at(node) if not (np.ndim(value) or part.type.columns)]

    def value_at(self, node: n.Expr) -> Pattern:
        digits = self._step.options.digits
        return either(*(self._sheet.value(value, part.type, digits, True) for part, value in self._at(node)))

    def limits(self) -> list[Pattern]:
        """Of a band."""
        value, centre, _ = self._step.term.args
        middle, allowed = self._evaluator.value(centre), band(self._evaluator, self._step.term)[2]
        ends = (np.ravel(middle + side * allowed) for side in (-1, 1))
        type_, at = (value if centre.type.zero else centre).type, self.element or 0
        return [
            self._sheet.value(end[min(at, len(end) - 1)], type_, self._step.options.digits) for end in ends
        ]

    def working(self, node: n.Expr | None = None) -> Pattern:
        """Any arithmetic with the numbers in a part, for one that is written out in a way of its own."""
        if (span := node.span if node else None) not in self._workings:
            self._workings[span] = repeated(
                either(_BETWEEN_NUMBERS, self._sheet.sheet_name, *self._numbers(node))
            )
        return self._workings[span]

    def _numbers(self, node: n.Expr | None) -> list[Pattern]:
        sheet, numbers = self._sheet, []
        roots = [part for part, _ in self._at(node)] if node else []
        roots = roots or [self._step.term]
        for part, value in islice((known for root in roots for known in self._within(root)), _MOST_PARTS):
            if part.type.kind == "number":
                amount = sheet.amount(value, part.type, self._step.options.digits)
                numbers += [
                    measure(amount, sheet.bare(amount.unit)),
                    measures(amount),
                    sheet.count(np.size(value)),
                ]
            elif not part.type.is_list:
                numbers.append(sheet.value(value, part.type))
        return numbers

    def quotations(self) -> list[Pattern]:
        """For notes that tell which branch, row or root was taken. The conditions in them need not hold."""
        terms = (term for _, term in terms_reached([self._step.term]))
        is_told = any(
            term.op in ("if", "lookup", "first", "index", "root_of", "interp", "interp2") for term in terms
        )
        return [self.working(), sign(r"=\s*0(?![0-9]|[.,][0-9])|[=≠<>≤≥]")] if is_told else []
