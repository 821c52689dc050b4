"""Writes docs/functions.md from the declarations of the built-in functions."""

from pathlib import Path

from calcdsl.eval.builtins.catalogue import FUNCTIONS

INTRODUCTION = """\
# Built-in functions

<!-- Made by tools/make_function_table.py. -->

A sheet's own function of the same name wins. [Lists, tables and equations](data.md) has examples.

| function | gives |
|---|---|
"""


def page():
    return INTRODUCTION + "".join(f"| `{each.usage}` | {each.summary} |\n" for each in FUNCTIONS.values())


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "functions.md").write_text(page(), "utf-8")
