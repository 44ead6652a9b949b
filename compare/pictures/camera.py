"""The parallel projection by which a solid is seen, and the sides from which it is looked at.

In a camera's own coordinates, x runs to the right, y up, and z toward the eye. All three are in
pixels, and x and y start at the image's lower left corner.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats

# Ways toward the eye, as (across, away, up). They are oblique, and no two components are equal, so
# that no face of a box is seen on edge and no edge hides another. The first four stand like the
# corners of a tetrahedron, so that they see every outer face; the others are their opposites.
_SIDES = np.array(
    [
        [0.62, -1, 0.6],
        [-0.62, 1, 0.6],
        [-1, -0.62, -0.6],
        [1, 0.62, -0.6],
        [-0.62, 1, -0.6],
        [0.62, -1, -0.6],
        [1, 0.62, 0.6],
        [-1, -0.62, 0.6],
    ]
)
_TALL = 2.2  # a part that is so many times as long in z as it is wide is laid down, with y up
_STRAIGHT_DOWN = 0.97  # the cosine within which a camera looks along its own upward direction


class Camera(NamedTuple):
    """Where a solid is seen from, and how it fills an image."""

    axes: Floats  # [to the right, up, toward the eye; coordinate]
    centre: Floats  # the point at the image's middle
    scale: float  # pixels for each unit of length
    size: tuple[int, int]  # width and height, in pixels

    def project(self, points: Floats) -> Floats:
        """Give points, whose last axis is x, y and z, in the camera's own coordinates."""
        middle = np.array([*self.size, 0]) / 2
        return np.asarray(self.scale * (points - self.centre) @ self.axes.T + middle)


def upward_axis(points: Floats) -> Floats:
    """Choose the direction that is up in the pictures of a part: z, or y if it is long in z."""
    x_extent, y_extent, z_extent = np.ptp(points, axis=0)
    is_tall = z_extent > _TALL * max(x_extent, y_extent)
    return np.array([0.0, 1.0, 0.0] if is_tall else [0.0, 0.0, 1.0])


def standard_sides(upward: Floats) -> Floats:
    """List eight unit vectors toward the eye. The first four together show all sides of a part."""
    across = np.array([1.0, 0.0, 0.0]) if upward[2] else np.array([0.0, 0.0, 1.0])
    sides = _SIDES @ np.array([across, np.cross(upward, across), upward])
    return np.asarray(sides / np.linalg.norm(sides, axis=1, keepdims=True))


def camera_axes(toward_eye: Floats, upward: Floats) -> Floats:
    """Give the axes of a camera that looks from that side, and holds `upward` upright."""
    if abs(toward_eye @ upward) > _STRAIGHT_DOWN:
        upward = np.roll(upward, -1)
    right = np.cross(upward, toward_eye)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(toward_eye, right), toward_eye])


def seen_extent(points: Floats, axes: Floats) -> Floats:
    """Give the width and the height that some points take up, in their own unit."""
    return np.asarray(np.ptp(points @ axes[:2].T, axis=0))


def centred_on(points: Floats, axes: Floats, scale: float, size: tuple[int, int]) -> Camera:
    """Make the camera that has some points in the middle of its image."""
    turned = points @ axes.T
    centre = (turned.min(axis=0) + turned.max(axis=0)) / 2 @ axes
    return Camera(axes, centre, scale, size)
