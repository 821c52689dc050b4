"""Notation that the grammar cannot tell by itself. It is respelt in the code, one character for one."""

import re
from collections.abc import Container, Iterator

from calcdsl.diagnostics import Problem, Span
from calcdsl.patterns import regex
from calcdsl.syntax.lines import PRIME, PRIMES, keyword_of
from calcdsl.units.registry import SUPERSCRIPTS, is_unit, parse_unit

COMMA = "ˌ"
"""A letter to the grammar, which stands for the comma in `R_p0,2`."""
_AS_TYPED = dict.fromkeys(PRIMES, "'") | {",": ","}
_PIECE = r"[^\W⁰¹²³⁴-⁹]++"
_WITH_COMMAS = regex(rf"(?<!\w)(?=[^\W\d][^\W_]*+_\w){_PIECE}(?:,{_PIECE}(?!\.\d))++|[()\[\]]|\w++")
MAY_BE_MARKED = regex(rf"_[^\W_]*+,\w|[{PRIMES}]")
_PRIMED = regex(rf"(?<!\w)(?=\w*?{PRIME}){_PIECE}")
_BEFORE_A_GROUP = regex(r"(?:^|[^\w\s)\]]|\b(?:if|then|else|and|or|not))\s*\Z")
_LISTING = ("show", "cases", "plot")
_MOST_PIECES = 12

_UNIT = r"(?=\s*+(?P<unit>\[[^\[\]]*+\]|1/[^\W\d_]++|°[CFR]?|[%‰]|[^\W\d_⁰¹²³⁴-⁹]++))"
_TIMES_TEN = regex(
    r"(?P<before>(?:^|[=<>≤≥±(\[;]|,\s|\b(?:then|else|from|to)\s)\s*+[-+]?)"
    r"(?:(?P<digits>[0-9]++(?:[.,][0-9]++)?)\s*+\*\s*+)?"
    r"10(?:\^(?P<power>[-+]?[0-9]{1,3})(?![0-9.,])|\^\((?P<inside>[-+]?[0-9]{1,3})\)|(?P<raised>⁻?[⁰¹²³⁴-⁹]{1,3}+))"
    + _UNIT
)
_FRACTION = regex(r"\((?:[0-9]{1,6} )?[0-9]{1,6}/[1-9][0-9]{0,5}\)" + _UNIT)


def name_as_typed(word: str, span: Span) -> str:
    """`word` is the code at `span`."""
    if word.isascii():
        return word
    return "".join(_AS_TYPED.get(typed, letter) for letter, typed in zip(word, span.text, strict=True))


def _runs(code: str) -> Iterator[tuple[re.Match[str], bool]]:
    """Each `a_b,c`, and whether a comma could separate values there."""
    separates = [keyword_of(code) in _LISTING]
    for match in _WITH_COMMAS.finditer(code):
        if match[0] in "([":
            before = code[max(match.start() - 200, 0) : match.start()]
            separates.append(match[0] == "[" or not _BEFORE_A_GROUP.search(before))
        elif match[0] in ")]":
            separates = separates[:-1] or separates
        elif "," in match[0]:
            yield match, separates[-1]


def marked_names(code: str, span: Span) -> Iterator[tuple[str, Span]]:
    """Those with a prime, and those whose comma can be nothing else, as at the start of a definition."""
    runs = (run for run, separates in _runs(code) if not separates) if MAY_BE_MARKED.search(code) else ()
    for match in (*runs, *_PRIMED.finditer(code)):
        yield match[0].replace(",", COMMA), span.part(*match.span())


def with_comma_names(code: str, span: Span, known: Container[str], others: Container[str]) -> str:
    """Where a comma could separate values, only the `known` names keep theirs."""
    letters = list(code)
    for run, separates in _runs(code):
        pieces, at = run[0].split(","), run.start()
        while pieces:
            counts = range(min(len(pieces), _MOST_PIECES), 1, -1)
            count = (
                next((c for c in counts if COMMA.join(pieces[:c]) in known), 1) if separates else len(pieces)
            )
            name = COMMA.join(pieces[:count])
            if separates and code[at - 1 : at] != ".":
                _refuse_two_readings(name, span.part(at, at + len(name)), known, others)
            letters[at : at + len(name)] = name
            pieces, at = pieces[count:], at + len(name) + 1
    return "".join(letters)


def _refuse_two_readings(name: str, span: Span, known: Container[str], others: Container[str]) -> None:
    for comma in re.finditer(COMMA, name):
        first, rest = name[: comma.start()], name[comma.end() :]
        is_value = rest.isdecimal() or rest in known or all(p in others for p in rest.split(COMMA))
        if is_value and (first in others or first in known):
            text = span.text
            fixes = [f"({text})", f"{text[: comma.start()]}, {text[comma.end() :]}"]
            hint = f"write `{fixes[0]}` for the one name, or `{fixes[1]}` for two values"
            raise Problem(f"`{text}` can be read in two ways", hint, span, fixes=fixes)


def _has_unit(match: re.Match[str]) -> bool:
    text = match["unit"].strip("[]")
    return is_unit(text) and bool(parse_unit(text).parts)


def with_plain_numbers(code: str) -> str:
    """`2.1*10^5` and `(1/8)` before a unit are one number each. Without a unit they stay formulas."""

    def times_ten(match: re.Match[str]) -> str:
        power = (match["power"] or match["inside"] or match["raised"]).translate(SUPERSCRIPTS)
        number = f"{match['before']}{match['digits'] or 1}e{power}"
        return number.ljust(len(match[0])) if _has_unit(match) else match[0]

    def fraction(match: re.Match[str]) -> str:
        before = code[max(match.start() - 200, 0) : match.start()]
        is_group = _BEFORE_A_GROUP.search(before) or re.search(r"\b(?:from|to)\s+\Z", before)
        stands_alone = is_group and not before.rstrip().endswith(("^", "√"))
        return match[0].replace("/", "⁄") if stands_alone and _has_unit(match) else match[0]

    code = _TIMES_TEN.sub(times_ten, code) if "10" in code else code
    return _FRACTION.sub(fraction, code) if "/" in code else code
