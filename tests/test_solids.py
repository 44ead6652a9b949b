"""Cases with a [solid], against closed forms; and what they must refuse, or call singular."""

import math
import sys

import gmsh
import numpy as np
import pytest
from helpers import assert_covers, read_drafts, solve, validate
from pytest import approx
from scipy.sparse import csr_array, random_array

import femcheck
from compare.errors import InputError
from fem.analyses.cholmod import cholesky
from fem.analyses.held_triangle import held_triangle
from fem.analyses.static import Static
from fem.solids.solid import SolidSeed
from femcheck.runs.preview import preview

E, NU = 200e3, 0.3


def solid(shape, loads, supports=(), **readouts):
    """A custom case with an FE quantity for each read-out. Plain numbers are in millimetres."""
    tables = shape if isinstance(shape, list) else [shape]
    return {
        "check": "custom",
        "units": "si",
        "model": {"linear_theory": "assumed"},
        "inputs": {
            "youngs_modulus": "200 GPa",
            "poisson_ratio": NU,
            "thermal_expansion": "1e-5 1/K",
        },
        "solid": [table | {"unit": "mm"} for table in tables],
        "loads": loads,
        "supports": list(supports),
        "readouts": readouts,
        "quantities": [{"name": name, "fe": name} for name in readouts],
    }


def box(start, end, **keys):
    return {"box": {"from": start, "to": end}, **keys}


def bar(start, end, diameter, **keys):
    return {"cylinder": {"from": start, "to": end, "diameter": diameter}, **keys}


BLOCK = {
    "shapes": [box([0, 0, 0], [20, 10, 10])],
    "faces": {"left": [0, 5, 5], "right": [20, 5, 5], "top": [10, 5, 10], "front": [10, 0, 5]},
}
PULL = [{"on": "right", "x_force": "1 kN"}]
ROLLER = [{"on": "left", "hold": "x"}]
MIDDLE = {"stress": "x", "at": [10, 5, 5]}


def causes(case):
    """The cause of each singular place, which needs no solve."""
    ready = validate(read_drafts([case])[0])
    return sorted(
        place.cause for place in ready.check.fe.setup(ready.inputs).problem.singular_places
    )


def test_a_thick_cylinder_about_a_skew_axis_has_lames_stresses():
    axis = np.array([1.0, 2.0, 2.0]) / 3
    outward = np.array([2.0, 1.0, -2.0]) / 3
    centre = np.array([100.0, -40.0, 7.0])
    line = {"from": centre.tolist(), "to": (centre + axis).tolist()}
    outline = [{"at": [10, 0], "edge": "ends"}, {"at": [20, 0], "edge": "outside"}]
    outline += [{"at": [20, 6], "edge": "ends"}, {"at": [10, 6], "edge": "bore"}]
    revolve = {"outline": outline, "angle": "40 deg", "centre": centre.tolist()}
    revolve |= {"axis": axis.tolist(), "x_direction": outward.tolist()}
    bore, outside = ((centre + radius * outward + 3 * axis).tolist() for radius in (10, 20))
    found = solve(
        solid(
            {"shapes": [{"revolve": revolve, "face": "cuts"}]},
            [{"on": "bore", "pressure": "30 MPa"}],
            [{"on": ["cuts", "ends"], "hold": "normal"}],
            peak={"stress": "hoop", "on": "bore", "axis": line},
            axial={"stress": "axial", "at": outside, "axis": line},
            mean={"stress": "hoop", "from": bore, "to": outside, "part": "membrane", "axis": line},
            worst={"stress": "hoop", "across": "bore", "axis": line},
            nearest={"stress": "hoop", "across": "outside", "to": "bore", "axis": line},
            swells={"displacement": "radial", "on": "bore", "axis": line},
        )
    ).quantities
    a, b = 10.0, 4000.0  # hoop = a + b / r²
    assert_covers(found["peak"], a + b / 100)
    assert_covers(found["axial"], 2 * NU * a)
    assert_covers(found["mean"], 30.0)
    bending = 6 / 100 * b * (15 * (1 / 10 - 1 / 20) - math.log(2))
    assert_covers(found["worst"], 30 + bending)
    assert_covers(found["nearest"], 30 + bending)
    assert_covers(found["swells"], (1 + NU) / E * ((1 - 2 * NU) * a * 10 + b / 10))


def test_each_step_is_solved_by_itself_and_first_yield_is_the_least():
    loads = [
        {"on": "right", "x_force": "1 kN", "steps": [1, 0]},
        {"on": "right", "y_moment": "5 N m", "steps": [0, 1]},
    ]
    case = solid(
        BLOCK,
        loads,
        ROLLER,
        pulled=MIDDLE | {"step": 1},
        bent={"stress": "x", "on": "top", "step": 2},
        turns={"rotation": "y", "on": "right", "step": 2},
        held={"reaction": "y_moment", "on": "left", "step": 2},
        yields={"load_factor": "first-yield"},
    )
    case["inputs"]["yield_strength"] = "300 MPa"
    found = solve(case).quantities
    assert_covers(found["pulled"], 10)
    assert_covers(found["bent"], 30)
    assert_covers(found["turns"], 5000 * 20 / (E * 1e4 / 12))
    assert found["held"].fe == approx(-5 if found["held"].unit != "N*mm" else -5000)
    assert_covers(found["yields"], 10)


def test_heat_passes_through_bonded_solids_in_series():
    first = {"name": "a", "shapes": [box([0, 0, 0], [10, 10, 10])], "faces": {"hot": [0, 5, 5]}}
    second = {"name": "b", "shapes": [box([10, 0, 0], [30, 10, 10])], "faces": {"cold": [30, 5, 5]}}
    regions = [first | {"conductivity": "50 W/(m*K)"}, second | {"conductivity": "25 W/(m*K)"}]
    case = solid(regions, [], joint={"heat": "temperature", "at": [10, 5, 5]})
    case["heat"] = [{"on": "hot", "temperature": "100 K"}, {"on": "cold", "temperature": "0 K"}]
    assert_covers(solve(case).quantities["joint"], 80)


LUG = {
    "shapes": [box([0, 0, 0], [30, 20, 5]), bar([20, 10, 0], [20, 10, 5], 8, do="cut", face="eye")]
}
LUG["faces"] = {"left": [0, 10, 2.5]}


def test_a_bearing_force_is_a_cosine_of_pressure_with_the_typed_total():
    found = solve(
        solid(
            LUG,
            [{"on": "eye", "bearing_force": ["800 N", "600 N", 0]}],
            [{"on": "left", "hold": "all"}],
            along={"reaction": "x", "on": "left"},
            across={"reaction": "y", "on": "left"},
            under={
                "stress": "radial",
                "at": [23.2, 12.4, 2.5],
                "axis": {"from": [20, 10, 0], "to": [20, 10, 1]},
            },
        )
    ).quantities
    assert (found["along"].fe, found["across"].fe) == approx((-800, -600), rel=1e-3)
    assert_covers(found["under"], -2 * 1000 / (math.pi * 4 * 5))


def test_a_round_face_that_is_held_along_its_normal_can_still_turn():
    case = solid(
        LUG,
        [{"on": "left", "y_force": "1 kN"}],
        [{"on": "eye", "hold": "normal"}],
        s={"stress": "x", "at": [5, 5, 2]},
    )
    with pytest.raises(InputError, match="it can turn about z"):
        femcheck.run(case)


ANGLE = {
    "shapes": [
        {
            "extrude": {
                "outline": [
                    {"at": [0, 0]},
                    {"at": [30, 0], "edge": "toe"},
                    {"at": [30, 6], "edge": "floor"},
                    {"at": [6, 6], "edge": "wall"},
                    {"at": [6, 30], "edge": "top"},
                    {"at": [0, 30]},
                ],
                "to": [0, 0, 4],
            }
        }
    ]
}
OPENED = ([{"on": "top", "z_moment": "1 N m"}], [{"on": "toe", "hold": "x"}])


def test_a_peak_on_a_sharp_inside_edge_is_singular_and_the_ways_on_work():
    result = solve(
        solid(
            ANGLE,
            *OPENED,
            peak={"stress": "von_mises", "on": "floor"},
            point={"stress": "von_mises", "at": [6, 6, 2]},
            line={"stress": "y", "from": [6, 20, 2], "to": [0, 20, 2]},
        )
    )
    assert [result.quantities[name].convergence for name in ("peak", "point")] == ["singular"] * 2
    assert (result.quantities["peak"].fe, result.quantities["point"].fe) == (None, None)
    assert abs(result.quantities["line"].fe) == approx(6 * 1000 / (4 * 36), rel=0.01)
    (warning,) = [text for text in result.warnings if "peak is SINGULAR" in text]
    assert all(
        word in warning for word in ('"floor"', '"wall"', "x = 6, y = 6", "radius", "linearized")
    )
    rounded = ANGLE | {"fillets": [{"between": ["floor", "wall"], "radius": 3}]}
    assert causes(solid(rounded, *OPENED, peak={"stress": "von_mises", "on": "fillet"})) == []


DRILL = {
    "revolve": {"outline": [[0, 4], [2, 6], [2, 11], [0, 11]], "centre": [10, 5, 0]},
    "do": "cut",
}
PATCHED = BLOCK | {"shapes": [*BLOCK["shapes"], box([2, 2, 9], [6, 6, 10], face="patch")]}
SOFT = {"name": "b", "shapes": [box([20, 0, 0], [30, 10, 10])], "youngs_modulus": "70 GPa"}
SHEAR = [{"on": "patch", "x_force": "1 kN"}]


@pytest.mark.parametrize(
    ("shape", "loads", "supports", "expected"),
    [
        (BLOCK, PULL, ROLLER, []),
        (BLOCK, PULL, [{"on": "left", "hold": "all"}], ["support"] * 4),
        (BLOCK, PULL, [{"on": "left", "hold": "all", "rotation": "free"}], []),
        (BLOCK, PULL, [{"on": "left", "hold": "y"}, {"on": "left", "hold": "z"}], []),
        (BLOCK, PULL, [{"along": ["left", "top"], "hold": "x"}], ["line support"]),
        (PATCHED, PULL, [{"on": "patch", "hold": "normal"}], ["support"] * 4),
        (PATCHED, SHEAR, ROLLER, ["shear"] * 4),
        (BLOCK, [{"on": "top", "x_force": "1 kN"}], ROLLER, ["shear"]),
        (BLOCK, [{"on": "top", "y_force": "1 kN"}], ROLLER, []),
        (BLOCK, [{"on": "top", "x_force": f"{x} kN"} for x in (1, -1)], ROLLER, []),
        (PATCHED, [{"on": "patch", "pressure": "1 MPa"}], ROLLER, []),
        (
            BLOCK | {"shapes": [*BLOCK["shapes"], DRILL], "faces": {"left": [0, 5, 5]}},
            [{"on": "left", "pressure": "1 MPa"}],
            [],
            ["inside edge", "tip"],
        ),
        ([BLOCK, SOFT], [{"on": "top", "pressure": "1 MPa"}], ROLLER, ["bond"] * 4),
        (
            [BLOCK, SOFT | {"youngs_modulus": "200 GPa"}],
            [{"on": "top", "pressure": "1 MPa"}],
            ROLLER,
            [],
        ),
    ],
)
def test_singular_edges_follow_from_the_shape_and_the_supports(shape, loads, supports, expected):
    assert causes(solid(shape, loads, supports, s={"stress": "x", "at": [1, 1, 1]})) == expected


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"model": {"plasticity": "perfect"}}, 'plasticity = "perfect" is not solved in a solid'),
        ({"model": {"displacements": "large"}}, 'displacements = "large" is not solved in a solid'),
        ({"contacts": [{"between": ["left", "right"]}]}, "a contact is not solved in a solid"),
        ({"readouts": {"s": {"load_factor": "limit"}}}, 'load_factor = "limit" is not solved'),
        ({"loads": [{"preload": "1 kN"}]}, "a preload is not solved in a solid"),
        ({"loads": [{"at": [0, 0, 0], "x_force": "1 N"}]}, "would sink in at a point"),
        ({"loads": [{"on": "top", "pressure": "1 MPa if x > 5 mm else 0 MPa"}]}, "may step"),
        ({"loads": [{"on": "top", "bearing_force": [0, 0, "-1 kN"]}]}, "needs a round hole"),
        ({"loads": [{"on": "right", "torque": "1 N m"}]}, 'for a solid, write "z_moment"'),
        ({"loads": [{"on": "rigth", "x_force": "1 N"}]}, 'no face is named "rigth"'),
        ({"supports": [{"on": "left", "hold": "both"}]}, 'for a solid, write "all"'),
        ({"readouts": {"s": {"stress": "x", "at": [10, 5]}}}, r"at must be \[x, y, z\]"),
        ({"readouts": {"s": {"stress": "x", "at": [10, 5, 11]}}}, "is outside the part"),
        ({"readouts": {"s": MIDDLE | {"axis": "x"}}}, "axis goes with radial, axial and hoop"),
        (
            {"solid": BLOCK | {"unit": "mm", "faces": {"a": [200, 5, 5]}}},
            "faces.a: no face is near",
        ),
        (
            {"solid": BLOCK | {"unit": "mm", "faces": {"a": [20, 5, 10]}}},
            "faces.a: .* is as near to",
        ),
        ({"solid": BLOCK | {"unit": "mm", "faces": {"a": "face 9"}}}, "there is no face 9"),
        ({"section": {"outline": [[0, 0], [1, 0], [1, 1]]}}, r"takes the place of \[section\]"),
        ({"model": {"kind": "plane-stress"}}, r"goes with a \[solid\] table"),
    ],
)
def test_what_a_solid_cannot_take_is_refused_by_name(change, words):
    with pytest.raises(InputError, match=words):
        femcheck.run(solid(BLOCK, PULL, ROLLER, s=MIDDLE) | change)


def test_half_of_a_bore_in_a_step_file_is_warned_of_and_its_axis_picks_both(tmp_path):
    from fem.mesh.gmsh_session import gmsh_model

    with gmsh_model({"Geometry.OCCUnionUnify": 0, "Geometry.Tolerance": 1e-8}):
        occ = gmsh.model.occ
        points = [occ.addPoint(x, y, 0) for x, y in ((4, 0), (0, 4), (-4, 0), (0, -4))]
        halves = [occ.addCircleArc(*(points * 2)[n : n + 3], center=False) for n in (0, 2)]
        disc = occ.addPlaneSurface([occ.addCurveLoop(halves)])
        hole = [entity for entity in occ.extrude([(2, disc)], 0, 0, 5) if entity[0] == 3]
        occ.cut([(3, occ.addBox(-10, -10, 0, 20, 20, 5))], hole)
        occ.synchronize()
        gmsh.write(str(tmp_path / "part.step"))

    def warnings(point):
        shape = {"drawing": str(tmp_path / "part.step"), "faces": {"bore": point}}
        case = solid(
            shape, [{"on": "bore", "pressure": "1 MPa"}], s={"stress": "x", "at": [8, 8, 1]}
        )
        ready = validate(read_drafts([case])[0])
        return " ".join(ready.check.fe.describe(ready.inputs).warnings)

    assert '"bore" is ONLY A PART of a round face' in warnings([0, 4, 2.5])
    assert warnings([0, 0, 2.5]) == ""


def test_the_held_triangle_is_that_of_the_plain_product():
    random = np.random.default_rng(0)
    nodes = np.array([random.permutation(12)[:4] for _ in range(9)])
    cells = random.normal(size=(9, 12, 12))
    cells += cells.swapaxes(1, 2)
    free = np.eye(36)[:, random.permutation(36)[:30]]  # six displacements are held
    free[3:6, :2] = random.normal(size=(3, 2))  # a node slides on a slope
    free[9:18:3, 2] = 1  # three move as one
    without_a_mean = free.copy()
    free[20] = random.normal(size=30)  # one follows from a mean
    places = np.add.outer(3 * nodes, np.arange(3)).reshape(9, 12)
    whole = np.zeros((36, 36))
    for cell, rows in zip(cells, places, strict=True):
        whole[np.ix_(rows, rows)] += cell
    for held in (free, without_a_mean, np.eye(36)):
        triangle = held_triangle(cells, places, csr_array(held)).toarray()
        assert triangle == approx(np.tril(held.T @ whole @ held))


@pytest.mark.parametrize("has_metis", [True, False])
def test_cholmod_solves_a_definite_matrix_and_tells_an_indefinite_one(has_metis, monkeypatch):
    monkeypatch.setattr("fem.analyses.dissection._FEW_ENTRIES", 0)
    if not has_metis:  # as on Windows
        monkeypatch.setitem(sys.modules, "pymetis", None)
    root = random_array((60, 60), density=0.1, random_state=1).toarray()
    matrix = root @ root.T + np.eye(60)
    forces = np.arange(60.0)
    assert cholesky(csr_array(matrix))(forces) == approx(np.linalg.solve(matrix, forces))
    assert cholesky(csr_array(matrix - 2 * np.eye(60))) is None


def test_a_mean_support_on_a_large_face_keeps_the_stiffness_sparse():
    held = [{"on": "left", "hold": "all", "rotation": "free"}]
    case = solid(BLOCK, PULL, held, middle=MIDDLE)
    ready = validate(read_drafts([case])[0])
    problem = ready.check.fe.setup(ready.inputs).problem
    static = Static(problem.meshed([SolidSeed((0, 5, 5), 1.5, 6)]), 4)
    on_face = static.body.space.boundary_nodes("left")
    assert len(on_face) > 800
    assert np.diff(static.matrix().indptr).mean() < 200  # a dense block would add over 100
    result = static.solve()
    assert result.stress_at((0, 2, 3)).von_mises == approx(10)
    assert result.displacement[:, 0].max() == approx(10 * 20 / E)


def test_a_corner_at_which_a_shear_ends_is_singular_only_for_the_stresses_that_jump():
    corner = [20, 5, 10]
    case = solid(
        BLOCK,
        [{"on": "right", "z_force": "1 kN"}],
        [{"on": "left", "hold": "all"}],
        across={"stress": "xz", "at": corner},
        direct={"stress": "x", "at": corner},
        along={"stress": "xy", "at": corner},
    )
    ready = validate(read_drafts([case])[0])
    problem = ready.check.fe.setup(ready.inputs).problem
    reader = problem.reader_of(Static(problem.model, 3).solve(), problem.model)
    singular = {name: reader.read(x).singular for name, x in problem.read_outs.items()}
    assert singular == {"across": True, "direct": True, "along": False}


@pytest.mark.parametrize(("sides", "is_warned_of"), [([], False), (["side"], True)])
def test_a_fillet_is_between_pressures_only_if_they_act_on_two_surfaces(sides, is_warned_of):
    outline = [{"at": [0, 0], "edge": "base"}, {"at": [20, 0], "edge": "side"}]
    outline += [{"at": [20, 10], "edge": "top", "fillet": 3}, [0, 10]]
    shapes = [{"extrude": {"outline": outline, "to": [0, 0, 10]}}]
    shapes.append(box([10, 9, 0], [17, 10, 5], face="patch"))
    loads = [{"on": ["top", "patch", *sides], "pressure": "1 MPa"}]
    case = solid({"shapes": shapes}, loads, [{"on": "base", "hold": "all"}], s=MIDDLE)
    warnings = preview(read_drafts([case])[0]).warnings
    assert any("has no pressure" in warning for warning in warnings) == is_warned_of
