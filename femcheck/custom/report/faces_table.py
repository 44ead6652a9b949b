"""Tabulates the faces of a user's solid: all, for `femcheck show`, or those that the case uses."""

import math

import numpy as np

from compare.record import Column, Table
from compare.text import digits
from compare.units import AREA, LENGTH
from fem.arrays import Floats
from fem.geometry.corners import ROUNDING
from fem.solids.face_middles import FaceMiddle, face_middles
from fem.solids.solid import DrawnSolid
from fem.solids.survey import Patch
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.sketch_labels import notes_by_boundary

_LAST_DIGIT = 0.1  # of a point's clearance from other faces: the most that this may stand for
_LEAST_CLEARANCE = 1e-5  # of the solid's size: a sliver's point gets no more digits than this needs


def faces_table(setup: Setup, inputs: Inputs, every_face: bool) -> Table | None:
    """Return the table of faces, or None if there is none to list.

    With `every_face`, it has them all, each with a point that picks it.
    """
    solid = setup.described.solid
    faces = solid.edge_names if every_face else _used_faces(setup)
    if not faces:
        return None
    unit = inputs.unit(LENGTH)
    columns = [Column(label=label) for label in ("face", "names", "kind")]
    columns.append(Column(label="area", unit=inputs.unit(AREA)))
    rows: list[list[str | float | None]] = []
    for face in faces:
        patches = solid.patches_of([face])
        names = ", ".join(name for name, members in solid.names.items() if face in members)
        area = float(f"{sum(patch.area for patch in patches):.4g}")
        rows.append([face, names, _kind_in_words(solid, face, patches[0]), area])
    caption = f"Under kind, lengths are in {'inches' if unit == 'in' else 'millimetres'}."
    if every_face:
        typed_unit = setup.described.places.unit or 1.0  # of the case's plain numbers, in `unit`
        if math.isclose(typed_unit, 1.0):
            columns.append(Column(label="a point on it", unit=unit))
        else:
            columns.append(Column(label="a point on it, as the case types it"))
            caption += (
                f" In the points, as in all the case's plain numbers, 1 is {typed_unit:.5g} {unit};"
                " the key unit in [solid] changes that."
            )
        for row, middle in zip(rows, face_middles(solid, faces), strict=True):
            row.append(_as_typed(middle, solid.size, typed_unit))
        caption += " To name a face, give its point or its label under faces in [solid]."
    title = "The solid's faces" if every_face else "The faces that the case names or uses"
    return Table(title=title, topic="model", caption=caption, columns=columns, rows=rows)


def _used_faces(setup: Setup) -> list[str]:
    solid = setup.described.solid
    used: set[str] = set()
    for faces in (*solid.names.values(), *map(setup.edges_of, notes_by_boundary(setup))):
        used.update(faces)
    return [face for face in solid.edge_names if face in used]


def _kind_in_words(solid: DrawnSolid, face: str, patch: Patch) -> str:
    """Describe a face, as "plane, z = 40" or "concave cylinder, ⌀ 20 along x"."""
    text = patch.kind
    if patch.kind == "plane":
        first, second, third = solid.triangles_of([face])[0]
        if name := _axis_name(np.cross(second - first, third - first)):
            level = patch.centre["xyz".index(name)]
            is_round_off = abs(level) < _LEAST_CLEARANCE * solid.size
            text += f", {name} = {0 if is_round_off else level:.5g}"
    elif patch.kind == "curved":
        text = "concave, of free form" if patch.is_hollow else "of free form"
    elif patch.is_hollow:
        text = f"concave {text}"
    if patch.kind in ("cylinder", "sphere"):
        text += f", ⌀ {digits.number(2 * patch.radius, 4)}"
    if patch.axis is not None and (name := _axis_name(patch.axis)):
        text += f" along {name}"
    return f"bond: {text}" if patch.is_bond else text


def _axis_name(direction: Floats) -> str:
    """Give "x", "y" or "z" for a vector along that axis, and "" for any other."""
    sizes = np.abs(direction) / np.linalg.norm(direction)
    return "xyz"[sizes.argmax()] if math.isclose(sizes.max(), 1.0) else ""


def _as_typed(middle: FaceMiddle, solid_size: float, typed_unit: float) -> str:
    """Write a point as a case would type it, with no more digits than it needs to pick its face."""
    clearance = max(middle.clearance, _LEAST_CLEARANCE * solid_size)
    # The point may be typed for a read-out too, and must then lie on the face.
    step = min(_LAST_DIGIT * clearance, ROUNDING * solid_size) / typed_unit
    decimals = max(0, math.ceil(-math.log10(step)))
    rounded = (middle.point / typed_unit).round(decimals) + 0.0  # the sum turns −0 into 0
    return f"[{', '.join(f'{coordinate:.10g}' for coordinate in rounded)}]"
