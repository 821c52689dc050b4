"""Matches the columns of a table of cases with the sheet's inputs."""

import math
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem, either, nearest, suggestion
from calcdsl.eval.ir.file_table import Unreadable, usable
from calcdsl.eval.ir.program import Step
from calcdsl.eval.ir.statements import Module, Quantity
from calcdsl.eval.ir.types import Type, brief
from calcdsl.eval.overrides import looks_like_per_cent, read_setting, refuse_misfit
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import literal_value
from calcdsl.eval.values.noise import equal
from calcdsl.eval.values.shapes import Value
from calcdsl.eval.values.tables import Table
from calcdsl.plain_text import heading
from calcdsl.syntax.spelling import in_latin
from calcdsl.warning_codes import warning


class CaseColumn(NamedTuple):
    name: str
    type: Type
    values: Value
    """One for each row, in SI."""
    cells: list[str] | None = None
    """As typed, if it comes from a file."""
    bad_cell: Callable[[int], Problem] | None = None
    doubts: Sequence[Problem] = ()
    """Warnings about the file that are due if the column sets an input."""


class RowFaults:
    """The first error of each row. Its words are made only when they are asked for."""

    def __init__(self, count: int) -> None:
        self._fault_of = np.full(count, -1, dtype=np.int32)
        self._faults: list[Callable[[int], Problem]] = []

    @property
    def faulty(self) -> Value:
        return self._fault_of >= 0

    def add(self, rows: Value, problem_of: Callable[[int], Problem]) -> None:
        """`rows` are indices."""
        if len(rows):
            self._fault_of[rows[self._fault_of[rows] < 0]] = len(self._faults)
            self._faults.append(problem_of)

    def problem(self, row: int) -> Problem:
        return self._faults[int(self._fault_of[row])](row)


def columns_of(table: Table, type_: Type) -> list[CaseColumn]:
    def column(name: str, column_type: Type) -> CaseColumn:
        file, values = table.file, table.column(name)[:, 0]
        if file is None or name in table.computed:
            return CaseColumn(name, column_type, values)
        cells, rows = table.typed_cells(name), table.rows
        doubts = list(file.warnings(name, rows))
        return CaseColumn(
            name, column_type, values, cells, lambda row: file.bad_cell(name, rows[row, 0]), doubts
        )

    return [column(*entry) for entry in type_.columns]


def bind(
    module: Module, columns: list[CaseColumn], faults: RowFaults
) -> tuple[dict[Quantity, Value], list[Problem]]:
    """The values of the inputs that columns name, and warnings. Raises for a column that does not fit."""
    inputs, bound, warnings = module.inputs, {}, list[Problem]()
    names = {column.name for column in columns}
    for column in columns:
        if quantity := inputs.get(column.name):
            usable(column.type, None)
            warnings += column.doubts
            try:
                bound[quantity] = _values(quantity, column, faults)
            except Problem as problem:
                hint = f"{problem.hint}; a heading is `{column.name} [{quantity.unit.text or 'unit'}]`"
                raise Problem(f"the column `{column.name}` does not fit: {problem.message}", hint) from None
            if column.type.kind == "number" and (
                doubt := looks_like_per_cent(quantity, column.type, column.values)
            ):
                warnings.append(doubt)
        elif doubt := _stray(module, column, names):
            warnings.append(doubt)
    if not bound:
        hint = (
            f"name a column after one of {either(list(inputs)[:20])}" if inputs else "the sheet has no inputs"
        )
        warnings.append(warning("no-input-column", hint))
    return bound, warnings


def idle_columns(inputs: dict[Quantity, Value], steps: Sequence[Step]) -> Iterator[Problem]:
    """Texts and rising whole numbers may only label the rows. Beside columns that count, one may be there
    for the record, unless the sheet computes with a typed stand-in, as with `F_d` for `F` or `A` for `d`."""
    used = {need for step in steps for need in step.needs}
    for quantity, values in inputs.items():
        if quantity in used or quantity.type.kind == "text" or np.all(values == literal_value(quantity.term)):
            continue
        own = quantity.unit.dimension
        typed = {q.unit.dimension for q in used if q.is_input and q not in inputs and q.type.kind == "number"}
        if not used.isdisjoint(inputs) and typed.isdisjoint(own.to_the(power) for power in (1, 2, 3, 4)):
            continue
        is_plain = quantity.type.kind == "number" and not quantity.unit.parts
        if not (is_plain and np.all(values == values.round()) and np.all(values[1:] > values[:-1])):
            hint = "put the input into the formula that it belongs to, or delete it"
            yield warning("idle-column", hint, related=[(quantity.span, "the input")], column=quantity.name)


def _stray(module: Module, column: CaseColumn, names: set[str]) -> Problem | None:
    if column.name in module.declared:
        return warning("computed-column", "rename the column, or remove it", column=column.name)
    free = {name: quantity for name, quantity in module.inputs.items() if name not in names}
    # `a mm`, `a/mm` and `a (mn)` have all become `a_mm` or the like.
    if stem := max((name for name in free if column.name.startswith(f"{name}_")), key=len, default=""):
        unit = free[stem].unit.text
        return warning("stray-column", f"did you mean `{heading(stem, unit)}`?", column=column.name)
    close = [name for name, quantity in free.items() if _names(column, quantity)] or nearest(
        column.name, free
    )
    if not close and column.type.number.unit:
        close = [name for name, q in free.items() if q.type.number.dimension == column.type.number.dimension][
            :3
        ]
    return warning("stray-column", suggestion(close, ""), column=column.name) if close else None


def _names(column: CaseColumn, quantity: Quantity) -> bool:
    """Whether a reader would take the heading for this input: `μ`, `friction μ` or `Friction` for `mu`."""
    words = column.name.split("_")
    spellings = {column.name}
    if column.type.kind == quantity.type.kind == "number" or isinstance(column.type, Unreadable):
        spellings |= {"".join(part) for cut in range(1, len(words)) for part in (words[:cut], words[cut:])}
    own = {_letters(text) for text in (quantity.name, quantity.options.symbol or "")} - {""}
    return _letters(column.name) == _letters(quantity.description) or not own.isdisjoint(
        map(_letters, spellings)
    )


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, in_latin(unicodedata.normalize("NFKD", text).casefold())))


def _values(quantity: Quantity, column: CaseColumn, faults: RowFaults) -> Value:
    wanted, given = quantity.type, column.type
    if wanted.rank:
        raise Problem(
            f"`{quantity.name}` is a {'list' if wanted.is_list else 'matrix'}", "a case sets single values"
        )
    if given.kind == "text" or (column.cells and wanted.kind != "number" and not given.number.unit):
        return _from_texts(quantity, column, faults)
    if revolutions := algebra.revolutions_between(given.number, wanted.number):
        given, column = wanted, column._replace(values=column.values * math.tau**revolutions)
    refuse_misfit(quantity, given)
    if given.kind == "number":
        unusable = Problem(f"`{column.name}` is not a usable number", "give a finite number")
        is_fine = np.isfinite(column.values)
        if wanted.number.temperature == "absolute":
            is_fine &= column.values >= 0
        faults.add(np.flatnonzero(~is_fine), column.bad_cell or (lambda _: unusable))
    if choices := [choice for choice in quantity.choices if choice.digits]:
        known = np.logical_or.reduce([equal(column.values, choice.value) for choice in choices])
        hint = f"use {either(choice.span.text for choice in choices)}"

        def not_a_choice(row: int) -> Problem:
            return Problem(
                f"{brief(column.values[row], given)} is not among the choices of `{column.name}`", hint
            )

        faults.add(np.flatnonzero(~known), not_a_choice)
    return column.values


def _from_texts(quantity: Quantity, column: CaseColumn, faults: RowFaults) -> Value:
    """Each different text is read once, as `--set` would read it."""
    texts = np.array(column.cells, dtype=object) if column.cells else column.values
    choices = quantity.type.choices
    if choices and np.logical_or.reduce([texts == choice for choice in choices]).all():
        return texts
    if quantity.type.kind == "text" and not choices and not column.cells:
        return texts
    cells = texts.tolist()
    places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
    values, problems = [], {}
    for text, place in places.items():
        try:
            if not text.strip():
                raise Problem(
                    f"the cell of `{column.name}` is empty", "fill it in; a cell never counts as a default"
                )
            setting = read_setting(quantity, text)
            if setting.tolerance is not quantity.tolerance:
                raise Problem(f"the cell `{text}` has a tolerance", "a tolerance stands in the sheet")
            values.append(setting.value)
        except Problem as problem:
            problems[place] = problem
            values.append(literal_value(quantity.term))
    place_of = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    faults.add(np.flatnonzero(np.isin(place_of, list(problems))), lambda row: problems[place_of[row]])
    return np.array(values, dtype=object if quantity.type.kind == "text" else None)[place_of]
