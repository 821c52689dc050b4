"""A result's verdicts as lines of text."""

from calcdsl.api.result import Result
from calcdsl.language import language
from calcdsl.plain_text import counted, printable, styled
from calcdsl.records import Check

_STYLES = {"pass": "green", "fail": "red", "error": "red", "none": "bold"}
_MOST_ELEMENTS = 12


def _word(verdict: str, lang: str) -> str:
    return language(lang).words[verdict]


def verdict_line(result: Result, colour: bool, lang: str | None = None) -> str:
    outcome = result._outcome
    name = printable(outcome.program.main.tree.source.name)
    if result.verdict == "error":
        errors = sum(diagnostic.severity == "error" for diagnostic in result.diagnostics)
        return f"{name}: {styled(counted(errors, 'error'), 'red', colour)}"
    verdicts = [verdict for run in outcome.cases.values() for verdict in run.verdicts]
    tallies = [
        _tally([check.passed for check in result.checks], "check"),
        _tally([not verdict for verdict in verdicts], "case"),
        _tally([expectation.passed for expectation in result.expectations], "expectation"),
    ]
    word = _word(result.verdict, lang or outcome.program.main.settings.lang)
    tallies = [tally for tally in tallies if tally]
    if result.verdict == "fail":
        tallies = [tally if tally.endswith("failed") else f"{tally} passed" for tally in tallies]
    details = ", ".join(tallies)
    return f"{name}: {styled(word, _STYLES[result.verdict], colour)}{details and f' ({details})'}"


def _tally(passed: list[bool], noun: str) -> str:
    failed = passed.count(False)
    return (
        f"{f'{failed} of ' if failed else ''}{counted(len(passed), noun)}{' failed' if failed else ''}"
        if passed
        else ""
    )


def _listed(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(names[:_MOST_ELEMENTS]) + (", …" if len(names) > _MOST_ELEMENTS else "")


def _details(check: Check) -> str:
    parts = [f"line {check.line}"]
    if check.failing:
        parts.append(f"fails at {_listed(check.failing)}")
    if check.governing is not None:
        parts.append(f"governed by {check.governing}")
    if check.failure_share is not None:
        parts.append(f"worst case; {100 * check.failure_share:g} % of samples fail")
    return "; ".join(parts)


def check_lines(
    result: Result, colour: bool, only_failed: bool = False, lang: str | None = None
) -> list[str]:
    if result.verdict == "error":
        return []
    lang = lang or result._outcome.program.main.settings.lang
    width = max(len(_word(verdict, lang)) for verdict in ("pass", "fail"))
    lines = []

    def add(passed: bool, utilisation: float | None, label: str, details: str) -> None:
        verdict = "pass" if passed else "fail"
        share = "" if utilisation is None else f"{100 * utilisation:.1f} %"
        word = styled(_word(verdict, lang).ljust(width), _STYLES[verdict], colour)
        if not (passed and only_failed):
            lines.append(
                f"  {word} {share:>8}  {printable(label)} {styled(printable(f'({details})'), 'dim', colour)}"
            )

    for check in result.checks:
        add(check.passed, check.utilisation, check.label, _details(check))
    for statement, run in result._outcome.cases.items():
        failing = [str(row) for row, verdict in enumerate(run.verdicts, 1) if verdict]
        details = f"line {statement.span.line}; {counted(run.count, 'case')}"
        details += f"; fails at {_listed(failing)}" if failing else ""
        add(
            not failing,
            run.highest_utilisation,
            statement.description if statement.syntax.words else "cases",
            details,
        )
    return lines
