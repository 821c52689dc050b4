"""What a report must say of a check, a requirement and an expectation."""

import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calcdsl.eval.verdicts.checks import CheckOutcome
from calcdsl.stamp.results import NOISE
from calcdsl.stamp.verify.claims.formulas import EQUALS, RELATIONS, Formulas
from calcdsl.stamp.verify.claims.patterns import Pattern, chain, either, grouped, maybe, repeated, sign, words
from calcdsl.stamp.verify.claims.prose import described, whole
from calcdsl.stamp.verify.claims.quantities import Claim
from calcdsl.stamp.verify.claims.recomputed import Parts
from calcdsl.syntax import nodes as n

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_TESTS = dict(
    zip(_OPPOSITES, (getattr(operator, name) for name in ["lt", "le", "gt", "ge", "eq", "ne"]), strict=True)
)
_MOST_NAMED = 60


def check_claims(formulas: Formulas, judged: CheckOutcome) -> Iterator[Claim]:
    sheet, statement = formulas.sheet, judged.criterion.statement
    parts, subject = sheet.parts(judged.criterion, judged.values, judged.governing), _subject(statement)
    what = f"`{judged.criterion.label}`, which {'holds' if judged.passed else 'fails'}"
    if statement.keyword == "expect":
        left, right = n.children(subject)
        width = [sign("±"), either(parts.value_at(w), sign(r"\.\.\."))] if (w := statement.tolerance) else []
        cells = formulas.of(left), parts.value_at(left), chain(formulas.of(right), *width)
        row = whole(*cells, sheet.word_value(judged.passed), chain(*described(statement, formulas)))
        yield Claim(what, [[row]], "anywhere")
        return
    width = [sign("±"), formulas.of(statement.tolerance)] if statement.tolerance else []
    form = [*described(statement, formulas), chain(formulas.of(subject), *width)]
    if statement.keyword == "check":
        form.append(sheet.word("pass" if judged.passed else "fail"))
        form += [] if judged.utilisation is None else [sheet.share(judged.utilisation)]
    numbers = _numbers(formulas, statement, parts, judged.passed)
    forms = [[*form, numbers]] if isinstance(subject, n.Comparison) else [form, [*form, numbers]]
    yield Claim(what, forms, notes=lambda: _notes(formulas, judged, parts))
    if statement.keyword == "check":
        yield Claim(f"the summary of {what}", [form], "anywhere", statement.words)


def _subject(statement: n.Criterion) -> n.Expr:
    """`all(x < y)` is printed as `x < y`."""
    node = statement.condition
    while isinstance(node, n.Group):
        node = node.inner
    return node.arguments[0] if isinstance(node, n.Call) and node.callee.span.text == "all" else node


def _numbers(formulas: Formulas, statement: n.Criterion, parts: Parts, holds: bool | None) -> Pattern:
    if not statement.tolerance:
        return _facts(formulas, _subject(statement), parts, holds)
    (low, high), within, beyond = parts.limits(), RELATIONS["<="], RELATIONS[">"]
    signs = [(within, within)] * (holds is not False) + [(within, beyond), (beyond, within)] * (not holds)
    value = grouped(parts.value_at(n.children(_subject(statement))[0]))
    return either(*(chain(low, before, value, after, high) for before, after in signs))


def _facts(formulas: Formulas, node: n.Expr, parts: Parts, holds: bool | None) -> Pattern:
    """A condition's numbers, each comparison with the sign that is true. `holds` is None if not known."""
    if isinstance(node, n.Group):
        return grouped(_facts(formulas, node.inner, parts, holds))
    if isinstance(node, n.Binary):
        left, right = (grouped(_facts(formulas, side, parts, None)) for side in (node.left, node.right))
        return chain(maybe(left, maybe(formulas.sheet.word("and"))), maybe(right))
    sides = [parts.values_at(operand) for operand in n.children(node)]
    if not (isinstance(node, n.Comparison) and all(sides)):
        return either(replace(formulas, parts=parts).of(node), formulas.of(node))
    links = [grouped(parts.value_at(node.operands[0]))]
    for relation, (a, *_), (b, *_), operand in zip(
        node.relations, sides, sides[1:], node.operands[1:], strict=False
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
    sheet, statement = formulas.sheet, judged.criterion.statement
    for node in (node for side in n.expressions(statement) for node in n.walk(side)):
        yield chain(formulas.of(node), repeated(chain(EQUALS, replace(formulas, parts=parts).of(node))))
    yield from parts.quotations()
    if judged.governing is not None:
        yield from (sheet.count(len(each)) for each in (judged.elements, judged.failing) if each)
        yield from (words(judged.elements[at]) for at in (judged.governing, *judged.failing[:_MOST_NAMED]))
    if worst := judged.worst:
        yield from (chain(sheet.symbol(q), EQUALS, sheet.value(v, q.type)) for q, v in worst.inputs.items())
        yield from (chain(sheet.symbol(q), sheet.share(share, 0.0005)) for q, share in worst.effects)
        yield sheet.share(worst.failure_share, 0.0002)
        yield _numbers(formulas, statement, sheet.nominal_parts(judged.criterion), None)
