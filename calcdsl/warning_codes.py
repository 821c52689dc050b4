"""Warnings by their stable codes. `lang/warnings/*.toml` has the message of each, in every language."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from calcdsl.diagnostics import Diagnostic, Problem, Span
from calcdsl.language import Language
from calcdsl.patterns import regex

_QUOTED_OR_POINT = regex(r"(`[^`]*`)|(?<=[0-9])\.(?=[0-9])")


@cache
def catalogue() -> dict[str, dict[str, str]]:
    files = sorted((Path(__file__).parent / "lang" / "warnings").glob("*.toml"))
    return {code: texts for file in files for code, texts in tomllib.loads(file.read_text("utf-8")).items()}


def warning(
    code: str,
    hint: str,
    span: Span | None = None,
    /,
    *,
    fixes: Iterable[str] = (),
    related: Iterable[tuple[Span, str]] = (),
    **slots: object,
) -> Problem:
    """A slot holds a name, a formula or a number. Only the English message may take one with words."""
    problem = Problem(catalogue()[code]["en"].format(**slots), hint, span, fixes=fixes, related=related)
    problem.code, problem.slots = code, tuple((name, str(value)) for name, value in slots.items())
    return problem


def message_in(language: Language, diagnostic: Diagnostic) -> str:
    """What is quoted from a file keeps its decimal point."""
    texts = catalogue()[diagnostic.code]
    message = texts.get(language.code, texts["en"]).format(**dict(diagnostic._slots))
    return _QUOTED_OR_POINT.sub(lambda match: match[1] or language.decimal, message)
