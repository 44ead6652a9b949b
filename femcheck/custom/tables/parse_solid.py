"""Parses the [solid] of a custom case, which takes the place of a [section].

Each table is one region, of one material: a STEP file, or a list of shapes. Several are bonded.
"""

import re

from compare.errors import InputError, located, quote
from fem.mesh.cells import WHOLE
from femcheck.custom.tables.parse_places import as_edges, parse_direction
from femcheck.custom.tables.parse_section import (
    MATERIAL_KEYS,
    MOST_REGIONS,
    common_unit,
    parse_hole,
    parse_loop,
    parse_material,
)
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_list,
    as_named_lines,
    as_pair,
    one_of,
    read_choice,
    read_formula,
    read_pair,
    read_text,
    required,
)
from femcheck.custom.tables.typed_entries import FilletEntry, Place, ShapeEntry, SolidEntry
from femcheck.custom.tables.vocabulary import FLAT, ROUND, SOLID

MOST_SHAPES = 60
OPERATIONS = ("add", "cut", "keep")
SOLID_KEYS = (
    *("name", "unit", "drawing", "pick", "shapes", "faces", "fillets"),
    *(key for key in MATERIAL_KEYS if key != "thickness"),
)
FILLET_KEYS = ("between", "radius", "face")
_PLACING = ("outline", "holes", "x_direction")
# The keys of each kind of shape.
SHAPE_KEYS = {
    "box": ("from", "to"),
    "cylinder": ("from", "to", "diameter"),
    "sphere": ("centre", "diameter"),
    "extrude": (*_PLACING, "from", "to", "twist"),
    "revolve": (*_PLACING, "centre", "axis", "angle"),
    "sweep": (*_PLACING, "centre", "axis", "radius", "angle", "turns", "pitch"),
}
STEP_KEYS = ("do", "face", *SHAPE_KEYS)  # of each table of the list of shapes
_NEEDED_KEYS = {
    "box": ("from", "to"),
    "cylinder": ("from", "to", "diameter"),
    "sphere": ("diameter",),
    "extrude": ("outline", "to"),
    "revolve": ("outline",),
    "sweep": ("outline", "radius"),
}
_POINT_KEYS = ("from", "to", "centre")
_SIZE_KEYS = ("diameter", "radius", "pitch", "angle", "turns", "twist")
_HINTS = {
    "edges": "a solid's surfaces are named under faces",
    "outline": "put it in a shape, as extrude = { outline = [...], to = [0, 0, 10] }",
    "mesh": "a solid is meshed from its shape; give a STEP file as drawing",
    "thickness": "a solid has its own; leave it out",
}
_NUMBERED_FACE = re.compile(r"(?i)(?:face[ _]?)?(\d+)")  # 4, or "face 4"


def parse_solid(raw: object) -> tuple[str, list[SolidEntry]]:
    """Return the solid's unit of length ("" if it gives none), and its regions."""
    entries = [as_entry(table, SOLID_KEYS, _HINTS) for table in as_list(raw, "it")]
    if not 1 <= len(entries) <= MOST_REGIONS:
        raise InputError(f"give from 1 to {MOST_REGIONS}, each with a drawing or with shapes")
    has_several = len(entries) > 1
    regions: list[SolidEntry] = []
    for number, entry in enumerate(entries, start=1):
        name = read_text(entry, "name") or (f"region {number}" if has_several else WHOLE)
        if name in [region.name for region in regions]:
            raise InputError("give each [[solid]] a name of its own")
        with located(f"{name}: " if has_several else ""):
            regions.append(_parse_region(entry, name))
    return common_unit(entries), regions


def _parse_region(entry: Entry, name: str) -> SolidEntry:
    has_drawing = one_of(entry, ("drawing", "shapes")) == "drawing"
    file = read_text(entry, "drawing")
    if has_drawing and not file.lower().endswith((".step", ".stp")):
        raise InputError(
            f"drawing {quote(file)} must be a STEP file; a DXF file is for a [section]"
        )
    pick = entry.get("pick", 0)
    if "pick" in entry and not (has_drawing and type(pick) is int and pick > 0):
        raise InputError("pick must be the number of one of a STEP file's solids, from 1")
    assert isinstance(pick, int)

    shapes = []
    for number, raw in enumerate(as_list(entry.get("shapes"), "shapes", MOST_SHAPES), start=1):
        with located(f"shape {number}: "):
            shapes.append(_parse_shape(raw))
    if not has_drawing and (not shapes or shapes[0].operation != "add"):
        raise InputError('the first of the shapes must be added; leave out its "do"')
    faces = {}
    for face, raw in as_named_lines(entry.get("faces"), "solid.faces"):
        with located(f"faces.{face}: "):
            faces[_checked_name(face)] = _parse_faces(raw)
    fillets = []
    for number, raw in enumerate(as_list(entry.get("fillets"), "fillets"), start=1):
        with located(f"fillet {number}: "):
            fillets.append(_parse_fillet(raw))
    return SolidEntry(name, file, pick, shapes, faces, fillets, parse_material(entry, SOLID))


def _parse_shape(raw: object) -> ShapeEntry:
    step = as_entry(raw, STEP_KEYS)
    kind = one_of(step, SHAPE_KEYS)
    with located(f"{kind}: "):
        entry = as_entry(step[kind], SHAPE_KEYS[kind], {"face": "put it beside the shape"})
        for key in _NEEDED_KEYS[kind]:
            required(entry, key)
        if kind == "sweep":
            one_of(entry, ("angle", "turns"))
        vocabulary = ROUND if kind == "revolve" else FLAT
        outline = None
        if "outline" in entry:
            outline = parse_loop(entry["outline"], "", vocabulary, numbers_its_edges=False)
        holes = []
        for number, hole in enumerate(as_list(entry.get("holes"), "holes"), start=1):
            with located(f"hole {number}: "):
                holes.append(parse_hole(hole, "", vocabulary))
        return ShapeEntry(
            kind=kind,
            operation=read_choice(step, "do", OPERATIONS, default=OPERATIONS[0]),
            face=_checked_name(read_text(step, "face")),
            points={x: read_pair(entry, x, SOLID.coordinates) for x in _POINT_KEYS if x in entry},
            directions={
                x: parse_direction(entry[x], x) for x in ("axis", "x_direction") if x in entry
            },
            sizes={key: read_formula(entry, key) for key in _SIZE_KEYS if key in entry},
            outline=outline,
            holes=holes,
        )


def _parse_faces(raw: object) -> list[Place | str]:
    """Parse the faces that share one name, each given by a point near it or by its number.

    Three plain numbers are a point, so three faces are written ["face 4", "face 7", "face 9"].
    """
    items = as_list(raw, "it")
    are_faces = [isinstance(x, list | tuple) or str(x).lower().startswith("face ") for x in items]
    if len(items) != 1 and not any(are_faces):
        items = [items]
    faces: list[Place | str] = []
    for item in items:
        if isinstance(item, list | tuple):
            faces.append(as_pair(item, "a point", SOLID.coordinates))
        elif match := _NUMBERED_FACE.fullmatch(str(item).strip()):
            faces.append(f"face {int(match[1])}")
        else:
            raise InputError(
                f"{quote(item)} names no face; give a point on it, or the number that femcheck show"
                " lists"
            )
    return faces


def _parse_fillet(raw: object) -> FilletEntry:
    entry = as_entry(raw, FILLET_KEYS)
    mend = 'name two faces, as between = ["bore", "port"]'
    sides = as_list(required(entry, "between", mend), "between")
    if len(sides) != 2:
        raise InputError(f"between has {len(sides)} entries; {mend}")
    required(entry, "radius")
    return FilletEntry(
        between=(as_edges(sides[0], "between"), as_edges(sides[1], "between")),
        radius=read_formula(entry, "radius"),
        face=_checked_name(read_text(entry, "face")) or "fillet",
    )


def _checked_name(name: str) -> str:
    if _NUMBERED_FACE.fullmatch(name.strip()):
        raise InputError(f"{quote(name)} is the label of a numbered face; choose another name")
    return name
