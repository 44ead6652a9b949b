"""The section of a STEP solid that is turned (a body of revolution) or flat (a plate).

step_child.py cuts the solid in a child process, in millimetres. Here the edges of that cut become
an outline, whose volume must match the solid's. A solid that is only nearly round, and is cut at a
`section_angle`, cannot match: the user is then told both volumes, and which faces are left out.
"""

import json
import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from fem.arrays import as_complex
from fem.drawings.drawing_findings import Findings, LeftOfSolid
from fem.drawings.junctions import tidied, tolerance_of
from fem.drawings.numbered_outline import TracedSection, traced
from fem.drawings.regions import Loop, Regions
from fem.drawings.request import Request
from fem.drawings.step_child import SAMPLES, SECTION, SOLID
from fem.drawings.step_text import EXPORT_AGAIN, fault_of, unit_in_millimetres
from fem.drawings.strokes import Stroke, along
from fem.errors import ModelError
from fem.geometry.outline import Outline
from fem.mesh.child import run_child

_VOLUME_MISS = 1e-3  # the most by which the section's volume may differ from the solid's
_KERNEL_TOLERANCE = 1e-3  # mm: the faces of a sound solid may miss each other by this much


def from_step(content: bytes, request: Request) -> TracedSection:
    """The section of a STEP file's solid, in the model's unit, with what the user must be told.

    `request` has the keys that the case gives with the file. A file that yields no section raises a
    ModelError, in whose message "it" is the file.
    """
    if request.points:  # the case's key `pick` holds either points or a number
        raise ModelError("pick must be the number of one of its solids")
    picked_solid = request.number or 0  # 0 picks none, which will do if the file has only one
    cut = _cut(content, request.is_round, picked_solid, request.section_angle)
    if "refusal" in cut:
        raise ModelError(cut["refusal"])
    millimetre = request.millimetre
    findings = Findings()
    loops = _loops(cut["curves"], millimetre, findings)
    # The cut needs no unit of the file's, but the plain numbers in the case are in that unit.
    file_unit = unit_in_millimetres(content) * millimetre
    section = traced(loops, request, file_unit, findings)
    thickness = cut["thickness"] * millimetre if cut["thickness"] else None
    section_volume = _volume(section.outline, thickness)
    solid_volume = cut["volume"] * millimetre**3
    findings.volumes = (section_volume, solid_volume)
    if cut["left_out"]:  # the faces of a nearly round solid that are not turned
        findings.left_of_solid = LeftOfSolid(*cut["left_out"])
    elif abs(section_volume / solid_volume - 1) > _VOLUME_MISS:
        raise ModelError(
            f"its section stands for a volume of {section_volume:.6g}, and the solid has"
            f" {solid_volume:.6g}; the solid may be faulty, so repair it and export it again"
        )
    return replace(section, thickness=thickness)


@lru_cache(maxsize=8)
def _cut(content: bytes, is_round: bool, pick: int, angle: float | None) -> dict[str, Any]:
    """The cut that step_child.py writes, or a "refusal"; its `serve` lists the keys.

    A refusal is returned, not raised, so that it is cached and a sweep waits for it once.
    """
    content = content.strip()
    if fault := fault_of(content):
        return {"refusal": fault}
    arguments = ("turned" if is_round else "flat", str(pick), json.dumps(angle))
    try:
        output = run_child(
            "fem.drawings.step_child", arguments, SOLID, content, SECTION, EXPORT_AGAIN
        )
    except ModelError as error:
        return {"refusal": str(error)}
    return dict(json.loads(output))


def _loops(curves: list[list[list[float]]], millimetre: float, findings: Findings) -> list[Loop]:
    """The border and the holes of the cut, from points along each of its edges."""
    from scipy.interpolate import make_interp_spline

    shares = np.linspace(0, 1, SAMPLES)
    strokes: list[Stroke] = []
    for points in curves:
        strokes += along(make_interp_spline(shares, millimetre * as_complex(np.array(points)), k=5))
    tolerance = tolerance_of(strokes)
    strokes, gaps = tidied(strokes, tolerance)
    findings.gaps = [gap for gap in gaps if gap.width > _KERNEL_TOLERANCE * millimetre]
    regions = Regions(strokes, tolerance)
    # A view is some regions whose lines touch; one with a parent lies within another, as a hole.
    pieces = [view for view in regions.views if view.parent is None]
    if len(pieces) != 1 or len(pieces[0].regions) != 1:
        raise ModelError(f"its cut is not one closed outline; repair the solid, and {EXPORT_AGAIN}")
    return regions.loops_of(pieces[0].regions[0])


def _volume(outline: Outline, thickness: float | None) -> float:
    """The volume of a flat part with that thickness, or else of a round one.

    By Green's theorem, it is the integral round the outline of thickness r dz, or of π r² dz.
    """
    shares = np.linspace(0, 1, 201)
    total = 0.0
    for segment in outline.all_segments:
        r, z = segment.points_at(shares).T
        if thickness:
            slices = (r[1:] + r[:-1]) / 2 * thickness
        else:
            slices = math.pi * (r[1:] ** 2 + r[1:] * r[:-1] + r[:-1] ** 2) / 3
        total += float(slices @ np.diff(z))
    return total
