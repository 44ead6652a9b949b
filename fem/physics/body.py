"""A model's section with its elements: the space, the kinematics and each element's material."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fem.arrays import Floats, Indices
from fem.mesh.locating import Locator
from fem.mesh.space import EdgeProbe, Probe, Quadrature, Space
from fem.physics.kinematics import Kinematics
from fem.physics.model import Model


class Body:
    def __init__(self, model: Model, space: Space) -> None:
        self.space, self.kinematics = space, model.kinematics
        self.model, self._harmonics = model, dict[Kinematics, Body]()
        self._edges: dict[str, tuple[EdgeProbe, Floats]] = {}
        self.has_contact = bool(model.contacts)
        self.materials = list(dict.fromkeys(model.materials.values()))
        self.material_of: Indices = np.empty(len(space.triangles), dtype=np.int64)
        for name, elements in model.mesh.named_regions.items():
            self.material_of[elements] = self.materials.index(model.materials[name])

    def moving_as(self, kinematics: Kinematics) -> "Body":
        """The same elements, for another harmonic."""
        if kinematics == self.kinematics:
            return self
        if kinematics not in self._harmonics:
            other = self._harmonics[kinematics] = Body(self.model, self.space)
            other.kinematics = kinematics
        return self._harmonics[kinematics]

    @property
    def takes_displacements(self) -> bool:
        """Those that are prescribed are alike all the way round, and other harmonics are held."""
        return self.kinematics == self.model.kinematics

    def weights(self, elements: Indices, r: Floats) -> Floats:
        """The volume for each unit of the section's area."""
        return self.kinematics.weight(r) * self.property_of("thickness", elements)

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.space)

    def property_of(self, name: str, elements: Indices) -> Floats:
        return np.array([getattr(m, name) for m in self.materials], float)[
            self.material_of[elements]
        ]

    def elasticity(self, elements: Indices) -> Floats:
        """The tangent of each element's material, unloaded."""
        return self._elasticities[self.material_of[elements]]

    def quadratures(self) -> Iterator[tuple[Quadrature, Floats]]:
        """In batches: points whose shapes are the kinematics' derivatives, and their volumes."""
        for elements in self.space.batches():
            points = self.space.quadrature(elements)
            r, shapes = points.position[..., :1], points.shapes
            shapes[:, :, 0] = self.kinematics.over_r(shapes[:, :, 0], shapes[:, :, 1], r, 0.0)
            yield points, points.area * self.weights(elements[:, None], r[..., 0])

    def along_edge(self, name: str) -> tuple[EdgeProbe, Floats]:
        """The integration points of an edge, and the area that each stands for."""
        if name not in self._edges:
            edge, lengths = self.space.along_edge(name)
            self._edges[name] = (
                edge,
                lengths * self.weights(edge.probe.elements, edge.probe.position[:, 0]),
            )
        return self._edges[name]

    def strains(self, probe: Probe, displacement: Floats) -> Floats:
        derivatives, r = probe.with_slopes(displacement), probe.position[:, :1]
        sizes = np.abs(probe.jacobian).max(axis=(1, 2))[:, None]
        derivatives[:, 0] = self.kinematics.over_r(derivatives[:, 0], derivatives[:, 1], r, sizes)
        return derivatives.reshape(-1, 9) @ self.kinematics.strain_operator.reshape(6, 9).T

    @cached_property
    def _elasticities(self) -> Floats:
        unloaded = (self.kinematics.respond(m, np.zeros(6), m.at_rest()) for m in self.materials)
        return np.array([response.tangent for response in unloaded])
