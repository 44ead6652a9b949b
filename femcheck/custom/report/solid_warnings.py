"""The warnings that only a solid needs: on faces that are half named, and on singular stresses."""

import math
from collections.abc import Iterator

from fem.parts.solid_problem import SolidProblem
from fem.parts.solution import Solution
from fem.parts.study import StudyOutcome
from fem.physics.model import BearingForce, BoundaryLoad, LineSupport, Pressure
from fem.readouts.kinds import EdgeMotion, PeakStress, PointDisplacement, PointStress, WorstLine
from fem.readouts.singular_edges import SingularPlace
from fem.readouts.solid_reader import SolidReader
from fem.solids.solid import DrawnSolid
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.custom.problem.setup import Setup

_LINEARIZE = "read a linearized stress, on a line through the wall (from and to, or across)"
# For each cause of a singular place: what it is, and the first way on.
_CAUSES = {
    "inside edge": (
        "the sharp inside edge",
        "Give that edge its real radius, in CAD or under fillets in [solid]",
    ),
    "support": (
        "the border of a held face",
        "Model the radius of the real joint, with some of what holds it",
    ),
    "line support": ("the held line", "Hold a narrow face in its place"),
    "bond": ("the end of a bond between two materials", "Read the stress away from it"),
    "shear": ("the border of a face that takes a shear", "Read the stress away from it"),
    "tip": ("the sharp tip of a hollow cone", "Give that tip its real radius"),
}


def solid_setup_warnings(setup: Setup) -> list[str]:
    """Return each warning on a solid that needs no solution."""
    return [*_parts_of_round_faces(setup), *_fillets_without_pressure(setup)]


def singular_warnings(setup: Setup, outcome: StudyOutcome) -> list[str]:
    """Say of each read-out that has no limit where it has none, and what to read instead."""
    return [*_singular_read_outs(setup, outcome.finest), *_singular_first_yield(setup, outcome)]


def place_in_words(setup: Setup, place: SingularPlace, solid: DrawnSolid) -> str:
    """Name a singular place, as in "the sharp inside edge between face 2 and face 5, at ..."."""
    faces = dict.fromkeys(solid.in_words(solid.labels[patch]) for patch in place.patches[:2])
    where = f"between {' and '.join(faces)}" if len(faces) > 1 else f"of {min(faces)}"
    return f"{_CAUSES[place.cause][0]} {where}, through {point_in_words(setup, place.point)}"


def _singular_read_outs(setup: Setup, solution: Solution) -> Iterator[str]:
    solid = setup.described.solid
    for name, read_out in setup.stress_read_outs.items():
        reader = solution.reader_of(name)
        assert isinstance(reader, SolidReader)
        if place := reader.singular_place_of(read_out):
            how = "Its face reaches" if isinstance(read_out, PeakStress) else "It lies on"
            where = place_in_words(setup, place, solid)
            yield (
                f"The read-out {name} is SINGULAR. {how} {where}, where elastic stress has no"
                f" limit. {_CAUSES[place.cause][1]}; or {_LINEARIZE}."
            )
        elif isinstance(read_out, PointStress) and reader.find(read_out).reading.singular:
            yield (
                f"The read-out {name} is SINGULAR. It lies on an edge at which a load ends, where"
                " the stress has no one value. Move it a little away from that edge."
            )
    if any(isinstance(support, LineSupport) for support in setup.supports):
        yield (
            "A held line stands for a seat whose width is not given. How the load shares itself"
            " along it depends on that width, which the uncertainty does not cover."
        )
        for name, motion in setup.read_outs.items():
            if isinstance(motion, PointDisplacement | EdgeMotion):
                yield (
                    f"The read-out {name} is SINGULAR. A solid that is held along a line sinks in"
                    " there without limit; hold a narrow face in its place."
                )


def _singular_first_yield(setup: Setup, outcome: StudyOutcome) -> Iterator[str]:
    problem = outcome.problem
    assert isinstance(problem, SolidProblem)
    for factor in outcome.factors.values():
        point = factor.finest.place
        if point and factor.finest.reading.singular:
            place = min(problem.singular_places, key=lambda x: x.distance_from(point))
            yield (
                "The load of first yield is SINGULAR. The part is stressed at"
                f" {place_in_words(setup, place, problem.part)}, where elastic stress has no limit."
                f" {_CAUSES[place.cause][1]}; or {_LINEARIZE}."
            )


def _parts_of_round_faces(setup: Setup) -> Iterator[str]:
    """Warn of a name that covers only a part of a round face: CAD often saves a bore in halves."""
    solid = setup.described.solid
    if not any(getattr(region, "file", "") for region in setup.entries.regions):
        return
    loads = [
        x for x in setup.loads if isinstance(x, BoundaryLoad) and not isinstance(x, BearingForce)
    ]
    supports = [x for x in setup.supports if not isinstance(x, LineSupport)]
    used = [acting.boundary for acting in (*loads, *supports, *setup.heat)]
    used += [x.edge for x in setup.read_outs.values() if isinstance(x, PeakStress | WorstLine)]
    for boundary in dict.fromkeys(used):
        patches = solid.patch_numbers(setup.edges_of(boundary))
        curved = [index for index in patches if solid.survey.patches[index].kind != "plane"]
        if rest := solid.surface_of(curved) - set(patches):
            labels = ", ".join(f'"{x}"' for x in sorted({solid.labels[index] for index in rest}))
            yield (
                f'"{boundary}" is ONLY A PART of a round face, which the STEP file has in pieces.'
                f" If you mean the whole of it, add {labels}."
            )


def _fillets_without_pressure(setup: Setup) -> Iterator[str]:
    """Warn of a fillet that has pressure on both sides of it, and none on itself."""
    solid = setup.described.solid
    pressed = set()
    for load in setup.loads:
        if isinstance(load, Pressure):
            pressed.update(setup.edges_of(load.boundary))
    for face in solid.edge_names:
        if face in pressed or any(patch.kind == "plane" for patch in solid.patches_of([face])):
            continue
        edges = solid.edges_between([face], pressed)
        smooth = [x for x in edges if abs(x.angles - math.pi).max() < solid.least_corner_turn]
        blended = [x for x in smooth if not x.joins_one_surface]
        own = set(solid.patch_numbers([face]))
        neighbours = {patch for edge in blended for patch in edge.patches} - own
        # The two halves of a bore lie on one side of it.
        if len({frozenset(solid.surface_of([patch])) for patch in neighbours}) > 1:
            yield (
                f"The fillet {solid.in_words(face)} has no pressure, though the faces on both sides"
                " of it have. If the fluid reaches it, add it to the load's faces."
            )
