"""The server's state: it follows the editor's buffers, and publishes diagnostics as they change."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from calcdsl.diagnostics import Problem, defect
from calcdsl.lsp.problems import converted, placed_diagnostics
from calcdsl.lsp.workspace import Analysis, Document, Workspace, identity

Answer = TypeVar("Answer")
_TYPING_PAUSE = 0.1
_DISK_PAUSE = 1.0
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Report:
    basis: Analysis | Document
    """The document itself, if it could not be processed."""
    placed: list[tuple[str, lsp.Diagnostic]]


class Session:
    """All compiling happens on one other thread, so that messages are read while a long sheet runs."""

    def __init__(self, server: LanguageServer) -> None:
        self.server = server
        self.workspace = Workspace()
        self._analyses: dict[str, Analysis] = {}
        self._worker = ThreadPoolExecutor(1)
        self._changed = asyncio.Event()
        self._following: asyncio.Task[None] | None = None
        self._reports: dict[str, _Report] = {}
        self._published: dict[str, list[lsp.Diagnostic]] = {}

    def update(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._changed.set()
        self._following = self._following or asyncio.create_task(self._follow())

    def stop(self) -> None:
        if self._following:
            self._following.cancel()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def can(self, capability: str) -> object:
        found: object = self.server.client_capabilities
        for step in capability.split("."):
            found = getattr(found, step, None)
        return found

    async def answer(
        self, uri: str, work: Callable[[Analysis], Answer], exact: bool = False
    ) -> Answer | None:
        """For the buffers as they were when the request came. `exact` refuses if they have changed since."""
        workspace = self.workspace
        document = workspace.document(uri)
        if not document or not document.is_sheet:
            return None
        try:
            answer = await self._in_worker(lambda: work(self._analysis(workspace, document)))
        except Problem as problem:
            message = "; ".join(filter(None, [problem.message, problem.hint]))
            raise Refusal(message, lsp.LSPErrorCodes.RequestFailed) from None
        if exact and self.workspace.documents != workspace.documents:
            raise Refusal("the text has changed", lsp.LSPErrorCodes.ContentModified)
        return answer

    def _analysis(self, workspace: Workspace, document: Document) -> Analysis:
        """That of an open sheet is kept for as long as nothing that it read has changed."""
        if workspace.documents.get(identity(document.file)) is not document:
            workspace = workspace.with_document(document)
        kept = self._analyses.get(document.uri)
        if kept is None or not kept.is_current(workspace):
            kept = self._analyses[document.uri] = Analysis(workspace, document.file)
        kept.workspace = workspace
        return kept

    async def _in_worker(self, work: Callable[[], Answer]) -> Answer:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)

    async def _follow(self) -> None:
        """Looks at the disk too, since not every editor reports files that other programs save."""
        while True:
            with suppress(TimeoutError):
                # Not `wait_for`, which in Python 3.11 can swallow the cancellation that ends the server.
                async with asyncio.timeout(_DISK_PAUSE):
                    await self._changed.wait()
                await asyncio.sleep(_TYPING_PAUSE)
            self._changed.clear()
            workspace = self.workspace
            reports = await self._in_worker(partial(self._diagnose, workspace))
            if reports != self._reports and self.workspace.documents == workspace.documents:
                self._publish(reports)

    def _diagnose(self, workspace: Workspace) -> dict[str, _Report]:
        self._analyses = {uri: kept for uri, kept in self._analyses.items() if workspace.document(uri)}
        sheets = (document for document in workspace.documents.values() if document.is_sheet)
        return {document.uri: self._report(workspace, document) for document in sheets}

    def _report(self, workspace: Workspace, document: Document) -> _Report:
        last = self._reports.get(document.uri)
        if last and last.basis is document:
            return last
        try:
            analysis = self._analysis(workspace, document)
            if last and last.basis is analysis:
                return last
            return _Report(analysis, list(placed_diagnostics(analysis)))
        except Exception:
            # A defect of ours must neither stop the other sheets nor leave this one looking sound.
            _log.exception("%s could not be processed", document.uri)
            shown = converted(defect().diagnostic(""), document.text.whole_line(1), [])
            return _Report(document, [(document.uri, shown)])

    def _publish(self, reports: dict[str, _Report]) -> None:
        """Several sheets may find the same fault in a file that they share."""
        merged: dict[str, dict[object, lsp.Diagnostic]] = {uri: {} for uri in reports}
        for report in reports.values():
            for uri, diagnostic in report.placed:
                start = diagnostic.range.start
                merged.setdefault(uri, {})[start.line, start.character, diagnostic.message] = diagnostic
        found = {uri: list(diagnostics.values()) for uri, diagnostics in merged.items()}
        for uri in self._published | found:
            if reports.get(uri) != self._reports.get(uri) or found.get(uri) != self._published.get(uri):
                document = self.workspace.document(uri)
                params = lsp.PublishDiagnosticsParams(
                    uri, found.get(uri, []), document.version if document else None
                )
                self.server.text_document_publish_diagnostics(params)
        self._reports, self._published = reports, found
        if self.can("workspace.inlay_hint.refresh_support"):
            self.server.workspace_inlay_hint_refresh(None)


class Refusal(JsonRpcException):
    """An answer that the user or the client acts on, and no fault of the server."""
