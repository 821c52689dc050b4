"""What happened to each `cases` statement, and to the verdicts and results of its rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import isfinite

import numpy as np

from calcdsl.eval.ir.statements import Cases, Quantity
from calcdsl.eval.run.cases import ERROR, PASS, CaseRun
from calcdsl.plain_text import counted
from calcdsl.review.diff.causes import Causes, Found, merged
from calcdsl.review.diff.checks import name_of
from calcdsl.review.diff.edits import Edits, place_of
from calcdsl.review.diff.findings import Finding, Version, difference
from calcdsl.review.diff.items import Item
from calcdsl.review.diff.results import move
from calcdsl.review.diff.table_edits import match_rows, row_name
from calcdsl.review.value_words import differing, in_words, listed
from calcdsl.syntax.lines import one_line

_MOST_ROWS = 50


class _Run:
    def __init__(self, item: Item, run: CaseRun) -> None:
        assert isinstance(item.statement, Cases)
        self.item, self.items, self.run, self.statement = item, item.side, run, item.statement
        self.verdicts = run.verdicts
        self.cells = {
            column.name: column.cells
            or [in_words(value, column.type, 12).strip('"') for value in column.values]
            for column in run.columns
        }
        inputs = item.module.inputs
        self.inputs = [self.items.of_statement[inputs[name]] for name in self.cells if name in inputs]
        self.table = self.items.outcome.values[self.statement.table]

    def failed_in(self, row: int) -> list[Item]:
        return [self.items.of_statement[check] for check, rows in self.run.failed.items() if rows[row]]

    def name(self, row: int) -> str:
        return row_name(list(self.cells.values()), row)

    def version(self, row: int) -> Version:
        share = float(self.run.utilisation[row])
        data = {"passed": bool(self.verdicts[row] == PASS), "utilisation": share if isfinite(share) else None}
        return Version("", *place_of(self.statement), data | {"row": row + 1})


def case_findings(edits: Edits, causes: Causes) -> Iterator[Finding]:
    """Those whose change is `moved` belong among the results."""
    for old, new, item in edits.matching.pairs("cases"):
        finding = difference("cases", item.name, _version(old), _version(new))
        if not (old and new):
            if not edits.is_doubtful(old, new):
                yield replace(finding, blocks=new is None)
        elif _table_shape(old, edits) != _table_shape(new, edits):
            yield finding
        before, after = _run(old), _run(new)
        if before and after:
            yield from _inputs(before, after, edits)
            yield from _Rows(before, after, edits, causes).findings()
        elif after:
            yield from _capped(partial(_failure, after), np.flatnonzero(after.verdicts != PASS).tolist())


def _run(item: Item | None) -> _Run | None:
    run = item.side.outcome.cases.get(item.statement) if item and isinstance(item.statement, Cases) else None
    return _Run(item, run) if item and run else None


def _version(item: Item | None) -> Version | None:
    if item and isinstance(item.statement, Cases):
        return Version(one_line(item.statement.syntax.table.span), *place_of(item.statement))
    return None


def _table_shape(item: Item, edits: Edits) -> object:
    assert isinstance(item.statement, Cases)
    if edits.old.outcome.has_errors or edits.new.outcome.has_errors:
        return item.statement.syntax.table.span.text.split()
    skeleton, refs = item.shape_of(item.statement.formulas[0])
    return skeleton, edits.matching.refs(refs)


def _inputs(old: _Run, new: _Run, edits: Edits) -> Iterator[Finding]:
    """A column sets an input by its name, so a rename alone can cut it off."""
    kept = edits.matching.refs(old.inputs)
    if set(kept) != set(new.inputs):
        lost = [item.name for item in kept if item not in new.inputs]
        before, after = (
            Version(f"sets {listed([i.name for i in run.inputs]) or 'nothing'}", *place_of(run.statement))
            for run in (old, new)
        )
        detail = f"no column sets {listed(lost)} any more" if lost else ""
        yield Finding("cases", "loosened" if lost else "changed", new.item.name, before, after, detail)


def _failure(new: _Run, place: int) -> Finding:
    if new.verdicts[place] == ERROR:
        detail = f"error: {new.run.faults.problem(place).message}"
    else:
        detail = f"in {listed([name_of(check) for check in new.failed_in(place)])}"
    name = f"{new.item.name} [{new.name(place)}]"
    return Finding("case", "fails", name, None, new.version(place), detail, blocks=True)


def _capped(finding_for: Callable[[int], Finding], rows: list[int]) -> list[Finding]:
    """One for each of the first rows, and one that counts the rest."""
    findings = list(map(finding_for, rows[: _MOST_ROWS + 1]))
    if len(rows) > _MOST_ROWS:
        last, rest = findings.pop(), counted(len(rows) - _MOST_ROWS, "more row")
        findings.append(Finding(last.kind, last.change, rest, blocks=last.blocks))
    return findings


class _Rows:
    def __init__(self, old: _Run, new: _Run, edits: Edits, causes: Causes) -> None:
        self._old, self._new, self._edits, self._causes = old, new, edits, causes
        shared = [name for name in new.cells if name in old.cells]
        self._places = match_rows(
            *([run.cells[c] for c in shared or list(run.cells)[:1]] for run in (old, new))
        )
        self._rows = {place: row for row, place in self._places.items()}
        self._checks = [new.items.of_statement[check] for check in new.run.failed]
        file = new.table.file
        self._table = edits.of_table.get(new.items.of_table[file]) if file else None

    def findings(self) -> Iterator[Finding]:
        old, new, rows = self._old, self._new, self._rows
        failing = [p for p in np.flatnonzero(new.verdicts != PASS).tolist() if self._fails_anew(p)]
        mended = [p for r, p in self._places.items() if old.verdicts[r] != PASS == new.verdicts[p]]
        added = [p for p in range(new.run.count) if p not in rows and new.verdicts[p] == PASS]
        yield from _capped(self._failing, failing)
        yield from _capped(self._passing, mended)
        yield from _capped(self._removed, [row for row in range(old.run.count) if row not in self._places])
        yield from _capped(self._passing, added)
        yield from self._results()

    def _failing(self, place: int) -> Finding:
        finding = _failure(self._new, place)
        finding.old = self._old.version(self._rows[place]) if place in self._rows else None
        finding.causes = self._behind(self._new.failed_in(place) or self._checks, place)
        return finding

    def _passing(self, place: int) -> Finding:
        name, after = f"{self._new.item.name} [{self._new.name(place)}]", self._new.version(place)
        if place not in self._rows:
            return Finding("case", "added", name, None, after)
        before = self._old.version(self._rows[place])
        return Finding("case", "passes", name, before, after, causes=self._behind(self._checks, place))

    def _removed(self, row: int) -> Finding:
        return Finding(
            "case", "removed", f"{self._new.item.name} [{self._old.name(row)}]", self._old.version(row)
        )

    def _fails_anew(self, place: int) -> bool:
        old, new, row = self._old, self._new, self._rows.get(place)
        if row is None or old.verdicts[row] == PASS:
            return True
        if ERROR in (old.verdicts[row], new.verdicts[place]):
            return bool(old.verdicts[row] != ERROR)
        return not set(new.failed_in(place)) <= set(self._edits.matching.refs(old.failed_in(row)))

    def _behind(self, items: list[Item], place: int) -> Found:
        """The edits of this row and of what `items` depend on; not of the inputs that the row sets."""
        new, table = self._new, self._table
        cells: list[Finding] = []
        if table:
            row = int(new.table.rows[place, 0])
            inputs = [*new.inputs, *self._old.inputs]
            cells = [edit for item in inputs for edit in table.behind(item.name, [row])]
        overridden = {self._edits.of_item.get(item) for item in new.inputs}
        elsewhere = overridden | set(table.all if table else ())
        sources = new.item.shape_of(new.statement.formulas[0])[1]
        upstream = merged(*map(self._causes.upstream, [*items, *sources]))
        return merged(cells, (edit for edit in upstream if edit not in elsewhere))

    def _results(self) -> Iterator[Finding]:
        old, new, matching = self._old, self._new, self._edits.matching
        rows, places = np.array(list(self._places), np.intp), np.array(list(self._places.values()), np.intp)
        sound = (old.verdicts[rows] != ERROR) & (new.verdicts[places] != ERROR)
        rows, places = rows[sound], places[sound]

        def identity(quantity: Quantity, run: _Run) -> object:
            item = run.items.of_statement.get(quantity)
            return matching.new_of.get(item, item) if item else "".join(quantity.name.split())

        earlier = {identity(quantity, old): quantity for quantity in old.run.results}
        for quantity, values in new.run.results.items():
            item = identity(quantity, new)
            if before := earlier.get(item):
                moved = differing(old.run.results[before][rows], values[places], 1e-9)
                finding_for = partial(
                    self._move, before, quantity, item if isinstance(item, Item) else new.item
                )
                yield from _capped(finding_for, places[moved].tolist())

    def _move(self, before: Quantity, after: Quantity, item: Item, place: int) -> Finding:
        old, new = self._old, self._new
        first, second = old.run.results[before][self._rows[place]], new.run.results[after][place]
        name, where = f"{after.name} [{new.name(place)}]", [place_of(old.statement), place_of(new.statement)]
        finding = move(name, (first, before.type), (second, after.type), where)
        return replace(finding, kind="case", causes=self._behind([item], place))
