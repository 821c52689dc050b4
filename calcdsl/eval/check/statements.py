"""Checks definitions and criteria."""

import numpy as np

from calcdsl.diagnostics import Problem, either, nearest
from calcdsl.eval.builtins.lists import LIST
from calcdsl.eval.builtins.logic import BAND
from calcdsl.eval.builtins.operands import common, is_share, named, need, refuse_bad_tolerance
from calcdsl.eval.builtins.temperatures import without_scale
from calcdsl.eval.check.empirical import checked_formula
from calcdsl.eval.check.literals import as_step, last_digit
from calcdsl.eval.check.typer import Typer
from calcdsl.eval.ir.statements import Criterion, Quantity, Statement, needs_of, quantity_in
from calcdsl.eval.ir.terms import Call, Compare, Known, Literal, Term, quote, shaped
from calcdsl.eval.ir.types import NUMBER, TRUTH, Number, Text, display_unit
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import literal_value
from calcdsl.eval.values.noise import equal
from calcdsl.syntax import nodes as n


def check_definition(typer: Typer, quantity: Quantity, syntax: n.Definition) -> None:
    term = checked_formula(typer, quantity, typer.session.diagnostics)
    type_ = named(term)
    if quantity.is_input and isinstance(type_, Number):
        type_ = algebra.without_pi(type_)
    if typed := quantity.options.choices:
        if not quantity.is_input or type_.rank:
            hint = "only an input that is one text or number has choices"
            raise Problem("`@choices` cannot stand here", hint, typed[0].span)
        choices = (typer.term(quantity.written[choice.span]) for choice in typed)
        quantity.choices = tuple(choice for choice in choices if isinstance(choice, Literal))
        refuse_other_choice(term, quantity.choices)
        if type_.kind == "text":
            type_ = Text(tuple(str(choice.value) for choice in quantity.choices))
    if syntax.tolerance:
        if not quantity.is_input or not isinstance(type_, Number):
            hint = "a result gets its range from its inputs; to add a negative value write `+ -`"
            raise Problem("only an input that is one number takes a tolerance", hint, syntax.tolerance.span)
        quantity.tolerance = tolerance_of(typer, term, quantity.written[syntax.tolerance.span])
    quantity.define(term, type_)


def tolerance_of(typer: Typer, subject: Term, written: Term) -> Literal:
    if not isinstance(written, Literal) or not written.digits or written.digits.startswith("-"):
        raise Problem(
            "an input's tolerance is one positive number", "write `± 7 %` or `± 0.5 mm`", written.span
        )
    term = as_step(typer.term(written))
    assert isinstance(term, Literal)
    if subject.type.number.zero and not term.type.number.bare:
        hint = f"write `0 {term.unit.text} ± {written.span.text}`"
        raise Problem("this 0 has no unit, but its tolerance has", hint, subject.span)
    refuse_bad_tolerance(subject, term)
    return term


def refuse_other_choice(term: Term, choices: tuple[Literal, ...]) -> None:
    value = literal_value(term)
    common("compare", [term, *choices])
    same = equal if term.type.kind == "number" else np.equal
    if not any(same(value, choice.value) for choice in choices):
        texts = [choice.span.text for choice in choices]
        close = nearest(term.span.text, texts)
        raise Problem(
            f"{quote(term)} is not among the choices", f"use {either(texts)}", term.span, fixes=close
        )


def shown(typer: Typer, statement: Statement, node: n.Expr, target: n.UnitText | None = None) -> Quantity:
    """The quantity for an expression that the report shows: the sheet's own, if it is just a name."""
    term = typer.result(statement.written[node.span], target)
    if target or not (quantity := quantity_in(term)):
        quantity = Quantity(statement.module, statement.syntax).define(term, named(term))
        quantity.name, quantity.written = node.span.text, {node.span: statement.written[node.span]}
    statement.displayed += (quantity,)
    return quantity


def check_criterion(typer: Typer, criterion: Criterion) -> None:
    condition, *width = criterion.formulas
    term = need(typer.term(condition), "truth")
    if width:
        if not isinstance(term, Compare) or term.relations != ("==",):
            hint = "a band is `check C == 25 N/mm ± 3 %`; a tolerance of a limit goes on its input"
            raise Problem("a tolerance follows only `a == b`", hint, width[0].span)
        tolerance, is_zero = as_step(typer.term(width[0])), term.args[1].type.number.zero
        refuse_bad_tolerance(term.args[0 if is_zero else 1], tolerance)
        if is_zero and is_share(tolerance):
            raise Problem("a share of zero is zero", "give the tolerance a unit", tolerance.span)
        term = Call(
            BAND, (*term.args, tolerance), shaped(TRUTH, term, tolerance), term.span.to(tolerance.span)
        )
    elif criterion.keyword == "expect" and term.args[0].type.kind == "number":
        term = Call(BAND, (*term.args, _half_a_digit(*term.args)), term.type, term.span)
    criterion.term, criterion.needs = term, needs_of(term)


def _half_a_digit(computed: Term, published: Term) -> Term:
    inner = without_scale(published)
    halves = []
    for number in inner.args if inner.calls(LIST) else (inner,):
        if not isinstance(number, Literal):
            hint = "put the published number on the right, or state the tolerance: `± 0.1 %`"
            raise Problem("this has no last typed digit", hint, published.span)
        # A bare 0 is in the unit of the value beside it.
        unit = display_unit(computed.type) if number.type.number.zero else number.unit
        halves.append(last_digit(number.digits) / 2 * float(unit.factor))
    value = np.array(halves).reshape(-1, 1) if inner.type.is_list else np.float64(halves[0])
    return Known(shaped(NUMBER, inner), published.span, value)
