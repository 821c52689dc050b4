"""A user's text as text: never a control sequence, and in colour only where asked."""

from collections.abc import Sequence

from calcdsl.patterns import regex

_STYLES = {"bold": "1", "dim": "2", "red": "1;31", "green": "1;32", "yellow": "1;33", "blue": "1;34"}
_CONTROL = regex("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: " " if match[0] in "\t\n" else "\ufffd", text)


def styled(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour and text else text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def aside(text: str, colour: bool) -> str:
    """A remark at the end of a line."""
    return styled(printable(f"  ({text})"), "dim", colour) if text else ""


def abridged(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + ", …" * (len(names) > most)


def heading(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name
