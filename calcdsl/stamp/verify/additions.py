"""What a PDF could show besides its pages: annotations, form fields, layers and scripts."""

from collections.abc import Iterator
from typing import Any

from calcdsl.stamp.pdf_file import PdfFile, entry
from calcdsl.stamp.verify.page_text import Run

_ACTIVE = {"/OCProperties": "layers", "/AA": "actions", "/Collection": "a portfolio"}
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
    signed = {id(entry(field, "/V")) for field in signed_fields(pdf)}
    for index, page in enumerate(pdf.reader.pages):
        if "/AA" in page or list(page.cropbox) != list(page.mediabox):
            yield f"page {index + 1} was cropped or given an action"
        for annotation in (item.get_object() for item in entry(page, "/Annots", ())):
            kind = str(entry(annotation, "/Subtype"))
            value = entry(annotation, "/V") or entry(entry(annotation, "/Parent", {}), "/V")
            if kind == "/Widget" and id(value) in signed and not {"/A", "/AA"} & annotation.keys():
                if any(_covers(annotation["/Rect"], run) for run in runs if run.page == index):
                    yield f"the stamp of a signature covers text on page {index + 1}"
            elif not _is_plain_link(annotation):
                yield f"page {index + 1} has an added annotation ({kind.lstrip('/')})"


def signed_fields(pdf: PdfFile) -> list[Any]:
    pending, seen, found = list(entry(entry(pdf.catalog, "/AcroForm", {}), "/Fields", ())), set(), []
    while pending:
        field = pending.pop(0).get_object()
        if id(field) not in seen:
            seen.add(id(field))
            pending += entry(field, "/Kids", ())
            if isinstance(entry(field, "/V"), dict):
                found.append(field)
    return found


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
