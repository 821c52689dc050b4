"""Finds what `explain` is asked about."""

import re

from calcdsl.diagnostics import Problem, either, nearest, suggestion
from calcdsl.eval.ir.statements import Criterion, Function, Module, Quantity
from calcdsl.files.decoding import composed
from calcdsl.syntax.spelling import printed_alike

Target = Quantity | Criterion | Function


def find_target(main: Module, wanted: str) -> tuple[Target, str | None]:
    """A name, also of a used sheet; a check's `@label` key or its label; or the number of a line.

    For `row.cell` and `table.column`, the column comes second.
    """
    word = " ".join(composed(wanted).split())
    *owners, name = word.replace("µ", "μ").split(".")
    module = main
    while owners and owners[0] in module.uses:
        module = module.uses[owners.pop(0)]
    known: dict[str, Target] = {**module.quantities, **{each.name: each for each in module.checked(Function)}}
    if not owners and name in known:
        return known[name], None
    owner = module.quantities.get(owners[0]) if len(owners) == 1 else None
    if owner and name in dict(owner.type.columns):
        return owner, name
    if owner and owner.type.columns:
        columns = list(dict(owner.type.columns))
        close = printed_alike(name, columns) or nearest(name, columns) or columns
        raise Problem(f"`{owner.name}` has no column `{name}`", f"did you mean {either(close)}?")
    criteria = main.checked(Criterion)
    if line := re.fullmatch(r"(?:line |:)?([0-9]{1,9})", word):
        every: list[Target] = [*criteria, *main.quantities.values(), *main.checked(Function)]
        for target in every:
            span = target.span
            if span.line <= int(line[1]) <= span.source.position(span.end)[0]:
                return target, None
    labels = [" ".join(criterion.label.split()) for criterion in criteria]
    for found in (
        [c for c in criteria if c.options.label and c.options.label.name == word.removeprefix("@")],
        [c for c, label in zip(criteria, labels, strict=True) if label == word],
        [c for c, label in zip(criteria, labels, strict=True) if label.casefold() == word.casefold()],
    ):
        if len(found) > 1:
            lines = either(str(criterion.span.line) for criterion in found)
            raise Problem(f"{len(found)} checks have the label `{word}`", f"give the line instead: {lines}")
        if found:
            return found[0], None
    if not owners and name in module.declared and name not in module.uses:
        raise Problem(f"`{word}` does not compile", "correct the errors above")
    prefix = word.removesuffix(name) if not owners else ""
    alike = [prefix + other for other in printed_alike(name, list(known))] if not owners else []
    close = alike or nearest(word, [*(prefix + other for other in known), *labels])
    hint = suggestion(close, "give a name, or a check's label, `@label` key or line")
    raise Problem(f"`{main.tree.source.name}` has no quantity or check `{word}`", hint)
