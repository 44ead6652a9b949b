"""Reads the mesh and the drawings that a custom case names under [section] or [solid].

Their bytes travel with the case, so that a worker on another machine needs no shared disk.
"""

import re
from collections.abc import Mapping
from pathlib import Path

from compare.errors import InputError, located, quote
from compare.files.text import read_bytes, read_text
from femcheck.cases.inputs import plain_key

MESH_LIMIT_MB = 50
DRAWING_LIMITS_MB = {".dxf": 5, ".step": 20, ".stp": 20}

_MOST_PARTS = 20  # of one section, whose drawings are read


def read_attachments(content: Mapping[str, object], folder: Path = Path()) -> dict[str, bytes]:
    """Read each file that a case's `content` names, and return its bytes under the name as typed.

    The names are paths from `folder`, which is the case's own. Only a first part may have a mesh.
    """
    parts = _parts_under(content, "section")
    files = {}
    for name in _file_names(parts[:1], "mesh"):
        with located(f"section: mesh {quote(name)}: "):
            if not name.lower().endswith(".msh"):
                raise InputError("must be a gmsh file, whose name ends in .msh")
            files[name] = _read_mesh(folder / name.replace("\\", "/"))
    for table in ("section", "solid"):
        for name in _file_names(_parts_under(content, table)[:_MOST_PARTS], "drawing"):
            with located(f"{table}: drawing {quote(name)}: "):
                files[name] = _read_drawing(folder / name.replace("\\", "/"))
    return files


def _parts_under(content: Mapping[str, object], key: str) -> list[object]:
    """List the one [section] of a case, or each of its [[section]] tables; or so for [solid]."""
    parts: list[object] = []
    for section in _values_under(content, key):
        if isinstance(section, list | tuple):
            parts += section
        else:
            parts.append(section)
    return parts


def _file_names(parts: list[object], key: str) -> list[str]:
    """List the names that the parts of a section give under that key."""
    names = []
    for part in parts:
        names += [str(name).strip() for name in _values_under(part, key)]
    return names


def _values_under(table: object, key: str) -> list[object]:
    """List a table's values under each spelling of a key. What is no table has no values."""
    if not isinstance(table, Mapping):
        return []
    return [value for typed_key, value in table.items() if plain_key(typed_key) == key]


def _read_drawing(path: Path) -> bytes:
    """Read a DXF or STEP file. Text comes back as plain UTF-8, lest line endings enter the hash."""
    limit_mb = DRAWING_LIMITS_MB.get(path.suffix.lower())
    if not limit_mb:
        raise InputError("must be a .dxf, .step or .stp file; export it as one of those")
    content = read_bytes(path, limit_mb)
    is_binary = content.startswith(b"AutoCAD Binary")
    return content if is_binary else read_text(path, limit_mb).encode()


def _read_mesh(path: Path) -> bytes:
    """Read a gmsh file. Text comes back as plain UTF-8, however an editor saved it."""
    content = read_bytes(path, MESH_LIMIT_MB)
    # A binary file starts as in "$MeshFormat 4.1 1 8". A text file has 0 after the version.
    is_binary = re.search(rb"\$MeshFormat\s+[\d.]+ 1 ", content[:1000])
    return content if is_binary else read_text(path, MESH_LIMIT_MB).encode()
