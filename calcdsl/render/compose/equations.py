"""Derived quantities, functions and systems, as equations."""

import numpy as np

from calcdsl.eval.builtins.bare_numbers import is_empirical
from calcdsl.eval.builtins.lists import LIST
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.matrices.elements import MATRIX, VECTOR
from calcdsl.eval.builtins.matrices.gate import is_algebra
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.builtins.tables import FIRST
from calcdsl.eval.ir import statements
from calcdsl.eval.ir.statements import Function, Quantity, Statement, quantity_in
from calcdsl.eval.ir.terms import Known, Lambda, Reference, Term, outside_formulas
from calcdsl.eval.ir.types import Number, Type, display_unit
from calcdsl.eval.values.shapes import Value
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.formula import EQUALS, equal, joined, row, sign_in_front
from calcdsl.render.compose.notes import (
    branch_notes,
    column_notes,
    condition_steps,
    empirical_notes,
    key_of,
    origin_notes,
    range_notes,
)
from calcdsl.render.compose.substitution import (
    LONGEST_WRITTEN_LIST,
    Substitution,
    coherent_unit,
    is_printed_bare,
    to_digits,
)
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.document import Equation, Text
from calcdsl.render.mathtree import Digits, Math, Operator

_DIGITS_FOR_LISTS = 2
"""Beyond the result's, for numbers put into a formula over a list, which is not worked through."""


def _equation(context: Context, statement: Statement, parts: list[Math], notes: list[Text]) -> Equation:
    place = context.outline.places[statement]
    distinct = [part for part, before in zip(parts, [None, *parts], strict=False) if part != before]
    description = context.text(statement.words)
    notes = empirical_notes(context, statement) + notes
    if description:
        description = context.cited(description, statement)
    else:
        notes = notes + context.source_notes(statement)
    return Equation(description, joined(distinct, EQUALS), place.number, place.anchor, tuple(notes))


def worked_out(
    context: Context, subst: Substitution, term: Term, value: Value, type_: Type, digits: int
) -> list[Math]:
    """The numbers put in, where they say more than the result, and the result."""
    result = context.value_math(value, type_, digits)
    whole = term.args[0] if is_empirical(term) else term
    numbers = subst.around_variables(term) if whole.form == "calculus" else subst.put_in(term)
    if type_.kind == "matrix" or (type_.kind == "number" and type_.rank and _has_algebra(numbers)):
        return [*_matrices_put_in(context, subst, numbers, value, digits), result]
    if type_.kind != "number":
        return [result]
    unit = display_unit(type_)
    if type_.is_list:
        named = (part.type for part in term.walk() if isinstance(part, Reference))
        has_single_values = any(not (each.is_list or each.columns) for each in named)
        if not has_single_values or numbers is term or not numbers.args or numbers.calls(LIST):
            return [result]
        return [context.printer.math(to_digits(numbers, digits + _DIGITS_FOR_LISTS)), result]
    if isinstance(numbers, Known) and numbers.unit and numbers.unit.text == unit.text:
        return [result]
    if is_empirical(numbers) and isinstance(numbers.args[0], Known):
        return [result]
    printer = context.numbers_printer if numbers.args else context.printer
    steps = [printer.math(subst.giving(numbers, float(value), unit, digits))]
    system = context.main.settings.numbers
    if system != "units" and numbers.args and is_printed_bare(unit) and not is_empirical(term):
        coherent = coherent_unit(type_.number.dimension, system)
        if coherent.factor != unit.factor:
            steps.append(context.value_math(value, type_.but(unit=coherent), digits))
    return [*steps, result]


def _has_algebra(term: Term) -> bool:
    return any(map(is_algebra, outside_formulas(term)))


def _matrices_put_in(
    context: Context, subst: Substitution, numbers: Term, value: Value, digits: int
) -> list[Math]:
    cells = [cell for row in numbers.args for cell in row.args] if numbers.calls(MATRIX) else numbers.args
    if numbers.calls(MATRIX, VECTOR) and not any(cell.args for cell in cells):
        return []
    # Rounded numbers never cancel to an exact zero.
    reach = 10.0**-digits * np.where(value, abs(value), np.max(abs(value), initial=0)) / 2

    def good(attempt: Term, _: int) -> bool:
        return bool(np.all(abs(subst.value(attempt) - value) <= reach))

    return [context.printer.math(subst.with_enough_digits(numbers, digits, good))] if numbers.args else []


def _values_left_out(context: Context, term: Term) -> list[Text]:
    """Those in a written-out matrix that is too wide to hold its numbers."""
    matrices = (p for p in outside_formulas(context.substitution().put_in(term)) if p.calls(MATRIX))
    named = dict.fromkeys(quantity_in(part) for matrix in matrices for part in outside_formulas(matrix))
    values = [
        equal(context.symbol(q, linked=True), context.value_of(q))
        for q in named
        if q and isinstance(q.type, Number)
    ]
    return [context.phrase("values_used", values=listed(values, "; "))] if values else []


def quantity_equation(context: Context, quantity: Quantity) -> Equation:
    term, type_, value = quantity.term, quantity.type, context.outcome.values[quantity]
    subst = context.substitution(system="units" if type_.rank else context.main.settings.numbers)
    parts = [context.symbol(quantity)]
    notes = origin_notes(context, subst, term) + column_notes(context, subst, term)
    formula = context.printer.math(term)
    if term.calls(ROOT_OF) and isinstance(term.args[0], Lambda):
        return _equation(
            context, quantity, _solved(context, subst, quantity), notes + range_notes(context, quantity)
        )
    # Its note says all that the formula would.
    if not (notes and term.calls(LOOKUP, FIRST, ROOT_OF)) or type_.kind == "table":
        parts.append(formula)
    if type_.kind == "truth" and not term.calls(LOOKUP, FIRST):
        parts = condition_steps(context, subst, quantity, None)
    elif type_.kind == "row":
        parts.append(key_of(context, value, term))
        notes += _cells_used(context, quantity)
    elif type_.kind != "table":
        parts += worked_out(context, subst, term, value, type_, context.digits(quantity.options.digits))
        notes = branch_notes(context, subst) + notes
    if type_.is_list and len(value) > LONGEST_WRITTEN_LIST:
        notes.append(context.phrase("elements", count=str(len(value))))
    if type_.kind == "matrix":
        notes += _values_left_out(context, term)
    notes += range_notes(context, quantity)
    return _equation(context, quantity, parts, notes)


def _solved(context: Context, subst: Substitution, quantity: Quantity) -> list[Math]:
    """The equation, then with its numbers, then its root."""
    term, value = quantity.term, context.outcome.values[quantity]
    digits = context.digits(quantity.options.digits)
    numbers = subst.giving(subst.around_variables(term), float(value), display_unit(term.type), digits)
    sides = dict.fromkeys([context.printer.math(term.args[0]), context.numbers_printer.math(numbers.args[0])])
    steps = [*(row(side, EQUALS, Digits("0")) for side in sides), context.symbol(quantity)]
    result = context.value_math(value, term.type, digits)
    return [row(*joined(steps, Operator("⇒", "relation")).items, EQUALS, result)]


def _cells_used(context: Context, row: Quantity) -> list[Text]:
    table = context.outcome.values[row].as_table()
    cells = context.outline.unnamed_cells(row)
    values = {name: table.column(name)[0, 0] for name in cells}
    texts = [
        equal(context.printer.math(cell), context.value_math(values[name], dict(row.type.columns)[name], 6))
        for name, cell in cells.items()
        if isinstance(values[name], str) or not np.isnan(values[name])
    ]
    return [context.phrase("values_used", values=listed(texts, "; "))] if texts else []


def function_equation(context: Context, function: Function) -> Equation:
    formula, printer = function.formula, context.printer
    head = printer.applied(context.symbol(function), (symbol_math(name.name) for name in formula.parameters))
    return _equation(context, function, [head, printer.math(formula.body)], [])


def system_equation(context: Context, equation: statements.Equation) -> Equation:
    """As the engineer wrote it, and below it the known values in it."""
    named = dict.fromkeys(quantity_in(term) for side in equation.sides for term in side.walk())
    known = (q for q in named if q and q.parent is not equation.parent and not q.type.columns)
    values = [equal(context.symbol(q, linked=True), context.value_of(q)) for q in known]
    notes = [context.phrase("values_used", values=listed(values, "; "))] if values else []
    sides = [context.printer.math(sign_in_front(side)) for side in equation.formulas]
    return _equation(context, equation, sides, notes)
