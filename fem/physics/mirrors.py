"""The supports that may stand for planes of symmetry, and the modes that those planes hide.

A half model moves only as a symmetric whole would. In an antisymmetric mode the plane's points move
across it, and not along it: the opposite of the support. A symmetric part has modes of both kinds,
so the buckling analyses try both. Such a plane is called a mirror here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import scipy.linalg

from fem.arrays import COMPONENTS, Flags, Floats, Indices, Y
from fem.geometry.spatial_axis import SpatialAxis
from fem.mesh.cells import Mesh
from fem.physics.body import Body
from fem.physics.model import AnySupport, Model, SlidingSupport, Support
from fem.physics.supports import AtNodes, Conditions, conditions_of
from fem.physics.thrusts import facet_keys

_ON_THE_PLANE = 1e-6  # of the section's size: a point that is nearer lies on the plane
_PARALLEL = 0.9999  # the cosine between two directions that count as one
_WIDEST_SECTOR = 0.71  # the cosine of a little under 45°
_WIDEST_SOLID_SECTOR = 0.02  # the cosine of a little under 90°
_NEVER_MEETING = -1 + 1e-9  # the cosine between the normals of two planes that are parallel
_MOST_COMBINED = 3  # with more planes than this, they are tried singly and all together


@dataclass(frozen=True, eq=False)
class Mirror:
    """A line or a plane with the whole part on one side, which is held square to it only."""

    edges: tuple[str, ...]  # the names of the held boundaries that lie on it, wholly or in part
    normal: Floats  # outward, with as many components as the mesh has coordinates
    offset: float  # normal · point, for its points

    def contains(self, points: Floats, section_size: float) -> Flags:
        """Which of the points lie on it."""
        distances = np.abs(points @ self.normal - self.offset)
        return np.asarray(distances < _ON_THE_PLANE * section_size)

    def nodes(self, body: Body) -> Indices:
        """The nodes of the body's space that are on its boundaries, and on the mirror itself."""
        space = body.space
        nodes = np.unique(np.concatenate([space.boundary_nodes(edge) for edge in self.edges]))
        return nodes[self.contains(space.nodes[nodes], space.mesh.size)]


def mirrors_of(model: Model) -> list[Mirror]:
    """Each plane of symmetry that the model's supports may stand for."""
    mirrors: list[Mirror] = []
    for support in filter(_holds_one_way, model.supports):
        for mirror in _mirrors_along(model, support):
            coinciding = [known for known in mirrors if known.normal @ mirror.normal > _PARALLEL]
            if coinciding:  # several supports on one plane make one mirror
                edges = dict.fromkeys([*coinciding[0].edges, support.boundary])
                mirror = replace(mirror, edges=tuple(edges))
            mirrors = [known for known in mirrors if known not in coinciding]
            mirrors.append(mirror)
    return [mirror for mirror in mirrors if not _is_built_in(model, mirror)]


def narrow_sector_centre(mirrors: Sequence[Mirror]) -> Floats | None:
    """The point where two mirrors meet at under 45°; None if no two do.

    An oval ring is symmetric about planes 90° apart, and antisymmetric about those midway.
    So a sector under 45° cannot show it. The outward normals of its two sides nearly oppose.
    """
    for first, second in combinations(mirrors, 2):
        if _NEVER_MEETING < first.normal @ second.normal < -_WIDEST_SECTOR:
            centre = np.linalg.solve([first.normal, second.normal], [first.offset, second.offset])
            return centre.astype(float)
    return None


def narrow_solid_sector(mirrors: Sequence[Mirror]) -> tuple[SpatialAxis, bool] | None:
    """The line on which two mirrors of a solid meet at under 90°; and whether at under 45° too.

    A column that bows is symmetric about one plane, and antisymmetric about that square to it. So
    such a sector cannot show it. One of under 45° cannot show an oval either.
    """
    for first, second in combinations(mirrors, 2):
        cosine = first.normal @ second.normal
        if _NEVER_MEETING < cosine < -_WIDEST_SOLID_SECTOR:
            along = np.cross(first.normal, second.normal) / np.sqrt(1 - cosine**2)
            normals = [first.normal, second.normal, along]
            origin = np.linalg.solve(normals, [first.offset, second.offset, 0])
            axis = SpatialAxis(tuple(origin.tolist()), tuple(along.tolist()))
            return axis, bool(cosine < -_WIDEST_SECTOR)
    return None


def antisymmetric_choices(mirrors: Sequence[Mirror]) -> list[tuple[Mirror, ...]]:
    """The sets of mirrors about which a hidden mode may be antisymmetric."""
    count = len(mirrors)
    sizes = range(1, count + 1) if count <= _MOST_COMBINED else (1, count)
    choices: list[tuple[Mirror, ...]] = []
    for size in sizes:
        choices.extend(combinations(mirrors, size))
    return choices


def antisymmetric_conditions(
    body: Body, supports: Sequence[AnySupport], mirrors: Sequence[Mirror]
) -> Conditions:
    """The supports' conditions, with those of the mirrors turned into their opposite.

    The nodes of each mirror are then free to move across it, and are held along it.
    """
    on_mirrors = []
    elsewhere = []
    for support in supports:
        if _holds_one_way(support) and any(support.boundary in mirror.edges for mirror in mirrors):
            on_mirrors.append(support)
        else:
            elsewhere.append(support)
    conditions = conditions_of(body, elsewhere)
    if on_mirrors:
        for held in conditions_of(body, on_mirrors).at_nodes:
            conditions.at_nodes.append(_freed_across(mirrors, held, body))
    for mirror in mirrors:
        conditions.at_nodes.extend(_held_along(mirror, body))
    if not mirrors:
        return conditions
    # A mode is still wherever a displacement is prescribed. Its value could clash with a mirror.
    return Conditions(
        at_nodes=[held._replace(values=np.zeros_like(held.values)) for held in conditions.at_nodes],
        on_average=[held._replace(value=0.0) for held in conditions.on_average],
    )


def _freed_across(mirrors: Sequence[Mirror], held: AtNodes, body: Body) -> AtNodes:
    """Some conditions, less those that hold a node of a mirror square to that mirror."""
    is_kept = np.ones(len(held.nodes), dtype=bool)
    for mirror in mirrors:
        is_square = np.abs(held.directions[:, : len(mirror.normal)] @ mirror.normal) > _PARALLEL
        is_kept &= ~(is_square & np.isin(held.nodes, mirror.nodes(body)))
    return AtNodes(held.nodes[is_kept], held.directions[is_kept], held.values[is_kept])


def _held_along(mirror: Mirror, body: Body) -> Iterator[AtNodes]:
    """The conditions that keep a mirror's nodes from moving within its plane."""
    nodes = mirror.nodes(body)
    if body.space.mesh.is_solid:
        directions = scipy.linalg.null_space(mirror.normal[None]).T.tolist()
    else:
        normal_x, normal_y = mirror.normal
        directions = [(-normal_y, normal_x, 0.0)]
        if len(body.kinematics.directions) == COMPONENTS:  # it also leaves the section's plane
            directions.append((0.0, 0.0, 1.0))
    for direction in directions:
        yield AtNodes(nodes, np.tile(direction, (len(nodes), 1)), np.zeros(len(nodes)))


def _holds_one_way(support: AnySupport) -> bool:
    """Whether a support keeps each of its points still in one direction, and in no other."""
    # A `SlidingSupport` always does, and a `PlaneSupport` never, since its edge can move.
    if type(support) is Support:  # not a `MeanSupport`, whose edge can turn
        return support.directions.count(True) == 1 and support.displacement == 0
    return isinstance(support, SlidingSupport)


def _mirrors_along(model: Model, support: AnySupport) -> Iterator[Mirror]:
    """Each line or plane of a support that it holds squarely, with the whole part behind it."""
    mesh = model.mesh
    if mesh.is_solid:
        facets, outward = _flat_facets(mesh, support.boundary)
    else:
        facets = model.section_mesh.directed(support.boundary)
        outward = (mesh.points[facets[:, 1]] - mesh.points[facets[:, 0]])[:, ::-1] * [1, -1]
    sizes = np.linalg.norm(outward, axis=1)
    normals_found: list[Floats] = []
    for facet in np.argsort(-sizes):  # the largest facet shows a plane's direction best
        normal = outward[facet] / sizes[facet]
        if any(normal @ other > _PARALLEL for other in normals_found):
            continue
        if isinstance(support, Support) and not _holds_along(support, normal):
            continue
        if model.kinematics.has_axis and abs(normal[Y]) < _PARALLEL:  # a cone or a cylinder
            continue
        offset = float(normal @ mesh.points[facets[facet, 0]])
        if (mesh.points @ normal).max() < offset + _ON_THE_PLANE * mesh.size:
            normals_found.append(normal)
            yield Mirror((support.boundary,), normal, offset)


def _flat_facets(mesh: Mesh, boundary: str) -> tuple[Indices, Floats]:
    """The flat facets of a solid's boundary, each with a normal that is as long as it is large.

    That points away from the middle of the mesh, and so outward if the facet lies on a mirror.
    """
    facets = mesh.boundaries[boundary]
    places = mesh.points[facets]
    spans = places - places[:, :1]
    normals = np.cross(spans[:, 1], spans[:, 2])
    bulges = np.abs(np.einsum("fnc,fc->fn", spans, normals)).max(axis=1)
    is_flat = bulges < _ON_THE_PLANE * mesh.size * np.linalg.norm(normals, axis=1)
    is_inward = ((places[:, 0] - mesh.points.mean(axis=0)) * normals).sum(axis=1) < 0
    normals[is_inward] *= -1
    return facets[is_flat], normals[is_flat]


def _holds_along(support: Support, normal: Floats) -> bool:
    """Whether a support that holds one way does so along that normal."""
    # Its directions are flags; with one of them set, they are that axis's unit vector.
    return bool(abs(normal @ support.directions[: len(normal)]) > _PARALLEL)


def _is_built_in(model: Model, mirror: Mirror) -> bool:
    """Whether any of the mirror's facets is also held along it, as a built-in end is."""
    mesh = model.mesh
    facets = np.concatenate([mesh.boundaries[edge] for edge in mirror.edges])
    middles = mesh.points[facets[:, mesh.reference.facet_cell.corner_count :]]
    keys = facet_keys(mesh, facets[mirror.contains(middles, mesh.size).all(axis=1)])
    for support in model.supports:
        if type(support) is not Support:
            continue
        is_on_mirror = np.isin(keys, facet_keys(mesh, mesh.boundaries[support.boundary])).any()
        if is_on_mirror and not (_holds_one_way(support) and _holds_along(support, mirror.normal)):
            return True
    return False
