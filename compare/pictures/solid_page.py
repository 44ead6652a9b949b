"""A page on which several views of a solid stand side by side, with labels that keep apart.

The solid's sketch and the pictures of its fields are both drawn on one. Places on the page are in
inches from its lower left corner; a single place is a complex number, x + iy, as in `labels.py`.
"""

from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from compare.pictures.depth_image import NOTHING, DepthImage
from compare.pictures.labels import PageOfLabels
from compare.pictures.sketches import INK, draw_arrow, draw_text
from fem.arrays import Floats

PIXELS_PER_INCH = 200  # of a view's image
DASHED = (0, (3, 2))  # the style of a line that is hidden

_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
_AXIS_LENGTH = 0.24  # inches
_AXES_INSET = 0.4 + 0.36j  # of their origin, from the view's corner


class PlacedView(NamedTuple):
    """One view of a solid, and the place of its lower left corner on the page."""

    image: DepthImage
    corner: complex

    def on_page(self, pixels: Floats) -> Floats:
        """Give places in the image, whose last axis is x and y, in inches on the page."""
        return np.asarray(pixels / PIXELS_PER_INCH + [self.corner.real, self.corner.imag])

    def place_of(self, point: Any) -> complex:
        """Give the place on the page of a point in space."""
        return complex(*self.on_page(self.image.camera.project(np.array(point))[:2]))


class SolidPage:
    """Draws views, lines and labels on axes that are measured in inches."""

    def __init__(self, axes: Axes, width: float, height: float) -> None:
        self.axes = axes
        axes.set(xlim=(0, width), ylim=(0, height), aspect="equal")
        axes.set_axis_off()
        self.labels = PageOfLabels(width, height)

    def add_view(self, view: PlacedView, colours: Any) -> None:
        """Draw a view's coloured pixels, the outlines of its faces, and its x, y and z."""
        (left, bottom), (right, top) = view.on_page(np.array([(0, 0), view.image.camera.size]))
        self.axes.imshow(colours, origin="lower", extent=(left, right, bottom, top))
        rows, columns = np.nonzero(view.image.triangle[::4, ::4] != NOTHING)
        self.labels.note_material(view.on_page(4 * np.column_stack([columns, rows]).astype(float)))
        self.add_lines(view, view.image.outline(), colors=INK, linewidths=0.55)
        self._add_axes(view)

    def add_lines(self, view: PlacedView, pieces: Floats, **style: Any) -> None:
        """Draw pieces of lines, which are [piece, end, x and y] in a view's pixels."""
        self.axes.add_collection(LineCollection(list(view.on_page(pieces)), **style))

    def add_line_in_space(self, view: PlacedView, lines: Floats, colour: str, width: float) -> None:
        """Draw lines, which are [line, end, coordinate]: in full, and dashed where hidden."""
        self.add_lines(view, view.image.pieces(lines), colors=colour, linewidths=width)
        hidden = view.image.pieces(lines, in_sight=False)
        self.add_lines(view, hidden, colors=colour, linewidths=0.6 * width, linestyles=[DASHED])

    def add_arrow(self, tail: complex, tip: complex, colour: str, style: str = "-|>") -> None:
        """Draw an arrow, which later labels keep clear of."""
        draw_arrow(self.axes, (tail.real, tail.imag), (tip.real, tip.imag), style, colour)
        self.labels.note_line(tail, tip)

    def add_text(self, text: str, middle: complex, colour: str, size: float = 9.5) -> None:
        """Write a text at a given place, which later labels keep clear of."""
        at = (middle.real, middle.imag)
        style = {"va": "center", "color": colour, "path_effects": _HALO, "zorder": 6}
        draw_text(self.axes, text, at, fontsize=size, **style)
        self.labels.note_text(text, middle, size)

    def add_label(
        self, text: str, point: complex, colour: str, size: float = 9.5, is_hidden: bool = False
    ) -> None:
        """Write a text at a free place near a point, with a leader: dashed, to a hidden point."""
        middle, leader_end = self.labels.place(text, point, size)
        self.axes.plot(
            [point.real, leader_end.real],
            [point.imag, leader_end.imag],
            color=colour,
            linewidth=0.6,
            linestyle=DASHED if is_hidden else "-",
            marker="o",
            markersize=1.6,
            markevery=[0],
            zorder=5,
        )
        self.add_text(text, middle, colour, size)

    def _add_axes(self, view: PlacedView) -> None:
        origin = view.corner + _AXES_INSET
        for name, (right, up, _) in zip("xyz", view.image.camera.axes.T, strict=True):
            direction = complex(right, up)
            if abs(direction) > 0.2:  # or else it points at the eye
                tip = origin + _AXIS_LENGTH * direction
                self.add_arrow(origin, tip, "grey", "->")
                self.add_text(name, tip + 0.06 * direction / abs(direction), "dimgrey", size=8)
