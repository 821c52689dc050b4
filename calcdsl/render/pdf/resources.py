"""All that WeasyPrint may load: the report's pictures, the bundled fonts, and `data:` URLs."""

import logging
from base64 import b64decode
from collections.abc import Mapping
from urllib.parse import unquote

from weasyprint.urls import URLFetcher, URLFetcherResponse

from calcdsl.diagnostics import Problem
from calcdsl.files.images import in_plain_colours
from calcdsl.render.document import Document, Figure, Image
from calcdsl.render.fonts import URL_SCHEME, font_bytes

# What a drawing or a house style may carry inside itself: PNG, JPEG and fonts.
_INLINE_FORMATS = (b"\x89PNG", b"\xff\xd8\xff", b"wOFF", b"wOF2", b"OTTO", b"\0\1\0\0")


class Fetcher(URLFetcher):  # type: ignore[misc]
    def __init__(self, urls: Mapping[Image, str]) -> None:
        # The base class would set up handlers for the network and for files.
        self._fail_on_errors = False
        self._images = {url: image for image, url in urls.items()}

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        if image := self._images.get(url):
            return URLFetcherResponse(url, in_plain_colours(image.data), {"Content-Type": image.media_type})
        if url.startswith(URL_SCHEME):
            return URLFetcherResponse(url, font_bytes(url.removeprefix(URL_SCHEME)))
        data = b64decode(unquote(url.partition(";base64,")[2])) if url.startswith("data:") else b""
        if data.startswith(_INLINE_FORMATS):
            return URLFetcherResponse(url, in_plain_colours(data))
        raise ValueError("a report fetches nothing")


class PictureFailures(logging.Handler):
    """WeasyPrint leaves out a picture that it cannot read or draw, and only logs that."""

    def __init__(self) -> None:
        super().__init__()
        self._urls: set[object] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith(("Failed to load image", "Failed to render SVG")) and record.args:
            self._urls.add(next(iter(record.args)))

    def refuse_any(self, document: Document, urls: Mapping[Image, str]) -> None:
        figures = [block for block in document.blocks if isinstance(block, Figure)]
        named = [(f"the picture of figure {figure.number}", figure.content) for figure in figures]
        for name, image in [*named, ("the logo", document.style.logo)]:
            if isinstance(image, Image) and urls[image] in self._urls:
                raise Problem(f"{name} cannot be read", "save it again as PNG, JPEG or plain SVG")
