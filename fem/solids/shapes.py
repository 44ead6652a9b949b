"""The shapes that a solid is built from, as plain data. Lengths are in the model's unit."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import ModelError
from fem.geometry.outline import Outline, Point

Operation = Literal["add", "cut", "keep"]  # "keep" leaves the part in common

_PARALLEL = 1e-6  # the sine of an angle that counts as none


class OutlineFrame(NamedTuple):
    """An origin and three unit directions, square to each other, in which an outline is placed."""

    origin: Point
    first: Point
    second: Point
    axis: Point

    @classmethod
    def about(cls, origin: Point, axis: Point, first: Point | None = None) -> "OutlineFrame":
        """The frame with that axis, whose first direction is as near to `first` as it can be.

        By default, the first two are those of x, y and z that lie across the axis, in that order.
        """
        along = np.array(axis) / np.linalg.norm(axis)
        others = np.delete(np.eye(3), np.abs(along).argmax(), axis=0)
        wanted = others[0] if first is None else np.array(first) / np.linalg.norm(first)
        across = wanted - (wanted @ along) * along
        if np.linalg.norm(across) < _PARALLEL:
            raise ModelError("x_direction lies along the axis; give one across it")
        across /= np.linalg.norm(across)
        second = np.cross(along, across)
        if first is None and second @ others[1] < 0:
            second = -second
        return cls(origin, tuple(across.tolist()), tuple(second.tolist()), tuple(along.tolist()))

    def turned(self, angle: float) -> tuple[Floats, Floats]:
        """The first and the second direction, turned about the axis by the right-hand rule."""
        cos = np.cos(angle)
        sin = np.sin(angle)
        first, second = (
            cos * np.array(direction) + sin * np.cross(self.axis, direction)
            for direction in (self.first, self.second)
        )
        return first, second


@dataclass(frozen=True)
class Box:
    """A box along x, y and z, between two opposite corners."""

    start: Point
    end: Point


@dataclass(frozen=True)
class RoundBar:
    """A cylinder between the centres of its two ends."""

    start: Point
    end: Point
    diameter: float


@dataclass(frozen=True)
class Ball:
    """A sphere."""

    centre: Point
    diameter: float


@dataclass(frozen=True)
class Extrusion:
    """An outline in the frame's first two directions, drawn out along its axis."""

    outline: Outline
    frame: OutlineFrame
    length: float
    twist: float = 0.0  # in radians, over the whole length


@dataclass(frozen=True)
class SweptOutline:
    """An outline that is carried round the frame's axis, along an arc or a helix.

    Its first coordinate points away from the axis, and starts at `radius`. Its second is along the
    axis, but tilts with a helix, so that the outline stays square to its path. With no radius and
    no pitch, it is simply revolved.
    """

    outline: Outline
    frame: OutlineFrame
    angle: float  # in radians, by the right-hand rule
    radius: float = 0.0
    pitch: float = 0.0  # the rise in one turn


Shape = Box | RoundBar | Ball | Extrusion | SweptOutline


class ShapeStep(NamedTuple):
    """One step in the building of a solid."""

    shape: Shape
    operation: Operation = "add"
    face: str = ""  # the name of the faces that it leaves, but for those of named edges
