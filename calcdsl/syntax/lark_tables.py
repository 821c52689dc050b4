"""The tables that Lark makes of the grammar, as plain data. With these cached, only an error needs Lark."""

import marshal
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from calcdsl._version import __version__
from calcdsl.diagnostics import Problem
from calcdsl.files.cache import cache_folder

if TYPE_CHECKING:
    from lark import Lark

GRAMMAR = (Path(__file__).parent.parent / "grammar.lark").read_text("utf-8")
_VERSIONS = f"{GRAMMAR} {__version__} {sys.version}"


class Tables(NamedTuple):
    ends: dict[str, tuple[int, int]]
    """For each start rule, its first and its last state."""
    actions: dict[int, dict[str, int]]
    """The state to shift to, or `~n` to reduce by the nth rule."""
    rules: list[tuple[int, str, str, bool, list[int | None], list[int]]]
    """Its length, its name, its builder's name, whether a lone part stands for it, the positions of its parts
    (None for an optional one that is absent), and those that are lists to splice in."""
    patterns: dict[int, tuple[str, int]]
    ignored: list[str]


def _rule(rule: Any) -> tuple[int, str, str, bool, list[int | None], list[int]]:
    symbols, name = rule.expansion, str(rule.origin.name)
    present = iter(enumerate(symbols))
    parts: list[int | None] = []
    for is_absent in rule.options.empty_indices or [False] * len(symbols):
        at, symbol = (None, None) if is_absent else next(present)
        if not (symbol and symbol.is_term and symbol.filter_out):
            parts.append(at)
    spliced = [at for at, each in enumerate(symbols) if not each.is_term and each.name.startswith("_")]
    is_inlined = bool(rule.options.expand1 and not rule.alias)
    return len(symbols), name, str(rule.alias or name), is_inlined, parts, spliced


def tables_of(lark: "Lark") -> Tables:
    front: Any = lark.parser
    table, numbers = front.parser.parser.parse_table, {rule: at for at, rule in enumerate(lark.rules)}
    patterns = {}
    for state, lexer in front.lexer.lexers.items():
        (pattern,) = lexer.scanner._mres or [None]
        # A callback may give a token another type, and only Lark's lexer calls it.
        patterns[state] = (pattern.pattern, pattern.flags) if pattern and not lexer.callback else ("(?!)", 0)
    return Tables(
        {str(start): (state, table.end_states[start]) for start, state in table.start_states.items()},
        {
            state: {str(name): to if isinstance(to, int) else ~numbers[to] for name, (_, to) in own.items()}
            for state, own in table.states.items()
        },
        list(map(_rule, lark.rules)),
        patterns,
        list(map(str, lark.lexer_conf.ignore)),
    )


def _place() -> Path | None:
    folder = cache_folder()
    return folder and folder / f"tables-{zlib.crc32(_VERSIONS.encode()):08x}"


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def cached() -> Tables | None:
    with suppress(OSError):
        content = place.read_bytes() if (place := _place()) else b""
        if content[:4] == _checksum(content[4:]) and content[4:]:
            versions, *fields = marshal.loads(content[4:])
            return Tables(*fields) if versions == _VERSIONS else None
    return None


def kept(tables: Tables) -> Tables:
    from calcdsl.files.writing import write_atomically

    with suppress(Problem, OSError):
        if place := _place():
            data = marshal.dumps((_VERSIONS, *tables))
            write_atomically(place, _checksum(data) + data)
    return tables
