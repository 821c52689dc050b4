"""Edits that keep a check from telling: a clamp in its favour, hiding, and an accepted warning."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from calcdsl.diagnostics import Span
from calcdsl.eval.builtins.lists import MAX, MIN
from calcdsl.eval.ir.statements import Criterion
from calcdsl.eval.ir.terms import Compare, If, Term
from calcdsl.eval.run.frames import apply_sheet
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.shapes import Value
from calcdsl.review.diff.edits import Edits
from calcdsl.review.diff.items import Item, Items
from calcdsl.syntax.lines import one_line

_MOST_CLAMPS = 20
_MOST_NAMED = 6
_NUDGE = 1e-4


class _Clamp(NamedTuple):
    item: Item
    term: Term
    way: Literal[-1, 1]
    """In which it can move a value."""


def _clamps(side: Items) -> Iterator[_Clamp]:
    for item in side.all:
        for term in (t for root in item.statement.formulas for t in root.walk()) if item.statement else ():
            if term.calls(MIN, MAX):
                yield _Clamp(item, term, -1 if term.calls(MIN) else 1)
            elif isinstance(term, If) and isinstance(test := term.args[0], Compare) and len(test.args) == 2:
                first, second, then, otherwise = map(item.shape_of, (*test.args, *term.args[1:]))
                if (then, otherwise) in ((first, second), (second, first)):
                    yield _Clamp(item, term, -1 if (then == first) == ("<" in test.relations[0]) else 1)


def _new_clamps(edits: Edits) -> Iterator[_Clamp]:
    """One that is only reworded, or moved to another line, is not new."""
    old, new = list(_clamps(edits.old)), list(_clamps(edits.new))
    before, after = (Counter(clamp.way for clamp in side for _ in clamp.term.args) for side in (old, new))
    known = {"".join(clamp.term.span.text.split()) for clamp in old}
    for clamp in new:
        was = edits.matching.old_of.get(clamp.item)
        is_edited = not was or not edits.is_same(was, clamp.item)
        if is_edited and after[clamp.way] > before[clamp.way]:
            yield from [clamp] * ("".join(clamp.term.span.text.split()) not in known)


class _Nudging(Evaluator):
    """Moves a clamp's value a little, to see whom it serves, even while it does not bite."""

    def __init__(self, place: Span, way: int) -> None:
        super().__init__({})
        self._place, self._way = place, way

    def value(self, term: Term) -> Value:
        value = super().value(term)
        if term.span != self._place or term.type.kind != "number":
            return value
        return value + self._way * _NUDGE * np.where(value == 0, 1.0, abs(value))[()]


class Masking:
    def __init__(self, edits: Edits) -> None:
        self._reasons: dict[object, list[str]] = defaultdict(list)
        for clamp in islice(_new_clamps(edits), _MOST_CLAMPS):
            self._serve(edits.new, clamp)
        users: dict[Item, list[Item]] = defaultdict(list)
        for item in edits.new.all:
            for need in edits.new.needs(item):
                users[need].append(item)
        for item in edits.new.all:
            if words := _withheld(edits.matching.old_of.get(item), item):
                reached, pending = {item}, [item]
                for each in pending:
                    self._reasons[each.statement].append(words)
                    pending += [user for user in dict.fromkeys(users[each]) if user not in reached]
                    reached.update(users[each])

    def _serve(self, side: Items, clamp: _Clamp) -> None:
        given: Values = {quantity: setting.value for quantity, setting in side.outcome.settings.items()}
        with np.errstate(all="ignore"):
            nudged = apply_sheet(_Nudging(clamp.term.span, clamp.way), side.program.steps, given).judgements
        for criterion, judgement in side.outcome.nominal.judgements.items():
            if criterion in nudged and nudged[criterion].overall().score < judgement.overall().score:
                self._reasons[criterion].append(f"the new {one_line(clamp.term.span)} works in its favour")

    def reasons(self, item: Item) -> list[str]:
        is_judging = isinstance(item.statement, Criterion) and item.kind != "expect"
        found = self._reasons[item.statement] if is_judging else []
        return [*found[:_MOST_NAMED], *["and more"] * (len(found) > _MOST_NAMED)]


def _withheld(old: Item | None, new: Item) -> str:
    def has(item: Item | None, option: str) -> bool:
        return bool(item and item.statement and item.statement.syntax.option(option))

    if has(new, "hidden") and not has(old, "hidden"):
        return f"{new.name} is now hidden" if old else f"it rests on the new, hidden {new.name}"
    if has(new, "accept") and not has(old, "accept"):
        return f"the warnings of {new.name} are now accepted"
    return ""
