"""Names for arrays, and the small helpers that every layer needs."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Points and weights on the interval from 0 to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def as_complex(points: Floats) -> Complexes:
    """Plane points as complex numbers, whose quotient gives the angle between two directions."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def as_points(places: Complexes) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)


def sum_by(groups: Indices, values: Floats, count: int) -> Floats:
    """The sum of the rows of `values` in each group."""
    columns = values.reshape(groups.size, math.prod(values.shape[groups.ndim :])).T
    sums = np.array([np.bincount(groups.ravel(), column, count) for column in columns], float)
    return sums.T.reshape(count, *values.shape[groups.ndim :])


def quantile(values: Floats, share: float, weights: Floats) -> float:
    """The value that so much of the weight does not exceed."""
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
