"""Turns the triangles of a solid's surface to face outward, and refuses a surface that is open.

This runs in the child of `kernel.py`. Which side is metal decides which edges are singular, so it
is found twice: from OpenCASCADE's normals, and from the volume that the triangles enclose.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.arrays import Flags, Floats, Indices, determinant
from fem.errors import ModelError
from fem.solids.gmsh_meshes import FlatFacets, millimetre_text
from fem.solids.patch_points import point_within

_STEP_OFF = 1e-5  # of the solid's size: it gets clear of a face, and passes through no wall


def facing_outward(model: Any, facets: FlatFacets, is_outer: Flags) -> FlatFacets:
    """The facets, anticlockwise as seen from outside. `is_outer` is false for each bond."""
    is_inward = _are_inward(facets, is_outer)
    step = _STEP_OFF * np.ptp(facets.points, axis=0).max()
    # gmsh means its triangles to follow the normals, but can mistake a patch that has few.
    for patch in np.flatnonzero(is_inward):
        _require_outward_normal(model, int(patch) + 1, step)
    triangles = facets.triangles.copy()
    is_flipped = is_inward[facets.patch_of]
    triangles[is_flipped] = triangles[is_flipped, ::-1]
    return facets._replace(triangles=triangles)


def _require_outward_normal(model: Any, tag: int, step: float) -> None:
    point = point_within(model, tag)
    _, parameters = model.getClosestPoint(2, tag, point)
    behind = point - step * model.getNormal(tag, parameters)
    (volume,), _ = model.getAdjacencies(2, tag)
    if not model.isInside(3, volume, behind):
        raise ModelError(
            f"it is damaged, as its face at {millimetre_text(point)} is inside out; repair it, and"
            " export it again"
        )


def _are_inward(facets: FlatFacets, is_outer: Flags) -> Flags:
    """Which patches have triangles that face into the metal.

    Neighbours must run along their common side in opposite ways, and a shell of them must enclose
    a positive volume, unless it is a cavity.
    """
    is_kept = is_outer[facets.patch_of]
    triangles = facets.triangles[is_kept]
    patch_of = facets.patch_of[is_kept]
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    first, second = _pairs_of_sides(sides, facets.points)
    is_opposite = sides[first, 0] == sides[second, 1]

    # Each patch is two nodes of a graph, as it is and turned over. Those that agree are joined.
    count = len(is_outer)
    one = patch_of[first // 3]
    other = patch_of[second // 3] + np.where(is_opposite, 0, count)
    rows = np.concatenate([one, one + count])
    columns = np.concatenate([other, (other + count) % (2 * count)])
    graph = coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    _, group_of = connected_components(graph, directed=False)
    senses = np.where(group_of[:count] < group_of[count:], 1.0, -1.0)
    shell_of = np.minimum(group_of[:count], group_of[count:])

    corners = facets.points[triangles] - facets.points.mean(axis=0)
    enclosed = np.bincount(shell_of[patch_of], determinant(corners) * senses[patch_of], 2 * count)
    wanted = np.full(2 * count, -1.0)  # all shells but the largest are cavities
    wanted[np.abs(enclosed).argmax()] = 1
    return np.asarray(is_outer & (senses * (enclosed * wanted)[shell_of] < 0))


def _pairs_of_sides(sides: Indices, points: Floats) -> tuple[Indices, Indices]:
    """The two uses of each side [side, end] that two triangles share. A lone side is refused."""
    keys = sides.min(axis=1) * len(points) + sides.max(axis=1)
    _, first_uses, uses = np.unique(keys, return_index=True, return_counts=True)
    is_lone = uses % 2 == 1
    if is_lone.any():
        place = millimetre_text(points[sides[first_uses[is_lone][0]]].mean(axis=0))
        raise ModelError(f"its surface is open near {place}; repair it, and export it again")
    order = np.argsort(keys, kind="stable")
    order = order[np.repeat(uses, uses) == 2]  # a coarse round patch can fold onto its own seam
    return order[::2], order[1::2]
