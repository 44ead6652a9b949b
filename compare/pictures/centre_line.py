"""Draws the centre line of a round part, without which a hollow one would look solid.

Only the half on one side of the axis is drawn, in sketches and in the pictures of fields alike. If
the axis is far off, as under the wall of a large vessel, a view that held it would shrink the part
to nothing. A sketch then draws it nearer, and a field's picture says where it is.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compare.record import XY, Picture, Sketch
from compare.text import digits

CENTRE_LINE: dict[str, Any] = {"color": "#222222", "linewidth": 0.8, "dashes": (12, 3, 2, 3)}

# A view holds the axis if that adds no more than the greater of these to it.
_OF_RADIAL_EXTENT = 1.2
_OF_LENGTH = 0.3
# In a sketch, as shares of the part's size.
_OVERSHOOT = 0.07  # of the centre line, past each end of the part
_NEARER = 0.25  # from the bore to an axis that is drawn nearer


def is_near(bore_radius: float, radial_extent: float, length: float) -> bool:
    """Whether a view of a section has room for the axis, at its true distance."""
    return bore_radius <= max(_OF_RADIAL_EXTENT * radial_extent, _OF_LENGTH * length)


def sketched_axis(sketch: Sketch) -> tuple[XY, XY] | None:
    """Give the two ends of a sketch's centre line, as it is drawn; None for a flat part."""
    if not sketch.has_axis:
        return None
    corners = np.vstack([shape.points for shape in sketch.shapes])
    left, bottom = corners.min(axis=0).tolist()
    right, top = corners.max(axis=0).tolist()
    size = max(right - left, top - bottom)
    level = 0.0
    if not is_near(bottom, top - bottom, right - left):
        # It stays below the labels that have fixed places.
        lowest = min([bottom, *(callout.at[1] for callout in sketch.callouts)])
        level = max(min(bottom - _NEARER * size, lowest - _OVERSHOOT * size), 0.0)
    # Under a thin disc it runs on further, to be seen as a line.
    overshoot = max(_OVERSHOOT * size, (top - level - (right - left)) / 4)
    return (left - overshoot, level), (right + overshoot, level)


def is_drawn_whole(sketch: Sketch) -> bool:
    """Whether a sketch has the part on both sides of the axis, which then needs no name."""
    return any(y < 0 for shape in sketch.shapes for _, y in shape.points)


def axis_label(axis: tuple[XY, XY]) -> str:
    """Name a sketch's centre line, and say so if it is not at its true distance."""
    return "axis (drawn nearer than it is)" if axis[0][1] else "axis"


def is_round(picture: Picture) -> bool:
    """Whether a picture's field is the section of a round part."""
    return picture.axes == ("r", "z")


def draw_axis(axes: Axes, upright: bool) -> None:
    """Draw the centre line across a field's panel. In an `upright` one, r runs to the right."""
    draw_line = axes.axvline if upright else axes.axhline
    draw_line(0, **CENTRE_LINE)


def far_axis_in_words(picture: Picture, points: Any, upright: bool) -> str:
    """Say where the axis is, for a panel that does not reach it. `points` are (r, z)."""
    bore = f"{digits.number(float(points[:, 0].min()), 4)} {picture.length_unit}"
    return f"the axis is {bore} {'to the left of' if upright else 'below'} the section"
