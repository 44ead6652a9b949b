"""What a user sees of a solid: show, the sketch, the fields and pictures; and long solves."""

import io
import json
import math
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import meshio
import numpy as np
import psutil
import pytest
from helpers import read_drafts
from matplotlib import colormaps
from PIL import Image
from pytest import approx
from test_solids import BLOCK, PULL, bar, box, solid

from compare.pictures.camera import Camera, camera_axes
from compare.pictures.depth_image import NOTHING, DepthImage, TriangleSurface
from compare.pictures.fields import draw_pictures
from compare.pictures.solid_sketches import draw_solid_sketch
from compare.pictures.solid_views import surface_of, views_of
from compare.report.chapter import chapter
from fem.parts.solution import solve
from fem.readouts.hot_spots import view_of
from fem.readouts.solid_fields import ShownStress, cut_field
from femcheck.custom.report.solution_warnings import near_edge_warnings
from femcheck.runs import runner
from femcheck.runs.batch import memory, pools
from femcheck.runs.batch.job import Job, failure
from femcheck.runs.batch.worker import Worker
from femcheck.runs.loading import validate
from femcheck.runs.preview import preview

INNER, OUTER, PRESSURE = 5, 10, 30
DRILLED = {
    "unit": "mm",
    "shapes": [
        box([0, 0, 0], [20, 10, 10]),
        bar([10, 5, 0], [10, 5, 10], 4, do="cut", face="hole"),
        {"sphere": {"centre": [4, 5, 5], "diameter": 3}, "do": "cut", "face": "void"},
    ],
}


def shown(case):
    return preview(read_drafts([case])[0])


@pytest.fixture(scope="module")
def tube(tmp_path_factory):
    """A quarter of an open thick cylinder under pressure: its result, and its fields."""
    outline = [[INNER, 0], [OUTER, 0], [OUTER, 6], {"at": [INNER, 6], "edge": "bore"}]
    shape = {
        "shapes": [{"revolve": {"angle": "90 deg", "outline": outline}}],
        "faces": {"mirrors": [[7, 0, 3], [0, 7, 3], [5, 5, 0]]},
    }
    case = solid(
        shape,
        [{"on": "bore", "pressure": f"{PRESSURE} MPa"}],
        [{"on": "mirrors", "hold": "normal"}],
        wall={"stress": "hoop", "from": [3, 4, 3], "to": [6, 8, 3]},
        along={"stress": "z", "at": [3, 4, 2]},
    )
    plan = runner.Plan(out=tmp_path_factory.mktemp("tube"), jobs=0, resumes=False)
    batch = runner.run_drafts(read_drafts([case]), plan)
    (result,) = batch.results
    assert result.error is None
    fields = {}
    for name, content in batch.fields.items():
        (plan.out / name).write_bytes(content)
        fields[name.split(".")[-2]] = meshio.vtu.read(plan.out / name)
    return SimpleNamespace(result=result, files=batch.fields, **fields)


def lame_hoop(radius):
    return PRESSURE * INNER**2 / (OUTER**2 - INNER**2) * (1 + OUTER**2 / radius**2)


def test_a_near_square_hides_a_far_one_and_the_line_behind_it():
    square = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]])
    points = np.vstack([4 * square, 2 * square + [0, 0, 3]])
    surface = TriangleSurface(points, np.array([[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]))
    image = DepthImage(surface, Camera(np.eye(3), np.zeros(3), 10.0, (100, 100)))
    assert (image.triangle != NOTHING).sum() == 80**2
    assert (image.triangle >= 2).sum() == 40**2
    assert image.values(points[:, 0])[50, 20] == approx((20.5 - 50) / 10)
    pieces = image.pieces(np.array([[[-4, 0, 0], [4, 0, 0.0]]]))
    assert pieces[..., 0].ravel() == approx([10, 30, 70, 90], abs=2.5)


def test_show_lists_each_face_with_a_point_that_picks_it():
    view = shown({"solid": DRILLED})
    (table,) = view.tables
    by_name = {row[1]: row for row in table.rows}
    assert by_name["hole"][2:4] == ["concave cylinder, ⌀ 4 along z", approx(40 * math.pi, 1e-3)]
    assert by_name["void"][2:4] == ["concave sphere, ⌀ 3", approx(9 * math.pi, 1e-3)]
    points = {f"f{number}": json.loads(row[-1]) for number, row in enumerate(table.rows)}
    case = validate(
        read_drafts(
            [
                solid(
                    DRILLED | {"faces": points},
                    [{"on": "hole", "pressure": "1 MPa"}],
                    s={"stress": "x", "on": "hole"},
                )
            ]
        )[0],
        True,
    )
    names = case.check.fe.setup(case.inputs).described.solid.names
    assert [names[name] for name in points] == [[row[0]] for row in table.rows]
    assert draw_solid_sketch(view.sketch.solid).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "slip",
    [
        {"loads": [{"on": "hoel", "pressure": "1 MPa"}]},
        {"solid": DRILLED | {"faces": {"far": [900, 0, 0]}}},
    ],
)
def test_show_draws_the_bare_solid_of_a_case_with_a_wrong_face(slip):
    view = shown({"solid": DRILLED} | slip)
    assert view.fault.endswith("So only the bare solid is shown.")
    assert len(view.sketch.solid.faces) == 8


def test_the_sketch_has_each_load_the_right_way_round():
    loads = [
        {"on": "hole", "bearing_force": ["-2 kN", 0, 0]},
        {"on": "void", "pressure": "1 MPa"},
        {"on": "top", "y_moment": "-5 N*m"},
    ]
    case = solid(
        DRILLED | {"faces": {"left": [0, 5, 5], "top": [16, 5, 10]}},
        loads,
        [{"along": ["left", "top"], "hold": "z"}],
    )
    sketch = shown(case).sketch
    bearing, pressure, moment, line = (np.array(mark.points) for mark in sketch.solid.marks)
    assert (bearing[1::2, 0] < 10).all()  # the pin presses on the half toward which it moves
    assert (bearing[1::2, 0] < bearing[::2, 0]).all()
    from_centre = np.linalg.norm(pressure - [4, 5, 5], axis=1)
    assert (from_centre[1::2] > from_centre[::2]).all()
    assert np.sign(moment[1] - moment[0]).tolist() == [0, -1, 0]
    assert line[:, [0, 2]] == approx(np.tile([0, 10], (len(line), 1)), abs=1e-6)
    assert "bearing force of 2,000 N along −x on hole" in sketch.caption


def test_the_fields_hold_lames_stress_on_the_surface_and_the_cut(tube):
    for field in (tube.surface, tube.solid, tube.cut):  # the cut is the plane z = 3
        radii = np.hypot(*field.points.T[:2])
        assert field.point_data["hoop_stress"] == approx(lame_hoop(radii), rel=0.02)
    areas = np.linalg.norm(surface_of(tube.cut).area_vectors, axis=1)
    assert areas.sum() == approx(math.pi / 4 * (OUTER**2 - INNER**2), rel=5e-3)


def test_an_oblique_cut_holds_its_line():
    case = validate(
        read_drafts(
            [
                solid(
                    BLOCK,
                    [*PULL, {"on": "left", "x_force": "-1 kN"}],
                    s={"stress": "x", "at": [5, 5, 5]},
                )
            ]
        )[0]
    )
    problem = case.check.fe.setup(case.inputs).problem
    (result,) = solve(problem, problem.model, 2).results
    line = ((5, 0, 0), (15, 10, 10))
    view = view_of(result, line[0], line)
    assert view.axis_names == ("u", "v")
    assert view.plane.coordinates(np.array(line[1])) == approx([10 * math.sqrt(3), 0, 0], abs=1e-3)
    cut = cut_field(result, ShownStress(), view.plane)
    assert cut.values["x_stress"] == approx(1000 / 100, rel=1e-4)
    in_space = view.plane.origin + cut.points @ view.plane.axes
    assert in_space.min(axis=0)[1:] == approx([0, 0], abs=1e-3)
    assert in_space.max(axis=0)[1:] == approx([10, 10], abs=1e-3)


def test_the_fields_face_outward_and_fill_the_part(tube):
    volume = 6 * math.pi / 4 * (OUTER**2 - INNER**2)
    surface = surface_of(tube.surface)
    middles = surface.points[surface.triangles].mean(axis=1)
    assert (middles * surface.area_vectors).sum() / 3 == approx(volume, rel=2e-3)
    corners = tube.solid.points[tube.solid.cells_dict["tetra10"][:, :4]]
    assert (np.linalg.det(corners[:, 1:] - corners[:, :1]) > 0).all()


def test_the_plot_along_a_line_is_in_the_stress_that_is_read(tube):
    computed, linearized = tube.result.plots["wall"].series
    assert computed.label == "hoop stress"
    assert computed.y == approx(lame_hoop(INNER + np.array(computed.x)), rel=0.01)
    mean = np.interp((OUTER - INNER) / 2, linearized.x, linearized.y)
    assert mean == approx(PRESSURE * INNER / (OUTER - INNER), rel=0.01)


def test_the_report_uses_a_solids_words(tube):
    wall, along = (row[1] for row in tube.result.tables["readouts"].rows)
    assert wall.startswith("hoop stress, membrane plus bending")
    assert wall.endswith("about the z axis")
    assert along == "z stress at x = 3, y = 4, z = 2"
    text = str(chapter(tube.result.model_copy(update={"sketch": None, "plots": {}}), {}))
    assert 'the face "mirrors" slides' in text
    assert "section" not in text
    assert "triangles" not in text


def test_without_opengl_the_hot_spot_has_the_colour_of_its_stress(tube, monkeypatch):
    monkeypatch.setenv("FEMCHECK_NO_GL", "1")
    picture = tube.result.pictures["hot_spot"]
    (png,), note = draw_pictures([picture], tube.files.__getitem__)
    assert "matplotlib" in note
    pixels = np.array(Image.open(io.BytesIO(png)), dtype=float)
    beside_the_middle = pixels[250, pixels.shape[1] // 2 + 5]
    top = np.array(colormaps["viridis"](1.0)[:3])  # the hoop stress is greatest in the bore
    assert beside_the_middle / beside_the_middle[0] == approx(top / top[0], abs=0.1)


def test_a_hot_spot_in_a_closed_cavity_is_seen_through_a_cut(tube):
    """The tube's surface, turned inside out, is a cavity within a copy of itself that is larger."""
    points = tube.surface.points
    cells = tube.surface.cells_dict["triangle6"]
    middle = np.array([5.3, 5.3, 3])
    both = meshio.Mesh(
        np.vstack([middle + 0.1 * (points - middle), points]),
        [("triangle6", np.vstack([cells[:, [0, 2, 1, 5, 4, 3]], cells + len(points)]))],
        point_data={"hoop_stress": np.ones(2 * len(points))},
    )
    focus = np.add(middle, [0, 0, 0.3])
    picture = tube.result.pictures["hot_spot"]
    view = picture.solid.model_copy(update={"focus": tuple(focus), "reach": 0.3})
    ((image, _),) = views_of(picture.model_copy(update={"solid": view}), both).views
    assert image.shows(focus[None])[0]
    assert image.is_cut.any()
    whole = Camera(camera_axes(image.camera.axes[2], np.eye(3)[2]), focus, 20.0, (50, 50))
    assert not DepthImage(image.surface, whole).shows(focus[None])[0]


def test_a_stress_beside_a_sharp_inside_edge_gets_a_caution():
    step = {
        "shapes": [box([0, 0, 0], [10, 4, 10]), box([10, 0, 0], [20, 4, 5])],
        "faces": {"left": [0, 2, 5], "right": [20, 2, 2]},
    }
    near = {"stress": "x", "at": [10.1, 2, 5]}
    far = {"stress": "x", "at": [15, 2, 5]}
    case = solid(step, PULL, [{"on": "left", "hold": "all"}], near=near, far=far)
    case = validate(read_drafts([case])[0])
    setup = case.check.fe.setup(case.inputs)
    solution = solve(setup.problem, setup.problem.model, 4)
    (warning,) = near_edge_warnings(setup, solution, case.inputs)
    assert warning.startswith("The read-out near is 0.1 mm from the sharp inside edge")
    assert "through x = 10, y = 2, z = 5" in warning


@pytest.mark.parametrize(("gigabytes", "jobs", "at_once"), [(5, None, 1), (13, None, 2), (5, 3, 3)])
def test_a_batch_solves_as_many_solids_at_once_as_memory_allows(
    monkeypatch, gigabytes, jobs, at_once
):
    running = []
    counts = []

    def run(worker, chunk, timeout):
        running.append(worker)
        time.sleep(0.05)
        counts.append((len(running), timeout))
        running.remove(worker)
        return [failure(chunk[0].draft, "not solved")]

    monkeypatch.setattr(Worker, "run", run)
    monkeypatch.setattr(pools, "cores", lambda: 4)
    monkeypatch.setattr(memory, "spare_memory", lambda: gigabytes * 1e9)
    runner.run_drafts(read_drafts([solid(BLOCK, PULL)] * 4), runner.Plan(jobs=jobs))
    assert max(counts) == (at_once, 1800)


def test_the_spare_memory_is_some_of_this_machines():
    assert 0 < memory.spare_memory() <= psutil.virtual_memory().total


def test_a_built_in_check_that_asks_for_a_solid_counts_as_one():
    (draft,) = read_drafts([{"check": "thread-undercut", "inputs": {"fe_model": "solid"}}])
    assert Job(draft, hand_only=False).solves_a_solid
    assert not Job(draft, hand_only=True).solves_a_solid


@pytest.mark.skipif(sys.platform == "win32", reason="it cannot send Ctrl-C to one process")
def test_ctrl_c_stops_a_solid_and_its_children(tmp_path):
    page = (Path(__file__).parents[1] / "docs/solids.md").read_text("utf-8")
    (case,) = re.findall(r'(?s)```toml title="cross-bore.toml"\n(.*?)```', page)
    (tmp_path / "part.toml").write_text(case, "utf-8")
    # Every line of progress is printed, and the child takes Ctrl-C even if these tests ignore it.
    program = (
        "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "import femcheck.cli.console as c; c._SECONDS_BETWEEN_LOG_LINES = 0;"
        "runpy.run_module('femcheck', run_name='__main__')"
    )
    arguments = [sys.executable, "-c", program, "run", str(tmp_path / "part.toml")]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as command:
        assert command.stderr.readline().startswith("part: ")
        children = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(signal.SIGINT)
        assert command.wait(timeout=10) == 130
        assert command.stderr.read().endswith("Stopped.\n")
    assert len(children) >= 2  # the worker, and its gmsh
    _, alive = psutil.wait_procs(children, timeout=2)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
