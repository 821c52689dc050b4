from collections.abc import Iterable

from calcdsl.diagnostics import Diagnostic, errors_in


class SheetError(Exception):
    """What was asked for cannot be given, for the reasons in `diagnostics`."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        errors = errors_in(self.diagnostics)
        return "\n".join(f"{d.file}:{d.line}:{d.column}: {d.message} ({d.hint})" for d in errors)
