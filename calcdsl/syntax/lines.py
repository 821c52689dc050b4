"""Cuts a sheet into headings, prose, comments and statements, so that one error spoils one statement."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, cast, get_args

from calcdsl.diagnostics import Source, Span
from calcdsl.patterns import regex

Keyword = Literal["check", "require", "expect", "use", "source", "show", "cases", "plot", "solve"]
KEYWORDS: tuple[Keyword, ...] = get_args(Keyword)

ODD_SPACES = "\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000"
# One character for one, so that offsets into the cleaned text are offsets into the file.
_ONE_SPELLING = str.maketrans(
    dict.fromkeys(ODD_SPACES, " ")
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅∙×∗", "*")
    | dict.fromkeys("º˚", "°")
    | {"µ": "μ", "÷": "/", "∕": "/", "⩽": "≤", "⩾": "≥"}
)
PRIMES, PRIME = "'′’", "ʹ"
"""As typed, and the letter that stands for them in the code."""
_PRIMED = regex(rf"(?<![\w°])[^\W\d]\w*+[{PRIMES}][\w{PRIMES}]*+")
_AS_LETTER = str.maketrans(dict.fromkeys(PRIMES, PRIME))
_TEXT_OR_COMMENT = regex(
    r"""(?P<text>"(?:[^"\\]|\\.)*"|[„“”](?:[^"„“”]|„[^"„“”]*“)*["“”]|"[^"“”]*[“”])|//.*|["„“”].*"""
)
_TRAILING_OPERATOR = regex(r"(?:[-+*/^<>=≤≥≠±→,;]|\b(?:and|or|not|if|then|else))$")
_KEYWORD = regex(rf"({'|'.join(KEYWORDS)})\b(?!\s*=(?!=)|\([\w\s,;]*\)\s*=(?!=))")
_NEW_STATEMENT = regex(rf"\s*(?:\w+\s*(?:\([\w\s,;]*\)\s*)?=(?!=)|(?:{'|'.join(KEYWORDS)})\s+[\w\"]|#|\}})|>")


class Chunk(NamedTuple):
    kind: Literal["heading", "prose", "comment", "blank", "statement"]
    span: Span
    """Without the indentation; a statement's also without its closing comment."""
    code: str = ""
    """A statement's text as the grammar wants it, of the span's length."""
    comments: tuple[Span, ...] = ()


def clean_line(line: str) -> tuple[str, int]:
    """The line with texts masked, its comment blanked and signs in one spelling; and where the
    comment starts, or -1."""
    comment = -1

    def mask(match: re.Match[str]) -> str:
        nonlocal comment
        size = len(match[0])
        if match["text"]:
            return '"' + "_" * (size - 2) + '"'
        if match[0].startswith("//"):
            comment = match.start()
            return " " * size
        return '"' + "_" * (size - 1)

    masked = _TEXT_OR_COMMENT.sub(mask, line)
    if masked.isascii() and "'" not in masked:
        return masked, comment
    return with_primes(masked.translate(_ONE_SPELLING)), comment


def with_primes(text: str) -> str:
    return _PRIMED.sub(lambda name: name[0].translate(_AS_LETTER), text)


def one_line(span: Span) -> str:
    """As typed, without comments and line breaks."""
    lines = (line[:cut] if (cut := clean_line(line)[1]) >= 0 else line for line in span.text.split("\n"))
    return " ".join(" ".join(lines).split())


def keyword_of(code: str) -> Keyword | Literal[""]:
    match = _KEYWORD.match(code)
    return cast(Keyword, match[1]) if match else ""


def _open_brackets(code: str) -> int:
    return code.count("(") + code.count("[") - code.count(")") - code.count("]")


def chunks(source: Source, start: int = 0) -> Iterator[Chunk]:
    """The sheet from the offset `start`, which is the end of the header."""
    lines = source.text[start:].split("\n")
    at = 0
    while at < len(lines):
        line = lines[at]
        content = line.strip()
        begin = start + len(line) - len(line.lstrip())
        span, count = Span(source, begin, begin + len(content)), 1
        if not content:
            yield Chunk("blank", span)
        elif content[0] == ">":
            yield Chunk("prose", Span(source, begin, start + len(line)))
        elif content[0] == "#":
            yield Chunk("heading", span)
        elif content.startswith("//"):
            yield Chunk("comment", span)
        else:
            chunk, count = _statement(source, lines, at, start)
            yield chunk
        start += sum(map(len, lines[at : at + count])) + count
        at += count


def _statement(source: Source, lines: list[str], first: int, start: int) -> tuple[Chunk, int]:
    cleaned: list[str] = []
    comments: list[Span] = []
    offset, depth, count, last = start, 0, 0, ""
    for at in range(first, len(lines)):
        code, comment = clean_line(lines[at])
        names_an_argument = depth > 0 and last.endswith((",", ";", "(")) and code[:1].isspace()
        if cleaned and not names_an_argument and _NEW_STATEMENT.match(code):
            break
        cleaned.append(code)
        if comment >= 0:
            comments.append(Span(source, offset + comment, offset + len(lines[at].rstrip())))
        offset += len(code) + 1
        if code.strip():
            count, last = len(cleaned), code.rstrip()
            depth += _open_brackets(code)
            if depth <= 0 and not _TRAILING_OPERATOR.search(last[-6:]):
                break
    whole = "\n".join(cleaned[:count])
    begin = start + len(whole) - len(whole.lstrip())
    code = whole.strip()
    own = tuple(comment for comment in comments if comment.start <= start + len(whole))
    return Chunk("statement", Span(source, begin, begin + len(code)), code, own), count
