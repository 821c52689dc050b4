"""The `key: value` lines between the two `---` at the top of a sheet."""

from calcdsl.diagnostics import Problem, Source, Span
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n

_OPENING = regex(r"(?:[^\S\n]*+(?://.*+)?\n)*+[^\S\n]*(---+|—|–-?)[^\S\n]*(?:\n|\Z)")
RULE = regex(r"\s*(?:---+|—|–-?)\s*")
_LINE = regex(r"\s*([^\W\d][\w -]*?)\s*:\s*(.*)")
_QUOTED = regex(r'["„“]([^"„“”]*)["“”]')


def read_header(source: Source) -> tuple[list[n.HeaderLine], int, list[Problem]]:
    """The header's lines, the offset at which the sheet's body starts, and what is wrong."""
    opening = _OPENING.match(source.text)
    if not opening:
        return [], 0, []
    found: list[n.HeaderLine] = []
    problems: list[Problem] = []
    start = opening.end()
    resume = None
    for line in source.text[start:].split("\n"):
        if RULE.fullmatch(line):
            return found, min(start + len(line) + 1, len(source.text)), problems
        span = Span(source, start, start + len(line))
        if match := _LINE.match(line.rstrip()):
            quoted = _QUOTED.fullmatch(match[2])
            value = n.Text(span.part(*match.span(2)), quoted[1] if quoted else match[2])
            found.append(n.HeaderLine(n.name_in(span, match, 1), value))
        elif line.strip() and not line.lstrip().startswith("//"):
            resume = start if resume is None else resume
            problems.append(Problem("a line of the header is `key: value`", "such as `title: Spring`", span))
        start += len(line) + 1
    resume = len(source.text) if resume is None else resume
    rule = Span(source, *opening.span(1))
    unclosed = Problem("the header is never closed", "end it with a line `---`", rule)
    return [line for line in found if line.key.span.start < resume], resume, [unclosed]
