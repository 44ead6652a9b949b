"""Finds the points at which elastic stress has no limit, from a mesh's own angles and supports."""

import math

import numpy as np

from fem.arrays import Indices
from fem.mesh.section_shape import corner_angles
from fem.readouts.surface import SAME_DIRECTION, Surface

CLAMPED_WEDGE = math.radians(55)  # beside a free face, a clamped wedge is singular from here
_ALONG_THE_NORMAL = 0.999  # a side slides if so much of what holds it is along its normal


def singular_nodes(surface: Surface, kink: float) -> Indices:
    """The nodes at inside corners, and at the ends of supports that act like one.

    A node is singular if the metal fills a wider angle there than its two sides allow: 180° if
    they are held alike, 55° if one is clamped and the other free, and else 90°. `kink`, in radians,
    is the least turn of the surface that makes a corner.
    """
    pairs, nodes = surface.neighbours()
    sides = pairs // 2  # [node, 2]: the two that meet there
    angles = corner_angles(surface.space.section_mesh)[nodes]
    held = surface.fixed[sides, :2, :2]  # [node, side, 2, 2]: the held directions in the plane
    counts = np.linalg.matrix_rank(held, SAME_DIRECTION, hermitian=True)  # of those directions
    count_of_both = np.linalg.matrix_rank(held.sum(axis=1), SAME_DIRECTION, hermitian=True)

    # A curved edge that slides has another normal on each side, and is held alike all the same.
    normals = surface.probe(sides.ravel(), np.full(sides.size, 0.5)).normal.reshape(-1, 2, 2)
    along_normal = np.einsum("pni,pnij,pnj->pn", normals, held, normals)
    both_slide = (along_normal > _ALONG_THE_NORMAL * np.trace(held, axis1=2, axis2=3)).all(axis=1)
    slides_smoothly = both_slide & (np.abs(angles - math.pi) < kink)
    have_same_directions = count_of_both == counts[:, 0]
    are_held_alike = (counts[:, 0] == counts[:, 1]) & (have_same_directions | slides_smoothly)

    # A support in one direction mirrors the part, and so doubles the corner.
    widest = np.where(are_held_alike, math.pi + kink, math.pi / 2 + kink / 2)
    is_clamped_beside_free = (counts.min(axis=1) == 0) & (counts.max(axis=1) == 2)
    widest[is_clamped_beside_free] = CLAMPED_WEDGE
    return np.unique(nodes[angles > widest])
