"""Where the cursor stands, read from the text before it: the line being typed rarely parses."""

import re
from typing import Literal, NamedTuple

from calcdsl.diagnostics import Source
from calcdsl.lsp.symbols import NAME
from calcdsl.syntax.header import RULE, read_header
from calcdsl.syntax.lines import PRIME, chunks, clean_line

_HEADER_SO_FAR = re.compile(
    r"(?:[^\S\n]*+(?://.*+)?\n)*+[^\S\n]*---+[^\S\n]*\n(?:(?:[\w -]+:.*+|[^\S\n]*+)\n)*+[\w ]*"
)
_OPEN_TEXT = re.compile(r'(?:[^"]|"_*")*+"(_*)')
_FUNCTION_HEAD = re.compile(rf"({NAME})\s*\(([\w\s,;]*)\)\s*=(?!=)")

_BOUND = re.compile(
    rf"\bfor\s+({NAME})\s+(?:in\s+([\w.]+)|in\b|from\b|at\b)|\bagainst\s+({NAME})\s[^\"]*?\bfrom\b"
)


class Cursor(NamedTuple):
    place: Literal["header", "words", "text", "code", "comment"]
    before: str
    """Up to the cursor: the line of a header or of words, or the statement as typed."""
    after: str
    """The rest of the line."""
    code: str = ""
    """`before` as the grammar sees it: of the same length, with texts masked."""

    @property
    def function(self) -> tuple[str, list[str]] | None:
        """The name and the parameters of the function that is being defined."""
        head = _FUNCTION_HEAD.match(self.code)
        return (head[1], [name.replace(PRIME, "'") for name in re.findall(NAME, head[2])]) if head else None

    @property
    def variables(self) -> dict[str, str]:
        """Those that a `for` binds around the cursor, each with what it runs over, if that is a name."""
        code, at = self.code + clean_line(self.after)[0], len(self.code)
        found = {}
        for match in _BOUND.finditer(code):
            start = (open_bracket(code[: match.start()]) or (-1,))[0]
            if start < at < match.start() + 1:
                found[match[1] or match[3]] = match[2] or ""
        return found


def cursor_at(source: Source, offset: int) -> Cursor:
    text = source.text
    line = source.line_span(source.position(offset)[0])
    before, after = text[line.start : offset], text[offset : line.end]
    _, body, problems = read_header(source)
    if before.lstrip().startswith("//") or RULE.fullmatch(line.text):
        return Cursor("comment", before, after)
    if offset < body or (problems and _HEADER_SO_FAR.fullmatch(text, 0, offset)):
        return Cursor("header", before, after)
    if before.lstrip()[:1] in (">", "#"):
        return Cursor("words", before, after)
    if clean_line(before)[1] >= 0:
        return Cursor("comment", before, after)
    # A letter at the cursor joins an empty line to the statement that it would continue.
    probe = Source(source.name, f"{text[:offset]}_{text[offset:]}")
    chunk = next(chunk for chunk in chunks(probe, min(body, line.start)) if chunk.span.end > offset)
    before = text[min(chunk.span.start, offset) : offset]
    code = "\n".join(clean_line(each)[0] for each in before.split("\n"))
    in_text = _OPEN_TEXT.fullmatch(code.rpartition("\n")[2])
    return Cursor("text" if in_text else "code", before, after, code)


def open_bracket(code: str) -> tuple[int, list[int]] | None:
    """The innermost bracket that is not closed, and the separators after it."""
    opened: list[tuple[int, list[int]]] = []
    for mark in re.finditer(r"[()\[\];]|(?<!\d),|,(?!\d)", code):
        if mark[0] in "([":
            opened.append((mark.start(), []))
        elif opened and mark[0] in ")]":
            opened.pop()
        elif opened:
            opened[-1][1].append(mark.start())
    return opened[-1] if opened else None


def operand_start(code: str) -> int:
    """Where the name, call, index or field at the end of `code` starts."""
    depth = 0
    for at in range(len(code) - 1, -1, -1):
        character = code[at]
        depth += (character in ")]") - (character in "([")
        if depth < 0 or (not depth and not (character.isalnum() or character in "_.([")):
            return at + 1
    return 0
