"""A mesh of tetrahedra that follows the true faces of a solid.

Its ten-node cells follow them to the second degree. *Corrections*, of the fifth degree, take the
curved cells the rest of the way: on a round face, to within about 10⁻⁴ of its radius.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Indices, sum_by
from fem.errors import ModelError
from fem.mesh.cells import CellShapes, Mesh, pair_keys
from fem.mesh.element import Lagrange, lagrange
from fem.mesh.reference_cells import TETRAHEDRON

GEOMETRY_DEGREE = 5
_NO_MOTION = 1e-6  # of the largest: a point that slips move less than this stays where it is


class TrueFaces(NamedTuple):
    """What a mesh knows of the CAD faces that it was made from, which are called patches."""

    facets: Indices  # [facet, node]: all that lie on patches, bonds included
    patch_of: Indices  # for each of those
    # How far each facet is off its patch, as a share of its size. It is 0 but where a cell had to
    # be straightened, lest it turn inside out, or where the patch is too uneven to be followed.
    misfits: Floats
    slips: list[Floats]  # of each patch: the rigid motions (a, ω) that leave it where it is
    corrected_cells: Indices
    corrections: Floats  # [corrected cell, node of `GEOMETRY_DEGREE`, coordinate]


@dataclass(frozen=True, eq=False)
class SolidMesh(Mesh):
    """Ten-node tetrahedra, with the true faces that they follow."""

    true_faces: TrueFaces = field(kw_only=True)

    def cell_shapes(self, element: Lagrange) -> CellShapes:
        """Where an element's nodes lie in each of the `sorted_cells`, on the true faces."""
        offsets, is_curved = super().cell_shapes(element)
        cells = self.true_faces.corrected_cells
        shares = lagrange(TETRAHEDRON, GEOMETRY_DEGREE).shapes(element.doflocs)[:, 0]
        offsets[cells] += shares @ self.true_faces.corrections
        is_curved[cells] = True
        return CellShapes(offsets, is_curved)

    def numbers_of(self, facets: Indices) -> Indices:
        """The place in `true_faces.facets` of each of some facets [facet, node]."""
        keys, order = self._sorted_keys
        return order[np.searchsorted(keys, pair_keys(facets[:, 3:], len(self.points)))]

    def sliding_normals(
        self, facets: Indices, nodes: Indices, positions: Floats, normals: Floats
    ) -> Floats:
        """The normals, made alike at each node of a patch, and exactly square to its slips.

        A round face that is held along its normal is then as free to turn as the real one.
        """
        patch_of = self.true_faces.patch_of[self.numbers_of(facets)].repeat(nodes.shape[1])
        _, group_of = np.unique(patch_of * (nodes.max() + 1) + nodes.ravel(), return_inverse=True)
        normals = sum_by(group_of, normals, group_of.max() + 1)[group_of]
        for patch in np.unique(patch_of):
            slips = self.true_faces.slips[patch]
            if len(slips):
                is_on = patch_of == patch
                velocities = slips[:, :3] + np.cross(slips[:, 3:], positions[is_on, None])
                _, speeds, directions = np.linalg.svd(velocities, full_matrices=False)
                directions *= (speeds > _NO_MOTION * speeds.max())[:, :, None]
                along = directions[:, :2]  # a surface has two directions at most
                normals[is_on] -= np.einsum("nsi,nsj,nj->ni", along, along, normals[is_on])
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    @cached_property
    def cell_sizes(self) -> Floats:
        """The longest edge of each cell."""
        ends = self.points[self.cells[:, TETRAHEDRON.edges]]
        return np.asarray(np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2).max(axis=1))

    @cached_property
    def _sorted_keys(self) -> tuple[Indices, Indices]:
        keys = pair_keys(self.true_faces.facets[:, 3:], len(self.points))
        order = np.argsort(keys)
        return keys[order], order


def as_solid(mesh: Mesh) -> SolidMesh:
    """The mesh, for code that needs the true faces of a solid. Any other is refused."""
    if not isinstance(mesh, SolidMesh):
        raise ModelError("this needs a solid, and cannot take a section")
    return mesh
