"""Membrane and bending stress along straight lines through a solid's wall.

The stress tensor is averaged by length, and its slope fitted, as `lines.py` has it for a section.
Only the stresses in the wall's own plane bend it. Lines are [line, end, coordinate].
"""

from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Floats, Indices, gauss_rule
from fem.errors import ModelError
from fem.physics.tensors import COLUMNS, ROWS, SLOTS

_HALVINGS = 14  # of the gap in which a line passes from one material to another
_OFF_THE_ENDS = 1e-6  # of a line: beyond its very end may be another material


class SolidLines(NamedTuple):
    """The linearized stress on some lines, as six components in x, y and z."""

    lines: Floats
    membrane: Floats  # [line, 6]
    bending: Floats  # [line, 6], at the start; that at the end is its opposite
    at_ends: Floats  # [line, end, 6]: the computed stress there
    end_cells: Indices  # [line, end]
    fractions: Floats  # of the points at which the stress was read
    stresses: Floats  # [line, point, 6]: at those, before it is linearized

    @property
    def directions(self) -> Floats:
        """The unit direction of each line."""
        spans = self.lines[:, 1] - self.lines[:, 0]
        return np.asarray(spans / np.linalg.norm(spans, axis=1, keepdims=True))

    def at_surfaces(self, on_surfaces: Floats) -> Floats:
        """Membrane plus bending at each end, as [line, end, 6].

        The stresses in the wall's plane are the linear ones. Those that act on its surfaces are
        taken from `on_surfaces`, which has the same shape.
        """
        linear = self.membrane[:, None] + self.bending[:, None] * np.array([[1], [-1]])
        in_wall = np.eye(3) - np.einsum("ni,nj->nij", self.directions, self.directions)[:, None]
        change = in_wall @ (linear - on_surfaces)[..., SLOTS] @ in_wall
        return np.asarray(on_surfaces + change[..., ROWS, COLUMNS])


def linearize(result: Result, lines: Floats, count: int) -> SolidLines:
    """Many lines, each read at so many points. That is rough, where one crosses a bond."""
    return _fitted(result, lines, *gauss_rule(count), preference=None)


def linearize_closely(result: Result, line: Floats, count: int, region: str | None) -> SolidLines:
    """One line, read at so many points in each material that it passes through.

    A line that runs between two materials is refused, unless it names its `region`.
    """
    body = result.body
    fractions, weights = gauss_rule(count)

    def cells_at(shares: Floats, preference: Floats | None) -> Indices:
        return body.locator.cells_at(line[0] + np.outer(shares, line[1] - line[0]), preference)

    if region is not None:
        is_in_region = np.isin(
            np.arange(len(body.material_of)), result.space.mesh.named_regions[region]
        )
        preference = is_in_region.astype(float)
        if not is_in_region[cells_at(fractions, preference)].all():
            raise ModelError(f'the line leaves the region "{region}"')
        return _fitted(result, line[None], fractions, weights, preference)
    if len(body.materials) == 1:
        return _fitted(result, line[None], fractions, weights, None)

    preference = body.material_of.astype(float)
    materials = body.material_of[cells_at(fractions, preference)]
    if (materials != body.material_of[cells_at(fractions, -preference)]).sum() > count / 10:
        raise ModelError(
            "the line runs between two materials, whose stresses differ; name the region that you"
            " mean"
        )
    changes = np.flatnonzero(np.diff(materials))
    low = fractions[changes]
    high = fractions[changes + 1]
    for _ in range(_HALVINGS if len(changes) else 0):
        middle = (low + high) / 2
        is_before = body.material_of[cells_at(middle, None)] == materials[changes]
        low = np.where(is_before, middle, low)
        high = np.where(is_before, high, middle)
    borders = np.concatenate([[0], (low + high) / 2, [1]])
    lengths = np.diff(borders)
    fractions = (borders[:-1, None] + np.outer(lengths, fractions)).ravel()
    return _fitted(result, line[None], fractions, np.outer(lengths, weights).ravel(), None)


def _fitted(
    result: Result, lines: Floats, fractions: Floats, weights: Floats, preference: Floats | None
) -> SolidLines:
    """membrane = ∫ σ dt, and bending = 6 ∫ (½ − t) σ dt, for the fraction t along each line."""
    shares = np.concatenate([[_OFF_THE_ENDS, 1 - _OFF_THE_ENDS], fractions])
    points = (lines[:, :1] + shares[:, None] * (lines[:, 1:] - lines[:, :1])).reshape(-1, 3)
    locator = result.body.locator
    cells = locator.cells_at(points, preference)
    probe = result.space.probe(cells, locator.to_local(cells, points))
    stresses = result.stresses(probe).reshape(len(lines), len(shares), 6)
    inner = stresses[:, 2:]
    return SolidLines(
        lines=lines,
        membrane=weights @ inner,
        bending=6 * weights * (0.5 - fractions) @ inner,
        at_ends=stresses[:, :2],
        end_cells=cells.reshape(len(lines), -1)[:, :2],
        fractions=fractions,
        stresses=inner,
    )
