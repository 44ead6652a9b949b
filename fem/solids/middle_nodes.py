"""Gives straight tetrahedra a node in the middle of each edge, on the true surface of the solid.

This runs in the child of `kernel.py`. An edge's *owner* is the curve or the patch that it lies in,
or else the volume. The middle nodes are numbered after the corners.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Indices
from fem.mesh.cells import pair_keys
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE
from fem.solids.gmsh_meshes import FlatFacets, UnfilledError
from fem.solids.projecting import Projector

CURVE = 1  # the dimensions of owners
PATCH = 2
VOLUME = 3

_NEAR_AN_END = 0.01  # of an edge: its chord to this place gives its true direction at the end


class StraightCells(NamedTuple):
    """Four-node tetrahedra, numbered right-handed, and the surface that they fill."""

    surface: FlatFacets  # its points are those of the cells too
    cells: Indices
    volume_of: Indices  # for each cell, counted from 0


class Owners(NamedTuple):
    """The owner of each node's edge. A corner of the surface counts as lying in no dimension."""

    dimensions: Indices
    tags: Indices
    is_curved: Flags


class QuadraticCells(NamedTuple):
    """Ten-node cells and their six-node facets, before any node has been moved to mend them."""

    points: Floats
    straight_points: Floats  # with each middle node on its chord
    cells: Indices
    facets: Indices
    patch_of: Indices  # for each facet
    is_curved_facet: Flags  # whether that patch is curved
    owners: Owners
    ends: (
        Indices  # [node, end]: the corners of its edge, the lower first; twice itself, if a corner
    )
    # [node, end, 3]: the true direction in which its edge leaves each end, about as long as the
    # edge
    tangents: Floats

    def tangents_from(self, corners: Indices, middles: Indices) -> Floats:
        """The true tangents with which the edges of some middle nodes leave some corners."""
        end = np.where(self.ends[middles, 0] == corners, 0, 1)
        return np.asarray(self.tangents[middles, end])


def with_middles(
    projector: Projector, straight: StraightCells, is_curved_patch: Flags
) -> QuadraticCells:
    """The cells and the facets with a node in the middle of each edge, on its owner."""
    surface = straight.surface
    count = len(surface.points)
    cell_keys = pair_keys(straight.cells[:, TETRAHEDRON.edges], count)
    keys, edge_of = np.unique(cell_keys, return_inverse=True)
    ends = np.vstack([np.arange(count).repeat(2).reshape(-1, 2), np.transpose(divmod(keys, count))])

    def middles_of(pairs: Indices) -> Indices:
        wanted = pair_keys(pairs, count)
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        if (keys[places] != wanted).any():  # gmsh has changed the surface, to fill it
            raise UnfilledError(surface.points[pairs[keys[places] != wanted][0]].mean(axis=0))
        return np.asarray(count + places)

    owners = Owners(
        dimensions=np.full(len(ends), VOLUME),
        tags=np.zeros(len(ends), dtype=np.int64),
        is_curved=np.zeros(len(ends), dtype=bool),
    )
    facet_middles = middles_of(surface.triangles[:, TRIANGLE.edges])
    owners.dimensions[surface.triangles] = 0
    owners.dimensions[facet_middles] = PATCH
    owners.tags[facet_middles] = surface.patch_of[:, None] + 1
    owners.is_curved[facet_middles] = is_curved_patch[surface.patch_of, None]
    for tag, pieces in surface.curves.items():
        middles = middles_of(pieces)
        owners.dimensions[middles] = CURVE
        owners.tags[middles] = tag
        owners.is_curved[middles] = projector.model.getType(1, tag) != "Line"

    end_points = surface.points[ends]
    points, tangents = _on_owners(projector, end_points, owners)
    return QuadraticCells(
        points=points,
        straight_points=end_points.mean(axis=1),
        cells=np.hstack([straight.cells, count + edge_of.reshape(-1, 6)]),
        facets=np.hstack([surface.triangles, facet_middles]),
        patch_of=surface.patch_of,
        is_curved_facet=is_curved_patch[surface.patch_of],
        owners=owners,
        ends=ends,
        tangents=tangents,
    )


def _on_owners(projector: Projector, ends: Floats, owners: Owners) -> tuple[Floats, Floats]:
    """The true middle of each edge [edge, end, 3], and its true tangent at each end."""
    middles = ends.mean(axis=1)
    tangents = ends[:, ::-1] - ends
    curved = np.flatnonzero(owners.is_curved)
    dimensions = owners.dimensions[curved]
    tags = owners.tags[curved]
    middles[curved] = projector.feet(middles[curved], dimensions, tags)
    of_parabolas = 4 * middles[curved, None] - 3 * ends[curved] - ends[curved, ::-1]
    # An end may be off its owner by the tolerance of a CAD file, so it is projected too.
    steps = np.stack([ends[curved], ends[curved] + _NEAR_AN_END * of_parabolas], axis=1)
    feet = projector.feet(steps, dimensions, tags)
    tangents[curved] = (feet[:, 1] - feet[:, 0]) / _NEAR_AN_END
    return middles, tangents
