"""The share of a held face's nodal reactions that belongs to the held faces beside it.

A node on the border of two held faces carries the reactions of both. In a solid, the strip that
such nodes stand for narrows only slowly as the degree rises, so a study could settle on a wrong
sum. The neighbour's share is therefore worked out from the stress on it, and taken off.
"""

import numpy as np

from fem.physics.model import LineSupport, MeanSupport, Support
from fem.physics.tensors import traction_operator
from fem.readouts.kinds import Reaction
from fem.readouts.singular_edges import held_directions
from fem.readouts.solid_surface import SolidSurface
from fem.readouts.totals import unit_motion


def neighbours_share(surface: SolidSurface, read_out: Reaction) -> float:
    """The work of the other faces' support tractions on the unit motion of this face's nodes."""
    result = surface.result
    space = result.space
    nodes = space.boundary_nodes(read_out.edge)
    motion = np.zeros((space.size, 3))
    motion[nodes] = unit_motion(result, read_out.way, read_out.edge, space.nodes[nodes])
    is_own = surface.is_on(read_out.edge)
    is_beside = np.isin(surface.nodes, surface.nodes[is_own]).any(axis=1)
    is_beside &= surface.is_held & ~is_own
    supports = [x for x in result.body.model.supports if not isinstance(x, LineSupport)]
    rule, weights = space.element.facet_rule

    share = 0.0
    for patch in np.unique(surface.patch_of[is_beside]):
        facets = np.flatnonzero(is_beside & (surface.patch_of == patch))
        acting = [x for x in supports if surface.is_on(x.boundary)[facets[0]]]
        sides = facets.repeat(len(rule))
        on_sides = surface.probe(sides, np.tile(rule, (len(facets), 1)))
        probe = on_sides.probe
        normals = on_sides.normal
        traction = (traction_operator(normals) @ result.stresses(probe)[:, :, None])[:, :, 0]
        traction -= surface.traction(sides, probe.position, normals)
        # In any other direction than the held ones, what is left is only the error of the mesh.
        everywhere = [
            Support(x.boundary, x.directions) if isinstance(x, MeanSupport) else x for x in acting
        ]
        traction = np.einsum("nij,nj->ni", held_directions(everywhere, normals), traction)
        areas = on_sides.measure * np.tile(weights, len(facets))
        share += float(np.einsum("n,nc,nc->", areas, traction, probe.values(motion)))
    return share
