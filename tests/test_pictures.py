"""What a checker must see in the sketch of a section, and in the pictures of its fields."""

import io
import math
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import BORE, by_hand, plane, reading, rectangle, ring, undercut
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from PIL import Image
from pytest import approx

from compare.pictures import deformed, picture_frame, sketches
from compare.pictures.canvas import DPI, to_png
from compare.pictures.fields import draw_pictures
from compare.pictures.render import NO_GL_SWITCH
from femcheck.runs.loading import read_drafts
from femcheck.runs.preview import preview
from femcheck.runs.runner import Plan, run_drafts

HOOP = {"stress": "hoop", "on": "bore"}


@pytest.fixture
def drawn(monkeypatch):
    """The matplotlib figures that have been drawn, in order."""
    figures = []

    def keep(figure, **options):
        figures.append(figure)
        return to_png(figure, **options)

    for module in (sketches, picture_frame, deformed):
        monkeypatch.setattr(module, "to_png", keep)
    monkeypatch.setenv(NO_GL_SWITCH, "1")
    return figures


def sketch_of(case):
    seen = preview(read_drafts([case])[0])
    assert not seen.fault
    return seen.sketch


def solved(case, folder):
    """A case's result, with functions that draw a picture and that read a field."""
    import meshio

    batch = run_drafts(read_drafts([case]), Plan(out=folder))
    result = batch.results[0]
    assert result.error is None

    def field(name):
        (folder / "field.vtu").write_bytes(batch.fields[result.pictures[name].file])
        return meshio.read(folder / "field.vtu")

    def draw(name):
        draw_pictures([result.pictures[name]], batch.fields.__getitem__)

    return SimpleNamespace(result=result, field=field, draw=draw)


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]


def centre_lines(axes):
    return [line for line in axes.lines if line.is_dashed()]


@pytest.mark.parametrize("inner", [0, 10])
def test_a_round_part_is_sketched_over_its_centre_line(drawn, inner):
    loads = [{"on": "outside", "pressure": "5 MPa"}]
    sketches.draw_sketch(sketch_of(reading(ring(inner), loads, x=HOOP | {"on": "outside"})))
    (axes,) = drawn[0].axes
    (line,) = centre_lines(axes)
    assert list(line.get_ydata()) == [0, 0]
    assert axes.get_ylim()[0] < 0
    assert line.get_xdata()[0] < 0 < 4 < line.get_xdata()[1]
    assert "axis" in texts(axes)


def test_a_far_axis_is_drawn_nearer_and_says_so(drawn):
    for case in (reading(ring(250, 258), BORE, x=HOOP), undercut()):
        sketch = sketch_of(case)
        sketches.draw_sketch(sketch)
        (axes,) = drawn[-1].axes
        (line,) = centre_lines(axes)
        bore = min(radius for _, radius in sketch.shapes[0].points)
        assert 0 < axes.get_ylim()[0] < line.get_ydata()[0] < bore
        assert "axis (drawn nearer than it is)" in texts(axes)


def test_a_flat_part_has_no_centre_line(drawn):
    loads = [{"on": side, "pressure": "5 MPa"} for side in ("left", "right")]
    sketches.draw_sketch(
        sketch_of(plane(rectangle(0, 9, 1, 4), loads, x={"stress": "x", "at": [1, 2]}))
    )
    assert centre_lines(drawn[0].axes[0]) == []


def test_a_field_shows_the_axis_or_says_where_it_is(drawn, tmp_path):
    disc = solved(reading(ring(10, 20), BORE, x=HOOP), tmp_path)
    vessel = solved(reading(ring(250, 254), BORE, x=HOOP), tmp_path)
    for name in ("section", "deformed"):
        disc.draw(name)
        axes = drawn[-1].axes[0]  # in which a disc's radius runs to the right
        (line,) = centre_lines(axes)
        assert axes.get_xlim()[0] < line.get_xdata()[0] == 0

        vessel.draw(name)
        assert "the axis is 250 mm below the section" in drawn[-1].axes[0].get_title()


def grooved_shaft(loads):
    outline = [
        {"at": [12, 0], "edge": "base"},
        [20, 0],
        {"at": [20, 58], "edge": "groove"},
        {"at": [19, 58], "edge": "groove", "fillet": 0.2},
        {"at": [19, 60], "edge": "groove", "fillet": 0.3},
        [20, 60],
        {"at": [20, 150], "edge": "end"},
        [12, 150],
    ]
    peak = {"stress": "von_mises", "on": "groove"}
    floor = {"stress": "axial", "at": [19, 59]}
    return reading({"unit": "mm", "outline": outline}, loads, peak=peak, again=peak, floor=floor)


def test_a_small_groove_has_its_labels_in_a_close_up_and_one_leader_in_the_whole(drawn):
    sketch = by_hand_sketch(grooved_shaft([{"on": "end", "axial_force": "5 kN"}]))
    assert sketch.detail.centre == approx((59, 19.5))
    sketches.draw_sketch(sketch)
    whole, close_up = map(texts, drawn[0].axes)
    of_groove = {"R 0.2 mm", "R 0.3 mm", "⌀ 38 mm", "groove\nread: peak, again", "floor"}
    assert of_groove <= set(close_up)
    assert not of_groove & set(whole)
    assert "A" in whole


def by_hand_sketch(case):
    """The report's sketch, which has dimensions where that of `show` has every edge's name."""
    quantities = [quantity | {"hand": "1 MPa"} for quantity in case["quantities"]]
    return by_hand(case | {"quantities": quantities}).sketch


def test_a_plain_part_has_no_close_up():
    assert by_hand_sketch(reading(ring(), BORE, x=HOOP)).detail is None


def test_a_small_sketch_is_narrower_and_holds_all_its_text(drawn):
    sketch = by_hand_sketch(grooved_shaft([{"on": "end", "torque": "200 N*m"}]))
    image = Image.open(io.BytesIO(sketches.draw_sketch(sketch, is_small=True)))
    assert image.width / DPI < 5.6
    for axes in drawn[0].axes:
        for text in filter(Text.get_text, axes.texts):
            corners = text.get_window_extent().corners()
            assert ((corners >= 0) & (corners <= image.size)).all(), text


@pytest.mark.parametrize("sign", [1, -1])
def test_a_torque_is_a_vector_along_the_axis(sign):
    sketch = sketch_of(grooved_shaft([{"on": "end", "torque": f"{sign * 200} N*m"}]))
    (arrows,) = sketch.arrows
    assert arrows.is_torque
    assert np.sign(arrows.vector).tolist() == [sign, 0]


@pytest.mark.parametrize(("direction", "on_page"), [("axial", (-1, 0)), ("radial", (0, -1))])
def test_a_prescribed_displacement_has_arrows(direction, on_page):
    loads = [{"on": "top", f"{direction}_displacement": "-0.01 mm"}]
    sketch = sketch_of(reading(ring(), loads, x=HOOP))
    assert {tuple(np.sign(arrows.vector)) for arrows in sketch.arrows} == {on_page}


def test_a_preload_is_drawn_on_its_line():
    case = reading(ring(), [{"preload": "20 kN", "from": [10, 1], "to": [20, 1]}], x=HOOP)
    case["supports"] = [{"on": ["base", "top"], "hold": "axial"}]
    sketch = sketch_of(case)
    (callout,) = [callout for callout in sketch.callouts if callout.kind == "load"]
    assert (callout.label, callout.span) == ("preload of 20,000 N", ((1, 10), (1, 20)))
    assert [arrows.tips[0][0] for arrows in sketch.arrows] == [1, 1]
    assert sorted(np.sign(arrows.vector[0]) for arrows in sketch.arrows) == [-1, 1]

    labels = [arrows.label for arrows in sketch_of(undercut(preload="300 lbf")).arrows]
    assert any("300 lbf\nis preload" in label for label in labels)


@pytest.mark.parametrize(("bore", "typed"), [(15, 0.01), (14.99, 0), (15.01, 0.02)])
def test_a_deformed_press_fit_is_closed_however_its_interference_is_given(
    drawn, tmp_path, bore, typed
):
    shaft = ring(10, 15, "shaft_bore") | {"name": "shaft"}
    shaft["outline"][1]["edge"] = "seat"
    case = reading([shaft, ring(bore, 20) | {"name": "hub"}], [], x=HOOP)
    case["contacts"] = [{"between": ["seat", "bore"], "interference": f"{typed} mm"}]
    fit = solved(case, tmp_path)
    fit.draw("deformed")
    lines = [x for x in drawn[0].axes[0].collections if isinstance(x, LineCollection)]
    unloaded, loaded = (np.array(x.get_segments())[..., 0] for x in lines)  # the sides' radii

    def radii_of_the_joint(radii):
        is_cylindrical = np.ptp(radii, axis=1) < 1e-3
        return radii[is_cylindrical & (np.abs(radii.mean(axis=1) - 15) < 2.5)]

    assert np.ptp(radii_of_the_joint(loaded)) < 0.04
    assert np.ptp(radii_of_the_joint(unloaded)) > 0.02  # the overlap is magnified


def test_the_field_and_the_plot_of_a_shear_on_a_line_are_of_that_shear(tmp_path):
    """In even tension, an oblique plane has the shear σ sin θ cos θ, and the normal σ sin² θ."""
    loads = [{"on": side, "pressure": "-100 MPa"} for side in ("left", "right")]
    line = {"from": [2, 0], "to": [5, 4], "part": "membrane"}
    angle = math.atan2(4, 3)
    expected = {"shear": -math.sin(angle) * math.cos(angle), "normal": math.sin(angle) ** 2}
    for word, share in expected.items():
        bar = solved(plane(rectangle(0, 9, 0, 4), loads, x={"stress": word, **line}), tmp_path)
        picture = bar.result.pictures["section"]
        assert picture.label.startswith(f"{word} stress")
        assert bar.field("section").point_data[picture.array] == approx(100 * share)
        assert bar.result.quantities["x"].fe == approx(100 * share)
        curves = {series.label: series.y for series in bar.result.plots["x"].series}
        assert np.array(curves[f"{word} stress"]) == approx(100 * share)
