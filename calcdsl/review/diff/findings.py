"""What a comparison of two versions of a sheet found."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calcdsl.diagnostics import Diagnostic


class Version(NamedTuple):
    """One side of a finding."""

    text: str
    file: str = ""
    line: int | None = None
    data: dict[str, Any] | None = None
    """Further fields of the JSON."""
    typeset: object = None
    """What the redline sets as mathematics: an Item or a Measured."""


@dataclass(eq=False)
class Finding:
    kind: str
    """What it is about, such as `check`, `input` or `prose`."""
    change: str
    """What happened to it, such as `added`, `changed` or `fails`."""
    name: str
    old: Version | None = None
    new: Version | None = None
    detail: str = ""
    percent: float | None = None
    causes: tuple["Finding", ...] = ()
    blocks: bool = False
    """Whether it makes the exit status 1."""
    is_edited: bool = True
    """False for a criterion whose condition is the same, though a name in it may be new."""


def difference(kind: str, name: str, old: Version | None, new: Version | None) -> Finding:
    return Finding(kind, "added" if old is None else "removed" if new is None else "changed", name, old, new)


class Side(NamedTuple):
    name: str
    verdict: str
    errors: tuple[Diagnostic, ...] = ()


@dataclass(eq=False)
class Comparison:
    """A side is None where the sheet does not exist."""

    old: Side | None
    new: Side | None
    checks: list[Finding] = field(default_factory=list)
    edits: list[Finding] = field(default_factory=list)
    results: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    """Words and looks, which move no number."""
    uses_bundled: bool = False
    is_renamed: bool = False

    @property
    def is_empty(self) -> bool:
        sound = self.old and self.new and not self.old.errors and not self.new.errors
        return bool(sound) and not (
            self.is_renamed or self.checks or self.edits or self.results or self.notes
        )

    @property
    def exit_status(self) -> int:
        if self.new and self.new.errors:
            return 2
        return int(any(finding.blocks for finding in self.checks))


class Review(NamedTuple):
    """The comparisons of one run of `calcdsl diff`."""

    old: str
    new: str
    sheets: list[Comparison]
    remarks: tuple[str, ...] = ()
    """Where the files of each side came from, if that needs saying."""

    @property
    def exit_status(self) -> int:
        return max((sheet.exit_status for sheet in self.sheets), default=0)
