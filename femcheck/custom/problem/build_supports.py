"""Turns the [[supports]] of a custom case into the engine's supports, for `build_setup.py`."""

from compare.errors import InputError
from fem.physics.model import (
    AnySupport,
    Directions,
    LineSupport,
    MeanSupport,
    PlaneSupport,
    SlidingSupport,
    Support,
    Varying,
)
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import LoadEntry, SupportEntry

# The engine's directions for each hold. On a round part, x is radial, y is axial and z is hoop.
# The hold "round" keeps a round part's edge on its circle, and lets it slide along the axis.
_DIRECTIONS_HELD = {
    "x": Directions(x=True),
    "y": Directions(y=True),
    "z": Directions(z=True),
    "both": Directions(x=True, y=True, z=True),
    "round": Directions(x=True, z=True),
}


def add_supports(setup: Setup) -> None:
    """Add a support to `setup.typed_supports` for each support entry, in their order."""
    for number, entry in enumerate(setup.entries.supports, start=1):
        with within(f"support {number}"):
            boundary = setup.boundary_at(entry.where)
            if entry.meeting:
                setup.typed_supports.append(_held_line(setup, entry, boundary))
            else:
                setup.typed_supports.append(_support(entry, boundary))


def _held_line(setup: Setup, entry: SupportEntry, boundary: str) -> LineSupport:
    """Return the support on the line where a solid's boundary meets the entry's other faces."""
    other = setup.boundary_on(entry.meeting)
    faces = setup.edges_of(boundary)
    other_faces = setup.edges_of(other)
    if set(faces) & set(other_faces) or not setup.described.solid.edges_between(faces, other_faces):
        raise InputError(f'"{boundary}" and "{other}" do not meet in a line')
    return LineSupport(boundary, _DIRECTIONS_HELD[entry.hold], other=other)


def _support(entry: SupportEntry, boundary: str) -> AnySupport:
    """Return the engine's support for an entry, by its `hold`.

    With "normal", the edge can only slide along itself. With "plane", it may move, but stays
    straight and parallel to itself. Any other hold fixes some directions.
    """
    if entry.hold == "normal":
        return SlidingSupport(boundary)
    if entry.hold == "plane":
        return PlaneSupport(boundary)
    return directed_support(entry, boundary, entry.hold, displacement=0.0)


def directed_support(
    entry: SupportEntry | LoadEntry, boundary: str, hold: str, displacement: Varying
) -> Support:
    """Return a support that gives a boundary a displacement, in the directions that `hold` names.

    A load that prescribes a displacement is such a support too. At a point, or on an edge that is
    free to turn, only the mean displacement is held.
    """
    directions = _DIRECTIONS_HELD[hold]
    if entry.turns_freely or entry.where.point:
        return MeanSupport(boundary, directions, displacement, may_tilt=entry.turns_freely)
    return Support(boundary, directions, displacement)
