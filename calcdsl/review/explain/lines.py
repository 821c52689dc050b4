"""The lines that `explain` prints about quantities, functions and criteria."""

from calcdsl.eval.ir.program import prefixes
from calcdsl.eval.ir.statements import Criterion, Function, Quantity, Statement, code_of, options_of
from calcdsl.eval.outcome import Outcome
from calcdsl.plain_text import aside, printable
from calcdsl.review.explain.targets import Target
from calcdsl.review.value_words import DIGITS, in_words, listed, range_in_words, share_in_words


class Lines:
    """For a check with tolerances, the values are those of its worst case."""

    def __init__(self, outcome: Outcome, target: Target, colour: bool) -> None:
        self._outcome, self._colour = outcome, colour
        self._main = outcome.program.main
        self._prefixes = prefixes(self._main)
        judged = outcome.judgement(target) if isinstance(target, Criterion) else None
        self.worst = judged.worst if judged else None
        self.values = judged.values if judged else outcome.values

    def line(self, text: str, remark: str, description: str = "") -> str:
        words = f'  "{description}"' if description else ""
        return printable(text + words) + aside(remark, self._colour)

    def place(self, statement: Statement) -> str:
        """With its options."""
        span = statement.span
        line = f"line {span.line}" if statement.module is self._main else f"{span.source.name}:{span.line}"
        return f"{line} {options_of(statement)}".rstrip()

    def name(self, named: Quantity | Function) -> str:
        return self._prefixes.get(named.module, "") + named.name

    def value(self, quantity: Quantity) -> str:
        if quantity not in self.values:
            return "no value"
        digits = max(DIGITS, quantity.options.digits or self._main.settings.digits)
        text = in_words(self.values[quantity], quantity.type, digits)
        ends = None if self.worst else self._outcome.range_of(quantity)
        return f"{text}, from {range_in_words(ends, quantity.type, digits)}" if ends else text

    def briefly(self, quantity: Quantity) -> str:
        if quantity.role == "solution":
            return "solve"
        return f"{self.name(quantity)} = {self.value(quantity)}"

    def criterion(self, criterion: Criterion) -> str:
        judged = self._outcome.judgement(criterion)
        words = ["not judged"]
        if judged:
            words = ["passes" if judged.passed else "FAILS"]
            if judged.utilisation is not None and criterion.keyword == "check":
                words.append(f"utilisation {share_in_words(judged.utilisation)}")
            if judged.failing:
                words[0] += f" at {listed([judged.elements[at] for at in judged.failing])}"
            if judged.governing is not None:
                words.append(f"governed by {judged.elements[judged.governing]}")
            if judged.worst:
                words.append("in the worst case")
        text = f"{criterion.keyword} {code_of(criterion)}: {', '.join(words)}"
        return self.line(text, self.place(criterion), criterion.description)

    def signature(self, function: Function) -> str:
        return f"{self._prefixes.get(function.module, '')}{function.signature} = {code_of(function)}"
