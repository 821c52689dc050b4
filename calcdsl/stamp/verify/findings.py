"""An entry as it is printed, and what its comparison has found."""

from dataclasses import dataclass, field
from functools import cached_property

from calcdsl.stamp.verify.expected import Due
from calcdsl.stamp.verify.matching import folded
from calcdsl.stamp.verify.page_text import Run

_LONGEST_QUOTE = 110
_LEAD = 60


@dataclass(eq=False)
class Printed:
    key: str
    runs: list[Run]
    due: Due | None = None

    @property
    def page(self) -> int:
        return self.runs[0].page + 1

    @cached_property
    def text(self) -> str:
        return "\n".join(folded(run.text) for run in self.runs)


@dataclass
class Findings:
    same_wording: bool
    """The report says that it was made by this release."""
    faults: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    """From what this release prints; an honest report may have them."""
    _rewordings: int = 0

    def reworded(self, what: str) -> None:
        """Other words are listed before other digits, which matter less."""
        if self.same_wording:
            self.faults.append(what)
        else:
            self.differences.insert(self._rewordings, what)
            self._rewordings += 1


def quoted(text: str, start: int = 0) -> str:
    text = " ".join(text.split())
    end = start + _LONGEST_QUOTE
    return f"`{'…' * bool(start)}{text[start:end]}{'…' * bool(text[end:])}`"


def quoted_apart(first: str, second: str) -> tuple[str, str]:
    """Both from shortly before the first number or word in which they differ."""
    texts = [" ".join(text.split()) for text in (first, second)]
    places = [[at for at, character in enumerate(text) if character.isalnum()] for text in texts]
    pairs = list(zip(*places, strict=False))
    common = next((count for count, (a, b) in enumerate(pairs) if texts[0][a] != texts[1][b]), len(pairs))
    starts = [own[common - 1] - _LEAD if common else 0 for own in places]
    a, b = (
        quoted(text, text.rfind(" ", 0, max(start, 0)) + 1 if len(text) > _LONGEST_QUOTE else 0)
        for text, start in zip(texts, starts, strict=True)
    )
    return a, b
