"""Chooses the views in a picture of a solid's field: from which sides, how large, and where.

A field is a meshio mesh of the solid's surface, in six-node triangles. The *focus* is the hot spot.
`solid_pictures.py` draws the views.
"""

from typing import Any, NamedTuple

import numpy as np

from compare.pictures.camera import (
    Camera,
    camera_axes,
    centred_on,
    seen_extent,
    standard_sides,
    upward_axis,
)
from compare.pictures.canvas import WIDTH_INCHES
from compare.pictures.deformed import magnified
from compare.pictures.depth_image import NOTHING, DepthImage, TriangleSurface
from compare.pictures.flat import QUARTERS
from compare.pictures.solid_page import PIXELS_PER_INCH, PlacedView
from compare.record import Picture
from fem.arrays import Floats

# Sizes on the page, in inches.
_TALLEST = 3.3  # of all the views of a picture together, without their margins
_MARGIN = 0.25  # round each view
_CLOSE_UP_HEIGHT = 3.2

_TRIAL_PIXELS = 48  # each way, in the small images by which views are compared
_NEAR_THE_FOCUS = 0.3  # of the reach: the surface within about this distance is what must be seen
_NORMAL_SHARES = (1.3, 0.5)  # each standard side is tried with so much of the normal added to it
_FRONTS = (0.6, 0.2, 0.05)  # of the reach: the depths over the focus at which a cut is tried
_WORTH_OF_A_CUT_VIEW = 0.55  # a view that cuts metal away must show about twice as much


class SolidViews(NamedTuple):
    """The views of one picture, on a page of the report's width."""

    views: list[PlacedView]
    height: float  # of the page, in inches
    values: Floats  # that give the colours, at each point of the surface
    title: str = ""


def views_of(picture: Picture, field: Any) -> SolidViews:
    """Lay out a picture whose field is the surface of a solid."""
    assert picture.solid is not None
    surface = surface_of(field)
    values = field.point_data[picture.array]
    upward = upward_axis(surface.points)
    focus = None if picture.solid.focus is None else np.array(picture.solid.focus)
    if picture.view == "displaced":
        magnification, title = magnified(picture, field, values)
        displaced = TriangleSurface(surface.points + magnification * values, surface.triangles)
        axes = camera_axes(_side_of_the_motion(surface, values, upward), upward)
        views, height = _side_by_side(
            displaced, [axes], np.vstack([surface.points, displaced.points])
        )
        return SolidViews(views, height, np.linalg.norm(values, axis=1), title)
    assert focus is not None
    if picture.view == "close-up":
        image = _close_up(surface, focus, picture.solid.reach, upward)
        return SolidViews([PlacedView(image, 0)], _CLOSE_UP_HEIGHT, values)
    side = _side_of_the_focus(surface, focus, picture.solid.reach, upward)
    both_axes = [camera_axes(side, upward), camera_axes(-side, upward)]
    return SolidViews(*_side_by_side(surface, both_axes, surface.points), values)


def surface_of(field: Any) -> TriangleSurface:
    """Give a field's surface as flat triangles, four for each of its own."""
    return TriangleSurface(field.points, field.cells_dict["triangle6"][:, QUARTERS].reshape(-1, 3))


def _side_by_side(
    surface: TriangleSurface, all_axes: list[Floats], points: Floats
) -> tuple[list[PlacedView], float]:
    """Fit views of some points in a row; or in a column, if they can then be larger."""
    count = len(all_axes)
    seen_width, seen_height = np.max([seen_extent(points, axes) for axes in all_axes], axis=0)
    scale_in_a_row = min((WIDTH_INCHES / count - 4 * _MARGIN) / seen_width, _TALLEST / seen_height)
    scale_in_a_column = min(
        (WIDTH_INCHES - 4 * _MARGIN) / seen_width, _TALLEST / count / seen_height
    )
    is_a_row = scale_in_a_row >= scale_in_a_column
    scale = max(scale_in_a_row, scale_in_a_column)  # inches for each unit
    width = WIDTH_INCHES / count if is_a_row else WIDTH_INCHES
    height = max(scale * seen_height + 2 * _MARGIN, 0.8)  # which the small x, y and z need
    size = (round(width * PIXELS_PER_INCH), round(height * PIXELS_PER_INCH))
    views = []
    for number, axes in enumerate(all_axes):
        corner = (
            complex(number * width, 0) if is_a_row else complex(0, (count - 1 - number) * height)
        )
        camera = centred_on(points, axes, scale * PIXELS_PER_INCH, size)
        views.append(PlacedView(DepthImage(surface, camera), corner))
    return views, height if is_a_row else count * height


def _side_of_the_focus(
    surface: TriangleSurface, focus: Floats, reach: float, upward: Floats
) -> Floats:
    """Choose the standard side that shows the focus and the part best. If none shows it, any."""

    def merit(side: Floats) -> float:
        area = np.maximum(surface.area_vectors @ side, 0).sum()
        return float(area * (0.05 + _sight(surface, focus, reach, camera_axes(side, upward))))

    return np.asarray(max(standard_sides(upward), key=merit))


def _side_of_the_motion(surface: TriangleSurface, displacements: Floats, upward: Floats) -> Floats:
    """Choose the standard side from above that shows most of the part and of its motion."""

    def merit(side: Floats) -> float:
        seen_motion = np.linalg.norm(np.cross(displacements, side))
        return float(seen_motion * np.maximum(surface.area_vectors @ side, 0).sum())

    return np.asarray(
        max((side for side in standard_sides(upward) if side @ upward > 0), key=merit)
    )


def _close_up(surface: TriangleSurface, focus: Floats, reach: float, upward: Floats) -> DepthImage:
    """Look at the focus from where most is seen round it; deep in a bore, through a cut."""
    gaps = np.linalg.norm(surface.points - focus, axis=1)
    normal = surface.normals[gaps <= gaps.min() + 0.02 * reach].mean(axis=0)
    normal /= np.linalg.norm(normal) or 1
    trials = []
    for share in _NORMAL_SHARES:
        for side in standard_sides(upward) + share * normal:
            axes = camera_axes(side / np.linalg.norm(side), upward)
            trials.append((_sight(surface, focus, reach, axes), axes, np.inf))
            if share == max(_NORMAL_SHARES):
                for front in reach * np.array(_FRONTS):
                    sight = _sight(surface, focus, reach, axes, front)
                    trials.append((_WORTH_OF_A_CUT_VIEW * sight, axes, front))
    _, axes, front = max(trials, key=lambda trial: trial[0])
    width = round(WIDTH_INCHES * PIXELS_PER_INCH)
    height = round(_CLOSE_UP_HEIGHT * PIXELS_PER_INCH)
    scale = height / (2 * reach)
    return DepthImage(surface, Camera(axes, focus, scale, (width, height)), front * scale)


def _sight(
    surface: TriangleSurface, focus: Floats, reach: float, axes: Floats, front: float = np.inf
) -> float:
    """Measure how much of the surface round the focus is seen: 1 for a plane that faces the eye.

    All that lies further than `front` toward the eye is cut away. A hidden focus counts for little.
    """
    radius = _NEAR_THE_FOCUS * reach
    scale = _TRIAL_PIXELS / (4 * radius)
    camera = Camera(axes, focus, scale, (_TRIAL_PIXELS, _TRIAL_PIXELS))
    # Only the triangles near the line of sight are drawn, which is much faster.
    offsets = (surface.points - focus) @ axes[:2].T
    is_beside = np.hstack([offsets > 2 * radius, offsets < -2 * radius])
    first, second, third = surface.triangles.T
    is_off_the_image = (is_beside[first] & is_beside[second] & is_beside[third]).any(axis=1)
    if is_off_the_image.all():
        return 0.0
    near = TriangleSurface(surface.points, surface.triangles[~is_off_the_image])
    image = DepthImage(near, camera, front * scale)
    rows, columns = np.nonzero((image.triangle != NOTHING) & ~image.is_cut)
    squared = (rows - _TRIAL_PIXELS / 2) ** 2 + (columns - _TRIAL_PIXELS / 2) ** 2
    weights = np.exp(-(squared + image.depth[rows, columns] ** 2) / (scale * radius) ** 2)
    sight = float(weights.sum() / (np.pi * (scale * radius) ** 2))
    return sight if image.shows(focus[None])[0] else 0.1 * sight
