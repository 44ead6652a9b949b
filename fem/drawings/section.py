"""From a drawing to one outline with its holes, whose edges are numbered."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from fem.arrays import as_complex
from fem.drawings.dxf import read_dxf
from fem.drawings.loops import Gap, Joined, Loop, join, open_ends
from fem.drawings.step import read_step
from fem.drawings.strokes import Stroke, extent, place_text
from fem.errors import ModelError
from fem.geometry.outline import Outline, Point

MOST_EDGES = 600
_VOLUME_MISS = 1e-3
_AXIS = re.compile(r"(?i)axis")


@dataclass(frozen=True)
class Request:
    """Lengths are in the model's unit."""

    is_round: bool
    millimetre: float
    unit: float | None = None  # of the file, whatever it says
    fallback_unit: float | None = None
    origin: Point = (0.0, 0.0)  # in the file's own coordinates and unit
    swap_axes: bool = False
    layers: tuple[str, ...] = ()
    pick: int | Point | None = None  # an outline's number, or a point inside it in the file's unit


@dataclass
class Traced:
    outline: Outline
    unit: float
    layers: dict[str, list[str]]  # the edges on each
    gaps: list[Gap] = field(default_factory=list)
    passed_over: list[complex] = field(default_factory=list)  # a place on each loose run inside
    other_axis: tuple[complex, complex] | None = None  # a centre line, where none is on the axis
    thickness: float | None = None
    volumes: tuple[float, float] | None = None  # the section's and the solid's


def from_step(content: bytes, request: Request) -> Traced:
    if not isinstance(request.pick, int | None):
        raise ModelError("pick must be the number of one of its solids")
    cut, unit = read_step(content, request.is_round, request.pick or 0), request.millimetre
    strokes = [stroke.mapped(unit, 0, swap=False) for stroke in cut.strokes]
    traced = _traced(strokes, replace(request, pick=None), unit)
    thickness = cut.thickness * unit if cut.thickness else None
    volumes = _volume(traced.outline, thickness), cut.volume * unit**3
    if abs(volumes[0] / volumes[1] - 1) > _VOLUME_MISS:
        raise ModelError(
            f"its section stands for a volume of {volumes[0]:.6g}, and the solid has"
            f" {volumes[1]:.6g}; the solid may be faulty, so repair it and export it again"
        )
    return replace(traced, thickness=thickness, volumes=volumes)


def from_dxf(content: bytes, request: Request) -> Traced:
    sheet = _sheet(content)
    stated = sheet.millimetres * request.millimetre if sheet.millimetres else None
    if not (unit := request.unit or stated or request.fallback_unit):
        raise ModelError('it has no unit; add the one that it was drawn in, as unit = "mm"')
    layers = {stroke.layer.lower() or "0" for stroke in sheet.strokes}
    if unknown := [name for name in request.layers if name.lower() not in layers]:
        raise ModelError(
            f'no line is on the layer "{unknown[0]}"; there are {", ".join(sorted(layers))}'
        )
    wanted = {name.lower() for name in request.layers} or layers
    strokes, centre_lines = (
        [stroke.mapped(unit, complex(*request.origin), request.swap_axes) for stroke in own]
        for own in (
            [x for x in sheet.strokes if (x.layer.lower() or "0") in wanted],
            sheet.centre_lines,
        )
    )
    traced = _traced(strokes, request, unit)
    size = extent(as_complex(np.array(traced.outline.polygon())))
    long = [x for x in centre_lines if x.is_straight and x.length > size / 2]
    if (
        request.is_round
        and long
        and min(abs(x.start.real) + abs(x.end.real) for x in long) > 1e-3 * size
    ):
        traced.other_axis = long[0].start, long[0].end
    return traced


_sheet = lru_cache(maxsize=8)(read_dxf)


def _traced(strokes: Sequence[Stroke], request: Request, unit: float) -> Traced:
    if not strokes:
        raise ModelError("it has no unbroken line, arc or curve in its model space")
    joined = join(strokes, request.is_round)
    loops = sorted(joined.loops, key=lambda loop: -round(math.log(loop.area), 6))
    if request.is_round:  # of a hollow part's two halves, one
        loops = [
            loop for loop in loops if loop.points.real.max() > 1e-6 * extent(loop.points)
        ] or loops
    if len(loops) > MOST_EDGES:
        raise ModelError(
            f"it has over {MOST_EDGES} closed outlines, which is the limit; name the part's layers"
        )
    parents = [
        next((n for n in range(own - 1, -1, -1) if _lies_in(loop, loops[n])), None)
        for own, loop in enumerate(loops)
    ]
    chosen = _chosen(loops, parents, joined, request, unit)
    outer, holes = (
        loops[chosen],
        [x for x, parent in zip(loops, parents, strict=True) if parent == chosen],
    )
    size = extent(outer.points)
    if request.is_round and (least := outer.points.real.min()) < -1e-6 * size:
        raise ModelError(
            f"its outline reaches r = {least:.6g}, across the axis. The file's x is the radius:"
            " draw half of the part, and use origin or swap_axes if its axis lies elsewhere"
        )
    inside = [
        run
        for run in joined.loose
        if outer.holds(run[0].points[:2].mean()) and not _AXIS.search(run[0].layer)
    ]
    for run in inside:
        _refuse_if_nearly_closed(run)
    outline, layers = _numbered(outer, sorted(holes, key=_corner))
    if len(outline.all_segments) > MOST_EDGES:
        raise ModelError(
            f"its section has {len(outline.all_segments):,} edges, and the limit is {MOST_EDGES}"
        )
    ends = {stroke.start for loop in (outer, *holes) for stroke in loop.strokes}
    gaps = [gap for gap in joined.gaps if gap.place in ends and gap.width > 1e-6 * size]
    return Traced(outline, unit, layers, gaps, [run[0].points[:2].mean() for run in inside])


def _lies_in(loop: Loop, other: Loop) -> bool:
    return other.holds(loop.points[0]) and other.holds(loop.points[len(loop.points) // 2])


def _chosen(
    loops: list[Loop], parents: list[int | None], joined: Joined, request: Request, unit: float
) -> int:
    """A loop within another is a hole. If it has holes itself, the other may be a frame."""
    if isinstance(request.pick, tuple):
        point = unit * complex(*request.pick)
        if not (round_it := [n for n, loop in enumerate(loops) if loop.holds(point)]):
            raise ModelError(f"no closed outline lies round pick, {place_text(point / unit)}")
        return round_it[-1]
    choices = [n for n, parent in enumerate(parents) if parent is None or n in parents]
    largest = extent(loops[0].points) if loops else 0.0
    for run in joined.loose if request.pick is None else ():
        if len(run) > 1 and extent(np.concatenate([x.points for x in run])) > largest:
            _refuse_if_nearly_closed(run, share=1.0 if not loops else 0.4)
    if not loops:
        raise ModelError("its lines close no outline")
    if len(choices) == 1 and request.pick is None:
        return choices[0]
    if request.pick is not None and 1 <= request.pick <= len(choices):
        return choices[request.pick - 1]
    listed = "; ".join(
        f"{number}: {np.ptp(loops[n].points.real) / unit:.4g} by"
        f" {np.ptp(loops[n].points.imag) / unit:.4g}, with {parents.count(n)}"
        f" hole{'s' * (parents.count(n) != 1)}, from"
        f" {place_text(complex(*_corner(loops[n])) / unit)}"
        for number, n in enumerate(choices[:8], start=1)
    )
    raise ModelError(
        f"it has {len(choices)} outlines; choose one by its number, as with pick = 1, or by a point"
        f" inside it. The largest are {listed}"
    )


def _refuse_if_nearly_closed(run: list[Stroke], share: float = 0.15) -> None:
    ends = open_ends(run)
    pairs = [(abs(a - b), n, m) for n, a in enumerate(ends) for m, b in enumerate(ends[:n])]
    if pairs and (gap := min(pairs))[0] < share * sum(stroke.length for stroke in run):
        raise ModelError(
            f"an outline is open between {place_text(ends[gap[1]])} and {place_text(ends[gap[2]])}."
            f" That gap, {gap[0]:.3g}, is too wide to be closed unasked; close it in the drawing"
        )


def _corner(loop: Loop) -> Point:
    size = extent(loop.points)
    starts = (stroke.start for stroke in loop.strokes)
    first = min(starts, key=lambda z: (round(z.imag / size, 6), z.real))
    return first.real, first.imag


def _numbered(outer: Loop, holes: list[Loop]) -> tuple[Outline, dict[str, list[str]]]:
    """From the lowest corner, anticlockwise; all the edges of a hole share its number."""
    layers = defaultdict[str, list[str]](list)

    def outline(loop: Loop, name: str = "") -> Outline:
        first, segments = [x.start for x in loop.strokes].index(complex(*_corner(loop))), []
        for number, stroke in enumerate(loop.strokes[first:] + loop.strokes[:first], start=1):
            layers[stroke.layer].append(name or f"edge {number}")
            segments += stroke.segments(layers[stroke.layer][-1])
        return Outline(tuple(segments))

    inner = tuple(outline(x, f"hole {n}").reversed() for n, x in enumerate(holes, start=1))
    whole = replace(outline(outer), holes=inner)
    return whole, {name: list(dict.fromkeys(edges)) for name, edges in layers.items() if name}


def _volume(outline: Outline, thickness: float | None) -> float:
    """By Green's theorem, along short chords."""
    shares, total = np.linspace(0, 1, 201), 0.0
    for segment in outline.all_segments:
        r, z = segment.points_at(shares).T
        mean = (
            (r[1:] + r[:-1]) / 2 * thickness
            if thickness
            else math.pi * (r[1:] ** 2 + r[1:] * r[:-1] + r[:-1] ** 2) / 3
        )
        total += float(mean @ np.diff(z))
    return total
