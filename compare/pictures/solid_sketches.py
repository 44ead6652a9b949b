"""Draws the sketch of a solid: several views, with its faces' numbers, its loads and its supports.

A face's number is written on it in each view that has room. Each label is written once, in the view
that shows its place best. A face that no view shows, such as a cavity, gets a dashed leader.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from scipy import ndimage

from compare.errors import InputError
from compare.pictures.camera import (
    camera_axes,
    centred_on,
    seen_extent,
    standard_sides,
    upward_axis,
)
from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.depth_image import NOTHING, DepthImage, TriangleSurface
from compare.pictures.sketches import CALLOUT_INKS, INK, LOAD_INK
from compare.pictures.solid_page import DASHED, PIXELS_PER_INCH, PlacedView, SolidPage
from compare.record import SketchedFace, SolidMark, SolidSketch
from fem.arrays import Floats, Indices

_FILLS = {
    "part": "#dbe2ea",
    "other": "#eee0c0",
    "loaded": "#f6c1b8",
    "held": "#a9cdf0",
    "read": "#bfe3c4",
}
_FACE_INK = CALLOUT_INKS["edge"]
_READ_INK = CALLOUT_INKS["read-out"]
_MARK_INKS = {
    "force": LOAD_INK,
    "vector": LOAD_INK,
    "moment": LOAD_INK,
    "axis": LOAD_INK,
    "support": _FACE_INK,
    "held line": _FACE_INK,
    "read-out": _READ_INK,
    "dimension": INK,
}
_SHADOW = 0.74  # the brightness of a face that the lamp does not reach
_LITTLE_IN_SIGHT = 0.3  # of a face's triangles; of a shaft, half are in sight

# Where every face is to be numbered, the page grows with their count, up to this many widths.
_FACES_ON_A_PLAIN_PAGE = 20
_WIDEST_PAGE = 2.4
_FACES_IN_FOUR_VIEWS = 40  # a part with more gets six
# Sizes on the page, in inches.
_SMALL_PAGE_INCHES = 5.4
_TALLEST_VIEW = 0.66  # of its width, without its margins
_MARGIN = 0.38  # round each view, for its labels
_ROOM_FOR_A_DIGIT = 0.035  # a number fits on a face that reaches so far each way, for each digit,
_ROOM_ROUND_DIGITS = 0.03  # and this much further
_NUMBER_SIZE = 8  # typographic points
_LABEL_SIZE = 8.5


class _Clearing(NamedTuple):
    """The place in one view that is furthest from the borders of what is seen of a face."""

    room: float  # the distance to the nearest border, in inches
    place: complex


def draw_solid_sketch(sketch: SolidSketch, is_small: bool = False) -> bytes:
    """Draw a solid's sketch as a PNG. All its views are to one scale.

    One that `is_small` is to be shown at about half the page's width, and has larger text for that.
    """
    surface, face_of = _surface_of(sketch)
    width = _SMALL_PAGE_INCHES if is_small else WIDTH_INCHES
    view_count = 4
    if sketch.numbers_every_face:
        width *= np.clip(np.sqrt(len(sketch.faces) / _FACES_ON_A_PLAIN_PAGE), 1.25, _WIDEST_PAGE)
        if len(sketch.faces) > _FACES_IN_FOUR_VIEWS:
            view_count = 6
    views, height = _lay_out(sketch, surface, width, view_count)

    fills = np.array([to_rgb(_FILLS[face.fill]) for face in sketch.faces])
    with canvas(height, width) as figure:
        figure.set_layout_engine("none")
        page = SolidPage(figure.add_axes((0, 0, 1, 1)), width, height)
        clearings = []
        for view in views:
            is_empty = view.image.triangle == NOTHING
            faces = np.where(is_empty, NOTHING, face_of[view.image.triangle])
            brightness = _SHADOW + (1 - _SHADOW) * view.image.lighting()
            page.add_view(
                view, np.where(is_empty[..., None], 1, fills[faces] * brightness[..., None])
            )
            clearings.append(_clearings(view, faces))
            for mark in sketch.marks:
                _draw_mark(page, view, mark)
            _draw_vectors(page, view, [mark for mark in sketch.marks if mark.kind == "vector"])
        _outline_deep_faces(page, sketch, views, face_of)
        _label_faces(page, sketch, views, clearings, face_of)
        for mark in sketch.marks:
            if mark.label and mark.kind != "vector":
                _label_mark(page, views, mark)
        return to_png(figure, smooth=True)


def _surface_of(sketch: SolidSketch) -> tuple[TriangleSurface, Indices]:
    """Read the surface, and give with it the position of each triangle's face in the sketch."""
    points = []
    triangles = []
    count = 0
    try:
        for face in sketch.faces:
            own_points = np.array(face.points.split(), dtype=float).reshape(-1, 3)
            corners = np.array(face.triangles.split(), dtype=np.int64).reshape(-1, 3)
            triangles.append(count + np.arange(len(own_points))[corners])
            points.append(own_points)
            count += len(own_points)
        surface = TriangleSurface(np.vstack(points), np.vstack(triangles))
    except (ValueError, IndexError):
        raise InputError("the stored sketch of the solid is damaged; run the case again") from None
    return surface, np.arange(len(triangles)).repeat(list(map(len, triangles)))


def _lay_out(
    sketch: SolidSketch, surface: TriangleSurface, width: float, count: int
) -> tuple[list[PlacedView], float]:
    """Place the views in two columns, and give the height of the page."""
    points = np.vstack([surface.points, *(x.points for x in sketch.marks if x.kind != "vector")])
    upward = upward_axis(surface.points)
    all_axes = [camera_axes(side, upward) for side in standard_sides(upward)[:count]]
    seen_width, seen_height = np.max([seen_extent(points, axes) for axes in all_axes], axis=0)
    view_width = width / 2
    inches_per_unit = min(
        (view_width - 2 * _MARGIN) / seen_width, _TALLEST_VIEW * view_width / seen_height
    )
    view_height = inches_per_unit * seen_height + 2 * _MARGIN
    height = view_height * count / 2
    size = (int(view_width * PIXELS_PER_INCH), int(view_height * PIXELS_PER_INCH))
    views = []
    for number, axes in enumerate(all_axes):
        row, column = divmod(number, 2)
        camera = centred_on(points, axes, inches_per_unit * PIXELS_PER_INCH, size)
        corner = complex(column * view_width, height - (row + 1) * view_height)
        views.append(PlacedView(DepthImage(surface, camera), corner))
    return views, height


def _clearings(view: PlacedView, faces: Indices) -> dict[int, _Clearing]:
    """Find the clearing of each face that a view shows. `faces` has the face of each pixel."""
    is_within = np.ones(faces.shape, dtype=bool)
    for axis in (0, 1):
        for shift in (-1, 1):
            is_within &= faces == np.roll(faces, shift, axis)
    distances = ndimage.distance_transform_edt(is_within)
    clearings = {}
    for face, box in enumerate(ndimage.find_objects(faces - NOTHING)):
        if box is None:
            continue
        rows, columns = np.nonzero(faces[box] == face)
        rooms = distances[box][rows, columns]
        # Along a strip many places have as much room, and the middle one of them is taken.
        widest = np.flatnonzero(rooms >= 0.9 * rooms.max())
        best = widest[len(widest) // 2]
        pixel = np.array([box[1].start + columns[best], box[0].start + rows[best]]) + 0.5
        clearings[face] = _Clearing(rooms[best] / PIXELS_PER_INCH, complex(*view.on_page(pixel)))
    return clearings


def _label_faces(
    page: SolidPage,
    sketch: SolidSketch,
    views: Sequence[PlacedView],
    clearings: Sequence[dict[int, _Clearing]],
    face_of: Indices,
) -> None:
    """Write the numbers that fit on their faces, and then the labels that need leaders."""
    waiting: list[tuple[SketchedFace, complex, bool]] = []
    labels_in_view = np.zeros(len(views))
    for index, face in enumerate(sketch.faces):
        number = str(face.number)
        needed_room = _ROOM_ROUND_DIGITS + _ROOM_FOR_A_DIGIT * len(number)
        seen = {view: found[index] for view, found in enumerate(clearings) if index in found}
        roomy = {view for view, clearing in seen.items() if clearing.room >= needed_room}
        if face.label or (sketch.numbers_every_face and not roomy):
            if seen:
                # Of the views that show it about as well, that with the fewest labels is taken.
                most_room = max(clearing.room for clearing in seen.values())
                good = [view for view in seen if seen[view].room >= 0.6 * most_room]
                best = min(good, key=lambda view: labels_in_view[view])
                waiting.append((face, seen[best].place, False))
                roomy.discard(best)
            else:
                best = int(labels_in_view.argmin())
                place = _outline_hidden_face(page, views[best], np.flatnonzero(face_of == index))
                waiting.append((face, place, True))
            labels_in_view[best] += 1
        for view in roomy:
            page.add_text(number, seen[view].place, _FACE_INK, _NUMBER_SIZE)
    for _, place, _ in waiting:
        page.labels.note_text("", place, _NUMBER_SIZE)  # no label may cover another's point
    for face, place, is_hidden in waiting:
        size = _LABEL_SIZE if face.label else _NUMBER_SIZE
        page.add_label(face.label or str(face.number), place, _FACE_INK, size, is_hidden)


def _outline_deep_faces(
    page: SolidPage, sketch: SolidSketch, views: Sequence[PlacedView], face_of: Indices
) -> None:
    """Draw in dashes the labelled faces of which no view shows much, such as long bores."""
    surface = views[0].image.surface
    for index, face in enumerate(sketch.faces):
        if face.label:
            triangles = np.flatnonzero(face_of == index)
            middles = surface.points[surface.triangles[triangles]].mean(axis=1)
            if max(view.image.shows(middles).mean() for view in views) < _LITTLE_IN_SIGHT:
                for view in views[:2]:
                    _outline_hidden_face(page, view, triangles)


def _outline_hidden_face(page: SolidPage, view: PlacedView, triangles: Indices) -> complex:
    """Draw a face that lies within the part in dashes, and give a place on it for its label."""
    whole = view.image.surface
    face = TriangleSurface(whole.points, whole.triangles[triangles])
    sides = np.vstack([face.borders, face.silhouette(view.image.camera.axes[2])])
    pieces = view.image.pieces(face.points[sides], in_sight=False)
    page.add_lines(view, pieces, colors=_FACE_INK, linewidths=0.5, linestyles=[DASHED])
    largest = np.linalg.norm(face.area_vectors, axis=1).argmax()
    return view.place_of(face.points[face.triangles[largest]].mean(axis=0))


def _draw_mark(page: SolidPage, view: PlacedView, mark: SolidMark) -> None:
    """Draw a mark in one view, but for its label. Dimensions are drawn with their labels."""
    points: Floats = np.array(mark.points)
    colour = _MARK_INKS[mark.kind]
    places = [view.place_of(point) for point in points]
    if mark.kind == "force":
        is_seen = view.image.shows(points).reshape(-1, 2).all(axis=1)
        for arrow in np.flatnonzero(is_seen):
            page.add_arrow(places[2 * arrow], places[2 * arrow + 1], colour)
    elif mark.kind == "moment":  # which has two heads
        tail, tip = places
        if view.image.shows(points).any():
            page.add_arrow(tail, tip, colour)
            page.add_arrow(tail, tip - 0.07 * np.exp(1j * np.angle(tip - tail)), colour)
    elif mark.kind == "support":
        seen = np.array(places)[view.image.shows(points)]
        page.axes.plot(seen.real, seen.imag, "^", color=colour, markersize=2.5)
    elif mark.kind == "read-out" and len(points) == 1:
        fill = "white" if view.image.shows(points)[0] else "none"
        page.axes.plot(places[0].real, places[0].imag, "o", ms=5, mfc=fill, mec=colour, zorder=4)
    elif mark.kind not in ("dimension", "vector"):
        width = 0.8 if mark.kind == "axis" else 2.0
        page.add_line_in_space(view, points.reshape(-1, 2, 3), colour, width)


def _draw_vectors(page: SolidPage, view: PlacedView, marks: Sequence[SolidMark]) -> None:
    """Draw directions, such as that of gravity, side by side in a view's lower right corner."""
    right = view.corner + view.image.camera.size[0] / PIXELS_PER_INCH
    for number, mark in enumerate(marks):
        across, up, _ = view.image.camera.axes @ np.subtract(mark.points[-1], mark.points[0])
        middle = right + complex(-0.35 - 0.55 * number, 0.42)
        half = 0.17 * complex(across, up)
        page.add_arrow(middle - half, middle + half, LOAD_INK)
        page.add_text(mark.label, middle - 0.28j, LOAD_INK, _NUMBER_SIZE)


def _label_mark(page: SolidPage, views: Sequence[PlacedView], mark: SolidMark) -> None:
    """Label a mark in the view that shows most of it; of several, in that where it is longest."""
    points: Floats = np.array(mark.points)

    def merit(view: PlacedView) -> tuple[float, float]:
        along = np.linspace(points[0], points[-1], 5) if len(points) == 2 else points
        length = abs(view.place_of(points[0]) - view.place_of(points[-1]))
        crowding = page.labels.cost_round(view.place_of(points[0]))
        return view.image.shows(along).mean(), length - crowding

    view = max(views, key=merit)
    colour = _MARK_INKS[mark.kind]
    anchor = points[view.image.shows(points).argmax()]
    if len(points) == 2 and mark.kind in ("dimension", "read-out"):
        anchor = points.mean(axis=0)
    if len(points) == 2 and mark.kind == "dimension":
        page.add_arrow(view.place_of(points[0]), view.place_of(points[1]), colour, "<|-|>")
    is_hidden = not view.image.shows(anchor[None])[0]
    page.add_label(mark.label, view.place_of(anchor), colour, _LABEL_SIZE, is_hidden)
