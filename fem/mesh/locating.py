"""Which cells hold a point, and the point's local coordinates in them.

A point's depth in a cell is its smallest barycentric coordinate: 0 on a facet, and negative
outside. So the thresholds here are in sizes of the cell.
"""

import numpy as np

from fem.arrays import Flags, Floats, Indices, inverse
from fem.errors import ModelError
from fem.mesh.reference_cells import barycentric
from fem.mesh.space import Space

_BULGE = 0.1  # a curved cell may reach this far beyond the box round its nodes
_AS_DEEP = 1e-7  # a point on a shared facet is as deep in each cell, to within this
_NEARLY_INSIDE = 1e-6  # a preferred cell wins only if the point is no further outside it
_ROUND_OFF = 1e-10  # with this slack, a point on a facet is in one cell at least

# Newton's method, in a curved cell.
_HOPELESS = 0.5  # it is not tried for a point so far outside the straight cell
_MOST_STEPS = 10
_LONGEST_STEP = 0.3
_SETTLED = 1e-6


class Locator:
    """Finds points in the cells of a space: by the boxes round the cells, and then exactly."""

    most_outside = 1e-2  # a point on a true arc may lie this far outside a parabolic facet

    def __init__(self, space: Space) -> None:
        self._space = space
        spans = space.corners[:, 1:] - space.corners[:, :1]
        self._to_straight_local = inverse(spans.swapaxes(1, 2))
        nodes = space.mesh.points[space.cells]
        low = nodes.min(axis=1)
        high = nodes.max(axis=1)
        margin = np.where(space.is_curved, _BULGE, self.most_outside) * (high - low).max(axis=1)
        self._low = low - margin[:, None]
        self._high = high + margin[:, None]

    def touching(self, point: Floats) -> tuple[Indices, Floats]:
        """Every cell that holds a point, with the point's local coordinates in each.

        A point that is barely outside the mesh gets the nearest cell. One further out raises a
        ModelError.
        """
        _, cells, local = self._candidates(point[None])
        depth = depth_in_cell(local)
        if not len(cells) or depth.max() < -self.most_outside:
            raise self._outside(point)
        is_touching = depth >= min(depth.max(), 0) - _AS_DEEP
        return cells[is_touching], local[is_touching]

    def cells_at(self, points: Floats, preference: Floats | None = None) -> Indices:
        """One cell for each point. Where bodies overlap, it is that of greatest `preference`.

        That has a number for each cell, such as 1 or 0, which is added to the point's depth in it.
        It raises a ModelError if any point is more than barely outside the mesh.
        """
        numbers, candidates, local = self._candidates(points)
        depth = depth_in_cell(local)
        merit = depth
        if preference is not None:
            merit = depth + np.where(depth > -_NEARLY_INSIDE, preference[candidates], 0)
        order = np.argsort(merit)
        order = order[depth[order] >= -self.most_outside]
        cells = np.full(len(points), -1)
        cells[numbers[order]] = candidates[order]  # the best is written last
        if cells.min() < 0:
            raise self._outside(points[cells.argmin()])
        return cells

    def are_near(self, points: Floats) -> Flags:
        """Which points lie in the mesh, or so near it that `cells_at` takes them."""
        numbers, _, local = self._candidates(points)
        return np.isin(
            np.arange(len(points)), numbers[depth_in_cell(local) >= -self.most_outside / 2]
        )

    def inside(self, points: Floats, among: Indices) -> Indices:
        """For each point, the one of the cells `among` that it truly lies in; or else -1."""
        numbers, candidates, local = self._candidates(points)
        holds = (depth_in_cell(local) >= -_ROUND_OFF) & np.isin(candidates, among)
        cells = np.full(len(points), -1)
        cells[numbers[holds]] = candidates[holds]
        return cells

    def places_of(self, points: Floats, among: Indices) -> tuple[Indices, Floats]:
        """Each point's cell of those `among`, or -1 if it is near none; and its place in that."""
        numbers, candidates, local = self._candidates(points)
        depth = depth_in_cell(local)
        order = np.flatnonzero((depth >= -self.most_outside) & np.isin(candidates, among))
        order = order[np.argsort(depth[order])]
        cells = np.full(len(points), -1)
        places = np.zeros(points.shape)
        cells[numbers[order]] = candidates[order]  # the best is written last
        places[numbers[order]] = local[order]
        return cells, places

    def to_local(self, cells: Indices, points: Floats) -> Floats:
        """Each point's local coordinates in its cell; far outside it, if Newton's method fails."""
        local, unsettled = self._first_guess(cells, points)
        for _ in range(_MOST_STEPS):
            if not len(unsettled):
                break
            probe = self._space.probe(cells[unsettled], local[unsettled])
            miss = points[unsettled] - probe.position
            step = np.einsum("nij,nj->ni", inverse(probe.jacobian), miss)
            local[unsettled] += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            unsettled = unsettled[np.abs(step).max(axis=1) > _SETTLED]
        local[unsettled] = -1.0
        return local

    def _first_guess(self, cells: Indices, points: Floats) -> tuple[Floats, Indices]:
        """The local coordinates in the straight cells, and the points that must be iterated."""
        offsets = points - self._space.corners[cells, 0]
        local: Floats = np.einsum("nij,nj->ni", self._to_straight_local[cells], offsets)
        return local, np.flatnonzero(
            self._space.is_curved[cells] & (depth_in_cell(local) > -_HOPELESS)
        )

    def _candidates(self, points: Floats) -> tuple[Indices, Indices, Floats]:
        """For each point in a cell's box: the point's number, the cell, and local coordinates."""
        overlaps = (self._low <= points.max(axis=0)) & (self._high >= points.min(axis=0))
        near = np.flatnonzero(overlaps.all(axis=1))
        is_in_box = np.ones((len(points), len(near)), dtype=bool)
        for low, high, place in zip(self._low[near].T, self._high[near].T, points.T, strict=True):
            is_in_box &= (low <= place[:, None]) & (place[:, None] <= high)
        numbers, boxes = np.nonzero(is_in_box)
        return numbers, near[boxes], self.to_local(near[boxes], points[numbers])

    def _outside(self, point: Floats) -> ModelError:
        return ModelError(f"the point {self._space.mesh.point_text(point)} is outside the part")


def depth_in_cell(local: Floats) -> Floats:
    """The smallest share of a corner in each point."""
    return np.asarray(barycentric(local).min(axis=0))
