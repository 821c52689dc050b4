"""A sheet's header, over the house defaults of the nearest `calcdsl.toml`."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from calcdsl.diagnostics import Diagnostic, Problem, Source, Span, either, nearest, suggestion
from calcdsl.files.loader import Loader
from calcdsl.language import language, languages
from calcdsl.syntax.header import read_header

_TEXTS = ("title", "author", "checked", "approved", "date", "revision", "project", "number", "organisation")
CHOICES = {
    "lang": languages(),
    "digits": [str(digits) for digits in range(1, 16)],
    "numbers": ["units", "N-mm", "SI"],
    "status": ["draft", "final"],
    "stamp": ["none", "round"],
    "strict": ["true", "false"],
}
HEADER_KEYS = (*_TEXTS, *CHOICES, "history")
_STYLE_KEYS = ("logo", "css", "template")
_CONFIG_FORMAT = 1


@dataclass
class Settings:
    texts: dict[str, str] = field(default_factory=dict)
    lang: str = "en"
    digits: int = 4
    numbers: str = "units"
    status: str = "final"
    stamp: str = "none"
    strict: str = "false"
    history: list[tuple[str, ...]] = field(default_factory=list)
    style: dict[str, str] = field(default_factory=dict)
    """The loader's paths of the house style's files."""

    @property
    def decimal_comma(self) -> bool:
        return language(self.lang).decimal == ","

    @property
    def is_strict(self) -> bool:
        return self.strict == "true"

    def set(self, key: str, value: str, key_span: Span, value_span: Span) -> None:
        if key in _TEXTS:
            self.texts[key] = value
        elif key == "history":
            fields = [part.strip() for part in value.split("|")]
            if len(fields) not in (3, 4):
                hint = "write `history: B | 2026-03-01 | what changed | who`"
                raise Problem("a line of history has three or four parts", hint, value_span)
            self.history.append((*fields, "")[:4])
        elif key not in CHOICES:
            close = nearest(key, HEADER_KEYS)
            hint = suggestion(close, f"the keys are {either(HEADER_KEYS, 'and')}")
            raise Problem(f"unknown key `{key}`", hint, key_span, fixes=close)
        elif value not in CHOICES[key]:
            hint = "use a number from 1 to 15" if key == "digits" else f"use {either(CHOICES[key])}"
            raise Problem(f"`{key}` cannot be `{value}`", hint, value_span)
        else:
            setattr(self, key, int(value) if key == "digits" else value)


def read_settings(loader: Loader, path: str, source: Source) -> tuple[Settings, list[Diagnostic]]:
    settings = Settings()
    diagnostics: list[Diagnostic] = []

    @contextmanager
    def reporting(file: str) -> Iterator[None]:
        try:
            yield
        except Problem as problem:
            diagnostics.append(problem.diagnostic(file))

    if config := loader.config_path(path):
        with reporting(loader.display(config)):
            text, notes = loader.text(config)
            diagnostics += notes
            for name, setting in _toml(text).items():
                with reporting(text.name):
                    _set_from_config(settings, loader, config, text, name, setting)
    seen = set()
    for key, value in read_header(source)[0]:
        if key.name in seen and key.name != "history":
            twice = Problem(f"`{key.name}` is given twice", "keep one of them")
            diagnostics.append(twice.diagnostic(key.span))
        seen.add(key.name)
        with reporting(source.name):
            settings.set(key.name, value.value, key.span, value.span)
    return settings, diagnostics


def _toml(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        span = source.line_span(int(line[1]) if line else source.text.count("\n") + 1)
        hint = 'a text stands in straight double quotes: `organisation = "Works"`'
        raise Problem(f"this is not valid TOML: {str(error).split(' (at ')[0]}", hint, span) from None


def _place(source: Source, key: str) -> Span:
    match = re.search(rf"^[^\S\n]*\[*\"?({re.escape(key)})\b", source.text, re.MULTILINE)
    return Span(source, *match.span(1)) if match else source.line_span(1)


def _set_from_config(
    settings: Settings, loader: Loader, path: str, source: Source, key: str, value: Any
) -> None:
    span = _place(source, key)
    if key == "format":
        if value != _CONFIG_FORMAT:
            raise Problem(f"this file has format {value}", "upgrade calcdsl to read it", span)
    elif key == "style" and isinstance(value, dict):
        for name, reference in value.items():
            try:
                if name not in _STYLE_KEYS or not isinstance(reference, str):
                    hint = f"`[style]` takes {either(_STYLE_KEYS, 'and')}, each a path in quotes"
                    raise Problem(f"`{name}` is not a file of the house style", hint)
                settings.style[name] = _style_file(loader, loader.resolve(path, reference), name)
            except Problem as problem:
                problem.span = problem.span or _place(source, name)
                raise
    elif isinstance(value, dict | list):
        raise Problem(
            f"`{key}` is not a setting", "header keys stand at the top; the one table is `[style]`", span
        )
    else:
        settings.set(key, str(value).lower() if key == "strict" else str(value), span, span)


def _style_file(loader: Loader, path: str, name: str) -> str:
    """Reads it now, so that it is checked by `check` and counted in the fingerprint."""
    if name == "logo":
        from calcdsl.files.images import read_image

        read_image(loader.read(path), loader.display(path))
    else:
        loader.text(path)
    return path
