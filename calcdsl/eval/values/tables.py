"""Tables and rows as values."""

from dataclasses import dataclass

import numpy as np

from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.values.shapes import Value, gather, has_elements, positions_up_to


@dataclass(eq=False)
class Table:
    file: FileTable | None
    rows: Value
    """Which of the file's rows it has, as a list."""
    computed: dict[str, Value]

    @property
    def length(self) -> int:
        return len(self.rows)

    @property
    def size(self) -> int:
        return int(self.rows.size + sum(column.size for column in self.computed.values()))

    def column(self, name: str) -> Value:
        if name in self.computed:
            return self.computed[name]
        assert self.file
        return self.file.values(name).take(self.rows)

    def take(self, positions: Value) -> "Table":
        computed = {name: gather(values, positions) for name, values in self.computed.items()}
        return Table(self.file, gather(self.rows, positions), computed)

    def typed_cells(self, name: str) -> list[str] | None:
        """The cells as they stand in the file, for one case."""
        if self.file is None or name in self.computed:
            return None
        cells = self.file.columns[name].cells
        return [cells[row] for row in self.rows[:, 0].tolist()]


@dataclass(eq=False)
class Row:
    table: Table
    position: Value

    def as_table(self) -> Table:
        """For one case."""
        return self.table.take(np.reshape(self.position, (1, 1)))


def whole_file(file: FileTable) -> Table:
    return Table(file, positions_up_to(len(file)), {})


def rows_of(value: Value) -> Value:
    """A table as the list of its rows, and a list as it is."""
    return value.rows if isinstance(value, Table) else value


def take(value: Value, positions: Value) -> Value:
    """Of a list or a table: one element or row, or a list of them."""
    if isinstance(value, Table):
        return value.take(positions) if has_elements(positions) else Row(value, positions)
    return gather(value, positions)
