"""In these sheets `§` marks each place that must change, and `§‸` the one under the cursor."""

import pytest


def renamed(editor, new):
    return editor.applied(editor.ask("rename", newName=new))


@pytest.mark.parametrize(
    ("old", "text"),
    [
        (
            "F",
            """\
# Load of {§} {#load}
> F is {§}, or {§ -> N}; $§/2 = F_2$ and [@§], but not `{F}`, \\{F} or F_2.
>
> | a | {§} |
§‸ = 5 kN "Force {§}" // F
F_2 = §/2 "Half of $§$" @symbol("F")
t = table(F = [1, 2] kN)
x = t.F + 2 mm*§/(1 mm) + §²/§
f(F) = 2*F "Twice $F$, not {§}"
g(a) = a*§
solve "For {§}" {
    R = ? kN "Against {§}"
    2*R = § "With $§$"
}
check R <= § "Under {§}"
check R == §/2 ± §/100
expect § = 5 kN
show §, R
plot R against § from §/2 to 2*§ @limit(§) @mark(§, R, "F")
""",
        ),
        ("a", 'a = 1\nf(§, b) = §‸*b + § "For $§$"\ng(a) = a\nx = f(a, a)\n'),
        ("f", "§‸(x) = x - 1\ny = §(2) + root_of(§, 0, 3)\n> $§(x)$ by [@§]\n"),
        ("k", "k = 2\ny = k*sum(§‸*sum(k for k in 1..§) for § in 1..k)\nf(k) = [k for k in 1..k]\n"),
        ("k", "§‸ = 2\ny = §*sum(k for k in 1..§)\n"),
        ("u", "f(a) = sum(steps(§ = 1 then 2*previous(§‸), v = § for i in 1..a).v)\ny = f(3)\n"),
        ("s", "plot 2*§‸ against § from 0 to 1\n"),
        ("R", "solve {\n  § = ? N\n  2*§‸ = 4 N\n}\nx = §\n"),
        ("min", "§ = 3\nx = min(§‸, 2)*(1 [min])\n"),
        ("m", "§‸ = 540 kg\nL = 3 m\nM = §*L*(2 [m]) -> kg*m^2\n"),
        ("book", 'source § "A book"\nbook = 1 @source(§)\n> [@§‸] {book}\n'),
        ("ok", "check 1 < 2 @label(§)\n> See [@§‸].\n"),
        ("rod", "# Rod {#§‸}\n> See [@§].\n"),
        ("lib", 'use "lib.calc" as §\nx = §‸.G\n> {§.G}\n'),
        ("d", "§‸ = 1 mm\nx = § + 1 kg\ny = (2 +\n"),
        ("F'", "§‸ = 2 kN\nF = 1 kN\nx = max(§, F) + 2 mm*§/(1 mm)\n> {§} and $§/2$\n"),
        ("R_p0,2", "§ = 2 MPa\nx = max(§‸, 1 MPa)\ny = §^(1/2) -> MPa @empirical(§ -> MPa)\n> {§}\n"),
        ("p", "f(§) = §‸^0.5 -> mm @empirical(§ -> MPa)\n"),
        ("µ", "§‸ = 0.1\nx = 2*§\n"),
    ],
)
def test_all_places_and_no_others(editor, old, text):
    editor.save("lib.calc", "G = 1\n")
    editor.open(text.replace("§", old))
    assert editor.marked(editor.ask("prepareRename")) == old
    assert renamed(editor, "nový_τ") == {"s.calc": text.replace("‸", "").replace("§", "nový_τ")}


@pytest.mark.parametrize("new", ["F'", "V_Rd,c"])
def test_to_a_name_with_a_prime_or_a_comma(editor, new):
    editor.open("F‸ = 2 kN\nx = max(F, 1 kN)\n> {F}\n")
    assert renamed(editor, new) == {"s.calc": f"{new} = 2 kN\nx = max({new}, 1 kN)\n> {{{new}}}\n"}


def test_across_the_project(editor):
    texts = {
        "lib/steel.calc": "§ = 80 GPa\nE = 2.6*§\n",
        "lib/springs.calc": 'use "steel.calc" as steel\nc = steel.§*1 mm\n',
        "parts/closed.calc": 'use "../lib/steel.calc" as s\r\nG = s.§\r\n> {s.§} {G}\r\n',
        "s.calc": 'use "lib/steel.calc" as steel\nuse "lib/springs.calc" as springs\nx = steel.§‸\n',
    }
    for name, text in texts.items():
        editor.save(name, text.replace("§", "G").replace("‸", ""))
    editor.save("unrelated.calc", "G = 1\n")
    texts["lib/springs.calc"] = "// not saved yet\n" + texts["lib/springs.calc"]
    for name in ("lib/springs.calc", "s.calc"):
        editor.open(texts[name].replace("§", "G"), name)
    assert renamed(editor, "G_s") == {
        name: t.replace("§", "G_s").replace("‸", "") for name, t in texts.items()
    }


def test_a_library_in_a_folder_without_a_mark(editor):
    (editor.root / "calcdsl.toml").unlink()
    editor.save("main.calc", 'use "lib/steel.calc" as steel\nx = steel.G\n')
    editor.open("‸G = 80 GPa\n", "lib/steel.calc")
    assert renamed(editor, "H")["main.calc"].endswith("x = steel.H\n")


@pytest.mark.parametrize(
    ("text", "new", "reason"),
    [
        ("‸a = 1\nb = 2\n", "b", "already defined"),
        ("f(‸a, b) = a*b\n", "b", "already defined"),
        ("# A {#‸a}\n# B {#b}\n", "b", "already defined"),
        ("‸a = 1\n", "pi", "word of the language"),
        ("‸a = 1\n", "then", "word of the language"),
        ("‸a = 1\n", "check", "word of the language"),
        ("‸f(x) = x\n", "sqrt", "word of the language"),
        ("‸a = 1\n", "2a", "not a name"),
        ("‸a = 1\n", "a b", "not a name"),
        ("‸a = 1\n", "a²", "not a name"),
        ("‸a = 1\n", "", "not a name"),
        ("‸a = 1\na = 2\n", "b", "defined twice"),
        ("‸a = 1\nf(b) = a*b\n", "b", "mean something else"),
        ("b = 1\nf(‸a) = a*b\nx = f(1)\n", "b", "mean something else"),
        ("‸a = 1\n> $b + 1$\n", "b", "mean something else"),
        ("‸a = 1\n# B {#b}\n> [@a]\n", "b", "mean something else"),
        ("‸h = 1 mm\nv = 100 mm/h\n", "b", "would get a meaning"),
        ("‸a = 1\nx = b\n", "b", "would get a meaning"),
        ("‸y = 2 mm\nv = 100 mm/h\n", "h", "both a unit and a name"),
        ("‸y = 2 mm\nM = 3 kN*y\n", "m", "both a unit and a name"),
        ("‸y = [1, 2]\nt = table(y)\nx = t.y\n", "z", "column is called after"),
        ("‸y = [1, 2]\nshow extend(table(a = [3, 4]), y)\n", "z", "column is called after"),
        ('‸F = 1 kN\ncheck F < 5 kN\ncases table("t.csv")\n', "G", "no longer override"),
        ('F = 1 kN\n‸n = 1\ncheck F*n < 5 kN\ncases table("t.csv")\n', "count_", "would override"),
        ('F = 1 kN\n‸n = 1\ncases extend(table("t.csv"), n = 2)\n', "k", "no longer override"),
        ('‸F = 1 kN\nx = nothing\ncases table("t.csv")\n', "G", "mend"),
        ('‸F = 1 kN\ncases table("missing.csv")\n', "G", "mend"),
        ("‸a = 1\nx = 2*(a +\n", "b", "syntax error"),
        ("‸a = 1\n> $a +* 2$\n", "b", "syntax error"),
        ("‸a = 1\nsolve {\n R = ?\n R = a\n", "b", "syntax error"),
        ("x = ‸sqrt(4)\n", "b", "built in"),
        ("x = 4 ‸mm\n", "b", "is a unit"),
        ('x = table("t.csv").‸F\n', "b", "is a column"),
        ("x = 1 // ‸x\n", "b", "no name here"),
    ],
)
def test_refusals(editor, text, new, reason):
    editor.save("t.csv", "case,F [kN],count_\na,1,1\nb,1,1\n")
    editor.open(text)
    with pytest.raises(editor.Refused, match=reason) as refusal:
        renamed(editor, new)
    assert refusal.value.code == -32803


@pytest.mark.parametrize(
    ("user", "reason"),
    [
        (b'use "s.calc" as s\nx = (s.y +\n', "user.calc, line 2"),
        (b'use "s.calc" as s\nt = table(s.y)\n', "column is called after"),
        ('use "s.calc" as s\nx = s.y "Šířka čepu"\n'.encode("cp1250"), "UTF-8"),
        (b'use "s.calc" as s\nx = s.y // \x07\n', "cannot be read"),
    ],
)
def test_refusals_for_the_sake_of_another_sheet(editor, user, reason):
    editor.save("user.calc", user)
    editor.open("‸y = [1, 2]\n")
    with pytest.raises(editor.Refused, match=reason):
        renamed(editor, "z")


def test_the_way_out_for_a_made_table_works(editor):
    editor.open("‸y = [1, 2]\nt = table(y = y)\nx = t.y\n")
    assert renamed(editor, "z") == {"s.calc": "z = [1, 2]\nt = table(y = z)\nx = t.y\n"}


def test_a_bound_variable_is_not_renamed_to_a_name_that_its_formula_uses(editor):
    editor.open("a = 1\ny = sum(a*k‸ for k in 1..1)\n")
    with pytest.raises(Exception, match="would mean something else"):
        renamed(editor, "a")


def test_a_bound_variable_under_the_pointer(editor):
    text = "t = table(a = [1, 2] m)\nf(b) = sum(b*§ for r in t)\n"
    editor.open(text.replace("§", "r‸.a"))
    assert "for r in t" in str(editor.ask("hover"))
    editor.open(text.replace("§", "r.a‸"))
    assert "t.a = [1" in str(editor.ask("hover"))


def test_a_name_in_the_range_of_an_unknown(editor):
    text = "§ = 2 m\nsolve {\n    x = ? m from -§/4 to §\n    x^2 = 1 m^2\n}\n"
    editor.open(text.replace("§", "a‸", 1).replace("§", "a"))
    assert list(renamed(editor, "L").values()) == [text.replace("§", "L")]
