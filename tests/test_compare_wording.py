"""Small things that `compare` prints or reads back: labels, counts and stored units."""

import math

import pytest
from matplotlib.figure import Figure

from compare.baseline.drift import _scale
from compare.benchmarks import Benchmark, Verification
from compare.pictures.sketches import draw_text
from compare.report.verification import verification_blocks


@pytest.mark.parametrize(
    ("label", "drawn"),
    [
        ("wall_thickness = 1.2 in", "wall_thickness = 1.2 in"),
        ("D_p2 = 1.2 in", r"$D_{\mathrm{p2}}$ = 1.2 in"),
    ],
)
def test_only_a_symbol_in_a_sketch_gets_a_subscript(label, drawn):
    axes = Figure().subplots()
    draw_text(axes, label, (0, 0))
    assert axes.texts[0].get_text() == drawn


def test_a_missed_benchmark_is_among_those_that_are_counted():
    common = {"case": "c", "quantity": "q", "source": "s", "unit": "mm", "target": 1}
    common |= {"uncertainty": None, "tolerance_percent": 1}
    benchmarks = [
        Benchmark(**common, result=2),
        Benchmark(**common, result=None, is_judged=False),
        Benchmark(**common, result=2, is_judged=False),
    ]
    verification = Verification(benchmarks=benchmarks, measurements=[], versions={})
    assert verification_blocks(verification)[-1].lead == "2 of 2 benchmarks are MISSED."


@pytest.mark.parametrize("unit", ["mm**11/mm**11*mm", "mm**1**1", "mm^1 ^1", "mm^1^1"])
def test_a_stored_unit_with_a_long_or_stacked_power_is_not_converted(unit):
    assert math.isnan(_scale(unit, "in"))


def test_a_stored_unit_with_a_plain_power_is_converted():
    assert _scale("1/mm^2", "1/in^2") == pytest.approx(25.4**2)
    assert _scale("MPa*m^0.5", "MPa*mm^0.5") == pytest.approx(math.sqrt(1000))
