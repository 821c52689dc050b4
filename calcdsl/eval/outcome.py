"""One run of a sheet: its values, verdicts and diagnostics."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Diagnostic, Problem, Span, errors_in
from calcdsl.eval.acceptance import settled
from calcdsl.eval.check.lints.unused import namesakes
from calcdsl.eval.ir.program import Program, Step, ancestors, dependents, has_keyword, prefixes
from calcdsl.eval.ir.statements import Cases, Criterion, Module, Plot, Quantity, Show, nested
from calcdsl.eval.ir.terms import Literal
from calcdsl.eval.overrides import Setting, input_named, looks_like_per_cent, read_setting
from calcdsl.eval.run.batch import Batch
from calcdsl.eval.run.case_columns import columns_of
from calcdsl.eval.run.cases import ERROR, PASS, CaseRun, Verdict, run_cases
from calcdsl.eval.run.checks import CheckOutcome, missed_expectation, outcome_of
from calcdsl.eval.run.doubtful_passes import overlooked
from calcdsl.eval.run.followed import nominal_case, out_of_step
from calcdsl.eval.run.frames import Frame, one_case
from calcdsl.eval.run.printable import doubtful_cells, refuse_unprintable
from calcdsl.eval.run.prose_equations import contradictions
from calcdsl.eval.run.tolerance import Tolerances, analyse
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.fingerprint import from_folder_of
from calcdsl.syntax.lines import one_line
from calcdsl.warning_codes import warning

_SWEEP_POINTS = 201
_MOST_ROW_WARNINGS = 20
_NOT_OUR_VERDICT = "its verdict is not this sheet's: correct it there before relying on its values"


class Sweep(NamedTuple):
    x: Value
    ys: list[Value]
    """NaN where the sheet has an error."""


@dataclass(eq=False, repr=False)
class Outcome:
    program: Program
    is_strict: bool
    settings: dict[Quantity, Setting] = field(default_factory=dict)
    """The overridden inputs."""
    nominal: Frame = field(default_factory=lambda: Frame({}, {}, {}, []))
    tolerances: Tolerances | None = None
    criteria: dict[Criterion, CheckOutcome] = field(default_factory=dict)
    """Those of the sheet itself that could be judged, in its order."""
    cases: dict[Cases, CaseRun] = field(default_factory=dict)
    sweeps: dict[Plot, Sweep] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def values(self) -> Values:
        return self.nominal.values

    @property
    def overrides(self) -> dict[str, str]:
        return {quantity.name: setting.text for quantity, setting in self.settings.items()}

    @property
    def has_errors(self) -> bool:
        return bool(errors_in(self.diagnostics))

    @property
    def warnings(self) -> list[Diagnostic]:
        return [diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "warning"]

    @property
    def failing_sheets(self) -> list[str]:
        """The used sheets with a check that fails, accepted or not, from the sheet's own folder."""
        files = {diagnostic.file for diagnostic in self.diagnostics if diagnostic.code == "used-check-fails"}
        paths = (module.path for module in self.program.modules if module.tree.source.name in files)
        return [from_folder_of(self.program.main.path, path) for path in paths]

    @property
    def input_tolerances(self) -> dict[Quantity, Literal]:
        inputs = (step for step in self.program.steps if isinstance(step, Quantity) and step.is_input)
        return {q: tolerance for q in inputs if (tolerance := (self.settings.get(q) or q).tolerance)}

    def judged(self, keyword: str) -> list[CheckOutcome]:
        return [outcome for criterion, outcome in self.criteria.items() if criterion.keyword == keyword]

    def unsettled(self) -> set[Step]:
        """The checks that an error leaves open. One that passes may do so only at its nominal values, or
        outside the range of validity."""
        broken = [step for step in self.nominal.failures if has_keyword(step, "require")]
        doubts = [*(need for step in broken for need in step.needs)]
        doubts += () if self.tolerances else self.input_tolerances
        doubtful = set(dependents(self.program.steps, doubts))
        checks = (each for each in self.program.main.checked(Criterion) if each.keyword == "check")
        return {c for c in checks if c not in self.criteria or (self.criteria[c].passed and c in doubtful)}

    def judgement(self, criterion: Criterion) -> CheckOutcome | None:
        """Also for a criterion of a used sheet."""
        if criterion not in self.nominal.judgements:
            return None
        worst = self.tolerances.worst.get(criterion) if self.tolerances else None
        return self.criteria.get(criterion) or outcome_of(criterion, self.nominal, worst)

    def range_of(self, quantity: Quantity) -> tuple[Value, Value] | None:
        return self.tolerances.ranges.get(quantity) if self.tolerances else None

    @property
    def verdict(self) -> Verdict:
        if self.has_errors:
            return "error"
        all_hold = all(outcome.passed for outcome in self.criteria.values())
        if not all_hold or any((run.verdicts != PASS).any() for run in self.cases.values()):
            return "fail"
        return "pass" if self.judged("check") else "none"

    def report(self, problem: Problem, place: Span | None = None) -> None:
        self.diagnostics.append(problem.diagnostic(place or self.program.main.tree.source.name))

    @contextmanager
    def reporting(self, place: Span | None = None) -> Iterator[None]:
        try:
            yield
        except Problem as problem:
            self.report(problem, place)


def with_settings(
    program: Program, overrides: Mapping[str, str], strict: bool | None
) -> tuple[Outcome, set[Quantity]]:
    """An outcome that is not yet evaluated, and the inputs whose new value was refused."""
    main, refused = program.main, set()
    is_strict = main.settings.is_strict if strict is None else strict
    outcome = Outcome(program, is_strict, diagnostics=list(program.diagnostics))
    for name, text in overrides.items():
        did_not_compile = name in main.declared and not main.declared[name].is_checked
        if outcome.has_errors and (did_not_compile or not main.declared):
            continue
        with outcome.reporting():
            quantity = input_named(main, name)
            refused.add(quantity)
            with outcome.reporting(quantity.term.span):
                setting = outcome.settings[quantity] = read_setting(quantity, text)
                refused.remove(quantity)
                if doubt := looks_like_per_cent(quantity, setting.term.type, setting.value):
                    outcome.report(doubt, quantity.term.span)
    return outcome, refused


def run(program: Program, overrides: Mapping[str, str] | None = None, strict: bool | None = None) -> Outcome:
    """Never raises for what is in the sheet or in `overrides`: see the outcome's diagnostics.

    `strict` is the sheet's own setting, unless it is given.
    """
    outcome, refused = with_settings(program, overrides or {}, strict)
    effort = Effort()
    steps = [step for step in (*program.steps, *program.shown) if step not in refused]
    steps = [step for step in steps if not (overrides and has_keyword(step, "expect"))]
    given: Values = {q: s.value for q, s in outcome.settings.items()}
    nominal = outcome.nominal = nominal_case(program, steps, given, effort)
    for problem in (*nominal.failures.values(), *nominal.warnings):
        outcome.report(problem)
    if outcome.input_tolerances and not outcome.has_errors:
        with outcome.reporting():
            outcome.tolerances = analyse(program.steps, nominal, outcome.input_tolerances, effort)
            for problem in out_of_step(program.steps, nominal.values, outcome.tolerances.corners()):
                outcome.report(problem)
    _judge(outcome)
    for problem in contradictions(program, None if overrides else nominal.values):
        outcome.report(problem)
    sound = not outcome.has_errors
    for problem in overlooked(program, nominal) if sound else ():
        outcome.report(problem)
    if sound and program.main.uses:
        for problem in namesakes(program, nominal.values):
            outcome.report(problem)
        for module in program.modules:
            for cases in module.checked(Cases) if module is not program.main else ():
                _judge_used_cases(outcome, module, cases)
    for statement in nested(program.main.body):
        if statement.is_checked and isinstance(statement, Show | Cases | Plot):
            with outcome.reporting(statement.span):
                refuse_unprintable(statement, nominal.values)
                for doubt in doubtful_cells(statement, nominal.values):
                    outcome.report(doubt)
                if sound and isinstance(statement, Cases):
                    outcome.cases[statement] = _cases(outcome, statement, effort)
                elif sound and isinstance(statement, Plot) and statement.swept:
                    outcome.sweeps[statement] = _sweep(outcome, statement, statement.swept, effort)
    outcome.diagnostics = settled(outcome.diagnostics, program, outcome.is_strict)
    return outcome


def _judge(outcome: Outcome) -> None:
    main = outcome.program.main
    for module in outcome.program.modules:
        for criterion in module.checked(Criterion):
            if not (judged := outcome.judgement(criterion)):
                continue
            if module is main:
                outcome.criteria[criterion] = judged
            if not judged.passed and criterion.keyword == "expect":
                outcome.report(missed_expectation(judged))
            elif not judged.passed and criterion.keyword == "check" and module is not main:
                outcome.report(
                    warning("used-check-fails", _NOT_OUR_VERDICT, criterion.term.span, check=criterion.label)
                )


def _judge_used_cases(outcome: Outcome, module: Module, statement: Cases) -> None:
    """With an effort of their own, and no errors: this sheet's values do not rest on them."""
    program, effort, within = outcome.program, Effort(), prefixes(module)
    steps = [step for step in program.steps if step.module in within]
    tolerances = {q: width for q, width in outcome.input_tolerances.items() if q.module in within}
    values = one_case(ancestors([statement.table]), outcome.values, effort).values
    if statement.table not in values:
        return
    with suppress(Problem):
        columns = columns_of(values[statement.table], statement.table.type)
        own = program._replace(main=module, steps=steps)
        cases = run_cases(own, outcome.nominal, tolerances, columns, (), effort, scored=False)
        failures = [(check.term.span, check.label, rows) for check, rows in cases.failed.items()]
        for span, label, rows in (*failures, (statement.span, one_line(statement.span), cases.faults.faulty)):
            if rows.any():
                hint = f"it fails in case {rows.argmax() + 1}; {_NOT_OUR_VERDICT}"
                outcome.report(warning("used-check-fails", hint, span, check=label))


def _cases(outcome: Outcome, statement: Cases, effort: Effort) -> CaseRun:
    columns = columns_of(outcome.values[statement.table], statement.table.type)
    tolerances = outcome.input_tolerances
    cases = run_cases(
        outcome.program, outcome.nominal, tolerances, columns, statement.shown, effort, scored=True
    )
    for problem in cases.warnings:
        outcome.report(problem, statement.span)
    for row in np.flatnonzero(cases.verdicts == ERROR)[:_MOST_ROW_WARNINGS]:
        problem = cases.faults.problem(row)
        related = [(problem.span, "here")] if problem.span else problem.related
        outcome.report(
            warning(
                "case-error",
                problem.hint,
                statement.span,
                related=related,
                case=row + 1,
                error=problem.message,
            )
        )
    return cases


def _sweep(outcome: Outcome, plot: Plot, swept: Quantity, effort: Effort) -> Sweep:
    start, end = (outcome.values[end] for end in plot.ends)
    if start == end:
        raise Problem("this range is one point", "give two different ends")
    x, curves = np.linspace(start, end, _SWEEP_POINTS), [y for _, y in plot.curves]
    if not swept.is_input:
        from calcdsl.eval.run.plot_points import with_breaks

        x = with_breaks(Evaluator(outcome.values, effort), x, swept, [y for y in curves if swept in y.needs])
    sweep = Sweep(x, [np.full(len(x), np.nan) for _ in curves])
    requires = [step for step in outcome.program.steps if has_keyword(step, "require")]
    batch = Batch(ancestors([*requires, *curves]), outcome.values, [swept], effort)
    gap = None
    for block in batch.run({swept: x}, len(x), scored=False):
        if block.faulty.any():
            gap = gap or block.problem_of(block.faulty.argmax())
        for y, values in zip(curves, sweep.ys, strict=True):
            values[block.cases] = np.where(
                block.faulty, np.nan, (block.values if y in block.values else outcome.values)[y]
            )
    if gap and np.isnan(sweep.ys[0]).all():
        raise Problem(f"nothing can be plotted over this range: {gap.message}", "choose another range")
    if gap:
        outcome.report(warning("gap-in-curve", "narrow the range", plot.span, error=gap.message))
    return sweep
