"""A problem (problem.py), solved on one mesh, and what is read from it.

study.py asks for one such solution on each level of a convergence study.

A *reading* is a value on one mesh. Its *target* is the uncertainty that is wanted, as a share of
the value or of its *scale*, which stands in for a value near zero. Its *doubt* is an error that
this one mesh already shows. A *spot* is a ring or a point that is loaded or held; it is *wide*, or
spread over larger cells, where tiny ones would be crushed or buckle.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.analyses.convergence import PEAK, Progress, Reading
from fem.analyses.result import Result
from fem.analyses.static import solve_linear
from fem.analyses.stepped import fineness_of
from fem.analyses.thermal_contact import load_path
from fem.errors import ModelError
from fem.parts.problem import Problem
from fem.physics.load_case import LoadCase
from fem.physics.model import Model
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.kinds import ReadOut
from fem.readouts.reader import Reader

Readings = Mapping[str, Reading]
Combine = Callable[[Readings], Readings]  # from read-outs to the quantities that have all of theirs

# The names of the overall readings. No read-out can have a name with spaces.
GREATEST_DISPLACEMENT = "the greatest displacement"
TYPICAL_STRESS = "the stress that a hundredth of the section exceeds"

_SLIGHT_STRESS = 1e-3  # of that which would stop its motion: a part that swells freely has less
# A wide spot ends where the first mesh has a node. Another first mesh has moved a value by 0.2 %.
_OF_A_WIDE_SPOT = 3e-3
_STEPPED_TARGET = 5e-3  # the uncertainty wanted of a model that is elastic, but not linear
_CUSP_TARGET = 2 * PEAK  # that wanted of a peak in a contact
_OF_OTHER_STEPS = 0.1  # a value is judged against at least this share of that in any other step


@dataclass(frozen=True, eq=False)
class Solution:
    """The results of a problem on one mesh, at one degree."""

    problem: Problem
    model: Model  # as it was solved
    results: Sequence[Result]  # at the end of each step; one, if there are no steps

    @cached_property
    def readers(self) -> list[Reader]:
        """For each result, what takes the read-outs from it."""
        return [self.problem.reader_of(result, self.model) for result in self.results]

    def reader_of(self, name: str) -> Reader:
        """The reader of the step at whose end the read-out of that name is taken."""
        return self.readers[self.problem.step_of.get(name, -1)]

    def overall_readings(self) -> dict[str, Reading]:
        """Two values of the whole part, over all steps, that depend on no read-out."""
        displacement = max(map(_greatest_displacement, self.results))
        stress = max(reader.typical_stress for reader in self.readers)
        modulus = max(material.youngs_modulus for material in self.model.materials.values())
        slight_stress = _SLIGHT_STRESS * modulus * displacement / self.model.mesh.size
        return {
            GREATEST_DISPLACEMENT: Reading(displacement),
            TYPICAL_STRESS: Reading(stress, scale=slight_stress),
        }

    def readings(self) -> dict[str, Reading]:
        """Each of the problem's read-outs, by name, with how sure a study must be of it."""
        readings = {}
        for name, read_out in self.problem.read_outs.items():
            try:
                readings[name] = self._read(read_out, self.reader_of(name))
            except ModelError as error:
                raise ModelError(f"the read-out {name}: {error}") from None
        return readings

    def _read(self, read_out: ReadOut, reader: Reader) -> Reading:
        """The reader's own reading, with the target, scale and doubt that this model calls for."""
        reading = reader.read(read_out)
        # What is left after unloading is a difference, and no surer than its terms.
        scale = reading.scale
        for other in self.readers:
            if other is not reader:
                scale = max(scale, _OF_OTHER_STEPS * abs(other.read(read_out).value))
        target = max(reading.target, self._least_target)
        if self.problem.peaks_in_contact(read_out):
            target = _CUSP_TARGET
        doubt = reading.doubt
        if self.problem.spots and self.problem.needs_wide_spots and self._least_target:
            doubt = max(doubt, _OF_A_WIDE_SPOT * abs(reading.value))
        return replace(reading, target=target, scale=scale, doubt=doubt)

    @property
    def _least_target(self) -> float:
        """The least uncertainty, as a share, that may be asked of any read-out.

        The edge of a plastic zone or of a contact is a kink, past which values settle slowly.
        """
        if self.problem.plasticity != "none":
            return PEAK
        return 0.0 if self.model.is_linear else _STEPPED_TARGET


def solve(
    problem: Problem,
    model: Model,
    degree: int,
    progress: Progress | None = None,
    earlier: Solution | None = None,
) -> Solution:
    """Solve a model of the problem through its own steps.

    An `earlier` solution gives the first guess at what touches.
    """
    if model.is_linear:
        return Solution(problem, model, [solve_linear(model, degree)])
    if model.mesh.is_solid and model.steps:  # it is elastic, so each step stands by itself
        by_step: list[Result] = []
        for case in problem.load_cases:
            by_step += solve(problem, case.acting_on(model, 1.0), degree).results
        return Solution(problem, model, by_step)
    guess = contact_states_of(earlier.results[0]) if earlier else ()
    solver = load_path(model, degree, fineness_of(degree), progress, guess)
    return Solution(problem, model, solver.through_steps())


def solve_at(
    problem: Problem, case: LoadCase, factor: float, model: Model, degree: int
) -> Solution:
    """Solve a model under one load case, at a load factor. Neither it nor `problem` has steps."""
    loaded = case.acting_on(model, factor)
    if loaded.is_linear or model.mesh.is_solid:
        return solve(problem, loaded, degree)
    result = load_path(model, degree, fineness_of(degree)).to_factor(case, factor)
    return Solution(problem, loaded, [result])


def _greatest_displacement(result: Result) -> float:
    """The largest of any node, in any one Fourier term."""
    return max(float(np.linalg.norm(term.displacement, axis=1).max()) for term in result.terms)
