"""Finds a table's rows by their first column."""

import re
from collections import defaultdict

import numpy as np

from calcdsl.diagnostics import Problem, either, nearest
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.operands import common, need, not_empty, one_of
from calcdsl.eval.ir.file_table import usable
from calcdsl.eval.ir.terms import Call, Field, Term, is_text, quote
from calcdsl.eval.ir.types import NUMBER, Type, brief, describe
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import CONVERSION_NOISE
from calcdsl.eval.values.shapes import Pick, Value, single
from calcdsl.eval.values.tables import Row, Table
from calcdsl.files.keys import CASE_MATTERS, normal_key
from calcdsl.files.numerals import read_numeral
from calcdsl.patterns import regex
from calcdsl.warning_codes import warning

_SIZE = regex(r"[ABI-Z](?:\d\d|[1-4])")
_TWO_LETTERS = regex(r"\w{1,2}|\d*[a-z]{1,2}\d\d?")
"""Where a table has such a key in two letter cases, they are two keys."""
_KEYS_ARE_TEXTS = "its keys are texts: use double quotes"
_MISSING, _REPEATED = -1, -2
_COST_OF_A_TEXT = 500
_MOST_KEYS_COMPARED = 5000
_MOST_KEYS_REMEMBERED = 10_000


class _TextIndex:
    def __init__(self, keys: list[str], numbers: Value, aliases: dict[str, str]) -> None:
        self.keys = keys
        self._numbers = numbers
        self.inexact: tuple[str, str] | None = None
        """The latest key that found a row which may mean something else, and that row's key."""
        self._seen: Value = np.array([""])
        self._seen_at: Value = np.array([_MISSING])
        self._aliases = {normal_key(alias): normal_key(key) for alias, key in aliases.items()}
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, key in enumerate(keys):
            self._rows[normal_key(key)].append(row)

    def rows(self, key: str) -> list[int]:
        folded = normal_key(key)
        rows = self._rows.get(folded) or self._rows.get(self._aliases.get(folded, "\0"), [])
        if len(rows) > 1 and (CASE_MATTERS.fullmatch(folded) or _TWO_LETTERS.fullmatch(folded)):
            rows = [row for row in rows if _capitals(self.keys[row]) == _capitals(key)] or rows
        if not rows and self._numbers is not None and (numeral := read_numeral(key.strip())):
            readings = {numeral.with_point, numeral.with_comma} - {None}
            rows = np.flatnonzero(self._numbers == readings.pop()).tolist() if len(readings) == 1 else []
        return rows if folded else []

    def position(self, key: str) -> int:
        rows = self.rows(key)
        if len(rows) == 1 and (found := self.keys[rows[0]]) != key and self._may_differ(key, found):
            self.inexact = key, found
        return rows[0] if len(rows) == 1 else _REPEATED if rows else _MISSING

    def _may_differ(self, key: str, found: str) -> bool:
        folded = normal_key(key)
        if folded != normal_key(found):
            # As numbers they are equal, but item `1.10` is not item `1.1`.
            return folded not in self._aliases and _digits(folded) != _digits(normal_key(found))
        if _capitals(key) == _capitals(found) or not CASE_MATTERS.fullmatch(folded):
            return False
        # `M8`, `M10`, `M12` are sizes of one series, but `M6`, `M7` and `H7`, `H11` may be holes.
        keys = self.keys[:_MOST_KEYS_COMPARED]
        is_series = len({other[:1] for other in keys}) == 1 and any(map(_SIZE.match, keys))
        return not (is_series and found[1:].isdigit())

    def positions(self, keys: Value) -> Value:
        if np.ndim(keys) == 0:
            return np.intp(self.position(str(keys)))
        if keys.dtype != object:
            return self._among_seen(keys)
        flat = keys.ravel().tolist()
        known = {key: self.position(key) for key in set(flat)}
        return np.fromiter(map(known.__getitem__, flat), np.intp, len(flat)).reshape(keys.shape)

    def _among_seen(self, keys: Value) -> Value:
        """Many cases share few keys, and an array of texts is slow to turn into Python's."""
        at = np.searchsorted(self._seen, keys)
        new = self._seen.take(at, mode="clip") != keys
        if new.any():
            self._seen = np.union1d(self._seen[:_MOST_KEYS_REMEMBERED], keys)
            self._seen_at = self.positions(self._seen.astype(object))
            at = np.searchsorted(self._seen, keys)
        return self._seen_at.take(at)


def _capitals(key: str) -> list[bool]:
    return [letter.isupper() for letter in key if letter.isalpha() and letter not in "Øø"]


def _digits(key: str) -> str:
    """Without marks, and without the zeros of `10.0` and `0.5`, which tell nothing apart."""
    return re.sub(r"^0(?=\.)|\.0{1,2}$|[^\de]", "", key)


def _numbers_of_keys(ev: Evaluator, table: Table, name: str) -> Value:
    if table.file is None:
        values = ev.uniform(table.column(name))
        return values if values.dtype == np.float64 else None
    values = table.file.values(name) if table.file.is_numeric(name) else table.file.columns[name].numbers
    return values[ev.uniform(table.rows)]


def _by_text(ev: Evaluator, term: Term, table: Table, keys: Value) -> tuple[Value, _TextIndex]:
    name, type_ = term.args[0].type.columns[0]
    if table.file:
        cells = table.file.columns[name].cells
        texts = [cells[row] for row in ev.uniform(table.rows).tolist()]
    else:
        values = ev.uniform(table.column(name))
        texts = [str(value) if type_.kind == "text" else brief(value, type_) for value in values]
    known = ev.effort.indexes.get(term)
    if known is None or known.keys != texts:
        ev.effort.spend(_COST_OF_A_TEXT * len(texts), term.span)
        numbers = None if type_.number.unit else _numbers_of_keys(ev, table, name)
        known = _TextIndex(texts, numbers, dict(table.file.data.aliases) if table.file else {})
        ev.effort.indexes[term] = known
    return known.positions(keys), known


def _by_number(column: Value, keys: Value) -> Value:
    order = np.argsort(column)
    noise = CONVERSION_NOISE * abs(keys)
    low = np.searchsorted(column[order], keys - noise, "left")
    matches = np.searchsorted(column[order], keys + noise, "right") - low
    return np.where(
        matches == 1, order[np.minimum(low, len(order) - 1)], np.where(matches, _REPEATED, _MISSING)
    )


def _lookup_type(call: Call) -> Type:
    table, key = need(call.args[0], "table"), call.args[1]
    column, type_ = table.type.columns[0]
    if key.type.kind != "text":
        usable(type_, call.span)
        keys = Field(table, column, NUMBER if type_.kind == "text" else type_, table.span, table.span)
        try:
            call.take((table, common("match", [keys, need(key, "number")])[0][1]))
        except Problem:
            raise Problem(
                f"the key {quote(key)} is {describe(key.type)}, but `{column}` is {describe(type_)}",
                "`lookup` goes by the first column; `first(t, t.d_max >= d)` finds a row by a condition",
                key.span,
            ) from None
    return table.type if key.type.is_list else one_of(table)


@builtin("lookup(table, key)", "The row whose first cell is the key.", _lookup_type)
def LOOKUP(ev: Evaluator, term: Call) -> Value:
    table, keys = ev.whole(term)
    not_empty(table.rows, term.args[0])
    key_type = term.args[1].type
    name = f"`{table.file.label}`" if table.file else quote(term.args[0])
    if key_type.kind == "text":
        positions, index = _by_text(ev, term, table, keys)
        if index.inexact:
            asked, found = index.inexact
            hint = f'write `"{found}"` if that row is meant; otherwise the table lacks this key'
            fixes = [f'"{found}"'] if is_text(term.args[1]) else []
            ev.warn(warning("inexact-key", hint, term.args[1].span, fixes=fixes, key=asked, found=found))
    else:
        column = _numbers_of_keys(ev, table, term.args[0].type.columns[0][0])
        if column is None:
            raise Problem(f"the keys of {name} are texts", "put the key in double quotes", term.args[1].span)
        positions = _by_number(column, keys)
    key_column, key_column_type = term.args[0].type.columns[0]
    # A text finds a cell as it was typed, however its number was read.
    if table.file and (key_type.kind != "text" or key_column_type.kind == "text"):
        found_rows = ev.uniform(table.rows).take(np.extract(positions >= 0, positions))
        for doubt in table.file.warnings(key_column, found_rows, by_name=False):
            ev.warn(doubt)

    def explain(pick: Pick) -> Problem:
        key, span = pick(keys), term.args[1].span
        if pick(positions) == _REPEATED:
            same = (
                index.rows(str(key))
                if key_type.kind == "text"
                else np.flatnonzero(np.isclose(column, key, 1e-11, 0))
            )
            lines = [table.file.data.lines[table.rows[row, 0]] if table.file else row + 1 for row in same[:5]]
            where = ", ".join(map(str, lines))
            return Problem(
                f"the key {brief(key, key_type)} is repeated in {name}, in rows {where}", "keep one", span
            )
        if key_type.kind == "text":
            close = nearest(str(key), index.keys[:_MOST_KEYS_COMPARED], 4) or index.keys[:4]
        else:
            rows = np.argsort(abs(column - key))[:2]
            close = [brief(column[row], key_type) for row in rows if np.isfinite(column[row])]
        hint = f"the nearest keys are {either(close, 'and')}" if close else _KEYS_ARE_TEXTS
        fixes = [f'"{key}"' for key in close] if is_text(term.args[1]) else []
        return Problem(f"{name} has no key {brief(key, key_type)}", hint, span, fixes=fixes)

    ev.refuse(positions < 0, term, explain)
    positions = single(np.maximum(positions, 0))
    return table.take(positions) if key_type.is_list else Row(table, positions)
