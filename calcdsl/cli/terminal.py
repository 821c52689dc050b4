"""Diagnostics and progress on a terminal."""

import os
import sys
import unicodedata
from collections.abc import Iterable
from typing import TextIO

from calcdsl.diagnostics import Diagnostic
from calcdsl.plain_text import printable, styled

_SEVERITIES = {"error": "red", "warning": "yellow", "note": "blue"}
_WIDEST_SOURCE = 160
_MOST_DIAGNOSTICS = 200


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _excerpt(
    diagnostic: Diagnostic, style: str, colour: bool, label: str = "", with_line: bool = True
) -> list[str]:
    line, start = printable(diagnostic.source_line), diagnostic.column - 1
    end = max(diagnostic.end_column - 1, start + 1)
    if len(line) > _WIDEST_SOURCE:
        cut = max(0, start - _WIDEST_SOURCE // 3)
        line, start, end = line[cut : cut + _WIDEST_SOURCE], start - cut, end - cut
    marks = " " * _width(line[:start]) + ("-" if label else "^") * max(1, _width(line[start:end]))
    source = [f"{styled(f'{diagnostic.line:>5} |', 'dim', colour)} {line}"] if with_line else []
    return [
        *source,
        f"{styled('      |', 'dim', colour)} {styled(f'{marks} {label}'.rstrip(), style, colour)}",
    ]


def format_diagnostic(diagnostic: Diagnostic, colour: bool = False) -> str:
    def place(at: Diagnostic) -> str:
        return f"{printable(at.file)}:{at.line}:{at.column}: " if at.file else ""

    style = _SEVERITIES[diagnostic.severity]
    severity = styled(f"{diagnostic.severity}:", style, colour)
    lines = [f"{styled(place(diagnostic), 'bold', colour)}{severity} {printable(diagnostic.message)}"]
    lines[0] += styled(f" [{diagnostic.code}]", "dim", colour) if diagnostic.code else ""
    if diagnostic.source_line:
        lines += _excerpt(diagnostic, style, colour)
    last = diagnostic
    for note in diagnostic.related:
        is_short = len(note.source_line) <= _WIDEST_SOURCE
        same_line = (note.file, note.line) == (last.file, last.line) and is_short
        if note.file != last.file:
            lines.append(f"  in {place(note).rstrip(': ')}")
        label = "here" if note.message in diagnostic.message and not same_line else printable(note.message)
        lines += _excerpt(note, "blue", colour, label, not same_line)
        last = note
    if diagnostic.hint:
        lines.append(f"  {styled('hint:', 'bold', colour)} {printable(diagnostic.hint)}")
    return "\n".join(lines)


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    sys.stdout.flush()
    colour, listed = has_colour(sys.stderr), list(diagnostics)
    if len(listed) > _MOST_DIAGNOSTICS:
        listed.sort(key=lambda diagnostic: diagnostic.severity != "error")
    for diagnostic in listed[:_MOST_DIAGNOSTICS]:
        print(format_diagnostic(diagnostic, colour), end="\n\n", file=sys.stderr)
    if len(listed) > _MOST_DIAGNOSTICS:
        print(f"… and {len(listed) - _MOST_DIAGNOSTICS} more\n", file=sys.stderr)


class Progress:
    """A line that counts finished work, on a terminal only."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._shown = total > 1 and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"

    def show(self, done: int) -> None:
        if self._shown:
            filled = 24 * done // self._total
            print(
                f"\r[{'#' * filled:<24}] {done} of {self._total} sheets", end="", file=sys.stderr, flush=True
            )

    def clear(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
