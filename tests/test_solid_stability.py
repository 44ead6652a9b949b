"""Buckling and large displacements of solids, against closed forms; and the checks made of them.

The closed forms are the classical ones, as in Timoshenko and Gere's Theory of Elastic Stability.
"""

import math
import re
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest
from pytest import approx

import femcheck
from fem.analyses.buckling import Buckling
from fem.analyses.prestress import Prestress
from fem.analyses.second_order import second_order
from fem.analyses.solid_screens import SqueezedWalls, bends_a_shell, overestimates
from fem.analyses.static import solve_linear
from fem.analyses.stepped import IncrementalSolver
from fem.errors import CollapseError
from fem.mesh.cells import WHOLE, Mesh
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE
from fem.mesh.solid_walls import walls_of
from fem.parts.instabilities import instabilities
from fem.parts.load_levels import LoadLevel
from fem.physics.kinematics import Solid
from fem.physics.material import Material
from fem.physics.mirrors import mirrors_of
from fem.physics.model import (
    Directions,
    Force,
    LineSupport,
    MeanSupport,
    Model,
    Moment,
    Pressure,
    SlidingSupport,
    Spin,
    Support,
    Temperature,
    Vector,
)

E = 200e3
ALL = Directions(x=True, y=True, z=True)


def block(sides, divisions, bend=lambda points: points):
    """A box of bricks, each of six tetrahedra, with the faces "x0", "x1", "y0" and so on."""
    fine = 2 * np.array(divisions) + 1  # the nodes along each side, with the middle ones
    grid = np.array(list(product(*map(range, fine))))

    def with_middles(corners, reference):
        middles = corners[:, reference.edges].sum(axis=2) // 2
        places = np.concatenate([corners, middles], axis=1)
        return np.ravel_multi_index(np.moveaxis(places, -1, 0), fine)

    cells = []
    for start in product(*map(range, divisions)):
        for steps in permutations(np.eye(3, dtype=int)):
            cells.append(2 * np.cumsum([start, *steps], axis=0))
    facets = np.array([facet for cell in cells for facet in combinations(cell, 3)])
    boundaries = {}
    for axis, end in product(range(3), range(2)):
        is_on = (facets[:, :, axis] == end * (fine[axis] - 1)).all(axis=1)
        boundaries[f"{'xyz'[axis]}{end}"] = with_middles(facets[is_on], TRIANGLE)
    points = bend(grid / (fine - 1) * sides)
    return Mesh(points, with_middles(np.array(cells), TETRAHEDRON), boundaries)


def sector(radius, wall, length, degrees, divisions):
    """Part of a tube about z. "x1" is its outside, and "y0" and "y1" are its cuts."""

    def bend(points):
        radii = radius - wall / 2 + points[:, 0]
        angles = np.radians(points[:, 1])
        return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), points[:, 2]])

    return block((wall, degrees, length), divisions, bend)


def solid(mesh, loads, supports, poisson_ratio=0.0):
    material = Material(E, poisson_ratio, density=8e-9)
    return Model(mesh, {WHOLE: material}, loads, supports, kinematics=Solid())


def stressed(model):
    return Prestress(model, solve_linear(model, 3))


def least_mode(model, below=1e6, mirrors=()):
    return Buckling(stressed(model), below).lowest([0], mirrors)[0]


STRUT = block((100, 4, 6), (6, 1, 1))
STRUT_RIGIDITY = E * 6 * 4**3 / 12
EULER = math.pi**2 * STRUT_RIGIDITY / (2 * 100) ** 2  # of that strut as a cantilever
ROOT = [Support("x0", ALL)]


def test_a_cantilever_strut_buckles_at_eulers_load():
    mode = least_mode(solid(STRUT, [Force("x1", Vector(x=-1))], ROOT), below=1e5)
    assert mode.factor == approx(EULER, rel=3e-3)
    assert np.abs(mode.shape.displacement).max(axis=0).argmax() == 1  # across its thin side


def test_a_pressure_on_the_end_of_a_strut_is_tried_as_a_thrust():
    mode = least_mode(solid(STRUT, [Pressure("x1", 1 / 24)], ROOT), below=1e5)
    assert mode.factor == approx(EULER, rel=3e-3)
    assert mode.thrust_keeps_direction


def test_a_pressure_all_over_a_strut_buckles_nothing():
    loads = [Pressure(face, 1 / 24) for face in STRUT.boundaries]
    assert not Buckling(stressed(solid(STRUT, loads, ROOT)), 10 * EULER).lowest([0])


def test_a_fixed_load_takes_its_share_of_eulers():
    scaled = stressed(solid(STRUT, [Force("x1", Vector(x=-1))], ROOT))
    fixed = stressed(solid(STRUT, [Force("x1", Vector(x=-0.4 * EULER))], ROOT))
    assert Buckling(scaled, 1e4, fixed).lowest([0])[0].factor == approx(0.6 * EULER, rel=5e-3)


def test_a_shaft_whirls_at_its_natural_frequency():
    shaft = block((4, 6, 100), (1, 1, 6), lambda points: points - [2, 3, 0])
    model = solid(shaft, [Spin(1.0)], [Support("z0", ALL)])
    frequency_squared = 1.8751**4 * STRUT_RIGIDITY / (8e-9 * 24 * 100**4)
    mode = least_mode(model, below=1e8)
    assert mode.factor == approx(frequency_squared, rel=0.01)
    assert mode.spin_share == approx(1, abs=0.02)


def test_a_simply_supported_plate_buckles_at_k_4():
    plate = block((100, 100, 1), (5, 5, 1))
    rim = ("x0", "x1", "y0", "y1")
    supports = [LineSupport(face, Directions(z=True), other="z0") for face in rim]
    loads = [Pressure("x0", 1), Pressure("x1", 1)]
    critical = 4 * math.pi**2 * E / (12 * (1 - 0.3**2)) / 100**2
    assert least_mode(solid(plate, loads, supports, 0.3), 1e3).factor == approx(critical, rel=0.015)


@pytest.mark.parametrize(("sides", "force"), [((500, 1, 10), {"z": 1}), ((500, 10, 1), {"y": 1})])
def test_a_narrow_cantilever_buckles_sideways_and_twists(sides, force):
    model = solid(block(sides, (30, 1, 1)), [Force("x1", Vector(**force))], ROOT)
    torsion_constant = 10 / 3 * (1 - 0.63 / 10)
    prandtl = 4.013 * math.sqrt(E * 10 / 12 * E / 2 * torsion_constant) / 500**2
    # The built-in end cannot warp, which the formula leaves out.
    assert prandtl < least_mode(model, 1e3).factor < 1.04 * prandtl


def quarter_tube(degrees=90):
    mesh = sector(50, 1, 8, degrees, (1, degrees // 9, 1))
    return solid(mesh, [Pressure("x1", 1)], [SlidingSupport(x) for x in ("y0", "y1", "z0", "z1")])


RING = 3 * E / 12 / 50**3 * 50 / 50.5  # Bresse's pressure, on the outside of that tube


def test_a_long_tube_buckles_under_a_pressure_that_follows_it():
    assert least_mode(quarter_tube(), 100).factor == approx(RING, rel=0.01)


def test_a_plane_of_symmetry_hides_the_lower_mode_of_a_strut():
    half = solid(
        block((100, 2, 6), (6, 1, 1)), [Force("x1", Vector(x=-0.5))], [*ROOT, SlidingSupport("y0")]
    )
    (mirror,) = mirrors_of(half)
    assert mirror.normal == approx([0, -1, 0])
    assert least_mode(half, 1e5).factor == approx(EULER * (6 / 4) ** 2, rel=5e-3)
    assert least_mode(half, 1e5, [mirror]).factor == approx(EULER, rel=3e-3)


def test_the_lines_through_a_tube_find_its_wall_and_its_radius():
    walls = walls_of(quarter_tube().mesh)
    is_round = np.abs((walls.inward * walls.centres)[:, :2].sum(axis=1)) > 40
    assert walls.areas[is_round].sum() == approx(math.pi * 50 * 8, rel=1e-3)
    assert walls.depths[is_round] == approx(1, rel=0.03)
    assert walls.curvatures[is_round] == approx(1 / 50, rel=0.03)


def ways_of(model, below=5.0):
    found = instabilities(LoadLevel(stressed(model)), below, has_thickness=False)
    return {instability.way: instability.factor for instability in found}


def test_the_screen_never_clears_a_strut_that_buckles():
    stocky = block((100, 8, 12), (8, 1, 1))
    for share, expected in ((0.21, {"buckling": approx(1 / 0.21, rel=0.01)}), (0.19, {})):
        assert (
            ways_of(solid(stocky, [Force("x1", Vector(x=-16 * EULER * share))], ROOT)) == expected
        )


def test_low_degrees_overestimate_by_less_than_is_allowed():
    tube = quarter_tube()
    thick = replace(tube, mesh=sector(50, 5, 10, 90, (1, 4, 1)))
    for model, bresse in ((tube, RING), (thick, 3 * E * 5**3 / 12 / 50**3)):
        for degree, ratio in overestimates(model).items():
            buckling = Buckling(stressed(model), ratio * bresse, None, degree, bresse)
            assert buckling.lowest([0])
    assert 1 in overestimates(thick)


def test_a_wall_that_no_mesh_can_show_is_not_passed():
    strip = block((400, 10, 0.5), (2, 1, 1))
    supports = [Support(face, Directions(z=True)) for face in ("y0", "y1")]
    critical = 4 * math.pi**2 * E / 12 * (0.5 / 10) ** 2
    model = solid(strip, [Force("x1", Vector(x=-5 * 1.2 * critical))], [*ROOT, *supports])
    assert SqueezedWalls.of(stressed(model).result).shown_factor < 1 / 1.2
    assert ways_of(model)["untried"] < 1


def test_a_ring_is_a_shell_and_a_strut_is_not():
    assert bends_a_shell(least_mode(quarter_tube(), 100).shape)
    assert not bends_a_shell(least_mode(solid(STRUT, [Force("x1", Vector(x=-1))], ROOT), 1e5).shape)


def test_a_narrow_sector_hides_the_oval_of_its_ring():
    assert ways_of(quarter_tube(degrees=18), below=1)["ring"] == approx(RING, rel=0.1)


def test_a_strut_on_a_ball_joint_is_a_mechanism_and_a_tie_is_not():
    joint = [MeanSupport("x0", ALL)]
    assert ways_of(solid(STRUT, [Force("x1", Vector(x=-1))], joint)) == {"mechanism": 0}
    assert ways_of(solid(STRUT, [Force("x1", Vector(x=1))], joint)) == {}


def solved_large(model):
    (result,) = IncrementalSolver(replace(model, is_large=True), 3).through_steps()
    return result


def test_a_cantilever_bends_as_the_elastica():
    # At P L² / E I = 1, by the elliptic integrals of Bisshopp and Drucker 1945.
    result = solved_large(solid(STRUT, [Force("x1", Vector(y=STRUT_RIGIDITY / 100**2))], ROOT))
    assert result.displacement_at((100, 2, 3))[:2] == approx([-5.643, 30.172], rel=4e-3)


def test_a_moment_bends_a_cantilever_into_an_arc():
    result = solved_large(solid(STRUT, [Moment("x1", Vector(z=STRUT_RIGIDITY / 200))], ROOT))
    arc = [200 * math.sin(0.5) - 100, 200 * (1 - math.cos(0.5))]
    assert result.displacement_at((100, 2, 3))[:2] == approx(arc, rel=3e-3)
    assert result.stress_at((50, 0, 3)).xx == approx(E * 2 / 200, rel=0.03)


def test_a_torque_keeps_its_size_as_the_bar_twists():
    result = solved_large(solid(STRUT, [Moment("x1", Vector(x=3e4))], ROOT))
    assert np.cross(result.loaded_nodes, result.reactions).sum(axis=0)[0] == approx(-3e4, rel=2e-3)


def test_a_free_bar_bends_under_two_moments():
    moment = STRUT_RIGIDITY / 1000
    loads = [Moment("x1", Vector(z=moment)), Moment("x0", Vector(z=-moment))]
    result = solved_large(solid(STRUT, loads, []))
    rise = result.displacement_at((100, 2, 3)) - result.displacement_at((50, 2, 3))
    assert rise[:2] == approx([1000 * math.sin(0.05) - 50, 1000 * (1 - math.cos(0.05))], rel=0.01)


def test_a_heated_strip_swells_without_buckling():
    model = solid(block((100, 1, 6), (4, 1, 1)), [Temperature(100.0)], ROOT)
    result = solved_large(replace(model, materials={WHOLE: Material(E, 0.0, expansion=1e-5)}))
    assert result.is_stable
    assert result.displacement_at((100, 0.5, 3))[0] == approx(0.1, rel=0.01)


@pytest.mark.parametrize("share", [0.97, 1.03])
def test_a_tube_is_stable_only_below_its_buckling_pressure(share):
    model = replace(quarter_tube(), loads=[Pressure("x1", share * RING)])
    assert solved_large(model).is_stable == (share < 1)


def test_a_shallow_arch_snaps_below_its_buckling_load():
    def rise(points):
        return points + np.outer(4 * np.cos(points[:, 0] * np.pi / 100), [0, 1, 0])

    supports = [Support("x1", ALL), *map(SlidingSupport, ("x0", "z0", "z1"))]
    arch = solid(block((50, 1, 2), (6, 1, 1), rise), [Pressure("y1", 1)], supports)
    with pytest.raises(CollapseError, match="buckles or snaps"):
        solved_large(replace(arch, loads=[Pressure("y1", least_mode(arch, 10).factor)]))


def test_the_screen_of_a_cantilever_is_how_far_its_tip_draws_in():
    # A tip that deflects by w draws in by 0.6 w² / L.
    model = solid(STRUT, [Force("x1", Vector(y=0.09 * STRUT_RIGIDITY / 100**2))], ROOT)
    assert second_order(model, solve_linear(model, 3)).share == approx(0.6 * 0.03, rel=0.05)


def checks_of(sides, loads, supports, read_out, hand):
    """The model checks of a whole case: a steel box, with the faces that `block` has."""
    faces = {}
    for axis, end in product(range(3), range(2)):
        centre = [side / 2 for side in sides]
        centre[axis] = end * sides[axis]
        faces[f"{'xyz'[axis]}{end}"] = centre
    box = {"box": {"from": [0, 0, 0], "to": list(sides)}}
    case = {
        "check": "custom",
        "inputs": {"youngs_modulus": f"{E} MPa", "poisson_ratio": 0.0, "expected": hand},
        "hand": {"equations": ["by_hand = expected"]},
        "solid": {"unit": "mm", "shapes": [box], "faces": faces},
        "loads": loads,
        "supports": supports,
        "readouts": {"value": read_out},
        "quantities": [{"name": "q", "hand": "by_hand", "fe": "value", "sense": "demand"}],
    }
    (result,) = femcheck.run(case)
    return result.model_checks


BUILT_IN = {"on": "x0", "hold": "all"}


def test_a_cantilever_that_deflects_by_a_twentieth_passes():
    load = {"on": "x1", "y_force": f"{0.15 * STRUT_RIGIDITY / 100**2} N"}
    tip = {"displacement": "y", "at": [100, 2, 3]}
    checks = checks_of((100, 4, 6), [load], [BUILT_IN], tip, "5 mm")
    assert checks["small_displacements"].status == "passed"
    assert "as solved with them" in checks["small_displacements"].message
    assert checks["stability"].status == "passed"


def test_a_built_in_strip_that_deflects_by_two_thicknesses_fails():
    load = {"on": "z0", "pressure": f"{2 * 384 * E / 12 / 60**4} MPa"}
    middle = {"displacement": "z", "at": [30, 5, 0]}
    ends = {"on": ["x0", "x1"], "hold": "all"}
    check = checks_of((60, 10, 1), [load], [ends], middle, "2 mm")["small_displacements"]
    assert check.status == "failed"
    assert 'displacements = "large"' not in check.message


def test_a_long_panel_is_meshed_for_its_short_waves_in_the_step_that_buckles_it():
    # One long edge is built in and the other simply supported, so k = 5.42.
    critical = 5.42 * math.pi**2 * E / 12 * (0.02 / 1) ** 2 * (1 * 0.02)
    load = {"on": "x1", "x_force": f"{-critical / 0.8} N", "steps": [1, 0]}
    supports = [BUILT_IN, {"on": ["y0", "y1", "x1"], "hold": "z"}, {"on": "y0", "hold": "y"}]
    end = {"reaction": "x", "on": "x0", "step": 1}
    check = checks_of((40, 1, 0.02), [load], supports, end, "1 N")["stability"]
    assert check.status == "failed"
    assert "MAY BUCKLE" not in check.message
    factor = re.search(r"BUCKLES at (\S+) times its load in step 1", check.message)[1]
    assert float(factor) == approx(0.8, rel=0.08)
