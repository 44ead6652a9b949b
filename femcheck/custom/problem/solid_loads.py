"""Refuses the loads that a solid cannot take as they are typed, for `build_loads.py`."""

import re
from collections.abc import Sequence

import numpy as np

from compare.errors import InputError
from fem.physics.model import AnySupport, BearingForce, SlidingSupport, Support, Varying
from fem.solids.solid import DrawnSolid
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.typed_entries import Formula

_MAY_STEP = re.compile(r"\b(if|sign|floor|ceil|round|int)\b|[<>≤≥%]")
_ALONG_THE_AXIS = 0.01  # of a bearing force: more could not be carried without friction
_SIDEWAYS = 0.03  # of a bearing force: more is no error of the rough triangles
_LEAST_FACING = 0.05  # of a hole's area, as it counts toward the force; a whole hole has 0.25


def refuse_a_step(key: str, typed: Formula, value: Varying) -> None:
    """Refuse a value that may jump from place to place: a solid's mesh cannot follow the jump."""
    if callable(value) and _MAY_STEP.search(str(typed)):
        raise InputError(
            f"{key} may step from place to place, which the mesh of a solid cannot follow; give"
            " each stretch a face or a region of its own"
        )


def require_a_seat(setup: Setup, load: BearingForce) -> None:
    """Refuse a bearing force that its faces could not take by pressure alone."""
    solid = setup.described.solid
    faces = setup.edges_of(load.boundary)
    direction = np.array(load.vector) / np.linalg.norm(load.vector)
    for patch in solid.patches_of(faces):
        if patch.kind != "cylinder" or patch.axis is None:
            raise InputError(
                f'bearing_force needs a round hole or a journal, and "{load.boundary}" is none'
            )
        if abs(patch.axis @ direction) > _ALONG_THE_AXIS:
            raise InputError(
                "bearing_force must be square to the axis of its hole, as a pin has no friction"
                " here; give the rest as x_force, y_force or z_force"
            )
    corners = solid.triangles_of(faces)
    area_vectors = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(area_vectors, axis=1)
    resultant = -np.maximum(-area_vectors @ direction / areas, 0) @ area_vectors
    along = resultant @ direction
    sideways = resultant - along * direction
    for normal in _mirror_normals(setup, solid, setup.typed_supports):  # the other half balances it
        sideways -= (sideways @ normal) * normal
    if along < _LEAST_FACING * areas.sum() or np.linalg.norm(sideways) > _SIDEWAYS * along:
        raise InputError(
            f'"{load.boundary}" is not the whole half of the hole that the pin presses on; name all'
            " of its faces"
        )


def _mirror_normals(
    setup: Setup, solid: DrawnSolid, supports: Sequence[AnySupport]
) -> list[np.ndarray]:
    """List the normal of each flat face that is held along it, as a plane of symmetry is."""
    normals = []
    for support in supports:
        faces = setup.edges_of(support.boundary)
        for face in faces:
            if all(patch.kind == "plane" for patch in solid.patches_of([face])):
                first, second, third = solid.triangles_of([face])[0]
                normal = np.cross(second - first, third - first)
                normal /= np.linalg.norm(normal)
                is_held = type(support) is Support and abs(normal @ support.directions) > 0.999
                if is_held or isinstance(support, SlidingSupport):
                    normals.append(normal)
    return normals
