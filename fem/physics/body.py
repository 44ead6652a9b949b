"""A model with elements on its mesh: what assembly, loads, supports and results all work on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fem.arrays import Floats, Indices
from fem.mesh.forms import FormBasis
from fem.mesh.line_cutting import LineCutter
from fem.mesh.locating import Locator
from fem.mesh.solid_locating import SolidLocator
from fem.mesh.space import FacetProbe, Probe, Quadrature, Space
from fem.physics.kinematics import Kinematics
from fem.physics.model import Model
from fem.physics.tensors import UNIT


class Body:
    """A space of shape functions, with the model's kinematics and each cell's material.

    Its areas and volumes are those of the real part: round the ring, or through the thickness.
    A *facet* is a cell's side, or its face in a solid. A *probe* is a set of points in known cells,
    at which fields can be evaluated.
    """

    def __init__(self, model: Model, space: Space, kinematics: Kinematics | None = None) -> None:
        self.model = model
        self.space = space
        self.kinematics = kinematics or model.kinematics
        self.has_contact = bool(model.contacts)
        self.materials = list(dict.fromkeys(model.materials.values()))
        self.material_of: Indices = np.empty(len(space.cells), dtype=np.int64)  # for each cell
        for name, cells in model.mesh.named_regions.items():
            self.material_of[cells] = self.materials.index(model.materials[name])
        self._other_bodies: dict[Kinematics, Body] = {}
        self._boundaries: dict[str, tuple[FacetProbe, Floats]] = {}
        self._boundary_bases: dict[str, FormBasis] = {}

    def moving_as(self, kinematics: Kinematics) -> "Body":
        """The same elements with another kinematics, such as a further Fourier term."""
        if kinematics == self.kinematics:
            return self
        if kinematics not in self._other_bodies:
            self._other_bodies[kinematics] = Body(self.model, self.space, kinematics)
        return self._other_bodies[kinematics]

    @property
    def takes_displacements(self) -> bool:
        """Whether the supports' displacements apply. In further Fourier terms they are zero."""
        return self.kinematics == self.model.kinematics

    @cached_property
    def locator(self) -> Locator:
        """The finder of points in its cells."""
        return SolidLocator(self.space) if self.space.mesh.is_solid else Locator(self.space)

    @cached_property
    def line_cutter(self) -> LineCutter:
        """The cutter of lines at its cells' sides; for a section only."""
        return LineCutter(self.space)

    def weights(self, cells: Indices, points: Floats) -> Floats:
        """The part's volume for each unit of the mesh's own, at a point in each of the cells."""
        return self.kinematics.weight(points) * self.property_of("thickness", cells)

    def property_of(self, name: str, cells: Indices) -> Floats:
        """One field of `Material`, such as "density", for each of the cells."""
        by_material = np.array([getattr(material, name) for material in self.materials], float)
        return by_material[self.material_of[cells]]

    def elasticity(self, cells: Indices) -> Floats:
        """The tangent of each cell's material while it is unloaded: [cell, stress, strain]."""
        return self._elasticities[self.material_of[cells]]

    def quadratures(self) -> Iterator[tuple[Quadrature, Floats]]:
        """The integration points in batches, with their volumes as [cell, point].

        Their `shapes` are the kinematics' derivatives: [cell, point, derivative, node].
        """
        for cells in self.space.batches():
            points = self.space.quadrature(cells)
            derivatives = self.kinematics.derivatives(points.shapes, points.position)
            volumes = points.measure * self.weights(cells[:, None], points.position)
            yield replace(points, shapes=derivatives), volumes

    @cached_property
    def integration_points(self) -> tuple[Floats, Floats]:
        """The positions and the volumes of all the integration points, by [cell, point]."""
        batches = map(self.space.places_and_measures, self.space.batches())
        positions, measures = map(np.concatenate, zip(*batches, strict=True))
        return positions, measures * self.weights(np.arange(len(measures))[:, None], positions)

    def volume_basis(self) -> FormBasis:
        """The basis for a scikit-fem form over the whole part, at the `integration_points`."""
        space = self.space
        _, volumes = self.integration_points
        return FormBasis(space.size, space.cell_nodes, space.element.at_points[:, 0], volumes)

    def on_boundary(self, name: str) -> tuple[FacetProbe, Floats]:
        """The integration points of a boundary, facet by facet, and the area of each."""
        if name not in self._boundaries:
            surface, measures = self.space.on_boundary(name)
            areas = measures * self.weights(surface.probe.cells, surface.probe.position)
            self._boundaries[name] = (surface, areas)
        return self._boundaries[name]

    def boundary_basis(self, name: str) -> FormBasis:
        """The basis for a scikit-fem form over a boundary, at the points of `on_boundary`."""
        if name not in self._boundary_bases:
            space = self.space
            _, areas = self.on_boundary(name)
            nodes = space.facet_nodes(*space.facets_on(name))
            shapes = space.element.at_facet_points
            by_facet = areas.reshape(-1, len(shapes))
            self._boundary_bases[name] = FormBasis(space.size, nodes, shapes, by_facet)
        return self._boundary_bases[name]

    def strains(self, probe: Probe, displacement: Floats) -> Floats:
        """The six strains at a probe's points, from the displacement of each node."""
        cell_sizes = np.abs(probe.jacobian).max(axis=(1, 2))[:, None]
        slopes = probe.with_slopes(displacement)
        derivatives = self.kinematics.derivatives(slopes, probe.position, cell_sizes)
        operator = self.kinematics.strain_operator.reshape(len(UNIT), -1)
        return derivatives.reshape(-1, operator.shape[1]) @ operator.T

    @cached_property
    def _elasticities(self) -> Floats:
        no_strain = np.zeros_like(UNIT)
        responses = [
            self.kinematics.respond(material, no_strain, material.at_rest())
            for material in self.materials
        ]
        return np.array([response.tangent for response in responses])
