"""femcheck size: against closed forms, on awkward margins, and with bad input."""

import json
import math
import random

import pytest
from helpers import command, write_case
from matplotlib.image import imread
from pytest import approx

import femcheck
from compare.errors import InputError
from compare.pictures.sweeps import sweep_figures
from compare.ranking import doubt_about_fe, least_by_fe
from compare.record import Margin, ModelCheck, SizingTrial
from compare.report.sizing import sizing_blocks
from femcheck.runs.runner import Plan, run_drafts
from femcheck.runs.sizing.answer import size_case
from femcheck.runs.sizing.request import read_request
from femcheck.runs.sizing.search import Search, SearchRange
from femcheck.runs.sizing.trials import judged_by_fe
from femcheck.runs.sweep.analysis import analysed
from femcheck.runs.sweep.design import design_sweep

# A thick ring by FE, and the thin-wall formula by hand.
RING = """
check = "custom"
{settings}
[inputs]
a = "{a}"
b = "{b}"
p = "{p}"
S = "{S}"
poisson_ratio = 0.3
[hand]
equations = ["sigma = p*a / (b - a)"]
[section]
outline = [
    {{ at = ["a", 0], edge = "base" }},
    {{ at = ["b", 0] }},
    {{ at = ["b", "a/2"] }},
    {{ at = ["a", "a/2"], edge = "bore" }},
]
[[loads]]
on = "bore"
pressure = "p"
[[supports]]
on = "base"
hold = "axial"
[readouts]
hoop = {{ stress = "hoop", at = ["a", "a/4"] }}
[[quantities]]
name = "hoop_stress"
hand = "sigma"
fe = "hoop"
sense = "demand"
{limit}
"""
USUAL = {"a": "10 mm", "b": "20 mm", "p": "50 MPa", "S": "150 MPa"}


@pytest.fixture
def ring(tmp_path):
    def written(settings="", limit='allowable = "S"', **inputs):
        path = tmp_path / "ring.toml"
        path.write_text(RING.format(settings=settings, limit=limit, **USUAL | inputs), "utf-8")
        return str(path)

    return written


def sized(path, vary, margin=0.0, step=None):
    return size_case(read_request(path, vary, margin, step), Plan(jobs=0)).results


def lame_outer_radius(bore, pressure, stress):
    """The b = k a of an open ring with that von Mises stress: p √(3 k⁴ + 1) / (k² − 1), by Lamé."""
    ratio = stress / pressure
    return bore * math.sqrt((ratio**2 + math.sqrt(4 * ratio**2 - 3)) / (ratio**2 - 3))


def test_a_wall_meets_lame_and_a_second_run_has_the_margin(ring):
    results = sized(ring(), "b=11:40 mm", margin=0.25)
    sizing = results.sizing
    exact = lame_outer_radius(10, 50, 120)
    assert exact <= sizing.fe <= 1.003 * exact
    assert sizing.hand == approx(10 + 50 * 10 * 1.25 / 150, rel=2e-4)
    assert (sizing.key, sizing.unit, sizing.safe_side) == ("b", "mm", "above")
    assert sizing.at_hand.governs == "hoop_stress"
    assert sizing.at_fe.governs.startswith("part: ")  # von Mises, which the case does not read
    assert sizing.solves <= 9
    assert [result.inputs["b"].value for result in results] == [sizing.fe]
    assert "unsafe side" in str(sizing_blocks(results))

    again = femcheck.run(ring(b=f"{sizing.fe} mm"))[0]
    assert 0.25 < min(margin.fe for margin in again.margins.values()) <= 0.255


def test_a_bore_and_a_load_are_rounded_down_with_the_safety_factor(ring):
    path = ring(settings="required_safety_factor = 1.25")
    bore = sized(path, "a=25:2 mm", step="0.5 mm").sizing  # reversed, and partly impossible
    assert 10 < 20 / lame_outer_radius(1, 50, 120) < 10.5
    assert (bore.fe, bore.hand, bore.safe_side) == (10, 14, "below")
    load = sized(path, "p=0:2000 bar").sizing
    assert 0.997 <= load.fe / (120 * 3 / 7) <= 1  # at k = 2, von Mises is 7/3 of p
    assert load.solves <= 8


def test_the_worst_corner_is_sized_in_inches(ring):
    path = ring(a="1 ±0.02 in", b="2 +0/-0.05 in", p="5 ksi", S="13 ksi")
    results = sized(path, "b=1.7:2 in")
    exact = lame_outer_radius(1.02, 5, 13) + 0.05
    assert results.sizing.unit == "in"
    assert exact <= results.sizing.fe <= 1.003 * exact
    assert results[0].inputs["b"].value == approx(results.sizing.fe - 0.05)
    assert results.sizing.corner["a"] == "1.02 in"


def test_a_corner_that_only_fe_knows_to_be_the_worst_is_found(ring, tmp_path):
    path = tmp_path / "ring.toml"
    ring(p="50 MPa ±10 %")
    path.write_text(path.read_text("utf-8").replace("p*a /", "(100 MPa - p)*a /"), "utf-8")
    assert lame_outer_radius(10, 50, 150) < 16 < lame_outer_radius(10, 55, 150) < 17
    sizing = sized(str(path), "b=14:17 mm", step="1 mm").sizing
    assert (sizing.fe, sizing.corner) == (17, {"p": "55 MPa"})


@pytest.mark.parametrize(
    ("typed", "limits"),
    [
        ("20 ±0.1 mm", [39.9, 40.1]),
        ("20 mm ±1 %", [39.6, 40.4]),
        ("19.9 to 20.1 mm", [39.9, 40.1]),
        ("20 mm h7", [39.975, 40]),  # IT7 is 21 µm at 20 mm, and 25 µm at 40 mm
    ],
)
def test_the_sized_inputs_tolerance_moves_with_it(ring, typed, limits):
    points = read_request(ring(b=typed), "b=11:50 mm", 0, None).parts_at(40.0).points
    assert [min(points)[0], max(points)[0]] == approx(limits)


def test_a_strut_meets_euler(tmp_path):
    """A column that is fixed at its foot buckles under π² E I / (2 L)²."""
    path = tmp_path / "strut.toml"
    path.write_text(STRUT, "utf-8")
    sizing = sized(str(path), "L=300:3000 mm", margin=1).sizing
    exact = math.pi / 2 * math.sqrt(200e3 * 10**4 / 12 / 2000)
    assert sizing.hand == approx(exact, rel=2e-4)
    assert 0.99 * exact <= sizing.fe <= 1.001 * exact


STRUT = """
check = "custom"
[inputs]
L = "1000 mm"
h = "10 mm"
F = "1 kN"
youngs_modulus = "200 GPa"
poisson_ratio = 0.3
[model]
kind = "plane-stress"
thickness = "h"
[hand]
equations = ["P = pi^2*youngs_modulus*h^4/12 / (2*L)^2"]
[section]
outline = [
    { at = [0, 0], edge = "foot" },
    { at = ["h", 0] },
    { at = ["h", "L"], edge = "top" },
    { at = [0, "L"] },
]
[[loads]]
on = "top"
y_force = "-F"
[[supports]]
on = "foot"
hold = "both"
[readouts]
buckles = { load_factor = "buckling" }
[[quantities]]
name = "buckling_load"
hand = "P"
fe = "buckles*F"
applied = "F"
"""


@pytest.mark.parametrize(
    ("case", "vary", "words"),
    [
        ({}, "b=20:21 mm", "every value that was tried has more"),
        ({}, "b=11:13 mm", "no value that was tried has"),
        # The allowable falls as the wall grows, so a wall can be too thick as well.
        ({"limit": 'allowable = "S*22 mm/b"'}, "b=11:80 mm", "several answers"),
    ],
)
def test_without_one_answer_there_is_no_number(ring, case, vary, words):
    results = sized(ring(**case), vary)
    assert (results.sizing.fe, results.sizing.hand) == (None, None)
    assert words in results.sizing.message
    assert [(result.verdict, result.margins) for result in results] == [("error", {})]


def test_a_doubtful_solve_never_holds_and_every_row_counts(ring):
    request = read_request(ring(), "b=11:40 mm", 0, None)
    (draft,) = request.parts_at(20.0).drafts
    sound = run_drafts([draft], Plan(jobs=0)).results[0]

    def judged(**changes):
        return judged_by_fe(20.0, draft, sound.model_copy(update=changes), 0.0)

    def stress(**changes):
        return {"hoop_stress": sound.quantities["hoop_stress"].model_copy(update=changes)}

    assert judged().outcome == "holds"
    withheld = {"hoop_stress": Margin(hand=None, fe=None, description="")}
    hand_alone = {"hoop_stress": Margin(hand=1, fe=None, description="")}
    for changes in (
        {"model_checks": {"yield": ModelCheck(status="failed", message="It yields.")}},
        {"quantities": stress(convergence="unconverged")},
        {"quantities": stress(convergence="single-mesh", fe_uncertainty=None)},
        {"fe_model": None},
        {"margins": withheld},
        {"margins": hand_alone},
    ):
        assert judged(**changes).outcome == "unusable", changes
    for row in (
        Margin(hand=-0.1, fe=None, description=""),
        Margin(hand=None, fe=-0.1, description=""),
    ):
        trial = judged(margins=sound.margins | {"part: body": row})
        assert (trial.outcome, trial.governs) == ("short", "part: body")
    assert not doubt_about_fe(sound)
    unsure = sound.model_copy(update={"quantities": stress(fe=100.0, fe_uncertainty=10.0)})
    assert 1 + least_by_fe(unsure).value == approx(0.9 * 150 / (50 * 7 / 3), rel=1e-4)


def test_a_row_that_the_table_hides_behind_the_formulas_own_still_counts(ring, tmp_path):
    """An M12 bolt has 84.3 mm² in tension, so at 500 MPa it yields under 42 kN."""
    inputs = {"thread": "M12x1.75-6H/6g", "engaged_threads": 2, "axial_load": "50 kN"}
    inputs |= {"yield_strength": "500 MPa", "bore": "0 mm", "poisson_ratio": 0.3}
    bolt = write_case(tmp_path / "bolt.toml", {"check": "thread-shear", "inputs": inputs})
    (draft,) = read_request(str(bolt), "axial_load=1:60 kN", 0, None).parts_at(50e3).drafts
    by_hand = femcheck.run(bolt, hand_only=True)[0]
    assert "part: body" not in by_hand.margins
    kinder = {name: row.model_copy(update={"fe": 1.0}) for name, row in by_hand.margins.items()}
    solved = {"margins": kinder, "fe_model": femcheck.run(ring())[0].fe_model}
    trial = judged_by_fe(50e3, draft, by_hand.model_copy(update=solved), 0.0)
    assert (trial.outcome, trial.governs) == ("short", "part: body")
    assert trial.margin == approx(500 * 84.3 / 50e3 - 1, abs=0.03)


def searched(reserve, low, high, start, step=None):
    """Search a made-up reserve, 1 + margin, which is None where the model is unfit."""

    def try_values(values):
        trials = []
        for value in values:
            if reserve(value) is None:
                trials.append(SizingTrial(value=value, outcome="unusable"))
            else:
                outcome = "holds" if reserve(value) >= 1 else "short"
                trials.append(SizingTrial(value=value, outcome=outcome, margin=reserve(value) - 1))
        return trials

    allowed = SearchRange(low, high, step)
    search = Search(
        try_values=try_values, allowed=allowed, wanted_margin=0, precision=2e-3, most_trials=20
    )
    return search.run(try_values(list({allowed.first, allowed.on_step(start, True), allowed.last})))


@pytest.mark.parametrize("step", [None, 0.5, 5])
def test_kinked_power_laws_take_few_trials(step):
    chance = random.Random(1)
    counts = []
    for _ in range(300):
        root = chance.uniform(20, 150)
        sign = chance.choice([-1, 1])
        power = sign * chance.uniform(0.3, 4)
        other_power = sign * chance.uniform(0.3, 4)
        other_reserve = chance.uniform(1, 2)

        def reserve(value, root=root, powers=(power, other_power), other=other_reserve):
            return min((value / root) ** powers[0], other * (value / root) ** powers[1])

        end = searched(reserve, 10, 200, root * chance.uniform(0.8, 1.25), step)
        assert (end.kind, end.is_safe_above) == ("found", sign > 0)
        assert 0 <= sign * (end.answer.value - root) <= (step or 0.004 * root)
        counts.append(len(end.trials))
    assert sum(counts) / len(counts) < 7
    assert max(counts) <= 14


@pytest.mark.parametrize(
    ("reserve", "kind", "answer"),
    [
        (lambda x: x / 50 if x > 30 else None, "found", 50),  # unfit only well beyond the answer
        (lambda x: x / 50 if x > 60 else None, "unusable", None),
        (lambda x: x / 50 if x < 150 else None, "unusable", None),
        (lambda x: None if 45 < x < 55 else x / 50, "unusable", None),
        (lambda x: None, "unusable", None),
        (lambda x: 1.5 if x >= 73 else 0.5, "found", 73),
        (lambda x: 0.9 if 80 < x < 130 else x / 50, "several", None),
        (lambda x: 2.0, "all hold", None),
    ],
)
def test_awkward_margins(reserve, kind, answer):
    end = searched(reserve, 10, 200, start=65)
    assert end.kind == kind
    if answer:
        assert answer <= end.answer.value <= 1.002 * answer
    else:
        assert end.answer is None


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ("b=11:40 mm:5", {}, "leave out the COUNT"),
        ("b=11; 40 mm", {}, "takes a range"),
        ("b=20:20 mm", {}, "are the same"),
        ("b=11:40 mm", {"step": "5 MPa"}, "--step"),
        ("b=11:40 mm", {"step": "5"}, "has no unit"),
        ("b=11:40 mm", {"step": "0 mm"}, "greater than zero"),
        ("b=11:40 mm", {"step": "30 mm"}, "fewer than two multiples"),
        ("b=11:40 mm", {"margin": -0.5}, "zero or more"),
        ("b=11:40 mm", {"margin": math.nan}, "zero or more"),
    ],
)
def test_bad_options_are_refused(ring, vary, options, words):
    with pytest.raises(InputError, match=words):
        sized(ring(), vary, **options)


def test_a_case_with_no_margin_or_no_possible_part_is_refused(ring, tmp_path):
    with pytest.raises(InputError, match="has no margin of safety"):
        sized(ring(limit=""), "b=11:40 mm")
    inputs = {"outer_diameter": "12 mm", "wall_thickness": "1 mm", "allowable_stress": "100 MPa"}
    tube = write_case(tmp_path / "tube.toml", {"check": "tube-pressure", "inputs": inputs})
    with pytest.raises(InputError, match="no wall_thickness in the range can run"):
        sized(str(tube), "wall_thickness=7:9 mm")


def test_the_command(ring, tmp_path):
    out = tmp_path / "out"
    options = ["--vary", "b=12:16 mm", "--step", "2 mm", "--json", "--out", out, "--jobs", 1]
    done = command("size", ring(), *options, FEMCHECK_NO_GL="1")
    record = json.loads(done.stdout)
    assert done.returncode == 0
    assert list(record)[:3] == ["format", "generator", "results"]
    assert (record["sizing"]["fe"], record["sizing"]["hand"]) == (16, 14)  # Lamé has 15.7 mm
    assert "b at least 16 mm" in (out / "report.html").read_text("utf-8")
    assert "b sized by fe [mm]" in (out / "results.csv").read_text("utf-8")


def test_a_sweep_plots_its_margins_below_its_error(ring, tmp_path):
    def height(path):
        design = design_sweep(path, ["b=15:20 mm:2"], None, 0)
        batch = run_drafts(design.drafts, Plan(jobs=0, is_sweep=True))
        (figure,) = sweep_figures(analysed(batch, design).results)
        (tmp_path / "sweep.png").write_bytes(figure.png)
        return figure.title, len(imread(tmp_path / "sweep.png"))

    title, with_margins = height(ring())
    _, without = height(ring(limit=""))
    assert title == "The error against b, and the least margin"
    assert with_margins > 1.8 * without
