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
from compare.pictures.centre_line import draw_axis, far_axis_in_words, is_round
from compare.pictures.flat import draw_flat
from compare.pictures.labels import PageOfLabels
from compare.pictures.render import Scene
from compare.pictures.scene_layout import HEIGHTS_OF_3D_VIEWS, WIDTH_PIXELS
from compare.record import XY, Picture
from compare.text import digits

_PANEL_WIDTH_INCHES = WIDTH_INCHES - 0.8
_AXIS_INCHES = 0.5  # the height that is added for each panel's axis
_COLOUR_BAR_INCHES = 0.8
_TITLE_INCHES = 0.4

MARK_COLOUR = "#d7191c"
_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_LABEL_SIZE = 10.5  # in typographic points, as is the next
_RING_SIZE = 15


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
    if has_axes and is_round(picture) and not _reaches_axis(scenes[0]):
        height_inches += _TITLE_INCHES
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
        if has_axes and is_round(picture):
            _mark_axis(panels, picture, scenes, field)
        if has_axes:
            _mark_read_outs(panels[-1], picture, scenes[-1])
            for close_up in scenes[1:]:
                _outline_close_up(panels[0], close_up)
        if has_colours:
            place = {"ax": panels, "location": "bottom", "aspect": 40, "shrink": 0.85}
            add_colour_bar(figure, picture, scenes[0].colour_range, **place)
        return to_png(figure, smooth=has_colours)


def _reaches_axis(scene: Scene) -> bool:
    left, _, bottom, _ = scene.bounds
    return (left if scene.upright else bottom) <= 0


def _mark_axis(panels: list[Axes], picture: Picture, scenes: Sequence[Scene], field: Any) -> None:
    """Draw a round part's centre line in each panel that reaches it, or else say where it is."""
    for axes, scene in zip(panels, scenes, strict=True):
        if _reaches_axis(scene):
            draw_axis(axes, scene.upright)
    if not _reaches_axis(scenes[0]):
        words = far_axis_in_words(picture, field.points, scenes[0].upright)
        panels[0].set_title(words, fontsize=9.5)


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


def _mark_read_outs(axes: Axes, picture: Picture, scene: Scene) -> None:
    """Draw the picture's lines and ring its points, each with its label in a free place."""
    left, right, bottom, top = scene.bounds
    corner = complex(left, bottom)
    scale = _PANEL_WIDTH_INCHES / (right - left)  # inches for each unit of length
    page = PageOfLabels(_PANEL_WIDTH_INCHES, scale * (top - bottom))

    def on_page(point: XY) -> complex:
        r, z = point
        return complex(r, z) if scene.upright else complex(z, r)

    def is_shown(point: complex) -> bool:
        return left <= point.real <= right and bottom <= point.imag <= top

    targets = []  # each label, the place that it points at, and how far short its leader stops
    for label, ends in picture.lines.items():
        line = np.linspace(on_page(ends[0]), on_page(ends[1]), 101)
        axes.plot(line.real, line.imag, color=MARK_COLOUR, linewidth=1.4, path_effects=_HALO)
        if shown := list(filter(is_shown, line)):
            page.note_line(scale * (shown[0] - corner), scale * (shown[-1] - corner))
            targets.append((label, shown[len(shown) // 2], 0.0))
    for label, point in picture.points.items():
        place = on_page(point)
        if is_shown(place):
            axes.plot(place.real, place.imag, "o", mfc="none", mec=MARK_COLOUR, ms=_RING_SIZE)
            page.note_text("OO", scale * (place - corner), _RING_SIZE)  # about as large as the ring
            targets.append((label, place, _RING_SIZE / 2))

    for label, place, stop_short in targets:
        middle, _ = page.place(label, scale * (place - corner), _LABEL_SIZE)
        page.note_text(label, middle, _LABEL_SIZE)
        at = corner + middle / scale
        axes.annotate(
            label,
            (place.real, place.imag),
            (at.real, at.imag),
            arrowprops={"arrowstyle": "-", "color": MARK_COLOUR, "shrinkB": stop_short},
            path_effects=_HALO,
            ha="center",
            va="center",
        )
