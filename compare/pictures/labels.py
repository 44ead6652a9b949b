"""Finds a free place for each label of a sketch, near what it points at.

The page is a grid of small cells, each with a cost for covering what is drawn there. Each label in
turn tries a ring of directions at several distances, takes the cheapest place, and makes that place
dear for the labels after it. `sketches.py` then draws them.

A point on the page is a complex number, x + iy, in inches.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from compare.pictures.centre_line import axis_label
from compare.record import XY, Callout, Sketch
from fem.arrays import Floats

# Lengths, in inches.
_CELL_SIZE = 0.04
_LETTER_WIDTH = 0.072  # at the usual size of a label, of 9.5 typographic points
_LINE_HEIGHT = 0.16
_MARGIN = 2.6  # of the grid, round the part
_LEADER_LENGTHS = (0.22, 0.4, 0.6, 0.85, 1.15, 1.5)
_LEADER_START = 0.1  # so much of a leader is free of cost, as it must start on the part
_DIMENSION_TEXT_RISE = 0.1  # from a dimension line to the middle of its text

_USUAL_SIZE = 9.5
_NEIGHBOURHOOD = 0.7 + 0.5j  # half the size of the box in which a place counts as crowded

_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)  # unit vectors, 15° apart

# The cost of covering one cell, by what is drawn there.
_MATERIAL_COST = 0.3
_SOLID_COST = 0.8  # a label with a leader could there be taken for that of the face beneath it
_LINE_COST = 2
_LEADER_COST = 4
_DIMENSION_TEXT_COST = 5
_LABEL_COST = 8
# The other costs of a place.
_LEADER_SHARE = 0.7  # a leader that crosses a cell pays this share of its cost
_COST_PER_INCH_OF_LEADER = 9
_COST_PER_INCH_OFF_PAGE = 400
_SLANT_COST = 2  # times |sin × cos| of the leader's angle


class _LabelPlace(NamedTuple):
    """A place that a label might take, and its cost."""

    cost: float
    middle: complex
    leader_end: complex


class _CostGrid:
    """The page as a grid of cells, each with the cost of covering what is drawn there so far.

    `cost` has the shape (cells in x, cells in y). `low` and `high` are the part's corners.
    """

    def __init__(self, low: complex, high: complex) -> None:
        self.middle_x = (low + high).real / 2
        self._origin = low - _MARGIN * (1 + 1j)
        span = (high - low + 2 * _MARGIN * (1 + 1j)) / _CELL_SIZE
        self.cost = np.zeros((int(span.real) + 1, int(span.imag) + 1))

    def cells(self, points: NDArray[np.complex128]) -> tuple[NDArray[np.int64], ...]:
        """Give the index into `cost` of the cell at each point, or of the nearest on the grid."""
        in_cells = (points - self._origin) / _CELL_SIZE
        count_x, count_y = self.cost.shape
        index_x = in_cells.real.astype(int).clip(0, count_x - 1)
        index_y = in_cells.imag.astype(int).clip(0, count_y - 1)
        return index_x, index_y

    def line(self, start: complex, end: complex) -> tuple[NDArray[np.int64], ...]:
        """Give the index into `cost` of the cells along a line, sampled 1.5 times a cell."""
        count = 2 + int(abs(end - start) / _CELL_SIZE * 1.5)
        return self.cells(np.linspace(start, end, count, dtype=complex))

    def box(self, middle: complex, half: complex) -> tuple[slice, ...]:
        """Give the index into `cost` of the rectangle from middle − half to middle + half."""
        corners = self.cells(np.array([middle - half, middle + half]))
        return tuple(slice(first, last + 1) for first, last in corners)

    def fill(self, polygon: Iterable[complex], cost: float) -> None:
        """Set the cost of every cell inside a polygon."""
        index_x, index_y = np.indices(self.cost.shape).reshape(2, -1)
        x = index_x * _CELL_SIZE + self._origin.real
        y = index_y * _CELL_SIZE + self._origin.imag
        outline = Path([(corner.real, corner.imag) for corner in polygon])
        is_inside = outline.contains_points(np.column_stack([x, y]))
        self.cost[is_inside.reshape(self.cost.shape)] = cost


class PageOfLabels:
    """Finds free places for labels on a page of a given size, as things are drawn on it."""

    def __init__(self, width: float, height: float) -> None:
        self._width = width
        far_corner = complex(width, height)
        self._grid = _CostGrid(0, far_corner)
        self._grid.cost[:] = _LABEL_COST * 3  # off the page
        self._grid.cost[self._grid.box(far_corner / 2, far_corner / 2 - _CELL_SIZE * (1 + 1j))] = 0

    def note_material(self, places: Floats) -> None:
        """Note that the part covers these places, which are [place, x and y]."""
        self._grid.cost[self._grid.cells(places[:, 0] + 1j * places[:, 1])] = _SOLID_COST

    def note_line(self, start: complex, end: complex) -> None:
        """Note that a line has been drawn."""
        self._grid.cost[self._grid.line(start, end)] = _LINE_COST

    def note_text(self, text: str, middle: complex, size: float) -> None:
        """Note that a text has been written, at a size in typographic points."""
        self._grid.cost[self._grid.box(middle, half_size(text) * size / _USUAL_SIZE)] = _LABEL_COST

    def cost_round(self, point: complex) -> float:
        """Tell how crowded the page is round a point: 0 if it is empty, and about 1 if full."""
        return float(self._grid.cost[self._grid.box(point, _NEIGHBOURHOOD)].mean())

    def place(self, text: str, point: complex, size: float) -> tuple[complex, complex]:
        """Give the middle of a label for a point, and the end of its leader."""
        half = half_size(text) * size / _USUAL_SIZE
        place = _cheapest_place(self._grid, point, half, self._width)
        self._grid.cost[self._grid.line(point, place.leader_end)] = _LEADER_COST
        return place.middle, place.leader_end


def half_size(label: str) -> complex:
    """Estimate half the width and half the height of a label, with a little room round it."""
    lines = label.split("\n")
    half_width = _LETTER_WIDTH * max(map(len, lines)) / 2 + 0.04
    half_height = _LINE_HEIGHT * len(lines) / 2 + 0.02
    return complex(half_width, half_height)


def place_callouts(
    sketch: Sketch, scale: float, page_width: float, axis: tuple[XY, XY] | None = None
) -> list[Callout]:
    """Give the sketch's callouts, each with `at` set to the place that was found for its label.

    `scale` is in inches for each unit of the sketch, and `page_width` is in inches. `axis` has the
    ends of the centre line, whose own label stands under its left end.
    """
    grid = _costs_of_drawing(sketch, scale)
    if axis:
        left, right = (scale * complex(*end) for end in axis)
        grid.cost[grid.line(left, right)] = _LABEL_COST
        half = half_size(axis_label(axis))
        grid.cost[grid.box(left + half.conjugate(), half)] = _LABEL_COST
    callouts = []
    for callout in sketch.callouts:
        point = scale * complex(*callout.point)
        half = half_size(callout.label)
        place = _cheapest_place(grid, point, half, page_width)
        grid.cost[grid.box(place.middle, half)] = _LABEL_COST
        grid.cost[grid.line(point, place.leader_end)] = _LEADER_COST
        at = (place.middle.real / scale, place.middle.imag / scale)
        callouts.append(callout.model_copy(update={"at": at}))
    return callouts


def _costs_of_drawing(sketch: Sketch, scale: float) -> _CostGrid:
    """Make the grid of all that the sketch holds before any callout's label is placed."""

    def on_page(point: XY) -> complex:
        return scale * complex(*point)

    polygons = [list(map(on_page, shape.points)) for shape in sketch.shapes]
    corners = np.concatenate(polygons)
    low = complex(corners.real.min(), corners.imag.min())
    high = complex(corners.real.max(), corners.imag.max())
    grid = _CostGrid(low, high)

    lines: list[tuple[complex, complex]] = []
    for shape, polygon in zip(sketch.shapes, polygons, strict=True):
        grid.fill(polygon, 0.0 if shape.fill == "void" else _MATERIAL_COST)
        lines += zip(polygon, [*polygon[1:], polygon[0]], strict=True)
    for arrows in sketch.arrows:
        for tip in map(on_page, arrows.tips):
            lines.append((tip, tip - on_page(arrows.vector)))
    for callout in sketch.callouts:
        if callout.span:
            lines.append((on_page(callout.span[0]), on_page(callout.span[1])))
    for dimension in sketch.dimensions:
        left_end, right_end = dimension.ends
        left = on_page((left_end[0], dimension.level))
        right = on_page((right_end[0], dimension.level))
        lines += [(left, right), (left, on_page(left_end)), (right, on_page(right_end))]
        text_middle = (left + right) / 2 + _DIMENSION_TEXT_RISE * 1j
        grid.cost[grid.box(text_middle, half_size(dimension.label))] = _DIMENSION_TEXT_COST
    for start, end in lines:
        grid.cost[grid.line(start, end)] = _LINE_COST
    return grid


def _cheapest_place(
    grid: _CostGrid, point: complex, half: complex, page_width: float
) -> _LabelPlace:
    """Try every leader from `point` for a label of this half size. The first wins a tie."""
    places: list[_LabelPlace] = []
    for length in _LEADER_LENGTHS:
        if any(place.cost <= _COST_PER_INCH_OF_LEADER * length for place in places):
            break  # no longer leader can be cheaper
        for direction in _DIRECTIONS:
            edge_to_middle = 1 / max(
                abs(direction.real) / half.real, abs(direction.imag) / half.imag
            )
            middle = point + direction * (length + edge_to_middle)
            leader_end = point + direction * length
            leader_cells = grid.line(point + _LEADER_START * direction, leader_end)
            off_page = max(0, abs(middle.real - grid.middle_x) + half.real - page_width / 2)
            cost = (
                grid.cost[grid.box(middle, half)].sum()
                + _LEADER_SHARE * grid.cost[leader_cells].sum()
                + _COST_PER_INCH_OF_LEADER * length
                + _COST_PER_INCH_OFF_PAGE * off_page
                + _SLANT_COST * abs(direction.real * direction.imag)
            )
            places.append(_LabelPlace(cost, middle, leader_end))
    return min(places, key=lambda place: place.cost)
