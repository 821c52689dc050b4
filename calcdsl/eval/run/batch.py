"""Evaluates the part of a sheet that depends on some inputs, for many values of them at once."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.ir.program import Step, dependents, has_keyword
from calcdsl.eval.ir.statements import Criterion, Quantity
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.run.frames import apply_sheet, stored_size
from calcdsl.eval.run.judge import Judgement
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort, OutOfBudget, Split, always
from calcdsl.eval.values.shapes import Value

# Arrays of this many cases stay in the processor's cache from one operation to the next.
_LARGEST_BLOCK = 16384
_MOST_STORED = 2**24
_COST_OF_A_BLOCK = 20_000


class Block(NamedTuple):
    cases: Value
    """A slice or the indices of the cases that it holds."""
    size: int
    values: Values
    judgements: dict[Criterion, Judgement]
    """Each over all elements of a list."""
    faulty: Value
    problem_of: Callable[[int], Problem]
    """Takes a place in this block."""
    margins: dict[tuple[Term, int], tuple[Value, Value]]


class Batch:
    def __init__(self, steps: list[Step], fixed: Values, varied: list[Quantity], effort: Effort) -> None:
        """`fixed` holds at least every value that does not depend on `varied`."""
        self.steps = [step for step in dependents(steps, varied) if not has_keyword(step, "expect")]
        self.effort = effort
        self.with_margins = False
        self.warnings: dict[tuple[Span | None, str], Problem] = {}
        changing = {*self.steps, *varied}
        self._fixed: Values = {
            need: fixed[need] for step in self.steps for need in step.needs if need not in changing
        }
        stored = sum(stored_size(fixed.get(step)) for step in self.steps if isinstance(step, Quantity))
        self._block = max(1, min(_LARGEST_BLOCK, _MOST_STORED // (stored + 1)))

    def run(self, inputs: Mapping[Quantity, Value], count: int, scored: bool = True) -> Iterator[Block]:
        starts = reversed(range(0, count, self._block))
        pending: list[Value] = [slice(start, min(start + self._block, count)) for start in starts]
        while pending:
            cases = pending.pop()
            size = cases.stop - cases.start if isinstance(cases, slice) else len(cases)
            try:
                with np.errstate(all="ignore"):
                    block = self._evaluate(
                        {q: values[cases] for q, values in inputs.items()}, cases, size, scored
                    )
            except Split as split:
                indices = np.arange(cases.start, cases.stop) if isinstance(cases, slice) else cases
                order = np.argsort(split.labels, kind="stable")
                pending += np.split(indices[order], np.flatnonzero(np.diff(split.labels[order])) + 1)
                continue
            yield block

    def _evaluate(self, inputs: Values, cases: Value, size: int, scored: bool) -> Block:
        ev = Evaluator({}, self.effort, size)
        ev.margins = {} if self.with_margins else None
        for step in self.steps:
            self.effort.spend(_COST_OF_A_BLOCK // len(self.steps), step.term.span)
        frame = apply_sheet(ev, self.steps, self._fixed | inputs, scored)
        for problem in frame.failures.values():
            if isinstance(problem, OutOfBudget):
                raise problem
            ev.record(np.True_, always(problem))
        judgements = {criterion: judgement.overall() for criterion, judgement in frame.judgements.items()}
        self.warnings |= ev.warnings
        faults, fault_of = ev.faults, ev.fault_of

        def problem_of(at: int) -> Problem:
            return faults[int(fault_of[at])](at)

        return Block(cases, size, frame.values, judgements, fault_of >= 0, problem_of, ev.margins or {})
