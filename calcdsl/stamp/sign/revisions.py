"""Reads a PDF's revisions as strictly as pyHanko does, but for Poppler's two habits in numbering objects."""

import io
from functools import cache
from typing import Any

from pyhanko.pdf_utils.generic import Reference
from pyhanko.pdf_utils.misc import PdfStrictReadError
from pyhanko.pdf_utils.reader import HistoricalResolver, PdfFileReader


class _Revision(HistoricalResolver):
    """Poppler takes numbers that earlier updates left out, which is harmless if nothing referred to them."""

    def is_ref_unassignable(self, ref: Reference) -> bool:
        return self.reader.xrefs.get_historical_ref(ref, self.revision) is None

    def get_object(self, ref: Reference, as_metadata_stream: bool = False) -> Any:
        if self.is_ref_unassignable(ref):
            raise PdfStrictReadError("a revision refers to an object that it lacks")
        return super().get_object(ref, as_metadata_stream)


def reader_of(content: bytes) -> PdfFileReader:
    try:
        reader = PdfFileReader(io.BytesIO(content))
    except PdfStrictReadError:
        # Poppler starts some objects at generation 1. Viewers could differ in what they show only if a
        # number had two generations, or if a table hid objects.
        reader = PdfFileReader(io.BytesIO(content), strict=False)
        xrefs = reader.xrefs
        used = {ref for at in range(xrefs.total_revisions) for ref in xrefs.explicit_refs_in_revision(at)}
        numbers = {ref.idnum for ref in used}
        if len(numbers) < len(used) or max(numbers) >= reader.trailer["/Size"] or xrefs.hybrid_xrefs_present:
            raise
    reader.get_historical_resolver = cache(lambda revision: _Revision(reader, revision))  # type: ignore[method-assign]
    return reader
