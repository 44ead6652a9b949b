"""The model check of yield names the stress that it quotes, and the true cause if it is skipped."""

import math
import re
import tomllib

import pytest
from helpers import reading, ring, solve
from pytest import approx

from femcheck.cases.sources import SHIPPED

NO_STRENGTH = "No yield strength is known"
HOOP = {"stress": "hoop", "on": "bore"}


def pressed_ring(**inputs):
    """Lamé's open ring of radii 10 and 20 mm under 100 MPa, whose bore has 500/3 MPa of hoop."""
    case = reading(ring(), [{"on": "bore", "pressure": "100 MPa"}], hoop=HOOP)
    case["inputs"] = case["inputs"] | inputs
    return case


def quoted_stress(message):
    return float(re.search(r", ([\d.]+) MPa,", message)[1])


def test_von_mises_stress_at_a_hoop_read_out_is_called_so():
    result = solve(pressed_ring(yield_strength="200 MPa"))
    hoop = 500 / 3
    (warning,) = (text for text in result.warnings if "PEAK ABOVE YIELD" in text)
    assert "the FE von Mises stress at the place of the read-out hoop," in warning
    assert quoted_stress(warning) == approx(math.sqrt(hoop**2 + 100 * hoop + 100**2), rel=2e-3)


def test_a_read_out_that_is_above_von_mises_stress_keeps_its_name():
    """A groove's root is pulled two ways, so its principal stress is above von Mises'."""
    inputs = {"D": "40 mm", "d": "30 mm", "r": "3 mm", "axial_force": "200 kN", "material": "C45E"}
    result = solve({"check": "shaft-groove", "inputs": inputs})
    message = result.model_checks["yield"].message
    assert "the FE value of the read-out peak," in message
    assert quoted_stress(message) == approx(result.quantities["peak_stress"].fe, rel=1e-3)


def test_a_tube_names_von_mises_stress_though_its_quantity_is_hoop_stress():
    result = solve(shipped("tube-3-8", yield_strength="30 ksi"))
    assert "von Mises stress at the bore" in result.model_checks["yield"].message


def shipped(name, **inputs):
    case = tomllib.loads((SHIPPED / f"{name}.toml").read_text(encoding="utf-8"))
    case["inputs"] = {key: value for key, value in (case["inputs"] | inputs).items() if value}
    return case


def heated_ring():
    return {
        "check": "custom",
        "inputs": {"conductivity": "50 W/(m*K)", "yield_strength": "300 MPa"},
        "section": ring(),
        "heat": [{"on": "bore", "temperature": "50 K"}],
        "readouts": {"inside": {"heat": "temperature", "at": [15, 1]}},
        "quantities": [{"name": "inside", "fe": "inside"}],
    }


@pytest.mark.parametrize(
    ("case", "cause"),
    [(heated_ring(), "only for heat"), (shipped("ram-pinned-pinned", load=None), "has no load")],
)
def test_a_check_that_is_skipped_with_a_known_strength_says_why(case, cause):
    check = solve(case).model_checks["yield"]
    assert check.status == "skipped"
    assert cause in check.message
    assert NO_STRENGTH not in check.message


def test_the_lack_of_a_strength_is_still_told():
    assert NO_STRENGTH in solve(pressed_ring()).model_checks["yield"].message


def test_a_strength_with_no_stress_to_check_is_not_called_unknown():
    """The load is far above the one that buckles the cylinder, so its rod has no stress."""
    check = solve(shipped("ram-pinned-pinned", load="100 MN")).model_checks["yield"]
    assert check.message.startswith("FE gives no stress to hold against yield in the rod")
