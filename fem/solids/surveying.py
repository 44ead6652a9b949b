"""The job that describes a solid's surface, as `survey.py` records it, and refuses a faulty one.

It runs in the child of `kernel.py`. Lengths are in millimetres; `model` is gmsh's. A patch's
*sense* is 1 if OpenCASCADE's normal points out of the metal, and -1 if it points in.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, Indices
from fem.errors import ModelError
from fem.solids.gmsh_meshes import FlatFacets, mesh_surface, millimetre_text
from fem.solids.kernel import Bench
from fem.solids.patch_points import parameters_over
from fem.solids.survey import CadEdge, Patch, Survey, slip_velocities
from fem.solids.triangle_rays import first_hits

SMOOTH_TURN = math.radians(2)  # a surface that turns by less at an edge has no corner there

_SIDES_IN_A_CIRCLE = 20  # of the triangles, which serve for pictures and for rough searches
_LONGEST_SIDE = 1 / 6  # of the solid's size
_SHORTEST_SIDE = 1 / 50  # the same: curvature alone asks for no smaller triangle
_ALONG_AN_EDGE = np.linspace(0.03, 0.97, 9)
_SURFACE_SAMPLES = 24
_RAYS_FROM_A_PATCH = 9
_SLIPS = 1e-6  # a motion of unit size is a slip if it moves the surface by less, along its normal
_FOLDED = math.radians(179)  # two patches that turn by more are the lips of a crack, or a knife
_ON_THE_AXIS = 1e-6  # of a unit slip: a point that moves less is on its axis
_FACING = 0.8  # the cosine within which two surfaces are the two sides of a wall


class _Samples(NamedTuple):
    """Points of a surface, with its unit normals there."""

    points: Floats
    normals: Floats


def survey(bench: Bench, brep: bytes) -> Survey:
    """Describe a solid. One that is open, in pieces, or joined only along a line is refused."""
    gmsh = bench.holding(brep)
    model = gmsh.model
    box = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    size = float(np.ptp(box, axis=0).max())

    def side(dimension: int, tag: int, x: float, y: float, z: float, by_curvature: float) -> float:
        return min(max(by_curvature, _SHORTEST_SIDE * size), _LONGEST_SIDE * size)

    facets = mesh_surface(gmsh, _SIDES_IN_A_CIRCLE, side)
    tags = [tag for _, tag in model.getEntities(2)]
    volumes_of = [tuple(int(v) - 1 for v in model.getAdjacencies(2, tag)[0]) for tag in tags]
    is_outer = np.array([len(volumes) == 1 for volumes in volumes_of])
    _require_one_piece(model, volumes_of)
    senses = _senses(facets, is_outer)
    triangles = facets.triangles.copy()
    is_flipped = senses[facets.patch_of] < 0
    triangles[is_flipped] = triangles[is_flipped, ::-1]
    facets = facets._replace(triangles=triangles)
    volumes = np.array([model.occ.getMass(*volume) for volume in model.getEntities(3)])
    if (volumes <= 0).any():
        raise ModelError("it is damaged, as it is inside out; repair it, and export it again")

    samples = [_samples_of(model, tag) for tag in tags]
    patches = [
        _patch(model, tag, facets, samples[tag - 1], senses[tag - 1], volumes_of[tag - 1])
        for tag in tags
    ]
    patches = [_with_wall(model, index, patch, facets) for index, patch in enumerate(patches)]
    edges = []
    for tag in facets.curves:
        if edge := _edge(model, tag, facets, patches, senses, samples):
            edges.append(edge)
    tips = _hollow_tips(model, patches)
    return Survey(patches, edges, tips, facets.points, triangles, facets.patch_of, volumes)


def _require_one_piece(model: Any, volumes_of: list[tuple[int, ...]]) -> None:
    """Refuse solids that no bond joins: nothing would pass from one to the other."""
    joined = {0}
    for _ in model.getEntities(3):
        for volumes in volumes_of:
            if joined.intersection(volumes):
                joined.update(volumes)
    for _, tag in model.getEntities(3):
        if tag - 1 not in joined:
            place = millimetre_text(model.occ.getCenterOfMass(3, tag))
            raise ModelError(
                f"it is in separate pieces: that round {place} shares no face with the first."
                " Contact is not solved in a solid, so make them touch, or keep one (in a STEP"
                " file, with pick)"
            )


def _senses(facets: FlatFacets, is_outer: Floats) -> Floats:
    """The sense of each patch. Neighbours must run along their common side in opposite ways."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    is_kept = is_outer[facets.patch_of]
    triangles = facets.triangles[is_kept]
    patch_of = facets.patch_of[is_kept]
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    keys = sides.min(axis=1) * len(facets.points) + sides.max(axis=1)
    _, first_uses, uses = np.unique(keys, return_index=True, return_counts=True)
    if (uses % 2).any():
        place = millimetre_text(facets.points[sides[first_uses[uses % 2 == 1][0]]].mean(axis=0))
        raise ModelError(f"its surface is open near {place}; repair it, and export it again")
    order = np.argsort(keys, kind="stable")
    order = order[np.repeat(uses, uses) == 2]  # a coarse round patch can fold onto its own seam
    first, second = order.reshape(-1, 2).T
    is_opposite = sides[first, 0] == sides[second, 1]

    # Each patch is two nodes of a graph, as it is and turned over. Those that agree are joined.
    count = len(is_outer)
    one = patch_of[first // 3]
    other = patch_of[second // 3] + np.where(is_opposite, 0, count)
    rows = np.concatenate([one, one + count])
    columns = np.concatenate([other, (other + count) % (2 * count)])
    graph = coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    _, group_of = connected_components(graph, directed=False)
    senses = np.where(group_of[:count] < group_of[count:], 1.0, -1.0)
    shell_of = np.minimum(group_of[:count], group_of[count:])

    corners = facets.points[triangles] - facets.points.mean(axis=0)
    enclosed = np.bincount(shell_of[patch_of], np.linalg.det(corners) * senses[patch_of], 2 * count)
    wanted = np.full(2 * count, -1.0)  # all shells but the largest are cavities
    wanted[np.abs(enclosed).argmax()] = 1
    return np.where(is_outer, senses * np.sign(enclosed * wanted)[shell_of], 1.0)


def _samples_of(model: Any, tag: int) -> _Samples:
    parameters = parameters_over(model, tag, _SURFACE_SAMPLES).ravel()
    points = model.getValue(2, tag, parameters).reshape(-1, 3)
    return _Samples(points, model.getNormal(tag, parameters).reshape(-1, 3))


def _slips(*surfaces: _Samples) -> Floats:
    """The rigid motions that move no point of the surfaces along its normal."""
    points = np.vstack([surface.points for surface in surfaces])
    normals = np.vstack([surface.normals for surface in surfaces])
    centre = points.mean(axis=0)
    reach = np.ptp(points, axis=0).max()
    misses = np.hstack([normals, np.cross((points - centre) / reach, normals)])
    _, sizes, motions = np.linalg.svd(misses / math.sqrt(len(points)), full_matrices=False)
    slides, spins = np.hsplit(motions[sizes < _SLIPS], 2)
    return np.hstack([slides - np.cross(spins / reach, centre), spins / reach])


def _patch(
    model: Any,
    tag: int,
    facets: FlatFacets,
    samples: _Samples,
    sense: float,
    volumes: tuple[int, ...],
) -> Patch:
    slips = _slips(samples)
    kind = model.getType(2, tag).lower()
    if np.ptp(samples.normals, axis=0).max() < _SLIPS:
        kind = "plane"
    elif len(slips) > 1:  # a spline may be a true cylinder or a sphere
        kind = "cylinder" if len(slips) == 2 else "sphere"
    elif kind not in ("cone", "torus") or not len(slips):
        kind = "curved"
    radius = math.inf
    is_hollow = False
    if kind != "plane":
        _, parameters = _ray_starts(model, tag - 1, facets)
        along_u, along_v = model.getDerivative(2, tag, parameters).reshape(-1, 2, 3).swapaxes(0, 1)
        normals = sense * model.getNormal(tag, parameters).reshape(-1, 3)
        bends = model.getSecondDerivative(2, tag, parameters).reshape(-1, 3, 3)[:, :2]
        lengths = np.column_stack([(along_u**2).sum(axis=1), (along_v**2).sum(axis=1)])
        outward = np.einsum("nkc,nc->nk", bends, normals) / np.maximum(lengths, 1e-300)
        is_hollow = bool(np.median(outward.sum(axis=1)) > 0)
        curvature = np.median(np.abs(model.getCurvature(2, tag, parameters)))
        radius = 1 / max(float(curvature), 1e-12)
    centre = np.array(model.occ.getCenterOfMass(2, tag))
    area = abs(model.occ.getMass(2, tag))
    return Patch(kind, area, centre, volumes, slips, radius, math.inf, is_hollow)


def _ray_starts(model: Any, patch: int, facets: FlatFacets) -> tuple[Floats, Floats]:
    """A few true points of a patch, over its larger triangles; and their parameters."""
    corners = facets.points[facets.triangles[facets.patch_of == patch]]
    areas = np.linalg.norm(_area_vectors(corners), axis=1)
    shares = (np.arange(_RAYS_FROM_A_PATCH) + 0.5) / _RAYS_FROM_A_PATCH
    chosen = np.unique(np.searchsorted(areas.cumsum(), shares * areas.sum()))
    points, parameters = model.getClosestPoint(2, patch + 1, corners[chosen].mean(axis=1).ravel())
    return points.reshape(-1, 3), parameters


def _area_vectors(corners: Floats) -> Floats:
    return np.asarray(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2)


def _with_wall(model: Any, index: int, patch: Patch, facets: FlatFacets) -> Patch:
    """The patch, with its distance from the surface that faces it on either side."""
    starts, parameters = _ray_starts(model, index, facets)
    normals = model.getNormal(index + 1, parameters).reshape(-1, 3)
    is_other = facets.patch_of != index
    if not is_other.any():
        return patch
    corners = facets.points[facets.triangles[is_other]]
    depths = np.full(len(starts), math.inf)
    for ray, hit in enumerate(first_hits(starts, normals, corners, _FACING)):
        if hit >= 0:  # the triangle only shows which patch it is: it may be off by a thin wall
            tag = int(facets.patch_of[is_other][hit]) + 1
            foot, _ = model.getClosestPoint(2, tag, starts[ray])
            depths[ray] = np.linalg.norm(foot - starts[ray]) if len(foot) else math.inf
    return replace(patch, wall=float(np.sort(depths)[len(depths) // 3]))


def _edge(
    model: Any,
    tag: int,
    facets: FlatFacets,
    patches: list[Patch],
    senses: Floats,
    samples: list[_Samples],
) -> CadEdge | None:
    """The description of a curve; None for the seam of a round patch, or for a pole."""
    face_tags, ends = model.getAdjacencies(1, tag)
    touching = sorted({int(face) - 1 for face in face_tags}, key=lambda i: (patches[i].is_bond, i))
    if len(touching) < 2:
        return None
    outer = [index for index in touching if not patches[index].is_bond]
    low, high = model.getParametrizationBounds(1, tag)
    parameters = low + _ALONG_AN_EDGE * (high - low)
    points = model.getValue(1, tag, parameters).reshape(-1, 3)
    if len(outer) > 2:
        raise ModelError(
            f"two parts of it touch only along the line through {millimetre_text(points[4])},"
            " which can carry no load; join them over an area, or part them"
        )
    tangents = model.getDerivative(1, tag, parameters).reshape(-1, 3)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    normals = []
    for index in touching:
        on_patch = model.reparametrizeOnSurface(1, tag, parameters, index + 1)
        normals.append(senses[index] * model.getNormal(index + 1, on_patch).reshape(-1, 3))

    angles = np.full(len(points), math.pi if outer else math.tau)
    joins_one_surface = False
    if len(outer) == 2:
        direction = _direction_in(outer[0], facets.curves[tag], facets)
        sines = direction * np.einsum("nc,nc->n", np.cross(normals[0], normals[1]), tangents)
        turns = np.arctan2(sines, np.einsum("nc,nc->n", normals[0], normals[1]))
        angles = np.where(np.abs(turns) > _FOLDED, math.tau, math.pi - turns)
        if np.abs(turns).max() < SMOOTH_TURN:
            common = _slips(samples[outer[0]], samples[outer[1]])
            across = np.einsum(
                "nsc,nc->ns", slip_velocities(common, points), np.cross(tangents, normals[0])
            )
            are_alike = all(len(patches[index].slips) == len(common) for index in outer)
            joins_one_surface = are_alike and bool(np.abs(across).max(initial=0) > 1e-3)
    return CadEdge(
        tag=tag,
        patches=tuple(touching),
        ends=tuple(int(end) for end in ends),
        polyline=facets.points[facets.curves[tag]],
        points=points,
        tangents=tangents,
        normals=np.array(normals),
        angles=angles,
        joins_one_surface=joins_one_surface,
    )


def _direction_in(patch: int, pieces: Indices, facets: FlatFacets) -> int:
    """1 if a curve runs anticlockwise round a patch, as seen from outside; else -1."""
    triangles = facets.triangles[facets.patch_of == patch]
    start, end = pieces[0]
    return 1 if ((triangles == start) & (np.roll(triangles, -1, axis=1) == end)).any() else -1


def _hollow_tips(model: Any, patches: list[Patch]) -> list[tuple[int, Floats]]:
    """The points of hollow cones. No edge need end there, yet the stress has no limit."""
    tips = []
    for index, patch in enumerate(patches):
        if patch.kind == "cone" and patch.is_hollow:
            for _, tag in model.getBoundary([(2, index + 1)], combined=False, recursive=True):
                point = model.getValue(0, tag, [])
                if np.abs(slip_velocities(patch.slips, point[None])).max() < _ON_THE_AXIS:
                    tips.append((index, point))
    return tips
