"""Parses one of the [[supports]] or [[contacts]] of a custom case into a typed entry."""

from compare.errors import InputError
from femcheck.custom.tables.parse_places import as_edges, read_where, turns_freely
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_list,
    read_choice,
    read_formula,
    read_optional_formula,
    required,
)
from femcheck.custom.tables.typed_entries import ContactEntry, SupportEntry, Where
from femcheck.custom.tables.vocabulary import Vocabulary

SUPPORT_KEYS = ("on", "at", "hold", "rotation")
SOLID_SUPPORT_KEYS = (*SUPPORT_KEYS, "along")
CONTACT_KEYS = ("between", "friction", "interference", "diametral_interference", "conductance")

_CONTACT_HINTS = {"gap": "draw the gap, or give it as a negative interference"}


def parse_support(raw: object, vocabulary: Vocabulary) -> SupportEntry:
    """Parse a support: where it is, and in which direction it holds the part.

    Besides a direction, `hold` may be "both" (it cannot move at all), "round" (it stays round, but
    moves along the axis), "normal" (it slides along itself) or "plane" (it stays plane).
    """
    entry = as_entry(raw, SOLID_SUPPORT_KEYS if vocabulary.is_solid else SUPPORT_KEYS)
    typed_hold = read_choice(entry, "hold", vocabulary.holds, vocabulary.hints)
    hold = vocabulary.holds[typed_hold]
    if "along" in entry:
        return _parse_held_line(entry, hold)
    where = read_where(entry, vocabulary)
    if hold in ("normal", "plane") and (where.point or "rotation" in entry):
        raise InputError(f'hold = "{hold}" is for a whole edge; give on, with no at or rotation')
    return SupportEntry(where, hold, turns_freely(entry))


def _parse_held_line(entry: Entry, hold: str) -> SupportEntry:
    """Parse a support on the line along which two faces of a solid meet."""
    sides = as_list(entry["along"], "along")
    if len(sides) != 2:
        raise InputError(
            'along takes the two faces that meet in a line, as along = ["top", "side"]'
        )
    if entry.keys() - {"along", "hold"} or hold in ("normal", "plane"):
        raise InputError('along goes with hold = "x", "y", "z" or "all", and with no other key')
    first, second = (as_edges(side, "along") for side in sides)
    return SupportEntry(Where(edges=first), hold, turns_freely=False, meeting=second)


def parse_contact(raw: object) -> ContactEntry:
    """Parse a contact between two sides. Its friction and its interference are zero by default."""
    entry = as_entry(raw, CONTACT_KEYS, _CONTACT_HINTS)
    mend = 'name two edges, as between = ["seat", "bore"]'
    sides = as_list(required(entry, "between", mend), "between")
    if len(sides) != 2:
        raise InputError(f"between has {len(sides)} entries; {mend}")
    first, second = (as_edges(side, "between") for side in sides)
    is_diametral = "diametral_interference" in entry
    if is_diametral and "interference" in entry:
        raise InputError(
            "interference is on the radius, and diametral_interference is twice that; keep one"
        )
    interference_key = "diametral_interference" if is_diametral else "interference"
    return ContactEntry(
        between=(first, second),
        friction=read_formula(entry, "friction"),
        interference=read_formula(entry, interference_key),
        conductance=read_optional_formula(entry, "conductance"),
        is_diametral=is_diametral,
    )
