"""Ranges of results, worst cases of checks, what matters most, and the share of failures."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from calcdsl.eval.ir.program import Step, ancestors
from calcdsl.eval.ir.statements import Criterion, Quantity
from calcdsl.eval.ir.terms import Literal
from calcdsl.eval.run.frames import Frame, one_case
from calcdsl.eval.run.search import AXIS_POINTS, axis_points, uniform_points
from calcdsl.eval.run.tolerance_box import ToleranceBox
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, single

SAMPLES = 10_000
_CORNERS = 24
SEED = 20_260_101


class WorstCase(NamedTuple):
    inputs: dict[Quantity, float]
    """The inputs with a tolerance that the check depends on, at their worst values."""
    run: Frame
    effects: list[tuple[Quantity, float]]
    """Each input's share of the swing that they cause one at a time, the largest first."""
    failure_share: float


class Tolerances(NamedTuple):
    inputs: Mapping[Quantity, Literal]
    ranges: dict[Quantity, tuple[Value, Value]]
    worst: dict[Criterion, WorstCase]

    def corners(self) -> dict[Quantity, Value]:
        """The inputs at a sample of the corners of their box."""
        sides = uniform_points(len(self.inputs), _CORNERS, SEED)
        return {q: np.where(side < 0, *self.ranges[q]) for q, side in zip(self.inputs, sides, strict=True)}


def analyse(
    steps: list[Step], nominal: Frame, inputs: Mapping[Quantity, Literal], effort: Effort
) -> Tolerances:
    """Raises the Problem of a point inside the tolerances at which the sheet has an error."""
    box = ToleranceBox(steps, nominal, inputs, {}, 1, effort)
    variables = len(inputs)
    ends = box.inputs_at(np.tile([-1.0, 1.0], (variables, 1)), np.zeros(2, np.intp))
    result = Tolerances(inputs, {quantity: (low, high) for quantity, (low, high) in ends.items()}, {})
    if not box.varying:
        return result

    def criteria_at(points: Value) -> tuple[Value, dict[Criterion, Value]]:
        return box.evaluate(points, np.zeros(points.shape[1], np.intp), criteria_only=True)

    along_axes = criteria_at(axis_points(variables))[0]
    samples = uniform_points(variables, SAMPLES, SEED)
    sampled, failures = criteria_at(samples)
    found = box.search(np.zeros(1, np.intp), samples[:, sampled.argmax(axis=1)])
    if box.problems:
        raise box.problems[0]
    for quantity in box.quantities:
        start, count = box.goals[quantity]
        if quantity not in box.changing_length:
            high, low = np.split(found.best[start : start + count], 2)
            result.ranges[quantity] = (
                (0.0 - low, high) if quantity.type.rank else (0.0 - low[0, 0], high[0, 0])
            )
    fixed = {quantity: value for quantity, value in nominal.values.items() if quantity not in box.varying}
    for criterion in (criterion for criterion in box.criteria if criterion.keyword == "check"):
        needed = ancestors([criterion])
        goal = box.goals[criterion].start
        for point in (found.points[goal, 0], box.failing_point.get(criterion)):
            values = {quantity: single(value) for quantity, value in box.inputs_at(point, 0).items()}
            run = one_case(needed, fixed | values, effort)
            if run.failures:
                raise next(iter(run.failures.values()))
            if not (box.failed[criterion][0] and run.judgements[criterion].passed.all()):
                break
        swings = dict(
            zip(inputs, np.ptp(along_axes[goal].reshape(variables, AXIS_POINTS), axis=1), strict=True)
        )
        own = [quantity for quantity in inputs if quantity in needed]
        total = sum(swings[quantity] for quantity in own) or 1.0
        effects = sorted(
            ((q, float(swings[q] / total)) for q in own), key=lambda effect: -round(effect[1], 9)
        )
        share = float(failures[criterion].mean())
        result.worst[criterion] = WorstCase({q: float(values[q]) for q in own}, run, effects, share)
    return result
