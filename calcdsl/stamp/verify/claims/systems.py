"""What a report must say of a `solve` block."""

from collections.abc import Iterator
from dataclasses import replace

from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.terms import Compare
from calcdsl.eval.ir.types import TRUTH
from calcdsl.eval.run.coefficients import coefficients, type_of_sides
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.stamp.results import NOISE
from calcdsl.stamp.verify.claims.formulas import EQUALS, RELATIONS, Formulas
from calcdsl.stamp.verify.claims.patterns import Amount, Pattern, chain, either, joined, maybe, measure, sign
from calcdsl.stamp.verify.claims.prose import described
from calcdsl.stamp.verify.claims.quantities import Claim, row_claim
from calcdsl.stamp.verify.claims.recomputed import Recomputed
from calcdsl.units.unit import ONE


def system_claims(sheet: Recomputed, system: s.System) -> Iterator[Claim]:
    formulas, own, values = Formulas(sheet), described(system, sheet), sheet.outcome.values
    needs = s.needs_of(*(side for equation in system.equations for side in equation.sides))
    known = [
        chain(sheet.symbol(q), EQUALS, sheet.value(values[q], q.type, q.options.digits))
        for q in needs
        if not q.type.columns
    ]
    for equation in system.equations:
        sides = joined(map(formulas.of, equation.formulas), EQUALS)
        form, own = [*own, *described(equation, sheet), sides], []
        yield Claim(f"`{equation.span.text}`", [form], notes=lambda: known)
    if system.places:
        table = coefficients(system, Evaluator(values, sheet.effort)).tolist()
        # Reports of 0.1.0 lack them.
        yield from (Claim("coefficients", [[_numbers(sheet, system, line)]], "optional") for line in table)
    yield from (_unknown(sheet, unknown) for unknown in system.unknowns)
    if not system.places:
        yield from (_put_back(sheet, equation) for equation in system.equations)


def _numbers(sheet: Recomputed, system: s.System, line: list[float]) -> Pattern:
    def number(value: float) -> Pattern:
        return measure(Amount(value, ONE, min(3, sheet.main.settings.digits), NOISE * abs(value)))

    parts: list[Pattern] = []
    for factor, unknown in zip(line, system.unknowns, strict=False):
        if factor:
            is_one = Amount(abs(factor), ONE, min(3, sheet.main.settings.digits)).reads_as(1, 1, ONE)
            size = either(chain(number(abs(factor)), sign("[·×]")), *[chain()] * is_one)
            parts.append(
                chain(sign("−" if factor < 0 else r"\+" if parts else ""), size, sheet.symbol(unknown))
            )
    return chain(*parts, EQUALS, number(line[-1]))


def _unknown(sheet: Recomputed, unknown: s.Quantity) -> Claim:
    claim, ev = row_claim(sheet, unknown), Evaluator(sheet.outcome.values, sheet.effort)
    if not unknown.ends:
        return claim
    written = [*map(Formulas(sheet).of, unknown.formulas)]
    numbers = [sheet.value(ev.value(end), end.type) for end in unknown.ends]
    ranges = [
        joined((low, sheet.symbol(unknown), high), RELATIONS["<="])
        for low, high in (written, map(either, written, numbers))
    ]
    return replace(claim, notes=lambda: [*ranges, *(claim.notes() if claim.notes else ())])


def _put_back(sheet: Recomputed, equation: s.Equation) -> Claim:
    both = s.Quantity(equation.module, equation.syntax)
    parts = sheet.parts(both.define(Compare(("==",), equation.sides, TRUTH, equation.span), TRUTH))
    sides = joined(map(Formulas(sheet, parts).of, equation.formulas), EQUALS)
    value = Evaluator(sheet.outcome.values, sheet.effort).value(equation.sides[0])
    form = chain(sides, maybe(EQUALS, sheet.value(value, type_of_sides(equation))))
    return Claim(f"the solution put into `{equation.span.text}`", [[form]], notes=parts.quotations)
