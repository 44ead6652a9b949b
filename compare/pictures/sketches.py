"""Draws a `Sketch` of the result record: the part's outline, dimensions, loads and supports.

A sketch's points are in the part's unit of length, with x along its axis and y across it. A callout
is a label with a leader line. Strings such as "<|-|>" are matplotlib's styles of arrow.
"""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.labels import half_size, place_callouts
from compare.record import XY, Arrows, Callout, Dimension, Sketch, SupportMark
from compare.text.document import printable
from compare.text.symbols import split_symbol

_FILLS = {"part": "#c9d3df", "other": "#e8d9b8", "fluid": "#eef7fd", "void": "white"}
LOAD_INK = "#c0271d"
INK = "#222222"
CALLOUT_INKS = {"plain": INK, "edge": "#0b5c9c", "read-out": "#136b2f"}
_THIN: dict[str, Any] = {"color": INK, "linewidth": 0.7}
_PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # behind a label

# A length under the sketch's width divided by these has no room for two arrowheads.
_SHORT_SPAN = 22
_SHORT_DIMENSION = 25
# It splits a label such as "D_p2 = 1.2 in" into "D_p2" and " = 1.2 in".
_SYMBOL_AND_VALUE = re.compile(r"([A-Za-z]+(?:_[A-Za-z0-9]+)?)( = [\w.,+ *-]+)", re.ASCII)


def draw_sketch(sketch: Sketch) -> bytes:
    """Draw a sketch to scale, as a PNG. The report adds the title and the caption."""
    points = _points_to_show(sketch)
    width, height = np.ptp(points, axis=0)
    # `low` and `high` are the lower left and upper right corners of the view.
    if sketch.places_labels:
        part_height_inches = 2.3 + 0.05 * min(len(sketch.callouts), 50)
        scale = min(4.6 / width, part_height_inches / height)  # inches for each unit
        callouts = place_callouts(sketch, scale, page_width=WIDTH_INCHES - 0.2)
        low, high = _view_with_labels(points, callouts, scale)
        tallest_inches = 8.0
    else:
        callouts = sketch.callouts
        margin = max(width, height) * np.array([0.09, 0.045])
        low = points.min(axis=0) - margin
        high = points.max(axis=0) + margin
        tallest_inches = 5.5
    view_width, view_height = high - low
    aspect = view_height / view_width
    with canvas(height_inches=min(WIDTH_INCHES * aspect, tallest_inches) + 0.2) as figure:
        axes = figure.subplots()
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        for shape in sketch.shapes:
            axes.add_patch(Polygon(shape.points, facecolor=_FILLS[shape.fill], edgecolor=INK))
        if sketch.has_axis and low[1] < 0 < high[1]:
            axes.plot([points[:, 0].min(), points[:, 0].max()], [0, 0], "-.", **_THIN)
        for dimension in sketch.dimensions:
            _draw_dimension(axes, dimension, width)
        for callout in callouts:
            _draw_callout(axes, callout, width)
        for arrows in sketch.arrows:
            _draw_load(axes, arrows)
        for support in sketch.supports:
            _draw_support(axes, support)
        return to_png(figure)


def _points_to_show(sketch: Sketch) -> Any:
    """Gather the points, as (points, 2), that the view must hold."""
    points: list[XY] = []
    for shape in sketch.shapes:
        points += shape.points
    points += [(dimension.ends[0][0], dimension.level) for dimension in sketch.dimensions]
    points += [callout.at for callout in sketch.callouts]
    for arrows in sketch.arrows:
        points += arrows.tips + _tails(arrows)
    return np.array(points)


def _tails(arrows: Arrows) -> list[XY]:
    along, across = arrows.vector
    return [(x - along, y - across) for x, y in arrows.tips]


def _view_with_labels(points: Any, callouts: list[Callout], scale: float) -> tuple[Any, Any]:
    """Give the corners of a view that holds the points and the labels, and fills the page's width.

    `scale` is in inches for each unit of the sketch.
    """
    label_corners = []
    for callout in callouts:
        half_inches = half_size(callout.label)
        half = np.array([half_inches.real, half_inches.imag]) / scale
        label_corners += [callout.at - half, callout.at + half]
    everything = np.vstack([points, *label_corners])
    low = everything.min(axis=0)
    high = everything.max(axis=0)
    spare_width = max((WIDTH_INCHES - 0.1) / scale - (high - low)[0], 0)
    margin = np.array([spare_width / 2, 0.2 / scale])
    return low - margin, high + margin


def _draw_callout(axes: Axes, callout: Callout, sketch_width: float) -> None:
    """Draw a label and its leader, with the length that it measures or a read-out's dot."""
    colour = CALLOUT_INKS[callout.kind]
    if callout.span:
        start, end = callout.span
        is_long = np.linalg.norm(np.subtract(start, end)) > sketch_width / _SHORT_SPAN
        span_style = "<|-|>" if is_long else "|-|,widthA=0.2,widthB=0.2"
        draw_arrow(axes, start, end, span_style, colour)
    if callout.kind == "read-out":
        axes.plot(*callout.point, "o", ms=5, mfc="white", mec=colour, zorder=4)
    has_arrowhead = callout.kind == "plain" and not callout.span
    draw_arrow(axes, callout.at, callout.point, "-|>" if has_arrowhead else "-", colour)
    draw_text(axes, callout.label, callout.at, va="center", bbox=_PAPER, color=colour, zorder=5)


def _draw_dimension(axes: Axes, dimension: Dimension, sketch_width: float) -> None:
    """Draw two extension lines, the dimension line, and its label on the far side of that."""
    (left, left_height), (right, _) = dimension.ends
    for x, y in dimension.ends:
        axes.plot([x, x], [y, dimension.level], **_THIN)
    style = "<|-|>" if abs(right - left) > sketch_width / _SHORT_DIMENSION else "-"
    draw_arrow(axes, (left, dimension.level), (right, dimension.level), style, INK)
    middle = (left + right) / 2
    gap = sketch_width / 150
    if dimension.level > left_height:
        draw_text(axes, dimension.label, (middle, dimension.level + gap), va="bottom")
    else:
        draw_text(axes, dimension.label, (middle, dimension.level - gap), va="top")


def _draw_load(axes: Axes, arrows: Arrows) -> None:
    """Draw a load's arrows, with its label at the tail of the middle one."""
    tails = _tails(arrows)
    for tail, tip in zip(tails, arrows.tips, strict=True):
        draw_arrow(axes, tail, tip, "-|>", LOAD_INK)
    x, y = tails[len(tails) // 2]
    along, across = arrows.vector
    is_horizontal = abs(along) > abs(across)
    is_lone_horizontal = is_horizontal and len(tails) == 1
    if is_lone_horizontal:  # its label stands at the middle of the shaft
        x += along / 2
    gap = abs(along) / 8 if is_horizontal else 0
    if across < 0 or (is_lone_horizontal and y >= 0):
        draw_text(axes, arrows.label, (x, y + gap), va="bottom", color=LOAD_INK)
    else:
        draw_text(axes, arrows.label, (x, y - gap), va="top", color=LOAD_INK)


def _draw_support(axes: Axes, mark: SupportMark) -> None:
    """Draw a support's symbol: a pin, a spring, rollers on a wall, or else a bare wall.

    The strokes are in units of `mark.size` from its point, with x leading away from the part.
    """

    def stroke(*path: XY, **style: Any) -> None:
        x, y = (np.array(path) * [mark.outward, 1] * mark.size + mark.point).T
        axes.plot(x, y, **{"color": INK, "linewidth": 1.3, **style})

    def wall(x: float) -> None:
        stroke((x, -1), (x, 1))
        for y in np.linspace(-1, 0.8, 8):
            stroke((x, y), (x + 0.2, y + 0.2), linewidth=0.7)

    if mark.kind == "pinned":
        stroke((0, 0), (-0.35, -1.1), (0.35, -1.1), (0, 0))
        stroke((-0.55, -1.1), (0.55, -1.1))
        stroke((0, 0), marker="o", markerfacecolor="white")
    elif mark.kind == "spring":
        coils = [(0.18 * (-1) ** n, -0.15 - 0.12 * n) for n in range(6)]
        stroke((0, 0), *coils, (0, -0.9), (-0.35, -0.9), (0.35, -0.9))
    elif mark.kind in ("guided", "roller"):
        stroke((0, -0.8), (0, 0.8))
        stroke((0.11, -0.55), (0.11, 0.55), marker="o", markerfacecolor="white", linestyle="", ms=5)
        wall(0.22)
    else:
        wall(0)


def draw_arrow(axes: Axes, tail: XY, tip: XY, style: str, colour: str) -> None:
    """Draw a thin arrow, in one of matplotlib's styles."""
    look = {"arrowstyle": style, "color": colour, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tip, tail, arrowprops=look, annotation_clip=False)


def draw_text(axes: Axes, label: str, at: XY, fontsize: float = 9.5, **style: Any) -> None:
    """Write a label. One of the form "D_p2 = 1.2 in" gets its subscript; others stay as typed."""
    match = _SYMBOL_AND_VALUE.fullmatch(label)
    is_math = False
    if match:
        symbol, equals_value = match.groups()
        math, subscript = split_symbol(symbol)
        is_math = "_" not in math  # a name of several words, such as wall_thickness, is no symbol
        if subscript:
            math += f"_{{\\mathrm{{{subscript}}}}}"
        if is_math:
            label = f"${math}${equals_value}"
    lines = "\n".join(map(printable, label.split("\n")))
    axes.text(*at, lines, ha="center", fontsize=fontsize, parse_math=is_math, **style)
