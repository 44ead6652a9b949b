"""Chooses the one model of a user's section or solid that `femcheck export` writes as a deck.

A case may solve several: one for its read-outs, and one for each load factor at which it fails.

A *read-out* is here any value that the case asks for, such as a stress, other than a load factor. A
*fitted* model has the mesh from which the convergence study would start.
"""

import math
from dataclasses import replace

from fem.export.deck import BucklingLoads, Export, fine_enough
from fem.export.solid_mesh import deck_mesh
from fem.parts.load_factors import FailureEvent, events_of
from fem.parts.problem import Problem
from fem.parts.solid_problem import SolidProblem
from fem.parts.study import fitted_failure, fitted_model
from fem.physics.model import Model, scaled

_BEYOND = 1.2  # the load that a deck heads for, over that at which the part fails
# The buckling factor that a deck aims at, to within a power of ten. That of a coarse mesh may be a
# few times too high, and CalculiX finds the least only if it is well above 1.
_DECK_FACTOR = 30

_UNSETTLED_REMARK = (
    "This mesh is at the limit of its size. Its values may be off the converged ones by over 1 %."
)


def export_of(problem: Problem, refined: bool = True) -> Export:
    """The model of a problem's read-outs or, if it has none, that of its limit or burst load.

    If `refined`, the mesh is split until it suits a deck's elements, where the section allows that.

    A problem that reads only first yield or buckling gives the model under its loads as typed. One
    that reads several limit or burst loads gives that of the first.
    """
    if isinstance(problem, SolidProblem):
        return _solid_export(problem)
    collapses = [event for event in events_of(problem).values() if event.failure.is_collapse]
    remarks: list[str] = []
    if problem.read_outs or not collapses:
        model = fitted_model(problem)
    else:
        model, remarks = _beyond_failure(collapses[0], problem)
    if refined and problem.part.refinable:
        model = fine_enough(model)
    return Export(model, problem.points, remarks, problem.stress_free)


def _solid_export(problem: SolidProblem) -> Export:
    """A solid under its loads as typed, and with the loads for any buckling factor."""
    model, is_settled, factor = deck_mesh(problem)
    remarks = [] if is_settled else [_UNSETTLED_REMARK]
    buckling = None
    if factor:
        scale = 10.0 ** math.floor(math.log10(factor.reading.value / _DECK_FACTOR))
        buckling = BucklingLoads(factor.load_case, scale)
    return Export(model, problem.points, remarks, problem.stress_free, buckling)


def _beyond_failure(event: FailureEvent, problem: Problem) -> tuple[Model, list[str]]:
    """The model with a last step that it cannot finish, and the remarks that say so."""
    model, at_failure = fitted_failure(event, problem)
    load_case = at_failure.load_case
    factor = float(f"{_BEYOND * at_failure.reading.value:.2g}")
    steps = [load_case.factors(factor)]
    remarks = [
        f"The loads rise to {factor:g} times the case's, which the part cannot carry. The"
        f" {event.failure.name} load factor is {factor:g} times the last step time that converges."
    ]
    if load_case.has_fixed_loads:
        steps.insert(0, load_case.factors(0.0))
        remarks.append("The first step applies the fixed loads, and the second the others.")
    if load_case.step is not None:
        remarks.append(f"The loads are those of the case's step {load_case.step + 1}.")
    heat = [scaled(condition, load_case.heat_factor(factor)) for condition in model.heat]
    return replace(model, steps=steps, heat=heat), remarks
