"""Moves points to the nearest place on a curve or a patch. This runs in the child of `kernel.py`.

OpenCASCADE does that quickly on a line, a circle, a cylinder and their like. On a long spline it
takes milliseconds for each point, so there Newton's method starts from the nearest of many samples.
"""

import math
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Floats, Indices
from fem.solids.patch_points import parameters_over

_SIMPLE_KINDS = {"Line", "Circle", "Ellipse", "Plane", "Cylinder", "Cone", "Sphere", "Torus"}
_SAMPLES_ON_A_CURVE = 200
_SAMPLES_ON_A_PATCH = 1000
_MOST_ITERATIONS = 8
# Of the size of the curve or the patch. A last step this short only slides the foot along it.
_SETTLED_STEP = 1e-5


class Projector:
    """Finds the *feet* of points on the curves and the patches of gmsh's model."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self._samples: dict[tuple[int, int], tuple[Floats, KDTree]] = {}
        self._found: dict[tuple[int, int, bytes], Floats] = {}  # a surface is asked for repeatedly

    def feet(self, points: Floats, dimensions: Indices, tags: Indices) -> Floats:
        """The feet of points [entry, ..., 3], each on the curve or the patch of its entry."""
        feet = points.copy()
        for dimension, tag in set(zip(dimensions.tolist(), tags.tolist(), strict=True)):
            is_on = (dimensions == dimension) & (tags == tag)
            wanted = points[is_on]
            key = (dimension, tag, wanted.tobytes())
            if key not in self._found:
                self._found[key], _ = self.project(dimension, tag, wanted.reshape(-1, 3))
            feet[is_on] = self._found[key].reshape(wanted.shape)
        return feet

    def normals(self, tag: int, points: Floats) -> Floats:
        """The unit normals of a patch, at the feet of points [..., 3]."""
        _, parameters = self.project(2, tag, points.reshape(-1, 3))
        return np.asarray(self.model.getNormal(tag, parameters.ravel()).reshape(points.shape))

    def project(self, dimension: int, tag: int, points: Floats) -> tuple[Floats, Floats]:
        """The feet of points [point, 3], and their parameters, which only hold on a patch."""
        model = self.model
        if model.getType(dimension, tag) in _SIMPLE_KINDS:
            feet, parameters = model.getClosestPoint(dimension, tag, points.ravel())
            if len(feet) == points.size:  # it leaves out a point that has no foot
                return feet.reshape(-1, 3), parameters.reshape(-1, dimension)
        parameters, unsettled = self._by_newton(dimension, tag, points)
        feet = model.getValue(dimension, tag, parameters.ravel()).reshape(-1, 3)
        for index in unsettled:  # as beside a seam or a pole
            point = points[index]
            foot, found = model.getClosestPoint(dimension, tag, point)
            if len(foot) and math.dist(foot, point) < math.dist(feet[index], point):
                feet[index] = foot
                parameters[index] = found
        return feet, parameters

    def _by_newton(self, dimension: int, tag: int, points: Floats) -> tuple[Floats, Indices]:
        """The parameters of the feet, and the points for which they have not settled."""
        model = self.model
        low, high = model.getParametrizationBounds(dimension, tag)
        samples, tree = self._samples_of(dimension, tag)
        parameters = samples[tree.query(points)[1]]
        settled_step = _SETTLED_STEP * np.linalg.norm(tree.maxes - tree.mins)
        moving = np.arange(len(points))
        for _ in range(_MOST_ITERATIONS):
            here = parameters[moving].ravel()
            misses = points[moving] - model.getValue(dimension, tag, here).reshape(-1, 3)
            slopes = model.getDerivative(dimension, tag, here).reshape(-1, dimension, 3)
            metrics = slopes @ slopes.swapaxes(1, 2)
            is_singular = np.linalg.det(metrics) <= 0
            metrics[is_singular] = np.eye(dimension)
            steps = np.linalg.solve(metrics, slopes @ misses[:, :, None])[:, :, 0]
            parameters[moving] = np.clip(parameters[moving] + steps, low, high)
            lengths = np.linalg.norm(np.einsum("nd,ndc->nc", steps, slopes), axis=1)
            moving = moving[is_singular | (lengths > settled_step)]
            if not len(moving):
                break
        return parameters, moving

    def _samples_of(self, dimension: int, tag: int) -> tuple[Floats, KDTree]:
        """Parameters all over a curve or a patch, and a tree of their points."""
        if (dimension, tag) not in self._samples:
            if dimension == 2:
                samples = parameters_over(self.model, tag, _SAMPLES_ON_A_PATCH)
            else:
                low, high = self.model.getParametrizationBounds(1, tag)
                samples = np.linspace(low, high, _SAMPLES_ON_A_CURVE + 2)[1:-1]
            points = self.model.getValue(dimension, tag, samples.ravel()).reshape(-1, 3)
            self._samples[dimension, tag] = (samples, KDTree(points))
        return self._samples[dimension, tag]
