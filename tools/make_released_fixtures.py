"""Records how release 0.1.0 (e95ea8f) made the reports in tests/stamp/released. They are never remade.

    git worktree add ../release e95ea8f
    PYTHONPATH=../release:../release/tests python tools/make_released_fixtures.py

A forged report is what that release writes from an altered document, so its manifest agrees with its pages.
"""

import io
import lzma
import tarfile
from dataclasses import replace
from pathlib import Path

from forging import everywhere, forged, replacing

import calcdsl
from calcdsl.render.document import Check, Equation, Link, Prose, Stamp, Table, Utilisation
from calcdsl.render.mathtree import (
    Digits,
    Fenced,
    Fraction,
    Letters,
    Linked,
    Operator,
    Radical,
    Row,
    Scripts,
    Space,
)

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "stamp" / "released"
OVERRIDES = {"styled": {"share": "2", "F": "0.1 kN"}}
PLUS, MINUS, TIMES = Operator("+", "sum"), Operator("−", "sum"), Operator("·", "product")


def of_type(kind, change):
    return everywhere(lambda node: change(node) if isinstance(node, kind) else node)


def in_block(anchor, change):
    def is_it(node):
        return getattr(node, "anchor", None) == anchor and not isinstance(node, Link | Linked)

    return everywhere(lambda node: change(node) if is_it(node) else node)


def with_blocks(change):
    return lambda document: replace(document, blocks=tuple(change(list(document.blocks))))


def without(unwanted):
    return with_blocks(lambda blocks: (block for block in blocks if not unwanted(block)))


def swapping(a, b):
    return replacing({a: b, b: a})


def in_text(old, new):
    return of_type(str, lambda text: text.replace(old, new))


FORGERIES = {
    "rod": {
        "result": replacing({Digits("119.4"): Digits("119.3")}),
        "further digit": replacing({Digits("119.4"): Digits("119.41")}),
        "result cut short": replacing({Digits("119.4"): Digits("100")}),
        "input": replacing({"16": "18"}),
        "inputs swapped": swapping("16", "24"),
        "limits swapped": swapping(Digits("160"), Digits("100")),
        "number put in": replacing({Digits("24"): Digits("16")}),
        "minus in a table": replacing({"−5": "5"}),
        "minus in an equation": replacing({Operator("−", "prefix"): Space(0.1)}),
        "unit": replacing({Letters("MPa"): Letters("kPa")}),
        "case of a unit": replacing({Letters("MPa"): Letters("mPa")}),
        "unit of an input": in_block("q-F", replacing({Letters("kN"): Letters("N")})),
        "exponent": replacing({Digits("2"): Digits("3")}),
        "exponent lowered": in_block("q-A", of_type(Scripts, lambda s: Row((s.base, s.sup)))),
        "operator": in_block("q-u", replacing({TIMES: PLUS})),
        "symbol": in_block("q-sigma", replacing({Letters("F", True): Letters("T", True)})),
        "fraction turned": in_block(
            "q-sigma", of_type(Fraction, lambda f: Fraction(f.denominator, f.numerator))
        ),
        "relation": replacing({Operator(">", "relation"): Operator("≤", "relation")}),
        "utilisation": of_type(Utilisation, lambda share: replace(share, text="99 %")),
        "verdict of a check": of_type(Check, lambda check: replace(check, verdict="pass")),
        "verdict in the summary": replacing({Stamp("fail"): Stamp("pass")}),
        "overall verdict": lambda document: replace(document, verdict="pass"),
        "no overall verdict": lambda document: replace(document, verdict="none"),
        "check dropped": without(lambda block: getattr(block, "verdict", "") == "fail"),
        "equation dropped": without(lambda block: getattr(block, "anchor", "") == "q-A"),
        "order": with_blocks(lambda blocks: [*blocks[:3], blocks[4], blocks[3], *blocks[5:]]),
        "number added": with_blocks(lambda blocks: [*blocks[:4], Prose("The safety is 2.5."), *blocks[4:]]),
        "verdict added": with_blocks(lambda blocks: [*blocks[:4], Prose("PASS"), *blocks[4:]]),
        "words of the sheet": in_text("must", "must not"),
        "note added": of_type(Equation, lambda equation: replace(equation, notes=(("at most 80 MPa",),))),
        "notice added": lambda document: replace(document, notices=(("The stress is 80 MPa.",),)),
        "title": lambda document: replace(document, header={"title": "Beam"}),
        "fingerprint": lambda document: replace(document, fingerprint="0" * 64),
    },
    "formulas": {
        "function": in_block("q-phi", replacing({Letters("arctan"): Letters("tan")})),
        "needed brackets": in_block(
            "q-r", of_type(Fenced, lambda f: Row((f.body,)) if MINUS in getattr(f.body, "items", ()) else f)
        ),
        "root dropped": in_block("q-r", of_type(Radical, lambda root: root.body)),
        "sign in a sum written out": in_block("q-F_b", replacing({PLUS: MINUS})),
        "branch": in_block("q-k", swapping(Digits("1.1"), Digits("1.2"))),
        "body of a borrowed function": with_blocks(
            lambda blocks: [
                replacing({PLUS: MINUS})(b) if getattr(b, "number", "") == "A.1" else b for b in blocks
            ]
        ),
        "element of a list": in_block("q-y", replacing({Digits("61.1"): Digits("16.1")})),
        "tolerance": in_block("q-F", replacing({Digits("5"): Digits("3")})),
        "unknown": in_block("q-R_B", replacing({"0.32": "0.23"})),
        "expectation": replacing({Letters("yes"): Letters("no")}),
        "draft": lambda document: replace(document, draft=False),
    },
    "tables": {
        "cell": replacing({"111,3": "113,1"}),
        "unit in a head": in_block("table-1", replacing({Letters("kN"): Letters("N")})),
        "failing case dropped": in_block("table-7", lambda table: replace(table, rows=table.rows[::2])),
        "verdict of a case": in_block("table-7", replacing({Stamp("error"): Stamp("pass")})),
        "interpolation": in_block("q-stroke", swapping(Digits("6"), Digits("9"))),
        "key": of_type(Table, replacing({Letters("P10"): Letters("P25")})),
    },
    "styled": {"notice of overrides": lambda document: replace(document, notices=())},
}


def make():
    assert calcdsl.__version__ == "0.1.0", "put the release on PYTHONPATH"
    with tarfile.open(FOLDER / "forged.tar.xz", "w:xz", preset=9 | lzma.PRESET_EXTREME) as archive:
        for sheet, forgeries in FORGERIES.items():
            result = calcdsl.load(FOLDER / "source" / sheet / f"{sheet}.calc").evaluate(
                OVERRIDES.get(sheet, {})
            )
            (FOLDER / f"{sheet}.pdf").write_bytes(result.pdf())
            for name, change in forgeries.items():
                content, member = forged(result, change, "0.1.0"), tarfile.TarInfo(f"{sheet}/{name}.pdf")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))


if __name__ == "__main__":
    make()
