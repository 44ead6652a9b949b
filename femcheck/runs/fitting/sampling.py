"""Chooses the parts that FE solves, from a pool of many that are only worked by hand.

A formula is at its worst on the edges and in the corners of its range, so a pool is crowded there.
Where the formula's own range cuts through the spans, its border is an edge too.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from compare.errors import InputError
from fem.arrays import Floats
from femcheck.runs.fitting.family import Family, Part

_AT_AN_END = 0.2  # of the shares that are drawn
_NEAR_AN_END = 0.35
_NEAREST = 1e-3  # of a span: the least distance from its end, of those that are near it
_HALVINGS = 7  # in the search for a border
_ON_BORDERS = 0.05  # of a pool, at most


class PoolPart(NamedTuple):
    """A part of a pool."""

    part: Part
    shares: Floats  # of the way along each span
    is_on_an_edge: bool


def pool_of(family: Family, count: int, seed: Sequence[int], inset: float = 0.0) -> list[PoolPart]:
    """About so many parts in the formula's range, which keep `inset` away from the spans' ends."""
    random = np.random.default_rng(seed)
    shape = (count, len(family.axes))
    shares = random.random(shape)
    kinds = random.random(shape)
    shares = np.where(kinds < _AT_AN_END + _NEAR_AN_END, _NEAREST ** random.random(shape), shares)
    shares = np.where(kinds < _AT_AN_END, 0.0, shares)
    shares = np.where(random.random(shape) < 0.5, shares, 1 - shares)
    corners = np.array(list(product((0.0, 1.0), repeat=len(family.axes))))
    rows = dict.fromkeys(map(tuple, np.vstack([corners, shares]).clip(inset, 1 - inset)))

    pool = []
    outside = []
    for row in map(np.array, rows):
        if part := family.part_with(family.values_at(row.tolist())):
            pool.append(PoolPart(part, row, bool(np.isin(row, (0, 1)).any())))
        else:
            outside.append(row)
    if not pool:
        middle = family.work(family.values_at([0.5] * len(family.axes)))  # which may say why
        broken = ", ".join(x.condition for x in middle.hand.ranges if not x.holds)
        raise InputError(f"no part within those spans lies in the formula's range: {broken}")
    inside = np.array([candidate.shares for candidate in pool])
    for row in outside[: int(_ON_BORDERS * count)]:
        nearest = pool[int(np.linalg.norm(inside - row, axis=1).argmin())]
        if border := _border_between(family, nearest.shares, row):
            pool.append(border)
    return pool


def _border_between(family: Family, inside: Floats, outside: Floats) -> PoolPart | None:
    """The last part in range, on the way from one that is to one that is not."""
    border = None
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if part := family.part_with(family.values_at(middle.tolist())):
            border = PoolPart(part, middle, is_on_an_edge=True)
            inside = middle
        else:
            outside = middle
    return border


def spread_out(measures: Floats, count: int) -> list[int]:
    """So many of the rows [part, measure], each as far as can be from those before it.

    That finds the corners first. A measure that is always positive counts by its logarithm.
    """
    is_positive = measures.min(axis=0) > 0
    places = np.where(is_positive, np.log(np.where(is_positive, measures, 1)), measures)
    places = (places - places.mean(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-12)
    distances = np.linalg.norm(places, axis=1)
    chosen: list[int] = []
    while len(chosen) < count and distances.max() > 0:
        latest = int(distances.argmax())
        to_latest = np.linalg.norm(places - places[latest], axis=1)
        distances = np.minimum(distances, to_latest) if chosen else to_latest
        chosen.append(latest)
    return chosen
