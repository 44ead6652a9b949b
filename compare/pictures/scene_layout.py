"""Lays out a picture of an FE field: its panels, their sizes and bounds, and its colour range.

Each panel is a `Scene`, which pyvista or matplotlib then draws. A section gets a panel for the
whole part and, if the picture has a window (a range of z), a close-up of that. A field is a meshio
mesh, whose points are (r, z) for a round part and (x, y) for a flat one.
"""

from typing import Any, NamedTuple

import numpy as np

from compare.pictures.centre_line import is_near, is_round
from compare.pictures.render import Scene
from compare.record import Picture

WIDTH_PIXELS = 1400  # of every panel
# The views in three dimensions, which have no axes, and the height of each in pixels.
HEIGHTS_OF_3D_VIEWS = {"cutaway": 780, "column": 380, "solid": 860, "whole": 780}

# The limits of a panel's height over its width.
_TALLEST = 0.42
_FLATTEST = 0.12
# A panel is at least this many times as wide, and as high, as what it shows.
_WIDTH_ROOM = 1.04
_HEIGHT_ROOM = 1.3
_DISC_RATIO = 1.5  # a section whose extent in r is over this many times that in z is a disc
_UNIFORM_TEMPERATURE = 1e-3  # degrees; a smaller spread does not get the whole colour bar
_PLASTIC_STRAIN_SPAN = 500  # a plastic strain under the peak divided by this is drawn grey
_NO_WINDOW = (-1e300, 1e300)


class _PanelBounds(NamedTuple):
    """A rectangle as it lies on the page, in the part's unit of length."""

    left: float
    right: float
    bottom: float
    top: float


def scenes_of(picture: Picture, file: str, field: Any) -> list[Scene]:
    """List a picture's panels, from the top. `file` is the name that the renderer is to read.

    A deformed shape has none, as matplotlib draws it directly.
    """
    if picture.view == "deformed":
        return []
    colour_range = colour_range_of(picture, field.point_data[picture.array])
    if picture.view in HEIGHTS_OF_3D_VIEWS:
        low_z, high_z = picture.window or _NO_WINDOW
        scene = Scene(
            view=picture.view,
            file=file,
            size=(WIDTH_PIXELS, HEIGHTS_OF_3D_VIEWS[picture.view]),
            array=picture.array,
            colour_range=colour_range,
            bounds=(low_z, high_z, 0, 0),
            rings=tuple(picture.points.values()),
        )
        return [scene]
    upright = is_upright(picture, field.points)
    scenes = []
    for shown in _shown_rectangles(picture, field.points, upright):
        height_pixels, bounds = _fit_panel(shown)
        scene = Scene(
            view=picture.view,
            file=file,
            size=(WIDTH_PIXELS, height_pixels),
            array=picture.array,
            colour_range=colour_range,
            bounds=bounds,
            upright=upright,
        )
        scenes.append(scene)
    return scenes


def is_upright(picture: Picture, points: Any) -> bool:
    """Tell whether z or y runs up the page, as for a disc or a flat part, and not to the right."""
    is_flat_part = picture.axes[0] == "x"
    return is_flat_part or bool(np.ptp(points[:, 0]) > _DISC_RATIO * np.ptp(points[:, 1]))


def colour_range_of(picture: Picture, values: Any) -> tuple[float, float]:
    """Choose the ends of the colour bar. It takes in zero, and stops at ± any `colour_limit`.

    There are three exceptions. A principal stress of both signs shows only tension if it is the
    greatest, and only compression if not. A temperature that varies spans just its own range.
    Plastic strain starts a little above zero, so that metal which has not yielded is grey.
    """
    least = float(values.min())
    greatest = float(values.max())
    limit = picture.colour_limit or np.inf
    low = max(min(0.0, least), -limit)
    high = min(max(0.0, greatest), limit)
    if picture.array.endswith("principal_stress") and low < 0 < high:  # only one sign counts
        if picture.array.startswith("max"):
            low = 0.0
        else:
            high = 0.0
    if picture.array == "temperature" and np.ptp(values) > _UNIFORM_TEMPERATURE:
        low = least  # the zero of a temperature scale means nothing
        high = greatest
    if high <= low:
        high = low + 1.0
    if picture.array == "plastic_strain":
        low = high / _PLASTIC_STRAIN_SPAN
    return low, high


def _shown_rectangles(picture: Picture, points: Any, upright: bool) -> list[_PanelBounds]:
    """Give the rectangle round the whole section and any axis near it, then that of its window."""

    def on_page(r_range: tuple[float, float], z_range: tuple[float, float]) -> _PanelBounds:
        return _PanelBounds(*r_range, *z_range) if upright else _PanelBounds(*z_range, *r_range)

    r = points[:, 0]
    z = points[:, 1]
    shows_axis = is_round(picture) and is_near(r.min(), np.ptp(r), np.ptp(z))
    rectangles = [on_page((0.0 if shows_axis else r.min(), r.max()), (z.min(), z.max()))]
    if picture.window:
        low_z = max(picture.window[0], z.min())
        high_z = min(picture.window[1], z.max())
        r_inside = r[(low_z <= z) & (z <= high_z)]
        low_r = r_inside.min()
        high_r = r_inside.max()
        if picture.radii:
            low_r = max(picture.radii[0], low_r)
            high_r = min(picture.radii[1], high_r)
        rectangles.append(on_page((low_r, high_r), (low_z, high_z)))
    return rectangles


def _fit_panel(shown: _PanelBounds) -> tuple[int, _PanelBounds]:
    """Give the height in pixels, and the bounds, of a panel that shows a rectangle undistorted."""
    least_height = _HEIGHT_ROOM * (shown.top - shown.bottom)
    width = max(_WIDTH_ROOM * (shown.right - shown.left), least_height / _TALLEST)
    height_pixels = round(WIDTH_PIXELS * max(least_height / width, _FLATTEST))
    height = width * height_pixels / WIDTH_PIXELS
    middle_x = (shown.left + shown.right) / 2
    middle_y = (shown.bottom + shown.top) / 2
    bounds = _PanelBounds(
        left=float(middle_x - width / 2),
        right=float(middle_x + width / 2),
        bottom=float(middle_y - height / 2),
        top=float(middle_y + height / 2),
    )
    return height_pixels, bounds
