"""Derive the WOFF2 files and metrics.json from the TrueType fonts in calcdsl/render/fonts.

Run it after replacing a font. The licence reserves only the name "TM Math", so subsets keep their names.
"""

import json
from pathlib import Path
from typing import Any

from fontTools import subset
from fontTools.ttLib import TTFont

FOLDER = Path(__file__).parent.parent / "calcdsl" / "render" / "fonts"

LATIN = "20-7E,A0-17F,218-21B"
GREEK = "391-3A9,3B1-3C9,3D1,3D5,3D6,3F0,3F1,3F5"
PUNCTUATION = "2002-200B,2010-2015,2018-2022,2026,202F,2030,2032-2034,2039,203A,2060,20AC,2122,2126,2212"
SMALL_DIGITS = "2070,2074-207B,2080-2089"
SIGNS = (
    "2016,2103,2113,2190-2195,21A9,21D0,21D2,21D4,2202,2205-2209,220F,2211,2213,2215,2219,221A,221D,221E,"
    "2220,2225,2227-222B,223C,2248,2260,2261,2264,2265,226A,226B,22A5,22C5,22EE,22EF,2300,2308-230B,"
    "25A0,25A1,25B2,25B3,25CB,25CF,26A0,2713,2717,27E8,27E9,FFFD"
)
MATH_ITALICS = "210E,1D434-1D467,1D6E2-1D71B"
TEXT = ",".join((LATIN, GREEK, PUNCTUATION, SMALL_DIGITS))
MATH = ",".join((LATIN, GREEK, PUNCTUATION, SIGNS, MATH_ITALICS))
GROWING = "()[]{}|‖⌈⌉⌊⌋⟨⟩√∑∏∫"


def write_woff2(source: Path, unicodes: str) -> None:
    options = subset.Options(
        hinting=False,
        notdef_outline=True,
        layout_features=["kern", "liga", "pnum", "tnum"],
        name_IDs=[0, 1, 2, 3, 4, 5, 6, 13, 14],
    )
    options.drop_tables += ["STAT"]
    font = TTFont(source, recalcTimestamp=False)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(unicodes))
    subsetter.subset(font)
    font.flavor = "woff2"
    font.save(source.with_suffix(".woff2"))


def face_metrics(font: TTFont) -> dict[str, Any]:
    """Glyph numbers by character, and [advance, top, bottom, right edge] by glyph number."""
    glyphs = []
    for name in font.getGlyphOrder():
        outline = font["glyf"][name]
        glyphs.append(
            [font["hmtx"][name][0], *(getattr(outline, edge, 0) for edge in ("yMax", "yMin", "xMax"))]
        )
    head = font["head"]
    return {
        "cmap": {chr(code): font.getGlyphID(name) for code, name in font.getBestCmap().items()},
        "glyphs": glyphs,
        "bounds": [head.xMin, head.yMin, head.xMax, head.yMax],
        "italic_angle": font["post"].italicAngle,
    }


def script_shapes(font: TTFont) -> dict[int, int]:
    """The sturdier glyphs that the font has for subscripts and exponents."""
    table = font["GSUB"].table
    shapes = {}
    for record in table.FeatureList.FeatureRecord:
        for index in record.Feature.LookupListIndex if record.FeatureTag == "ssty" else ():
            for lookup in table.LookupList.Lookup[index].SubTable:
                for name, alternates in getattr(lookup, "ExtSubTable", lookup).alternates.items():
                    if name not in ("u1D6F2", "u1D6F3"):  # the font gives capital rho a theta, and back
                        shapes[font.getGlyphID(name)] = font.getGlyphID(alternates[0])
    return shapes


def math_metrics(font: TTFont) -> dict[str, Any]:
    table, number = font["MATH"].table, font.getGlyphID
    italics, kerns = table.MathGlyphInfo.MathItalicsCorrectionInfo, table.MathGlyphInfo.MathKernInfo
    variants = table.MathVariants
    constructions = dict(zip(variants.VertGlyphCoverage.glyphs, variants.VertGlyphConstruction, strict=True))
    growing = {}
    for character in GROWING:
        construction = constructions[font.getBestCmap()[ord(character)]]
        parts = construction.GlyphAssembly.PartRecords if construction.GlyphAssembly else []
        growing[character] = {
            "variants": [number(record.VariantGlyph) for record in construction.MathGlyphVariantRecord],
            "parts": [[number(part.glyph), part.PartFlags & 1] for part in parts],
        }

    def steps(kern: Any) -> list[list[int]]:
        values = (kern.CorrectionHeight, kern.KernValue) if kern else ([], [])
        return [[record.Value for record in records] for records in values]

    return {
        "constants": {
            name: getattr(value, "Value", value) for name, value in vars(table.MathConstants).items()
        },
        "overlap": variants.MinConnectorOverlap,
        "growing": growing,
        "script_shapes": script_shapes(font),
        "italic_corrections": {
            number(name): record.Value
            for name, record in zip(italics.Coverage.glyphs, italics.ItalicsCorrection, strict=True)
        },
        "subscript_kerns": {
            number(name): steps(record.BottomRightMathKern)
            for name, record in zip(kerns.MathKernCoverage.glyphs, kerns.MathKernInfoRecords, strict=True)
            if record.BottomRightMathKern
        },
    }


def main() -> None:
    for source in sorted(FOLDER.glob("*.ttf")):
        write_woff2(source, MATH if "Math" in source.name else TEXT)
    stems = ("STIXTwoMath-Regular", "STIXTwoText-Italic", "STIXTwoText-Regular")
    math, italic, text = fonts = [TTFont(FOLDER / f"{stem}.ttf") for stem in stems]
    assert all(font["head"].unitsPerEm == 1000 for font in fonts), "the typesetter assumes 1000 units"
    metrics = {
        "STIXTwoMath-Regular": face_metrics(math),
        "STIXTwoText-Italic": face_metrics(italic),
        # HarfBuzz picks and measures this face's glyphs.
        "STIXTwoText-Regular": face_metrics(text) | {"cmap": {}, "glyphs": []},
        "math": math_metrics(math),
    }
    (FOLDER / "metrics.json").write_text(json.dumps(metrics, separators=(",", ":")) + "\n", "ascii")


if __name__ == "__main__":
    main()
