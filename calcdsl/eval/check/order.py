"""Orders statements so that each follows those it uses, and finds cycles."""

from collections.abc import Iterator, Mapping

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import Function, Statement, System
from calcdsl.syntax import nodes as n

Uses = Mapping[Statement, list[tuple[n.Name, Statement]]]
_LONGEST_CYCLE_SHOWN = 12


def in_order(uses: Uses) -> tuple[list[Statement], list[Problem]]:
    """Statements on a cycle come out too, before something that they use."""
    order: list[Statement] = []
    problems: list[Problem] = []
    seen: set[Statement] = set()
    for root in uses:
        if root in seen:
            continue
        seen.add(root)
        path: list[tuple[Statement, n.Name | None, Iterator[tuple[n.Name, Statement]]]]
        path = [(root, None, iter(uses[root]))]
        depth_of = {root: 0}
        reported_up_to = -1
        while path:
            statement, _, pending = path[-1]
            name, used = next(pending, (None, None))
            if name is None or used is None:
                order.append(statement)
                del depth_of[statement]
                path.pop()
                reported_up_to = min(reported_up_to, len(path) - 1)
            elif used in depth_of:
                if depth_of[used] > reported_up_to:
                    steps = [step for _, step, _ in path[depth_of[used] + 1 :] if step]
                    problems.append(_cycle([*steps, name], [each for each, _, _ in path[depth_of[used] :]]))
                    reported_up_to = len(path) - 1
            elif used not in seen and used in uses:
                seen.add(used)
                depth_of[used] = len(path)
                path.append((used, name, iter(uses[used])))
    return order, problems


def _cycle(names: list[n.Name], statements: list[Statement]) -> Problem:
    words = [names[-1].name, *(name.name for name in names)]
    if len(words) > _LONGEST_CYCLE_SHOWN:
        words[_LONGEST_CYCLE_SHOWN - 3 : -2] = ["…"]
    related = [(name.span, f"`{name.name}` is used here") for name in names[1:_LONGEST_CYCLE_SHOWN]]
    if all(isinstance(statement, Function) for statement in statements):
        message, hint = "a function cannot call itself", "there is no recursion: write the formula out"
    elif any(isinstance(statement, System) for statement in statements):
        message = "an equation uses a value that depends on its unknowns, in a cycle"
        hint = (
            "make that value an unknown too, with its formula as one more equation of the block, "
            "or a function that takes the unknowns as its arguments"
        )
    else:
        message = "these definitions form a cycle"
        hint = (
            "a name is defined once, from other names; for equations use a `solve` block, "
            f"or for one `root_of(left - right for {words[0]} from … to …)`"
        )
    return Problem(f"{message}: {' → '.join(words)}", hint, names[0].span, related=related)
