"""A sheet's statements as the blocks of its report."""

from collections.abc import Iterable, Iterator
from typing import Any, assert_never

from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.terms import File
from calcdsl.patterns import regex
from calcdsl.render.compose.appendices import paragraph
from calcdsl.render.compose.case_tables import cases_table
from calcdsl.render.compose.checks import check_block
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.data_tables import show_table
from calcdsl.render.compose.equations import function_equation, quantity_equation
from calcdsl.render.compose.outline import Place
from calcdsl.render.compose.plots import chart_of
from calcdsl.render.compose.prose import TypedProse
from calcdsl.render.compose.quantity_tables import listed_quantities
from calcdsl.render.compose.recurrence import steps_table
from calcdsl.render.compose.systems import system_blocks
from calcdsl.render.document import Block, Figure, Heading, Image, Text

_BEFORE_UNIT = regex(r"(?<=[0-9]) (?=%|°C|(?:[kMG]?(?:Pa|N|W)|[cmμ]?m|kg|K)\b)")


def blocks_of(context: Context, statements: Iterable[s.Statement]) -> Iterator[Block | TypedProse]:
    rows: list[s.Quantity] = []
    for statement in statements:
        place = context.outline.places.get(statement)
        if isinstance(statement, s.Quantity) and place and place.kind == "row":
            rows.append(statement)
        elif place or isinstance(statement, s.Prose) or _describes_file(statement):
            if rows:
                yield listed_quantities(context, rows)
            rows = []
            yield from _blocks(context, statement, place or Place("", "", ""))
    if rows:
        yield listed_quantities(context, rows)


def _describes_file(statement: s.Statement) -> bool:
    is_file = isinstance(statement, s.Quantity) and isinstance(statement.term, File)
    return is_file and bool(statement.syntax.words) and not statement.options.hidden


def _blocks(context: Context, statement: s.Statement, place: Place) -> Iterator[Block | TypedProse]:
    match statement:
        case s.Quantity(term=File(table=table)):
            text, links = (
                context.text(statement.words),
                (context.cite_table(table), *context.citations(statement)),
            )
            yield paragraph((*text, " ", *listed(((link,) for link in links), " "), "."))
        case s.Quantity():
            yield quantity_equation(context, statement)
            yield from steps_table(context, statement)
        case s.Criterion():
            judged = context.outcome.judgement(statement)
            assert judged
            yield check_block(context, judged)
        case s.Prose():
            yield _prose(context, statement)
        case s.Heading():
            yield Heading(place.number.count(".") + 1, place.number, context.caption(statement), place.anchor)
        case s.Function():
            yield function_equation(context, statement)
        case s.System():
            yield from system_blocks(context, statement)
        case s.Show():
            yield show_table(context, statement)
        case s.Cases():
            yield cases_table(context, statement)
        case s.Plot():
            yield Figure(chart_of(context, statement), place.number, context.caption(statement), place.anchor)
        case s.Figure():
            image = image_of(statement.media_type, statement.data)
            yield Figure(
                image, place.number, context.caption(statement), place.anchor, statement.syntax.width
            )
        case s.Equation() | s.Use() | s.Citation() | s.Broken():
            raise AssertionError("the outline gives it no place of its own")
        case _:
            assert_never(statement)


def _prose(context: Context, statement: s.Prose) -> TypedProse:
    markdown: list[str] = []
    inserts: list[Text] = []
    for part in statement.words:
        if isinstance(part, str):
            markdown.append(_BEFORE_UNIT.sub("\u00a0", part))
        else:
            markdown.append(f"\ue000{len(inserts)}\ue001")
            inserts.append((context.inline(part),))
    return TypedProse("".join(markdown), tuple(inserts))


def image_of(media_type: Any, data: bytes) -> Image:
    return Image(media_type, data)
