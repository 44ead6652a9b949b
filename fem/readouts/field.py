"""Nodal results on a mesh, as pictures and ParaView take them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result, Superposed
from fem.arrays import Floats, Indices, X, in_space, sum_by
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.space import Space
from fem.mesh.triangles import SectionMesh
from fem.physics.tensors import turned, von_mises
from fem.readouts.drawn_contacts import misfit_at
from fem.readouts.kinds import MEASURES
from fem.readouts.stress_components import STRESS_COMPONENTS, XZ, YZ
from fem.readouts.surface import Surface

_LOW_DEGREE = 3  # a cell of a higher degree is drawn as several
_MOST_CELLS = 40_000  # no cell is split for drawing, if that would make more
_ON_A_SIDE = 1e-12  # a point is on its cell's side, if its corners' shares have a smaller product

# What the files call the six stresses xx, yy, zz, xy, xz and yz. A flat part has only four.
_ROUND_NAMES = ("radial", "axial", "hoop", "shear", "radial_hoop", "axial_hoop")
_FLAT_NAMES = ("x", "y", "z", *_ROUND_NAMES[3:])

# How a round part's surface and its buckling modes are drawn.
_ALONG_A_SIDE = np.linspace(0, 1, 5)  # the fractions of each cell's side that are drawn
_FEWEST_RAYS = 72  # the angles round the axis at which the section is drawn
_RAYS_IN_A_WAVE = 12
_MOST_RAYS = 480
_MODE_SIZE = 0.06  # of the part's size: the greatest displacement that is drawn
_WAVE_HEIGHT = 0.4  # of the radius over the number of waves: a round part's is no more than this


@dataclass(frozen=True, eq=False)
class Field:
    """A mesh for drawing, with named arrays of values at its points."""

    points: Floats  # [point, 3]; a section lies in the plane z = 0, with any radius along x
    cell_type: str  # as meshio names it
    cells: Indices  # [cell, node]
    values: dict[str, Floats]  # each is [point] or [point, component]


class _NodalMeans(NamedTuple):
    """A section's results at each node, as the mean over the cells that share the node."""

    positions: Floats  # [node, 2]
    displacements: Floats  # [node, 3]
    stresses: Floats  # [node, 6]
    on_side: Floats  # 1 on the sides of the solved mesh's cells, and 0 inside them
    rises: Floats  # of temperature
    plastic_strains: Floats


def array_name(measure: str, has_axis: bool, along: Floats | None = None) -> str:
    """The name of the array that holds a measure of stress, for a round part or a flat one.

    With `along`, it is a component in the axes of a line that has that direction.
    """
    if along is not None:
        return f"{measure}_stress_in_line_axes"
    if measure == "von_mises":
        return measure
    if measure in STRESS_COMPONENTS:
        return _component_name(STRESS_COMPONENTS[measure], has_axis)
    return f"{measure}_stress"


def _component_name(component: int, has_axis: bool) -> str:
    names = _ROUND_NAMES if has_axis else _FLAT_NAMES
    return f"{names[component]}_stress"


def section_field(
    result: Result,
    with_displacement: bool = True,
    measure: str = "von_mises",
    along: Floats | None = None,
) -> Field:
    """A section's results on six-node triangles, averaged at each node within each region.

    A cell of a high degree is drawn as several; the array `element_side` is 1 on its own sides.
    The field has the stresses' components, von Mises' stress, and one further `measure`. That
    is taken in the axes of a line, if `along` gives the line's direction.
    Without `with_displacement`, the displacement is scaled to 1 and is named "shape".
    """
    space = result.space
    cell_count = len(space.cells)
    splits = _splits_for_drawing(space)
    fine = SectionMesh(space.mesh.points, space.cells, {}).split(splits)
    pattern = SectionMesh(lagrange(TRIANGLE, 2).doflocs, np.arange(6)[None], {}).split(splits)

    # Each region gets its own copy of the nodes, so that no mean is taken across a bond.
    region_of = np.zeros((cell_count, 1), dtype=np.int64)
    for number, region_cells in enumerate(space.mesh.regions.values()):
        region_of[region_cells] = number
    copies = fine.cells.reshape(cell_count, -1) + region_of * len(fine.points)
    used_copies, cells = np.unique(copies, return_inverse=True)
    _, first_uses = np.unique(pattern.cells, return_index=True)
    nodes = cells.reshape(cell_count, -1)[:, first_uses]

    means = _nodal_means(result, pattern.points, nodes, len(used_copies))
    values = _named_arrays(result, means, with_displacement)
    name = array_name(measure, result.body.kinematics.has_axis, along)
    values[name] = _measured(measure, means.stresses, along)
    cell_of_node = np.empty(len(used_copies), dtype=np.int64)
    cell_of_node[nodes] = np.arange(cell_count)[:, None]
    misfit = misfit_at(result, means.positions, cell_of_node)
    if misfit.any():
        values["misfit"] = in_space(misfit)
    if len(space.mesh.regions) > 1:
        values["part"] = (used_copies // len(fine.points)).astype(float)
    return Field(in_space(means.positions), "triangle6", cells.reshape(-1, 6), values)


def _measured(measure: str, stresses: Floats, along: Floats | None) -> Floats:
    return MEASURES[measure](stresses if along is None else turned(stresses, along))


def _splits_for_drawing(space: Space) -> int:
    """How many times each cell is split in four, so that its picture shows its degree."""
    if space.degree > _LOW_DEGREE:
        for splits in (2, 1):
            if len(space.cells) * 4**splits <= _MOST_CELLS:
                return splits
    return 0


def _nodal_means(result: Result, local: Floats, nodes: Indices, node_count: int) -> _NodalMeans:
    """The results at the same `local` points of each cell, averaged by `nodes` [cell, point]."""
    batches = []
    for cells in result.space.batches():
        probe = result.space.probe_each(local, cells)
        corner_product = probe.local.prod(axis=1) * (1 - probe.local.sum(axis=1))
        columns = [
            probe.position,
            result.displacements(probe),
            result.stresses(probe),
            np.abs(corner_product) < _ON_A_SIDE,
            np.broadcast_to(result.rises(probe), len(probe.cells)),
            result.plastic_strains(probe),
        ]
        batches.append(np.column_stack(columns))
    sums = sum_by(nodes.ravel(), np.vstack(batches), node_count)
    means = sums / np.bincount(nodes.ravel())[:, None]
    return _NodalMeans(
        positions=means[:, :2],
        displacements=means[:, 2:5],
        stresses=means[:, 5:11],
        on_side=means[:, 11],
        rises=means[:, 12],
        plastic_strains=means[:, 13],
    )


def _named_arrays(result: Result, means: _NodalMeans, with_displacement: bool) -> dict[str, Floats]:
    """The arrays of a section's field, less those that the result has nothing for."""
    has_axis = result.body.kinematics.has_axis
    values = {}
    for component, stress in enumerate(means.stresses.T):
        if component not in (XZ, YZ) or stress.any():
            values[_component_name(component, has_axis)] = stress
    values["von_mises"] = von_mises(means.stresses)
    values["element_side"] = means.on_side
    if with_displacement:
        values["displacement"] = means.displacements
    else:  # with no modulus, it has a shape and no size
        values["shape"] = means.displacements / (np.abs(means.displacements).max() or 1)
    if result.heat or means.rises.any():
        values["temperature"] = means.rises
    if means.plastic_strains.any():
        values["plastic_strain"] = means.plastic_strains
    return values


def skin_field(
    result: Superposed,
    with_displacement: bool,
    rays: int = _FEWEST_RAYS,
    measure: str = "von_mises",
    along: Floats | None = None,
) -> Field:
    """The whole surface of a round part whose stress changes round the axis, as quadrangles.

    The section's outline is drawn at `rays` angles round the axis. `measure` and `along` are as
    for `section_field`.
    """
    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)
    surface = Surface(result.body, loads=[], supports=[])
    sides = np.flatnonzero(~surface.on_axis)
    fractions = np.tile(_ALONG_A_SIDE, len(sides))
    probe = surface.probe(sides.repeat(len(_ALONG_A_SIDE)), fractions).probe
    axes = _meridian_axes(angles)
    points = np.einsum("mij,nj->mni", axes[:, :, :2], probe.position).reshape(-1, 3)

    stresses = result.stresses_round(probe, angles)
    values = {"von_mises": von_mises(stresses).ravel()}
    name = array_name(measure, has_axis=True, along=along)
    values[name] = _measured(measure, stresses, along).ravel()
    if with_displacement:
        by_angle = [result.at_angle(angle).displacements(probe) for angle in angles]
        values["displacement"] = np.einsum("mij,mnj->mni", axes, by_angle).reshape(-1, 3)

    # A quadrangle joins a point and the next along its side to the same two at the next angle.
    count = len(fractions)  # of the points at one angle
    first_corners = np.add.outer(count * np.arange(rays), np.flatnonzero(fractions < 1))
    quadrangles = first_corners.reshape(-1, 1) + np.array([0, 1, count + 1, count])
    return Field(points, "quad", quadrangles % len(points), values)


def mode_field(shape: Result, waves: int) -> Field:
    """A buckling mode, displaced to a visible size; on a round part, its whole surface.

    `waves` is the number round the axis. The array `mode` is the displacement's size, up to 1.
    """
    has_axis = shape.body.kinematics.has_axis
    if has_axis:
        rays = min(max(_FEWEST_RAYS, _RAYS_IN_A_WAVE * waves), _MOST_RAYS)
        field = skin_field(Superposed.of([shape], 0.0), with_displacement=True, rays=rays)
    else:
        field = section_field(shape)
    displacements = field.values["displacement"]
    sizes = np.linalg.norm(displacements, axis=1)
    drawn_size = np.ptp(field.points, axis=0).max() * _MODE_SIZE
    if has_axis and waves != 1:  # one wave bends the whole part, and does not dent it
        radius = shape.space.nodes[:, X].max()
        drawn_size = min(drawn_size, _WAVE_HEIGHT * radius / max(waves, 1))
    points = field.points + drawn_size * displacements / sizes.max()
    return Field(points, field.cell_type, field.cells, {"mode": sizes / sizes.max()})


def _meridian_axes(angles: Floats) -> Floats:
    """The radial, axial and hoop unit vectors at each angle, as the columns of [angle, 3, 3]."""
    axes = []
    for angle in angles:
        cos = np.cos(angle)
        sin = np.sin(angle)
        axes.append([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    return np.array(axes)


def write_vtu(field: Field, path: Path) -> None:
    """Write a field as a VTK unstructured grid, which ParaView opens."""
    import meshio

    content = meshio.Mesh(field.points, [(field.cell_type, field.cells)], point_data=field.values)
    meshio.vtu.write(path, content)
