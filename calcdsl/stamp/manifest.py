"""The attachment that says what a report was made from, and what each piece of its text is."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from calcdsl.diagnostics import Problem
from calcdsl.stamp.format import FORMAT, ROLES


class Attached(NamedTuple):
    attachment: str
    sha256: str


class Field(NamedTuple):
    """The place for a signature: a page from 0, and points from its lower left corner."""

    page: int
    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True, kw_only=True)
class Manifest:
    release: str
    fingerprint: str
    sheet: str
    lang: str
    overrides: dict[str, str]
    files: dict[str, Attached]
    bundled: dict[str, Attached]
    results: Attached
    fields: dict[str, Field]
    pages: list[str]
    """A hash of each page's drawing instructions."""
    resources: str
    """A hash of the fonts and pictures that they use."""
    entries: list[tuple[str, int]]
    """What is printed, in order: a key of `entries.py`, and how many marked pieces of text it has."""

    def to_bytes(self) -> bytes:
        def plain(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: plain(item) for key, item in value.items()}
            return value._asdict() if isinstance(value, Attached | Field) else value

        # Release 0.1.0 reads no manifest without `wording`.
        items = {"format": FORMAT, "wording": "", **plain(vars(self))}.items()
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in items)
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def resources_digest(digests: Iterable[str]) -> str:
    return hashlib.sha256("".join(sorted(set(digests))).encode()).hexdigest()


def read_manifest(content: bytes) -> Manifest:
    """Keys that this release does not know are ignored."""
    try:
        data = json.loads(content)
        version = _typed(data["format"], int)
        if version > FORMAT:
            raise Problem(
                f"its manifest has format {version}, and this release reads format {FORMAT}",
                "upgrade calcdsl to verify it",
            )
        texts = ("release", "fingerprint", "sheet", "lang", "resources")
        return Manifest(
            **{key: _typed(data[key], str) for key in texts},
            overrides={name: _typed(text, str) for name, text in data["overrides"].items()},
            files={path: _attached(item) for path, item in data["files"].items()},
            bundled={name: _attached(item) for name, item in data["bundled"].items()},
            results=_attached(data["results"]),
            fields={role: _field(item) for role, item in data["fields"].items() if role in ROLES},
            pages=[_typed(digest, str) for digest in data["pages"]],
            entries=[(_typed(key, str), _typed(count, int)) for key, count in data["entries"]],
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise Problem("its manifest is damaged", "ask for the original file") from None


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind or (isinstance(value, int) and value < 0):
        raise TypeError(value)
    return value


def _attached(item: dict[str, Any]) -> Attached:
    return Attached(_typed(item["attachment"], str), _typed(item["sha256"], str))


def _field(item: dict[str, Any]) -> Field:
    field = Field(_typed(item["page"], int), *(float(item[side]) for side in Field._fields[1:]))
    if not (math.isfinite(sum(field)) and field.left < field.right and field.bottom < field.top):
        raise ValueError(field)
    return field
