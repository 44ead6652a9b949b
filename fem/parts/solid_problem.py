"""The problem of a solid: how it is meshed, and where its stress has no limit.

`solid_study.py` converges it. Its boundaries are the solid's faces, and unions of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.analyses.result import Result
from fem.errors import ModelError
from fem.mesh.cells import Mesh
from fem.parts.problem import Problem
from fem.physics.model import BoundaryLoad, LineSupport, Model
from fem.readouts.kinds import LineStress, PeakStress, PointStress, WorstLine
from fem.readouts.singular_edges import SingularPlace, singular_places
from fem.readouts.solid_reader import SolidReader
from fem.solids.solid import DrawnSolid, SolidSeed

# The sizes of the first mesh's cells, where a stress is read.
_OF_A_WALL = 1.5  # at a point of a face: this times the wall there,
_OF_A_RADIUS = 0.5  # or this times its radius, if that is less
_OF_A_LINE = 1.0  # along a line: this times its length,
_AT_A_SINGULAR_END = 1 / 100  # or this, where it ends on a singular edge
_CELLS_ALONG_A_HELD_LINE = 20


@dataclass(frozen=True, eq=False)
class SolidProblem(Problem):
    """A solid with its materials, loads, supports and read-outs. It is linear in each step."""

    part: DrawnSolid
    wave_seeds: Sequence[SolidSeed] = ()  # which every mesh needs, to show short buckling modes

    @cached_property
    def singular_places(self) -> list[SingularPlace]:
        """The edges and the tips at which stress has no limit."""
        return singular_places(self.part, self.materials, self.loads, self.supports, self.faces_of)

    @cached_property
    def model(self) -> Model:
        """The model on the first mesh, which is graded toward the stresses that are read."""
        self._refuse_loads_on_bonds()
        return self.meshed()

    def meshed(self, seeds: Sequence[SolidSeed] = ()) -> Model:
        """The model on a mesh that is graded toward further seeds too."""
        return self.on(self.part.mesh([*self._first_seeds, *seeds], self._read_faces))

    def on(self, mesh: Mesh) -> Model:
        """The model on a mesh of the solid, which gains a boundary for each union."""
        unions = {
            name: np.vstack([mesh.boundaries[face] for face in faces])
            for name, faces in self.unions.items()
        }
        return self.model_on(replace(mesh, boundaries=mesh.boundaries | unions))

    def reader_of(self, result: Result, model: Model) -> SolidReader:
        """What takes the read-outs from a result."""
        return SolidReader(result, self.part, self.singular_places)

    def faces_of(self, boundary: str) -> Sequence[str]:
        """The labels of the faces that a boundary's name stands for."""
        return self.unions.get(boundary, [boundary])

    @cached_property
    def _read_faces(self) -> list[str]:
        """The faces on which a worst value is sought, unless it is known to have no limit."""
        faces: list[str] = []
        for read_out in self.read_outs.values():
            if isinstance(read_out, PeakStress | WorstLine):
                patches = self.part.patch_numbers(self.faces_of(read_out.edge))
                is_singular = any(x.touching.intersection(patches) for x in self.singular_places)
                if isinstance(read_out, WorstLine) or not is_singular:
                    faces += self.faces_of(read_out.edge)
        return faces

    @cached_property
    def _first_seeds(self) -> list[SolidSeed]:
        solid = self.part
        seeds = list(self.wave_seeds)
        for read_out in self.read_outs.values():
            if isinstance(read_out, PointStress):
                for index in solid.patches_at(read_out.point):
                    patch = solid.survey.patches[index]
                    size = min(_OF_A_WALL * patch.wall, _OF_A_RADIUS * patch.radius, solid.size)
                    seeds.append(SolidSeed(read_out.point, max(size, solid.size / 1000), size / 2))
            elif isinstance(read_out, LineStress):
                length = math.dist(*read_out.line)
                for end in read_out.line:
                    is_singular = any(place.holds(end, solid) for place in self.singular_places)
                    size = length * (_AT_A_SINGULAR_END if is_singular else _OF_A_LINE)
                    seeds.append(SolidSeed(end, size, size))
        return seeds + self._seeds_along_held_lines()

    def _seeds_along_held_lines(self) -> list[SolidSeed]:
        """A held line gives way the more, the smaller its cells. So they must be even along it."""
        seeds = []
        for support in self.supports:
            if isinstance(support, LineSupport):
                faces = map(self.faces_of, (support.boundary, support.other))
                pieces = np.vstack([edge.polyline for edge in self.part.edges_between(*faces)])
                lengths = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1)
                size = float(lengths.sum()) / _CELLS_ALONG_A_HELD_LINE
                for (start, end), length in zip(pieces, lengths, strict=True):
                    points = np.linspace(start, end, 1 + math.ceil(length / size))
                    seeds += [SolidSeed(tuple(point), size, size) for point in points.tolist()]
        return seeds

    def _refuse_loads_on_bonds(self) -> None:
        loads = [load for load in self.loads if isinstance(load, BoundaryLoad)]
        for acting in (*loads, *self.heat, *self.supports):
            if any(patch.is_bond for patch in self.part.patches_of(self.faces_of(acting.boundary))):
                raise ModelError(
                    f'the face "{acting.boundary}" lies between two bonded solids, and can take no'
                    " load and no support"
                )
