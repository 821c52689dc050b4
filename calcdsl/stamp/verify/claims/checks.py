"""What a report must say of a check, a requirement and an expectation."""

import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calcdsl.eval.builtins.logic import AND, OR
from calcdsl.eval.ir.program import named_conditions
from calcdsl.eval.ir.statements import Criterion
from calcdsl.eval.ir.terms import Compare, Term, body_of
from calcdsl.eval.run.checks import CheckOutcome
from calcdsl.eval.run.judge import subject
from calcdsl.stamp.results import NOISE
from calcdsl.stamp.verify.claims.formulas import EQUALS, RELATIONS, Formulas
from calcdsl.stamp.verify.claims.patterns import Pattern, chain, either, grouped, maybe, repeated, sign, words
from calcdsl.stamp.verify.claims.prose import described, whole
from calcdsl.stamp.verify.claims.quantities import Claim
from calcdsl.stamp.verify.claims.recomputed import Parts

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_TESTS = dict(
    zip(_OPPOSITES, (getattr(operator, name) for name in ["lt", "le", "gt", "ge", "eq", "ne"]), strict=True)
)
_MOST_NAMED = 60


def check_claims(formulas: Formulas, judged: CheckOutcome) -> Iterator[Claim]:
    sheet, statement = formulas.sheet, judged.criterion
    parts, condition = (
        sheet.parts(judged.criterion, judged.values, judged.governing),
        subject(statement.formulas[0]),
    )
    what = f"`{judged.criterion.label}`, which {'holds' if judged.passed else 'fails'}"
    if statement.keyword == "expect":
        left, right = condition.args
        width = [chain(sign("±"), either(parts.value_at(w), sign(r"\.\.\."))) for w in statement.formulas[1:]]
        cells = formulas.of(left), parts.value_at(left), chain(formulas.of(right), *width)
        row = whole(*cells, sheet.word_value(judged.passed), chain(*described(statement, sheet)))
        yield Claim(what, [[row]], "anywhere")
        return
    width = [chain(sign("±"), formulas.of(tolerance)) for tolerance in statement.formulas[1:]]
    form = [*described(statement, sheet), chain(formulas.of(condition), *width)]
    if statement.keyword == "check":
        form.append(sheet.word("pass" if judged.passed else "fail"))
        form += [] if judged.utilisation is None else [sheet.share(judged.utilisation)]
    numbers = _numbers(formulas, statement, parts, judged.passed)
    forms = [[*form, numbers]] if isinstance(condition, Compare) else [form, [*form, numbers]]
    yield Claim(what, forms, notes=lambda: _notes(formulas, judged, parts))
    if statement.keyword == "check":
        yield Claim(f"the summary of {what}", [form], "anywhere", statement.syntax.words)


def _numbers(formulas: Formulas, statement: Criterion, parts: Parts, holds: bool | None) -> Pattern:
    if not statement.syntax.tolerance:
        return _facts(formulas, subject(statement.formulas[0]), parts, holds)
    (low, high), within, beyond = parts.limits(), RELATIONS["<="], RELATIONS[">"]
    signs = [(within, within)] * (holds is not False) + [(within, beyond), (beyond, within)] * (not holds)
    value = grouped(parts.value_at(statement.formulas[0].args[0]))
    return either(*(chain(low, before, value, after, high) for before, after in signs))


def _facts(formulas: Formulas, node: Term, parts: Parts, holds: bool | None) -> Pattern:
    """A condition's numbers, each comparison with the sign that is true. `holds` is None if not known."""
    if node.form == "each":
        return either(*(_facts(formulas, body_of(node.args[0]), one, holds) for one in parts.inside(node)))
    if node.calls(AND, OR):
        left, right = (grouped(_facts(formulas, side, parts, None)) for side in node.args)
        return chain(maybe(left, maybe(formulas.sheet.word("and"))), maybe(right))
    sides = [parts.values_at(operand) for operand in node.args]
    if not (isinstance(node, Compare) and all(sides)):
        return either(replace(formulas, parts=parts).of(node), formulas.of(node))
    links = [grouped(parts.value_at(node.args[0]))]
    for relation, (a, *_), (b, *_), operand in zip(
        node.relations, sides, sides[1:], node.args[1:], strict=False
    ):
        if holds or (holds is False and len(sides) == 2):
            truths = {holds}
        elif isinstance(a, float) and np.isclose(a, b, NOISE, 0):
            truths = {True, False}
        else:
            truths = {bool(_TESTS[relation](a, b))}
        links.append(either(*(RELATIONS[relation if truth else _OPPOSITES[relation]] for truth in truths)))
        links.append(grouped(parts.value_at(operand)))
    return chain(*links)


def _notes(formulas: Formulas, judged: CheckOutcome, parts: Parts) -> Iterator[Pattern]:
    sheet, statement = formulas.sheet, judged.criterion
    for node in (node for side in statement.formulas for node in side.walk()):
        yield chain(formulas.of(node), repeated(chain(EQUALS, replace(formulas, parts=parts).of(node))))
    for named in named_conditions(subject(statement.term)):
        own, (node,) = sheet.parts(named, judged.values, judged.governing), named.formulas
        steps = either(formulas.of(node), replace(formulas, parts=own).of(node), own.value_at(node))
        yield chain(sheet.symbol(named), repeated(chain(EQUALS, steps)))
    yield from parts.quotations()
    if judged.governing is not None:
        yield from (sheet.count(len(each)) for each in (judged.elements, judged.failing) if each)
        yield from (words(judged.elements[at]) for at in (judged.governing, *judged.failing[:_MOST_NAMED]))
    if worst := judged.worst:
        yield from (chain(sheet.symbol(q), EQUALS, sheet.value(v, q.type)) for q, v in worst.inputs.items())
        yield from (chain(sheet.symbol(q), sheet.share(share, 0.0005)) for q, share in worst.effects)
        yield sheet.share(worst.failure_share, 0.0002)
        yield _numbers(formulas, statement, sheet.nominal_parts(judged.criterion), None)
