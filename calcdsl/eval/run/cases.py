"""The sheet once for each row of a table, in one pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir import terms
from calcdsl.eval.ir.program import Program, Step, ancestors, dependents, has_keyword
from calcdsl.eval.ir.statements import Criterion, Quantity
from calcdsl.eval.run.batch import Batch, Block
from calcdsl.eval.run.case_columns import CaseColumn, RowFaults, bind, idle_columns
from calcdsl.eval.run.doubtful_passes import overlooked_in_cases
from calcdsl.eval.run.followed import out_of_step
from calcdsl.eval.run.frames import Frame, one_case
from calcdsl.eval.run.tolerance_box import ToleranceBox
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, single
from calcdsl.limits import MAX_CASES, MAX_RESULTS

Verdict = Literal["pass", "fail", "none", "error"]
PASS, FAIL, ERROR = range(3)
ROW_VERDICTS: tuple[Verdict, ...] = ("pass", "fail", "error")
_SEARCHED_NUMBERS = 2**13
"""Rows times goals in one search over tolerances."""
_MOST_DOUBTED = 50_000
"""More cases than this are a sweep, whose speed counts."""


@dataclass(eq=False)
class CaseRun:
    count: int
    columns: list[CaseColumn]
    faults: RowFaults
    warnings: list[Problem]
    results: dict[Quantity, Value] = field(default_factory=dict)
    """In SI, one for each row; NaN or None in a row with an error."""
    failed: dict[Criterion, Value] = field(default_factory=dict)
    """For each check, the rows that fail it."""
    utilisation: Value = None
    """The highest of each row's checks, if the run was scored."""
    score: Value = None

    @property
    def verdicts(self) -> Value:
        verdicts = np.zeros(self.count, dtype=np.int8)
        for failed in self.failed.values():
            verdicts |= failed
        verdicts[self.faults.faulty] = ERROR
        return verdicts

    @property
    def highest_utilisation(self) -> float | None:
        row = self.governing
        return None if row is None or np.isnan(self.utilisation[row]) else float(self.utilisation[row])

    @property
    def governing(self) -> int | None:
        """The row that comes nearest to failing, or that fails worst."""
        verdicts = self.verdicts
        rows = np.flatnonzero(verdicts == (FAIL if (verdicts == FAIL).any() else PASS))
        if self.score is None or not len(rows) or not self.failed:
            return None
        with_share = rows[~np.isnan(self.utilisation[rows])]
        if len(with_share) == len(rows):
            return int(rows[self.utilisation[rows].argmax()])
        return int(rows[self.score[rows].argmax()])


def run_cases(
    program: Program,
    nominal: Frame,
    tolerances: Mapping[Quantity, terms.Literal],
    columns: list[CaseColumn],
    shown: Sequence[Quantity],
    effort: Effort,
    scored: bool,
) -> CaseRun:
    """Raises a Problem that all rows would share: a misfit column, or an error that no column mends."""
    count = len(columns[0].values)
    if not 0 < count <= MAX_CASES or count * len(shown) > MAX_RESULTS:
        raise Problem(
            f"there are {count} cases", f"a run takes 1 to {MAX_CASES}, and fewer with many results"
        )
    faults = RowFaults(count)
    inputs, warnings = bind(program.main, columns, faults)
    run = CaseRun(count, columns, faults, warnings)
    steps: list[Step] = [step for step in program.steps if not has_keyword(step, "expect")]
    steps += ancestors(shown, set(steps))
    run.warnings += idle_columns(inputs, [*steps, *program.shown])
    for quantity in (each for each in inputs if each.type.kind == "text" and not each.choices):
        from calcdsl.eval.run.misspelt_cases import misspelt

        run.warnings += misspelt(quantity, inputs[quantity], steps)
    varying = {*dependents(steps, inputs), *inputs}
    for step in steps:
        if step not in varying and step in nominal.failures:
            raise nominal.failures[step]
    for step in steps:
        if step not in varying and step not in nominal.values and step not in nominal.judgements:
            raise next(iter(nominal.failures.values()))
    checks = [criterion for criterion in program.main.checked(Criterion) if criterion.keyword == "check"]
    run.failed = {check: np.zeros(count, dtype=bool) for check in checks}
    run.results = {q: np.empty(count, float if q.type.kind == "number" else object) for q in shown}
    if scored:
        run.utilisation, run.score = np.full(count, np.nan), np.full(count, -np.inf)
    fixed = {check: nominal.judgements[check].overall() for check in checks if check not in varying}
    batch = Batch(steps, nominal.values, list(inputs), effort)
    for block in batch.run(inputs, count, scored):
        _collect(run, block._replace(judgements=fixed | block.judgements), nominal, varying)
    run.warnings += [*batch.warnings.values(), *out_of_step(steps, nominal.values, inputs)]
    if tolerances and not faults.faulty.all():
        # The sheet's own values may have an error that the rows mend, so a sound row stands for them.
        row = int(faults.faulty.argmin())
        given = {quantity: value for quantity, value in nominal.values.items() if quantity not in varying}
        sample = one_case(steps, given | {q: single(values[row]) for q, values in inputs.items()}, effort)
        _worst_cases(run, ToleranceBox(steps, sample, tolerances, inputs, count, effort))
    if count <= _MOST_DOUBTED:
        run.warnings += overlooked_in_cases(program, nominal, inputs, run.verdicts == PASS)
    if (faulty := faults.faulty).any():
        for values in run.results.values():
            values[faulty] = None
        if scored:
            run.utilisation[faulty] = np.nan
    return run


def _collect(run: CaseRun, block: Block, nominal: Frame, varying: set[Step]) -> None:
    cases = block.cases
    if block.faulty.any():
        rows = np.arange(cases.start, cases.stop) if isinstance(cases, slice) else cases
        problem_of = block.problem_of
        run.faults.add(rows[block.faulty], lambda row: problem_of(int(np.searchsorted(rows, row))))
        if block.faulty.all():
            return
    for quantity, results in run.results.items():
        results[cases] = block.values[quantity] if quantity in varying else nominal.values[quantity]
    for check, failed in run.failed.items():
        judgement = block.judgements[check]
        failed[cases] = ~judgement.passed
        if run.score is not None:
            run.utilisation[cases] = np.fmax(run.utilisation[cases], judgement.utilisation)
            run.score[cases] = np.fmax(run.score[cases], judgement.score)


def _worst_cases(run: CaseRun, box: ToleranceBox) -> None:
    if not box.varying:
        return
    sound = np.flatnonzero(~run.faults.faulty)
    size = max(1, _SEARCHED_NUMBERS // box.count)
    checks = [check for check in run.failed if check in box.failed]
    for start in range(0, len(sound), size):
        rows = sound[start : start + size]
        found = box.search(rows)
        for check in checks if run.score is not None else ():
            run.score[rows] = np.fmax(run.score[rows], found.best[box.goals[check].start])
    for check in checks:
        run.failed[check] |= box.failed[check]
        if run.score is not None:
            run.utilisation = np.fmax(run.utilisation, box.utilisation[check])
    run.faults.add(np.flatnonzero(box.faulty), box.problems.__getitem__)
