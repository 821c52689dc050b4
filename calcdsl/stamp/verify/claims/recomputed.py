"""Recomputed values and the sheet's symbols, as patterns."""

import posixpath
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.bare_numbers import is_bare
from calcdsl.eval.builtins.bound import element_at
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.lists import INDEX
from calcdsl.eval.builtins.logic import band
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.builtins.tables import FIRST
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.program import Step
from calcdsl.eval.ir.statements import Criterion, Function, Quantity
from calcdsl.eval.ir.terms import Term, terms_reached
from calcdsl.eval.ir.types import NUMBER, Type, display_unit
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.run.checks import outcome_of
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.eval.values.tables import rows_of
from calcdsl.fingerprint import from_folder_of
from calcdsl.language import Language
from calcdsl.stamp.format import DECISIVE_WORDS, VERDICT_KEYS
from calcdsl.stamp.results import NOISE, SEARCHED, noise_of, residues
from calcdsl.stamp.verify.claims.matrices import matrix_value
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
from calcdsl.syntax.spelling import symbol_parts, without_primes
from calcdsl.units.unit import ONE, Unit

_MOST_PARTS = 20_000
_NOTED = (LOOKUP, FIRST, INDEX, ROOT_OF, INTERP, INTERP2)
_QUOTE = sign('["„“”]?')
_BETWEEN_NUMBERS = sign(r"[-+−·×/^(⟦⟧)\[\],;|∑∏∈√⌈⌉⌊⌋{]|_⟦[^⟧]*⟧|[^\W\d_]+|\.(?![0-9])")


def symbol(name: str) -> Pattern:
    def printed(stem: str, primes: str) -> Pattern:
        delta, base, subscripts = symbol_parts(stem)
        lowered = [sign("_"), grouped(words(",".join(subscripts)), True)] if subscripts else []
        return chain(words(delta + base + primes), *lowered)

    # 0.1.0 left the apostrophe of a `@symbol` where it was typed.
    return either(*(printed(*way) for way in {without_primes(name), (name, "")}), words(name))


class Recomputed:
    def __init__(self, outcome: Outcome, language: Language) -> None:
        self.outcome, self.language, self.main = outcome, language, outcome.program.main
        self.effort = Effort(8 * Effort().left)
        self._residues, self._noise = residues(outcome), SEARCHED if outcome.tolerances else noise_of(outcome)
        modules, said = outcome.program.modules, [*DECISIVE_WORDS.values(), language.words]
        self.verdicts = {each[key] for each in said for key in VERDICT_KEYS}
        self.files: list[FileTable] = [
            term.table
            for _, term in terms_reached(step.term for step in self._steps)
            if isinstance(term, t.File)
        ]
        paths = (posixpath.splitext(from_folder_of(self.main.path, module.path))[0] for module in modules)
        self.sheet_name = either(*map(words, [*paths, *self.main.uses]))

    @property
    def _steps(self) -> list[Step]:
        return [*self.outcome.program.steps, *self.outcome.program.shown]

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
        slack = self._noise * abs(value) + self._residues[type_.number.dimension]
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
        if type_.kind == "matrix":
            return matrix_value(value, type_, self.amount(0.0, type_, digits).digits, self._noise)
        if type_.kind != "number":
            items = np.ravel(value)
            return (
                listed(len(items), lambda at: self.word_value(items[at]))
                if np.ndim(value)
                else self.word_value(value)
            )
        amount = self.amount(value, type_, digits)
        if put_in and np.ndim(value) == 2 and type_.is_list:
            return either(measures(amount), matrix_value(value, type_, amount.digits))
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

    def nominal_parts(self, criterion: Criterion) -> "Parts":
        return self.parts(criterion, element=outcome_of(criterion, self.outcome.nominal, None).governing)

    def bare(self, unit: Unit) -> Unit | None:
        """What a number without its unit means, in a sheet that puts in bare numbers."""
        system, length, mass = self.main.settings.numbers, unit.dimension.length, unit.dimension.mass
        factor = Fraction(0.001 ** float(length - mass)) if system == "N-mm" else Fraction(1)
        return Unit("", factor) if system != "units" and (length or mass) else None

    def typed(self, number: t.Literal, put_in: bool = False) -> Pattern:
        unit = number.unit
        return measure(Amount(unit.to_si(float(number.digits)), unit), self.bare(unit) if put_in else None)

    def typed_list(self, items: t.Args) -> Pattern:
        numbers = [item for item in items if isinstance(item, t.Literal) and item.digits]
        values = np.array([number.unit.to_si(float(number.digits)) for number in numbers])
        return measures(Amount(values, numbers[0].unit)) if len(numbers) == len(items) else either()

    def tolerance(self, quantity: Quantity) -> Pattern | None:
        width = (self.outcome.settings.get(quantity) or quantity).tolerance
        return chain(sign("±"), self.value(width.value, width.type, 0)) if width else None

    def share(self, share: float, slack: float = 0.0) -> Pattern:
        amount = Amount(
            share, ONE, 3 if share >= 0.1 else 1, slack + SEARCHED * share + self._residues[ONE.dimension]
        )
        return chain(sign(r"(?=[0-9][0-9.,e·×^⟦−⟧\s]*%)"), measure(amount), sign(r"(?!%)"))

    def parts(
        self,
        step: Step,
        values: Values | None = None,
        element: int | None = None,
    ) -> "Parts":
        return Parts(self, step, Evaluator(values or self.outcome.values, self.effort), element)


@dataclass
class Parts:
    """The value of each part of a formula, by its place in the source. A function's has one for each call."""

    _sheet: Recomputed
    _step: Step
    _evaluator: Evaluator
    element: int | None
    """Of each list, if one is meant."""
    _root: Term | None = None
    """The formula, if it is only a part of the step's."""
    _known: dict[Span, list[tuple[Term, Value]]] = field(default_factory=dict)
    _arithmetic: dict[Span | None, Pattern] = field(default_factory=dict)

    def _within(self, term: Term) -> Iterator[tuple[Term, Value]]:
        parts = [part for part in term.walk() if part.type.kind != "function"]
        # An empirical formula is read only with its bare numbers.
        unprinted = {inner for part in parts if is_bare(part) for inner in part.args[0].walk()}
        for part in (part for part in parts if part not in unprinted):
            # In a branch that is not taken, or with a bound variable in it.
            with suppress(Problem, KeyError), np.errstate(all="ignore"):
                yield part, self._evaluator.value(part)
            if isinstance(part, t.Apply):
                yield from self._within(t.written_out(part, part.args[1:]))

    def _at(self, node: Term) -> list[tuple[Term, Value]]:
        """A written term has the place of its checked copy."""
        for part, value in (
            () if self._known else islice(self._within(self._root or self._step.term), _MOST_PARTS)
        ):
            self._known.setdefault(part.span, []).append((part, value))
        known, at = self._known.get(node.span, []), self.element
        return [*((p, v[at, 0]) for p, v in known if at is not None and np.ndim(v) and at < len(v)), *known]

    def inside(self, each: Term) -> Iterator["Parts"]:
        """Of the formula of a comprehension, for the `element` that is meant."""
        for part in dict.fromkeys(part for part, _ in self._at(each) if part.form == "each"):
            formula, items = t.formula_of(part.args[0]), self._evaluator.value(part.args[1])
            if self.element is not None and self.element < len(rows_of(items)):
                ev = Evaluator(self._evaluator.values, self._evaluator.effort)
                ev.variables = self._evaluator.variables | {
                    formula.parameters[0]: element_at(items, self.element)
                }
                yield Parts(self._sheet, self._step, ev, None, formula.body)

    def lengths_at(self, node: Term) -> set[int]:
        return {len(value) for _, value in self._at(node) if np.ndim(value)}

    def neighbours(self, point: Term, axis: Term) -> set[int]:
        """The positions after which an interpolation's point lies on its axis."""
        sides = (
            np.sign(xs[:, 0] - x) for x in self.values_at(point) for _, xs in self._at(axis) if np.ndim(xs)
        )
        return {int(at) for side in sides for at in np.flatnonzero(side[:-1] != side[1:])}

    def values_at(self, node: Term) -> list[Value]:
        """The single ones."""
        return [value for part, value in self._at(node) if not (np.ndim(value) or part.type.columns)]

    def value_at(self, node: Term) -> Pattern:
        digits = self._step.options.digits
        return either(*(self._sheet.value(value, part.type, digits, True) for part, value in self._at(node)))

    def limits(self) -> list[Pattern]:
        """Of a band."""
        value, centre, _ = self._step.term.args
        middle, allowed = self._evaluator.value(centre), band(self._evaluator, self._step.term)[2]
        ends = (np.ravel(middle + side * allowed) for side in (-1, 1))
        type_, at = (value if centre.type.number.zero else centre).type, self.element or 0
        return [
            self._sheet.value(end[min(at, len(end) - 1)], type_, self._step.options.digits) for end in ends
        ]

    def arithmetic(self, node: Term | None = None) -> Pattern:
        """Any arithmetic with the numbers in a part, for one that is written out in a way of its own."""
        if (span := node.span if node else None) not in self._arithmetic:
            self._arithmetic[span] = repeated(
                either(_BETWEEN_NUMBERS, self._sheet.sheet_name, *self._numbers(node))
            )
        return self._arithmetic[span]

    def _numbers(self, node: Term | None) -> list[Pattern]:
        sheet, numbers = self._sheet, []
        roots = [part for part, _ in self._at(node)] if node else []
        roots = roots or [self._root or self._step.term]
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
        is_told = any(isinstance(term, t.If) or term.calls(*_NOTED) for term in terms)
        return [self.arithmetic(), sign(r"=\s*0(?![0-9]|[.,][0-9])|[=≠<>≤≥]")] if is_told else []
