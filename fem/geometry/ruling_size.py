"""The ruling size of a part: the diameter of the largest circle, or sphere, in its metal.

Tables of materials give lower strengths for thicker stock, and this is the size that they are
entered with. Points are complex numbers here, x + iy; on a round part, x is the radius.
"""

import numpy as np

from fem.arrays import Complexes, Floats, as_complex
from fem.geometry.rays import cast_rays

_ALONG_A_SIDE = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # the fractions from which rays start
_MOST_RAYS = 400  # beyond this, only every so many are sent
_FILLS_ITS_WALL = 0.97  # of the depth: a circle between two faces, but for the facets of an arc
_AT_A_JUNCTION = 1.25  # where two walls meet in a T, a circle of so many walls fits
_ROUND_OFF = 1e-9  # of the section's size: a shorter distance is none


def ruling_size(sides: Floats, is_round: bool) -> float:
    """The diameter of the largest circle that fits in a section's metal.

    `sides` [side, end, 2] are the straight pieces of the surface, with the metal on their left.

    A ray is sent through the wall from points of each side, and a circle is grown at its middle.
    So the size is never overstated. That of a junction is reduced to that of its walls, which may
    be welded from thinner stock.

    >>> corners = np.array([[0, 0], [10, 0], [10, 50], [0, 50]])
    >>> bar = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    >>> ruling_size(bar, is_round=False), ruling_size(bar, is_round=True)
    (10.0, 20.0)
    """
    starts = as_complex(sides[:, 0].astype(float))
    ends = as_complex(sides[:, 1].astype(float))
    tiny = _ROUND_OFF * float(np.ptp(sides, axis=(0, 1)).max())
    if is_round:  # the axis is no surface, and the metal goes on beyond it
        is_off_the_axis = np.maximum(starts.real, ends.real) > tiny
        starts = starts[is_off_the_axis]
        ends = ends[is_off_the_axis]
    side_vectors = ends - starts
    origins = (starts[:, None] + _ALONG_A_SIDE * side_vectors[:, None]).ravel()
    inward = (1j * side_vectors / np.abs(side_vectors)).repeat(len(_ALONG_A_SIDE))
    stride = 1 + len(origins) // _MOST_RAYS
    origins = origins[::stride]
    inward = inward[::stride]
    if is_round:  # a ray may cross the axis, and end on the mirror image of a side
        starts = np.concatenate([starts, -starts.conj()])
        ends = np.concatenate([ends, -ends.conj()])

    depths = cast_rays(origins, inward, starts, ends, stop_at="crossing", beyond=tiny).distances
    has_an_end = np.isfinite(depths)
    depths = depths[has_an_end]
    centres = origins[has_an_end] + inward[has_an_end] * depths / 2
    diameters = 2 * _clearances(centres, starts, ends - starts)
    return float(size_of_a_circle(diameters, depths).max(initial=0.0))


def size_of_a_circle(diameters: Floats, depths: Floats) -> Floats:
    """The size that each circle stands for. One that does not span its ray lies at a junction."""
    return np.where(diameters >= _FILLS_ITS_WALL * depths, diameters, diameters / _AT_A_JUNCTION)


def _clearances(points: Complexes, starts: Complexes, side_vectors: Complexes) -> Floats:
    """The distance from each point [point] to the nearest of the sides [side]."""
    offsets = points[:, None] - starts
    shares = np.clip((offsets / side_vectors).real, 0, 1)
    return np.asarray(np.abs(offsets - shares * side_vectors).min(axis=1))
