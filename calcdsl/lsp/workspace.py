"""The editor's buffers over the files on the disk, and the sheets compiled from them."""

import codecs
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from lsprotocol import types as lsp
from pygls.uris import from_fs_path, to_fs_path

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.outcome import Outcome, run
from calcdsl.files.decoding import composed, decode
from calcdsl.files.loader import DiskLoader, file_stamp, open_project
from calcdsl.lsp.symbols import Index
from calcdsl.lsp.text import EditorText


def identity(file: Path) -> str:
    """The same for every path that leads to one file."""
    return composed(os.path.normcase(os.path.realpath(file)))


class Document(NamedTuple):
    uri: str
    file: Path
    text: EditorText
    version: int | None = None
    """None unless the editor has it open."""
    is_sheet: bool = True


@dataclass(frozen=True)
class Workspace:
    """One moment of the editor: a change makes a new one, so that work on an older one is undisturbed."""

    encoding: str = "utf-16"
    folders: tuple[Path, ...] = ()
    documents: Mapping[str, Document] = field(default_factory=dict)
    """By identity."""

    def file_of(self, uri: str) -> Path:
        """An untitled sheet counts as lying in the first folder of the workspace."""
        if path := to_fs_path(uri):
            return Path(path)
        return (self.folders[0] if self.folders else Path.cwd()) / quote(uri, safe="")[-200:]

    def document(self, uri: str) -> Document | None:
        return next((document for document in self.documents.values() if document.uri == uri), None)

    def with_document(self, document: Document) -> "Workspace":
        """One file may be open under two paths; the one that changed last counts for other sheets."""
        key = identity(document.file)
        others = {
            other.uri if place == key else place: other
            for place, other in self.documents.items()
            if other.uri != document.uri
        }
        return replace(self, documents={**others, key: document})

    def without(self, uri: str) -> "Workspace":
        return replace(self, documents={key: d for key, d in self.documents.items() if d.uri != uri})

    def stamp(self, file: Path) -> object:
        """Changes when the file's content may have."""
        return self.documents.get(identity(file)) or file_stamp(file)


class _BufferLoader(DiskLoader):
    """A source's name is its path in the project."""

    def __init__(self, root: Path, workspace: Workspace) -> None:
        super().__init__(root)
        self._workspace = workspace
        self.stamps: dict[str, object] = {}

    def display(self, path: str) -> str:
        return path

    def _fetch(self, path: str, most: int) -> bytes | None:
        self.stamps.setdefault(path, self._workspace.stamp(self.location(path)))
        if document := self._workspace.documents.get(identity(self._real(path))):
            # With the mark, the encoding is never inferred.
            return codecs.BOM_UTF8 + document.text.source.text.encode()
        return super()._fetch(path, most)


class Analysis:
    """A sheet, compiled at once and evaluated when first needed."""

    def __init__(self, workspace: Workspace, file: Path) -> None:
        project, self.path = open_project(file)
        self.file = file
        self.workspace = workspace
        self.loader = _BufferLoader(project.root, workspace)
        self.program = compile_sheet(self.loader, self.path)
        self.main = self.program.main
        # The loader has resolved links, but the editor knows its files by the path that it opened.
        self._root = Path(os.path.abspath(file)).parents[self.path.count("/")]
        self._documents: dict[str, Document] = {}

    @cached_property
    def outcome(self) -> Outcome:
        return run(self.program)

    @cached_property
    def index(self) -> Index:
        return Index(self.program)

    def is_current(self, workspace: Workspace) -> bool:
        stamps = self.loader.stamps.items()
        return all(workspace.stamp(self.loader.location(path)) == stamp for path, stamp in stamps)

    def identity(self, path: str) -> str:
        return identity(self.loader.location(path))

    def document(self, path: str) -> Document:
        """The file at `path` of the project, as the editor has it or would open it."""
        if path not in self._documents:
            file = self._root / self.loader.location(path).relative_to(self.loader.root)
            self._documents[path] = self.workspace.documents.get(self.identity(path)) or Document(
                from_fs_path(str(file)) or "",
                file,
                EditorText(_as_opened(self.loader.files.get(path, b"")), self.workspace.encoding),
            )
        return self._documents[path]

    @property
    def text(self) -> EditorText:
        return self.document(self.path).text

    def location(self, span: Span) -> lsp.Location:
        document = self.document(span.source.name)
        return lsp.Location(document.uri, document.text.range(span))


def unicode_text(data: bytes) -> str | None:
    """The text of a file that every editor reads alike, without its byte order mark."""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        return None


def _as_opened(data: bytes) -> str:
    try:
        return unicode_text(data) or decode(data, "")[0].text
    except Problem:
        return ""
