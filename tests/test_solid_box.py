"""A box of straight tetrahedra, through the same assembly, supports and result as a section."""

import math
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest
from pytest import approx

from fem.analyses.static import Static, solve_linear
from fem.analyses.stepped import IncrementalSolver
from fem.errors import ModelError
from fem.mesh.cells import WHOLE, Mesh
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE
from fem.mesh.space import Space
from fem.parts.manufactured import errors_on
from fem.physics.kinematics import Solid
from fem.physics.material import Material
from fem.physics.model import (
    Contact,
    Directions,
    Film,
    Flux,
    Force,
    Gravity,
    MeanSupport,
    Model,
    Moment,
    PlaneSupport,
    Pressure,
    SetTemperature,
    SlidingSupport,
    Spin,
    Support,
    Temperature,
    Traction,
    Vector,
)
from fem.physics.tensors import COLUMNS, ROWS

MATERIAL = Material(200.0, 0.3, density=2.0, expansion=0.01, conductivity=5.0)
NORMALS = {
    "left": (-1, 0, 0),
    "right": (1, 0, 0),
    "base": (0, -1, 0),
    "top": (0, 1, 0),
    "back": (0, 0, -1),
    "front": (0, 0, 1),
}
ROLLERS = [SlidingSupport(face) for face in ("left", "base", "back")]
CLAMP = Support("base", Directions(x=True, y=True, z=True))


def box(divisions, sides=(1.0, 1.0, 1.0), distortion=0.0):
    """Cubes of six tetrahedra each, with the nodes and each cell's corners in a random order.

    The inner corners move by up to `distortion` of a cube's side.
    """
    dice = np.random.default_rng(divisions)
    grid = np.array(list(product(range(divisions + 1), repeat=3)))
    cells = []
    for start in product(range(divisions), repeat=3):
        for steps in permutations(np.eye(3, dtype=int)):
            path = np.cumsum([start, *steps], axis=0)
            cells.append(dice.permutation(np.ravel_multi_index(path.T, (divisions + 1,) * 3)))
    is_inner = ((grid > 0) & (grid < divisions)).all(axis=1, keepdims=True)
    shifts = np.where(is_inner, dice.uniform(-distortion, distortion, grid.shape), 0)
    points = list((grid + shifts) / divisions * sides)
    middles = {}

    def with_middles(corners, reference):
        nodes = list(corners)
        for ends in np.array(corners)[reference.edges]:
            if frozenset(ends) not in middles:
                middles[frozenset(ends)] = len(points)
                points.append((points[ends[0]] + points[ends[1]]) / 2)
            nodes.append(middles[frozenset(ends)])
        return nodes

    facets = np.array([facet for cell in cells for facet in combinations(cell, 3)])
    boundaries = {}
    for name, normal in NORMALS.items():
        heights = grid @ normal
        on_face = facets[(heights[facets] == heights.max()).all(axis=1)]
        boundaries[name] = [with_middles(facet, TRIANGLE) for facet in on_face]
    cells = [with_middles(cell, TETRAHEDRON) for cell in cells]
    new_number = dice.permutation(len(points))
    return Mesh(
        np.array(points)[np.argsort(new_number)],
        new_number[cells],
        {name: new_number[nodes] for name, nodes in boundaries.items()},
    )


PATCH = box(2, sides=(2.0, 3.0, 4.0), distortion=0.25)


def solid(loads=(), supports=(), **more):
    return Model(PATCH, {WHOLE: MATERIAL}, loads, supports, kinematics=Solid(), **more)


def assert_stress(result, expected):
    """At every node of every cell. `expected` is the six stresses, or a function of x, y and z."""
    probe = result.space.probe_each(result.space.element.doflocs)
    if callable(expected):
        expected = np.column_stack(np.broadcast_arrays(*expected(*probe.position.T)))
    assert np.abs(result.stresses(probe) - expected).max() < 1e-8


@pytest.mark.parametrize("order", range(2, 11))
def test_the_rule_integrates_each_monomial_of_its_order(order):
    points, weights = TETRAHEDRON.rule(order)
    assert weights.min() > 0
    for powers in product(range(order + 1), repeat=3):
        if sum(powers) <= order:
            exact = math.prod(map(math.factorial, powers)) / math.factorial(sum(powers) + 3)
            assert weights @ (points**powers).prod(axis=1) == approx(exact, rel=1e-12)


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_neighbours_share_their_nodes(degree):
    space = Space(PATCH, degree)
    assert space.size == (2 * degree + 1) ** 3
    places = space.probe_each(space.element.doflocs).position
    assert np.abs(places - space.nodes[space.cell_nodes.ravel()]).max() < 1e-12
    assert len(space.boundary_nodes("top")) == (2 * degree + 1) ** 2


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_the_patch_under_prescribed_displacements(degree):
    gradient = np.array([[1.0, 2, 3], [-4, 5, 6], [7, -8, 9]]) / 1000
    supports = []
    for face, axis in product(NORMALS, range(3)):
        held = Directions(*np.eye(3, dtype=bool)[axis])
        supports.append(Support(face, held, lambda *xyz, row=gradient[axis]: row @ xyz))
    result = Static(solid(supports=supports), degree).solve()
    lam, mu = MATERIAL.lame
    tensor = lam * np.trace(gradient) * np.eye(3) + mu * (gradient + gradient.T)
    assert_stress(result, tensor[ROWS, COLUMNS])
    assert result.displacement_at((0.7, 1.1, 2.3)) == approx(gradient @ (0.7, 1.1, 2.3))
    assert result.reactions.sum(axis=0) == approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_the_patch_on_rollers_under_pressure_traction_and_force(degree):
    loads = [Pressure("right", 5), Traction("top", Vector(y=7)), Force("front", Vector(z=66))]
    result = Static(solid(loads, ROLLERS), degree).solve()
    assert_stress(result, [-5, 7, 66 / 6, 0, 0, 0])
    assert result.stress_at((1, 1, 1)).yy == approx(7)
    assert result.reactions.sum(axis=0) == approx([5 * 12, -7 * 8, -66])
    assert result.reaction_on("back")[2] == approx(-66)


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_the_patch_under_a_temperature(degree):
    free = Static(solid([Temperature(10)], ROLLERS), degree).solve()
    assert_stress(free, np.zeros(6))
    assert free.displacement_at((2, 3, 4)) == approx([0.2, 0.3, 0.4])
    held = Static(solid([Temperature(10)], [*ROLLERS, SlidingSupport("top")]), degree).solve()
    assert_stress(held, [0, -200 * 0.01 * 10, 0, 0, 0, 0])


def test_moments_bend_a_free_box_as_a_beam():
    loads = [Moment("top", Vector(x=16, z=4)), Moment("base", Vector(x=-16, z=-4))]
    about_x = 2 * 4**3 / 12
    about_z = 4 * 2**3 / 12
    result = Static(solid(loads), 2).solve()
    assert_stress(
        result, lambda x, y, z: (0, 4 * (x - 1) / about_z - 16 * (z - 2) / about_x, 0, 0, 0, 0)
    )


def test_the_reactions_of_a_moment_gravity_and_spin():
    static = Static(solid(supports=[CLAMP]), 2)
    twisted = static.solve([Moment("top", Vector(1, 2, 3))])
    assert np.cross(twisted.space.nodes, twisted.reactions).sum(axis=0) == approx([-1, -2, -3])
    mass = 2 * 24
    assert static.solve([Gravity(Vector(1, 2, 3))]).reaction_on("base") / mass == approx(
        [-1, -2, -3]
    )
    assert static.solve([Spin(2)]).reaction_on("base") / mass == approx([-4, -6, 0], abs=1e-9)


def test_a_plane_face_spreads_its_load_and_a_mean_support_its_reaction():
    uneven = Traction("top", Vector(y=lambda x, y, z: 7 * x))
    supports = [PlaneSupport("top"), MeanSupport("base", Directions(y=True))]
    assert_stress(Static(solid([uneven], [*supports, *ROLLERS]), 3).solve(), [0, 7, 0, 0, 0, 0])
    even = Traction("top", Vector(y=7))
    assert_stress(Static(solid([even], supports[1:]), 3).solve(), [0, 7, 0, 0, 0, 0])


@pytest.mark.parametrize("degree", [2, 4])
def test_conduction_through_the_patch(degree):
    """The flux of 10 gives a gradient of 2, and a step of 2.5 across the film."""
    for cold, surface in ((SetTemperature("base", 1), 1), (Film("base", 1, 4), 3.5)):
        result = solve_linear(solid(heat=[cold, Flux("top", 10)]), degree)
        assert result.heat.temperature[:, 0] == approx(surface + 2 * result.space.nodes[:, 1])
        assert result.heat.flow_on(result.body, "base") == approx(-10 * 8)
        assert_stress(result, np.zeros(6))


@pytest.mark.parametrize(("degree", "coarse", "fine"), [(2, 3, 5), (3, 2, 4), (4, 2, 3)])
def test_the_errors_fall_at_the_rates_of_theory(degree, coarse, fine):
    loaded = {name: normal for name, normal in NORMALS.items() if name != "base"}
    before, after = (errors_on(box(n), loaded, Solid(), degree) for n in (coarse, fine))
    rates = {name: math.log(before[name] / after[name], fine / coarse) for name in before}
    assert rates == approx({"displacement": degree + 1, "stress": degree}, abs=0.25)


def test_faults_are_told_in_the_words_of_a_solid():
    with pytest.raises(ModelError, match="the model is not held: it can slide along z"):
        Static(solid([Force("front", Vector(z=1))], ROLLERS[:2]), 2).solve()
    with pytest.raises(ModelError, match="the point x = 1, y = 1, z = 9 is outside the part"):
        Static(solid(supports=ROLLERS), 2).solve().stress_at((1, 1, 9))


def test_an_analysis_of_sections_refuses_a_solid_by_name():
    model = solid([Pressure("top", 1)], ROLLERS)
    with pytest.raises(ModelError, match="of a solid cannot take the model's contact"):
        IncrementalSolver(replace(model, contacts=[Contact("top", "base")]), 2)
