"""Finds the edges of a solid on which elastic stress has no limit, from its shape and its supports.

No mesh is needed, so no mesh can hide one. Across an edge, the stress is that of a wedge in a plane
section (`singular.py`). A *patch* is a face as CAD has it; `faces_of` gives the labels of the faces
that a boundary's name stands for.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats
from fem.geometry.corners import ROUNDING
from fem.geometry.outline import Point
from fem.mesh.tetrahedra import SolidMesh
from fem.physics.material import Material
from fem.physics.model import (
    AnySupport,
    BoundaryLoad,
    Force,
    LineSupport,
    Load,
    MeanSupport,
    Moment,
    Support,
    Traction,
    vector_at,
)
from fem.readouts.singular import CLAMPED_WEDGE
from fem.solids.solid import DrawnSolid
from fem.solids.survey import CadEdge

Cause = Literal[
    "inside edge",  # the metal fills more than a half turn
    "support",  # a held face ends there, as a clamped one does
    "line support",
    "bond",  # between two materials, which ends or turns there
    "shear",  # a shear on the surface ends there with no corner, or runs into a sliding face
    "tip",  # of a hollow cone
]

_NO_SHARE = 1e-3  # of a direction in another
_OFF_A_CHORD = 0.3  # of its length: how far a curve may be from a piece of its polyline


class SingularPlace(NamedTuple):
    """An edge, or the tip of a hollow cone, at which stress has no limit."""

    cause: Cause
    point: Point  # on it, for a message
    patches: tuple[int, ...]  # that meet along it
    touching: frozenset[int]  # those, and all that reach one of its ends
    polyline: Floats  # [piece, end, coordinate]

    def distance_from(self, point: Point) -> float:
        """Roughly how far a point is from it."""
        return float(np.linalg.norm(self.polyline - point, axis=2).min())

    def holds(self, point: Point, solid: DrawnSolid) -> bool:
        """Whether a point lies on it, to within the rounding of typed numbers."""
        starts, ends = self.polyline.swapaxes(0, 1)
        lengths = np.linalg.norm(ends - starts, axis=1)
        along = np.einsum("nc,nc->n", point - starts, ends - starts) / np.maximum(
            lengths**2, 1e-300
        )
        feet = starts + np.clip(along, 0, 1)[:, None] * (ends - starts)
        gaps = np.linalg.norm(feet - point, axis=1)
        if not (gaps <= _OFF_A_CHORD * lengths + ROUNDING * solid.size).any():
            return False
        return solid.patches_at(point).issuperset(self.patches)

    def nodes_in(self, mesh: SolidMesh) -> Flags:
        """Which of a mesh's nodes lie on it, as flags."""
        faces = mesh.true_faces
        is_on = np.ones(len(mesh.points), dtype=bool)
        for patch in self.patches:
            is_on &= np.isin(np.arange(len(is_on)), faces.facets[faces.patch_of == patch])
        corners = self.polyline.reshape(-1, 3)
        slack = np.linalg.norm(np.ptp(self.polyline, axis=1), axis=1).max() / 2 + 1e-6 * mesh.size
        nodes = np.flatnonzero(is_on)
        gaps = np.linalg.norm(mesh.points[nodes, None] - corners, axis=2).min(axis=1)
        is_on[nodes[gaps > 1.2 * slack]] = False  # the same patches may meet elsewhere too
        return is_on


class _Acting(NamedTuple):
    """What acts on each patch."""

    supports: list[list[AnySupport]]
    loads: list[list[BoundaryLoad]]


def singular_places(
    solid: DrawnSolid,
    materials: Mapping[str, Material],
    loads: Sequence[Load],
    supports: Sequence[AnySupport],
    faces_of: Callable[[str], Sequence[str]],
) -> list[SingularPlace]:
    """Every such place of a solid, under those loads and supports."""
    survey = solid.survey
    acting = _Acting([[] for _ in survey.patches], [[] for _ in survey.patches])
    held_lines = []
    for support in supports:
        if isinstance(support, LineSupport):
            held_lines += solid.edges_between(faces_of(support.boundary), faces_of(support.other))
            continue
        for patch in solid.patch_numbers(faces_of(support.boundary)):
            acting.supports[patch].append(support)
    for load in loads:
        if isinstance(load, BoundaryLoad):
            for patch in solid.patch_numbers(faces_of(load.boundary)):
                acting.loads[patch].append(load)

    places = []
    for edge in survey.edges:
        cause = "line support" if edge in held_lines else _cause(edge, solid, materials, acting)
        if cause:
            meeting = [other for other in survey.edges if set(other.ends) & set(edge.ends)]
            touching = frozenset(patch for other in (edge, *meeting) for patch in other.patches)
            point = tuple(edge.middle.tolist())
            places.append(SingularPlace(cause, point, edge.patches, touching, edge.polyline))
    for patch, tip in survey.hollow_tips:
        polyline = np.array([[tip, tip]])
        places.append(
            SingularPlace("tip", tuple(tip.tolist()), (patch,), frozenset([patch]), polyline)
        )
    return places


def singular_nodes_in(mesh: SolidMesh, places: Sequence[SingularPlace]) -> Flags:
    """Which of a mesh's nodes lie on any of those places."""
    is_singular = np.zeros(len(mesh.points), dtype=bool)
    for place in places:
        is_singular |= place.nodes_in(mesh)
    return is_singular


def _cause(
    edge: CadEdge, solid: DrawnSolid, materials: Mapping[str, Material], acting: _Acting
) -> Cause | None:
    patches = solid.survey.patches
    kink = solid.least_corner_turn
    is_outer = not patches[edge.patches[0]].is_bond
    if is_outer and (edge.angles > math.pi + kink).any():
        return "inside edge"
    held = [
        held_directions(acting.supports[edge.patches[side]], edge.normals[side]) for side in (0, 1)
    ]
    if is_outer and _is_held_singularly(edge, held, kink).any():
        return "support"

    def elastic_constants(volume: int) -> tuple[float, float, float]:
        material = materials[solid.region_of_volume(volume)]
        return material.youngs_modulus, material.poisson_ratio, material.expansion

    bonds = [
        normals
        for patch, normals in zip(edge.patches, edge.normals, strict=True)
        if len(set(map(elastic_constants, patches[patch].volumes))) > 1
    ]
    if bonds and not _is_smooth_bond(edge, bonds, held if is_outer else [], kink):
        return "bond"
    is_smooth = np.abs(edge.angles - math.pi) < kink
    if is_outer and any((is_smooth & sheared).any() for sheared in _ending_shears(edge, acting)):
        return "shear"
    if is_outer and _shears_into_a_mirror(edge, held, acting, kink):
        return "shear"
    return None


def held_directions(supports: Sequence[AnySupport], normals: Floats) -> Floats:
    """The projection [point, 3, 3] on the directions held, at points with those normals."""
    held = np.zeros((len(normals), 3, 3))
    for support in supports:
        if not isinstance(support, Support):
            held += normals[:, :, None] * normals[:, None]
        elif not isinstance(support, MeanSupport):
            held += np.diag(support.directions)
    return np.asarray(np.linalg.pinv(held, _NO_SHARE, hermitian=True) @ held)


def _rank(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.matrix_rank(matrices, _NO_SHARE, hermitian=True))


def _normal_shares(held: Floats, normals: Floats) -> Floats:
    """1 where the normal is among the held directions, and 0 where it is square to them all."""
    return np.asarray(np.einsum("ni,nij,nj->n", normals, held, normals))


def _only_slides(held: Floats, normals: Floats) -> Flags:
    return (_rank(held) == 1) & (_normal_shares(held, normals) > 1 - _NO_SHARE)


def _is_held_singularly(edge: CadEdge, held: Sequence[Floats], kink: float) -> Flags:
    """Where the metal fills a wider angle than the supports on the edge's two sides allow.

    That is 180° if they are held alike, 55° if one is clamped and the other free, and else 90°.
    A face that is held askew counts as clamped.
    """
    across = np.eye(3) - edge.tangents[:, :, None] * edge.tangents[:, None]
    counts = []
    for directions, normals in zip(held, edge.normals, strict=False):
        is_askew = np.abs(_normal_shares(directions, normals) - 0.5) < 0.5 - _NO_SHARE
        counts.append(np.where(is_askew, 2, _rank(across @ directions @ across)))
    both_slide = np.all([*map(_only_slides, held, edge.normals)], axis=0)
    are_alike = np.abs(held[0] - held[1]).max(axis=(1, 2)) < _NO_SHARE
    are_alike |= both_slide & (np.abs(edge.angles - math.pi) < kink)
    widest = np.full(len(edge.angles), math.pi / 2 + kink / 2)
    widest[(np.min(counts, axis=0) == 0) & (np.max(counts, axis=0) == 2)] = CLAMPED_WEDGE
    widest[are_alike] = math.pi + kink
    return np.asarray(edge.angles > widest)


def _is_smooth_bond(
    edge: CadEdge, bonds: Sequence[Floats], held: Sequence[Floats], kink: float
) -> bool:
    """Whether a bond runs on with no corner: inside the part, or through a plane of symmetry."""
    if not held:
        sines = np.linalg.norm(np.cross(bonds[0], bonds[-1]), axis=1)
        return len(bonds) == 2 and bool(sines.max() < kink)
    is_mirror = np.all([*map(_only_slides, held, edge.normals)])
    is_square = np.abs(np.einsum("nc,nc->n", bonds[0], edge.normals[0])).max() < kink
    return bool(len(bonds) == 1 and is_mirror and is_square)


def _shears_into_a_mirror(
    edge: CadEdge, held: Sequence[Floats], acting: _Acting, kink: float
) -> bool:
    """Whether a shear runs square into a sliding face, in whose mirror image it is reversed."""
    is_square = np.abs(edge.angles - math.pi / 2) < kink
    for loaded, other in ((0, 1), (1, 0)):
        normals = edge.normals[other]
        at_a_mirror = is_square & (_normal_shares(held[other], normals) > 1 - _NO_SHARE)
        at_a_mirror &= _normal_shares(held[loaded], normals) < _NO_SHARE
        for vectors in _net_vectors(acting.loads[edge.patches[loaded]], edge.points):
            into_it = np.abs((vectors * normals).sum(axis=1))
            if (at_a_mirror & (into_it > kink * np.linalg.norm(vectors, axis=-1))).any():
                return True
    return False


def _net_vectors(loads: Sequence[BoundaryLoad], points: Floats) -> list[Floats]:
    """The net force, and the net traction, on each boundary: a skew one is typed as three loads."""
    sums: dict[tuple[type, str], Floats] = {}
    for load in loads:
        if isinstance(load, Force | Traction):
            key = (type(load), load.boundary)
            sums[key] = sums.get(key, 0) + vector_at(load.vector, points)
    return list(sums.values())


def _ending_shears(edge: CadEdge, acting: _Acting) -> Iterator[Flags]:
    """For each load or mean support on just one side of an edge, where it shears the surface."""
    first, second = edge.patches[:2]
    normals = edge.normals[0]

    def is_oblique(vectors: Floats) -> Flags:
        sizes = np.linalg.norm(vectors, axis=-1)
        return np.asarray(np.linalg.norm(np.cross(vectors, normals), axis=1) > _NO_SHARE * sizes)

    for load in (*acting.loads[first], *acting.loads[second]):
        if load in acting.loads[first] and load in acting.loads[second]:
            continue
        if isinstance(load, Force | Traction):
            yield is_oblique(vector_at(load.vector, edge.points))
        elif isinstance(load, Moment):  # only a moment about a line in the face has no shear
            yield np.abs(normals @ load.vector) > _NO_SHARE * np.linalg.norm(load.vector)
    for support in {*acting.supports[first]} ^ {*acting.supports[second]}:
        if isinstance(support, MeanSupport):
            yield from map(is_oblique, np.eye(3)[list(support.directions)])
