"""PDF/A's limits on numbers, strings and nesting. A file that cannot keep to them does not claim to."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import pydyf
from weasyprint.pdf.stream import Stream

from calcdsl.diagnostics import Problem
from calcdsl.render.pdf.typeset.painter import resolve
from calcdsl.warning_codes import warning

_LARGEST_INTEGER = 2**31 - 1
_LONGEST_STRING = 32767
_DEEPEST_NESTING = 28
_NESTING = {b"q": 1, b"Q": -1}
_LONG_INTEGER = re.compile(rb"(?<![^\s\[>-])[0-9]{10,}(?=[\s\]<])")
_CLAIM = re.compile(rb' pdfaid:\w+="\w+"')


def enforce_limits(pdf: pydyf.PDF, has_foreign_drawing: bool) -> list[Problem]:
    """Mends what can be mended, and gives the rest. Our own pages need no look at their operators."""
    excesses = {}
    for item in pdf.objects:
        if any(len(_encoded(string)) > _LONGEST_STRING for string in _mend_values(item)):
            excesses[f"a title, heading or link is longer than {_LONGEST_STRING:,} bytes"] = "shorten it"
        if has_foreign_drawing and isinstance(item, Stream) and not _mend_operators(item):
            cause = f"a drawing or the house style nests deeper than {_DEEPEST_NESTING} levels"
            excesses[cause] = "ungroup the drawing, or save it as PNG"
    if excesses and "Metadata" in pdf.catalog:
        metadata = resolve(pdf, pdf.catalog["Metadata"])
        metadata.stream = [_CLAIM.sub(b"", part) for part in metadata.stream]
    return [warning("not-pdfa", hint, cause=cause) for cause, hint in excesses.items()]


def _mend_values(item: Any) -> Iterator[str]:
    """Makes reals of the integers that are too large, and gives the strings."""
    pending = [item.extra if isinstance(item, pydyf.Stream) else item]
    while pending:
        holder = pending.pop()
        if isinstance(holder, dict | list):
            for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
                if isinstance(value, dict | list):
                    pending.append(value)
                elif isinstance(value, int | float) and abs(value) > _LARGEST_INTEGER:
                    holder[key] = f"{value:.1f}"
                elif isinstance(value, pydyf.String):
                    yield value.string


def _encoded(string: str | bytes) -> bytes:
    return string if isinstance(string, bytes) else string.encode("ascii" if string.isascii() else "utf-16")


def _mend_operators(stream: Any) -> bool:
    """Whether they then keep to the limits."""
    operators = stream.stream
    for at, operator in enumerate(operators):
        if isinstance(operator, bytes):
            operators[at] = _LONG_INTEGER.sub(rb"\g<0>.0", operator)
    if _depth(operators) > _DEEPEST_NESTING:
        stream.stream = list(_with_late_saves(operators))
    return _depth(stream.stream) <= _DEEPEST_NESTING


def _depth(operators: list[Any]) -> int:
    return max(
        accumulate((_NESTING.get(item, 0) for item in operators if isinstance(item, bytes)), initial=0)
    )


def _with_late_saves(operators: list[Any]) -> Iterator[Any]:
    """A group saves the graphics state only once it draws or sets something itself."""
    saved = [True]
    for operator in operators:
        if operator == b"q":
            saved.append(False)
        elif operator != b"Q":
            yield from [operator] if saved[-1] else [b"q", operator]
            saved[-1] = True
        elif saved.pop():
            yield operator
