"""The notes under Why: what a formula leaves out, FE's own factor, and the place on the atlas."""

import math
import re
import tomllib

import pytest
from helpers import ROOT, by_hand, reading, ring, solve, write_case
from pytest import approx

import femcheck
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.methods import handbook
from femcheck.checks.atlas import ATLAS_FILE, shipped_atlas
from femcheck.runs.loading import read_drafts, validate

ENTRIES = {
    name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in handbook().items()
}


@pytest.fixture
def docs(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")


def why(result):
    return " ".join(result.notes)


def shoulder(**changes):
    """By default, the worst point in steel of the atlas's table: h/r is 20, and D/d 1.187."""
    sizes = {"d": "30 mm", "D": "35.61 mm", "r": "0.14026 mm"}
    inputs = sizes | {"axial_force": "1 kN", "poisson_ratio": 0.3} | changes
    return {"check": "shaft-shoulder", "inputs": inputs}


def test_the_shipped_atlas_is_what_the_solved_points_give(docs):
    from atlas_data import data_text

    mend = "run python docs/remake_atlas.py --data"
    assert data_text({}) == ATLAS_FILE.read_text(encoding="utf-8"), mend


def test_the_shipped_atlas_has_as_many_points_as_the_page_counts():
    page = (ROOT / "docs/atlas.md").read_text(encoding="utf-8")
    counts = re.findall(r"(?m)^\| \[.*?\|.*?\| (\d+)(?: chosen)?(?: \((\d+)\))? \|", page)
    judged = [int(count) - int(unjudged or 0) for count, unjudged in counts]
    assert judged == [len(chart.points) for chart in shipped_atlas().charts]


def test_each_axis_gives_back_the_ratio_of_a_part_that_its_chart_applies_to(docs):
    from atlas_charts import CHARTS
    from atlas_search import case_at

    for chart, shipped in zip(CHARTS, shipped_atlas().charts, strict=True):
        for point in (shipped.worst, shipped.points[len(shipped.points) // 2]):
            (draft,) = read_drafts([case_at(chart, point.ratios)])
            case = validate(draft, hand_only=True)
            scope = case.check.hand(case.inputs).state_as(Scope)
            name = f"{chart.entry} {chart.variant}"
            assert case.check.method == shipped.formula, name
            assert shipped.applies(case.inputs, scope), name
            ratios = shipped.ratios_of(scope)
            assert ratios == approx(point.ratios, rel=1e-6, abs=1e-9), name
            assert all(x.covers(y) for x, y in zip(shipped.axes, ratios, strict=True)), name


@pytest.mark.parametrize("name", ENTRIES)
def test_an_entry_says_first_what_its_formula_leaves_out(name):
    entry = ENTRIES[name]
    notes = by_hand({"check": name, "inputs": entry["inputs"]}).notes
    assert notes[0].startswith("The formula")
    assert re.search("leaves? out", notes[0])
    assert "atlas's map" in " ".join(notes)


def test_a_part_on_the_map_gets_its_ratios_and_the_errors_of_the_atlas():
    """docs/atlas.md has −25.3 % there, and −26.0 % for ν = 0.49."""
    words = why(by_hand(shoulder()))
    assert "h/r = 20 (of 0.1 to 20), D/d = 1.19 (of 1.02 to 3), ν = 0.3 (of 0 to 0.49)" in words
    assert "the nearest (20, 1.19, 0.3) is 25.3 % low by hand, on the unsafe side" in words
    assert "the worst (20, 1.19, 0.49) is 26.0 % low by hand" in words


def test_the_place_on_the_map_does_not_depend_on_the_units():
    assert by_hand(shoulder() | {"units": "us"}).notes == by_hand(shoulder()).notes


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"r": "0.1 mm"}, "ends where the formula's range does"),
        ({"r": "1 mm", "torque": "10 N*m"}, "none is for these loads"),
        ({"r": "1 mm", "bending_moment": "10 N*m"}, "torsion over bending = 0 is outside 0.1 to"),
        ({"poisson_ratio": 0.4901}, "ν = 0.4901 is outside 0 to 0.49"),
    ],
)
def test_a_part_off_the_map_gets_the_cause_and_no_error(changes, cause):
    words = why(by_hand(shoulder(**changes)))
    assert "lies off the atlas's map" in words
    assert cause in words
    assert "%" not in words


def test_a_case_that_lacks_an_input_of_the_map_is_told_which():
    case = shoulder(material="our own alloy", yield_strength="300 MPa")
    del case["inputs"]["poisson_ratio"]
    assert why(by_hand(case)).endswith("place on the atlas's map, give poisson_ratio.")


def test_a_method_built_on_an_entry_has_its_map_and_an_edited_copy_has_none(tmp_path):
    write_case(tmp_path / "ours.toml", {"check": "shaft-shoulder", "inputs": {"material": "C45E"}})
    write_case(tmp_path / "part.toml", shoulder() | {"check": "ours.toml"})
    assert "25.3 % low" in why(by_hand(tmp_path / "part.toml"))
    assert "atlas" not in why(by_hand(ENTRIES["shaft-shoulder"]))


def test_a_small_hole_has_kirschs_factor_of_three_and_its_place_has_a_unit():
    """On the net section, which is 2 % narrower than the strip. The peak is at the hole's side."""
    inputs = {"W": "5 in", "d": "0.1 in", "t": "0.2 in", "axial_force": "980 lbf"}
    result = solve({"check": "strip-hole", "inputs": inputs | {"material": "C45E"}})
    factor = re.search(r"factor for peak_stress is ([\d.]+) ±", why(result))[1]
    assert float(factor) == approx(3 * 0.98, rel=5e-3)
    assert "the nominal value is 1000 psi on the net section" in why(result)
    height = re.search(r"greatest at x = \S+, y = ([\d.]+) in\.", why(result))[1]
    assert float(height) == approx(0.05, rel=1e-3)
    assert list(result.quantities) == ["peak_stress"]  # a new one would fail a stored baseline


def test_a_shaft_in_torsion_has_its_factor_on_the_nominal_shear():
    result = solve(shoulder(r="2 mm", axial_force="0 N", torque="100 N*m", material="C45E"))
    nominal = 16 * 100e3 / (math.pi * 30**3)
    factor = re.search(r"factor for peak_stress is ([\d.]+) ±", why(result))[1]
    assert float(factor) == approx(result.quantities["peak_stress"].fe / nominal, abs=0.01)


def own_ring(**hand):
    case = reading(
        ring(), [{"on": "bore", "pressure": "60 MPa"}], hoop={"stress": "hoop", "on": "bore"}
    )
    return case | {"hand": hand}


def test_a_users_method_says_what_it_leaves_out_and_gets_its_factor():
    """Lamé's hoop stress at the bore is 5/3 of the mean, which here equals the pressure."""
    case = own_ring(
        leaves_out=["It takes an even stress.", {"only_if": "1 < 0", "message": "Never."}],
        concentration={"quantity": "hoop", "nominal": "60 MPa"},
    )
    result = solve(case)
    assert result.notes[0] == "It takes an even stress."
    assert "Never." not in result.notes
    assert float(re.search(r"for hoop is ([\d.]+)", why(result))[1]) == approx(5 / 3, rel=2e-3)
    assert by_hand(case).notes == ["It takes an even stress."]


def test_a_model_that_fails_a_check_gives_no_factor():
    """A ring of R/t = 100 buckles at E (t/R)³ / 4, which is 0.05 MPa."""
    case = own_ring(concentration={"quantity": "hoop", "nominal": "100 MPa"})
    case |= {"section": ring(10, 10.1), "loads": [{"on": "outside", "pressure": "1 MPa"}]}
    result = solve(case)
    assert result.model_checks["stability"].status == "failed"
    assert "concentration factor" not in why(result)


@pytest.mark.parametrize(
    ("item", "fault"),
    [
        ({"quantity": "hop", "nominal": "1 MPa"}, 'concentration 1: "hop" is no quantity'),
        ({"quantity": "hoop", "nominal": "1 mm"}, 'concentration 1: nominal "1 mm"'),
        ({"quantity": "hoop"}, "nominal"),
    ],
)
def test_a_faulty_concentration_is_refused(item, fault):
    with pytest.raises(femcheck.InputError, match=fault):
        by_hand(own_ring(concentration=[item]))


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("shaft-shoulder", "charts 3.4, 3.10 and 3.12"),
        ("cylinder", "UG-27(c)(1)"),
        ("pipe-bend", "Table D300"),
    ],
)
def test_a_source_has_its_number_in_the_limits_and_at_the_last_equation(name, number):
    result = by_hand({"check": name, "inputs": ENTRIES[name]["inputs"]})
    assert number in result.limits[0]
    assert number in result.steps[-1].source
