"""The protocol's requests and notifications, each handed to the module that answers it."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from calcdsl._version import __version__
from calcdsl.limits import THREAD_STACK_BYTES
from calcdsl.lsp import navigation
from calcdsl.lsp.completion import TRIGGERS, completions
from calcdsl.lsp.formatting import formatting_edits
from calcdsl.lsp.hints import inlay_hints
from calcdsl.lsp.hover import hover
from calcdsl.lsp.outline import flattened, outline
from calcdsl.lsp.problems import quick_fixes
from calcdsl.lsp.rename import renamable, rename
from calcdsl.lsp.session import Refusal, Session
from calcdsl.lsp.text import EditorText
from calcdsl.lsp.workspace import Analysis, Document

_QUICK_FIX = lsp.CodeActionKind.QuickFix


class _Protocol(LanguageServerProtocol):
    @lsp_method(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: lsp.DidChangeTextDocumentParams) -> None:
        """Leaves out pygls's own copy of the text: it also cuts lines at form feeds and U+2028, and then
        alters the ranges of the edits to fit them."""
        self.fm.features[lsp.TEXT_DOCUMENT_DID_CHANGE](params)


def serve() -> NoReturn:
    threading.stack_size(THREAD_STACK_BYTES)
    log = logging.StreamHandler()
    log.addFilter(lambda record: not (record.exc_info and isinstance(record.exc_info[1], Refusal)))
    logging.basicConfig(level=logging.ERROR, handlers=[log])
    server = LanguageServer("calcdsl", __version__, protocol_cls=_Protocol)
    session = Session(server)
    _follow_buffers(server, session)
    _answer_requests(server, session)
    shut_down = threading.Event()

    @server.feature(lsp.SHUTDOWN)
    def shutdown(params: None) -> None:
        shut_down.set()
        session.stop()

    @server.feature(lsp.EXIT)
    def leave(params: None = None) -> NoReturn:
        # Python would wait for a sheet that is still running, and for the thread that reads the input.
        os._exit(0 if shut_down.is_set() else 1)

    # Nothing that is printed may get between the messages.
    messages, sys.stdout = sys.stdout.buffer, sys.stderr
    server.start_io(stdout=messages)
    leave()


def _folders(uris: Iterable[str | None]) -> tuple[Path, ...]:
    return tuple(dict.fromkeys(Path(path) for uri in uris if uri and (path := to_fs_path(uri))))


def _follow_buffers(server: LanguageServer, session: Session) -> None:
    @server.feature(lsp.INITIALIZE)
    def initialize(params: lsp.InitializeParams) -> None:
        uris = [*(folder.uri for folder in params.workspace_folders or ()), server.workspace.root_uri]
        encoding = lsp.PositionEncodingKind(server.workspace.position_encoding or "utf-16").value
        session.workspace = replace(session.workspace, encoding=encoding, folders=_folders(uris))

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def folders_changed(params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        folders = _folders(folder.uri for folder in server.workspace.folders.values())
        session.update(replace(session.workspace, folders=folders))

    @server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: lsp.DidOpenTextDocumentParams) -> None:
        item, workspace = params.text_document, session.workspace
        is_data = item.uri.lower().endswith((".csv", ".tsv", ".toml"))
        text = EditorText(item.text, workspace.encoding)
        document = Document(item.uri, workspace.file_of(item.uri), text, item.version, not is_data)
        session.update(workspace.with_document(document))

    @server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: lsp.DidChangeTextDocumentParams) -> None:
        if document := session.workspace.document(params.text_document.uri):
            text = document.text
            for change in params.content_changes:
                if isinstance(change, lsp.TextDocumentContentChangePartial):
                    text = text.edited([lsp.TextEdit(change.range, change.text)])
                else:
                    text = EditorText(change.text, text.encoding)
            document = document._replace(text=text, version=params.text_document.version)
            session.update(session.workspace.with_document(document))

    @server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: lsp.DidCloseTextDocumentParams) -> None:
        session.update(session.workspace.without(params.text_document.uri))

    @server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
    @server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def disk_changed(params: object) -> None:
        session.update(session.workspace)


def _answer_requests(server: LanguageServer, session: Session) -> None:
    def answer(
        method: str, work: Callable[[Analysis, Any], object], options: object = None, exact: bool = False
    ) -> None:
        """`exact` is for an answer that would mislead or do damage in a text that has since changed."""

        @server.feature(method, options)
        async def handle(params: Any) -> object:
            uri = params.text_document.uri
            return await session.answer(uri, lambda analysis: work(analysis, params), exact)

    def workspace_edit(edits: Iterable[tuple[Document, list[lsp.TextEdit]]]) -> lsp.WorkspaceEdit:
        if not session.can("workspace.workspace_edit.document_changes"):
            return lsp.WorkspaceEdit(changes={document.uri: changes for document, changes in edits})
        return lsp.WorkspaceEdit(
            document_changes=[
                lsp.TextDocumentEdit(
                    lsp.OptionalVersionedTextDocumentIdentifier(document.uri, document.version), changes
                )
                for document, changes in edits
            ]
        )

    def explain(analysis: Analysis, params: lsp.HoverParams) -> lsp.Hover | None:
        formats = session.can("text_document.hover.content_format")
        markdown = isinstance(formats, list | tuple) and lsp.MarkupKind.Markdown in formats
        return hover(analysis, analysis.text.offset(params.position), markdown)

    def prepare(analysis: Analysis, params: lsp.PrepareRenameParams) -> lsp.Range:
        return analysis.text.range(renamable(analysis, params.position).span)

    def change_name(analysis: Analysis, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
        return workspace_edit(rename(analysis, params.position, params.new_name))

    def list_symbols(analysis: Analysis, params: lsp.DocumentSymbolParams) -> object:
        if session.can("text_document.document_symbol.hierarchical_document_symbol_support"):
            return outline(analysis)
        return list(flattened(outline(analysis), params.text_document.uri))

    def fix(analysis: Analysis, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        if params.context.only and _QUICK_FIX not in params.context.only:
            return []
        document = analysis.document(analysis.path)
        return [
            lsp.CodeAction(
                title=f"Write `{edit.new_text}`",
                kind=_QUICK_FIX,
                diagnostics=[diagnostic],
                edit=workspace_edit([(document, [edit])]),
            )
            for diagnostic, edit in quick_fixes(analysis, params.range)
        ]

    answer(lsp.TEXT_DOCUMENT_INLAY_HINT, inlay_hints, exact=True)
    answer(lsp.TEXT_DOCUMENT_HOVER, explain)
    answer(lsp.TEXT_DOCUMENT_COMPLETION, completions, lsp.CompletionOptions(list(TRIGGERS)))
    answer(lsp.TEXT_DOCUMENT_DEFINITION, navigation.definitions)
    answer(lsp.TEXT_DOCUMENT_REFERENCES, navigation.references)
    answer(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, navigation.highlights)
    answer(lsp.TEXT_DOCUMENT_PREPARE_RENAME, prepare)
    answer(lsp.TEXT_DOCUMENT_RENAME, change_name, exact=True)
    answer(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, list_symbols)
    answer(lsp.TEXT_DOCUMENT_FORMATTING, formatting_edits, exact=True)
    answer(lsp.TEXT_DOCUMENT_CODE_ACTION, fix, lsp.CodeActionOptions([_QUICK_FIX]), exact=True)
