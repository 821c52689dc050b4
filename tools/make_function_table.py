"""Writes docs/functions.md from the declarations of the built-in functions."""

from pathlib import Path

from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.builtins.declare import BINDERS

INTRODUCTION = """\
# Built-in functions

<!-- Made by tools/make_function_table.py. -->

A sheet's own function of the same name wins. [Lists, tables and equations](data.md) has examples.

| function | gives |
|---|---|
"""


def page():
    functions = sorted(dict.fromkeys([*FUNCTIONS.values(), *BINDERS.values()]), key=lambda each: each.name)
    return INTRODUCTION + "".join(f"| `{each.usage}` | {each.summary} |\n" for each in functions)


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "functions.md").write_text(page(), "utf-8")
