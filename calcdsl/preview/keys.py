"""Finds the inputs that are keys of tables, and the values that they can take."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.ir.statements import Quantity, quantity_in
from calcdsl.eval.ir.terms import Apply, Declared, If, Reference, Term, written_out
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.values.evaluator import value_or_none
from calcdsl.eval.values.shapes import Value
from calcdsl.eval.values.tables import Table

_MOST_KEYS = 2000
_MOST_CALLS = 2000


def table_keys(outcome: Outcome) -> dict[Quantity, list[str | float]]:
    """Numbers are in SI. An input that serves several tables gets the keys of all: `if` may pick one."""
    found: dict[Quantity, dict[str | float, None]] = defaultdict(dict)
    too_many = set()
    for lookup in _lookups(outcome):
        for quantity in _inputs_behind(lookup.args[1]):
            # The table may have an error, or depend on a value that has.
            if (table := value_or_none(lookup.args[0], outcome.values)) is None:
                continue
            if table.length > _MOST_KEYS:
                too_many.add(quantity)
            else:
                column = lookup.args[0].type.columns[0][0]
                found[quantity] |= dict.fromkeys(_keys(table, column, quantity.type.kind == "text"))
    return {quantity: list(keys) for quantity, keys in found.items() if keys and quantity not in too_many}


def _keys(table: Table, column: str, as_text: bool) -> list[str] | list[float]:
    if as_text:
        cells = table.typed_cells(column) or table.column(column)[:, 0].tolist()
        return [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]
    numbers: Value
    if table.file and column not in table.computed and not table.file.is_numeric(column):
        numbers = table.file.columns[column].numbers.take(table.rows)
    else:
        numbers = table.column(column)
    return [key for key in numbers[:, 0].tolist() if isinstance(key, float) and np.isfinite(key)]


def _lookups(outcome: Outcome) -> Iterator[Term]:
    """Those inside functions too, with the arguments of the call put in."""
    program, calls = outcome.program, 0
    pending = [step.term for step in reversed((*program.steps, *program.shown))]
    while pending:
        for term in pending.pop().walk():
            if term.calls(LOOKUP):
                yield term
            elif isinstance(term, Apply) and calls < _MOST_CALLS:
                calls += 1
                pending.append(written_out(term, tuple(map(_as_leaf, term.args[1:]))))


def _as_leaf(argument: Term) -> Term:
    """A long formula is neither a key nor a table, and copying it through nested calls has no bound."""
    return argument if argument.weight <= 20 else Reference(Declared(), argument.type, argument.span)


def _inputs_behind(key: Term) -> Iterator[Quantity]:
    pending, seen = [key], set()
    while pending:
        term = pending.pop()
        if (quantity := quantity_in(term)) and quantity not in seen:
            seen.add(quantity)
            if not quantity.is_input:
                pending.append(quantity.term)
            elif not term.type.rank:
                yield quantity
        elif isinstance(term, If):
            pending += term.args[1:]
