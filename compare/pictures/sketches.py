"""Draws a `Sketch` of the result record: the part's outline, dimensions, loads and supports.

A sketch's points are in the part's unit of length, with x along its axis and y across it. A callout
is a label with a leader line. Strings such as "<|-|>" are matplotlib's styles of arrow.
"""

import re
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.centre_line import CENTRE_LINE, axis_label, is_drawn_whole, sketched_axis
from compare.pictures.close_up import close_up_of, without_the_detail
from compare.pictures.labels import half_size, place_callouts
from compare.record import XY, Arrows, Callout, Dimension, Sketch, SupportMark
from compare.text import digits
from compare.text.document import printable
from compare.text.symbols import split_symbol

FILLS = {"part": "#c9d3df", "other": "#e8d9b8", "fluid": "#eef7fd", "void": "white"}
LOAD_INK = "#c0271d"
INK = "#222222"
CALLOUT_INKS = {"plain": INK, "edge": "#0b5c9c", "read-out": "#136b2f", "load": LOAD_INK}
_THIN: dict[str, Any] = {"color": INK, "linewidth": 0.7}
_PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # behind a label

# A length under the sketch's width divided by these has no room for two arrowheads.
_SHORT_SPAN = 22
_SHORT_DIMENSION = 25
# It splits a label such as "⌀ D_p2 = 1.2 in" into "⌀ ", "D_p2" and " = 1.2 in".
_SYMBOL_AND_VALUE = re.compile(r"(⌀ |)([A-Za-z]+(?:_[A-Za-z0-9]+)?)( = [\w.,+ *-]+)", re.ASCII)

# A small sketch is drawn on a narrower page, so that its text is larger beside the part. Labels
# with fixed places need more room than those which the picture places.
_SMALL_PAGE_INCHES = 5.2
_SMALL_PAGE_OF_FIXED_LABELS = 5.8
_PART_SHARE = 0.66  # of the page's width, at most; the rest is for labels
_CLOSE_UP_INCHES = 0.7  # the radius of a close-up
_BESIDE_INCHES = 2.3  # the room for one beside the part, with its labels
_TALLEST_SHARE = 0.8  # of the page's width: the height of a sketch whose labels have fixed places


class _SketchPanel(NamedTuple):
    """One view of a sketch, whose labels have their places."""

    sketch: Sketch
    axis: tuple[XY, XY] | None  # the ends of the centre line
    low: Any  # the lower left corner of the view
    high: Any
    scale: float  # inches for each unit of the sketch
    width: float  # of what is drawn, in that unit

    @property
    def inches(self) -> Any:
        """The view's width and height on the page."""
        return (self.high - self.low) * self.scale


def draw_sketch(sketch: Sketch, is_small: bool = False) -> bytes:
    """Draw a sketch to scale, as a PNG. The report adds the title and the caption.

    One that `is_small` is to be shown at about half the page's width. It is drawn narrower, with
    text of the same size and no blank margins, and has any close-up below the part, not beside it.
    """
    panels = _panels_of(sketch, is_small)
    sizes = np.array([panel.inches for panel in panels])  # [panel, width and height]
    # The panels follow one another along one direction, and are centred in the other.
    along = 1 if is_small else 0
    page = sizes.max(axis=0)
    page[along] = sizes[:, along].sum()
    if not is_small:
        page[0] = max(page[0], WIDTH_INCHES)
    with canvas(height_inches=page[1], width_inches=page[0]) as figure:
        figure.set_layout_engine("none")
        start = (page[along] - sizes[:, along].sum()) / 2
        for panel, size in zip(panels, sizes, strict=True):
            inset = (page - size) / 2  # from the page's upper left corner
            inset[along] = start
            start += size[along]
            left, top = inset / page
            width, height = size / page
            _draw_panel(figure.add_axes((left, 1 - top - height, width, height)), panel)
        if sketch.detail:
            _draw_close_up_frames(figure.axes, sketch, panels[1].scale / panels[0].scale)
        return to_png(figure)


def _panels_of(sketch: Sketch, is_small: bool) -> list[_SketchPanel]:
    """Lay out the view of the whole part, and then any close-up."""
    page_width = WIDTH_INCHES
    if is_small:
        page_width = _SMALL_PAGE_INCHES if sketch.places_labels else _SMALL_PAGE_OF_FIXED_LABELS
    if sketch.detail is None:
        return [_whole_panel(sketch, page_width)]
    scale = _CLOSE_UP_INCHES / sketch.detail.radius
    close_up = _labelled_panel(
        close_up_of(sketch), scale, page_width if is_small else _BESIDE_INCHES
    )
    if not is_small:
        page_width -= min(close_up.inches[0], _BESIDE_INCHES)
    return [_whole_panel(without_the_detail(sketch), page_width), close_up]


def _whole_panel(sketch: Sketch, page_width: float) -> _SketchPanel:
    """Lay out the view of the whole part, on a page of that width in inches."""
    axis = sketched_axis(sketch)
    width, height = np.ptp(_points_to_show(sketch, axis), axis=0)
    if sketch.places_labels:
        part_height = 2.3 + 0.05 * min(len(sketch.callouts), 50)  # in inches
        scale = min(_PART_SHARE * page_width / width, part_height / height)
    else:
        scale = page_width * min(0.84 / width, _TALLEST_SHARE / height)
    return _labelled_panel(sketch, scale, page_width)


def _labelled_panel(sketch: Sketch, scale: float, page_width: float) -> _SketchPanel:
    """Place a sketch's labels if they need that, and find the view that holds them all."""
    axis = sketched_axis(sketch)
    points = _points_to_show(sketch, axis)
    if sketch.places_labels:
        callouts = place_callouts(sketch, scale, page_width - 0.2, axis)
        sketch = sketch.model_copy(update={"callouts": callouts})

    def half_of(label: str) -> Any:
        half_inches = half_size(label)
        return np.array([half_inches.real, half_inches.imag]) / scale

    texts = [(callout.label, np.array(callout.at)) for callout in sketch.callouts]
    for arrows in sketch.arrows:
        if arrows.label:
            tail = np.array(_tails(arrows)[len(arrows.tips) // 2])
            texts.append((arrows.label, tail + np.array(arrows.vector) / 2))
    if axis:
        texts.append((axis_label(axis), axis[0] + half_of(axis_label(axis)) * [1, -1]))
    corners = [middle + side * half_of(label) for label, middle in texts for side in (-1, 1)]
    everything = np.vstack([points, *corners])
    margin = np.array([0.1, 0.22]) / scale
    low = everything.min(axis=0) - margin
    high = everything.max(axis=0) + margin
    return _SketchPanel(sketch, axis, low, high, scale, float(np.ptp(points[:, 0])))


def _draw_panel(axes: Axes, panel: _SketchPanel) -> None:
    sketch = panel.sketch
    axes.set(xlim=(panel.low[0], panel.high[0]), ylim=(panel.low[1], panel.high[1]))
    axes.set_axis_off()
    for shape in sketch.shapes:
        axes.add_patch(Polygon(shape.points, facecolor=FILLS[shape.fill], edgecolor=INK))
    if panel.axis:
        _draw_axis(axes, panel.axis, sketch, panel.scale)
    for dimension in sketch.dimensions:
        _draw_dimension(axes, dimension, panel.width)
    for callout in sketch.callouts:
        _draw_callout(axes, callout, panel.width)
    for arrows in sketch.arrows:
        _draw_load(axes, arrows)
    for support in sketch.supports:
        _draw_support(axes, support)


def _draw_axis(axes: Axes, axis: tuple[XY, XY], sketch: Sketch, scale: float) -> None:
    """Draw and name the centre line. It takes the place of the outline where that lies on it."""
    (left, level), (right, _) = axis
    for shape in sketch.shapes:
        for start, end in zip(shape.points, [*shape.points[1:], shape.points[0]], strict=True):
            if start[1] == 0 and end[1] == 0:
                axes.plot([start[0], end[0]], [0, 0], color="white", linewidth=1.8)
    axes.plot([left, right], [level, level], **CENTRE_LINE)
    if is_drawn_whole(sketch):
        return
    below = level - 0.04 / scale
    axes.text(left, below, axis_label(axis), va="top", fontsize=9, style="italic", color=INK)


def _draw_close_up_frames(panels: list[Axes], sketch: Sketch, magnification: float) -> None:
    """Ring the detail in the whole part; and in the close-up, show only what is in that ring."""
    assert sketch.detail is not None
    whole, close_up = panels
    centre = sketch.detail.centre
    radius = sketch.detail.radius
    # The ring round a tiny detail is drawn larger, to be seen.
    ring_radius = max(radius, np.ptp(whole.get_xlim()) / 100)
    whole.add_patch(Circle(centre, ring_radius, fill=False, **_THIN))
    frame = Circle(centre, radius, fill=False, **_THIN)
    close_up.add_patch(frame)
    for patch in close_up.patches:
        if patch is not frame:
            patch.set_clip_path(frame)
    title = f"A, {digits.number(magnification, 2)} times as large"
    draw_text(
        close_up, title, (0.5, 0.99), 9, transform=close_up.transAxes, va="top", weight="bold"
    )


def _points_to_show(sketch: Sketch, axis: tuple[XY, XY] | None) -> Any:
    """Gather the points, as (points, 2), that the view must hold."""
    points: list[XY] = list(axis or ())
    for shape in sketch.shapes:
        points += shape.points
    points += [(dimension.ends[0][0], dimension.level) for dimension in sketch.dimensions]
    points += [callout.at for callout in sketch.callouts]
    for arrows in sketch.arrows:
        points += arrows.tips + _tails(arrows)
    for support in sketch.supports:
        x, y = support.point
        points += [(x + support.outward * support.size / 2, y + support.size)]
        points += [(x, y - 1.1 * support.size)]
    return np.array(points)


def _tails(arrows: Arrows) -> list[XY]:
    along, across = arrows.vector
    return [(x - along, y - across) for x, y in arrows.tips]


def _draw_callout(axes: Axes, callout: Callout, sketch_width: float) -> None:
    """Draw a label and its leader, with the length that it measures or a read-out's dot."""
    colour = CALLOUT_INKS[callout.kind]
    if callout.span and callout.kind == "load":  # the line across which a preload is set
        axes.plot(*np.transpose(callout.span), color=colour, linewidth=1.6)
    elif callout.span:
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
    gap = np.ptp(axes.get_xlim()) / 120
    if dimension.level > left_height:
        draw_text(axes, dimension.label, (middle, dimension.level + gap), va="bottom")
    else:
        draw_text(axes, dimension.label, (middle, dimension.level - gap), va="top")


def _draw_load(axes: Axes, arrows: Arrows) -> None:
    """Draw a load's arrows, with its label at the tail of the middle one."""
    tails = _tails(arrows)
    for tail, tip in zip(tails, arrows.tips, strict=True):
        draw_arrow(axes, tail, tip, "-|>", LOAD_INK)
        if arrows.is_torque:
            second_head = (tip[0] - 0.3 * arrows.vector[0], tip[1] - 0.3 * arrows.vector[1])
            draw_arrow(axes, tail, second_head, "-|>", LOAD_INK)
    x, y = tails[len(tails) // 2]
    along, across = arrows.vector
    is_horizontal = abs(along) > abs(across)
    is_lone_horizontal = is_horizontal and len(tails) == 1
    if is_lone_horizontal:  # its label stands at the middle of the shaft
        x += along / 2
    gap = abs(along) / 8 if is_horizontal else abs(across) / 6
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
        diameter_sign, symbol, equals_value = match.groups()
        math, subscript = split_symbol(symbol)
        is_math = "_" not in math  # a name of several words, such as wall_thickness, is no symbol
        if subscript:
            math += f"_{{\\mathrm{{{subscript}}}}}"
        if is_math:
            label = f"{diameter_sign}${math}${equals_value}"
    lines = "\n".join(map(printable, label.split("\n")))
    axes.text(*at, lines, ha="center", fontsize=fontsize, parse_math=is_math, **style)
