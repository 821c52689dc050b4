"""The table of a recurrence's steps, which follows its equation."""

from collections.abc import Iterator

import numpy as np

from calcdsl.eval.builtins.recurrence import printed_steps
from calcdsl.eval.ir.statements import Quantity
from calcdsl.render.compose.context import Context
from calcdsl.render.compose.data_tables import of_table
from calcdsl.render.document import Table, TableRow


def steps_table(context: Context, quantity: Quantity) -> Iterator[Table]:
    """None where a `show` prints it."""
    if quantity.term.form != "steps" or quantity in context.outline.shown_in:
        return
    table = context.outcome.values[quantity]
    if not (steps := printed_steps(table.length)):
        return
    printed = table.take(np.array([[at or 0] for at in steps]))
    filled = of_table(context, printed, quantity.type, quantity.options, inputs=False)
    rows = (
        TableRow(tuple(("…",) if step is None else each.cells[at] for each in filled))
        for at, step in enumerate(steps)
    )
    yield Table("data", tuple(each.column for each in filled), tuple(rows))
