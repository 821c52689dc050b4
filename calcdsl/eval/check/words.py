"""What stands in a statement's words: live values, mathematics, and references to labels and sources."""

from collections.abc import Iterable
from typing import assert_never

from calcdsl.diagnostics import Problem, nearest, suggestion
from calcdsl.eval.check.names import Resolver
from calcdsl.eval.check.statements import shown
from calcdsl.eval.check.typer import Typer
from calcdsl.eval.ir.options import keys_in
from calcdsl.eval.ir.statements import Broken, Citation, Function, Link, Quantity, Statement, Word
from calcdsl.eval.ir.terms import Term
from calcdsl.syntax import nodes as n

_MOST_HINTS = 100
_WHAT_HAS_A_KEY = "a reference names a quantity, a source, or a label given with `@label(key)` or `{#key}`"


class WordChecker:
    """For when the sheet's other statements are checked. A live value with an error becomes `…`."""

    def __init__(self, typer: Typer, resolver: Resolver) -> None:
        self._typer, self._resolver, module = typer, resolver, typer.module
        self._targets = module.declared | module.labels
        self._sources = {key: each for key, each in module.labels.items() if isinstance(each, Citation)}
        self.problems: list[Problem] = []

    def check(self, statement: Statement) -> None:
        if statement.syntax.words:
            statement.words = [self._word(statement, part) for part in statement.syntax.words.parts]
        for key in keys_in(statement.syntax, "source"):
            if key.name in self._sources:
                statement.sources += (self._sources[key.name],)
            elif not isinstance(self._targets.get(key.name), Broken):
                self._missing(
                    key, self._sources, f"there is no source `{key.name}`", f'add `source {key.name} "…"`'
                )

    def _missing(self, key: n.Name, candidates: Iterable[str], message: str, hint: str) -> None:
        close = nearest(key.name, candidates) if len(self.problems) < _MOST_HINTS else []
        self.problems.append(Problem(message, suggestion(close, hint), key.span, fixes=close))

    def _word(self, statement: Statement, part: str | n.Insert) -> Word:
        match part:
            case str():
                return part
            case n.Reference(key=key):
                if key.name not in self._targets:
                    self._missing(key, self._targets, f"nothing is called `{key.name}`", _WHAT_HAS_A_KEY)
                return Link(key, self._targets.get(key.name))
            case n.InlineMath():
                # In a function's description `$a$` is its parameter, which has no value for `{a}`.
                self._resolver.start(
                    statement.syntax.parameters if isinstance(statement, Function) else (), True
                )
                return self._written(statement, part.value)
            case n.LiveValue():
                self._resolver.start()
                self._written(statement, part.value)
                return (self._resolver.is_sound and self._live_value(statement, part)) or "…"
        assert_never(part)

    def _written(self, statement: Statement, node: n.Expr) -> Term:
        term = statement.written[node.span] = self._resolver.term(node)
        self.problems += self._resolver.problems
        return term

    def _live_value(self, statement: Statement, part: n.LiveValue) -> Quantity | None:
        try:
            quantity = shown(self._typer, statement, part.value, part.target)
            if quantity.type.columns:
                raise Problem("a table or a row cannot stand in a text", "print it with `show`")
        except Problem as problem:
            problem.span = problem.span or part.span
            self.problems.append(problem)
            return None
        return quantity
