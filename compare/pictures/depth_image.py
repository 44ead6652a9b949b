"""Finds what a camera sees of a surface of triangles, with numpy alone and so with no OpenGL.

It is a depth buffer: each pixel keeps the triangle that is nearest to the eye. That hides surfaces
and lines, and tells the labels which faces are in sight. Images are [row from the bottom, column].
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter

from compare.pictures.camera import Camera
from fem.arrays import Flags, Floats, Indices

NOTHING = -1  # the triangle of a pixel that shows the background

_SIDES = [[0, 1], [1, 2], [2, 0]]
_ON_EDGE = 1e-9  # square pixels: a triangle that covers less is seen on edge
_ON_THE_SURFACE = 1.5  # pixels: a point that is no further behind the surface lies on it
_PIECE = 1.5  # pixels: the length of the pieces of a line, each of which is in sight or is not
_LIGHT = np.array([-0.35, 0.5, 0.79])  # toward the lamp, which is over the eye's left shoulder


@dataclass(frozen=True, eq=False)
class TriangleSurface:
    """A solid's surface. Its faces share no points, so that their borders are its free edges."""

    points: Floats  # [point, coordinate]
    triangles: Indices  # [triangle, corner]: anticlockwise, seen from outside

    @cached_property
    def area_vectors(self) -> Floats:
        """The outward normal of each triangle, as long as its area is large."""
        first, second, third = self.points[self.triangles].swapaxes(0, 1)
        return np.asarray(np.cross(second - first, third - first) / 2)

    @cached_property
    def normals(self) -> Floats:
        """The outward unit normal at each point."""
        sums = np.zeros_like(self.points)
        np.add.at(sums, self.triangles, self.area_vectors[:, None])
        return np.asarray(sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(min=1e-300))

    @cached_property
    def borders(self) -> Indices:
        """The sides along the borders of its faces, as [side, end]."""
        keys, counts = np.unique(self._side_keys, return_counts=True)
        return self._ends(keys[counts == 1])

    def silhouette(self, toward_eye: Floats) -> Indices:
        """The sides at which a curved face turns away from the eye, as [side, end]."""
        is_facing = self.area_vectors @ toward_eye > 0
        return self._ends(np.intersect1d(self._side_keys[is_facing], self._side_keys[~is_facing]))

    @cached_property
    def _side_keys(self) -> Indices:
        """One number for each side of each triangle, which its neighbour has for that side too."""
        ends = np.sort(self.triangles[:, _SIDES].astype(np.int64), axis=2)
        return np.asarray(ends[..., 0] * len(self.points) + ends[..., 1])

    def _ends(self, keys: Indices) -> Indices:
        return np.column_stack(np.divmod(keys, len(self.points)))


class _Pixels(NamedTuple):
    """The three images of a `DepthImage`."""

    triangle: Indices
    depth: Floats
    is_cut: Flags


class DepthImage:
    """The triangle that each pixel shows, and its depth: how far it lies toward the eye.

    All that is nearer to the eye than the depth `front` is cut away. Where that cuts the metal, the
    pixel `is_cut`.
    """

    def __init__(self, surface: TriangleSurface, camera: Camera, front: float = np.inf) -> None:
        self.surface = surface
        self.camera = camera
        self.front = front

    @property
    def triangle(self) -> Indices:
        """The triangle that each pixel shows, or NOTHING."""
        return self._pixels.triangle

    @property
    def depth(self) -> Floats:
        """The depth of each pixel; −∞ on the background."""
        return self._pixels.depth

    @property
    def is_cut(self) -> Flags:
        """Which pixels show metal that is cut."""
        return self._pixels.is_cut

    @cached_property
    def _corners(self) -> Floats:
        return self.camera.project(self.surface.points)[self.surface.triangles]

    @cached_property
    def _pixels(self) -> _Pixels:
        """The image itself, made only when it is needed: a report lays out many before it draws."""
        camera = self.camera
        front = self.front
        facing_areas = camera.scale**2 * self.surface.area_vectors @ camera.axes[2]
        if front == np.inf:  # the back of a closed surface is then never seen
            drawn = np.flatnonzero(facing_areas > _ON_EDGE)
        else:
            drawn = np.flatnonzero(np.abs(facing_areas) > _ON_EDGE)
        among_drawn, rows, columns = _covered_pixels(self._corners[drawn], camera.size)
        triangles = drawn[among_drawn]
        depths = self._interpolate(self._corners[..., 2], triangles, rows, columns)
        depths[depths > front] = -np.inf

        width, height = camera.size
        pixels = rows * width + columns
        nearest = np.full(width * height, -np.inf)
        np.maximum.at(nearest, pixels, depths)
        is_nearest = (depths == nearest[pixels]) & np.isfinite(depths)
        shown = np.full((height, width), NOTHING)
        shown.flat[pixels[is_nearest]] = triangles[is_nearest]
        is_cut = (shown != NOTHING) & (facing_areas[shown] < 0)
        return _Pixels(shown, np.where(is_cut, front, nearest.reshape(height, width)), is_cut)

    def values(self, at_points: Floats) -> Floats:
        """Give an image of values that are known at the surface's points; 0 on the background."""
        rows, columns = np.nonzero(self.triangle != NOTHING)
        image = np.zeros(self.triangle.shape)
        image[rows, columns] = self._interpolate(
            at_points[self.surface.triangles], self.triangle[rows, columns], rows, columns
        )
        return image

    def lighting(self) -> Floats:
        """Give an image of how squarely the lamp shines on the surface, from 0 to 1."""
        return self.values(self.surface.normals @ (_LIGHT @ self.camera.axes)).clip(0, 1)

    def shows(self, points: Floats) -> Flags:
        """Tell which of some points in space are in sight."""
        x, y, depth = self.camera.project(points).T
        width, height = self.camera.size
        is_within = (x >= 0) & (x < width) & (y >= 0) & (y < height) & (depth <= self.front)
        rows = y.astype(int).clip(0, height - 1)
        columns = x.astype(int).clip(0, width - 1)
        hiding = self._farthest_nearby[rows, columns]
        return np.asarray(is_within & (depth > hiding - _ON_THE_SURFACE))

    def pieces(self, lines: Floats, in_sight: bool = True) -> Floats:
        """Give the pieces of some lines that are in sight, or else those that are hidden.

        The lines are [line, end, coordinate] in space. The pieces are [piece, end, x and y].
        """
        ends = self.camera.project(lines)[..., :2]
        is_near = (ends.max(axis=1) >= 0) & (ends.min(axis=1) <= self.camera.size)
        lines = lines[is_near.all(axis=1)]
        spans = lines[:, 1] - lines[:, 0]
        counts = 1 + (self.camera.scale * np.linalg.norm(spans, axis=1) / _PIECE).astype(int)
        line, step = _counted(counts)
        starts = lines[line, 0] + spans[line] * (step / counts[line])[:, None]
        steps = spans[line] / counts[line, None]
        is_kept = self.shows(starts + steps / 2) == in_sight
        # Neighbours on one line are joined, as matplotlib is slow with very many pieces.
        goes_on = is_kept & np.roll(is_kept, 1) & (step > 0)
        is_first = is_kept & ~goes_on
        is_last = is_kept & ~np.roll(goes_on, -1)
        joined = np.stack([starts[is_first], (starts + steps)[is_last]], axis=1)
        return self.camera.project(joined)[..., :2]

    def outline(self) -> Floats:
        """Give the pieces in sight of the faces' borders and of their silhouettes."""
        sides = np.vstack([self.surface.borders, self.surface.silhouette(self.camera.axes[2])])
        return self.pieces(self.surface.points[sides])

    @cached_property
    def _farthest_nearby(self) -> Floats:
        """The least depth round each pixel, so that a steep face does not hide its own border."""
        return np.asarray(minimum_filter(self.depth, size=3))

    def _interpolate(
        self, at_corners: Floats, triangles: Indices, rows: Indices, columns: Indices
    ) -> Floats:
        """Give values at the middles of pixels, each within its triangle."""
        x, y = np.moveaxis(self._corners[:, 1:, :2] - self._corners[:, :1, :2], 2, 0)
        rises = at_corners[:, 1:] - at_corners[:, :1]
        with np.errstate(all="ignore"):  # a triangle that is seen on edge covers no pixel
            twice_areas = x[:, 0] * y[:, 1] - x[:, 1] * y[:, 0]
            x_slopes = (rises[:, 0] * y[:, 1] - rises[:, 1] * y[:, 0]) / twice_areas
            y_slopes = (rises[:, 1] * x[:, 0] - rises[:, 0] * x[:, 1]) / twice_areas
            first_x, first_y, _ = (self._corners[:, 0] - 0.5).T
            at_origin = at_corners[:, 0] - x_slopes * first_x - y_slopes * first_y
        return np.asarray(
            at_origin[triangles] + x_slopes[triangles] * columns + y_slopes[triangles] * rows
        )


def _covered_pixels(corners: Floats, size: tuple[int, int]) -> tuple[Indices, Indices, Indices]:
    """List the triangle, the row and the column of each pixel whose middle a triangle covers."""
    width, height = size
    heights = corners[..., 1]
    first_rows, row_counts = _middles_between(heights.min(axis=1), heights.max(axis=1), height)
    triangles, steps = _counted(row_counts)
    rows = first_rows[triangles] + steps

    # Each row of pixels crosses two of its triangle's three sides.
    start_x, start_y, _ = np.moveaxis(corners[triangles], 2, 0)
    end_x = np.roll(start_x, -1, axis=1)
    end_y = np.roll(start_y, -1, axis=1)
    with np.errstate(all="ignore"):  # a level side is not crossed
        shares = (rows[:, None] + 0.5 - start_y) / (end_y - start_y)
        crossings = start_x + shares * (end_x - start_x)
    is_crossed = (shares >= 0) & (shares <= 1)
    left = np.where(is_crossed, crossings, np.inf).min(axis=1)
    right = np.where(is_crossed, crossings, -np.inf).max(axis=1)
    first_columns, column_counts = _middles_between(left, right, width)
    runs, steps = _counted(column_counts)
    return triangles[runs], rows[runs], first_columns[runs] + steps


def _middles_between(low: Floats, high: Floats, limit: int) -> tuple[Indices, Indices]:
    """Give the first pixel whose middle is in each range, and how many are, of `limit` in all."""
    first = np.ceil(low - 0.5).clip(0, limit).astype(np.int64)
    beyond = np.floor(high + 0.5).clip(0, limit).astype(np.int64)
    return first, np.maximum(beyond - first, 0)


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """Number the members of groups of those sizes: give the group of each, and its place in it.

    >>> [numbers.tolist() for numbers in _counted(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    groups = np.arange(len(counts)).repeat(counts)
    return groups, np.arange(len(groups)) - (counts.cumsum() - counts)[groups]
