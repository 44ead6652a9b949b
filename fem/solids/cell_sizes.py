"""The size of cell that is wanted at each point of a solid. This runs in the child of `kernel.py`.

Lengths are in millimetres. A *seed* is a row of x, y, z, the size of cell wanted there, and the
reach within which it holds. A *read* patch is one on which a peak is sought.
"""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from fem.arrays import Floats
from fem.solids.patch_points import patches_of_curves, size_of, wrapping_radius
from fem.solids.survey import Patch

GROWTH = 0.7  # of the size, for each unit of distance beyond a seed's reach
SIDES_IN_A_CIRCLE = 6

_LARGEST = 1 / 3  # of the solid's size
_FEWEST_FACETS = 50  # nor is the square of the largest size more than the solid's area over this
_ON_A_NARROW_PATCH = 1 / 20  # of the solid's size: along a small fillet, facets may be this long
# Facets are stretched along a narrow patch whose area is over so many times its radius squared, as
# on a quarter of a spring's wire.
_LONG_STRIP = 16
_MOST_STRETCH = 2.5
_ON_A_READ_PATCH = 0.75  # of the size that its curvature would give otherwise
_LEAST_ON_A_READ_PATCH = 1 / 2000  # of the solid's size
_LEAST_RADIUS = 1 / 4  # of a patch's typical one: toward a cone's tip, it would shrink to nothing
# A chord h bulges by h² / 8r. With h² this times r t, the two sides of a wall t stay apart.
_IN_A_CURVED_WALL = 4.5
_ROUND_A_SHAFT = 4  # with h² this times r R, a facet stays on a fillet r that rings a radius R
_LEAST_IN_A_WALL = 1 / 15  # of its radius: a wall may thin out to nothing
# Each seed on the border of a read patch costs about twenty cells. Along a fillet the stress
# changes slowly, so where more would be needed they are spaced more widely, up to a limit.
_SEEDS_ON_BORDERS = 70
_MOST_SPACING = 3
_MOST_SEEDS_ON_A_CURVE = 150


class CellSizes:
    """The sizes for one solid, which are made finer wherever a try to mesh it goes wrong.

    `factor` is on all sizes but those of the seeds. Unless `is_stretched`, a narrow patch gets
    facets that are no longer than its radius.
    """

    def __init__(
        self, model: Any, patches: Sequence[Patch], seeds: Floats, read_patches: Collection[int]
    ) -> None:
        self.patches = patches
        self.is_stretched = True
        self.factor = 1.0
        self._solid_size = size_of(model)
        area = sum(patch.area for patch in patches)
        self._largest = min(_LARGEST * self._solid_size, math.sqrt(area / _FEWEST_FACETS))
        self._stretches = [
            min(max(patch.area / patch.radius**2 / _LONG_STRIP, 1), _MOST_STRETCH)
            for patch in patches
        ]
        self._widest = [
            _widest_side(patch, wrapping_radius(model, index + 1))
            for index, patch in enumerate(patches)
        ]
        self._patches_of_curves = patches_of_curves(model)
        self._read_patches = read_patches
        self._on_read_patches = _ON_A_READ_PATCH
        self._set_seeds(seeds)
        self._seed_borders_of_read_patches(model)

    def at(self, dimension: int, tag: int, x: float, y: float, z: float, curved: float) -> float:
        """The size at a point of a curve, a patch or a volume; `curved` is that by curvature."""
        size = self._largest
        if dimension == 1:
            for index in self._patches_of_curves[tag]:
                size = min(size, self._on_patch(index, curved))
        elif dimension == 2:
            size = min(size, self._on_patch(tag - 1, curved))
        size *= self.factor
        if len(self._seeds):  # gmsh asks many thousands of times, so this is kept short
            grown = GROWTH * cdist([(x, y, z)], self._places)[0] + self._sizes_grown_back
            size = min(size, np.maximum(grown, self._seeds[:, 3]).min())
        return size

    def typical_sides(self) -> list[float]:
        """The size on each patch, but for the seeds."""
        return [
            min(self._largest, self._on_patch(index, patch.radius * math.tau / SIDES_IN_A_CIRCLE))
            for index, patch in enumerate(self.patches)
        ]

    def add_seeds(self, places: Floats, sizes: Floats | float) -> None:
        """Ask for those sizes at those places, and for half a size round each."""
        wanted = np.broadcast_to(sizes, len(places))
        self._set_seeds(np.vstack([self._seeds, np.column_stack([places, wanted, wanted / 2])]))

    def _set_seeds(self, seeds: Floats) -> None:
        self._seeds = seeds
        self._places = seeds[:, :3].copy()
        self._sizes_grown_back = seeds[:, 3] - GROWTH * seeds[:, 4]  # from the reach to the seed

    def _on_patch(self, index: int, curved: float) -> float:
        patch = self.patches[index]
        size = max(self._stretches[index] * curved, _ON_A_NARROW_PATCH * self._solid_size)
        size = min(size, max(curved, self._widest[index]))
        if not self.is_stretched:
            size = min(size, max(curved, _LEAST_RADIUS * patch.radius))
        if index in self._read_patches:
            least = _LEAST_ON_A_READ_PATCH * self._solid_size
            if patch.kind == "cone":
                least = max(least, _LEAST_RADIUS * patch.radius)
            size = min(size, max(self._on_read_patches * curved, least))
        if patch.kind != "plane" and patch.wall < patch.radius:  # or no facet could bulge through
            radius = max(curved * SIDES_IN_A_CIRCLE / math.tau, _LEAST_RADIUS * patch.radius)
            in_wall = math.sqrt(_IN_A_CURVED_WALL * radius * patch.wall)
            size = min(size, max(in_wall, _LEAST_IN_A_WALL * radius))
        return size

    def _seed_borders_of_read_patches(self, model: Any) -> None:
        """Grade the mesh toward the tight curves round each patch that is read: peaks lie there."""
        borders = []
        for tag, touching in self._patches_of_curves.items():
            if any(index in self._read_patches for index in touching):
                radius = min(self.patches[index].radius for index in touching)
                size = _ON_A_READ_PATCH * radius * math.tau / SIDES_IN_A_CIRCLE
                length = model.occ.getMass(1, tag)
                if size < self._largest and length > 0:
                    borders.append((tag, length, size))
        wanted_count = sum(length / size for _, length, size in borders)
        spacing = min(max(wanted_count / _SEEDS_ON_BORDERS, 1), _MOST_SPACING)
        self._on_read_patches *= spacing
        for tag, length, size in borders:
            count = min(math.ceil(length / (spacing * size)), _MOST_SEEDS_ON_A_CURVE)
            low, high = model.getParametrizationBounds(1, tag)
            parameters = low + (np.arange(count) + 0.5) / count * (high - low)
            self.add_seeds(model.getValue(1, tag, parameters).reshape(-1, 3), spacing * size)


def _widest_side(patch: Patch, wrapping: float) -> float:
    """The longest that a facet may be, on a patch that has that `wrapping_radius`."""
    in_a_circle = wrapping * math.tau / SIDES_IN_A_CIRCLE
    return min(in_a_circle, math.sqrt(_ROUND_A_SHAFT * patch.radius * wrapping))
