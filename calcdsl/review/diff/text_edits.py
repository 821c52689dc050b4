"""Changes of words and looks: prose, labels, options, exhibits, figures, the header and the house style."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple, assert_never

from calcdsl.eval.acceptance import EXPLAINING_A_FAILURE
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.statements import Module, Statement, nested
from calcdsl.eval.ir.terms import Named
from calcdsl.eval.settings import CHOICES
from calcdsl.fingerprint import digest
from calcdsl.review.diff.edits import Edits, place_of, version_of
from calcdsl.review.diff.findings import Finding, Version, difference
from calcdsl.review.diff.items import Item, Items
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?:\.[^\W\d]\w*)*")


class _Entry(NamedTuple):
    kind: str
    name: str
    """Empty where only the content tells which is which."""
    content: Hashable
    version: Version


def _digest(data: bytes) -> str:
    return f"content {digest(data)[:8]}"


def _between(before: Iterable[_Entry], after: Iterable[_Entry]) -> Iterator[Finding]:
    """Their order does not count."""
    old, new = list(before), list(after)
    kept = Counter(entry[:3] for entry in old) & Counter(entry[:3] for entry in new)
    rest: dict[tuple[str, str], tuple[list[Version], list[Version]]] = {}
    for side, entries in enumerate((old, new)):
        unseen = kept.copy()
        for entry in entries:
            unseen[entry[:3]] -= 1
            if unseen[entry[:3]] < 0:
                rest.setdefault(entry[:2], ([], []))[side].append(entry.version)
    for (kind, name), (olds, news) in rest.items():
        if len(olds) == len(news):
            yield from (Finding(kind, "changed", name, *pair) for pair in zip(olds, news, strict=True))
        else:
            yield from (Finding(kind, "removed", name, version) for version in olds)
            yield from (Finding(kind, "added", name, None, version) for version in news)


class TextEdits:
    def __init__(self, edits: Edits) -> None:
        self._edits, self._matching = edits, edits.matching
        self._old, self._new = edits.old, edits.new
        self._renamed = {
            old.name: new.name
            for old, new in self._matching.new_of.items()
            if old.kind in ("quantity", "function") and old.name != new.name
        }

    def findings(self) -> Iterator[Finding]:
        old, new = self._old, self._new
        if not all(side.program.main.tree.source.text or not side.outcome.has_errors for side in (old, new)):
            return
        yield from _between(self._settings(old), self._settings(new))
        for before, after in self._matching.modules.items():
            yield from _between(self._texts(before, old), self._texts(after, new))
        for first, second, item in self._matching.pairs(*{item.kind for item in (*old.all, *new.all)}):
            if first and second:
                yield from _between(self._looks(first, item.name), self._looks(second, item.name))
            if item.kind in ("show", "plot", "cases") and self._shows_otherwise(item, first, second):
                yield difference(item.kind, item.name, version_of(first), version_of(second))
        known = {diagnostic.message for diagnostic in old.outcome.diagnostics}
        for warning in new.outcome.diagnostics:
            is_reported = warning.code in (*EXPLAINING_A_FAILURE, "used-check-fails")
            is_new = warning.message not in known and not old.outcome.has_errors
            if warning.code and warning.severity != "error" and is_new and not is_reported:
                yield difference("warning", "", None, Version(warning.message, warning.file, warning.line))

    def _shows_otherwise(self, item: Item, old: Item | None, new: Item | None) -> bool:
        if old and new:
            return not self._edits.is_same(old, new) and (item.kind != "cases" or _shown(old) != _shown(new))
        return item.kind != "cases" and not self._edits.is_doubtful(old, new)

    def _with_new_names(self, text: str, items: Items) -> str:
        def renamed(match: re.Match[str]) -> str:
            owner, dot, field = match[0].partition(".")
            return self._renamed.get(match[0]) or self._renamed.get(owner, owner) + dot + field

        return _NAME.sub(renamed, text) if items is self._old and self._renamed else text

    def _words(self, words: n.Words | None, items: Items) -> Hashable:
        parts = words.parts if words else ()
        text = "".join(p if isinstance(p, str) else self._with_new_names(p.span.text, items) for p in parts)
        return " ".join(text.split())

    def _settings(self, items: Items) -> Iterator[_Entry]:
        main, loader = items.program.main, items.program.loader
        settings, file = main.settings, main.tree.source.name
        lines = {line.key.name: line.key.span.line for line in main.tree.header}
        config = loader.config_path(main.path)
        values = settings.texts | {key: str(getattr(settings, key)) for key in CHOICES}
        for key, value in (*values.items(), *(("history", " | ".join(line)) for line in settings.history)):
            place = loader.display(config) if config and key not in lines else file
            yield _Entry("header", key, value, Version(value, place, lines.get(key)))
        for key, path in settings.style.items():
            digest = _digest(loader.files[path])
            yield _Entry("style", key, digest, Version(f"{path}, {digest}", loader.display(path)))

    def _texts(self, module: Module, items: Items) -> Iterator[_Entry]:
        for key, value in module.tree.header if module is not items.program.main else ():
            version = Version(value.value, module.tree.source.name, key.span.line)
            yield _Entry("header", key.name, value.value, version)
        for statement in nested(module.body):
            yield from self._text(statement, items)

    def _text(self, statement: Statement, items: Items) -> Iterator[_Entry]:
        words = self._words(statement.syntax.words, items)
        label = statement.label_key and statement.label_key.name
        text, place = " ".join(statement.description.split()), place_of(statement)
        match statement:
            case s.Prose():
                yield _Entry("prose", "", words, Version(text, *place))
            case s.Heading():
                content = words, statement.syntax.level, label
                yield _Entry("heading", "", content, Version(statement.span.text, *place))
            case s.Citation():
                yield _Entry("source", statement.syntax.key.name, words, Version(text, *place))
            case s.System():
                options = sorted("".join(option.span.text.split()) for option in statement.syntax.options)
                if text := " ".join([text, *options]).strip():
                    yield _Entry("description", "solve", (words, *options), Version(text, *place))
            case s.Figure():
                digest = _digest(statement.data) if statement.is_checked else "unreadable"
                version = Version(f"{statement.span.text.lstrip('> ')}, {digest}", *place)
                looks = words, digest, statement.syntax.width, label
                yield _Entry("figure", statement.syntax.path.value, looks, version)
            case s.Quantity() | s.Function() | s.Criterion() | s.Equation() | s.Show() | s.Cases() | s.Plot():
                pass  # These are items, which `_looks` compares.
            case s.Use() | s.Broken():
                pass  # `Edits` compares the used sheets, and an error is reported with its side.
            case _:
                assert_never(statement)

    def _looks(self, item: Item, name: str) -> Iterator[_Entry]:
        if item.table:
            about = item.table.data
            for text in filter(None, (about.source, " / ".join(about.title.values()))):
                yield _Entry("source", name, text, Version(text, about.file))
        if not (statement := item.statement):
            return
        place, items = place_of(statement), item.side
        if item.description:
            kind = "description" if item.kind in ("quantity", "function") else "label"
            words = self._words(statement.syntax.words, items)
            yield _Entry(kind, name, words, Version(item.description, *place))
        named = (term for formula in statement.formulas for term in formula.walk() if isinstance(term, Named))
        # The units of an empirical formula are a part of it.
        own = () if statement.syntax.option("empirical") else n.targets(statement.syntax)
        units = [*own, *(term.target for term in named)]
        yield from (_Entry("unit", name, unit.text, Version(unit.text, *place)) for unit in units if unit)
        for option in (
            each for each in statement.syntax.options if each.name not in ("choices", "empirical")
        ):
            arguments = tuple(
                a.value
                if isinstance(a, n.Text)
                else "".join(self._with_new_names(a.span.text, items).split())
                for a in option.arguments
            )
            yield _Entry("option", name, (option.name, arguments), Version(one_line(option.span), *place))


def _shown(item: Item) -> list[str]:
    assert isinstance(item.statement, s.Cases)
    return ["".join(part.span.text.split()) for part in item.statement.syntax.shown]
