"""The lines of an Abaqus or CalculiX deck that give a model's supports.

Each support comes down to linear constraints on the nodes' displacements. A constraint on a single
degree of freedom is a line under *BOUNDARY, and one on several is an *EQUATION. A body that is free
to move is also pinned, in a way that takes no force.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fem.analyses.contact_forces import Contacts
from fem.physics.body import Body
from fem.physics.constraints import SAME_WAY
from fem.physics.floating import Floating
from fem.physics.model import Model
from fem.physics.supports import AtNodes, OnAverage, conditions_of

Freedom = tuple[int, int]  # a degree of freedom: a node, and a direction

_NO_TERM = 1e-9  # of a unit direction, or of the largest weight: a smaller factor is round-off
_SAME_NORMAL = 2 * math.sqrt(SAME_WAY)  # radians: as the engine tells a corner from a smooth joint
_FIT_PIVOT = 0.3  # of a constraint's largest factor: a freedom with less is not solved for


class SupportLines(NamedTuple):
    """The lines for the supports, which go in two places of a deck."""

    in_model: list[str]  # the equations, before the first step
    in_step: list[str]  # the lines under a step's *BOUNDARY


class _LinearConstraint(NamedTuple):
    """The sum of some displacements, each times its factor, has a value.

    Its nodes are those of the body's space. They and the directions count from 0.
    """

    factors: dict[Freedom, float]
    value: float
    # If earlier constraints leave less of it than this share, they meet it already.
    least_remainder: float = _NO_TERM


def support_lines(model: Model, body: Body) -> SupportLines:
    """The lines for a model's supports, on a body of degree 2."""
    deck_node_of = np.argsort(body.space.of_mesh_nodes) + 1
    lines = SupportLines(in_model=[], in_step=[])
    # The constraints with the fewest terms have the least choice of a freedom, and choose first.
    constraints = sorted(_constraints(model, body), key=lambda constraint: len(constraint.factors))
    for (node, direction), constraint in _independent(constraints).items():
        dependent = (int(deck_node_of[node]), direction + 1)  # as the deck counts them
        factors = {
            (int(deck_node_of[node]), direction + 1): factor
            for (node, direction), factor in constraint.factors.items()
        }
        if len(factors) == 1:
            displacement = constraint.value / factors[dependent] + 0  # adding zero turns -0 into 0
            lines.in_step.append(_boundary_line(dependent, displacement))
            continue
        if constraint.value or model.steps:
            # An equation adds up to zero, so a spare node, of no element, is moved by the value.
            spare_node = len(deck_node_of) + len(lines.in_model) + 1
            lines.in_model.extend(["*NODE", f"{spare_node}, 0, 0"])
            lines.in_step.append(_boundary_line((spare_node, 1), constraint.value))
            factors[spare_node, 1] = -1.0
        lines.in_model.extend(_equation_lines(factors, dependent))
    return lines


def _independent(constraints: Iterable[_LinearConstraint]) -> dict[Freedom, _LinearConstraint]:
    """Equivalent constraints, each under the freedom that the solver eliminates by it.

    No later one may have that freedom, so it is substituted, as in Gauss's elimination. One that is
    then left with nothing, as where two held faces meet, is dropped. Only the factors decide all
    this, so that every step of a deck has the same equations.
    """
    solved: dict[Freedom, _LinearConstraint] = {}
    for constraint in constraints:
        factors = dict(constraint.factors)
        value = constraint.value
        size = max(map(abs, factors.values()))
        while taken := [freedom for freedom in factors if freedom in solved]:
            for freedom in taken:
                earlier = solved[freedom]
                share = factors[freedom] / earlier.factors[freedom]
                value -= share * earlier.value
                for other, factor in earlier.factors.items():
                    factors[other] = factors.get(other, 0.0) - share * factor
                del factors[freedom]
        largest = max(map(abs, factors.values()), default=0.0)
        if largest > constraint.least_remainder * size:
            factors = {key: x for key, x in factors.items() if abs(x) > _NO_TERM * largest}
            dependent = next(key for key, x in factors.items() if abs(x) >= _FIT_PIVOT * largest)
            solved[dependent] = _LinearConstraint(factors, value)
    return solved


def _boundary_line(freedom: Freedom, displacement: float) -> str:
    node, direction = freedom
    return f"{node}, {direction}, {direction}, {displacement:.12g}"


def _equation_lines(factors: dict[Freedom, float], dependent: Freedom) -> Iterator[str]:
    """The lines of one equation. Its first term is the one that the solver eliminates."""
    yield "*EQUATION"
    yield str(len(factors))
    others = [freedom for freedom in factors if freedom != dependent]
    for node, direction in [dependent, *others]:
        yield f"{node}, {direction}, {factors[node, direction]:.12g}"


def _constraints(model: Model, body: Body) -> Iterator[_LinearConstraint]:
    """All the constraints of the supports, and the pins against any free motion."""
    conditions = conditions_of(body, model.supports)
    # The ties are the relative motions that contacts may stop, which therefore need no pin.
    ties = Contacts(body, model.contacts).ties if model.contacts else None
    pins = Floating(body, conditions, ties).pins()
    for at_nodes in conditions.at_nodes:
        yield from _nodal_constraints(at_nodes)
    for on_average in [*conditions.on_average, *pins]:
        yield _mean_constraint(on_average)


def _nodal_constraints(condition: AtNodes) -> Iterator[_LinearConstraint]:
    """One constraint for each node that a condition holds along a direction.

    A condition with a `shape` is that of an edge which only stays plane. It ties the nodes to each
    other, and not to the ground.
    """

    def factors_of(row: int, sign: float = 1) -> dict[Freedom, float]:
        return {
            (int(condition.nodes[row]), direction): sign * share
            for direction, share in enumerate(condition.directions[row].tolist())
            if abs(share) > _NO_TERM
        }

    if condition.shape is None:
        # At a corner of a sliding boundary, a node has a row for the normal of each side.
        for row, value in enumerate(condition.values.tolist()):
            yield _LinearConstraint(factors_of(row), value, _SAME_NORMAL)
    else:
        _, rows = np.unique(condition.nodes, return_index=True)  # the first row of each node
        # The boundary may move as a whole. Each node keeps pace with the last, which is the middle
        # of a side.
        for row in rows[:-1]:
            yield _LinearConstraint(factors_of(row) | factors_of(rows[-1], sign=-1), 0.0)


def _mean_constraint(condition: OnAverage) -> _LinearConstraint:
    """The constraint on a weighted sum of displacements."""
    weights = condition.weights
    is_term = np.abs(weights) > _NO_TERM * np.abs(weights).max()
    factors = {
        (int(condition.nodes[row]), direction): weights[row, direction]
        for row, direction in np.argwhere(is_term).tolist()
    }
    return _LinearConstraint(factors, condition.value)
