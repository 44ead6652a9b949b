"""What the stress in a solid's walls says of its buckling: how short its waves may be, and where.

A mesh shows only waves that are not much shorter than its cells. A wall of thickness t that is
squeezed by a strain ε cannot buckle in half waves shorter than Euler's, π t / √(12 ε): curvature,
supports and tension across it only stiffen it. So the cells need to be small only where a thin wall
is squeezed, and a mesh shows every mode up to some load factor.

A "strain" is a stress over Young's modulus. A "line" runs through the wall from a facet of the
surface (`mesh/solid_walls.py`). `screens.py` has the screens of a section.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import COMPONENTS, Floats
from fem.geometry.spatial_axis import SpatialAxis
from fem.mesh.cells import Mesh
from fem.mesh.solid_walls import FacetPoints, walls_of
from fem.physics.model import Model
from fem.physics.tensors import SLOTS

_EULERS_HALF_WAVE = math.pi / math.sqrt(12)  # over t / √ε
# In Euler's half waves: the longest side of a facet that shows them at the third degree, and the
# size that a finer mesh is asked for. A real plate's half waves are twice as long as Euler's.
_LONGEST_SIDE = 2.2
_WANTED_SIZE = 1.3
# So many of the worst facets are left out. They may lie at the tip of a wedge, whose wall is no
# thicker on any mesh; and a wall that buckles has more, on its two sides.
_STRAY_FACETS = 3

# Elements of a low degree lock, and give a buckling factor that is too high. With facets of size h
# on a wall t, it stays under a + b (h / t)² times the true one. These are a and b, by the degree.
# Struts, plates, rings, tubes and narrow beams gave at most about half of that.
_OVERESTIMATES = {1: (10, 3), 2: (3, 0.2)}
_THINNEST_FOR_FIRST_DEGREE = 5  # h / t; a thinner curved wall loses its shape in straight cells
_COMPRESSIBLE = 0.2  # 1 − 2ν: with less, they lock more, as the metal nearly keeps its volume

_THIN_SHELL = 5  # a wall is a shell's if its radius is over so many times its thickness,
_FLAT_WALL = 5_000  # and under so many
_SHELL_BENDING = 0.1  # of a mode's strain energy: so much bends such walls, if a shell buckles

_ACROSS_A_RING = 0.7  # the radial part of a line's direction, above which it crosses a ring's wall


class WallStrains(NamedTuple):
    """The strain in the plane of the wall, on each line: [line, i, j], in the fixed axes."""

    membrane: Floats
    bending: Floats


class SqueezedWalls(NamedTuple):
    """How well a mesh can show the short waves of one stressed state."""

    mesh: Mesh
    compressions: Floats  # [line]: the greatest compressive membrane strain, as a positive number

    @classmethod
    def of(cls, *results: Result) -> "SqueezedWalls":
        """Those of the sum of some results, on one mesh. No tension of one relieves another."""
        least_principal = [np.linalg.eigvalsh(wall_strains(x).membrane)[:, 0] for x in results]
        return cls(results[0].space.mesh, -np.minimum(least_principal, 0).sum(axis=0))

    @property
    def shown_factor(self) -> float:
        """The load factor up to which the mesh shows every mode; infinite if none is squeezed."""
        usage = np.sort(self._usages)[-1 - _STRAY_FACETS]
        return float(1 / usage) if usage else math.inf

    def wanted_sizes(self, factor: float) -> tuple[Floats, Floats]:
        """Points on the walls, with the size of cell there that shows the modes up to a factor."""
        walls = walls_of(self.mesh)
        # In the sizes that are wanted: how long each facet is. A new mesh is made from nothing, so
        # those that are only just short enough count too.
        lengths = _LONGEST_SIDE / _WANTED_SIZE * np.sqrt(factor * self._usages)
        points = [np.zeros((0, COMPONENTS))]
        sizes = [np.zeros(0)]
        for facet in np.flatnonzero(lengths > 1):
            shares = _spread_over_a_triangle(math.ceil(lengths[facet] / 2))
            points.append(shares @ self.mesh.points[walls.nodes[facet, :3]])
            sizes.append(np.full(len(shares), walls.sizes[facet] / lengths[facet]))
        return np.vstack(points), np.concatenate(sizes)

    @property
    def _usages(self) -> Floats:
        """For each facet, 1 / the load factor at which it would be just too long."""
        walls = walls_of(self.mesh)
        longest_at_unit_strain = _LONGEST_SIDE * _EULERS_HALF_WAVE * walls.depths
        return np.asarray(self.compressions * (walls.sizes / longest_at_unit_strain) ** 2)


def wall_strains(result: Result) -> WallStrains:
    """The mean of the strains at the two ends of each line, and half of their difference."""
    walls = walls_of(result.space.mesh)
    onto_wall = np.eye(COMPONENTS) - walls.inward[:, :, None] * walls.inward[:, None]

    def strains_at(points: FacetPoints) -> Floats:
        probe = points.probe(result.space).probe
        moduli = result.body.property_of("youngs_modulus", probe.cells)
        tensors = (result.stresses(probe) / moduli[:, None])[:, SLOTS]
        return np.asarray(onto_wall @ tensors @ onto_wall)

    near = strains_at(walls.entries)
    far = strains_at(walls.exits)
    return WallStrains(membrane=(near + far) / 2, bending=(near - far) / 2)


def overestimates(model: Model) -> dict[int, float]:
    """The low degrees that can screen a solid, each with the most by which its factor is too high.

    That ratio holds for the modes that the mesh shows at the third degree.
    """
    walls = walls_of(model.mesh)
    thinness = np.sort(walls.sizes / walls.depths)[-1 - _STRAY_FACETS]
    poisson_ratio = max(material.poisson_ratio for material in model.materials.values())
    by_volume = max(1, _COMPRESSIBLE / (1 - 2 * poisson_ratio))
    ratios = {}
    for degree, (constant, by_thinness) in _OVERESTIMATES.items():
        if degree > 1 or thinness <= _THINNEST_FOR_FIRST_DEGREE:
            ratios[degree] = float(by_volume * (constant + by_thinness * thinness**2))
    return ratios


def bends_a_shell(shape: Result) -> bool:
    """Whether a buckling mode bends a thin curved wall. A tube that bows as a column does not."""
    walls = walls_of(shape.space.mesh)
    strains = wall_strains(shape)
    # A line along a wall, as from its rim, stands for no more metal than one across it.
    volumes = walls.areas * np.minimum(walls.depths, walls.mean_thickness)
    bending = volumes * (strains.bending**2).sum(axis=(1, 2)) / 3
    stretching = volumes * (strains.membrane**2).sum(axis=(1, 2))
    thinness = walls.curvatures * walls.depths
    is_shell = (thinness < 1 / _THIN_SHELL) & (thinness > 1 / _FLAT_WALL)
    return bool(bending[is_shell].sum() > _SHELL_BENDING * (bending + stretching).sum())


def whole_ring_factor(result: Result, axis: SpatialAxis, hides_an_oval: bool) -> float:
    """The rough load factor at which the whole ring of a sector buckles; infinite if it cannot.

    It may bow as a cantilever column, at a force of π² E I / 4 L². If the sector `hides_an_oval`,
    it may also flatten as a long tube, at a hoop force of 3 E I / r² (Bresse 1866).
    """
    mesh = result.space.mesh
    walls = walls_of(mesh)
    along = np.array(axis.direction)
    arms = walls.centres + walls.inward * walls.depths[:, None] / 2 - axis.origin
    arms -= np.outer(arms @ along, along)
    radii = np.linalg.norm(arms, axis=1)
    is_across = np.abs((arms * walls.inward).sum(axis=1)) > _ACROSS_A_RING * radii
    if not is_across.any():
        return math.inf
    shares = walls.areas[is_across] / walls.areas[is_across].sum()
    depths = walls.depths[is_across]
    radii = radii[is_across]
    membrane = wall_strains(result).membrane[is_across]

    length = np.ptp(mesh.points @ along)
    gyration_squared = radii**2 / 2 + depths**2 / 8
    axial_force = shares @ (-(membrane @ along @ along) * depths)
    flexibility = shares @ (1 / (depths * gyration_squared))
    usage = axial_force * flexibility * (2 * length / math.pi) ** 2
    if hides_an_oval:
        hoop = np.cross(along, arms[is_across]) / radii[:, None]
        hoop_force = shares @ (-np.einsum("ni,nij,nj->n", hoop, membrane, hoop) * depths)
        usage = max(usage, hoop_force * (shares @ radii) ** 2 * (shares @ (12 / depths**3)) / 3)
    return float(1 / usage) if usage > 0 else math.inf


def _spread_over_a_triangle(rows: int) -> Floats:
    """The shares of its corners in some points, in that many rows: [point, corner]."""
    steps = [(i, j, rows - 1 - i - j) for i in range(rows) for j in range(rows - i)]
    return (np.array(steps) + 1 / 3) / rows
