"""Prose as it was typed, to the document's tree. Plain paragraphs do not pay for importing a parser."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from calcdsl.language import Language
from calcdsl.patterns import regex
from calcdsl.render import document as d
from calcdsl.render.plain import plain

if TYPE_CHECKING:
    from markdown_it.token import Token

_INSERT = regex("\ue000([0-9]{1,9})\ue001")
_MAYBE_MARKDOWN = regex(r"[*_`\[<&\\|\t\r\0]|^[-+#>=~:]|^[^\S\n]|[^\S\n]$|^[0-9]+[.)]", re.MULTILINE)
_ALLOWED_LINK = regex(r"https?://|mailto:|#", re.IGNORECASE)
_DEEPEST = 60
_STYLES: dict[str, d.TextStyle] = {"em_open": "emphasis", "strong_open": "strong", "s_open": "struck"}
_ALIGNS: dict[object, d.Align] = {"text-align:center": "center", "text-align:right": "right"}


class TypedProse(NamedTuple):
    """`\\ue000N\\ue001` in `markdown` stands for `inserts[N]`, which is never read as Markdown."""

    markdown: str
    inserts: tuple[d.Text, ...] = ()

    def filled(self, text: str) -> d.Text:
        if "\ue000" not in text:
            return (text,) if text else ()
        pieces: list[d.Inline] = []
        for index, part in enumerate(_INSERT.split(text)):
            if index % 2 == 0:
                pieces += [part] if part else []
            elif int(part) < len(self.inserts):
                pieces += self.inserts[int(part)]
        return tuple(pieces)


def with_parsed_prose(blocks: Sequence[d.Block | TypedProse], language: Language) -> Iterator[d.Block]:
    """Takes all of a document at once, because footnotes reach from one block to another."""
    typed = {place: block for place, block in enumerate(blocks) if isinstance(block, TypedProse)}
    marked_up = {place: block for place, block in typed.items() if _MAYBE_MARKDOWN.search(block.markdown)}
    reader = _Reader(marked_up, language) if marked_up else None
    for place, block in enumerate(blocks):
        if isinstance(block, TypedProse):
            parts = reader.parts(place) if reader and place in marked_up else _plain_paragraphs(block)
            block = d.Prose(parts, len(block.markdown))
        yield block


def _plain_paragraphs(prose: TypedProse) -> tuple[d.ProsePart, ...]:
    paragraphs = re.split(r"\n{2,}", prose.markdown.strip("\n"))
    return tuple(d.Paragraph(prose.filled(paragraph)) for paragraph in paragraphs if paragraph)


@dataclass
class _Definition:
    place: int
    tokens: list["Token"]
    number: int = 0


class _Reader:
    """A `place` is the index of a block in the document."""

    def __init__(self, blocks: Mapping[int, TypedProse], language: Language) -> None:
        from calcdsl.render.compose.markdown import Parser

        self._blocks, self._language, self._parser = blocks, language, Parser(_DEEPEST)
        self._defined: dict[str, list[_Definition]] = {}
        self._cited: list[_Definition] = []
        self._placed = 0
        self._tokens = {place: self._without_definitions(place) for place in blocks}

    def _without_definitions(self, place: int) -> list["Token"]:
        targets: list[list[Token]] = [[]]
        for token in self._parser.parse(self._blocks[place].markdown):
            if token.type == "footnote_reference_open":
                targets.append([])
                self._defined.setdefault(token.meta["label"], []).append(_Definition(place, targets[-1]))
            elif token.type == "footnote_reference_close":
                targets.pop()
            else:
                targets[-1].append(token)
        return targets[0]

    def parts(self, place: int) -> tuple[d.ProsePart, ...]:
        return tuple(self._parts(iter(self._tokens[place]), place))

    def _parts(self, tokens: Iterator["Token"], place: int) -> Iterator[d.ProsePart]:
        for token in _children(tokens):
            match token.type:
                case "paragraph_open" | "heading_open":
                    [text] = [self._text(inline, place) for inline in _children(tokens)]
                    kind: d.ParagraphKind = "plain" if token.tag == "p" else "heading"
                    yield d.Paragraph(text, "tight" if token.hidden else kind, tuple(self._new_footnotes()))
                case "bullet_list_open" | "ordered_list_open":
                    items = tuple(tuple(self._parts(tokens, place)) for _ in _children(tokens))
                    yield d.ItemList(items, int(token.attrs.get("start", 1)) if token.tag == "ol" else None)
                case "blockquote_open":
                    yield d.Quote(tuple(self._parts(tokens, place)))
                case "table_open":
                    yield d.ProseTable(self._table(tokens, place), tuple(self._new_footnotes()))
                case "fence" | "code_block":
                    yield d.Code(self._plain(token.content, place))
                case "hr":
                    yield d.Rule()
                case other:
                    raise ValueError(f"unknown Markdown: {other}")

    def _table(self, tokens: Iterator["Token"], place: int) -> d.Table:
        def row() -> Iterator[d.Column]:
            for cell in _children(tokens):
                [text] = [self._text(inline, place) for inline in _children(tokens)]
                yield d.Column(text, _ALIGNS.get(cell.attrs.get("style"), "left"))

        head, *body = [tuple(row()) for _section in _children(tokens) for _row in _children(tokens)]
        return d.Table("data", head, tuple(d.TableRow(tuple(cell.head for cell in cells)) for cells in body))

    def _text(self, inline: "Token", place: int) -> d.Text:
        # Emphasis may nest without end, so this takes a stack instead of recursion.
        stack: list[tuple[Token, list[d.Inline]]] = [(inline, [])]
        for token in inline.children or ():
            if token.nesting > 0:
                stack.append((token, []))
                continue
            new = self._span(*stack.pop(), place, len(stack)) if token.nesting else self._leaf(token, place)
            pieces = stack[-1][1]
            for piece in new:
                # Typography must see a word together with the line break after it.
                if isinstance(piece, str) and pieces and isinstance(pieces[-1], str):
                    pieces[-1] += piece
                else:
                    pieces.append(piece)
        return tuple(stack[0][1])

    def _leaf(self, token: "Token", place: int) -> d.Text:
        filled = self._blocks[place].filled
        match token.type:
            case "softbreak":
                return ("\n",)
            case "hardbreak":
                return (d.LineBreak(),)
            case "code_inline":
                return (d.Styled(filled(token.content), "code"),)
            case "image":
                return ("[", *(self._text(token, place) or [self._plain(token.attrs["src"], place)]), "]")
            case "footnote_ref" if token.meta["label"] in self._defined:
                return (self._call(self._defined[token.meta["label"]], place),)
            case "footnote_ref":
                return filled(f"[^{token.meta['label']}]")
        return filled(token.content)

    def _span(self, opening: "Token", text: list[d.Inline], place: int, depth: int) -> d.Text:
        if opening.type != "link_open":
            return (d.Styled(tuple(text), _STYLES[opening.type]),) if depth <= _DEEPEST else tuple(text)
        target, title = (self._plain(opening.attrs.get(name, ""), place) for name in ("href", "title"))
        if _ALLOWED_LINK.match(target):
            return (d.Hyperlink(tuple(text), self._parser.encoded(target), title),)
        # A target that may not be followed is printed instead.
        return (*text, f" ({target})" if target and opening.markup != "autolink" else "")

    def _plain(self, typed: object, place: int) -> str:
        return plain(self._blocks[place].filled(str(typed)), self._language)

    def _call(self, candidates: list[_Definition], place: int) -> d.FootnoteCall:
        """Of several definitions of a label, the next one in the text counts, or else the last."""
        note = next((note for note in candidates if note.place >= place), candidates[-1])
        if is_first := not note.number:
            self._cited.append(note)
            note.number = len(self._cited)
        return d.FootnoteCall(note.number, is_first)

    def _new_footnotes(self) -> Iterator[d.Footnote]:
        # A footnote may cite another, so the list grows while it is read.
        while self._placed < len(self._cited):
            note = self._cited[self._placed]
            self._placed += 1
            filled = self._blocks[note.place].filled
            lines = (
                self._text(token, note.place) if token.type == "inline" else filled(token.content)
                for token in note.tokens
                if token.content
            )
            yield d.Footnote(note.number, tuple(lines))


def _children(tokens: Iterator["Token"]) -> Iterator["Token"]:
    """Up to the token that closes their parent. The caller reads each child's own children."""
    return takewhile(lambda token: token.nesting >= 0, tokens)
