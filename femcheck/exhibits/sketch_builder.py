"""Builds the dimensioned sketch of a part for the record, one shape or label at a time.

Points are (to the right, upward) on the page, in the case's unit of length. A round part lies with
its axis along the page, so that they are (along the axis, across it).
"""

from collections.abc import Iterable, Sequence
from typing import Literal

from compare.record import XY, Arrows, Callout, Dimension, Shape, Sketch, SupportMark
from compare.units import LENGTH
from femcheck.cases.inputs import Inputs


def rectangle(left: float, right: float, bottom: float, top: float) -> list[XY]:
    """Return a rectangle's corners, anticlockwise from its bottom left."""
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


class SketchBuilder:
    """Collects the shapes, dimensions, labels, loads and supports of one sketch, until `finish`.

    Where a method takes a `key`, that is the name of an input length, which is shown with its
    value, as in "D = 20 mm". A star marks a value that was assumed. Other text is shown as it is.
    """

    def __init__(self, inputs: Inputs, has_axis: bool = True) -> None:
        self._inputs = inputs
        self._has_axis = has_axis
        self._shapes: list[Shape] = []
        self._dimensions: list[Dimension] = []
        self._callouts: list[Callout] = []
        self._arrows: list[Arrows] = []
        self._supports: list[SupportMark] = []

    def body(
        self, points: Iterable[XY], fill: Literal["part", "other", "fluid", "void"] = "part"
    ) -> None:
        """Add a filled polygon, over those before it. "other" is a second part; "void" a hole."""
        self._shapes.append(Shape(points=[_rounded(point) for point in points], fill=fill))

    def length(self, key: str, start: XY, end: XY, level: float) -> None:
        """Add a horizontal dimension between two points, with its line at the height `level`."""
        ends = [_rounded(start), _rounded(end)]
        self._dimensions.append(Dimension(label=self._text_for(key), ends=ends, level=level))

    def callout(self, key: str, point: XY, at: XY) -> None:
        """Write an input and its value at `at`, with a leader line to `point`."""
        self.note(self._text_for(key), point, at)

    def note(self, label: str, point: XY, at: XY) -> None:
        """Write any text at `at`, with a leader line to `point`."""
        self._callouts.append(Callout(label=label, point=_rounded(point), at=_rounded(at)))

    def label(
        self,
        label: str,
        points: Sequence[XY],
        kind: Literal["plain", "edge", "read-out", "load"] = "plain",
    ) -> None:
        """Label one point, or the span between two. The picture finds the text a free place."""
        ends = [_rounded(point) for point in points]
        middle = ((ends[0][0] + ends[-1][0]) / 2, (ends[0][1] + ends[-1][1]) / 2)
        span = (ends[0], ends[1]) if len(ends) > 1 else None
        self._callouts.append(Callout(label=label, point=middle, at=middle, span=span, kind=kind))

    def arrows(
        self, tips: Iterable[XY], vector: XY, label: str = "", is_torque: bool = False
    ) -> None:
        """Add a load, as parallel arrows that end at `tips`. `vector` runs from tail to tip."""
        rounded_tips = [_rounded(tip) for tip in tips]
        arrows = Arrows(
            label=label, tips=rounded_tips, vector=_rounded(vector), is_torque=is_torque
        )
        self._arrows.append(arrows)

    def support(self, kind: str, point: XY, outward: float, size: float) -> None:
        """Add the symbol of a support, such as a pin; a "free" end gets none.

        `outward` is the way along the axis that leads away from the part: +1 or −1.
        """
        if kind != "free":
            self._supports.append(SupportMark(kind=kind, point=point, outward=outward, size=size))

    def finish(self, title: str, caption: str) -> Sketch:
        """Return the record's sketch, with all that has been added."""
        return Sketch(
            title=title,
            caption=caption,
            shapes=self._shapes,
            dimensions=self._dimensions,
            callouts=self._callouts,
            arrows=self._arrows,
            supports=self._supports,
            has_axis=self._has_axis,
            # A text from `label` stands on its own point until the picture places it.
            places_labels=any(callout.at == callout.point for callout in self._callouts),
        )

    def _text_for(self, key: str) -> str:
        if key not in self._inputs:
            return key
        entry = self._inputs.values[key]
        text = f"{entry.symbol or key} = {self._inputs[key]:.5g} {self._inputs.unit(LENGTH)}"
        if entry.origin == "assumed":
            text += " *"
        return text


def _rounded(point: XY) -> XY:
    """Round a point to six significant digits, which keeps the record short."""
    x, y = point
    return float(f"{x:.6g}"), float(f"{y:.6g}")
