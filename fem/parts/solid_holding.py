"""What `holding.py` asks of a solid: which loads its supports take, and which faces may be clamps.

A *patch* is a face as CAD has it. A *seat* is a connected set of the patches that one support
holds.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.parts.solid_problem import SolidProblem
from fem.physics.forces import traction_of
from fem.physics.model import (
    AnySupport,
    BoundaryLoad,
    Directions,
    LineSupport,
    MeanSupport,
    SlidingSupport,
    Support,
)
from fem.readouts.solid_reader import SolidReader
from fem.solids.solid import DrawnSolid
from fem.solids.survey import CadEdge

_NO_SHARE = 1e-3  # of one direction in another
_RAISED_FACE = 4  # a seat is a raised face if an inside edge is within its breadth over this


class HeldSeat(NamedTuple):
    """Held patches that may act as a clamp."""

    boundary: str  # of their support
    patches: set[int]
    directions: Directions  # in which their mean is to be held, once they are free to turn


def force_into_supports(
    load: BoundaryLoad, supports: Sequence[AnySupport], reader: SolidReader
) -> tuple[float, float]:
    """The integral of a load's size where it acts in a held direction, and that of all of it."""
    body = reader.result.body
    space = body.space
    is_loaded = reader.surface.is_on(load.boundary)
    sharing = [
        support
        for support in supports
        if not isinstance(support, LineSupport)
        and (reader.surface.is_on(support.boundary) & is_loaded).any()
    ]
    if not sharing:
        return 0.0, 0.0
    surface, areas = space.on_boundary(load.boundary)
    cells, facets = space.facets_on(load.boundary)
    facet_numbers = space.mesh.connectivity.t2f[facets, cells].repeat(len(areas) // len(cells))
    tractions = traction_of(load, body, surface.probe.position, surface.normal)

    held = np.zeros((len(areas), 3, 3))
    into_means = 0.0
    for support in sharing:
        is_on = space.mesh.is_on_boundary(support.boundary)[facet_numbers]
        if isinstance(support, MeanSupport):  # which takes only a net force
            net_force = areas[is_on] @ tractions[is_on]
            into_means += float(np.linalg.norm(net_force * support.directions))
        elif isinstance(support, Support):
            held[is_on] += np.diag(support.directions)
        else:
            held[is_on] += surface.normal[is_on, :, None] * surface.normal[is_on, None]
    on_held_directions = np.linalg.pinv(held, _NO_SHARE, hermitian=True) @ held
    absorbed = np.linalg.norm(on_held_directions @ tractions[:, :, None], axis=(1, 2))
    whole_force = float(np.linalg.norm(tractions, axis=1) @ areas)
    return min(float(absorbed @ areas) + into_means, whole_force), whole_force


def seats_that_may_turn(problem: SolidProblem) -> Iterator[HeldSeat]:
    """Each seat that is not a cut through a wall.

    Such a cut meets the surface squarely all round, as a plane of symmetry does. So a seat counts
    if the metal fills more than a right angle on its border, or if it is a *raised face*: a low
    step, with an inside edge near its border.
    """
    solid = problem.part
    for support in problem.supports:
        if type(support) not in (Support, SlidingSupport):
            continue
        held = solid.patch_numbers(problem.faces_of(support.boundary))
        for patches in _seats_among(solid, held):
            border = [x for x in solid.survey.edges if len(patches & set(x.patches[:2])) == 1]
            widest = max((edge.angles.max() for edge in border), default=0.0)
            is_oblique = widest > math.pi / 2 + solid.least_corner_turn
            directions = _directions_held(support, solid, patches)
            if directions and (is_oblique or _is_raised(solid, patches, border)):
                yield HeldSeat(support.boundary, patches, directions)


def _seats_among(solid: DrawnSolid, held: Sequence[int]) -> Iterator[set[int]]:
    """The held patches, in groups that are joined with no corner between them."""
    joints = [
        set(edge.patches[:2])
        for edge in solid.survey.edges
        if set(edge.patches[:2]) <= set(held)
        and np.abs(edge.angles - math.pi).max() < solid.least_corner_turn
    ]
    left = list(held)
    while left:
        seat = {left[0]}
        while further := [joint for joint in joints if joint & seat and joint - seat]:
            seat.update(*further)
        left = [patch for patch in left if patch not in seat]
        yield seat


def _directions_held(
    support: AnySupport, solid: DrawnSolid, patches: set[int]
) -> Directions | None:
    """The axes along which a support holds a seat; None if its normals follow no axes."""
    if isinstance(support, Support):
        return support.directions
    corners = solid.survey.points[
        solid.survey.triangles[np.isin(solid.survey.patch_of, [*patches])]
    ]
    first = solid.survey.patches[min(patches)]
    if first.kind == "plane":
        direction = np.cross(corners[0, 1] - corners[0, 0], corners[0, 2] - corners[0, 0])
    elif first.kind == "cylinder" and first.axis is not None:
        direction = first.axis
    else:
        return None
    is_along = np.abs(direction) > _NO_SHARE * np.linalg.norm(direction)
    if is_along.sum() > 1 or not patches <= solid.surface_of([min(patches)]):
        return None
    is_held = is_along if first.kind == "plane" else ~is_along
    return Directions(*is_held.tolist())


def _is_raised(solid: DrawnSolid, patches: set[int], border: Sequence[CadEdge]) -> bool:
    """Whether an inside edge runs close beside a seat's border, without reaching it."""
    if not border:
        return False
    pieces = np.vstack([edge.polyline for edge in border])
    perimeter = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1).sum()
    breadth = 2 * sum(solid.survey.patches[patch].area for patch in patches) / perimeter
    beside = {patch for edge in border for patch in edge.patches[:2]} - patches
    for edge in solid.survey.edges:
        is_inside = edge.angles.min() > math.pi + solid.least_corner_turn
        if not (is_inside and beside & set(edge.patches[:2])):
            continue
        if any(set(edge.ends) & set(other.ends) for other in border):
            continue  # a plane of symmetry cuts across it
        if _distance(edge.middle, pieces) < breadth / _RAISED_FACE:
            return True
    return False


def _distance(point: Floats, pieces: Floats) -> float:
    """From a point to the nearest of some straight pieces [piece, end, coordinate]."""
    spans = pieces[:, 1] - pieces[:, 0]
    offsets = point - pieces[:, 0]
    shares = np.clip((offsets * spans).sum(axis=1) / (spans**2).sum(axis=1), 0, 1)
    return float(np.linalg.norm(offsets - shares[:, None] * spans, axis=1).min())
