"""Saves the shapes of a solid's case as a STEP file, and names their faces by points."""

from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from fem.mesh.gmsh_session import gmsh_model
from fem.solids import making
from femcheck.runs.loading import read_drafts, validate
from generated.spelling import spelled


def _solids_of(typed):
    """The solid that femcheck makes of each region's shapes, before any fillet."""
    solids = []
    make = making.solid_from_shapes

    def make_and_keep(*arguments):
        built = make(*arguments)
        solids.append(built.solid)
        return built

    with mock.patch.object(making, "solid_from_shapes", make_and_keep):
        validate(read_drafts([typed])[0])
    return solids[: len(typed["solid"])]


def _write_step(solids, path):
    """One file with all the solids."""
    with gmsh_model() as gmsh:
        for solid in solids:
            path.with_suffix(".brep").write_bytes(solid.brep)
            gmsh.model.occ.importShapes(str(path.with_suffix(".brep")))
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))


def _point_on(patch_triangles):
    """The centre of the largest triangle."""
    sides = patch_triangles[:, 1:] - patch_triangles[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    return patch_triangles[areas.argmax()].mean(axis=0).tolist()


def from_a_step_file(case, folder):
    """The typed case, whose regions are the solids of one STEP file in that folder."""
    typed = spelled(case)
    solids = _solids_of(typed)
    _write_step(solids, path := Path(folder, "part.step"))
    for number, (region, solid) in enumerate(zip(typed["solid"], solids, strict=True), start=1):
        del region["shapes"]
        region["drawing"] = str(path)
        if len(solids) > 1:
            region["pick"] = number
        faces = region.setdefault("faces", {})
        for name, labels in solid.names.items():
            # A face of shapes may be several of CAD, each of which is one in a file.
            one_each = replace(solid, face_of=1 + np.arange(len(solid.face_of)))
            faces[name] = [
                _point_on(one_each.triangles_of([f"face {patch + 1}"]))
                for patch in solid.patch_numbers(labels)
            ]
    return typed
