"""Runs Lark's own tables and patterns in one tight loop, which takes half the time of `Lark.parse`.

It knows nothing of errors: text that it does not accept goes to Lark, which says what is wrong.
"""

import re
from collections.abc import Callable
from typing import Any

from calcdsl.syntax.builder import Builder, Token
from calcdsl.syntax.lark_tables import Tables

_Make = Callable[[list[Any]], Any]


def _as_they_are(parts: list[Any]) -> list[Any]:
    return parts


def _maker(count: int, build: _Make, is_inlined: bool, parts: list[int | None], spliced: list[int]) -> Any:
    """What makes a rule's value from those of its symbols; None keeps the only one."""
    if not spliced and parts == list(range(count)):
        return None if is_inlined and count == 1 else build

    def make(values: list[Any]) -> Any:
        kept: list[Any] = []
        for at in parts:
            if at is None:
                kept.append(None)
            elif at not in spliced:
                kept.append(values[at])
            elif kept:
                kept += values[at]
            else:
                kept = values[at]  # not copied, or a long list would take quadratic time
        return kept[0] if is_inlined and len(kept) == 1 else build(kept)

    return make


class QuickParser:
    def __init__(self, tables: Tables, builder: Builder) -> None:
        self._tables, self._ignored = tables, frozenset(tables.ignored)
        self._matchers: dict[int, Any] = {}
        self._actions: dict[int, Any] = tables.actions
        self._reductions = [
            (count, name, _maker(count, getattr(builder, method, _as_they_are), inlined, parts, spliced))
            for count, name, method, inlined, parts, spliced in tables.rules
        ]

    def _matcher(self, state: int) -> Any:
        return self._matchers.setdefault(state, re.compile(*self._tables.patterns[state]).match)

    def parse(self, text: str, start: str) -> Any:
        """What `Lark.parse` gives, but tokens know no line and column. None for text with an error."""
        actions, reductions, matchers, ignored = (
            self._actions,
            self._reductions,
            self._matchers,
            self._ignored,
        )
        state, last = self._tables.ends[start]
        states, values, at = [state], list[Any](), 0
        while True:
            kind, token = "$END", None
            if at < len(text):
                if not (match := (matchers.get(state) or self._matcher(state))(text, at)):
                    return None
                kind, position, at = match.lastgroup, at, match.end()
                if kind in ignored:
                    continue
                token = Token(value := match[0])
                token.type, token.value, token.start_pos = kind, value, position
            while (action := actions[state].get(kind)) is not None and action < 0:
                count, name, make = reductions[~action]
                if make:
                    first = len(values) - count
                    values[first:] = (make(values[first:]),)
                    del states[first + 1 :]
                    states.append(state := actions[states[-1]][name])
                else:
                    states[-1] = state = actions[states[-2]][name]
                if token is None and state == last:
                    return values[-1]
            if action is None:
                return None
            states.append(state := action)
            values.append(token)
