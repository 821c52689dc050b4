"""What a report must say, statement by statement. It follows from the outcome, and not from any composer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import assert_never

from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.program import buried, relied_on_by
from calcdsl.eval.ir.types import NUMERIC, one_unit
from calcdsl.stamp.format import SECTION_NUMBER
from calcdsl.stamp.verify.claims.checks import check_claims
from calcdsl.stamp.verify.claims.formulas import EQUALS, Formulas
from calcdsl.stamp.verify.claims.patterns import Pattern, chain, grouped, joined, measure, sign, unit, words
from calcdsl.stamp.verify.claims.prose import CAPTION, cell, described, markdown, whole
from calcdsl.stamp.verify.claims.quantities import DASH, Claim, definition_claims, name_of, unit_cell
from calcdsl.stamp.verify.claims.recomputed import Recomputed, symbol
from calcdsl.stamp.verify.claims.systems import system_claims
from calcdsl.stamp.verify.claims.tables import steps_claims, table_claims
from calcdsl.syntax.nodes import targets


def claims_of(sheet: Recomputed, prints_hidden: bool) -> Iterator[Claim]:
    """A row's claim is made when it is asked for, since it rests on the unit that was read in the head."""
    program = sheet.outcome.program
    relied_on, unearthed = relied_on_by(program), set(buried(program))
    for statement in sheet.main.body:
        yield from () if statement.options.hidden else _claims(sheet, statement)
    for statement in (each for module in program.modules for each in module.body):
        is_hidden = statement.options.hidden
        is_used = isinstance(statement, s.Quantity | s.Function | s.System | s.Citation)
        if is_hidden or statement in unearthed or (is_used and statement.module is not sheet.main):
            is_due = prints_hidden if statement in unearthed else statement in relied_on and not is_hidden
            for claim in _claims(sheet, statement):
                yield replace(claim, place="anywhere" if is_due and claim.place != "optional" else "optional")
    yield from _appendices(sheet)


def _claims(sheet: Recomputed, statement: s.Statement) -> Iterator[Claim]:
    claims = _own_claims(sheet, statement)
    if statement.options.empirical and (units := _empirical_units(sheet, statement)):
        equation = next(claims)
        yield replace(equation, notes=lambda: [units, *(equation.notes() if equation.notes else ())])
        yield Claim(f"the units of the empirical formula of `{statement.name}`", [[units]], is_in_note=True)
    yield from claims


def _own_claims(sheet: Recomputed, statement: s.Statement) -> Iterator[Claim]:
    formulas, own = Formulas(sheet), described(statement, sheet)
    what = f"`{' '.join(statement.span.text.split())[:80]}`"
    match statement:
        case s.Quantity():
            yield from definition_claims(formulas, statement)
            yield from steps_claims(sheet, statement)
        case s.Criterion():
            yield from (
                check_claims(formulas, judged) if (judged := sheet.outcome.judgement(statement)) else ()
            )
        case s.Function(formula=formula):
            names = joined((symbol(parameter.name) for parameter in formula.parameters), sign("[,;]"))
            body = replace(formulas, local=dict.fromkeys(formula.parameters)).of(formula.body)
            yield Claim(what, [[*own, chain(sheet.symbol(statement), grouped(names), EQUALS, body)]])
        case s.System():
            yield from system_claims(sheet, statement)
        case s.Citation():
            yield Claim(what, [[words(statement.description)]], "anywhere")
        case s.Heading():
            yield Claim(what, [[whole(chain(sign(SECTION_NUMBER), *own))]], is_heading=True)
        case s.Prose():
            yield from (
                Claim(what, [[pattern]], place) for pattern, place in markdown(statement.words, sheet)
            )
        case s.Plot() | s.Figure():
            yield Claim(f"the caption of {what}", [[CAPTION, *own]])
        case s.Show() | s.Cases():
            yield from table_claims(sheet, statement)
        case s.Use() | s.Equation() | s.Broken():
            pass
        case _:
            assert_never(statement)


def _empirical_units(sheet: Recomputed, statement: s.Statement) -> Pattern | None:
    assert isinstance(statement, s.Quantity | s.Function)
    parameters = statement.syntax.parameters if isinstance(statement, s.Function) else ()
    formulas = Formulas(sheet, local=dict.fromkeys(parameters))
    named = [(formulas.of(value), unit_of(typed)) for value, typed in s.named_units(statement)]
    named += [(sheet.symbol(statement), unit_of(typed)) for typed in targets(statement.syntax)]
    due = [chain(name, sign(r"\["), unit(own) if own.parts else DASH, sign(r"\]")) for name, own in named]
    return joined(due, sign("[,;]")) if due else None


def _appendices(sheet: Recomputed) -> Iterator[Claim]:
    inputs, ranges, _ = sheet.outcome.tolerances or ({}, {}, {})
    for quantity in inputs:
        name, own = name_of(sheet, quantity)
        ends = (measure(sheet.amount(end, quantity.type), quantity.unit) for end in ranges[quantity])
        form = [*own, cell(name), cell(joined(ends, sign(r"\t"))), unit_cell(quantity.type)]
        yield Claim(f"the tolerance of `{quantity.name}`", [form], "anywhere", quantity.syntax.words)
    for quantity in sheet.main.quantities.values():
        name, own = name_of(sheet, quantity)
        if own and quantity.type.kind in NUMERIC:
            form = [*own, cell(name), *([unit_cell(quantity.type.number)] if one_unit(quantity.type) else [])]
            yield Claim(quantity.name, [form], "optional", quantity.syntax.words)
