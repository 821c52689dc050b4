"""What the table of a `show` or a `cases` statement must say, row by row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calcdsl.eval.builtins.recurrence import printed_steps
from calcdsl.eval.ir.statements import Cases, Quantity, Show
from calcdsl.eval.ir.types import Type, display_unit
from calcdsl.eval.run.cases import ERROR, ROW_VERDICTS, CaseRun
from calcdsl.eval.values.shapes import Value
from calcdsl.stamp.verify.claims.formulas import EQUALS
from calcdsl.stamp.verify.claims.patterns import Pattern, Text, chain, either, measure, sign, units_at, words
from calcdsl.stamp.verify.claims.prose import CAPTION, described, whole
from calcdsl.stamp.verify.claims.quantities import DASH, Claim, name_of, row_claim
from calcdsl.stamp.verify.claims.recomputed import Recomputed, symbol
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line
from calcdsl.units.unit import ONE, Unit

_LABEL = sign(r"[^\t0-9]*")
_MOST_NOTED = 30


@dataclass
class _Column:
    name: Pattern
    values: Value
    type: Type
    digits: int | None
    typed: Sequence[str] | None = None
    unit: Unit = ONE
    """As its head was last read. Another release may have chosen another."""

    def head(self, text: Text, places: set[int]) -> set[int]:
        ends, like = self.name(text, places), display_unit(self.type)
        for at in sign(r"\[")(text, ends):
            for end, unit in units_at(text, at, like):
                if closed := sign(r"\]")(text, {end}):
                    self.unit = unit
                    return closed
        return set() if like.parts else ends

    def cell(self, sheet: Recomputed, row: int) -> Pattern:
        value, typed = self.values[row], words(self.typed[row] or "–") if self.typed else DASH
        if value is None or value != value:
            return typed
        if self.type.kind != "number":
            return sheet.word_value(value)
        number = measure(sheet.amount(value, self.type, self.digits), self.unit)
        return either(number, typed) if self.typed and not self.type.number.unit else number


def _of_table(
    sheet: Recomputed, quantity: Quantity, names: Sequence[n.Name], digits: int | None
) -> Iterator[_Column]:
    table, types = sheet.outcome.values[quantity], dict(quantity.type.columns)
    table = table.as_table() if quantity.type.kind == "row" else table
    for name in [each.name for each in names] or types:
        typed, heads = table.typed_cells(name), [symbol(name)]
        if typed is not None:
            heading = table.file.columns[name].heading
            heads.append(words(heading))
            # Release 0.1 took the brackets of `t (min)` beside `t (max)` for a unit.
            if not types[name].number.unit and (old := re.fullmatch(r"(.+?) ?\((min|in|A|L)\)", heading)):
                heads.append(chain(either(symbol(old[1]), words(old[1])), words(f"[{old[2]}]")))
        heads += [_head(sheet, sheet.main.quantities[name])] if name in sheet.main.quantities else []
        own = digits or (None if typed is None else 0)
        yield _Column(either(*heads), table.column(name)[:, 0], types[name], own, typed)


def _head(sheet: Recomputed, quantity: Quantity) -> Pattern:
    name, own = name_of(sheet, quantity)
    return either(name, *own)


def _of_quantity(sheet: Recomputed, quantity: Quantity, values: Value, digits: int | None) -> _Column:
    own = digits or quantity.options.digits or (0 if quantity.is_input else None)
    return _Column(_head(sheet, quantity), values, quantity.type, own)


def steps_claims(sheet: Recomputed, quantity: Quantity) -> Iterator[Claim]:
    """The table below a recurrence, unless a `show` prints it."""
    shows = (show for show in sheet.main.checked(Show) if not show.options.hidden)
    if quantity.term.form != "steps" or any(quantity in show.values for show in shows):
        return
    columns, what = list(_of_table(sheet, quantity, (), quantity.options.digits)), f"`{quantity.name}`"
    if steps := printed_steps(len(columns[0].values)):
        yield Claim(f"the head of the steps of {what}", [[whole(*(column.head for column in columns))]])
    for at in steps:
        cells = (sign(r"\.\.\.") if at is None else column.cell(sheet, at) for column in columns)
        yield Claim(f"{'the dots' if at is None else f'step {at + 1}'} of {what}", [[whole(*cells)]])


def table_claims(sheet: Recomputed, exhibit: Show | Cases) -> Iterator[Claim]:
    options, values = exhibit.options, sheet.outcome.values
    run, heads = None, [head.value for head in options.heads]
    if isinstance(exhibit, Cases):
        run = sheet.outcome.cases[exhibit]
        first, columns = exhibit.table, list(_of_table(sheet, exhibit.table, options.columns, None))
        columns += [_of_quantity(sheet, q, run.results[q], options.digits) for q in exhibit.shown]
    elif (first := exhibit.values[0]).type.columns:
        columns = list(_of_table(sheet, first, options.columns, options.digits))
    else:
        lists = (q for q in exhibit.values if q.type.is_list)
        columns = [_of_quantity(sheet, q, values[q][:, 0], options.digits) for q in lists]
    what, own = f"the table of line {exhibit.span.line}", described(exhibit, sheet)
    notes = [name_of(sheet, first)[0], *(_notes(sheet, first, run) if run else ())]
    yield Claim(f"the caption of {what}", [[CAPTION, *own]], notes=lambda: notes)
    if isinstance(exhibit, Show) and not columns:
        for quantity, head in zip(exhibit.values, heads or [""] * len(exhibit.values), strict=True):
            yield row_claim(sheet, quantity, options.digits, head)
        return
    for column, head in zip(columns, heads, strict=False):
        column.name = words(head) if head else column.name
    labels = [_LABEL] * (bool(run.failed) + bool(run.failed or run.verdicts.any())) if run else []
    yield Claim(f"the head of {what}", [[whole(*[_LABEL] * bool(run), *(c.head for c in columns), *labels)]])
    verdicts: Value = run.verdicts if run else ()
    for row in range(len(columns[0].values)):
        cells = [column.cell(sheet, row) for column in columns]
        if run:
            share, verdict = run.utilisation[row] if run.failed else 0, verdicts[row]
            judged = [DASH if np.isnan(share) or (verdict and share < 1) else sheet.share(share)]
            judged.append(sheet.word(ROW_VERDICTS[verdict]) if run.failed or verdict else DASH)
            cells = [sheet.count(row + 1), *cells, *judged[2 - len(labels) :]]
        yield Claim(f"row {row + 1} of {what}", [[whole(*cells)]])
    if run and (run.failed or verdicts.any()):
        passed, share = int((verdicts == 0).sum()), run.highest_utilisation
        form = [*own, chain(sheet.count(passed), _LABEL, sheet.count(run.count))]
        form += [
            sheet.word("pass" if passed == run.count else "fail"),
            *([] if share is None else [sheet.share(share)]),
        ]
        yield Claim(f"the summary of {what}", [form], "anywhere", exhibit.syntax.words)


def _notes(sheet: Recomputed, table: Quantity, run: CaseRun) -> Iterator[Pattern]:
    failing = np.flatnonzero(verdicts := run.verdicts)[:_MOST_NOTED]
    yield from (sheet.count(row + 1) for row in (run.governing, *failing) if row is not None)
    for check in run.failed:
        yield from described(check, sheet) or [words(check.label)]
    for row in failing[verdicts[failing] == ERROR]:
        problem = run.faults.problem(row)
        said = f"{problem.message} {one_line(problem.span) if problem.span else ''}"
        yield from map(words, re.findall(r"[0-9]+|[^\w\s]|_", said))
    for name, type_ in table.type.columns:
        values = sheet.outcome.values[table].column(name)[:, 0]
        if name in sheet.main.inputs and len(values) and (values == values[0]).all():
            yield chain(sheet.symbol(sheet.main.inputs[name]), EQUALS, sheet.value(values[0], type_))
        elif name in sheet.main.inputs:
            yield from name_of(sheet, sheet.main.inputs[name])[1]
