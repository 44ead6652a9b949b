"""Which points of two edges face each other, for contact that slides little.

The softer edge leads, or else the shorter. The other's displacement is projected on each of its
element sides (the dual mortar method; Wohlmuth 2000), so an even pressure passes exactly between
meshes that do not match.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array

from fem.arrays import Flags, Floats, Indices, gauss_rule, sum_by
from fem.errors import ModelError
from fem.mesh.space import EdgeProbe
from fem.physics.body import Body
from fem.physics.model import Contact

_FACING = 0.3  # the least cosine between one edge's normal and the other's, reversed
_LEAST_SHARE = 1e-3  # of its side's area, for a node on the axis, which has none
_SAMPLES = np.linspace(-1e-7, 1 + 1e-7, 5)


@dataclass(frozen=True, eq=False)
class Pairs:
    """One for each node of the leading edge that faces the other, in order along it."""

    contact: Contact
    first_leads: bool
    nodes: Indices
    along: Floats  # the distance from the first
    joins_next: Flags  # whether each but the last is on one element side with the next
    follows: Indices  # the pair whose status each has: its own, or on the axis its neighbour's
    normal: Floats  # toward the other edge
    gap: Floats  # before loading
    relative: csr_array  # from the skeleton's values to the other edge's, less the node's own
    areas: Floats
    lengths: Floats  # of the edge, that each stands for
    stiffness: Floats  # about that of the elements there, for each unit of area

    @property
    def tangent(self) -> Floats:
        return self.normal[:, ::-1] * [-1, 1]


class _Edge:
    def __init__(self, body: Body, name: str) -> None:
        self._space, (self.elements, self.sides) = body.space, body.space.sides_of(name)
        self.length = float(body.space.along_edge(name)[1].sum())
        self.modulus = float(body.property_of("youngs_modulus", self.elements).mean())

    def probe(self, numbers: Indices, fractions: Floats) -> EdgeProbe:
        return self._space.probe_sides(self.elements[numbers], self.sides[numbers], fractions)

    def probe_all(self, fractions: Floats) -> EdgeProbe:
        count = len(self.elements)
        return self.probe(np.arange(count).repeat(len(fractions)), np.tile(fractions, count))

    def facing(self, points: EdgeProbe, modulus: float) -> tuple[Flags, Indices, Floats]:
        """Which points have one of this edge along their common normal; its side and fraction.

        Pressed together, both surfaces take more nearly the shape of the stiffer.
        """
        places, normals = points.probe.position, points.normal

        def aside(at: Floats, normal: Floats, theirs: Floats, their_normal: Floats) -> Floats:
            way, apart = modulus * normal - self.modulus * their_normal, theirs - at
            return way[..., 0] * apart[..., 1] - way[..., 1] * apart[..., 0]

        samples = self.probe_all(_SAMPLES)
        theirs, their_normals = (
            x.reshape(1, -1, len(_SAMPLES), 2) for x in (samples.probe.position, samples.normal)
        )
        here, normal = places[:, None, None], normals[:, None, None]
        offsets = aside(here, normal, theirs, their_normals)
        passes = (offsets[..., :-1] * offsets[..., 1:] <= 0) & (
            (normal * their_normals).sum(-1) < -_FACING
        )[..., 1:]
        distances = np.where(passes, np.linalg.norm(theirs - here, axis=-1)[..., 1:], np.inf)
        found = np.asarray(passes.any(axis=(1, 2)))
        numbers, pieces = np.divmod(
            distances.reshape(len(places), -1).argmin(axis=1)[found], len(_SAMPLES) - 1
        )
        low, high = (offsets[found, numbers, pieces + n] for n in (0, 1))
        slope = np.where(high == low, 1.0, (high - low) / (_SAMPLES[1] - _SAMPLES[0]))
        fractions = _SAMPLES[pieces] - low / slope
        for _ in range(3):
            there = self.probe(numbers, fractions)
            fractions = (
                fractions
                - aside(places[found], normals[found], there.probe.position, there.normal) / slope
            )
        return found, numbers, fractions.clip(0, 1)


def pair_up(body: Body, contact: Contact) -> Pairs:
    space, (first, second) = body.space, (_Edge(body, x) for x in (contact.first, contact.second))
    is_even = abs(first.length / second.length - 1) < 1e-3
    first_leads = (
        len(first.elements) >= len(second.elements) if is_even else first.length < second.length
    )
    if not 1 / 2 < first.modulus / second.modulus < 2:  # or its nodes would all bind the softer
        first_leads = first.modulus < second.modulus
    leading, other = (first, second) if first_leads else (second, first)
    count, (sides, fractions, weights) = (
        len(leading.elements),
        _integration_points(leading, other, space.degree),
    )
    found, numbers, opposite = other.facing(leading.probe(sides, fractions), leading.modulus)
    covered = np.bincount(sides, weights * found, count) > 0.5
    covered &= np.bincount(sides, found, count) >= space.degree + 2
    if not covered.any():
        raise ModelError(
            f'the edges "{contact.first}" and "{contact.second}" do not face each other anywhere;'
            " name two that can touch"
        )
    kept = covered[sides[found]]
    kept_points = np.flatnonzero(found)[kept]
    sides, fractions, weights = sides[kept_points], fractions[kept_points], weights[kept_points]
    own, theirs = leading.probe(sides, fractions), other.probe(numbers[kept], opposite[kept])
    normals = leading.modulus * own.normal - other.modulus * theirs.normal
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    gaps = ((theirs.probe.position - own.probe.position) * normals).sum(axis=1) + contact.gap

    side_nodes = space.side_nodes(leading.elements[covered], leading.sides[covered])
    side_of = np.cumsum(covered)[sides] - 1
    nodes, along = _in_order(side_nodes, space.nodes)
    place = np.zeros(space.size, dtype=np.int64)
    place[nodes] = np.arange(len(nodes))
    shapes = space.element.on_side(fractions)
    lengths = weights * own.length
    areas = lengths * body.weights(own.probe.elements, own.probe.position[:, 0])
    masses = sum_by(
        side_of, areas[:, None, None] * shapes[:, :, None] * shapes[:, None], len(side_nodes)
    )
    shares = np.maximum(masses.sum(axis=2), _LEAST_SHARE * masses.sum(axis=(1, 2))[:, None])
    node_areas = sum_by(place[side_nodes], shares, len(nodes))
    duals = np.einsum("nij,nj->ni", np.linalg.inv(masses)[side_of], shapes * areas[:, None])
    duals *= (shares / node_areas[place[side_nodes]])[side_of]
    points = np.arange(len(sides)).repeat(shapes.shape[1])
    projection = csr_array((duals.ravel(), (place[side_nodes][side_of].ravel(), points)))
    their_nodes = space.side_nodes(other.elements[numbers[kept]], other.sides[numbers[kept]])
    their_shapes = space.element.on_side(opposite[kept])
    opposed = projection @ csr_array(
        (their_shapes.ravel(), (points, their_nodes.ravel())), (len(sides), space.skeleton)
    )
    opposed.data[np.abs(opposed.data) < 1e-9] = 0
    opposed.eliminate_zeros()

    normal = projection @ normals
    node_lengths = sum_by(place[side_nodes][side_of], shapes * lengths[:, None], len(nodes))
    follows = np.arange(len(nodes))
    for end, step in ((0, 1), (-1, -1)):
        follows[end] += step * body.kinematics.on_axis(space.nodes[nodes[end]], space.mesh.size)
    return Pairs(
        contact,
        first_leads,
        nodes,
        along,
        np.isin(np.arange(len(nodes) - 1), np.sort(place[side_nodes])[:, :-1]),
        follows,
        normal / np.linalg.norm(normal, axis=1, keepdims=True),
        np.maximum(projection @ gaps, min(gaps.min(), 0)),  # a fit must not invent an overlap
        opposed - eye_array(space.skeleton, format="csr")[nodes],
        node_areas,
        node_lengths,
        min(leading.modulus, other.modulus) / (projection @ own.length),
    )


def _integration_points(
    leading: _Edge, other: _Edge, degree: int
) -> tuple[Indices, Floats, Floats]:
    """Side, fraction and weight. Each side is cut where a side of the other edge ends."""
    _, numbers, fractions = leading.facing(other.probe_all(np.array([0.0, 1.0])), other.modulus)
    sides = 2.0 * np.arange(len(leading.elements))
    owner, cuts = np.divmod(
        np.unique(np.concatenate([sides, sides + 1, 2 * numbers + fractions.round(6)])), 2
    )
    inside, (rule, weights) = owner[:-1] == owner[1:], gauss_rule(degree + 2)
    starts, spans = cuts[:-1][inside], np.diff(cuts)[inside]
    return (
        owner[1:][inside].astype(np.int64).repeat(len(rule)),
        (starts[:, None] + np.outer(spans, rule)).ravel(),
        np.outer(spans, weights).ravel(),
    )


def _in_order(side_nodes: Indices, places: Floats) -> tuple[Indices, Floats]:
    """The nodes, run by run of sides that join, and the distance along to each."""
    runs = [[start, *between, end] for start, end, *between in side_nodes.tolist()]
    ends, uses = np.unique(side_nodes[:, :2], return_counts=True)
    loose = sorted(ends[uses == 1].tolist(), key=lambda node: tuple(places[node].round(9)))
    ordered: list[int] = []
    while runs:
        starts = [*ordered[-1:], *loose, runs[0][0]]
        start, run = next((x, run) for x in starts for run in runs if x in (run[0], run[-1]))
        runs.remove(run)
        ordered += run if run[0] == start else run[::-1]
    nodes = np.array(list(dict.fromkeys(ordered)))
    steps = np.linalg.norm(np.diff(places[nodes], axis=0), axis=1)
    return nodes, np.concatenate([[0.0], steps.cumsum()])
