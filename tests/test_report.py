"""The report, in a browser and as a PDF."""

import json
import re
import runpy
import shutil

import jsonschema
import pypdf
import pytest
from helpers import HOSTILE, ROOT, by_hand, command, example, undercut, write_case

import femcheck
from compare.errors import OutputError
from compare.record import Step
from compare.report.equations import equation_blocks, typeset
from compare.report.report import build_report
from compare.text import digits
from compare.text.document import Equation, Heading
from femcheck.cases.sources import SHIPPED
from femcheck.runs import store

SECTIONS = [
    "Summary",
    "Inputs",
    "Hand calculation",
    "FE model",
    "Fields",
    "Comparison",
    "Limits",
    "Provenance",
]
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
SCHEMA = ROOT / "docs/results.schema.json"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """One case of each check, with text that tries to be markup."""
    folder = tmp_path_factory.mktemp("report")
    hostile = undercut(material="15-5PH H1025") | dict.fromkeys(
        ("name", "title", "author"), HOSTILE
    )
    hostile["references"] = [{"quantity": "hoop_stress", "value": "20 ksi", "source": HOSTILE}]
    cases = [write_case(folder / "c.toml", hostile | {"revision": 3, "units": "si"})]
    cases += [
        SHIPPED / f"{name}.toml"
        for name in ("tube-3-8", "bolt-nut", "ram-fixed-free", "shoulder-fillet", "flat-end-cap")
    ]
    assert command("run", *cases, "--out", folder / "out", "--pdf").returncode == 0
    return folder / "out"


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
@pytest.mark.parametrize("width", [1280, 375])
def test_in_a_browser(out, width):
    from playwright.sync_api import sync_playwright

    steps = sum(len(equation_blocks(result)) for result in store.load(out))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": 800})
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.goto((out / "report.html").as_uri())
        drawn = page.eval_on_selector_all(
            ".equation svg",
            "all => all.map(e => [e.getBBox().width, e.getBoundingClientRect().right,"
            " [...e.querySelectorAll('use')].every(u => document.querySelector(u.href.baseVal))])",
        )
        pictures = page.eval_on_selector_all("img", "all => all.map(e => e.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("h3").all_inner_texts() == SECTIONS * 6
        assert "<script>alert(1)</script>" in page.locator("h2").nth(1).inner_text()
        browser.close()
    assert [url for url in requests if not url.startswith("data:")] == [
        (out / "report.html").as_uri()
    ]
    assert complaints == []
    assert len(drawn) == steps
    assert all(ink > 20 and right <= width and glyphs for ink, right, glyphs in drawn)
    assert len(pictures) > 20
    assert min(pictures) > 500


def test_the_pdf(out):
    pdf = pypdf.PdfReader(out / "report.pdf", strict=True)
    text = "".join(page.extract_text() for page in pdf.pages)
    for words in ("Contents", f"2 / {len(pdf.pages)}", '#panic("x")', "212.72", *SECTIONS):
        assert words in text
    assert sum(len(page.images) for page in pdf.pages) > 20


def test_a_report_opens_with_its_answer_and_lines_to_sign(tmp_path):
    case = example("shaft-in-bending") | {
        "checked_by": HOSTILE,
        "date": "2026-03-01",
        "project": "P-7",
    }
    assert (
        command(
            "run", write_case(tmp_path / "c.toml", case), "--out", tmp_path / "out", "--pdf"
        ).returncode
        == 0
    )
    first, *rest = (
        page.extract_text() for page in pypdf.PdfReader(tmp_path / "out/report.pdf").pages
    )
    for words in (
        "P-7",
        "2026-03-01",
        "Checked",
        "Approved",
        "Figure 1. The section",
        "Verdict: agrees",
        "Table 1.",
        "stability",
    ):
        assert words in first
    assert "Greatest principal stress on the section" in "".join(rest)
    assert "Deformed shape" in "".join(rest)


def test_a_report_has_words_and_no_stray_text(out):
    page = re.sub(
        r"<svg.*?</svg>|<[^>]*>", " ", (out / "report.html").read_text("utf-8"), flags=re.S
    )
    assert not re.search(r"fe_definition|are in in|\de-1\d|\b20\d\d-\d\d-\d\d", page)
    assert "largest principal stress in the fillet" in page
    assert re.search(r"0.1 ≤ q ≤ 20\s+q = 2.5\s+holds", page)
    labels = [callout.label for callout in store.load(out)["flat-end-cap"].sketch.callouts]
    assert {"⌀ 100 mm", "⌀ 120 mm", "R 3 mm", "wall 10 mm", "wall 12 mm"} <= {*labels}


def test_a_constant_keeps_its_unit_and_shows_no_factor_of_one():
    case = {
        "check": "custom",
        "units": "us",
        "inputs": {"d": "2 in"},
        "derived": {"L": "60 in", "a": "d + 25.4 mm"},
    }
    length, total = map(typeset, by_hand(case | {"quantities": [{"name": "x", "hand": "a"}]}).steps)
    assert length == 'L = "60" thin "in"'
    assert total == 'a = d + "25.4" thin "mm" = "2" + "1" = "3" thin "in"'


def test_stored_results_give_the_same_report_without_solving(out, tmp_path):
    again = shutil.copytree(out, tmp_path / "again", ignore=shutil.ignore_patterns("report.*"))
    (tmp_path / "gmsh.py").write_text("raise SystemExit('solving')")
    assert command("report", again, "--pdf", PYTHONPATH=str(tmp_path)).returncode == 0
    for name in ("report.html", "report.pdf"):
        assert (again / name).read_bytes() == (out / name).read_bytes()


def test_a_signed_pdf_is_not_replaced(out, tmp_path):
    (tmp_path / "report.pdf").write_bytes(
        (out / "report.pdf").read_bytes() + b"\nstartxref\n1\n%%EOF"
    )
    with pytest.raises(femcheck.InputError, match="not replace"):
        store.check_folder(tmp_path, pdf=True)
    store.check_folder(out, pdf=True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer femcheck"),
        (lambda text: text.replace('"file": "', '"file": "../'), "pictures.mesh.file"),
        (lambda text: "[]", "not this kind of file"),
    ],
)
def test_damaged_results_get_a_message(out, tmp_path, damage, message):
    (tmp_path / "results.json").write_text(damage((out / "results.json").read_text()))
    with pytest.raises(femcheck.InputError, match=message):
        store.remake_reports(tmp_path, pdf=False)


def test_a_report_that_fails_leaves_the_results(tmp_path, monkeypatch):
    monkeypatch.setattr("compare.report.html.to_html", lambda _: 1 / 0)
    results = femcheck.run(undercut(), hand_only=True)
    with pytest.raises(OutputError, match="results are stored"):
        store.save(results, {}, tmp_path, pdf=False)
    assert store.load(tmp_path) == results


def test_results_meet_the_published_schema(out):
    assert runpy.run_path(str(ROOT / "docs/remake_tables.py"))["schema"]() == SCHEMA.read_text()
    schema, stored = json.loads(SCHEMA.read_text()), json.loads((out / "results.json").read_text())
    jsonschema.validate(stored, schema)
    stored["results"][0]["verdict"] = "fine"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(stored, schema)


def test_a_thousand_cases_give_a_summary_and_the_worst_in_full():
    cases = [
        undercut(material="316", pressure=f"{n} psi") | {"name": f"p{n}"} for n in range(1, 1001)
    ]
    blocks = build_report(femcheck.run(*cases, hand_only=True), lambda _: None).blocks
    chapters = [b.text for b in blocks if isinstance(b, Heading) and b.level == 1]
    assert chapters == ["Summary", *(f"p{n}" for n in range(1000, 993, -1))]
    assert sum(isinstance(block, Equation) for block in blocks) == 7 * 15


@pytest.mark.parametrize(
    ("expression", "numbers"),
    [
        ("a - (b + a)", '"2" - lr(( - "3" + "2" ))'),
        ("a*b", '"2" dot lr(( - "3" ))'),
        ("b**2", 'attach(lr(( - "3" )), tr: "2")'),
        ("-a**2", '- attach("2", tr: "2")'),
        ("(a/b)**a", 'attach(lr(( frac("2", - "3") )), tr: "2")'),
    ],
)
def test_brackets_survive_typesetting(expression, numbers):
    step = Step(
        label="",
        symbol="x",
        expression=expression,
        operands={"a": 2, "b": -3},
        value=1,
        unit="",
        source="",
    )
    assert f"= {numbers} =" in typeset(step)


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (1821.73, 0.96, "1,822 ± 1"),
        (0.012345, 0.00021, "0.0123 ± 0.0003"),
        (-4500.2, 27, "-4,500 ± 30"),
    ],
)
def test_digits_follow_the_uncertainty(value, uncertainty, text):
    assert digits.with_uncertainty(value, uncertainty) == text


def test_jupyter_gets_a_table():
    html = by_hand(undercut() | {"name": HOSTILE})._repr_html_()
    assert ("<table" in html, "30,853" in html, "<script>" in html) == (True, True, False)
    assert "2 cases" in femcheck.run(undercut(), undercut(), hand_only=True)._repr_html_()
