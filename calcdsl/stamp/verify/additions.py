"""What a PDF could show besides its pages: annotations, form fields, layers and scripts."""

from collections.abc import Iterator
from typing import Any

from pypdf.generic import ContentStream

from calcdsl.stamp.pdf_file import PdfFile, entry
from calcdsl.stamp.verify.areas import Box, around, overlap
from calcdsl.stamp.verify.page_content import Painted, Run

_ACTIVE = {"/OCProperties": "layers", "/AA": "actions", "/Collection": "a portfolio"}
_FRAME_OPERATORS = b"q Q g G rg RG w re f S s B n".split()


def additions(pdf: PdfFile, painted: list[Painted]) -> Iterator[str]:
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
        stamps: list[Box] = []
        for annotation in (item.get_object() for item in entry(page, "/Annots", ())):
            kind = str(entry(annotation, "/Subtype"))
            if kind == "/Widget" and id(annotation) in signing:
                value, sides = signing[id(annotation)], list(map(float, annotation["/Rect"]))
                box = around([(*sides[:2], *sides[:2]), (*sides[2:], *sides[2:])])
                if box[0] == box[2] or box[1] == box[3]:
                    continue
                if any(overlap(box, other) for other in _content_boxes(painted, index)):
                    yield f"a signature's field covers text or a figure on page {index + 1}"
                if isinstance(value, dict) and entry(value, "/Type") != "/DocTimeStamp":
                    stamps.append(box)
                elif not _is_blank(pdf, annotation) or any(overlap(box, stamp) for stamp in stamps):
                    yield f"a field that nobody signed shows or hides something on page {index + 1}"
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


def _content_boxes(painted: list[Painted], page: int) -> Iterator[Box]:
    """Text with the room beside it where a minus or a digit could be added, and each figure whole."""
    figures: dict[int, list[Box]] = {}
    for item in (item for item in painted if item.page == page):
        if isinstance(item, Run) and item.is_upright:
            left, bottom, right, top = item.box
            yield left - item.size * 0.8, max(bottom, item.y), right + item.size * 0.8, top
        elif item.piece is not None:
            figures.setdefault(item.piece, []).append(item.box)
    yield from map(around, figures.values())
