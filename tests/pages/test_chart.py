import math
import re
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont
from hypothesis import given, settings
from hypothesis import strategies as st
from report_reading import text_of
from sample_document import PLUS, bars, curves, row, symbol

from calcdsl.language import language
from calcdsl.render.chart import chart_svg
from calcdsl.render.document import Chart, Limit, Mark, Series
from calcdsl.render.fonts import FOLDER
from calcdsl.render.mathtree import Fraction
from calcdsl.render.widths import text_width


def drawn(chart, lang="cs"):
    return ElementTree.fromstring(chart_svg(chart, language(lang), 430))


def one_series(x, y, style="line", **more):
    return Chart(("x",), ("y",), (Series((), tuple(x), tuple(y), style),), **more)


def texts(svg):
    return [text_of(text) for text in svg.findall(".//{*}text")]


def paths(svg, kind):
    return [path.get("d") for path in svg.findall(f"{{*}}path[@class='{kind}']")]


def vertices(path):
    return [(float(x), float(y)) for x, y in re.findall(r"[ML]([-\d.]+) ([-\d.]+)", path)]


def y_ticks(svg):
    return [text for text in svg.findall("{*}text[@text-anchor='end']") if text.get("y")]


def value_at(svg, height):
    """Reads a height off the printed y axis, as a reader with a ruler would."""
    (low, bottom), *_, (high, top) = (
        (float(text_of(t).replace(",", ".").replace("−", "-").replace("\u202f", "")), float(t.get("y")) - 3.2)
        for t in y_ticks(svg)
    )
    return low + (height - bottom) / (top - bottom) * (high - low)


@pytest.mark.parametrize(
    ("values", "lang", "ticks"),
    [
        ((-0.3, 0.9), "cs", "−0,4 −0,2 0 0,2 0,4 0,6 0,8 1,0"),
        ((0.1, 0.1 + 0.2), "en", "0.10 0.15 0.20 0.25 0.30"),
        ((0, 3400), "cs", "0 500 1~000 1~500 2~000 2~500 3~000 3~500"),
        ((0, 0), "cs", "−1,0 −0,5 0 0,5 1,0"),
        ((1e-9, 8e-9), "cs", "1·10−9 2·10−9 3·10−9 4·10−9 5·10−9 6·10−9 7·10−9 8·10−9"),
    ],
)
def test_ticks_are_round_and_in_the_language(values, lang, ticks):
    svg = drawn(one_series((0, 1), values), lang)
    assert " ".join(map(text_of, y_ticks(svg))) == ticks.replace("~", "\u202f")


def test_points_limits_and_marks_stand_at_their_values():
    svg = drawn(
        one_series((0, 1, 2), (-12, 31, 77), limits=(Limit("y", 140, ()),), marks=(Mark(1, -40, ()),))
    )
    heights = [y for kind in ("line", "limit") for _, y in vertices(paths(svg, kind)[0])]
    heights.append(float(svg.find("{*}circle").get("cy")))
    assert [value_at(svg, y) for y in heights] == pytest.approx([-12, 31, 77, 140, 140, -40], abs=0.2)


def test_bars_grow_from_zero():
    svg = drawn(one_series((1, 2), (105, 110), "bars"))
    edges = re.findall(r"M[\d.]+ ([\d.]+)H[\d.]+V([\d.]+)", paths(svg, "bars")[0])
    assert [value_at(svg, float(y)) for bar in edges for y in bar] == pytest.approx([105, 0, 110, 0], abs=0.2)


def test_nan_is_a_gap_and_a_lone_point_still_shows():
    svg = drawn(one_series(range(7), (1, 2, math.nan, 3, math.nan, 4, 5)))
    assert paths(svg, "line")[0].count("M") == 2
    assert paths(svg, "points")[0].count("M") == 1


def test_a_long_series_is_thinned_without_losing_a_peak():
    values = [0.0] * 50_000
    values[31_337], values[31_338] = 9.0, -4.0
    svg = drawn(one_series(range(50_000), values))
    heights = [y for _, y in vertices(paths(svg, "line")[0])]
    assert len(heights) < 2000
    assert (value_at(svg, min(heights)), value_at(svg, max(heights))) == pytest.approx((9, -4), abs=0.02)


def test_series_differ_without_colour():
    lines = drawn(curves()).findall("{*}path[@class='line']")
    assert len({line.get("stroke-dasharray") for line in lines}) == 3
    assert {"stav 1", "stav 4", "Dělicí rovina", "mez"} <= set(texts(drawn(bars())))


def test_a_fraction_on_one_line_keeps_its_brackets():
    fraction = Fraction(row(symbol("a"), PLUS, symbol("b")), symbol("c", "max"))
    svg = drawn(Chart((fraction,), (), ()))
    assert "(a + b)/cmax" in texts(svg)
    assert [span.text for span in svg.findall(".//{*}tspan[@font-style='italic']")] == ["a", "b", "c"]


def test_the_label_of_a_limit_is_on_its_own_side_of_a_close_neighbour():
    limits = (Limit("y", 50, ("lower",)), Limit("y", 50.3, ("upper",)))
    svg = drawn(one_series((0, 1), (0, 100), limits=limits))
    values = {text.text: value_at(svg, float(text.get("y"))) for text in svg.findall("{*}g/{*}text")}
    assert values["lower"] < 50 < values["upper"]


def test_no_label_is_dropped_in_a_crowd():
    marks = tuple(Mark(0.5, 0.5, (f"point-{n}",)) for n in range(30))
    printed = " ".join(texts(drawn(one_series((0, 1), (0, 1), marks=marks)))).split()
    assert {f"point-{n}" for n in range(30)} <= set(printed)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.tuples(st.floats(), st.floats()), max_size=4),
    st.sampled_from(["line-points", "bars"]),
    st.floats(),
)
def test_any_numbers_are_drawn_inside_the_picture(points, style, limit):
    xs, ys = [x for x, _ in points], [y for _, y in points]
    svg = drawn(
        one_series(xs, ys, style, limits=(Limit("y", limit, ("L",)),), marks=(Mark(limit, 1, ("M",)),))
    )
    _, _, width, height = map(float, svg.get("viewBox").split())
    for path in svg.findall(".//{*}path"):
        assert not re.search("nan|inf", path.get("d"))
        assert all(0 <= x <= width and 0 <= y <= height for x, y in vertices(path.get("d")))


def test_estimated_widths_agree_with_the_font():
    font = TTFont(FOLDER / "STIXTwoText-Regular.ttf")
    for text, tolerance in (("−1\u202f234,50", 0.02), ("Příliš žluťoučký kůň úpěl ĎÁBELSKÉ ódy τσ", 0.5)):
        true = sum(font["hmtx"][font.getBestCmap()[ord(letter)]][0] for letter in text) / 1000
        assert text_width(text) == pytest.approx(true, abs=tolerance)
