"""The iteration for a solid that is too large to factorize. Small ones are made to take it."""

import numpy as np
import pytest
from pytest import approx
from test_solids import BLOCK, PULL, bar, solid

from fem.analyses import solid_limits, static, two_degrees
from fem.analyses.static import solve_linear
from fem.parts.study import study
from femcheck.runs.loading import read_drafts, validate

HOLED = BLOCK | {
    "shapes": [*BLOCK["shapes"], bar([10, 5, 0], [10, 5, 10], 4, do="cut", face="hole")],
    "faces": {"left": [0, 5, 5], "right": [20, 5, 5]},
}
PUSH = [{"on": "right", "x_displacement": "0.01 mm"}]


def problem_of(loads, supports):
    case = solid(HOLED, loads, supports, moves={"displacement": "x", "on": "right"})
    ready = validate(read_drafts([case])[0])
    return ready.check.fe.setup(ready.inputs).problem


@pytest.mark.parametrize(
    ("loads", "supports"),
    [
        (PUSH, [{"on": "left", "hold": "all"}]),
        ([*PULL, {"on": "left", "x_force": "-1 kN"}], []),
        (PULL, [{"on": "hole", "hold": "normal"}, {"on": "left", "hold": "plane"}]),
        (PULL, [{"on": "left", "hold": "all", "rotation": "free"}]),
    ],
    ids=["displaced", "floating", "sliding and plane", "mean"],
)
def test_the_iteration_gives_what_the_factors_do(loads, supports, monkeypatch):
    model = problem_of(loads, supports).model
    direct = solve_linear(model, 4)
    monkeypatch.setattr(solid_limits, "_QUICK_TO_FACTORIZE", 0)
    iterated = solve_linear(model, 4)
    assert not np.array_equal(iterated.displacement, direct.displacement)
    size = np.abs(direct.displacement).max()
    assert np.abs(iterated.displacement - direct.displacement).max() < 1e-4 * size
    beside_the_hole = (10, 7, 5)
    stress = direct.stress_at(beside_the_hole).von_mises
    assert iterated.stress_at(beside_the_hole).von_mises == approx(stress, rel=1e-4)


def test_a_study_whose_iteration_stalls_factorizes_or_ends_at_the_degree_before(monkeypatch):
    monkeypatch.setattr(solid_limits, "_QUICK_TO_FACTORIZE", 0)
    monkeypatch.setattr(static, "can_be_factorized", lambda cells, degree: degree < 5)
    monkeypatch.setattr(two_degrees, "_MOST_ITERATIONS", 2)
    monkeypatch.setattr("fem.parts.solid_study._MOST_MESHES", 1)
    monkeypatch.setattr("fem.readouts.solid_reader.TARGET", 1e-6)
    outcome = study(problem_of(PULL, [{"on": "left", "hold": "x"}]), dict)
    moves = outcome.study.estimates["moves"]
    assert (len(moves.history), outcome.finest.results[0].space.degree) == (3, 4)
    assert moves.status != "converged"


def test_an_iteration_that_leaves_the_loads_out_of_balance_is_followed_up(monkeypatch):
    monkeypatch.setattr(solid_limits, "_QUICK_TO_FACTORIZE", 0)
    monkeypatch.setattr(two_degrees, "_ACCURACY", 0.01)
    result = solve_linear(problem_of(PULL, [{"on": "left", "hold": "all"}]).model, 4)
    assert result.balance.reaction == approx(-1000, rel=1e-5)
