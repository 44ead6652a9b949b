"""Writes femcheck's own meshes as gmsh files (.msh), and reads such files back, by meshio.

They serve `femcheck export`, and the reference meshes in `meshes/`. A user's file is not read here,
but in `msh_file.py`. A *group* is one of gmsh's physical groups: a named set of facets or cells.
"""

from pathlib import Path

import numpy as np

from fem.arrays import Floats, Indices
from fem.mesh.cells import Mesh
from fem.mesh.triangles import WHOLE, SectionMesh

Groups = dict[str, tuple[str, Indices]]  # by name: meshio's type of cell, and [cell, node]

_DIMENSION_OF_TYPE = {"line": 1, "line3": 1, "triangle6": 2, "tetra10": 3}


def cell_type_of(mesh: Mesh) -> str:
    """What meshio calls the mesh's cells."""
    return "tetra10" if mesh.is_solid else "triangle6"


def write_msh(mesh: Mesh, path: Path) -> None:
    """Write a mesh, with a group for each boundary and for each region."""
    facet_type = "triangle6" if mesh.is_solid else "line3"
    groups: Groups = {name: (facet_type, facets) for name, facets in mesh.boundaries.items()}
    for name, cells in mesh.named_regions.items():
        distinct_name = f"{name} region" if name in groups else name
        groups[distinct_name] = (cell_type_of(mesh), mesh.cells[cells])
    write_groups(path, mesh.points, groups)


def read_msh(path: Path) -> SectionMesh:
    """Read a mesh that `write_msh` wrote, and that names no regions. Its true curves are lost."""
    points, groups = read_groups(path)
    boundaries = {
        name: sides for name, (cell_type, sides) in groups.items() if cell_type == "line3"
    }
    _, cells = groups[WHOLE]
    return SectionMesh(points, cells, boundaries)


def write_groups(path: Path, points: Floats, groups: Groups) -> None:
    """Write points, as [node, coordinate], and groups of cells, as text in gmsh's format 2.2."""
    import meshio

    cell_tags = []  # for each group, its number once for each of its cells
    tag_and_dimension = {}
    for tag, (name, (cell_type, cells)) in enumerate(groups.items(), start=1):
        cell_tags.append(np.full(len(cells), tag))
        tag_and_dimension[name] = np.array([tag, _DIMENSION_OF_TYPE[cell_type]])
    content = meshio.Mesh(
        np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
        list(groups.values()),
        cell_data={"gmsh:physical": cell_tags, "gmsh:geometrical": cell_tags},
        field_data=tag_and_dimension,
    )
    meshio.gmsh.write(path, content, fmt_version="2.2", binary=False, float_fmt=".12g")


def read_groups(path: Path) -> tuple[Floats, Groups]:
    """Read a file that `write_groups` wrote: the x and y of each node, and the groups."""
    import meshio

    content = meshio.gmsh.read(path)
    tags_by_type = content.cell_data_dict["gmsh:physical"]
    groups = {}
    for name, (tag, dimension) in content.field_data.items():
        for cell_type, cells in content.cells_dict.items():
            is_member = tags_by_type[cell_type] == tag
            if _DIMENSION_OF_TYPE.get(cell_type) == dimension and is_member.any():
                groups[name] = (cell_type, cells[is_member].astype(np.int64))
    return content.points[:, :2], groups
