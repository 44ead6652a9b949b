"""Finds pressures that may be a thrust in disguise, as on a strut's end or a piston's face.

A fluid that wets a closed surface turns with it, and has a potential. A pressure that ends on a
free surface has none: what happens as the part bends depends on a seal that the model does not
have. A strut whose end load turns with it carries several times Euler's load (Beck 1952). So a
buckling analysis also tries such a pressure as a load that keeps its direction.

A *facet* of the surface is a row of the mesh's nodes: its corners, and then its middle nodes. Its
*joints* are the nodes by which it meets its neighbours: the two ends of a section's side, or the
middles of the three sides of a solid's facet. A *run* is a set of adjoining facets over which the
pressure goes on without a step.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fem.arrays import Flags, Floats, Indices, X
from fem.mesh.cells import Mesh, pair_keys
from fem.mesh.section_shape import chords, mean_thickness, surface_sides, walls
from fem.mesh.solid_walls import walls_of
from fem.physics.body import Body
from fem.physics.model import LineSupport, Model, PlaneSupport, Pressure, value_at

_SAME_PRESSURE = 0.02  # of the greatest: a smaller step does not end a run of pressure
_NET_SHARE = 0.05  # of a run's forces, above which their sum counts as a thrust
_END_FACE_DEPTH = 3  # in mean walls: metal so deep behind a face is pushed along its length
_JUST_INSIDE = 1e-4  # of the way to a facet's centre: there, each side of a step has its own value


class _Facets(NamedTuple):
    """The facets of a section's or a solid's surface. Arrays go by facet."""

    keys: Indices  # as `facet_keys` gives them
    joints: Indices  # [facet, joint]
    centres: Floats
    sizes: Floats  # the length of a side, or the area of a solid's facet
    inward: Floats
    is_deep: Flags  # whether the metal behind it is far deeper than the part's mean wall


def thrust_facets(model: Model) -> Indices:
    """The keys of the facets that may be under a thrust.

    A run may be a thrust if it has an end that is not sealed, and if it also pushes one way:
    see `_sealed_points` and `_pushes_one_way`.
    """
    thrusts = [np.zeros(0, dtype=np.int64)]
    if not any(isinstance(load, Pressure) for load in model.loads):
        return thrusts[0]
    facets = _surface_of(model)
    pressures = _pressures_on(model, facets)
    pressed = np.flatnonzero(pressures.any(axis=1))
    if not len(pressed):
        return thrusts[0]

    is_sealed = _sealed_points(model)
    for rows in _runs(facets.joints[pressed], pressures[pressed, :-1]):
        run = pressed[rows]
        joints, facet_counts = np.unique(facets.joints[run], return_counts=True)
        is_open = not is_sealed[joints[facet_counts == 1]].all()
        if is_open and _pushes_one_way(model, facets, run, pressures[run, -1]):
            thrusts.append(facets.keys[run])
    return np.concatenate(thrusts)


def thrust_areas(body: Body, boundary: str, thrusts: Indices) -> Floats:
    """The area of each integration point of a boundary, or 0 if its facet is under no thrust.

    `thrusts` is from `thrust_facets`.
    """
    space = body.space
    _, areas = body.on_boundary(boundary)
    keys = facet_keys(space.mesh, space.facet_mesh_nodes(*space.facets_on(boundary)))
    return np.where(np.isin(keys, thrusts).repeat(len(areas) // len(keys)), areas, 0.0)


def facet_keys(mesh: Mesh, facets: Indices) -> Indices:
    """One number for each of some facets [facet, node], whatever the order of its nodes."""
    return pair_keys(facets[:, mesh.reference.facet_cell.corner_count :], len(mesh.points))


def _surface_of(model: Model) -> _Facets:
    if model.mesh.is_solid:
        solid = walls_of(model.mesh)
        return _Facets(
            keys=facet_keys(model.mesh, solid.nodes),
            joints=solid.nodes[:, 3:],
            centres=solid.centres,
            sizes=solid.areas,
            inward=solid.inward,
            is_deep=solid.depths > _END_FACE_DEPTH * solid.mean_thickness,
        )
    mesh = model.section_mesh
    sides = surface_sides(mesh)
    depths, inward = walls(mesh, sides)
    return _Facets(
        keys=facet_keys(mesh, sides),
        joints=sides[:, :2],
        centres=mesh.points[sides[:, 2]],
        sizes=chords(mesh, sides),
        inward=inward,
        is_deep=depths > _END_FACE_DEPTH * mean_thickness(mesh),
    )


def _sealed_points(model: Model) -> Flags:
    """The points of the mesh where a fluid may end: on the axis, a support or a contact.

    A `PlaneSupport` does not count: its edge moves along its normal, as a piston's face does.
    """
    mesh = model.mesh
    is_sealed = model.kinematics.on_axis(mesh.points, mesh.size).copy()
    for support in model.supports:
        held = mesh.boundaries[support.boundary]
        if isinstance(support, LineSupport):
            held = np.intersect1d(held, mesh.boundaries[support.other])
        if not isinstance(support, PlaneSupport):
            is_sealed[held] = True
    for contact in model.contacts:
        is_sealed[mesh.boundaries[contact.first]] = True
        is_sealed[mesh.boundaries[contact.second]] = True
    return is_sealed


def _pressures_on(model: Model, facets: _Facets) -> Floats:
    """The sum of the pressures just inside each joint of each facet, and last at its centre."""
    mesh = model.mesh
    centres = facets.centres[:, None]
    at_joints = mesh.points[facets.joints]
    places = np.concatenate([at_joints + _JUST_INSIDE * (centres - at_joints), centres], axis=1)
    total = np.zeros(places.shape[:2])
    for load in model.loads:
        if isinstance(load, Pressure):
            is_loaded = np.isin(facets.keys, facet_keys(mesh, mesh.boundaries[load.boundary]))
            total[is_loaded] += value_at(load.value, places[is_loaded])
    return total


def _runs(joints: Indices, pressures: Floats) -> list[Indices]:
    """The facets of each run, as their rows in `joints`. `pressures` are those at the joints."""
    facet_count, joints_in_a_facet = joints.shape
    by_node = np.argsort(joints.ravel(), kind="stable")
    meetings = np.flatnonzero(np.diff(joints.ravel()[by_node]) == 0)
    firsts = by_node[meetings]
    seconds = by_node[meetings + 1]
    steps = np.abs(pressures.ravel()[firsts] - pressures.ravel()[seconds])
    goes_on = steps <= _SAME_PRESSURE * np.abs(pressures).max()
    neighbours = (firsts[goes_on] // joints_in_a_facet, seconds[goes_on] // joints_in_a_facet)
    joined = csr_array((np.ones(goes_on.sum()), neighbours), shape=(facet_count, facet_count))
    run_count, run_of_facet = connected_components(joined, directed=False)
    return [np.flatnonzero(run_of_facet == run) for run in range(run_count)]


def _pushes_one_way(model: Model, facets: _Facets, run: Indices, pressures: Floats) -> bool:
    """Whether a run has a net force, or lies on an end face, as the rim of a disc does."""
    sizes = facets.sizes[run]
    forces = pressures * sizes * model.kinematics.weight(facets.centres[run])
    net_force = forces @ facets.inward[run]
    if model.kinematics.has_axis:  # whose radial forces cancel round the ring
        net_force[X] = 0
    if np.linalg.norm(net_force) > _NET_SHARE * np.abs(forces).sum():
        return True
    return bool(sizes[facets.is_deep[run]].sum() > sizes.sum() / 2)
