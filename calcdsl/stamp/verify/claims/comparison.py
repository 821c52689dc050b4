"""Compares the passages of a report with the claims of its sources.

Each claim must be met by a passage, and each number, sign and verdict on the pages by a claim. Only words
and punctuation are passed over.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import chain
from typing import assert_never

from calcdsl.fingerprint import from_folder_of
from calcdsl.stamp.entries import VERDICT
from calcdsl.stamp.format import NUMBERED, PREPOSITIONS, SAMPLING, WARNING_COUNT
from calcdsl.stamp.verify.claims.frame import foreign_text, lacking_marks, letters
from calcdsl.stamp.verify.claims.patterns import Pattern, Text, sign, words
from calcdsl.stamp.verify.claims.quantities import Claim
from calcdsl.stamp.verify.claims.recomputed import Recomputed
from calcdsl.stamp.verify.claims.statements import claims_of
from calcdsl.stamp.verify.passages import Passage, quoted
from calcdsl.units.registry import is_unit

# Right before a digit, a dash reads as a minus and a comma as a decimal sign.
_FILLING = re.compile(r"([^\W\d_]+)|[\s:;()\[\]„“”\"'’]|[.,](?!\n?[0-9])|[–—-](?![ \n]*[0-9])")
_SUBSCRIPT = sign(r"_⟦[^⟧]*⟧|_(?!⟦)")
_MOST_FAULTS = 20


class Comparison:
    def __init__(self, sheet: Recomputed, passages: list[Passage], style: str, prints_hidden: bool) -> None:
        """`style` is the text of the house style's CSS and template."""
        self._sheet, self._style, self._prints_hidden = sheet, style, prints_hidden
        self._frame = [p for p in passages if p.key.startswith("@") or p.is_picture]
        self._body = [p for p in passages if not (p.key.startswith("@") or p.is_picture)]
        self._texts = {p: Text(p.text, sheet.language.decimal, "text-transform" in style) for p in passages}
        self._letters = {passage: letters(passage.text) for passage in passages}
        self._claimed: dict[Passage, Claim] = {}
        decisive = (word for key in ("true", "false", "not", "or") for word in sheet.spellings(key))
        self._decisive = set(map(str.casefold, decisive))

    def faults(self, fingerprint: str, pages: int) -> Iterator[str]:
        sheet, (lacking, reached) = self._sheet, self._lacking()
        yield from self._unclaimed(self._body[:reached])
        yield from (f"the pages lack {claim.what}" for claim in lacking)
        due = [sheet.outcome.verdict, *["draft"] * (sheet.main.settings.status == "draft")]
        beside = [sign(WARNING_COUNT), *map(words, sheet.outcome.failing_sheets)]
        verdict = Claim("", [list(map(sheet.word, due))], extras=beside)
        if [self._meets(passage, verdict) for passage in self._frame if passage.key == VERDICT] != [True]:
            spelt = ", ".join(min(sheet.spellings(key)) for key in due)
            yield f"the overall verdict is not printed as {spelt}"
        yield from lacking_marks(sheet, self._frame, fingerprint, pages, self._style)
        repeated = [passage.text for passage, claim in self._claimed.items() if claim.is_heading]
        repeated += map(str, range(1, pages + 1))
        yield from foreign_text(sheet, self._frame, fingerprint, repeated, self._style)

    def _lacking(self) -> tuple[list[Claim], int]:
        """With how many passages were looked at. Claims in turn come first, so none loses its passage."""
        lacking, anywhere, optional = list[Claim](), list[Claim](), list[Claim]()
        at, count = 0, len(self._body)
        for claim in claims_of(self._sheet, self._prints_hidden):
            match claim.place:
                case "in turn":
                    found = self._find(claim, range(at, count))
                    at, lacking = found or at, lacking if found else [*lacking, claim]
                    if len(lacking) == _MOST_FAULTS:
                        return lacking, at
                case "anywhere":
                    anywhere.append(claim)
                case "optional":
                    optional.append(claim)
                case _:
                    assert_never(claim.place)
        for claim in anywhere:
            found = self._find(claim, chain(range(at, count), range(at)))
            at, lacking = found or at, lacking if found else [*lacking, claim]
        left = [at for at, passage in enumerate(self._body) if passage not in self._claimed]
        for claim in optional:
            self._find(claim, left)
        return lacking, count

    def _find(self, claim: Claim, positions: Iterable[int]) -> int:
        """The position after the first passage that meets it, or 0."""
        first = claim.hint.parts[0] if claim.hint and claim.hint.parts else ""
        hint = letters(first) if isinstance(first, str) else ""
        for at in positions:
            passage = self._body[at]
            if claim.is_in_note:
                text = self._texts[passage]
                if passage not in self._claimed and claim.forms[0][0](text, set(range(len(text.string)))):
                    return at + 1
            elif (
                passage not in self._claimed
                and hint in self._letters[passage]
                and self._meets(passage, claim)
            ):
                self._claimed[passage] = claim
                return at + 1
        return 0

    def _meets(self, passage: Passage, claim: Claim) -> bool:
        return any(form and self._read(passage, form, claim.extras, True) is None for form in claim.forms)

    def _unclaimed(self, passages: list[Passage]) -> Iterator[str]:
        """Notes, heads and calcdsl's own paragraphs. Any may name a file, or the sampling of tolerances."""
        sheet = self._sheet
        names = [from_folder_of(sheet.main.path, module.path) for module in sheet.outcome.program.modules]
        for file in sheet.files:
            names += [file.name, file.label, *file.data.title.values(), file.data.source.removesuffix(".")]
        common = [sheet.sheet_name, *map(words, {*names, *SAMPLING * bool(sheet.outcome.tolerances)})]
        above: list[Claim] = []
        for passage in passages:
            if claim := self._claimed.get(passage):
                above = [*above, claim] if passage.is_row else [claim] if claim.notes else above
                continue
            is_cells = passage.is_row and not passage.key.endswith("/0")
            known = (
                [] if is_cells else [*common, *(p for claim in above if claim.notes for p in claim.notes())]
            )
            if (at := self._read(passage, [], known, is_cells)) is not None:
                yield f"page {passage.page} prints {quoted(passage.text, at)}, which the sources do not give"

    def _read(
        self, passage: Passage, due: Sequence[Pattern], may: Sequence[Pattern], is_strict: bool
    ) -> int | None:
        """None if each of `due` stands once in the passage and all else may stand there, or how far it holds.
        In a strict one, no other word may be a symbol, a unit, a negation or a truth."""
        text, pending, at = self._texts[passage], [0], 0
        met: dict[int, set[int]] = {0: {0}}  # at each place, which of `due` lie behind it, as bits
        bits = [1 << count for count in range(len(due))]
        free = [*may, sign(NUMBERED), *[_SUBSCRIPT] * (not is_strict)]
        patterns = [*zip(due, bits, strict=True), *((pattern, 0) for pattern in free)]
        while pending:
            at = heappop(pending)
            steps = [(end, bit) for pattern, bit in patterns for end in pattern(text, {at})]
            if (filling := _FILLING.match(text.string, at)) and self._is_idle(filling[1], is_strict):
                steps.append((filling.end(), 0))
            for end, bit in sorted(steps):
                if end not in met:
                    heappush(pending, end)
                met.setdefault(end, set()).update([before | bit for before in met[at] if not before & bit])
        return None if sum(bits) in met.get(len(text.string), ()) else at

    def _is_idle(self, word: str | None, is_strict: bool) -> bool:
        if word and is_strict and (len(word) == 1 or is_unit(word) or word.casefold() in self._decisive):
            return word in PREPOSITIONS
        return word not in self._sheet.verdicts
