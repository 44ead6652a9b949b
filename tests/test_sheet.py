"""The sheets of --brief, and how they and the report word the inputs and the equations."""

import ast
import io

import pypdf
import pytest
from helpers import HOSTILE, by_hand, example, undercut, write_case
from pytest import approx
from typer.testing import CliRunner

import femcheck
from compare.benchmarks import Benchmark, Verification
from compare.record import ModelCheck, Results
from compare.report import parts
from compare.report.brief import build_sheets
from compare.report.chapter import chapter
from compare.report.equations import equation_blocks, typeset
from compare.report.pdf import sheets_to_pdf, to_pdf
from compare.text.document import Contents, Document, Grid, Heading, Paragraph
from femcheck.cases.expressions.evaluation import evaluate
from femcheck.cli import app
from femcheck.runs import store

A4 = (595.28, 841.89)  # points
SHOULDER = {"D": "40 mm", "d": "30 mm", "r": "3 mm", "material": "C45E"}
ALL_LOADS = {"axial_force": "20 kN", "bending_moment": "100 N*m", "torque": "150 N*m"}
FITTED = "It is a correction. Its factor was fitted to this solver. So it proves nothing."


def entry(check, **inputs):
    return by_hand({"check": check, "inputs": inputs})


def pages_of(pdf):
    """Each page's text, on one line. No text may lie off its A4 page."""
    texts = []
    for page in pypdf.PdfReader(io.BytesIO(pdf), strict=True).pages:
        assert (page.mediabox.width, page.mediabox.height) == approx(A4, abs=0.1)
        places = []

        def note(text, matrix, *_, places=places):
            if text.strip():
                places.append(matrix[4:])

        texts.append(" ".join(page.extract_text(visitor_text=note).replace("\u200b", "").split()))
        assert all(0 < x < A4[0] and 0 < y < A4[1] for x, y in places)
    return texts


def sheets(*cases):
    return pages_of(sheets_to_pdf(build_sheets(Results(results=list(cases)))))


def test_each_case_gets_one_page_with_all_that_a_checker_signs(tmp_path):
    shoulder = {"check": "shaft-shoulder", "inputs": SHOULDER | ALL_LOADS, "checked_by": HOSTILE}
    cases = [
        write_case(tmp_path / "shoulder.toml", shoulder),
        write_case(tmp_path / "ram.toml", example("ram-pinned-pinned")),
    ]
    out = tmp_path / "out"
    arguments = ["run", *map(str, cases), "--hand-only", "--jobs", "1", "--brief"]
    assert CliRunner().invoke(app, [*arguments, "--out", str(out)]).exit_code == 0
    first, second = pages_of((out / "sheet.pdf").read_bytes())
    for words in ("Inputs", "typed as 20 kN", "Hand calculation", "Verdict:", "Margin of safety"):
        assert words in first
    assert "28.294" in first  # the nominal stress: 4 × 20 kN / (π × 30² mm²)
    assert '#panic("x")' in first
    assert all(role in second for role in ("Prepared", "Checked", "Approved"))
    assert len(pypdf.PdfReader(out / "sheet.pdf").pages[0].images) == 1


@pytest.mark.parametrize("count", [10, 45])
def test_a_crowded_sheet_stays_one_page_and_loses_no_warning(count):
    warnings = [f"Trouble number {n} is here. {'And more words. ' * 12}" for n in range(count)]
    crowded = entry("shaft-shoulder", **SHOULDER, **ALL_LOADS).model_copy(
        update={
            "warnings": warnings,
            "limits": ["First sentence. Second sentence.", FITTED],
            "notes": ["A long note. " * 200],
            "model_checks": {"stability": ModelCheck(status="failed", message="It buckles.")},
        }
    )
    (page,) = sheets(crowded)
    assert all(f"Trouble number {n} is here." in page for n in range(count))
    for words in (FITTED, "FAILED: It buckles.", "First sentence.", "Only in report", "Approved"):
        assert words in page
    assert "A long note" not in page


def test_a_table_has_one_summary_which_says_what_its_sheets_share(tmp_path):
    table = tmp_path / "parts.csv"
    rows = [f"shaft-shoulder,40 mm,{d} mm,3 mm,100 N*m,C45E" for d in (28, 30, 50)]
    table.write_text("\n".join(["check,D,d,r,bending_moment,material", *rows]))
    cases = [
        result.model_copy(update={"limits": [*result.limits, FITTED]})
        for result in femcheck.run(table, hand_only=True)
    ]
    summary, *pages = sheets(*cases)
    assert len(pages) == 2
    assert "d must be smaller than D" in summary
    assert ["says nothing of fatigue" in page for page in (summary, *pages)] == [True, False, False]
    assert all(FITTED in page for page in pages)


def test_a_case_that_did_not_run_has_nothing_to_sign():
    bad = {"check": "shaft-shoulder", "inputs": SHOULDER | {"d": "50 mm"}}
    _, page = sheets(*femcheck.run(undercut(), bad, hand_only=True))
    assert "d must be smaller than D" in page
    assert "Approved" not in page


def test_a_sheet_says_if_its_margin_is_missing_or_negative():
    case = custom(["x = 2*a"], a=3)
    weak = case | {"quantities": [{"name": "q", "hand": "x", "allowable": "a"}]}
    without, negative = sheets(by_hand(case), by_hand(weak))
    assert "No margin of safety" in without
    assert "NEGATIVE margin of safety: -0.50" in negative  # 3 / 6 − 1


def test_the_verification_has_its_benchmarks_in_front(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_rendered", lambda *_: {})
    words = {"case": "ring", "quantity": "stress", "source": "Lamé", "unit": "MPa"}
    missed = Benchmark(**words, target=100, result=90, uncertainty=1, tolerance_percent=1)
    verification = Verification(benchmarks=[missed], versions={})
    solids = Results(results=[by_hand(custom(["x = 2*a"], a=3))])
    store.save_verification(verification, solids, {}, tmp_path, pdf=False, brief=True)
    summary, page = pages_of((tmp_path / "sheet.pdf").read_bytes())
    assert "1 of 1 benchmarks are MISSED" in summary
    assert "Verdict:" in page


def test_the_sheet_follows_the_results_unless_it_is_signed(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_rendered", lambda *_: {})
    with pytest.raises(femcheck.InputError, match="--brief needs a folder"):
        store.check_folder(None, pdf=False, brief=True)
    sheet = tmp_path / "sheet.pdf"
    store.save(femcheck.run(undercut(), hand_only=True), {}, tmp_path, pdf=False, brief=True)
    later = femcheck.run(undercut(pressure="1234 psi"), hand_only=True)
    store.save(later, {}, tmp_path, pdf=False)
    assert "1,234 psi" in pages_of(sheet.read_bytes())[0]

    signed = sheet.read_bytes() + b"\nstartxref\n1\n%%EOF"
    sheet.write_bytes(signed)
    with pytest.raises(femcheck.InputError, match="not replace"):
        store.check_folder(tmp_path, pdf=False, brief=True)
    store.save(later, {}, tmp_path, pdf=False)
    assert sheet.read_bytes() == signed


def test_an_equation_is_printed_as_it_applies_and_stored_whole():
    result = entry("shaft-shoulder", **SHOULDER | {"r": "1 mm"}, bending_moment="100 N*m")
    steps = {step.symbol: step for step in result.steps}
    assert steps["C_b1"].as_applied == "1.232 + 0.832 * sqrt(q) - 0.008 * q"  # as q is 5
    assert steps["C_b1"].conditions == ["q > 2"]
    assert "0.947" in steps["C_b1"].expression
    assert "0.947" not in typeset(steps["C_b1"])
    assert steps["sigma"].as_applied == "K_b * sigma_b"
    assert typeset(steps["tau"]) == 'τ = "0" thin "MPa"'
    for step in result.steps:
        tree = ast.parse(step.as_applied or step.expression, mode="eval").body
        assert evaluate(tree, step.operands) == approx(step.value, rel=1e-12)


def custom(equations, derived=None, **inputs):
    case = {"check": "custom", "units": "si", "inputs": inputs, "derived": derived or {}}
    return case | {"hand": {"equations": equations}, "quantities": [{"name": "q", "hand": "x"}]}


@pytest.mark.parametrize(
    ("expression", "as_applied", "conditions"),
    [
        ("1 if a < 1 else 2 if a < 2 else 3 if a < 4 else 4", "3", ["a >= 2", "a < 4"]),
        ("1 if 0 < a < 1 else 2", "2", ["not 0 < a < 1"]),
        ("1 if a*0.1 <= 0.3 else 2", "1", ["a * 0.1 <= 0.3"]),  # equal, but for round-off
        ("k*a - a", "-a", []),
        ("a + k^2 + a^k", "a + a ** 0", []),
    ],
)
def test_the_applied_form_has_the_value_of_the_whole(expression, as_applied, conditions):
    skipped = {"only_if": "a < 0", "equations": ["k = 7"]}
    (step,) = by_hand(custom([skipped, f"x = {expression}"], a=3)).steps
    assert (step.as_applied, step.conditions) == (as_applied, conditions)
    assert evaluate(ast.parse(as_applied, mode="eval").body, {"a": 3}) == step.value


def test_a_term_that_is_zero_is_not_worked_out():
    (step,) = by_hand(custom(["x = a + abs(b)*b/a"], a=3, b=0)).steps
    assert typeset(step).endswith('= "3" + "0" = "3"')


def first_cells(result, title):
    blocks = chapter(result.model_copy(update={"sketch": None}), {})
    (grid,) = [block for block in blocks if isinstance(block, Grid) and title in block.title]
    return [row[0].text for row in grid.rows]


def test_a_value_that_only_fe_needs_is_no_input_and_no_step():
    result = entry("cylinder", D="500 mm", t="8 mm", pressure="2 MPa", material="C45E")
    assert {key for key, value in result.derived.items() if value.use} == {"S_y", "p_FE"}
    assert {"p_FE", "R"} & set(first_cells(result, "Inputs")) == {"R"}
    assert "p_FE" not in [row[0].text for row in parts.input_grids(result)[0].rows]
    assert [block.plain.split()[0] for block in equation_blocks(result)] == ["S", "E", "R", "P"]


def test_a_value_is_used_by_fe_only_if_an_expression_of_the_model_names_it():
    case = custom(["x = b + c"], {"b": "2*a", "c": "3*a"}, a="1 mm")
    corners = [["a", 0], ["b", 0], ["b", "a"], ["a", "a"]]
    case["section"] = {"outline": [{"at": at, "edge": "c"} for at in corners]}
    sources = [step.source for step in by_hand(case).steps[:2]]
    assert sources == ["used by the formula and by FE", "used by the formula alone"]


@pytest.mark.parametrize(("b", "remarks"), [(0, []), (5, ["b = 5."])])
def test_an_input_of_another_choice_is_set_apart(b, remarks):
    equations = [{"when": {"way": way}, "equation": f"x = 2*{way}"} for way in "ab"]
    case = custom(equations, a=3, b=b, way="a") | {"describe": {"way": {"choices": ["a", "b"]}}}
    result = by_hand(case)
    assert result.inputs["b"].value == b
    assert first_cells(result, "Inputs") == ["a", "way"]
    assert [paragraph.text for paragraph in parts.not_chosen_paragraphs(result)] == remarks


def test_a_long_running_header_is_whole_or_shows_its_cut():
    long = "A part with a long name " * 6 + "END"
    blocks = [Contents()]
    for title in (long, long * 4):
        blocks += [Heading(title, 1), *[Paragraph("words " * 100)] * 12]
    pages = pages_of(to_pdf(Document("Report", blocks)))
    headers = [page.partition("words")[0] for page in pages]
    assert long in headers[2]
    assert "…" in headers[-1]
