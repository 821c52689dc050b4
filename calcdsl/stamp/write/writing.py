"""A report as PDF/A-3b, with its sources, its results and the manifest attached."""

import hashlib
import posixpath
import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pydyf

from calcdsl._version import __version__
from calcdsl.eval.outcome import Outcome
from calcdsl.language import language
from calcdsl.render.compose import compose
from calcdsl.render.pdf import Shortfalls, render_pdf
from calcdsl.stamp import results
from calcdsl.stamp.format import MANIFEST_NAME, RESULTS_NAME, ROLES
from calcdsl.stamp.manifest import Attached, Field, Manifest, resources_digest
from calcdsl.stamp.sources import sources_of
from calcdsl.stamp.write.marking import Marker

_FIELD_ANCHORS = dict(zip(ROLES, ("sign-author", "sign-checked", "sign-approved"), strict=True))
_POINTS_PER_PIXEL = 0.75
_REFERENCE = re.compile(rb"(\d+) 0 R")
_MEDIA_TYPES = {
    ".calc": "text/plain",
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/plain",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".toml": "text/plain",
}


def stamped_pdf(outcome: Outcome, lang: str | None = None, shortfalls: Shortfalls | None = None) -> bytes:
    # The order of `--set` does not count in the fingerprint, so it must not show in the bytes.
    settings = sorted(outcome.settings.items(), key=lambda item: item[0].span.start)
    outcome = replace(outcome, settings=dict(settings))
    document, sources, marker = compose(outcome, lang), sources_of(outcome.program), Marker()

    def attach(pages: Any, pdf: pydyf.PDF) -> None:
        page_objects = [_resolve(pdf, reference) for reference in pdf.page_references]
        attachments, words = _Attachments(pdf), language(document.lang).words
        manifest = Manifest(
            release=__version__,
            fingerprint=document.fingerprint,
            sheet=sources.sheet,
            lang=document.lang,
            overrides=outcome.overrides,
            files={path: attachments.source(path, data) for path, data in sources.files.items()},
            bundled={name: attachments.source(name, data) for name, data in sources.bundled.items()},
            results=attachments.add(
                RESULTS_NAME, results.attachment(outcome, sources.sheet), "Data", words["results_file"]
            ),
            fields=dict(_fields(pages)),
            pages=[_digest(_resolve(pdf, page["Contents"])) for page in page_objects],
            resources=resources_digest(map(_digest, _streams(pdf, page_objects[0]["Resources"]))),
            entries=marker.entries,
        )
        attachments.add(MANIFEST_NAME, manifest.to_bytes(), "Supplement", words["manifest_file"])
        attachments.list_in_catalog()
        _forbid_interpolation(pdf)
        _compress_once(pdf)

    return render_pdf(document, marker=marker, finisher=attach, shortfalls=shortfalls, pdf_variant="pdf/a-3b")


class _Attachments:
    """WeasyPrint's own are dated by the clock, stand twice in `/AF`, and garble accents in `/F`."""

    def __init__(self, pdf: pydyf.PDF) -> None:
        self._pdf = pdf
        self._references: dict[str, bytes] = {}
        self._taken = {MANIFEST_NAME, RESULTS_NAME}

    def source(self, path: str, data: bytes) -> Attached:
        """Under its file's name alone, since viewers make no folders."""
        name = re.sub(r'[\x00-\x1f<>:"|?*\ud800-\udfff]', "_", posixpath.basename(path))
        stem, suffix = posixpath.splitext(name)
        count = 1
        while _in_ascii(name).lower() in self._taken:
            count += 1
            name = f"{stem}-{count}{suffix}"
        self._taken.add(_in_ascii(name).lower())
        return self.add(name, data, "Source", path.encode(errors="replace").decode())

    def add(self, name: str, data: bytes, relationship: str, description: str) -> Attached:
        media_type = _MEDIA_TYPES.get(posixpath.splitext(name)[1].lower(), "application/octet-stream")
        # PDF/A asks for a date, and the clock's would make each build differ.
        parameters = pydyf.Dictionary({"Size": len(data), "ModDate": pydyf.String("D:19700101000000Z")})
        extra = {
            "Type": "/EmbeddedFile",
            "Subtype": f"/{media_type.replace('/', '#2F')}",
            "Params": parameters,
        }
        stream = pydyf.Stream([data], extra, compress=True)
        self._pdf.add_object(stream)
        specification = pydyf.Dictionary(
            {
                "Type": "/Filespec",
                "F": pydyf.String(_in_ascii(name)),
                "UF": pydyf.String(name),
                "Desc": pydyf.String(description),
                "AFRelationship": f"/{relationship}",
                "EF": pydyf.Dictionary({"F": stream.reference, "UF": stream.reference}),
            }
        )
        self._pdf.add_object(specification)
        self._references[_in_ascii(name)] = specification.reference
        return Attached(name, hashlib.sha256(data).hexdigest())

    def list_in_catalog(self) -> None:
        listed = sorted(self._references.items())
        names = pydyf.Array([item for name, reference in listed for item in (pydyf.String(name), reference)])
        catalog = self._pdf.catalog
        catalog.setdefault("Names", pydyf.Dictionary())["EmbeddedFiles"] = pydyf.Dictionary({"Names": names})
        catalog["AF"] = pydyf.Array([reference for _, reference in listed])


def _in_ascii(name: str) -> str:
    letters = (c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    return "".join(letter if letter.isascii() else "_" for letter in letters)


def _fields(document: Any) -> Iterator[tuple[str, Field]]:
    for role, anchor in _FIELD_ANCHORS.items():
        for index, page in enumerate(document.pages):
            left, top, right, bottom = page.anchors.get(anchor, (0, 0, 0, 0))
            if right - left > 1 and bottom - top > 1:
                sides = (left, page.height - bottom, right, page.height - top)
                yield role, Field(index, *(round(side * _POINTS_PER_PIXEL, 2) for side in sides))
                break


def _resolve(pdf: pydyf.PDF, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]


def _streams(pdf: pydyf.PDF, start: bytes) -> Iterator[pydyf.Stream]:
    pending: list[Any] = [start]
    seen = set()
    while pending:
        item = pending.pop()
        if isinstance(item, bytes) and _REFERENCE.fullmatch(item) and item not in seen:
            seen.add(item)
            pending.append(_resolve(pdf, item))
        elif isinstance(item, pydyf.Stream):
            yield item
            pending.append(item.extra)
        elif isinstance(item, dict | list):
            pending += item.values() if isinstance(item, dict) else item


def _content(stream: pydyf.Stream) -> bytes:
    if len(stream.stream) != 1 or not isinstance(stream.stream[0], bytes):
        stream.stream = [b"\n".join(map(pydyf._to_bytes, stream.stream))]
    return bytes(stream.stream[0])


def _digest(stream: pydyf.Stream) -> str:
    return hashlib.sha256(_content(stream)).hexdigest()


def _forbid_interpolation(pdf: pydyf.PDF) -> None:
    """PDF/A does, and WeasyPrint lets CSS and SVG ask for it."""
    for item in pdf.objects:
        if isinstance(item, pydyf.Stream) and "Interpolate" in item.extra:
            item.extra["Interpolate"] = "false"


def _compress_once(pdf: pydyf.PDF) -> None:
    """pydyf would compress each stream at the slowest level, and again for the file's identifier."""
    for item in pdf.objects:
        if isinstance(item, pydyf.Stream) and item.compress:
            item.stream, item.compress = [zlib.compress(_content(item))], False
            item.extra["Filter"] = "/FlateDecode"
