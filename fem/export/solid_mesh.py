"""Finds the mesh of a solid's deck: one on which quadratic elements are near the converged values.

A study's own mesh is meant for degree 4 or 5. So its first mesh is solved at degree 2 here, and its
cells are cut (`bisection.py`) where they err most, round after round.

A cell's *jump* is how far its stress at a node is off the mean of all the cells there (Zienkiewicz
and Zhu). The energy of the jumps stands for the error in stiffness, and so in displacements and in
a buckling load. A jump near a place where a stress is read stands for the error of that stress.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Floats, sum_by
from fem.blas_threads import one_thread
from fem.export.bisection import Pieces
from fem.failure_kinds import BUCKLING, FIRST_YIELD
from fem.geometry.outline import Point
from fem.mesh.tetrahedra import as_solid
from fem.parts.load_factors import LoadFactor, events_of
from fem.parts.solid_problem import SolidProblem
from fem.parts.solution import solve
from fem.parts.study import least_factor_on
from fem.physics.model import Model
from fem.readouts.kinds import StressReadOut
from fem.readouts.solid_reader import SolidReader

MOST_ELEMENTS = 40_000  # about; CalculiX takes a minute or two and 3 GB for so many

_DEGREE = 2
_MOST_ROUNDS = 9
_MOST_GROWTH = 2.5  # of the count of cells, in one round
_LEAST_GROWTH = 1.25  # a round that the limit allows less is not worth its solve
_FEW = 0.002  # of the cells: if no more must be cut, they are, with no further solve
_IN_ENERGY = 4e-3  # of the strain energy: jumps with less leave a displacement within about 0.5 %
_IN_STRESS = 0.02  # of a stress that is read: with such jumps, their mean is within about 1 %
_OF_THE_ERROR = 0.7  # the cells with this share of the jumps' energy are cut
_DECAY = 4  # the power of the distance by which the effect of a jump dies away
_SHRINKING = 0.6  # of the size of a cell that is cut
_AT_A_POINT = 2e-4  # of the solid's size: a point that is read has a node as near as this
_SLIGHT_STRESS = 1e-5  # of that which would stop the part's motion
_CELLS_AT_ONCE = 2000


class DeckMesh(NamedTuple):
    """A solid's model on the mesh for its deck."""

    model: Model
    is_settled: bool  # or else the limit on the count of elements stopped the cutting
    buckling: LoadFactor | None  # roughly, if the problem reads one


class _Focus(NamedTuple):
    """The places at which a stress is or may be worst, and the jump that is allowed at them."""

    result: Result
    places: Sequence[Point]
    allowed_jump: float


class _Jumps(NamedTuple):
    """How far each cell's stress is off its neighbours', in one result."""

    greatest: Floats  # at any of its nodes
    energies: Floats  # as shares of the strain energy of the whole part


def deck_mesh(problem: SolidProblem) -> DeckMesh:
    """Cut the problem's first mesh until quadratic elements will do, or up to the limit."""
    first = problem.model
    pieces = Pieces.of(as_solid(first.mesh))
    is_settled = False
    buckling = None
    for _ in range(_MOST_ROUNDS):
        with one_thread():
            urgent, buckling = _cells_to_cut(problem, replace(first, mesh=pieces.mesh()), pieces)
        is_settled = len(urgent) <= _FEW * len(pieces)
        if urgent:
            pieces = _cut_within(pieces, urgent, min(_MOST_GROWTH * len(pieces), MOST_ELEMENTS))
        if is_settled or _LEAST_GROWTH * len(pieces) > MOST_ELEMENTS:
            break
    for point in problem.points.values():
        pieces = _with_a_node_at(point, pieces, _AT_A_POINT * first.mesh.size)
    return DeckMesh(replace(first, mesh=pieces.mesh()), is_settled, buckling)


def _cells_to_cut(
    problem: SolidProblem, model: Model, pieces: Pieces
) -> tuple[list[int], LoadFactor | None]:
    """Solve the model. Give the cells that err too much, the worst first, and any buckling load."""
    solution = solve(problem, model, _DEGREE)
    results = list(solution.results)
    foci = []
    for name, read_out in problem.read_outs.items():
        reader = solution.reader_of(name)
        if isinstance(read_out, StressReadOut) and isinstance(reader, SolidReader):
            found = reader.find(read_out)
            size = max(abs(found.reading.value), found.reading.scale)
            places = [found.point, *found.rivals]
            places = [place for place in places if not (found.line and reader.is_singular([place]))]
            if not found.reading.singular:
                foci.append(_Focus(reader.result, places, _IN_STRESS * size))
    buckling = None
    for event in dict.fromkeys(events_of(problem).values()):
        factor = least_factor_on(model, event, problem, _DEGREE)
        if factor and event.failure is BUCKLING:
            buckling = buckling or factor
            results.append(factor.modes[0].shape)
        elif factor and event.failure is FIRST_YIELD and not factor.reading.singular:
            assert factor.place
            size = np.abs(factor.result.stress_at(factor.place)).max()
            foci.append(_Focus(factor.result, [factor.place, *factor.rivals], _IN_STRESS * size))
    queues = list(_queues(results, foci, pieces))
    if not queues:
        return [], buckling
    # The queues take turns, so that each gets its worst cells before the allowance runs out.
    turns = np.concatenate([np.arange(len(queue)) / len(queue) for queue in queues])
    return list(dict.fromkeys(np.concatenate(queues)[np.argsort(turns)].tolist())), buckling


def _queues(
    results: Sequence[Result], foci: Sequence[_Focus], pieces: Pieces
) -> Iterator[list[int]]:
    """For each result and each focus that errs too much, the cells to cut, the worst first."""
    all_results = {id(result): result for result in [*results, *(x.result for x in foci)]}
    jumps = {key: _jumps_of(result) for key, result in all_results.items()}
    for result in results:
        errors = jumps[id(result)].energies
        if errors.sum() > _IN_ENERGY:
            order = np.argsort(-errors)
            count = 1 + np.searchsorted(errors[order].cumsum(), _OF_THE_ERROR * errors.sum())
            yield order[:count].tolist()
    centres = pieces.centres
    for focus in foci:
        distances = np.full(len(pieces), np.inf)
        for place in focus.places:
            distances = np.minimum(distances, np.linalg.norm(centres - place, axis=1))
        gaps = np.maximum(distances / pieces.sizes - 0.5, 0)  # in each cell's own size
        felt = jumps[id(focus.result)].greatest / (1 + gaps) ** _DECAY
        if count := np.count_nonzero(felt > focus.allowed_jump):
            yield np.argsort(-felt)[:count].tolist()


def _jumps_of(result: Result) -> _Jumps:
    """The jumps of a result of degree 2. Stress may truly jump between materials, and is let."""
    body = result.body
    space = body.space
    all_cells = np.arange(len(space.cells))
    # The stress of such a cell is linear, but for its curving: its corners tell all.
    corners = space.reference.corners
    batches = np.array_split(all_cells, 1 + len(all_cells) // _CELLS_AT_ONCE)
    stresses = np.vstack([result.stresses(space.probe_each(corners, cells)) for cells in batches])
    nodes = space.cells[:, :4] * len(body.materials) + body.material_of[:, None]
    _, group_of, counts = np.unique(nodes.ravel(), return_inverse=True, return_counts=True)
    means = sum_by(group_of, stresses, len(counts)) / counts[:, None]
    jumps = np.linalg.norm(stresses - means[group_of], axis=1).reshape(-1, 4)

    _, volumes = body.integration_points
    moduli = body.property_of("youngs_modulus", all_cells)
    weights = volumes.sum(axis=1) / moduli
    # A part that swells or moves freely has only round-off for stress, which needs no finer mesh.
    slight = _SLIGHT_STRESS * moduli * np.abs(result.displacement).max() / space.mesh.size
    energy = weights @ (_mean_squares(stresses) + slight**2)
    errors = weights * _mean_squares(stresses - means[group_of])
    return _Jumps(jumps.max(axis=1), errors / (energy or 1))


def _mean_squares(at_corners: Floats) -> Floats:
    """The mean square over each cell of a linear field, from its rows at the cells' corners."""
    by_cell = at_corners.reshape(-1, 4, at_corners.shape[1])
    return np.asarray(((by_cell**2).sum(axis=(1, 2)) + (by_cell.sum(axis=1) ** 2).sum(axis=1)) / 20)


def _cut_within(pieces: Pieces, urgent: Sequence[int], most: float) -> Pieces:
    """Cut as many of the urgent cells, from the first, as leave about that many pieces at most."""
    count = len(urgent)
    while True:
        sizes = np.full(len(pieces), np.inf)
        sizes[urgent[:count]] = _SHRINKING * pieces.sizes[urgent[:count]]
        finer = pieces.cut_to(sizes)
        if len(finer) <= most or count == 1:
            return finer
        count = max(1, int(0.9 * count * (most - len(pieces)) / (len(finer) - len(pieces))))


def _with_a_node_at(point: Point, pieces: Pieces, reach: float) -> Pieces:
    """Cut the pieces round a point until a corner is within reach of it: a deck prints at nodes."""
    while np.linalg.norm(pieces.points - point, axis=1).min() > reach:
        gaps = np.linalg.norm(pieces.centres - point, axis=1) / pieces.sizes
        is_near = (gaps <= max(0.5, gaps.min())) & (pieces.sizes > reach)
        if not is_near.any():
            break
        pieces = pieces.cut_to(np.where(is_near, 0.99 * pieces.sizes, np.inf))
    return pieces
