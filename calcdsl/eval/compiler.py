"""A sheet and all that it uses, to a program. One run reports every independent error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import assert_never

from calcdsl.diagnostics import Problem, Source, Span, errors_in
from calcdsl.eval.check.declarations import declare
from calcdsl.eval.check.lints import formulas as lints
from calcdsl.eval.check.lints.descriptions import of_descriptions
from calcdsl.eval.check.lints.former_tables import shifted_rows
from calcdsl.eval.check.lints.list_arguments import paired_arguments
from calcdsl.eval.check.lints.name_slips import of_names
from calcdsl.eval.check.lints.symbols import of_symbols
from calcdsl.eval.check.lints.unused import unused_inputs
from calcdsl.eval.check.names import Resolver
from calcdsl.eval.check.order import in_order
from calcdsl.eval.check.statements import check_criterion, check_definition
from calcdsl.eval.check.systems import check_system
from calcdsl.eval.check.tables_and_plots import check_cases, check_plot, check_show
from calcdsl.eval.check.typer import Session, Typer
from calcdsl.eval.check.words import WordChecker
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.options import read_options
from calcdsl.eval.ir.program import Program, Step, ancestors
from calcdsl.eval.ir.statements import Module, Statement, nested
from calcdsl.eval.settings import Settings, read_settings
from calcdsl.files.loader import Loader
from calcdsl.limits import MAX_NESTING, MAX_SHEETS
from calcdsl.syntax import nodes as n
from calcdsl.syntax.parser import parse_sheet

_FRAMES_FOR_A_LEVEL = 40


def compile_sheet(loader: Loader, path: str, plain_tables: bool = False) -> Program:
    """Never raises for what is in the files: see the program's diagnostics.

    Tables are read as by release 0.1 with `plain_tables`, and for a sheet that only fits that reading.
    """
    # Every pass recurses over formulas, whose depth is limited instead.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_FOR_A_LEVEL * MAX_NESTING))
    compiler = _Compiler(loader, plain_tables)
    try:
        main = compiler.module(path)
    except Problem as problem:
        compiler.session.diagnostics.append(problem.diagnostic(loader.display(path)))
        main = Module(path, n.SheetTree(Source(loader.display(path), ""), (), (), ()), Settings())
    modules = list(compiler.modules.values()) or [main]
    criteria = [criterion for module in modules for criterion in module.checked(s.Criterion)]
    requires = sorted((c for c in criteria if c.keyword == "require"), key=compiler.depth_of)
    known: set[Step] = set()
    steps = ancestors([*requires, *compiler.quantities, *criteria], known)
    displayed = [quantity for statement in nested(main.body) for quantity in statement.displayed]
    words = (word for module in modules for statement in nested(module.body) for word in statement.words)
    live = [word for word in words if isinstance(word, s.Quantity)]
    shown = [step for step in ancestors([*live, *displayed], known) if isinstance(step, s.Quantity)]
    program = Program(loader, main, modules, steps, shown, displayed, compiler.session.diagnostics)
    compiler.session.warn(paired_arguments(compiler.session.calls_with_lists))
    program.diagnostics.extend(list(unused_inputs(program)))
    tables = [table for table in compiler.session.tables.values() if not table.data.is_plain]
    if tables and not plain_tables:
        errors, shifted = errors_in(program.diagnostics), list(shifted_rows(program, tables))
        if (errors or shifted) and not errors_in((former := compile_sheet(loader, path, True)).diagnostics):
            if errors:
                return former
            compiler.session.warn(shifted)
    return program


class _Compiler:
    def __init__(self, loader: Loader, plain_tables: bool) -> None:
        self.loader = loader
        self.session = Session(loader, plain_tables)
        self.modules: dict[str, Module] = {}
        self.quantities: dict[s.Quantity, int] = {}
        """Each with its distance from the inputs."""
        self._open: list[str] = []

    def depth_of(self, step: Step) -> int:
        return 1 + max((self.quantities[need] for need in step.needs), default=0)

    def _report(self, problems: list[Problem]) -> None:
        self.session.diagnostics += [problem.diagnostic("") for problem in problems]

    @contextmanager
    def _reporting(self, place: Span) -> Iterator[None]:
        try:
            yield
        except Problem as problem:
            self.session.diagnostics.append(problem.diagnostic(place))

    def module(self, path: str) -> Module:
        if path in self._open:
            cycle = " → ".join(map(self.loader.display, [*self._open[self._open.index(path) :], path]))
            raise Problem(
                f"these sheets use each other in a cycle: {cycle}", "move what they share into a third"
            )
        if path in self.modules:
            return self.modules[path]
        if len(self.modules) + len(self._open) >= MAX_SHEETS:
            raise Problem(f"more than {MAX_SHEETS} sheets are used", "merge some of them")
        source, notes = self.loader.text(path)
        settings, problems = read_settings(self.loader, path, source)
        module = Module(path, parse_sheet(source, settings.decimal_comma), settings)
        self.session.diagnostics += [*notes, *problems, *module.tree.diagnostics]
        self._open.append(path)
        self._statements(module)
        self._open.pop()
        self.modules[path] = module
        return module

    def _statements(self, module: Module) -> None:
        problems, refused = declare(module)
        self._report(problems)
        for statement in module.body:
            if isinstance(statement, s.Use) and statement not in refused:
                with self._reporting(statement.syntax.path.span):
                    path = self.loader.resolve(module.path, statement.syntax.path.value)
                    module.uses[statement.name] = self.module(path)
        resolver, typer = Resolver(module), Typer(self.session, module)
        uses: dict[Statement, list[tuple[n.Name, Statement]]] = {}
        # `cases` comes last, since it shows what the checks compare unless told otherwise.
        for block in sorted(module.body, key=lambda statement: isinstance(statement, s.Cases)):
            uses[block] = []
            for statement in nested([block]):
                resolver.statement(statement)
                self._report(resolver.problems)
                if resolver.problems or statement in refused:
                    refused.add(block)
                outside = (each for each in resolver.used.items() if each[0].parent is not block)
                uses[block] += [(name, used.parent or used) for used, name in outside]
        order, cycles = in_order(uses)
        self._report(cycles)
        for block in order:
            if block not in refused and all(used.is_checked for _, used in uses[block]):
                with self._reporting(block.span):
                    self._check(typer, block)
        module.quantities = {quantity.name: quantity for quantity in module.checked(s.Quantity)}
        words = WordChecker(typer, resolver)
        for statement in nested(module.body):
            words.check(statement)
        self._report(words.problems)
        self.session.warn([*of_symbols(module), *of_names(module), *of_descriptions(module)])

    def _check(self, typer: Typer, block: Statement) -> None:
        statements = list(nested([block]))
        for statement in statements:
            statement.options = read_options(statement.syntax)
        match block:
            case s.Quantity():
                assert isinstance(block.syntax, n.Definition)
                check_definition(typer, block, block.syntax)
            case s.Criterion():
                check_criterion(typer, block)
            case s.Function():
                block.instances = {}
                self.session.warn(lints.of_function(block))
            case s.System():
                check_system(typer, block)
                self.quantities[block.solution] = self.depth_of(block.solution)
            case s.Show():
                check_show(typer, block)
            case s.Cases():
                check_cases(typer, block)
            case s.Plot():
                check_plot(typer, block)
            case s.Figure():
                self._read_figure(block)
            case s.Use():
                if block.name not in block.module.uses:
                    return
            case s.Broken():
                return
            case s.Equation() | s.Citation() | s.Heading() | s.Prose():
                pass
            case _:
                assert_never(block)
        for statement in statements:
            statement.is_checked = True
            if isinstance(statement, s.Quantity):
                self.quantities[statement] = self.depth_of(statement)

    def _read_figure(self, figure: s.Figure) -> None:
        from calcdsl.files.images import read_image

        try:
            path = self.loader.resolve(figure.module.path, figure.syntax.path.value)
            figure.media_type, figure.data = read_image(self.loader.read(path), self.loader.display(path))
        except Problem as problem:
            problem.span = problem.span or figure.syntax.path.span
            raise
