"""What a PDF could show besides its pages: annotations, form fields, layers and scripts."""

from collections.abc import Iterator
from typing import Any

from pypdf.generic import ContentStream

from calcdsl.stamp.pdf_file import PdfFile, entry
from calcdsl.stamp.verify.page_content import Run

_ACTIVE = {"/OCProperties": "layers", "/AA": "actions", "/Collection": "a portfolio"}
_FRAME_OPERATORS = b"q Q g G rg RG w re f S s B n".split()
_LEAST_ADVANCE = 0.3
"""Of the font's size, for each character."""


def additions(pdf: PdfFile, runs: list[Run]) -> Iterator[str]:
    catalog = pdf.catalog
    yield from (
        f"it has {what}, which can change what is shown" for key, what in _ACTIVE.items() if key in catalog
    )
    opening = entry(catalog, "/OpenAction")
    has_script = isinstance(opening, dict) and entry(opening, "/S") != "/GoTo"
    if (
        has_script
        or "/JavaScript" in entry(catalog, "/Names", {})
        or "/XFA" in entry(catalog, "/AcroForm", {})
    ):
        yield "it has a script, which can change what is shown"
    signing = {id(field): value for field, kind, value in _fields(pdf) if kind == "/Sig"}
    for index, page in enumerate(pdf.reader.pages):
        if "/AA" in page or list(page.cropbox) != list(page.mediabox):
            yield f"page {index + 1} was cropped or given an action"
        for annotation in (item.get_object() for item in entry(page, "/Annots", ())):
            kind = str(entry(annotation, "/Subtype"))
            if kind == "/Widget" and id(annotation) in signing:
                value = signing[id(annotation)]
                if any(_covers(annotation["/Rect"], run) for run in runs if run.page == index):
                    yield f"a signature's field covers text on page {index + 1}"
                is_signed = isinstance(value, dict) and entry(value, "/Type") != "/DocTimeStamp"
                if not is_signed and not _is_blank(pdf, annotation):
                    yield f"a field that nobody signed shows something on page {index + 1}"
            elif not _is_plain_link(annotation):
                yield f"page {index + 1} has an added annotation ({kind.lstrip('/')})"


def signed_fields(pdf: PdfFile) -> list[Any]:
    return list({id(value): value for _, _, value in _fields(pdf) if isinstance(value, dict)}.values())


def _fields(pdf: PdfFile) -> Iterator[tuple[Any, Any, Any]]:
    """Each field and widget with its kind and value, which it may inherit. One with an action has no kind."""
    pending = [(item, None, None) for item in entry(entry(pdf.catalog, "/AcroForm", {}), "/Fields", ())]
    seen = set()
    for item, kind, value in pending:
        if id(field := item.get_object()) not in seen:
            seen.add(id(field))
            kind = None if {"/A", "/AA"} & field.keys() else entry(field, "/FT", kind)
            value = entry(field, "/V", value)
            pending += [(kid, kind, value) for kid in entry(field, "/Kids", ())]
            yield field, kind, value


def _is_blank(pdf: PdfFile, widget: Any) -> bool:
    """At most a framed box, which cannot pass for a signature or a number."""
    streams = [item.get_object() for item in entry(widget, "/AP", {}).values()]
    if not all(hasattr(stream, "get_data") and len(pdf.data(stream)) < 1000 for stream in streams):
        return False
    used = [operator for stream in streams for _, operator in ContentStream(stream, None).operations]
    has_caption = {"/CA", "/I"} & entry(widget, "/MK", {}).keys() or isinstance(entry(widget, "/V"), str)
    return all(name in _FRAME_OPERATORS for name in used) and used.count(b"re") <= 2 and not has_caption


def _is_plain_link(annotation: Any) -> bool:
    widths = [entry(entry(annotation, "/BS", {}), "/W"), *entry(annotation, "/Border", [])[2:3]]
    return (
        entry(annotation, "/Subtype") == "/Link"
        and not {"/AP", "/AA"} & annotation.keys()
        and not any(widths)
        and entry(entry(annotation, "/A", {}), "/S", "/URI") in ("/URI", "/GoTo")
    )


def _covers(rectangle: Any, run: Run) -> bool:
    (left, right), (bottom, top) = sorted(map(float, rectangle[::2])), sorted(map(float, rectangle[1::2]))
    end = run.x + _LEAST_ADVANCE * run.size * len(run.text)
    return left < right and left < end and run.x < right and bottom < run.y + run.size / 2 and run.y < top
