"""A `solve` block: its equations, its numbers and its solution."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.options import MOST_DIGITS
from calcdsl.eval.ir.terms import Compare, Term
from calcdsl.eval.ir.types import TRUTH
from calcdsl.eval.run.coefficients import coefficients, type_of_sides
from calcdsl.eval.values.shapes import Value
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.equations import system_equation
from calcdsl.render.compose.formula import EQUALS, joined, row, sign_in_front
from calcdsl.render.compose.notes import branch_notes
from calcdsl.render.compose.numbers import MINUS, TIMES, measure_math, rounded
from calcdsl.render.compose.quantity_tables import listed_quantities
from calcdsl.render.compose.substitution import to_digits
from calcdsl.render.document import Block, Equation, Text
from calcdsl.render.mathtree import Math, Operator, Row


def system_blocks(context: Context, system: s.System) -> Iterator[Block]:
    introduction = context.text(system.words)
    for note in context.source_notes(system):
        introduction += (". " if introduction else "", *note)
    first, *others = [system_equation(context, equation) for equation in system.equations]
    # As a part of the first equation, it cannot be left alone at the foot of a page.
    parts = [text for text in (introduction, first.description) if text]
    yield replace(first, description=listed(parts, " – "))
    yield from others
    notes: list[Text] = []
    if ranges := [_range(context, unknown) for unknown in system.unknowns if unknown.ends]:
        notes.append(context.phrase("sought_within", ranges=listed(ranges, "; ")))
    if system.places:
        yield from _with_coefficients(context, system)
    else:
        notes.append(context.phrase("by_newton"))
    table = listed_quantities(context, system.unknowns, (context.words["solution"],))
    yield replace(table, notes=(*notes, *table.notes))
    if not system.places:
        yield from (_put_back(context, equation) for equation in system.equations)


def _anchor(context: Context, equation: s.Equation) -> str:
    return f"{context.outline.places[equation].anchor}-numbers"


def _range(context: Context, unknown: s.Quantity) -> Text:
    subst, digits = context.substitution(), context.digits(None)
    numbers = [to_digits(subst.leaf(end), digits) for end in unknown.ends]
    written, put_in = (
        joined((low, context.symbol(unknown), high), Operator("≤", "relation"))
        for low, high in (map(context.printer.math, ends) for ends in (unknown.formulas, numbers))
    )
    is_typed = not any(end.args or s.quantity_in(end) for end in unknown.formulas)
    return (written,) if is_typed else (written, " (", put_in, ")")


def _with_coefficients(context: Context, system: s.System) -> Iterator[Equation]:
    table = coefficients(system, context.substitution().ev)
    digits = _digits_that_solve(context, system, table)
    description: Text = (context.words["with_coefficients"],)
    for equation, (*factors, constant) in zip(system.equations, table.tolist(), strict=True):
        items: list[Math] = []
        for factor, unknown in zip(factors, system.unknowns, strict=True):
            if factor:
                text = rounded(abs(factor), digits)
                items += [Operator("−" if factor < 0 else "+", "sum")] if items else [MINUS] * (factor < 0)
                items += [] if text == "1" else [measure_math(text, None, context.language), TIMES]
                items.append(context.symbol(unknown, linked=True))
        right = measure_math(rounded(constant, digits), None, context.language)
        yield Equation(description, Row((row(*items), EQUALS, right)), "", _anchor(context, equation))
        description = ()


def _digits_that_solve(context: Context, system: s.System, table: Value) -> int:
    """So that the printed system has the printed solution."""
    own = [context.digits(unknown.options.digits) for unknown in system.unknowns]
    exact = np.array([q.unit.from_si(context.outcome.values[q]) for q in system.unknowns])
    for digits in range(max(own), MOST_DIGITS):
        printed = np.array([[float(rounded(x, digits)) for x in line] for line in table.tolist()])
        if np.linalg.slogdet(printed[:, :-1])[0]:
            found = np.linalg.solve(printed[:, :-1], printed[:, -1])
            reach = np.where(exact, abs(exact), abs(exact).max()) * 0.05 * 10.0 ** (1 - np.array(own))
            if (abs(found - exact) <= reach).all():
                return digits
    return MOST_DIGITS


def _summands(term: Term) -> list[Term]:
    return (
        [part for arg in term.args for part in _summands(arg)] if term.form in ("plus", "minus") else [term]
    )


def _put_back(context: Context, equation: s.Equation) -> Equation:
    """Both sides with their numbers, to as many digits as make them agree."""
    subst, digits = context.substitution(system=context.main.settings.numbers), context.digits(None)
    numbers = tuple(
        subst.around_variables(side) if side.form == "calculus" else subst.put_in(side)
        for side in equation.sides
    )
    value = float(subst.value(equation.sides[0]))
    type_, is_zero = type_of_sides(equation), any(side.type.number.zero for side in equation.sides)
    size = max(abs(subst.value(part)) for side in numbers for part in _summands(to_digits(side, MOST_DIGITS)))
    reach = 0.5 * 10.0**-digits * (size if is_zero else max(abs(value), 1e-6 * size))

    def agree(attempt: Term, _: int) -> bool:
        return all(abs(subst.value(side) - value) <= reach for side in attempt.args)

    sides = subst.with_enough_digits(Compare(("==",), numbers, TRUTH, equation.span), digits, agree).args
    printers = (context.numbers_printer if side.args else context.printer for side in sides)
    parts = [printer.math(sign_in_front(side)) for printer, side in zip(printers, sides, strict=True)]
    if all(side.args for side in sides):
        parts.append(context.value_math(value, type_, digits))
    notes = tuple(branch_notes(context, subst))
    description = context.phrase("put_back", equation=context.link(equation) or "")
    return Equation(description, joined(parts, EQUALS), "", _anchor(context, equation), notes)
