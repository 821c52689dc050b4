"""A text as the editor holds it, and the way between its positions and the compiler's.

The compiler counts code points in NFC with `\\n` line ends and no byte order mark. The editor counts units
of the negotiated encoding in whatever it has. The lines are the same for both.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate

from lsprotocol import types as lsp

from calcdsl.diagnostics import Source, Span
from calcdsl.files.decoding import composed

# Not `str.splitlines`, which also breaks at form feeds and U+2028.
_LINE_END = re.compile(r"(\r\n|\r|\n)")
_SURROGATE = re.compile("[\ud800-\udfff]")
_BOM = "\ufeff"
_LONGEST_CLUSTER = 500


class EditorText:
    def __init__(self, raw: str, encoding: str = "utf-16") -> None:
        self.raw = raw
        self.encoding = encoding
        pieces = _LINE_END.split(raw)
        self.lines, self._ends = pieces[::2], pieces[1::2]
        self._stops: dict[int, tuple[list[int], list[int]]] = {}

    @cached_property
    def source(self) -> Source:
        """What the compiler makes of it."""
        text = _SURROGATE.sub("\ufffd", "\n".join(self.lines))
        return Source("", composed(text.lstrip(_BOM)))

    @property
    def line_end(self) -> str:
        return self._ends[0] if self._ends else "\n"

    def _width(self, text: str) -> int:
        if self.encoding == "utf-32" or text.isascii():
            return len(text)
        if self.encoding == "utf-8":
            return len(text.encode("utf-8", "surrogatepass"))
        return len(text.encode("utf-16-le", "surrogatepass")) // 2

    def _stops_of(self, line: int) -> tuple[list[int], list[int]]:
        """The places between whole letters: as the compiler counts them, and as the editor does."""
        if line not in self._stops:
            text = self.lines[line]
            content = text if line else text.lstrip(_BOM)
            clusters = _clusters(content)
            columns = accumulate((len(composed(cluster)) for cluster in clusters), initial=0)
            units = accumulate(map(self._width, clusters), initial=self._width(text) - self._width(content))
            self._stops[line] = list(columns), list(units)
        return self._stops[line]

    def position(self, line: int, column: int) -> lsp.Position:
        """For the compiler's line and column, which count from 1."""
        if line > len(self.lines):
            return lsp.Position(len(self.lines) - 1, self._width(self.lines[-1]))
        if self.lines[line - 1].isascii():
            return lsp.Position(line - 1, min(column - 1, len(self.lines[line - 1])))
        columns, units = self._stops_of(line - 1)
        return lsp.Position(line - 1, units[min(bisect_left(columns, column - 1), len(units) - 1)])

    def range(self, span: Span) -> lsp.Range:
        start, end = span.source.position(span.start), span.source.position(span.end)
        return lsp.Range(self.position(*start), self.position(*end))

    def whole_line(self, line: int) -> lsp.Range:
        line = min(line, len(self.lines))
        return lsp.Range(self.position(line, 1), lsp.Position(line - 1, self._width(self.lines[line - 1])))

    def offset(self, position: lsp.Position) -> int:
        """Into `source`."""
        if position.line >= len(self.lines):
            return len(self.source.text)
        columns, units = self._stops_of(position.line)
        line = self.source.line_span(position.line + 1)
        return min(line.start + columns[max(bisect_right(units, position.character) - 1, 0)], line.end)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(end.end() for end in _LINE_END.finditer(self.raw))]

    def _raw_offset(self, position: lsp.Position) -> int:
        line = position.line
        if line >= len(self.lines):
            return len(self.raw)
        units = list(accumulate(map(self._width, self.lines[line])))
        return self._line_starts[line] + bisect_right(units, position.character)

    def edited(self, edits: Iterable[lsp.TextEdit]) -> "EditorText":
        """All ranges are in this text, as they are for the editor."""
        pieces, done = [], 0
        for edit in sorted(edits, key=lambda edit: edit.range.start):
            pieces += [self.raw[done : self._raw_offset(edit.range.start)], edit.new_text]
            done = self._raw_offset(edit.range.end)
        return EditorText("".join(pieces) + self.raw[done:], self.encoding)


def _clusters(text: str) -> list[str]:
    """The shortest pieces that compose independently of each other."""
    if unicodedata.is_normalized("NFC", text):
        return list(text)
    clusters = [text[0]]
    for character in text[1:]:
        last = clusters[-1]
        if len(last) < _LONGEST_CLUSTER and (
            unicodedata.combining(character)
            or composed(last + character) != composed(last) + composed(character)
        ):
            clusters[-1] += character
        else:
            clusters.append(character)
    return clusters
