"""Makes a `DrawnSolid`: from a STEP file or from shapes, by rounding edges, or by bonding solids.

`millimetre` is the length of a millimetre in the model's unit. A face keeps its number and its
names when edges are rounded. In the messages of a STEP file, "it" is that file.
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem.arrays import Indices
from fem.drawings.step_text import EXPORT_AGAIN, fault_of
from fem.errors import ModelError
from fem.solids import building, surveying
from fem.solids.kernel import in_kernel
from fem.solids.shapes import ShapeStep
from fem.solids.solid import DrawnSolid
from fem.solids.survey import Survey


class BuiltSolid(NamedTuple):
    """A solid of shapes, with the steps that changed nothing of its volume, counted from 1."""

    solid: DrawnSolid
    idle_steps: Sequence[int]


@lru_cache(maxsize=4)
def solid_from_step(content: bytes, pick: int, millimetre: float) -> DrawnSolid:
    """The solids of a STEP file, or only that numbered `pick`. Each patch is a face of its own."""
    content = content.strip()
    if fault := fault_of(content):
        raise ModelError(fault)
    failure = f"it is damaged: {{cause}}; repair it, and {EXPORT_AGAIN}"
    brep = in_kernel(failure, building.from_step, content, pick).brep
    survey = in_kernel(failure, surveying.survey, brep).scaled(millimetre)
    return DrawnSolid(brep, millimetre, survey, face_of=1 + np.arange(len(survey.patches)))


@lru_cache(maxsize=4)
def solid_from_shapes(steps: tuple[ShapeStep, ...], millimetre: float) -> BuiltSolid:
    """The solid that the steps leave. Patches that adjoin on one surface are one face.

    That is so unless their names differ. Faces are numbered in the order of the shapes.
    """
    failure = "its shapes cannot be combined: {cause}. Let none of them just graze another"
    built = in_kernel(failure, building.from_shapes, steps, millimetre)
    survey = in_kernel(failure, surveying.survey, built.brep).scaled(millimetre)
    groups = list(range(len(survey.patches)))
    for edge in survey.edges:
        first, second = edge.patches[:2]
        have_one_source = built.sources[first] and built.sources[first] == built.sources[second]
        if built.names[first] == built.names[second] and (
            edge.joins_one_surface or have_one_source
        ):
            groups = [groups[first] if x == groups[second] else x for x in groups]
    order = sorted(range(len(groups)), key=lambda patch: built.sources[patch] or (len(steps), 0))
    numbers = {group: n for n, group in enumerate(dict.fromkeys(groups[i] for i in order), 1)}
    face_of = np.array([numbers[group] for group in groups])
    names: dict[str, list[str]] = {}
    for number, name in sorted(set(zip(face_of.tolist(), built.names, strict=True))):
        if name:
            names.setdefault(name, []).append(f"face {number}")
    return BuiltSolid(DrawnSolid(built.brep, millimetre, survey, face_of, names), built.idle_steps)


def with_fillet(
    solid: DrawnSolid, first: Collection[str], second: Collection[str], radius: float, name: str
) -> DrawnSolid:
    """The solid, rounded along each sharp edge where a face of one set meets one of the other."""
    edges = [
        edge
        for edge in solid.edges_between(first, second)
        if np.abs(edge.angles - np.pi).max() > solid.least_corner_turn
    ]
    if not edges:
        raise ModelError("those faces do not meet in a sharp edge")
    if len(solid.survey.volumes) > 1:
        raise ModelError("a fillet needs one solid, and the file has several; pick one")
    failure = f"a radius of {radius:g} cannot be made there ({{cause}}); try a smaller one"
    tags = [edge.tag for edge in edges]
    built = in_kernel(failure, building.with_fillet, solid.brep, tags, radius / solid.millimetre)
    try:
        survey = in_kernel(failure, surveying.survey, built.brep).scaled(solid.millimetre)
    except ModelError:
        raise ModelError(failure.format(cause="it leaves no sound solid")) from None
    new_face = int(solid.face_of.max()) + 1
    face_of = np.array([solid.face_of[x.patch] if x else new_face for x in built.sources])
    names = {**solid.names, name: [*solid.names.get(name, []), f"face {new_face}"]}
    rounded = replace(solid, brep=built.brep, survey=survey, face_of=face_of)
    return replace(rounded, names=_surviving(names, rounded))


def bonded(solids: Mapping[str, DrawnSolid]) -> DrawnSolid:
    """The solids, by the names of their regions, as one. They must touch, and not overlap.

    Their faces are numbered on from one to the next. Where two touch, the bond is a face of its
    own, with no name; so a named face is only what is left of it on the surface.
    """
    parts = list(solids.values())
    millimetre = parts[0].millimetre
    failure = "its regions cannot be bonded: {cause}. Their faces must match where they touch"
    built = in_kernel(failure, building.bonded, [part.brep for part in parts])
    survey = in_kernel(failure, surveying.survey, built.brep).scaled(millimetre)
    offsets = np.cumsum([0, *(part.face_of.max() for part in parts)])
    face_of = _bonded_faces(survey, built.sources, parts, offsets)
    names: dict[str, list[str]] = {}
    for part, offset in zip(parts, offsets, strict=False):
        for name, faces in part.names.items():
            moved = [f"face {offset + int(face.split()[1])}" for face in faces]
            names.setdefault(name, []).extend(moved)
    regions = [list(solids)[part] for part in built.part_of_volumes]
    whole = DrawnSolid(built.brep, millimetre, survey, face_of, region_of=regions)
    return replace(whole, names=_surviving(names, whole))


def _bonded_faces(
    survey: Survey,
    sources: Sequence[building.Source | None],
    parts: Sequence[DrawnSolid],
    offsets: Indices,
) -> Indices:
    """The number of each patch's face, in bonded solids. The bonds come last."""
    further: dict[Hashable, int] = {}
    numbers = []
    for index, (patch, source) in enumerate(zip(survey.patches, sources, strict=True)):
        if source and not patch.is_bond:
            numbers.append(offsets[source.part] + parts[source.part].face_of[source.patch])
        else:
            key = patch.volumes if patch.is_bond else index
            numbers.append(further.setdefault(key, offsets[-1] + len(further) + 1))
    return np.array(numbers)


def _surviving(names: Mapping[str, Sequence[str]], solid: DrawnSolid) -> dict[str, list[str]]:
    """The names, each with those of its faces that the solid still has; none with no face."""
    kept = {name: [x for x in faces if x in solid.labels] for name, faces in names.items()}
    return {name: faces for name, faces in kept.items() if faces}
