"""A sheet's text to its tree. Parsing goes on after an error."""

import re
from collections import ChainMap
from functools import cached_property
from itertools import groupby, islice
from typing import Any, Literal, assert_never

from calcdsl.diagnostics import Diagnostic, Problem, Source, Span
from calcdsl.limits import MAX_STATEMENTS
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.syntax.ambiguity import refuse_ambiguous, refuse_deviations, refuse_lone_comma
from calcdsl.syntax.builder import Notes
from calcdsl.syntax.fragment import parse_fragment
from calcdsl.syntax.header import read_header
from calcdsl.syntax.lines import Chunk, Keyword, chunks, keyword_of, with_primes
from calcdsl.syntax.notation import MAY_BE_MARKED, marked_names, name_as_typed, with_comma_names
from calcdsl.syntax.words import WordReader
from calcdsl.units.registry import is_first_unit

_UNKNOWN = regex(r"\w+\s*=\s*\?")
_SEEMS_TO_DEFINE = regex(r"use\b.*\s(\w+)$|source\s+(\w+)|([^\W\d]\w*(?:,\w+)*)", re.DOTALL)
_DEFINED = regex(r"^[^\S\n]*+(\w++)[^\S\n]*+(?:\(([\w\s,;]{0,500}+)\)[^\S\n]*+)?=", re.MULTILINE)
_UNIT_AND_MORE = regex(r"(?:(?<!\w)[\d.][\d.,_]*+(?:[eE][-+]?\d++)?|\])\s*+(?:1/|[^\W\d]|[°%‰])[^\s+,;]*+")
_OPERATOR_AND_WORD = regex(r"([*/])(?=\(?([^\W⁰¹²³⁴-⁹]+))")
_BOUND = regex(r"\bfor\s+(\w+)\s+(?:in|from|at)\b")
_LABEL = regex(r"@label\((\w+)")


def parse_sheet(source: Source, decimal_comma: bool = False) -> n.SheetTree:
    """`decimal_comma` says whether the sheet's language writes one, which settles `1,500`."""
    header, start, problems = read_header(source)
    parser = _Parser(source, start, decimal_comma)
    for problem in problems:
        parser.report(problem)
    parser.read(start)
    return n.SheetTree(
        source, tuple(header), tuple(parser.statements), tuple(parser.diagnostics), frozenset(parser.marked)
    )


class _Parser:
    def __init__(self, source: Source, start: int, decimal_comma: bool) -> None:
        self.source = source
        self.decimal_comma = decimal_comma
        self._marked_in_code: set[str] = set()
        self.marked: set[str] = set()
        if MAY_BE_MARKED.search(source.text):
            self._find_marked_names(start)
        self.words = WordReader(decimal_comma, self.report, self._with_commas, self.marked)
        self.statements: list[n.Statement] = []
        self.diagnostics: list[Diagnostic] = []
        self.block: n.Solve | None = None
        self.block_failures: list[n.Broken] = []

    def _find_marked_names(self, start: int) -> None:
        for chunk in islice(chunks(self.source, start), 4 * MAX_STATEMENTS):
            for name, span in marked_names(chunk.code, chunk.span):
                self._marked_in_code.add(name)
                self.marked.add(name_as_typed(name, span))

    def _with_commas(self, code: str, span: Span) -> str:
        if "," not in code or not MAY_BE_MARKED.search(code):
            return code
        head = None if self.block else _DEFINED.match(code)
        parameters = with_comma_names(f"f({head[2] or ''})", span, self._marked_in_code, ()) if head else ""
        own = dict.fromkeys([*re.findall(r"\w+", parameters[1:]), *_BOUND.findall(code)])
        return with_comma_names(code, span, self._marked_in_code, ChainMap(own, self._defined))

    @cached_property
    def _heads(self) -> list[tuple[str, str]]:
        """Each defined name, with its parameters."""
        text = self.source.text.replace("µ", "μ")
        return _DEFINED.findall(with_primes(text) if self.marked else text)

    @cached_property
    def _defined(self) -> dict[str, None]:
        return dict.fromkeys(name for name, _ in self._heads)

    @cached_property
    def _names(self) -> set[str]:
        heads = [*self._heads, tuple(self._marked_in_code)]
        return {*re.findall(r"\w+", " ".join(" ".join(head) for head in heads)), "pi", "π"}

    def _end_units_at_names(self, code: str) -> str:
        """`3 kN*y` is a product if `y` can only be a name. One that is a unit too stays an error."""
        bound = _BOUND.findall(code) if "for" in code else ()

        def marked(match: re.Match[str]) -> str:
            ends_unit = (match[2] in self._names or match[2] in bound) and not is_first_unit(match[2])
            return {"*": "∗", "/": "∕"}[match[1]] if ends_unit else match[1]

        return _UNIT_AND_MORE.sub(lambda run: _OPERATOR_AND_WORD.sub(marked, run[0]), code)

    def report(self, problem: Problem) -> None:
        self.diagnostics.append(problem.diagnostic(self.source.name))

    def read(self, start: int) -> None:
        count = 0
        for kind, group in groupby(chunks(self.source, start), key=lambda chunk: chunk.kind):
            if kind in ("heading", "prose"):
                self._close_block(None)
            if kind == "prose":
                self.statements += self.words.prose([chunk.span for chunk in group])
            elif kind in ("heading", "statement"):
                for chunk in group:
                    count += 1
                    if count > MAX_STATEMENTS:
                        message = f"the sheet has more than {MAX_STATEMENTS} statements"
                        self.diagnostics, self.statements = [], []
                        return self.report(Problem(message, "split it, or use a table", chunk.span))
                    self._chunk(chunk)
        self._close_block(None)

    def _chunk(self, chunk: Chunk) -> None:
        try:
            chunk = chunk._replace(code=self._end_units_at_names(self._with_commas(chunk.code, chunk.span)))
            if chunk.kind == "heading":
                self.statements.append(self.words.heading(chunk.span))
            elif self.block and chunk.code == "}":
                self._close_block(chunk.span)
            elif self.block and not keyword_of(chunk.code):
                self._block_line(self.block, chunk)
            else:
                self._close_block(None)
                self._statement(chunk)
        except Problem as problem:
            self.report(problem)
            (self.block_failures if self.block else self.statements).append(_broken(chunk))

    def _statement(self, chunk: Chunk) -> None:
        span, code = chunk.span, chunk.code
        keyword = keyword_of(code)
        if keyword == "solve":
            self.block = n.Solve(span, [], [])
            if not code.endswith("{"):
                raise Problem("`{` is missing at the end of this line", 'write `solve "caption" {`', span)
            code = code[:-1]
        rule = "check" if keyword == "require" else keyword or "definition"
        parts = parse_fragment(rule, span._replace(start=span.start + len(keyword)), code[len(keyword) :])
        statement = self._finish(self._make(keyword, span, parts), parts[-1])
        if not self.block:
            self.statements.append(statement)

    def _make(self, keyword: Keyword | Literal[""], span: Span, parts: list[Any]) -> n.Statement:
        match keyword:
            case "" if len(parts) == 5:
                return n.Definition(span, *parts[:4])
            case "":
                return n.Function(span, parts[0], parts[2] or (), parts[4], parts[5])
            case "check" | "require":
                return n.Criterion(span, keyword, parts[0], parts[1])
            case "expect":
                left, right = parts[:2]
                equal = n.Comparison(left.span.to(right.span), ("==",), (left, right))
                return n.Criterion(span, "expect", equal, parts[2])
            case "use":
                return n.Use(span, parts[0], parts[1], options=tuple(parts[2:]))
            case "source":
                return n.Citation(span, parts[0], words=n.Words(parts[1].span, (parts[1].value,)))
            case "show" | "cases":
                shown = [part for part in parts[keyword == "cases" : -1] if part is not None]
                values, units = tuple(value for value, _ in shown), tuple(unit for _, unit in shown)
                if keyword == "show":
                    return n.Show(span, values, units)
                return n.Cases(span, parts[0], values, units)
            case "plot":
                return n.Plot(span, tuple(parts[:-3]), None if parts[-2] is None else (parts[-3], parts[-2]))
            case "solve":
                assert self.block
                return self.block
        assert_never(keyword)

    def _finish(self, statement: n.Statement, notes: object) -> n.Statement:
        if isinstance(notes, Notes):
            statement.words = self.words.quoted(notes.text) if notes.text else None
            statement.options = notes.options
        if isinstance(statement, n.Definition):
            refuse_deviations(statement.value)
        for expression in n.expressions(statement):
            for doubt in refuse_ambiguous(expression, self.decimal_comma):
                self.report(doubt)
        for option in statement.options:
            call = n.Call(option.span, n.Name(option.span, option.name), option.arguments)
            refuse_ambiguous(call, self.decimal_comma)
            refuse_lone_comma(option.arguments)
        return statement

    def _block_line(self, block: n.Solve, chunk: Chunk) -> None:
        if _UNKNOWN.match(chunk.code):
            name, target, *ends, notes = parse_fragment("unknown", chunk.span, chunk.code)
            block.unknowns.append(unknown := n.Unknown(chunk.span, name, target, tuple(filter(None, ends))))
            self._finish(unknown, notes)
        else:
            left, right, notes = parse_fragment("equation", chunk.span, chunk.code)
            self._finish(equation := n.Equation(chunk.span, left, right), notes)
            block.equations.append(equation)

    def _close_block(self, brace: Span | None) -> None:
        block, self.block = self.block, None
        if not block:
            return
        if not brace and not self.block_failures:
            self.report(Problem("this `solve` block is never closed", "end it with a line `}`", block.span))
        if brace and not self.block_failures:
            block.span = block.span.to(brace)
            self.statements.append(block)
            return
        names = [unknown.name for unknown in block.unknowns]
        names += [name for failure in self.block_failures for name in failure.names]
        names += [equation.left for equation in block.equations if isinstance(equation.left, n.Name)]
        self.statements.append(n.Broken(block.span, tuple(names)))
        self.block_failures = []


def _broken(chunk: Chunk) -> n.Broken:
    matches = _SEEMS_TO_DEFINE.match(chunk.code), _LABEL.search(chunk.code)
    names = (n.name_in(chunk.span, match, match.lastindex) for match in matches if match and match.lastindex)
    return n.Broken(chunk.span, tuple(n.Name(span, name_as_typed(name, span)) for span, name in names))
