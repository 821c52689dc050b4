"""The arguments that several commands take: sheets, `--set` and `--strict`."""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path

from calcdsl.diagnostics import Problem


def add_sheets(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sheets", nargs="+", type=Path, metavar="SHEET", help="a .calc file, or a folder of them"
    )


def add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help='give an input another value, such as --set "d=13 mm"; may be repeated',
    )


def add_strict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help="a warning that is not accepted is an error")


def overrides_of(settings: Iterable[str]) -> dict[str, str]:
    overrides: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise Problem(f"`--set {setting}` is not NAME=VALUE", 'write it as `--set "d=13 mm"`')
        if name in overrides:
            raise Problem(f"`{name}` is set twice", "keep one `--set` for it")
        overrides[name] = value
    return overrides


def find_sheets(paths: Iterable[Path]) -> list[Path]:
    """A folder stands for the sheets directly in it; its subfolders hold their data and libraries."""
    found: dict[str, Path] = {}
    for path in paths:
        sheets = [path]
        if os.path.isdir(path):
            try:
                names = sorted(name for name in os.listdir(path) if not name.startswith("."))
            except OSError as error:
                raise Problem(f"`{path}` cannot be read: {error.strerror}", "check its permissions") from None
            sheets = [path / name for name in names if name.lower().endswith(".calc")]
            if not sheets:
                raise Problem(
                    f"there is no sheet in `{path}`", "name a `.calc` file, or the folder that holds it"
                )
        for sheet in sheets:
            found.setdefault(os.path.abspath(sheet), sheet)
    return list(found.values())
