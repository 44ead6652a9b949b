"""A flat or solid part that its supports leave free to turn, where displacements are large.

`physics/floating.py` stops each free rigid motion with a *pin* on one unknown. A pin takes
no force only in the drawn shape. So here the stepped solve lets the pins go, and the part keeps its
mean position instead. Forces of fixed direction that pull or push along their own line decide its
angle themselves, as a hook swings into line with its load: the part is then *aligned* by them.

Forces and displacements are [node, x or y], and in a solid have z too. A solid is never aligned.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from fem.arrays import Floats, as_complex, as_points
from fem.errors import UnsettledError
from fem.mesh.space import Space
from fem.physics.floating import Floating

# A linear solve: from forces, and from the displacements that are imposed on the skeleton (the
# nodes on the facets, as a flat vector), to the displacement of every node.
Solve = Callable[[Floats, Floats], Floats]

# Forces decide the angle if their moment for each radian is this share of the most it could be.
_ALIGNING = 0.3
# Of the loads' moment: what may go out of balance as the shape changes, and be spread as inertia.
_UNBALANCED = 3e-3
# Newton's method for the rigid motion that takes the part back to its mean position.
_MOST_ITERATIONS = 20
_SETTLED = 1e-12  # radians


class FreeTurning:
    """Keeps a part that is free to turn in its mean position, in place of its pins."""

    def __init__(self, space: Space, floating: Floating) -> None:
        self._space = space
        # Both are [free motion, node, x or y]. Each motion's inertia is the even forces that do
        # unit work on it, and none on the others; their work on a displacement is its mean motion.
        dimension = space.reference.dimension
        self._motions = floating.motions[:, :, :dimension]
        self._inertia = floating.inertia[:, :, :dimension]
        self._has_one_angle = space.mesh.pieces[0] == 1 and not space.mesh.is_solid
        arms = as_complex(space.nodes - space.nodes.mean(axis=0))
        # The angle of each motion, if the part is flat and of one piece.
        self._angles = (as_complex(self._motions) @ arms.conj()).imag / np.vdot(arms, arms).real

    def is_aligned_by(self, fixed_forces: Floats) -> bool:
        """Whether those forces, which keep their direction, decide the part's angle.

        They do if a small turn changes their moment by enough, with either sign. A part of several
        pieces is never aligned.
        """
        sizes = np.linalg.norm(fixed_forces, axis=1)
        if not (self._has_one_angle and sizes.any()):
            return False
        turn = as_complex(np.tensordot(self._angles, self._motions, 1))
        restoring = abs(np.vdot(turn, as_complex(fixed_forces)).imag)
        greatest_possible = sizes @ np.abs(turn - np.average(turn, weights=sizes))
        return bool(restoring > _ALIGNING * greatest_possible)

    def relief(self, unbalanced: Floats, is_aligned: bool) -> Floats:
        """The inertia relief: the even forces that keep the part in its mean position."""
        held = self._held(is_aligned)
        work = held @ np.tensordot(self._motions, unbalanced)
        return -np.tensordot(work @ held, self._inertia, 1)

    def residual(self, unbalanced: Floats) -> float:
        """The sum of the sizes of the forces that the pins would have to take."""
        return float(np.abs(np.tensordot(self._motions, unbalanced)).sum())

    def unpinned(
        self, pinned: Solve, left_over: Callable[[Floats, Floats], Floats], is_aligned: bool
    ) -> Solve:
        """A solve in which the pins move until they take no force.

        To the `pinned` solution it adds some of each trial: a motion of the pins, or a relief. One
        small system gives the amounts that leave no force on a pin, and no mean motion.
        `left_over` gives the skeleton's unbalanced forces, from forces and a displacement.
        """
        on_skeleton = self._motions[:, : self._space.skeleton].reshape(len(self._motions), -1)
        inertia = np.tensordot(self._held(is_aligned), self._inertia, 1)
        no_forces = np.zeros_like(self._motions[0])

        def misses(forces: Floats, displacement: Floats) -> Floats:
            """The forces on the pins, and how far the mean position has moved."""
            on_pins = on_skeleton @ left_over(forces, displacement)
            return np.append(on_pins, np.tensordot(inertia, displacement))

        # Each trial is its forces, and the displacement that goes with them.
        trials = [(no_forces, pinned(no_forces, motion)) for motion in on_skeleton]
        trials += [(forces, pinned(forces, np.zeros_like(on_skeleton[0]))) for forces in inertia]
        influence = np.transpose([misses(forces, displacement) for forces, displacement in trials])
        shapes = np.array([displacement for _, displacement in trials])

        def solve(forces: Floats, imposed: Floats) -> Floats:
            displacement = pinned(forces, imposed)
            amounts = np.linalg.solve(influence, misses(forces, displacement))
            return displacement - np.tensordot(amounts, shapes, 1)

        return solve

    def require_balanced(
        self, relief: Floats, forces: Floats, moments: float, least: float
    ) -> None:
        """Refuse loads that balance on the drawn shape, but not on the displaced one.

        The `relief` that the part needs must be small beside its loads. `forces` are those loads
        but for the moments, whose tractions are large and mostly cancel; `moments` is the sum of
        their sizes. `least` is a size of forces that still counts, once the loads are taken off.
        """
        for motion in self._motions:
            load_work = np.linalg.norm(motion, axis=1) @ np.linalg.norm(forces, axis=1)
            load_work += moments / (self._space.mesh.size / 2) + least
            if abs(np.vdot(motion, relief)) > _UNBALANCED * load_work:
                raise UnsettledError(
                    "the loads balance on the drawn shape, but not on the displaced one, and"
                    " nothing holds the part against them; put supports in place of the forces"
                    " that stand for them"
                )

    def centred(self, displacement: Floats) -> Floats:
        """The displacement, less the slide and the finite rotation of the part as a whole."""
        if not self._has_one_angle:  # then no piece has left its mean position
            return displacement
        for _ in range(_MOST_ITERATIONS):
            swing = 1j * np.outer(self._angles, as_complex(displacement))
            motions = as_complex(self._motions) + swing  # of the displaced shape
            slopes = np.tensordot(self._inertia, as_points(motions), ((1, 2), (1, 2)))
            shares = -np.linalg.solve(slopes, np.tensordot(self._inertia, displacement))
            angle = float(shares @ self._angles)
            # Each point goes along the chord of its arc.
            chord = np.exp(0.5j * angle) * np.sinc(angle / (2 * np.pi))
            displacement = displacement + as_points(chord * (shares @ motions))
            if abs(angle) < _SETTLED:
                break
        return displacement

    def _held(self, is_aligned: bool) -> Floats:
        """The sums of free motions whose mean is held, as orthonormal rows [sum, free motion].

        Those are all the motions, or for an aligned part all that do not turn it.
        """
        if is_aligned:
            return np.asarray(scipy.linalg.null_space(self._angles[None]).T)
        return np.eye(len(self._motions))
