"""Solids from shapes and STEP files: their faces, edges and curved meshes, against closed forms."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from fem.child_process import serve_program
from fem.errors import ModelError
from fem.geometry.curves import curves_along, ellipse
from fem.geometry.outline import Outline, Segment, polygon
from fem.mesh.gmsh_session import gmsh_model
from fem.mesh.space import Space
from fem.solids import kernel
from fem.solids.making import bonded, solid_from_shapes, solid_from_step, with_fillet
from fem.solids.shapes import Ball, Box, Extrusion, OutlineFrame, RoundBar, ShapeStep, SweptOutline
from fem.solids.solid import SolidSeed

ORIGIN = (0, 0, 0)
ABOUT_Z = OutlineFrame.about(ORIGIN, (0, 0, 1))
PI = math.pi


def made(*steps, millimetre=1.0):
    steps = tuple(step if isinstance(step, ShapeStep) else ShapeStep(step) for step in steps)
    return solid_from_shapes(steps, millimetre).solid


def add(shape, face):
    return ShapeStep(shape, "add", face)


def cut(shape, face=""):
    return ShapeStep(shape, "cut", face)


def circle(radius, name=""):
    points = [(radius, 0), (0, radius), (-radius, 0), (0, -radius)]
    return Outline(tuple(Segment(points[n - 1], points[n], name, (0, 0)) for n in range(4)))


def rectangle(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return polygon(*zip(corners, ["bottom", "right", "top", "left"], strict=True))


def elliptic(first, second):
    *others, last = curves_along(ellipse((0, 0), first, 1j * second), 0, math.tau, "rim")
    return Outline((*others, replace(last, end=others[0].start)))


def cross_bore(hole=5.0, place=tuple, scale=1.0, millimetre=1.0):
    """A cylinder of radii 10 and 20, with a hole along x. `place` moves each of its points."""

    def bar(start, end, diameter):
        start, end = (place(np.multiply(point, scale).tolist()) for point in (start, end))
        return RoundBar(start, end, diameter * scale)

    return made(
        add(bar((0, 0, -50), (0, 0, 50), 40), "outside"),
        cut(bar((0, 0, -60), (0, 0, 60), 20), "bore"),
        cut(bar(ORIGIN, (40, 0, 0), hole), "port"),
        millimetre=millimetre,
    )


def cross_bore_volume(hole):
    """The tube, less the hole: ∫ 2 √(c² − y²) [√(20² − y²) − √(10² − y²)] dy, with y = c sin θ."""
    angles = (np.arange(4000) + 0.5) / 4000 * PI - PI / 2
    across = hole / 2 * np.sin(angles)
    lengths = np.sqrt(400 - across**2) - np.sqrt(100 - across**2)
    return PI * 300 * 100 - PI * np.mean(2 * (hole / 2 * np.cos(angles)) ** 2 * lengths)


def stepped_shaft():
    return made(
        add(RoundBar(ORIGIN, (0, 0, 30), 30), "big"), add(RoundBar(ORIGIN, (0, 0, 60), 20), "small")
    )


def volume_of(mesh, cells=None):
    space = Space(mesh, 4)
    volumes = np.concatenate([space.quadrature(x).measure.sum(axis=1) for x in space.batches()])
    return volumes.sum() if cells is None else volumes[cells].sum()


def area_of(solid, name):
    return sum(patch.area for patch in solid.patches_of(solid.names[name]))


def inside_edges(solid):
    return [edge for edge in solid.survey.edges if edge.angles.max() > PI + 0.1]


@pytest.fixture
def step_file(tmp_path):
    """A function that gives the STEP file of what another draws with gmsh's OpenCASCADE."""

    def write(draw):
        path = tmp_path / "part.step"
        with gmsh_model() as gmsh:
            draw(gmsh.model.occ)
            gmsh.model.occ.synchronize()
            gmsh.write(str(path))
        return path.read_bytes()

    return write


SHAPES = {
    "box": ([Box(ORIGIN, (10, -20, 30))], 6000),
    "slanted cylinder": ([RoundBar(ORIGIN, (10, 20, 20), 10)], PI * 25 * 30),
    "sphere": ([Ball((1, 2, 3), 10)], PI / 6 * 1000),
    "plate with a hole": (
        [Extrusion(replace(rectangle(-20, -9, 20, 9), holes=(circle(3).reversed(),)), ABOUT_Z, 2)],
        2 * (720 - 9 * PI),
    ),
    "elliptic bar": ([Extrusion(elliptic(10, 4), ABOUT_Z, 30)], PI * 40 * 30),
    "twisted strip": ([Extrusion(rectangle(-5, -1, 5, 1), ABOUT_Z, 50, PI / 2)], 1000),
    "revolved on its axis": ([SweptOutline(rectangle(0, 0, 5, 10), ABOUT_Z, math.tau)], 250 * PI),
    "sector, turned backward": ([SweptOutline(rectangle(3, 0, 5, 10), ABOUT_Z, -1)], 80),
    "two equal drillings that cross": (  # Steinmetz's solid, 16 r³ / 3, is common to both
        [
            Box((-20, -20, -20), (20, 20, 20)),
            cut(RoundBar((0, 0, -20), (0, 0, 20), 10)),
            cut(RoundBar((-20, 0, 0), (20, 0, 0), 10)),
        ],
        40**3 - 2 * PI * 25 * 40 + 16 * 125 / 3,
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_plain_shape_meshes_truly_in_few_cells(name):
    steps, volume = SHAPES[name]
    solid = made(*steps)
    mesh = solid.mesh()
    assert solid.survey.volumes == pytest.approx([volume], rel=1e-6)
    assert volume_of(mesh) == pytest.approx(volume, rel=2e-5)
    assert not mesh.true_faces.misfits.any()
    assert len(mesh.cells) < 1000
    assert not inside_edges(solid)


def test_a_coil_of_a_spring_has_the_volume_of_its_wire():
    solid = made(SweptOutline(circle(1, "wire"), ABOUT_Z, -math.tau, radius=4, pitch=4))
    length = math.hypot(math.tau * 4, 4)
    assert area_of(solid, "wire") == pytest.approx(math.tau * length, rel=1e-5)
    assert len(solid.names["wire"]) == 1
    assert volume_of(solid.mesh()) == pytest.approx(PI * length, rel=3e-4)


def test_a_thin_bend_has_cells_that_curve_with_its_wall():
    ring = replace(circle(50, "outside"), holes=(circle(49.5, "bore").reversed(),))
    solid = made(SweptOutline(ring, ABOUT_Z, 0.3, radius=150))
    mesh = solid.mesh()
    assert [x.wall for x in solid.patches_of(solid.names["bore"])] == pytest.approx([0.5] * 4, 0.01)
    assert volume_of(mesh) == pytest.approx(PI * (50**2 - 49.5**2) * 45, rel=1e-4)
    assert not mesh.true_faces.misfits.any()


def test_a_small_cavity_is_hollow_and_round():
    solid = made(Box((-30, -30, -30), (30, 30, 30)), cut(Ball(ORIGIN, 1), "cavity"))
    (cavity,) = solid.patches_of(solid.names["cavity"])
    assert (cavity.kind, cavity.is_hollow) == ("sphere", True)
    assert cavity.radius == pytest.approx(0.5)
    assert 60**3 - volume_of(solid.mesh()) == pytest.approx(PI / 6, rel=1e-3)


def slanted(point):
    turn, _ = np.linalg.qr([[1.0, 2, 3], [-2, 1, 0.5], [0.3, -1, 2]])
    return tuple((turn @ point + (1e5, -2e5, 3e5)).tolist())


@pytest.mark.parametrize(
    ("hole", "place", "scale", "millimetre"),
    [(1, tuple, 1, 1), (20, tuple, 1, 1), (5, slanted, 1, 1), (5, tuple, 1 / 25.4, 1 / 25.4)],
    ids=["small hole", "as wide as the bore", "slanted and far off", "in inches"],
)
def test_a_cross_bore_has_no_inside_edge(hole, place, scale, millimetre):
    solid = cross_bore(hole, place, scale, millimetre)
    port = solid.patches_of(solid.names["port"])[0]
    assert not inside_edges(solid)
    assert (port.kind, port.is_hollow) == ("cylinder", True)
    assert port.radius == pytest.approx(hole / 2 * scale)
    assert abs(port.axis @ np.subtract(place([1, 0, 0]), place([0, 0, 0]))) == pytest.approx(1)
    assert solid.faces_nearest(place([0, 10 * scale, 30 * scale])) == solid.names["bore"]
    assert volume_of(solid.mesh()) == pytest.approx(cross_bore_volume(hole) * scale**3, rel=3e-5)


def test_the_metal_fills_the_known_angle_round_each_edge():
    (shoulder,) = inside_edges(stepped_shaft())
    assert shoulder.angles == pytest.approx(1.5 * PI)
    assert np.hypot(*shoulder.points[:, :2].T) == pytest.approx(10)
    (axis,) = inside_edges(made(SweptOutline(rectangle(0, 0, 5, 10), ABOUT_Z, 4.0)))
    assert axis.angles == pytest.approx(4.0)


def test_a_drilled_hole_has_a_hollow_tip():
    drill = polygon(((0, 0), "tip"), ((3, 2), "side"), ((3, 30), ""), ((0, 30), ""))
    solid = made(Box((-10, -10, -5), (10, 10, 20)), cut(SweptOutline(drill, ABOUT_Z, math.tau)))
    ((patch, point),) = solid.survey.hollow_tips
    (rim,) = inside_edges(solid)
    assert [solid.labels[patch]] == solid.names["tip"]
    assert point == pytest.approx(ORIGIN, abs=1e-9)
    assert rim.angles == pytest.approx(1.5 * PI - math.atan2(2, 3))
    assert not made(SweptOutline(drill, ABOUT_Z, math.tau)).survey.hollow_tips


def test_a_flush_patch_is_a_face_of_its_own():
    pad = RoundBar((10, 10, 5), (10, 10, 10), 6)
    solid = made(add(Box(ORIGIN, (20, 20, 10)), "block"), add(pad, "pad"))
    (border,) = solid.edges_between(solid.names["pad"], solid.names["block"])
    assert area_of(solid, "pad") == pytest.approx(9 * PI)
    assert border.joins_one_surface


def test_a_fillet_adds_the_volume_that_pappus_gives():
    shaft = stepped_shaft()
    solid = with_fillet(shaft, shaft.names["big"], shaft.names["small"], 1.0, "fillet")
    (fillet,) = solid.patches_of(solid.names["fillet"])
    added = math.tau * (10 * (1 - PI / 4) + 5 / 6 - PI / 4)
    assert (fillet.kind, fillet.is_hollow) == ("torus", True)
    assert not inside_edges(solid)
    tangent_edges = solid.edges_between(solid.names["fillet"], solid.edge_names)
    assert [edge.joins_one_surface for edge in tangent_edges] == [False, False]
    mesh = solid.mesh(read_faces=solid.names["fillet"])
    assert volume_of(mesh) - PI * 30 * (15**2 + 10**2) == pytest.approx(added, rel=0.01)
    assert len(mesh.cells) < 2000
    with pytest.raises(ModelError, match="a radius of 6 cannot be made there"):
        with_fillet(shaft, shaft.names["big"], shaft.names["small"], 6.0, "fillet")


def test_bonded_regions_keep_their_volumes_and_their_outer_faces():
    pin = made(add(RoundBar(ORIGIN, (0, 0, 30), 30), "pin"))
    solid = bonded({"steel": pin, "brass": made(Box((-20, -20, 30), (20, 20, 40)))})
    mesh = solid.mesh()
    assert volume_of(mesh, mesh.regions["steel"]) == pytest.approx(PI * 225 * 30, rel=2e-5)
    assert area_of(solid, "pin") == pytest.approx(PI * 30 * 30 + PI * 225)
    assert [x.area for x in solid.survey.patches if x.is_bond] == pytest.approx([PI * 225])
    with pytest.raises(ModelError, match=r"the solids 1 and 2 overlap, by 262 mm³"):
        bonded({"steel": pin, "brass": made(Ball(ORIGIN, 10))})


def test_seeds_make_small_cells_that_suit_every_degree_and_repeat():
    solid = cross_bore()
    crotch = (10, 0, 2.5)
    seeds = [SolidSeed(crotch, 0.1, 0.1)]
    mesh = solid.mesh(seeds)
    at_crotch = np.linalg.norm(mesh.points[mesh.cells] - crotch, axis=2).min(axis=1).argmin()
    assert mesh.cell_sizes[at_crotch] < 0.25
    for degree in range(2, 7):
        assert Space(mesh, degree).size > 0  # it refuses an inverted cell
    made(Ball(ORIGIN, 3)).mesh()
    assert np.array_equal(replace(solid).mesh(seeds).points, mesh.points)


def test_points_and_lines_are_placed_on_the_true_faces():
    solid = cross_bore()
    assert solid.snap_point((7.071, 7.071, 20)) == pytest.approx((50**0.5, 50**0.5, 20))
    assert solid.snap_point((0, 15, 3)) == (0, 15, 3)
    at_crotch = {solid.labels[patch] for patch in solid.patches_at((10, 0, 2.5))}
    assert at_crotch == {*solid.names["bore"], *solid.names["port"]}
    solid.require_inside((0, 10, 0), (0, 20, 0))
    with pytest.raises(ModelError, match="the line leaves the part"):
        solid.require_inside((15, 0, -3), (15, 0, 48))
    with pytest.raises(ModelError, match="is outside the part"):
        solid.snap_point((0, 5, 0))
    with pytest.raises(ModelError, match="is as near to"):
        solid.faces_nearest((0, 15, 0))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([Box(ORIGIN, (1, 0, 1))], "shape 1 cannot be made: its side along y is 0"),
        ([cut(Ball(ORIGIN, 1))], "there is nothing yet to cut"),
        ([Ball(ORIGIN, 1), cut(Ball(ORIGIN, 2))], "shape 2 leaves nothing"),
        ([Box(ORIGIN, (1, 1, 1)), Box((1, 1, 0), (2, 2, 1))], r"pieces: that round \(1.5, 1.5,"),
        (
            [Box(ORIGIN, (20, 20, 20)), cut(RoundBar((5, 10, 0), (5, 10, 20), 10))],
            r"touch only along the line through \(0, 10, 10\)",
        ),
        ([SweptOutline(rectangle(-1, 0, 5, 9), ABOUT_Z, PI)], "crosses the axis by 1"),
        ([SweptOutline(circle(2.5), ABOUT_Z, 4 * PI, 10, 4)], "its coils touch or overlap"),
        ([RoundBar(ORIGIN, (0, 0, 5000), 1)], r"limit of 8,500 elements; many are near \(0, 0,"),
    ],
)
def test_faulty_shapes_are_refused_with_the_place(steps, message):
    with pytest.raises(ModelError, match=message):
        made(*steps)


def test_the_solids_of_a_step_file_are_bonded_or_picked(step_file):
    content = step_file(
        lambda occ: (occ.addBox(0, 0, 0, 10, 10, 10), occ.addCylinder(5, 5, 10, 0, 0, 5, 3))
    )
    both = solid_from_step(content, 0, 1 / 25.4)
    assert volume_of(both.mesh()) == pytest.approx((1000 + 45 * PI) / 25.4**3, rel=1e-5)
    assert len(inside_edges(both)) == 1
    assert solid_from_step(content, 2, 1.0).survey.volumes == pytest.approx([45 * PI])
    with pytest.raises(ModelError, match=r"pick must be from 1 to 2 \(1: 1,000 mm³"):
        solid_from_step(content, 3, 1.0)


def test_faulty_step_files_are_refused(step_file):
    box = step_file(lambda occ: occ.addBox(0, 0, 0, 10, 20, 30))
    faults = {
        "it ends early": box[: len(box) // 2],
        "its surface is open at the edge round": re.sub(
            rb"(CLOSED_SHELL\('',\()#\d+,", rb"\1", box
        ),
        r"miss each other by 3.61 mm at \(12, 23,": box.replace(b"(10.,20.,30.)", b"(12.,23.,30.)"),
        "it holds no solid": step_file(lambda occ: occ.addRectangle(0, 0, 0, 1, 1)),
    }
    for message, content in faults.items():
        with pytest.raises(ModelError, match=message):
            solid_from_step(content, 0, 1.0)


def test_the_next_job_works_after_the_child_has_died_or_hung(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(kernel, "TIME_LIMIT", 0.001)
        with pytest.raises(ModelError, match="gmsh did not finish"):
            made(SweptOutline(circle(1), ABOUT_Z, 3 * math.tau, radius=12, pitch=4))
    with monkeypatch.context() as patch:
        patch.setattr(kernel, "serve_program", lambda module: serve_program("no_such_module"))
        with pytest.raises(ModelError, match="gmsh crashed"):
            made(Box(ORIGIN, (1, 2, 7)))
    assert made(Box(ORIGIN, (1, 2, 7))).survey.volumes == pytest.approx([14])
