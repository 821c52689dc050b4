"""What a PDF could show besides its pages' text: other drawings, annotations, layers and scripts."""

import hashlib
from collections.abc import Iterator
from typing import Any

from calcdsl.stamp.pdf_file import PdfFile, entry
from calcdsl.stamp.verify.page_text import page_contents
from calcdsl.stamp.write.writing import resources_digest


def changed_drawings(pdf: PdfFile) -> Iterator[str]:
    pages, manifest = pdf.reader.pages, pdf.manifest
    if len(pages) != len(manifest.pages):
        yield f"it has {len(pages)} pages, and was written with {len(manifest.pages)}"
    else:
        for number, (page, digest) in enumerate(zip(pages, manifest.pages, strict=True), 1):
            if hashlib.sha256(page_contents(pdf, page)).hexdigest() != digest:
                yield f"page {number} was changed after it was written"
    if resources_digest(map(pdf.digest, pdf.resource_streams())) != manifest.resources:
        yield "a font or a picture was changed after it was written"


def look_of(pdf: PdfFile) -> str:
    """Hashes of all that decides how the pages look, however the file's objects are numbered."""
    known: dict[int, str] = {}

    def digest(item: Any) -> str:
        if not isinstance(item, dict | list):
            return repr(float(item) if isinstance(item, int | float) else item)
        if id(item) not in known:
            known[id(item)] = "itself"
            names = sorted(set(item) - {"/Length", "/Filter"}) if isinstance(item, dict) else range(len(item))
            parts = [(name, digest(item[name].get_object())) for name in names]
            data = pdf.digest(item) if hasattr(item, "get_data") else ""
            known[id(item)] = hashlib.sha256(f"{parts!a}{data}".encode()).hexdigest()
        return known[id(item)]

    keys = ("/MediaBox", "/Rotate", "/UserUnit", "/Group", "/Contents", "/Resources")
    return " ".join(digest(entry(page, key)) for page in pdf.reader.pages for key in keys)
