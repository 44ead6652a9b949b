"""Makes the sketch of a user's solid: its faces, loads, supports, read-outs and dimensions.

The sketch needs no solve and no mesh of the volume. It holds the rough triangles of the solid's
survey, and `compare/pictures/solid_sketches.py` draws them from several sides. An arrow shows where
a load acts, and which way, but not how large it is.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from compare.record import XYZ, Sketch, SketchedFace, SolidMark, SolidSketch
from compare.text import digits
from compare.units import LENGTH
from fem.arrays import Floats
from fem.physics import model as engine
from fem.readouts.kinds import PeakStress, WorstLine
from fem.solids.solid import DrawnSolid
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import hold_in_words, load_in_words, loads_in_words
from femcheck.custom.report.sketch_dimensions import marked_dimensions
from femcheck.custom.report.sketch_labels import notes_by_boundary, read_out_labels

Fill = Literal["part", "other", "loaded", "held", "read"]

# Lengths, as shares of the solid's size.
_ARROW = 0.11  # of a load on a face
_FREE_ARROW = 0.25  # of a moment
_SPACING = 0.16  # between the arrows, or the marks of a support, on one face
_AXIS_BEYOND = 0.15  # by which the axis of a spin stands out of the part
_ROUND_OFF = 1e-6

_FEWEST_MARKS = 6  # on the faces of one load or support, so that some are seen from each side
_MOST_MARKS = 30
_IN_A_HOLE = 0.8  # of its radius: the longest arrow, which must not reach the opposite side
# These limits keep a sketch legible.
_MOST_LABELLED_FACES = 3  # of one name, or of one load or support: the largest
_MOST_NOTED_BOUNDARIES = 16
_LONGEST_TITLE = 36  # characters

_FILL_IN_WORDS = {
    "loaded": "loaded faces are red",
    "held": "held faces are blue",
    "read": "faces that are only read are green",
}


class _FacePoints(NamedTuple):
    """Points that are spread over some faces."""

    positions: Floats
    normals: Floats  # outward
    arrow_lengths: Floats


def sketch_solid(setup: Setup, inputs: Inputs, every_face: bool) -> Sketch:
    """Return the solid's sketch. With `every_face`, even the smallest face gets its number."""
    solid = setup.described.solid
    fills = _fills(setup)
    labels = _face_labels(setup)
    faces = [
        _sketched_face(solid, face, fills[face], labels.get(face, "")) for face in solid.edge_names
    ]
    marks = [*_load_marks(setup), *_body_load_marks(setup), *_support_marks(setup)]
    for points, label in read_out_labels(setup).items():
        marks.append(SolidMark(kind="read-out", points=_listed(points), label=label))
    for label, points in marked_dimensions(setup, inputs):
        marks.append(SolidMark(kind="dimension", points=_listed(points), label=label))
    return Sketch(
        title="The solid",
        caption=_caption(setup, inputs, set(fills.values())),
        shapes=[],
        dimensions=[],
        callouts=[],
        arrows=[],
        supports=[],
        has_axis=False,
        solid=SolidSketch(faces=faces, marks=marks, numbers_every_face=every_face),
    )


def _listed(points: Floats | Sequence[Sequence[float]]) -> list[XYZ]:
    return [(x, y, z) for x, y, z in np.reshape(points, (-1, 3)).tolist()]


def _number_of(face: str) -> int:
    return int(face.removeprefix("face "))


def _sketched_face(solid: DrawnSolid, face: str, fill: Fill, label: str) -> SketchedFace:
    survey = solid.survey
    triangles = survey.triangles[np.isin(survey.patch_of, solid.patch_numbers([face]))]
    used, corners = np.unique(triangles.ravel(), return_inverse=True)
    decimals = int(-np.log10(_ROUND_OFF * solid.size))
    return SketchedFace(
        number=_number_of(face),
        points=" ".join(map(str, survey.points[used].round(decimals).ravel().tolist())),
        triangles=" ".join(map(str, corners.tolist())),
        fill=fill,
        label=label,
    )


def _fills(setup: Setup) -> dict[str, Fill]:
    """Choose each face's colour: by what acts on it, or else by its region, in turns."""
    solid = setup.described.solid
    fills: dict[str, Fill] = {}
    for face, patch in zip(solid.labels, solid.survey.patches, strict=True):
        region = solid.region_names.index(solid.region_of_volume(patch.volumes[0]))
        fills[face] = "other" if region % 2 else "part"
    read = [x.edge for x in setup.read_outs.values() if isinstance(x, PeakStress | WorstLine)]
    held = [x.boundary for x in setup.typed_supports if not isinstance(x, engine.LineSupport)]
    loaded = [x.boundary for x in (*setup.applied, *setup.heat) if x.boundary]
    boundaries_by_fill: dict[Fill, list[str]] = {"read": read, "held": held, "loaded": loaded}
    for fill, boundaries in boundaries_by_fill.items():  # the last wins
        for boundary in boundaries:
            fills |= dict.fromkeys(setup.edges_of(boundary), fill)
    return fills


def _face_labels(setup: Setup) -> dict[str, str]:
    """Return the label of each face that needs one: "4: bore", and then what acts on it."""
    solid = setup.described.solid

    def largest(faces: Sequence[str]) -> list[str]:
        areas = {face: sum(patch.area for patch in solid.patches_of([face])) for face in faces}
        return sorted(areas, key=lambda face: -areas[face])[:_MOST_LABELLED_FACES]

    notes_on: dict[str, list[str]] = defaultdict(list)
    for faces in solid.names.values():
        for face in largest(faces):
            notes_on[face] = []
    for boundary, notes in list(notes_by_boundary(setup).items())[:_MOST_NOTED_BOUNDARIES]:
        first, *others = largest(setup.edges_of(boundary))
        notes_on[first] += notes
        # A load, such as "x force of 5 kN", is written only once, lest each face seem to take it.
        for face in others:
            notes_on[face] += [note for note in notes if " of " not in note or "pressure" in note]
    labels = {}
    for face, notes in notes_on.items():
        names = ", ".join(name for name, faces in solid.names.items() if face in faces)
        title = f"{_number_of(face)}: {names}" if names else face
        labels[face] = "\n".join([title[:_LONGEST_TITLE], *notes])
    return labels


def _spread_over(solid: DrawnSolid, faces: Sequence[str]) -> _FacePoints:
    """Choose middles of the faces' triangles, each as far as can be from those before it."""
    survey = solid.survey
    is_on = np.isin(survey.patch_of, solid.patch_numbers(faces))
    corners = survey.points[survey.triangles[is_on]]
    middles = corners.mean(axis=1)
    gaps = np.full(len(middles), np.inf)
    chosen = [int(np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin())]
    while len(chosen) < min(_MOST_MARKS, len(middles)):
        gaps = np.minimum(gaps, np.linalg.norm(middles - middles[chosen[-1]], axis=1))
        if gaps.max() < _SPACING * solid.size and len(chosen) >= _FEWEST_MARKS:
            break
        chosen.append(int(gaps.argmax()))
    first, second, third = corners[chosen].swapaxes(0, 1)
    normals = np.cross(second - first, third - first)
    patches = [survey.patches[index] for index in survey.patch_of[is_on][chosen]]
    rooms = [_IN_A_HOLE * patch.radius if patch.is_hollow else np.inf for patch in patches]
    return _FacePoints(
        positions=middles[chosen],
        normals=normals / np.linalg.norm(normals, axis=1, keepdims=True),
        arrow_lengths=np.minimum(rooms, _ARROW * solid.size),
    )


def _load_marks(setup: Setup) -> Iterator[SolidMark]:
    """Yield the arrows of each load on faces, and of each displacement that is prescribed."""
    solid = setup.described.solid
    for case_load in setup.applied:
        if not case_load.boundary:
            continue
        load = case_load.engine_load
        faces = setup.edges_of(case_load.boundary)
        points = _spread_over(solid, faces)
        if isinstance(load, engine.Moment):
            patches = solid.patches_of(faces)
            areas = [patch.area for patch in patches]
            centroid = np.average([patch.centre for patch in patches], axis=0, weights=areas)
            vector = np.array(load.vector, dtype=float)
            if vector.any():
                vector *= _FREE_ARROW * solid.size / np.linalg.norm(vector)
                points_inward = vector @ points.normals.mean(axis=0) < -_ROUND_OFF * solid.size
                tail = centroid - vector if points_inward else centroid
                yield SolidMark(kind="moment", points=_listed(np.array([tail, tail + vector])))
        elif arrows := _arrows(points, _load_directions(load, points)):
            yield SolidMark(kind="force", points=arrows)


def _load_directions(load: engine.Load | engine.Support, points: _FacePoints) -> Floats:
    """Return the way that a load acts at each point, as a vector of any length; 0 for no arrow."""
    match load:
        case engine.Pressure():
            return -engine.value_at(load.value, points.positions)[:, None] * points.normals
        case engine.Traction() | engine.Force():
            return engine.vector_at(load.vector, points.positions)
        case engine.BearingForce():
            force = np.array(load.vector, dtype=float)
            return np.where((points.normals @ force < 0)[:, None], force, 0.0)
        case engine.Support():
            return np.outer(engine.value_at(load.displacement, points.positions), load.directions)
    return np.zeros_like(points.positions)


def _arrows(points: _FacePoints, directions: Floats) -> list[XYZ]:
    """List the tail and the tip of each arrow. A push ends at the surface; a pull starts there."""
    ends = []
    for position, normal, length, direction in zip(*points, directions, strict=True):
        if direction.any():
            vector = length * direction / np.linalg.norm(direction)
            tail = position - vector if vector @ normal < -_ROUND_OFF * length else position
            ends += [tail, tail + vector]
    return _listed(ends)


def _body_load_marks(setup: Setup) -> Iterator[SolidMark]:
    """Yield the axis of a spin, and the direction of gravity for each table that has it."""
    solid = setup.described.solid
    gravity_by_table: dict[int, Floats] = defaultdict(lambda: np.zeros(3))
    for load in setup.applied:
        if isinstance(load.engine_load, engine.Gravity):
            gravity_by_table[load.entry.number] += np.array(load.engine_load.vector, dtype=float)
        elif isinstance(load.engine_load, engine.Spin):
            origin, direction = map(np.array, setup.spin_axis)
            along = (solid.survey.points - origin) @ direction
            beyond = _AXIS_BEYOND * solid.size
            ends = origin + np.outer([along.max() + beyond, along.min() - beyond], direction)
            label = load_in_words(setup, load, with_place=False)
            yield SolidMark(kind="axis", points=_listed(ends), label=label)
    for gravity in gravity_by_table.values():
        if gravity.any():
            ends = np.outer([0, 1], gravity / np.linalg.norm(gravity))
            yield SolidMark(kind="vector", points=_listed(ends), label="gravity")


def _support_marks(setup: Setup) -> Iterator[SolidMark]:
    """Yield the small triangles on each held face, and each line that is held."""
    solid = setup.described.solid
    for entry, support in zip(setup.entries.supports, setup.typed_supports, strict=True):
        faces = setup.edges_of(support.boundary)
        if isinstance(support, engine.LineSupport):
            edges = solid.edges_between(faces, setup.edges_of(support.other))
            yield SolidMark(
                kind="held line",
                points=_listed(np.vstack([edge.polyline for edge in edges])),
                label=hold_in_words(entry, setup.options.vocabulary).replace("is ", "line "),
            )
        else:
            yield SolidMark(kind="support", points=_listed(_spread_over(solid, faces).positions))


def _caption(setup: Setup, inputs: Inputs, fills: set[Fill]) -> str:
    """Give the case's own note, the solid's size, the meaning of the colours, and the loads."""
    solid = setup.described.solid
    extents = " × ".join(digits.number(extent, 3) for extent in np.ptp(solid.survey.points, axis=0))
    caption = (
        f"{setup.options.note} Seen from several sides, with its faces' numbers. In x, y and z, it"
        f" measures about {extents} {inputs.unit(LENGTH)}."
    ).lstrip()
    colours = [words for fill, words in _FILL_IN_WORDS.items() if fill in fills]
    if len(solid.region_names) > 1:
        for number, region in enumerate(solid.region_names):
            colours.append(f"{region} is {'tan' if number % 2 else 'grey'}")
    if colours:
        caption += f" In the picture, {', '.join(colours)}."
    if setup.applied or setup.heat:
        caption += f" Loads: {loads_in_words(setup)}"
    return caption
