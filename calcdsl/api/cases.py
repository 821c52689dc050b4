"""The results of a sheet over a table of cases."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calcdsl.api.errors import SheetError
from calcdsl.diagnostics import Diagnostic, Problem, nearest, suggestion
from calcdsl.eval.acceptance import settled
from calcdsl.eval.ir.file_table import FileTable, load_table
from calcdsl.eval.ir.program import Program, dependents, has_keyword
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.types import TEXT, TRUTH, type_of_unit
from calcdsl.eval.outcome import Outcome, with_settings
from calcdsl.eval.run.case_columns import CaseColumn, columns_of
from calcdsl.eval.run.cases import ERROR, ROW_VERDICTS, CaseRun, run_cases
from calcdsl.eval.run.followed import nominal_case
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.tables import whole_file
from calcdsl.files.loader import DiskLoader
from calcdsl.limits import MAX_ELEMENTS
from calcdsl.units.registry import parse_unit

_HEADING = re.compile(r"\s*(.*?)\s*(?:\[(.*)\])?\s*", re.DOTALL)
_EFFORT_FOR_A_CASE = 20_000
_EFFORT_FOR_A_CASE_WITH_TOLERANCES = 1_000_000


class Cases:
    """Made by `Sheet.cases`. Every array has one element for each row."""

    def __init__(self, run: CaseRun, file: FileTable | None, outcome: Outcome) -> None:
        self._run = run
        self._verdict_codes: NDArray[np.int8] = run.verdicts
        self._file = file
        self._outcome = outcome
        self._results = {quantity.name: quantity for quantity in run.results}
        for quantity, values in run.results.items():
            if values.dtype == np.float64:
                run.results[quantity] = quantity.unit.from_si(values)

    def __len__(self) -> int:
        return self._run.count

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A result in its unit; NaN or None in a row with an error."""
        values: NDArray[Any] = self._run.results[self._results[name]]
        return values

    @property
    def units(self) -> Mapping[str, str]:
        """The unit of each result, by name."""
        return {name: quantity.unit.text for name, quantity in self._results.items()}

    @cached_property
    def verdicts(self) -> NDArray[np.str_]:
        """`pass`, `fail` or `error`."""
        return np.array(ROW_VERDICTS).take(self._verdict_codes)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes about the sheet and the columns."""
        return tuple(self._outcome.diagnostics)

    def error(self, row: int) -> Diagnostic | None:
        """The error of a row, counted from 0, if it has one."""
        row = range(len(self))[row]
        if self._verdict_codes[row] != ERROR:
            return None
        problem = self._run.faults.problem(row)
        source = self._outcome.program.main.tree.source.name
        if not self._file:
            return problem.diagnostic(source)
        cause = (problem.diagnostic(source, "note"),) if problem.span else ()
        data = self._file.data
        message = f"case {row + 1}: {problem.message}"
        return Diagnostic("error", message, problem.hint, data.file, data.lines[row], related=cause)


def cases_of(
    program: Program,
    table: str | os.PathLike[str] | Mapping[str, Any],
    show: Iterable[str] | None,
    overrides: Mapping[str, str],
    worksheet: str | None,
    strict: bool,
) -> Cases:
    outcome, _ = with_settings(program, overrides, strict)
    name = program.main.tree.source.name
    try:
        if outcome.has_errors:
            raise SheetError(settled(outcome.diagnostics, program, strict))
        shown = _shown(program, show)
        file = None
        if isinstance(table, Mapping):
            columns = _array_columns(table)
        else:
            path = Path(os.path.realpath(table))
            loader = DiskLoader(path.parent)
            name = loader.display(path.name)
            file = load_table(
                loader,
                "",
                program.main.settings.decimal_comma,
                f"./{path.name}",
                worksheet,
                marked=program.main.tree.marked_names,
            )
            outcome.diagnostics += file.data.notes
            columns = columns_of(whole_file(file), file.type)
        tolerances = outcome.input_tolerances
        for quantity in outcome.settings:
            if any(column.name == quantity.name for column in columns):
                raise Problem(f"`{quantity.name}` is both set and a column", "leave out one of the two")
        each = _EFFORT_FOR_A_CASE_WITH_TOLERANCES if tolerances else _EFFORT_FOR_A_CASE
        effort = Effort(MAX_ELEMENTS + each * len(columns[0].values))
        steps = [step for step in program.steps if not has_keyword(step, "expect")]
        nominal = nominal_case(program, steps, {q: s.value for q, s in outcome.settings.items()}, effort)
        run = run_cases(program, nominal, tolerances, columns, shown, effort, scored=False)
    except Problem as problem:
        raise SheetError([*outcome.diagnostics, problem.diagnostic(name)]) from None
    outcome.diagnostics += [warning.diagnostic(name) for warning in (*nominal.warnings, *run.warnings)]
    if any(has_keyword(step, "check") for step in dependents(steps, tolerances)):
        message = "the results are nominal, and each verdict is that of the row's worst case"
        hint = "`calcdsl check --set …` shows the worst case of one row"
        outcome.diagnostics.append(Diagnostic("note", message, hint, program.main.tree.source.name))
    outcome.diagnostics = settled(outcome.diagnostics, program, strict)
    if outcome.has_errors:
        raise SheetError(outcome.diagnostics)
    return Cases(run, file, outcome)


def _shown(program: Program, names: Iterable[str] | None) -> list[Quantity]:
    single = {name: q for name, q in program.main.quantities.items() if not (q.type.rank or q.type.columns)}
    if names is None:
        return [quantity for quantity in single.values() if not quantity.is_input]
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in names:
        if name in program.main.declared and name not in single:
            raise Problem(f"`{name}` is not a single value, and fits no cell", "show a value made from it")
        if name not in single:
            close = nearest(name, single) or list(single)[:20]
            raise Problem(f"there is no `{name}` to show", suggestion(close, "define it"))
    return [single[name] for name in names]


def _array_columns(table: Mapping[str, Any]) -> list[CaseColumn]:
    columns: list[CaseColumn] = []
    for heading, cells in table.items():
        match = _HEADING.fullmatch(heading)
        assert match
        name, unit, array = match[1], parse_unit(match[2] or ""), np.asarray(cells)
        if array.ndim != 1 or (columns and len(array) != len(columns[0].values)):
            raise Problem(
                f"the column `{name}` is not a flat array as long as the others", "give one value a row"
            )
        if any(column.name == name for column in columns):
            raise Problem(f"the column `{name}` is given twice", "keep one of them")
        if array.dtype.kind in "fiu":
            columns.append(
                CaseColumn(name, type_of_unit(unit), unit.to_si(array.astype(np.float64, copy=False)))
            )
        elif array.dtype.kind == "b":
            columns.append(CaseColumn(name, TRUTH, array))
        elif match[2]:
            raise Problem(
                f"the column `{name}` has a unit but does not hold numbers", "use NaN for a missing one"
            )
        elif array.dtype.kind == "U":
            columns.append(CaseColumn(name, TEXT, array))
        else:
            columns.append(CaseColumn(name, TEXT, np.array([str(cell) for cell in array], dtype=object)))
    if not columns:
        raise Problem("the table has no columns", 'give at least one, as in `{"m [kg]": masses}`')
    return columns
