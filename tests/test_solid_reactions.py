"""A held face's reaction is its own, though it shares its border with other held faces."""

import math

from pytest import approx
from test_solids import solid

import femcheck


def test_a_side_of_a_wedge_does_not_count_the_other_sides_share_of_their_edge():
    """The wedge is pressed evenly, so each side of 20 mm by 20 mm bears the pressure."""
    outline = [{"at": [0, 0], "edge": "foot"}, {"at": [20, 0], "edge": "rim"}, [20, 20], [0, 20]]
    wedge = {
        "shapes": [{"revolve": {"outline": outline, "angle": "30 deg"}}],
        "faces": {"first": [10, 0, 10], "second": [10 * math.cos(math.pi / 6), 5, 10]},
    }
    case = solid(
        wedge,
        loads=[{"on": "rim", "pressure": "10 MPa"}],
        supports=[{"on": ["first", "second", "foot"], "hold": "normal"}],
        force={"reaction": "y", "on": "first"},
        across={"reaction": "x", "on": "foot"},
    )
    quantities = femcheck.run(case)[0].quantities
    assert quantities["force"].fe == approx(10 * 20 * 20, rel=1e-4)
    assert quantities["across"].fe == approx(0, abs=0.1)
