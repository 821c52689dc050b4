"""Opens a stranger's PDF, within limits, and finds its manifest and attachments."""

import hashlib
import io
import logging
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import pypdf
from pypdf.errors import LimitReachedError
from pypdf.generic import StreamObject

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.stamp.format import MANIFEST_NAME
from calcdsl.stamp.manifest import Manifest, read_manifest

MAX_PDF_BYTES = 512 * 2**20
_MAX_MANIFEST_BYTES = 32 * 2**20
_ASK_AGAIN = "ask for the original file"


def read_pdf_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise Problem(f"`{path}` is not a file", "name a PDF that `calcdsl build` wrote")
        if path.stat().st_size > MAX_PDF_BYTES:
            raise Problem(f"`{path}` is larger than the limit of {MAX_PDF_BYTES // 2**20} MiB", _ASK_AGAIN)
        return path.read_bytes()
    except OSError as error:
        cause = (error.strerror or "unknown cause").lower()
        raise Problem(f"`{path}` cannot be read: {cause}", "check its name and permissions") from None


@contextmanager
def quietly(*loggers: str) -> Iterator[None]:
    """The libraries log, with tracebacks, what we report ourselves."""
    levels = {logger: logger.level for logger in map(logging.getLogger, loggers)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        try:
            yield
        finally:
            for logger, level in levels.items():
                logger.setLevel(level)


def has_pyhanko() -> bool:
    """Imports it, so that the warnings of its dependencies reach no user."""
    with quietly():
        try:
            import_module("pyhanko.sign.validation")
        except ImportError:
            return False
    return True


@contextmanager
def reading() -> Iterator[None]:
    """Objects are parsed when they are first used, and a damaged one can raise anything."""
    most = limits.MAX_FILE_BYTES + 1
    bounds = pypdf.apply_configuration(
        maximum_declared_stream_length=most,
        zlib_maximum_output_length=most,
        array_maximum_element_count=1_000_000,
        jbig2dec_binary=None,
    )
    try:
        with quietly("pypdf"), bounds:
            yield
    except Problem:
        raise
    except LimitReachedError as error:
        raise Problem(f"a part of it is larger than the limit ({error})", _ASK_AGAIN) from None
    except Exception as error:
        raise Problem(f"the file is damaged ({type(error).__name__}: {error})"[:200], _ASK_AGAIN) from None


def entry(dictionary: Any, key: str, default: Any = None) -> Any:
    """pypdf's own `get` leaves a reference unresolved."""
    return dictionary[key] if key in dictionary else default  # noqa: SIM401


class PdfFile:
    """To be made and used inside `reading()`."""

    def __init__(self, content: bytes) -> None:
        if not content.startswith(b"%PDF-"):
            raise Problem("it is not a PDF", "name a PDF that `calcdsl build` wrote")
        if b"%%EOF" not in content[-1024:]:
            raise Problem("the file is truncated: it lacks the end of a PDF", "download or copy it again")
        self.reader: Any = pypdf.PdfReader(io.BytesIO(content), strict=True)
        if self.reader.is_encrypted:
            raise Problem("it is encrypted, which calcdsl's reports never are", _ASK_AGAIN)
        self.catalog: Any = self.reader.root_object
        self._unpacked = 0
        self._counted: set[int] = set()
        self._looks: dict[int, tuple[Any, str]] = {}
        self.attachments: list[tuple[str, Any]] = list(self._attachments())
        manifests = [stream for name, stream in self.attachments if name == MANIFEST_NAME]
        if not manifests:
            raise Problem(
                "it has no calcdsl manifest: another program made it, or printed or saved it anew",
                "ask for the PDF that `calcdsl build` wrote",
            )
        manifest = self.data(manifests[0])
        if len(manifest) > _MAX_MANIFEST_BYTES:
            raise Problem("its manifest is larger than the limit", _ASK_AGAIN)
        self.manifest: Manifest = read_manifest(manifest)

    def data(self, stream: Any) -> bytes:
        return self._count(stream, bytes(stream.get_data()))

    def _count(self, stream: Any, data: bytes) -> bytes:
        if id(stream) not in self._counted:
            self._counted.add(id(stream))
            self._unpacked += len(data)
        if self._unpacked > limits.MAX_UNPACKED_BYTES:
            most = limits.MAX_UNPACKED_BYTES // 2**20
            raise Problem(f"it unpacks to more than the limit of {most} MiB", _ASK_AGAIN)
        return data

    def digest(self, stream: Any) -> str:
        """A picture counts as it is stored."""
        is_picture = entry(stream, "/Subtype") == "/Image"
        return hashlib.sha256(stream._data if is_picture else self.data(stream)).hexdigest()

    def look(self, item: Any) -> str:
        """A hash of a picture or the like, however its objects are numbered and its streams packed."""
        if not isinstance(item, dict | list):
            return repr(float(item) if isinstance(item, int | float) else item)
        if id(item) not in self._looks:
            self._looks[id(item)] = item, "itself"
            names = sorted(set(item) - {"/Length", "/Font"}) if isinstance(item, dict) else range(len(item))
            parts = [(name, self.look(item[name].get_object())) for name in names]
            data = item._data if isinstance(item, StreamObject) else b""
            if data and entry(item, "/Filter") == "/FlateDecode":
                data = zlib.decompressobj().decompress(data, limits.MAX_UNPACKED_BYTES)
                self._count(item, data)
            self._looks[id(item)] = item, hashlib.sha256(ascii(parts).encode() + data).hexdigest()
        return self._looks[id(item)][1]

    def page_contents(self, page: Any) -> bytes:
        contents = entry(page, "/Contents", [])
        streams = [item.get_object() for item in contents] if isinstance(contents, list) else [contents]
        if len(set(map(id, streams))) < len(streams):
            raise ValueError("a page repeats its contents")
        return b"\n".join(map(self.data, streams))

    def _attachments(self) -> Iterator[tuple[str, Any]]:
        """Each stream that a viewer could offer under a name; a name may come several times."""
        specifications = list(entry(self.catalog, "/AF", ()))
        pending, seen = [entry(entry(self.catalog, "/Names", {}), "/EmbeddedFiles", {})], set()
        while pending:
            node = pending.pop()
            if id(node) not in seen:
                seen.add(id(node))
                pending += [kid.get_object() for kid in entry(node, "/Kids", ())]
                specifications += entry(node, "/Names", [])[1::2]
        for specification in (item.get_object() for item in specifications):
            name = str(entry(specification, "/UF") or entry(specification, "/F"))
            yield from ((name, item.get_object()) for item in entry(specification, "/EF", {}).values())

    def resource_streams(self) -> Iterator[Any]:
        pending, seen = [entry(page, "/Resources") for page in self.reader.pages], set()
        while pending:
            item = pending.pop()
            if isinstance(item, dict | list) and id(item) not in seen:
                seen.add(id(item))
                if isinstance(item, StreamObject):
                    yield item
                pending += [part.get_object() for part in (item.values() if isinstance(item, dict) else item)]
