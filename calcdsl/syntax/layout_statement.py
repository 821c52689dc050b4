"""The spaces inside one statement. Its line breaks stay where the author put them."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from calcdsl.diagnostics import Span
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import Chunk

INDENT = "    "
_DESCRIPTION_COLUMN = 40
"""Fixed, so that descriptions line up and yet no line depends on its neighbours."""

Atoms: TypeAlias = dict[int, tuple[int, str]]
"""By its start, the end and the kind of each piece whose extent only the parser knows."""

_TOKEN = re.compile(
    r"""(?P<text>"[^"]*") | (?P<option>@\w+) | (?P<operator>->|\+-|\+/-|[<>=!]=)
      | (?P<dot>\.\.?) | (?P<open>[(\[]) | (?P<close>[)\]]) | (?P<separator>[,;])
      | (?P<sign>[-+]) | (?P<product>[*/]) | (?P<caret>\^) | (?P<word>\w+) | \S""",
    re.VERBOSE,
)
_OPERANDS = ("name", "number", "superscript", "unit", "bare unit", "text", "close")
_DEGREES = re.compile(r"[°º˚](?![CF])")


class _Token(NamedTuple):
    kind: str
    text: str
    starts_line: bool


def atoms_of(tree: n.SheetTree) -> Atoms:
    atoms: Atoms = {}
    pending: list[object] = list(tree.statements)
    while pending:
        part = pending.pop()
        if isinstance(part, n.Words):
            atoms[part.span.start] = part.span.end, "description"
        elif isinstance(part, n.Name | n.Truth):
            atoms[part.span.start] = part.span.end, "name"
        elif isinstance(part, n.UnitText):
            atoms[part.span.start] = part.span.end, "bare unit" if part.bare else "unit"
        elif isinstance(part, n.Number):
            end = min(part.span.end, part.unit.span.start) if part.unit else part.span.end
            atoms.update(_digits(part.span._replace(end=end)))
            pending.append(part.unit)
        elif isinstance(part, n.Statement):
            pending += vars(part).values()
        elif isinstance(part, tuple | list) and not isinstance(part, Span):
            pending += part
    return atoms


def _digits(number: Span) -> Atoms:
    """Without the sign and the comments that may stand around them."""
    text = re.sub("//.*", lambda comment: " " * len(comment[0]), number.text)
    digits = re.search(r"[0-9.(]", text)
    if not digits:
        return {number.start: (number.end, "superscript")}
    return {number.start + digits.start(): (number.start + len(text.rstrip()), "number")}


def _tokens(chunk: Chunk, atoms: Atoms) -> Iterator[_Token]:
    text, offset = chunk.span.source.text, chunk.span.start
    comments = sorted(chunk.comments, key=lambda comment: -comment.start)
    done, last = offset, ""
    while (match := _TOKEN.search(chunk.code, done - offset)) or comments:
        if not match or (comments and comments[-1].start < offset + match.start()):
            _, start, end = comments.pop()
            kind = "comment"
        else:
            start = offset + match.start()
            end, kind = atoms.get(start) or (offset + match.end(), match.lastgroup or "operator")
            if kind == "sign":
                kind = "operator" if last in _OPERANDS else "prefix"
            last = kind
        yield _Token(kind, text[start:end], "\n" in text[done:start])
        done = end


def _is_spaced(before: _Token, left: _Token, right: _Token) -> bool:
    if right.kind in ("close", "separator") or left.kind == "open":
        return False
    if right.kind == "bare unit":
        return not (left.kind in ("number", "close") and _DEGREES.match(right.text))
    # A bare unit goes on until the next space: `100 mm / h` is not `100 mm/h`.
    if left.kind == "bare unit" or (left.kind == "product" and before.kind == "bare unit"):
        return right.text != ".."
    if left.text == "√":
        return False
    if left.kind == "prefix":
        return right.kind == "prefix"
    if right.kind == "open" and left.kind in (*_OPERANDS, "option"):
        return left.kind == "number"
    tight = ("product", "caret", "dot")
    return not (left.kind in tight or right.kind in (*tight, "superscript")) or left.kind == "separator"


def statement_lines(chunk: Chunk, atoms: Atoms) -> list[str]:
    lines = [""]
    before = left = _Token("open", "", False)
    open_on: list[int] = []
    """For each open bracket, the indentation of the line that opened it."""
    level = 0
    for token in _tokens(chunk, atoms):
        if token.starts_line:
            level = open_on[-1] + (token.kind != "close") if open_on else 1
            lines.append(INDENT * level)
        elif token.kind == "comment":
            lines[-1] += "  "
        elif token.kind == "description":
            lines[-1] = _up_to_description(lines[-1])
        elif _is_spaced(before, left, token):
            lines[-1] += " "
        lines[-1] += token.text
        if token.kind == "open":
            open_on.append(level)
        elif token.kind == "close":
            open_on.pop()
        if token.kind != "comment":
            before, left = left, token
    return lines


def _up_to_description(line: str) -> str:
    if re.fullmatch(r"solve|source \w+", line):
        return f"{line} "
    return f"{line}  ".ljust(_DESCRIPTION_COLUMN)
