"""A pressure that follows its edge or its face as that moves, where displacements are large.

The drawn edge has the unit tangent t, and s is the distance along it. The displaced edge has the
tangent t + ∂u/∂s, whose length is its stretch. A quarter turn Q takes that to the outward normal.
So an integration point that stood for the area dA at the place x takes the force

    −p Q (t + ∂u/∂s) dA w(x + u) / w(x)

where w is the kinematics' weight: the circumference of a round part, and 1 for a flat one. A
solid's face has two tangents, and the cross product of the displaced ones takes the place of Q.
"""

import numpy as np
from scipy.sparse import csr_array

from fem.analyses.assembly import sum_blocks, sum_matrices
from fem.arrays import COMPONENTS, Floats, X, inverse, sum_by
from fem.physics.body import Body
from fem.physics.model import Pressure, value_at

_QUARTER_TURN = [[0, 1], [-1, 0]]  # Q, which is clockwise
_UNIT_X = np.array([1, 0])


class FollowerPressure:
    """The integration points of one pressure's edge.

    Its methods take the `pressures` [point], and the `displacement` [node, x or y] of all nodes.
    """

    def __init__(self, body: Body, load: Pressure) -> None:
        self._load = load
        self._space = body.space
        self._weight = body.kinematics.weight
        edge, self._areas = body.on_boundary(load.boundary)
        self.point_count = len(self._areas)
        probe = edge.probe
        self._drawn_places = probe.position
        self._drawn_tangents = edge.normal[:, ::-1] * [-1, 1]
        # These are [point, outer node of its cell]. An inner node has no part in an edge.
        outer = body.space.element.outer_count
        local_tangents = np.einsum("nij,nj->ni", inverse(probe.jacobian), self._drawn_tangents)
        self._nodes = probe.nodes[:, :outer]
        self._shapes = probe.shapes[:, 0, :outer]
        self._slopes = np.einsum("ni,nia->na", local_tangents, probe.shapes[:, 1:, :outer])  # by s

    def full_pressures(self) -> Floats:
        """The pressure at each point, with a factor of 1 on the load."""
        return value_at(self._load.value, self._drawn_places)

    def forces(self, pressures: Floats, displacement: Floats) -> Floats:
        """The forces on all nodes: [node, x or y]."""
        per_stretch = self._force_per_stretch(pressures, self._places(displacement))
        at_points = self._point_forces(per_stretch, displacement)
        return sum_by(self._nodes, self._shapes[:, :, None] * at_points[:, None], len(displacement))

    def stiffness(self, pressures: Floats, displacement: Floats) -> csr_array:
        """The load stiffness −∂f/∂u, on the skeleton: as the edge turns, and as a ring widens.

        The skeleton is the nodes on the cells' sides, which are numbered first.
        """
        places = self._places(displacement)
        per_stretch = self._force_per_stretch(pressures, places)
        shapes = self._shapes
        # [point, node, node, component of the force, component of the displacement]
        blocks = np.einsum("n,na,nb,ij->nabij", per_stretch, shapes, self._slopes, _QUARTER_TURN)
        weights = self._weight(places)
        widening = (self._weight(places + _UNIT_X) - weights) / weights  # ∂w/∂x / w; w is linear
        growth = self._point_forces(per_stretch, displacement) * widening[:, None]
        blocks[..., X] += np.einsum("ni,na,nb->nabi", growth, shapes, shapes)
        return sum_blocks(-blocks, self._nodes, self._space.skeleton)

    def _places(self, displacement: Floats) -> Floats:
        """x + u: [point, x or y]."""
        return self._drawn_places + np.einsum("na,nai->ni", self._shapes, displacement[self._nodes])

    def _force_per_stretch(self, pressures: Floats, places: Floats) -> Floats:
        """−p dA w(x + u) / w(x): [point]."""
        return -pressures * self._areas * self._weight(places) / self._weight(self._drawn_places)

    def _point_forces(self, per_stretch: Floats, displacement: Floats) -> Floats:
        """The force at each point: [point, x or y]."""
        slopes = np.einsum("na,nai->ni", self._slopes, displacement[self._nodes])
        tangents = self._drawn_tangents + slopes
        return per_stretch[:, None] * tangents[:, ::-1] * [1, -1]


class FollowerFacePressure:
    """The integration points of one pressure's face, on a solid. It serves as `FollowerPressure`.

    With x the displaced face, and ξ and η the coordinates on a facet, the force on a point of
    weight w is −p w ∂x/∂ξ × ∂x/∂η.
    """

    def __init__(self, body: Body, load: Pressure) -> None:
        space = body.space
        self._load = load
        self._space = space
        face, areas = body.on_boundary(load.boundary)
        self.point_count = len(areas)
        self._drawn_places = face.probe.position
        self._nodes = space.facet_nodes(*space.facets_on(load.boundary))  # [facet, node]
        points, weights = space.element.facet_rule
        # [point, the value and each slope, node]
        self._shapes = space.element.facet_element.shapes(points)
        drawn = np.cross(*self._tangents(np.zeros_like(space.nodes)))
        # A facet's corners may go round it either way.
        senses = np.sign((drawn * face.normal.reshape(drawn.shape)).sum(axis=2))
        self._weights = senses * weights  # [facet, point]

    def full_pressures(self) -> Floats:
        """The pressure at each point, with a factor of 1 on the load."""
        return value_at(self._load.value, self._drawn_places)

    def forces(self, pressures: Floats, displacement: Floats) -> Floats:
        """The forces on all nodes: [node, component]."""
        area_vectors = np.cross(*self._tangents(displacement))
        at_points = -self._weighted(pressures)[..., None] * area_vectors
        return sum_by(self._nodes, self._shapes[:, 0].T @ at_points, len(displacement))

    def stiffness(self, pressures: Floats, displacement: Floats) -> csr_array:
        """The symmetric part of the load stiffness −∂f/∂u, on the skeleton.

        A solid's solver takes no other. What is left out lies on a free border of the face, and
        only slows Newton's method a little.
        """
        along_first, along_second = (
            self._tangents(displacement) * self._weighted(pressures)[..., None]
        )
        values, by_first, by_second = self._shapes.swapaxes(0, 1)
        # A node's motion δ changes the area vector by a vector × δ: [facet, node, node, component].
        vectors = np.einsum("qa,qb,fqc->fabc", values, by_second, along_first, optimize=True)
        vectors -= np.einsum("qa,qb,fqc->fabc", values, by_first, along_second, optimize=True)
        axes = np.eye(COMPONENTS)
        crossing = np.cross(axes[:, None], axes).swapaxes(1, 2)  # [c, i, j]: (axis c × axis j)ᵢ
        width = self._nodes.shape[1] * COMPONENTS
        matrices = np.tensordot(vectors, crossing, 1).swapaxes(2, 3).reshape(-1, width, width)
        symmetric = (matrices + matrices.swapaxes(1, 2)) / 2
        return sum_matrices(symmetric, self._nodes, self._space.skeleton)

    def _weighted(self, pressures: Floats) -> Floats:
        """p w, with the sign that makes the cross product point outward: [facet, point]."""
        return pressures.reshape(self._weights.shape) * self._weights

    def _tangents(self, displacement: Floats) -> Floats:
        """∂x/∂ξ and ∂x/∂η of the displaced face: [which of them, facet, point, component]."""
        places = (self._space.nodes + displacement)[self._nodes]
        return np.asarray(self._shapes[:, 1:].swapaxes(0, 1)[:, None] @ places)
