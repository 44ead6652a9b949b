"""The geometric stiffness: how loads, and the stress that they cause, change a part's stiffness.

It has three parts: the stress works on the slopes of a displacement, a pressure turns with its
surface, and a centrifugal force grows with the distance from the axis. The buckling analyses add
it to the elastic stiffness.

Each matrix has a row for each direction of each node of the body's space. A `stress` is
[cell, integration point, 6].
"""

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fem.analyses.assembly import sum_matrices, varying_matrices
from fem.arrays import COMPONENTS, Floats, Indices, Z, in_space
from fem.mesh.forms import mass_matrix
from fem.physics.body import Body
from fem.physics.kinematics import Kinematics
from fem.physics.model import Model, Pressure, Spin, value_at
from fem.physics.tensors import SLOTS
from fem.physics.thrusts import thrust_areas

_WITHOUT_TORQUE = (1, 1, 1, 1, 0, 0)  # on the six stresses: a torque's shears are xz and yz


def geometric_stiffness(body: Body, model: Model, stress: Floats) -> csr_array:
    """The sum of all three parts. A round part's torque is left to `twist_coupling`."""
    if body.space.mesh.is_solid:
        matrix = _solid_stress_stiffness(body, stress)
    else:
        gradient = _gradient_of_unknowns(body.kinematics)
        matrix = stress_stiffness(body, stress * _WITHOUT_TORQUE, gradient)
    matrix = matrix + pressure_stiffness(body, model)
    softening = spin_softening(body, model)
    if softening is not None:
        matrix = matrix - softening
    return matrix


def stress_stiffness(body: Body, stress: Floats, gradient: Floats) -> csr_array:
    """The work of a stress on the slopes of a displacement: ∫ σᵢⱼ ∂uₖ/∂xᵢ ∂vₖ/∂xⱼ dV.

    `gradient` is [k, i, derivative and component]: it gives ∂uₖ/∂xᵢ from the nodal values.
    """
    return _integrate_stress(body, stress, np.einsum("kia,kjb->ijab", gradient, gradient))


def has_torque(stress: Floats) -> bool:
    """Whether a round part's stress has any of the shears xz and yz, which a torque causes."""
    return bool(stress[..., 4:].any())


def twist_coupling(body: Body, stress: Floats) -> csr_array:
    """The work of a torque's shear between the cosine part and the sine part of a Fourier mode.

    A gradient's entry goes as the sine if just one of its two directions is round the axis.
    """
    gradient = body.kinematics.gradient_operator.reshape(COMPONENTS, COMPONENTS, -1)
    is_hoop = np.arange(COMPONENTS) == Z
    sine_entries = np.where(is_hoop[:, None] != is_hoop, 1.0, 0.0)
    signs = sine_entries[:, :, None] - sine_entries[:, None, :]
    products = np.einsum("kij,kia,kjb->ijab", signs, gradient, gradient)
    return _integrate_stress(body, stress, products)


def pressure_stiffness(body: Body, model: Model, thrusts: Indices | None = None) -> csr_array:
    """The symmetric part of the `following_stiffness` of all of a model's pressures."""
    size = body.space.size * len(body.kinematics.directions)
    matrix = csr_array((size, size))
    for load in model.loads:
        if isinstance(load, Pressure):
            matrix = matrix + following_stiffness(body, load, thrusts)
    return (matrix + matrix.T) / 2


def following_stiffness(body: Body, load: Pressure, thrusts: Indices | None = None) -> csr_array:
    """The stiffness of a pressure that follows its surface: ∫ p v · ((div u) n − (∇u)ᵀ n) dA.

    The bracket is the change of the surface's area vector. If `thrusts` are given, as
    `thrust_facets` gives them, only those facets count. There the pressure may stand for an end
    load of fixed direction (`physics/thrusts.py`).
    """
    space = body.space
    surface, areas = body.on_boundary(load.boundary)
    if thrusts is not None:
        areas = thrust_areas(body, load.boundary, thrusts)
    cells, facets = space.facets_on(load.boundary)
    directions = list(body.kinematics.directions)
    probe = surface.probe

    gradient = _gradient_of_unknowns(body.kinematics)
    # [direction of the normal, direction of the area vector, derivative and component]
    stretching = np.einsum("kka,ni->nia", gradient, np.eye(COMPONENTS))
    by_normal = (stretching - gradient)[:, directions]
    area_change = in_space(surface.normal) @ by_normal.reshape(COMPONENTS, -1)
    area_change = area_change.reshape(len(areas), len(directions), -1, len(directions))

    # The area vector depends only on the facet's own nodes.
    own_nodes = space.element.facet_nodes[facets].repeat(len(areas) // len(cells), axis=0)
    derivatives = body.kinematics.derivatives(probe.shapes_with_slopes(), probe.position)
    derivatives = np.take_along_axis(derivatives, own_nodes[:, None], axis=2)
    # [point, direction of the area vector, node, component]
    by_unknown = derivatives.swapaxes(1, 2)[:, None] @ area_change
    by_unknown *= (areas * value_at(load.value, probe.position))[:, None, None, None]
    shapes = space.element.at_facet_points
    by_facet = shapes.T @ by_unknown.reshape(len(cells), len(shapes), -1)
    width = shapes.shape[1] * len(directions)
    nodes = space.facet_nodes(cells, facets)
    return sum_matrices(by_facet.reshape(len(cells), width, width), nodes, space.size)


def spin_softening(body: Body, model: Model) -> csr_array | None:
    """The stiffness that spin takes away, ∫ ρ ω² u · v dV; None if the model does not spin.

    Only the displacements square to the axis count.
    """
    speed_squared = spin_speed_squared(model)
    if not speed_squared:
        return None
    densities = body.property_of("density", np.arange(len(body.space.cells)))
    mass = mass_matrix(body.volume_basis(), densities[:, None])
    directions = body.kinematics.directions
    across_axis = body.kinematics.across_spin[np.ix_(directions, directions)]
    return csr_array(speed_squared * scipy.sparse.kron(mass, csr_array(across_axis)))


def spin_speed_squared(model: Model) -> float:
    """The ω² of a model's centrifugal forces, summed over its loads; 0 if it does not spin."""
    return sum(load.speed**2 for load in model.loads if isinstance(load, Spin))


def _gradient_of_unknowns(kinematics: Kinematics) -> Floats:
    """The gradient operator as [i, j, derivative and component], for the components that move."""
    operator = kinematics.gradient_operator[..., list(kinematics.directions)]
    return operator.reshape(COMPONENTS, COMPONENTS, -1)


def _solid_stress_stiffness(body: Body, stress: Floats) -> csr_array:
    """The `stress_stiffness` of a solid, in which each component has the same matrix to itself."""
    of_one_component = _integrate_stress(body, stress, np.eye(9).reshape(3, 3, 3, 3))
    return csr_array(scipy.sparse.kron(of_one_component, scipy.sparse.eye_array(COMPONENTS), "csr"))


def _integrate_stress(body: Body, stress: Floats, products: Floats) -> csr_array:
    """The matrix ∫ σᵢⱼ products[i, j] dV, over the derivatives of the shape functions."""
    matrices = []
    for points, volumes in body.quadratures():
        tensors = stress[points.cells][..., SLOTS]
        moduli = np.tensordot(tensors, products) * volumes[..., None, None]
        matrices.append(varying_matrices(points.shapes, moduli))
    return sum_matrices(np.concatenate(matrices), body.space.cell_nodes, body.space.size)
