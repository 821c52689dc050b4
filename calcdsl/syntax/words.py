"""Finds live values, mathematics, references and figures in prose, headings and descriptions."""

import re
from collections.abc import Callable, Container
from typing import Any

from calcdsl.diagnostics import Problem, Span
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.syntax.ambiguity import refuse_ambiguous
from calcdsl.syntax.fragment import parse_fragment
from calcdsl.syntax.lines import PRIMES, clean_line
from calcdsl.warning_codes import warning

_NAME = r"[^\W\d]\w*"
_MARKED = rf"[^\W\d][\w{PRIMES}]*+(?:,[\w{PRIMES}]++)*+"
_INSERT = regex(
    rf"""(?P<escape>\\.)
      | (?P<code>(?<!`)(?P<ticks>`{{1,8}})[^`].{{0,400}}?(?P=ticks))
      | (?P<address><https?://[^>\s]{{0,2000}}>|\]\([^)\s]{{0,2000}}\))
      | \{{(?P<value>\s*{_MARKED}(?:\.{_MARKED}|\[\w+\])*\s*(?:(?:->|→)[^{{}}]*)?)\}}
      | (?P<formula>\{{[\w\s.]*[-+*/^][-+*/^\w\s.()]{{0,200}}\}})
      | \$(?P<math>[^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)
      | \[@(?P<key>[^\]\[\s]+)\]
      | (?P<image>!\[[^\]\[]*\](?=\())""",
    re.VERBOSE,
)
_FIGURE = regex(r"\s*!\[(?P<caption>.*)\]\(<?(?P<path>[^<>()]*)>?\)\s*(?:\{(?P<details>[^{}]*)\})?\s*$")
_FENCE = regex(r"\s*(?:```|~~~)")
_HEADING = regex(rf"(?P<marks>#+)\s*(?P<text>.*?)(?:\{{#(?P<label>{_NAME})\}}\s*)?(?:(?<=\s)//.*)?$")
_DEEPEST_HEADING = 6


class WordReader:
    def __init__(
        self,
        decimal_comma: bool,
        report: Callable[[Problem], None],
        with_commas: Callable[[str, Span], str],
        marked: Container[str],
    ) -> None:
        """`marked` are the sheet's names with a prime or a comma. In braces, any other is plain text."""
        self._with_commas, self._marked = with_commas, marked
        self._decimal_comma = decimal_comma
        self._report = report

    def _parse(self, rule: str, span: Span) -> list[Any]:
        return parse_fragment(rule, span, self._with_commas(clean_line(span.text)[0], span))

    def _is_known(self, value: str) -> bool:
        names = re.findall(_MARKED, re.split("->|→", value)[0].replace("µ", "μ"))
        return all(
            re.sub(f"[{PRIMES}]", "'", name) in self._marked or re.fullmatch(_NAME, name) for name in names
        )

    def plain(self, span: Span) -> n.Words:
        return n.Words(span, tuple(self._parts(span, markdown=False)))

    def quoted(self, text: n.Text) -> n.Words:
        inside = Span(text.span.source, text.span.start + 1, text.span.end - 1)
        return self.plain(inside)._replace(span=text.span)

    def heading(self, span: Span) -> n.Heading:
        match = _HEADING.match(span.text)
        assert match
        text = match["text"].rstrip()
        if not text or len(match["marks"]) > _DEEPEST_HEADING:
            raise Problem("a heading is one to six `#` and a text", "a comment starts with `//`", span)
        label = n.name_in(span, match, "label") if match["label"] else None
        words = self.plain(_within(span, match, "text").part(0, len(text)))
        return n.Heading(span, len(match["marks"]), label, words=words)

    def prose(self, lines: list[Span]) -> list[n.Statement]:
        """Consecutive `>` lines, as blocks of prose with the figures between them."""
        blocks: list[n.Statement] = []
        fenced = False
        pending: list[Span] = []
        parts: list[str | n.Insert] = []

        def close() -> None:
            if any(not isinstance(part, str) or part.strip() for part in parts):
                span = pending[0].to(pending[-1])
                blocks.append(n.Prose(span, words=n.Words(span, tuple(parts[:-1]))))
            pending.clear()
            parts.clear()

        for line in lines:
            content = line._replace(start=line.start + (2 if line.text[1:2].isspace() else 1))
            fenced ^= bool(_FENCE.match(content.text))
            if not fenced and (figure := _FIGURE.match(content.text)):
                close()
                blocks.append(self._figure(line, content, figure))
                continue
            pending.append(line)
            parts += [content.text] if fenced else self._parts(content, markdown=True)
            parts.append("\n")
        close()
        return blocks

    def _figure(self, line: Span, content: Span, match: re.Match[str]) -> n.Figure:
        label, width = None, None
        for detail in re.finditer(r"\S+", match["details"] or ""):
            place = _within(content, match, "details").part(*detail.span())
            if key := re.fullmatch(f"#({_NAME})", detail[0]):
                label = n.name_in(place, key, 1)
            elif share := re.fullmatch(r"width=([1-9][0-9]?|100)%", detail[0]):
                width = int(share[1]) / 100
            else:
                hint = "a figure takes `{#label width=60%}`"
                self._report(Problem(f"unknown detail `{detail[0]}`", hint, place))
        path = n.Text(_within(content, match, "path"), match["path"].strip())
        return n.Figure(line, path, label, width, words=self.plain(_within(content, match, "caption")))

    def _parts(self, span: Span, markdown: bool) -> list[str | n.Insert]:
        text = span.text
        parts: list[str | n.Insert] = []
        done = 0
        for match in _INSERT.finditer(text):
            try:
                insert = self._insert(span, match, markdown)
            except Problem as problem:
                self._report(problem)
                continue
            if insert is not None:
                parts += [text[done : match.start()], insert]
                done = match.end()
        return [part for part in (*parts, text[done:]) if part != ""]

    def _insert(self, span: Span, match: re.Match[str], markdown: bool) -> str | n.Insert | None:
        whole = _within(span, match, 0)
        if match["escape"] and not markdown and match[0][1] in '{}$["\\':
            return match[0][1]
        if match["value"] and self._is_known(match["value"]):
            value, target = self._parse("live_value", _within(span, match, "value"))
            refuse_ambiguous(value, self._decimal_comma)
            return n.LiveValue(whole, value, target)
        if match["math"]:
            inside = _within(span, match, "math")
            sides = tuple(self._parse("inline_math", inside))
            value = sides[0] if len(sides) == 1 else n.Comparison(inside, ("=",) * (len(sides) - 1), sides)
            refuse_ambiguous(value, self._decimal_comma)
            return n.InlineMath(whole, value)
        if match["key"]:
            return n.Reference(whole, n.name_in(span, match, "key"))
        if match["formula"]:
            hint = "braces take a name: define the value and print that, or write `\\{` for a brace"
            self._report(warning("formula-in-braces", hint, whole, text=match[0]))
        if match["image"] and markdown:
            hint = "write `> ![caption](picture.png)` on a line of its own"
            raise Problem("a figure cannot stand inside a line of text", hint, whole)
        return None


def _within(span: Span, match: re.Match[str], group: str | int) -> Span:
    return span.part(*match.span(group))
