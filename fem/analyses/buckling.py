"""Linear buckling: the least factor on a stress at which the part can take another shape.

A flat part buckles in its plane. A round one may do so in any number of waves round its axis.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fem.analyses.assembly import elastic_matrices, sum_matrices, varying_matrices
from fem.analyses.factorization import factorize, factorize_if_definite
from fem.analyses.result import Result
from fem.arrays import Floats
from fem.errors import UnsettledError
from fem.mesh.space import inverse
from fem.physics.body import Body
from fem.physics.floating import Floating, restrain
from fem.physics.kinematics import Harmonic, Kinematics
from fem.physics.model import Model, Pressure, value_at
from fem.physics.tensors import SLOTS

_CRUSHING_STRAIN = 0.1  # beyond which the tip of a sharp corner would count as buckling
_RIVAL = 1.25  # a harmonic within this of the least may hide a lower one beside it


class Mode(NamedTuple):
    factor: float
    waves: int
    shape: Result


class _Pencil(NamedTuple):
    """K + λ G is singular at a buckling factor λ."""

    stiffness: csr_array
    geometric: csr_array


class Buckling:
    def __init__(
        self, model: Model, prestress: Result, below: float, load_factor: float = 1.0
    ) -> None:
        """For factors up to `below`. `prestress` is from the model's loads times `load_factor`."""
        self._below = below
        self._model, self._body, self._load_factor = model, prestress.body, load_factor
        space = prestress.space
        stress = np.vstack(
            [
                prestress.stresses(space.probe_each(space.element.points, own))
                for own in space.batches()
            ]
        )
        stress = stress.reshape(len(space.triangles), -1, 6)
        moduli = self._body.property_of("youngs_modulus", np.arange(len(stress)))[:, None, None]
        strains = below * np.abs(stress).max(axis=2, keepdims=True) / moduli
        self._stress = stress / np.maximum(strains / _CRUSHING_STRAIN, 1)
        self._allowed = cache(self._allowed_motions)

    def lowest(self, harmonics: Iterable[int]) -> list[Mode]:
        """The least mode first, then its rivals. None, if all buckle too late."""
        found, below = dict[int, Mode | None](), self._below

        def least() -> float:
            return min([below / _RIVAL, *(mode.factor for mode in found.values() if mode)])

        def factor(waves: int) -> float:
            if waves not in found:
                found[waves] = self._mode(waves, min(below, _RIVAL * least()))
            return mode.factor if (mode := found[waves]) else math.inf

        for waves in harmonics:
            factor(waves)
        for waves in sorted((n for n in found if factor(n) < _RIVAL * least()), key=factor)[:3]:
            for way in (1, -1) if self._body.kinematics.is_round else ():
                while waves + way >= 0 and factor(waves + way) < 0.9995 * factor(waves):
                    waves += way
        modes = sorted((mode for mode in found.values() if mode), key=lambda mode: mode.factor)
        return [mode for mode in modes if mode.factor < _RIVAL * modes[0].factor]

    def stiffening(self, term: Result) -> float:
        """The share by which the stress adds to the stiffness against that displacement."""
        moves = term.displacement[:, list(term.body.kinematics.directions)].ravel()
        stiffness, geometric = self._assemble(term.body.kinematics)
        return float(moves @ geometric @ moves / (moves @ stiffness @ moves))

    def _mode(self, waves: int, below: float) -> Mode | None:
        body = self._body.moving_as(Harmonic(waves)) if waves else self._body
        free, floating = self._allowed(min(waves, 2))
        whole, ways = self._pencil(waves), list(body.kinematics.directions)
        stiffness, geometric = (free.T.tocsr() @ matrix @ free for matrix in whole)
        rigid, inertia = (
            x[:, :, ways].reshape(len(x), free.shape[0])
            for x in (floating.motions, floating.inertia)
        )

        def centred(moves: Floats) -> Floats:
            """A motion that costs nothing is no mode, and no part of one."""
            return moves - (inertia @ moves) @ rigid

        def softening(unknowns: Floats) -> Floats:
            forces = -(whole.geometric @ centred(free @ unknowns))
            return free.T @ (forces - (rigid @ forces) @ inertia)

        shift, solve = 0.0, None
        if not floating.may_turn:  # a shift near the answer makes it stand out
            if factorize_if_definite(stiffness + below * geometric):
                return None
            shift = below
            while solve is None and (shift := shift / 2.5) > 1e-12 * below:
                solve = factorize_if_definite(stiffness + shift * geometric)
        value, vector = _greatest(
            softening, stiffness + shift * geometric, solve or factorize(stiffness), 1 / below
        )
        if value * (below - shift) <= 1:
            return None
        shape = np.zeros((body.space.size, 3))
        shape[:, ways] = centred(free @ vector).reshape(len(shape), -1)
        shape /= shape.flat[np.abs(shape).argmax()]
        return Mode(shift + 1 / value, waves, Result(body, shape, 0 * shape, 0 * shape))

    def _allowed_motions(self, waves: int) -> tuple[csr_array, Floating]:
        body = self._body.moving_as(Harmonic(waves)) if waves else self._body
        held, floating = restrain(body, self._model.supports)
        inner = (body.space.size - body.space.skeleton) * len(body.kinematics.directions)
        blocks = [held.free, scipy.sparse.eye_array(inner)]
        return scipy.sparse.block_diag(blocks, "csr"), floating

    def _pencil(self, waves: int) -> _Pencil:
        if not waves:
            return self._assemble(self._body.kinematics)
        shares = (waves * (waves - 1) / 2, 1 - waves**2, waves * (waves + 1) / 2)
        return _Pencil(
            *(
                sum(x * share for x, share in zip(own, shares, strict=True))
                for own in zip(*self._by_order, strict=True)
            )
        )

    @cached_property
    def _by_order(self) -> list[_Pencil]:
        """Both matrices are quadratic in the order, so three orders give them all."""
        return [self._assemble(Harmonic(order)) for order in (-1, 0, 1)]

    def _assemble(self, kinematics: Kinematics) -> _Pencil:
        body = self._body.moving_as(kinematics)
        space, ways = body.space, list(kinematics.directions)
        gradient = kinematics.gradient_operator[..., ways].reshape(3, 3, -1)
        products = np.einsum("kia,kjb->ijab", gradient, gradient)
        stressed = [
            varying_matrices(
                points.shapes,
                np.tensordot(self._stress[points.elements][..., SLOTS], products)
                * volumes[..., None, None],
            )
            for points, volumes in body.quadratures()
        ]
        geometric = sum_matrices(np.concatenate(stressed), space.element_nodes, space.size)
        for load in (load for load in self._model.loads if isinstance(load, Pressure)):
            following = following_stiffness(body, load)
            geometric = geometric + self._load_factor * (following + following.T) / 2
        elastic = np.concatenate(list(elastic_matrices(body)))
        return _Pencil(sum_matrices(elastic, space.element_nodes, space.size), geometric)


def following_stiffness(body: Body, load: Pressure) -> csr_array:
    """A pressure follows its surface, whose area vector changes by (div u) n − (∇u)ᵀ n."""
    (edge, areas), ways = body.along_edge(load.edge), list(body.kinematics.directions)
    gradient = body.kinematics.gradient_operator[..., ways].reshape(3, 3, -1)
    probe, normal = edge.probe, np.pad(edge.normal, ((0, 0), (0, 1)))
    slopes = inverse(probe.jacobian).swapaxes(1, 2) @ probe.shapes[:, 1:]
    first = body.kinematics.over_r(probe.shapes[:, 0], slopes[:, 0], probe.position[:, :1], 0.0)
    change = np.einsum("kka,ni->nia", gradient, normal) - np.einsum("kia,nk->nia", gradient, normal)
    change = change[:, ways].reshape(len(areas), len(ways), 3, len(ways))
    tested = probe.shapes[:, 0] * (areas * value_at(load.value, *probe.position.T))[:, None]
    matrices = np.einsum(
        "na,nikj,nkb->naibj", tested, change, np.hstack([first[:, None], slopes]), optimize=True
    )
    by_side = matrices.reshape(
        len(body.space.sides_of(load.edge)[0]), -1, *[tested.shape[1] * len(ways)] * 2
    ).sum(axis=1)
    return sum_matrices(by_side, probe.nodes[:: len(areas) // len(by_side)], body.space.size)


def harmonics_to_try(slenderness: float) -> list[int]:
    """Ever more sparsely, up to half a wave in two walls. `slenderness` is radius over wall."""
    most = max(4.0, math.pi * slenderness / 2)
    later = np.unique(
        np.geomspace(2, most, 2 + math.ceil(math.log(most / 2, 1.35))).round()
    ).astype(int)
    return [2, 1, 0, *later[later > 2].tolist()]


def _greatest(
    softening: Callable[[Floats], Floats],
    matrix: csr_array,
    solve: Callable[[Floats], Floats],
    least: float,
) -> tuple[float, Floats]:
    """The greatest μ in softening(x) = μ matrix x. Those far below `least` need no accuracy."""
    lifted = LinearOperator(
        matrix.shape, lambda x: softening(x) + least * (matrix @ x), dtype=float
    )
    start = solve(np.random.default_rng(0).normal(size=matrix.shape[0]))
    try:
        values, vectors = eigsh(
            lifted,
            1,
            matrix,
            which="LA",
            v0=start,
            ncv=min(24, matrix.shape[0] - 1),
            tol=3e-4,
            maxiter=60,
            Minv=LinearOperator(matrix.shape, solve, dtype=float),
        )
    except ArpackNoConvergence:
        raise UnsettledError("the search for a buckling mode did not converge") from None
    return float(values[0]) - least, vectors[:, 0]
