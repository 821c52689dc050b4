"""The generated sections that close a report."""

from collections.abc import Iterator

from calcdsl.eval.builtins.lists import LIST
from calcdsl.eval.ir.statements import Citation, Quantity
from calcdsl.eval.ir.terms import File, Literal
from calcdsl.eval.ir.types import NUMERIC, one_unit
from calcdsl.eval.run.cases import PASS
from calcdsl.eval.run.checks import CheckOutcome
from calcdsl.eval.run.tolerance import SAMPLES, SEED
from calcdsl.render.compose.checks import utilisation_of
from calcdsl.render.compose.context import NOTHING, Context
from calcdsl.render.compose.numbers import rounded
from calcdsl.render.compose.outline import row_read_by
from calcdsl.render.compose.prose import TypedProse
from calcdsl.render.compose.quantity_tables import description_of, without_empty_columns
from calcdsl.render.compose.substitution import to_digits
from calcdsl.render.compose.symbols import alphabetical
from calcdsl.render.document import (
    Block,
    Check,
    Column,
    Heading,
    Inline,
    Link,
    Paragraph,
    Prose,
    SourceList,
    Stamp,
    Table,
    TableRow,
    Text,
)

_FEW_SYMBOLS = 8


def heading(context: Context, key: str) -> Heading:
    return Heading(1, "", (context.words[key],), key)


def paragraph(text: Text) -> Prose:
    return Prose((Paragraph(text),))


def _columns(context: Context, **aligns: str) -> tuple[Column, ...]:
    return tuple(Column((context.words[key],), align) for key, align in aligns.items())  # type: ignore[arg-type]


def summary(context: Context, body: list[Block | TypedProse]) -> Iterator[Block]:
    rows = []
    for block in body:
        if isinstance(block, Check) and block.verdict != "none":
            number = Link(f"({block.number})", block.anchor)
            used = block.utilisation or NOTHING
            cells = (number,), block.label, (block.condition,), (used,), (Stamp(block.verdict),)
            rows.append(TableRow(cells))
    for statement, run in context.outcome.cases.items():
        passed = bool((run.verdicts == PASS).all())
        if (link := context.link(statement)) and (run.failed or not passed):
            share = utilisation_of(context, run.highest_utilisation, passed)
            label = context.text(statement.words)
            count = str(int((run.verdicts == PASS).sum()))
            tally = context.phrase("passing_cases", passed=count, count=str(run.count))
            rows.append(
                TableRow(((link,), label, tally, (share or NOTHING,), (Stamp("pass" if passed else "fail"),)))
            )
    if rows:
        yield heading(context, "summary")
        columns = _columns(
            context, number="left", check="left", condition="left", utilisation="right", verdict="center"
        )
        yield Table("summary", columns, tuple(rows))


def tolerances(context: Context) -> Iterator[Block]:
    analysis = context.outcome.tolerances
    if not analysis:
        return
    yield heading(context, "tolerances")
    yield paragraph(context.phrase("tolerance_method"))
    if analysis.worst:
        samples = context.language.number(str(SAMPLES))
        yield paragraph(context.phrase("monte_carlo_method", samples=samples, seed=str(SEED)))
    rows = []
    for quantity in analysis.inputs:
        ends = (
            rounded(float(quantity.unit.from_si(end)), context.digits(None) + 2)
            for end in analysis.ranges[quantity]
        )
        name = (description_of(context, quantity), (context.symbol(quantity, linked=True),))
        rows.append(TableRow((*name, *((context.number(end),) for end in ends), context.unit(quantity.unit))))
    columns = _columns(
        context, quantity="left", symbol="center", lowest="decimal", highest="decimal", unit="left"
    )
    yield without_empty_columns(Table("data", columns, tuple(rows)))


def _expectation_row(context: Context, judged: CheckOutcome) -> TableRow:
    term, statement = judged.criterion.term, judged.criterion
    left, right = term.args[:2]
    subst, printer = context.substitution(), context.printer
    type_ = left.type.but(unit=right.type.number.unit or left.type.number.unit)
    typed = right.args[0] if right.calls(LIST) else right
    digits = len(typed.digits.strip("-0.").replace(".", "")) + 1 if isinstance(typed, Literal) else 0
    computed = context.value_math(subst.value(left), type_, min(max(digits, context.digits(None)), 15))
    published: Text = (printer.math(right),)
    if statement.syntax.tolerance:
        width = term.args[2]
        published += " ± ", "…" if width.type.is_list else printer.math(to_digits(subst.leaf(width), 4))
    remark = context.text(statement.words)
    cells = ((printer.math(left),), (computed,), published, (printer.truth(judged.passed),), remark)
    return TableRow(cells, marked=not judged.passed)


def expectations(context: Context) -> Iterator[Block]:
    if rows := tuple(_expectation_row(context, judged) for judged in context.outcome.judged("expect")):
        yield heading(context, "expectations")
        columns = _columns(
            context, quantity="left", computed="right", published="right", agreement="center", remark="left"
        )
        yield without_empty_columns(Table("data", columns, rows))


def _origin_of(context: Context, quantity: Quantity) -> Inline:
    """The equation that gives a quantity, the table that prints it, or the source that it is read from."""
    if quantity.is_input:
        return context.words["assumed" if quantity.options.assumed else "input"]
    statements = filter(None, [quantity, quantity.parent, context.outline.shown_in.get(quantity)])
    if link := next(filter(None, map(context.link, statements)), None):
        return link
    if (row := row_read_by(quantity)) and (file := context.outcome.values[row].table.file):
        return context.cite_table(file)
    return NOTHING


def symbols(context: Context) -> Iterator[Block]:
    """Those with a description. A short note without sections needs no list: all are in sight."""

    def symbol_row(quantity: Quantity) -> TableRow:
        where = _origin_of(context, quantity)
        symbol = context.symbol(quantity, linked=True)
        unit = one_unit(quantity.type)
        return TableRow(
            ((symbol,), context.unit(unit) if unit else (), description_of(context, quantity), (where,))
        )

    quantities = [q for q in context.main.quantities.values() if q.type.kind in NUMERIC and q.syntax.words]
    has_sections = any(place.kind == "section" for place in context.outline.places.values())
    if quantities and (has_sections or len(quantities) > _FEW_SYMBOLS):
        yield heading(context, "symbols")
        quantities.sort(key=lambda quantity: alphabetical(quantity.options.symbol or quantity.name))
        columns = _columns(context, symbol="left", unit="left", meaning="left", where="right")
        yield Table("symbols", columns, tuple(map(symbol_row, quantities)))


def sources(context: Context) -> Iterator[Block]:
    for source in context.main.checked(Citation):
        context.cite(source, (source.description,))
    for quantity in context.main.quantities.values():
        if isinstance(quantity.term, File):
            context.cite_table(quantity.term.table)
    if context.sources:
        yield heading(context, "sources")
        yield SourceList(tuple(context.sources.values()))
