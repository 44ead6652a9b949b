"""Parses the [section] of a custom case, which gives the part's shape and materials.

A section is either one mesh file, or a list of regions. Each region has a material, an outline
that is typed or comes from a drawing, and perhaps holes.
"""

from compare.errors import InputError, located
from fem.mesh.triangles import WHOLE
from femcheck.custom.tables.parse_drawing import DRAWING_KEYS, parse_drawing
from femcheck.custom.tables.table_reading import (
    CURVE_KEYS,
    Entry,
    as_entry,
    as_list,
    as_named_lines,
    one_of,
    read_boolean,
    read_curve,
    read_formula,
    read_optional_formula,
    read_optional_pair,
    read_pair,
    read_text,
    required,
)
from femcheck.custom.tables.typed_entries import (
    PROPERTIES,
    CornerEntry,
    DrawingEntry,
    EllipseEntry,
    Formula,
    Loop,
    MaterialEntry,
    MeshEntry,
    Place,
    RegionEntry,
)
from femcheck.custom.tables.vocabulary import Vocabulary

MOST_REGIONS = 20

MATERIAL_KEYS = ("material", *PROPERTIES, "thickness", *CURVE_KEYS)
_ELLIPSE_KEYS = ("centre", "diameter", "semi_axes", "edge")
_SEMI_AXES = ("a", "b")  # as a message calls them

SECTION_KEYS = (
    "name",
    "outline",
    "holes",
    "mesh",
    "unit",
    "swap_axes",
    "regions",
    *MATERIAL_KEYS,
    *DRAWING_KEYS,
)
HOLE_KEYS = ("outline", *_ELLIPSE_KEYS)
CORNER_KEYS = ("at", "edge", "centre", "through", "semi_axes", "offset", "fillet", "fillet_edge")


def parse_section(raw: object, vocabulary: Vocabulary) -> tuple[str, list[RegionEntry] | MeshEntry]:
    """Return the section's unit of length ("" if it gives none), and its regions or its mesh.

    A case with no [section] gets an empty list of regions.
    """
    entries = [as_entry(table, SECTION_KEYS) for table in as_list(raw, "it")]
    if len(entries) > MOST_REGIONS:
        raise InputError(f"give from 1 to {MOST_REGIONS}, each with an outline")
    unit = common_unit(entries)
    for entry in entries:
        stray_keys = entry.keys() & set(DRAWING_KEYS)
        if stray_keys and "drawing" not in entry:
            raise InputError(f"{min(stray_keys)} goes with a drawing; leave it out")
    sources = [one_of(entry, ("outline", "mesh", "drawing")) for entry in entries]
    if "mesh" in sources:
        return unit, _parse_mesh(entries, vocabulary, has_unit=bool(unit))
    return unit, _parse_regions(entries, vocabulary)


def common_unit(entries: list[Entry]) -> str:
    """Return the one unit of length that the regions give; "" if none gives any."""
    units = {read_text(entry, "unit") for entry in entries} - {""}
    if len(units) > 1:
        raise InputError("its regions have different units; give them one")
    return units.pop() if units else ""


def _parse_regions(entries: list[Entry], vocabulary: Vocabulary) -> list[RegionEntry]:
    """Parse each [[section]] as one region. The key `regions` is only for a mesh file."""
    has_several = len(entries) > 1
    regions: list[RegionEntry] = []
    for number, entry in enumerate(entries, start=1):
        default_name = f"region {number}" if has_several else WHOLE
        name = read_text(entry, "name") or default_name
        if name in [region.name for region in regions] or "regions" in entry:
            raise InputError("give each region its own [[section]], with a name of its own")
        if "swap_axes" in entry and "outline" in entry:
            raise InputError(
                "swap_axes is for a mesh or a drawing; write an outline's points in order"
            )
        edge_prefix = f"{name} " if has_several else ""
        with located(f"{name}: " if has_several else ""):
            regions.append(_parse_region(entry, name, edge_prefix, vocabulary))
    return regions


def _parse_region(entry: Entry, name: str, edge_prefix: str, vocabulary: Vocabulary) -> RegionEntry:
    """Parse one region. `edge_prefix` starts the name of each edge that the user leaves unnamed."""
    holes = []
    for number, raw in enumerate(as_list(entry.get("holes"), "holes"), start=1):
        with located(f"hole {number}: "):
            holes.append(parse_hole(raw, f"{edge_prefix}hole {number}", vocabulary))
    outline: Loop | DrawingEntry
    if "drawing" in entry:
        outline = parse_drawing(entry, vocabulary)
    else:
        outline = parse_loop(entry["outline"], f"{edge_prefix}edge", vocabulary)
    return RegionEntry(name, outline, holes, parse_material(entry, vocabulary))


def parse_hole(raw: object, default_edge: str, vocabulary: Vocabulary) -> Loop:
    """Parse a hole: an outline, a circle or an ellipse. Its unnamed edges all share one name."""
    entry = as_entry(raw, HOLE_KEYS)
    if one_of(entry, ("outline", "centre")) == "centre":
        return _parse_ellipse(entry, default_edge, vocabulary)
    edge = read_text(entry, "edge") or default_edge
    return parse_loop(entry["outline"], edge, vocabulary, numbers_its_edges=False)


def parse_loop(
    raw: object, default_edge: str, vocabulary: Vocabulary, numbers_its_edges: bool = True
) -> Loop:
    """Parse a closed outline: a list of corners, or one table for a circle or an ellipse.

    An edge with no name is called `default_edge`, with its number if the loop `numbers_its_edges`.
    """
    if isinstance(raw, dict) and "at" not in raw:
        return _parse_ellipse(raw, default_edge, vocabulary)
    corners = []
    for number, raw_corner in enumerate(as_list(raw, "outline"), start=1):
        edge = f"{default_edge} {number}" if numbers_its_edges else default_edge
        with located(f"point {number}: "):
            corners.append(_parse_corner(raw_corner, edge, vocabulary))
    return corners


def _parse_ellipse(raw: object, default_edge: str, vocabulary: Vocabulary) -> EllipseEntry:
    entry = as_entry(raw, _ELLIPSE_KEYS)
    size: Formula | Place
    if one_of(entry, ("diameter", "semi_axes")) == "diameter":
        size = read_formula(entry, "diameter")
    else:
        size = read_pair(entry, "semi_axes", _SEMI_AXES)
    return EllipseEntry(
        centre=read_pair(entry, "centre", vocabulary.coordinates),
        size=size,
        edge=read_text(entry, "edge") or default_edge,
    )


def _parse_corner(raw: object, default_edge: str, vocabulary: Vocabulary) -> CornerEntry:
    """Parse a point of an outline: a bare pair, or a table that also describes the next edge."""
    entry = as_entry({"at": raw} if isinstance(raw, list | tuple) else raw, CORNER_KEYS)
    if "centre" in entry and "through" in entry:
        raise InputError("give an arc its centre or a point that it passes through, not both")
    if "semi_axes" in entry:
        required(entry, "centre", "an elliptical arc needs it")
    if "offset" in entry:
        required(entry, "semi_axes", "an offset is from an ellipse")
    return CornerEntry(
        centre=read_optional_pair(entry, "centre", vocabulary.coordinates),
        through=read_optional_pair(entry, "through", vocabulary.coordinates),
        point=read_pair(entry, "at", vocabulary.coordinates),
        edge=read_text(entry, "edge") or default_edge,
        semi_axes=read_optional_pair(entry, "semi_axes", _SEMI_AXES),
        fillet=read_formula(entry, "fillet"),
        fillet_edge=read_text(entry, "fillet_edge"),
        offset=read_formula(entry, "offset"),
    )


def _parse_mesh(entries: list[Entry], vocabulary: Vocabulary, has_unit: bool) -> MeshEntry:
    entry = entries[0]
    if len(entries) > 1 or "holes" in entry:
        raise InputError("a mesh is the whole section; give its materials in [section.regions]")
    if not has_unit:
        raise InputError(
            'a mesh file has no unit; add the one that it was drawn in, as unit = "mm"'
        )
    region_materials = {}
    for name, raw in as_named_lines(entry.get("regions"), "section.regions"):
        with located(f"regions.{name}: "):
            region_materials[name] = parse_material(as_entry(raw, MATERIAL_KEYS), vocabulary)
    return MeshEntry(
        file=read_text(entry, "mesh"),
        swap_axes=read_boolean(entry, "swap_axes"),
        material=parse_material(entry, vocabulary),
        regions=region_materials,
    )


def parse_material(entry: Entry, vocabulary: Vocabulary) -> MaterialEntry:
    """Parse what a region says of its own material and thickness."""
    if "thickness" in entry and vocabulary.is_round:
        raise InputError('thickness is for a plane section; add kind = "plane-stress" to [model]')
    return MaterialEntry(
        name=read_text(entry, "material") if "material" in entry else None,
        properties={key: read_formula(entry, key) for key in PROPERTIES if key in entry},
        thickness=read_optional_formula(entry, "thickness"),
        curve=read_curve(entry),
    )
