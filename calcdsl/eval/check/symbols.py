"""Warnings of symbols that a reader of the page would take for something else."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import Module
from calcdsl.syntax.spelling import symbol_parts
from calcdsl.warning_codes import warning


def of_symbols(module: Module) -> Iterator[Problem]:
    first_with: dict[object, str] = {}
    for name, quantity in module.quantities.items():
        if quantity.type.kind == "number" and not quantity.options.hidden:
            other = first_with.setdefault(symbol_parts(quantity.options.symbol or name), name)
            if other != name:
                hint = 'rename one, or give it another `@symbol("…")`'
                yield warning("same-symbol", hint, quantity.span, name=name, other=other)
