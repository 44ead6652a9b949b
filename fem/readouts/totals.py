"""Reads what is no stress: displacements, an edge's mean motion, reactions and heat.

A `way` is how an edge moves, or is held: along x, y or z (the `DIRECTIONS`), or by a "tilt".
A round part may also "twist" about its axis, or move "transverse" to it. Those two, and its tilt,
are read from the Fourier terms for torsion and bending. A solid's face has the three `TURNS`.
"""

import numpy as np

from fem.analyses.convergence import Reading
from fem.analyses.result import Result
from fem.analyses.stepped import SteppedResult
from fem.arrays import Floats, X, Z, as_complex
from fem.physics.kinematics import BENDING, TORSION, Kinematics
from fem.readouts.kinds import (
    DIRECTIONS,
    TURNS,
    EdgeMotion,
    HeatFlow,
    PointDisplacement,
    PointTemperature,
    Reaction,
)

Total = PointDisplacement | EdgeMotion | Reaction | PointTemperature | HeatFlow

# A value near zero is judged against a share of the whole part's.
_OF_THE_GREATEST = 0.01  # displacement, or temperature
_OF_THE_SUM = 1e-3  # of the loads, or of the heat flows

_ROTATIONS = ("twist", "tilt", *TURNS)
_FOURIER_TERMS = {"twist": TORSION, "tilt": BENDING, "transverse": BENDING}  # of a round part


def read_total(result: Result, read_out: Total) -> Reading:
    """The value of a read-out, with the scale against which it is judged if it is near zero."""
    if isinstance(read_out, PointTemperature | HeatFlow):
        return _read_heat(result, read_out)
    if isinstance(read_out, PointDisplacement):
        vector = result.at_angle(read_out.angle).displacement_at(read_out.point, read_out.region)
        if read_out.axis:
            vector = read_out.axis.frames(np.array([read_out.point]))[0] @ vector
        value = float(vector[DIRECTIONS.index(read_out.direction)])
        return Reading(value, scale=_displacement_scale(result))
    arm = result.space.mesh.size if read_out.way in _ROTATIONS else 1
    if isinstance(read_out, EdgeMotion):
        return Reading(_mean_motion(result, read_out), scale=_displacement_scale(result) / arm)
    return Reading(_reaction(result, read_out), scale=_OF_THE_SUM * result.balance.scale * arm)


def _displacement_scale(result: Result) -> float:
    return _OF_THE_GREATEST * max(float(np.abs(term.displacement).max()) for term in result.terms)


def _read_heat(result: Result, read_out: PointTemperature | HeatFlow) -> Reading:
    heat = result.heat
    assert heat is not None
    if isinstance(read_out, HeatFlow):
        scale = _OF_THE_SUM * float(np.abs(heat.entering).sum())
        return Reading(heat.flow_on(result.body, read_out.edge), scale=scale)
    value = result.probe_at(read_out.point).values(heat.temperature)[0, 0]
    return Reading(float(value), scale=_OF_THE_GREATEST * float(np.abs(heat.temperature).max()))


def _kinematics_of(result: Result, way: str) -> Kinematics:
    """The kinematics of that term of the result which can move in this way."""
    kinematics = result.body.kinematics
    if kinematics.takes_fourier_terms:
        return _FOURIER_TERMS.get(way, kinematics)
    return kinematics


def unit_motion(result: Result, way: str, edge: str, points: Floats) -> Floats:
    """The displacement [point, 3] of a rigid slide by 1, or of a rigid turn by 1 radian.

    A turn is about the edge's centroid or, on a round part, the axis beside it.
    """
    if way in DIRECTIONS:
        return np.tile(np.eye(3)[DIRECTIONS.index(way)], (len(points), 1))
    on_edge, areas = result.body.on_boundary(edge)
    probe = on_edge.probe
    places = probe.values(result.loaded_nodes) if result.is_large else probe.position
    centroid = areas @ places / areas.sum()
    if way in TURNS:
        return np.asarray(np.cross(np.eye(3)[TURNS.index(way)], points - centroid), float)
    motions = _kinematics_of(result, way).rigid_motions(points, centroid)
    is_rotation = way in _ROTATIONS
    return next(motion.displacement for motion in motions if motion.turns == is_rotation)


def _mean_motion(result: Result, read_out: EdgeMotion) -> float:
    """The rigid motion that fits the edge best, and on which a total load there does its work.

    With e the unit motion and u the displacement, it is ∫ e·u dA / ∫ e·e dA.
    """
    term = result.term(_kinematics_of(result, read_out.way))
    if term is None:
        return 0.0
    if read_out.way == "tilt" and isinstance(term, SteppedResult) and term.is_large:
        return _true_tilt(term, read_out.edge)
    on_edge, areas = term.body.on_boundary(read_out.edge)
    places = on_edge.probe.position
    if read_out.way in TURNS:  # which are fitted together, as a face need not be symmetric
        turns = np.array([unit_motion(result, way, read_out.edge, places) for way in TURNS])
        weighted = turns * areas[:, None]
        works = np.tensordot(weighted, term.displacements(on_edge.probe))
        angles = np.linalg.solve(np.tensordot(weighted, turns, ((1, 2), (1, 2))), works)
        return float(angles[TURNS.index(read_out.way)])
    unit = unit_motion(result, read_out.way, read_out.edge, places)
    if read_out.axis:
        unit = read_out.axis.frames(places)[:, DIRECTIONS.index(read_out.way)]
    if read_out.way == "tilt" and term.body.kinematics.has_axis:
        unit[:, [X, Z]] = 0  # a round part's bending moment works on the axial motion alone
    weights = unit * areas[:, None]
    return float(np.vdot(weights, term.displacements(on_edge.probe)) / np.vdot(weights, unit))


def _true_tilt(result: SteppedResult, edge: str) -> float:
    """The angle of the finite rotation that fits an edge of a flat part best."""
    on_edge, areas = result.body.on_boundary(edge)
    probe = on_edge.probe
    arms = as_complex(probe.position - areas @ probe.position / areas.sum())
    displaced = arms + as_complex(result.displacements(probe))
    angle = np.angle(np.vdot(arms * areas, displaced))
    # A shape cannot show whole turns, but its cells have counted theirs along the load path.
    counted = np.average(result.rotations[probe.cells], weights=areas)
    return float(np.unwrap([counted, angle])[1])


def _reaction(result: Result, read_out: Reaction) -> float:
    """The force or moment on an edge, as the work of its nodes' reactions on a unit motion.

    A node that the edge shares with another held edge counts with its whole reaction.
    """
    term = result.term(_kinematics_of(result, read_out.way))
    if term is None:
        return 0.0
    nodes = term.space.boundary_nodes(read_out.edge)
    unit = unit_motion(result, read_out.way, read_out.edge, term.loaded_nodes[nodes])
    return float(np.vdot(unit, term.reactions[nodes]))
