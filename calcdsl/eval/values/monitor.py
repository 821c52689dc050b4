"""What an evaluation keeps track of: the work left, the branch taken, and each case's first fault."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.ir.terms import Term, quote
from calcdsl.eval.ir.types import brief
from calcdsl.eval.values.shapes import Pick, Value, any_element, has_elements, picker
from calcdsl.limits import MAX_ELEMENTS, MAX_OPERATIONS
from calcdsl.syntax.lines import one_line

Explain: TypeAlias = Callable[[Pick], Problem]
Blame: TypeAlias = Callable[[Problem], Problem]
Cause: TypeAlias = Callable[[list[Any], list[str]], str | Problem]
"""Why operands give no number, from their values and from each in words. Empty if they are just too large."""

_COST_OF_AN_OPERATION = MAX_ELEMENTS // MAX_OPERATIONS
_LARGEST_ARRAY = 2**22


class Split(Exception):
    """The cases cannot share arrays, as when a filter keeps other rows in each. Those of one label can."""

    def __init__(self, labels: Value) -> None:
        self.labels = labels


class OutOfBudget(Problem):
    pass


class Effort:
    """What all evaluations of one run share: the work left, and the indexes that lookups built."""

    def __init__(self, elements: int = MAX_ELEMENTS) -> None:
        self.left = elements
        self.indexes: dict[Term, Any] = {}

    def spend(self, elements: int, span: Span) -> None:
        self.left -= elements + _COST_OF_AN_OPERATION
        if self.left < 0:
            hint = "use shorter lists, fewer cases or fewer tolerances"
            raise OutOfBudget("the sheet has reached the limit of its total work here", hint, span)


class Monitor:
    """With `cases` None, a fault raises its Problem. Otherwise each case keeps its first fault."""

    def __init__(self, effort: Effort, cases: int | None) -> None:
        self.effort = effort
        self.cases = cases
        self.blame: Blame | None = None
        """Inside a function: tells of a fault from where the outermost call stands."""
        self.active: Value = None
        """Where the branch being evaluated is taken; None for everywhere."""
        self.margins: dict[tuple[Term, int], tuple[Value, Value]] | None = None
        """If wanted: the highest and the lowest difference that each comparison has met."""
        self.warnings: dict[tuple[Span | None, str], Problem] = {}
        self.fault_of: Value = np.full(cases or 0, -1, dtype=np.int32)
        self.faults: list[Callable[[int], Problem]] = []
        self.is_probing = False

    def same_length(self, terms: Sequence[Term], values: Sequence[Value]) -> None:
        lists = [(term, len(value)) for term, value in zip(terms, values, strict=True) if has_elements(value)]
        for term, length in lists:
            if length != lists[0][1]:
                raise Problem(
                    f"`{one_line(lists[0][0].span)[:60]}` has {lists[0][1]} elements "
                    f"and `{one_line(term.span)[:60]}` has {length}",
                    "lists work element by element, so they must be equally long",
                    term.span,
                )
            self.make_room(length)

    def make_room(self, length: int) -> None:
        if self.cases and self.cases > 1 and length * self.cases > _LARGEST_ARRAY:
            raise Split(np.arange(self.cases) // max(1, _LARGEST_ARRAY // length))

    @contextmanager
    def where(self, taken: Value) -> Iterator[None]:
        outer = self.active
        self.active = taken if outer is None else self._within_branch(taken)
        try:
            yield
        except Problem as problem:
            # A fault of a whole branch belongs only to the cases that take it.
            if not isinstance(problem, OutOfBudget):
                self.uniform(any_element(taken))
            raise
        finally:
            self.active = outer

    def probe(self, compute: Callable[[], Value]) -> Value:
        """A value that the sheet did not ask for: NaN in a case with a fault, and leaving no trace."""
        kept = self.fault_of, self.faults, self.warnings, self.margins, self.is_probing
        self.fault_of, self.faults = np.full_like(self.fault_of, -1), []
        self.warnings, self.margins, self.is_probing = {}, None, True
        try:
            value = compute()
            return np.where(self.fault_of < 0, value, np.nan) if self.faults else value
        except OutOfBudget:
            raise
        except Problem:
            return np.float64("nan")
        finally:
            self.fault_of, self.faults, self.warnings, self.margins, self.is_probing = kept

    def _within_branch(self, mask: Value) -> Value:
        active = self.active
        if active is None:
            return mask
        if has_elements(active) and np.shape(mask)[:-1] != active.shape[:-1]:
            active = any_element(active)
        return mask & active

    def uniform(self, value: Value) -> Value:
        """`value` without the axis of cases, which are split if they differ in it."""
        if np.ndim(value) == 0:
            return value
        if value.shape[-1] > 1 and value.size:
            by_case = np.ascontiguousarray(value.reshape(-1, value.shape[-1]).T)
            if by_case.dtype == object:
                by_case = np.unique(by_case, return_inverse=True)[1].reshape(by_case.shape)
            raw = by_case.view(np.uint8).reshape(len(by_case), -1)
            if (raw != raw[0]).any():
                raise Split(np.unique(raw.view(f"V{raw.shape[1]}").ravel(), return_inverse=True)[1])
        return value[..., 0] if has_elements(value) else value[0]

    def note_margin(self, term: Term, link: int, a: Value, b: Value) -> None:
        if self.margins is None:
            return
        margin = a - b
        margin = np.where(self._within_branch(np.ones(np.shape(margin), dtype=bool)), margin, np.nan)
        high, low = self.margins.get((term, link), (np.nan, np.nan))
        if margin.size:
            by_case = np.atleast_2d(margin)
            high, low = np.fmax(high, np.fmax.reduce(by_case)), np.fmin(low, np.fmin.reduce(by_case))
        self.margins[term, link] = high, low

    def refuse(self, bad: Value, term: Term, explain: Explain) -> None:
        if not (bad.any() if isinstance(bad, np.ndarray) else bad):
            return
        bad = np.asarray(self._within_branch(bad))
        blame = self.blame

        def problem_of(case: int) -> Problem:
            element = int(bad[:, case if bad.shape[1] > 1 else 0].argmax()) if has_elements(bad) else 0
            problem = explain(picker(element, case))
            if has_elements(bad) and not problem.related:
                problem.message += f" (element {element + 1})"
            problem.span = problem.span or term.span
            return blame(problem) if blame else problem

        if self.cases is not None:
            self.record(any_element(bad), problem_of)
        elif bad.any():
            raise problem_of(0)

    def warn(self, warning: Problem) -> None:
        self.warnings[warning.span, warning.code] = warning

    def record(self, cases: Value, problem_of: Callable[[int], Problem]) -> None:
        new = cases & (self.fault_of < 0)
        if new.any():
            self.fault_of[new] = len(self.faults)
            self.faults.append(problem_of)

    def finite(
        self, result: Value, term: Term, operands: Sequence[Value] = (), cause: Cause | None = None
    ) -> Value:
        if type(result) is np.float64:
            self.effort.spend(1, term.span)
            if math.isfinite(result):
                return result
        else:
            self.effort.spend(result.size, term.span)
            # NaN and infinity both survive a sum, which is the cheapest pass over an array.
            if math.isfinite(np.add.reduce(result, axis=None)):
                return result
        self.refuse(
            ~np.isfinite(result), term, lambda pick: _not_a_number(term, [*map(pick, operands)], cause)
        )
        return result


def always(problem: Problem) -> Callable[[object], Problem]:
    """The explanation of a fault that is the same in every case."""
    return lambda _: problem


def _not_a_number(term: Term, operands: list[Any], cause: Cause | None) -> Problem:
    words = [f"{quote(arg)} is {brief(x, arg.type)}" for arg, x in zip(term.args, operands, strict=False)]
    why = cause(operands, words) if cause else ""
    if isinstance(why, Problem):
        return why
    return Problem(
        why or f"{quote(term)} is {'too large to compute' if operands else 'not a number'}",
        "check the inputs, guard it with `if`, or state the method's range with `require`",
    )
