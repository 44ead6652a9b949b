"""Parses all the tables that describe the FE model of a custom case, into `ModelEntries`.

[model] and [[dimensions]] are parsed here, and each other table in a `parse_` file beside this one.
Only keys and shapes are checked. Values stay as typed until `problem/build_setup.py` reads them.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

from compare.errors import InputError
from femcheck.cases.expressions.scope import checked_name
from femcheck.custom.tables.parse_loads import parse_heat, parse_loads
from femcheck.custom.tables.parse_places import read_line
from femcheck.custom.tables.parse_read_outs import parse_read_out
from femcheck.custom.tables.parse_section import parse_section
from femcheck.custom.tables.parse_solid import parse_solid
from femcheck.custom.tables.parse_supports import parse_contact, parse_support
from femcheck.custom.tables.table_reading import (
    CURVE_KEYS,
    as_entry,
    as_list,
    as_named_lines,
    one_of,
    read_choice,
    read_curve,
    read_optional_formula,
    read_pair,
    read_text,
    required,
    within,
)
from femcheck.custom.tables.typed_entries import (
    DimensionEntry,
    LoadEntry,
    MeshEntry,
    ModelEntries,
    ModelOptions,
    Place,
    ReadOutEntry,
    RegionEntry,
    SolidEntry,
)
from femcheck.custom.tables.vocabulary import Vocabulary

Parsed = TypeVar("Parsed")

# The keys of [model] that take one of a few words. The first word is the default.
MODEL_CHOICES = {
    "kind": ("axisymmetric", "plane-stress", "plane-strain"),
    "plasticity": ("none", "perfect", "hardening"),
    "displacements": ("small", "large"),
    "linear_theory": ("checked", "assumed"),
}
MODEL_KEYS = (*MODEL_CHOICES, "thickness", *CURVE_KEYS, "stress_free_temperature", "note")


def parse_model(tables: Mapping[str, object]) -> ModelEntries:
    """Parse the FE model among a case's tables. An error names its table, as in "load 2: "."""
    with within("model"):
        options = _parse_options(tables.get("model", {}), has_solid="solid" in tables)
    vocabulary = options.vocabulary
    section: list[RegionEntry] | MeshEntry | list[SolidEntry]
    with within(vocabulary.table):
        if not vocabulary.is_solid:
            unit, section = parse_section(tables.get("section"), vocabulary)
        elif "section" in tables:
            raise InputError("it takes the place of [section]; keep one")
        else:
            unit, section = parse_solid(tables["solid"])
    return ModelEntries(
        options=options,
        unit=unit,
        section=section,
        supports=_parse_each(
            tables, "supports", "support", lambda raw: parse_support(raw, vocabulary)
        ),
        heat=_parse_each(tables, "heat", "heat", parse_heat),
        loads=_parse_all_loads(tables.get("loads"), vocabulary),
        read_outs=_parse_all_read_outs(tables.get("readouts"), vocabulary),
        contacts=_parse_each(tables, "contacts", "contact", parse_contact),
        dimensions=_parse_each(
            tables, "dimensions", "dimension", lambda raw: _parse_dimension(raw, vocabulary)
        ),
    )


def _parse_each(
    tables: Mapping[str, object], key: str, singular: str, parse: Callable[[object], Parsed]
) -> list[Parsed]:
    """Parse each table in the list under `key`. A message calls one by `singular` and a number."""
    entries = []
    for number, raw in enumerate(as_list(tables.get(key), key), start=1):
        with within(f"{singular} {number}"):
            entries.append(parse(raw))
    return entries


def _parse_all_loads(raw_loads: object, vocabulary: Vocabulary) -> list[LoadEntry]:
    loads = []
    for number, raw in enumerate(as_list(raw_loads, "loads"), start=1):
        with within(f"load {number}"):
            loads += parse_loads(raw, number, vocabulary)
    return loads


def _parse_all_read_outs(raw_read_outs: object, vocabulary: Vocabulary) -> dict[str, ReadOutEntry]:
    read_outs = {}
    for name, raw in as_named_lines(raw_read_outs, "readouts"):
        with within(f"read-out {name}"):
            read_outs[checked_name(name)] = parse_read_out(raw, vocabulary)
    return read_outs


def _parse_options(raw: object, has_solid: bool) -> ModelOptions:
    """Parse [model], which says what kind of analysis is wanted."""
    entry = as_entry(raw, MODEL_KEYS)
    is_solid = str(entry.get("kind", "solid" if has_solid else "")).strip().lower() == "solid"
    if is_solid != has_solid:
        raise InputError('kind = "solid" goes with a [solid] table, and any other with a [section]')
    if is_solid:
        entry.pop("kind", None)
        if "thickness" in entry:
            raise InputError("thickness is for a plane section; a solid has its own")
    chosen = {
        key: read_choice(entry, key, choices, default=choices[0])
        for key, choices in MODEL_CHOICES.items()
    }
    if "thickness" in entry and chosen["kind"] == "axisymmetric":
        raise InputError('thickness is for a plane section; add kind = "plane-stress"')
    return ModelOptions(
        kind="solid" if is_solid else chosen["kind"],
        thickness=read_optional_formula(entry, "thickness"),
        plasticity=chosen["plasticity"],
        curve=read_curve(entry),
        is_large=chosen["displacements"] == "large",
        assumes_linear_theory=chosen["linear_theory"] == "assumed",
        note=read_text(entry, "note"),
        stress_free_temperature=read_optional_formula(entry, "stress_free_temperature"),
    )


def _parse_dimension(raw: object, vocabulary: Vocabulary) -> DimensionEntry:
    """Parse one of [[dimensions]], which marks an input in the report's sketch."""
    entry = as_entry(raw, ("name", "at", "from", "to"))
    points: tuple[Place, ...]
    if one_of(entry, ("at", "from")) == "at":
        points = (read_pair(entry, "at", vocabulary.coordinates),)
    else:
        points = read_line(entry, vocabulary)
    return DimensionEntry(checked_name(required(entry, "name")), points)
