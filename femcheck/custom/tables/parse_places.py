"""Parses the keys by which a load, a support or a read-out says where on the section it is."""

from collections.abc import Mapping

from compare.errors import InputError, located, quote
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_list,
    as_pair,
    one_of,
    read_choice,
    read_pair,
    required,
)
from femcheck.custom.tables.typed_entries import AxisEntry, Edges, Place, Where
from femcheck.custom.tables.vocabulary import SOLID, Vocabulary


def read_where(entry: Entry, vocabulary: Vocabulary) -> Where:
    """Return the edges that `on` names or the point that `at` gives. The entry needs just one."""
    if "at" not in entry:
        return Where(edges=read_edges(entry, "on"))
    one_of(entry, ("on", "at"))  # refuses both together
    if vocabulary.is_solid:
        raise InputError(
            "at cannot load or hold a solid, which would sink in at a point without limit; give on,"
            " with a small face"
        )
    return Where(point=read_pair(entry, "at", vocabulary.coordinates))


def read_edges(entry: Entry, key: str) -> Edges:
    """Return the names under a required key, which gives one edge or a list of them."""
    return as_edges(required(entry, key, f'name an edge, as {key} = "bore"'), key)


def as_edges(raw: object, what: str) -> Edges:
    """Return the names of one edge or of a list of them. `what` names the list in a message.

    An empty list becomes one empty name, which is refused later, as no edge has it.
    """
    names = as_list(raw, what) or [""]
    return tuple(str(name) for name in names)


def read_line(entry: Entry, vocabulary: Vocabulary) -> tuple[Place, Place]:
    """Return the two ends of a straight line, which `from` and `to` must give."""
    start = read_pair(entry, "from", vocabulary.coordinates)
    end = read_pair(entry, "to", vocabulary.coordinates)
    return start, end


def turns_freely(entry: Entry) -> bool:
    """Say whether a held or displaced edge has rotation = "free", so that it may tilt."""
    return read_choice(entry, "rotation", ("held", "free"), default="held") == "free"


def read_axis(entry: Entry) -> AxisEntry:
    """Return a solid's `axis`: "x", "y" or "z", a direction, or { from, to }. The default is z."""
    if "axis" not in entry:
        return AxisEntry()
    if isinstance(entry["axis"], Mapping):
        with located("axis: "):
            return AxisEntry(None, read_line(as_entry(entry["axis"], ("from", "to")), SOLID))
    return AxisEntry(parse_direction(entry["axis"], "axis"))


def parse_direction(raw: object, key: str) -> Place:
    """Parse "x", "y" or "z", or the three components of a direction."""
    word = str(raw).strip().lower()
    if word in SOLID.coordinates:
        return tuple(float(word == name) for name in SOLID.coordinates)
    if not isinstance(raw, list | tuple):
        raise InputError(f'{key} {quote(raw)} must be "x", "y", "z" or a direction, as [1, 1, 0]')
    return as_pair(raw, key, SOLID.coordinates)
