"""What a report must say, statement by statement. It follows from the outcome, and not from any composer."""

from collections.abc import Iterator
from dataclasses import replace

from calcdsl.eval.program import CasesExhibit, ShowExhibit
from calcdsl.stamp.format import SECTION_NUMBER
from calcdsl.stamp.verify.claims.checks import check_claims
from calcdsl.stamp.verify.claims.formulas import EQUALS, Formulas
from calcdsl.stamp.verify.claims.patterns import chain, grouped, joined, measure, sign, words
from calcdsl.stamp.verify.claims.prose import CAPTION, cell, described, markdown, whole
from calcdsl.stamp.verify.claims.quantities import Claim, definition_claims, name_of, row_claim, unit_cell
from calcdsl.stamp.verify.claims.recomputed import Recomputed, symbol
from calcdsl.stamp.verify.claims.tables import table_claims
from calcdsl.syntax import nodes as n


def claims_of(sheet: Recomputed) -> Iterator[Claim]:
    """A row's claim is made when it is asked for, since it rests on the unit that was read in the head."""
    formulas, relied_on = Formulas(sheet, sheet.main), sheet.relied_on()
    judged = {criterion.statement: each for criterion, each in sheet.outcome.criteria.items()}
    for statement in sheet.main.tree.statements:
        if isinstance(statement, n.Criterion):
            yield from check_claims(formulas, judged[statement]) if statement in judged else ()
        else:
            yield from _claims(formulas, statement)
    for module in (module for module in sheet.outcome.program.modules if module is not sheet.main):
        for statement in module.tree.statements:
            if isinstance(statement, n.Definition | n.Function | n.Solve | n.Citation):
                for claim in _claims(Formulas(sheet, module), statement):
                    is_due = statement in relied_on and claim.place != "optional"
                    yield replace(claim, place="anywhere" if is_due else "optional")
    yield from _appendices(sheet)


def _claims(formulas: Formulas, statement: n.Statement) -> Iterator[Claim]:
    """Whatever a report prints for a statement that has no claims here fails the verification."""
    sheet, module, own = formulas.sheet, formulas.module, described(statement, formulas)
    what = f"`{' '.join(statement.span.text.split())[:80]}`"
    match statement:
        case n.Definition():
            yield from definition_claims(formulas, statement)
        case n.Function():
            names = [parameter.name for parameter in statement.parameters]
            head = chain(formulas.of(statement.name), grouped(joined(map(symbol, names), sign("[,;]"))))
            body = replace(formulas, local=dict.fromkeys(names)).of(statement.value)
            yield Claim(what, [[*own, chain(head, EQUALS, body)]])
        case n.Solve():
            needs = (q for q in module.systems[statement].needs if not q.type.columns)
            values = sheet.outcome.values
            known = [
                chain(sheet.symbol(q), EQUALS, sheet.value(values[q], q.type, q.options.digits))
                for q in needs
            ]
            for equation in statement.equations:
                sides = joined(map(formulas.of, (equation.left, equation.right)), EQUALS)
                form, own = [*own, *described(equation, formulas), sides], []
                yield Claim(f"`{equation.span.text}`", [form], notes=lambda: known)
            yield from (row_claim(sheet, module.quantities[each.name.name]) for each in statement.unknowns)
        case n.Citation() if statement.words:
            yield Claim(what, [[words(statement.words.plain)]], "anywhere")
        case n.Heading():
            yield Claim(what, [[whole(chain(sign(SECTION_NUMBER), *own))]], is_heading=True)
        case n.Prose() if statement.words:
            yield from (
                Claim(what, [[pattern]], place) for pattern, place in markdown(statement.words, formulas)
            )
        case n.Plot() | n.Figure():
            yield Claim(f"the caption of {what}", [[CAPTION, *own]])
        case _ if isinstance(exhibit := module.exhibits.get(statement), ShowExhibit | CasesExhibit):
            yield from table_claims(formulas, statement, exhibit)


def _appendices(sheet: Recomputed) -> Iterator[Claim]:
    inputs, ranges, _ = sheet.outcome.tolerances or ({}, {}, {})
    for quantity in inputs:
        name, own = name_of(sheet, quantity)
        ends = (measure(sheet.amount(end, quantity.type), quantity.unit) for end in ranges[quantity])
        form = [*own, cell(name), cell(joined(ends, sign(r"\t"))), unit_cell(quantity.type)]
        yield Claim(f"the tolerance of `{quantity.name}`", [form], "anywhere", quantity.statement.words)
    for quantity in sheet.main.quantities.values():
        name, own = name_of(sheet, quantity)
        if own and quantity.type.kind == "number":
            form = [*own, cell(name), unit_cell(quantity.type)]
            yield Claim(quantity.name, [form], "optional", quantity.statement.words)
