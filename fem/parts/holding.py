"""Whether a part's supports do more than their user meant: take a load, or act as a clamp.

The model checks of a custom case ask here. An edge that is held at every point cannot turn, though
its user may have meant only a seat. So the problem is solved again with the edge held on average,
and the two are compared. A *run* is a connected row of facets of one held edge.
A solid has faces for edges, and *seats* for runs; `solid_holding.py` finds them.

A *facet* is a side of a cell. A *read-out* is a value that is read from a solution, and a
*quantity* is one that the case works out from those. The *first degree* is the lowest degree of
elements in the convergence study, and so the cheapest to solve.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from fem.analyses.convergence import Reading
from fem.arrays import Indices, gauss_rule
from fem.blas_threads import one_thread
from fem.errors import ModelError, UnsettledError
from fem.mesh import section_shape
from fem.mesh.tetrahedra import as_solid
from fem.mesh.triangles import SectionMesh
from fem.parts.problem import Problem
from fem.parts.solid_holding import HeldSeat, force_into_supports, seats_that_may_turn
from fem.parts.solid_problem import SolidProblem
from fem.parts.solution import GREATEST_DISPLACEMENT, Combine, Readings
from fem.parts.study import first_readings
from fem.physics.body import Body
from fem.physics.model import (
    AnySupport,
    BendingLoad,
    BendingMoment,
    BoundaryLoad,
    MeanSupport,
    Model,
    Moment,
    PlaneSupport,
    SlidingSupport,
    Support,
)
from fem.readouts.reader import Reader
from fem.readouts.solid_reader import SolidReader
from fem.readouts.surface import Surface

_LEAST_ABSORBED = 1e-3  # of a load: a support that takes less of it is not reported
_RAISED_FACE = 4  # a run is a raised face if an inside corner is within its length over this
_NOTICEABLE = 0.05  # the share by which a clamp must move a result
_NOTICEABLE_OVERALL = 0.5  # the same for the greatest displacement, on which no verdict rests


class Absorbed(NamedTuple):
    """The part of a load that acts on a held edge, in the direction that is held."""

    load: BoundaryLoad
    force: float  # the integral of its size over the edge


class Clamp(NamedTuple):
    """A held edge that cannot turn, and the quantity that this moves most."""

    edge: str
    quantity: str
    held: float  # the quantity's value as the case holds the edge
    free: float  # its value with the edge free to turn


def absorbed_loads(problem: Problem, reader: Reader) -> Iterator[Absorbed]:
    """Each load that goes straight into a support, wholly or in part, on the reader's mesh."""
    for load in problem.loads:
        if not isinstance(load, BoundaryLoad):
            continue
        supports = [support for support in problem.supports if _can_absorb(support, load)]
        if isinstance(reader, SolidReader):
            absorbed_force, whole_force = force_into_supports(load, supports, reader)
        else:
            absorbed_force, whole_force = _force_into_edges(load, supports, reader.result.body)
        if absorbed_force > _LEAST_ABSORBED * whole_force:
            yield Absorbed(load, absorbed_force)


def _force_into_edges(
    load: BoundaryLoad, supports: Sequence[AnySupport], body: Body
) -> tuple[float, float]:
    """The integral of a load's size where a section is held that way, and that of all of it."""
    points, weights = gauss_rule(6)
    # At one radian round the axis, a load that goes as cos θ or as sin θ does not vanish.
    surface = Surface(body, [load], supports).at_angle(1.0)
    loaded = np.flatnonzero(surface.is_on(load.boundary) & ~surface.on_axis)
    if not surface.is_held[loaded].any():
        return 0.0, 0.0
    facets = loaded.repeat(len(points))  # that of each point of integration
    fractions = np.resize(points, len(facets))
    along = surface.probe(facets, fractions)
    areas = along.measure * np.resize(weights, len(facets))
    areas *= body.weights(along.probe.cells, along.probe.position)
    traction = surface.traction(facets, fractions, along.normal)
    absorbed = traction - np.einsum("nij,nj->ni", surface.unheld(facets), traction)
    absorbed_force = float(np.linalg.norm(absorbed, axis=1) @ areas)
    whole_force = float(np.linalg.norm(traction, axis=1) @ areas)
    return absorbed_force, whole_force


def _can_absorb(support: AnySupport, load: BoundaryLoad) -> bool:
    """Whether a support would keep such a load, on its own edge, from reaching the part."""
    if isinstance(support, PlaneSupport):
        # An edge that only stays plane passes a net force on to the part, though not a moment.
        return isinstance(load, Moment)
    if isinstance(support, MeanSupport) and support.may_tilt:
        return not isinstance(load, Moment | BendingMoment)
    return True


def clamps(problem: Problem, combine: Combine) -> Iterator[Clamp]:
    """Each held edge that moves a quantity noticeably if it is let turn, at the first degree.

    `combine` works out the quantities from the read-outs.
    """
    trials = _freed_edges(problem)
    if not trials:
        return

    def quantities(model: Model) -> Readings:
        readings = first_readings(problem, model)
        overall = {name: x for name, x in readings.items() if name == GREATEST_DISPLACEMENT}
        return {**combine(readings), **overall}

    found: list[Clamp] = []
    with one_thread():
        held = quantities(problem.model)
        for edge, freed_models in trials:
            for freed in freed_models:
                try:
                    free = quantities(freed)
                except (ModelError, UnsettledError):  # nothing else keeps the part from turning
                    continue
                if moved := _most_moved(held, free):
                    found.append(Clamp(edge, moved, held[moved].value, free[moved].value))
                break
    # One name may stand for several seats, which a message could not tell apart.
    found.sort(key=lambda clamp: abs(clamp.free - clamp.held) / (abs(clamp.held) or math.inf))
    worst = {clamp.edge: clamp for clamp in found}
    yield from (worst.pop(trial.edge) for trial in trials if trial.edge in worst)


class _FreedEdge(NamedTuple):
    """An edge that may be a clamp, and the models that free it. The first that solves counts."""

    edge: str
    models: list[Model]


def _freed_edges(problem: Problem) -> list[_FreedEdge]:
    """Each held run that is no cut through a wall, free to turn.

    On a bent round part, it is let tilt as well, and so is a ring that is held along the axis.
    """
    model = problem.model
    if isinstance(problem, SolidProblem):
        seats = {frozenset(seat.patches): seat for seat in seats_that_may_turn(problem)}
        return [
            _FreedEdge(seat.boundary, [_with_free_seat(model, seat)]) for seat in seats.values()
        ]
    is_bent = any(isinstance(load, BendingLoad) for load in problem.loads)
    tilts = (True, False) if is_bent else (False,)
    freed = []
    for edge, run in _runs_that_may_turn(model.section_mesh, problem):
        freed.append(_FreedEdge(edge, [_free_to_turn(model, run, may_tilt) for may_tilt in tilts]))
    if is_bent:
        freed += _rings_free_to_tilt(model)
    return freed


def _rings_free_to_tilt(model: Model) -> Iterator[_FreedEdge]:
    """Each ring that is held along the axis at every point, free to tilt as a bearing's is."""
    for ring in model.supports:
        if isinstance(ring, MeanSupport) and ring.directions.y and not ring.may_tilt:
            supports = [replace(ring, may_tilt=True) if x is ring else x for x in model.supports]
            yield _FreedEdge(ring.boundary, [replace(model, supports=supports)])


def _runs_that_may_turn(mesh: SectionMesh, problem: Problem) -> Iterator[tuple[str, Indices]]:
    """Each held run, with its edge's name, that is not a cut through a wall.

    Such a cut meets the surface squarely at both ends, as a plane of symmetry does. So a run counts
    if the metal fills more than a right angle at an end, or if it is a *raised face*: a low step,
    with an inside corner near an end. A closed run, and one that ends on the axis, never count.
    """
    angles = section_shape.corner_angles(mesh)
    least_corner_turn = problem.part.least_corner_turn
    outer_facets = section_shape.surface_sides(mesh)
    inside_corners = np.intersect1d(
        np.flatnonzero(angles > math.pi + least_corner_turn), outer_facets
    )
    held_edges = [support.boundary for support in problem.supports if type(support) is Support]
    for edge in dict.fromkeys(held_edges):
        for run in _runs_of(mesh.boundaries[edge]):
            nodes, uses = np.unique(run[:, :2], return_counts=True)
            end_nodes = nodes[uses == 1]
            ends = mesh.points[end_nodes]
            if len(ends) != 2 or problem.kinematics.on_axis(ends, 1e3 * mesh.size).any():
                continue
            is_oblique = (angles[end_nodes] > math.pi / 2 + least_corner_turn).any()
            gaps = np.linalg.norm(mesh.points[inside_corners][:, None] - ends, axis=2)
            is_raised_face = (gaps < math.dist(*ends) / _RAISED_FACE).any()
            if is_oblique or is_raised_face:
                yield edge, run


def _runs_of(facets: Indices) -> list[Indices]:
    """The facets [facet, node], sorted into groups that are connected by their ends."""
    count = len(facets)
    ends_of_facets = scipy.sparse.csr_array(
        (np.ones(2 * count), (np.arange(2 * count) // 2, facets[:, :2].ravel()))
    )
    run_count, run_of = connected_components(ends_of_facets @ ends_of_facets.T, directed=False)
    return [facets[run_of == number] for number in range(run_count)]


def _free_to_turn(model: Model, run: Indices, may_tilt: bool) -> Model:
    """The model with one run held only on average, and with all else held as it was."""
    boundaries = dict(model.mesh.boundaries)
    supports: list[AnySupport] = []
    for number, support in enumerate(model.supports):
        facets = boundaries[support.boundary]
        is_freed = np.isin(facets[:, 2], run[:, 2]) & (type(support) is Support)
        kept = f"\0kept {number}"  # names that no user can type
        freed = f"\0freed {number}"
        boundaries[kept] = facets[~is_freed]
        boundaries[freed] = facets[is_freed]
        if not is_freed.all():
            supports.append(replace(support, boundary=kept))
        if is_freed.any():
            on_the_run = replace(support, boundary=freed)
            supports.append(MeanSupport(**vars(on_the_run), may_tilt=may_tilt))
    return replace(model, mesh=replace(model.mesh, boundaries=boundaries), supports=supports)


def _with_free_seat(model: Model, seat: HeldSeat) -> Model:
    """A solid's model with one seat held only on average, and with all else held as it was."""
    mesh = as_solid(model.mesh)
    boundaries = dict(mesh.boundaries)
    supports: list[AnySupport] = []
    for number, support in enumerate(model.supports):
        facets = boundaries[support.boundary]
        is_freed = np.isin(mesh.true_faces.patch_of[mesh.numbers_of(facets)], list(seat.patches))
        if type(support) not in (Support, SlidingSupport) or not is_freed.any():
            supports.append(support)
            continue
        kept = f"\0kept {number}"
        freed = f"\0freed {number}"
        boundaries[freed] = facets[is_freed]
        if not is_freed.all():
            boundaries[kept] = facets[~is_freed]
            supports.append(replace(support, boundary=kept))
        if isinstance(support, Support):
            supports.append(MeanSupport(freed, support.directions, support.displacement))
        else:
            supports.append(MeanSupport(freed, seat.directions))
    return replace(model, mesh=replace(mesh, boundaries=boundaries), supports=supports)


def _most_moved(held: Mapping[str, Reading], free: Mapping[str, Reading]) -> str | None:
    """The quantity that freeing an edge moves most; None if it moves none noticeably.

    A value that has no limit, at a sharp corner, is passed over. The greatest displacement is named
    only if no other quantity moves noticeably.
    """
    shares = {}
    for name, before in held.items():
        if not before.singular and not free[name].singular:
            scale = max(abs(before.value), before.scale) or math.inf
            shares[name] = abs(free[name].value - before.value) / scale
    overall_share = shares.pop(GREATEST_DISPLACEMENT, 0.0)
    most_moved = max(shares, key=shares.__getitem__, default=None)
    if most_moved and shares[most_moved] > _NOTICEABLE:
        return most_moved
    return GREATEST_DISPLACEMENT if overall_share > _NOTICEABLE_OVERALL else None
