"""The edits that can move a number: inputs, formulas, functions, equations, tables and used sheets."""

from collections.abc import Hashable

import numpy as np

from calcdsl.eval.ir.statements import Broken, Function, Quantity, Statement, Use, code_of, nested
from calcdsl.plain_text import counted
from calcdsl.review.diff.findings import Finding, Version
from calcdsl.review.diff.items import Item, Items
from calcdsl.review.diff.matching import Matching
from calcdsl.review.diff.table_edits import TableEdits
from calcdsl.review.value_words import differ, largest_change
from calcdsl.syntax.lines import one_line


def change_of(old: object, new: object) -> str:
    return "added" if old is None else "removed" if new is None else "changed"


def is_unread(items: Items) -> bool:
    """Whether a part of the text did not parse or is missing, so that what it held is unknown."""
    if items.outcome.has_errors and not items.program.main.tree.source.text:
        return True
    statements = nested(each for module in items.prefixes for each in module.body)
    return any(isinstance(statement, Broken | Use) and not statement.is_checked for statement in statements)


def version_of(item: Item | None, items: Items) -> Version | None:
    if item is None:
        return None
    if item.table:
        return Version(f"{item.name}, {counted(len(item.table), 'row')}", item.table.data.file)
    statement = item.statement
    assert statement
    text, typeset = code_of(statement), item
    if isinstance(statement, Function):
        text = f"{statement.signature} = {text}"
    if isinstance(item.step, Quantity) and (setting := items.outcome.settings.get(item.step)):
        return Version(f"{setting.text} (set; the sheet has {text})", *place_of(statement))
    return Version(text, *place_of(statement), typeset=typeset)


def place_of(statement: Statement) -> tuple[str, int]:
    return statement.span.source.name, statement.span.line


class Edits:
    def __init__(self, matching: Matching) -> None:
        self.matching = matching
        self.old, self.new = matching.old, matching.new
        self.all: list[Finding] = []
        self.of_item: dict[Item, Finding] = {}
        """By the old item and by the new one; a rename alone is not among them."""
        self.of_table: dict[Item, TableEdits] = {}
        self._unread = is_unread(self.old), is_unread(self.new)
        for old, new in matching.pairs("quantity", "function", "equation"):
            self._statement(old, new)
        self.all.sort(key=lambda edit: edit.kind != "input")
        for old, new in matching.pairs("table"):
            self._table(old, new)
        self._uses()

    def is_doubtful(self, old: Item | None, new: Item | None) -> bool:
        """What seems to be missing on one side may stand in a line that did not parse."""
        return (old is None and self._unread[0]) or (new is None and self._unread[1])

    def is_same(self, old: Item, new: Item) -> bool:
        if self.matching.shape(old) == self.matching.shape(new):
            return True
        has_errors = self.old.outcome.has_errors or self.new.outcome.has_errors
        unresolved = has_errors and len(old.refs) != len(new.refs)
        return unresolved and bool(old.statement and new.statement) and _code(old) == _code(new)

    def _add(self, kind: str, change: str, old: Item | None, new: Item | None) -> Finding:
        item = new or old
        assert item
        self.all.append(
            Finding(kind, change, item.name, version_of(old, self.old), version_of(new, self.new))
        )
        return self.all[-1]

    def _statement(self, old: Item | None, new: Item | None) -> None:
        item = new or old
        assert item
        kind = _kind(item) if not old or _kind(old) == _kind(item) else "formula"
        if old and new and item.kind != "equation":
            self._rename(kind, old, new)
        if old and new and self.is_same(old, new) and not self._is_set_otherwise(old, new):
            return self._choices(old, new)
        if self.is_doubtful(old, new):
            return None
        edit = self._add(kind, change_of(old, new), old, new)
        self.of_item.update({side: edit for side in (old, new) if side})
        if old and new:
            if edit.old and edit.new and edit.old.text == edit.new.text:
                edit.detail = "its names now stand for other quantities"
            if kind == "input":
                edit.percent = self._percent(old, new)
            self._choices(old, new)
        return None

    def _rename(self, kind: str, old: Item, new: Item) -> None:
        if old.name.rpartition(".")[2] != new.name.rpartition(".")[2]:
            assert old.statement and new.statement
            names = Version(old.name, *place_of(old.statement)), Version(new.name, *place_of(new.statement))
            self.all.append(Finding(kind, "renamed", new.name, *names))

    def _percent(self, old: Item, new: Item) -> float | None:
        first, second = old.step, new.step
        if not (isinstance(first, Quantity) and isinstance(second, Quantity)):
            return None
        if first.type.number.dimension != second.type.number.dimension or first.unit.zero or second.unit.zero:
            return None
        return largest_change(self.old.outcome.values.get(first), self.new.outcome.values.get(second))[1]

    def _is_set_otherwise(self, old: Item, new: Item) -> bool:
        first, second = old.step, new.step
        if not (isinstance(first, Quantity) and isinstance(second, Quantity)):
            return False
        before, after = self.old.outcome, self.new.outcome
        if first not in before.settings and second not in after.settings:
            return False
        widths = [(side.settings.get(q) or q).tolerance for side, q in ((before, first), (after, second))]
        amounts = [np.float64(width.value if width else 0) for width in widths]
        return differ(before.values.get(first), after.values.get(second)) or differ(*amounts)

    def _choices(self, old: Item, new: Item) -> None:
        shapes: list[set[Hashable]] = []
        versions: list[Version | None] = []
        for item, items in ((old, self.old), (new, self.new)):
            assert item.statement
            option = item.statement.syntax.option("choices")
            choices = [item.statement.written[node.span] for node in option.arguments] if option else []
            shapes.append({items.shape(choice, item.module)[0] for choice in choices})
            versions.append(Version(one_line(option.span), *place_of(item.statement)) if option else None)
        if shapes[0] != shapes[1]:
            self.all.append(Finding("choices", change_of(*versions), new.name, versions[0], versions[1]))

    def _table(self, old: Item | None, new: Item | None) -> None:
        item = new or old
        assert item and item.table
        kind = "bundled table" if item.table.bundled else "table"
        if not (old and new and old.table and new.table):
            if not (self.new if old else self.old).outcome.has_errors:
                self.of_item[item] = self._add(kind, change_of(old, new), old, new)
            return
        if old.name != new.name:
            self.all.append(Finding(kind, "renamed", new.name, Version(old.name), Version(new.name)))
        edits = self.of_table[old] = self.of_table[new] = TableEdits(old.table, new.table, new.name)
        self.all += edits.all

    def _uses(self) -> None:
        modules = self.matching.modules
        pairs = [(old, modules.get(old)) for old in self.old.prefixes if old is not self.old.program.main]
        for old, new in (*pairs, *((None, new) for new in self.new.prefixes if new not in modules.values())):
            before, after = (
                Version(f'"{items.path_of(module.path)}" as {items.prefixes[module][:-1]}')
                if module
                else None
                for module, items in ((old, self.old), (new, self.new))
            )
            if before != after and not ((not old and self._unread[0]) or (not new and self._unread[1])):
                name = self.new.prefixes[new] if new else self.old.prefixes[old] if old else ""
                self.all.append(Finding("use", change_of(old, new), name[:-1], before, after))


def _code(item: Item) -> str:
    return "".join(code_of(item.statement).split()) if item.statement else ""


def _kind(item: Item) -> str:
    return item.statement.role if isinstance(item.statement, Quantity) else item.kind
