"""Lines and points against flat triangles. `corners` is always [triangle, corner, coordinate]."""

import numpy as np

from fem.arrays import Flags, Floats, Indices

_ON_A_SIDE = 1e-9  # a line that misses a triangle by this share of it still hits it


def first_hits(
    starts: Floats, directions: Floats, corners: Floats, facing: float, is_two_sided: Flags
) -> tuple[Indices, Floats]:
    """The nearest triangle on each line, forward or backward, or -1; and the point where it is hit.

    Only a triangle counts whose normal points against the line, with a cosine of over `facing`;
    or either way, if it is flagged as two-sided. The test is that of Möller and Trumbore (1997).
    """
    first = corners[:, 1] - corners[:, 0]
    second = corners[:, 2] - corners[:, 0]
    normals = np.cross(first, second)
    sizes = np.linalg.norm(normals, axis=1)
    hits = np.full(len(starts), -1)
    places = starts.copy()
    for ray, (start, direction) in enumerate(zip(starts, directions, strict=True)):
        slopes = normals @ direction
        faced = np.flatnonzero(np.where(is_two_sided, np.abs(slopes), -slopes) > facing * sizes)
        offsets = corners[faced, 0] - start
        moments = np.cross(offsets, direction) / slopes[faced, None]
        along_first = np.einsum("nc,nc->n", moments, second[faced])
        along_second = -np.einsum("nc,nc->n", moments, first[faced])
        depths = np.minimum(np.minimum(along_first, along_second), 1 - along_first - along_second)
        distances = np.einsum("nc,nc->n", offsets, normals[faced]) / slopes[faced]
        distances[depths < -_ON_A_SIDE] = np.inf
        if np.isfinite(distances).any():
            nearest = np.abs(distances).argmin()
            hits[ray] = faced[nearest]
            places[ray] += distances[nearest] * direction
    return hits, places


def least_distances(point: Floats, corners: Floats) -> Floats:
    """For each triangle, a distance from a point that neither it nor its true face is within."""
    centres = corners.mean(axis=1)
    reaches = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
    return np.asarray(np.linalg.norm(centres - point, axis=1) - 1.5 * reaches)


def nearest_points(point: Floats, corners: Floats) -> Floats:
    """The point of each triangle that is nearest to a point: inside it, or on one of its sides."""
    sides = np.roll(corners, -1, axis=1) - corners
    offsets = point - corners
    shares = np.clip((offsets * sides).sum(axis=2) / (sides**2).sum(axis=2), 0, 1)
    on_sides = corners + shares[:, :, None] * sides
    nearest_side = np.linalg.norm(on_sides - point, axis=2).argmin(axis=1)
    normals = np.cross(sides[:, 0], sides[:, 1])
    is_inside = (np.einsum("tsc,tc->ts", np.cross(sides, offsets), normals) > 0).all(axis=1)
    heights = (offsets[:, 0] * normals).sum(axis=1) / (normals**2).sum(axis=1)
    on_planes = point - heights[:, None] * normals
    return np.where(is_inside[:, None], on_planes, on_sides[np.arange(len(sides)), nearest_side])
