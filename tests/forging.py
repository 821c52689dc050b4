"""Ways to alter a report, as somebody would who knows its format."""

import dataclasses
import functools
import hashlib
import io
import json
import re
import tarfile
from pathlib import Path
from unittest import mock

import pypdf
from pypdf.generic import DecodedStreamObject, NameObject

from calcdsl.render.compose import compose
from calcdsl.stamp.manifest import resources_digest
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.write import writing

MANIFEST = "calcdsl-manifest.json"
RELEASED = Path(__file__).parent / "stamp" / "released"


def released(name):
    """A report that release 0.1.0 wrote."""
    return (RELEASED / f"{name}.pdf").read_bytes()


@functools.cache
def released_forgeries():
    with tarfile.open(RELEASED / "forged.tar.xz") as archive:
        return {member.name.removesuffix(".pdf"): archive.extractfile(member).read() for member in archive}


class Edit:
    def __init__(self, content):
        self.writer = pypdf.PdfWriter(clone_from=io.BytesIO(content))
        self.specifications = {str(item["/UF"]): item.get_object() for item in self.writer.root_object["/AF"]}
        self.manifest = json.loads(self.attachment(MANIFEST))

    def attachment(self, name):
        return self.specifications[name]["/EF"]["/F"].get_data()

    def set_attachment(self, name, data):
        self.specifications[name]["/EF"]["/F"].set_data(data)

    def contents(self, page):
        return self.writer.pages[page]["/Contents"].get_data()

    def set_contents(self, page, data):
        stream = DecodedStreamObject()
        stream.set_data(data)
        self.writer.pages[page][NameObject("/Contents")] = self.writer._add_object(stream)

    def painted(self, text):
        """The operand that shows `text` in an equation."""
        font = self.writer.pages[0]["/Resources"]["/Font"]["/Eq-STIXTwoMath-Regular"]
        pairs = re.findall(r"<(\w{4})> <(\w+)>", font["/ToUnicode"].get_data().decode())[1:]
        codes = {bytes.fromhex(letter).decode("utf-16-be"): code for code, letter in reversed(pairs)}
        return f"<{''.join(codes[letter] for letter in text)}>".encode()

    def covering_tracks(self, release="0.0.1"):
        """Makes the manifest agree with all changes, and by default claims the leeway of another release."""
        manifest = self.manifest
        manifest["pages"] = [_digest(self.contents(page)) for page in range(len(self.writer.pages))]
        for item in (*manifest["files"].values(), *manifest["bundled"].values(), manifest["results"]):
            item["sha256"] = _digest(self.attachment(item["attachment"]))
        with reading():
            pdf = PdfFile(self.saved())
            manifest["resources"] = resources_digest(map(pdf.digest, pdf.resource_streams()))
        manifest["release"] = release
        return self.with_manifest()

    def with_manifest(self):
        self.set_attachment(MANIFEST, json.dumps(self.manifest).encode())
        return self.saved()

    def saved(self):
        output = io.BytesIO()
        self.writer.write(output)
        return output.getvalue()


def _digest(data):
    return hashlib.sha256(data).hexdigest()


def forged(result, change, release="0.0.1"):
    """The report as calcdsl itself writes it from `change(document)`, with a manifest to match."""
    document = compose(result._outcome)
    changed = change(document)
    assert changed != document
    with mock.patch.multiple(writing, compose=lambda *_: changed, __version__=release):
        return result.pdf()


def everywhere(change):
    """`change` for each text and node of a document, from the leaves up."""

    def visit(node):
        if isinstance(node, tuple):
            node = tuple(map(visit, node))
        elif dataclasses.is_dataclass(node):
            fields = (
                field.name
                for field in dataclasses.fields(node)
                if field.name not in ("anchor", "fingerprint")
            )
            node = dataclasses.replace(node, **{name: visit(getattr(node, name)) for name in fields})
        return change(node)

    return visit


def replacing(replacements):
    return everywhere(lambda node: next((new for old, new in replacements.items() if node == old), node))
