"""How near an elastic solid comes to yielding, with the peaks of its notches left out.

It finds the three kinds of stress that `wall_stress.py` finds in a section. A solid may yield
through in two ways, and each has its search: a wall along a line through it, and a shaft, a neck or
a ligament over a plane cut (`plane_cuts.py`). Both start where the surface is most stressed.

A *patch* is a face as CAD has it. A *notch* is a singular edge, or a tight hollow.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Flags, Floats, Indices, gauss_rule
from fem.physics.tensors import SLOTS, traction_operator, von_mises
from fem.readouts.plane_cuts import Planes, worst_piece
from fem.readouts.solid_notches import nearness
from fem.readouts.solid_reader import SolidReader
from fem.readouts.solid_skin import SolidSkin
from fem.readouts.wall_stress import GreatestStress, Kind, WallStress, in_each_material
from fem.readouts.yielding_through import stress_to_yield_through

_LEAST_LINES = 80  # that are drawn through the walls, and one more for each
_CELLS_FOR_A_LINE = 10  # so many cells
_LINES_OF_A_PATCH = 3  # that come before the further ones of any other patch
_POINTS_ON_A_LINE = 6
_POINTS_ON_A_FIT = 24  # at which a line's linear stress is summed
# Of a line's length. If its middle is nearer to the surface, it runs along a wall, not through one.
_CLEAR_OF_THE_SURFACE = 0.4
_LEAVES_A_NOTCH = 0.25  # of a line's length: its middle must be so much further off than an end
_SUPPORT_REACH = 0.25  # of a line's length: so near a held line, its stress is that support's own

_MOST_CUT_PATCHES = 60  # the most stressed ones
_MOST_DIRECTIONS = 4  # of the planes that cut one patch, beside that of its stress
_V_GROOVE = np.radians(200)  # an edge round which the metal fills more may be the root of a neck
_ON_AN_EDGE = 0.1  # of its peak's reach: a nearer point is taken to lie on it
_SAME_DIRECTION = 0.995  # the cosine between two
_ALONG_THE_SURFACE = 0.2  # the greatest cosine between the normals of a plane and of the surface
# In walls, from the most stressed point. That may lie on a shoulder, which a plane must just miss,
# and whose restraint strengthens the metal beside it.
_PLANE_OFFSETS = np.array([-1.0, -0.3, -0.01, 0.01, 0.3, 1.0])


def solid_wall_stresses(
    reader: SolidReader, strengths: Mapping[str, float | None]
) -> list[WallStress]:
    """The greatest stresses in each material. There may be several of the kind "through".

    `strengths` has each region's yield strength.
    """

    def search(cells: Indices) -> list[GreatestStress]:
        skin = SolidSkin(reader, cells)
        return [found._replace(place=skin.rounded(found.place)) for found in _search(skin)]

    return in_each_material(reader, strengths, search)


def _search(skin: SolidSkin) -> Iterator[GreatestStress]:
    yield from _on_the_surface(skin)
    on_lines = _worst_line(skin)
    if on_lines:
        yield on_lines
    planes = _planes(skin, above=on_lines.stress if on_lines else 0.0)
    if piece := worst_piece(skin.reader, skin.cells, planes):
        yield GreatestStress(piece.stress, piece.centroid, piece.cell, "through")


def _on_the_surface(skin: SolidSkin) -> Iterator[GreatestStress]:
    """The greatest on the plain surface, in a hollow, and of what a load's shear needs."""
    tractions = (traction_operator(skin.normals) @ skin.sample.stresses[:, :, None])[:, :, 0]
    shears = np.linalg.norm(np.cross(tractions, skin.normals), axis=1)
    # A load is spread over its face only by convention, so it is the mean shear that must be borne.
    _, faces = np.unique(skin.patch_of, return_inverse=True)
    mean_shears = (np.bincount(faces, skin.areas * shears) / np.bincount(faces, skin.areas))[faces]
    has_set_traction = skin.is_outer & ~skin.is_held
    values_of: dict[Kind, Floats] = {
        "surface": np.where(skin.is_plain, skin.equivalent, 0.0),
        "notch": np.where(skin.is_smooth & skin.is_in_a_hollow, skin.equivalent, 0.0),
        "through": np.where(has_set_traction, np.sqrt(3) * mean_shears, 0.0),
    }
    for kind, values in values_of.items():
        if values.any():
            worst = int(values.argmax())
            cell = int(skin.sample.cells[worst])
            yield GreatestStress(float(values[worst]), skin.positions[worst], cell, kind)


def _worst_line(skin: SolidSkin) -> GreatestStress | None:
    """The worst of the lines that run square from the surface through a wall."""
    result = skin.reader.result
    chosen = _starts_of_lines(skin)
    starts = skin.positions[chosen]
    if not len(chosen):
        return None
    inward = -skin.reader.surface.probe(skin.sides[chosen], skin.places[chosen]).normal
    depths = skin.reader.surface.exits(starts, inward)
    if not skin.is_whole:  # a line ends on a bond
        depths = np.minimum(depths, skin.depths[chosen])
    is_used = np.isfinite(depths)
    is_used[is_used] = _cross_a_wall(skin, chosen[is_used], depths[is_used])
    chosen = chosen[is_used]
    if not len(chosen):
        return None

    fractions, weights = gauss_rule(_POINTS_ON_A_LINE)
    spans = depths[is_used, None] * inward[is_used]
    points = starts[is_used, None] + fractions[:, None] * spans[:, None]
    cells, local = result.body.locator.places_of(points.reshape(-1, 3), skin.cells)
    stays_inside = (cells >= 0).reshape(len(chosen), -1).all(axis=1)
    chosen = chosen[stays_inside]
    if not len(chosen):
        return None
    is_read = stays_inside.repeat(len(fractions))
    stresses = result.stresses(result.space.probe(cells[is_read], local[is_read]))
    stresses = stresses.reshape(len(chosen), -1, 6)

    # With t the fraction along a line, membrane = ∫ σ dt, and bending = 6 ∫ (½ − t) σ dt.
    membrane = weights @ stresses
    bending = 6 * weights * (0.5 - fractions) @ stresses
    along = (np.arange(_POINTS_ON_A_FIT) + 0.5) / _POINTS_ON_A_FIT
    linear = von_mises(membrane[:, None] + (1 - 2 * along)[:, None] * bending[:, None])
    lines = np.arange(len(chosen)).repeat(len(along))
    values = stress_to_yield_through(lines, np.ones(len(lines)), linear.ravel())
    # A linear stress reaches that value by the second point from an end. A spike on a singular edge
    # does not, and no mesh gives its size.
    values = np.minimum(values, von_mises(stresses[:, 1:-1]).max(axis=1))
    worst = chosen[values.argmax()]
    cell = int(skin.sample.cells[worst])
    return GreatestStress(float(values.max()), skin.positions[worst], cell, "through")


def _starts_of_lines(skin: SolidSkin) -> Indices:
    """The most stressed points from which a line may cross a wall: at most one on each side."""
    # A line from a held face, such as a plane of symmetry, would run along the wall.
    starts = np.flatnonzero(~skin.is_held & ~skin.is_on_a_bar)
    starts = starts[np.argsort(-skin.equivalent[starts])]
    starts = starts[_ranks_within(skin.sides[starts]) == 0]
    starts = starts[_cross_a_wall(skin, starts, skin.depths[starts])]
    is_later = _ranks_within(skin.patch_of[starts]) >= _LINES_OF_A_PATCH
    count = _LEAST_LINES + len(skin.cells) // _CELLS_FOR_A_LINE
    return np.union1d(starts[:count], starts[~is_later][: count // 2])


def _ranks_within(groups: Indices) -> Indices:
    """For each item, how many of its own group come before it."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _cross_a_wall(skin: SolidSkin, chosen: Indices, depths: Floats) -> Flags:
    """Which of the lines from those points run through a wall, and not along a face or a notch.

    A line through a plate beside a hole has the hole's peak all along it, though the plate is far
    from yielding through. A line from the root of a rib leaves the notch behind, and counts.
    """
    if not len(chosen):
        return np.zeros(0, dtype=bool)
    spans = -depths[:, None] * skin.normals[chosen]
    points = skin.positions[chosen] + np.array([0, 0.5, 1])[:, None, None] * spans
    free_surface = KDTree(skin.positions[~skin.is_held], balanced_tree=False)
    to_the_surface, _ = free_surface.query(points[1], eps=0.05)
    is_clear = to_the_surface > _CLEAR_OF_THE_SURFACE * depths
    if not is_clear.any():
        return np.asarray(is_clear)

    points = points[:, is_clear].reshape(-1, 3)
    depths = depths[is_clear]
    notches = [*skin.notches.sharp, *skin.notches.hollows.values()]
    near = nearness(points, notches, within=float(depths.max()))
    from_start, from_middle, from_end = near.distances.reshape(3, -1)
    leaves_it = from_middle >= np.minimum(from_start, from_end) + _LEAVES_A_NOTCH * depths
    is_beyond = near.in_reaches.reshape(3, -1)[1] > 1
    is_beyond &= from_middle > _CLEAR_OF_THE_SURFACE * depths

    held_lines = [x for x in skin.notches.sharp if x.place and x.place.cause == "line support"]
    to_a_support = nearness(points, held_lines, within=float(depths.max())).distances
    is_off_supports = to_a_support.reshape(3, -1).min(axis=0) > _SUPPORT_REACH * depths
    is_clear[is_clear] = (leaves_it | is_beyond) & is_off_supports
    return np.asarray(is_clear)


def _planes(skin: SolidSkin, above: float) -> Planes:
    """Planes that stand square on each patch, where it is most stressed.

    A cut yields through at less than the stress on its border. So no plane starts from a point
    whose stress is not `above` that which is known to yield a wall through.
    """
    candidates = np.flatnonzero((skin.equivalent > above) & ~skin.is_held)
    candidates = candidates[np.argsort(-skin.equivalent[candidates])]
    patches = list(dict.fromkeys(skin.patch_of[candidates].tolist()))[:_MOST_CUT_PATCHES]
    neighbours = _neighbours(skin)
    anchors = []
    normals = []
    for patch in patches:
        points = candidates[skin.patch_of[candidates] == patch]
        directions = _directions_of(skin, [patch, *neighbours[patch]])
        for direction in directions:
            is_square = np.abs(skin.normals[points] @ direction) < _ALONG_THE_SURFACE
            if is_square.any():
                anchors.append(points[is_square.argmax()])
                normals.append(direction)
        # Across the greatest stress lies the ligament beside a hole, in whatever direction.
        for point in points[skin.is_smooth[points]][:1]:
            principals, axes = np.linalg.eigh(skin.sample.stresses[point][SLOTS])
            direction = axes[:, np.abs(principals).argmax()]
            if abs(direction @ skin.normals[point]) < _ALONG_THE_SURFACE:
                anchors.append(point)
                normals.append(direction)

    for point, direction in _across_sharp_edges(skin, candidates):
        anchors.append(point)
        normals.append(direction)

    chosen = np.array(anchors, dtype=np.int64).repeat(len(_PLANE_OFFSETS))
    across = np.reshape(normals, (-1, 3)).repeat(len(_PLANE_OFFSETS), axis=0)
    walls = np.minimum(skin.walls[chosen], skin.mean_wall)
    offsets = np.resize(_PLANE_OFFSETS, len(chosen)) * walls
    return Planes(skin.positions[chosen] + offsets[:, None] * across, across, walls)


def _across_sharp_edges(skin: SolidSkin, candidates: Indices) -> Iterator[tuple[int, Floats]]:
    """The neck at each sharp inside edge: a point on it, and the normals of its planes.

    The flanks of a V-groove are square to no plane through its root. So one plane halves the angle
    between the flanks, and others follow their axes.
    """
    on_edges = candidates[skin.to_sharp_edges.in_reaches[candidates] < _ON_AN_EDGE]
    found = []
    for edge in skin.reader.solid.survey.edges:
        points = on_edges[np.isin(skin.patch_of[on_edges], edge.patches)]
        if edge.angles.max() < _V_GROOVE or not len(points):
            continue
        gaps = np.linalg.norm(skin.positions[points, None] - edge.points, axis=2)
        nearest, sample = np.unravel_index(gaps.argmin(), gaps.shape)
        tangent = edge.tangents[sample]
        halving = edge.normals[0, sample] - edge.normals[1, sample]
        if not halving.any():  # the edge has run out into a smooth face here
            continue
        for direction in (halving / np.linalg.norm(halving), *_directions_of(skin, edge.patches)):
            if abs(direction @ tangent) < _ALONG_THE_SURFACE:
                found.append((int(points[nearest]), direction))
    found.sort(key=lambda plane: -skin.equivalent[plane[0]])
    yield from found[:_MOST_CUT_PATCHES]


def _neighbours(skin: SolidSkin) -> Mapping[int, list[int]]:
    """The patches that adjoin each, with the largest first."""
    survey = skin.reader.solid.survey
    adjoining: dict[int, set[int]] = defaultdict(set)
    for edge in survey.edges:
        for patch in edge.patches:
            adjoining[patch].update(edge.patches)
    return {
        patch: sorted(adjoining[patch] - {patch}, key=lambda other: -survey.patches[other].area)
        for patch in range(len(survey.patches))
    }


def _directions_of(skin: SolidSkin, patches: Sequence[int]) -> list[Floats]:
    """The first few different directions among the patches' axes, and the flat ones' normals."""
    directions: list[Floats] = []
    for number in patches:
        patch = skin.reader.solid.survey.patches[number]
        direction = patch.axis
        if patch.kind == "plane":  # which stays in its place only as it turns about its normal
            spins = patch.slips[:, 3:]
            direction = spins[np.linalg.norm(spins, axis=1).argmax()]
            direction = direction / np.linalg.norm(direction)
        if direction is None or any(abs(direction @ x) > _SAME_DIRECTION for x in directions):
            continue
        directions.append(direction)
        if len(directions) > _MOST_DIRECTIONS:
            break
    return directions
