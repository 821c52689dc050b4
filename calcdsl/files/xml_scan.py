"""A streaming look at the XML inside a workbook."""

from collections.abc import Callable
from xml.parsers import expat

_MOST_DEPTH = 200


def scan(
    data: bytes,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    """Calls `start` with each element's name, prefix and all. Damaged XML raises an exception."""
    depth = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MOST_DEPTH:
            raise ValueError("nested too deeply")
        start(tag, attributes)

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end(tag)

    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.CharacterDataHandler = text
    parser.Parse(data, True)


def elements(data: bytes) -> list[tuple[str, dict[str, str]]]:
    """The elements of a small part in order, without prefixes."""
    found: list[tuple[str, dict[str, str]]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(found) > 1_000_000:
            raise ValueError("too many elements")
        found.append((local(tag), {local(key): value for key, value in attributes.items()}))

    scan(data, start)
    return found


def local(name: str) -> str:
    return name.rpartition(":")[2]
