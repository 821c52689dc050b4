"""Places in files, and what is wrong at them."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]


class Source:
    """A decoded file whose line ends are all `\\n`. `name` is the path that messages show."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.text.split("\n")[:-1]), initial=0))

    def position(self, offset: int) -> tuple[int, int]:
        """Line and column, both counted from 1, the column in code points."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def line_span(self, line: int) -> "Span":
        start = self._line_starts[line - 1]
        end = self.text.find("\n", start)
        return Span(self, start, len(self.text) if end < 0 else end)


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    def to(self, last: "Span") -> "Span":
        return tuple.__new__(Span, (self.source, self.start, last.end))

    def part(self, start: int, end: int) -> "Span":
        """By offsets into its own text, such as those of a match."""
        return Span(self.source, self.start + start, self.start + end)

    def before(self, inner: "Span") -> "Span":
        """Without `inner`, what follows it and the spaces in front of it."""
        return self.part(0, len(self.text[: inner.start - self.start].rstrip()))


@dataclass(frozen=True)
class Diagnostic:
    """An error, a warning or a note. Lines and columns count from 1."""

    severity: Severity
    message: str
    hint: str
    file: str
    line: int = 1
    column: int = 1
    end_column: int = 1
    source_line: str = ""
    fixes: tuple[str, ...] = ()
    """Texts that could each replace the marked columns."""
    related: tuple["Diagnostic", ...] = ()
    """Further places: the operands of a mismatch, the call that led into a function."""
    code: str = ""
    """Of a warning, also where it has become a note or an error."""
    accepted: str = ""
    """The reason that `@accept` gives for it."""
    _slots: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)

    @classmethod
    def _at(
        cls,
        span: Span,
        severity: Severity,
        message: str,
        hint: str = "",
        fixes: Iterable[str] = (),
        related: Iterable[tuple[Span, str]] = (),
    ) -> "Diagnostic":
        line, column = span.source.position(span.start)
        whole = span.source.line_span(line)
        end_column = column + min(span.end, whole.end) - span.start
        # A fix replaces the marked columns, so it cannot stand for a span of several lines.
        usable = tuple(fixes) if span.end <= whole.end else ()
        notes = tuple(cls._at(place, "note", text) for place, text in related)
        return cls(
            severity, message, hint, span.source.name, line, column, end_column, whole.text, usable, notes
        )


class Problem(Exception):
    """Bad input. Code that does not know the place leaves `span` out, and its caller supplies one."""

    code = ""
    slots: tuple[tuple[str, str], ...] = ()
    """`warning_codes.warning` sets these two."""

    def __init__(
        self,
        message: str,
        hint: str = "",
        span: Span | None = None,
        *,
        fixes: Iterable[str] = (),
        related: Iterable[tuple[Span, str]] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.span = span
        self.fixes = tuple(fixes)
        self.related = list(related)

    def diagnostic(self, fallback: Span | str, severity: Severity | None = None) -> Diagnostic:
        """`fallback` is the place, or just the file's name, for a problem that has no span."""
        place, severity = self.span or fallback, severity or ("warning" if self.code else "error")
        if isinstance(place, str):
            made = Diagnostic(severity, self.message, self.hint, place)
        else:
            made = Diagnostic._at(place, severity, self.message, self.hint, self.fixes, self.related)
        return replace(made, code=self.code, _slots=self.slots) if self.code else made


def defect(cause: Exception | str = "") -> Problem:
    """For a failure that the input does not explain."""
    words = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
    hint = "unless memory ran out, this is a defect of calcdsl: please report it with the sheet"
    return Problem(f"the sheet could not be processed{words and f' ({words})'}", hint)


def errors_in(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(diagnostic for diagnostic in diagnostics if diagnostic.severity == "error")


def nearest(word: str, candidates: Iterable[str], most: int = 3) -> list[str]:
    """The candidates that `word` could be a misspelling of, the likeliest first."""
    from difflib import get_close_matches

    by_folded: dict[str, list[str]] = {}
    for candidate in candidates:
        by_folded.setdefault(candidate.casefold(), []).append(candidate)
    close = get_close_matches(word.casefold()[:80], by_folded, most, 0.6)
    return [name for folded in close for name in by_folded[folded] if name != word][:most]


def either(options: Iterable[str], joint: str = "or") -> str:
    """`a`, `b` or `c`."""
    *rest, last = [f"`{option}`" for option in options]
    return f"{', '.join(rest)} {joint} {last}" if rest else last


def suggestion(close: Sequence[str], otherwise: str) -> str:
    """The hint for a word that may be misspelt."""
    return f"did you mean {either(close)}?" if close else otherwise
