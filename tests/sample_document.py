"""A document with every kind of block, built by hand, for the tests of the two reports."""

import math

from calcdsl.language import language
from calcdsl.render import document as d
from calcdsl.render import mathtree as m
from calcdsl.render.compose.prose import TypedProse, with_parsed_prose

FINGERPRINT = "3fa91c07be52d4e8" + "0123456789abcdef" * 3
EQUALS = m.Operator("=", "relation")
AT_MOST = m.Operator("≤", "relation")
PLUS = m.Operator("+", "sum")
TIMES = m.Operator("·", "product")
LOGO = d.Image(
    "image/svg+xml",
    b'<svg xmlns="http://www.w3.org/2000/svg" width="120" height="48"><circle cx="24" cy="24" r="20" '
    b'fill="none" stroke="#123a6b" stroke-width="6"/><path d="M56 8h60v10H56zM56 30h40v10H56z"/></svg>',
)


def row(*items):
    return m.Row(items)


def symbol(letter, sub=""):
    base = m.Letters(letter, italic=True)
    return m.Scripts(base, m.Letters(sub)) if sub else base


def measure(digits, unit):
    return m.Measure(m.Digits(digits), m.Letters(unit))


def document(*blocks, lang="cs", verdict="pass", header=None, **fields):
    blocks = tuple(with_parsed_prose(blocks, language(lang)))
    return d.Document(lang, header or {"title": "Zkouška"}, verdict, FINGERPRINT, blocks, **fields)


def stress_equation(number, lang="cs"):
    n = language(lang).number
    cube = m.Digits("3")
    formula = m.Fraction(
        row(m.Digits("8"), TIMES, symbol("F", "8"), TIMES, symbol("D"), TIMES, symbol("K")),
        row(m.Letters("π"), TIMES, m.Scripts(symbol("d"), sup=cube)),
    )
    above = (m.Digits("8"), TIMES, measure(n("7400"), "N"), TIMES, measure("132", "mm"))
    numbers = m.Fraction(
        row(*above, TIMES, m.Digits(n("1.1655"))),
        row(m.Letters("π"), TIMES, m.Scripts(m.Fenced(measure("16", "mm")), sup=cube)),
    )
    whole = row(symbol("τ", "8"), EQUALS, formula, EQUALS, numbers, EQUALS, measure(n("707.8"), "MPa"))
    description = "Napětí při největším zatížení" if lang == "cs" else "Stress at the largest load"
    return d.Equation((description,), whole, number, f"eq-{number}")


def long_sum(number):
    terms = [item for index in range(30) for item in (PLUS, measure(str(100 + index), "N"))][1:]
    whole = row(symbol("F", "celk"), EQUALS, row(*terms), EQUALS, measure("3\u202f435", "N"))
    notes = (("Podle ", d.Link("tab. 1", "inputs"), ", řádek M24×2."),)
    return d.Equation(("Součet třiceti sil",), whole, number, f"eq-{number}", notes)


def check(number, verdict, ratio, lang="cs"):
    n = language(lang).number
    return d.Check(
        ("Napětí pružiny" if lang == "cs" else "Spring stress",),
        row(symbol("τ", "8"), AT_MOST, symbol("τ", "A")),
        row(measure(n(f"{918 * ratio:.1f}"), "MPa"), AT_MOST, measure("918", "MPa")),
        verdict,
        None if verdict == "none" else d.Utilisation(ratio, n(f"{100 * ratio:.1f}") + "\u00a0%"),
        number,
        f"check-{number}",
    )


def wide_table(columns, rows, number="9", lang="cs"):
    """Cell (r, c) holds 1000 c + r, with r % 3 decimal places."""
    n = language(lang).number
    heads = [d.Column((symbol("F", str(c)),), "decimal", ("[kN]",)) for c in range(1, columns)]
    body = [
        d.TableRow(
            ((f"Stroj-{r}",), *((n(f"{1000 * c + r:.{r % 3}f}"),) for c in range(1, columns))), marked=r == 2
        )
        for r in range(rows)
    ]
    return d.Table(
        "data", (d.Column(("Případ",)), *heads), tuple(body), number, ("Síly v závěsech",), f"table-{number}"
    )


def curves():
    xs = tuple(10 + i / 10 for i in range(101))
    stress = tuple(707.8 * (16 / x) ** 3 for x in xs)
    gapped = tuple(math.nan if 13 < x < 14 else 0.7 * y for x, y in zip(xs, stress, strict=True))
    return d.Chart(
        ("Průměr drátu ", symbol("d"), " [mm]"),
        ("Napětí ", symbol("τ", "8"), " [N/", m.Scripts(m.Letters("mm"), sup=m.Digits("2")), "]"),
        (
            d.Series((symbol("τ", "8"), " při plném zatížení"), xs, stress, "line"),
            d.Series((symbol("τ", "1"), " s mezerou"), xs, gapped, "line"),
            d.Series(("měření",), xs[::10], tuple(y * 0.4 - 500 for y in stress[::10]), "line-points"),
        ),
        (d.Limit("y", 918, (symbol("τ", "A"), " = 918 MPa")), d.Limit("x", 14.67, ("nejmenší průměr",))),
        (d.Mark(16, 707.8, ("návrh",)), d.Mark(16.1, 694, ("s přídavkem",)), d.Mark(20, 362, ("kraj",))),
    )


def bars():
    values = ((0.5, 0.8, -0.25, 1.1), (0.4, 0.95, 0.3, 0.7), (0.2, 0.6, 0.45, math.nan), (0.1, 0.2, 0.3, 0.4))
    return d.Chart(
        ("Poloha",),
        ("Využití [–]",),
        tuple(d.Series((f"stav {i + 1}",), (0, 1, 2, 3), y, "bars") for i, y in enumerate(values)),
        (d.Limit("y", 1, ("mez",)),),
        categories=("Přední ložisko", "Zadní ložisko u spojky generátoru", "Dělicí rovina", "Ucpávka"),
    )


PROSE = """Pružina závěsu nese potrubí s provozním zatížením \ue0000\ue001 a v celém chodu musí zůstat
v pružné oblasti. Výpočet vychází z **normy** a z *katalogu výrobce*,[^norma] dovolené napětí \ue0001\ue001 je
určeno s ohledem na teplotu okolí a na požadovanou životnost. Viz [výrobce](https://example.org/pruziny).

- zatížení je statické, <b>bez rázů</b>,
- konce jsou uzavřené a `obrobené`.

| Materiál | Pevnost |
|---|--:|
| 14 260 | 1 530 |
| 13 270 | 980 |
"""


def sample(lang="cs", verdict="fail", draft=True):
    n = language(lang).number
    inputs = [("Zatížení", "F", "", "5400", "N"), ("Tuhost pružiny", "c", "", "50.25", "N/mm")]
    inputs += [("Průměr drátu", "d", "", "16", "mm"), ("Dovolené napětí ve smyku", "τ", "A", "918.5", "MPa")]
    heads = (("Veličina", "left"), ("Značka", "center"), ("Hodnota", "decimal"), ("Jednotka", "left"))
    checks = [
        check("2.4", "pass", 0.771, lang),
        check("2.5", verdict, 1.27 if verdict == "fail" else 0.3, lang),
    ]
    summary = tuple(
        d.TableRow(
            (
                (d.Link(f"({c.number})", c.anchor),),
                c.label,
                (c.condition,),
                (c.utilisation,),
                (d.Stamp(c.verdict),),
            )
        )
        for c in checks
    )
    summary_heads = (("Č.", "left"), ("Kontrola", "left"), ("Podmínka", "left"), ("Využití", "right"))
    blocks = (
        d.Heading(1, "1", ("Zadání",), "s1"),
        TypedProse(PROSE, ((measure(n("5400"), "N"),), (symbol("τ", "A"),))),
        d.Table(
            "quantities",
            tuple(d.Column((head,), align) for head, align in heads),
            tuple(
                d.TableRow(((text,), (symbol(s, sub),), (n(value),), (unit,)), f"q-{s}", s == "d")
                for text, s, sub, value, unit in inputs
            ),
            "1",
            ("Vstupní hodnoty",),
            "inputs",
            (("Zvýrazněná hodnota byla změněna.",),),
        ),
        TypedProse(
            "[^norma]: Poznámka definovaná jinde, se značkou \ue0000\ue001.", ((m.Radical(symbol("x")),),)
        ),
        d.Heading(1, "2", ("Kontrola napětí ", symbol("τ", "8")), "s2"),
        d.Heading(2, "2.1", ("Napětí v drátu",), "s2-1"),
        stress_equation("2.1", lang),
        long_sum("2.2"),
        check("2.3", "none", 0.5, lang),
        *checks,
        d.Figure(curves(), "1", ("Napětí v závislosti na průměru drátu",), "curves"),
        d.Figure(bars(), "2", ("Využití v jednotlivých stavech",), "bars"),
        d.Figure(LOGO, "3", ("Schéma",), "scheme", 0.3),
        d.Heading(1, "3", ("Případy",), "s3"),
        wide_table(5, 45, "2", lang),
        wide_table(12, 4, "3", lang),
        TypedProse(
            "Dlouhé " + "slovo" * 40 + " a <https://example.org/" + "cesta" * 40 + ">\n\n    " + "kód" * 70
        ),
        d.Heading(2, "3.1", ("Široké tabulky",), "s3-1"),
        wide_table(18, 4, "4", lang),
        wide_table(34, 4, "5", lang),
        d.Heading(1, "", ("Přehled kontrol",), "summary"),
        d.Table(
            "summary",
            (*(d.Column((head,), align) for head, align in summary_heads), d.Column(("Výsledek",))),
            summary,
        ),
        d.Heading(1, "", ("Seznam zdrojů",), "sources"),
        d.SourceList((("1", ("ČSN EN 13906-1. Šroubovité válcové pružiny. " * 3,), "source-1"),)),
    )
    header = {
        "title": "Tlačná pružina závěsu parního potrubí" if lang == "cs" else "Spring of a steam pipe hanger",
        "organisation": "Oddělení pevnostních výpočtů",
        "project": "Rekonstrukce strojovny",
        "number": "TV-2041-07",
        "revision": "B",
        "date": "12. 3. 2026",
        "author": "Konstrukce",
        "checked": "Výpočty",
    }
    history = (
        d.Revision("A", "4. 2. 2026", "První vydání", "Konstrukce"),
        d.Revision("B", "12. 3. 2026", "Zvětšen průměr drátu", "Konstrukce"),
    )
    notices = (("Změněný vstup: ", row(symbol("d"), EQUALS, measure("16", "mm")), "."),)
    return document(
        *blocks,
        lang=lang,
        verdict=verdict,
        header=header,
        draft=draft,
        history=history,
        notices=notices,
        style=d.HouseStyle(LOGO),
    )
