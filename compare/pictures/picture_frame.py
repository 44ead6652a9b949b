"""Frames the bare images of an FE field with axes, read-out marks and a colour bar.

`fields.py` calls this once for each picture. A `Scene` is one panel of the picture: the whole part,
or a close-up below it. A read-out is a point or a line at which the case takes an FE value.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.flat import draw_flat
from compare.pictures.render import Scene
from compare.pictures.scene_layout import HEIGHTS_OF_3D_VIEWS, WIDTH_PIXELS
from compare.record import XY, Picture
from compare.text import digits

_PANEL_WIDTH_INCHES = WIDTH_INCHES - 0.8
_AXIS_INCHES = 0.5  # the height that is added for each panel's axis
_COLOUR_BAR_INCHES = 0.8

MARK_COLOUR = "#d7191c"
_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_LABEL_STYLE: dict[str, Any] = {
    "textcoords": "offset points",
    "path_effects": _HALO,
    "ha": "center",
}
# Where a point's label stands, in typographic points from it.
_LABEL_SPACING = 44
_LABEL_ABOVE = 34
_LABEL_BELOW = -40


def frame_picture(
    picture: Picture, scenes: Sequence[Scene], images: Sequence[Any], field: Any
) -> bytes:
    """Give the finished picture as a PNG.

    `images` has pyvista's pixels for each scene, or None where matplotlib is to draw it from
    `field`, the meshio mesh.
    """
    heights = [scene.size[1] / WIDTH_PIXELS * _PANEL_WIDTH_INCHES for scene in scenes]
    has_colours = picture.view != "mesh"
    has_axes = picture.view not in HEIGHTS_OF_3D_VIEWS
    height_inches = sum(heights) + _AXIS_INCHES * len(scenes)
    if has_colours:
        height_inches += _COLOUR_BAR_INCHES
    with canvas(height_inches) as figure:
        panels = list(figure.subplots(len(scenes), squeeze=False, height_ratios=heights)[:, 0])
        for axes, scene, image in zip(panels, scenes, images, strict=True):
            if image is None:
                draw_flat(axes, scene, field)
            else:
                axes.imshow(image, extent=scene.bounds if has_axes else None)
            if has_axes:
                _label_axes(axes, picture, scene)
            else:
                axes.set_axis_off()
        if has_axes:
            _mark_read_outs(panels[-1], picture, scenes[-1].upright)
            for close_up in scenes[1:]:
                _outline_close_up(panels[0], close_up)
        if has_colours:
            place = {"ax": panels, "location": "bottom", "aspect": 40, "shrink": 0.85}
            add_colour_bar(figure, picture, scenes[0].colour_range, **place)
        return to_png(figure, smooth=has_colours)


def _label_axes(axes: Axes, picture: Picture, scene: Scene) -> None:
    axes.set(xlim=scene.bounds[:2], ylim=scene.bounds[2:], aspect="equal")
    x_name, y_name = picture.axes if scene.upright else reversed(picture.axes)
    unit = picture.length_unit
    axes.set(xlabel=f"{x_name} [{unit}]", ylabel=f"{y_name} [{unit}]")


def _outline_close_up(whole_part: Axes, close_up: Scene) -> None:
    left, right, bottom, top = close_up.bounds
    outline = Rectangle((left, bottom), right - left, top - bottom, fill=False, linewidth=0.7)
    whole_part.add_patch(outline)


def add_colour_bar(
    figure: Figure, picture: Picture, colour_range: tuple[float, float], **place: Any
) -> None:
    """Add a picture's colour bar. `place` has matplotlib's keywords for where it goes."""
    # An end of the bar is pointed where the limit has cut it short.
    low_is_cut, high_is_cut = (abs(end) == picture.colour_limit for end in colour_range)
    extend = "max" if high_is_cut else "neither"
    if low_is_cut:
        extend = "both" if high_is_cut else "min"
    figure.colorbar(
        ScalarMappable(Normalize(*colour_range), "viridis"),
        label=picture.label,
        extend=extend,
        ticks=MaxNLocator(5),
        format=FuncFormatter(lambda value, _: digits.number(value)),
        **place,
    )


def _mark_read_outs(axes: Axes, picture: Picture, upright: bool) -> None:
    """Draw and label the picture's lines, and ring and label its points."""

    def on_page(point: XY) -> XY:
        r, z = point
        return (r, z) if upright else (z, r)

    for label, (start, end) in picture.lines.items():
        x, y = np.array([on_page(start), on_page(end)]).T
        axes.plot(x, y, color=MARK_COLOUR, linewidth=1.4, path_effects=_HALO)
        axes.annotate(label, on_page(end), (0, 3), **_LABEL_STYLE)

    # Labels fan out from left to right, so that neighbours' leaders do not cross.
    ordered = sorted((on_page(point), label) for label, point in picture.points.items())
    middle_number = (len(ordered) - 1) / 2
    bottom, top = axes.get_ylim()
    lowest = bottom + (top - bottom) / 4  # below this, a label would cover the axis's figures
    for number, (point, label) in enumerate(ordered):
        axes.plot(*point, "o", markerfacecolor="none", markeredgecolor=MARK_COLOUR, markersize=15)
        sideways = _LABEL_SPACING * (number - middle_number)
        upward = _LABEL_ABOVE if point[1] < lowest else _LABEL_BELOW
        leader = {"arrowstyle": "-", "color": MARK_COLOUR, "shrinkB": 8}
        axes.annotate(label, point, (sideways, upward), arrowprops=leader, **_LABEL_STYLE)
