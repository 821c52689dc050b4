import pytest
from sheet_helpers import result_of, sheet_of

from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.settings import HEADER_KEYS
from calcdsl.lsp import offers

HEAD = """\
use "lib/bolts.calc" as bolts
source book "A handbook"
# Rod {#rod}
F_max = 5 kN "Largest force"
nut = "open" @choices("open", "closed")
t = table("metric_threads")
jacks = table("data/jacks.csv")
row = lookup(t, "M24x2")
twice(a) = 2*a
"""


@pytest.fixture
def complete(editor):
    editor.save(
        "lib/bolts.calc",
        'mu = 0.1\nall_threads = table("metric_threads")\npitch(key) = lookup(all_threads, key).P\n',
    )
    editor.save("data/jacks.csv", 'model,F_max [kN],maker\nP5,49.5,A\n"1/2"" jack",10,B\n')
    editor.save("sketch.svg", "")
    editor.save("f.csv", "above,b,c\n1,2,3\n,size,bore [mm]\n,M8,8\n")

    def offered(line, head=HEAD, trigger=None):
        editor.open(head + (line if "‸" in line else f"{line}‸"))
        context = {"triggerKind": 2, "triggerCharacter": trigger} if trigger else {"triggerKind": 1}
        return {item["label"]: item for item in editor.ask("completion", context=context)["items"]}

    return offered


@pytest.mark.parametrize(
    ("line", "label", "result", "absent"),
    [
        ("x = F_", "F_max", "x = F_max", "kN x"),
        ("x = 2*(sq", "sqrt", "x = 2*(sqrt", "kN"),
        ("x = 1 +\n  tw", "twice", "x = 1 +\n  twice", "check"),
        ("x = max(1,\n", "F_max", "x = max(1,\nF_max", "check"),
        ("f(šířka) = 2*ší", "šířka", "f(šířka) = 2*šířka", "f"),
        ("x = F_max2*F", "F_max", "x = F_max2*F_max", "kN"),
        ("x = sum(2*ja‸ for jack in jacks)", "jack", "x = sum(2*jack for jack in jacks)", "kN"),
        ("x = sum(j.‸ for j in jacks)", "maker", "x = sum(j.maker for j in jacks)", "kN"),
        ("x = sum(j fo", "for", "x = sum(j for", "F_max"),
        ("x = sum(j for j i", "in", "x = sum(j for j in", "F_max"),
        ("x = sum(j for j in ja", "jacks", "x = sum(j for j in jacks", "j"),
        ("check F", "F_max", "check F_max", "kN"),
        ("che", "check", "check", "kN che"),
        ("x = if nut == 1 th", "then", "x = if nut == 1 then", "F_max"),
        ("plot F_max ag", "against", "plot F_max against", "kN"),
        ("x = 5 k", "kN", "x = 5 kN", "F_max sqrt"),
        ("x = 0,5k", "kN", "x = 0,5kN", "F_max"),
        ("x = 5 ", "kN", "x = 5 kN", "F_max"),
        ("x = 20 °", "°C", "x = 20 °C", "F_max"),
        ("x = 5 N/m", "mm", "x = 5 N/mm", ""),
        ("x = 5 kN*F", "F_max", "x = 5 kN*F_max", ""),
        ("x = 5*k", "F_max", "x = 5*F_max", "kN"),
        ("x = 5 [W/(m*", "K", "x = 5 [W/(m*K", "F_max"),
        ("x = [1, 2] m", "mm", "x = [1, 2] mm", "F_max"),
        ("x = F_max -> ", "kN", "x = F_max -> kN", "F_max"),
        ('x = F_max -> N/m‸ "A force"', "mm", 'x = F_max -> N/mm "A force"', "F_max"),
        ("plot F_max -> kN against F", "F_max", "plot F_max -> kN against F_max", "kN"),
        ("x = extend(t, a = 1 -> mm, b = F", "F_max", "x = extend(t, a = 1 -> mm, b = F_max", "kN"),
        ("solve {\n R = ? k", "kN", "solve {\n R = ? kN", "F_max"),
        ("x = row.", "d_3", "x = row.d_3", "F_max kN"),
        ("x = 2*(jacks.F", "F_max", "x = 2*(jacks.F_max", "d_3"),
        ('x = lookup(t, "M24").d', "d_2", 'x = lookup(t, "M24").d_2', "F_max"),
        ("x = jacks[1].", "model", "x = jacks[1].model", "d_3"),
        ("f(r) = r.‸\ny = f(row)", "d_3", "f(r) = r.d_3\ny = f(row)", "model"),
        ('x = table("f.csv", "B3:F20").', "bore", 'x = table("f.csv", "B3:F20").bore', "above"),
        ('u = table("f.csv", "B3:F20")\nx = u.', "bore", 'u = table("f.csv", "B3:F20")\nx = u.bore', "above"),
        ("x = bolts.", "pitch", "x = bolts.pitch", "F_max"),
        ('x = lookup(t, "M2', "M24x2", 'x = lookup(t, "M24x2', "P5"),
        ('x = lookup(t, "M2‸0") "Thread"', "M24x2", 'x = lookup(t, "M24x2") "Thread"', "P5"),
        ('x = lookup(t, "M2‸) "Thread"', "M24x2", 'x = lookup(t, "M24x2) "Thread"', "P5"),
        ('x = lookup(jacks; "', '1/2" jack', 'x = lookup(jacks; "1/2\\" jack', "M24x2"),
        ('x = lookup(jacks, ["P5", "', "P5", 'x = lookup(jacks, ["P5", "P5', "M24x2"),
        ('x = lookup(table("data/jacks.csv"), "', "P5", 'x = lookup(table("data/jacks.csv"), "P5', "M24x2"),
        (
            'x = lookup(filter(t, t.d > 100 mm), "',
            "M110x6",
            'x = lookup(filter(t, t.d > 100 mm), "M110x6',
            "M24x2",
        ),
        ('size = "M2‸\nx = lookup(t, size)', "M24x2", 'size = "M24x2\nx = lookup(t, size)', "P5"),
        ('size = "‸"\nx = bolts.pitch(size)', "M24x2", 'size = "M24x2"\nx = bolts.pitch(size)', "P5"),
        ('x = bolts.pitch("M2', "M24x2", 'x = bolts.pitch("M24x2', "P5"),
        ('kind = "‸" @choices("a (x)", "b")', "a (x)", 'kind = "a (x)" @choices("a (x)", "b")', "open"),
        ('x = if nut == "c', "closed", 'x = if nut == "closed', "M24x2"),
        ('x = first(jacks, jacks.maker == "', "B", 'x = first(jacks, jacks.maker == "B', "P5"),
        ('x = table("me', "metric_threads", 'x = table("metric_threads', "sketch.svg"),
        ('x = table("data/', "data/jacks.csv", 'x = table("data/jacks.csv', ""),
        ('use "lib/', "lib/bolts.calc", 'use "lib/bolts.calc', "metric_threads"),
        ("> The force is {F", "F_max", "> The force is {F_max", "twice sqrt"),
        ("> {row.d‸} and more", "d_3", "> {row.d_3} and more", "F_max"),
        ("> {F_max -> M", "MN", "> {F_max -> MN", "F_max"),
        ("> so $2*F", "F_max", "> so $2*F_max", ""),
        ("> see [@", "book", "> see [@book", "sqrt"),
        ("> see [@r", "rod", "> see [@rod", ""),
        ("> ![A sketch](sk", "sketch.svg", "> ![A sketch](sketch.svg", "calcdsl.toml"),
        ("## For {F", "F_max", "## For {F_max", ""),
        ('x = 1 "Part of {F', "F_max", 'x = 1 "Part of {F_max', ""),
        ("x = 1 mm @di", "digits", "x = 1 mm @digits", "legend"),
        ("plot a against b @", "legend", "plot a against b @legend", "hidden"),
        ("x = 1 @source(", "book", "x = 1 @source(book", "rod F_max"),
        ('show jacks "Jacks" @columns(model, ', "maker", 'show jacks "Jacks" @columns(model, maker', "d_3"),
        ("cases jacks show F_max @columns(", "maker", "cases jacks show F_max @columns(maker", "d_3"),
        ("plot a against b @style(", "bars", "plot a against b @style(bars", "F_max"),
        ("plot a against b @limit(F", "F_max", "plot a against b @limit(F_max", "bars"),
    ],
)
def test_on_a_half_typed_line(editor, complete, line, label, result, absent):
    offered = complete(line)
    assert editor.edited([offered[label]["textEdit"]]) == HEAD + result
    assert offered.keys().isdisjoint(absent.split())


@pytest.mark.parametrize(
    ("text", "label", "result"),
    [
        ("---\nti‸\n---\n", "title", "---\ntitle: \n---\n"),
        ("---\nlang: cs\nau‸", "author", "---\nlang: cs\nauthor: "),
        ("---\nau‸\n\nx = 1\n", "author", "---\nauthor: \n\nx = 1\n"),
        ("---\nlang: ‸\n---\n", "cs", "---\nlang: cs\n---\n"),
    ],
)
def test_in_the_header(editor, complete, text, label, result):
    assert editor.edited([complete(text, head="")[label]["textEdit"]]) == result


@pytest.mark.parametrize(
    "line", ["x = 1 // F", "// F", "> Plain F", 'x = 1 "Some F', "> \\{F", "> `{` F", "x = 5", "x = 5."]
)
def test_nothing_where_no_name_belongs(complete, line):
    assert complete(line) == {}


@pytest.mark.parametrize(
    ("line", "opens"),
    [
        ("x = row.", True),
        ("x = F_max -> ", True),
        ('x = lookup(t, "', True),
        ("x = 1 @", True),
        ("> {", True),
        ('x = lookup(t, "M24"', False),
        ("x = F_max/", False),
        ("x = ", False),
        ("x = 5 ", False),
        ("x = F_max -> kN ", False),
        ("> A sentence.", False),
        ("solve {", False),
    ],
)
def test_a_typed_sign_opens_the_list_only_where_it_helps(editor, complete, line, opens):
    assert line[-1] in editor.offered["completionProvider"]["triggerCharacters"]
    assert bool(complete(line, trigger=line[-1])) == opens


def test_an_offer_says_what_it_is(complete):
    offered = complete("x = ")
    assert (offered["F_max"]["detail"], offered["F_max"]["documentation"]) == ("a force, kN", "Largest force")
    assert offered["twice"]["detail"] == "twice(a)"
    assert complete("x = 5 k")["kPa"]["detail"] == "a stress"


def test_a_long_table_is_narrowed_by_what_is_typed(editor):
    editor.save("t.csv", "key,x\n" + "".join(f"K{i},1\n" for i in range(5000)))
    editor.open('x = lookup(table("t.csv"), "k499‸')
    answer = editor.ask("completion")
    assert answer["isIncomplete"]
    assert [item["label"] for item in answer["items"]] == ["K499", *(f"K499{i}" for i in range(10))]


def test_every_function_is_offered_with_its_words():
    offered = {offer.label: offer for offer in offers.builtins(sheet_of("")._program.main)}
    assert offered["atan2"][2:4] == ("atan2(y, x)", "The angle of the point (x, y), in any quadrant.")
    assert [name for name in FUNCTIONS if not offered[name].description.endswith(".")] == []


def test_the_header_takes_what_is_offered():
    for key in HEADER_KEYS:
        for value in offers.HEADER_VALUES.get(key, ["A | 2026-03-01 | first"]):
            assert result_of(f"---\n{key}: {value}\n---\nx = 1\n").diagnostics == ()


@pytest.mark.parametrize("typed", ["R_p", "R_p0,", "A'", "A'_"])
def test_a_prime_or_a_comma_that_is_typed_is_replaced_too(editor, typed):
    editor.open(f"R_p0,2 = 1\nA'_s = 2\nx = 2*{typed}‸")
    (item,) = (each for each in editor.ask("completion")["items"] if each["label"].startswith(typed))
    assert editor.edited([item["textEdit"]]).endswith(f"x = 2*{item['label']}")
