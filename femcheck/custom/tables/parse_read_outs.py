"""Parses one line of [readouts] into a typed entry.

A read-out is one number that is taken from the FE result, as in { stress = "hoop", at = ["a", 0] }.
There "stress" is its kind, "hoop" its component, and "at" its place key.
"""

from collections.abc import Mapping

from compare.errors import InputError
from fem.failure_kinds import FAILURE_KINDS
from fem.readouts import kinds
from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import PhysicalDimension
from femcheck.custom.tables.parse_places import read_axis, read_edges, read_line
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    one_of,
    read_choice,
    read_formula,
    read_optional_pair,
)
from femcheck.custom.tables.typed_entries import Edges, ReadOutEntry, Where
from femcheck.custom.tables.vocabulary import WORDS_ABOUT_AN_AXIS, Vocabulary

_LINE_KEYS = ("to", "part", "convention")  # of a stress classification line

# For each kind of read-out: its place keys, each with the further keys that may go with it.
# `at` is a point, `on` an edge, and `from` starts a stress classification line. `across` names
# the edges from which such lines go through the wall, of which the worst is read.
PLACE_KEYS: dict[str, dict[str, tuple[str, ...]]] = {
    "stress": {
        "at": ("region", "on", "angle"),
        "on": (),
        "from": (*_LINE_KEYS, "region", "angle"),
        "across": _LINE_KEYS,
    },
    "displacement": {"at": ("region", "angle"), "on": ()},
    "rotation": {"on": ()},
    "reaction": {"on": (), "at": ()},
    "heat": {"at": (), "on": ()},
    "contact": {"at": (), "on": ()},
}
READ_OUT_KINDS = (*PLACE_KEYS, "load_factor")
READ_OUT_KEYS = ("at", "on", "from", "across", *_LINE_KEYS, "region", "angle", "step")
SOLID_READ_OUT_KEYS = (*READ_OUT_KEYS, "axis")


def parse_read_out(raw: object, vocabulary: Vocabulary) -> ReadOutEntry:
    """Parse a read-out, and refuse any key that does not go with its kind and its place."""
    keys = SOLID_READ_OUT_KEYS if vocabulary.is_solid else READ_OUT_KEYS
    entry = as_entry(raw, (*READ_OUT_KINDS, *keys))
    kind = one_of(entry, READ_OUT_KINDS)
    step = entry.pop("step", None)
    if isinstance(step, bool) or not isinstance(step, int | None):
        raise InputError("step must be a whole number, counted from 1")
    if kind == "load_factor":
        return _parse_load_factor(entry, step)
    axis = {"axis": entry.pop("axis")} if "axis" in entry else {}
    place_key = _place_key(entry, kind)
    if "angle" in entry and not vocabulary.is_round:
        raise InputError("angle is for a round part; leave it out")
    choices = components_of(kind, place_key, vocabulary)
    word = read_choice(entry, kind, choices, vocabulary.hints)
    component = choices[word]
    is_about_an_axis = vocabulary.is_solid and word in WORDS_ABOUT_AN_AXIS
    if axis and not is_about_an_axis:
        raise InputError(f"axis goes with radial, axial and hoop, not with {word}; leave it out")
    return ReadOutEntry(
        kind=kind,
        component=component,
        dimension=_dimension_of(kind, component),
        where=Where(
            edges=_optional_edges(entry, "on"),
            point=read_optional_pair(entry, "at", vocabulary.coordinates),
        ),
        line=read_line(entry, vocabulary) if place_key == "from" else None,
        across=_wall_faces(entry) if place_key == "across" else None,
        part=read_choice(entry, "part", kinds.PARTS, default=kinds.PARTS[0]),
        convention=read_choice(
            entry, "convention", kinds.CONVENTIONS, default=kinds.CONVENTIONS[0]
        ),
        region=str(entry["region"]) if "region" in entry else None,
        angle=read_formula(entry, "angle"),
        step=step,
        axis=read_axis(axis) if is_about_an_axis else None,
        word=word,
    )


def components_of(kind: str, place_key: str, vocabulary: Vocabulary) -> Mapping[str, str]:
    """Return what a kind of read-out can give at such a place: the case's word to the engine's.

    For a stress at a point of a round part, one item is "hoop": "zz".
    """
    is_at_a_point = place_key == "at"
    if kind == "stress":
        is_on_a_line = place_key in ("from", "across")
        return vocabulary.line_stresses if is_on_a_line else vocabulary.stresses
    if kind == "displacement":
        if is_at_a_point or vocabulary.is_solid:
            return vocabulary.directions
        if vocabulary.is_round:
            return vocabulary.in_section | {"transverse": "transverse"}
        return vocabulary.in_section
    if kind == "rotation":
        return vocabulary.rotations
    if kind == "reaction":
        return {**vocabulary.in_section, **vocabulary.reactions}
    if kind == "heat":
        return {"temperature": "temperature"} if is_at_a_point else {"flow": "flow"}
    assert kind == "contact"
    contact_values = ("pressure",) if is_at_a_point else kinds.CONTACT_VALUES
    return {value: value for value in contact_values}


def _parse_load_factor(entry: Entry, step: int | None) -> ReadOutEntry:
    """Parse a read-out of the factor on the loads at which the part yields, buckles or the like."""
    if stray_keys := entry.keys() - {"load_factor"}:
        raise InputError(
            f"{min(stray_keys)} does not go with load_factor, which is of the whole part;"
            " leave it out"
        )
    name = read_choice(entry, "load_factor", FAILURE_KINDS)
    return ReadOutEntry(kind="load_factor", component=name, dimension=dimensions.PLAIN, step=step)


def _place_key(entry: Entry, kind: str) -> str:
    """Return the key that says where to read, and refuse the keys that do not go with it."""
    further_keys = PLACE_KEYS[kind]
    candidates = list(further_keys)
    if "at" in entry:
        # Beside a stress's `at`, `on` is no place: it only says which side of the point is meant.
        candidates = [key for key in candidates if key not in further_keys.get("at", ())]
    place_key = one_of(entry, candidates)
    for key in entry:
        if key not in (kind, place_key, *further_keys[place_key]):
            raise InputError(f"{key} does not go with {kind} and {place_key}; leave it out")
    return place_key


def _optional_edges(entry: Entry, key: str) -> Edges:
    return read_edges(entry, key) if key in entry else ()


def _wall_faces(entry: Entry) -> tuple[Edges, Edges]:
    """Return the edges where lines through a wall start, and those where they end, if any."""
    return read_edges(entry, "across"), _optional_edges(entry, "to")


def _dimension_of(kind: str, component: str) -> PhysicalDimension:
    if kind == "stress":
        return dimensions.STRESS
    if kind == "displacement":
        return dimensions.LENGTH
    if kind == "reaction":
        is_a_moment = component in ("twist", "tilt", *kinds.TURNS)
        return PhysicalDimension(force=1, length=1) if is_a_moment else dimensions.FORCE
    if kind == "heat":
        return dimensions.POWER if component == "flow" else dimensions.TEMPERATURE
    if kind == "contact":
        unlike_a_length = {"pressure": dimensions.STRESS, "force": dimensions.FORCE}
        return unlike_a_length.get(component, dimensions.LENGTH)
    return dimensions.PLAIN  # a rotation
