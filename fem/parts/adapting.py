"""Meshes for what only a solve can show: where the part yields, and where a contact ends.

study.py adapts a problem's first mesh here, and then converges on it. A mesh for buckling, which
must follow short waves anywhere, is made here too. A *seed* is a point with the size of cell that
is wanted there. A *border* is where a contact stops pressing, or stops sticking.

A *facet* is a side of a cell, and a *read-out* is a value that the case asks for. A contact has its
pressure at the nodes of its *leading* edge, which is the much softer one, or else the shorter.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fem.analyses.contact_forces import ContactState
from fem.analyses.result import Result
from fem.analyses.stepped import SteppedResult
from fem.arrays import Floats
from fem.mesh.section_shape import mean_thickness, surface_sides, walls
from fem.mesh.sizing import Seed
from fem.parts.problem import Problem
from fem.parts.section_problem import SectionProblem, as_section_problem
from fem.physics.contact_pairs import Portion
from fem.physics.model import Model
from fem.readouts.contact_readouts import (
    borders,
    contact_states_of,
    portions_on,
    sharp_ends,
    sticking,
)
from fem.readouts.kinds import OfContact

Trial = TypeVar("Trial")  # what one solve gives: a solution, or a load factor

# The most times that a mesh is made again.
_ROUNDS_IF_ELASTIC = 10
_ROUNDS_IF_YIELDING = 3
_ROUNDS_FOR_FLOW = 2  # of those, the first ones, which also follow the plastic flow

_FLOWING_CELLS = 70  # among which the plastic work is to be shared
_CROWDED_SHARES = 3  # a mesh follows the flow if no cell has this many of those shares
_SMALLEST_FLOWING_CELL = 300  # the part's mean thickness over this

# The size of the cells at the ends of a contact, as a share of the length in touch.
_AT_A_BORDER = 1 / 20
_WHERE_MEASURED = 1 / 300  # at a border on which a read-out depends
_AT_A_SHARP_END = 1 / 500
_SMALLEST_AT_A_BORDER = 2e-6  # of the section's size
_MOST_SHRINKING = 8  # of a facet at a border in one round: the border is known to a node or so
_NEAR_ENOUGH = 3  # a facet meets its seed if it is under this many times the size wanted
_MOST_BORDERS = 16  # that are followed in one contact

_MOST_WAVES = 300  # the surface's length over this is the smallest cell that a wave asks for


class _ContactSeed(NamedTuple):
    """A seed at the end of a contact, and whether the mesh is fine enough there already."""

    seed: Seed
    is_met: bool


def adapted(
    problem: Problem,
    attempt: Callable[[Model], Trial],
    results_of: Callable[[Trial], Sequence[Result]],
) -> tuple[Model, Trial]:
    """Solve and mesh again, until the mesh suits its own solution. Return that model and solution.

    `attempt` solves a model, and `results_of` gives the result at the end of each of its steps.
    After a few rounds it returns the last mesh, suited or not. A given mesh is solved just once.
    """
    problem = as_section_problem(problem)
    model = problem.model
    trial = attempt(model)
    if not problem.geometry.can_remesh:
        return model, trial
    yields = problem.plasticity != "none"
    flow_seeds: list[Seed] = []
    for round_number in range(_ROUNDS_IF_YIELDING if yields else _ROUNDS_IF_ELASTIC):
        results = results_of(trial)
        new_flow_seeds = []
        if yields and round_number < _ROUNDS_FOR_FLOW:
            new_flow_seeds = _flow_seeds(results[-1])
        contact_seeds = []
        for result in results:
            contact_seeds += _seeds_at_borders(problem, result)
            contact_seeds += _seeds_at_sharp_ends(problem, result)
        if not new_flow_seeds and all(end.is_met for end in contact_seeds):
            break
        flow_seeds += new_flow_seeds
        model = problem.meshed([*flow_seeds, *(end.seed for end in contact_seeds)])
        trial = attempt(model)
    return model, trial


def for_waves(problem: Problem) -> Model:
    """The problem's model, on a mesh that can follow the waves of a round shell as it buckles.

    A shell may buckle anywhere, in half waves of 1.7 √(radius × wall) along it. No facet of the
    surface is left longer than 2.5 √(radius × wall), unless that would take over `_MOST_WAVES`
    facets in all. A flat part keeps its mesh, as does one that cannot be meshed again.
    """
    if not isinstance(problem, SectionProblem):
        return problem.model
    if not (problem.kinematics.takes_fourier_terms and problem.geometry.can_remesh):
        return problem.model
    mesh = problem.model.section_mesh
    facets = surface_sides(mesh)
    starts, ends = mesh.points[facets[:, :2].T]
    wall, through_wall = walls(mesh, facets)
    # The shell's radius is measured along its normal, to the axis.
    radius = mesh.points[facets[:, 2], 0] / np.maximum(np.abs(through_wall[:, 0]), 1e-3)
    lengths = np.linalg.norm(ends - starts, axis=1)
    sizes = np.maximum(2.5 * np.sqrt(np.maximum(radius, wall) * wall), lengths.sum() / _MOST_WAVES)
    if (lengths <= sizes).all():
        return problem.model
    seeds = []
    for start, end, length, size in zip(starts, ends, lengths, sizes, strict=True):
        # Facets that are only just short enough get seeds too, as the whole mesh is made anew.
        if length > size / 2:
            points = np.linspace(start, end, 1 + math.ceil(length / size))
            seeds += [Seed((x, y), 0.8 * size) for x, y in points.tolist()]
    return problem.meshed(seeds)


def _flow_seeds(result: Result) -> list[Seed]:
    """Seeds that cut each cell with over its share of the plastic work into about that many."""
    assert isinstance(result, SteppedResult)
    shares = _FLOWING_CELLS * result.plastic_work / (result.plastic_work.sum() or 1)
    if shares.max() < _CROWDED_SHARES:
        return []
    corners = result.space.corners  # [cell, corner, coordinate]
    longest_facets = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    smallest = mean_thickness(result.space.section_mesh) / _SMALLEST_FLOWING_CELL
    seeds = []
    for cell in np.flatnonzero(shares > 1):
        # Cells of 1/√n the size are n times as many. One round shrinks them fourfold at most.
        shrinking = min(math.sqrt(shares[cell]), 4)
        size = max(0.75 * longest_facets[cell] / shrinking, smallest)
        halfway_to_corners = (corners[cell] + corners[cell].mean(axis=0)) / 2
        seeds += [Seed((x, y), size) for x, y in halfway_to_corners.tolist()]
    return seeds


def _seeds_at_borders(problem: SectionProblem, result: Result) -> list[_ContactSeed]:
    """A seed at each border of each contact; a smaller one if a read-out depends on the border."""
    read_outs = [x for x in problem.read_outs.values() if isinstance(x, OfContact)]
    measured = {read_out.what for read_out in read_outs}
    if any(map(problem.peaks_in_contact, problem.read_outs.values())):
        measured.add("length")
    if any(contact.conductance for contact in problem.contacts):
        measured.add("length")  # the heat that passes depends on it
    seeds = []
    for touch in contact_states_of(result):
        for zone in ("length", "stick_length"):
            share = _WHERE_MEASURED if zone in measured else _AT_A_BORDER
            seeds += _seeds_of_zone(result, touch, zone, share)
    for read_out in read_outs:
        if read_out.what in ("length", "stick_length"):
            # One edge of a list may touch over far less than the whole contact does.
            for touch, portion in portions_on(result, read_out.edge):
                if not portion.points.all():
                    seeds += _seeds_of_zone(result, touch, read_out.what, _WHERE_MEASURED, portion)
    return seeds


def _seeds_of_zone(
    result: Result, touch: ContactState, zone: str, share: float, portion: Portion | None = None
) -> list[_ContactSeed]:
    """Seeds at the borders of the zone that presses ("length"), or that sticks ("stick_length").

    They aim at cells of a `share` of the length in touch: that of the contact, or of its `portion`.
    """
    lengths = touch.pairs.lengths if portion is None else portion.lengths
    length_in_touch = float(lengths[touch.presses].sum())
    wanted = max(share * length_in_touch, _SMALLEST_AT_A_BORDER * result.space.mesh.size)
    is_in_zone = touch.presses if zone == "length" else sticking(touch)
    seeds = []
    for place in borders(touch, is_in_zone, portion)[0][:_MOST_BORDERS]:
        present = _facet_length_at(result, touch, place)
        seed = Seed((place[0], place[1]), max(wanted, present / _MOST_SHRINKING))
        seeds.append(_ContactSeed(seed, is_met=present < _NEAR_ENOUGH * wanted))
    return seeds


def _seeds_at_sharp_ends(problem: SectionProblem, result: Result) -> list[_ContactSeed]:
    """A seed wherever a contact presses right up to a corner, so that its pressure has no limit."""
    if not problem.contacts:
        return []
    # Tiny cells would be crushed, or buckle, in a part that yields, moves far or is to buckle.
    share = _AT_A_BORDER if problem.needs_wide_spots else _AT_A_SHARP_END
    seeds = []
    for end in sharp_ends(result, problem.part.least_corner_turn):
        touch = min(
            contact_states_of(result),
            key=lambda x: np.linalg.norm(x.places - end.point, axis=1).min(),
        )
        wanted = share * min(touch.pairs.lengths.sum(), mean_thickness(result.space.section_mesh))
        present = _facet_length_at(result, touch, np.array(end.point))
        seeds.append(_ContactSeed(Seed(end.point, wanted), is_met=present < _NEAR_ENOUGH * wanted))
    return seeds


def _facet_length_at(result: Result, touch: ContactState, place: Floats) -> float:
    """The length of the facet that is nearest to a place, on the leading side of a contact."""
    mesh = result.space.mesh
    contact = touch.pairs.contact
    leading = contact.first if touch.pairs.first_leads else contact.second
    starts, ends, middles = mesh.points[mesh.boundaries[leading].T]
    lengths = np.linalg.norm(ends - starts, axis=1)
    gaps = np.linalg.norm(middles - place, axis=1) - lengths / 2
    return float(lengths[gaps.argmin()])
