"""What a workbook shows of a cell beyond its value: the number's format, and raised or struck characters."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from calcdsl.patterns import regex

_FORMAT_PIECE = regex(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|[eE][+-]|[0#?,.%;])|(.)')
_SCALING_COMMAS = regex(r"[0#?](,+)(?![0#?,])")
_SHIFTED = {
    "raised": str.maketrans("0123456789+-−–()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾"),
    "lowered": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}

Style = Literal["", "raised", "lowered", "struck"]


class Look(NamedTuple):
    per_cent: bool = False
    divisor: float = 1
    """The format `0.0,` shows 12500 as 12.5."""
    suffix: str = ""


def look_of(number_format: str) -> Look | None:
    """None for a format that only rounds. The divisor and the suffix are those of positive numbers."""
    signs = suffix = ""
    for quoted, escaped, sign, other in _FORMAT_PIECE.findall(number_format[:1000]):
        if ";" not in signs:
            suffix = "" if sign not in ("", ";") else suffix + quoted + escaped + other
        signs += sign
    commas = sum(map(len, _SCALING_COMMAS.findall(signs.partition(";")[0])))
    look = Look("%" in signs, 1000.0 ** min(commas, 9), suffix.strip())
    return None if look == Look() else look


def as_seen(runs: Iterable[tuple[str, Style]]) -> str | None:
    """The text with Unicode for styles that would run into a number, if it has any: `10⁶`, not `106`.

    After a letter they stay plain, since `d` with a lowered `2` names the column `d2`.
    """
    filled = [run for run in runs if run[0]]
    texts = [text for text, _ in filled]
    plain, last = "".join(texts), ""
    for at, (text, style) in enumerate(filled if len({style for _, style in filled}) > 1 else ()):
        if style == "struck":
            texts[at] = re.sub(r"(?<=\d)", "\u0336", text) if not re.search(r"[^\W\d]", plain) else text
        elif style and (last.isdigit() or (at == 0 and texts[1].lstrip()[:1].isdigit())):
            texts[at] = text.translate(_SHIFTED[style])
        last = texts[at].rstrip()[-1:] or last
    return seen if (seen := "".join(texts)) != plain else None
