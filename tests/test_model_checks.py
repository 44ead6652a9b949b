"""What is said of a model that converges, yet does not stand for its part."""

import re

import pytest
from helpers import (
    BORE,
    GROOVE,
    LINED,
    command,
    example,
    reading,
    ring,
    solve,
    undercut,
    write_case,
)
from pytest import approx

import femcheck
from compare.report.spreadsheet import result_rows

HOOP = {"stress": "hoop", "at": [10, 2]}


def warning_of(result, name):
    check = result.model_checks[name]
    assert (check.status, check.message in result.warnings) == ("warning", True)
    return check.message


def with_inputs(case, **inputs):
    return case | {"inputs": case["inputs"] | inputs}


def test_yield_is_judged_by_von_mises_against_the_regions_own_strength():
    case = reading(ring(), BORE, x=HOOP)  # by Lamé, 83.3 MPa hoop and 116.7 MPa von Mises
    statuses = [
        solve(c).model_checks["yield"].status
        for c in (case, with_inputs(case, yield_strength="120 MPa"))
    ]
    assert statuses == ["skipped", "passed"]
    assert "116.7 MPa, is 1.17 times" in warning_of(
        solve(with_inputs(case, yield_strength="100 MPa")), "yield"
    )
    weak_jacket = [LINED[0], LINED[1] | {"yield_strength": "20 MPa"}]
    moved = reading(weak_jacket, BORE, x={"displacement": "radial", "at": [10, 2]})
    assert 'region "jacket"' in warning_of(solve(moved), "yield")


def test_a_tube_past_yield():
    tube = {"outer_diameter": "40 mm", "wall_thickness": "10 mm", "allowable_stress": "99 MPa"}
    result = solve(
        {"check": "tube-pressure", "inputs": tube | {"pressure": "150 MPa", "material": "316"}}
    )
    assert "346.4 MPa" in warning_of(result, "yield")  # √3 p b² / (b² − a²)


def test_a_load_on_a_held_edge():
    loads = [*BORE, {"on": "base", "axial_force": "-100 kN"}]
    message = warning_of(solve(reading(ring(), loads, x=HOOP)), "supports")
    assert re.match(r"Load 2 .* straight into a support: 100,000 N", message)
    along_it = [*BORE, {"on": "base", "radial_traction": "1 MPa"}]
    assert solve(reading(ring(), along_it, x={"stress": "hoop", "at": [15, 2]})).warnings == []


def flange(gasket):
    outline = [
        [125, 0], *gasket, [200, 0], [200, 30], {"at": [183, 30], "edge": "bolts"},
        [167, 30], [125, 30],
    ]  # fmt: skip
    line = {"stress": "hoop", "from": [125, 0], "to": [125, 30]}
    return solve(
        reading(
            {"unit": "mm", "outline": outline}, [{"on": "bolts", "axial_force": "-300 kN"}], x=line
        )
    )


@pytest.mark.parametrize(
    "gasket",
    [
        [{"at": [129.5, 0], "edge": "base"}, [145.5, 0]],
        [[129.5, 0], {"at": [129.5, -1], "edge": "base"}, [145.5, -1], [145.5, 0]],
    ],
    ids=["flat", "raised face"],
)
def test_a_wide_gasket_acts_as_a_clamp(gasket):
    free = re.search(r"would be about -?([\d.]+)", warning_of(flange(gasket), "supports"))[1]
    assert float(free) == approx(215.3, rel=0.08)  # Waters' loose ring, which is a thin plate


def test_a_narrow_gasket_does_not():
    result = flange([{"at": [137.45, 0], "edge": "base"}, [137.55, 0]])
    assert result.model_checks["supports"].status == "passed"


def test_read_outs_that_a_sharp_corner_decides():
    outline = [
        {"at": [0, 0], "edge": "base"},
        [20, 0],
        [20, 30],
        [10, 30],
        {"at": [10, 70], "edge": "top"},
        [0, 70],
    ]
    case = reading(
        {"unit": "mm", "outline": outline},
        [{"on": "top", "axial_traction": "100 MPa"}],
        hair={"stress": "axial", "at": [10, 30.1]},
        far={"stress": "axial", "at": [10, 36]},
        line={"stress": "von_mises", "from": [0, 29.99], "to": [10, 29.99]},
        mean={"stress": "normal", "part": "membrane", "from": [0, 30.01], "to": [10, 30.01]},
    )
    warned = re.findall(
        r"read-out (\w+) is .*? sharp corner at r = 10, z = 30", " ".join(solve(case).warnings)
    )
    assert warned == ["hair", "line"]


@pytest.mark.parametrize(
    "name",
    [
        "flat-end-cap",
        "shoulder-fillet",
        "spinning-disc",
        "thick-sphere",
        "vm15-plate",
        "tube-1-2",
        "pin-in-lug",
        "disc-spring-curve",
        "shrink-fit",
    ],
)
def test_a_sound_case_raises_no_warning(name):
    assert solve(example(name)).warnings == []


THICK = {"outer_diameter": "1.7 in"}


def test_an_undercut_says_how_bad_its_assumed_dimensions_could_be():
    assumed = solve(undercut(**THICK))
    warning = next(w for w in assumed.warnings if "assumed dimensions" in w)
    assert (assumed.verdict, "Measure undercut_width first" in warning) == ("agrees", True)
    narrow = solve(undercut(**THICK, undercut_width="0.08333 in"))
    worst = min(q.error_percent for q in narrow.quantities.values() if q.governs)
    assert float(re.search(r"falls to about (\S+)", warning)[1]) == approx(worst, abs=1)
    assert solve(undercut(**GROOVE)).warnings == []


def test_a_sweep_says_that_it_tried_no_other_dimensions(tmp_path):
    done = command(
        "sweep",
        write_case(tmp_path / "c.toml", undercut()),
        "--vary",
        "pressure=1;2 ksi",
        "--json",
        "--jobs",
        1,
    )
    assert done.stdout.count("A large batch does not try other values") == 2


def test_the_thread_verdict_says_what_it_is_about_and_fe_gives_no_ultimate_margin():
    case = with_inputs(example("bolt-nut"), engaged_threads=3)
    results = femcheck.run(case, case | {"name": "other"})
    for view in (results._repr_html_(), results[0]._repr_html_(), str(result_rows(results))):
        assert "about first yield and fatigue" in view
    margins = results[0].margins
    assert (margins["external_ultimate"].fe, margins["internal_ultimate"].fe) == (None, None)
    assert None not in (margins["external_ultimate"].hand, margins["external_yield"].fe)


def test_each_footnote_on_a_verdict_has_a_mark_of_its_own():
    results = femcheck.run(example("tube-1-2"), hand_only=True)
    scopes = "Only cold.", "Only hot.", "Only cold."
    scoped = [results[0].model_copy(update={"verdict_scope": scope}) for scope in scopes]
    marks = re.findall("‡+", results.model_copy(update={"results": scoped})._repr_html_())
    assert marks[:5] == ["‡", "‡‡", "‡", "‡", "‡‡"]


def test_the_terminal_shows_what_each_value_became(tmp_path):
    text = 'check = "custom"\n[inputs]\nn = "3000 rpm"\nd = "2 in"\nD = "80 mm"\nb = "1 mm"\n'
    text += '[derived]\nv = "n*d/2"\n'
    (tmp_path / "c.toml").write_text(text + '[[quantities]]\nname = "x"\nhand = "v"\n')
    shown = command("run", tmp_path / "c.toml", "--hand-only").stdout
    assert re.search(r"n +3000 rpm +314.159 rad/s", shown)
    assert re.search(r"v +n\*d/2 +7,979.65 mm/s", shown)
