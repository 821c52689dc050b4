"""Whether a criterion has become easier to meet, and why."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import ADD, DIVIDE, MULTIPLY, NEGATE, PI, POWER, SUBTRACT
from calcdsl.eval.builtins.lists import ANY, LIST
from calcdsl.eval.builtins.logic import AND, BAND, OR
from calcdsl.eval.builtins.operands import is_share
from calcdsl.eval.builtins.temperatures import KELVINS
from calcdsl.eval.ir.program import Step, ancestors
from calcdsl.eval.ir.statements import Criterion, Quantity, needs_of, quantity_in
from calcdsl.eval.ir.terms import Call, Compare, Field, Literal, Term, compares_numbers
from calcdsl.eval.ir.types import display_unit
from calcdsl.eval.run.judge import judge, subject
from calcdsl.eval.values.evaluator import Evaluator, value_or_none
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.review.diff.causes import Causes
from calcdsl.review.diff.items import Item
from calcdsl.review.diff.matching import Matching
from calcdsl.review.value_words import differing, digits_to_tell, largest_change, measured
from calcdsl.syntax.lines import one_line

_OF_TYPED_NUMBERS = (LIST, KELVINS, NEGATE, PI, MULTIPLY, DIVIDE, POWER, ADD, SUBTRACT)


class _Bound(NamedTuple):
    subject: Term
    limit: Term
    is_upper: bool
    is_strict: bool

    @property
    def turned(self) -> "_Bound":
        return _Bound(self.limit, self.subject, not self.is_upper, self.is_strict)


def _links(chain: Compare) -> Iterator[tuple[int, _Bound]]:
    """Each inequality with its place, read as a bound on its left side."""
    for at, relation in enumerate(chain.relations):
        if relation not in ("==", "!="):
            yield (
                at,
                _Bound(chain.args[at], chain.args[at + 1], relation.startswith("<"), "=" not in relation),
            )


class Loosening:
    def __init__(self, matching: Matching, causes: Causes) -> None:
        self._moved = causes.moved
        self._old, self._new = matching.old, matching.new
        self._before, self._after = self._old.outcome.values, self._new.outcome.values
        self._in_formulas = {
            need for step in self._old.program.steps if isinstance(step, Quantity) for need in step.needs
        }
        pairs = ((old.quantity, new.quantity) for old, new in matching.new_of.items())
        self._successor = {old: new for old, new in pairs if old and new}
        checks = (c for c in self._old.program.main.checked(Criterion) if c.keyword == "check")
        self._checked = needs_of(*(bound.subject for check in checks for bound in self._limits(check.term)))
        self._narrowed = [q for q in self._old.outcome.input_tolerances if self._is_narrowed(q)]

    def reasons(self, old: Item, new: Item, is_edited: bool) -> list[str]:
        first, second = old.step, new.step
        if not (isinstance(first, Criterion) and isinstance(second, Criterion)):
            return []
        found = [*self._bounds(first.term, second.term), *self._bands(first.term, second.term)]
        if is_edited and _alternatives(second.term) > _alternatives(first.term):
            found.append("it has a new alternative")
        if is_edited and not found and self._is_easier_now(first, second):
            found.append("the old condition is harder to meet with the same values")
        if self._narrowed and first.keyword != "expect":
            needed = set(ancestors([first]))
            found += [f"the tolerance of {q.name} is narrower" for q in self._narrowed if q in needed]
        return list(dict.fromkeys(found))

    def _is_narrowed(self, old: Quantity) -> bool:
        new = self._successor.get(old)
        before = self._old.outcome.range_of(old)
        if not new or not before or self._new.outcome.has_errors:
            return False
        after = self._new.outcome.range_of(new) or (0.0, 0.0)
        widths = before[1] - before[0], after[1] - after[0]
        sizes = abs(self._before[old]), abs(self._after[new])
        if new.type.kind != "number" or np.ndim(sizes[1]):
            return False
        # A share of a smaller value is no narrower tolerance.
        less = 1 - 1e-9
        return bool(widths[1] < less * widths[0] and widths[1] * sizes[0] <= less * widths[0] * sizes[1])

    def _limits(self, condition: Term) -> Iterator[_Bound]:
        """In `a <= b` the limit is `b`, unless `a` is typed, or is an input that no formula uses."""
        for term in filter(compares_numbers, _parts(condition)):
            for at, bound in _links(term):
                starts_chain = at == 0 and len(term.relations) > 1
                is_turned = starts_chain or self._rank(bound.subject) < self._rank(bound.limit)
                yield bound.turned if is_turned else bound

    def _rank(self, side: Term) -> int:
        if all(isinstance(term, Literal) or term.calls(*_OF_TYPED_NUMBERS) for term in side.walk()):
            return 0
        named = quantity_in(side)
        return 1 if named and named.is_input and named not in self._in_formulas else 2

    def _key(self, term: Term) -> tuple[object, ...]:
        def head(part: Term) -> object:
            if named := quantity_in(part):
                return self._successor.get(named, named)
            if isinstance(part, Literal | Field):
                return str(part.value) if isinstance(part, Literal) else (Field, part.name)
            return part.builtin if isinstance(part, Call) else type(part)

        return tuple(map(head, term.walk()))

    def _bounds(self, old: Term, new: Term) -> Iterator[str]:
        written = (bound for term in _parts(new) if isinstance(term, Compare) for _, bound in _links(term))
        links = [link for bound in written for link in (bound, bound.turned)]
        bounds = list(self._limits(old))
        for bound in bounds:
            about = [link for link in links if self._key(link.subject) == self._key(bound.subject)]
            same_way = [link for link in about if link.is_upper == bound.is_upper]
            same_limit = [link for link in same_way if self._key(link.limit) == self._key(bound.limit)]
            others = {self._key(other.limit) for other in bounds if other is not bound}
            rivals = same_limit or [link for link in same_way if self._key(link.limit) not in others]
            if rivals:
                yield from self._limit_moved(bound, rivals[0])
            elif any(self._key(link.limit) == self._key(bound.limit) for link in about):
                yield "its comparison is reversed"
            elif (about or len(links) < 2 * len(bounds)) and _alternatives(new) >= _alternatives(old):
                yield f"the limit {one_line(bound.limit.span)} is gone"

    def _limit_moved(self, old: _Bound, new: _Bound) -> Iterator[str]:
        first, second = value_or_none(old.limit, self._before), value_or_none(new.limit, self._after)
        before, after = old.limit.type.number, new.limit.type.number
        if before.dimension == after.dimension or before.zero or after.zero:
            shown = old.limit if after.zero else new.limit
            if (words := _eased(first, second, old.is_upper, shown)) and not self._follows_design(old, new):
                yield f"its limit {'rose' if old.is_upper else 'fell'} {words}"
                return
        if old.is_strict and not new.is_strict and not _eased(first, second, not old.is_upper, new.limit):
            yield "it now allows equality"

    def _follows_design(self, old: _Bound, new: _Bound) -> bool:
        """A computed limit, such as the room left in a spring, moves with the dimensions that are being
        checked. That is no loosening; an edit that reaches checks only through the limit is."""
        needs = needs_of(old.limit)
        causes = {cause for need in needs for cause in self._moved.get(need, ())}
        if not causes or self._key(old.limit) != self._key(new.limit):
            return False
        design: set[Step] = {*ancestors(self._checked, set(needs)), *ancestors(needs_of(old.subject))}
        shared = (step for step in ancestors(needs) if step in design and isinstance(step, Quantity))
        is_named_limit = quantity_in(old.limit) in design
        return not is_named_limit and causes <= {c for step in shared for c in self._moved.get(step, ())}

    def _bands(self, old: Term, new: Term) -> Iterator[str]:
        if not new.calls(BAND):
            return
        if isinstance(old, Compare) and old.relations == ("==",):
            yield "it has a new tolerance"
        elif old.calls(BAND) and old.args[0].type.number.dimension == new.args[0].type.number.dimension:
            widths = [value_or_none(old.args[2], self._before), value_or_none(new.args[2], self._after)]
            shares = is_share(old.args[2]), is_share(new.args[2])
            if shares[0] != shares[1]:
                centres = value_or_none(old.args[1], self._before), value_or_none(new.args[1], self._after)
                if any(value is None for value in (*widths, *centres)):
                    return
                widths = [
                    w * abs(c) if share else w for w, c, share in zip(widths, centres, shares, strict=True)
                ]
            shown = new.args[2] if all(shares) else new.args[0]
            if words := _eased(widths[0], widths[1], True, shown, is_difference=True):
                yield f"its tolerance grew {words}"

    def _is_easier_now(self, old: Criterion, new: Criterion) -> bool:
        values = dict(self._before)
        for need in old.needs:
            successor = self._successor.get(need)
            if successor in self._after and successor and _fits(need, successor):
                values[need] = self._after[successor]
        with np.errstate(all="ignore"), suppress(Problem, KeyError):
            first = judge(Evaluator(values), old.term).overall()
            second = judge(Evaluator(self._after), new.term).overall()
            if bool(first.passed) != bool(second.passed):
                return bool(second.passed)
            return bool(second.utilisation < first.utilisation * (1 - 1e-9))
        return False


def _fits(old: Quantity, new: Quantity) -> bool:
    def kind(quantity: Quantity) -> object:
        type_ = quantity.type
        return type_.kind, type_.is_list, type_.number.dimension, [name for name, _ in type_.columns]

    return kind(old) == kind(new)


def _parts(condition: Term) -> Iterator[Term]:
    pending = [condition]
    while pending:
        term = subject(pending.pop())
        if term.calls(AND, OR):
            pending += reversed(term.args)
        else:
            yield term


def _alternatives(condition: Term) -> int:
    return sum(term.calls(OR, ANY) for term in condition.walk())


def _eased(old: Value, new: Value, upwards: bool, shown: Term, is_difference: bool = False) -> str:
    """`from 918 MPa to 1000 MPa`, if any element has moved that way."""
    if old is None or new is None or (has_elements(old) and has_elements(new) and len(old) != len(new)):
        return ""
    old, new = np.broadcast_arrays(old, new)
    eased = differing(old, new) & ((new > old) if upwards else (new < old))
    if not eased.any():
        return ""
    unit = display_unit(shown.type)
    if is_difference and unit.zero:
        unit = display_unit(shown.type.but(unit=None, blocks=frozenset(), temperature="difference"))
    at = largest_change(old[eased], new[eased])[0]
    first, second = old[eased][at], new[eased][at]
    digits = digits_to_tell(first, second, unit)
    return f"from {measured(first, unit, digits).text} to {measured(second, unit, digits).text}"
