"""The atlas as the package ships it: each handbook formula's error, at points over its range.

A "chart" is one map of an entry, such as that of a shoulder in tension. Its axes are ratios without
a unit, and each is an expression in the entry's own names. docs/remake_atlas.py writes the data,
and docs/atlas.md says how the points were found.
"""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from compare.errors import InputError
from compare.record import Frozen, Sense
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.inputs import Inputs

ATLAS_FILE = Path(__file__).parent / "shipped" / "atlas.json"

_ON_THE_BORDER = 1e-6  # of an axis's length: a ratio so near to its end is off only by round-off


class MapAxis(Frozen):
    """One ratio of a chart, with the span that its points cover."""

    label: str
    expression: str  # of the entry's inputs, its derived values and the results of its equations
    low: float
    high: float

    def position(self, ratio: float) -> float:
        """Where a ratio lies, from 0 at `low` to 1 at `high`; by its logarithm, if low > 0."""
        if self.low == self.high:  # all of a few chosen points share this ratio
            return ratio / self.low - 1 if self.low else ratio
        if self.low > 0:
            return math.log(ratio / self.low) / math.log(self.high / self.low)
        return (ratio - self.low) / (self.high - self.low)

    def covers(self, ratio: float) -> bool:
        """Whether a ratio lies within the span."""
        if self.low > 0 >= ratio:
            return False
        if self.low == self.high:
            return abs(self.position(ratio)) <= _ON_THE_BORDER
        return -_ON_THE_BORDER <= self.position(ratio) <= 1 + _ON_THE_BORDER


class MapPoint(NamedTuple):
    """A part that was solved, and the formula's error for it."""

    ratios: tuple[float, ...]  # one for each axis
    error_percent: float  # 100 (hand − FE) / FE, of the values without their signs


class MapChart(Frozen):
    """One map of a handbook entry, and the cases that it is for."""

    entry: str
    formula: str  # the entry's title of its formula, which a method that builds on it has too
    variant: str
    quantities: tuple[str, ...]  # of several, the largest by hand is held against FE's largest
    sense: Sense
    when: dict[str, str]  # the word that each of these inputs with choices must have
    only_if: tuple[str, ...]  # conditions, all of which must hold
    held: str  # words for what is the same at all points, though the error depends on it
    axes: tuple[MapAxis, ...]
    points: tuple[MapPoint, ...]  # those that gave a verdict

    def applies(self, inputs: Inputs, scope: Scope) -> bool:
        """Whether the chart is for this case's choices and loads. `scope` is the hand side's."""
        if any(inputs.text(key) != word for key, word in self.when.items()):
            return False
        return all(scope.holds(scope.read(text, is_condition=True)[0]) for text in self.only_if)

    def lacking(self, scope: Scope) -> list[str]:
        """The inputs that an axis uses and a case has not given, as Poisson's ratio by hand."""
        names = [name for axis in self.axes for name in scope.read(axis.expression)[0].names]
        return [name for name in dict.fromkeys(names) if name not in scope.values]

    def ratios_of(self, scope: Scope) -> tuple[float, ...] | None:
        """A case's value on each axis; None if one has none, as a share of a load of zero."""
        expressions = [scope.read(axis.expression)[0] for axis in self.axes]
        try:
            return tuple(scope.value(expression) for expression in expressions)
        except InputError:
            return None

    def nearest(self, ratios: Sequence[float]) -> MapPoint:
        """The point nearest to ratios that the axes cover. All axes count as equally long."""

        def positions(values: Sequence[float]) -> list[float]:
            return [axis.position(value) for axis, value in zip(self.axes, values, strict=True)]

        part = positions(ratios)
        return min(self.points, key=lambda point: math.dist(part, positions(point.ratios)))

    def risk(self, point: MapPoint) -> float:
        """A point's error, positive on the unsafe side. With no safe side, it is its size."""
        if self.sense == "neither":
            return abs(point.error_percent)
        return -point.error_percent if self.sense == "demand" else point.error_percent

    @property
    def worst(self) -> MapPoint:
        """The point with the greatest `risk`."""
        return max(self.points, key=self.risk)


class Atlas(Frozen):
    """The whole of the shipped file."""

    charts: tuple[MapChart, ...]


@cache
def charts_of(formula: str) -> tuple[MapChart, ...]:
    """The charts of the handbook entry whose formula has that title, the more special first."""
    return tuple(chart for chart in shipped_atlas().charts if chart.formula == formula)


@cache
def shipped_atlas() -> Atlas:
    """Read the atlas that comes with femcheck."""
    return Atlas.model_validate_json(ATLAS_FILE.read_bytes())
