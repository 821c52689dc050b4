"""The whole HTML page. The head, and the marks that every page carries, are outside any template."""

import re
from collections.abc import Mapping
from functools import cache
from html import escape
from pathlib import Path

from calcdsl.language import Language
from calcdsl.patterns import regex
from calcdsl.render.document import Document
from calcdsl.render.markup.blocks import calculation_html, contents_html, shortened
from calcdsl.render.markup.sandbox import BUILT_IN, SLOT, environment
from calcdsl.render.markup.writer import TEXT_WIDTH, MarkupWriter

_CSS_SPECIAL = regex(r'["\\<\x00-\x1f\x7f]')
_SLOT_MARKS = dict.fromkeys((0xE002, 0xE003))
_ROLES = ("author", "checked", "approved")
_STAMP_ROOM = ".signature{height:53mm}"
"""A round stamp of 36 mm, with 1 mm around it, above the 15 mm of a signature."""


@cache
def stylesheet(name: str) -> str:
    """`name` is a path from `render`, without `.css`."""
    return (Path(__file__).parents[1] / f"{name}.css").read_text("utf-8")


def page_html(document: Document, writer: MarkupWriter, *, head: str, css: str, banner: str = "") -> str:
    language = writer.language
    logo = document.style.logo
    parts = {
        "verdict": _verdict(document, writer),
        "signatures": _signatures(document, language),
        "fingerprint": (
            f'<p class="fingerprint">{escape(language.words["fingerprint"])} '
            f"<span>{escape(document.fingerprint)}</span></p>"
        ),
        "notices": _notices(document, writer),
        "logo": f'<img class="logo" src="{writer.image_url(logo)}" alt="">' if logo else "",
        "contents": contents_html(document.blocks, writer),
        "calculation": f"<div data-calculation>{calculation_html(document.blocks, writer)}</div>",
    }
    author = document.header.get("author")
    if author:
        head += f'<meta name="author" content="{escape(author)}">'
    if document.stamp_room:
        css += _STAMP_ROOM
    # A sheet of its own, so that an unclosed rule or comment in it spoils nothing of ours.
    house_css = document.style.css.replace("</", "<\\/")
    house_css = f"<style>{house_css}</style>" if house_css else ""
    return (
        f'<!DOCTYPE html>\n<html lang="{language.code}">\n<head>\n<meta charset="utf-8">\n{head}'
        f'<meta name="generator" content="calcdsl">\n<title>{escape(document.header["title"])}</title>\n'
        f"<style>{css}{_running_header(document, language)}</style>{house_css}\n</head>\n"
        f"<body>{banner}\n{_body(document, language, parts)}\n</body>\n</html>\n"
    )


def _body(document: Document, language: Language, parts: Mapping[str, str]) -> str:
    """Runs the built-in template, or a house style's, around the finished parts."""

    def clean(text: str) -> str:
        return language.typography(text.translate(_SLOT_MARKS))

    context = {
        "header": {key: clean(value) for key, value in document.header.items()},
        "history": [
            {key: clean(getattr(entry, key)) for key in ("name", "date", "change", "author")}
            for entry in document.history
        ],
        "words": dict(language.words),
        "lang": language.code,
        "draft": document.draft,
        **{name: f"\ue002{name}\ue003" if html else "" for name, html in parts.items()},
    }
    if document.style.template:
        from calcdsl.render.markup.house_template import run_house_template

        frame = run_house_template(document.style.template, context)
    else:
        frame = environment().get_template(BUILT_IN).render(context)
    return SLOT.sub(lambda slot: parts.get(slot[1], ""), frame)


def short_fingerprint(document: Document) -> str:
    return " ".join(document.fingerprint[start : start + 4] for start in range(0, 16, 4))


def page_marks(document: Document, language: Language) -> str:
    """What must be seen on every page: that the report is a draft, or does not pass."""
    marks = [language.words["draft"]] if document.draft else []
    if document.verdict in ("fail", "error"):
        marks.append(language.words[document.verdict])
    return " · ".join(marks)


def guard_css(document: Document, language: Language) -> str:
    """The rules that a house style must not undo. The caller gives them the last word in the cascade."""
    fingerprint = _css_string(f"{language.words['fingerprint']} {short_fingerprint(document)}")
    marks = page_marks(document, language)
    shown = (
        "visibility:visible;opacity:1;transform:none;overflow:visible;text-indent:0;text-transform:none;"
        "padding:0;min-width:0;max-width:none;max-height:none;width:55mm;height:6mm;margin:6mm 0 auto;"
        "position:relative;top:0;left:0;z-index:2147483647;vertical-align:middle;white-space:nowrap;"
        'font-family:"STIX Two Text",serif;font-size:9pt;line-height:1.2;'
    )
    look = "color:#333;background:#fff;letter-spacing:0;font-variant-ligatures:none;"
    boxes = f"@bottom-left{{content:{fingerprint}!important;{_important(shown + look)}}}"
    if marks:
        colour = "#a4161a" if document.verdict in ("fail", "error") else "#444"
        look = f"color:#fff;background:{colour};font-weight:bold;letter-spacing:.06em;"
        boxes += f"@bottom-center{{content:{_css_string(marks)}!important;{_important(shown + look)}}}"
    return f"@page{{{boxes}}}{stylesheet('markup/guard')}"


def _important(declarations: str) -> str:
    return declarations.replace(";", "!important;")


def _css_string(text: str) -> str:
    return '"' + _CSS_SPECIAL.sub(lambda match: f"\\{ord(match[0]):06x} ", text) + '"'


def _running_header(document: Document, language: Language) -> str:
    header = document.header
    revision = f"{language.words['revision_short']} {header['revision']}" if header.get("revision") else ""
    identity = shortened(", ".join(filter(None, (header.get("number"), revision))), 14)
    title = shortened(header["title"], 28 - len(identity) / 2)
    page_of = " ".join(
        {"{page}": "counter(page)", "{pages}": "counter(pages)"}.get(part) or _css_string(part)
        for part in re.split(r"(\{pages?\})", language.words["page_of"])
        if part
    )
    return (
        f"@page{{@top-left{{content:{_css_string(' · '.join(filter(None, (title, identity))))}}}"
        f"@bottom-right{{content:{page_of}}}}}"
    )


def _verdict(document: Document, writer: MarkupWriter) -> str:
    words = writer.language.words
    stamp = escape(words["none"]) if document.verdict == "none" else writer.stamp(document.verdict)
    draft = f' <b class="stamp draft">{escape(words["draft"])}</b>' if document.draft else ""
    beside = document.reservations and f' <b class="reservations">({escape(document.reservations)})</b>'
    label = f'<span class="label">{escape(words["verdict"])}</span>'
    return f'<p class="verdict">{label} {stamp}{draft}{beside}</p>'


def _signatures(document: Document, language: Language) -> str:
    """A name is plain text above its field, and the field itself is left empty for the signature."""
    cells = "".join(
        f'<td><span class="label">{escape(language.words[role])}</span> '
        f"{escape(document.header.get(role, '')) or '&nbsp;'}</td>"
        for role in _ROLES
    )
    fields = "".join(
        f'<td><div class="signature" id="sign-{role}"></div>'
        f'<span class="label">{escape(language.words["signature"])}</span></td>'
        for role in _ROLES
    )
    return f'<table class="signatures"><tr>{cells}</tr><tr class="fields">{fields}</tr></table>'


def _notices(document: Document, writer: MarkupWriter) -> str:
    if not document.notices:
        return ""
    items = "".join(f"<li>{writer.text(notice, 10, TEXT_WIDTH - 40)}</li>" for notice in document.notices)
    return f'<div class="notices"><b>{escape(writer.language.words["notices"])}</b><ul>{items}</ul></div>'
