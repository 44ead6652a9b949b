"""How near an elastic part comes to yielding, with the peaks of its notches and corners left out.

The whole part is searched, whatever read-outs the user has asked for, for three kinds of stress:

    "surface"  von Mises' at the surface, away from any notch;
    "through"  that which would yield the wall right through: its membrane stress, or two thirds of
               membrane plus bending, at which a plastic hinge forms (see `yielding_through.py`);
    "notch"    von Mises' in a tight hollow, such as a fillet, which is given apart as a peak.

A *wall*, as a unit of length, is the depth of metal under a point of the surface.
A *cut* is a straight line on which the stress is averaged. It is a *neck* if it runs from a notch
through the metal, and a *land* if it runs along the surface, as under a punch. A *spot* is a point
or a ring that is loaded or held. At a *singular* point, such as a sharp inside corner, the elastic
stress has no limit. At a *jump*, such as the end of a band of load, it differs from side to side.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from fem.analyses.result import QUARTERS
from fem.arrays import Flags, Floats, Indices, gauss_rule
from fem.geometry.outline import Point
from fem.mesh.section_shape import (
    chords,
    depths_along,
    directions_from_ends,
    mean_thickness,
    surface_sides,
    walls,
)
from fem.mesh.space import Probe, Space
from fem.mesh.triangles import SectionMesh
from fem.physics.tensors import von_mises
from fem.readouts.contact_readouts import borders, contact_states_of
from fem.readouts.cuts import Cuts, LineRule, cells_holding, cuts_along
from fem.readouts.necks import cuts_from
from fem.readouts.reader import Reader
from fem.readouts.section_reader import SectionReader
from fem.readouts.yielding_through import SHAPE_FACTOR as SHAPE_FACTOR
from fem.readouts.yielding_through import (
    stress_to_carry_traction,
    stress_to_yield_cuts,
    stress_to_yield_lands,
)

_ALONG_A_SIDE = np.array([0.001, 0.17, 0.33, 0.5, 0.67, 0.83, 0.999])  # where stress is read
_MOST_RAYS = 600  # beyond this, only every so many lines are drawn through the wall
_POINTS_ON_A_LINE = 10
_THICKEST_WALL = 2  # in mean walls: a deeper one, as under the end of a tube, counts as this
_NOTCH_RADIUS = 2  # in walls: a hollow with a larger radius raises the stress by little
_NOTCH_REACH = 0.5  # in walls: beyond it, a notch's peak has died away
_CORNER_REACH = 0.1  # in walls: a line so near a sharp corner may run along the peak at its surface
_POINT_REACH = 0.25  # of a line's length: so near a loaded point, its stress is the point's own
_SPOT_REACH = 0.15  # in mean walls: a load at a point is spread over an eighth of one at most

Kind = Literal["surface", "through", "notch"]


class WallStress(NamedTuple):
    """The greatest stress that one search has found in a body of one material."""

    stress: float
    place: Point
    region: str
    kind: Kind

    @property
    def is_through(self) -> bool:
        """Whether the part gives way at it, and does not only yield at its surface."""
        return self.kind == "through"


class GreatestStress(NamedTuple):
    """The same as a `WallStress`, known by its cell and not yet by its region."""

    stress: float
    place: Floats
    cell: int
    kind: Kind


class _Skin(NamedTuple):
    """Points spread over the boundary of a body of one material, a few on each cell's side."""

    probe: Probe
    inward: Floats  # [point, 2]: the unit normal
    middles: Indices  # the middle node of each point's side
    is_middle: Flags  # whether the point is that middle
    walls: Floats  # the depth of metal under its side, up to the thickest wall
    is_in_a_hollow: Flags


def wall_stresses(
    reader: SectionReader, strengths: Mapping[str, float | None], spots: Iterable[Point]
) -> list[WallStress]:
    """The greatest stresses in each material. There may be several of the kind "through".

    `strengths` has each region's yield strength; regions of one material and one strength count as
    one body. `spots` are the rings and points that are loaded or held.
    """
    spot_places = np.reshape([*spots], (-1, 2))
    return in_each_material(
        reader, strengths, lambda cells: _WallSearch(reader, cells, spot_places).greatest_stresses()
    )


def in_each_material(
    reader: Reader,
    strengths: Mapping[str, float | None],
    search: Callable[[Indices], Iterable[GreatestStress]],
) -> list[WallStress]:
    """What a search finds in the cells of each body of one material and one strength."""
    body = reader.result.body
    cells_of = body.space.mesh.named_regions
    alike = defaultdict(list)
    for region, cells in cells_of.items():
        alike[body.material_of[cells[0]], strengths[region]].append(region)
    stresses = []
    for regions in alike.values():
        cells = np.concatenate([cells_of[region] for region in regions])
        for greatest in search(cells):
            region = next(name for name in regions if greatest.cell in cells_of[name])
            place = tuple(greatest.place.tolist())
            stresses.append(WallStress(greatest.stress, place, region, greatest.kind))
    return stresses


class _WallSearch:
    """Searches the cells of one material: on their surface, square to it, and from its notches."""

    def __init__(self, reader: SectionReader, cells: Indices, spots: Floats) -> None:
        space = reader.result.space
        self._reader = reader
        self._result = reader.result
        self._cells = cells
        self._spots = spots
        self._mesh = replace(space.section_mesh, cells=space.mesh.cells[cells]).anticlockwise()
        self._skin = _skin_of(space, self._mesh, cells)
        # The sharp notches: singular points, jumps of stress, and the ends of contacts.
        contact_ends = [
            borders(touch, touch.presses)[0] for touch in contact_states_of(reader.result)
        ]
        self._notches = np.vstack([reader.singular, reader.points.jumps, *contact_ends])

    def greatest_stresses(self) -> Iterator[GreatestStress]:
        """The greatest stress that each of the searches finds."""
        yield from self._on_the_surface()
        if cuts := self._square_cuts():
            yield _worst_cut(cuts, stress_to_yield_cuts(self._result, cuts))
        yield from self._from_notches()

    def _on_the_surface(self) -> Iterator[GreatestStress]:
        """The greatest on the plain surface, in a hollow, and of what the loads' traction needs."""
        skin = self._skin
        places = skin.probe.position
        hollows = self._mesh.points[np.unique(skin.middles[skin.is_in_a_hollow])]
        to_any_notch = self._distances(places, np.vstack([self._notches, hollows]))
        is_plain = (to_any_notch > _NOTCH_REACH * skin.walls) & ~skin.is_in_a_hollow
        is_smooth = self._distances(places, self._notches) > _CORNER_REACH * skin.walls
        has_set_traction = is_smooth & ~np.isin(skin.middles, _held_or_touching(self._reader))

        stresses = self._result.stresses_round(skin.probe, QUARTERS)
        equivalent = von_mises(stresses).max(axis=0)
        for_traction = stress_to_carry_traction(self._result, stresses, skin.inward)
        values_of: dict[Kind, Floats] = {
            "surface": np.where(is_plain, equivalent, 0.0),
            "notch": np.where(is_smooth & skin.is_in_a_hollow, equivalent, 0.0),
            "through": np.where(has_set_traction, for_traction, 0.0),
        }
        for kind, values in values_of.items():
            if values.any():
                worst = int(values.argmax())
                cell = int(skin.probe.cells[worst])
                yield GreatestStress(float(values[worst]), places[worst], cell, kind)

    def _square_cuts(self) -> Cuts | None:
        """Cuts square from the surface through the wall, clear of spots and of singular points."""
        skin = self._skin
        surface = self._reader.points.surface
        # A neck is found only by the line from its very root, so a hollow gets more lines. One from
        # a held face, such as a plane of symmetry, would run along the wall, and not through it.
        held_middles = surface.nodes[surface.fixed.any(axis=(1, 2)), 2]
        is_start = (skin.is_middle | skin.is_in_a_hollow) & ~np.isin(skin.middles, held_middles)
        chosen = np.flatnonzero(is_start)
        chosen = chosen[:: 1 + len(chosen) // _MOST_RAYS]
        starts = skin.probe.position[chosen]
        inward = skin.inward[chosen]
        depths = depths_along(self._mesh, skin.middles[chosen], starts, inward)
        lines = np.stack([starts, starts + depths[:, None] * inward], axis=1)

        is_used = depths != self._mesh.size  # or the ray has found no way out
        corner_reach = _CORNER_REACH * skin.walls[chosen]
        for ends in (lines[:, 0], lines[:, 1]):
            is_used &= self._distances(ends, self._spots) > _POINT_REACH * depths
            is_used &= self._distances(ends, self._reader.singular) > corner_reach
        lines = lines[is_used]
        if not len(lines):
            return None
        rule = LineRule(*gauss_rule(_POINTS_ON_A_LINE))
        cells = cells_holding(self._result, rule.points_on(lines), self._cells)
        return cuts_along(self._result, lines, rule, cells)  # without those that graze a hole

    def _from_notches(self) -> Iterator[GreatestStress]:
        """The greatest on the necks and lands that start at sharp notches, other than spots."""
        spot_reach = _SPOT_REACH * mean_thickness(self._mesh)
        notches = self._notches[self._distances(self._notches, self._spots) > spot_reach]
        for necks, lands in cuts_from(self._result, self._mesh, self._cells, notches):
            if necks:
                yield _worst_cut(necks, stress_to_yield_cuts(self._result, necks))
            if lands:
                yield _worst_cut(lands, stress_to_yield_lands(self._result, lands))

    def _distances(self, points: Floats, others: Floats) -> Floats:
        """The distance from each point to the nearest of the others, in the model's units."""
        return self._reader.points.distances(points, others) * self._reader.points.size


def _worst_cut(cuts: Cuts, stresses: Floats) -> GreatestStress:
    """The greatest of the stresses [cut], placed at the start of its cut."""
    worst = int(stresses.argmax())
    cell = int(cuts.probe.cells[worst * len(cuts.rule.fractions)])
    return GreatestStress(float(stresses[worst]), cuts.lines[worst, 0], cell, "through")


def _held_or_touching(reader: SectionReader) -> Indices:
    """The middle nodes of the sides whose traction can shift as they yield, bonds among them.

    They are the supported sides, those of a contact, and those inside the mesh. On any other side
    the loads fix the traction, so the metal must carry it however it yields.
    """
    model = reader.result.body.model
    edges = [support.boundary for support in model.supports]
    for contact in model.contacts:
        edges += [contact.first, contact.second]
    mesh = reader.result.space.mesh
    inner = np.setdiff1d(mesh.cells[:, 3:], reader.points.surface.nodes[:, 2])
    return np.concatenate([inner, *(mesh.boundaries[edge][:, 2] for edge in edges)])


def _skin_of(space: Space, mesh: SectionMesh, cells: Indices) -> _Skin:
    """The points on the boundary of some `cells` of a space. `mesh` has only those cells."""
    sides = surface_sides(mesh)
    depths, _ = walls(mesh, sides)
    leaving = directions_from_ends(mesh, sides)
    # With the metal on its left, a side that turns to the right lies in a hollow. Its radius
    # is about its chord over the angle that it turns, and is tight below `_NOTCH_RADIUS` walls.
    turn = np.angle(-leaving[:, 1] / leaving[:, 0])
    is_tight = -turn * _NOTCH_RADIUS * depths > chords(mesh, sides)

    side_at_middle = np.full(len(mesh.points), -1)
    side_at_middle[sides[:, 2]] = np.arange(len(sides))
    rows, facets = np.nonzero(side_at_middle[space.cells[cells, 3:]] >= 0)
    point_cells = cells[rows].repeat(len(_ALONG_A_SIDE))
    point_facets = facets.repeat(len(_ALONG_A_SIDE))
    fractions = np.resize(_ALONG_A_SIDE, len(point_cells))
    on_skin = space.probe_facets(point_cells, point_facets, fractions)
    middles = space.cells[point_cells, 3 + point_facets]
    return _Skin(
        probe=on_skin.probe,
        inward=-on_skin.normal,
        middles=middles,
        is_middle=fractions == 0.5,
        walls=np.minimum(depths, _THICKEST_WALL * mean_thickness(mesh))[side_at_middle[middles]],
        is_in_a_hollow=is_tight[side_at_middle[middles]],
    )
