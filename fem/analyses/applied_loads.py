"""What acts on a stepped model at one moment, and the nodal forces that this gives.

Most loads are *dead*: their forces keep their size and direction. The others depend on the
displacement, and so add to the tangent stiffness. Those are pressures and spin, where displacements
are large, and moments, where the part may turn far or yield. Forces and displacements are
[node, x or y], and in a solid have z too.

A *stepped* model is a nonlinear one, which is solved in increments of load. Its *drawn* shape is
the unloaded one, and its *skeleton* is the nodes on the cells' sides. `model.is_large` says that
its displacements are large. A *follower* pressure stays normal to its surface as that moves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fem.analyses.conduction import Heat
from fem.analyses.continuum import Continuum
from fem.analyses.edge_moments import moment_edges
from fem.analyses.face_moments import FaceMoment
from fem.analyses.follower_pressure import FollowerFacePressure, FollowerPressure
from fem.arrays import COMPONENTS, Floats, in_space
from fem.physics.bolt_cut import bolt_cut
from fem.physics.constraints import constraints_of
from fem.physics.floating import Floating
from fem.physics.forces import nodal_forces
from fem.physics.model import (
    Model,
    Moment,
    Preload,
    Pressure,
    Spin,
    Temperature,
    Varying,
    scaled,
    value_at,
)
from fem.physics.supports import conditions_of

_Follower = FollowerPressure | FollowerFacePressure


@dataclass(frozen=True, eq=False)
class AppliedLoads:
    """The size of every load at one moment. Each field is an array, so that two can be blended."""

    forces: Floats  # of the dead loads, and of a spin on the drawn shape
    pressures: Floats  # at the integration points of each follower pressure in turn
    speed_squared: Floats  # of a spin whose arm grows with the part; 0 if displacements are small
    imposed: Floats  # the supports' displacements, as in `Constraints`
    temperature_rise: Floats  # [cell, point]
    load_factors: Floats  # on each of the model's loads
    interference_share: Floats  # how much of the contacts' interference acts, from 0 to 1
    shortening: Floats  # [bolt]: the length that its preload takes out of it
    edge_totals: Floats  # the `MomentEdge.totals` of each edge whose moment turns or yields

    def toward(self, other: "AppliedLoads", share: float) -> "AppliedLoads":
        """The loads at that share of the way from these to the other. A share may be over 1."""
        ends = vars(other)
        blended = {name: size + share * (ends[name] - size) for name, size in vars(self).items()}
        return AppliedLoads(**blended)


class LoadAssembler:
    """Turns a model's loads into `AppliedLoads`, and those into forces on the displaced part.

    `floating` has the rigid motions that the supports leave free. `heat` is a solved temperature.
    """

    def __init__(
        self, model: Model, continuum: Continuum, floating: Floating, heat: Heat | None
    ) -> None:
        body = continuum.body
        self._model = model
        self._body = body
        self._continuum = continuum
        self._floating = floating
        self._heat = heat
        self._dimension = model.mesh.reference.dimension
        is_solid = model.mesh.is_solid
        # These two go by the load's number in the model.
        self._followers: dict[int, _Follower] = {}
        self._face_moments: dict[int, FaceMoment] = {}
        follower_type = FollowerFacePressure if is_solid else FollowerPressure
        for number, load in enumerate(model.loads):
            if model.is_large and isinstance(load, Pressure):
                self._followers[number] = follower_type(body, load)
            if model.is_large and is_solid and isinstance(load, Moment) and any(load.vector):
                self._face_moments[number] = FaceMoment(body, load)
        self._moment_edges = []
        if not is_solid and (model.is_large or continuum.yields):
            self._moment_edges = moment_edges(body)
        # Whether `turning.py` takes the place of the pins that stop the free rigid motions. Contact
        # normals do not turn, so a model with contact keeps its pins.
        self.turns_freely = model.is_large and floating.may_turn and not model.contacts
        self.preloads = [load for load in model.loads if isinstance(load, Preload)]
        cuts = [bolt_cut(body, load) for load in self.preloads]
        # [bolt, cell, node, x or y]: what a unit of shortening adds to the cells' displacements
        self.bolt_cuts = np.reshape(
            cuts, (len(cuts), *body.space.cell_nodes.shape, self._dimension)
        )

    def at(self, factors: Sequence[float], heat_factor: float = 1.0) -> AppliedLoads:
        """The loads, with a factor for each, and then one for each support's displacement.

        `heat_factor` is on the solved temperature. All the interference acts, and no bolt is
        shortened. Loads that would move a free part are refused.
        """
        load_factors = factors[: len(self._model.loads)]
        support_factors = factors[len(self._model.loads) :]
        temperature_rise = self._temperature_rise(load_factors, heat_factor)
        pressures = [np.zeros(0)]
        for number, follower in self._followers.items():
            pressures.append(load_factors[number] * follower.full_pressures())
        return AppliedLoads(
            forces=self._dead_forces(load_factors),
            pressures=np.concatenate(pressures),
            speed_squared=np.array(self._speed_squared(load_factors)),
            imposed=self._imposed(support_factors),
            temperature_rise=temperature_rise,
            load_factors=np.array(load_factors, dtype=float),
            interference_share=np.array(1.0),
            shortening=np.zeros(len(self.preloads)),
            edge_totals=np.array(
                [edge.totals(self._model.loads, load_factors) for edge in self._moment_edges]
            ),
        )

    def forces(self, loading: AppliedLoads, displacement: Floats) -> Floats:
        """The forces of all the loads, on each node of the displaced part.

        If the supports leave the part free to move, what little of these forces does not balance
        is taken off by inertia relief. That is not done here for a part that `turns_freely`.
        """
        forces = loading.forces.copy()
        for edge, totals in zip(self._moment_edges, loading.edge_totals, strict=True):
            forces[edge.nodes] += edge.forces(totals, displacement)
        for number, moment in self._face_moments.items():
            forces[moment.nodes] += loading.load_factors[number] * moment.change(displacement)
        for follower, pressures in self._pressures_by_follower(loading):
            forces += follower.forces(pressures, displacement)
        if (softening := self.spin_softening(loading)) is not None:
            nodes = self._body.space.cell_nodes
            added = softening @ displacement[nodes].reshape(len(nodes), -1, 1)
            forces += self._continuum.summed_at_nodes(added.reshape(*nodes.shape, -1))
        if len(self._floating.motions) and not self.turns_freely:
            forces = self._floating.relieved(in_space(forces))[:, : self._dimension]
        return forces

    def heating(self, loading: AppliedLoads) -> list[Varying]:
        """The rise of each load that is a temperature, at the size that it has in that loading."""
        return [
            scaled(load, float(factor)).rise
            for load, factor in zip(self._model.loads, loading.load_factors, strict=True)
            if isinstance(load, Temperature)
        ]

    def spin_softening(self, loading: AppliedLoads) -> Floats | None:
        """How each cell's centrifugal forces grow with its displacement; None if they do not.

        That is ω² ∫ ρ N Nᵀ dV in each direction across the axis: [cell, unknown, unknown].
        """
        if not loading.speed_squared:
            return None
        body = self._body
        shapes = body.space.element.at_points[:, 0]
        densities = body.property_of("density", np.arange(len(body.material_of)))
        masses = self._continuum.volumes * densities[:, None]
        inertia = (shapes.T * masses[:, None]) @ shapes
        across_axis = body.kinematics.across_spin[: self._dimension, : self._dimension]
        return loading.speed_squared * np.kron(inertia, across_axis)

    def stiffness(self, loading: AppliedLoads, displacement: Floats) -> csr_array | None:
        """The load stiffness −∂f/∂u of pressures and moments, on the skeleton; None if none."""
        matrices = []
        if self._model.is_large:
            for edge, totals in zip(self._moment_edges, loading.edge_totals, strict=True):
                matrices.append(edge.stiffness(totals, displacement))
        for follower, pressures in self._pressures_by_follower(loading):
            matrices.append(follower.stiffness(pressures, displacement))
        return sum(matrices[1:], matrices[0]) if matrices else None

    def _pressures_by_follower(self, loading: AppliedLoads) -> Iterator[tuple[_Follower, Floats]]:
        start = 0
        for follower in self._followers.values():
            yield follower, loading.pressures[start : start + follower.point_count]
            start += follower.point_count

    def _dead_forces(self, factors: Sequence[float]) -> Floats:
        """The forces of the dead loads, once all loads are known to balance on the drawn shape."""
        body = self._body
        dead = np.zeros((body.space.size, COMPONENTS))
        following = np.zeros((body.space.size, COMPONENTS))
        moments = []
        for number, (load, factor) in enumerate(zip(self._model.loads, factors, strict=True)):
            if isinstance(load, Temperature | Preload):
                continue
            if number in self._followers or (isinstance(load, Moment) and self._moment_edges):
                following += factor * nodal_forces(body, [load])
            else:
                dead += factor * nodal_forces(body, [load])
            if isinstance(load, Moment):
                moments.append(scaled(load, factor))
        self._floating.require_balanced(dead + following, nodal_forces(body, moments))
        if self.turns_freely:  # or the rounding of typed loads would turn the part
            dead = self._floating.relieved(dead + following) - following
        return dead[:, : self._dimension]

    def _speed_squared(self, factors: Sequence[float]) -> float:
        """ω², as far as it softens the part."""
        speed_squared = 0.0
        for load, factor in zip(self._model.loads, factors, strict=True):
            if self._model.is_large and isinstance(load, Spin):
                speed_squared += factor * load.speed**2
        return speed_squared

    def _temperature_rise(self, factors: Sequence[float], heat_factor: float) -> Floats:
        """The given temperatures and the solved one together: [cell, point]."""
        places = self._continuum.places
        rise = np.zeros(places.shape[:-1])
        for load, factor in zip(self._model.loads, factors, strict=True):
            if isinstance(load, Temperature):
                rise = rise + factor * value_at(load.rise, places)
        if self._heat is not None:
            space = self._body.space
            at_nodes = heat_factor * self._heat.temperature[space.cell_nodes, 0]
            rise = rise + at_nodes @ space.element.at_points[:, 0].T
        return rise

    def _imposed(self, factors: Sequence[float]) -> Floats:
        """The skeleton's displacements that the supports prescribe, with a factor for each."""
        supports = [
            scaled(support, factor)
            for support, factor in zip(self._model.supports, factors, strict=True)
        ]
        return constraints_of(self._body, conditions_of(self._body, supports)).imposed
