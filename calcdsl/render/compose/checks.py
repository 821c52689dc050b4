"""Checks with their numbers and verdicts."""

from math import floor, log10

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.logic import AND, BAND, NOT, OR, band
from calcdsl.eval.ir.program import named_conditions
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Call, Compare, Known, Term
from calcdsl.eval.run.checks import CheckOutcome, outcome_of
from calcdsl.eval.run.judge import subject
from calcdsl.eval.run.tolerance import WorstCase
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.formula import EQUALS, equal, joined
from calcdsl.render.compose.notes import (
    condition_numbers,
    condition_steps,
    is_put_in,
    link_truths,
    origin_notes,
)
from calcdsl.render.compose.numbers import rounded
from calcdsl.render.compose.substitution import Branch, Substitution
from calcdsl.render.document import Check, Text, Utilisation
from calcdsl.render.mathtree import Math

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MOST_NAMED_ELEMENTS = 60


def utilisation_of(context: Context, ratio: float | None, passed: bool) -> Utilisation | None:
    if ratio is None:
        return None
    if not 0.001 <= ratio < 10:
        return Utilisation(ratio, context.per_cent(ratio, 1 if ratio < 1 else 4))
    decimals = 1
    while not passed and ratio > 1 and round(100 * ratio, decimals) == 100 and decimals < 5:
        decimals += 1
    # The decimal stays when it is a zero, so that a column of utilisations lines up.
    whole, _, rest = rounded(100 * ratio, decimals + floor(log10(100 * ratio)) + 1).partition(".")
    return Utilisation(ratio, f"{context.language.number(f'{whole}.{rest or 0}')}\u00a0%")


def _as_chain(subst: Substitution, term: Term) -> Term:
    """A band as the comparison with its two limits."""
    value, centre, _ = term.args
    allowed, middle = band(subst.ev, term)[2], subst.value(centre)
    type_ = (value if centre.type.number.zero else centre).type
    low, high = (Known(type_, centre.span, middle + sign * allowed) for sign in (-1, 1))
    return Compare(("<=", "<="), (low, value, high), term.type, term.span)


def numbers_of(context: Context, judged: CheckOutcome) -> Math | None:
    """A comparison that fails is printed with the sign that is true."""
    subst, term = context.substitution(judged.values), subject(judged.criterion.term)
    term = _as_chain(subst, term) if term.calls(BAND) else term
    if term.form == "each" and judged.governing is not None:
        term = subst.formula_for(term, judged.governing)
    if not (isinstance(term, Compare) or term.calls(AND, OR, NOT)):
        return None
    digits = context.digits(judged.criterion.options.digits)
    numbers = condition_numbers(context, subst, Branch(term, judged.passed, judged.governing), digits)
    return context.printer.math(_as_facts(subst, numbers)) if numbers else None


def _as_facts(subst: Substitution, numbers: Term) -> Term:
    """Only what is true is printed: of alternatives the one that holds, else each with its true sign."""
    if is_put_in(numbers):
        truths = zip(numbers.relations, link_truths(subst, numbers), strict=True)
        relations = tuple(relation if holds else _OPPOSITES[relation] for relation, holds in truths)
        return Compare(relations, numbers.args, numbers.type, numbers.span)
    if not numbers.calls(AND, OR):
        return numbers
    if numbers.calls(OR):
        for side in numbers.args:
            if _is_true(subst, side):
                return _as_facts(subst, side)
    facts = tuple(_as_facts(subst, side) for side in numbers.args)
    return Call(AND, facts, numbers.type, numbers.span)


def _is_true(subst: Substitution, numbers: Term) -> bool:
    try:
        return bool(np.all(subst.value(numbers)))
    except Problem:
        return False


def _side_notes(context: Context, judged: CheckOutcome) -> list[Text]:
    """Works out each side that is a formula."""
    subst, notes = context.substitution(judged.values), []
    pending = [subject(judged.criterion.term)]
    digits = context.digits(judged.criterion.options.digits)
    # As many digits as it takes to see that the limit is not just met.
    while (
        judged.utilisation not in (None, 1)
        and rounded(judged.utilisation or 0, digits) == "1"
        and digits < 12
    ):
        digits += 1
    while pending:
        term = pending.pop(0)
        if isinstance(term, Compare) or term.calls(BAND, AND, OR, NOT):
            pending += term.args
        elif term.type.kind == "number" and term.args:
            try:
                result, numbers = subst.leaf(term, judged.governing), subst.put_in(term, judged.governing)
            except Problem:
                continue
            if numbers.args and isinstance(result, Known) and result.unit:
                value, unit = result.value, result.unit
                steps = [
                    context.printer.math(part) for part in (term, subst.giving(numbers, value, unit, digits))
                ]
                steps.append(context.value_math(value, term.type, digits))
                notes.append((joined(dict.fromkeys(steps), EQUALS),))
    for named in named_conditions(subject(judged.criterion.term)):
        if named.options.hidden or named.module is not context.main or judged.worst:
            notes.append((joined(condition_steps(context, subst, named, judged.governing), EQUALS),))
    return notes + origin_notes(context, subst, judged.criterion.term)


def _element_notes(context: Context, judged: CheckOutcome) -> list[Text]:
    if judged.governing is None:
        return []
    count, element = str(len(judged.elements)), judged.elements[judged.governing]
    notes = [context.phrase("governing_element", count=count, element=element)]
    if names := [judged.elements[at] for at in judged.failing]:
        rest = f"; … ({len(names)})" if len(names) > _MOST_NAMED_ELEMENTS else ""
        notes.append(
            context.phrase("failing_elements", elements="; ".join(names[:_MOST_NAMED_ELEMENTS]) + rest)
        )
    return notes


def _tolerance_notes(context: Context, judged: CheckOutcome, worst: WorstCase) -> list[Text]:
    def at_its_worst(quantity: Quantity, value: float) -> Text:
        shown = context.value_math(value, quantity.type, context.digits(None) + 1)
        return equal(context.symbol(quantity, linked=True), shown)

    inputs = listed((at_its_worst(*item) for item in worst.inputs.items()), "; ")
    notes = [context.phrase("worst_case", inputs=inputs)]
    if nominal := numbers_of(context, outcome_of(judged.criterion, context.outcome.nominal, None)):
        notes.append(context.phrase("nominal", numbers=nominal))
    effects = (
        (context.symbol(q, linked=True), f" {context.per_cent(round(share, 3))}")
        for q, share in worst.effects
    )
    notes.append(context.phrase("effects", effects=listed(effects, "; ")))
    return [*notes, context.phrase("failure_share", share=context.per_cent(worst.failure_share))]


def check_block(context: Context, judged: CheckOutcome) -> Check:
    criterion = judged.criterion
    place, is_check = context.outline.places[criterion], criterion.keyword == "check"
    notes = _side_notes(context, judged) + _element_notes(context, judged)
    if judged.worst:
        notes += _tolerance_notes(context, judged, judged.worst)
    label = context.text(criterion.words)
    label = label or (context.words["check" if is_check else "validity"],)
    return Check(
        context.cited(label, criterion),
        context.printer.math(subject(criterion.term)),
        numbers_of(context, judged),
        "none" if not is_check else "pass" if judged.passed else "fail",
        utilisation_of(context, judged.utilisation, judged.passed) if is_check else None,
        place.number,
        place.anchor,
        tuple(notes),
    )
