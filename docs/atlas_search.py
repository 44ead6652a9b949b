"""Searches one chart of the atlas for the points at which its formula is furthest from FE."""

import hashlib
import json
import random
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import NamedTuple

from atlas_charts import Axis, Chart

import femcheck

Point = tuple[float, ...]  # one value for each axis of a chart

SOLVED_POINTS = Path(__file__).with_name("atlas_points.jsonl")
RANDOM_POINTS = 6  # of each chart, with all its axes varied at once
RANDOM_POINTS_IF_COSTLY = 1
WORTH_A_MOVE = 0.3  # points of error; a smaller gain is within FE's uncertainty
HALVINGS = 9  # in the search for the border of a range


class Found(NamedTuple):
    """A formula's error at one point."""

    point: Point
    has_verdict: bool  # FE converged, and its model failed no check
    error: float  # in per cent
    sense: str

    @property
    def risk(self) -> float:
        """The error, positive on the unsafe side or, where there is none, on the high one."""
        return -self.error if self.sense == "demand" else self.error


class Values(NamedTuple):
    """One quantity of a solved case."""

    hand: float
    fe: float
    sense: str


def case_at(chart: Chart, point: Point) -> dict[str, object]:
    return {"check": chart.entry, "inputs": chart.part(*point)}


def key_of(case: dict[str, object]) -> str:
    digest = hashlib.sha256(json.dumps(case, sort_keys=True).encode()).hexdigest()
    return f"{case['check']} {digest[:12]}"


def solve(case: dict[str, object]) -> dict[str, Values]:
    """The quantities that have a converged FE value, from a model that failed no check."""
    try:
        result = femcheck.run(case)[0]
    except femcheck.InputError:
        return {}
    if any(check.status == "failed" for check in result.model_checks.values()):
        return {}
    return {
        name: Values(float(f"{found.hand:.6g}"), float(f"{found.fe:.6g}"), found.sense)
        for name, found in result.quantities.items()
        if found.convergence == "converged" and found.hand is not None and found.fe
    }


class Store:
    """The cases that were solved, one a line, so that none is solved twice."""

    def __init__(self, path: Path = SOLVED_POINTS, may_solve: bool = True) -> None:
        self.path = path
        self.may_solve = may_solve
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        self.solved = {
            key: {name: Values(*values) for name, values in quantities.items()}
            for key, quantities in map(json.loads, lines)
        }

    def values(self, case: dict[str, object]) -> dict[str, Values]:
        key = key_of(case)
        if key not in self.solved:
            if not self.may_solve:
                raise LookupError(f"{self.path.name} lacks {case}; run docs/remake_atlas.py")
            self.solved[key] = solve(case)
            with self.path.open("a", encoding="utf-8") as file:
                file.write(json.dumps([key, self.solved[key]]) + "\n")
        return self.solved[key]


def between(axis: Axis, start: float, end: float, share: float) -> float:
    """The value at that share of the way, on the axis's own scale."""
    value = start + (end - start) * share
    if axis.is_logarithmic:
        value = start * (end / start) ** share
    return float(f"{value:.4g}")


def worst(points: Iterable[Found], side: int = 1) -> Found:
    """The point with the largest error on the unsafe side (1), or on the safe side (-1)."""
    return max((found for found in points if found.has_verdict), key=lambda x: side * x.risk)


class Search:
    """Solves a grid, the corners and random points of a chart, and climbs from the worst.

    Of a chart with `chosen_points`, it solves only those.
    """

    def __init__(self, chart: Chart, store: Store) -> None:
        self.chart = chart
        self.store = store
        self.usual = tuple(float(axis.usual) for axis in chart.axes)
        self.found: dict[Point, Found] = {}

    def run(self) -> list[Found]:
        if self.chart.chosen_points:
            return self._run_chosen_points()
        for point in (*self._grid(), *self._corners(), *self._random_points(), *self.chart.starts):
            self._visit(point, self.usual)
        self._climb(side=1, is_steel=True)
        self._climb(side=1, is_steel=False)
        self._climb(side=-1, is_steel=False)
        return list(self.found.values())

    def revisit(self, points: Iterable[Point]) -> list[Found]:
        """The errors at the points that an earlier search found, which is far quicker."""
        for point in points:
            self._visit(point, self.usual)
        return list(self.found.values())

    def _run_chosen_points(self) -> list[Found]:
        for point in self.chart.chosen_points:
            if not self._is_in_range(point):
                raise ValueError(f"{self.chart.entry}: the point {point} is outside its range")
        for point in self.chart.chosen_points:
            self._visit(point, self.usual)
        return list(self.found.values())

    def _grid(self) -> Iterable[Point]:
        """Over the axes of the map. A Poisson's ratio has its ends and that of steel."""
        shares = [step / (self.chart.grid - 1) for step in range(self.chart.grid)]
        levels = [
            [axis.low, axis.usual, axis.high]
            if axis.is_poisson_ratio
            else [between(axis, axis.low, axis.high, share) for share in shares]
            for axis in self.chart.axes[:2]
        ]
        return ((*pair, *self.usual[2:]) for pair in product(*levels))

    def _corners(self) -> Iterable[Point]:
        corners = list(product(*((axis.low, axis.high) for axis in self.chart.axes)))
        most = self.chart.most_corners
        if len(corners) <= most:
            return corners
        return random.Random(self.chart.entry).sample(corners, most)

    def _random_points(self) -> Iterable[Point]:
        generator = random.Random(self.chart.entry)
        count = RANDOM_POINTS_IF_COSTLY if self.chart.is_costly else RANDOM_POINTS
        for _ in range(count):
            yield tuple(between(x, x.low, x.high, generator.random()) for x in self.chart.axes)

    def _climb(self, side: int, is_steel: bool) -> None:
        """Move one axis at a time from the worst point so far, until no move makes it worse."""

        def worst_so_far() -> Found:
            points = list(self.found.values())
            return worst(of_steel(self.chart, points) if is_steel else points, side)

        while True:
            before = worst_so_far()
            for index, axis in enumerate(self.chart.axes):
                if is_steel and axis.is_poisson_ratio:
                    continue
                start = worst_so_far().point
                for value in self._moves(axis, start[index], side):
                    self._visit((*start[:index], value, *start[index + 1 :]), start)
            if side * (worst_so_far().risk - before.risk) < WORTH_A_MOVE:
                return

    def _moves(self, axis: Axis, value: float, side: int) -> list[float]:
        """To both ends of the axis and, if worth the time, a quarter of the way to each."""
        ends = [axis.low, axis.high]
        if side < 0 or axis.is_poisson_ratio or self.chart.is_costly:
            return ends
        return ends + [between(axis, value, end, 0.25) for end in ends]

    def _visit(self, point: Point, inside: Point) -> None:
        """Solve the point or, if it is out of range, the border on the way there from `inside`."""
        point = tuple(map(float, point))
        if point not in self.found and not self._is_in_range(point):
            point = self._border(inside, point)
        if point in self.found:
            return
        solved = self.store.values(case_at(self.chart, point))
        if not solved.keys() >= set(self.chart.quantities):
            self.found[point] = Found(point, False, 0.0, "")
            return
        values = [solved[name] for name in self.chart.quantities]
        hand = max(abs(value.hand) for value in values)
        fe = max(abs(value.fe) for value in values)
        self.found[point] = Found(point, True, 100 * (hand / fe - 1), values[0].sense)

    def _border(self, inside: Point, outside: Point) -> Point:
        for _ in range(HALVINGS):
            ends = zip(self.chart.axes, inside, outside, strict=True)
            middle = tuple(between(axis, start, end, 0.5) for axis, start, end in ends)
            if self._is_in_range(middle):
                inside = middle
            else:
                outside = middle
        return inside

    def _is_in_range(self, point: Point) -> bool:
        case = case_at(self.chart, point)
        if key_of(case) in self.store.solved:  # only points in range are solved
            return True
        try:
            result = femcheck.run(case, hand_only=True)[0]
        except femcheck.InputError:  # no such part can exist
            return False
        return all(condition.holds for condition in result.ranges)


def of_steel(chart: Chart, points: list[Found]) -> list[Found]:
    """Those at which each Poisson's ratio has its usual value."""
    ratios = [(index, axis) for index, axis in enumerate(chart.axes) if axis.is_poisson_ratio]
    return [x for x in points if all(x.point[index] == axis.usual for index, axis in ratios)]
