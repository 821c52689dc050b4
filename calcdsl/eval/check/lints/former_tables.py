"""Warnings for a sheet that also fits the way in which release 0.1 read its tables."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.lists import INDEX, LEN
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.program import Program
from calcdsl.eval.ir.statements import origin
from calcdsl.eval.ir.terms import Field, File, terms_reached
from calcdsl.warning_codes import warning


def shifted_rows(program: Program, tables: list[FileTable]) -> Iterator[Problem]:
    """Release 0.1 counted the rows of symbols and units under titles as data, so row 1 was of no use."""
    titled = [set(table.type.columns) for table in tables if table.data.former]
    for _, term in terms_reached(step.term for step in (*program.steps, *program.shown)):
        hint = 'check the result; then give the table its range of cells, such as `"A:F"`'
        whole = origin(term.args[0]) if isinstance(term, Field) or term.calls(LEN) else None
        if term.calls(LEN):
            whole = origin(whole.owner) if isinstance(whole, Field) else whole
            if isinstance(whole, File) and whole.table in tables and whole.table.data.former:
                yield warning("shifted-rows", hint, term.span)
        # A whole column held the symbols too, and so was an error.
        elif isinstance(term, Field) and whole and not (isinstance(whole, File) or whole.calls(INDEX)):
            own = set(whole.type.columns)
            if any(own.issuperset(t.type.columns) and t.has_changed(term.name) for t in tables):
                yield warning("changed-column", hint, term.span, column=term.name)
        if not term.calls(INDEX) or term.args[1].type.number.constant == 1:
            continue
        if any(columns.issubset(part.type.columns) for part in term.args[0].walk() for columns in titled):
            yield warning("shifted-rows", hint, term.span)
