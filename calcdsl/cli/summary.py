"""A result's verdicts as lines of text."""

from calcdsl.api.result import Result
from calcdsl.diagnostics import errors_in
from calcdsl.eval.outcome import Outcome
from calcdsl.language import language
from calcdsl.plain_text import abridged, counted, printable, styled
from calcdsl.records import Check

_STYLES = {"pass": "green", "fail": "red", "error": "red", "none": "bold"}
_MOST_ELEMENTS = 12


def verdict_line(result: Result, colour: bool, lang: str | None = None) -> str:
    outcome = result._outcome
    name = printable(outcome.program.main.tree.source.name)
    if result.verdict == "error":
        return f"{name}: {styled(counted(len(errors_in(result.diagnostics)), 'error'), 'red', colour)}"
    passes = {
        "check": [check.passed for check in result.checks],
        "case": [not verdict for run in outcome.cases.values() for verdict in run.verdicts],
        "expectation": [expectation.passed for expectation in result.expectations],
    }
    details = ", ".join(_tally(passed, noun, result.verdict) for noun, passed in passes.items() if passed)
    word = language(lang or outcome.program.main.settings.lang).words[result.verdict]
    verdict = styled(word, _STYLES[result.verdict], colour)
    return f"{name}: {verdict}{details and f' ({details})'}{reservations(outcome, colour)}"


def reservations(outcome: Outcome, colour: bool) -> str:
    """What must be said in one breath with the verdict."""
    accepted = sum(bool(diagnostic.accepted) for diagnostic in outcome.diagnostics)
    said = [counted(len(outcome.warnings), "warning")] if outcome.warnings else []
    said += [counted(accepted, "accepted warning")] if accepted else []
    said += (f"the used sheet {printable(sheet)} fails" for sheet in outcome.failing_sheets)
    return "".join(f"; {styled(words, 'yellow', colour)}" for words in said)


def _tally(passed: list[bool], noun: str, verdict: str) -> str:
    if not all(passed):
        return f"{passed.count(False)} of {counted(len(passed), noun)} failed"
    return counted(len(passed), noun) + (" passed" if verdict == "fail" else "")


def _details(check: Check) -> str:
    parts = [f"line {check.line}"]
    if check.failing:
        parts.append(f"fails at {abridged(check.failing, _MOST_ELEMENTS)}")
    if check.governing is not None:
        parts.append(f"governed by {check.governing}")
    if check.failure_share is not None:
        parts.append(f"worst case; {100 * check.failure_share:g} % of samples fail")
    return "; ".join(parts)


def check_lines(
    result: Result, colour: bool, only_failed: bool = False, lang: str | None = None
) -> list[str]:
    words = language(lang or result._outcome.program.main.settings.lang).words
    width = max(len(words["pass"]), len(words["fail"]))
    lines = []

    def add(passed: bool, utilisation: float | None, label: str, details: str) -> None:
        verdict = "pass" if passed else "fail"
        share = "" if utilisation is None else f"{100 * utilisation:.1f} %"
        word = styled(words[verdict].ljust(width), _STYLES[verdict], colour)
        if not (passed and only_failed):
            lines.append(
                f"  {word} {share:>8}  {printable(label)} {styled(printable(f'({details})'), 'dim', colour)}"
            )

    unsettled = result._outcome.unsettled() if result.verdict == "error" else ()
    for check, judged in zip(result.checks, result._outcome.judged("check"), strict=True):
        if judged.criterion not in unsettled:
            add(check.passed, check.utilisation, check.label, _details(check))
    for statement, run in result._outcome.cases.items():
        failing = [str(row) for row, verdict in enumerate(run.verdicts, 1) if verdict]
        details = f"line {statement.span.line}; {counted(run.count, 'case')}"
        details += f"; fails at {abridged(failing, _MOST_ELEMENTS)}" if failing else ""
        label = statement.description if statement.syntax.words else "cases"
        add(not failing, run.highest_utilisation, label, details)
    if lines and not only_failed and result.verdict == "error":
        lines.append("  only the checks that could be judged are listed")
    return lines
