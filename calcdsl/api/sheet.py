"""A compiled sheet."""

import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calcdsl.api.result import Result
from calcdsl.diagnostics import Diagnostic
from calcdsl.eval.acceptance import settled
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.ir.program import Program
from calcdsl.eval.outcome import run
from calcdsl.files.loader import open_project

if TYPE_CHECKING:
    from calcdsl.api.cases import Cases

Overrides = Mapping[str, str | float | bool]


class Sheet:
    """Made by `load`. It holds its files as they were then, and can be evaluated any number of times."""

    def __init__(self, program: Program, strict: bool = False) -> None:
        self._program = program
        self._is_strict = strict or program.main.settings.is_strict

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names that can be overridden."""
        return tuple(self._program.main.inputs)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What was found before any evaluation."""
        return tuple(settled(self._program.diagnostics, self._program, self._is_strict))

    def evaluate(self, overrides: Overrides | None = None) -> Result:
        """`overrides` gives inputs other values, as in `{"d": "13 mm", "n": 7}`.

        An error does not raise: the verdict is then `error`, and `diagnostics` says why.
        """
        return Result(run(self._program, _as_texts(overrides), self._is_strict))

    def cases(
        self,
        table: str | os.PathLike[str] | Mapping[str, Sequence[Any] | Any],
        *,
        show: Iterable[str] | None = None,
        overrides: Overrides | None = None,
        worksheet: str | None = None,
    ) -> "Cases":
        """The sheet for each row of a table: a file, or arrays under headings such as `"m [kg]"`.

        `show` names the results to keep; by default all that are single values. Raises `SheetError`
        for an error that all rows share.
        """
        from calcdsl.api.cases import cases_of

        return cases_of(self._program, table, show, _as_texts(overrides), worksheet, self._is_strict)


def load(path: str | os.PathLike[str], *, strict: bool = False) -> Sheet:
    """Reads and checks a sheet with all that it uses. An error does not raise: see `Sheet.diagnostics`.

    With `strict`, a warning that is not accepted is an error, whatever the sheet says.
    """
    return Sheet(compile_sheet(*open_project(Path(path))), strict)


def _as_texts(overrides: Overrides | None) -> dict[str, str]:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return "true" if value else "false"
        return repr(float(value)).removesuffix(".0") if isinstance(value, Real) else str(value)

    return {name: text(value) for name, value in (overrides or {}).items()}
