"""A solid with numbered faces, in the model's unit: what a case describes, and a problem meshes.

A *face* is what a user sees and names. It is one or more *patches*, as OpenCASCADE calls the pieces
of a surface. Each face is a boundary of the mesh, with a label such as "face 4".
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Indices
from fem.errors import ModelError
from fem.geometry.corners import ROUNDING
from fem.geometry.outline import Point, point_text
from fem.mesh.cells import WHOLE
from fem.mesh.tetrahedra import SolidMesh
from fem.solids import meshing
from fem.solids.kernel import in_kernel
from fem.solids.patch_points import Foot, middles_outside, nearest_feet
from fem.solids.survey import CadEdge, Patch, Survey
from fem.solids.surveying import SMOOTH_TURN
from fem.solids.triangle_rays import least_distances

# Of the solid's size, beyond a round face's radius: a point that is further off picks no face.
_FARTHEST_PICK = 0.1
_AS_NEAR = 0.9  # two faces are as near as each other, if their distances have a greater ratio
_ON_THE_SURFACE = 1e-7  # of the solid's size


class SolidSeed(NamedTuple):
    """The size of cell that is wanted at a point, and within some reach of it."""

    point: Point
    size: float
    reach: float = 0.0


@dataclass(frozen=True, eq=False)
class DrawnSolid:
    """One solid, or several that are bonded. `making.py` makes it."""

    brep: bytes  # in millimetres
    millimetre: float  # the length of one, in the model's unit
    survey: Survey  # in the model's unit
    face_of: Indices  # the number of each patch's face, from 1
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)  # each with its faces' labels
    region_of: Sequence[str] = ()  # for each volume; by default, all are the one region `WHOLE`

    refinable = True  # its cells follow the true faces
    least_corner_turn = SMOOTH_TURN

    @property
    def size(self) -> float:
        """The longest side of the box round it."""
        return self.survey.size

    @cached_property
    def labels(self) -> list[str]:
        """The label of each patch's face."""
        return [f"face {number}" for number in self.face_of]

    @property
    def edge_names(self) -> list[str]:
        """The label of each face, in order. As a section's edges do, they name its boundaries."""
        return [f"face {number}" for number in np.unique(self.face_of)]

    @property
    def region_names(self) -> list[str]:
        """The name of each region, once."""
        return list(dict.fromkeys(self.region_of)) or [WHOLE]

    def region_of_volume(self, volume: int) -> str:
        """The region that one of its volumes belongs to."""
        return self.region_of[volume] if self.region_of else WHOLE

    def patch_numbers(self, faces: Collection[str]) -> list[int]:
        """The patches of the faces with those labels, counted from 0."""
        return [index for index, label in enumerate(self.labels) if label in faces]

    def patches_of(self, faces: Collection[str]) -> list[Patch]:
        """The patches of the faces with those labels."""
        return [self.survey.patches[index] for index in self.patch_numbers(faces)]

    def triangles_of(self, faces: Collection[str]) -> Floats:
        """Flat triangles that roughly cover those faces, as [triangle, corner, coordinate]."""
        is_on = np.isin(self.survey.patch_of, self.patch_numbers(faces))
        return self.survey.points[self.survey.triangles[is_on]]

    def edges_between(self, first: Collection[str], second: Collection[str]) -> list[CadEdge]:
        """The edges on which a face of the first set meets another face, of the second."""
        edges = []
        for edge in self.survey.edges:
            touching = {self.labels[patch] for patch in edge.patches}
            if any(a in first and b in second for a in touching for b in touching - {a}):
                edges.append(edge)
        return edges

    def in_words(self, face: str) -> str:
        """A face's label, with the first name that it has, as in 'face 4 ("bore")'."""
        names = [name for name, faces in self.names.items() if face in faces]
        return f'{face} ("{names[0]}")' if names else face

    def faces_nearest(self, point: Point) -> list[str]:
        """The face that is nearest to a point; or the pieces of one surface that are as near.

        A point that is far from all faces, or as near to two that differ, is refused.
        """
        feet, _ = self._feet(point)
        nearest = feet[0]
        patch = self.survey.patches[nearest.patch]
        radius = patch.radius if patch.kind in ("cylinder", "sphere", "cone") else 0
        label = self.labels[nearest.patch]
        if nearest.distance > _FARTHEST_PICK * self.size + radius:
            raise ModelError(
                f"no face is near {point_text(point)}: the nearest is {label}, at"
                f" {point_text(nearest.point)}. Check the point and its unit; femcheck show lists"
                " the faces"
            )
        reach = (nearest.distance + ROUNDING * self.size) / _AS_NEAR
        rivals = {foot.patch for foot in feet if foot.distance <= reach}
        alike = self.surface_of([nearest.patch])
        others = {self.labels[index] for index in rivals - alike} - {label}
        if others:
            raise ModelError(
                f"{point_text(point)} is as near to {min(others)} as to {label}; give a point in"
                " the middle of the face that you mean"
            )
        return sorted({self.labels[index] for index in rivals})

    def surface_of(self, patches: Iterable[int]) -> set[int]:
        """The patches, with all that adjoin them on the same plane, cylinder or other surface."""
        joints = [set(edge.patches[:2]) for edge in self.survey.edges if edge.joins_one_surface]
        found = set(patches)
        while further := [joint for joint in joints if joint & found and joint - found]:
            found.update(*further)
        return found

    def snap_point(self, point: Point) -> Point:
        """A point in the metal. One that only just misses it is put on it; any other is refused."""
        feet, is_inside = self._feet(point)
        nearest = feet[0]
        if is_inside and nearest.distance > _ON_THE_SURFACE * self.size:
            # A point that was typed to a few digits, for one on a curved face, is as often inside.
            patch = self.survey.patches[nearest.patch]
            if nearest.distance > ROUNDING * min(self.size, patch.radius, patch.wall):
                return point
        elif nearest.distance > ROUNDING * self.size:
            raise ModelError(
                f"the point {point_text(point)} is outside the part; the nearest point of it is"
                f" {point_text(nearest.point)}, on {self.in_words(self.labels[nearest.patch])}"
            )
        return tuple(nearest.point.tolist())

    def patches_at(self, point: Point) -> set[int]:
        """The patches that a point lies on, to within the rounding of typed numbers."""
        feet, _ = self._feet(point)
        return {foot.patch for foot in feet if foot.distance <= ROUNDING * self.size}

    def require_inside(self, start: Point, end: Point) -> None:
        """Refuse a straight line that leaves the metal."""
        if math.dist(start, end) <= _ON_THE_SURFACE * self.size:
            return
        middles = in_kernel(
            f"the line from {point_text(start)} cannot be placed in the solid: {{cause}}",
            middles_outside,
            self.brep,
            np.array(start) / self.millimetre,
            np.array(end) / self.millimetre,
        )
        for middle in middles:
            point = tuple((middle * self.millimetre).tolist())
            feet, _ = self._feet(point)
            if feet[0].distance > ROUNDING * self.size:
                raise ModelError(
                    f"the line leaves the part at {point_text(point)}; draw it through one wall"
                )

    def mesh(self, seeds: Sequence[SolidSeed] = (), read_faces: Collection[str] = ()) -> SolidMesh:
        """A mesh that is graded toward the seeds, and the faces on which a peak is sought."""
        return self._mesh(tuple(seeds), frozenset(self.patch_numbers(read_faces)))

    @lru_cache(maxsize=4)  # noqa: B019 (each load factor and model check starts from the same one)
    def _mesh(self, seeds: tuple[SolidSeed, ...], read_patches: frozenset[int]) -> SolidMesh:
        rows = np.reshape([(*seed.point, seed.size, seed.reach) for seed in seeds], (-1, 5))
        mesh = in_kernel(
            "the solid will not mesh: {cause}. Remove its slivers and its smallest features",
            meshing.mesh_solid,
            self.brep,
            self.survey.scaled(1 / self.millimetre).patches,
            rows / self.millimetre,
            read_patches,
        )
        faces = mesh.true_faces._replace(
            slips=[patch.slips for patch in self.survey.patches],
            corrections=mesh.true_faces.corrections * self.millimetre,
        )
        face_of = self.face_of[faces.patch_of]
        regions: dict[str, list[Indices]] = {name: [] for name in self.region_names}
        for volume, cells in mesh.regions.items():
            regions[self.region_of_volume(int(volume))].append(cells)
        return replace(
            mesh,
            points=mesh.points * self.millimetre,
            boundaries={f"face {n}": faces.facets[face_of == n] for n in np.unique(face_of)},
            regions={name: np.concatenate(parts) for name, parts in regions.items()},
            true_faces=faces,
        )

    @lru_cache(maxsize=256)  # noqa: B019 (a point is asked about several times)
    def _feet(self, point: Point) -> tuple[list[Foot], bool]:
        """A point's foot on each patch that may be among the nearest; and whether it is inside."""
        survey = self.survey
        corners = survey.points[survey.triangles]
        to_a_corner = np.linalg.norm(corners - point, axis=2).min()
        reach = (to_a_corner + ROUNDING * self.size) / _AS_NEAR
        near = np.unique(survey.patch_of[least_distances(np.array(point), corners) <= reach])
        feet, is_inside = in_kernel(
            f"the point {point_text(point)} cannot be placed on the solid: {{cause}}",
            nearest_feet,
            self.brep,
            np.array(point) / self.millimetre,
            near.tolist(),
        )
        scale = self.millimetre
        return [Foot(x.patch, x.distance * scale, x.point * scale) for x in feet], is_inside
