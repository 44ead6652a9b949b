"""Points spread over the surface of a solid's body of one material, with the stress at each.

The searches of `solid_wall_stress.py` start from them. A *side* is a cell's facet on that surface,
which takes in the body's bonds to others. A *wall* is the depth of the metal under a point.
"""

import math
from functools import cached_property

import numpy as np

from fem.arrays import Flags, Floats, Indices
from fem.mesh.cells import Mesh
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.solid_walls import walls_of
from fem.physics.tensors import von_mises
from fem.readouts.solid_notches import NOTCH_REACH, Nearness, Notch, SolidNotches, nearness
from fem.readouts.solid_reader import SolidReader
from fem.readouts.solid_surface import lattice_on

_FEW_SIDES = 300  # up to this many, each side has 28 points
_MANY_SIDES = 1500  # up to this many it has 15, and beyond it 10
_INTO_A_SIDE = 2e-3  # of the way to its centre: a line from the very border could run outside
_PRECISION = 0.02  # in mean walls: a place is given at least so closely
_CORNER_SHARE = 0.2  # of a singular edge's reach: nearer to it, the stress depends on the mesh


class SolidSkin:
    """The surface of some `cells` of a solved solid. Its arrays have a row for each point."""

    def __init__(self, reader: SolidReader, cells: Indices) -> None:
        self.reader = reader
        self.cells = cells
        surface = reader.surface
        mesh = surface.mesh
        self.is_whole = len(cells) == len(mesh.cells)
        body_walls = walls_of(mesh if self.is_whole else Mesh(mesh.points, mesh.cells[cells], {}))
        self.mean_wall = body_walls.mean_thickness
        self.notches = SolidNotches(reader, body_walls)

        # Each side's row among the body's walls; -1 if it is none of that body's.
        row_of_facet = np.full(len(mesh.true_faces.facets), -1)
        row_of_facet[mesh.numbers_of(body_walls.nodes)] = np.arange(len(body_walls.nodes))
        row_of_side = row_of_facet[mesh.numbers_of(surface.nodes)]
        sides = np.flatnonzero((row_of_side >= 0) & np.isin(surface.cells, cells))
        self.sides, places = lattice_on(sides, _lattice_degree(len(sides)))
        self.places = places + _INTO_A_SIDE * (1 / 3 - places)
        self.sample = surface.sample(self.sides, self.places)
        self.positions = self.sample.positions
        self.equivalent = von_mises(self.sample.stresses)
        self.patch_of: Indices = surface.patch_of[self.sides]
        self.is_held: Flags = surface.is_held[self.sides]
        self.is_outer: Flags = surface.is_outer[self.sides]

        rows = row_of_side[self.sides]
        self._outward = -body_walls.inward[rows]
        self.depths: Floats = body_walls.depths[rows]  # under the centre of the point's side
        self.areas: Floats = body_walls.areas[rows]  # of that side
        self.walls: Floats = self.notches.facet_walls[rows]
        self.is_on_a_bar: Flags = self.notches.is_on_a_bar[rows]
        self.is_in_a_hollow: Flags = np.isin(self.patch_of, list(self.notches.hollows))

    @cached_property
    def normals(self) -> Floats:
        """The outward unit normal, as the six nodes of the point's side give it."""
        surface = self.reader.surface
        nodes = surface.mesh.points[surface.nodes[self.sides]]
        tangents = lagrange(TRIANGLE, 2).shapes(self.places)[:, 1:] @ nodes
        normals = np.cross(tangents[:, 0], tangents[:, 1])
        senses = np.sign(np.einsum("nc,nc->n", normals, self._outward))
        return np.asarray(normals * (senses / np.linalg.norm(normals, axis=1))[:, None])

    @cached_property
    def is_smooth(self) -> Flags:
        """Which points are so far from singular edges that the mesh gives their stress."""
        return np.asarray(self.to_sharp_edges.in_reaches > _CORNER_SHARE)

    @cached_property
    def is_spoilt(self) -> Flags:
        """Which points lie on a held face, in a cell that reaches a singular edge.

        The stress swings widely all over such a cell, and no known traction corrects it there.
        """
        nodes = self.reader.result.space.cells[self.sample.cells]
        return np.asarray(self.is_held & self.reader.singular_nodes[nodes].any(axis=1))

    @cached_property
    def is_plain(self) -> Flags:
        """Which points lie beyond the peak of every notch."""
        is_plain = ~self.is_in_a_hollow & ~self.is_spoilt
        to_hollows = self._nearness(list(self.notches.hollows.values()))
        for near in (self.to_sharp_edges, to_hollows):
            is_plain &= (near.in_reaches > 1) & (near.distances > NOTCH_REACH * self.walls)
        return is_plain

    @cached_property
    def to_sharp_edges(self) -> Nearness:
        """How near each point is to the singular edges."""
        return self._nearness(self.notches.sharp)

    def rounded(self, position: Floats) -> Floats:
        """A position without the digits that only tell of the mesh, for a message."""
        decimals = -math.floor(math.log10(_PRECISION * self.mean_wall))
        return position.round(decimals) + 0.0  # which turns −0 into 0

    def _nearness(self, notches: list[Notch]) -> Nearness:
        return nearness(self.positions, notches, within=NOTCH_REACH * float(self.walls.max()))


def _lattice_degree(side_count: int) -> int:
    if side_count <= _FEW_SIDES:
        return 6
    return 4 if side_count <= _MANY_SIDES else 3
