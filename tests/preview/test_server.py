import json
import os
import re
import signal
import subprocess
import sys
import urllib.request

import pytest
from report_reading import html_tree, pdf_pages, text_of
from sheet_helpers import SHEETS, calcdsl

from calcdsl.cli import main
from calcdsl.cli import serve as serve_command
from calcdsl.preview.server import Server


def report_text(reply):
    return text_of(html_tree(reply.text).find(".//noscript"))


def test_a_plain_request_gets_the_report_as_it_now_is(serve, rod):
    preview = serve()
    assert "120" in report_text(preview.ask())
    preview.save(rod.replace("24 kN", "27 kN"))
    assert "135" in report_text(preview.ask())


def test_an_error_comes_with_its_line_above_the_last_good_page(serve, rod):
    preview = serve()
    preview.ask()
    preview.save(rod.replace("F/A", "F/Aa"))
    reply = preview.ask()
    tree = html_tree(reply.text)
    problems = tree.find(".//*[@id='problems']")
    assert tree.get("data-state") == "stale"
    assert "s.calc:3:11" in text_of(problems) and "Aa is not defined" in text_of(problems)
    assert problems.find(".//mark").text == "Aa"
    assert "120" in report_text(reply)


def test_a_sheet_that_never_compiled_shows_its_errors_alone(serve):
    reply = serve("a = (\n").ask()
    assert (reply.status, report_text(reply)) == (200, "")
    assert "s.calc:1:" in reply.text


def test_the_form_can_mend_a_sheet_that_is_out_of_its_range(serve):
    preview = serve("i = 20\nrequire i <= 16\n")
    assert not preview.state()["current"]
    assert preview.state(i="10")["current"]


def test_a_house_template_with_an_error_is_a_diagnostic(serve):
    files = {"calcdsl.toml": '[style]\ntemplate = "t.html"', "t.html": "<script></script>"}
    state = serve(files=files).state()
    assert not state["current"] and "&lt;script&gt; is not allowed" in state["parts"]["problems"]


def test_a_description_whose_value_cannot_be_computed(serve):
    state = serve('a = 0 "Inverse of {b}"\nb = 1/a\n').state()
    assert "Inverse of …" in state["parts"]["inputs"]


@pytest.mark.parametrize("path", sorted(SHEETS.glob("*.calc")), ids=lambda path: path.stem)
def test_bundled_sheets(serve, path):
    state = serve(target=path).state()
    assert state["current"] and "pv-pass" in state["parts"]["checks"]
    assert "base64" not in state["report"]["styles"]


def test_the_styles_stay_the_same_from_save_to_save(serve, rod):
    preview = serve()
    styles = preview.state()["report"]["styles"]
    preview.save(rod.replace("24", "48"))
    assert preview.state()["report"]["styles"] == styles


def test_all_that_fails_the_sheet_is_among_the_checks(serve, rod):
    text = rod + 'expect sigma = 99 MPa\ncases table("c.csv") "Fleet"\n'
    checks = html_tree(serve(text, {"c.csv": "F [kN]\n10\n40\n"}).state()["parts"]["checks"])
    assert [" ".join(text_of(row).split()) for row in checks.iter("li")] == [
        "Strength 75.0 % PASS",
        "Published: sigma = 99 MPa FAIL",
        "Fleet (1 / 2) 125.0 % FAIL",
    ]


def test_the_pdf_has_the_overrides_and_says_so(serve):
    preview = serve()
    reply = preview.post("pdf", {"F": "36"}, preview.state()["version"])
    text = " ".join(pdf_pages(reply.body))
    assert "180 MPa" in text and "FAIL" in text
    assert re.search(r"(?i)overridden[^.]*36 kN", text)


def test_no_pdf_of_what_is_not_shown(serve, rod):
    preview = serve()
    version = preview.state()["version"]
    assert preview.post("pdf", {"F": "3 kg"}, version).status == 409
    preview.save(rod.replace("24", "25"))
    assert preview.post("pdf", {}, version).status == 409


def test_it_writes_nothing(serve):
    preview = serve()

    def files():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in preview.folder.iterdir()}

    before = files()
    assert preview.post("pdf", {"F": "30"}, preview.state(F="30")["version"]).status == 200
    assert files() == before


def test_it_listens_on_loopback(serve):
    assert serve().server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:9000", 200),
        ("127.0.0.1", 200),
        ("other.example", 403),
        ("localhost.other.example", 403),
        ("127.0.0.1.other.example:80", 403),
        ("", 403),
    ],
)
def test_host(serve, host, status):
    reply = serve().ask(Host=host)
    assert (reply.status, "Strength" in reply.text) == (status, status == 200)


def test_other_sites_may_only_link_to_it(serve):
    preview = serve()
    assert preview.post("state", Origin=preview.url.rstrip("/")).status == 200
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert preview.post("state", Origin=origin).status == 403
    assert preview.ask(Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="iframe").status == 403
    assert preview.ask(Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document").status == 200


@pytest.mark.parametrize("target", ["s.calc", "."])
def test_no_file_is_served(serve, tmp_path, target):
    preview = serve(files={"notes.txt": "private", "lib/inner.calc": "private = 1"}, target=target)
    (tmp_path / "outside.calc").write_text("private = 1")
    for prefix in ("/", "/sheet/", "/-/", "/-/fonts/"):
        for name in ("notes.txt", "lib/inner.calc", "../outside.calc", "..%2Foutside.calc", "%00", "%ff"):
            assert preview.ask(prefix + name).status == 404
    assert preview.ask("/s.calc").status == 404
    assert preview.post("state", sheet="../outside.calc").status == 404


def test_a_link_out_of_the_folder_is_not_followed(serve, tmp_path):
    preview = serve(target=".")
    (tmp_path / "outside.calc").write_text("private = 1")
    (preview.folder / "link.calc").symlink_to(tmp_path / "outside.calc")
    page = preview.ask("/sheet/link.calc").text
    assert "leads outside the project" in page and "private" not in page


@pytest.mark.parametrize(
    "body",
    ["", "[]", "{}", '{"sheet": 1, "version": "", "typed": {}}', '{"sheet":"","version":"","typed":{"F":1}}'],
)
def test_a_malformed_request(serve, body):
    assert serve().ask("/-/state", body).status == 400


def test_a_request_that_is_too_long(serve):
    assert serve().ask("/-/state", "", Content_Length="99999999").status == 413


def test_a_folder_lists_its_sheets_with_their_verdicts(serve, rod):
    files = {"b #1 ř.calc": rod.replace("24", "48"), "c.calc": "a = b", "d.calc": "a = 1", ".#s.calc": ""}
    preview = serve(files=files, target=".")
    links = list(html_tree(preview.ask().text).iter("a"))
    assert [" ".join(text_of(link).split()) for link in links] == [
        "b #1 ř.calc 150.0 % FAIL",
        "c.calc b is not defined ERROR",
        "d.calc no checks",
        "s.calc 75.0 % PASS",
    ]
    assert "240" in report_text(preview.ask(links[0].get("href")))


def test_a_folder_speaks_the_language_of_most_of_its_sheets(serve, rod):
    czech = f"---\nlang: cs\n---\n{rod}"
    page = serve(files={"a.calc": czech, "b.calc": czech}, target=".").ask().text
    assert (page.count("VYHOVUJE"), page.count("75,0\u00a0%")) == (3, 3)


def test_waiting_ends_with_a_change(serve):
    preview = serve()
    version = preview.state()["version"]
    preview.save("a = 1")
    assert json.loads(preview.post("wait", version=version).body) == {"changed": True}


def test_the_command_prints_its_address_and_ends_quietly(tmp_path, rod):
    (tmp_path / "s.calc").write_text(rod)
    with subprocess.Popen(
        [sys.executable, "-m", "calcdsl", "serve", "s.calc", "--port", "0"],
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
                assert "Strength" in response.read().decode()
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60), process.returncode) == (("", ""), 0)
        finally:
            process.kill()


def test_a_busy_port(serve):
    preview = serve()
    ran = calcdsl("serve", preview.folder / "s.calc", "--port", preview.port)
    assert ran.status == 2 and f"port {preview.port} is in use" in ran.err and "--port 0" in ran.err


def test_a_misspelt_sheet(serve):
    ran = calcdsl("serve", serve().folder / "ss.calc")
    assert ran.status == 2 and "there is no file" in ran.err and "did you mean" in ran.err


@pytest.mark.parametrize(
    ("terminal", "flags", "opens"), [(True, [], 1), (True, ["--no-open"], 0), (False, [], 0)]
)
def test_a_browser_opens_only_from_a_terminal(serve, monkeypatch, capsys, terminal, flags, opens):
    taken, opened = serve(), []
    monkeypatch.setattr(serve_command, "_USUAL_PORT", taken.port)
    monkeypatch.setattr(serve_command, "_open_browser", opened.append)
    monkeypatch.setattr(serve_command.gc, "set_threshold", lambda _: None)
    monkeypatch.setattr(Server, "serve_forever", lambda *_: None)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    assert main(["serve", str(taken.folder), *flags]) == 0
    assert len(opened) == opens
    assert taken.url not in capsys.readouterr().out


def test_a_check_that_fails_is_named_beside_an_error(serve):
    parts = serve('a = 2\ncheck a <= 1 "Struts"\nb = asin(a)\n').state()["parts"]
    assert "asin" in parts["problems"] and "Struts" in parts["remarks"]
