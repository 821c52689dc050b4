"""A name for each column, by which a sheet reads it."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

_SIGNS = {"+": "plus", "-−–": "minus", "±": "plus_minus", "'′": "prime", "*": "star", "%": "per_cent"}
_SIGNS |= {"<": "lt", "≤": "le", ">": "gt", "≥": "ge", "/": "per"}
_SIGNS_IN_WORDS = {ord(sign): f" {word} " for signs, word in _SIGNS.items() for sign in signs}


class Heading(NamedTuple):
    text: str
    unit: str | None
    group: str = ""
    """The title that stands over this column and its neighbours."""
    second_unit: str | None = None
    """One in the row of units that contradicts `unit`."""


def column_name(heading: str, position: int) -> str:
    if heading.isidentifier() and heading[0] != "_":
        return heading
    letters = unicodedata.normalize("NFKC", heading[:500])
    name = "_".join("".join(sign if ("a" + sign).isidentifier() else " " for sign in letters).split())
    if not (name := name.strip("_")):
        return f"column_{position}"
    return name if name[0].isalpha() and name.isidentifier() else f"n_{name}"


def column_names(headings: Mapping[int, Heading]) -> tuple[dict[int, str], dict[int, int]]:
    """By position: the name, and for a column whose name is repeated, the position of the next such one."""
    texts = {position: heading.text for position, heading in headings.items()}
    names = {position: column_name(text, position) for position, text in texts.items()}
    for by_group in (False, True):
        for name in [name for name, count in Counter(names.values()).items() if count > 1]:
            longer = {
                at: f"{headings[at].group} {texts[at]}" if by_group else texts[at].translate(_SIGNS_IN_WORDS)
                for at in names
                if names[at] == name
            }
            renamed = {at: column_name(text, at) for at, text in longer.items()}
            if len(new := set(renamed.values())) > 1 and (new - {name}).isdisjoint(names.values()):
                texts |= longer
                names |= renamed
    first: dict[str, int] = {}
    repeated: dict[int, int] = {}
    for position, name in names.items():
        if first.setdefault(name, position) != position:
            repeated.setdefault(first[name], position)
            # Not `d_2`, which may be a name of the sheet that a table of cases would set.
            while name in names.values():
                name += f"_column_{position}"
            names[position] = name
    return names, repeated
