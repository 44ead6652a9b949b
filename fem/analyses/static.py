"""Linear elastic statics, of a section or a solid: K u = f, with the supports eliminated."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.analyses.assembly import Condensed, elastic_matrices
from fem.analyses.conduction import Heat, conduct
from fem.analyses.factorization import Solver, factorize
from fem.analyses.held_triangle import held_triangle
from fem.analyses.result import Result, Superposed
from fem.analyses.solid_limits import can_be_factorized, is_quick_to_factorize
from fem.analyses.two_degrees import Level, iterating_at_first, two_degree_solver
from fem.arrays import COMPONENTS, Floats
from fem.mesh.space import Space
from fem.physics.body import Body
from fem.physics.floating import restrain
from fem.physics.forces import nodal_forces, thermal_forces
from fem.physics.fourier_terms import kinematics_of
from fem.physics.kinematics import Kinematics
from fem.physics.model import LINEAR, BendingMoment, Load, Model, Moment, Support, Temperature

# Of the forces that impose displacements: the load that counts if the part follows them freely,
# and its reactions are round-off alone.
_LEAST_IMPOSED_LOAD = 1e-6
_LOOSE_BALANCE = 2e-5  # of the loads: an iteration that leaves more is followed by a second solve
_DEGREES_DOWN = 2  # from a solid that is solved by iteration, to the model that helps it


def solve_linear(model: Model, degree: int) -> Result:
    """Solve the heat first, and then each Fourier term that has a load, on the same elements.

    On a round part, a torque and a bending load each have a term of their own, which is solved by
    itself. The model's own kinematics is always the first term, and is all zeros if nothing loads
    it.
    """
    model.require_only("a linear solve", *LINEAR)
    body = Body(model, Space(model.mesh, degree))
    heat = conduct(body, list(model.heat)) if model.heat else None
    swells = heat is not None and any(material.expansion for material in body.materials)
    is_moved = any(isinstance(held, Support) and held.displacement for held in model.supports)
    loads_by_term: dict[Kinematics, list[Load]] = {model.kinematics: []}
    for load in model.loads:
        loads_by_term.setdefault(kinematics_of(load, body), []).append(load)

    terms = []
    for kinematics, loads in loads_by_term.items():
        moving = body.moving_as(kinematics)
        if loads or swells or is_moved:
            terms.append(Static(model, moving).solve(loads, heat if moving is body else None))
        else:
            nothing = np.zeros((body.space.size, COMPONENTS))
            terms.append(Result(moving, nothing, nothing, nothing, heat=heat))
    return terms[0] if len(terms) == 1 else Superposed.of(terms, angle=0.0)


class Static:
    """A linear model, factorized once for any number of load cases.

    Each of them has the supports' own displacements. `elements` is a body, or the degree of one.
    """

    def __init__(self, model: Model, elements: Body | int) -> None:
        model.require_only("a linear solve", *LINEAR)
        body = elements if isinstance(elements, Body) else Body(model, Space(model.mesh, elements))
        self.model = model
        self.body = body
        # Each cell's inner nodes are condensed out. Those that are left are the *skeleton*.
        self._stiffness = Condensed(body, elastic_matrices(body))
        self._constraints, self.floating = restrain(body, model.supports)
        free = self._constraints.free
        self._onto_free = free.T.tocsr()  # from forces on the skeleton to those on the unknowns
        space = body.space
        cells = len(space.cells)
        self._iterates = space.mesh.is_solid and not is_quick_to_factorize(cells, space.degree)
        self._solve = self._solver()

    def matrix(self) -> csr_array:
        """The stiffness of the unknowns that the supports leave; of a solid's, the lower half."""
        free = self._constraints.free
        if self.body.space.mesh.is_solid:
            return held_triangle(self._stiffness.of_cells, self._stiffness.places, free)
        return csr_array(self._onto_free @ self._stiffness.summed() @ free)

    def solve(self, loads: Iterable[Load] | None = None, heat: Heat | None = None) -> Result:
        """The result under the model's own loads, or under others; `heat` adds its temperature.

        If the supports leave a rigid motion free, the loads must balance along it, or they are
        refused. What little is left over is spread as inertia, and that motion is taken off the
        displacement.
        """
        loads = list(self.model.loads if loads is None else loads)
        temperatures = [load for load in loads if isinstance(load, Temperature)]
        mechanical = [load for load in loads if not isinstance(load, Temperature)]
        moments = [load for load in loads if isinstance(load, Moment | BendingMoment)]
        forces = nodal_forces(self.body, mechanical)
        self.floating.require_balanced(forces, nodal_forces(self.body, moments))
        forces = self.floating.relieved(forces)
        forces += nodal_forces(self.body, temperatures)
        if heat is not None:
            forces += thermal_forces(self.body, heat.temperature)
        result = self.under(forces, loads)
        return replace(result, displacement=self.floating.centred(result.displacement), heat=heat)

    def under(self, forces: Floats, loads: Iterable[Load] = ()) -> Result:
        """The result under forces [node, component]. Of the `loads`, only temperatures are read."""
        loads = list(loads)
        result = self._solved_from(self._constraints.imposed, self._imposing, forces, loads)
        balances = (*result.balances.forces, *result.balances.moments)
        if self._iterates and max(x.imbalance for x in balances) > _LOOSE_BALANCE:
            moves = result.displacement[: self.body.space.skeleton].ravel()
            result = self._solved_from(moves, self._stiffness.times(moves), forces, loads)
        result.check_balance()
        return result

    def _solved_from(
        self, start: Floats, holding: Floats, forces: Floats, loads: Iterable[Load]
    ) -> Result:
        """The result, by one solve from displacements of the skeleton that meet the supports.

        `holding` has the forces that keep the skeleton at that `start`.
        """
        on_skeleton = self._stiffness.condense(forces)
        lacking = self._onto_free @ (on_skeleton - holding)
        moves = start + self._constraints.free @ self._solve(lacking)
        imposing = self._imposing
        unbalanced = self._stiffness.times(moves) - on_skeleton
        reactions = np.where(self._constraints.is_unheld, 0.0, unbalanced)
        imposed_load = 0.0
        if imposing.any():
            imposed_load = np.abs(reactions).sum() + _LEAST_IMPOSED_LOAD * np.abs(imposing).sum()
        return Result(
            body=self.body,
            displacement=self._stiffness.expand(moves, forces),
            forces=forces,
            reactions=self._stiffness.by_node(reactions),
            residual=float(np.abs(self._onto_free @ unbalanced).sum()),
            heating=[load.rise for load in loads if isinstance(load, Temperature)],
            other_loads=float(imposed_load),
            respond=self._respond,
        )

    @cached_property
    def _imposing(self) -> Floats:
        """The forces that give the supports their displacements, while all else stays still."""
        return self._stiffness.times(self._constraints.imposed)

    def _solver(self) -> Solver:
        """The factors of the stiffness; or for a large solid, an iteration."""
        space = self.body.space
        if not self._iterates:
            return factorize(self.matrix(), space.mesh.is_solid)
        rough = Static(self.model, space.degree - _DEGREES_DOWN)
        fine = Level(space, self._constraints.free)
        coarse = Level(rough.body.space, rough._constraints.free)
        iterate = two_degree_solver(self._stiffness, fine, coarse, rough._solve)
        if not can_be_factorized(len(space.cells), space.degree):
            return iterate
        # A reference to this object itself would keep its gigabytes until a garbage collection.
        stiffness = self._stiffness
        return iterating_at_first(
            iterate, lambda: held_triangle(stiffness.of_cells, stiffness.places, fine.free)
        )

    def _respond(self, forces: Floats) -> Floats:
        """The displacement that further forces add, while the supports stay where they are."""
        forces = self.floating.relieved(forces)
        free = self._constraints.free
        moves = free @ self._solve(self._onto_free @ self._stiffness.condense(forces))
        return self.floating.centred(self._stiffness.expand(moves, forces))
