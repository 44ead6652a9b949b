"""The undercut's FE model against CalculiX 2.20 (CAX6) and against statics."""

import json
import math
from types import SimpleNamespace

import pytest
from helpers import GROOVE, ROOT, by_hand, shipped_inputs, solve, undercut
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fem.mesh.stored_meshes import read_msh
from fem.parts.undercut import solve_mesh
from femcheck.cases.sources import SHIPPED
from femcheck.checks.thread_undercut import band as width_band
from femcheck.checks.thread_undercut.model import describe

OTHER_PARTS = json.loads((ROOT / "tests/reference/calculix_undercut.json").read_text())["cases"]
DRY = {"threads_pressurized": False, "flank_angle": "0 deg"}


def assert_matches(result, expected):
    for key, value in expected.items():
        quantity = result.quantities[key]
        assert quantity.convergence == "converged"
        assert quantity.fe == approx(value, rel=0.02 if key == "peak_stress" else 0.003), key


@pytest.mark.parametrize(
    ("width", "threads", "values"),
    [
        (0.0833, {}, (30_370, 23_114, 31_867, 53_100)),
        (0.125, {}, (24_216, 21_703, 27_543, 49_300)),
        (0.1667, {}, (20_667, 21_117, 25_392, 47_000)),
        (0.125, DRY, (15_581, 10_050, 17_964, 47_900)),
    ],
)
def test_the_papers_part_against_calculix(width, threads, values):
    result = solve(undercut(**GROOVE | threads | {"undercut_width": f"{width} in"}))
    keys = ("axial_stress", "hoop_stress", "equivalent_stress", "peak_stress")
    assert_matches(result, dict(zip(keys, values, strict=True)))


@pytest.mark.parametrize("part", OTHER_PARTS, ids=lambda part: part["name"])
def test_other_parts_against_calculix(part):
    result = solve({"check": "thread-undercut", "inputs": part["inputs"]})
    assert result.units == part["units"]
    assert_matches(result, part["expected"])


def test_the_worst_section_governs_a_wide_groove():
    result = solve(undercut(**GROOVE | {"undercut_width": "0.333 in"}, material="15-5PH H1025"))
    assert result.quantities["equivalent_stress"].verdict == "conservative"
    assert result.quantities["linearized_stress"].fe == approx(22_500, abs=100)
    assert result.quantities["section_stress"].fe == approx(29_400, abs=100)
    assert result.verdict == "agrees"
    assert result.margins["section_yield"].fe == approx(145_000 / 29_400 - 1, abs=0.02)


def test_a_sharp_corner_is_singular_and_the_section_still_converges():
    result = solve(undercut(**GROOVE | {"fillet_radius": 0}))
    peak = result.quantities["peak_stress"]
    assert (peak.convergence, peak.fe, peak.fe_by_mesh) == ("singular", None, [])
    assert result.quantities["section_stress"].convergence == "converged"
    assert any("singular" in warning for warning in result.warnings)


def test_a_peak_above_yield_is_the_first_warning():
    result = solve(undercut(**GROOVE, yield_strength="40 ksi"))
    assert result.warnings[0].startswith("PEAK ABOVE YIELD")
    assert result.assumed == {}


def test_the_split_by_load_matches_separate_runs():
    rows = {row[0]: row[1:] for row in solve(undercut(**GROOVE)).tables["stress_by_load"].rows}
    dry = [a + b for a, b in zip(rows["groove pressure"], rows["axial load"], strict=True)]
    assert dry == approx([15_581, 10_050], rel=0.003)
    assert rows.pop("all loads") == approx([sum(c) for c in zip(*rows.values(), strict=True)])


@pytest.fixture(scope="module")
def shipped():
    return solve(SHIPPED / "fuse-proof.toml")


def test_missing_fe_dimensions_are_assumed_and_listed(shipped):
    assert {key: entry.value for key, entry in shipped.assumed.items()} == approx(
        {"undercut_width": 0.1105, "fillet_radius": 0.0221, "body_bore": 1.189, "body_length": 1.56}
    )
    assert by_hand(undercut()).assumed == {}


def test_the_band_reaches_ansys_only_below_one_pitch_and_wet(shipped):
    band = shipped.plots["width_band"]
    wet, *dry = band.series
    assert (wet.x[0], wet.x[-1]) == approx((0.75 / 12, 5 / 12))
    assert wet.y[0] > 32_875 > 32_752 > max(wet.y[1:] + dry[0].y + dry[1].y)
    assert {32_752, 32_875} <= set(band.levels.values())


def test_the_reference_mesh_gives_what_a_new_mesh_gives(shipped):
    inputs = shipped_inputs("fuse-proof")
    readings = solve_mesh(*describe(inputs), read_msh(ROOT / "meshes/fuse-proof.msh"), 3).readings
    for key, reading in readings.items():
        assert reading.value == approx(shipped.quantities[key].fe, rel=2 * reading.target), key
    # A regression baseline, from femcheck itself: on this fixed mesh only the solver can move it.
    assert readings["equivalent_stress"].value == approx(28856.582, rel=1e-7)


def decades(low, high):
    return st.floats(math.log10(low), math.log10(high)).map(lambda power: 10**power)


@settings(max_examples=6)
@given(
    outer=decades(0.02, 200),
    wall=decades(0.005, 0.25),
    depth=decades(0.1, 0.6),
    width=decades(0.5, 6),
    fillet=st.sampled_from([0.05, 0.2, 0.35, 0.5]),
    bore=st.sampled_from([-2, -1, 0, 0.3]),
    length=decades(0.1, 1),
)
def test_any_valid_part_meshes_balances_and_ignores_units(
    outer, wall, depth, width, fillet, bore, length
):
    wall *= outer
    groove = outer - 2 * wall
    thread = groove - 2 * depth * wall
    inches = {
        "outer_diameter": outer,
        "undercut_diameter": groove,
        "pitch_diameter": thread,
        "port_pitch_diameter": thread,
        "port_bore": thread / 2,
        "engagement_length": length * outer,
        "undercut_width": width * wall,
        "fillet_radius": fillet * width * wall,
        "body_bore": groove + bore * depth * wall,
    }
    us = solve(undercut(**{key: f"{value!r} in" for key, value in inches.items()}))
    si = solve(undercut(**{key: f"{value * 25.4!r} mm" for key, value in inches.items()}))

    by_statics = 4500 * math.pi / 4 * (groove**2 - (thread / 2) ** 2)
    assert us.quantities["section_force"].fe == approx(by_statics, rel=2e-3)
    held = 4500 * math.pi / 4 * (inches["body_bore"] ** 2 - (thread / 2) ** 2)
    assert us.fe_model.force_balance.reaction == approx(held, rel=1e-6)
    for key in ("equivalent_stress", "section_stress", "peak_stress"):
        a, b, psi = us.quantities[key], si.quantities[key], 0.006894757293168
        assert abs(a.fe * psi - b.fe) <= a.fe_uncertainty * psi + b.fe_uncertainty
        assert a.hand is None or a.hand * psi == approx(b.hand, rel=1e-9)


def test_a_band_in_which_no_width_converges_says_so_and_has_no_plot(monkeypatch):
    unconverged = SimpleNamespace(status="not converged", value=1.0)
    estimates = {pitches / 12: {"wet": unconverged} for pitches in width_band.BAND_PITCHES}
    monkeypatch.setattr(width_band, "solve_band", lambda *_: estimates)
    solved = SimpleNamespace(inputs=shipped_inputs("fuse-proof"), progress=None, references=[])
    explanation = SimpleNamespace(tables={}, plots={})
    width_band.add_band(explanation, solved)
    assert "no width" in explanation.tables["width_band"].caption
    assert explanation.plots == {}
