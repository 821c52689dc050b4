"""The numbered table of a `cases` statement."""

from dataclasses import replace

import numpy as np

from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import Cases, Quantity, Show, Statement
from calcdsl.eval.ir.terms import File
from calcdsl.eval.run.cases import ERROR, FAIL, ROW_VERDICTS, CaseRun
from calcdsl.eval.values import tables
from calcdsl.render.compose.checks import utilisation_of
from calcdsl.render.compose.context import NOTHING, Context, listed
from calcdsl.render.compose.data_tables import Filled, numbered_table, of_quantity, of_table, selection_notes
from calcdsl.render.compose.formula import equal
from calcdsl.render.compose.outline import converted
from calcdsl.render.compose.quantity_tables import description_of, needs_symbol
from calcdsl.render.document import Column, Stamp, Table, TableRow, Text
from calcdsl.syntax.lines import one_line

_MOST_CASE_NOTES = 30
_INPUT_DIGITS = 10


def cases_table(context: Context, cases: Cases) -> Table:
    run, options, words = context.outcome.cases[cases], cases.options, context.words
    table, verdicts = context.outcome.values[cases.table], run.verdicts
    filled = of_table(context, table, cases.table.type, options._replace(digits=None), inputs=True)
    filled += [of_quantity(context, quantity, run.results[quantity], options) for quantity in cases.shown]
    if run.failed:
        shares = [
            None if np.isnan(share) or (verdict and share < 1) else float(share)
            for share, verdict in zip(run.utilisation, verdicts, strict=True)
        ]
        bars = [
            utilisation_of(context, share, not verdict)
            for share, verdict in zip(shares, verdicts, strict=True)
        ]
        cells: list[Text] = [(bar.text if bar else NOTHING,) for bar in bars]
        filled.append(Filled(Column((words["utilisation"],), "right"), cells))
    if run.failed or verdicts.any():
        stamps: list[Text] = [(Stamp(ROW_VERDICTS[v]) if run.failed or v else NOTHING,) for v in verdicts]
        filled.append(Filled(Column((words["verdict"],), "center"), stamps))
    notes = _case_notes(context, run) + _unshown_inputs(context, table, cases)
    notes += selection_notes(context, cases.table)
    shown = numbered_table(context, cases, filled, notes, [table.file], run.governing)
    rows = tuple(
        TableRow(((str(at),), *row.cells), marked=row.marked) for at, row in enumerate(shown.rows, 1)
    )
    return replace(shown, columns=(Column((words["number"],), "right"), *shown.columns), rows=rows)


def _unshown_inputs(context: Context, table: tables.Table, cases: Cases) -> list[Text]:
    """A column that sets an input is never left out without a word."""
    printed, inputs = {column.name for column in cases.options.columns}, context.main.inputs
    if not printed:
        return []
    notes: list[Text] = []
    for origin in ancestors([cases.table]):
        if not isinstance(origin, Quantity):
            continue
        shown = context.outline.shown_in.get(origin)
        if shown and _prints_these_rows(context, shown, table) and (link := context.link(shown)):
            printed |= {name for name, _ in origin.type.columns}
            notes.append(context.phrase("inputs_shown", table=link))
    common: list[Text] = []
    further: list[Text] = []
    for name, _ in cases.table.type.columns:
        if name in printed or name not in inputs:
            continue
        quantity, values = inputs[name], table.column(name)[:, 0]
        symbol = context.symbol(quantity, linked=True)
        if len(values) and (values == values[0]).all():
            value = context.value_math(values[0], quantity.type, _INPUT_DIGITS)
            common.append(equal(symbol, value))
        else:
            further.append(
                (symbol,) if needs_symbol(context, quantity) else description_of(context, quantity)
            )
    groups = {"common_inputs": listed(common, "; "), "further_inputs": listed(further)}
    return notes + [context.phrase(key, inputs=text) for key, text in groups.items() if text]


def _prints_these_rows(context: Context, show: Statement, table: tables.Table) -> bool:
    if not isinstance(show, Show) or show.options.columns:
        return False
    term = converted(show.values[0]).term
    return isinstance(term, File) and term.table is table.file


def _case_notes(context: Context, run: CaseRun) -> list[Text]:
    notes = [] if run.governing is None else [context.phrase("governing_case", case=str(run.governing + 1))]
    verdicts = run.verdicts
    if context.outcome.tolerances and context.outcome.tolerances.worst:
        notes.append(context.phrase("nominal_cases"))
    for row in np.flatnonzero(verdicts)[:_MOST_CASE_NOTES]:
        if verdicts[row] == FAIL:
            failed = [check for check, rows in run.failed.items() if rows[row]]
            labels = (context.text(check.words) or (check.label,) for check in failed)
            notes.append(context.phrase("failing_case", case=str(row + 1), checks=listed(labels, "; ")))
        elif verdicts[row] == ERROR:
            problem = run.faults.problem(row)
            formula = one_line(problem.span) if problem.span else NOTHING
            slots = {"message": context.portable(problem.message), "formula": formula}
            notes.append(context.phrase("erring_case", case=str(row + 1), **slots))
    return notes
