"""The job that fills a solid with curved tetrahedra, as few as its shape and its seeds allow.

It runs in the child of `kernel.py`, and lengths are in millimetres. The cells are large, since a
study raises their degree. The first try is the coarsest. Each further one is finer where the last
bent a facet too far, or could not be meshed or curved.

A *seed* is a row of x, y, z, the size of cell wanted there, and the reach within which it holds.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem.arrays import Floats
from fem.errors import ModelError
from fem.mesh.tetrahedra import SolidMesh
from fem.solids.curving import curved_mesh
from fem.solids.gmsh_meshes import (
    FlatFacets,
    UnfilledError,
    UnmeshedError,
    mesh_surface,
    mesh_volume,
    millimetre_text,
    surface_of,
)
from fem.solids.kernel import Bench
from fem.solids.patch_points import patches_of_curves, wraps_widely
from fem.solids.projecting import Projector
from fem.solids.survey import Patch

MOST_CELLS = 10_000  # with more, the third degree of a study would not fit 6 GB
GROWTH = 0.7  # of the size, for each unit of distance beyond a seed's reach

_SIDES_IN_A_CIRCLE = 6
_ON_A_READ_PATCH = 0.75  # of the size that its curvature would give otherwise
_FEWEST_FACETS = 50  # the solid's area over this is the square of the largest size
_ON_A_NARROW_PATCH = 1 / 20  # of the solid's size: along a small fillet, facets may be this long
# A chord h bulges by h² / 8r. With h² this times r t, the two sides of a wall t stay well apart.
_IN_A_CURVED_WALL = 3
_MOST_TURN = math.radians(100)  # of the surface along one side of a facet
_MOST_SEEDS_ON_A_CURVE = 150
_MOST_TRIES = 8
_MOST_MENDS = 1  # of those, for cells that had to be straightened: some always must, at a cusp
_BAD_MISFIT = 0.03  # of a facet's size
_FINER = 0.6  # the factor on the size, wherever a try went wrong
_SHRINKING_OF_ALL = 0.75  # the same, where the place is not known


class TooManyCellsError(ModelError):
    """A mesh would pass `MOST_CELLS`."""


@dataclass
class _Sizes:
    """The size of cell that is wanted everywhere."""

    patches: Sequence[Patch]
    patches_of_curves: dict[int, list[int]]
    read_patches: Collection[int]
    seeds: Floats
    solid_size: float
    factor: float = 1.0  # on all sizes but those of the seeds
    wide_patches: set[int] = field(default_factory=set)  # whose curvature counts in full

    def __post_init__(self) -> None:
        area = sum(patch.area for patch in self.patches)
        self.largest = min(self.solid_size / 3, math.sqrt(area / _FEWEST_FACETS))

    def at(self, dimension: int, tag: int, x: float, y: float, z: float, curved: float) -> float:
        """The size at a point of a curve, a patch or a volume; `curved` is that by curvature."""
        size = self.largest
        if dimension in (1, 2):
            radius = curved * _SIDES_IN_A_CIRCLE / math.tau
            for index in self.patches_of_curves[tag] if dimension == 1 else [tag - 1]:
                size = min(size, self._on_patch(index, curved, radius))
        size *= self.factor
        if len(self.seeds):
            offsets = self.seeds[:, :3] - (x, y, z)
            beyond = np.sqrt(np.einsum("nc,nc->n", offsets, offsets)) - self.seeds[:, 4]
            size = min(size, float((self.seeds[:, 3] + GROWTH * np.maximum(beyond, 0)).min()))
        return size

    def add_seeds(self, places: Floats, sizes: Floats | float) -> None:
        """Ask for those sizes at those places, and for half a size round each."""
        wanted = np.broadcast_to(sizes, len(places))
        self.seeds = np.vstack([self.seeds, np.column_stack([places, wanted, wanted / 2])])

    def _on_patch(self, index: int, curved: float, radius: float) -> float:
        patch = self.patches[index]
        size = max(curved, _ON_A_NARROW_PATCH * self.solid_size)
        if index in self.read_patches:
            size = max(_ON_A_READ_PATCH * curved, self.solid_size / 2000)
        elif index in self.wide_patches:
            size = max(curved, patch.radius / 4)  # toward a cone's tip, it would shrink to nothing
        if patch.kind != "plane":
            radius = max(radius, patch.radius / 4)
            size = min(size, max(math.sqrt(_IN_A_CURVED_WALL * radius * patch.wall), radius / 15))
        return size


def mesh_solid(
    bench: Bench,
    brep: bytes,
    patches: Sequence[Patch],
    seeds: Floats,
    read_patches: Collection[int],
) -> SolidMesh:
    """The mesh, with a region for each volume, by its number from 0, and with no boundaries.

    `read_patches` are those on which a peak is sought.
    """
    gmsh = bench.holding(brep)
    model = gmsh.model
    box = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    size = np.ptp(box, axis=0).max()
    sizes = _Sizes(patches, patches_of_curves(model), read_patches, seeds, size)
    sizes.wide_patches.update(i for i in range(len(patches)) if wraps_widely(model, i + 1))
    _seed_borders_of_read_patches(model, sizes)
    mended: list[SolidMesh] = []
    fault: UnmeshedError = UnfilledError()
    projector = Projector(model)
    for tries_left in reversed(range(_MOST_TRIES)):
        try:
            facets = mesh_surface(gmsh, _SIDES_IN_A_CIRCLE, sizes.at)
            _require_few(facets.points[facets.triangles], MOST_CELLS * 3 // 2)
            if _refine_overbent(projector, facets, sizes) and tries_left > _MOST_TRIES // 2:
                continue
            cells = mesh_volume(gmsh)
            facets = surface_of(model)
            _require_few(facets.points[np.vstack(cells)], MOST_CELLS)
            mesh = curved_mesh(projector, facets, cells, patches)
        except TooManyCellsError:
            if mended:
                break
            raise
        except UnmeshedError as error:
            fault = error
            gmsh = bench.holding_afresh(brep)
            model = gmsh.model
            _refine_after(error, sizes)
            continue
        mended.append(mesh)
        if len(mended) > _MOST_MENDS or not _refine_misfits(mesh, sizes):
            break
    if not mended:
        raise fault
    return min(mended, key=lambda mesh: float((mesh.true_faces.misfits**2).sum()))


def _seed_borders_of_read_patches(model: Any, sizes: _Sizes) -> None:
    """Grade the mesh toward the tight curves round each patch that is read: peaks lie there."""
    for tag, touching in sizes.patches_of_curves.items():
        length = model.occ.getMass(1, tag)
        if not (length > 0 and any(index in sizes.read_patches for index in touching)):
            continue
        low, high = model.getParametrizationBounds(1, tag)
        radius = min(sizes.patches[index].radius for index in touching)
        size = _ON_A_READ_PATCH * radius * math.tau / _SIDES_IN_A_CIRCLE
        if size < sizes.largest:
            count = min(math.ceil(length / size), _MOST_SEEDS_ON_A_CURVE)
            parameters = low + (np.arange(count) + 0.5) / count * (high - low)
            sizes.add_seeds(model.getValue(1, tag, parameters).reshape(-1, 3), size)


def _require_few(corners: Floats, most: int) -> None:
    """Refuse more than so many cells or facets [cell, corner, 3], and say where they crowd."""
    if len(corners) > most:
        extents = np.ptp(corners, axis=1).max(axis=1)
        smallest = corners[np.argsort(extents)[: len(corners) // 10]].mean(axis=1)
        typical = np.linalg.norm(smallest - np.median(smallest, axis=0), axis=1).argmin()
        raise TooManyCellsError(
            f"even its coarsest mesh would pass the limit of {MOST_CELLS:,} elements; many are"
            f" near {millimetre_text(smallest[typical])}. Suppress small holes and fillets that"
            " are far from what is read, or model a half or a quarter"
        )


def _refine_overbent(projector: Projector, facets: FlatFacets, sizes: _Sizes) -> bool:
    """Ask for smaller facets wherever one wraps too far round its patch; say whether any does."""
    has_any = False
    for index, patch in enumerate(sizes.patches):
        if patch.kind == "plane":
            continue
        corners = facets.points[facets.triangles[facets.patch_of == index]]
        following = np.roll(corners, 1, axis=1)
        # The normals are taken a little way in from each corner: a cone's tip has none.
        near_ends = np.stack([0.9 * corners + 0.1 * following, 0.1 * corners + 0.9 * following])
        first, second = projector.normals(index + 1, near_ends)
        is_overbent = np.einsum("fsc,fsc->fs", first, second) < math.cos(0.85 * _MOST_TURN)
        if not is_overbent.any():
            continue
        has_any = True
        if index in sizes.wide_patches or index in sizes.read_patches:
            chords = np.linalg.norm(corners - following, axis=2)[is_overbent]
            sizes.add_seeds(((corners + following) / 2)[is_overbent], _FINER * chords)
        sizes.wide_patches.add(index)
    return has_any


def _refine_after(error: UnmeshedError, sizes: _Sizes) -> None:
    """Make the next try finer all over, and most where this one failed."""
    sizes.wide_patches.update(range(len(sizes.patches)))
    sizes.factor *= _SHRINKING_OF_ALL
    if error.place is not None:
        sizes.add_seeds(error.place[None], _FINER * sizes.at(3, 0, *error.place, math.inf))


def _refine_misfits(mesh: SolidMesh, sizes: _Sizes) -> bool:
    """Ask for smaller facets wherever they had to leave the true face; say whether any had to."""
    faces = mesh.true_faces
    corners = mesh.points[faces.facets[faces.misfits > _BAD_MISFIT, :3]]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    sizes.add_seeds(corners.mean(axis=1), _FINER * np.median(sides, axis=1))
    return bool(len(corners))
