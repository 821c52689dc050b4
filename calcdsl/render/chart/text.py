"""A chart's labels: runs of upright and italic text with subscripts, measured and wrapped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from typing import assert_never

from calcdsl.language import Language
from calcdsl.render import mathtree as m
from calcdsl.render.document import Text
from calcdsl.render.math_rewriting import as_lists
from calcdsl.render.plain import plain
from calcdsl.render.widths import SCRIPT_SCALE, text_width

SIZE = 10.0
LINE = 12.5
_SINGLE = (m.Letters, m.Digits, m.Operator, m.Space, m.Scripts, m.Fenced, m.Piecewise)
_BASELINE_SHIFT = {0: 0.0, -1: 0.22 * SIZE, 1: -0.38 * SIZE}


@dataclass(frozen=True, slots=True)
class Run:
    text: str
    italic: bool = False
    level: int = 0
    """1 for a superscript, -1 for a subscript."""


Label = tuple[Run, ...]


def label(text: Text, language: Language) -> Label:
    runs: list[Run] = []
    for piece in text:
        if isinstance(piece, str):
            runs.append(Run(language.typography(re.sub(r"[ \t\r\n]+", " ", piece))))
        elif isinstance(piece, m.Math):
            runs += _math_runs(piece, 0)
        else:
            runs.append(Run(plain((piece,), language)))
    return tuple(run for run in runs if run.text)


def _is_compound(math: m.Math) -> bool:
    if isinstance(math, m.Row):
        return len(math.items) > 1 or any(map(_is_compound, math.items))
    if isinstance(math, m.Linked):
        return _is_compound(math.body)
    return not isinstance(math, _SINGLE)


def _operand(math: m.Math, level: int) -> Iterator[Run]:
    return _math_runs(m.Fenced(math) if _is_compound(math) else math, level)


def _math_runs(math: m.Math, level: int) -> Iterator[Run]:
    """Mathematics on one line, with the brackets that a slash or a root sign then needs."""

    def upright(text: str) -> Run:
        return Run(text, level=level)

    match math:
        case m.Letters(text, italic):
            yield Run(text, italic, level)
        case m.Digits(text):
            yield upright(text)
        case m.Operator(text, role):
            spaced = {"relation": f" {text} ", "sum": f" {text} ", "separator": f"{text} "}
            yield upright(text if level else spaced.get(role, text))
        case m.Space():
            yield upright("\u00a0")
        case m.Row(items):
            for item in items:
                is_loose_fraction = isinstance(item, m.Fraction) and len(items) > 1
                yield from _math_runs(m.Fenced(item) if is_loose_fraction else item, level)
        case m.Measure(number, unit, tight):
            yield from _math_runs(number, level)
            yield upright("" if tight else "\u00a0")
            yield from _math_runs(unit, level)
        case m.Fraction(numerator, denominator):
            yield from (*_operand(numerator, level), upright("/"), *_operand(denominator, level))
        case m.Radical(body, index):
            yield from _math_runs(index, 1) if index else ()
            yield from (upright("√"), *_math_runs(m.Fenced(body), level))
        case m.Scripts(base, sub, sup):
            yield from _operand(base, level)
            yield from _math_runs(sub, level or -1) if sub else ()
            if sup and level:
                yield from (upright("^"), *_operand(sup, level))
            elif sup:
                yield from _math_runs(sup, 1)
        case m.Fenced(body, left, right):
            yield from (upright(left), *_math_runs(body, level), upright(right))
        case m.Grid():
            yield from _math_runs(as_lists(math), level)
        case m.Piecewise(rows):
            for position, (value, condition) in enumerate(rows):
                yield from (upright("; " if position else "{"), *_math_runs(value, level))
                yield from (upright(" "), *_math_runs(condition, level))
            yield upright("}")
        case m.Linked(body):
            yield from _math_runs(body, level)
        case _:
            assert_never(math)


def width(line: Label) -> float:
    return SIZE * sum(text_width(run.text) * (SCRIPT_SCALE if run.level else 1.0) for run in line)


def wrapped(text: Label, room: float) -> list[Label]:
    """Breaks at spaces, and inside a word only when the word alone is too wide."""
    if width(text) <= room:
        return [text] if text else []
    words: list[list[Run]] = [[]]
    for run in text:
        for character in run.text:
            letter = replace(run, text=character)
            if width((*words[-1], letter)) > room and character != " ":
                words.append([])
            words[-1].append(letter)
            if character == " ":
                words.append([])
    lines: list[list[Run]] = [[]]
    for word in words:
        if lines[-1] and width(_joined(lines[-1] + word)) > room:
            lines.append([])
        lines[-1] += word
    return [joined for line in lines if (joined := _joined(line))]


def _joined(runs: list[Run]) -> Label:
    joined: list[Run] = []
    for run in runs:
        if joined and (joined[-1].italic, joined[-1].level) == (run.italic, run.level):
            joined[-1] = replace(run, text=joined[-1].text + run.text)
        else:
            joined.append(run)
    if joined:
        joined[-1] = replace(joined[-1], text=joined[-1].text.rstrip(" "))
    return tuple(run for run in joined if run.text)


def text_svg(line: Label, x: float, y: float, anchor: str = "start", angle: int = 0) -> str:
    """`y` is the baseline. Scripts move by `dy`, as WeasyPrint has no `baseline-shift`."""
    spans = []
    level = 0
    for run in _joined(list(line)):
        attributes = ' font-style="italic"' if run.italic else ""
        if run.level:
            attributes += f' font-size="{SIZE * SCRIPT_SCALE:.1f}"'
        if run.level != level:
            attributes += f' dy="{_BASELINE_SHIFT[run.level] - _BASELINE_SHIFT[level]:.1f}"'
        level = run.level
        spans.append(f"<tspan{attributes}>{escape(run.text)}</tspan>" if attributes else escape(run.text))
    place = f'x="{x:.1f}" y="{y:.1f}"'
    if angle:
        place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})"'
    if anchor != "start":
        place += f' text-anchor="{anchor}"'
    return f"<text {place}>{''.join(spans)}</text>"
