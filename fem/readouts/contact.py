"""What a contact carries, how far it reaches, and where it ends at a sharp edge."""

import math
from typing import NamedTuple

import numpy as np

from fem.analyses.contact import STICKS, Touch
from fem.analyses.convergence import PEAK, SMOOTH, Reading
from fem.analyses.result import Result
from fem.analyses.stepped import SteppedResult
from fem.arrays import Flags, Floats, as_complex, sum_by
from fem.errors import ModelError
from fem.geometry.outline import Point, point_text
from fem.mesh.topology import corner_angles
from fem.mesh.triangles import SectionMesh
from fem.physics.tensors import turned
from fem.readouts.kinds import OfContact


class SharpEnd(NamedTuple):
    """A point at which pressure has no limit."""

    point: Point
    edge: str
    is_smooth: bool  # the surface goes on, and only the named edge ends


def touches_of(result: Result) -> list[Touch]:
    return result.touches if isinstance(result, SteppedResult) else []


def read_contact(result: Result, what: OfContact, singular: Floats) -> Reading:
    mesh, touches = result.space.mesh, touches_of(result)
    forces = sum(float(touch.force.sum()) for touch in touches)
    if what.point is not None:
        return _pressure_at(result, what.point, singular)
    touches = [touch for touch in touches if _lies_on(mesh, touch, what.edge)]
    if what.what == "force":
        return Reading(sum(float(touch.force.sum()) for touch in touches), SMOOTH, 1e-3 * forces)
    if what.what == "pressure":
        own = [(surface_stresses(result, touch)[0], touch) for touch in touches]
        pressures, worst = max(own, key=lambda pair: pair[0].max())
        places = np.vstack([touch.places[touch.presses] for touch in touches])
        doubt = _miss(result, worst, pressures, int(pressures.argmax()))
        return Reading(float(pressures.max()), PEAK, 0.0, _is_near(places, singular, mesh), doubt)
    length = doubt = 0.0
    for touch in touches:
        own = touch.presses & ((touch.status == STICKS) | (what.what == "length"))
        own &= what.what == "length" or touch.pairs.contact.friction > 0
        length += float(touch.pairs.lengths[own].sum())
        doubt += float(borders(touch, own)[1].sum())
    return Reading(length, PEAK, doubt=doubt)


def borders(touch: Touch, flags: Flags) -> tuple[Floats, Floats]:
    """The places at which the flags change along the contact, and the nodes' spacing at each."""
    before = np.flatnonzero((flags[1:] != flags[:-1]) & touch.pairs.joins_next)
    return (touch.places[before] + touch.places[before + 1]) / 2, np.diff(touch.pairs.along)[before]


def sharp_ends(result: Result, kink: float) -> list[SharpEnd]:
    """Where a corner presses on a surface that goes on beyond it."""
    mesh, found = result.space.mesh, []
    places, angles = as_complex(mesh.points), corner_angles(mesh)
    for touch in touches_of(result):
        names = touch.pairs.contact.first, touch.pairs.contact.second
        for name, other in (names, names[::-1]):
            nodes, uses = np.unique(mesh.edges[name][:, :2], return_counts=True)
            theirs = np.unique(mesh.edges[other][:, :2])
            for node in nodes[(uses == 1) | (np.abs(angles[nodes] - math.pi) > kink)]:
                pair = np.abs(as_complex(touch.places) - places[node]).argmin()
                way, lengths = complex(*touch.pairs.normal[pair]), touch.pairs.lengths
                aside = ((complex(*touch.places[pair]) - places[node]) / way).imag
                if not touch.presses[pair] or abs(aside) > 3 * lengths[pair]:
                    continue
                opposite = theirs[np.abs(places[theirs] - places[node]).argmin()]
                apart = (places[opposite] - places[node]) / way
                is_flush = abs(apart.imag) < 1e-5 * mesh.size + 3 * abs(apart.real)
                if angles[node] + (angles[opposite] if is_flush else math.pi) > math.pi + kink:
                    is_smooth = min(angles[node], angles[opposite]) > math.pi - kink
                    r, z = mesh.points[node].tolist()
                    found.append(SharpEnd((r, z), name, is_smooth))
                    r, z = touch.places[pair].tolist()
                    found.append(SharpEnd((r, z), name, is_smooth))
    return list(dict.fromkeys(found))


def _lies_on(mesh: SectionMesh, touch: Touch, edge: str) -> bool:
    names = touch.pairs.contact.first, touch.pairs.contact.second
    return any(np.isin(mesh.edges[name][:, 2], mesh.edges[edge][:, 2]).any() for name in names)


def _is_near(places: Floats, others: Floats, mesh: SectionMesh) -> bool:
    return bool((np.abs(as_complex(places)[:, None] - as_complex(others)) < 1e-6 * mesh.size).any())


def _pressure_at(result: Result, point: Point, singular: Floats) -> Reading:
    touch = min(touches_of(result), key=lambda x: np.linalg.norm(x.places - point, axis=1).min())
    offsets = np.array(point) - touch.places
    pair = int(np.linalg.norm(offsets, axis=1).argmin())
    across, near = abs(offsets[pair] @ touch.pairs.normal[pair]), slice(max(pair - 1, 0), pair + 2)
    spacing = np.ptp(touch.pairs.along[near])
    if np.linalg.norm(offsets[pair]) - across > spacing or across > (
        1.01 * abs(touch.pairs.gap[pair]) + 1e-3 * result.space.mesh.size + spacing / 10
    ):
        raise ModelError(f"the point {point_text(point)} is on no contact")
    tangent, pressures = (
        touch.pairs.tangent[pair],
        surface_stresses(result, touch)[0],
    )
    along = -offsets[near] @ tangent / spacing
    value = float(np.polynomial.polynomial.polyfit(along, pressures[near], len(along) - 1)[0])
    is_sharp = _is_near(np.array([point]), singular, result.space.mesh)
    scale = 0.1 * float(np.median(pressures[touch.presses])) if touch.presses.any() else 0.0
    return Reading(max(value, 0.0), PEAK, scale, is_sharp, _miss(result, touch, pressures, pair))


def surface_stresses(result: Result, touch: Touch) -> tuple[Floats, Floats]:
    """The pressure and the shear at each pair, from the stress under it.

    The pairs' own forces are exact in sum, but scatter from node to node.
    """
    space, pairs = result.space, touch.pairs
    elements, places = np.nonzero(np.isin(space.element_nodes, pairs.nodes))
    order = np.argsort(pairs.nodes)
    own = order[np.searchsorted(pairs.nodes, space.element_nodes[elements, places], sorter=order)]
    stresses = result.stresses(space.probe(elements, space.element.doflocs[places]))
    mean = sum_by(own, stresses, len(order)) / np.bincount(own)[:, None]
    local = turned(mean, pairs.normal) * touch.presses[:, None]
    return np.maximum(-local[:, 0], 0), local[:, 3]


def _miss(result: Result, touch: Touch, pressures: Floats, pair: int) -> float:
    """How far those pressures are from the contact's forces, on average round one pair."""
    near = slice(max(pair - 2 * result.space.degree, 0), pair + 2 * result.space.degree + 1)
    areas = touch.pairs.areas[near]
    return float(abs(touch.force[near].sum() - pressures[near] @ areas) / areas.sum())
