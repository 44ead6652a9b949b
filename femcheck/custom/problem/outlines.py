"""Works out the points and outlines of a custom case's regions, whether typed or drawn.

`build_section.py` calls this. A `Formula` is a number or an expression as it was typed, and a
`Place` is a pair of them. A `label` is the formula's key, for messages. Lengths come out in the
case's consistent units.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from compare.errors import InputError, located
from fem.geometry.corners import Corner, closed_ellipse, outline_of
from fem.geometry.drawn_section import ContactSides
from fem.geometry.outline import Outline, Point
from femcheck.cases.expressions.dimensions import LENGTH, PLAIN
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.tables.table_reading import name_among
from femcheck.custom.tables.typed_entries import (
    CornerEntry,
    DrawingEntry,
    Edges,
    EllipseEntry,
    Formula,
    Loop,
    ModelEntries,
    Place,
    RegionEntry,
)

if TYPE_CHECKING:
    from femcheck.custom.drawings.drawn_region import DrawingReading

_PLAIN_NUMBER = r"[-+]?[\d.]*\d"  # as 30 or -22.5, with no unit and no exponent
_DEGREE_DECIMALS = 9  # kept of an angle, so that "30 deg" is 30 again after its time in radians


@dataclass(frozen=True)
class PlaceReader:
    """Works out the lengths, points and angles that a case types, from the names in its `scope`."""

    scope: Scope
    unit: float | None = None  # the length that a plain 1 stands for, if the section has a unit

    def length(self, label: str, formula: Formula) -> float:
        """Work out a length of either sign. A plain number is in the section's `unit`."""
        if self.unit and not isinstance(formula, str):
            return self.unit * self.scope.number(label, formula, PLAIN)
        return self.scope.number(label, formula, LENGTH)

    def point(self, place: Place) -> Point:
        """Work out a point, which need not lie in the part."""
        return tuple(map(self.length, self.scope.coordinates, place))

    def size(self, label: str, formula: Formula) -> float:
        """Work out a length that must be above zero, such as a diameter."""
        size = self.length(label, formula)
        if size <= 0:
            raise InputError(f"{label} must be above zero")
        return size

    def angle(self, formula: Formula) -> float:
        """Work out an angle, in radians. A plain number other than zero is refused."""
        if not formula:
            return 0.0
        if not isinstance(formula, str):
            raise InputError(f'angle {formula} has no unit; write "{formula} deg"')
        return self.scope.number("angle", formula, PLAIN)


class FilletEdges(NamedTuple):
    """The names of a fillet's arc, and of the edges on either side of it."""

    arc: str
    before: str
    after: str


@dataclass(kw_only=True)
class OutlineReader:
    """Works out the regions' outlines one by one, and gathers what it learns on the way."""

    entries: ModelEntries
    files: Mapping[str, bytes]  # the content of each drawing, by its name
    places: PlaceReader  # a drawing gives it its unit, for all that is read afterwards
    outlines: dict[str, Outline] = field(default_factory=dict)  # by region
    drawings: dict[str, "DrawingReading"] = field(default_factory=dict)  # by region
    fillets: list[FilletEdges] = field(default_factory=list)
    # The names that the case gives to a drawing's numbered edges, each with its edges.
    groups: dict[str, list[str]] = field(default_factory=dict)

    def add(self, region: RegionEntry, edge_prefix: str) -> None:
        """Add a region's outline, with its holes.

        `edge_prefix` goes before the names of a drawing's edges, to tell them from another's.
        """
        if isinstance(region.outline, DrawingEntry):
            outline = self._drawn_outline(region.name, region.outline, edge_prefix)
        else:
            outline = self._typed_outline(region.outline)
        holes = list(outline.holes)
        for number, hole in enumerate(region.holes, start=1):
            with located(f"hole {number}: "):
                holes.append(self._typed_outline(hole).reversed())  # a hole runs clockwise
        self.outlines[region.name] = replace(outline, holes=tuple(holes))

    def contact_sides(self) -> list[ContactSides]:
        """List the edges on the two sides of each contact. Every region must be added first."""
        names = []
        for outline in self.outlines.values():
            names += [segment.name for segment in outline.all_segments]
        sides = []
        for number, contact in enumerate(self.entries.contacts, start=1):
            with located(f"contact {number}: "):
                _, first = edges_named(contact.between[0], names, self.groups)
                _, second = edges_named(contact.between[1], names, self.groups)
            sides.append((frozenset(first), frozenset(second)))
        return sides

    def _drawn_outline(self, region: str, entry: DrawingEntry, edge_prefix: str) -> Outline:
        from femcheck.custom.drawings.drawn_region import edge_groups, read_drawing

        drawing = read_drawing(
            entry,
            content=self.files[entry.file],
            entries=self.entries,
            system=self.places.scope.system,
            unit=self.places.unit,
            section_angle=self._section_angle(entry.section_angle),
        )
        self.drawings[region] = drawing
        self.places = replace(self.places, unit=drawing.unit)
        for name, edges in edge_groups(entry, drawing, self.places.point).items():
            self.groups.setdefault(name, []).extend(edge_prefix + edge for edge in edges)
        return drawing.traced.outline.mapped(
            lambda segment: [replace(segment, name=edge_prefix + segment.name)]
        )

    def _section_angle(self, formula: Formula | None) -> float | None:
        """Work out the angle at which a STEP solid is cut, in degrees.

        A plain number is in degrees already. Any other formula, such as "30 deg", gives radians.
        """
        if formula is None:
            return None
        angle = self.places.scope.number("section_angle", formula, PLAIN)
        if isinstance(formula, str) and not re.fullmatch(_PLAIN_NUMBER, formula.strip()):
            return round(math.degrees(angle), _DEGREE_DECIMALS)
        return angle

    def _typed_outline(self, loop: Loop) -> Outline:
        """Work out an ellipse, or an outline through corners, whose fillets are noted."""
        if isinstance(loop, EllipseEntry):
            return _ellipse(loop, self.places)
        corners = _corners(loop, self.places)
        for index, corner in enumerate(corners):
            if corner.fillet:
                before = corners[index - 1].edge
                self.fillets.append(FilletEdges(corner.fillet_edge, before, after=corner.edge))
        return outline_of(corners)


def edges_named(
    typed: Edges, edge_names: list[str], groups: Mapping[str, Sequence[str]], word: str = "edge"
) -> tuple[str, list[str]]:
    """Return one name for the typed edges, such as "bore + end", and the edges that it stands for.

    Each typed name is one of the section's `edge_names`, or one of the `groups` of them, or both.
    `word` is what they are called: "edge", or in a solid "face".
    """
    known_names = list(dict.fromkeys([*groups, *edge_names]))
    names = []
    for name in typed:
        # The picture of femcheck show labels "edge 4" with its number alone.
        is_a_label = name not in known_names and f"{word} {name}" in known_names
        names.append(name_among(f"{word} {name}" if is_a_label else name, known_names, word))
    edges: list[str] = []
    for name in names:
        edges += groups.get(name, [])
        if name in edge_names:
            edges.append(name)
    return " + ".join(dict.fromkeys(names)), list(dict.fromkeys(edges))


def typed_outline(loop: Loop, places: PlaceReader) -> Outline:
    """Work out an ellipse, or an outline through corners."""
    if isinstance(loop, EllipseEntry):
        return _ellipse(loop, places)
    return outline_of(_corners(loop, places))


def _ellipse(entry: EllipseEntry, places: PlaceReader) -> Outline:
    if isinstance(entry.size, tuple):
        semi_axes = _semi_axes(entry.size, places)
    else:
        radius = places.size("diameter", entry.size) / 2
        semi_axes = (radius, radius)
    return closed_ellipse(places.point(entry.centre), semi_axes, entry.edge)


def _semi_axes(typed: Place, places: PlaceReader) -> Point:
    return places.size("a semi-axis", typed[0]), places.size("a semi-axis", typed[1])


def _corners(entries: list[CornerEntry], places: PlaceReader) -> list[Corner]:
    corners = []
    for index, entry in enumerate(entries):
        with located(f"point {index + 1}: "):
            corners.append(_corner(entry, entries[index - 1].edge, places))
    if len({corner.point for corner in corners}) < 2:
        raise InputError("the outline encloses no area; give it three points or more")
    return corners


def _corner(entry: CornerEntry, edge_before: str, places: PlaceReader) -> Corner:
    centre = places.point(entry.centre) if entry.centre else None
    through = places.point(entry.through) if entry.through else None
    radius = places.length("fillet", entry.fillet)
    if radius < 0:
        raise InputError("fillet must be zero or more")
    semi_axes = _semi_axes(entry.semi_axes, places) if entry.semi_axes else None
    # A fillet between two edges of one name is a part of that edge, unless the case names it.
    default_name = entry.edge if entry.edge == edge_before else "fillet"
    return Corner(
        point=places.point(entry.point),
        edge=entry.edge,
        centre=centre,
        through=through,
        fillet=radius,
        fillet_edge=entry.fillet_edge or default_name,
        semi_axes=semi_axes,
        offset=places.length("offset", entry.offset),
    )
