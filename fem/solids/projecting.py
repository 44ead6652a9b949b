"""Moves points to the nearest place on a curve or a patch. This runs in the child of `kernel.py`.

OpenCASCADE does that quickly on a line, a circle, a cylinder and their like. On a long spline it
takes milliseconds for each point, and on a thin ring of a torus it may give a point on the far
side. So on those, Newton's method starts from the nearest of many samples.
"""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Floats, Indices
from fem.solids.patch_points import parameters_over

_SIMPLE_KINDS = {"Line", "Circle", "Ellipse", "Plane", "Cylinder", "Cone", "Sphere"}
_SAMPLES_ON_A_CURVE = 200
_SAMPLES_ON_A_PATCH = 1000
_MOST_ITERATIONS = 15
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
        samples, tree = self._samples_of(dimension, tag)
        feet, parameters = self._by_newton(dimension, tag, points, samples[tree.query(points)[1]])
        # A foot that has stopped at a seam may belong just across it.
        low, high = model.getParametrizationBounds(dimension, tag)
        for direction in range(dimension):
            stopped = np.flatnonzero(
                np.isin(parameters[:, direction], [low[direction], high[direction]])
            )
            if not len(stopped):
                continue
            starts = parameters[stopped]
            starts[:, direction] = low[direction] + high[direction] - starts[:, direction]
            others, of_others = self._by_newton(dimension, tag, points[stopped], starts)
            gaps = np.linalg.norm(points[stopped] - [others, feet[stopped]], axis=2)
            is_nearer = gaps[0] < gaps[1]
            feet[stopped[is_nearer]] = others[is_nearer]
            parameters[stopped[is_nearer]] = of_others[is_nearer]
        return feet, parameters

    def _by_newton(
        self, dimension: int, tag: int, points: Floats, starts: Floats
    ) -> tuple[Floats, Floats]:
        """The feet and their parameters, from a first guess at those parameters."""
        model = self.model
        low, high = model.getParametrizationBounds(dimension, tag)
        _, tree = self._samples_of(dimension, tag)
        settled_step = _SETTLED_STEP * np.linalg.norm(tree.maxes - tree.mins)
        parameters = starts.copy()
        feet = model.getValue(dimension, tag, parameters.ravel()).reshape(-1, 3)
        shares = np.ones(len(points))  # of each point's full step, which may overshoot
        moving = np.arange(len(points))
        for _ in range(_MOST_ITERATIONS):
            misses = points[moving] - feet[moving]
            slopes = model.getDerivative(dimension, tag, parameters[moving].ravel())
            slopes = slopes.reshape(-1, dimension, 3)
            metrics = slopes @ slopes.swapaxes(1, 2)
            metrics[np.linalg.det(metrics) <= 0] = np.eye(dimension)  # at a pole
            steps = np.linalg.solve(metrics, slopes @ misses[:, :, None])[:, :, 0]
            tried = np.clip(parameters[moving] + shares[moving, None] * steps, low, high)
            reached = model.getValue(dimension, tag, tried.ravel()).reshape(-1, 3)
            lengths = np.linalg.norm(reached - feet[moving], axis=1)
            gaps = np.linalg.norm(points[moving] - reached, axis=1)
            is_nearer = gaps <= np.linalg.norm(misses, axis=1)
            parameters[moving[is_nearer]] = tried[is_nearer]
            feet[moving[is_nearer]] = reached[is_nearer]
            shares[moving[~is_nearer]] /= 2
            moving = moving[lengths > settled_step]
            if not len(moving):
                break
        return feet, parameters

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
