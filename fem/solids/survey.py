"""The description of a solid's surface, as plain data: its patches, its edges and its triangles.

`surveying.py` makes it, in millimetres, and `scaled` gives it in the model's unit. A *patch* is one
face as OpenCASCADE has it, and patches are counted from 0. A *bond* is a patch between two solids.
A *slip* is a rigid motion that leaves a surface where it is, as a turn about its axis leaves a
cylinder. Its six numbers are a and ω, in the velocity a + ω × x.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Patch:
    """One face of the CAD model."""

    kind: str  # "plane", "cylinder", "sphere", "cone", "torus" or "curved"
    area: float
    centre: Floats
    volumes: tuple[int, ...]  # those that it bounds, counted from 0: two, for a bond
    slips: Floats  # [slip, 6]: three for a plane or a sphere, two for a cylinder
    radius: float  # the typical least radius of curvature; infinite for a plane
    wall: float  # the typical depth of the metal under it, or the gap over it if that is less
    is_hollow: bool  # whether it curves away from the metal, as a hole or an inside fillet does

    @property
    def is_bond(self) -> bool:
        """Whether it lies inside the part, between two solids."""
        return len(self.volumes) > 1

    @property
    def axis(self) -> Floats | None:
        """The unit direction about which it is round; None for a patch with no one such axis."""
        if self.kind not in ("cylinder", "cone", "torus"):
            return None
        spins = self.slips[:, 3:]
        spin = spins[np.linalg.norm(spins, axis=1).argmax()]
        return np.asarray(spin / np.linalg.norm(spin))


@dataclass(frozen=True, eq=False)
class CadEdge:
    """A curve on which patches meet. The arrays of *samples* are at a few points along it."""

    tag: int  # gmsh's
    patches: tuple[int, ...]  # the two of the outer surface, or none; then any bonds
    ends: tuple[int, ...]  # the tags of its vertices
    polyline: Floats  # [piece, end, coordinate]
    points: Floats  # [sample, coordinate]
    tangents: Floats  # [sample, coordinate]
    normals: Floats  # [patch, sample, coordinate]: outward, but of either sense on a bond
    angles: Floats  # [sample]: that the metal fills round it; 2π if it lies inside the part
    joins_one_surface: bool  # whether it only divides a surface, as between two halves of a bore

    @property
    def middle(self) -> Floats:
        """A point about halfway along it."""
        return self.points[len(self.points) // 2]


@dataclass(frozen=True, eq=False)
class Survey:
    """All that is known of a solid without a mesh of its volume."""

    patches: list[Patch]
    edges: list[CadEdge]
    hollow_tips: list[tuple[int, Floats]]  # the patch and the point of each, as a drill leaves it
    points: Floats  # [point, coordinate]
    triangles: Indices  # [triangle, corner]: anticlockwise, seen from outside
    patch_of: Indices  # for each triangle
    volumes: Floats  # of each solid

    @property
    def size(self) -> float:
        """The longest side of the box round the solid."""
        return float(np.ptp(self.points, axis=0).max())

    def scaled(self, factor: float) -> "Survey":
        """The same, with each length multiplied by a factor."""
        patches = [
            replace(
                patch,
                area=patch.area * factor**2,
                centre=patch.centre * factor,
                slips=patch.slips / np.repeat([1, factor], 3),
                radius=patch.radius * factor,
                wall=patch.wall * factor,
            )
            for patch in self.patches
        ]
        edges = [
            replace(edge, polyline=edge.polyline * factor, points=edge.points * factor)
            for edge in self.edges
        ]
        return replace(
            self,
            patches=patches,
            edges=edges,
            hollow_tips=[(patch, point * factor) for patch, point in self.hollow_tips],
            points=self.points * factor,
            volumes=self.volumes * factor**3,
        )


def slip_velocities(slips: Floats, points: Floats) -> Floats:
    """The velocity of each point in each slip: [point, slip, coordinate]."""
    return np.asarray(slips[:, :3] + np.cross(slips[:, 3:], points[:, None]))
