"""How the displacements on a mesh strain the part that it stands for: a round, flat or solid one.

Nothing else in the engine knows that. Other code asks a kinematics what it can do, such as
`has_axis`, and never takes a part to be of one kind because it is not of another.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import ClassVar, NamedTuple

import numpy as np

from fem.arrays import COMPONENTS, Flags, Floats, X, Y, Z
from fem.geometry.spatial_axis import Z_AXIS, SpatialAxis
from fem.physics.material import Material, Response
from fem.physics.tensors import SYMMETRIC

# The derivatives that are taken of a displacement u on a section: u itself, du/dx and du/dy.
VALUE, BY_X, BY_Y = range(3)

# What a round part calls its directions. Its first derivative is u / r, in place of u.
_RADIAL = X
_AXIAL = Y
_HOOP = Z
_OVER_R = VALUE

_NODE_ON_AXIS = 1e-12  # of the mesh's size: a node with a smaller radius is on the axis
_POINT_ON_AXIS = 1e-9  # of a cell's size: at a smaller radius, u / r would lose its digits

# Newton's method for the strain across a plane-stress part.
_MOST_ITERATIONS = 40
_FULL_STEPS = 8  # later steps are halved, or it may swing for ever
_SETTLED = 1e-9  # of the greatest strain

# The displacement gradient. For each of its places (i, j), which is ∂uᵢ/∂xⱼ, the factor on each
# (derivative, component of the displacement) that adds to it.
Terms = Mapping[tuple[int, int], Mapping[tuple[int, int], float]]

_IN_PLANE: Terms = {
    (X, X): {(BY_X, X): 1},
    (X, Y): {(BY_Y, X): 1},
    (Y, X): {(BY_X, Y): 1},
    (Y, Y): {(BY_Y, Y): 1},
}
_ROUND_THE_AXIS: Terms = {
    (_HOOP, _RADIAL): {(BY_X, _HOOP): 1},
    (_HOOP, _AXIAL): {(BY_Y, _HOOP): 1},
    (_RADIAL, _HOOP): {(_OVER_R, _HOOP): -1},
}


class RigidMotion(NamedTuple):
    """A motion of the whole part that strains nothing."""

    words: str  # that complete "it can"
    displacement: Floats  # [point, component]
    turns: bool = False  # or else it slides


@dataclass(frozen=True)
class Kinematics:
    """What every kind of part has in common. Points have their coordinates along the last axis."""

    name: ClassVar[str]  # of its elements, in a report
    directions: ClassVar[tuple[int, ...]]  # the components of displacement that are unknowns
    derivative_count: ClassVar[int] = 3  # how many `derivatives` it takes of each component
    moment_axes: ClassVar[tuple[int, ...]] = ()  # about which it takes a `Moment`
    # 1 for each direction that is square to the axis about which the part may spin.
    across_spin_axis: ClassVar[tuple[float, float, float]] = (1.0, 1.0, 0.0)

    has_axis: ClassVar[bool] = False  # the mesh is a section, turned about the line x = 0
    has_thickness: ClassVar[bool] = False  # the mesh is a section, drawn out along z
    takes_fourier_terms: ClassVar[bool] = False  # loads and modes may vary round the axis
    can_lock: ClassVar[bool] = True  # a material that keeps its volume has nowhere to go

    def terms(self) -> Terms:
        """The displacement gradient, in terms of the `derivatives`."""
        raise NotImplementedError

    def derivatives(self, values: Floats, points: Floats, size: Floats | float = 0.0) -> Floats:
        """The derivatives that the `terms` use, as [..., derivative, node or component].

        `values` is [..., the value and the slope along each axis, the same], and may be
        overwritten. `size` is that of each point's cell, if a point may lie on the axis.
        """
        return values

    def weight(self, points: Floats) -> Floats:
        """The part's volume for each unit of the mesh's area or volume, and of any thickness."""
        return np.ones(points.shape[:-1])

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """Each way in which the points can move with no strain; turns are about the origin."""
        raise NotImplementedError

    def at_angle(self, angle: float) -> tuple[Floats, Floats]:
        """The factors on a vector's amplitudes, and on a stress's, at an angle round the axis."""
        return np.ones(COMPONENTS), np.ones(len(SYMMETRIC))

    @property
    def across_spin(self) -> Floats:
        """The matrix that leaves of a vector what is square to the axis of spin."""
        return np.diag(self.across_spin_axis)

    def spin_arms(self, points: Floats) -> Floats:
        """The vector to each point from the axis about which the part may spin."""
        return points * self.across_spin_axis[: points.shape[-1]]

    def on_axis(self, points: Floats, size: float) -> Flags:
        """Which points lie on the axis of a round part, in a mesh of that size."""
        return np.zeros(points.shape[:-1], dtype=bool)

    def axis_conditions(self) -> list[tuple[float, float, float]]:
        """The directions in which a point on the axis cannot move."""
        return []

    def respond(self, material: Material, strain: Floats, state: Floats) -> Response:
        """The material's response to a strain, as this kind of part lets it respond."""
        return material.respond(strain, state)

    @cached_property
    def gradient_operator(self) -> Floats:
        """The `terms` as an array: [i, j, derivative, component]."""
        operator = np.zeros((COMPONENTS, COMPONENTS, self.derivative_count, COMPONENTS))
        for place, terms in self.terms().items():
            for term, factor in terms.items():
                operator[*place, *term] = factor
        return operator

    @cached_property
    def strain_operator(self) -> Floats:
        """What takes the derivatives to the six strains: [strain, derivative, component]."""
        return np.asarray(np.tensordot(SYMMETRIC, self.gradient_operator, 2), float)


@dataclass(frozen=True)
class Solid(Kinematics):
    """A part that is meshed whole, in tetrahedra."""

    name = "solid"
    directions = (X, Y, Z)
    moment_axes = (X, Y, Z)

    spin_axis: SpatialAxis = Z_AXIS

    @property
    def across_spin(self) -> Floats:
        """The matrix that leaves of a vector what is square to the axis of spin."""
        return np.eye(COMPONENTS) - np.outer(self.spin_axis.direction, self.spin_axis.direction)

    def spin_arms(self, points: Floats) -> Floats:
        """The vector to each point from the axis of spin."""
        return np.asarray((points - self.spin_axis.origin) @ self.across_spin)

    def terms(self) -> Terms:
        """Each place of the gradient is one slope of one component."""
        return {(i, j): {(j, i): 1} for i, j in product(self.directions, repeat=2)}

    def derivatives(self, values: Floats, points: Floats, size: Floats | float = 0.0) -> Floats:
        """The slopes along x, y and z. No strain needs the value itself."""
        return values[..., 1:, :]

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """A slide along each axis, and a turn about each."""
        slides = []
        turns = []
        for name, axis in zip("xyz", np.eye(COMPONENTS), strict=True):
            slides.append(RigidMotion(f"slide along {name}", _vectors(points, *axis)))
            swing = np.asarray(np.cross(axis, points - origin), float)
            turns.append(RigidMotion(f"turn about {name}", swing, turns=True))
        return slides + turns


@dataclass(frozen=True)
class RoundSection(Kinematics):
    """A section that is turned about an axis: x is its radius r, y is axial, and z is hoop."""

    has_axis = True
    takes_fourier_terms = True
    across_spin_axis = (1.0, 0.0, 1.0)

    def derivatives(self, values: Floats, points: Floats, size: Floats | float = 0.0) -> Floats:
        """u / r, which on the axis tends to du/dr, and the slopes along r and the axis."""
        radius = points[..., :1]
        is_on_axis = radius <= _POINT_ON_AXIS * size
        over_r = values[..., VALUE, :] / np.where(is_on_axis, 1.0, radius)
        values[..., _OVER_R, :] = np.where(is_on_axis, values[..., BY_X, :], over_r)
        return values

    def weight(self, points: Floats) -> Floats:
        """The circumference, 2πr."""
        return 2 * np.pi * points[..., _RADIAL]

    def on_axis(self, points: Floats, size: float) -> Flags:
        """Which points have no radius, but for round-off."""
        return np.asarray(points[..., _RADIAL] <= _NODE_ON_AXIS * size)


@dataclass(frozen=True)
class Axisymmetric(RoundSection):
    """A round part that moves in its section, alike all the way round."""

    name = "axisymmetric"
    directions = (_RADIAL, _AXIAL)

    def terms(self) -> Terms:
        """The slopes in the section, and the hoop strain u / r."""
        return {**_IN_PLANE, (_HOOP, _HOOP): {(_OVER_R, _RADIAL): 1}}

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """A slide along the axis."""
        return [RigidMotion("slide along the axis", _vectors(points, y=1))]

    def axis_conditions(self) -> list[tuple[float, float, float]]:
        """A point on the axis stays on it."""
        return [(1, 0, 0)]


@dataclass(frozen=True)
class Torsion(RoundSection):
    """A round part that twists: the Fourier term of order 0 that moves round the axis."""

    name = "axisymmetric"
    directions = (_HOOP,)

    def terms(self) -> Terms:
        """The two shears of a hoop displacement."""
        return _ROUND_THE_AXIS

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """A spin about the axis."""
        spin = _vectors(points, z=points[:, _RADIAL])
        return [RigidMotion("spin about the axis", spin, turns=True)]

    def axis_conditions(self) -> list[tuple[float, float, float]]:
        """A point on the axis has no hoop displacement."""
        return [(0, 0, 1)]


@dataclass(frozen=True)
class Harmonic(RoundSection):
    """A Fourier term of a round part, with n waves round the axis; n = 1 is bending.

    The radial and axial displacements go as cos nθ, and the hoop one as sin nθ. The unknowns are
    their amplitudes.
    """

    name = "Fourier"
    directions = (_RADIAL, _AXIAL, _HOOP)

    order: int  # n, from 1

    def terms(self) -> Terms:
        """The gradient in cylindrical coordinates, in which d/dθ gives a factor of ±n."""
        n = self.order
        return {
            **_IN_PLANE,
            **_ROUND_THE_AXIS,
            (_HOOP, _HOOP): {(_OVER_R, _RADIAL): 1, (_OVER_R, _HOOP): n},
            (_RADIAL, _HOOP): {(_OVER_R, _RADIAL): -n, (_OVER_R, _HOOP): -1},
            (_AXIAL, _HOOP): {(_OVER_R, _AXIAL): -n},
        }

    def weight(self, points: Floats) -> Floats:
        """Half the circumference, as cos² and sin² are a half on average."""
        return np.pi * points[..., _RADIAL]

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """A slide across the axis and a tilt, for one wave; more waves always strain the part."""
        if self.order != 1:
            return []
        radius = points[:, _RADIAL]
        height = points[:, _AXIAL] - origin[_AXIAL]
        return [
            RigidMotion("slide across the axis", _vectors(points, x=1, z=-1)),
            RigidMotion("tilt", _vectors(points, -height, radius, height), turns=True),
        ]

    def axis_conditions(self) -> list[tuple[float, float, float]]:
        """A point on the axis moves sideways in one wave, and not at all in more."""
        if self.order == 1:
            return [(1, 0, 1), (0, 1, 0)]
        return [(1, 0, 0), (0, 1, 0), (0, 0, 1)]

    def at_angle(self, angle: float) -> tuple[Floats, Floats]:
        """sin nθ on the hoop displacement and on the two shears across the section; else cos nθ."""
        cos = np.cos(self.order * angle)
        sin = np.sin(self.order * angle)
        return np.array([cos, cos, sin]), np.array([cos, cos, cos, cos, sin, sin])


@dataclass(frozen=True)
class FlatSection(Kinematics):
    """A section that is drawn out along z, and moves in its own plane. It spins about z."""

    has_thickness = True
    directions: ClassVar[tuple[int, ...]] = (X, Y)
    moment_axes = (Z,)

    def terms(self) -> Terms:
        """The slopes in the plane."""
        return _IN_PLANE

    def rigid_motions(self, points: Floats, origin: Floats) -> list[RigidMotion]:
        """Two slides, and a turn in the plane."""
        x, y = (points - origin).T
        return [
            RigidMotion("slide along x", _vectors(points, x=1)),
            RigidMotion("slide along y", _vectors(points, y=1)),
            RigidMotion("turn", _vectors(points, -y, x), turns=True),
        ]


@dataclass(frozen=True)
class PlaneStrain(FlatSection):
    """A long flat part, which has no strain along z."""

    name = "plane-strain"


@dataclass(frozen=True)
class PlaneStress(FlatSection):
    """A thin flat part, which has no stress along z."""

    name = "plane-stress"
    can_lock = False

    def respond(self, material: Material, strain: Floats, state: Floats) -> Response:
        """The response at that strain along z which leaves no stress there, by Newton's method.

        If that has not settled in `_MOST_ITERATIONS`, the last response is given, with no error.
        """
        strain = strain.copy()
        nu = material.poisson_ratio
        in_plane = strain[..., X] + strain[..., Y]
        plastic = state[..., Z : Z + 1].sum(axis=-1)  # 0 for a material that has no state
        # The first guess is exact if no further flow occurs. Plastic strain keeps the volume, so
        # the elastic strains in the plane sum to `in_plane` + `plastic`.
        strain[..., Z] = plastic - nu / (1 - nu) * (in_plane + plastic)
        for iteration in range(_MOST_ITERATIONS):
            stress, tangent, new_state = material.respond(strain, state)
            step = stress[..., Z] / tangent[..., Z, Z]
            if np.abs(step).max() <= _SETTLED * np.abs(strain).max():
                break
            strain[..., Z] -= step if iteration < _FULL_STEPS else step / 2
        coupling = tangent[..., :, Z, None] / tangent[..., Z, Z, None, None]
        return Response(stress, tangent - coupling * tangent[..., None, Z, :], new_state)


def _vectors(
    points: Floats, x: Floats | float = 0, y: Floats | float = 0, z: Floats | float = 0
) -> Floats:
    """One vector for each point, from components that are arrays or constants."""
    vectors = np.empty((len(points), COMPONENTS))
    vectors[:, X] = x
    vectors[:, Y] = y
    vectors[:, Z] = z
    return vectors


AXISYMMETRIC = Axisymmetric()
TORSION = Torsion()
BENDING = Harmonic(1)
