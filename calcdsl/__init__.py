"""A compiler for engineering calculation sheets.

The names in `__all__` are the public API. Every module inside the package is private.
"""

from typing import TYPE_CHECKING, Any

from calcdsl._version import __version__

if TYPE_CHECKING:
    from calcdsl.api.cases import Cases
    from calcdsl.api.errors import SheetError
    from calcdsl.api.result import Result
    from calcdsl.api.sheet import Sheet, load
    from calcdsl.diagnostics import Diagnostic
    from calcdsl.records import Check, Quantity

__all__ = ["Cases", "Check", "Diagnostic", "Quantity", "Result", "Sheet", "SheetError", "__version__", "load"]

_HOMES = {
    "Cases": "api.cases",
    "Check": "records",
    "Diagnostic": "diagnostics",
    "Quantity": "records",
    "Result": "api.result",
    "Sheet": "api.sheet",
    "SheetError": "api.errors",
    "load": "api.sheet",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `calcdsl --help` does not wait for numpy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'calcdsl' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"calcdsl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
