"""Which edits moved a value. An edit counts only along values that moved, and only where it was read."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import assert_never

from calcdsl.eval.ir.program import Step
from calcdsl.eval.ir.statements import Criterion, Function, Quantity
from calcdsl.eval.values.tables import Row, Table
from calcdsl.review.diff.edits import Edits
from calcdsl.review.diff.findings import Finding
from calcdsl.review.diff.items import Item, Items
from calcdsl.review.tracing import Called, Cells, Opened, Read, tracer, with_inner_reads
from calcdsl.review.value_words import differ, row_keys

MOST_CAUSES = 50
UNCAUSED_NOISE = 1e-6
"""With no edit behind it, a smaller change is that of another order of equations or of tolerances."""
Found = tuple[Finding, ...]


def merged(*groups: Iterable[Finding]) -> Found:
    return tuple(islice(dict.fromkeys(chain(*groups)), MOST_CAUSES))


class Causes:
    def __init__(self, edits: Edits) -> None:
        self._edits, self._matching = edits, edits.matching
        self._old, self._new = edits.old, edits.new
        self._trace = {side: tracer(side.outcome.values) for side in (self._old, self._new)}
        self._upstream: dict[Item, Found] = {}
        self.moved: dict[Quantity, Found] = {}
        """By the quantities of both sides, for those whose value or range differs."""
        for step in self._new.program.steps:
            if isinstance(step, Quantity) and (item := self._new.of_statement.get(step)):
                self._follow(item, step)

    def upstream(self, root: Item) -> Found:
        """All edits that it depends on, whether or not they reached it."""
        known, entered, pending = self._upstream, set(), [root]
        while pending:
            item = pending[-1]
            if item not in known and item not in entered:
                entered.add(item)
                pending += [
                    need for need in item.side.needs(item) if need not in known and need not in entered
                ]
                continue
            if pending.pop() not in known:
                table = self._edits.of_table.get(item)
                inherited = (known.get(need, ()) for need in item.side.needs(item))
                known[item] = merged(self._own(item), table.all if table else (), *inherited)
        return known[root]

    def _own(self, item: Item | None) -> Found:
        if item is None:
            return ()
        items = [item]
        if item.block and item.kind == "quantity":
            items += (item.side.of_statement[each] for each in item.block.body if each.formulas)
        return tuple(
            self._edits.of_item[each] for each in dict.fromkeys(items) if each in self._edits.of_item
        )

    def _follow(self, item: Item, quantity: Quantity) -> None:
        old = self._matching.old_of.get(item)
        before = old.quantity if old else None
        if before not in self._old.outcome.values or quantity not in self._new.outcome.values:
            self.moved[quantity] = self.upstream(item)
            return
        assert old and before
        possible = merged(self.upstream(item), self.upstream(old))
        if self._differs(before, quantity, *(() if possible else (UNCAUSED_NOISE,))):
            self.moved[quantity] = self.moved[before] = self.behind(old, item)

    def _differs(self, old: Quantity, new: Quantity, *noise: float) -> bool:
        first, second = self._old.outcome.values[old], self._new.outcome.values[new]
        if (old.type.kind, old.type.number.dimension) != (new.type.kind, new.type.number.dimension):
            return True
        if isinstance(first, Row):
            first, second = first.as_table(), second.as_table()
        if isinstance(first, Table):
            return self._other_rows(old, first, new, second) or any(
                differ(first.computed.get(name), second.computed.get(name), *noise)
                for name in {*first.computed, *second.computed}
            )
        ranges = self._old.outcome.range_of(old), self._new.outcome.range_of(new)
        ends = zip(ranges[0] or (first, first), ranges[1] or (second, second), strict=True)
        both_sound = not (self._old.outcome.has_errors or self._new.outcome.has_errors)
        moved_range = both_sound and any(differ(a, b, UNCAUSED_NOISE) for a, b in ends)
        return moved_range or differ(first, second, *noise)

    def _other_rows(self, old: Quantity, first: Table, new: Quantity, second: Table) -> bool:
        """Edited cells do not count here, but where they are read."""
        if not (first.file and second.file):
            return row_keys(first, old.type) != row_keys(second, new.type)
        edits = self._edits.of_table.get(self._new.of_table[second.file])
        if not edits or edits is not self._edits.of_table.get(self._old.of_table[first.file]):
            return True
        return [edits.rows.get(row) for row in first.rows[:, 0].tolist()] != list(second.rows[:, 0])

    def behind(self, old: Item | None, new: Item) -> Found:
        """The edits behind a quantity or a criterion that differs."""
        found = [*self._own(new), *self._own(old)]
        for item in (new, old):
            if item and item.step:
                found += self._read_by(item, item.step, item.side)
        if found or new.kind != "quantity":
            return merged(found)
        return merged(self.upstream(new), self.upstream(old) if old else ())

    def _read_by(self, item: Item, step: Step, side: Items) -> list[Finding]:
        terms = item.block.solution.term.args if item.block else (step.term,)
        values = side.outcome.values
        worst = side.outcome.criteria.get(step) if isinstance(step, Criterion) else None
        reads = with_inner_reads(self._trace[side](*terms))
        if worst and worst.values is not values:
            reads += with_inner_reads(tracer(worst.values)(*terms))
        return [edit for read in reads for edit in self._edits_of(read, side)]

    def _edits_of(self, read: Read, side: Items) -> Iterable[Finding]:
        match read:
            case Quantity():
                return self.moved.get(read, ())
            case Function():
                return self._own(side.of_statement[read])
            case Called():
                return self._own(side.of_statement[read.function])
            case Cells():
                edits = self._edits.of_table.get(side.of_table[read.table])
                return edits.behind(read.column, read.rows, side is self._old) if edits else ()
            case Opened():
                edits = self._edits.of_table.get(side.of_table[read.table])
                return edits.of_rows if edits else ()
        assert_never(read)
