"""A custom case as the check of other cases and of table rows."""

import json

import pytest
import xlsxwriter
from helpers import by_hand, command, solve
from pytest import approx

import femcheck

METHOD = """check = "custom"
tolerance = "2 %"
require = [{ condition = "d < D", message = "the bore must be inside the tube" }]

[inputs]
D = "40 mm"
d = "20.000 mm"
p = "50 MPa"
ends = "open"
poisson_ratio = 0.3

[describe]
D = { text = "outside diameter", required = true }
p = { default = "1 MPa" }
ends = { text = "how it ends", choices = ["open", "closed"] }

[hand]
equations = [
    "hoop = p*(D^2 + d^2) / (D^2 - d^2)",
    { when = { ends = "open" }, equation = "axial = 0*p" },
    { when = { ends = "closed" }, equation = "axial = p*d^2 / (D^2 - d^2)" },
]
valid = [{ condition = "D/d <= 3", message = "as far as it was tried" }]

[section]
outline = [{ at = ["d/2", 0], edge = "base" }, ["D/2", 0], { at = ["D/2", "d"], edge = "top" },
    { at = ["d/2", "d"], edge = "bore" }]

[[loads]]
on = "bore"
pressure = "p"

[[loads]]
when = { ends = "closed" }
on = "top"
axial_force = "p*pi*d^2/4"

[[supports]]
on = "base"
hold = "axial"

[readouts]
s = { stress = "hoop", at = ["d/2", "d/2"] }
z = { stress = "axial", at = ["d/2", "d/2"] }

[[quantities]]
name = "sum"
hand = "hoop + axial"
fe = "s + z"
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "methods").mkdir()
    (tmp_path / "methods/tube.toml").write_text(METHOD)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def case(check="methods/tube.toml", **inputs):
    return {"check": check, "inputs": {"D": "60 mm", "p": "8 MPa"} | inputs}


def test_inputs_replace_the_methods_and_the_rest_are_assumed(folder):
    result = solve(case())
    assert (result.check, result.verdict, result.tolerance_percent) == (
        "methods/tube.toml",
        "agrees",
        2,
    )
    assert result.quantities["sum"].fe == approx(10, rel=1e-3)
    assert set(result.assumed) == {"d", "ends", "poisson_ratio"}
    assert solve(case(ends="Closed")).quantities["sum"].fe == approx(11, rel=1e-3)
    assert by_hand(case(p=None)).quantities["sum"].hand == approx(1.25)
    assert by_hand(case(material="7075-T7351")).inputs["poisson_ratio"].value == 0.33


def test_a_cases_decimal_commas_leave_the_methods_points_alone(folder):
    assert by_hand(case(D="60,0 mm", p="8,0 MPa")).quantities["sum"].hand == approx(10)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (case(D=None), "D is missing"),
        (case(D="10 mm"), "the bore must be inside the tube; here d = 20 mm, D = 10 mm"),
        (case(D="10 MPa"), "a length"),
        (case(ends="shut"), "use one of: open, closed"),
        (case(pp="1 MPa"), 'unknown key "pp"'),
        (case() | {"loads": []}, "belongs in the method"),
        (case("methods/none.toml"), "no such file"),
        (case("/etc/passwd"), "a method is a case file"),
        (case("shaft-sholder"), 'did you mean "shaft-shoulder"'),
    ],
)
def test_a_faulty_case_gets_a_message(folder, typed, words):
    with pytest.raises(femcheck.InputError, match=words):
        femcheck.run(typed)


def test_a_method_may_name_another_but_not_in_a_circle(folder):
    (folder / "methods/ours.toml").write_text(
        'check = "tube.toml"\n[inputs]\nD = "60 mm"\nends = "closed"'
    )
    result = by_hand(case("methods/ours.toml", D=None))
    assert (result.quantities["sum"].hand, "D" in result.assumed) == (approx(11), True)
    for name, other in ("ab", "ba"):
        (folder / f"{name}.toml").write_text(f'check = "{other}.toml"')
    (folder / "built.toml").write_text('check = "tube-pressure"')
    for name, words in (("a.toml", "circle"), ("built.toml", "must be a custom case")):
        with pytest.raises(femcheck.InputError, match=words):
            femcheck.run(case(name))


ROWS = [
    ["name", "check", "D [mm]", "d [mm]", "p [MPa]", "r [mm]", "axial_force [kN]"],
    ["a", "methods/tube.toml", 60, 20, 8, "", ""],
    ["b", "methods\\tube.toml", 40, 20, 3, "", ""],
    ["c", "shaft-shoulder", 40, 30, "", 3, 10],
    ["d", "methods/lost.toml", 40, 20, 3, "", ""],
]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_rows_name_methods_beside_their_table(folder, monkeypatch, suffix):
    path = folder / f"parts{suffix}"
    path.write_text("\n".join(";".join(map(str, row)) for row in ROWS))
    if suffix == ".xlsx":
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(ROWS):
                sheet.write_row(number, 0, row)
    monkeypatch.chdir(folder / "methods")
    a, b, c, d = femcheck.run(path, hand_only=True)
    assert (a.quantities["sum"].hand, b.quantities["sum"].hand) == approx((10, 5))
    assert (c.check, c.verdict, "no such file" in d.error) == (
        "shaft-shoulder",
        "not-compared",
        True,
    )


def test_the_methods_text_enters_the_hash_the_baseline_and_a_resumed_run(folder):
    for name in "ab":
        (folder / f"{name}.toml").write_text('check = "methods/tube.toml"\n[inputs]\nD = "60 mm"')
    run = ("run", ".", "--hand-only", "--json", "--out", "out")
    before = json.loads(command(*run).stdout)["results"][0]
    assert before["warnings"] == []
    assert command("baseline", "record", "a.toml", "--file", "b.json").returncode == 0
    (folder / "methods/tube.toml").write_bytes(METHOD.replace("\n", "\r\n").encode())
    assert by_hand("a.toml").inputs_hash == before["inputs_hash"]
    (folder / "methods/tube.toml").write_text(METHOD.replace("hoop = p", "hoop = 2*p"))
    after = json.loads(command(*run).stdout)["results"][0]
    assert after["inputs_hash"] != before["inputs_hash"]
    assert after["quantities"]["sum"]["hand"] == approx(2 * before["quantities"]["sum"]["hand"])
    assert "method_text was" in command("baseline", "check", "a.toml", "--file", "b.json").stdout


def test_a_method_reaches_the_workers_of_a_sweep(folder):
    (folder / "a.toml").write_text('check = "methods/tube.toml"\n[inputs]\nD = "60 mm"')
    done = command(
        "sweep",
        "a.toml",
        "--vary",
        "ends=open; closed",
        "--vary",
        "d=20; 30 mm",
        "--json",
        "--jobs",
        2,
    )
    values = [result["quantities"]["sum"]["fe"] for result in json.loads(done.stdout)["results"]]
    assert values == approx([1.25, 5 / 3, 1.375, 2], rel=1e-3)


def test_a_method_is_shown_and_gives_a_case_to_start_from(folder):
    assert "outside diameter" in command("checks", "methods/tube.toml").stdout
    (folder / "new.toml").write_text(command("new", "methods/tube.toml").stdout)
    assert by_hand("new.toml").quantities["sum"].hand == approx(250 / 3)


def test_a_derived_value_has_its_meaning_in_the_record(folder):
    method = METHOD.replace("[hand]", '"τ_w" = "the wall"\n[derived]\n"τ_w" = "(D - d)/2"\n[hand]')
    (folder / "methods/tube.toml").write_text(method, "utf-8")
    result = by_hand(case())
    (wall,) = (x for x in result.derived.values() if x.description == "the wall")
    assert (wall.value, result.steps[0].label) == (20, "The wall")


def test_a_derived_value_cannot_be_required(folder):
    lines = 'w = { required = true }\n[derived]\nw = "(D - d)/2"\n[hand]'
    (folder / "methods/tube.toml").write_text(METHOD.replace("[hand]", lines))
    with pytest.raises(femcheck.InputError, match="required is for an input"):
        femcheck.run(case())
