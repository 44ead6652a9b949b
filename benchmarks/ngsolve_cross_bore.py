"""A cross bore as an expert would script it in NGSolve: orders 3, 4 and 5 on one graded mesh.

An optional peer, which imports nothing of femcheck. It prints the median time of a study, and the
peak hoop stress in the hole at each order. solids.py runs it. The part is an eighth of a closed
cylinder along z, with the hole along x; the units are millimetres, newtons and megapascals.
"""

import json
import statistics
import time

import ngsolve as ng
import numpy as np
from netgen import occ

OUTER = 20.0  # radii
BORE = 10.0
HOLE = 1.0
LENGTH = 40.0

PRESSURE = 30.0
MODULUS = 210e3
POISSON = 0.3
LAME = MODULUS * POISSON / (1 + POISSON) / (1 - 2 * POISSON)
SHEAR_MODULUS = MODULUS / 2 / (1 + POISSON)
REPEATS = 5


def graded_mesh() -> ng.Mesh:
    """The mesh, with cells of the hole's radius along the hole, and smaller ones at its mouth."""
    block = occ.Box((0, 0, 0), (2 * OUTER, 2 * OUTER, LENGTH))
    block.faces.Min(occ.X).name = "x0"
    block.faces.Min(occ.Y).name = "y0"
    block.faces.Min(occ.Z).name = "z0"
    block.faces.Max(occ.Z).name = "end"
    bore = occ.Cylinder((0, 0, -1), occ.Z, r=BORE, h=LENGTH + 2)
    hole = occ.Cylinder((0, 0, 0), occ.X, r=HOLE, h=2 * OUTER)
    bore.faces.name = "wet"
    hole.faces.name = "wet"
    hole.faces.maxh = HOLE
    part = block * occ.Cylinder((0, 0, -1), occ.Z, r=OUTER, h=LENGTH + 2) - bore - hole
    part.vertices.Nearest((BORE, 0, HOLE)).maxh = 0.35 * HOLE  # 0.5 leaves order 5 over 1 % off
    # Its parallel mesher spins, which on one core makes the whole script four times as slow.
    options = {"maxh": OUTER, "grading": 0.7, "curvaturesafety": 1, "parallel_meshing": False}
    return ng.Mesh(occ.OCCGeometry(part).GenerateMesh(**options))


def solve(mesh: ng.Mesh, order: int) -> tuple[int, float]:
    """The unknowns at one order, and the peak of the stress in y along the top of the hole."""
    mesh.Curve(order)
    space = ng.VectorH1(mesh, order=order, dirichletx="x0", dirichlety="y0", dirichletz="z0")
    u, v = space.TnT()
    energy = 2 * SHEAR_MODULUS * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v)))
    energy += LAME * ng.div(u) * ng.div(v)
    stiffness = ng.BilinearForm(energy.Compile() * ng.dx, symmetric=True, condense=True)
    pull = PRESSURE * BORE**2 / (OUTER**2 - BORE**2)
    forces = ng.LinearForm(-PRESSURE * ng.specialcf.normal(3) * v * ng.ds("wet"))
    forces += pull * v[2] * ng.ds("end")
    stiffness.Assemble()
    forces.Assemble()
    solution = ng.GridFunction(space)
    inverse = stiffness.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    solution.vec.data = inverse * forces.vec
    solution.vec.data += stiffness.harmonic_extension * solution.vec

    hoop = 2 * SHEAR_MODULUS * ng.Grad(solution)[1, 1] + LAME * ng.div(solution)
    along = np.linspace(BORE + 1e-4, BORE + 3 * HOLE, 60)
    top = mesh(along, np.full(60, 1e-6), np.full(60, 1.0001 * HOLE))
    return space.ndof, float(hoop(top).max())


def main() -> None:
    """Mesh and solve a few times on one thread; print the median time and the values as JSON."""
    ng.SetNumThreads(1)
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        mesh = graded_mesh()
        values = [solve(mesh, order) for order in (3, 4, 5)]
        times.append(time.process_time() - start)
    print(json.dumps({"seconds": statistics.median(times), "cells": mesh.ne, "values": values}))


if __name__ == "__main__":
    main()
