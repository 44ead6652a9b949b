"""Draws a picture of a solid's field: its coloured surface, its edges, marks and colour bar.

`solid_views.py` has chosen the views. pyvista colours and lights each, if the machine has OpenGL.
If not, its depth image does, and the picture is much the same.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize, to_rgb

from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.depth_image import NOTHING, DepthImage
from compare.pictures.picture_frame import MARK_COLOUR, add_colour_bar
from compare.pictures.render import Scene
from compare.pictures.scene_layout import colour_range_of
from compare.pictures.solid_page import DASHED, PIXELS_PER_INCH, PlacedView, SolidPage
from compare.pictures.solid_views import SolidViews, surface_of
from compare.record import Picture, SolidView
from compare.text import digits

_HALF_SIDES = [[0, 3], [3, 1], [1, 4], [4, 2], [2, 5], [5, 0]]  # of a six-node triangle
_MESH_COLOUR = "#dbe7f3"
_CUT_COLOUR = "#c4c4c4"
_SHADOW = 0.72  # the brightness where the lamp does not reach; darker would falsify the colours
_COLOUR_BAR_INCHES = 0.75
_TITLE_INCHES = 0.25
_LABEL_SIZE = 9


def solid_scenes(picture: Picture, layout: SolidViews, folder: Path, index: int) -> list[Scene]:
    """List what pyvista is to draw of a picture, and write each view's surface into the folder.

    `index` is the picture's place among all, which keeps their files apart.
    """
    if picture.view == "surface-mesh":  # which has no colours
        return []
    scenes = []
    for number, (image, _) in enumerate(layout.views):
        file = f"{index}-{number}.npz"
        points = image.camera.project(image.surface.points)
        front = min(image.front, points[:, 2].max() + 1)
        triangles = image.surface.triangles
        np.savez(
            folder / file, points=points, triangles=triangles, values=layout.values, front=front
        )
        colour_range = colour_range_of(picture, layout.values)
        scenes.append(Scene("faces", file, image.camera.size, "values", colour_range))
    return scenes


def draw_solid_picture(
    picture: Picture, layout: SolidViews, images: Sequence[Any], field: Any
) -> bytes:
    """Give the finished picture as a PNG. `images` has pyvista's pixels of each view, if any."""
    assert picture.solid is not None
    has_colours = picture.view != "surface-mesh"
    colour_range = colour_range_of(picture, layout.values)
    below = _COLOUR_BAR_INCHES if has_colours else 0.0
    height = below + layout.height + (_TITLE_INCHES if layout.title else 0.0)
    with canvas(height) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, below / height, 1, layout.height / height))
        axes.set_title(layout.title, fontsize=9.5, pad=3)
        page = SolidPage(axes, WIDTH_INCHES, layout.height)
        for number, view in enumerate(layout.views):
            if images and images[number] is not None:
                colours = images[number][::-1, :, :3].copy()
            else:
                colours = _colours(view.image, layout.values if has_colours else None, colour_range)
            colours[view.image.is_cut] = to_rgb(_CUT_COLOUR)
            page.add_view(view, colours)
            _add_further_lines(page, view, picture, field)
        _add_marks(page, layout.views, picture.solid)
        if picture.view == "close-up":
            _add_scale(page, layout.views[0], picture.length_unit)
        if has_colours:
            bar = figure.add_axes((0.1, (below - 0.22) / height, 0.8, 0.13 / height))
            add_colour_bar(figure, picture, colour_range, cax=bar, orientation="horizontal")
        return to_png(figure, smooth=True)


def _colours(image: DepthImage, values: Any, colour_range: tuple[float, float]) -> Any:
    """Colour and light a view without pyvista. With no `values`, it is plain."""
    if values is None:
        colours = np.array(to_rgb(_MESH_COLOUR))
    else:
        colours = colormaps["viridis"](Normalize(*colour_range)(image.values(values)))[..., :3]
    brightness = _SHADOW + (1 - _SHADOW) * image.lighting()
    return np.where((image.triangle == NOTHING)[..., None], 1, colours * brightness[..., None])


def _add_further_lines(page: SolidPage, view: PlacedView, picture: Picture, field: Any) -> None:
    """Draw the unloaded edges beside a displaced shape, or the elements' edges where wanted."""
    if picture.view == "displaced":
        unloaded = surface_of(field)
        sides = np.vstack([unloaded.borders, unloaded.silhouette(view.image.camera.axes[2])])
        lines = unloaded.points[sides]
        # They are hidden as they would be on the unloaded part, and not by the displaced one.
        pieces = DepthImage(unloaded, view.image.camera).pieces(lines)
        page.add_lines(view, pieces, colors="#999999", linewidths=0.5)
    elif picture.view in ("surface-mesh", "close-up"):
        halves = field.cells_dict["triangle6"][:, _HALF_SIDES].reshape(-1, 2)
        halves = halves[(field.point_data["element_side"][halves] > 0.5).all(axis=1)]
        pieces = view.image.pieces(field.points[np.unique(np.sort(halves), axis=0)])
        page.add_lines(view, pieces, colors="#1b3a57", linewidths=0.25)


def _add_marks(page: SolidPage, views: Sequence[PlacedView], solid: SolidView) -> None:
    """Mark each line and point, in the first view that shows it; if none does, in dashes."""
    labels = []
    for label, ends in solid.lines.items():
        line = np.array(ends)
        view = max(views, key=lambda view: view.image.shows(line).sum())
        page.add_line_in_space(view, line[None], MARK_COLOUR, width=2.0)
        end = line[view.image.shows(line).argmax()]
        labels.append((label, view, end))
    for label, point in solid.points.items():
        view = max(views, key=lambda view: view.image.shows(np.array([point]))[0])
        is_seen = view.image.shows(np.array([point]))[0]
        place = view.place_of(point)
        style: dict[str, Any] = {"facecolors": "none", "edgecolors": MARK_COLOUR, "zorder": 5}
        page.axes.scatter(
            place.real, place.imag, 160, linestyles="-" if is_seen else [DASHED], **style
        )
        labels.append((label, view, np.array(point)))
    for label, view, point in labels:
        pixel = view.image.camera.project(point)[:2]
        if (pixel > 0).all() and (pixel < view.image.camera.size).all():  # a close-up has but few
            is_hidden = not view.image.shows(point[None])[0]
            page.add_label(label, view.place_of(point), MARK_COLOUR, _LABEL_SIZE, is_hidden)


def _add_scale(page: SolidPage, view: PlacedView, unit: str) -> None:
    """Draw a bar of a round length, about an inch long, in the lower right corner."""
    inches_per_unit = view.image.camera.scale / PIXELS_PER_INCH
    decade = 10 ** np.floor(np.log10(1 / inches_per_unit))
    length = max(
        float(step * decade) for step in (1, 2, 5) if step * decade * inches_per_unit < 1.3
    )
    end = complex(WIDTH_INCHES - 0.2, 0.15)
    start = end - length * inches_per_unit
    page.axes.plot([start.real, end.real], [end.imag] * 2, color="white", linewidth=4)
    page.axes.plot([start.real, end.real], [end.imag] * 2, color="black", linewidth=1.5)
    page.add_text(
        f"{digits.number(length)} {unit}", (start + end) / 2 + 0.13j, "black", _LABEL_SIZE
    )
