"""What happened to each `cases` statement, and to the verdicts and results of its rows."""

from collections.abc import Iterator

import numpy as np

from calcdsl.eval.ir.statements import Cases, Quantity
from calcdsl.eval.run.cases import ERROR, PASS, CaseRun
from calcdsl.plain_text import counted
from calcdsl.review.diff.causes import Causes, Found, merged
from calcdsl.review.diff.checks import name_of
from calcdsl.review.diff.edits import Edits, change_of, place_of, version_of
from calcdsl.review.diff.findings import Finding, Version
from calcdsl.review.diff.items import Item, Items
from calcdsl.review.diff.results import move
from calcdsl.review.diff.table_edits import match_rows, row_name
from calcdsl.review.value_words import differing, in_words, listed
from calcdsl.syntax.lines import one_line

_MOST_ROWS = 50


class _Run:
    def __init__(self, item: Item, items: Items, run: CaseRun) -> None:
        assert isinstance(item.statement, Cases)
        self.item, self.items, self.run, self.statement = item, items, run, item.statement
        self.verdicts = run.verdicts
        self.cells = {
            column.name: column.cells
            or [in_words(value, column.type, 12).strip('"') for value in column.values]
            for column in run.columns
        }
        self.keys = next(iter(self.cells.values()))
        main = items.program.main
        self.inputs = [items.of_statement[main.inputs[name]] for name in self.cells if name in main.inputs]
        self.table = items.outcome.values[self.statement.table]

    def name(self, row: int) -> str:
        return row_name(list(self.cells.values()), row)

    def version(self, row: int) -> Version:
        share = float(self.run.utilisation[row])
        data = {
            "passed": bool(self.verdicts[row] == PASS),
            "utilisation": share if np.isfinite(share) else None,
        }
        return Version("", *place_of(self.statement), data | {"row": row + 1})


def case_findings(edits: Edits, causes: Causes) -> Iterator[Finding]:
    """Those whose change is `moved` belong among the results."""
    for old, new in edits.matching.pairs("cases"):
        before, after = _run(old, edits.old), _run(new, edits.new)
        item = new or old
        assert item
        versions = _version(old, edits.old), _version(new, edits.new)
        if not (old and new):
            if not edits.is_doubtful(old, new):
                yield Finding("cases", change_of(old, new), item.name, *versions, blocks=new is None)
        elif _table_shape(old, edits.old, edits) != _table_shape(new, edits.new, edits):
            yield Finding("cases", "changed", item.name, *versions)
        if before and after:
            yield from _inputs(before, after, edits)
            yield from _Rows(before, after, edits, causes).findings()
        elif after:
            failing = np.flatnonzero(after.verdicts != PASS).tolist()
            yield from _capped(
                [_failure(None, after, None, row) for row in failing[: _MOST_ROWS + 1]], len(failing)
            )


def _run(item: Item | None, items: Items) -> _Run | None:
    run = items.outcome.cases.get(item.statement) if item and isinstance(item.statement, Cases) else None
    return _Run(item, items, run) if item and run else None


def _version(item: Item | None, items: Items) -> Version | None:
    version = version_of(item, items)
    if version and item and isinstance(item.statement, Cases):
        return version._replace(text=one_line(item.statement.syntax.table.span), typeset=None)
    return None


def _table_shape(item: Item, items: Items, edits: Edits) -> object:
    assert isinstance(item.statement, Cases)
    if edits.old.outcome.has_errors or edits.new.outcome.has_errors:
        return item.statement.syntax.table.span.text.split()
    skeleton, refs = items.shape(item.statement.formulas[0], item.module)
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


def _failure(old: _Run | None, new: _Run, row: int | None, place: int) -> Finding:
    if new.verdicts[place] == ERROR:
        detail = f"error: {new.run.faults.problem(place).message}"
    else:
        checks = (new.items.of_statement[c] for c, rows in new.run.failed.items() if rows[place])
        detail = f"in {listed([name_of(check, new.items) for check in checks])}"
    before = old.version(row) if old and row is not None else None
    name = f"{new.item.name} [{new.name(place)}]"
    return Finding("case", "fails", name, before, new.version(place), detail, blocks=True)


def _capped(findings: list[Finding], count: int) -> list[Finding]:
    if count > _MOST_ROWS:
        last = findings[_MOST_ROWS]
        rest = counted(count - _MOST_ROWS, "more row")
        findings[_MOST_ROWS:] = [Finding(last.kind, last.change, rest, blocks=last.blocks)]
    return findings


class _Rows:
    def __init__(self, old: _Run, new: _Run, edits: Edits, causes: Causes) -> None:
        self._old, self._new, self._edits, self._causes = old, new, edits, causes
        shared = [name for name in new.cells if name in old.cells]
        self._places = match_rows(*([run.cells[name] for name in shared] or [run.keys] for run in (old, new)))
        self._rows = {place: row for row, place in self._places.items()}
        file = new.table.file
        self._table = edits.of_table.get(new.items.of_table[file]) if file else None

    def findings(self) -> Iterator[Finding]:
        old, new = self._old, self._new
        failing = [p for p in np.flatnonzero(new.verdicts != PASS).tolist() if self._fails_anew(p)]
        failures = [_failure(old, new, self._rows.get(place), place) for place in failing[: _MOST_ROWS + 1]]
        checks = [new.items.of_statement[check] for check in new.run.failed]
        for failure, place in zip(failures, failing, strict=False):
            failed = [c for c, rows in zip(checks, new.run.failed.values(), strict=True) if rows[place]]
            failure.causes = self._behind(failed or checks, place)
        yield from _capped(failures, len(failing))
        mended = [(r, p) for r, p in self._places.items() if old.verdicts[r] != PASS == new.verdicts[p]]
        groups: dict[str, list[tuple[int | None, int | None]]] = {
            "passes": list(mended),
            "removed": [(row, None) for row in range(old.run.count) if row not in self._places],
            "added": [
                (None, p) for p in range(new.run.count) if p not in self._rows and new.verdicts[p] == PASS
            ],
        }
        for change, pairs in groups.items():
            yield from _capped(
                [self._row(change, *pair, checks) for pair in pairs[: _MOST_ROWS + 1]], len(pairs)
            )
        yield from self._results()

    def _row(self, change: str, row: int | None, place: int | None, checks: list[Item]) -> Finding:
        key = self._old.name(row or 0) if place is None else self._new.name(place)
        before = None if row is None else self._old.version(row)
        after = None if place is None else self._new.version(place)
        finding = Finding("case", change, f"{self._new.item.name} [{key}]", before, after)
        if row is not None and place is not None:
            finding.causes = self._behind(checks, place)
        return finding

    def _fails_anew(self, place: int) -> bool:
        old, new, row = self._old, self._new, self._rows.get(place)
        if row is None or old.verdicts[row] == PASS:
            return True
        if ERROR in (old.verdicts[row], new.verdicts[place]):
            return bool(old.verdicts[row] != ERROR)
        failed = (old.items.of_statement[c] for c, rows in old.run.failed.items() if rows[row])
        known = self._edits.matching.refs(failed)
        return any(
            rows[place] and new.items.of_statement[c] not in known for c, rows in new.run.failed.items()
        )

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
        sources = new.items.shape(new.statement.formulas[0], new.item.module)[1]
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
        where = [place_of(old.statement), place_of(new.statement)]
        for quantity, values in new.run.results.items():
            item = identity(quantity, new)
            if not (before := earlier.get(item)):
                continue
            first = old.run.results[before]
            moved = np.flatnonzero(differing(first[rows], values[places], 1e-9)).tolist()
            findings = []
            for row, place in ((rows[at], int(places[at])) for at in moved[: _MOST_ROWS + 1]):
                name = f"{quantity.name} [{new.name(place)}]"
                findings.append(move(name, (first[row], before.type), (values[place], quantity.type), where))
                findings[-1].kind = "case"
                findings[-1].causes = self._behind([item if isinstance(item, Item) else new.item], place)
            yield from _capped(findings, len(moved))
