"""A compiled sheet with all that it uses, as a graph of steps."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from calcdsl.diagnostics import Diagnostic
from calcdsl.eval.ir.statements import Criterion, Module, Quantity, Show, Statement, quantity_in
from calcdsl.eval.ir.terms import Declared, File, Instance, Term, terms_reached
from calcdsl.files.loader import Loader

Step: TypeAlias = Quantity | Criterion


class Program(NamedTuple):
    loader: Loader
    main: Module
    modules: list[Module]
    steps: list[Step]
    """Each after all that it needs, and each `require` as early as it can be."""
    shown: list[Quantity]
    """What only the report needs."""
    displayed: list[Quantity]
    """What the sheet's own texts, tables and plots show."""
    diagnostics: list[Diagnostic]


def own_steps(program: Program) -> list[Step]:
    """Those of the sheet itself, with all that they and its report need of used sheets."""
    own = [step for step in (*program.steps, *program.shown) if step.module is program.main]
    return ancestors([*own, *program.displayed])


def relied_on_by(program: Program) -> set[Declared]:
    """The statements of `own_steps`, and the functions that they call."""
    return _statements_of(own_steps(program))


def _statements_of(steps: list[Step]) -> set[Declared]:
    terms = terms_reached(step.term for step in steps)
    return {step.parent or step for step in steps} | {t.target for _, t in terms if isinstance(t, Instance)}


def grounds(program: Program) -> set[Declared]:
    """The statements that a report prints for their own sake, and all that those rest on, hidden or not.
    A used sheet's `require` is among them if it limits one of the others."""
    main = program.main
    own = [step for step in program.steps if step.module is main and not step.options.hidden]
    requires = [step for step in program.steps if step.module is not main and has_keyword(step, "require")]
    known, found, wanted = set[Step](), set[Declared](), [*own, *program.displayed]
    while steps := ancestors(wanted, known):
        found |= (new := _statements_of(steps))
        wanted = [each for each in requires if not known.isdisjoint(each.needs)]
        wanted += (q for each in new if isinstance(each, Statement) for q in each.displayed)
    return found


def buried(program: Program) -> list[Statement]:
    """The `grounds` that neither the sheet's text nor `relied_on_by` brings to the page, in their order."""
    main = program.main
    if not main.uses and not any(quantity.options.hidden for quantity in main.quantities.values()):
        return []
    needed, printed = grounds(program), relied_on_by(program).union(main.body)
    # A table prints the texts that label its rows just as they were typed.
    shown = (q for show in main.checked(Show) for q in show.values)
    needed -= {q for q in shown if q.is_input and q.type.is_list and q.type.kind == "text" and _is_bare(q)}
    return [
        each
        for module in program.modules
        for each in module.body
        if each in needed and (each.options.hidden or each not in printed)
        if not (isinstance(each, Quantity) and isinstance(each.term, File))  # the sources name it
    ]


def _is_bare(quantity: Quantity) -> bool:
    return quantity.options.hidden and not (quantity.options.assumed or quantity.sources)


def named_conditions(condition: Term) -> list[Quantity]:
    """The computed truths that `condition` joins by `and`, `or` and `not`, and those that they join."""
    found, pending = dict[Quantity, None](), [condition]
    for term in pending:
        if term.form in ("and", "or", "not"):
            pending += term.args
        elif (named := quantity_in(term)) and not named.is_input and named not in found:
            found[named] = None
            pending.append(named.term)
    return list(found)


def prefixes(main: Module) -> dict[Module, str]:
    """How the sheet reaches each used one, such as `bolts.`."""
    found, pending = {main: ""}, [main]
    for module in pending:
        for alias, used in sorted(module.uses.items()):
            if used not in found:
                found[used] = f"{found[module]}{alias}."
                pending.append(used)
    return found


def has_keyword(step: Step, keyword: str) -> bool:
    return isinstance(step, Criterion) and step.keyword == keyword


def dependents(steps: Iterable[Step], sources: Iterable[Quantity]) -> list[Step]:
    """The steps that depend on any of `sources`, in their order."""
    reached: set[Step] = set(sources)
    found = []
    for step in steps:
        if step not in reached and not reached.isdisjoint(step.needs):
            reached.add(step)
            found.append(step)
    return found


def ancestors(steps: Iterable[Step], known: set[Step] | None = None) -> list[Step]:
    """`steps` and all that they need, each after its needs. Adds to `known`, and skips what is in it."""
    known = set() if known is None else known
    found: list[Step] = []
    pending = [(step, False) for step in reversed(list(steps))]
    while pending:
        step, ready = pending.pop()
        if ready:
            found.append(step)
        elif step not in known:
            known.add(step)
            pending.append((step, True))
            pending += [(need, False) for need in reversed(step.needs)]
    return found
