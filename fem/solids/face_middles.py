"""Finds a point well within each face of a solid, by which a case can pick that face."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.solids.kernel import Bench, in_kernel
from fem.solids.solid import DrawnSolid

# The places that are tried on each of the survey's triangles, as shares of its corners.
_TRIED = np.array([[2, 2, 2], [3, 3, 0], [3, 0, 3], [0, 3, 3], [6, 0, 0]]) / 6
_MOST_TRIED = 600  # on one face
_AS_CLEAR = 0.8  # of the greatest clearance: of the places with more, the most central is taken


class FaceMiddle(NamedTuple):
    """A point of a face, and roughly how far that is from the nearest other face."""

    point: Floats
    clearance: float


def face_middles(solid: DrawnSolid, faces: list[str]) -> list[FaceMiddle]:
    """The middle of each of the faces. It is on the true face, and not on the rough triangles."""
    patches = []
    rough = []
    for face in faces:
        largest = max(solid.patch_numbers([face]), key=lambda x: solid.survey.patches[x].area)
        patches.append(largest)
        rough.append(_rough_middle(solid, largest))
    points = in_kernel(
        "the faces of the solid cannot be listed: {cause}",
        _put_on_patches,
        solid.brep,
        np.array([middle.point for middle in rough]) / solid.millimetre,
        patches,
    )
    return [
        FaceMiddle(point * solid.millimetre, middle.clearance)
        for point, middle in zip(points, rough, strict=True)
    ]


def _rough_middle(solid: DrawnSolid, patch: int) -> FaceMiddle:
    """A point of a patch's triangles that is far from its borders."""
    survey = solid.survey
    corners = survey.points[survey.triangles[survey.patch_of == patch]]
    tried = (_TRIED @ corners[:: 1 + len(corners) * len(_TRIED) // _MOST_TRIED]).reshape(-1, 3)
    wall = survey.patches[patch].wall
    borders = [edge.polyline for edge in survey.edges if patch in edge.patches]
    if not borders:  # a whole sphere or torus
        return FaceMiddle(tried[0], min(wall, solid.size))
    starts, ends = np.vstack(borders).swapaxes(0, 1)
    spans = ends - starts
    offsets = tried[:, None] - starts
    along = np.einsum("npc,pc->np", offsets, spans) / (spans**2).sum(axis=1).clip(min=1e-300)
    gaps = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * spans, axis=2).min(axis=1)
    clear = np.flatnonzero(gaps >= _AS_CLEAR * gaps.max())
    best = clear[np.linalg.norm(tried[clear] - survey.patches[patch].centre, axis=1).argmin()]
    return FaceMiddle(tried[best], min(float(gaps[best]), wall))


def _put_on_patches(bench: Bench, brep: bytes, points: Floats, patches: list[int]) -> Floats:
    """A job for the child of `kernel.py`: each point's foot on its patch, in millimetres."""
    model = bench.holding(brep).model
    feet = []
    for point, patch in zip(points, patches, strict=True):
        marker = model.occ.addPoint(*point)
        distance, *places = model.occ.getDistance(0, marker, 2, patch + 1)
        model.occ.remove([(0, marker)])
        feet.append(places[3:] if distance >= 0 else point)  # gmsh gives −1 if it fails
    return np.array(feet)
