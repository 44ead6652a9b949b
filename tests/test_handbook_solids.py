"""The handbook's holes, keyseat and nozzle: each hand side against a printed or derived number."""

import math

import pytest
from helpers import by_hand, solve
from pytest import approx

import femcheck

STEEL = {"material": "C45E"}
CYLINDER = {"D": "40 mm", "d": "20 mm", "c": "2 mm", "pressure": "30 MPa"}  # Lamé gives 50 MPa
BLOCK = {"W": "40 mm", "H": "60 mm", "d": "20 mm", "c": "10 mm", "pressure": "30 MPa"}
KEYSEAT = {"D": "100 mm", "b": "25 mm", "t": "12.5 mm", "l": "100 mm", "r": "2 mm"}
NOZZLE = {"D": "1010 mm", "T": "10.1 mm", "L": "3 m", "d": "200 mm", "t": "10 mm", "r": "10 mm"}


def case(entry, inputs):
    return {"check": entry, "inputs": inputs | STEEL}


def hand(entry, inputs, quantity="peak_stress"):
    return by_hand(case(entry, inputs)).quantities[quantity].hand


def unit_stress(load, outside, bore=0):
    """The load that gives a round section a nominal stress of 1 MPa."""
    if load == "axial_force":
        return {load: f"{math.pi / 4 * (outside**2 - bore**2)} N"}
    divisor = 16 if load == "torque" else 32
    return {load: f"{math.pi / divisor * (outside**4 - bore**4) / outside} N*mm"}


@pytest.mark.parametrize(("ends", "thin_plate"), [("closed", 2.5), ("open", 3)])
def test_a_cross_bore_in_a_thin_wall_has_kirschs_factor(ends, thin_plate):
    thin = {"D": "202 mm", "d": "200 mm", "c": "1 mm", "pressure": "1 MPa", "ends": ends}
    assert hand("cross-bore", thin) == approx(thin_plate * 100, rel=0.015)


def test_a_cross_bore_against_another_solver():
    """An independent model, with no plug, has 3.06 to about 1 %. The plane formula has 3.40."""
    result = solve(case("cross-bore", CYLINDER | {"holes": 2}))
    peak = result.quantities["peak_stress"]
    assert peak.hand == approx(3.40 * 50)
    assert (peak.convergence, peak.fe) == ("converged", approx(3.06 * 50, rel=0.02))
    assert result.warnings == []


@pytest.mark.parametrize(
    ("load", "printed"), [("axial_force", 3.16), ("bending_moment", 2.85), ("torque", 3.76)]
)
def test_a_cross_hole_in_a_tube_against_a_calculators_printout(load, printed):
    tube = {"D": "100 mm", "d": "80 mm", "c": "10 mm"}
    assert hand("shaft-cross-hole", tube | unit_stress(load, 100, 80)) == approx(printed, abs=0.006)


def test_a_small_cross_hole_under_two_loads_has_kirschs_peak():
    """Three times the larger principal stress of the plain shaft, less the smaller."""
    shaft = {"D": "100 mm", "c": "0.2 mm"}
    loads = unit_stress("bending_moment", 100) | unit_stress("torque", 100)
    larger = 0.5 + math.sqrt(1.25)
    smaller = 0.5 - math.sqrt(1.25)
    assert hand("shaft-cross-hole", shaft | loads) == approx(3 * larger - smaller, rel=0.005)


def test_a_large_hole_in_a_thin_twisted_tube_is_warned_of():
    tube = {"D": "40 mm", "d": "36 mm", "c": "16 mm", "torque": "10 N*m"}
    assert "a third LOW" in by_hand(case("shaft-cross-hole", tube)).warnings[0]


@pytest.mark.parametrize(
    ("load", "in_fillet", "on_surface"), [("bending_moment", 2.20, 1.6), ("torque", 2.62, 3.4)]
)
def test_a_keyseat_has_petersons_factors(load, in_fillet, on_surface):
    quantities = by_hand(case("keyseat", KEYSEAT | unit_stress(load, 100))).quantities
    assert quantities["fillet_stress"].hand == approx(in_fillet, abs=0.005)
    assert quantities["surface_stress"].hand == approx(on_surface)


def test_a_manifolds_hand_values_are_those_of_the_cylinder_that_fits_in_it():
    assert hand("manifold-bores", BLOCK) == approx(50)
    assert hand("manifold-bores", BLOCK, "guessed_peak_stress") == approx(3.40 * 50)


def test_a_nozzles_nominal_stress_is_the_shells_or_the_pipes():
    assert hand("nozzle", NOZZLE | {"pressure": "2 MPa"}) == approx(99)
    bent = NOZZLE | unit_stress("in_plane_moment", 200, 180)
    bent |= unit_stress("out_of_plane_moment", 200, 180)
    twisted = bent | unit_stress("torque", 200, 180)
    assert hand("nozzle", twisted) == approx(math.sqrt(1 + 1 + 4))  # by Tresca


@pytest.mark.parametrize(
    ("entry", "inputs"), [("manifold-bores", BLOCK), ("nozzle", NOZZLE | {"pressure": "1 MPa"})]
)
def test_a_nominal_stress_gives_no_margin_and_says_what_it_is(entry, inputs):
    result = by_hand(case(entry, inputs))
    assert all(margin.hand is None for margin in result.margins.values())
    assert "only nominal" in " ".join([result.verdict_scope, *result.warnings])


@pytest.mark.parametrize(
    ("entry", "inputs", "words"),
    [
        ("cross-bore", CYLINDER | {"holes": 3}, "holes is 1"),
        ("cross-bore", CYLINDER | {"holes": 1.5}, "holes is 1"),
        ("manifold-bores", BLOCK | {"c": "25 mm"}, "larger of the two drillings"),
        ("shaft-cross-hole", {"D": "40 mm", "c": "8 mm"}, "give bending_moment"),
        ("keyseat", KEYSEAT | {"t": "3 mm", "torque": "1 N*m"}, "from the top of the shaft"),
        ("nozzle", NOZZLE | {"d": "1 m", "pressure": "1 MPa"}, "at most 0.9 D"),
    ],
)
def test_a_part_that_cannot_be_modelled_is_refused(entry, inputs, words):
    with pytest.raises(femcheck.InputError, match=words):
        femcheck.run(case(entry, inputs), hand_only=True)
