"""The checks of yield and of the supports on solids, and the margins of their parts.

The plastic loads are the classical ones of rigid-plastic bars: an area times the yield strength in
tension, the plastic modulus d³ / 6 in bending, and 2 π r³ / 3 times the shear strength in torsion.
"""

import math

import pytest
from helpers import solve
from pytest import approx

from fem.parts.holding import clamps
from fem.parts.solid_holding import seats_that_may_turn
from fem.parts.solid_problem import SolidProblem
from fem.parts.solution import solve as solve_on
from fem.physics.kinematics import Solid
from fem.physics.material import Material
from fem.physics.model import Directions, Force, Moment, Pressure, SlidingSupport, Support, Vector
from fem.readouts.kinds import PointStress
from fem.readouts.solid_wall_stress import solid_wall_stresses
from fem.solids.making import solid_from_shapes
from fem.solids.shapes import Box, RoundBar, ShapeStep
from fem.solids.thickest_metal import ruling_size_of

ALL = Directions(x=True, y=True, z=True)


def made(*added, cut=()):
    steps = [ShapeStep(shape, "add", f"shape {number}") for number, shape in enumerate(added)]
    steps += [ShapeStep(shape, "cut") for shape in cut]
    return solid_from_shapes(tuple(steps), 1.0)[0]


def face(solid, *point):
    (label,) = solid.faces_nearest(point)
    return label


def problem_of(solid, loads, supports, **read_outs):
    materials = {solid.region_names[0]: Material(200e3, 0.3)}
    return SolidProblem(solid, materials, loads, supports, read_outs, kinematics=Solid())


def greatest_stresses(solid, loads, supports):
    """The greatest stress of each kind, at the fourth degree."""
    problem = problem_of(solid, loads, supports)
    (reader,) = solve_on(problem, problem.model, 4).readers
    walls = solid_wall_stresses(reader, dict.fromkeys(solid.region_names, 250.0))
    return {wall.kind: wall.stress for wall in sorted(walls)}


@pytest.fixture(scope="module")
def stepped_shaft():
    return made(RoundBar((0, 0, 0), (0, 0, 30), 40), RoundBar((0, 0, 30), (0, 0, 80), 20))


@pytest.mark.parametrize(
    ("kind", "vector"),
    [
        (Force, Vector(z=math.pi * 10**2)),
        (Moment, Vector(z=2 * math.pi * 10**3 / 3 / math.sqrt(3))),
        (Force, Vector(x=20**3 / 6 / 50)),
    ],
    ids=["tension", "torsion", "bending at the sharp shoulder"],
)
def test_a_shaft_yields_through_at_its_plastic_load(stepped_shaft, kind, vector):
    load = kind(face(stepped_shaft, 0, 0, 80), vector)
    found = greatest_stresses(stepped_shaft, [load], [Support(face(stepped_shaft, 0, 0, 0), ALL)])
    assert found["through"] == approx(1, rel=0.07)


def test_the_peak_beside_a_hole_is_no_yielding_through_the_plate():
    plate = made(Box((0, 0, 0), (50, 20, 4)), cut=[RoundBar((0, 0, 0), (0, 0, 4), 8)])
    mirrors = [SlidingSupport(face(plate, *point)) for point in [(0, 12, 2), (25, 0, 2)]]
    found = greatest_stresses(plate, [Force(face(plate, 50, 10, 2), Vector(x=16 * 4))], mirrors)
    assert found["notch"] == approx(2.5, rel=0.08)  # Heywood's 2 + (1 − d/W)³, on the net section
    assert 0.97 < found["through"] < 1.15
    assert found["surface"] < 1.15


def test_the_bore_of_a_thick_tube_is_no_notch():
    tube = made(RoundBar((0, 0, 0), (0, 0, 30), 40), cut=[RoundBar((0, 0, 0), (0, 0, 30), 20)])
    found = greatest_stresses(
        tube, [Pressure(face(tube, 10, 0, 15), 1.0)], [SlidingSupport(face(tube, 15, 0, 0))]
    )
    assert found["surface"] == approx(7 / 3, rel=0.05)  # Lamé's hoop stress of 5/3, and −1
    assert 1.2 < found["through"] < 1 / math.log(2)  # the latter is by Tresca


@pytest.mark.parametrize(
    ("added", "cut", "size"),
    [
        ([RoundBar((5, 5, 0), (105, 105, 100), 41)], [], 41),
        ([Box((0, 0, 0), (900, 700, 12))], [], 12),
        ([RoundBar((0, 0, 0), (0, 0, 300), 400)], [RoundBar((0, 0, 0), (0, 0, 300), 370)], 15),
    ],
)
def test_the_ruling_size_is_that_of_the_largest_sphere(added, cut, size):
    solid = made(*added, cut=cut)
    assert ruling_size_of(solid, solid.region_names) == approx(size, rel=0.01)


def test_a_pad_is_a_hidden_clamp_and_a_plane_of_symmetry_is_none():
    beam = made(Box((0, 0, 0), (100, 10, 10)), Box((0, 0, 0), (10, 10, 5)))
    pad = face(beam, 5, 5, 0)
    problem = problem_of(
        beam,
        [Pressure(face(beam, 50, 5, 10), 0.1)],
        [SlidingSupport(pad), Support(face(beam, 100, 5, 5), Directions(x=True))],
        stress=PointStress(point=(50, 5, 10), measure="xx"),
    )
    assert [seat.boundary for seat in seats_that_may_turn(problem)] == [pad]
    (clamp,) = clamps(problem, dict)
    moment = 100 * 45 - 50**2 / 2  # of a simple support at the middle of the pad
    assert clamp.free == approx(-moment / (10**3 / 6), rel=0.02)


def cantilever(force, material, **more):
    """A beam with 75 MPa halfway along for each 250 N, and twice that at its clamped root."""
    return {
        "check": "custom",
        "units": "si",
        "inputs": material,
        "model": {"linear_theory": "assumed"},
        "solid": {
            "unit": "mm",
            "shapes": [{"box": {"from": [0, 0, 0], "to": [100, 10, 10]}}],
            "faces": {"root": [0, 5, 5], "tip": [100, 5, 5]},
        },
        "loads": [{"on": "tip", "z_force": f"{-force} N"}],
        "supports": [{"on": "root", "hold": "all"}],
        "readouts": {"s": {"stress": "x", "at": [50, 5, 10]}},
        "quantities": [{"name": "s", "fe": "s", "sense": "demand", "allowable": "250 MPa"}],
    } | more


STEEL = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3, "yield_strength": "250 MPa"}


def test_a_root_that_yields_through_gets_its_row_though_the_read_out_passes():
    result = solve(cantilever(750, STEEL))
    assert result.margins["s"].fe == approx(250 / 225 - 1, abs=0.01)
    assert 1 + result.margins["part: yield"].fe == approx(250 / 450, rel=0.08)
    message = result.model_checks["yield"].message
    assert "yields right through" in message
    assert "limit" not in message


def test_a_brittle_solid_has_a_margin_against_its_greatest_tension():
    result = solve(cantilever(250, {"material": "EN-GJL-250", "ultimate_strength": "200 MPa"}))
    assert 1 + result.margins["part: fracture"].fe == approx(200 / 150, rel=0.08)


def test_a_load_on_a_held_face_is_warned_of():
    case = cantilever(100, STEEL)
    case["loads"].append({"on": "root", "x_force": "50 N"})
    checks = solve(case).model_checks
    assert checks["yield"].status == "passed"
    assert "50 N of it acts where the face is held" in checks["supports"].message


def test_a_case_whose_only_load_factor_is_singular_is_checked_for_yield_at_its_own_loads():
    factor = {"y": {"load_factor": "first-yield"}}
    case = cantilever(1500, STEEL, readouts=factor, quantities=[{"name": "y", "fe": "y"}])
    result = solve(case)
    assert result.quantities["y"].convergence == "singular"
    assert result.model_checks["yield"].status in ("warning", "failed")
