"""The job that fills a solid with curved tetrahedra, as few as its shape and its seeds allow.

It runs in the child of `kernel.py`, and lengths are in millimetres. The cells are large, since a
study raises their degree. The first try is the coarsest. Each further one is finer where the last
bent a facet too far, or could not be meshed or curved.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from fem.arrays import Floats
from fem.mesh.tetrahedra import SolidMesh
from fem.solids.cell_sizes import SIDES_IN_A_CIRCLE, CellSizes
from fem.solids.curving import curved_mesh
from fem.solids.gmsh_meshes import (
    MOST_CELLS,
    FlatFacets,
    TooManyCellsError,
    UnfilledError,
    UnmeshedError,
    mesh_surface,
    mesh_volume,
    refuse_hopeless_surface,
    surface_of,
)
from fem.solids.kernel import Bench
from fem.solids.projecting import Projector
from fem.solids.survey import Patch

_MOST_FACETS = 15_000  # a surface with more has too many cells, and is not filled
_NEAR_A_CORNER = 0.01  # of a facet's side: the normal is taken there, since a cone's tip has none
_MOST_TURN = math.radians(105)  # of the surface, between those two places of one side
_MOST_SURFACE_TRIES = 3  # for facets that turn by more
_MOST_TRIES = 8
_MOST_MENDS = 1  # of those, for cells that had to be straightened: some always must, at a cusp
_BAD_MISFIT = 0.03  # of a facet's size
_FINER = 0.6  # the factor on the size, wherever a try went wrong
_SHRINKING_OF_ALL = 0.75  # the same, where the place is not known
_LEAST_STRETCHED_FACTOR = 0.5  # after three failures, narrow patches get short facets too


def mesh_solid(
    bench: Bench,
    brep: bytes,
    patches: Sequence[Patch],
    seeds: Floats,
    read_patches: Collection[int],
) -> SolidMesh:
    """The mesh, with a region for each volume, by its number from 0, and with no boundaries.

    `seeds` and `read_patches` are those of `cell_sizes.py`.
    """
    try:
        return _mesh_by_tries(bench, brep, patches, seeds, read_patches)
    except TooManyCellsError:
        if not read_patches:
            raise
    # The study's own seeds will then find the places on those patches that need small cells.
    return _mesh_by_tries(bench, brep, patches, seeds, ())


def _mesh_by_tries(
    bench: Bench,
    brep: bytes,
    patches: Sequence[Patch],
    seeds: Floats,
    read_patches: Collection[int],
) -> SolidMesh:
    projector = Projector(bench.holding(brep).model)
    sizes = CellSizes(bench.gmsh.model, patches, seeds, read_patches)
    refuse_hopeless_surface(bench.gmsh.model, sizes.typical_sides())
    meshes: list[SolidMesh] = []
    fault: UnmeshedError = UnfilledError()
    for number in range(_MOST_TRIES):
        try:
            facets = mesh_surface(bench.gmsh, SIDES_IN_A_CIRCLE, sizes.at)
            _require_few(facets.points[facets.triangles], _MOST_FACETS)
            if number < _MOST_SURFACE_TRIES and _refine_overbent(projector, facets, sizes):
                continue
            cells = mesh_volume(bench.gmsh)
            facets = surface_of(bench.gmsh.model)
            _require_few(facets.points[np.vstack(cells)], MOST_CELLS)
            mesh = curved_mesh(projector, facets, cells, patches)
            _require_few(mesh.points[mesh.cells], MOST_CELLS)
            meshes.append(mesh)
        except TooManyCellsError:
            if meshes:
                break
            # With no seeds, it is only so fine because the coarser tries failed.
            if fault.place is not None and not len(seeds):
                raise fault from None
            raise
        except UnmeshedError as error:
            fault = error
            bench.holding_afresh(brep)
            if meshes:
                break
            _refine_after(error, sizes)
            continue
        if len(meshes) > _MOST_MENDS or not _refine_misfits(meshes[-1], sizes):
            break
    if not meshes:
        raise fault
    return min(meshes, key=lambda mesh: float((mesh.true_faces.misfits**2).sum()))


def _require_few(corners: Floats, most: int) -> None:
    """Refuse more than so many cells or facets [cell, corner, 3], and say where they crowd."""
    if len(corners) > most:
        extents = np.ptp(corners, axis=1).max(axis=1)
        smallest = corners[np.argsort(extents)[: len(corners) // 10]].mean(axis=1)
        typical = np.linalg.norm(smallest - np.median(smallest, axis=0), axis=1).argmin()
        raise TooManyCellsError.near(smallest[typical])


def _refine_overbent(projector: Projector, facets: FlatFacets, sizes: CellSizes) -> bool:
    """Ask for smaller facets wherever one wraps too far round its patch; say whether any does."""
    has_any = False
    for index, patch in enumerate(sizes.patches):
        if patch.kind == "plane":
            continue
        corners = facets.points[facets.triangles[facets.patch_of == index]]
        following = np.roll(corners, 1, axis=1)
        steps = _NEAR_A_CORNER * (following - corners)
        near_ends = np.stack([corners + steps, following - steps])
        first, second = projector.normals(index + 1, near_ends)
        is_overbent = np.einsum("fsc,fsc->fs", first, second) < math.cos(_MOST_TURN)
        chords = np.linalg.norm(corners - following, axis=2)
        if patch.kind == "cone":  # round its tip, small facets turn as far as large ones
            is_overbent &= chords > patch.radius / 2
        if is_overbent.any():
            has_any = True
            sizes.add_seeds(((corners + following) / 2)[is_overbent], _FINER * chords[is_overbent])
    return has_any


def _refine_after(error: UnmeshedError, sizes: CellSizes) -> None:
    """Make the next try finer all over, and most where this one failed."""
    sizes.factor *= _SHRINKING_OF_ALL
    sizes.is_stretched = sizes.factor > _LEAST_STRETCHED_FACTOR
    if error.place is not None:
        x, y, z = error.place
        sizes.add_seeds(error.place[None], _FINER * sizes.at(3, 0, x, y, z, math.inf))


def _refine_misfits(mesh: SolidMesh, sizes: CellSizes) -> bool:
    """Ask for smaller facets wherever they had to leave the true face; say whether any had to."""
    faces = mesh.true_faces
    corners = mesh.points[faces.facets[faces.misfits > _BAD_MISFIT, :3]]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    sizes.add_seeds(corners.mean(axis=1), _FINER * np.median(sides, axis=1))
    return bool(len(corners))
