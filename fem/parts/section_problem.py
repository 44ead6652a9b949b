"""The problem of a section: how it is meshed, and where its stress has no one value.

An *edge* is a named boundary of the section. A *spot* is a ring or a point that is loaded or held.
Stress has no limit at a *singular* point, and at a *jump* it depends on the direction from which
the point is approached. Both are *trouble spots*, and the mesh is graded toward them.
A *read-out* is one number that is read from the solution (readouts/kinds.py). A *seed* is a point
with the size of cell that is wanted there.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Floats
from fem.errors import ModelError
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.outline import Point, point_text
from fem.mesh import spots
from fem.mesh.cells import Mesh
from fem.mesh.imported import ImportedSection
from fem.mesh.section_shape import mean_thickness
from fem.mesh.sizing import Seed
from fem.mesh.space import Space
from fem.mesh.triangles import SectionMesh, as_section
from fem.parts.meshable import FinePlaces, GradedOutline, Meshable, MeshFeatures, meshable
from fem.parts.problem import Problem
from fem.physics.body import Body
from fem.physics.model import (
    BoundaryLoad,
    Model,
)
from fem.readouts import jumps
from fem.readouts.contact_readouts import sharp_ends
from fem.readouts.kinds import LineStress, PeakStress, PointStress, ReadOut
from fem.readouts.point_stress import STAND_OFF, PointStresses
from fem.readouts.section_reader import SectionReader
from fem.readouts.singular import singular_nodes
from fem.readouts.surface import Surface

Section = DrawnSection | ImportedSection  # as a user gives it

_CELLS_TO_A_JUMP = 4  # the cells at a jump are this much smaller than its distance from a read-out


class TroubleSpots(NamedTuple):
    """The points at which stress has no one value; each array is [point, coordinate]."""

    singular: Floats
    jumps: Floats  # but for those that are singular too


@dataclass(frozen=True, eq=False)
class SectionProblem(Problem):
    """A section with its materials, loads, supports and read-outs, in consistent units."""

    part: Section | GradedOutline

    def peaks_in_contact(self, read_out: ReadOut) -> bool:
        """Whether a read-out is the peak stress on an edge of a contact.

        Such a peak may be the cusp at the contact's end, which moves from node to node.
        """
        edges = self._contact_edges
        return isinstance(read_out, PeakStress) and read_out.edge in edges + self._parts_of(edges)

    @cached_property
    def model(self) -> Model:
        """The model on the first mesh, before that is adapted to any solution."""
        if isinstance(self.part, GradedOutline):  # which needs no search for trouble spots
            return self._plain_model
        return self.meshed()

    def meshed(self, seeds: Sequence[Seed] = ()) -> Model:
        """The model on a new mesh, graded toward the read-outs, the trouble spots and the seeds."""
        singular = _as_points(self.trouble_spots.singular)
        jumping = _as_points(self.trouble_spots.jumps)
        centres = list(self.spots.values())
        reach = self.spot_reach
        # A singular point within a spot's reach gets the spot's size of cell, and no smaller one.
        corners = [p for p in singular if all(math.dist(p, centre) > reach for centre in centres)]
        seeds = [*seeds, *(Seed(centre, reach) for centre in centres)]
        if not self.needs_wide_spots:
            seeds += self._seeds_at_jumps
        peak_edges = [x.edge for x in self.read_outs.values() if isinstance(x, PeakStress)]
        fine = FinePlaces(
            delicate=[*self.points.values(), *jumping, *self._ends_of_heat_conditions()],
            singular=corners,
            jumps=jumping,
            peaked=self._parts_of([*peak_edges, *self.peaked]),
            seeds=seeds,
            spot_size=reach,
            needs_wide_spots=self.needs_wide_spots,
        )
        return self.on(self.geometry.graded_mesh(fine))

    @cached_property
    def spot_reach(self) -> float:
        """The size of the cells at a spot, over which its load or its support is spread."""
        share = spots.WIDE_REACH if self.needs_wide_spots else spots.REACH
        return share * mean_thickness(self._plain_model.section_mesh)

    def on(self, mesh: Mesh) -> Model:
        """The model on a mesh of the section, which gains a boundary for each union and spot."""
        mesh = as_section(mesh)
        further = {}
        for name, edges in self.unions.items():
            further[name] = np.vstack([mesh.boundaries[edge] for edge in edges])
        for name, point in self.spots.items():
            further[name] = spots.sides_at(mesh, point)
        if further:
            mesh = replace(mesh, boundaries=mesh.boundaries | further)
        return self.model_on(mesh)

    def reader_of(self, result: Result, model: Model) -> SectionReader:
        """A reader that knows the result's trouble spots, and where the loads give its traction."""
        surface = Surface(result.body, model.loads, model.supports)
        jump_points = self.trouble_on(surface).jumps

        # The loads give the traction only if they act whole, on an elastic part's drawn shape.
        is_nowhere_known = bool(model.steps) or model.is_large or self.plasticity != "none"
        is_unknown = np.full(len(surface.nodes), is_nowhere_known)
        for contact in model.contacts:
            is_unknown |= surface.is_on(contact.first) | surface.is_on(contact.second)

        contact_ends = []
        if model.contacts:
            contact_ends = [end.point for end in sharp_ends(result, self.part.least_corner_turn)]
        loaded = {load.boundary for load in model.loads if isinstance(load, BoundaryLoad)}
        loaded_spots = [point for name, point in self.spots.items() if name in loaded]
        return SectionReader(
            PointStresses(result, surface.unknown_on(is_unknown), jump_points),
            np.vstack([self.trouble_spots.singular, np.reshape(contact_ends, (-1, 2))]),
            jumps.jumping_sides(result.body, model.loads),
            np.reshape(loaded_spots, (-1, 2)),
        )

    @cached_property
    def geometry(self) -> Meshable:
        """The section, ready to give meshes that follow the read-outs and the loads."""
        features = MeshFeatures(
            read_points=[*self.points.values()],
            spots=[*self.spots.values()],
            loads=self.loads,
            supports=self.supports,
            unions=self.unions,
        )
        return meshable(self.part, features)

    @cached_property
    def trouble_spots(self) -> TroubleSpots:
        """The singular points and the jumps, as a plain mesh shows them.

        The loads and supports are vetted on that mesh too, so this may raise a ModelError.
        """
        mesh = self._plain_model.section_mesh
        body = Body(self._plain_model, Space(mesh, degree=3))
        self._refuse_idle_pieces(mesh)
        surface = Surface(body, self.loads, self.supports)
        self._refuse_inner_edges(surface)
        return self.trouble_on(surface)

    def trouble_on(self, surface: Surface) -> TroubleSpots:
        """The singular points and the jumps, as the mesh of that surface shows them."""
        mesh = surface.space.section_mesh
        kink = self.part.least_corner_turn
        singular = singular_nodes(surface, kink)
        # Stress jumps where a bond of two materials, or a step of temperature, ends or turns; and
        # where the traction steps. The loads are taken at 1 radian round the axis, since there
        # neither the cosine nor the sine of a Fourier term vanishes.
        at_bonds = jumps.corners_of(jumps.jumping_sides(surface.body, self.loads), mesh, kink)
        jumping = np.union1d(at_bonds, jumps.traction_jumps(surface.at_angle(1.0), kink))
        if self.spots:  # each is one singular point, whatever its own tiny facets show
            spot_nodes = np.concatenate([mesh.boundaries[name].ravel() for name in self.spots])
            centres = [spots.node_at(mesh, point) for point in self.spots.values()]
            jumping = np.setdiff1d(jumping, np.setdiff1d(spot_nodes, centres))
            singular = np.union1d(singular, centres)
        return TroubleSpots(mesh.points[singular], mesh.points[np.setdiff1d(jumping, singular)])

    @cached_property
    def _plain_model(self) -> Model:
        """The model on a mesh that is graded only as the section itself asks."""
        return self.on(self.geometry.plain_mesh())

    @property
    def _contact_edges(self) -> list[str]:
        edges = []
        for contact in self.contacts:
            edges += [contact.first, contact.second]
        return edges

    @property
    def _boundary_loads(self) -> list[BoundaryLoad]:
        return [load for load in self.loads if isinstance(load, BoundaryLoad)]

    def _parts_of(self, edges: Sequence[str]) -> list[str]:
        """The edges, with each union replaced by those that it joins."""
        parts: list[str] = []
        for edge in edges:
            parts += self.unions.get(edge, [edge])
        return parts

    def _ends_of_heat_conditions(self) -> list[Point]:
        """The points at which a condition of heat ends, and the flux may have no limit."""
        mesh = self._plain_model.mesh
        ends = []
        for condition in self.heat:
            nodes, uses = np.unique(mesh.boundaries[condition.boundary][:, :2], return_counts=True)
            ends += _as_points(mesh.points[nodes[uses == 1]])
        return ends

    @cached_property
    def _seeds_at_jumps(self) -> list[Seed]:
        """Seeds that keep the cells at a jump smaller than its distance from any stress read."""
        mesh = self._plain_model.mesh
        places = [np.zeros((0, 2))]
        for read_out in self.read_outs.values():
            if isinstance(read_out, PeakStress):
                places.append(mesh.points[np.unique(mesh.boundaries[read_out.edge])])
            elif isinstance(read_out, LineStress):
                places.append(np.array(read_out.line))
            elif isinstance(read_out, PointStress):
                places.append(np.array([read_out.point]))
        read_points = np.vstack(places)
        seeds = []
        for jump in _as_points(self.trouble_spots.jumps):
            gap = np.linalg.norm(read_points - jump, axis=1).min(initial=mesh.size)
            seeds.append(Seed(jump, max(gap, STAND_OFF * mesh.size) / _CELLS_TO_A_JUMP))
        return seeds

    def _refuse_inner_edges(self, surface: Surface) -> None:
        """Raise a ModelError for a load or a contact on an edge that is not all on the surface."""
        outer_middles = surface.nodes[~surface.on_axis, 2]

        def is_outer(edge: str) -> bool:
            return bool(np.isin(surface.space.mesh.boundaries[edge][:, 2], outer_middles).all())

        for load in (*self._boundary_loads, *self.heat):
            if load.boundary not in self.spots and not is_outer(load.boundary):
                raise ModelError(
                    f'the edge "{load.boundary}" lies on the axis or between two regions, and can'
                    " take no load"
                )
        for edge in self._contact_edges:
            if not is_outer(edge):
                raise ModelError(
                    f'the edge "{edge}" lies on the axis or inside the part, and can touch nothing'
                )

    def _refuse_idle_pieces(self, mesh: SectionMesh) -> None:
        """Raise a ModelError for a separate piece that nothing holds, loads or touches.

        Such a piece was most likely meant to touch another. Only what acts on an edge counts, a
        condition of heat included; a weight or a spin does not.
        """
        piece_count, piece_of = mesh.pieces
        edges = [acting.boundary for acting in (*self._boundary_loads, *self.supports, *self.heat)]
        middles: list[int] = []
        for edge in edges + self._contact_edges:
            middles += mesh.boundaries[edge][:, 2].tolist()
        is_acted_on = np.isin(mesh.cells[:, 3:], middles).any(axis=1)
        idle = set(range(piece_count)) - set(piece_of[is_acted_on])
        if idle and piece_count > 1:
            inside = mesh.points[mesh.cells[piece_of == min(idle)][0, :3]].mean(axis=0)
            raise ModelError(
                f"the piece round {point_text(inside)}, which touches no other, is not held or"
                " loaded; make it touch, or give it a support"
            )


def as_section_problem(problem: Problem) -> SectionProblem:
    """The problem, for code that works on sections alone. That of a solid is refused."""
    if not isinstance(problem, SectionProblem):
        raise ModelError("this needs the section of a round or flat part, and cannot take a solid")
    return problem


def _as_points(coordinates: Floats) -> list[Point]:
    return [(x, y) for x, y in coordinates.tolist()]
