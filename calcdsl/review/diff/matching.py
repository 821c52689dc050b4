"""Which item of the old version is which of the new one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from calcdsl.eval.ir.statements import Module
from calcdsl.eval.ir.terms import Compare
from calcdsl.review.diff.items import CRITERIA, Item, Items

_NAMED = ("quantity", "function", "table")
Key = Callable[[Item], Hashable]
"""Items with equal keys are taken for the same. One whose key is None matches nothing."""


class Matching:
    def __init__(self, old: Items, new: Items) -> None:
        self.old, self.new = old, new
        self.new_of: dict[Item, Item] = {}
        self.old_of: dict[Item, Item] = {}
        self.modules = _modules(old, new)
        self._users: dict[Item, list[tuple[Item, int]]] = defaultdict(list)
        for item in (*old.all, *new.all):
            for position, ref in enumerate(item.refs):
                self._users[ref].append((item, position))
        self._match_named()
        self._match_the_rest()

    def shape(self, item: Item) -> Hashable:
        """Equal on both sides for what means the same."""
        return item.skeleton, self.refs(item.refs)

    def refs(self, refs: Iterable[Item]) -> tuple[Item, ...]:
        return tuple(self.new_of.get(ref, ref) for ref in refs)

    def pairs(self, *kinds: str) -> Iterator[tuple[Item | None, Item | None, Item]]:
        """Old, new, and the later of the two. In the new version's order, and then what was removed."""
        yield from ((self.old_of.get(new), new, new) for new in self.new.all if new.kind in kinds)
        yield from ((old, None, old) for old in self.old.all if old.kind in kinds and old not in self.new_of)

    def _home(self, item: Item) -> Hashable:
        return item.kind, None if item.table else self.modules.get(item.module, item.module)

    def _pair(self, old: Item, new: Item) -> None:
        self.new_of[old], self.old_of[new] = new, old

    def _free(self, named: bool) -> tuple[list[Item], list[Item]]:
        return (
            [item for item in self.old.all if item not in self.new_of and (item.kind in _NAMED) == named],
            [item for item in self.new.all if item not in self.old_of and (item.kind in _NAMED) == named],
        )

    def _match(self, key: Key, named: bool, only_unique: bool = False) -> None:
        groups: dict[Hashable, tuple[list[Item], list[Item]]] = defaultdict(lambda: ([], []))
        for side, items in enumerate(self._free(named)):
            for item in items:
                if (found := key(item)) is not None:
                    groups[self._home(item), found][side].append(item)
        for olds, news in groups.values():
            if not only_unique or len(olds) == len(news) == 1:
                for old, new in zip(olds, news, strict=False):
                    self._pair(old, new)

    def _match_named(self) -> None:
        # Names may have been swapped: what an item is and where it is used count before its name.
        self._match(lambda item: (_own_name(item), item.skeleton, self._role(item)), named=True)
        self._match(self._all_but_name, named=True, only_unique=True)
        self._match(_own_name, named=True)
        self._match(lambda item: item.description or None, named=False, only_unique=True)
        labelled = {old: new for old, new in self.new_of.items() if old.kind not in _NAMED}
        self._by_formula(only_unique=True)
        self._by_use()
        self._match(lambda item: item.description or None, named=True, only_unique=True)
        self._by_formula(only_unique=False)
        self._by_use()
        # Labels served to follow renames, but a condition tells better which check is which.
        for old, new in labelled.items():
            del self.new_of[old], self.old_of[new]

    def _role(self, item: Item) -> Hashable:
        return frozenset(
            (_own_name(user) if user.kind in _NAMED else user.description, hash(user.skeleton), position)
            for user, position in self._users[item]
        )

    def _all_but_name(self, item: Item) -> Hashable:
        if item.table or not self._users[item]:
            return None
        return item.skeleton, tuple(map(_own_name, item.refs)), item.description, self._role(item)

    def _by_formula(self, only_unique: bool) -> None:
        """Renames with the same right side and description, followed into the formulas that use them."""
        olds, news = self._free(named=True)

        def key(item: Item) -> Hashable:
            return self._home(item), self.shape(item), item.description

        candidates: dict[Hashable, list[Item]] = defaultdict(list)
        for new in reversed(news):
            candidates[key(new)].append(new)
        pending = olds[::-1]
        while pending:
            old = pending.pop()
            same = candidates.get(key(old), []) if old not in self.new_of else []
            if len(same) == 1 or (same and not only_unique):
                self._pair(old, same.pop())
                pending += [user for user, _ in self._users[old] if user.kind in _NAMED]

    def _by_use(self) -> None:
        """A name that is gone and a new one that stands in its place."""
        pending = list(self.new_of.items())
        for old, new in pending:
            if old.skeleton != new.skeleton:
                continue
            for before, after in zip(old.refs, new.refs, strict=True):
                free = before not in self.new_of and after not in self.old_of
                if free and self._home(before) == self._home(after):
                    self._pair(before, after)
                    pending.append((before, after))

    def _match_the_rest(self) -> None:
        keys: list[Key] = [
            lambda item: (self.shape(item), item.description),
            self.shape,
            lambda item: item.key or None,
            lambda item: (item.description and (item.description, self._subject(item))) or None,
            lambda item: item.description or None,
            lambda item: None if item.description else self._subject(item),
            self._block,
        ]
        for key in keys:
            self._match(key, named=False)
        self._by_shared_names()
        if self.old.outcome.has_errors or self.new.outcome.has_errors:
            # A name whose line did not parse is no reference, so only the text is left to go by.
            self._match(lambda item: item.code if item.kind in CRITERIA else None, named=False)

    def _by_shared_names(self) -> None:
        """Without labels: a condition that only gained names, or only lost some."""
        olds, news = (
            [item for item in side if item.refs and not item.description] for side in self._free(False)
        )
        for old in olds:
            before = set(self.refs(old.refs))
            for new in news:
                is_free = new not in self.old_of and self._home(old) == self._home(new)
                if is_free and (before <= set(new.refs) or before >= set(new.refs)):
                    self._pair(old, new)
                    break

    def _subject(self, item: Item) -> Hashable:
        """The first name in its text that is computed, or else the first."""
        parts = item.statement.formulas if item.statement else []
        if parts and isinstance(parts[0], Compare):
            parts = list(parts[0].args)
        refs = [ref for part in parts for ref in item.shape_of(part)[1]]
        computed = [ref for ref in refs if not (ref.quantity and ref.quantity.is_input)]
        return self.refs((computed or refs)[:1]) or None

    def _block(self, item: Item) -> Hashable:
        if not item.block:
            return None
        return frozenset(self.refs(item.side.of_statement[unknown] for unknown in item.block.unknowns))


def _own_name(item: Item) -> str:
    return item.name if item.table else item.name.rpartition(".")[2]


def _modules(old: Items, new: Items) -> dict[Module, Module]:
    """Used sheets are the same by their path, or else by the name under which they are used."""
    found = {old.program.main: new.program.main}
    keys: list[Callable[[Items, Module], str]] = [
        lambda items, module: items.path_of(module.path),
        lambda items, module: items.prefixes[module],
    ]
    for key in keys:
        free = {key(new, module): module for module in new.prefixes if module not in found.values()}
        for module in old.prefixes:
            if module not in found and key(old, module) in free:
                found[module] = free[key(old, module)]
    return found
