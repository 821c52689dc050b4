"""What one tab is to show: a sheet as it now stands, run with that tab's form."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from calcdsl.api.errors import SheetError
from calcdsl.api.result import Result
from calcdsl.diagnostics import Diagnostic, Problem, defect, errors_in
from calcdsl.eval.ir.program import Program
from calcdsl.eval.outcome import Outcome, run
from calcdsl.language import language
from calcdsl.preview.form import Form
from calcdsl.preview.keys import table_keys
from calcdsl.preview.watch import Compiled, WatchedSheet
from calcdsl.render.compose.checks import utilisation_of
from calcdsl.render.compose.context import Context
from calcdsl.render.document import Utilisation
from calcdsl.render.fonts import font_face_css

_STYLE = re.compile(r"<style>.*?</style>", re.DOTALL)
# These hold the fingerprint, and styles that change with each save make the browser lay out all anew.
_PAGE_MARGINS = re.compile(r'@page\{(?:@[a-z-]+\{(?:"[^"]*"|[^"}])*\})+\}')


class Report(NamedTuple):
    outcome: Outcome
    styles: str
    """Without the fonts, which the browser keeps."""
    body: str


@dataclass
class View:
    version: str
    program: Program
    """The last that compiled, if there is one: it gives the language and the title."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    form: Form | None = None
    form_outcome: Outcome | None = None
    report: Report | None = None
    """Only ever a current one."""


class Summary(NamedTuple):
    title: str
    lang: str
    verdict: str
    utilisation: Utilisation | None = None
    """The highest."""
    error: Diagnostic | None = None


def view_of(sheet: WatchedSheet, typed: Mapping[str, str]) -> View:
    version, program = sheet.current()
    view = View(version, sheet.last_compiling or program)
    try:
        _fill(view, program, sheet.last_compiling, typed)
    except SheetError as error:
        view.diagnostics += error.diagnostics
    except Exception as error:
        view.diagnostics.append(defect(error).diagnostic(program.main.tree.source.name))
    if view.report:
        sheet.last_good = program
    return view


def _fill(view: View, program: Program, compiling: Program | None, typed: Mapping[str, str]) -> None:
    if compiling:
        form = Form(compiling, typed)
        outcome = run(compiling, form.overrides)
        form.offer_keys(table_keys(outcome))
        view.form, view.form_outcome = form, outcome
    if compiling is not program:
        view.diagnostics += _diagnostics(run(program))
        return
    view.diagnostics += _diagnostics(outcome)
    if not outcome.has_errors and not form.has_problems:
        view.report = _report_of(outcome)


def _diagnostics(outcome: Outcome) -> list[Diagnostic]:
    """During an error the panel's checks are out of date, and one that fails now may be its cause."""
    failing = (c.criterion for c in outcome.judged("check") if outcome.has_errors and not c.passed)
    notes = (Problem(f"the check `{c.label}` fails").diagnostic(c.term.span, "note") for c in failing)
    return [*outcome.diagnostics, *notes]


def last_good_report(sheet: WatchedSheet, typed: Mapping[str, str]) -> Report | None:
    """For a tab that opens during an error, and so has no page of its own to keep."""
    if (program := sheet.last_good) is None:
        return None
    for overrides in (Form(program, typed).overrides, {}):
        with suppress(SheetError):
            return _report_of(run(program, overrides))
    return None


def _report_of(outcome: Outcome) -> Report:
    head, _, rest = Result(outcome).html().partition("</head>")
    own, *house = _STYLE.findall(head.replace(font_face_css(embedded=True), ""))
    styles = "".join([_PAGE_MARGINS.sub("", own), *house])
    return Report(outcome, styles, rest.partition("<body>")[2].rpartition("</body>")[0])


def summary_of(sheet: WatchedSheet, compiled: Compiled) -> Summary:
    program = compiled.program
    title, lang = program.main.settings.texts.get("title", ""), program.main.settings.lang
    try:
        outcome = run(program)
    except Exception as error:
        return Summary(title, lang, "error", error=defect(error).diagnostic(sheet.path.name))
    if errors := errors_in(outcome.diagnostics):
        return Summary(title, lang, "error", error=errors[0])
    sheet.last_good = program
    shares = [check.utilisation for check in outcome.judged("check")]
    shares += [cases.highest_utilisation for cases in outcome.cases.values()]
    highest = max((share for share in shares if share is not None), default=None)
    utilisation = utilisation_of(Context(outcome, language(lang)), highest, outcome.verdict != "fail")
    return Summary(title, lang, outcome.verdict, utilisation)
