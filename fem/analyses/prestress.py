"""The stressed state from which a part may buckle, with the contacts that press in it.

A buckling analysis is linear, and cannot open or close a contact. So where a contact presses, its
two edges are joined by stiff springs, which are called ties.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse import csr_array, diags_array

from fem.analyses.contact_forces import ContactState
from fem.analyses.result import Result
from fem.analyses.stepped import SteppedResult
from fem.arrays import COMPONENTS, Floats, Indices, X, Y, Z, in_space
from fem.physics.body import Body
from fem.physics.floating import Floating
from fem.physics.kinematics import BENDING
from fem.physics.model import Model
from fem.physics.supports import Conditions, OnAverage

_CRUSHING_STRAIN = 0.1  # beyond which the tip of a sharp corner would count as buckling
_TIE_STIFFNESS = 1e3  # a tie's spring, over the stiffness of the cells beside it
# A rigid motion is free if it stretches the ties by less than this share of their sliding, in
# squares: a meshed pin is not quite round, and yet can turn.
_SLIDES_FREELY = 1e-5
_UNEVEN_GAP = 1e-7  # of the section's size: edges whose gap varies by more do not conform
_NARROW_ARC = 0.87  # the cosine of 30°: a contact that wraps further round holds as a seat does
_NO_MOTION = 1e-10  # the mean square of a relative motion that is round-off


@dataclass(frozen=True, eq=False)
class Ties:
    """Springs that join the points of a contact which press on each other."""

    relative: csr_array  # [tie, node of the space]: one side's value less the other's
    directions: Floats  # [tie, 3]: that in which each tie holds
    springs: Floats  # the stiffness of each

    def stiffness(self, components: tuple[int, ...]) -> csr_array:
        """The ties' stiffness matrix, for a kinematics whose unknowns are those components."""
        stretching = self._stretch_operator(components)
        return csr_array(stretching.T @ diags_array(self.springs) @ stretching)

    def added_to(self, conditions: Conditions, body: Body) -> Conditions:
        """The supports' conditions, with one more for each rigid motion that only the ties stop.

        They serve to find the rigid motions that are left. The springs do the holding.
        """
        motions = Floating(body, conditions).motions
        if not len(motions):
            return conditions
        stretching = self._stretch_operator((X, Y, Z))
        tie_count = len(self.springs)
        stretches = stretching @ motions.reshape(len(motions), -1).T  # [tie, motion]
        slides = np.stack([(self.relative @ motion).ravel() for motion in motions], axis=1)
        # Each eigenvector combines the motions. Its eigenvalue is the ties' mean square stretch,
        # over the most that still counts as free.
        tolerated = _SLIDES_FREELY * slides.T @ slides / tie_count
        tolerated += _NO_MOTION * np.eye(len(motions))
        ratios, combinations = scipy.linalg.eigh(stretches.T @ stretches / tie_count, tolerated)

        stopped = []
        for combination in combinations[:, ratios > 1].T:
            stretch = stretches @ (combination / np.linalg.norm(combination))
            weights = (stretching.T @ stretch / (stretch @ stretch)).reshape(-1, COMPONENTS)
            nodes = np.flatnonzero(weights.any(axis=1))
            stopped.append(OnAverage(nodes, weights[nodes], 0.0))
        return Conditions(conditions.at_nodes, [*conditions.on_average, *stopped])

    def _stretch_operator(self, components: tuple[int, ...]) -> csr_array:
        """What takes the displacements to each tie's stretch: [tie, node and component]."""
        unit = np.eye(len(components))
        terms = []
        for column, component in enumerate(components):
            along_tie = diags_array(self.directions[:, component]) @ self.relative
            terms.append(scipy.sparse.kron(along_tie, unit[[column]]))
        return csr_array(sum(terms))


@dataclass(frozen=True, eq=False)
class Prestress:
    """A result, with the model whose loads, at their full size, gave it."""

    model: Model
    result: Result

    @property
    def terms_alike_all_round(self) -> list[Result]:
        """The result's Fourier terms but bending, whose stress a buckling analysis cannot take."""
        return [term for term in self.result.terms if term.body.kinematics != BENDING]

    def stresses(self, highest_factor: float, points: Floats | None = None) -> Floats:
        """The stress of those terms, as [cell, point, 6]; by default, at the integration points.

        Wherever `highest_factor` times its largest component, over Young's modulus, would pass
        `_CRUSHING_STRAIN`, all six are scaled down to that limit.
        """
        space = self.result.space
        if points is None:
            points = space.element.points
        batches = []
        for cells in space.batches():
            probe = space.probe_each(points, cells)
            by_term = [term.stresses(probe) for term in self.terms_alike_all_round]
            batches.append(np.sum(by_term, axis=0))
        stress = np.vstack(batches).reshape(len(space.cells), -1, 6)
        moduli = self.result.body.property_of("youngs_modulus", np.arange(len(stress)))
        strains = np.abs(stress).max(axis=2, keepdims=True) / moduli[:, None, None]
        return stress / np.maximum(highest_factor * strains / _CRUSHING_STRAIN, 1)

    def ties(self, in_all_directions: bool = False) -> Ties | None:
        """The ties that keep the edges of each contact together; None if no contact presses.

        Edges with no friction may still slide, unless they are tied `in_all_directions`.
        """
        if not isinstance(self.result, SteppedResult):
            return None
        relative_rows = []
        directions = []
        springs = []
        for contact_state in self.result.contact_states:
            pairs = contact_state.pairs
            tied = _pairs_to_tie(contact_state, self.model.mesh.size)
            if in_all_directions or pairs.contact.friction:
                direction_sets = [np.tile(axis, (len(tied), 1)) for axis in np.eye(COMPONENTS)]
            else:
                direction_sets = [in_space(pairs.normal[tied])]
            for direction_set in direction_sets:
                relative_rows.append(pairs.relative[tied])
                directions.append(direction_set)
                springs.append(_TIE_STIFFNESS * (pairs.areas * pairs.stiffness)[tied])
        if not sum(map(len, springs)):
            return None
        relative = scipy.sparse.vstack(relative_rows, "csr")
        relative.resize((relative.shape[0], self.result.space.size))
        return Ties(relative, np.vstack(directions), np.concatenate(springs))


def _pairs_to_tie(contact_state: ContactState, section_size: float) -> Indices:
    """The pairs that press; or, where a rounded body can roll, only the one that touched first.

    A pair is a node of one edge, with what it faces on the other. A body can roll if the pressed
    patch is a narrow arc whose edges were not drawn to fit each other. To tie all of that patch
    would clamp it.
    """
    pressed = np.flatnonzero(contact_state.presses)
    if not len(pressed):
        return pressed
    gaps = contact_state.pairs.gap[pressed]
    normals = contact_state.pairs.normal[pressed]
    first_to_touch = gaps.argmin()
    is_narrow = (normals @ normals[first_to_touch]).min() > _NARROW_ARC
    if is_narrow and np.ptp(gaps) > _UNEVEN_GAP * section_size:
        return pressed[[first_to_touch]]
    return pressed
