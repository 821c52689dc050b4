"""The text that a PDF's pages really show, with its place and its mark."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from pypdf.generic import ContentStream, DecodedStreamObject

from calcdsl.diagnostics import Problem
from calcdsl.stamp.format import MARK
from calcdsl.stamp.pdf_file import PdfFile, entry

Matrix = tuple[float, ...]

_IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
_MOST_OPERATIONS = 20_000_000
_DEEPEST_FORM = 60
_PAIRS = re.compile(rb"beginbfchar(.*?)(?:endbfchar|\Z)", re.DOTALL)
_PAIR = re.compile(rb"<([0-9a-fA-F]{1,4})>\s*<((?:[0-9a-fA-F]{4})*)>")
_NOT_PAINTED = (3, 7)


@dataclass(slots=True)
class Run:
    """Text from one starting point, in points from the page's lower left corner."""

    page: int
    x: float
    y: float
    size: float
    piece: int | None
    shown: bool
    text: str = ""


@dataclass(slots=True)
class _State:
    matrix: Matrix = _IDENTITY
    font: tuple[int, dict[int, str]] = field(default_factory=lambda: (1, {}))
    """Bytes to a code, and the text of each code."""
    size: float = 0.0
    mode: int = 0

    def copy(self) -> "_State":
        return _State(self.matrix, self.font, self.size, self.mode)


def page_contents(pdf: PdfFile, page: Any) -> bytes:
    contents = entry(page, "/Contents", [])
    streams = [item.get_object() for item in contents] if isinstance(contents, list) else [contents]
    if len(set(map(id, streams))) < len(streams):
        raise ValueError("a page repeats its contents")
    return b"\n".join(map(pdf.data, streams))


def runs_of(pdf: PdfFile) -> list[Run]:
    reader = _TextReader(pdf)
    for index, page in enumerate(pdf.reader.pages):
        reader.page, reader.box = index, [float(side) for side in page.cropbox]
        reader.read(page_contents(pdf, page), entry(page, "/Resources", {}), _State(), None, 0)
    return [run for run in reader.runs if run.text.strip()]


def _times(first: Matrix, then: Matrix) -> Matrix:
    (a, b, c, d, e, f), (g, h, i, j, k, m) = first, then
    return a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m


class _TextReader:
    def __init__(self, pdf: PdfFile) -> None:
        self._pdf = pdf
        self._fonts: dict[int, tuple[int, dict[int, str]]] = {}
        self._left = _MOST_OPERATIONS
        self.page = 0
        self.box: list[float] = []
        self.runs: list[Run] = []

    def read(self, content: bytes, resources: Any, state: _State, piece: int | None, depth: int) -> None:
        self._left -= len(content) // 12 + 100
        if self._left < 0 or depth > _DEEPEST_FORM:
            raise Problem("its pages hold more drawing instructions than the limit", "ask for the original")
        stream = DecodedStreamObject()
        stream.set_data(content)
        saved: list[_State] = []
        pieces, line = [piece], _IDENTITY
        run: Run | None = None
        for operands, operator in ContentStream(stream, self._pdf.reader, "bytes").operations:
            if operator in (b"Tj", b"TJ", b"'", b'"'):
                if run is None or operator in (b"'", b'"'):
                    run = self._start(state, line, pieces[-1])
                strings = operands[-1] if operator == b"TJ" else operands[-1:]
                run.text += "".join(
                    _decoded(item, *state.font) for item in strings if isinstance(item, bytes)
                )
                continue
            if operator == b"Tf":
                font = entry(entry(resources, "/Font", {}), operands[0], {})
                state.font, state.size = self._font(font), float(operands[1])
                continue
            if operator == b"Ts":
                continue
            run = None
            if operator == b"Tm":
                line = tuple(map(float, operands))
            elif operator in (b"Td", b"TD"):
                line = _times((1, 0, 0, 1, *map(float, operands)), line)
            elif operator == b"BT":
                line = _IDENTITY
            elif operator == b"q":
                saved.append(state.copy())
            elif operator == b"Q" and saved:
                state = saved.pop()
            elif operator == b"cm":
                state.matrix = _times(tuple(map(float, operands)), state.matrix)
            elif operator == b"Tr":
                state.mode = int(operands[0])
            elif operator in (b"BDC", b"BMC"):
                is_ours = operands[0] == f"/{MARK}" and isinstance(operands[-1], dict)
                pieces.append(int(operands[-1]["/N"]) if is_ours else pieces[-1])
            elif operator == b"EMC" and len(pieces) > 1:
                pieces.pop()
            elif operator == b"Do":
                form = entry(entry(resources, "/XObject", {}), operands[0], {})
                if entry(form, "/Subtype") == "/Form":
                    inner = state.copy()
                    inner.matrix = _times(tuple(map(float, entry(form, "/Matrix", _IDENTITY))), state.matrix)
                    own = entry(form, "/Resources", resources)
                    self.read(self._pdf.data(form), own, inner, pieces[-1], depth + 1)

    def _start(self, state: _State, line: Matrix, piece: int | None) -> Run:
        a, b, c, d, x, y = _times(line, state.matrix)
        left, bottom, right, top = self.box
        shown = state.mode not in _NOT_PAINTED and left <= x <= right and bottom <= y <= top
        self.runs.append(Run(self.page, x, y, abs(state.size) * math.sqrt(abs(a * d - b * c)), piece, shown))
        return self.runs[-1]

    def _font(self, font: Any) -> tuple[int, dict[int, str]]:
        if "/ToUnicode" not in font:
            return 1, {code: chr(code) for code in range(256)}
        if id(font) not in self._fonts:
            blocks = _PAIRS.findall(self._pdf.data(font["/ToUnicode"]))
            self._fonts[id(font)] = (
                2 if entry(font, "/Subtype") == "/Type0" else 1,
                {
                    int(code, 16): bytes.fromhex(text.decode()).decode("utf-16-be", "replace")
                    for block in blocks
                    for code, text in _PAIR.findall(block)
                },
            )
        return self._fonts[id(font)]


def _decoded(string: bytes, width: int, texts: dict[int, str]) -> str:
    codes = (int.from_bytes(string[at : at + width]) for at in range(0, len(string), width))
    return "".join([texts.get(code, "?") for code in codes])
