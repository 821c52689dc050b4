"""What the server answers. No route takes a path from the request to the disk."""

import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from threading import BoundedSemaphore, Lock
from typing import NamedTuple

from calcdsl.api.errors import SheetError
from calcdsl.api.result import Result
from calcdsl.language import language
from calcdsl.preview import pages
from calcdsl.preview.server import Answer, Refusal, Request, unquoted
from calcdsl.preview.site import Site
from calcdsl.preview.view import last_good_report, view_of
from calcdsl.preview.watch import WatchedSheet
from calcdsl.render.fonts import font_bytes

_STATIC = {f"/-/{file.name}": file for file in (Path(__file__).parent / "static").iterdir() if file.is_file()}
_MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8"}
_HTML = "text/html; charset=utf-8"
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; frame-src 'self'; font-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
_FRAME_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'; "
    "sandbox allow-same-origin allow-popups allow-popups-to-escape-sandbox"
)
_LOOK_EVERY = 0.015
_LONGEST_WAIT = 25
# A browser opens six connections to one host, and some must stay free for the pages themselves.
_MOST_WAITING = 4


class Routes:
    def __init__(self, target: Path) -> None:
        self._site = Site(target)
        self._waiting = BoundedSemaphore(_MOST_WAITING)
        self._working = Lock()

    def warm_up(self) -> None:
        """Also gives the first error a good page to keep."""
        with self._working:
            self._state(self._site.sheet(""), {})

    def answer(self, request: Request) -> Answer:
        path = request.path
        if request.method == "POST":
            actions = {"/-/state": self._update, "/-/wait": self._wait, "/-/pdf": self._pdf}
            if path in actions:
                return actions[path](request, _Asked.read(request.body))
        elif path == "/" or (path.startswith("/sheet/") and path != "/sheet/"):
            return self._page(request, path.removeprefix("/sheet").removeprefix("/"))
        elif path == "/-/frame":
            return Answer(_encoded(pages.frame_page()), _HTML, _FRAME_POLICY)
        elif path in _STATIC and _STATIC[path].suffix in _MEDIA_TYPES:
            return Answer(_STATIC[path].read_bytes(), _MEDIA_TYPES[_STATIC[path].suffix])
        elif path.startswith("/-/fonts/") and path.endswith(".woff2"):
            with suppress(FileNotFoundError):
                return Answer(font_bytes(path.removeprefix("/-/fonts/")), "font/woff2", lasting=True)
        raise Refusal(HTTPStatus.NOT_FOUND, "There is no such page.")

    def _sheet(self, name: str) -> WatchedSheet | None:
        """None stands for the list of a folder."""
        sheet = self._site.sheet(name)
        if sheet is None and name:
            raise Refusal(HTTPStatus.NOT_FOUND, "There is no such sheet.")
        return sheet

    def _state(
        self, sheet: WatchedSheet | None, typed: Mapping[str, str], first: bool = False
    ) -> pages.State:
        if sheet is None:
            return pages.folder_state(self._site.listing(), self._site.target.resolve().name)
        view = view_of(sheet, typed)
        kept = last_good_report(sheet, typed) if first and not view.report else None
        return pages.sheet_state(view, sheet.path.name, self._site.is_folder, kept)

    def _page(self, request: Request, name: str) -> Answer:
        sheet = self._sheet(name)
        with self._working:
            state = self._state(sheet, request.query, first=True)
            page = pages.page_of(state, "sheet" if sheet else "folder", name)
        return Answer(_encoded(page), _HTML, _PAGE_POLICY)

    def _update(self, request: Request, asked: "_Asked") -> Answer:
        sheet = self._sheet(asked.sheet)
        with self._working:
            if request.is_abandoned(0):
                raise ConnectionAbortedError
            return _json(self._state(sheet, asked.typed))

    def _wait(self, request: Request, asked: "_Asked") -> Answer:
        """Answers when the files change. So they are watched only while somebody looks."""
        sheet = self._sheet(asked.sheet)
        version: Callable[[], str] = sheet.version if sheet else self._site.listing_version
        if not self._waiting.acquire(blocking=False):
            return _json({"changed": version() != asked.version})
        try:
            return _json({"changed": _changes(version, asked.version, request.is_abandoned)})
        finally:
            self._waiting.release()

    def _pdf(self, request: Request, asked: "_Asked") -> Answer:
        sheet = self._sheet(asked.sheet)
        if sheet is None:
            raise Refusal(HTTPStatus.NOT_FOUND, "There is no such sheet.")
        with self._working:
            view = view_of(sheet, asked.typed)
        if view.report is None or view.version != asked.version:
            raise Refusal(HTTPStatus.CONFLICT, language(view.program.main.settings.lang).preview["pdf_stale"])
        try:
            return Answer(Result(view.report.outcome).pdf(), "application/pdf")
        except SheetError as error:
            cause = error.diagnostics[0]
            raise Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, f"{cause.message}; {cause.hint}") from None


class _Asked(NamedTuple):
    sheet: str
    version: str
    typed: dict[str, str]

    @classmethod
    def read(cls, body: bytes) -> "_Asked":
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            data = json.loads(body)
            asked = cls(unquoted(data["sheet"]), data["version"], data["typed"])
            if all(isinstance(text, str) for text in (asked.version, *asked.typed.values())):
                return asked
        raise Refusal(HTTPStatus.BAD_REQUEST, "This is not a request of the preview.")


def _changes(version: Callable[[], str], known: str, is_abandoned: Callable[[float], bool]) -> bool:
    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        spent = time.thread_time()
        if version() != known:
            return True
        # Looking at a large folder may take a tenth of a core, and no more.
        if is_abandoned(max(_LOOK_EVERY, 10 * (time.thread_time() - spent))):
            break
    return False


def _encoded(text: str) -> bytes:
    """A file's name may hold bytes that are no text."""
    return text.encode(errors="replace")


def _json(data: object) -> Answer:
    return Answer(_encoded(json.dumps(data, ensure_ascii=False)), "application/json")
