"""The one layout. Only white space changes, and a line's layout depends on no other line's values."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import assert_never

from calcdsl.diagnostics import Problem, Source, Span, errors_in
from calcdsl.syntax import nodes as n
from calcdsl.syntax.header import read_header
from calcdsl.syntax.layout_statement import INDENT, Atoms, atoms_of, statement_lines
from calcdsl.syntax.lines import Chunk, chunks, keyword_of
from calcdsl.syntax.parser import parse_sheet


def format_sheet(source: Source, decimal_comma: bool) -> str:
    """Raises a Problem if the text does not parse, or if the new text would be read differently."""
    tree = parse_sheet(source, decimal_comma)
    for error in errors_in(tree.diagnostics):
        span = source.line_span(error.line).part(error.column - 1, error.end_column - 1)
        raise Problem(error.message, error.hint, span)
    body = read_header(source)[1]
    parts = (_header(source.text[:body]), _body(source, body, atoms_of(tree)))
    text = "\n".join("".join(f"{line}\n" for line in lines) for lines in parts if lines)
    if text != source.text:
        _refuse_other_meaning(tree, parse_sheet(Source(source.name, text), decimal_comma))
    return text


def _header(text: str) -> list[str]:
    lines = []
    for line in filter(None, map(str.strip, text.split("\n"))):
        key, colon, value = line.partition(":")
        is_entry = colon and not line.startswith("//")
        lines.append(f"{key.rstrip()}: {value.lstrip()}".rstrip() if is_entry else line)
    return lines


def _body(source: Source, start: int, atoms: Atoms) -> list[str]:
    lines: list[str] = []
    in_block, gap, previous = False, False, ""
    for chunk in chunks(source, start):
        if chunk.kind == "blank":
            gap = True
            continue
        if lines and (gap or (chunk.kind == "heading" and previous != "comment")):
            lines.append("")
        in_block &= chunk.code != "}"
        lines += [INDENT * in_block + line for line in _lines(chunk, atoms)]
        in_block |= keyword_of(chunk.code) == "solve"
        gap, previous = False, chunk.kind
    return lines


def _lines(chunk: Chunk, atoms: Atoms) -> list[str]:
    text = chunk.span.text
    match chunk.kind:
        case "statement":
            return statement_lines(chunk, atoms)
        case "heading":
            title = text.lstrip("#")
            return [f"{text.removesuffix(title)} {title.lstrip()}"]
        case "prose":
            # Spaces mean something in Markdown, at both ends of a line.
            content = text[2:] if text[1:2].isspace() else text[1:]
            return [f"> {content}" if content else ">"]
        case "comment" | "blank":
            return [text]
    assert_never(chunk.kind)


def meaning(part: object) -> Iterator[object]:
    """All that a tree says, without the places where it says it."""
    pending = [part]
    while pending:
        part = pending.pop()
        if isinstance(part, Span):
            continue
        if isinstance(part, n.Statement):
            yield type(part)
            pending += vars(part).values()
        elif isinstance(part, tuple | list):
            yield type(part), len(part)
            pending += part
        else:
            yield part


def _refuse_other_meaning(old: n.SheetTree, new: n.SheetTree) -> None:
    for before, after in zip_longest((old.header, *old.statements), (new.header, *new.statements)):
        if list(meaning(before)) != list(meaning(after)):
            raise Problem(
                "with other spaces this would be read differently, so the sheet is left as it is",
                "put its units in brackets, as in `3 [kN]*y`",
                before.span if isinstance(before, n.Statement) else old.source.line_span(1),
            )
