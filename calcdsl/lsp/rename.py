"""Renames a name, a parameter or a key, and refuses unless every sheet means the same afterwards."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from lsprotocol import types as lsp

from calcdsl.diagnostics import Problem, Span, errors_in
from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.check.declarations import RESERVED
from calcdsl.eval.ir.statements import Broken, Cases, Function, Module, Quantity, Statement, nested
from calcdsl.eval.values.shapes import Value
from calcdsl.files.decoding import composed
from calcdsl.lsp.navigation import analyses_for, occurrences_in
from calcdsl.lsp.symbols import NAME, Occurrence, Symbol, unparsed_chunks
from calcdsl.lsp.workspace import Analysis, Document, unicode_text
from calcdsl.syntax.lines import KEYWORDS, PRIME, clean_line

_WORDS = (*RESERVED, *KEYWORDS, "against", "from", "to", "as")
_NOT_RENAMED = {
    "column": "is a column: it is named by its table",
    "builtin": "is built in",
    "unit": "is a unit",
    "free": "is not defined by any sheet",
}


def renamable(analysis: Analysis, at: lsp.Position) -> Occurrence:
    occurrence = analysis.index.at(analysis.text.offset(at))
    if not occurrence:
        raise Problem("there is no name here")
    if reason := _NOT_RENAMED.get(occurrence.symbol.kind):
        raise Problem(f"`{occurrence.symbol.name}` {reason}")
    return occurrence


def rename(analysis: Analysis, at: lsp.Position, typed: str) -> list[tuple[Document, list[lsp.TextEdit]]]:
    """Raises a Problem that says why not."""
    symbol = renamable(analysis, at).symbol
    written = composed(typed.strip())
    new = clean_line(written)[0].replace(PRIME, "'")
    if new == symbol.name:
        return []
    _refuse_bad_name(symbol, new, written)
    analyses = analyses_for(analysis, symbol)
    found = list(occurrences_in(analyses, symbol))
    _refuse_unsafe(analyses, symbol, [occurrence for _, occurrence in found])
    edits: dict[str, tuple[Document, list[lsp.TextEdit]]] = {}
    for home, occurrence in found:
        document = _editable(home, occurrence.span)
        edit = lsp.TextEdit(document.text.range(occurrence.span), written)
        edits.setdefault(home.identity(occurrence.span.source.name), (document, []))[1].append(edit)
    workspace = analysis.workspace
    for document, changes in edits.values():
        workspace = workspace.with_document(document._replace(text=document.text.edited(changes)))
    for before in {each.identity(each.path): each for each in analyses}.values():
        _refuse_other_meaning(before, Analysis(workspace, before.file), symbol.name, new)
    return list(edits.values())


def _place(span: Span) -> str:
    return f"{span.source.name}, line {span.line}"


def _refuse_bad_name(symbol: Symbol, new: str, written: str) -> None:
    assert symbol.module
    if not re.fullmatch(rf"{NAME}(?:_\w+(?:,\w+)+)?", new.replace("'", PRIME)) or new[0] == "'":
        raise Problem(
            f"`{written}` is not a name", "a name is a letter followed by letters, digits, `_` and primes"
        )
    is_function = symbol.kind == "name" and isinstance(symbol.module.declared[symbol.name], Function)
    if new in _WORDS or (is_function and new in FUNCTIONS):
        raise Problem(f"`{new}` is a word of the language", "choose another name")
    taken: Statement | None
    if symbol.bound_at:
        taken = None  # it may hide a name; one that its formula uses would mean something else
    elif symbol.scope:
        taken = symbol.scope if any(name.name == new for name in symbol.scope.syntax.parameters) else None
    else:
        taken = (symbol.module.labels if symbol.kind == "label" else symbol.module.declared).get(new)
    if taken:
        raise Problem(f"`{new}` is already defined ({_place(taken.span)})", "choose another name")


def _refuse_unsafe(analyses: list[Analysis], symbol: Symbol, found: list[Occurrence]) -> None:
    name = symbol.name
    if sum(occurrence.defines for occurrence in found) > 1:
        raise Problem(f"`{name}` is defined twice, so its uses cannot be told apart", "edit one by hand")
    if column := next((occurrence for occurrence in found if occurrence.names_column), None):
        raise Problem(
            f"a table's column is called after `{name}` ({_place(column.span)})",
            f"first write `{name} = …` there, so that the column keeps its name",
        )
    word = re.compile(rf"(?<![^\W\d]){re.escape(name)}(?![^\W⁰¹²³⁴-⁹])")
    for analysis in analyses if symbol.kind != "parameter" else ():
        if not analysis.main.tree.source.text:
            raise Problem(f"{analysis.path} may use `{name}`, but cannot be read", "mend it first")
        for span in _unreadable(analysis.main):
            if word.search(span.text.replace("µ", "μ")):
                message = f"a line that mentions `{name}` has a syntax error ({_place(span)})"
                raise Problem(message, "mend it first")


def _unreadable(module: Module) -> Iterator[Span]:
    yield from (chunk.span for chunk in unparsed_chunks(module))
    yield from (module.tree.source.line_span(error.line) for error in errors_in(module.tree.diagnostics))


def _editable(analysis: Analysis, span: Span) -> Document:
    path = span.source.name
    document = analysis.document(path)
    is_known = document.version is not None or unicode_text(analysis.loader.files[path]) is not None
    if not is_known or not document.text.source.text.startswith(span.source.text):
        # The editor would open it in an encoding of its own choice, and could save it damaged.
        raise Problem(f"{path} uses this name, but is not plain UTF-8", "open it, or save it as UTF-8, first")
    return document


def _refuse_other_meaning(before: Analysis, after: Analysis, old: str, new: str) -> None:
    def refuse(consequence: str, hint: str = "choose another name") -> Problem:
        return Problem(f"with `{new}` for `{old}`, {consequence}", hint)

    for module, renamed in zip(before.program.modules, after.program.modules, strict=False):
        for (statement, was), (_, now) in zip(_overridden(module), _overridden(renamed), strict=False):
            if was != now and not after.outcome.has_errors:
                change = "no longer override this input" if len(was) > len(now) else "override this input"
                hint = "a column overrides the input of its name: rename both by hand"
                raise refuse(f"a column of the cases would {change} ({_place(statement.span)})", hint)
    known = Counter((d.file, d.line, d.severity) for d in before.outcome.diagnostics)
    for diagnostic in after.outcome.diagnostics:
        known[key := (diagnostic.file, diagnostic.line, diagnostic.severity)] -= 1
        if known[key] < 0:
            raise refuse(f"{diagnostic.file}, line {diagnostic.line} would say: {diagnostic.message}")
    for error in errors_in(before.outcome.diagnostics):
        if known[error.file, error.line, "error"] > 0:
            # As in `100 mm/h` beside a height: the rename would settle what the author has left open.
            cause = f"{error.file}, line {error.line}: {error.message}"
            raise refuse(f"a line with an error would get a meaning ({cause})", "mend it first")
    for module, renamed in zip(before.program.modules, after.program.modules, strict=True):
        _refuse_unknown_cases(module, old, new, after)
        for was_meant, now_meant in zip(_meanings(before, module), _meanings(after, renamed), strict=False):
            if was_meant[1:] != now_meant[1:]:
                raise refuse(f"`{now_meant[0].text}` would mean something else ({_place(now_meant[0])})")
        for first, second in zip(module.quantities.values(), renamed.quantities.values(), strict=True):
            if not _same_value(first, before.outcome.values.get(first), after.outcome.values.get(second)):
                raise refuse(f"the value of `{first.name}` would change ({_place(first.span)})")
    if _verdicts(before) != _verdicts(after):
        raise refuse(f"a verdict of {before.path} would change")


def _overridden(module: Module) -> Iterator[tuple[Statement, set[str]]]:
    inputs = module.inputs
    for cases in module.checked(Cases):
        yield cases, {name for name, _ in cases.table.type.columns if name in inputs}


def _refuse_unknown_cases(module: Module, old: str, new: str, after: Analysis) -> None:
    """While a sheet has errors, its cases may not show which inputs they override."""
    definition = module.declared.get(old)
    is_input = isinstance(definition, Quantity) and definition.is_input
    if not after.outcome.has_errors or not (is_input or isinstance(definition, Broken)):
        return
    unread = [chunk.span for chunk in unparsed_chunks(module) if chunk.code.startswith("cases")]
    for cases in (statement for statement in nested(module.body) if isinstance(statement, Cases)):
        if not cases.is_checked or {old, new} & dict(cases.table.type.columns).keys():
            unread.append(cases.span)
    if unread:
        message = f"a column of the cases may override `{old}` or `{new}` ({_place(unread[0])})"
        raise Problem(message, "mend the sheet's errors first")


def _meanings(analysis: Analysis, module: Module) -> Iterator[tuple[Span, object, object]]:
    """For each word its place, and what it stands for in terms that a rename leaves alone."""
    first_seen: dict[Symbol, tuple[str, int]] = {}
    for each, occurrences in analysis.index.occurrences.items():
        for count, occurrence in enumerate(occurrences):
            if occurrence.defines and occurrence.symbol.module:
                first_seen.setdefault(occurrence.symbol, (each.path, count))
    for span, symbol, *_ in analysis.index.occurrences[module]:
        yield span, symbol.kind, first_seen.get(symbol, symbol.name)


def _same_value(quantity: Quantity, first: Value, second: Value) -> bool:
    if first is None or second is None:
        return first is second
    if not quantity.type.columns:
        return bool(np.array_equal(first, second))
    if quantity.type.kind == "row":
        first, second = first.as_table(), second.as_table()
    return (
        np.array_equal(first.rows, second.rows)
        and first.computed.keys() == second.computed.keys()
        and all(np.array_equal(values, second.computed[name]) for name, values in first.computed.items())
    )


def _verdicts(analysis: Analysis) -> list[object]:
    outcome = analysis.outcome
    checks = [(judged.passed, judged.utilisation) for judged in outcome.criteria.values()]
    return [*checks, *((run.verdicts.tobytes(), run.highest_utilisation) for run in outcome.cases.values())]
