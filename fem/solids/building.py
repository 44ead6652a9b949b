"""The jobs that make a solid: from shapes or a STEP file, by rounding edges, or by bonding.

They run in the child of `kernel.py`, which explains *job*, *BREP*, *patch* and *tag*. OpenCASCADE
keeps no names through such work. So each patch of the result is traced to its *source*: the patch
that it lies on, of the shapes or the solids that went in.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.drawings.step_child import MOST_FACES, listed_solids
from fem.errors import ModelError
from fem.solids import primitives
from fem.solids.gmsh_meshes import millimetre_text
from fem.solids.kernel import Bench
from fem.solids.patch_points import patches_of, point_within, size_of
from fem.solids.shape_faults import refuse_faulty_shape
from fem.solids.shapes import ShapeStep

Entity = tuple[int, int]  # as gmsh has it: a dimension and a tag

_ON_A_PATCH = 1e-6  # of the solid's size: a point that is nearer lies on the patch
_SAME_VOLUME = 1e-9  # the share by which a step must change the volume to have done anything


class Source(NamedTuple):
    """Where a patch comes from."""

    part: int  # the shape or the solid, counted from 0
    patch: int  # of that part, counted from 0


class Built(NamedTuple):
    """A solid that has been made."""

    brep: bytes
    sources: Sequence[Source | None] = ()  # of each patch; None for one that is new
    names: Sequence[str] = ()  # of each patch, from the shapes; "" for none
    part_of_volumes: Sequence[int] = ()  # for bonded solids: which one each volume is of
    idle_steps: Sequence[int] = ()  # the shapes that changed nothing, counted from 1


def from_step(bench: Bench, content: bytes, pick: int) -> Built:
    """The solids of a STEP file, bonded where they touch; or only one, if `pick` is not 0."""
    model = bench.cleared().model
    bench.add_file(content, "step")
    volumes = model.getEntities(3)
    if len(model.getEntities(2)) > MOST_FACES:
        raise ModelError(
            f"it has {len(model.getEntities(2)):,} faces, and the limit is {MOST_FACES:,};"
            " suppress its threads, lettering and small fillets, and export it again"
        )
    if not volumes:
        raise ModelError(_why_no_solid(model))
    if not 0 <= pick <= len(volumes):
        raise ModelError(f"pick must be from 1 to {len(volumes)} ({listed_solids(model)})")
    if pick:
        volumes = [volumes[pick - 1]]
    _keep_only(model, volumes)
    if len(volumes) > 1:
        _glue(model, [[volume] for volume in volumes])
    return Built(bench.brep())


def from_shapes(bench: Bench, steps: Sequence[ShapeStep], millimetre: float) -> Built:
    """The solid that the steps leave, with the name that each patch has from them."""
    model = bench.cleared().model
    volumes: list[Entity] = []
    idle_steps = []
    for number, step in enumerate(steps, start=1):
        before = _volume(model, volumes)
        try:
            volumes = _apply(model.occ, step, volumes, millimetre)
        except Exception as error:
            raise ModelError(f"shape {number} cannot be made: {error}") from None
        if not volumes:
            raise ModelError(f"shape {number} leaves nothing of the solid")
        if abs(_volume(model, volumes) - before) <= _SAME_VOLUME * before:
            idle_steps.append(number)
    _keep_only(model, volumes)
    brep = bench.brep()

    model = bench.holding(brep).model
    points = [point_within(model, tag) for _, tag in model.getEntities(2)]
    reach = _ON_A_PATCH * size_of(model)
    bench.forget()
    sources: list[Source | None] = [None] * len(points)
    names = [""] * len(points)
    for part, step in enumerate(steps):  # the last shape to name a patch has its way
        primitive = primitives.make(model.occ, step.shape, millimetre)
        model.occ.synchronize()
        tags = patches_of(model, [primitive.volume])
        name_of = dict.fromkeys(range(len(tags)), step.face)
        for name, point in primitive.named_points:
            if (named := _patch_at(model, tags, point, 100 * reach)) is not None:
                name_of[named] = name
        for index, point in enumerate(points):
            if (patch := _patch_at(model, tags, point, reach)) is not None:
                sources[index] = Source(part, patch)
                names[index] = name_of[patch] or names[index]
    return Built(brep, sources, names, idle_steps=idle_steps)


def with_fillet(bench: Bench, brep: bytes, curves: Sequence[int], radius: float) -> Built:
    """The solid with the edges of those tags rounded, to a radius in millimetres."""
    model = bench.holding(brep).model
    bench.forget()
    volumes = [tag for _, tag in model.getEntities(3)]
    _keep_only(model, model.occ.fillet(volumes, list(curves), [radius]))
    return _traced(bench, bench.brep(), [brep])


def bonded(bench: Bench, breps: Sequence[bytes]) -> Built:
    """The solids as one, which share their patches wherever they touch."""
    model = bench.cleared().model
    parts = [[x for x in bench.add_file(brep, "brep") if x[0] == 3] for brep in breps]
    centres_by_part = _glue(model, parts)
    brep = bench.brep()
    model = bench.holding(brep).model
    part_of_volumes = []
    for _, tag in model.getEntities(3):
        mark = _mark(model, tag)
        gaps = [np.linalg.norm(centres - mark, axis=1).min() for centres in centres_by_part]
        part_of_volumes.append(int(np.argmin(gaps)))
    return _traced(bench, brep, breps)._replace(part_of_volumes=part_of_volumes)


def _apply(occ: Any, step: ShapeStep, volumes: list[Entity], millimetre: float) -> list[Entity]:
    refuse_faulty_shape(step.shape, millimetre)
    if not volumes and step.operation != "add":
        raise ModelError(f'there is nothing yet to {step.operation}; the first must be an "add"')
    tool = [(3, primitives.make(occ, step.shape, millimetre).volume)]
    if not volumes:
        return tool
    operation = {"add": occ.fuse, "cut": occ.cut, "keep": occ.intersect}[step.operation]
    made, _ = operation(volumes, tool)
    return [entity for entity in made if entity[0] == 3]


def _keep_only(model: Any, volumes: Sequence[Entity]) -> None:
    """Remove all that is no part of those volumes, such as construction lines."""
    model.occ.synchronize()
    model.occ.remove([x for x in model.getEntities(3) if x not in volumes], recursive=True)
    for dimension in (2, 1, 0):
        model.occ.synchronize()
        loose = [x for x in model.getEntities(dimension) if not len(model.getAdjacencies(*x)[0])]
        model.occ.remove(loose)
    model.occ.synchronize()


def _glue(model: Any, parts: Sequence[Sequence[Entity]]) -> list[Floats]:
    """Make the parts share their patches where they touch. Parts that overlap are refused.

    It returns the `_mark` of each volume, by part.
    """
    volumes = [volume for part in parts for volume in part]
    _, children = model.occ.fragment(volumes[:1], volumes[1:])
    model.occ.synchronize()
    children_of = dict(zip(volumes, children, strict=True))
    owners: dict[int, int] = {}
    for number, part in enumerate(parts):
        for _, tag in (child for volume in part for child in children_of[volume]):
            if owners.setdefault(tag, number) != number:
                raise ModelError(
                    f"the solids {owners[tag] + 1} and {number + 1} overlap, by"
                    f" {model.occ.getMass(3, tag):.3g} mm³ round"
                    f" {millimetre_text(model.occ.getCenterOfMass(3, tag))}; bonded solids may only"
                    " touch"
                )
    return [
        np.array([_mark(model, tag) for tag, owner in owners.items() if owner == number])
        for number in range(len(parts))
    ]


def _mark(model: Any, volume: int) -> Floats:
    """Numbers by which a volume is known again once its tag has changed; each is a length."""
    inertia = np.abs(model.occ.getMatrixOfInertia(3, volume)).sum()
    size = model.occ.getMass(3, volume) ** (1 / 3)
    return np.array([*model.occ.getCenterOfMass(3, volume), size, inertia ** (1 / 5)])


def _traced(bench: Bench, brep: bytes, parents: Sequence[bytes]) -> Built:
    """A solid, with the source of each patch among the solids that it was made of."""
    model = bench.holding(brep).model
    points = [point_within(model, tag) for _, tag in model.getEntities(2)]
    reach = _ON_A_PATCH * size_of(model)
    sources: list[Source | None] = [None] * len(points)
    for part, parent in enumerate(parents):
        model = bench.holding(parent).model
        tags = [tag for _, tag in model.getEntities(2)]
        for index, point in enumerate(points):
            if (patch := _patch_at(model, tags, point, reach)) is not None:
                sources[index] = Source(part, patch)
    return Built(brep, sources)


def _patch_at(model: Any, tags: Sequence[int], point: Floats, reach: float) -> int | None:
    """The place among `tags` of the patch that a point lies on; None if it lies on none."""
    for index, tag in enumerate(tags):
        low, high = np.reshape(model.getBoundingBox(2, tag), (2, 3))
        if (point < low - reach).any() or (point > high + reach).any():
            continue
        foot, parameters = model.getClosestPoint(2, tag, point)
        is_on_surface = len(foot) and np.linalg.norm(foot - point) < reach
        if is_on_surface and model.isInside(2, tag, parameters, parametric=True):
            return index
    return None


def _why_no_solid(model: Any) -> str:
    """The message for a file of surfaces, with the place of a gap between them if it has one."""
    mend = "close it in CAD, and export the part as a solid"
    for _, curve in model.getEntities(1):
        faces, ends = model.getAdjacencies(1, curve)
        if len(faces) == 1 and len(ends) and model.occ.getMass(1, curve) > 0:
            sides = [abs(tag) for _, tag in model.getBoundary([(2, faces[0])], combined=False)]
            if sides.count(curve) == 1:  # or it is the seam of a round face
                place = millimetre_text(model.occ.getCenterOfMass(1, curve))
                return f"it holds no solid: its surface is open at the edge round {place}; {mend}"
    return "it holds no solid; export the part as a solid, not as surfaces"


def _volume(model: Any, volumes: Sequence[Entity]) -> float:
    return sum(float(model.occ.getMass(*volume)) for volume in volumes)
