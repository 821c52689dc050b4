"""Hand-built math trees, and a PDF of them, for the tests of MathML and of the typesetter."""

from calcdsl.render.fonts import URL_SCHEME, font_bytes, font_face_css
from calcdsl.render.mathtree import (
    Digits,
    Fenced,
    Fraction,
    Letters,
    Linked,
    Measure,
    Operator,
    Piecewise,
    Radical,
    Row,
    Scripts,
    Space,
)
from calcdsl.render.pdf.typeset.painter import Painter

EQUALS, AT_MOST = Operator("=", "relation"), Operator("≤", "relation")
PLUS, MINUS, NEGATIVE = Operator("+", "sum"), Operator("−", "sum"), Operator("−", "prefix")
TIMES, SLASH = Operator("·", "product"), Operator("/", "product")
SEMICOLON = Operator(";", "separator")
TWO, PI = Digits("2"), Letters("π")
COLUMN_PT = 420.0


def row(*items):
    return Row(items)


def joined(operator, items):
    return Row(tuple(part for item in items for part in (operator, item))[1:])


def product(*items):
    return joined(TIMES, items)


def equation(*parts):
    return joined(EQUALS, parts)


def symbol(name):
    base, _, sub = name.partition("_")
    letters = Letters(base, italic=True)
    return Scripts(letters, Letters(sub)) if sub else letters


def measure(number, unit):
    return Measure(Digits(number), Letters(unit), tight=unit == "°")


def squared(base):
    return Scripts(base, sup=TWO)


def long_sum(count):
    items = [measure(f"{101 + index},5", "kN") for index in range(count)]
    return Row(tuple(part for i, item in enumerate(items) for part in (PLUS if i % 3 else MINUS, item))[1:])


def _torque(force, diameter, pitch, friction, angle):
    secant = row(Letters("sec"), Fenced(Fraction(angle, TWO)))
    top = row(pitch, PLUS, product(PI, friction, diameter, secant))
    bottom = row(product(PI, diameter), MINUS, product(friction, pitch, secant))
    return product(force, Fraction(diameter, TWO), Fraction(top, bottom))


def _cases(count, value):
    test = row(Letters("pro"), Space(0.3), symbol("λ"), AT_MOST, Digits("105"))
    return Piecewise((*[(value, test)] * count, (Digits("0"), Letters("jinak"))))


def _tower(levels):
    tree = symbol("x")
    for _ in range(levels):
        tree = Fraction(row(Digits("1"), PLUS, tree), symbol("y"))
    return tree


NEWTON_METRE = product(Letters("N"), Letters("m"))
ORDINARY = [
    equation(
        symbol("d_v"),
        product(
            TWO,
            Radical(
                Fraction(
                    product(TWO, Linked(symbol("F_8"), "force"), symbol("D"), symbol("K")),
                    product(PI, symbol("τ_A")),
                ),
                Digits("3"),
            ),
        ),
        product(
            TWO,
            Radical(
                Fraction(
                    product(TWO, measure("1\u202f250,5", "N"), measure("320", "mm")),
                    product(PI, measure("45,5", "MPa")),
                ),
                Digits("3"),
            ),
        ),
        measure("40,65", "mm"),
    ),
    equation(
        symbol("M"),
        _torque(*map(symbol, ("F_i", "d_2", "P", "f", "α"))),
        _torque(
            measure("18\u202f501", "N"),
            measure("14,701", "mm"),
            measure("2", "mm"),
            Digits("0,15"),
            measure("60", "°"),
        ),
        Measure(Digits("29,67"), NEWTON_METRE),
    ),
    equation(
        symbol("σ_př"),
        product(
            symbol("k_š"),
            Fraction(
                symbol("F_ž"), product(Fraction(PI, Digits("4")), squared(Linked(symbol("d_dř"), "force")))
            ),
        ),
        product(
            Digits("1,25"), Fraction(measure("9\u202f002", "N"), squared(Fenced(measure("13,546", "mm"))))
        ),
        measure("707,79", "MPa"),
    ),
    equation(
        symbol("σ_red"),
        Radical(
            row(
                squared(Fenced(Fraction(symbol("M_o"), symbol("W_o")))),
                PLUS,
                product(Digits("3"), squared(symbol("τ_k"))),
            )
        ),
        row(
            Radical(TWO),
            TIMES,
            Radical(row(squared(symbol("a")), PLUS, squared(symbol("f")))),
            MINUS,
            Fenced(row(NEGATIVE, symbol("T_max"))),
        ),
        Measure(Digits("74,51"), row(Letters("N"), SLASH, squared(Letters("mm")))),
    ),
    equation(symbol("č_ů"), _cases(2, Fraction(squared(PI), symbol("load_max")))),
    equation(
        symbol("ΔF_s"),
        row(
            Operator("∑", "large"),
            symbol("V_i"),
            PLUS,
            Scripts(Operator("∑", "large"), equation(symbol("i"), Digits("1")), symbol("n")),
            symbol("h_i"),
        ),
        row(
            Fenced(Fraction(symbol("a"), symbol("b")), "|", "|"),
            PLUS,
            Fenced(Fraction(symbol("l"), symbol("p")), "⌈", "⌉"),
            PLUS,
            Fenced(symbol("x"), "|", "|"),
        ),
        row(
            Scripts(Letters("e"), sup=row(NEGATIVE, product(symbol("μ"), symbol("φ")))),
            PLUS,
            Scripts(symbol("x"), sup=Fraction(Digits("1"), Digits("3"))),
            PLUS,
            Letters("漢"),
        ),
    ),
    equation(
        symbol("z"),
        row(Radical(_tower(5), Digits("12")), PLUS, Fenced(_tower(5)), Fenced(_tower(5), "[", "]")),
    ),
]
OVERSIZED = {
    "sum": equation(symbol("F"), long_sum(30), measure("1", "kN")),
    "numerator": equation(symbol("p"), Fraction(long_sum(30), product(PI, symbol("A"))), measure("2", "MPa")),
    "denominator": equation(symbol("q"), product(Fraction(symbol("a"), long_sum(14)), symbol("c"))),
    "radicand": equation(
        symbol("r"), product(TWO, Radical(row(Fraction(PI, TWO), PLUS, long_sum(14)), Digits("3")))
    ),
    "list": equation(
        symbol("L"),
        Measure(Fenced(joined(SEMICOLON, [Digits(f"{n},5") for n in range(50)]), "[", "]"), Letters("mm")),
    ),
    "name": equation(symbol("velmidlouhýnázev" * 12), symbol("x_" + "dlouhýindex" * 20)),
    "text": equation(symbol("t"), Letters("„" + "dlouhý text v uvozovkách " * 8 + "“")),
    "exponent": equation(symbol("y"), Scripts(Letters("e"), sup=long_sum(24))),
    "wide cases": equation(symbol("w"), _cases(1, long_sum(14))),
    "tall cases": equation(symbol("h"), _cases(70, symbol("x"))),
    "tower": equation(symbol("u"), _tower(60)),
}


def pdf_of(trees, before="", painter=None):
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Fonts(URLFetcher):
        def fetch(self, url, headers=None):
            return URLFetcherResponse(url, font_bytes(url.removeprefix(URL_SCHEME)))

    painter = painter or Painter()
    blocks = ("".join(f"<div>{line}</div>" for line in painter.display(tree, COLUMN_PT)) for tree in trees)
    page = (
        f"<style>{font_face_css(False)}@page{{size:{COLUMN_PT + 100}pt 842pt;margin:50pt}}"
        'body{margin:0;font:11pt "STIX Two Text","STIX Two Math"}'
        f'section{{margin:6pt 0}}</style><p id="force">{before}</p>'
        + "".join(f"<section>{block}</section>" for block in blocks)
    )
    return HTML(string=page, url_fetcher=Fonts()).write_pdf(finisher=painter.finish, pdf_variant="pdf/a-3b")
