"""The ruling size of a solid: the diameter of the largest sphere in its metal.

`fem/geometry/ruling_size.py` finds that of a section in the same way. No mesh is needed, but only
the survey's flat triangles, which are [triangle, corner, coordinate].
"""

from collections.abc import Collection

import numpy as np

from fem.arrays import Floats
from fem.geometry.ruling_size import size_of_a_circle
from fem.solids.solid import DrawnSolid
from fem.solids.survey import Patch
from fem.solids.triangle_rays import first_hits, least_distances, nearest_points

_RAYS = 60  # spread over the surface by area
_ROUND_OFF = 1e-6  # of the solid's size: a shorter distance is none


def ruling_size_of(solid: DrawnSolid, regions: Collection[str]) -> float:
    """The diameter of the largest sphere in some regions, of those grown at the middles of rays."""
    survey = solid.survey
    is_surface = [
        sum(solid.region_of_volume(volume) in regions for volume in patch.volumes) == 1
        for patch in survey.patches
    ]
    is_used = np.array(is_surface)[survey.patch_of]
    corners = survey.points[survey.triangles[is_used]]
    patches = [survey.patches[number] for number in survey.patch_of[is_used]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    normals /= areas[:, None]
    levels = np.einsum("tc,tc->t", corners[:, 0], normals)
    shares = (np.arange(_RAYS) + 0.5) / _RAYS

    size = 0.0
    for first in np.unique(np.searchsorted(np.cumsum(areas), shares * areas.sum())):
        if patches[first].is_bond:  # whose triangles may face either way
            continue
        start, outward = _on_the_patch(patches[first], corners[first].mean(axis=0), normals[first])
        with np.errstate(divide="ignore", invalid="ignore"):  # a ray may run along a triangle
            depths = (normals @ start - levels) / (normals @ outward)
        is_ahead = depths > _ROUND_OFF * solid.size
        is_ahead[first] = False
        ahead = np.flatnonzero(is_ahead)
        either_way = np.full(len(ahead), True)
        (hit,), _ = first_hits(start[None], outward[None], corners[ahead], _ROUND_OFF, either_way)
        if hit < 0 or depths[ahead[hit]] < 0.9 * size:
            continue
        last = ahead[hit]
        end, _ = _on_the_patch(patches[last], start - depths[last] * outward, normals[last])
        depth = float(np.linalg.norm(end - start))
        centre = (start + end) / 2
        near = np.flatnonzero(least_distances(centre, corners) < depth / 2)
        feet = nearest_points(centre, corners[near])
        nearest = np.linalg.norm(feet - centre, axis=1).argmin()
        foot, _ = _on_the_patch(patches[near[nearest]], feet[nearest], normals[near[nearest]])
        diameter = min(2 * float(np.linalg.norm(foot - centre)), depth)
        size = max(size, float(size_of_a_circle(np.array(diameter), np.array(depth))))
    return size


def _on_the_patch(patch: Patch, point: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """A point of a triangle and its normal, put on the true face if that is a cylinder."""
    if patch.kind != "cylinder" or patch.axis is None:
        return point, normal
    slip = patch.slips[np.linalg.norm(patch.slips[:, 3:], axis=1).argmax()]
    on_the_axis = np.cross(slip[3:], slip[:3]) / (slip[3:] @ slip[3:])
    radial = point - on_the_axis
    radial -= (radial @ patch.axis) * patch.axis
    unit = radial / np.linalg.norm(radial)
    return point - radial + patch.radius * unit, unit * np.sign(unit @ normal)
