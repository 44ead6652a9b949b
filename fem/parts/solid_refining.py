"""Where a solid's mesh must be finer, from how its solution changed between two degrees.

A cell matters in two ways. Its share of the change in strain energy is its share of the error in
the part's stiffness. And its change of stress is felt at a *focus*, which is a place where a stress
is read, the less the further off it is. A higher degree soon mends a cell's error, unless the cell
lies on a singular edge. So those cells come first, and the mesh is graded toward that edge.
"""

import math
from collections.abc import Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from fem.analyses.convergence import PEAK, Reading
from fem.analyses.result import Result
from fem.arrays import Flags, Floats, Indices, determinant
from fem.geometry.outline import Point
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON
from fem.solids.solid import SolidSeed

# A cell is sampled near its corners and the middles of its edges.
_SAMPLES = 0.25 + 0.85 * (lagrange(TETRAHEDRON, 2).doflocs - 0.25)
_CELLS_AT_ONCE = 1000
_SETTLED = 0.25  # of its target: a value that has changed by less asks for no finer mesh
_STIFF_ENOUGH = 0.3 * PEAK  # a smaller change in the energy leaves a stress alone
_TOO_STIFF = 3 * PEAK  # and a greater one moves it, however fine the mesh is at its focus
_OF_THE_ENERGY = 0.75  # the cells with this share of the change are made smaller
_DECAY = 4  # the power of the distance by which a cell's error dies away
_OF_THE_WORST = 0.2  # of the error that is felt most at a focus: a cell with less is left
_SHRINKING = 2.0  # of the size of a cell that is made smaller
_AT_A_FOCUS = 2.4  # the same, of the cell that matters most there
_TOWARD_AN_EDGE = 3.0  # the same, on a singular edge
_ON_A_SINGULAR_EDGE = 10  # times its change in energy: what a cell there counts for
_NEW_CELLS = 10  # that such a cell is taken to add, with those that grade up to it


class Focus(NamedTuple):
    """A value that one solve gave, with the places at which it was read: none, for a total."""

    reading: Reading
    places: Sequence[Point] = ()


class Watched(NamedTuple):
    """What is kept of one solve, to compare with that of the next degree."""

    values: Sequence[Focus]
    stresses: Floats  # [result, cell, sample, 6]
    # Each field whose square is an energy, as [cell, sample, component], with each sample's weight.
    energies: Sequence[Floats]
    positions: Floats  # [cell, sample, coordinate]
    sizes: Floats  # of each cell: the mean of its edges


def watched(
    results: Sequence[Result], values: Sequence[Focus], mode: Result | None = None
) -> Watched:
    """Sample the results at the end of each step, and the shape of any buckling mode."""
    space = results[0].space
    body = results[0].body
    count = len(space.cells)
    sampled = [*results, mode] if mode else results
    stresses = np.empty((len(sampled), count, len(_SAMPLES), 6))
    gradients = np.zeros((count, len(_SAMPLES), 3))
    positions = np.empty((count, len(_SAMPLES), 3))
    volumes = np.empty((count, len(_SAMPLES)))
    for cells in np.array_split(np.arange(count), 1 + count // _CELLS_AT_ONCE):
        probe = space.probe_each(_SAMPLES, cells)
        shape = (len(cells), len(_SAMPLES))
        positions[cells] = probe.position.reshape(*shape, 3)
        volumes[cells] = np.abs(determinant(probe.jacobian)).reshape(shape)
        for number, result in enumerate(sampled):
            stresses[number, cells] = result.stresses(probe).reshape(*shape, 6)
        if heat := results[-1].heat:
            gradients[cells] = probe.with_slopes(heat.temperature)[:, 1:].reshape(*shape, 3)
    all_cells = np.arange(count)[:, None]
    energies = list(
        stresses * np.sqrt(volumes / body.property_of("youngs_modulus", all_cells))[..., None]
    )
    energies.append(
        gradients * np.sqrt(volumes * body.property_of("conductivity", all_cells))[..., None]
    )
    if mode:  # whose size and sign mean nothing
        sizes = np.abs(energies[-2])
        energies[-2] = sizes / np.linalg.norm(sizes)
    ends = space.corners[:, TETRAHEDRON.edges]
    sizes = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2).mean(axis=1)
    return Watched(values, stresses[: len(results)], energies, positions, sizes)


class SingularNodes(NamedTuple):
    """Which of the nodes of each cell lie on a singular edge."""

    flags: Flags  # [cell, node]
    points: Floats  # [cell, node, coordinate]


def finer_seeds(
    before: Watched, after: Watched, singular: SingularNodes, further_cells: float, only_foci: bool
) -> list[SolidSeed]:
    """Seeds for a mesh with up to about so many further cells, where they will do most good.

    If only one degree has been solved, it is both `before` and `after`, and only its doubts count.
    With `only_foci`, there are none if the whole part has changed so much that they would not help.
    """
    pairs = [x for x in zip(before.values, after.values, strict=True) if not x[1].reading.singular]
    unsettled = [last for first, last in pairs if not _is_settled(first.reading, last.reading)]
    unsettled = unsettled or [last for _, last in pairs]
    foci = [focus for focus in unsettled if focus.places]
    changes = np.linalg.norm(after.stresses - before.stresses, axis=3).max(axis=0)
    queues = [_near_a_focus(after, changes, focus) for focus in foci]
    if not only_foci:
        least_change = _STIFF_ENOUGH if len(foci) == len(unsettled) else 0.1 * _STIFF_ENOUGH
        weights = np.where(singular.flags.any(axis=1), _ON_A_SINGULAR_EDGE, 1)
        queues += _by_energy(before, after, least_change, weights)
    elif _by_energy(before, after, _TOO_STIFF):
        return []

    allowed = max(1, int(further_cells / _NEW_CELLS))
    seeds = _at_foci(after, foci)[: max(3, allowed // 5)]
    # The queues take turns, so that each gets its worst cells before the allowance runs out.
    turns = [(n / len(queue), cell) for queue in queues for n, cell in enumerate(queue.tolist())]
    for cell in list(dict.fromkeys(cell for _, cell in sorted(turns)))[:allowed]:
        size = float(after.sizes[cell])
        if singular.flags[cell].any():
            on_edge = singular.points[cell, singular.flags[cell]].tolist()
            seeds += [SolidSeed(tuple(point), size / _TOWARD_AN_EDGE, 0.0) for point in on_edge]
            continue
        worst = after.positions[cell, changes[cell].argmax()]
        place = (worst + after.positions[cell].mean(axis=0)) / 2
        seeds.append(SolidSeed(tuple(place.tolist()), size / _SHRINKING, 0.4 * size))
    finest = {seed.point: seed for seed in sorted(seeds, key=lambda seed: -seed.size)}
    return list(finest.values())


def _at_foci(after: Watched, foci: Sequence[Focus]) -> list[SolidSeed]:
    """A seed at each place of the foci that no other covers; the first of each focus come first."""
    seeds: list[SolidSeed] = []
    for place in filter(None, chain.from_iterable(zip_longest(*(focus.places for focus in foci)))):
        nearest = np.linalg.norm(after.positions - place, axis=2).min(axis=1).argmin()
        size = float(after.sizes[nearest]) / _AT_A_FOCUS
        if all(math.dist(place, seed.point) > size for seed in seeds):
            seeds.append(SolidSeed(place, size, size))
    return seeds


def _by_energy(
    before: Watched, after: Watched, least_change: float, weights: Floats | float = 1.0
) -> list[Indices]:
    """For each field whose energy has changed by that share, the cells with most of the change."""
    queues = []
    for first, last in zip(before.energies, after.energies, strict=True):
        errors = ((last - first) ** 2).sum(axis=(1, 2))
        if errors.sum() > least_change * (last**2).sum():
            errors *= weights
            order = np.argsort(-errors)
            count = 1 + np.searchsorted(errors[order].cumsum(), _OF_THE_ENERGY * errors.sum())
            queues.append(order[:count])
    return queues


def _is_settled(first: Reading, last: Reading) -> bool:
    wanted = last.target * max(abs(last.value), last.scale)
    return max(abs(last.value - first.value), last.doubt / 3) < _SETTLED * wanted


def _near_a_focus(after: Watched, changes: Floats, focus: Focus) -> Indices:
    """The cells whose errors are felt most at a focus, the worst first."""
    distances = np.full(len(after.sizes), np.inf)
    for place in focus.places:
        distances = np.minimum(
            distances, np.linalg.norm(after.positions - place, axis=2).min(axis=1)
        )
    felt = changes.max(axis=1) * (after.sizes / (after.sizes + distances)) ** _DECAY
    order = np.argsort(-felt)
    return order[felt[order] > _OF_THE_WORST * felt.max()]
