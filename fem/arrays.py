"""Names for arrays, and the small numerical helpers that every layer of the engine needs."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]

# A displacement or a force has all three components, even where the mesh is plane.
X, Y, Z = range(3)
COMPONENTS = 3


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """The points and weights of Gauss's rule on the interval from 0 to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def as_complex(points: Floats) -> Complexes:
    """Plane points as complex numbers, whose quotient gives the angle between two directions."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def as_points(places: Complexes) -> Floats:
    """Complex numbers as plane points, with x and y along a new last axis."""
    return np.stack([places.real, places.imag], axis=-1)


def in_space(vectors: Floats) -> Floats:
    """Vectors with all three components along the last axis; plane ones gain a z of zero."""
    whole = np.zeros((*vectors.shape[:-1], COMPONENTS))
    whole[..., : vectors.shape[-1]] = vectors
    return whole


def sum_by(groups: Indices, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups, as [group, ...].

    `groups` has the shape of the first axes of `values`, and gives the group of each entry.
    """
    entry_shape = values.shape[groups.ndim :]
    columns = values.reshape(groups.size, math.prod(entry_shape)).T
    sums = np.array([np.bincount(groups.ravel(), column, count) for column in columns], float)
    return sums.T.reshape(count, *entry_shape)


def quantile(values: Floats, share: float, weights: Floats) -> float:
    """The value that the given share of the total weight does not exceed."""
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def determinant(matrices: Floats) -> Floats:
    """The determinants of many 2 × 2 or 3 × 3 matrices; far faster than numpy's at that size."""
    if matrices.shape[-1] == 2:
        first = matrices[..., 0, :]
        second = matrices[..., 1, :]
        return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
    (a, b, c), (d, e, f), (g, h, i) = _entries(matrices)
    return np.asarray(a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))


def adjugate(matrices: Floats) -> Floats:
    """The inverses of many 2 × 2 or 3 × 3 matrices, each times its determinant."""
    if matrices.shape[-1] == 2:
        signs = np.array([[1.0, -1.0], [-1.0, 1.0]])
        return np.asarray(matrices[..., ::-1, ::-1].swapaxes(-1, -2) * signs)
    (a, b, c), (d, e, f), (g, h, i) = _entries(matrices)
    rows = [
        [e * i - f * h, c * h - b * i, b * f - c * e],
        [f * g - d * i, a * i - c * g, c * d - a * f],
        [d * h - e * g, b * g - a * h, a * e - b * d],
    ]
    return np.array(rows, float).transpose(*range(2, matrices.ndim), 0, 1)


def inverse(matrices: Floats) -> Floats:
    """The inverses of many 2 × 2 or 3 × 3 matrices, which lie along the last two axes."""
    return np.asarray(adjugate(matrices) / determinant(matrices)[..., None, None])


def _entries(matrices: Floats) -> Floats:
    """Many matrices as [row, column, ...], so that each entry unpacks as one array."""
    return matrices.transpose(-2, -1, *range(matrices.ndim - 2))
