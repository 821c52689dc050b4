"""Checks the dimensions of a written term, and makes its checked copy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import assert_never

from calcdsl.diagnostics import Diagnostic, Problem, Span, either, nearest, suggestion
from calcdsl.eval.builtins.bound import check_sum
from calcdsl.eval.builtins.declare import checked_call
from calcdsl.eval.builtins.lists import SUM
from calcdsl.eval.builtins.matrices.gate import call_with_matrix, either_matrix, without_stray_matrix
from calcdsl.eval.builtins.operands import common, need
from calcdsl.eval.check.conversion import converted
from calcdsl.eval.check.empirical import checked_formula
from calcdsl.eval.check.lints import formulas as lints
from calcdsl.eval.check.lints import unit_left_out
from calcdsl.eval.check.lints.by_hand import ByHand
from calcdsl.eval.check.literals import checked_number, unit_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.file_table import FileTable, load_table, usable
from calcdsl.eval.ir.statements import Function, Module, Quantity, function_in
from calcdsl.eval.ir.terms import Term, formula_of, quote, shaped
from calcdsl.eval.ir.types import TRUTH, ListOf, Mixed, RowOf, TableOf, Type, describe
from calcdsl.eval.turning import lints as turning
from calcdsl.files.loader import Loader
from calcdsl.limits import MAX_NESTING, MAX_OPERATIONS
from calcdsl.syntax import nodes as n

_MOST_INSTANCE_TERMS = 200_000
_MOST_CELL_STEPS = 20_000_000


class Session:
    """What the typing of all statements shares."""

    def __init__(self, loader: Loader, plain_tables: bool = False) -> None:
        self.loader = loader
        self.plain_tables = plain_tables
        self.diagnostics: list[Diagnostic] = []
        self.tables: dict[tuple[str, ...], FileTable] = {}
        self.instance_terms = 0
        self.open_calls = 0
        self.cell_steps = 0.0
        self.calls_with_lists: list[Term] = []
        self.by_hand = ByHand()

    def warn(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.diagnostics.append(problem.diagnostic(""))


def too_much_work(span: Span) -> Problem:
    return Problem(
        f"this takes more than {MAX_OPERATIONS} operations, or nests deeper than {MAX_NESTING}",
        "functions that call each other multiply the work: name a value that is needed twice",
        span,
    )


class Typer:
    def __init__(self, session: Session, module: Module, scope: Mapping[n.Name, Type] | None = None) -> None:
        self.session = session
        self.module = module
        self._scope = scope or {}

    def term(self, written: Term) -> Term:
        term = self._checked(written)
        if term.weight > MAX_OPERATIONS or term.depth > 2 * MAX_NESTING:
            raise too_much_work(written.span)
        if not term.type.rank:
            return term
        if isinstance(term.type, Mixed):
            self.session.cell_steps += (len(term.type.cells) * len(term.type.cells[0])) ** 1.5
            if self.session.cell_steps > _MOST_CELL_STEPS:
                hint = "give all elements of the large ones one unit, the zeros too"
                raise Problem("the sheet has too many matrices of mixed dimensions", hint, written.span)
        elif term.type.rank > 1 and isinstance(term.type, ListOf) and term.type.inner.kind != "number":
            hint = "a matrix is a list of lists of numbers; write out one whose elements differ in dimension"
            raise Problem(f"a list cannot hold {describe(term.type.inner)}", hint, written.span)
        return term

    def result(self, written: Term, target: n.UnitText | None, defined: Quantity | None = None) -> Term:
        """A whole formula, shown in `target` if there is one."""
        term = self.term(written)
        if term.type.kind == "number":
            self.session.warn(turning.of_result(need(term, "number")))
        result, unit = term, None
        if target:
            result = converted(term, unit := unit_of(target), target.span)
            self.session.warn([*lints.of_unit(target), *turning.of_shown(term, result.type.number)])
            self.session.warn(unit_left_out.of_shown(term, result.type.number))
        self.session.warn(self.session.by_hand.of_formula(term, unit, defined))
        return result

    def _checked(self, term: Term) -> Term:
        if isinstance(term, t.Call):
            if term.builtin.special:
                return without_stray_matrix(term.builtin.special(self, term))
            if term.builtin is SUM and term.args[0].form == "each":
                return check_sum(self, term)
            args = tuple([self.term(arg) for arg in term.args])
            for arg in args:
                if arg.type.kind == "matrix":
                    return call_with_matrix(term, args)
            call = checked_call(term.builtin, args, term.span)
            self.session.warn(lints.of_call(call))
            return call
        if isinstance(term, t.Reference):
            assert isinstance(term.target, Quantity)
            return t.Reference(term.target, term.target.type, term.span)
        if isinstance(term, t.Literal):
            if term.typed_unit:
                self.session.warn(lints.of_unit(term.typed_unit))
            return checked_number(term.digits, term.unit, term.span) if term.digits else term
        if isinstance(term, t.Variable):
            return t.Variable(term.parameter, self._scope[term.parameter], term.span)
        if isinstance(term, t.Compare):
            return self._comparison(term)
        if isinstance(term, t.Field):
            owner = self.term(term.owner)
            type_ = column_type(
                owner if owner.type.kind == "row" else need(owner, "table"), term.name, term.at
            )
            return term.with_args((owner,), type_ if owner.type.kind == "row" else ListOf(type_))
        if isinstance(term, t.If):
            return self._choice(term)
        if isinstance(term, t.Apply):
            args = tuple(self.term(arg) for arg in term.args[1:])
            function = self.function(term.args[0], tuple(arg.type for arg in args), term.span)
            applied = t.Apply((function, *args), formula_of(function).body.type, term.span)
            # Writing a call out puts its arguments at the bottom of its body.
            applied.depth = function.depth + 1 + max((arg.depth for arg in args), default=0)
            if any(arg.type.is_list for arg in args):
                self.session.calls_with_lists.append(applied)
            return applied
        if isinstance(term, t.Named):
            hint = "only `table`, `extend` and `steps` take `name = value`; to compare, write `==`"
            raise Problem("a named value cannot stand here", hint, term.span)
        if isinstance(term, (t.Lambda, t.Free, t.Known, t.Instance, t.File)):
            raise AssertionError("the resolver lets none of these stand for a value")
        assert_never(term)

    def _comparison(self, written: t.Compare) -> Term:
        terms = [self.result(operand, None) for operand in written.args]
        for term in terms:
            if term.type.columns or not set(written.relations) <= {"==", "!="}:
                need(term, "number")
        operands = common("compare", terms)[0]
        for pair in pairwise(terms):
            self.session.warn([*lints.of_compared(*pair), *self.session.by_hand.of_comparison(*pair)])
        self.session.warn(unit_left_out.of_comparison(written.relations, terms))
        choices = next((term.type.choices for term in terms if term.type.choices), ())
        for term in terms:
            if choices and isinstance(term, t.Literal) and term.value not in choices:
                close = [f'"{choice}"' for choice in nearest(str(term.value), choices) or choices]
                raise Problem(
                    f"{quote(term)} is not among the choices", f"use {either(close)}", term.span, fixes=close
                )
        return t.Compare(written.relations, operands, shaped(TRUTH, *terms), written.span)

    def _choice(self, written: t.If) -> Term:
        condition, span = need(self.term(written.args[0]), "truth"), written.span
        then, otherwise = map(self.term, written.args[1:])
        if isinstance(then.type, TableOf | RowOf) and then.type.kind == otherwise.type.kind:
            need(condition, "truth", single=True)
            shared = tuple(column for column in then.type.columns if column in otherwise.type.columns)
            if shared[:1] != then.type.columns[:1] or shared[:1] != otherwise.type.columns[:1]:
                hint = "choose between the values instead, as in `if … then a.d else b.d`"
                raise Problem("the two tables start with different columns", hint, span)
            return t.If((condition, then, otherwise), type(then.type)(shared), span)
        if "matrix" in (then.type.kind, otherwise.type.kind):
            choice = written.with_args((condition, then, otherwise))
            return choice.with_type(either_matrix(choice))
        if then.type.rank != otherwise.type.rank and not condition.type.is_list:
            raise Problem("one branch is a list and the other is not", "make both lists, or neither", span)
        branches, element = common("choose between", [then, otherwise])
        return t.If((condition, *branches), shaped(element, condition, *branches), span)

    def function(
        self, written: Term, types: tuple[Type, ...], call: Span, target: n.UnitText | None = None
    ) -> Term:
        """A function has no type of its own: it is checked for the `types` of each call."""
        if isinstance(written, t.Lambda):
            return self._lambda(written, types, target)
        function, session = function_in(written), self.session
        assert function
        if types in function.instances:
            return function.instances[types]
        if session.instance_terms > _MOST_INSTANCE_TERMS or session.open_calls >= MAX_NESTING:
            raise too_much_work(call)
        formula = function.formula
        cost = 1 + formula.weight // 8
        session.open_calls += cost
        try:
            inside = Typer(session, function.module, dict(zip(formula.parameters, types, strict=True)))
            formula = t.Lambda(formula.parameters, checked_formula(inside, function, session.diagnostics))
        except Problem as problem:
            raise _at_the_call(problem, function, call) from None
        finally:
            session.open_calls -= cost
        session.instance_terms += 8 * cost
        return function.instances.setdefault(types, t.Instance(function, formula))

    def _lambda(self, written: t.Lambda, types: tuple[Type, ...], target: n.UnitText | None) -> t.Lambda:
        scope = {**self._scope, **dict(zip(written.parameters, types, strict=True))}
        return t.Lambda(
            written.parameters, Typer(self.session, self.module, scope).result(written.body, target)
        )

    def open_table(self, name: Span, texts: list[str]) -> FileTable:
        session, module = self.session, self.module
        key = (module.path, *texts)
        if key not in session.tables:
            try:
                session.tables[key] = load_table(
                    session.loader,
                    module.path,
                    module.settings.decimal_comma,
                    *texts,
                    marked=module.tree.marked_names,
                    plain=session.plain_tables,
                )
            except Problem as problem:
                problem.span = problem.span or name
                raise
            # So that this statement can accept them.
            here = Problem("read here").diagnostic(name, "note")
            session.diagnostics += [
                replace(note, related=(*note.related, here)) for note in session.tables[key].data.notes
            ]
        session.tables[key].read_at[name] = None
        return session.tables[key]


def column_type(owner: Term, name: str, at: Span) -> Type:
    columns = dict(owner.type.columns)
    if name not in columns:
        close = nearest(name, columns)
        hint = suggestion(close, f"it has {either(list(columns)[:20], 'and')}")
        raise Problem(f"{quote(owner)} has no column `{name}`", hint, at, fixes=close)
    return usable(columns[name], at)


def _at_the_call(problem: Problem, function: Function, call: Span) -> Problem:
    """A fault that involves the parameters is the caller's; any other stays in the function."""
    inside = problem.span
    parameters = {name.name for name in function.syntax.parameters}
    places = [inside, *(span for span, _ in problem.related)]
    if inside is None or not any(
        parameters & set(re.findall(r"[\w']+", span.text)) for span in places if span
    ):
        return problem
    where = f"in `{function.name}` ({inside.source.name}:{inside.line})"
    message = problem.message if problem.message.startswith("in `") else f"{where}: {problem.message}"
    return Problem(message, problem.hint, call, related=[(inside, "the formula"), *problem.related][:4])
