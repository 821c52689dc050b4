"""Runs the grammar on one piece of text."""

import threading
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedInput

from calcdsl.diagnostics import Problem, Span
from calcdsl.files.cache import cache_folder
from calcdsl.limits import MAX_STATEMENT_LENGTH
from calcdsl.syntax.builder import Builder
from calcdsl.syntax.lines import clean_line
from calcdsl.syntax.mistakes import name_the_mistake
from calcdsl.syntax.notation import with_plain_numbers
from calcdsl.syntax.quick_parser import QuickParser

_STARTS = (
    "definition check expect use source show cases plot solve unknown equation live_value inline_math setting"
)
_builder = Builder()
_builder_in_use = threading.Lock()


@cache
def _lark() -> Lark:
    folder = cache_folder()
    return Lark(
        (Path(__file__).parent.parent / "grammar.lark").read_text("utf-8"),
        parser="lalr",
        start=_STARTS.split(),
        transformer=_builder,
        cache=str(folder / "grammar") if folder else False,
    )


@cache
def _quick_parser() -> QuickParser:
    return QuickParser(_lark())


def parse_fragment(rule: str, span: Span, code: str | None = None) -> list[Any]:
    """The parts of `rule`, read from `span`. `code` is the span's text if it is already cleaned."""
    if span.end - span.start > MAX_STATEMENT_LENGTH:
        raise Problem(
            f"this statement is longer than {MAX_STATEMENT_LENGTH} characters",
            "split it, or move its numbers into a table",
            span._replace(end=span.start + 1),
        )
    code = clean_line(span.text)[0] if code is None else code
    code = code if rule == "inline_math" else with_plain_numbers(code)
    with _builder_in_use:
        _builder.source_file, _builder.offset = span.source, span.start
        try:
            parts: Any = _quick_parser().parse(code, rule) or _lark().parse(code, start=rule)
        except UnexpectedInput as error:
            raise name_the_mistake(error, rule, span, code) from None
        return [_builder.leaf(part) for part in parts]
