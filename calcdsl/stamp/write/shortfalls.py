"""Where a PDF falls short, as warnings at their places in the sources."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from calcdsl.diagnostics import Diagnostic, Problem, Source, Span
from calcdsl.eval.ir.program import Program
from calcdsl.files.decoding import decode
from calcdsl.render.pdf import Shortfalls
from calcdsl.warning_codes import warning

_MOST_NAMED = 8
_HINT = "type another character; outside formulas, it also helps to install a font that has it"
# Beyond ASCII, or as SVG and CSS escape it.
_CHARACTER = re.compile(r"[^\0-~]|&#([0-9]{1,7});|(?:&#x|\\)([0-9a-fA-F]{1,6});?")
_COMMENT = re.compile("//.*")


def warnings_of(shortfalls: Shortfalls, program: Program) -> list[Diagnostic]:
    """The characters that first stand on one line share a warning."""
    places = _first_places(set(shortfalls.replaced), program) if shortfalls.replaced else {}
    lines: dict[tuple[Source, int] | None, list[str]] = {}
    for character in dict.fromkeys([*places, *shortfalls.replaced]):
        span = places.get(character)
        lines.setdefault((span.source, span.line) if span else None, []).append(character)
    problems = [
        warning("missing-glyph", _HINT, places.get(lacking[0]), characters=_names(lacking))
        for lacking in lines.values()
    ]
    sheet = program.main.tree.source.name
    return [problem.diagnostic(sheet) for problem in problems + shortfalls.beyond_pdfa]


def _names(characters: list[str]) -> str:
    names = ", ".join(map(_name, characters[:_MOST_NAMED]))
    more = f" and {len(characters) - _MOST_NAMED} more" if len(characters) > _MOST_NAMED else ""
    return names + more


def _name(character: str) -> str:
    shown = f"`{character}` " if character.isprintable() else ""
    name = unicodedata.name(character, "")
    return f"{shown}U+{ord(character):04X}{name and f' ({name.lower()})'}"


def _first_places(characters: set[str], program: Program) -> dict[str, Span]:
    places: dict[str, Span] = {}
    wanted = {ord(character): character for character in characters}
    for source, text in _texts(program):
        for found in _CHARACTER.finditer(text):
            code = int(found[1]) if found[1] else int(found[2], 16) if found[2] else ord(found[0])
            if code in wanted:
                places.setdefault(wanted[code], Span(source, *found.span()))
    return places


def _texts(program: Program) -> Iterator[tuple[Source, str]]:
    """The likeliest first: the sheets without their comments. Workbooks and rasters have no lines."""
    for module in (program.main, *program.modules):
        source = module.tree.source
        yield source, _COMMENT.sub(lambda comment: " " * len(comment[0]), source.text)
    for path, data in program.loader.files.items():
        with suppress(Problem):
            source = decode(data, program.loader.display(path))[0]
            yield source, source.text
