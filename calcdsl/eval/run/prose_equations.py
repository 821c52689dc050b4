"""Holds `$x = …$` in a text to the definition of `x`, by value. What cannot be read is let be."""

import re
from collections.abc import Iterator
from copy import copy

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.operands import is_share
from calcdsl.eval.builtins.tables import TABLE
from calcdsl.eval.builtins.temperatures import without_scale
from calcdsl.eval.check.lints.formulas import FIRST_RELEASED
from calcdsl.eval.check.lints.symbols import printed
from calcdsl.eval.check.literals import last_digit
from calcdsl.eval.check.names import Resolver
from calcdsl.eval.check.typer import Session, Typer
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.program import Program, ancestors
from calcdsl.eval.ir.statements import Quantity, needs_of, quantity_in
from calcdsl.eval.ir.terms import Call, Compare, Free, Literal, Term, Variable, is_text
from calcdsl.eval.ir.types import brief
from calcdsl.eval.run.frames import one_case
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.syntax.spelling import look_of
from calcdsl.units.dimension import RATE
from calcdsl.warning_codes import warning

_HINT = "correct one of them, or print the value with `{name}`; another case reads `for $…$` or `if $…$`"
_MARK, _OTHER = "\ue000", "\ue001"
_SENTENCE_END = regex(r"[.!?;]\s|\n\s*(?:\n|[-*|]|[0-9]+\.)")
_SUPPOSING = regex(
    r"\b(if|when|unless|without|would|instead|suppos\w+|setting|pokud|když|kdyby|jestliže|bez|(na)?místo|"
    rf"položí\w+)\b|-li\b|\b(for|at|from|pro|při|ze?)\s+({_OTHER}[\s,]*((and|or|a|i|nebo)\s+)?)*{_MARK}"
    rf"|^\W*(for an?|u)\s+(\w+\s+){{1,3}}{_MARK}",
    re.IGNORECASE,
)
"""A sentence about another case than the one that is computed."""
_NOISE, _ROUGHEST = 0.002, 0.025
"""The shares by which 3.14 may stand for π, and 0.1 for π/32."""


def contradictions(program: Program, values: Values | None) -> Iterator[Problem]:
    """Without `values` it computes them: a text tells of the sheet as written, whatever is overridden."""
    reader = None
    for module in program.modules:
        for statement in s.nested(module.body):
            is_printed = module is program.main or isinstance(statement, Quantity | s.Function)
            verdicts: list[tuple[object, Problem | None]] = []
            for at, word in enumerate(statement.words if is_printed else ()):
                if isinstance(word, Compare) and word.relations[0] == "=" and not _is_supposed(statement, at):
                    reader = reader or _Reader(program, values)
                    verdicts += reader.verdicts(statement, at, word)
            # Beside the true number, another number is that of another case; so with formulas.
            true = {claim for claim, problem in verdicts if not problem}
            yield from (problem for claim, problem in verdicts if problem and claim not in true)


def _is_supposed(statement: s.Statement, at: int) -> bool:
    before, after = (
        _SENTENCE_END.split("".join(word if isinstance(word, str) else _OTHER for word in words))
        for words in (statement.words[max(at - 40, 0) : at], statement.words[at + 1 : at + 40])
    )
    return bool(_SUPPOSING.search(f"{before[-1]}{_MARK}{after[0]}"))


class _Reader:
    def __init__(self, program: Program, values: Values | None) -> None:
        self._effort = Effort()
        self._session = Session(program.loader)  # of its own, so that a text raises no other warning
        self._values = one_case(program.steps, {}, Effort()).values if values is None else values
        self._looks = {
            module: {look_of(printed(q)): q for q in module.quantities.values()} for module in program.modules
        }
        main = program.main
        self._varied = {name for cases in main.checked(s.Cases) for name, _ in cases.table.type.columns}
        self._varied |= {plot.swept.name for plot in main.checked(s.Plot) if plot.swept}

    def verdicts(
        self, statement: s.Statement, at: int, written: Compare
    ) -> Iterator[tuple[object, Problem | None]]:
        """What the equation is about and in what form, with the warning if it is false."""
        assert statement.syntax.words
        part = statement.syntax.words.parts[at]
        assert isinstance(part, n.InlineMath)
        sides = zip(n.children(part.value), written.args, strict=True)
        first, *others = (self._checked(statement.module, *side) for side in sides)
        subject = first and quantity_in(first)
        if (
            not subject
            or subject not in self._values
            or subject.type.columns
            or subject.type.kind == "matrix"
        ):
            return
        try:
            with np.errstate(all="ignore"):
                agrees = all(
                    self._agrees(subject, side) for side in others if side and side.type.kind != "matrix"
                )
        except (Problem, KeyError):  # it has no value
            return
        claim = (subject, tuple(type(without_scale(side)) if side else None for side in others))
        if agrees:
            yield claim, None
        else:
            value = self._values[subject]
            said = "; ".join(brief(each, subject.type.element) for each in np.ravel(value)[:4])
            yield (
                claim,
                warning(
                    "text-contradicts-definition",
                    _HINT.format(name=f"{{{subject.name}}}"),
                    written.span,
                    related=[(subject.span, "the definition")],
                    equation=written.span.text,
                    name=subject.name,
                    value=f"[{said}{'; …' * (len(value) > 4)}]" if np.ndim(value) else said,
                ),
            )

    def _checked(self, module: s.Module, node: n.Expr, written: Term) -> Term | None:
        """A name that the sheet lacks stands for the quantity that is printed like it."""
        terms, looks = written.walk(), self._looks[module]
        if any(isinstance(term, Variable) or term.calls(TABLE) for term in terms):
            return None
        # To 0.1.0, `$tg(x)$` was only a symbol, and a sheet that is in use gains no warning.
        if any(
            isinstance(term, Call) and term.at and not FIRST_RELEASED.fullmatch(term.builtin.name)
            for term in terms
        ):
            return None
        free = (term.name for term in terms if isinstance(term, Free))
        if meant := {name: looks[look_of(name)] for name in free if look_of(name) in looks}:
            module = copy(module)
            module.declared = module.declared | meant
        resolver = Resolver(module)
        term = resolver.term(node)
        try:
            return Typer(self._session, module).term(term) if resolver.is_sound else None
        except Problem:
            return None

    def _agrees(self, subject: Quantity, side: Term) -> bool:
        value, needs, typed = self._values[subject], needs_of(side), without_scale(side)
        if (
            subject in needs
            or side.type.kind != subject.type.kind
            or (subject.name in self._varied and not needs)
        ):
            return True
        if subject.type.kind != "number":
            return not is_text(side) or side.value in np.ravel(value)
        if isinstance(typed, Literal):
            # A zero tells of a support, a start or a rest.
            return not float(typed.digits) or _is_rounding(subject, value, typed)
        if self._gives(subject, side, needs):
            return True
        # With other quantities than its own, `$sigma = sigma_A$` is a condition, and `$F = m*a$` a law.
        is_condition = bool(quantity_in(side)) and not subject.is_input
        is_law = side.type.number.dimension != subject.type.number.dimension
        return (is_condition or is_law) and not set(needs) <= set(ancestors([subject]))

    def _gives(self, subject: Quantity, formula: Term, needs: tuple[Quantity, ...]) -> bool:
        """A handbook's `2*pi*n/60` takes the numbers as printed: all, or only speeds, angles and shares."""
        value = self._values[subject]
        slack = _NOISE + min(_ROUGHEST, sum(map(_roughness, [*formula.walk(), *subject.term.walk()])))
        numbers = [q for q in needs if q.type.kind == "number"]
        for as_printed in ([], numbers, [q for q in numbers if q.unit.dimension.only_time]):
            given: Values = {q: self._values[q] for q in needs}
            given |= {q: q.unit.from_si(given[q]) for q in as_printed}
            said = Evaluator(given, self._effort).value(formula)
            meant = [value, subject.unit.from_si(value)] if as_printed else [value]
            if any(_is_close(said, each, slack) for each in meant):
                return True
        return False


def _roughness(term: Term) -> float:
    """By what share a typed number may have been rounded. A plain whole one is exact."""
    if not (isinstance(term, Literal) and term.digits and ("." in term.digits or term.unit.parts)):
        return 0
    return last_digit(term.digits) / 2 / (abs(float(term.digits)) or 1)


def _is_close(said: Value, value: Value, slack: float) -> bool:
    """One value may be any element of a list."""
    if np.ndim(said) and np.ndim(value) and len(said) != len(value):
        return False
    close = np.isclose(said, value, slack, 1e-15)
    return bool(np.all(close) if np.ndim(said) == np.ndim(value) else np.any(close))


def _is_rounding(subject: Quantity, value: Value, typed: Literal) -> bool:
    number, step = float(typed.digits), last_digit(typed.digits)
    units = [typed.unit] * (typed.unit.dimension == subject.unit.dimension or not typed.unit.parts)
    if not typed.unit.parts or typed.unit.dimension == subject.unit.dimension == RATE:
        units.append(subject.unit)  # the unit is left out, or rpm stands for 1/min
    if subject.is_input:
        reach = min(step / 2, 2 * _ROUGHEST * abs(number))
    else:
        # A result may also be cut off, or rounded to tens.
        zeros = len(typed.digits) - len(typed.digits.rstrip("0")) if step == 1 else 0
        reach = max(step / 2, min(max(step, 10.0**zeros / 2), _ROUGHEST * abs(number)))
    width = subject.tolerance
    spread = width.value * (abs(value) if is_share(width) else 1) if width else 0
    reach += 1e-9 * abs(number)
    return any(np.any(abs(u.from_si(value) - number) <= reach + spread / float(u.factor)) for u in units)
