"""Parses one of the [[loads]] or [[heat]] tables of a custom case into typed entries."""

from dataclasses import replace

from compare.errors import InputError, located
from femcheck.custom.tables.parse_places import (
    read_axis,
    read_edges,
    read_line,
    read_where,
    turns_freely,
)
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_flag,
    as_formula,
    as_list,
    one_of,
    read_formula,
    required,
)
from femcheck.custom.tables.typed_entries import Formula, HeatEntry, LoadEntry, Place, Where
from femcheck.custom.tables.vocabulary import LoadKind, Vocabulary

# The keys that give a load's value, such as pressure, are in `Vocabulary.loads`.
LOAD_KEYS = ("on", "at", "from", "to", "rotation", "steps", "fixed")
SOLID_LOAD_KEYS = (*LOAD_KEYS, "axis")
HEAT_KEYS = ("on", "temperature", "flux", "film_coefficient", "ambient", "fixed")

_MOST_STEPS = 20  # of one load's history


def parse_loads(raw: object, number: int, vocabulary: Vocabulary) -> list[LoadEntry]:
    """Parse one table of [[loads]], which may put several loads on one place.

    `number` counts the tables from 1.
    """
    load_kinds = vocabulary.loads
    keys = SOLID_LOAD_KEYS if vocabulary.is_solid else LOAD_KEYS
    entry = as_entry(raw, (*keys, *load_kinds), vocabulary.hints)
    if "preload" in entry and vocabulary.is_solid:
        raise InputError(
            "a preload is not solved in a solid; give its force on the faces that it clamps"
        )
    if "axis" in entry and "spin" not in entry:
        raise InputError("axis goes with spin; leave it out")
    if "preload" in entry:
        return [_parse_preload(entry, number, vocabulary)]
    if entry.keys() & {"from", "to"}:
        raise InputError("from and to are for a preload; give other loads on, or at")
    steps = tuple(as_formula(step, "steps") for step in as_list(entry.get("steps"), "steps"))
    if len(steps) > _MOST_STEPS:
        raise InputError(f"it has {len(steps)} steps, and the limit is {_MOST_STEPS}")
    load_keys = [key for key in load_kinds if key in entry]
    if not load_keys:
        one_of(entry, load_kinds)  # refuses the table, and lists the loads that there are
    loads = []
    for key in load_keys:
        kind = load_kinds[key]
        _refuse_keys_that_do_not_suit(entry, key, kind)
        where = Where() if kind.acts_everywhere else read_where(entry, vocabulary)
        may_tilt = turns_freely(entry)
        is_fixed = _read_fixed(entry)
        for component_kind, value in _components_of(entry, key, vocabulary):
            loads.append(
                LoadEntry(
                    number=number,
                    key=key,
                    kind=component_kind,
                    value=value,
                    where=where,
                    turns_freely=may_tilt,
                    steps=steps,
                    is_fixed=is_fixed,
                    vector=_vector_of(entry, key) if kind.action == "bearing_force" else (),
                    axis=read_axis(entry) if key == "spin" and vocabulary.is_solid else None,
                )
            )
    return loads


def parse_heat(raw: object) -> HeatEntry:
    """Parse a thermal boundary condition: a temperature, a heat flux, or convection to a fluid."""
    entry = as_entry(raw, HEAT_KEYS)
    key = one_of(entry, ("temperature", "flux", "film_coefficient"))
    if key == "film_coefficient":
        required(entry, "ambient", "add the temperature of the fluid")
        return HeatEntry(
            key="ambient",
            value=read_formula(entry, "ambient"),
            film_coefficient=read_formula(entry, "film_coefficient"),
            edges=read_edges(entry, "on"),
            is_fixed=_read_fixed(entry),
        )
    if "ambient" in entry:
        raise InputError(f"ambient goes with film_coefficient, not with {key}")
    return HeatEntry(
        edges=read_edges(entry, "on"),
        key=key,
        value=read_formula(entry, key),
        film_coefficient=None,
        is_fixed=_read_fixed(entry),
    )


def _refuse_keys_that_do_not_suit(entry: Entry, load_key: str, kind: LoadKind) -> None:
    """Refuse an `on`, `at` or `rotation` that cannot go with this kind of load."""
    if kind.acts_everywhere and entry.keys() & {"on", "at"}:
        raise InputError("spin, gravity and temperature act on the whole section; leave out on")
    if "at" in entry and not kind.may_be_at_a_point:
        raise InputError(f"{load_key} needs an edge; give on in place of at, or give a force")
    if "rotation" in entry and kind.action != "displacement":
        raise InputError(f"rotation goes with a displacement, not with {load_key}; leave it out")


def _components_of(
    entry: Entry, key: str, vocabulary: Vocabulary
) -> list[tuple[LoadKind, Formula]]:
    """Return a load's kind and value. Each component of gravity is a load of its own."""
    kind = vocabulary.loads[key]
    if kind.action == "bearing_force":
        components = [formula for formula in _vector_of(entry, key) if formula != 0] or [0]
        squares = " + ".join(f"({formula})^2" for formula in components)
        return [(kind, components[0] if len(components) == 1 else f"sqrt({squares})")]
    if kind.action != "gravity":
        return [(kind, read_formula(entry, key))]
    raw = entry[key]
    if not isinstance(raw, list | tuple) or len(raw) != len(vocabulary.coordinates):
        if vocabulary.is_solid:
            raise InputError('gravity must be [x, y, z], as in [0, 0, "-9.81 m/s^2"]')
        pair = "across the axis, along it" if vocabulary.is_round else "x, y"
        raise InputError(f'gravity must be a pair [{pair}], as in [0, "-9.81 m/s^2"]')
    return [
        (replace(kind, direction=direction), as_formula(component, key))
        for direction, component in zip(vocabulary.gravity_directions, raw, strict=True)
    ]


def _vector_of(entry: Entry, key: str) -> Place:
    raw = entry[key]
    if not isinstance(raw, list | tuple) or len(raw) != 3:
        raise InputError(f'{key} must be [x, y, z], as in [0, "-5 kN", 0]')
    return tuple(as_formula(component, key) for component in raw)


def _read_fixed(entry: Entry) -> bool | None:
    """Say whether a load factor leaves this load or heat as it is; None if that is not said."""
    if "fixed" not in entry:
        return None
    with located("fixed "):
        return as_flag(entry["fixed"])


def _parse_preload(entry: Entry, number: int, vocabulary: Vocabulary) -> LoadEntry:
    """Parse a force that is locked in across a line of the section, as in a tightened bolt."""
    if _read_fixed(entry) is False:
        raise InputError("fixed = false does not go with preload, which no load factor multiplies")
    if stray_keys := entry.keys() - {"preload", "from", "to", "fixed"}:
        raise InputError(
            f"{min(stray_keys)} does not go with preload, which is set across the line between"
            " from and to, before the first step"
        )
    where = Where(line=read_line(entry, vocabulary))
    return LoadEntry(
        number=number,
        key="preload",
        kind=vocabulary.loads["preload"],
        value=read_formula(entry, "preload"),
        where=where,
        turns_freely=False,
        is_fixed=True,
    )
