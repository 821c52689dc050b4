"""The words and number format of a report. Each language is one file in `lang/`."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from calcdsl.diagnostics import Problem, either
from calcdsl.patterns import regex

_FOLDER = os.path.join(os.path.dirname(__file__), "lang")
_FALLBACK = "en"
_NUMBER = regex(r"([-+]?)([0-9]*)(\.[0-9]*)?(.*)", re.DOTALL)
_THOUSANDS = regex(r"(?<=[0-9])(?=(?:[0-9]{3})+$)")


@dataclass(frozen=True)
class Language:
    code: str
    decimal: str
    thousands: str
    words: Mapping[str, str]
    compose: Mapping[str, str]
    preview: Mapping[str, str]
    _space_after_bound_word: re.Pattern[str] | None

    def number(self, text: str) -> str:
        """`-5400.25` as this language prints it. No digit is added or dropped."""
        match = _NUMBER.fullmatch(text)
        assert match is not None
        sign, whole, fraction, rest = match.groups("")
        if len(whole) > 3:
            whole = _THOUSANDS.sub(self.thousands, whole)
        return (sign + whole + fraction.replace(".", self.decimal) + rest).replace("-", "−")

    def typography(self, text: str) -> str:
        """Ties each word that must not end a line to the next one."""
        pattern = self._space_after_bound_word
        return pattern.sub("\\1\u00a0", text) if pattern else text


def languages() -> list[str]:
    return sorted(name.removesuffix(".toml") for name in os.listdir(_FOLDER) if name.endswith(".toml"))


@cache
def language(code: str) -> Language:
    """A word that a language's file lacks is taken from English."""
    if code not in languages():
        raise Problem(f"there is no report language `{code}`", f"write {either(languages())}")
    with open(os.path.join(_FOLDER, f"{code}.toml"), "rb") as file:
        data = tomllib.load(file)
    words, compose, preview = (data.get(table, {}) for table in ("words", "compose", "preview"))
    if code != _FALLBACK:
        words = {**language(_FALLBACK).words, **words}
        compose = {**language(_FALLBACK).compose, **compose}
        preview = {**language(_FALLBACK).preview, **preview}
    bound = "|".join(map(re.escape, data["typography"]["bound_words"]))
    pattern = re.compile(rf"(?<![^\s(\[„“\"])({bound})[ \t\n]+", re.IGNORECASE) if bound else None
    numbers = data["numbers"]
    return Language(code, numbers["decimal"], numbers["thousands"], words, compose, preview, pattern)
