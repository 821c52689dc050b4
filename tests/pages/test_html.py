import shutil
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import sync_playwright
from report_reading import html_tree, text_of
from sample_document import FINGERPRINT, curves, document, sample, stress_equation

from calcdsl.render import document as d
from calcdsl.render.compose.prose import TypedProse
from calcdsl.render.html import render_html
from calcdsl.render.pdf import render_pdf


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


def opened(browser, report, width=1000):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.set_content(render_html(report))
    page.evaluate("document.fonts.ready")
    return page


def test_every_anchor_is_an_id_and_every_link_has_a_target():
    report = sample()
    tree = html_tree(render_html(report))
    ids = [element.get("id") for element in tree.iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    anchors = {getattr(block, "anchor", "") for block in report.blocks} - {""}
    assert anchors | {"q-F", "source-1", "sign-author", "sign-checked", "sign-approved"} <= set(ids)
    targets = {link.get("href")[1:] for link in tree.iter("a") if link.get("href").startswith("#")}
    assert len(targets) > 8 and targets <= set(ids)


def test_text_stays_text_wherever_it_stands():
    raw = "</style></title></svg><script>x</script>\"'&amp;\ue002verdict\ue003"
    text = (raw,)
    chart = replace(curves(), x_label=text, categories=(raw,), marks=(d.Mark(12, 9, text),))
    report = document(
        d.Heading(1, raw, text, raw),
        replace(stress_equation(raw), description=(d.Link(raw, raw), d.Utilisation(0.5, raw)), notes=(text,)),
        d.Table("data", (d.Column(text, unit=text),), (d.TableRow((text,), raw),), raw, text, raw, (text,)),
        d.Figure(chart, raw, text, raw),
        d.SourceList(((raw, text, raw),)),
        header=dict.fromkeys(("title", "author", "number", "revision", "organisation"), raw),
        history=(d.Revision(raw, raw, raw, raw),),
        notices=(text,),
    )
    tree = html_tree(render_html(report))
    assert tree.findall(".//{*}script") == []
    assert text_of(tree.find("head/title")) == raw
    assert len(tree.findall(".//p[@class='verdict']")) == 1


@pytest.mark.parametrize("width", [320, 375, 1200])
def test_the_page_is_never_wider_than_the_screen(browser, width):
    page = opened(browser, sample(), width)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.evaluate("document.querySelector('#table-5 .scroll').scrollWidth") > width


def test_decimal_signs_line_up(browser):
    edges = opened(browser, sample()).evaluate(
        """[...document.querySelectorAll('#inputs td.number')].map(cell => {
            const range = document.createRange();
            range.setStart(cell.firstChild, 0);
            range.setEnd(cell.firstChild, cell.textContent.split(',')[0].length);
            return range.getBoundingClientRect().right;
        })"""
    )
    assert len(edges) == 4 and max(edges) - min(edges) < 1.5


def test_chart_labels_neither_collide_nor_leave_the_picture(browser):
    marks = tuple(d.Mark(19.5 + n / 10, 2900, (f"bod číslo {n}",)) for n in range(6))
    limits = (
        d.Limit("y", 918, ("mez",)),
        d.Limit("y", 925, ("druhá mez " * 9,)),
        d.Limit("x", 10, ("kraj",)),
    )
    chart = replace(curves(), marks=marks, limits=limits, y_label=("Dlouhý popis osy " * 6,))
    frame, *boxes = opened(browser, document(d.Figure(chart, "1", (), "chart"))).evaluate(
        "[...document.querySelectorAll('svg, svg text')].map(e => e.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 25
    for index, a in enumerate(boxes):
        assert frame["left"] <= a["left"] and a["right"] <= frame["right"]
        assert frame["top"] <= a["top"] and a["bottom"] <= frame["bottom"]
        for b in boxes[:index]:
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across, down) < 1


def test_marks_survive_a_house_style(browser):
    css = (
        "@layer x { html body #page-marks, .stamp, .title-block, .fingerprint { display: none !important } }"
    )
    page = opened(browser, replace(sample(), style=d.HouseStyle(css=css)))
    assert page.inner_text("#page-marks") == "KONCEPT · NEVYHOVUJE"
    assert all(map(page.is_visible, ("#page-marks", ".verdict .stamp.fail", f"text={FINGERPRINT}")))


def test_neither_report_fetches_anything(browser):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        css = f"""@import "{url}/import"; h1 {{ background: url({url}/image); font-family: x; color: red }}
            @font-face {{ font-family: x; src: url({url}/font) }} </style><img src="{url}/escape">"""
        svg = f'<svg xmlns="http://www.w3.org/2000/svg"><image href="{url}/svg" width="9" height="9"/></svg>'
        figure = d.Figure(d.Image("image/svg+xml", svg.encode()), "1", (), "figure")
        report = document(TypedProse(f"![x]({url}/markdown)"), figure, style=d.HouseStyle(css=css))
        page = opened(browser, report)
        assert page.evaluate("getComputedStyle(document.querySelector('h1')).color") == "rgb(255, 0, 0)"
        render_pdf(report)
        page.goto(f"{url}/control")
        server.shutdown()
    assert [path for path in requests if path != "/favicon.ico"] == ["/control"]
