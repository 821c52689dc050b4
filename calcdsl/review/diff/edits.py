"""The edits that can move a number: inputs, formulas, functions, equations, tables and used sheets."""

from collections.abc import Hashable

import numpy as np

from calcdsl.eval.ir.statements import Broken, Function, Module, Quantity, Statement, Use, nested, options_of
from calcdsl.plain_text import counted
from calcdsl.review.diff.findings import Finding, Version, difference
from calcdsl.review.diff.items import Item, Items
from calcdsl.review.diff.matching import Matching
from calcdsl.review.diff.table_edits import TableEdits
from calcdsl.review.value_words import differ, largest_change
from calcdsl.syntax.lines import one_line


def is_unread(items: Items) -> bool:
    """Whether a part of the text did not parse or is missing, so that what it held is unknown."""
    if items.outcome.has_errors and not items.program.main.tree.source.text:
        return True
    statements = nested(each for module in items.prefixes for each in module.body)
    return any(isinstance(statement, Broken | Use) and not statement.is_checked for statement in statements)


def version_of(item: Item | None) -> Version | None:
    if item is None:
        return None
    if item.table:
        return Version(f"{item.name}, {counted(len(item.table), 'row')}", item.table.data.file)
    statement = item.statement
    assert statement
    text = item.code
    if isinstance(statement, Function):
        text = f"{statement.signature} = {text}"
    if item.quantity and (setting := item.side.outcome.settings.get(item.quantity)):
        return Version(f"{setting.text} (set; the sheet has {text})", *place_of(statement))
    return Version(text, *place_of(statement), typeset=item)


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
        for old, new, item in matching.pairs("quantity", "function", "equation"):
            self._statement(old, new, item)
        self.all.sort(key=lambda edit: edit.kind != "input")
        for old, new, item in matching.pairs("table"):
            self._table(old, new, item)
        self._uses()

    def is_doubtful(self, old: object, new: object) -> bool:
        """What seems to be missing on one side may stand in a line that did not parse."""
        return (old is None and self._unread[0]) or (new is None and self._unread[1])

    def is_same(self, old: Item, new: Item) -> bool:
        if self.matching.shape(old) == self.matching.shape(new):
            return True
        has_errors = self.old.outcome.has_errors or self.new.outcome.has_errors
        unresolved = has_errors and len(old.refs) != len(new.refs)
        return unresolved and bool(old.statement and new.statement) and _code(old) == _code(new)

    def _add(self, kind: str, name: str, old: Item | None, new: Item | None) -> Finding:
        self.all.append(edit := difference(kind, name, version_of(old), version_of(new)))
        self.of_item.update({item: edit for item in (old, new) if item})
        return edit

    def _statement(self, old: Item | None, new: Item | None, item: Item) -> None:
        kind = _kind(item) if not old or _kind(old) == _kind(item) else "formula"
        if not (old and new):
            if not self.is_doubtful(old, new):
                added = self._add(kind, item.name, old, new)
                added.detail = options_of(new.statement) if new and new.statement else ""
            return
        if item.kind != "equation":
            self._rename(kind, old, new)
        if not self.is_same(old, new) or self._is_set_otherwise(old.quantity, new.quantity):
            edit = self._add(kind, item.name, old, new)
            if edit.old and edit.new and edit.old.text == edit.new.text:
                edit.detail = "its names now stand for other quantities"
            if kind == "input" and old.quantity and new.quantity:
                edit.percent = self._percent(old.quantity, new.quantity)
        self._choices(old, new)

    def _rename(self, kind: str, old: Item, new: Item) -> None:
        if old.name.rpartition(".")[2] != new.name.rpartition(".")[2]:
            assert old.statement and new.statement
            names = Version(old.name, *place_of(old.statement)), Version(new.name, *place_of(new.statement))
            self.all.append(Finding(kind, "renamed", new.name, *names))

    def _percent(self, first: Quantity, second: Quantity) -> float | None:
        if first.type.number.dimension != second.type.number.dimension or first.unit.zero or second.unit.zero:
            return None
        return largest_change(self.old.outcome.values.get(first), self.new.outcome.values.get(second))[1]

    def _is_set_otherwise(self, first: Quantity | None, second: Quantity | None) -> bool:
        before, after = self.old.outcome, self.new.outcome
        if not (first and second) or (first not in before.settings and second not in after.settings):
            return False
        widths = [(side.settings.get(q) or q).tolerance for side, q in ((before, first), (after, second))]
        amounts = [np.float64(width.value if width else 0) for width in widths]
        return differ(before.values.get(first), after.values.get(second)) or differ(*amounts)

    def _choices(self, old: Item, new: Item) -> None:
        shapes: list[set[Hashable]] = []
        versions: list[Version | None] = []
        for item in (old, new):
            assert item.statement
            option = item.statement.syntax.option("choices")
            choices = [item.statement.written[node.span] for node in option.arguments] if option else []
            shapes.append({item.shape_of(choice)[0] for choice in choices})
            versions.append(Version(one_line(option.span), *place_of(item.statement)) if option else None)
        if shapes[0] != shapes[1]:
            self.all.append(difference("choices", new.name, *versions))

    def _table(self, old: Item | None, new: Item | None, item: Item) -> None:
        assert item.table
        kind = "bundled table" if item.table.bundled else "table"
        if not (old and new and old.table and new.table):
            if not (self.new if old else self.old).outcome.has_errors:
                self._add(kind, item.name, old, new)
            return
        if old.name != new.name:
            self.all.append(Finding(kind, "renamed", new.name, Version(old.name), Version(new.name)))
        edits = self.of_table[old] = self.of_table[new] = TableEdits(old.table, new.table, new.name)
        self.all += edits.all

    def _uses(self) -> None:
        modules = self.matching.modules
        pairs = [(old, modules.get(old)) for old in self.old.prefixes if old is not self.old.program.main]
        for old, new in (*pairs, *((None, new) for new in self.new.prefixes if new not in modules.values())):
            before, after = _use(old, self.old), _use(new, self.new)
            if before != after and not self.is_doubtful(old, new):
                name = self.new.prefixes[new] if new else self.old.prefixes[old] if old else ""
                self.all.append(difference("use", name[:-1], before, after))


def _use(module: Module | None, items: Items) -> Version | None:
    return Version(f'"{items.path_of(module.path)}" as {items.prefixes[module][:-1]}') if module else None


def _code(item: Item) -> str:
    return "".join(item.code.split())


def _kind(item: Item) -> str:
    return item.statement.role if isinstance(item.statement, Quantity) else item.kind
