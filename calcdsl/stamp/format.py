"""What stamped PDFs rely on. Every later release must verify them, so nothing here ever changes its meaning.

A release may print whatever it likes. Where it words one of these facts otherwise, the new spelling is added.
"""

import re

FORMAT: int = 1
MANIFEST_NAME = "calcdsl-manifest.json"
RESULTS_NAME = "calcdsl-results.json"

MARK = "Calcdsl"
"""The tag of the marked content around each piece of text; its `/N` counts the pieces from 0."""

ROLES = ("author", "checker", "approver")

SECTION_NUMBER = r"[0-9]+([.–-][0-9]+)*"
NUMBERED = (
    rf"\((A[.–-])?{SECTION_NUMBER}\)|\[[0-9]+\]|(?i:table|figure|tabul[^\W\d]+|tab\.|obr\.)\s*[0-9]+(?![0-9])"
)
"""The number of an equation, a source, a table or a figure. Which one it is counts as look."""
FUNCTION_SPELLINGS = {
    "asin": ("arcsin",),
    "acos": ("arccos",),
    "atan": ("arctan", "arctg"),
    "tan": ("tg",),
    "asinh": ("arsinh",),
    "acosh": ("arcosh",),
    "atanh": ("artanh",),
    "sign": ("sgn",),
    "log10": ("log_⟦10⟧",),
    "count": ("počet",),
    "len": ("počet",),
    "mean": ("průměr",),
    "all": ("všechny",),
    "any": ("některý",),
    "ceil": ("zaokr. nahoru",),
    "extend": ("rozšíření",),
    "filter": ("výběr",),
    "first": ("první",),
    "floor": ("zaokr. dolů",),
    "last": ("poslední",),
    "join": ("spojení",),
    "linspace": ("posloupnost",),
    "lookup": ("vyhledání",),
    "reverse": ("obrácení",),
    "root_of": ("kořen",),
    "round": ("zaokr.",),
    "sort": ("seřazení",),
    "table": ("tabulka",),
}
"""Beside each function's name in the sheet."""
WARNING = r"\W*((Warning|Varování|Accepted warning|Přijaté varování), |\(\+[0-9]+\))"
"""How a warning starts, or the count of further ones. Releases differ in what they warn of."""
WARNING_COUNT = r"(warnings|varování):\s*[0-9]+"
"""Beside the overall verdict."""
PREPOSITIONS = ("v", "z")
"""The words of one letter that stand beside values. Any other is a symbol or a unit."""
SAMPLING = ("10 000", "20260101")
"""The samples and the seed of the Monte Carlo run."""

VERDICT_KEYS = ("pass", "fail", "error")
_DECISIVE_KEYS = (*VERDICT_KEYS, "none", "draft", "true", "false", "and", "or", "not")
DECISIVE_WORDS = {
    code: dict(zip(_DECISIVE_KEYS, words.split(", "), strict=True))
    for code, words in {
        "en": "PASS, FAIL, ERROR, no checks, DRAFT, yes, no, and, or, not",
        "cs": "VYHOVUJE, NEVYHOVUJE, CHYBA, bez posouzení, KONCEPT, ano, ne, a zároveň, nebo, neplatí",
    }.items()
}
"""Words that carry a result. All other words of a language may change from release to release."""


def release_numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,9}", release)]


def reads_plain_tables(release: str) -> bool:
    return release_numbers(release) < [0, 2]


def prints_hidden(release: str) -> bool:
    """Whether its reports must print the hidden definitions that they rest on."""
    return release_numbers(release) >= [0, 2]
