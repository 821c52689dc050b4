"""Adds a PAdES signature after those that a report has. Needs the extra `sign`."""

import io
from datetime import UTC, datetime
from typing import Any

from pyhanko.pdf_utils.content import PdfContent
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.layout import AxisAlignment, BoxConstraints, SimpleBoxLayoutRule
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import SigFieldSpec, SigSeedSubFilter
from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, SimpleSigner
from pyhanko.sign.timestamps import HTTPTimeStamper
from pyhanko.stamp import StaticStampStyle

from calcdsl.diagnostics import Problem
from calcdsl.language import language
from calcdsl.stamp.manifest import Manifest
from calcdsl.stamp.pdf_file import quietly
from calcdsl.stamp.sign.appearance import role_word, stamp_page
from calcdsl.stamp.sign.certificates import name_of
from calcdsl.stamp.sign.signatures import field_name

_TIMEOUT_SECONDS = 20


class _Page(PdfContent):
    def __init__(self, page: bytes, width: float, height: float) -> None:
        super().__init__(box=BoxConstraints(width=width, height=height))
        self._page = page

    def render(self) -> bytes:
        writer: Any = self.writer
        self.resources.xobject["/Stamp"] = writer.import_page_as_xobject(
            PdfFileReader(io.BytesIO(self._page))
        )
        return b"/Stamp Do"


def signed(
    content: bytes, manifest: Manifest, signer: SimpleSigner, role: str, timestamp_url: str | None = None
) -> bytes:
    if role not in manifest.fields:
        raise Problem(
            f"the report has no field for the {role}", "let its house style show the sign-off fields"
        )
    page, *box = manifest.fields[role]
    width, height = box[2] - box[0], box[3] - box[1]
    name, words = name_of(signer.signing_cert), language(manifest.lang)
    style = StaticStampStyle(
        border_width=0,
        background=_Page(stamp_page(name, role, datetime.now(UTC), words, width, height), width, height),
        background_layout=SimpleBoxLayoutRule(AxisAlignment.ALIGN_MID, AxisAlignment.ALIGN_MID),
    )
    field: Any = tuple(box)
    pdf_signer = PdfSigner(
        PdfSignatureMetadata(
            field_name(role), subfilter=SigSeedSubFilter.PADES, reason=role_word(role, words), name=name
        ),
        signer,
        timestamper=HTTPTimeStamper(timestamp_url, timeout=_TIMEOUT_SECONDS) if timestamp_url else None,
        stamp_style=style,
        new_field_spec=SigFieldSpec(field_name(role), on_page=page, box=field),
    )
    try:
        with quietly("pyhanko", "pyhanko_certvalidator"):
            output = pdf_signer.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(content)))
    except Exception as error:  # what a server or a key can cause has no common base class
        cause = (str(error.args[0]) if error.args else type(error).__name__)[:200]
        if timestamp_url:
            hint = "check the address and the network, or sign without `--timestamp-url`"
            raise Problem(
                f"no signature with a time stamp from {timestamp_url} could be made: {cause}", hint
            ) from None
        raise Problem(
            f"the signature could not be made: {cause}", "try another key, or build the report again"
        ) from None
    return bytes(output.getvalue())
