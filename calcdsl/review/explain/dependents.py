"""What depends on a quantity or a function."""

from collections.abc import Iterator

from calcdsl.eval.ir.program import Step, dependents, has_keyword
from calcdsl.eval.ir.statements import Cases, Criterion, Function, Quantity, System, function_in
from calcdsl.eval.ir.terms import terms_reached
from calcdsl.eval.outcome import Outcome
from calcdsl.plain_text import printable, styled
from calcdsl.review.explain.lines import Lines


def dependent_lines(outcome: Outcome, target: Quantity | Function, colour: bool) -> list[str]:
    say, main, steps = Lines(outcome, target, colour), outcome.program.main, outcome.program.steps
    direct = {step for step in steps if _uses(step, target)}
    direct |= {step for step in steps if isinstance(step.parent, System) and step.parent.solution in direct}
    sources = [step for step in (target, *direct) if isinstance(step, Quantity)]
    further = set(dependents(steps, sources)) - direct

    def order(step: Step) -> tuple[bool, bool, str, int]:
        return (isinstance(step, Criterion), step.module is not main, step.module.path, step.span.start)

    def lines(group: set[Step]) -> Iterator[str]:
        for step in sorted(group, key=order):
            if isinstance(step, Criterion):
                yield say.criterion(step)
            elif step.is_named:
                yield say.line(say.briefly(step), say.place(step), step.description)

    groups = {
        f"{say.name(target)} is used by": list(lines(direct)),
        "and further by": [*lines(further), *_cases(outcome, {*sources, *direct, *further}, say)],
    }
    found = []
    for title, group in groups.items():
        if group:
            found += [styled(printable(title), "bold", colour), *(f"  {line}" for line in group)]
    return found or [printable(f"No result and no check depends on {say.name(target)}.")]


def _cases(outcome: Outcome, reached: set[Step], say: Lines) -> Iterator[str]:
    in_checks = any(has_keyword(step, "check") for step in reached)
    for cases in outcome.program.main.checked(Cases):
        if in_checks or not reached.isdisjoint([cases.table, *cases.shown, *cases.table.needs]):
            yield say.line(f"cases {cases.table.name}", say.place(cases), cases.description)


def _uses(step: Step, target: Quantity | Function) -> bool:
    if isinstance(target, Quantity):
        return target in step.needs
    return any(function_in(term) is target for _, term in terms_reached([step.term]))
