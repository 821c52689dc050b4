"""Adds a PAdES signature after those that a report has. Needs the extra `sign`."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from PIL.Image import Image
from pyhanko.pdf_utils.content import PdfContent
from pyhanko.pdf_utils.form_tools import annot_width_height, get_single_field_annot
from pyhanko.pdf_utils.images import pil_image
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.layout import AxisAlignment, SimpleBoxLayoutRule
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields
from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, Signer
from pyhanko.sign.timestamps import HTTPTimeStamper
from pyhanko.stamp import StaticStampStyle
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.errors import PathBuildingError, RevokedError, ValidationError

from calcdsl.diagnostics import Problem
from calcdsl.language import language
from calcdsl.stamp.manifest import Manifest
from calcdsl.stamp.pdf_file import quietly
from calcdsl.stamp.sign.appearance import HEIGHT, role_word, stamp_page
from calcdsl.stamp.sign.certificates import name_of
from calcdsl.stamp.sign.revisions import reader_of
from calcdsl.stamp.sign.signatures import field_name

_TIMEOUT_SECONDS = 20
_DIAMETER = 36 / 25.4 * 72
_NO_MARGINS = SimpleBoxLayoutRule(AxisAlignment.ALIGN_MIN, AxisAlignment.ALIGN_MIN)


@dataclass(frozen=True)
class Request:
    role: str
    round_stamp: Image | None = None
    timestamp_url: str | None = None
    authorities: Sequence[Any] | None = None
    """Asks for long-term validation data, up to these certificates or the root that comes with the key."""


class _Appearance(PdfContent):
    """The signer's words at the foot of the field, and the round stamp above them."""

    def __init__(self, page: bytes, picture: Image | None, width: float, height: float) -> None:
        super().__init__()
        self._parts = page, picture, width, height

    def render(self) -> bytes:
        writer: Any = self.writer
        page, picture, width, height = self._parts
        self.resources.xobject["/Words"] = writer.import_page_as_xobject(PdfFileReader(io.BytesIO(page)))
        # pyHanko cuts the appearance to whole points, and a viewer stretches it back to the field.
        drawing = b"%f 0 0 %f 0 0 cm /Words Do" % (int(width) / width, int(height) / height)
        if picture:
            self.resources.xobject["/Round"] = pil_image(picture, writer)
            corner = (width - _DIAMETER) / 2, (height + HEIGHT - _DIAMETER) / 2
            drawing += b" %f 0 0 %f %f %f cm /Round Do" % (_DIAMETER, _DIAMETER, *corner)
        return drawing


class _TimeServer(HTTPTimeStamper):
    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> Any:
        try:
            return await super().async_timestamp(message_digest, md_algorithm)
        except Exception as error:
            # The address may hold a password or a key, and the texts of aiohttp's errors repeat it.
            shown, cause = re.sub(r"(?s)(?<=//).*@|[?#].*", "", self.url), error.__cause__
            hint = "check the address and the network, or sign without `--timestamp-url`"
            if (status := getattr(cause, "status", 0)) >= 400:
                why = f"it answered with the HTTP status {status}"
                if status in (401, 403):
                    hint = "check the name and password: `https://NAME:PASSWORD@host/…`"
            elif isinstance(cause, OSError):
                why = f"it cannot be reached ({type(getattr(cause, 'os_error', cause)).__name__})"
            elif isinstance(cause, ValueError):
                why = "the address is not valid; in a password, write / as %2F, ? as %3F and # as %23"
            else:
                why = "it refused, or is no RFC 3161 server"
            raise Problem(f"no time stamp came from {shown}: {why}", hint) from None


def place_for(request: Request, content: bytes, manifest: Manifest) -> fields.SigFieldSpec:
    """The field to sign: one of the role's name that another program left empty, or else a new one."""
    if request.role not in manifest.fields:
        raise Problem(
            f"it has no field for the {request.role}", "let its house style show the sign-off fields"
        )
    name, (page, left, bottom, right, top) = field_name(request.role), manifest.fields[request.role]
    box: Any = math.ceil(left), math.ceil(bottom), math.floor(right), math.floor(top)
    reader = reader_of(content)
    if any(signature.docmdp_level == fields.MDPPerm.NO_CHANGES for signature in reader.embedded_signatures):
        raise Problem(
            "an earlier signature forbids any further one", "have it certified with form filling allowed"
        )
    for _, value, field in fields.enumerate_sig_fields(reader, with_name=name):
        if value is not None:
            raise Problem(f"a time stamp has taken the field of the {request.role}", "build it again")
        box = 0, 0, *map(float, annot_width_height(get_single_field_annot(field.get_object())))
    if request.round_stamp and (box[2] - box[0] < _DIAMETER or box[3] - box[1] < _DIAMETER + HEIGHT):
        hint = 'put `stamp = "round"` into `calcdsl.toml`, and build it again'
        raise Problem(f"the {request.role}'s field has no room for a stamp of 36 mm", hint)
    return fields.SigFieldSpec(name, on_page=page, box=box)


def signed(content: bytes, manifest: Manifest, signer: Signer, request: Request) -> bytes:
    field: Any = place_for(request, content, manifest)
    width, height = max(1, field.box[2] - field.box[0]), max(1, field.box[3] - field.box[1])
    name, words, context = name_of(signer.signing_cert), language(manifest.lang), None
    page = stamp_page(name, request.role, datetime.now(UTC), words, width, min(height, HEIGHT))
    if request.authorities is not None:
        own: Any = signer.cert_registry
        roots = [*request.authorities, *(other for other in own if other.self_issued)]
        context = ValidationContext(
            roots,
            other_certs=list(own),
            allow_fetching=True,
            revocation_mode="require",
            retroactive_revinfo=True,
        )
    metadata = PdfSignatureMetadata(
        field.sig_field_name,
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=role_word(request.role, words),
        name=name,
        validation_context=context,
        embed_validation_info=bool(context),
        use_pades_lta=bool(context),
        signer_key_usage=set(),
    )
    url, appearance = request.timestamp_url, _Appearance(page, request.round_stamp, width, height)
    pdf_signer = PdfSigner(
        metadata,
        signer,
        timestamper=_TimeServer(url, timeout=_TIMEOUT_SECONDS) if url else None,
        stamp_style=StaticStampStyle(border_width=0, background=appearance, background_layout=_NO_MARGINS),
        new_field_spec=field,
    )
    try:
        with quietly("pyhanko", "pyhanko_certvalidator"):
            output = pdf_signer.sign_pdf(IncrementalPdfFileWriter.from_reader(reader_of(content)))
    except Problem:
        raise
    except Exception as error:  # what a server or a key can cause has no common base class
        raise _explained(error.__cause__ or error.__context__ or error) from None
    return bytes(output.getvalue())


def _explained(error: BaseException) -> Problem:
    cause = (str(error.args[0]) if error.args else type(error).__name__)[:300]
    if isinstance(error, RevokedError):
        return Problem(
            f"a certificate is revoked: {cause}", "get a new one, or use another time-stamp server"
        )
    if isinstance(error, PathBuildingError):
        return Problem(f"an authority is unknown: {cause}", "give its root certificate with `--authority`")
    if isinstance(error, ValidationError):
        return Problem(
            f"no validation data could be had: {cause}", "check the network, or sign without `--long-term`"
        )
    return Problem(f"the signature could not be made: {cause}", "try another key, or build the report again")
