"""Turns the place where the parser stopped into the mistake that people make there."""

import re
import unicodedata

from lark import UnexpectedInput, UnexpectedToken

from calcdsl.diagnostics import Problem, Span, nearest
from calcdsl.patterns import regex
from calcdsl.syntax.handwriting import diameter_sign
from calcdsl.syntax.lines import KEYWORDS

_FORMS = {
    "definition": 'a definition is `name = expression -> unit "description"`; prose starts with `>`',
    "check": 'write it as `check tau <= tau_A "label"`',
    "expect": "write it as `expect d = 14.67 mm`, perhaps with `± 0.1 mm`",
    "use": 'write it as `use "lib/bolts.calc" as bolts`',
    "source": 'write it as `source key "Author. Title. Year."`',
    "show": 'write it as `show t "caption"` or `show a, b "caption"`',
    "cases": 'write it as `cases fleet show a, b "caption"`',
    "plot": 'write it as `plot y against x "caption"`, perhaps with `from 1 mm to 9 mm`',
    "solve": 'a block starts with `solve "caption" {` and ends with `}` on a line of its own',
    "unknown": 'an unknown is `F_A = ? N "description"`, or with its range `F_A = ? N from 0 N to 50 N`',
    "equation": "an equation is `left = right`, and an unknown is `F_A = ? N`",
    "live_value": "write `{name}` or `{name -> unit}`, or `\\{` for a brace",
    "inline_math": "between `$` signs goes an expression in the sheet's own syntax; `\\$` is a dollar sign",
    "setting": "write a value with its unit, such as `13 mm`",
}

# What the text before and after the stop looks like, the message, the hint, and what to put there.
_KNOWN = [
    (r"^$", r"!\[", "a figure is a line of prose", "start the line with `> `", "> !["),
    (r"^\s*\w+$", r"\*", "a name has only letters, digits, `_` and primes",
     'add `@symbol("F*")` to print a star', None),
    (r"[^\W\d]$", r"″", "`″` is not read", "type two primes, as in `F''`", "''"),
    (r"√[\w.]+$|√\(.*\)$", r"\^|[⁰¹²³⁴-⁹⁻]", "a root and a power can be read in two ways",
     "write `√(x^2)` or `(√x)^2`", None),
    (r"[\w)]\s*$", r"√", "an operator is missing before `√`", "write `*√`", "*√"),
    (r"√\s*$", r"[-+√]", "a sign under a root needs brackets", "write `√(…)`", None),
    (r"\(", r"(?:->|→)(?=[^()]*\))", "`->` cannot stand inside a formula",
     "it ends a definition: give this part a name on a line of its own, as in `omega = n -> rad/s`", None),
    (r"\*$", r"\*", "`**` is not an operator", "a power is written with `^`", None),
    (r"", r"&&?", "`&` is not an operator", "write `and`", "and"),
    (r"", r"\|\|?", "`|` is not an operator", "write `or`, or `abs(x)` for a magnitude", None),
    (r"", r"!(?!=)", "`!` is not an operator", "write `not`, or `!=` for inequality", None),
    (r"<$", r">", "`<>` is not an operator", "write `!=`", None),
    (r"", r"=[<>]", "the `=` comes second", "write `<=` or `>=`", None),
    (r"", r":=", "`:=` is not an operator", "a definition is written with `=`", "="),
    (r"\d ?$", r"#[^\W\d]", "a sheet's own unit stands in brackets",
     "write it as in `12 [#ks]`; a comment starts with `//`", None),
    (r"", r"#", "`#` starts a heading only at the start of a line", "a comment starts with `//`", "//"),
    (r"[\d°]\s*$", r"\d*['′″]", "minutes and seconds are not read", "write `30° + 15 arcmin`", None),
    (r"", r"['‘’‚]", "a text stands in double quotes", 'write `"text"`', None),
    (r"", r"[½¼¾]", "a fraction sign is not read", "write a decimal number, such as `0.5`", None),
    (r"\d $", r"\d+/\d", "a mixed fraction is not read", "write `1.25`, or before a unit `(1 1/4) in`", None),
    (r"\d\s+$", r"\d+", "two numbers follow each other", "digits are grouped in threes, as in `5 400`; "
     "values are separated by `, `", None),
    (r"\d$", r"[.,]\d+", "this number has more than one separator", "group digits with a space or `_`, "
     "as in `1 234.5`; put a space after a comma that separates values", None),
    (r"\d$", r"\.(?!\w)", "a digit must follow the decimal point", "write `5` or `5.0`", None),
    (r"", r"(?:±|\+/?-)", "a tolerance cannot stand here", "it follows an input, before any `->`, or a "
     "`check a == b`; to add a negative value write `+ -`", None),
    (r"\bfor\s+\w+\s+(?:in|from|at)\b[^()]*$", r"for\b", "one pair of brackets has one `for`",
     "nest them: `sum(sum(a*b for b in y) for a in x)`", None),
    (r"\bfor\s+\w+\s+in\b[^()]*$", r"if\b", "`for` takes no condition",
     "write `for a in filter(x, x > 0)`, or put `if … then … else 0` before the `for`", None),
    (r"[-+*/^<>=]\s*if\s*$", r"\w+", "an `if` inside a formula needs brackets",
     "write `(if … then … else …)`", None),
    (r"^\s*$", r"[-+*/^]|(?:and|or|then|else)\b", "a statement cannot start with an operator",
     "to go on over lines, end the line before with the operator, or put the formula in brackets", None),
    (r"^\s*$", r'"_*"|@\w+', "a description or an option cannot stand alone",
     "put it at the end of its statement's last line; prose starts with `>`", None),
]  # fmt: skip
_WORD = regex(r'"_*"?|\w+|\S')
_DIAMETER = regex(
    r"(?:[⌀∅]|(?<![\w.])[Øø](?= ?\d+(?:[.,]\d+)? ?[^\W\d]| \d)) ?(?:\d+(?:[.,]\d+)?(?: ?[a-zμ]+\b)?)?"
)
_CLOSERS = {"(": ")", "[": "]"}


def name_the_mistake(error: UnexpectedInput, rule: str, span: Span, code: str) -> Problem:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    stop = len(code.rstrip()) if at_end else error.pos_in_stream or 0
    code = code.replace("∗", "*").replace("∕", "/")
    before, after = code[:stop], code[stop:]

    def place(start: int, size: int) -> Span:
        return Span(span.source, span.start + start, span.start + start + size)

    if open_text := re.search(r'^(?:[^"\n]|"_*")*+("_*)', code, re.MULTILINE):
        return Problem("this text has no closing quote", 'end it with `"`', place(open_text.start(1), 1))
    if sign := next((m for m in _DIAMETER.finditer(code) if m.start() <= stop <= m.end()), None):
        return diameter_sign(place(sign.start(), len(sign[0])))
    if rule == "definition" and (mistake := _not_a_definition(code, stop, place(0, len(code)))):
        return mistake
    for ends_with, starts_with, message, hint, fix in _KNOWN:
        if (match := re.match(starts_with, after)) and re.search(ends_with, before):
            return Problem(message, hint, place(stop, match.end()), fixes=[fix] if fix else [])
    if unbalanced := _unbalanced(code):
        position, message, hint = unbalanced
        return Problem(message, hint, place(position, 1))
    if re.match(r"for\s+\w", after) or re.search(r"[\w)\]]\s+for\b[^()\[\]]*$", before):
        hint = "it ends its brackets, as in `[f(s) for s in x]`, `sum(k^2 for k in 1..n)` or "
        hint += "`integral(f(x) for x from a to b)`"
        return Problem("this `for` is not complete, or not in its place", hint, place(stop, 1))
    if len(re.findall(r"\bif\b", code)) > len(re.findall(r"\belse\b", code)) and after[:1] != "=":
        return Problem("this `if` is not complete", "write `if … then … else …`", place(stop, 1))
    word = _WORD.match(after)
    if not word:
        return Problem("this ends too early", _FORMS[rule], place(max(stop - 1, 0), 1))
    return _unexpected(word[0], before, rule, place(stop, word.end()))


def _unexpected(word: str, before: str, rule: str, place: Span) -> Problem:
    if word == "=" and rule in ("check", "definition") and (rule == "check" or "=" in before):
        if rule == "check" or re.search(r"\bif\b", before):
            return Problem("`=` defines and does not compare", "write `==`", place, fixes=["=="])
        return Problem(
            "a definition has one `=`", "the result is printed for you; `-> unit` sets its unit", place
        )
    if word == "=" and rule == "expect":
        return Problem("an expectation has a single `=`", _FORMS[rule], place)
    if re.search(r"[\w)\]°%]\s*$", before) and re.match(r"\w", word) and rule not in ("use", "source"):
        return Problem(
            f"an operator is missing before `{place.text}`",
            "there is no implied multiplication: write `*`; a unit follows a number and has no spaces "
            "inside (`N*m`); a description stands in double quotes",
            place,
        )
    if not place.text.isascii() and len(word) == 1:
        name = unicodedata.name(place.text, "unnamed").lower()
        return Problem(f"unexpected character U+{ord(place.text):04X} ({name})", "delete or retype it", place)
    return Problem(f"unexpected `{place.text[:40]}`", _FORMS[rule], place)


def _not_a_definition(code: str, stop: int, span: Span) -> Problem | None:
    first = re.match(r"([^\W\d]\w*)(\s*:(?!=)|\s+(?=[\w\"])|\s*$)", code)
    if code.startswith("---"):
        return Problem("a header must be the first thing in the sheet", "move it to the top", span)
    if not first or stop > first.end():
        return None
    word = span._replace(end=span.start + len(first[1]))
    if first[1] in ("figure", "image", "picture"):
        return Problem("a figure is a line of prose", "write `> ![caption](picture.png)`", word)
    if close := nearest(first[1], KEYWORDS, 1):
        return Problem(f"unknown statement `{first[1]}`", f"did you mean `{close[0]}`?", word, fixes=close)
    return Problem(
        "this line is not a statement",
        "a definition is `name = value`, with no spaces in the name; "
        "prose starts with `>`, a comment with `//`",
        span,
    )


def _unbalanced(code: str) -> tuple[int, str, str] | None:
    opened: list[int] = []
    for match in re.finditer(r"[()\[\]]", code):
        if match[0] in _CLOSERS:
            opened.append(match.start())
        elif not opened or _CLOSERS[code[opened.pop()]] != match[0]:
            return match.start(), f"this `{match[0]}` closes nothing", "remove it, or add its opening bracket"
    if opened:
        bracket = code[opened[-1]]
        return opened[-1], f"this `{bracket}` is never closed", f"add `{_CLOSERS[bracket]}`"
    return None
