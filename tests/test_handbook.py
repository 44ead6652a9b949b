"""The handbook's formulas against printed numbers or their limits, and each entry against FE."""

import json
import math
import re
import shutil
import tomllib

import numpy as np
import pytest
from helpers import ROOT, by_hand, command, solve
from pytest import approx

import femcheck
from femcheck.cases.methods import handbook
from femcheck.checks.listing import check_named
from femcheck.checks.template import short_case

HANDBOOK = ROOT / "femcheck/checks/shipped/handbook"
STEEL = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3}


def hand(entry, quantity=None, unit="mm", **inputs):
    """A plain number is a length, but for Poisson's ratio."""
    typed = {
        k: x if isinstance(x, str) or "poisson" in k else f"{x} {unit}" for k, x in inputs.items()
    }
    quantities = by_hand({"check": entry, "inputs": typed}).quantities
    return quantities[quantity or next(iter(quantities))].hand


def factor(entry, load, big, radius, small=1.0):
    nominal = {"axial_force": math.pi / 4, "bending_moment": math.pi / 32, "torque": math.pi / 16}
    flat = {"t": 1} if entry.startswith("bar") else {}
    size = {"axial_force": 1, "bending_moment": 1 / 6}[load] if flat else nominal[load]
    loads = {load: f"{size} {'N' if load == 'axial_force' else 'N*mm'}"}
    return hand(entry, D=big, d=small, r=radius, **flat, **loads)


def is_solid(name):
    return "solid" in tomllib.loads(handbook()[name].read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name in handbook() if is_solid(name)])
def test_a_solid_entry_is_worked_by_hand_from_its_template_and_names_its_source(name):
    """Solids take too long for each to be solved here; the atlas holds their FE values."""
    result = by_hand(tomllib.loads(short_case(check_named(name))))
    assert any(quantity.hand for quantity in result.quantities.values())
    assert result.warnings == []
    assert re.search("second-hand|from memory|derived", result.limits[0])
    assert result.ranges
    assert all(condition.holds for condition in result.ranges)


@pytest.mark.parametrize("name", [name for name in handbook() if not is_solid(name)])
def test_an_entry_runs_from_its_template_with_no_warning(name):
    result = solve(tomllib.loads(short_case(check_named(name))))
    assert result.verdict in ("agrees", "conservative", "unconservative")
    assert (result.warnings, "second-hand" in result.limits[0]) == ([], True)
    assert result.ranges
    for row_name, margin in result.margins.items():  # a stand-in piece must not govern
        if row_name.startswith("part: "):
            own = [row.fe for key, row in result.margins.items() if key != row_name and row.fe]
            assert 1 + margin.fe > 0.9 * (1 + min(own))


@pytest.mark.parametrize("name", handbook())
def test_an_entry_written_out_whole_is_a_case_with_the_quantities_of_its_template(name):
    whole = by_hand(tomllib.loads((HANDBOOK / f"{name}.toml").read_text(encoding="utf-8")))
    short = by_hand(tomllib.loads(short_case(check_named(name))))
    assert short.quantities
    assert whole.quantities.keys() >= short.quantities.keys()


@pytest.fixture
def atlas(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    import remake_atlas

    return remake_atlas


def test_the_atlas_has_every_entry_and_its_lug_is_what_a_search_finds(atlas, tmp_path):
    """A regression baseline: the stored points give the page's row, and FE still gives them."""
    from atlas_search import SOLVED_POINTS, case_at

    assert {chart.entry for chart in atlas.CHARTS} == set(handbook())
    (lug,) = (chart for chart in atlas.CHARTS if chart.entry == "lug")
    store = atlas.Store(shutil.copyfile(SOLVED_POINTS, tmp_path / "points.jsonl"))
    points = atlas.Search(lug, store).run()
    assert atlas.row(lug, points) in (ROOT / "docs/atlas.md").read_text(encoding="utf-8")
    worst = atlas.worst(points)
    result = solve(case_at(lug, worst.point))
    assert result.quantities["peak_stress"].error_percent == approx(worst.error, abs=0.5)
    assert all(condition.holds for condition in result.ranges)
    assert "because of its clearance" in " ".join(result.warnings)


def test_a_deep_sharp_groove_gets_a_sound_mesh():
    """gmsh's first mesh of this one folds over. The fit is known to be low here."""
    depth = 15 * 0.265623905922836
    sizes = {"d": 30, "D": 30 + 2 * depth, "r": depth / 49.999735084833496}
    inputs = {key: f"{size!r} mm" for key, size in sizes.items()} | STEEL | {"torque": "1 N*m"}
    peak = solve({"check": "shaft-groove", "inputs": inputs}).quantities["peak_stress"]
    assert (peak.convergence, peak.fe) == ("converged", approx(peak.hand, rel=0.2))


def test_no_dimension_or_load_is_handed_down():
    for name in handbook():
        own = tomllib.loads((HANDBOOK / f"{name}.toml").read_text(encoding="utf-8"))["inputs"]
        handed = {spec.key for spec in check_named(name).inputs if spec.is_handed_down}
        assert not {key for key in handed & {*own} if len(key) <= 3 or "force" in key}, name
    with pytest.raises(femcheck.InputError, match="each is zero"):
        femcheck.run({"check": "shaft-shoulder", "inputs": {"D": "4 mm", "d": "3 mm", "r": "1 mm"}})


def test_the_commands_list_and_show_entries():
    names = [check["name"] for check in json.loads(command("checks", "--json").stdout)]
    assert {"shaft-shoulder", "thread-undercut", "custom"} <= {*names}
    assert "Pressure parts" in command("checks").stdout
    assert "larger diameter" in command("checks", "shaft-shoulder").stdout
    assert "[section]" in command("new", "cylinder", "--whole").stdout


def test_the_shoulder_against_another_solver():
    """NGSolve; the fits are a few per cent low here."""
    assert factor("shaft-shoulder", "bending_moment", 4 / 3, 0.1) == approx(1.768, rel=0.04)
    assert factor("shaft-shoulder", "torque", 4 / 3, 0.1) == approx(1.364, rel=0.03)


@pytest.mark.parametrize(
    ("entry", "load", "shallow"),
    [
        ("shaft-groove", "axial_force", 3.065),  # a half circle in a half plane (Ling 1947)
        ("shaft-groove", "bending_moment", 3.065),
        ("shaft-groove", "torque", 2),
        ("bar-notches", "axial_force", 3.065),
        ("bar-notches", "bending_moment", 3.065),
    ],
)
def test_a_shallow_notch_has_its_known_factor(entry, load, shallow):
    assert factor(entry, load, 1 + 2e-3, 1e-3) == approx(shallow, rel=0.025)


@pytest.mark.parametrize("entry", ["shaft-shoulder", "shaft-groove", "bar-fillets", "bar-notches"])
@pytest.mark.parametrize("load", ["axial_force", "bending_moment"])
def test_a_fits_two_branches_meet_and_it_falls_to_one_as_the_notch_takes_all(entry, load):
    assert factor(entry, load, 1.5, 0.1251) == approx(factor(entry, load, 1.5, 0.1249), rel=0.04)
    assert factor(entry, load, 2001, 1000) == approx(1, abs=0.085)


def test_holes_and_lugs():
    pull = {"t": 1, "axial_force": "40 N"}
    assert hand("strip-hole", W=50, d=10, **pull) == approx(2.51, abs=0.015)  # Peterson's chart
    assert hand("strip-hole", W=40, d=0.04, **pull) == approx(3, abs=0.008)  # Kirsch
    # A lug's stress cannot be below its bearing stress, nor its factor below an open hole's.
    for size in (10, 20, 30):
        peak = hand("lug", W=50, d=size, t=1, force="40 N")
        assert 40 / size < peak > 0.98 * hand("strip-hole", W=50, d=size, **pull)


def test_beams_and_plates_against_printed_examples():
    hook = {"bending_moment": "20000 lbf*in", "axial_force": "5000 lbf"}  # Shigley, example 3-15
    assert hand("curved-beam", unit="in", r_i=2, r_o=6, t=0.75, **hook) == approx(16_900, abs=50)
    assert hand("curved-beam", "outside_stress", "in", r_i=2, r_o=6, t=0.75, **hook) == approx(
        -5630, abs=5
    )
    plate = {"D": 80, "t": 1, "pressure": "6 psi", "youngs_modulus": "30e6 psi"}  # Ansys VM15
    assert hand("round-plate", unit="in", rim="clamped", **plate) == approx(0.08736, abs=1e-5)
    assert hand("round-plate", "bending_stress", "in", rim="clamped", **plate) == approx(7200)
    assert hand("round-plate", unit="in", **plate) == approx(0.08736 * 5.3 / 1.3, rel=1e-4)
    assert hand("cantilever", L=100, h=10, t=12, force="600 N", **STEEL) == approx(1)
    spring = {"D_e": 8, "D_i": 4.2, "t": 0.4, "h_0": 0.2, "travel": 0.15}  # DIN 2093, A 8
    assert hand("disc-spring", youngs_modulus="206 GPa", **spring) == approx(210, abs=1)


def test_the_codes_rules_against_worked_examples():
    """Pressure Vessel Engineering's, for 420 psi; and a published hemispherical head."""
    steel = {"unit": "in", "allowable_stress": "20000 psi", "D": 47}
    assert hand("cylinder", t=0.4998, **steel) == approx(420, abs=0.1)
    assert hand("torispherical-head", L=48, r=2.9273, t=0.8901, t_shell=0.5, **steel) == approx(
        420, abs=0.1
    )
    assert hand("flat-head", t=3.912, t_shell=0.5, **steel) == approx(420, abs=0.1)
    sphere = hand("sphere", unit="in", allowable_stress="19585 psi", D=192.836, t=9.145 - 0.157)
    assert sphere == approx(3584.6, abs=0.3)
    head = {"t": 0.5, "t_shell": 0.5, **steel}
    assert hand("ellipsoidal-head", h=23.5, **head) == approx(
        hand("sphere", t=0.5, **steel), rel=0.003
    )
    assert hand("conical-head", alpha="0.5 deg", **head) == approx(
        hand("cylinder", t=0.5, **steel), rel=1e-4
    )
    flange = {"A": 19, "B": 12.25, "G": 13, "C": 15, "t": 1, "bolt_load": "12.25 lbf"}
    assert hand("ring-flange", unit="in", **flange) == approx(4.59773, abs=1e-4)  # Y, by Woods


def test_buckling_and_autofrettage_at_their_limits():
    assert hand("tube-external-pressure", D=101, t=1, L=9000, **STEEL) == approx(
        2e5 / 4 / 0.91 / 50**3
    )
    chart = hand(
        "tube-external-pressure", unit="in", D=60.375, t=0.375, L=120, youngs_modulus="29e6 psi"
    )
    assert chart == approx(113, rel=0.05)  # read from a chart of von Mises' theory
    tube = {"D_o": 2, "D_i": 1, "yield_strength": "200 MPa", "criterion": "tresca"}
    assert hand("autofrettage", pressure="75 MPa", **tube) == approx(0, abs=1e-9)  # first yield
    assert hand("autofrettage", pressure="150 MPa", **tube) == approx(200)  # and yield in reverse


def test_joints_against_printed_examples():
    fit = {"d": 100, "D": 150, "d_i": 0, "L": 50, "interference": 0.1, "youngs_modulus": "210 GPa"}
    assert [hand("press-fit", x, **fit) for x in ("mean_pressure", "hub_stress")] == approx(
        [58.3, 151.7], abs=0.05
    )
    ball = {"force": "188.5 N", "youngs_modulus": "1000 MPa", "flat_modulus": "1e12 MPa"}
    assert hand("hertz-ball", "radius", D=16, **ball) == approx(1.010, abs=5e-4)  # Ansys VM63
    roller = {"D": 8, "L": 1, "force": "10 N", "youngs_modulus": "200 MPa"}  # as Ansys VM272
    assert [hand("hertz-roller", x, **roller) for x in ("half_width", "peak_pressure")] == approx(
        [0.6808, 9.351], rel=2e-4
    )
    cones = hand("clamped-members", d=12, grip=40, D=99, youngs_modulus="207 GPa")
    assert cones == approx(4470e3 / 2, rel=1e-3)  # two of a cone in Shigley's solutions
    members = {"d": 0.625, "grip": 1.5, "D": 9, "youngs_modulus": "30e6 psi", "formula": "wileman"}
    assert hand("clamped-members", unit="in", **members) == approx(19.18e6, rel=0.005)


def test_a_load_under_another_name_is_not_taken_for_zero(tmp_path):
    header, row = "check,D [mm],d [mm],r [mm],torque [Nm],material", "shaft-shoulder,40,30,3,9,C45E"
    (table := tmp_path / "shafts.csv").write_text(f"{header},M [Nm]\n{row},100")
    (result,) = femcheck.run(table, hand_only=True)
    assert 'did you mean "bending_moment"' in result.warnings[0]
    assert [margin.hand for margin in result.margins.values()] == [None]
    table.write_text(f"{header},notes\n{row},as drawn")
    assert femcheck.run(table, hand_only=True)[0].warnings == []


def margins_by_hand(entry, **inputs):
    result = by_hand({"check": entry, "inputs": inputs})
    return {name: margin.hand for name, margin in result.margins.items()}


VESSELS = {
    "cylinder": {},
    "sphere": {},
    "ellipsoidal-head": {"h": "10 in", "t_shell": "1 in"},
    "torispherical-head": {"L": "40 in", "r": "4 in", "t_shell": "1 in"},
    "conical-head": {"alpha": "20 deg", "t_shell": "1 in"},
    "flat-head": {"corner": "forged", "t_shell": "1 in"},
}


def vessel(entry, **inputs):
    sizes = {"D": "40 in", "t": "0.9 in"} | VESSELS[entry]
    return by_hand({"check": entry, "inputs": sizes | inputs})


def rating(entry, **inputs):
    return vessel(entry, **inputs).quantities["allowable_pressure"].hand


@pytest.mark.parametrize("entry", VESSELS)
def test_the_allowable_stress_is_the_codes(entry):
    """SA-516-70 has 20 ksi by its tensile strength, and a soft steel 2/3 of its yield strength."""
    at_20_ksi = rating(entry, allowable_stress="20 ksi")
    assert rating(entry, yield_strength="38 ksi", ultimate_strength="70 ksi") == approx(at_20_ksi)
    assert rating(entry, yield_strength="15 ksi", ultimate_strength="70 ksi") == approx(
        at_20_ksi / 2
    )
    assert rating(entry, material="C45E", allowable_stress="10 ksi") == approx(at_20_ksi / 2)
    assert rating(entry, material="304", joint_efficiency=0.7) == approx(0.7 * at_20_ksi)


@pytest.mark.parametrize("entry", VESSELS)
def test_a_doubtful_allowable_stress_is_warned_of_or_refused(entry):
    assert vessel(entry, allowable_stress="20 ksi").warnings == []
    assert "over 3.5 is LEFT OUT" in vessel(entry, yield_strength="30 ksi").warnings[0]
    assert "is above what" in vessel(entry, material="304", allowable_stress="25 ksi").warnings[0]
    with pytest.raises(femcheck.InputError, match="give allowable_stress, or a material"):
        vessel(entry)
    for efficiency, words in ((85, "at most 1"), (0, "greater than zero")):
        with pytest.raises(femcheck.InputError, match=words):
            vessel(entry, material="304", joint_efficiency=efficiency)


def test_a_strong_dished_head_is_designed_with_20_ksi():
    for entry, shape in (("torispherical-head", {}), ("ellipsoidal-head", {"h": "8 in"})):
        capped = rating(entry, allowable_stress="20 ksi", **shape)
        assert rating(entry, material="4130", **shape) == approx(capped)
        assert "cap" in vessel(entry, material="4130", **shape).verdict_scope
        assert "at most 20 ksi" in vessel(entry, allowable_stress="30 ksi", **shape).warnings[0]
    two_to_one = 2 * (125e3 / 3.5) * 0.9 / (40 + 0.2 * 0.9)  # which has no cap
    assert rating("ellipsoidal-head", material="4130") == approx(two_to_one)


def test_a_welded_flat_head_meets_the_codes_equation_at_its_rating():
    """t = d sqrt(C P / (S E)), with C = 0.33 m; m is that of a seamless shell."""
    given = {"t": "3 in", "t_shell": "0.35 in", "corner": "welded", "joint_efficiency": 0.7}
    pressure = rating("flat-head", allowable_stress="20 ksi", **given)
    factor = 0.33 * pressure * 20 / (20e3 - 0.6 * pressure) / 0.35
    assert factor > 0.2
    assert 40 * math.sqrt(factor * pressure / (20e3 * 0.7)) == approx(3)


def test_fe_takes_the_allowable_stress_and_the_efficiency_alone():
    inputs = {"D": "500 mm", "t": "10 mm", "allowable_stress": "120 MPa", "joint_efficiency": 0.7}
    found = solve({"check": "cylinder", "inputs": inputs}).quantities["allowable_pressure"]
    assert found.fe == approx(2 / math.sqrt(3) * 120 * 0.7 * math.log(260 / 250), rel=0.005)


def test_a_head_on_a_weak_shell_says_that_the_shell_collapses():
    inputs = {"D": "200 mm", "h": "100 mm", "t": "10 mm", "t_shell": "6 mm", "pressure": "8 MPa"}
    case = {"check": "ellipsoidal-head", "inputs": inputs | {"allowable_stress": "100 MPa"}}
    result = solve(case)
    assert "it is the shell that collapses" in result.verdict_scope
    assert any("The SHELL collapses first" in warning for warning in result.warnings)
    shell = result.margins["shell_allowable_pressure"]
    assert shell.hand == approx(100 * 6 / (100 + 3.6) / 8 - 1)
    assert result.margins["allowable_pressure"].fe < 0 < result.margins["allowable_pressure"].hand


def test_the_ends_of_a_range_are_in_it_and_a_cones_joint_is_part_of_its_range():
    cone = {"material": "304", "alpha": "30 deg"}
    assert vessel("conical-head", **cone).warnings == []
    assert "reinforcement" in vessel("conical-head", t="0.1 in", **cone).warnings[0]


def test_a_press_fits_margins_are_by_von_mises_in_hub_and_shaft():
    """Lamé: a pressure of 63 MPa, and 2 p / (1 - 0.75^2) in the shaft's bore."""
    fit = {"d": "40 mm", "D": "80 mm", "d_i": "30 mm", "L": "120 mm", "material": "C45E"}
    fit["interference"] = f"{63 * 40 * (5 / 3 + 25 / 7) / 210e3} mm"
    expected = {"hub_equivalent_stress": 305 / 147 - 1, "shaft_equivalent_stress": 305 / 288 - 1}
    assert margins_by_hand("press-fit", **fit) == approx(expected)
    by_fe = solve({"check": "press-fit", "inputs": fit}).quantities
    assert by_fe["shaft_equivalent_stress"].fe == approx(288, rel=0.03)
    soft = fit | {"shaft_modulus": "70 GPa"}
    assert "shaft_yield_strength" in by_hand({"check": "press-fit", "inputs": soft}).warnings[0]
    own = margins_by_hand("press-fit", shaft_yield_strength="144 MPa", **fit)
    assert own["shaft_equivalent_stress"] == approx(-0.5)


def test_the_least_hand_margin_is_that_of_what_fails_first():
    steel = {"material": "C45E"}  # which yields at 305 MPa
    beam = {"r_i": "1000 mm", "r_o": "1100 mm", "t": "6 mm", "axial_force": "120 kN"}
    outside = margins_by_hand("curved-beam", bending_moment="-2 kN*m", **beam, **steel)
    assert outside["outside_stress"] == approx(305 / 400 - 1, abs=0.02)  # nearly straight
    tube = {"D": "100 mm", "t": "5 mm", "L": "200 mm", "pressure": "40 MPa"}
    crushing = 2 / math.sqrt(3) * 305 * math.log(50 / 45)
    margins = margins_by_hand("tube-external-pressure", **tube, **steel)
    assert margins["wall_stress"] == approx(crushing / 40 - 1)
    assert margins["buckling_pressure"] > 0
    blade = {"L": "600 mm", "h": "60 mm", "t": "1 mm", "force": "100 N"}
    margins = margins_by_hand("cantilever", **blade, **steel)
    assert margins["root_stress"] == approx(305 / 100 - 1)
    prandtl = 4.013 * math.sqrt(210e3 * 5 * 210e3 / 2.6 * 20) / 600**2
    assert margins["sideways_buckling_force"] == approx(prandtl / 100 - 1, abs=0.005)
    ring = {"A": "400 mm", "B": "250 mm", "C": "350 mm", "G": "275 mm", "t": "30 mm"}
    stress = hand("ring-flange", bolt_load="300 kN", **ring)
    margins = margins_by_hand("ring-flange", bolt_load="300 kN", **ring, **steel)
    assert margins["tangential_stress"] == approx(580 / 3.5 / stress - 1)
    bar = {"W": "50 mm", "d": "10 mm", "t": "1 mm", "axial_force": "-1 kN"}
    assert "buckling" in by_hand({"check": "strip-hole", "inputs": bar | steel}).warnings[0]


@pytest.mark.parametrize("nu", [0.1, 0.3, 0.45])
def test_hertzs_largest_von_mises_stress_is_that_on_the_axis_of_his_solution(nu):
    depth = np.linspace(1e-6, 2, 2001)  # over the contact's radius or half-width
    axial = 1 / (1 + depth**2)
    radial = (1 + nu) * (1 - depth * np.arctan(1 / depth)) - axial / 2
    body = {"D": 20, "force": "1 kN", "youngs_modulus": "200 GPa", "poisson_ratio": nu}
    ratio = hand("hertz-ball", "ball_stress", **body) / hand("hertz-ball", **body)
    assert ratio == approx(np.abs(axial - radial).max(), rel=0.015)
    z = 1 / np.sqrt(1 + depth**2)
    x = (1 + 2 * depth**2) * z - 2 * depth
    y = nu * (x + z)
    von_mises = np.sqrt(((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2)
    ratio = hand("hertz-roller", "flat_stress", L=9, **body) / hand("hertz-roller", L=9, **body)
    assert ratio == approx(von_mises.max(), rel=0.015)


def test_a_disc_springs_rated_stress_is_almen_and_laszlos_hoop_stress_above_the_pivot():
    """The section turns by travel / b about the pivot, whose face t/2 above moves inward."""
    spring = {"D_e": 50, "D_i": 25, "t": 2, "h_0": 1.4, "travel": 1, **STEEL}
    pivot_radius = 12.5 / math.log(2)
    stress = 2e5 / 0.91 * (1 / 12.5) * (2 / 2) / pivot_radius
    assert hand("disc-spring", "upper_face_stress", **spring) == approx(stress, rel=0.02)


def test_a_stand_in_piece_gives_no_margin_and_does_not_yield():
    """The model's arm carries ten times the section's moment, and is not the user's part."""
    beam = {"r_i": "50 mm", "r_o": "100 mm", "t": "30 mm", "material": "C45E"}
    loads = {"axial_force": "60 kN", "bending_moment": "0.7 kN*m"}
    result = solve({"check": "curved-beam", "inputs": beam | loads})
    assert set(result.margins) == {"inside_stress", "outside_stress"}
    assert result.model_checks["yield"].status == "passed"
    assert result.margins["inside_stress"].fe > 0
    assert "force is large for so sharp a curve" in " ".join(result.warnings)


def test_a_second_body_takes_its_own_strength_or_none():
    fit = {"d": "40 mm", "D": "80 mm", "d_i": "0 mm", "L": "40 mm", "interference": "0.03 mm"}
    assert solve({"check": "press-fit", "inputs": fit | STEEL}).margins == {}
    weak = fit | {"material": "C45E", "shaft_yield_strength": "30 MPa"}
    assert "yield strength, 30" in solve({"check": "press-fit", "inputs": weak}).warnings[0]
