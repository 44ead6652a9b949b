"""Each batched stiffness and load against its plain weak form in scikit-fem."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import skfem
from pytest import approx
from scipy.spatial import KDTree

from fem.analyses.assembly import elastic_matrices
from fem.analyses.static import Static
from fem.arrays import sum_by
from fem.errors import ModelError
from fem.export.deck import Export, write_deck
from fem.geometry.outline import Pen
from fem.mesh.element import lagrange
from fem.mesh.meshing import mesh_outline
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.space import Space
from fem.mesh.triangles import WHOLE
from fem.physics import model as parts
from fem.physics.body import Body
from fem.physics.forces import nodal_forces
from fem.physics.kinematics import (
    AXISYMMETRIC,
    BENDING,
    TORSION,
    Harmonic,
    PlaneStrain,
    PlaneStress,
)
from fem.physics.material import Material

MATERIAL = Material(200.0, 0.3, density=2.0, expansion=0.01)
LAM, MU = 200 * 0.3 / 1.3 / 0.4, 200 / 2.6
OUTLINE = Pen((1, 0)).line_to((3, 0), "base").arc_to((1, 2), (1, 0), "rim").close("bore")
MESH = replace(mesh_outline(OUTLINE, 0), curves={})  # scikit-fem's sides are parabolas
HELD = [parts.Support("base", parts.Directions(y=True))]


def round_strain(u, r):
    return [u.grad[0, 0], u.grad[1, 1], u[0] / r, u.grad[0, 1] + u.grad[1, 0]]


def flat_strain(u, _):
    return [u.grad[0, 0], u.grad[1, 1], 0, u.grad[0, 1] + u.grad[1, 0]]


def harmonic_strain(n, u, r):
    radial, axial, hoop, shear = round_strain(u, r)
    twisting = [u.grad[2, 0] - (u[2] + n * u[0]) / r, u.grad[2, 1] - n * u[1] / r]
    return [radial, axial, hoop + n * u[2] / r, shear, *twisting]


# The strains, the volume for each unit of area, and Lamé's λ.
KINDS = {
    AXISYMMETRIC: (round_strain, lambda r: 2 * np.pi * r, LAM),
    PlaneStrain(): (flat_strain, lambda r: 1, LAM),
    PlaneStress(): (flat_strain, lambda r: 1, 200 * 0.3 / 0.91),
    TORSION: (
        lambda u, r: [0, 0, 0, u.grad[0, 0] - u[0] / r, u.grad[0, 1]],
        lambda r: 2 * np.pi * r,
        LAM,
    ),
    **{Harmonic(n): (partial(harmonic_strain, n), lambda r: np.pi * r, LAM) for n in (1, 3)},
}


class Reference:
    def __init__(self, kinematics, degree):
        self.model = parts.Model(MESH, {WHOLE: MATERIAL}, supports=HELD, kinematics=kinematics)
        self.body = Body(self.model, Space(MESH, degree))
        self.directions = list(kinematics.directions)
        self.mesh = skfem.MeshTri2(MESH.points.T, self.body.space.cells.T)
        self.element = skfem.ElementVector(lagrange(TRIANGLE, degree), max(2, len(self.directions)))
        self.basis = skfem.Basis(self.mesh, self.element, intorder=2 * degree)
        places = skfem.Basis(self.mesh, lagrange(TRIANGLE, degree)).doflocs.T
        self.ours = KDTree(self.body.space.nodes).query(places)[1]
        self.strain, self.weight, self.lam = KINDS[kinematics]

    def stiffness(self):
        @skfem.BilinearForm
        def energy(u, v, w):
            a, b, r = self.strain(u, w.x[0]), self.strain(v, w.x[0]), w.x[0]
            products = sum((2 if n < 3 else 1) * a[n] * b[n] for n in range(len(a)))
            return (self.lam * sum(a[:3]) * sum(b[:3]) + MU * products) * self.weight(r)

        return energy.assemble(self.basis)

    def forces(self, work, on_bore):
        basis = self.basis
        if on_bore:
            facets = self.mesh.facets_satisfying(lambda x: x[0] < 1 + 1e-9, boundaries_only=True)
            basis = skfem.FacetBasis(self.mesh, self.element, facets=facets, intorder=14)
        return skfem.LinearForm(lambda v, w: work(v, w) * self.weight(w.x[0])).assemble(basis)

    def theirs(self, nodal):
        """scikit-fem has no vector of one component, so torsion gets an idle second one."""
        return nodal[self.ours][:, [*self.directions, 0][: self.element.dim]].ravel()


@pytest.mark.parametrize("degree", [2, 3, 5, 7])
@pytest.mark.parametrize("kinematics", KINDS, ids=repr)
def test_the_stiffness(kinematics, degree):
    reference = Reference(kinematics, degree)
    space = reference.body.space
    moves = np.random.default_rng(0).normal(size=(space.size, 3))
    own = moves[:, reference.directions][space.cell_nodes].reshape(len(space.cells), -1, 1)
    shares = np.concatenate([*elastic_matrices(reference.body)]) @ own
    forces = np.zeros((space.size, 3))
    forces[:, reference.directions] = sum_by(
        space.cell_nodes, shares.reshape(*space.cell_nodes.shape, -1), space.size
    )
    expected = reference.stiffness() @ reference.theirs(moves)
    assert reference.theirs(forces) == approx(expected, abs=1e-9 * np.abs(expected).max())


LOADS = {
    parts.Pressure("bore", lambda r, z: 1 + z): lambda v, w: (1 + w.x[1]) * v[0],
    parts.Traction("bore", parts.Vector(2, lambda r, z: z)): lambda v, w: 2 * v[0] + w.x[1] * v[1],
    parts.Force("bore", parts.Vector(y=8 * np.pi)): lambda v, w: 2 * v[1],
    parts.Spin(3): lambda v, w: 2 * 9 * w.x[0] * v[0],
    parts.Gravity(parts.Vector(0, -3)): lambda v, w: -2 * 3 * v[1],
    parts.BodyForce(parts.Vector(1, lambda r, z: r * z)): lambda v, w: (
        v[0] + w.x[0] * w.x[1] * v[1]
    ),
    parts.Temperature(lambda r, z: r): lambda v, w: 5 * w.x[0] * sum(round_strain(v, w.x[0])[:3]),
}


@pytest.mark.parametrize("load", LOADS, ids=lambda load: type(load).__name__)
def test_a_load_and_the_condensed_solve(load):
    reference = Reference(AXISYMMETRIC, 4)
    expected = reference.forces(LOADS[load], on_bore=hasattr(load, "boundary"))
    assert reference.theirs(nodal_forces(reference.body, [load])) == approx(expected, abs=1e-9)
    held = reference.basis.get_dofs(lambda x: x[1] < 1e-9).all("u^2")
    moves = skfem.solve(*skfem.condense(reference.stiffness(), expected, D=held))
    result = Static(reference.model, 4).solve([load])
    assert reference.theirs(result.displacement) == approx(moves, abs=1e-9)
    assert result.residual < 1e-9 * np.abs(expected).sum()


@pytest.mark.parametrize(
    ("kinematics", "load", "work"),
    [
        (
            PlaneStress(),
            parts.Moment("bore", parts.Vector(z=2)),
            lambda v, w: -3 * (w.x[1] - 1) * v[0],
        ),
        (TORSION, parts.Torque("bore", 4 * np.pi), lambda v, w: v[0]),
        (BENDING, parts.BendingMoment("bore", 2 * np.pi), lambda v, w: v[1]),
        (BENDING, parts.TransverseForce("bore", 4 * np.pi), lambda v, w: v[0] - v[2]),
    ],
)
def test_a_total(kinematics, load, work):
    model = parts.Model(
        MESH,
        {WHOLE: MATERIAL},
        kinematics=kinematics if kinematics == PlaneStress() else AXISYMMETRIC,
    )
    reference, body = Reference(kinematics, 3), Body(model, Space(MESH, 3)).moving_as(kinematics)
    assert reference.theirs(nodal_forces(body, [load])) == approx(
        reference.forces(work, True), abs=1e-9
    )


def test_what_an_analysis_cannot_honour_is_refused_by_name():
    model = parts.Model(MESH, {WHOLE: MATERIAL}, supports=HELD)
    touching = replace(model, contacts=[parts.Contact("rim", "bore")])
    with pytest.raises(ModelError, match="a linear solve cannot take the model's contact"):
        Static(touching, 2)
    with pytest.raises(ModelError, match="a deck cannot take the model's body force"):
        write_deck(Export(replace(model, loads=[parts.BodyForce(parts.Vector(1, 0))]), {}), [])
