"""The handbook's solid beams, plates, bends and springs, against printed numbers and series."""

import math

import pytest
from helpers import by_hand, solve
from pytest import approx

import femcheck

STEEL = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3}
ODD_NUMBERS = range(1, 60, 2)


def case(entry, **inputs):
    """Make a case of an entry, in steel. A plain number is in millimetres, unless it is a count."""
    typed = {
        key: value if isinstance(value, str) or key == "coils" else f"{value} mm"
        for key, value in inputs.items()
    }
    return {"check": entry, "inputs": STEEL | typed}


def hand(entry, **inputs):
    quantities = by_hand(case(entry, **inputs)).quantities
    return {name: quantity.hand for name, quantity in quantities.items()}


def saint_venant(ratio):
    """His series for a bar of sides `ratio` and 1: the torsion constant, and the peak over T."""
    angles = {n: n * math.pi * ratio / 2 for n in ODD_NUMBERS}
    tanh_sum = sum(math.tanh(angle) / n**5 for n, angle in angles.items())
    sech_sum = sum(1 / math.cosh(min(angle, 50)) / n**2 for n, angle in angles.items())
    constant = ratio / 3 - 64 / math.pi**5 * tanh_sum
    return constant, (1 - 8 / math.pi**2 * sech_sum) / constant


@pytest.mark.parametrize("ratio", [1, 4])
def test_roarks_fits_for_torsion_meet_saint_venants_series(ratio):
    constant, peak = saint_venant(ratio)
    bar = {"b": 1, "c": ratio, "L": 100, "torque": "-1 N*mm"}
    found = hand("rectangular-torsion", **bar)
    assert found["shear_stress"] == approx(peak, rel=0.003)
    assert found["twist"] == approx(100 / (200e3 / 2.6 * constant), rel=0.003)
    shorter = hand("rectangular-torsion", formula="shigley", **bar)
    assert shorter["shear_stress"] == approx(peak, rel=0.045)


def test_fe_twists_a_bar_as_saint_venant_does_and_its_grip_gives_no_margin():
    constant, peak = saint_venant(2)
    bar = {"b": 10, "c": 20, "L": 300, "torque": "30 N*m", "yield_strength": "300 MPa"}
    result = solve(case("rectangular-torsion", **bar))
    assert result.quantities["shear_stress"].fe == approx(30 * peak, rel=0.005)
    twist = 30e3 * 300 / (200e3 / 2.6 * constant * 10**4)
    assert result.quantities["twist"].fe == approx(twist, rel=0.005)
    assert list(result.margins) == ["equivalent_stress"]


def navier(ratio):
    """His series for a simply supported plate of sides `ratio` and 1: Roark's alpha and beta."""
    alpha = 0.0
    beta = 0.0
    for m in ODD_NUMBERS:
        for n in ODD_NUMBERS:
            along = (m / ratio) ** 2
            term = 16 * (-1) ** ((m + n) // 2 - 1) / (m * n * (along + n**2) ** 2)
            alpha += 12 * 0.91 * term / math.pi**6
            beta += 6 * term * (n**2 + 0.3 * along) / math.pi**4
    return alpha, beta


def plate_factors(ratio, edges):
    found = hand("rectangular-plate", a=100, b=100 * ratio, t=1, pressure="1 kPa", edges=edges)
    return found["deflection"] / 0.5, found["bending_stress"] / 10


@pytest.mark.parametrize("ratio", [1, 2, 3.9, 8])
def test_a_supported_plates_table_meets_naviers_series(ratio):
    assert plate_factors(ratio, "simply-supported") == approx(navier(ratio), rel=0.005)


def test_a_clamped_plate_has_timoshenkos_square_and_a_long_one_is_a_beam():
    """For the square, w = 0.00126 q b^4 / D and M = 0.0513 q b^2."""
    assert plate_factors(1, "clamped") == approx((0.00126 * 10.92, 6 * 0.0513), rel=0.004)
    assert plate_factors(1.5, "clamped") == approx((0.00220 * 10.92, 6 * 0.0757), rel=0.008)
    assert plate_factors(9, "clamped") == approx((10.92 / 384, 6 / 12), rel=0.002)


@pytest.mark.parametrize(
    ("ratio", "choice", "coefficient"),
    [
        (1, {}, 4),
        (math.sqrt(2), {}, 4.5),  # where one half wave and two are equally weak
        (0.66, {"sides": "clamped"}, 6.97),
        (1, {"sides": "supported-and-free"}, 1.402),
        (1.64, {"sides": "clamped-and-free"}, 1.280),
        (1, {"load": "shear"}, 9.325),
        (0.5, {"load": "shear"}, 4 * 6.34),  # the short side counts, whichever it is
    ],
)
def test_a_plates_buckling_coefficient(ratio, choice, coefficient):
    found = hand("plate-buckling", a=100 * ratio, b=100, t=1, **choice)
    euler_stress = math.pi**2 * 200e3 / 10.92 / 100**2
    assert found["buckling_stress"] == approx(coefficient * euler_stress, rel=0.02)


def test_a_stocky_plate_has_the_margin_of_its_yield():
    plate = {"a": 100, "b": 100, "t": 2, "stress": "200 MPa", "yield_strength": "250 MPa"}
    result = by_hand(case("plate-buckling", load="shear", **plate))
    assert result.margins["equivalent_stress"].hand == approx(250 / 200 / math.sqrt(3) - 1)
    assert result.margins["buckling_stress"].hand > 0
    assert "both margins are too high" in result.warnings[0]


BEAM = {"h": 300, "b": 150, "t_f": 10, "t_w": 7, "L": 6000}


def test_an_i_beam_against_timoshenkos_equations():
    """I_y, I_z and J of that section are 7.591e7, 5.633e6 and 1.332e5 mm^4."""
    found = hand("i-beam", load="end-moments", bending_moment="-10 kN*m", **BEAM)
    assert found["bending_stress"] == approx(1e7 * 150 / 7.591e7, rel=1e-3)
    assert found["deflection"] == approx(1e7 * 6000**2 / (8 * 200e3 * 7.591e7), rel=1e-3)
    bending = 200e3 * 5.633e6
    torsion = 200e3 / 2.6 * 1.332e5
    warping = bending * 290**2 / 4 * (math.pi / 6000) ** 2
    critical = math.pi / 6000 * math.sqrt(bending * (torsion + warping))
    assert found["buckling_moment"] == approx(critical, rel=1e-3)


@pytest.mark.parametrize(("load", "coefficient"), [("central", 16.94), ("spread", 28.3)])
def test_a_very_long_i_beam_buckles_a_little_below_prandtls_strip(load, coefficient):
    """His force is at the centroid. On the top flange, it takes off 3 to 5 % at this span."""
    found = hand("i-beam", load=load, force="1 N", **BEAM | {"L": 6e4})
    stiffness = math.sqrt(200e3 * 5.633e6 * 200e3 / 2.6 * 1.332e5)
    assert 0.945 < found["buckling_force"] / (coefficient * stiffness / 6e4**2) < 0.975


def test_a_braced_beam_has_a_margin_on_the_buckling_of_its_flange():
    beam = BEAM | {"t_f": 2, "load": "central", "force": "10 kN", "braced": "all-along"}
    result = by_hand(case("i-beam", **beam))
    critical = 0.425 * math.pi**2 * 200e3 / 10.92 * (2 / 75) ** 2
    stress = 1e4 * 6000 / 4 * 150 / ((150 * 300**3 - 143 * 296**3) / 12)
    assert result.margins["flange_stress"].hand == approx(critical / stress - 1)


def test_a_pipe_bend_against_a_worked_example_of_the_code():
    """A spreadsheet's printout has k = 20.26, and i = 4.79 in the plane and 3.99 out of it."""
    bend = {"D": 711.2, "t": 9.4, "R": 1066.8, "bending_moment": "1 kN*m"}
    second_moment = math.pi / 64 * (711.2**4 - 692.4**4)
    nominal = 1e6 * 355.6 / second_moment
    found = hand("pipe-bend", **bend)
    straight = 1e6 * 1066.8 * math.pi / 2 / (200e3 * second_moment)
    assert found["rotation"] / straight == approx(20.26, abs=0.005)
    assert found["code_stress"] / nominal == approx(4.79, abs=0.005)
    across = hand("pipe-bend", plane="out-of-plane", **bend)
    assert across["code_stress"] / nominal == approx(3.99, abs=0.005)
    margins = by_hand(case("pipe-bend", yield_strength="240 MPa", **bend)).margins
    assert list(margins) == ["peak_stress"]  # and not the code's stress, which is half of it
    assert found["peak_stress"] > 2 * found["code_stress"]


def test_a_spring_against_shigleys_example_10_1():
    spring = {"d": "0.037 in", "D": "0.4005 in", "pitch": "0.19 in", "coils": 10.5}
    spring |= {"force": "6.46 lbf", "youngs_modulus": f"{2.6 * 11.85e6} psi"}
    result = by_hand(case("helical-spring", factor="bergstrasser", **spring))
    assert result.quantities["shear_stress"].hand == approx(146e3, abs=500)
    assert 6.46 / result.quantities["deflection"].hand == approx(4.12, abs=0.005)
    assert "MAY BUCKLE" in result.warnings[0]
    assert by_hand(case("helical-spring", **spring | {"force": "-6.46 lbf"})).warnings == []


def test_fe_meets_goehners_series_for_a_close_coiled_spring():
    """The stress factor is 1 + 5/(4C) + 7/(8C^2) + 1/C^3 (from memory); Wahl's is 1.253."""
    result = solve(case("helical-spring", d=5, D=30, pitch=5, coils=8, force="-100 N"))
    nominal = 8 * 100 * 30 / (math.pi * 5**3)
    stress = result.quantities["shear_stress"]
    assert stress.hand == approx(1.253 * nominal, rel=1e-3)
    assert stress.fe == approx((1 + 5 / 24 + 7 / 288 + 1 / 216) * nominal, rel=0.006)
    deflection = 8 * 100 * 30**3 * 8 / (200e3 / 2.6 * 5**4)
    assert result.quantities["deflection"].fe == approx(deflection, rel=0.01)


@pytest.mark.parametrize(
    ("entry", "inputs", "words"),
    [
        ("i-beam", BEAM | {"force": "1 kN", "bending_moment": "1 kN*m"}, "needs load"),
        ("i-beam", BEAM | {"force": "1 kN", "load": "end-moments"}, "needs load"),
        ("i-beam", BEAM | {"force": "-1 kN"}, "presses on the top flange"),
        ("plate-buckling", {"a": 99, "b": 99, "t": 1, "load": "shear", "sides": "clamped"}, "only"),
        ("plate-buckling", {"a": 99, "b": 99, "t": 1, "stress": "-5 MPa"}, "positive stress"),
        ("pipe-bend", {"D": 100, "t": 5, "R": 50, "bending_moment": "1 N*m"}, "centre line"),
        ("helical-spring", {"d": 5, "D": 30, "pitch": 4, "coils": 8, "force": "1 N"}, "pitch"),
    ],
)
def test_a_case_that_an_entry_cannot_stand_for_is_refused(entry, inputs, words):
    with pytest.raises(femcheck.InputError, match=words):
        by_hand(case(entry, **inputs))
