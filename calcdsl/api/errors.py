from collections.abc import Iterable

from calcdsl.diagnostics import Diagnostic


class SheetError(Exception):
    """What was asked for cannot be given, for the reasons in `diagnostics`."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        errors = (diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "error")
        return "\n".join(f"{d.file}:{d.line}:{d.column}: {d.message} ({d.hint})" for d in errors)
