"""A solid's faces, where the loads give the traction, and so correct and check the computed stress.

A *side* is one facet of one cell that lies on a face. A bond has two, one in each of its cells.
Points are given by `sides`, which are numbers in that list, and by `places` [point, 2] on each.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Flags, Floats, Indices, inverse
from fem.mesh.cells import pair_keys
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE, barycentric
from fem.mesh.space import FacetProbe
from fem.mesh.tetrahedra import as_solid
from fem.physics.forces import traction_of
from fem.physics.model import BoundaryLoad, LineSupport
from fem.physics.tensors import traction_operator, with_traction

_POINTS_AT_ONCE = 5_000
_ON_A_FACET = 1e-3  # of its cell's size: a point that is nearer lies on a facet
_OFF_THE_BORDER = 1e-7  # of a facet: a load may have no value on the very border of its face
_PER_MISFIT = 5  # the stress's share that is in doubt, for each share by which a facet is off
_ZOOMED_SIDES = 6
_ZOOM_GRID = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
_NEWTON_STEPS = 6
_HIT_SLACK = 0.02  # of a facet: a ray that passes so near hits it, as its sides are parabolas
_LEAST_DEPTH = 1e-6  # of the solid's size: a ray that hits sooner has hit its own start
# The cosine below which a ray only runs along a face. One from the border of a plane of symmetry
# lies in that plane, but for the error of the normal that it follows.
_GRAZING = 0.05
_RAYS_AT_ONCE = 200
_NEAREST_SAMPLES = 4


class SurfaceSample(NamedTuple):
    """The stresses at some points of a solid's faces."""

    cells: Indices
    positions: Floats
    stresses: Floats  # [point, 6], with the loads' traction in place of the computed one
    misses: Floats  # how far the computed traction was off; 0 where the true one is not known


class SolidSurface:
    """The sides on a solid's faces, with the loads and supports of a result's model."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.space = result.space
        self.mesh = as_solid(result.space.mesh)
        faces = self.mesh.true_faces
        count = len(self.mesh.points)
        keys = pair_keys(self.space.cells[:, TETRAHEDRON.facet_middles], count)
        self.cells, self._facets = np.nonzero(np.isin(keys, pair_keys(faces.facets[:, 3:], count)))
        self.nodes = self.space.facet_mesh_nodes(self.cells, self._facets)  # [side, 6]
        numbers = self.mesh.numbers_of(self.nodes)
        self.patch_of: Indices = faces.patch_of[numbers]
        self.is_outer: Flags = np.bincount(numbers)[numbers] == 1
        self._misfits = faces.misfits[numbers]
        self.is_held = np.zeros(len(self.cells), dtype=bool)
        for support in result.body.model.supports:
            if not isinstance(support, LineSupport):
                self.is_held |= self.is_on(support.boundary)

    def is_on(self, boundary: str) -> Flags:
        """Which sides lie on a named face."""
        facet_numbers = self.mesh.connectivity.t2f[self._facets, self.cells]
        return self.mesh.is_on_boundary(boundary)[facet_numbers]

    def probe(self, sides: Indices, places: Floats) -> FacetProbe:
        """A probe at one point of each of the sides, with the outward normal there."""
        return self.space.probe_facets(self.cells[sides], self._facets[sides], places)

    def traction(self, sides: Indices, positions: Floats, normals: Floats) -> Floats:
        """The traction [point, 3] of all the loads."""
        body = self.result.body
        centres = self.mesh.points[self.nodes[sides]].mean(axis=1)
        positions = positions + _OFF_THE_BORDER * (centres - positions)
        total = np.zeros((len(sides), 3))
        for load in body.model.loads:
            if isinstance(load, BoundaryLoad) and (is_on := self.is_on(load.boundary)[sides]).any():
                total[is_on] += traction_of(load, body, positions[is_on], normals[is_on])
        return total

    def sample(self, sides: Indices, places: Floats) -> SurfaceSample:
        """The stresses at points of the faces, corrected where the traction is known."""
        batches = [
            self._sample(
                sides[start : start + _POINTS_AT_ONCE], places[start : start + _POINTS_AT_ONCE]
            )
            for start in range(0, len(sides), _POINTS_AT_ONCE)
        ]
        return SurfaceSample._make(map(np.concatenate, zip(*batches, strict=True)))

    def sides_through(self, cells: Indices, local: Floats) -> tuple[Indices, Floats]:
        """The sides on which a point lies, and its place on each, from the cells that hold it."""
        sides = []
        places = []
        for cell, shares in zip(cells, barycentric(local).T, strict=True):
            for side in np.flatnonzero(self.cells == cell):
                on_facet = shares[TETRAHEDRON.facets[self._facets[side]]]
                if on_facet.sum() > 1 - _ON_A_FACET:
                    sides.append(side)
                    places.append(on_facet[1:] / on_facet.sum())
        return np.array(sides, dtype=np.int64), np.reshape(places, (-1, 2))

    def exits(self, starts: Floats, directions: Floats) -> Floats:
        """How far each ray runs before it leaves the metal; infinite if it finds no way out."""
        depths = np.full(len(starts), np.inf)
        for first in range(0, len(starts), _RAYS_AT_ONCE):
            batch = slice(first, first + _RAYS_AT_ONCE)
            depths[batch] = self._exits(starts[batch], directions[batch])
        return depths

    def nearest(self, points: Floats, among: Indices) -> Floats:
        """The point of some sides that is nearest to each of the points."""
        from scipy.spatial import KDTree

        sides, places = lattice_on(among, 6)
        spread = np.einsum(
            "nk,nkc->nc", TRIANGLE.quadratic_shapes(places), self.mesh.points[self.nodes[sides]]
        )
        _, starts = KDTree(spread).query(points, _NEAREST_SAMPLES)
        sides = sides[starts.ravel()]
        places = places[starts.ravel()]
        targets = points.repeat(_NEAREST_SAMPLES, axis=0)
        corners = TETRAHEDRON.corners[TETRAHEDRON.facets[self._facets[sides]]]
        for _ in range(_NEWTON_STEPS):
            probe = self.probe(sides, places).probe
            tangents = (corners[:, 1:] - corners[:, :1]) @ probe.jacobian.swapaxes(1, 2)
            pull = tangents @ (targets - probe.position)[:, :, None]
            steps = (inverse(tangents @ tangents.swapaxes(1, 2)) @ pull)[:, :, 0]
            places = within_facet(places + np.clip(steps, -0.2, 0.2))
        feet = self.probe(sides, places).probe.position.reshape(len(points), -1, 3)
        gaps = np.linalg.norm(feet - points[:, None], axis=2)
        return np.asarray(feet[np.arange(len(points)), gaps.argmin(axis=1)])

    def _sample(self, sides: Indices, places: Floats) -> SurfaceSample:
        on_sides = self.probe(sides, places)
        probe = on_sides.probe
        stresses = self.result.stresses(probe)
        misses = _PER_MISFIT * self._misfits[sides] * np.abs(stresses).max(axis=1)
        known = np.flatnonzero(self.is_outer[sides] & ~self.is_held[sides])
        normals = on_sides.normal[known]
        traction = self.traction(sides[known], probe.position[known], normals)
        computed = (traction_operator(normals) @ stresses[known, :, None])[:, :, 0]
        misses[known] += np.linalg.norm(traction - computed, axis=1)
        elasticity = self.result.body.elasticity(probe.cells[known])
        stresses[known] = with_traction(stresses[known], normals, traction, elasticity)
        return SurfaceSample(probe.cells, probe.position, stresses, misses)

    @cached_property
    def _spheres(self) -> tuple[Indices, Floats, Floats]:
        """The outer sides, with the centre and the radius of a sphere round each."""
        outer = np.flatnonzero(self.is_outer)
        nodes = self.mesh.points[self.nodes[outer]]
        centres = nodes.mean(axis=1)
        return outer, centres, 1.1 * np.linalg.norm(nodes - centres[:, None], axis=2).max(axis=1)

    def _exits(self, starts: Floats, directions: Floats) -> Floats:
        """Newton's method finds each hit on a six-node facet; the true one is then close by."""
        outer, centres, radii = self._spheres
        along = directions @ centres.T - np.einsum("rc,rc->r", directions, starts)[:, None]
        squared = ((centres - starts[:, None]) ** 2).sum(axis=2) - along**2
        rays, near = np.nonzero((squared < radii**2) & (along > -radii))
        sides = outer[near]
        nodes = self.mesh.points[self.nodes[sides]] - starts[rays, None]
        places = np.full((len(rays), 2), 1 / 3)
        with np.errstate(all="ignore"):  # a ray may run along a facet
            for _ in range(_NEWTON_STEPS):
                mapped = lagrange(TRIANGLE, 2).shapes(places) @ nodes
                slopes = np.concatenate([mapped[:, 1:], -directions[rays, None]], axis=1)
                steps = np.nan_to_num(
                    -np.einsum("nji,nj->ni", inverse(slopes), mapped[:, 0]), nan=9
                )
                places += np.clip(steps[:, :2], -0.6, 0.6)
        is_hit = (barycentric(places).min(axis=0) > -_HIT_SLACK) & (
            np.abs(steps[:, :2]).max(axis=1) < 1e-3
        )
        rays = rays[is_hit]
        hits = self.probe(sides[is_hit], places[is_hit])
        cosines = np.einsum("nc,nc->n", hits.normal, directions[rays])
        heights = np.einsum("nc,nc->n", hits.normal, hits.probe.position - starts[rays])
        is_exit = (cosines > _GRAZING) & (heights > _LEAST_DEPTH * self.mesh.size * cosines)
        depths = np.full(len(starts), np.inf)
        np.minimum.at(depths, rays[is_exit], heights[is_exit] / cosines[is_exit])
        return depths


def lattice_on(sides: Indices, degree: int) -> tuple[Indices, Floats]:
    """The nodes of a triangle of that degree on each of the sides, as sides and places."""
    places = lagrange(TRIANGLE, degree).doflocs
    return sides.repeat(len(places)), np.tile(places, (len(sides), 1))


def within_facet(places: Floats) -> Floats:
    """The places, with each that is off its facet drawn back to the border."""
    shares = np.maximum(barycentric(places), 0)
    return np.asarray((shares[1:] / shares.sum(axis=0)).T)


def zoomed(
    score: Callable[[Indices, Floats], Floats],
    sides: Indices,
    places: Floats,
    scores: Floats,
    spacing: float,
    rounds: int,
) -> tuple[Indices, Floats]:
    """The best point on each of the best few sides, sought closely round the best of a lattice.

    `scores` are those of the lattice, whose points are about `spacing` apart. The best comes first.
    """
    order = np.argsort(-scores, kind="stable")
    _, first_uses = np.unique(sides[order], return_index=True)
    best = order[np.sort(first_uses)[:_ZOOMED_SIDES]]
    sides = sides[best]
    places = places[best]
    for _ in range(rounds):
        tried = within_facet((places[:, None] + spacing * _ZOOM_GRID).reshape(-1, 2))
        scores = score(sides.repeat(len(_ZOOM_GRID)), tried).reshape(len(sides), -1)
        places = tried.reshape(len(sides), -1, 2)[np.arange(len(sides)), scores.argmax(axis=1)]
        spacing /= 3
    order = np.argsort(-scores.max(axis=1), kind="stable")
    return sides[order], places[order]
