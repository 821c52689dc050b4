"""When two spellings name the same row of a table."""

import unicodedata

from calcdsl.files.decoding import composed
from calcdsl.patterns import regex

_SAME_SIGNS = str.maketrans("×−–‐‑⁄″”“", 'x----/"""', "\u00ad\u200b\u200e\u200f\u2060\ufeff")
_DECIMAL_COMMA = regex(r"(?<=\d),(?=\d)")
_NUMBER_GOES_ON = regex(r"[.,]?\d")
_FRACTION = regex("[¼-¾⅐-⅞]")
# `d` and `D` are two symbols, and `20H7` and `20h7` a hole and a shaft: not two spellings.
_ZONE = r"(?:[a-hjkmnpr-vx-z]|cd|ef|fg|js|z[abc])(?:1[0-8]|0?\d)"
CASE_MATTERS = regex(rf"[^\W\d](?:\d|_\w+)?|(?:[øφ⌀∅]?[\d.]+)?{_ZONE}(?:[/-]?{_ZONE})?|m(?:pa|n|w|j)")


def normal_key(text: str) -> str:
    """`m30 × 3,5` and `M30x3.5` give the same text. A space that parts two numbers stays: `1 1/2`."""
    text = _FRACTION.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    words = composed(text.casefold()).translate(_SAME_SIGNS).split()
    kept = words[:1]
    for word in words[1:]:
        ends_in_number = kept[-1][-2:].rstrip(".,")[-1:].isdecimal()
        kept.append(" " + word if ends_in_number and _NUMBER_GOES_ON.match(word) else word)
    return _DECIMAL_COMMA.sub(".", "".join(kept))
