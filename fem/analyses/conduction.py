"""Steady conduction of heat, through a section or a solid, and through a section's contacts.

For every shape function v, ∫ k ∇T · ∇v dV + ∫ h T v dA = ∫ (q + h T_ambient) v dA. Here q is a flux
that enters, and h is a film's (convection) coefficient. A `Passage` is a contact, with the places
at which it touches and so passes heat. A *piece* is a connected part of the mesh.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fem.analyses.assembly import sum_matrices, uniform_matrices
from fem.analyses.contact_forces import OPEN, Contacts
from fem.analyses.contact_heat import Passage, joined_pieces, passage_matrix, passing_heat
from fem.analyses.factorization import factorize
from fem.arrays import Flags, Floats
from fem.errors import ModelError
from fem.mesh.forms import mass_matrix, nodal_loads
from fem.physics.body import Body
from fem.physics.model import Film, Flux, HeatCondition, SetTemperature, value_at

_SAME_TEMPERATURE = 1e-6  # of the greatest: set temperatures that differ by less agree


class UnsetTemperatureError(ModelError):
    """No heat condition reaches some piece of the part."""


@dataclass(frozen=True, eq=False)
class Heat:
    """A steady temperature, and the heat that flows to keep it."""

    temperature: Floats  # of each node of the space, as a column
    entering: Floats  # through each facet, as the mesh's `connectivity` numbers them
    passages: Sequence[Passage] = ()  # one for each of the model's contacts

    def flow_on(self, body: Body, boundary: str) -> float:
        """The heat that enters the part through a boundary, in each unit of time."""
        return float(self.entering[body.space.mesh.is_on_boundary(boundary)].sum())


def conduct_as_assembled(
    body: Body, conditions: list[HeatCondition], contacts: Contacts | None
) -> Heat:
    """Solve with heat passing only where the contacts touch before any load, as a first guess.

    If that leaves a piece with no temperature, each contact's nearest few pairs touch as well.
    """
    if contacts is None:
        return conduct(body, conditions)

    def through(touching: Flags) -> Heat:
        by_contact = contacts.by_contact(touching)
        return conduct(body, conditions, [*map(Passage, contacts.pairs, by_contact)])

    try:
        return through(contacts.initial_gaps <= 0)
    except UnsetTemperatureError:  # the loads may yet bring that piece to its seat
        return through(contacts.first_status() != OPEN)


def conduct(body: Body, conditions: list[HeatCondition], passages: Sequence[Passage] = ()) -> Heat:
    """Solve for the steady temperature, and the heat that enters through each facet.

    It raises an UnsetTemperatureError if a piece has no way for heat to a set temperature or a
    film, and a ModelError if a point is given two temperatures or a film's coefficient is negative.
    """
    size = body.space.size
    matrix = conduction_matrix(body)
    supplied = np.zeros(size)
    temperature = np.full(size, np.nan)  # until it is set or solved for
    is_anchored = np.zeros(size, dtype=bool)  # in a cell with a set temperature or a film
    for condition in conditions:
        surface, _ = body.on_boundary(condition.boundary)
        if isinstance(condition, SetTemperature):
            _set_temperature(body, condition, temperature)
            is_anchored[surface.probe.nodes] = True
            continue
        flux, coefficient = _flux_and_coefficient(condition, surface.probe.position)
        basis = body.boundary_basis(condition.boundary)
        supplied += nodal_loads(basis, flux.reshape(*basis.dx.shape, 1))[:, 0]
        if coefficient.any():
            matrix = matrix + mass_matrix(basis, coefficient.reshape(basis.dx.shape))
            is_anchored[surface.probe.nodes[coefficient > 0]] = True
    conducting = [passage for passage in passages if passage.pairs.contact.conductance]
    _require_anchored(body, is_anchored, conducting)
    for passage in conducting:
        matrix = matrix + passage_matrix(body, passage)

    free = np.flatnonzero(np.isnan(temperature))
    temperature[free] = 0
    lacking = supplied - matrix @ temperature
    temperature[free] = factorize(matrix[free][:, free], body.space.mesh.is_solid)(lacking[free])

    entering = _entering_by_fluxes(body, conditions, temperature)
    entering += _entering_at_set_temperatures(body, conditions, matrix @ temperature - supplied)
    for passage in conducting:
        entering += passing_heat(body, passage, temperature)
    return Heat(temperature[:, None], entering, passages)


def conduction_matrix(body: Body) -> csr_array:
    """∫ k ∇u · ∇v dV for each two nodes; by batched products, as a form is too slow here."""
    space = body.space
    isotropic = np.eye(space.reference.dimension)[:, None, :, None]
    matrices = []
    for cells in space.batches():
        points = space.quadrature(cells)
        volumes = points.measure * body.weights(cells[:, None], points.position)
        moduli = np.multiply.outer(body.property_of("conductivity", cells), isotropic)
        matrices.append(uniform_matrices(points.shapes[:, :, 1:], volumes, moduli))
    return sum_matrices(np.concatenate(matrices), space.cell_nodes, space.size)


def _flux_and_coefficient(condition: Flux | Film, points: Floats) -> tuple[Floats, Floats]:
    """Give (a, h) at some points, such that the flux which enters there is a − h T.

    A flux q gives (q, 0), and a film (h T_ambient, h).
    """
    value = value_at(condition.value, points)
    if isinstance(condition, Flux):
        return value, np.zeros_like(value)
    coefficient = value_at(condition.coefficient, points)
    if coefficient.min() < 0:
        raise ModelError(f'the film coefficient on "{condition.boundary}" must be zero or more')
    return coefficient * value, coefficient


def _set_temperature(body: Body, condition: SetTemperature, temperature: Floats) -> None:
    """Write a boundary's temperature into that of the nodes, unless another one contradicts it."""
    space = body.space
    nodes = space.boundary_nodes(condition.boundary)
    wanted = value_at(condition.value, space.nodes[nodes])
    gaps = np.nan_to_num(np.abs(temperature[nodes] - wanted))
    if gaps.max() > _SAME_TEMPERATURE * np.abs(wanted).max():
        place = space.mesh.point_text(space.nodes[nodes[gaps.argmax()]])
        raise ModelError(
            f"the point {place} is given two temperatures, so the heat flow there has no limit;"
            f" give one of its {space.mesh.boundary_word}s a film_coefficient"
        )
    temperature[nodes] = wanted


def _require_anchored(body: Body, is_anchored: Flags, conducting: Sequence[Passage]) -> None:
    """Each piece needs an anchored node, or a way for heat to a piece that has one."""
    space = body.space
    count, piece_of = space.mesh.pieces
    anchored_pieces = piece_of[is_anchored[space.cell_nodes].any(axis=1)]
    _, group_of = connected_components(joined_pieces(space.mesh, conducting), directed=False)
    unset = np.flatnonzero(~np.isin(group_of, group_of[anchored_pieces]))
    if not len(unset):
        return
    inside = space.mesh.point_text(space.corners[piece_of == unset[0]][0].mean(axis=0))
    which = f"the piece round {inside}" if count > 1 else "the part"
    mend = "give an edge a temperature, or a film_coefficient with its ambient"
    if len(anchored_pieces) and len(conducting) < len(body.model.contacts):
        mend += ", or give its contact a conductance"
    elif len(anchored_pieces) and conducting:
        which += ", whose contact does not touch"
    raise UnsetTemperatureError(f"nothing sets the temperature of {which}; {mend}")


def _entering_by_fluxes(body: Body, conditions: list[HeatCondition], temperature: Floats) -> Floats:
    """The heat that the fluxes and the films bring in through each facet."""
    connectivity = body.space.mesh.connectivity
    entering = np.zeros(connectivity.nfacets)
    for condition in conditions:
        if isinstance(condition, SetTemperature):
            continue
        surface, areas = body.on_boundary(condition.boundary)
        cells, facets = body.space.facets_on(condition.boundary)
        flux, coefficient = _flux_and_coefficient(condition, surface.probe.position)
        net_flux = flux - coefficient * surface.probe.values(temperature[:, None])[:, 0]
        by_facet = (net_flux * areas).reshape(len(cells), -1).sum(axis=1)
        np.add.at(entering, connectivity.t2f[facets, cells], by_facet)
    return entering


def _entering_at_set_temperatures(
    body: Body, conditions: list[HeatCondition], reactions: Floats
) -> Floats:
    """The heat that enters each facet to keep its set temperature.

    `reactions` is that of each node, which shares it among its facets by their sizes.
    """
    space = body.space
    connectivity = space.mesh.connectivity
    sizes_round_node = np.zeros(space.size)
    boundaries = []
    for condition in conditions:
        if isinstance(condition, SetTemperature):
            surface, _ = body.on_boundary(condition.boundary)
            cells, facets = space.facets_on(condition.boundary)
            sizes = surface.measure.reshape(len(cells), -1).mean(axis=1, keepdims=True)
            nodes = space.facet_nodes(cells, facets)
            np.add.at(sizes_round_node, nodes, sizes)
            boundaries.append((connectivity.t2f[facets, cells], nodes, sizes))
    entering = np.zeros(connectivity.nfacets)
    for numbers, nodes, sizes in boundaries:
        shares = reactions[nodes] * sizes / sizes_round_node[nodes]
        np.add.at(entering, numbers, shares.sum(axis=1))
    return entering
