"""Where the elements of a list come from, and whether two lists are in step. All is for one case."""

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from calcdsl.eval.ir.terms import Term
from calcdsl.eval.values.shapes import Value
from calcdsl.eval.values.tables import Table, rows_of

_MOST_SOURCES = 8


@dataclass(eq=False)
class Source:
    """A table or a list as it was first given."""

    value: Value
    is_typed_data: bool = False

    @property
    def size(self) -> int:
        return len(rows_of(self.value))

    def matches(self, one: Value, other: Value) -> bool:
        """Whether a column names these rows alike, as when the left bolts meet the right ones."""
        given = self.value
        if isinstance(given, Table):
            columns = [column.cells for column in given.file.data.columns] if given.file else []
        else:
            columns = [given[:, 0]]
        return any(
            all(cells[a] == cells[b] for a, b in zip(one, other, strict=True))
            and len({cells[a] for a in one}) == len(one)
            for cells in columns
        )


class Trail(NamedTuple):
    rows: Value
    """The source's row for each element."""
    order: Value
    """The rows before they were sliced or reversed, which a sheet does by position and so on purpose."""
    columns: frozenset[object] = frozenset()
    """What the values were computed from. A column that only counts its rows is left out."""
    moves: frozenset[str] = frozenset()
    """Which of `sort`, `reverse`, `filter`, `slice` and `lookup` have changed the rows."""

    def take(self, positions: Value, move: str) -> "Trail":
        rows = self.rows[positions]
        if same(rows, self.rows):
            return self
        order = self.order if move in ("slice", "reverse") else rows
        return Trail(rows, order, self.columns, self.moves | {move})


Trails: TypeAlias = dict[Source, Trail]


class Followed(NamedTuple):
    """A single number has trails if it is a position: they give the row that each position stands for."""

    term: Term
    value: Value
    trails: Trails


class Clash(NamedTuple):
    first: Followed
    second: Followed
    one: Trail
    other: Trail
    in_step: Value
    """The second list in the order of the first; None if they hold different rows."""


def same(one: Value, other: Value) -> bool:
    return one is other or np.array_equal(one, other)


def is_counter(values: Value) -> bool:
    return bool(values.dtype == np.float64) and same(values.ravel(), np.arange(1, len(values) + 1))


def positions_in(rows: Value, wanted: Value) -> Value:
    """Where each of `wanted` stands among `rows`, if it does."""
    order = np.argsort(rows, kind="stable")
    return order.take(np.searchsorted(rows[order], wanted), mode="clip")


def _reordered(values: Value, own: Trail, wanted: Trail) -> Value:
    if isinstance(values, Table) or not same(np.sort(own.rows), np.sort(wanted.rows)):
        return None
    return values[positions_in(own.rows, wanted.rows)]


def clash_of(first: Followed, second: Followed, parallel: bool) -> Clash | None:
    """With `parallel`, two typed lists of one length count as columns of one table."""
    pairs = [(trail, second.trails[key]) for key, trail in first.trails.items() if key in second.trails]
    if parallel and not pairs and len(first.trails) == len(second.trails) == 1:
        ((source, one),), ((beside, other),) = first.trails.items(), second.trails.items()
        if source.is_typed_data and beside.is_typed_data and source.size == beside.size:
            pairs = [(one, other)] if (one.moves | other.moves) <= {"sort", "reverse"} else []
    apart = [(one, other) for one, other in pairs if not same(one.rows, other.rows)]
    if not apart or any(one.moves and same(one.rows, other.rows) for one, other in pairs):
        return None
    one, other = apart[0]
    shared = (
        (key, trail.rows, second.trails[key].rows)
        for key, trail in first.trails.items()
        if key in second.trails
    )
    if len(one.rows) == 1 or any(not same(a, b) and source.matches(a, b) for source, a, b in shared):
        return None
    return Clash(first, second, one, other, _reordered(second.value, other, one))


def is_by_position(clash: Clash) -> bool:
    """As in `x[2..n] - x[1..n - 1]`, or in the two ends of each bar looked up among the nodes."""
    one, other = clash.one, clash.other
    sliced = "slice" in one.moves | other.moves and same(one.order, other.order)
    return sliced or "lookup" in one.moves & other.moves


def changes_nothing(clash: Clash) -> bool:
    """Only equal values have changed places. Conditions that agree do so by chance."""
    if "truth" in (clash.first.term.type.kind, clash.second.term.type.kind):
        return False
    back = _reordered(clash.first.value, clash.one, clash.other)
    return same(clash.in_step, clash.second.value) or same(back, clash.first.value)


def is_mirrored(clash: Clash) -> bool:
    """As in `2*x - reverse(x)`."""
    one, other = clash.one, clash.other
    return (
        same(one.rows, other.rows[::-1])
        and same(one.order, other.order)
        and bool(one.columns & other.columns)
    )


def is_beside_itself(clash: Clash) -> bool:
    """As in `x == sort(x)`."""
    return clash.first.term.type.kind != "truth" and same(clash.in_step, clash.first.value)


def joined(lists: list[Followed]) -> Trails:
    """Of a result that pairs them. Where they disagree on a source, it follows none of its rows."""
    found: Trails = {}
    mixed = set()
    for each in lists:
        for source, trail in each.trails.items():
            known = found.setdefault(source, trail)
            if not same(known.rows, trail.rows):
                mixed.add(source)
            elif not trail.columns <= known.columns and len(known.columns) < 100:
                found[source] = known._replace(columns=known.columns | trail.columns)
    return dict(islice((item for item in found.items() if item[0] not in mixed), _MOST_SOURCES))


def as_positions(values: Value, trails: Trails) -> Trails:
    """For an element of `values`, if they number the rows of a source."""
    numbers = values.ravel()
    size = next((source.size for source, trail in trails.items() if same(trail.rows + 1, numbers)), None)
    found: Trails = {}
    for source, trail in trails.items() if size else ():
        rows = np.full(size or 0, -1)
        rows[numbers.astype(np.intp) - 1] = trail.rows
        found[source] = trail._replace(rows=rows)
    return found
