"""Keeps bodies that touch together, in a picture that magnifies their displacements.

An interference is no part of the mesh, so magnified displacements alone would show it as a gap. The
picture therefore magnifies the *misfit* too: the way from each point of the mesh to where it lies
before assembly. A clearance that is drawn, as beside a ball on a flat, cannot be magnified without
changing the part's shape. Where one closes, the magnification is limited instead.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from fem.analyses.contact_forces import ContactState
from fem.analyses.result import Result
from fem.arrays import Floats, Indices
from fem.mesh.space import Space
from fem.readouts.contact_readouts import contact_states_of

_UNSEEN = 3e-3  # of the mesh's size: a false gap or overlap of so much hides under the outline
_ROUND_OFF = 1e-9  # of the mesh's size
_POINTS_AT_ONCE = 2_000


def misfit_at(result: Result, positions: Floats, cells: Indices) -> Floats:
    """The misfit [point, 2] at points of a section, each in one of the `cells`.

    The body of a contact's leading edge takes all of it, and the other body none. Within a body it
    is the mean of the values at its contacts, weighted by their distance to the power −4.
    """
    space = result.space
    touches = contact_states_of(result)
    spread = np.zeros_like(positions)
    if not any(_misfit_gap(space, touch).any() for touch in touches):
        return spread

    places = []
    misfits = []
    bodies: list[Indices] = []
    for touch in touches:
        on_leading = -_misfit_gap(space, touch)[:, None] * touch.pairs.normal
        places += [touch.places, touch.places]
        misfits += [on_leading, np.zeros_like(on_leading)]
        bodies += _bodies_of(space, touch)

    body_of_place = np.concatenate(bodies)
    body_of_point = space.mesh.pieces[1][cells]
    for body in np.unique(body_of_place):
        its_places = np.vstack(places)[body_of_place == body]
        its_misfits = np.vstack(misfits)[body_of_place == body]
        points = np.flatnonzero(body_of_point == body)
        for batch in np.array_split(points, 1 + len(points) // _POINTS_AT_ONCE):
            distances = cdist(positions[batch], its_places) / space.mesh.size
            weights = (distances + _ROUND_OFF) ** -4
            spread[batch] = weights @ its_misfits / weights.sum(axis=1, keepdims=True)
    return spread


def greatest_magnification(result: Result) -> float | None:
    """The magnification, to one digit, beyond which a contact would be drawn wrongly; or None."""
    unseen = _UNSEEN * result.space.mesh.size
    greatest = math.inf
    for touch in contact_states_of(result):
        # The picture's gap is the mesh's, plus the magnification times `opening`.
        in_mesh = touch.pairs.gap - touch.pairs.contact.gap
        opening = touch.gap - touch.pairs.gap + _misfit_gap(result.space, touch)
        room = np.where(opening < 0, in_mesh.clip(min=0), -in_mesh.clip(max=0)) + unseen
        # An open gap may well be drawn wider.
        counts = (opening < 0) | (touch.presses & (opening > 0))
        greatest = (room[counts] / np.abs(opening[counts])).min(initial=greatest)
    if math.isinf(greatest):
        return None
    power = 10.0 ** math.floor(math.log10(greatest))
    return max(math.floor(greatest / power) * power, 1.0)


def _misfit_gap(space: Space, touch: ContactState) -> Floats:
    """The part of each pair's first gap that is magnified: all but a clearance that is drawn."""
    in_mesh = touch.pairs.gap - touch.pairs.contact.gap
    gap = touch.pairs.gap - in_mesh.clip(min=0)
    leading, other = _bodies_of(space, touch)
    is_real = np.abs(gap) > _ROUND_OFF * space.mesh.size
    return np.where(is_real & (leading != other), gap, 0.0)  # a body cannot be moved off itself


def _bodies_of(space: Space, touch: ContactState) -> tuple[Indices, Indices]:
    """The numbers of the two bodies that meet at each pair: the leading edge's, and the other's."""
    mesh = space.mesh
    body_of_node = np.zeros(len(mesh.points), dtype=np.int64)
    body_of_node[space.cells] = mesh.pieces[1][:, None]
    pair, point = touch.pairs.neighbours.T
    nearest = np.zeros(len(touch.places), dtype=np.int64)
    nearest[pair] = point
    points = touch.pairs.points
    return (
        body_of_node[points.leading_middles[nearest]],
        body_of_node[points.other_middles[nearest]],
    )
