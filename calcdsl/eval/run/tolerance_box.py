"""A sheet over the box of its inputs' tolerances, for one row of inputs or for many."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.logic import BAND
from calcdsl.eval.builtins.operands import is_share
from calcdsl.eval.ir.program import Step, dependents
from calcdsl.eval.ir.statements import Criterion, Quantity
from calcdsl.eval.ir.terms import Compare, Literal, Term, compares_numbers, terms_reached
from calcdsl.eval.ir.types import NUMERIC, brief
from calcdsl.eval.run.batch import Batch, Block
from calcdsl.eval.run.frames import Frame
from calcdsl.eval.run.search import Found, maximise
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.limits import MAX_TOLERANCES

_MOST_GOALS = 200_000
_GROWTH_AT_A_POLE = 1e3
"""How much the search may add to the design's extreme before the value counts as unbounded."""


class Stretch(NamedTuple):
    """Where a step's goals lie among all."""

    start: int
    size: int


def _comparisons(steps: list[Step]) -> list[tuple[Term, int]]:
    """Each link between two numbers, also inside the functions that the steps call."""
    return [
        (term, link)
        for _, term in terms_reached(step.term for step in steps)
        if compares_numbers(term) or term.calls(BAND)
        for link in range(len(term.relations) if isinstance(term, Compare) else 1)
    ]


class ToleranceBox:
    """A criterion's goal is its score, and a quantity's are its elements and their negatives.

    Each comparison is driven to both of its extremes too. Behind a name, an `if` or a `count`, a
    condition is flat, and its score would lead the search nowhere.
    """

    def __init__(
        self,
        steps: list[Step],
        nominal: Frame,
        tolerances: Mapping[Quantity, Literal],
        columns: Mapping[Quantity, Value],
        rows: int,
        effort: Effort,
    ) -> None:
        """`nominal` gives the shapes, and the values that neither `columns` nor the tolerances change."""
        self.tolerances = tolerances
        self._nominal = nominal
        self._columns = columns
        self._batch = Batch(steps, nominal.values, [*columns, *tolerances], effort)
        self.varying = reached = set(dependents(self._batch.steps, tolerances))
        self.criteria = [
            step for step in self._batch.steps if isinstance(step, Criterion) and step in reached
        ]
        self.quantities = [
            step
            for step in self._batch.steps
            if isinstance(step, Quantity)
            and step in reached
            and step.type.kind in NUMERIC
            and step.type.rank < 2
            if step.role != "solution" and step in nominal.values
        ]
        self.goals: dict[Step, Stretch] = {}
        # The first goal is idle, so that errors are still sought where only texts or tables vary.
        self.count = 1
        for criterion in self.criteria:
            self._add_goals(criterion, 1)
        self._batch.with_margins = True
        links = _comparisons([step for step in self._batch.steps if step in reached])
        self._margin_goals = {link: self.count + 2 * at for at, link in enumerate(links)}
        self.count += 2 * len(links)
        self._criteria_goals = self.count
        for quantity in self.quantities:
            self._add_goals(quantity, 2 * np.size(nominal.values[quantity]))
        if len(tolerances) > MAX_TOLERANCES or self.count > _MOST_GOALS:
            message = (
                f"more than {MAX_TOLERANCES} tolerances, or {_MOST_GOALS // 2} values that depend on them"
            )
            raise Problem(message, "keep those that matter", list(tolerances.values())[-1].span)
        self.problems: dict[int, Problem] = {}
        self.faulty = np.zeros(rows, dtype=bool)
        self.failed = {criterion: np.zeros(rows, dtype=bool) for criterion in self.criteria}
        self.failing_point: dict[Criterion, Value] = {}
        self.utilisation = {criterion: np.full(rows, np.nan) for criterion in self.criteria}
        self.changing_length: set[Quantity] = set()

    def _add_goals(self, step: Step, count: int) -> None:
        self.goals[step] = Stretch(self.count, count)
        self.count += count

    def inputs_at(self, points: Value, rows: Value) -> dict[Quantity, Value]:
        inputs = {quantity: values[rows] for quantity, values in self._columns.items()}
        for (quantity, tolerance), share in zip(self.tolerances.items(), points, strict=True):
            centre = inputs[quantity] if quantity in inputs else self._nominal.values[quantity]
            inputs[quantity] = centre + share * tolerance.value * (abs(centre) if is_share(tolerance) else 1)
        return inputs

    def in_words(self, point: Value, row: int) -> str:
        inputs = self.inputs_at(point, row)
        return ", ".join(
            f"{quantity.name} = {brief(inputs[quantity], quantity.type)}" for quantity in self.tolerances
        )

    def evaluate(
        self, points: Value, rows: Value, criteria_only: bool = False
    ) -> tuple[Value, dict[Criterion, Value]]:
        """The goals, and where each criterion fails."""
        goals = np.full((self._criteria_goals if criteria_only else self.count, len(rows)), -np.inf)
        failures = {criterion: np.zeros(len(rows), dtype=bool) for criterion in self.criteria}
        for block in self._batch.run(self.inputs_at(points, rows), len(rows)):
            self._note_faults(block, points[:, block.cases], rows[block.cases])
            if block.faulty.all():
                continue
            for criterion in self.criteria:
                judgement = block.judgements[criterion]
                failures[criterion][block.cases] = ~judgement.passed & ~block.faulty
                goals[self.goals[criterion].start, block.cases] = judgement.score
                if not np.isnan(judgement.utilisation).all():
                    used = np.broadcast_to(judgement.utilisation, block.size)
                    np.fmax.at(self.utilisation[criterion], rows[block.cases], used)
            for link, (high, low) in block.margins.items():
                if goal := self._margin_goals.get(link):
                    goals[goal, block.cases], goals[goal + 1, block.cases] = high, -low
            for quantity in () if criteria_only else self.quantities:
                values, (start, count) = np.atleast_2d(block.values[quantity]), self.goals[quantity]
                if 2 * len(values) != count:
                    self.changing_length.add(quantity)
                    continue
                goals[start : start + count, block.cases] = np.vstack([values, -values])
        for criterion, failed in failures.items():
            self.failed[criterion][rows[failed]] = True
            if failed.any():
                self.failing_point.setdefault(criterion, points[:, failed.argmax()])
        goals[~np.isfinite(goals) | self.faulty[rows]] = -np.inf
        return goals, failures

    def _note_faults(self, block: Block, points: Value, rows: Value) -> None:
        new = np.flatnonzero(block.faulty & ~self.faulty[rows])
        for at in new[np.unique(rows[new], return_index=True)[1]]:
            inner = block.problem_of(at)
            where = self.in_words(points[:, at], rows[at])
            message = f"{inner.message}; this happens inside the tolerances, at {where}"
            self._fault(int(rows[at]), Problem(message, inner.hint, inner.span, related=inner.related))

    def _fault(self, row: int, problem: Problem) -> None:
        self.problems.setdefault(row, problem)
        self.faulty[row] = True

    def _refuse_crossings(self, found: Found, rows: Value) -> None:
        """No search hits the one point at which two sides are equal, but it sees them change places."""
        for criterion in self.criteria:
            term = criterion.term
            if (
                isinstance(term, Compare)
                and term.relations == ("!=",)
                and not term.type.is_list
                and (goal := self._margin_goals.get((term, 0)))
            ):
                message = "the two sides pass each other inside the tolerances"
                for row in rows[(found.best[goal : goal + 2] > 0).all(axis=0)]:
                    self._fault(
                        int(row), Problem(message, "say which is the larger, with `<` or `>`", term.span)
                    )

    def search(self, rows: Value, starts: Value | None = None) -> Found:
        def goals(points: Value, their_rows: Value) -> Value:
            return self.evaluate(points, their_rows)[0]

        found = maximise(goals, self.count, len(self.tolerances), rows, starts)
        self._refuse_crossings(found, rows)
        for quantity in self.quantities:
            start, count = self.goals[quantity]
            rough = (
                abs(found.best_of_design[start : start + count]).reshape(2, count // 2, len(rows)).max(axis=0)
            )
            rough = np.tile(rough, (2, 1))
            unbounded = (found.best[start : start + count] > _GROWTH_AT_A_POLE * rough) & (rough > 0)
            for goal, at in zip(*np.nonzero(unbounded), strict=True):
                where = self.in_words(found.points[start + goal, at], rows[at])
                message = f"`{quantity.name}` grows without bound inside the tolerances, near {where}"
                hint = "a divisor passes through zero there: narrow the tolerance, or check the formula"
                self._fault(int(rows[at]), Problem(message, hint, quantity.term.span))
        return found
