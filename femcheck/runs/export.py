"""Turns a case's FE model into files for other solvers, for `femcheck export`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from compare.errors import InputError
from compare.files.output import DECK_MARK, MSH_MARK, vtu_bytes
from compare.text.spelling import in_ascii
from fem.arrays import in_space
from fem.export.deck import Export, model_for_deck, write_buckling_deck, write_deck
from fem.export.heat import write_heat_deck
from fem.mesh.stored_meshes import cell_type_of, write_msh
from fem.physics.model import Model
from fem.readouts.field import Field
from femcheck.cases.case import Case
from femcheck.cases.draft import Draft
from femcheck.custom.fe_side import SectionModel
from femcheck.custom.tables.table_reading import within
from femcheck.runs.batch.job import file_stems, name_of
from femcheck.runs.loading import validate

# The consistent units of a deck, in each system.
_UNITS = {"us": "in, lbf, s, psi, degF", "si": "mm, N, s, MPa, K"}


def export_files(drafts: Sequence[Draft]) -> dict[str, bytes]:
    """The content of each file by its name, for all the cases.

    A case gets an Abaqus/CalculiX deck (.inp), a second deck if it has heat conduction, one for a
    solid's buckling, and its mesh for gmsh (.msh) and for viewers (.vtu).
    """
    files = {}
    for draft, stem in zip(drafts, file_stems(map(name_of, drafts)), strict=True):
        case = validate(draft)
        with within(draft.place):
            export = _export(case)
        remarks = _remarks(case, export)
        with within(draft.place):
            files[f"{stem}.inp"] = write_deck(export, remarks).encode()
            if export.model.heat:
                files[f"{stem}.heat.inp"] = write_heat_deck(export, remarks).encode()
            if export.buckling:
                files[f"{stem}.buckle.inp"] = write_buckling_deck(export, remarks).encode()
        model = model_for_deck(export) if export.model.mesh.is_solid else export.model
        files[f"{stem}.msh"] = _msh(model)
        files[f"{stem}.mesh.vtu"] = vtu_bytes(_mesh_field(model))
    return files


def _remarks(case: Case, export: Export) -> tuple[str, ...]:
    """The comment lines at the head of a deck."""
    units = f"Units: {_UNITS[case.inputs.system]}."
    if export.model.kinematics.has_axis:
        units += " x is the radius, and y the axis."
    return (
        DECK_MARK,
        in_ascii(f"Case: {case.name}. {case.title}"),
        units,
        "Where the case gives no modulus, it is 1: stresses hold, displacements do not.",
    )


def _export(case: Case) -> Export:
    """The case's model as its check hands it over for export, or an InputError if it has none."""
    check = case.check
    export = check.fe.export if isinstance(check.fe, SectionModel) else check.export
    if export is None:
        raise InputError(
            f"the FE model of {check.name} cannot be exported: a deck is written only for a"
            " section or a solid, and not for beams"
        )
    return export(case.inputs)


def _msh(model: Model) -> bytes:
    """The mesh as a gmsh file, with the mark by which femcheck knows a file that it wrote."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "mesh.msh")
        write_msh(model.mesh, path)
        return path.read_bytes() + MSH_MARK


def _mesh_field(model: Model) -> Field:
    """The mesh for a viewer, with an array for each boundary that is 1 on its nodes."""
    mesh = model.mesh
    nodes = np.arange(len(model.mesh.points))
    marks = {
        f"{mesh.boundary_word}_{stem}": np.isin(nodes, sides).astype(float)
        for stem, sides in zip(file_stems(mesh.boundaries), mesh.boundaries.values(), strict=True)
    }
    return Field(in_space(mesh.points), cell_type_of(mesh), mesh.cells, marks)
