"""Linear buckling: the least factor on a stress at which the part can take another shape.

That is the least λ at which K + G₀ + λ G is singular. K is the elastic stiffness, G₀ the geometric
stiffness of the fixed loads, and G that of the loads which the factor multiplies.

A flat part buckles in its plane. A round one may do so in any number of waves round its axis, and
each number, or harmonic, is an eigenvalue problem of its own. Pressure follows its surface, and
centrifugal force grows with the distance from the axis. A solid has all its modes in one problem,
which counts as that of no waves.

Under a torque the waves wind round the part. Such a mode has a cosine and a sine part, which the
shear couples, so its matrices are twice as large.

A *thrust* is a pressure that may stand for an end load, as on a strut (`physics/thrusts.py`). In 0
and 1 waves it is also tried as a load that keeps its direction, and the lower factor counts. A
*mirror* is a support that may stand for a plane of symmetry. *Ties* are springs that keep the edges
of a pressed contact together.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse

from fem.analyses.assembly import elastic_matrices, sum_matrices
from fem.analyses.eigenvalues import (
    AllowedMotions,
    BucklingMatrices,
    Eigenpair,
    allowed_motions,
    least_factor,
)
from fem.analyses.geometric_stiffness import (
    geometric_stiffness,
    has_torque,
    pressure_stiffness,
    spin_softening,
    twist_coupling,
)
from fem.analyses.prestress import Prestress
from fem.analyses.result import Result
from fem.arrays import COMPONENTS, Floats, Indices
from fem.mesh.space import Space
from fem.physics.body import Body
from fem.physics.kinematics import Harmonic, Kinematics, Solid
from fem.physics.mirrors import Mirror, antisymmetric_conditions
from fem.physics.model import SECTIONS, Model
from fem.physics.thrusts import thrust_facets

_RIVAL = 1.25  # up to this times the least factor, a harmonic is a rival: a lower may lie beside it
_RIVALS_FOLLOWED = 3  # from so many of the lowest, the search goes on to their neighbours
_STILL_FALLING = 0.9995  # it goes on while each neighbour's factor is under this share of the last
_NOTICEABLE = 0.98  # a thrust's direction is worth a word if it brings the factor down to this
_HARMONIC_SPACING = 1.35  # the greatest ratio of two harmonics that are first tried, unrounded
_LEAST_TOP_HARMONIC = 4.0  # even a thick part is tried in so many waves


class Mode(NamedTuple):
    """A buckling factor, with the shape that the part takes there."""

    factor: float  # 0 if the fixed loads alone buckle the part
    waves: int  # round the axis; 0 for a mode that stays in the section, and for a solid's
    shape: Result  # whose greatest component of displacement is 1
    spin_share: float = 0.0  # of what drives the mode, that of the growing centrifugal force
    thrust_keeps_direction: bool = False  # whether it is lower for a pressure that does not turn


class _LoadsWithStress(NamedTuple):
    """A set of loads, as the model that has them, and the stress that they cause."""

    model: Model
    stress: Floats  # [cell, integration point, 6]


class Buckling:
    """The buckling analysis of one stressed state, for factors up to `below`.

    The factor multiplies `prestress`. The stress of the `fixed` loads stays as it is. The modes
    have the elements of the prestress, or those of another `degree` on the same mesh. A search that
    goes beyond any real load gives its `highest_real_factor`, lest every stress seem to crush.
    `expected` is the factor of a lower degree, if one is known.
    """

    def __init__(
        self,
        prestress: Prestress,
        below: float,
        fixed: Prestress | None = None,
        degree: int | None = None,
        highest_real_factor: float | None = None,
        expected: float | None = None,
    ) -> None:
        model = prestress.model
        model.require_kinematics("a buckling analysis", Solid, *SECTIONS)
        self._below = below
        self._expected = expected
        self._model = model
        self._body = Body(model, Space(model.mesh, degree)) if degree else prestress.result.body
        self._ties = prestress.ties()
        points = self._body.space.element.points
        # The multiplied loads, and then any fixed ones: one for each geometric matrix.
        stress = prestress.stresses(highest_real_factor or below, points)
        self._load_sets = [_LoadsWithStress(model, stress)]
        if fixed:
            self._load_sets.append(_LoadsWithStress(fixed.model, fixed.stresses(1.0, points)))
        self._allowed_motions = cache(self._find_allowed_motions)
        self._thrust_stiffness = cache(self._assemble_thrust_stiffness)

    def lowest(
        self,
        harmonics: Iterable[int],
        mirrors: Sequence[Mirror] = (),
        follow_rivals: bool = True,
        cap: float = math.inf,
    ) -> list[Mode]:
        """The least mode among those harmonics, then its rivals; none, if all lie above `below`.

        The modes are antisymmetric about the `mirrors`, which the model's own supports forbid.
        With `follow_rivals`, the search goes on from the best harmonics to their neighbours.
        A `cap` lowers the top of the search.
        """
        tried: dict[int, Mode | None] = {}  # by the number of waves

        def rival_limit() -> float:
            factors = [mode.factor for mode in tried.values() if mode]
            return _RIVAL * min([self._below / _RIVAL, *factors])

        def factor_of(waves: int) -> float:
            """Solves a harmonic, once. Its factor is infinite if it can be no rival."""
            if waves not in tried:
                below = min(self._below, cap, rival_limit())
                tried[waves] = self._mode(waves, below, tuple(mirrors)) if below else None
            mode = tried[waves]
            return mode.factor if mode else math.inf

        for waves in harmonics:
            factor_of(waves)
        if follow_rivals and self._body.kinematics.takes_fourier_terms:
            rivals = [waves for waves in tried if factor_of(waves) < rival_limit()]
            for waves in sorted(rivals, key=factor_of)[:_RIVALS_FOLLOWED]:
                for step in (1, -1):
                    while waves + step >= 0:
                        if not factor_of(waves + step) < _STILL_FALLING * factor_of(waves):
                            break
                        waves += step
        modes = sorted((mode for mode in tried.values() if mode), key=lambda mode: mode.factor)
        return [mode for mode in modes if mode.factor <= _RIVAL * modes[0].factor]

    def stiffening(self, term: Result) -> float:
        """The share by which the stress adds to the stiffness against a term's displacement u.

        It is uᵀ G u / uᵀ K u, and is negative where the stress softens the part.
        """
        kinematics = term.body.kinematics
        moves = term.displacement[:, list(kinematics.directions)].ravel()
        matrices = self._assemble(kinematics)
        return float(moves @ matrices.geometric @ moves / (moves @ matrices.stiffness @ moves))

    def _mode(self, waves: int, below: float, mirrors: tuple[Mirror, ...]) -> Mode | None:
        """The least mode of one harmonic; None if its factor is above `below`."""
        body = self._body_with(waves)
        allowed = self._allowed_motions(min(waves, 2), mirrors)  # from 2 on, all are held alike
        matrices = self._matrices(waves)
        least = self._least_eigenpair(matrices, waves, allowed, below)

        keeps_direction = False
        if waves <= 1 and self._has_thrusts:
            unturned = self._with_unturning_thrusts(matrices, body)
            lower = self._least_eigenpair(
                unturned, waves, allowed, least.factor if least else below
            )
            if lower:
                keeps_direction = not least or lower.factor < _NOTICEABLE * least.factor
                least = lower
        if least is None:
            return None
        return Mode(
            factor=least.factor,
            waves=waves,
            shape=_unit_shape(body, least.shape),
            spin_share=self._spin_share(body, matrices, least),
            thrust_keeps_direction=keeps_direction,
        )

    def _body_with(self, waves: int) -> Body:
        """The body, moving in that many waves round its axis."""
        return self._body.moving_as(Harmonic(waves)) if waves else self._body

    def _spin_share(self, body: Body, matrices: BucklingMatrices, eigenpair: Eigenpair) -> float:
        """The work of the growing centrifugal force on a mode, over the mode's elastic work."""
        moves = eigenpair.shape
        spin_work = 0.0
        for load_set, factor in zip(self._load_sets, (eigenpair.factor, 1.0), strict=False):
            softening = spin_softening(body, load_set.model)
            if softening is not None:
                spin_work += factor * (moves @ (softening @ moves))
        return float(spin_work / (moves @ (matrices.stiffness @ moves)))

    def _least_eigenpair(
        self, matrices: BucklingMatrices, waves: int, allowed: AllowedMotions, below: float
    ) -> Eigenpair | None:
        """The least factor with its shape. None if the factor is above `below`.

        Under a torque, the shape is the larger of the mode's cosine and sine parts.
        """
        if not (waves and any(has_torque(load_set.stress) for load_set in self._load_sets)):
            return least_factor(matrices, allowed, below, self._expected)

        body = self._body_with(waves)
        coupled = []
        for geometric, load_set in zip(matrices.each_geometric, self._load_sets, strict=True):
            coupling = twist_coupling(body, load_set.stress)
            blocks = [[geometric, -coupling], [coupling, geometric]]
            coupled.append(scipy.sparse.block_array(blocks, format="csr"))
        stiffness = scipy.sparse.block_diag([matrices.stiffness] * 2, "csr")
        least = least_factor(BucklingMatrices(stiffness, *coupled), allowed.doubled(), below)
        if least is None:
            return None
        larger_part = max(np.split(least.shape, 2), key=lambda part: float(part @ part))
        return Eigenpair(least.factor, larger_part)

    def _find_allowed_motions(self, waves: int, mirrors: tuple[Mirror, ...]) -> AllowedMotions:
        body = self._body_with(waves)
        conditions = antisymmetric_conditions(body, self._model.supports, mirrors)
        return allowed_motions(body, conditions, self._ties)

    def _matrices(self, waves: int) -> BucklingMatrices:
        """The matrices of one harmonic.

        Each is quadratic in the number of waves, so the parabola through its values for −1, 0 and
        1 waves (the three "orders") gives all. `shares` are Lagrange's weights for those three.
        """
        if not waves:
            return self._matrices_in_the_section
        shares = (waves * (waves - 1) / 2, 1 - waves**2, waves * (waves + 1) / 2)
        interpolated = []
        for by_order in zip(*self._matrices_of_three_orders, strict=True):
            if by_order[0] is not None:
                terms = zip(by_order, shares, strict=True)
                interpolated.append(sum(matrix * share for matrix, share in terms))
        return BucklingMatrices(*interpolated)

    @cached_property
    def _matrices_in_the_section(self) -> BucklingMatrices:
        return self._assemble(self._body.kinematics)

    @cached_property
    def _matrices_of_three_orders(self) -> list[BucklingMatrices]:
        return [self._assemble(Harmonic(order)) for order in (-1, 0, 1)]

    def _assemble(self, kinematics: Kinematics) -> BucklingMatrices:
        body = self._body.moving_as(kinematics)
        of_cells = np.concatenate(list(elastic_matrices(body)))
        stiffness = sum_matrices(of_cells, body.space.cell_nodes, body.space.size)
        if self._ties:
            stiffness = stiffness + self._ties.stiffness(kinematics.directions)
        geometric = [geometric_stiffness(body, model, stress) for model, stress in self._load_sets]
        return BucklingMatrices(stiffness, *geometric)

    @cached_property
    def _thrusts(self) -> list[Indices]:
        """For each set of loads, the facets on which a pressure may stand for a thrust."""
        return [thrust_facets(load_set.model) for load_set in self._load_sets]

    @property
    def _has_thrusts(self) -> bool:
        return any(len(thrusts) for thrusts in self._thrusts)

    def _assemble_thrust_stiffness(self, body: Body) -> list[scipy.sparse.csr_array]:
        """For each set of loads, what the turning of those pressures adds to its matrix."""
        pairs = zip(self._load_sets, self._thrusts, strict=True)
        return [pressure_stiffness(body, load_set.model, thrusts) for load_set, thrusts in pairs]

    def _with_unturning_thrusts(self, matrices: BucklingMatrices, body: Body) -> BucklingMatrices:
        """The matrices for pressures that keep their direction, where they may be a thrust."""
        pairs = zip(matrices.each_geometric, self._thrust_stiffness(body), strict=True)
        unturned = [geometric - of_thrusts for geometric, of_thrusts in pairs]
        return BucklingMatrices(matrices.stiffness, *unturned)


def _unit_shape(body: Body, moves: Floats) -> Result:
    """An eigenvector as a result with no forces, scaled so that its greatest component is 1."""
    shape = np.zeros((body.space.size, COMPONENTS))
    shape[:, list(body.kinematics.directions)] = moves.reshape(len(shape), -1)
    shape /= shape.flat[np.abs(shape).argmax()]
    return Result(body, shape, forces=np.zeros_like(shape), reactions=np.zeros_like(shape))


def harmonics_to_try(slenderness: float) -> list[int]:
    """The numbers of waves that a search starts from. `slenderness` is radius over wall.

    They are 2, 1 and 0, and then ever more sparsely up to half a wave in two walls.
    """
    highest = max(_LEAST_TOP_HARMONIC, math.pi * slenderness / 2)
    count = 2 + math.ceil(math.log(highest / 2, _HARMONIC_SPACING))
    spread = np.unique(np.geomspace(2, highest, count).round()).astype(int)
    return [2, 1, 0, *spread[spread > 2].tolist()]
