"""Which tetrahedra hold a point. In a thin wall, a curved one lies far from its straight one."""

import numpy as np

from fem.arrays import Floats, Indices, inverse
from fem.mesh.element import lagrange
from fem.mesh.locating import Locator, depth_in_cell
from fem.mesh.space import Space

_POINTS_AT_ONCE = 500
_NEAR_A_CELL = 0.15  # in its own sizes: a point that is further out of the ten-node cell is left
_MOST_STEPS = 12
_LONGEST_STEP = 0.4
_SETTLED = 1e-4  # on the ten-node cell, which only gives the start for the true one


class SolidLocator(Locator):
    """Finds points first in the ten-node cells, which is cheap, and then in the true ones."""

    # Points have been found to be in the solid before. At a low degree, the faces are only near it.
    most_outside = 0.1

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self._nodes = space.mesh.points[space.cells]
        ends = self._nodes[:, space.reference.edges]
        bulges = (self._nodes[:, 4:] - ends.mean(axis=2)) @ self._to_straight_local.swapaxes(1, 2)
        # How far out of the straight cell the curved one may reach.
        self._reach = _NEAR_A_CELL + 1.5 * np.abs(bulges).sum(axis=2).max(axis=1)

    def _first_guess(self, cells: Indices, points: Floats) -> tuple[Floats, Indices]:
        local, _ = super()._first_guess(cells, points)
        is_hopeful = self._space.is_curved[cells] & (depth_in_cell(local) > -self._reach[cells])
        hopeful = np.flatnonzero(is_hopeful)
        inside = np.clip(local[hopeful], 0.05, None)
        local[hopeful] = inside / np.maximum(inside.sum(axis=1, keepdims=True) / 0.95, 1)
        element = lagrange(self._space.reference, 2)
        unsettled = hopeful
        for _ in range(_MOST_STEPS):
            mapped = element.shapes(local[unsettled]) @ self._nodes[cells[unsettled]]
            with np.errstate(all="ignore"):  # outside its cell, the map may fold
                miss = points[unsettled] - mapped[:, 0]
                step = np.nan_to_num(np.einsum("nji,nj->ni", inverse(mapped[:, 1:]), miss), nan=1)
            lengths = np.abs(step).max(axis=1)
            local[unsettled] += step / np.maximum(lengths / _LONGEST_STEP, 1)[:, None]
            unsettled = unsettled[lengths > _SETTLED]
            if not len(unsettled):
                break
        local[unsettled] = -1.0
        return local, hopeful[depth_in_cell(local[hopeful]) > -_NEAR_A_CELL]

    def _candidates(self, points: Floats) -> tuple[Indices, Indices, Floats]:
        found = []
        for start in range(0, len(points), _POINTS_AT_ONCE):
            numbers, cells, local = super()._candidates(points[start : start + _POINTS_AT_ONCE])
            found.append((start + numbers, cells, local))
        numbers, cells, local = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        return numbers, cells, local
