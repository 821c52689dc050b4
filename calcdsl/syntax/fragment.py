"""Runs the grammar on one piece of text."""

import threading
from functools import cache
from typing import TYPE_CHECKING, Any

from calcdsl.diagnostics import Problem, Span
from calcdsl.files.cache import cache_folder
from calcdsl.limits import MAX_STATEMENT_LENGTH
from calcdsl.syntax import lark_tables
from calcdsl.syntax.builder import Builder
from calcdsl.syntax.lines import clean_line
from calcdsl.syntax.notation import with_plain_numbers
from calcdsl.syntax.quick_parser import QuickParser

if TYPE_CHECKING:
    from lark import Lark

_STARTS = (
    "definition check expect use source show cases plot solve unknown equation live_value inline_math setting"
)
_builder = Builder()
_builder_in_use = threading.Lock()


@cache
def _lark() -> "Lark":
    from lark import Lark

    folder = cache_folder()
    return Lark(
        lark_tables.GRAMMAR,
        parser="lalr",
        start=_STARTS.split(),
        transformer=_builder,
        cache=str(folder / "grammar") if folder else False,
    )


@cache
def _quick_parser() -> QuickParser:
    return QuickParser(lark_tables.cached() or lark_tables.kept(lark_tables.tables_of(_lark())), _builder)


def _by_lark(code: str, rule: str, span: Span) -> Any:
    from lark import UnexpectedInput

    from calcdsl.syntax.mistakes import name_the_mistake

    try:
        return _lark().parse(code, start=rule)
    except UnexpectedInput as error:
        raise name_the_mistake(error, rule, span, code) from None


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
        parts = _quick_parser().parse(code, rule) or _by_lark(code, rule, span)
        return [_builder.leaf(part) for part in parts]
