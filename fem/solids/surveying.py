"""The job that describes a solid's surface, as `survey.py` records it, and refuses a faulty one.

It runs in the child of `kernel.py`. Lengths are in millimetres; `model` is gmsh's. OpenCASCADE's
normals point out of the metal, but on a bond.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Indices
from fem.errors import ModelError
from fem.solids.gmsh_meshes import (
    FlatFacets,
    SizeAt,
    mesh_surface,
    millimetre_text,
    refuse_hopeless_surface,
)
from fem.solids.kernel import Bench
from fem.solids.orienting import facing_outward
from fem.solids.patch_points import parameters_over, patches_of_curves, size_of, wrapping_radius
from fem.solids.survey import CadEdge, Patch, Survey, slip_velocities
from fem.solids.triangle_rays import first_hits

SMOOTH_TURN = math.radians(2)  # a surface that turns by less at an edge has no corner there

_SIDES_IN_A_CIRCLE = 20  # of the triangles, which serve for pictures and for rough searches
_LONGEST_SIDE = 1 / 6  # of the solid's size
_SHORTEST_SIDE = 1 / 50  # the same: curvature alone asks for no smaller triangle
_FEWEST_SIDES_IN_A_CIRCLE = 7  # round a small hole, whose triangles are shorter than that
_ALONG_AN_EDGE = np.linspace(0.03, 0.97, 9)
_SURFACE_SAMPLES = 24
_RAYS_FROM_A_PATCH = 9
_SLIPS = 1e-6  # a motion of unit size is a slip if it moves the surface by less, along its normal
_FOLDED = math.radians(179)  # two patches that turn by more are the lips of a crack, or a knife
_ON_THE_AXIS = 1e-6  # of a unit slip: a point that moves less is on its axis
_LEAST_CURVATURE = 1e-12  # for each millimetre: it keeps a curved patch's radius finite
_SAME_CURVATURE = 1e-3  # of a patch's greatest
_WIDEST_GAP = 2e-3  # of the solid's size: between a curve and a patch or a vertex of its own
_FACING = 0.8  # the cosine within which two surfaces are the two sides of a wall


class _SurfacePoints(NamedTuple):
    """Points of a surface, with its unit normals there."""

    points: Floats
    normals: Floats


def survey(bench: Bench, brep: bytes) -> Survey:
    """Describe a solid. One that is open, in pieces, or joined only along a line is refused."""
    gmsh = bench.holding(brep)
    model = gmsh.model
    facets = mesh_surface(gmsh, _SIDES_IN_A_CIRCLE, _sizes_of_triangles(model))
    tags = [tag for _, tag in model.getEntities(2)]
    volumes_of = [tuple(int(v) - 1 for v in model.getAdjacencies(2, tag)[0]) for tag in tags]
    is_outer = np.array([len(volumes) == 1 for volumes in volumes_of])
    _require_one_piece(model, volumes_of)
    volumes = np.array([model.occ.getMass(*volume) for volume in model.getEntities(3)])
    if (volumes <= 0).any():
        raise ModelError("it is damaged, as it is inside out; repair it, and export it again")
    facets = facing_outward(model, facets, is_outer)

    samples = [_samples_of(model, tag) for tag in tags]
    patches = [_patch(model, tag, facets, samples[tag - 1], volumes_of) for tag in tags]
    edges = []
    for tag in facets.curves:
        if edge := _edge(model, tag, facets, patches, samples):
            edges.append(edge)
    tips = _hollow_tips(model, patches)
    return Survey(patches, edges, tips, facets.points, facets.triangles, facets.patch_of, volumes)


def _sizes_of_triangles(model: Any) -> SizeAt:
    """Sizes that show each round face as round, yet spend few triangles on small fillets."""
    size = size_of(model)
    radii = {(2, tag): wrapping_radius(model, tag) for _, tag in model.getEntities(2)}
    for tag, patches in patches_of_curves(model).items():
        radii[1, tag] = min((radii[2, index + 1] for index in patches), default=math.inf)
    widest = {key: math.tau * radius / _FEWEST_SIDES_IN_A_CIRCLE for key, radius in radii.items()}
    refuse_hopeless_surface(model, [widest[patch] for patch in model.getEntities(2)])

    def side(dimension: int, tag: int, x: float, y: float, z: float, by_curvature: float) -> float:
        least = min(_SHORTEST_SIDE * size, widest.get((dimension, tag), math.inf))
        return min(max(by_curvature, least), _LONGEST_SIDE * size)

    return side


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


def _samples_of(model: Any, tag: int) -> _SurfacePoints:
    parameters = parameters_over(model, tag, _SURFACE_SAMPLES).ravel()
    points = model.getValue(2, tag, parameters).reshape(-1, 3)
    return _SurfacePoints(points, model.getNormal(tag, parameters).reshape(-1, 3))


def _slips(*surfaces: _SurfacePoints) -> Floats:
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
    samples: _SurfacePoints,
    volumes_of: list[tuple[int, ...]],
) -> Patch:
    slips = _slips(samples)
    kind = model.getType(2, tag).lower()
    if np.ptp(samples.normals, axis=0).max() < _SLIPS:
        kind = "plane"
    elif len(slips) > 1:  # a spline may be a true cylinder or a sphere
        kind = "cylinder" if len(slips) == 2 else "sphere"
    elif kind not in ("cone", "torus") or not len(slips):
        kind = "curved"
    starts, parameters = _ray_starts(model, tag - 1, facets)
    radius = math.inf
    is_hollow = False
    if kind != "plane":
        is_hollow = bool(np.median(_mean_curvatures(model, tag, parameters)) > 0)
        curvature = np.median(np.abs(model.getCurvature(2, tag, parameters)))
        radius = 1 / max(float(curvature), _LEAST_CURVATURE)
    is_bond = np.array([len(volumes) > 1 for volumes in volumes_of])
    return Patch(
        kind=kind,
        area=abs(model.occ.getMass(2, tag)),
        centre=np.array(model.occ.getCenterOfMass(2, tag)),
        volumes=volumes_of[tag - 1],
        slips=slips,
        radius=radius,
        wall=_wall(model, tag - 1, starts, parameters, facets, is_bond),
        is_hollow=is_hollow,
    )


def _mean_curvatures(model: Any, tag: int, parameters: Floats) -> Floats:
    """The mean curvature of a patch at some parameters; positive where it is hollow.

    It is (L G − 2 M F + N E) / 2 (E G − F²), in the terms of the two fundamental forms.
    """
    slopes = model.getDerivative(2, tag, parameters).reshape(-1, 2, 3)
    normals = model.getNormal(tag, parameters).reshape(-1, 3)
    bends = model.getSecondDerivative(2, tag, parameters).reshape(-1, 3, 3)  # by uu, vv and uv
    (e, f), (_, g) = np.einsum("nic,njc->ijn", slopes, slopes)
    bend_uu, bend_vv, bend_uv = np.einsum("nkc,nc->kn", bends, normals)
    squared_areas = np.maximum(e * g - f**2, np.finfo(float).tiny)  # 0 at a pole
    return np.asarray((bend_uu * g - 2 * bend_uv * f + bend_vv * e) / (2 * squared_areas))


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


def _wall(
    model: Any, index: int, starts: Floats, parameters: Floats, facets: FlatFacets, is_bond: Flags
) -> float:
    """A patch's distance from the surface that faces it on either side, from its `_ray_starts`."""
    normals = model.getNormal(index + 1, parameters).reshape(-1, 3)
    is_other = facets.patch_of != index
    if not is_other.any() or not len(starts):
        return math.inf
    corners = facets.points[facets.triangles[is_other]]
    depths = np.full(len(starts), math.inf)
    is_two_sided = is_bond[facets.patch_of[is_other]] | is_bond[index]
    hits, places = first_hits(starts, normals, corners, _FACING, is_two_sided)
    for ray in np.flatnonzero(hits >= 0):
        # The flat triangle may be off its patch by as much as a thin wall.
        foot, _ = model.getClosestPoint(2, facets.patch_of[is_other][hits[ray]] + 1, places[ray])
        if len(foot):
            depths[ray] = abs((foot - starts[ray]) @ normals[ray])
    return float(np.sort(depths)[len(depths) // 3])


def _edge(
    model: Any,
    tag: int,
    facets: FlatFacets,
    patches: list[Patch],
    samples: list[_SurfacePoints],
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
    on_patches = [model.reparametrizeOnSurface(1, tag, parameters, i + 1) for i in touching]
    normals = [
        model.getNormal(index + 1, on_patch).reshape(-1, 3)
        for index, on_patch in zip(touching, on_patches, strict=True)
    ]

    on_surfaces = [
        model.getValue(2, index + 1, on_patch).reshape(-1, 3)
        for index, on_patch in zip(touching, on_patches, strict=True)
    ]
    polyline = facets.points[facets.curves[tag]]
    curve_ends = model.getValue(1, tag, [*low, *high]).reshape(-1, 3)
    _require_no_gap(np.array(on_surfaces), points, facets)
    _require_no_gap(curve_ends[None], polyline[[0, -1], [0, 1]], facets)

    angles = np.full(len(points), math.pi if outer else math.tau)
    joins_one_surface = False
    if len(outer) == 2:
        direction = _direction_in(outer[0], facets.curves[tag], facets)
        sines = direction * np.einsum("nc,nc->n", np.cross(normals[0], normals[1]), tangents)
        turns = np.arctan2(sines, np.einsum("nc,nc->n", normals[0], normals[1]))
        angles = np.where(np.abs(turns) > _FOLDED, math.tau, math.pi - turns)
        if np.abs(turns).max() < SMOOTH_TURN:
            first, second = outer
            common = _slips(samples[first], samples[second])
            joins_one_surface = (
                patches[first].kind == patches[second].kind
                and len(patches[first].slips) == len(patches[second].slips) == len(common)
                and _curve_alike(model, patches, outer, on_patches)
            )
    return CadEdge(
        tag=tag,
        patches=tuple(touching),
        ends=tuple(int(end) for end in ends),
        polyline=polyline,
        points=points,
        tangents=tangents,
        normals=np.array(normals),
        angles=angles,
        joins_one_surface=joins_one_surface,
    )


def _require_no_gap(found: Floats, wanted: Floats, facets: FlatFacets) -> None:
    """Refuse points [set, point, 3] that are far from those where they belong, [point, 3].

    OpenCASCADE reads such a file without a word, and widens its tolerance to bridge the gap.
    """
    gaps = np.linalg.norm(found - wanted, axis=2).max(axis=0)
    if gaps.max() > _WIDEST_GAP * np.ptp(facets.points, axis=0).max():
        raise ModelError(
            f"it is damaged, as its faces and edges miss each other by {gaps.max():.3g} mm at"
            f" {millimetre_text(wanted[gaps.argmax()])}; repair it, and export it again"
        )


def _curve_alike(
    model: Any, patches: list[Patch], pair: list[int], parameters: list[Floats]
) -> bool:
    """Whether two patches that are tangent along an edge have the same curvature there too."""
    first, second = pair
    radius = min(patches[first].radius, patches[second].radius)
    if math.isinf(radius):
        return True
    of_first = _mean_curvatures(model, first + 1, parameters[0])
    of_second = _mean_curvatures(model, second + 1, parameters[1])
    return bool(np.abs(of_first - of_second).max() * radius < _SAME_CURVATURE)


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
