"""The preview's own markup. A page is made of named parts, which its script replaces one by one."""

import os
import re
from collections import Counter
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from calcdsl.diagnostics import Diagnostic, errors_in
from calcdsl.language import language
from calcdsl.plain_text import printable
from calcdsl.preview.panel import Panel
from calcdsl.preview.site import Listing
from calcdsl.preview.view import Report, Summary, View
from calcdsl.render.document import Utilisation
from calcdsl.render.fonts import URL_SCHEME, font_face_css

State = dict[str, Any]
_CODE = re.compile(r"`([^`]*)`")
_MOST_DIAGNOSTICS = 50
_SOURCE_AROUND = 70


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )
    environment.filters.update(message=_message, excerpt=_excerpt, printable=printable, address=_address)
    faces = font_face_css(embedded=False).replace(URL_SCHEME, "/-/fonts/").replace(".ttf", ".woff2")
    environment.globals.update(font_faces=Markup(faces))
    return environment


def _message(text: str) -> Markup:
    return Markup(_CODE.sub(r"<code>\1</code>", escape(printable(text))))


def _excerpt(diagnostic: Diagnostic) -> Markup:
    line, start = printable(diagnostic.source_line), diagnostic.column - 1
    end = min(max(diagnostic.end_column - 1, start + 1), start + 3 * _SOURCE_AROUND)
    before, after = line[:start], line[end:]
    before = before if len(before) <= _SOURCE_AROUND else f"…{before[-_SOURCE_AROUND:]}"
    after = after if len(after) <= _SOURCE_AROUND else f"{after[:_SOURCE_AROUND]}…"
    return Markup("{}<mark>{}</mark>{}").format(before, line[start:end] or " ", after)


def _address(name: str) -> str:
    return quote(os.fsencode(name), safe="")


def _render(template: str, lang: str, **values: Any) -> Markup:
    words = language(lang)
    page = _environment().get_template(f"{template}.html")
    return Markup(
        page.render(lang=lang, say=words.preview, words=words.words, truths=words.compose, **values)
    )


def frame_page() -> str:
    """The empty page that reports are put into."""
    return _render("frame", "en")


def _state(version: str, lang: str, title: str, parts: dict[str, Markup], current: bool) -> State:
    return {"version": version, "lang": lang, "title": title, "current": current, "parts": parts}


def sheet_state(view: View, name: str, in_folder: bool, kept: Report | None = None) -> State:
    """Without a report it has neither `report` nor the part `checks`, and a tab keeps those that it has."""
    settings, report = view.program.main.settings, view.report or kept
    errors = errors_in(view.diagnostics)
    remarks = [diagnostic for diagnostic in view.diagnostics if diagnostic.severity != "error"]
    panel = Panel(view.form_outcome) if view.form_outcome else None
    title = settings.texts.get("title") or name
    verdict = view.report.outcome.verdict if view.report else "error"

    def part(template: str, **values: Any) -> Markup:
        return _render(template, settings.lang, **values)

    parts = {
        "bar": part("bar", title=title, name=name, in_folder=in_folder, verdict=verdict, errors=errors),
        "problems": part("problems", diagnostics=errors[:_MOST_DIAGNOSTICS], count=len(errors)),
        "remarks": part("problems", diagnostics=remarks[:_MOST_DIAGNOSTICS], count=len(remarks)),
        "inputs": part("inputs", form=view.form, panel=panel),
    }
    state = _state(view.version, settings.lang, title, parts, current=view.report is not None)
    if report:
        checks = (panel if panel and view.report else Panel(report.outcome)).checks()
        parts["checks"] = part("checks", checks=list(checks))
        state["report"] = {"styles": report.styles, "body": report.body}
    return state


def page_of(state: State, template: str, sheet: str) -> str:
    report = state.get("report", {})
    styles, body = report.get("styles", ""), Markup(report.get("body", ""))
    return _render(template, state["lang"], state=state, sheet=sheet, styles=styles, body=body)


def folder_state(listing: Listing, folder: str) -> State:
    """It speaks the language of most of its sheets."""
    languages = Counter(summary.lang for summary in listing.sheets.values())
    lang = max(languages, key=languages.__getitem__, default="en")
    sheets = {name: _in_language(summary, lang) for name, summary in listing.sheets.items()}
    parts = {"listing": _render("listing", lang, sheets=sheets, folder=folder)}
    return _state(listing.version, lang, folder, parts, current=True)


def _in_language(summary: Summary, lang: str) -> Summary:
    if (share := summary.utilisation) is None:
        return summary
    text = share.text.replace(language(summary.lang).decimal, language(lang).decimal)
    return summary._replace(utilisation=Utilisation(share.ratio, text))
