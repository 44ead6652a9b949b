"""The child process in which OpenCASCADE cuts a STEP solid. It reads SOLID and writes SECTION.

step.py starts it, as a damaged file can crash gmsh. A solid is *turned* if it is a body of
revolution, and *flat* if it is a plate of one thickness. Lengths are in mm, and gmsh knows each
entity by its dimension and its *tag*.
"""

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.drawings.step_faces import Face, across, best_axis, best_plane, face_of, points_along
from fem.mesh.child import started
from fem.mesh.gmsh_session import gmsh_model

SOLID = "part.step"
SECTION = "section.json"
MOST_FACES = 1_000
SAMPLES = 257  # points along each edge of the cut

_ODD_ANGLE = math.degrees(math.atan2(0.6, 0.8))  # clear of the seams of a turned solid's surfaces
_ANGLES_TO_TRY = (0, 45, 90, 30, 15, 22.5, 180, 135, 270, 60, 7.5, 5)  # degrees
_ROUND_ENOUGH = 1.6  # the factor within which a cut, turned about the axis, must match in volume
_VOLUME_MISS = 3e-4  # beyond which OpenCASCADE's own volume is doubted
_ROUND_CUTS = 0.6  # the share of the angles tried whose cuts must be round enough
_NUDGE = 1e-4  # radians, by which a plane that misses the solid is turned
_AS_A_SOLID = ". To solve the part as it is, write [solid] in place of [section]"
_MOST_LISTED = 12  # solids, in a message


class RefusedError(Exception):
    """The solid has no section; the message says why."""


class Cut(NamedTuple):
    """The cut of a solid by a plane, in that plane's two coordinates."""

    curves: list[Floats]  # points along each edge, of shape (SAMPLES, 2)
    pieces: int  # how many separate areas it has
    area: float
    mean_radius: float  # the first coordinate of its centroid

    @property
    def turned_volume(self) -> float:
        """The volume that the cut sweeps about the axis, 2π r A by Pappus's theorem."""
        return math.tau * self.mean_radius * self.area


def serve(wanted: str, pick: str, angle: str) -> None:
    """Cuts the solid, and writes the result as JSON.

    `wanted` is "turned" or "flat". `pick` counts the solids from 1, or is 0. `angle` is JSON: the
    section_angle in degrees, or null.

    The result has either a "refusal"; or "curves" [edge, point, 2], the solid's "volume", the
    "thickness" of a flat one, and for a nearly round one what is "left_out": the angle, the number
    of faces that are not turned, and the largest of them in words.
    """
    with gmsh_model({"Geometry.Tolerance": 1e-8, "Geometry.OCCImportLabels": 0}) as gmsh:
        started()
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        gmsh.model.occ.importShapes(SOLID, format="step")
        gmsh.model.occ.synchronize()
        try:
            solid = _Solid(gmsh, _picked_solid(gmsh.model, int(pick)))
            result = solid.turned(json.loads(angle)) if wanted == "turned" else solid.flat()
        except RefusedError as error:
            result = {"refusal": str(error)}
        Path(SECTION).write_text(json.dumps(result), encoding="utf-8")


def _picked_solid(model: Any, pick: int) -> int:
    """The tag of the solid that is picked, or of the only one."""
    solids = [tag for _, tag in model.getEntities(3)]
    if len(model.getEntities(2)) > MOST_FACES:
        raise RefusedError(f"it has over {MOST_FACES:,} faces, which is the limit")
    if not solids:
        raise RefusedError("it holds no solid; export the part as a solid, not as surfaces")
    if 1 <= pick <= len(solids) or (len(solids) == 1 and not pick):
        return int(solids[pick - 1])
    listed = listed_solids(model)
    raise RefusedError(f"it holds {len(solids)} solids; choose one, as with pick = 1 ({listed})")


def listed_solids(model: Any) -> str:
    """The first few solids of gmsh's model, each with its number, its volume and its centre."""
    return "; ".join(
        f"{number}: {model.occ.getMass(3, tag):,.6g} mm³ round"
        f" {_text(model.occ.getCenterOfMass(3, tag))}"
        for number, (_, tag) in enumerate(model.getEntities(3)[:_MOST_LISTED], start=1)
    )


class _Solid:
    """One solid of the model, with the axis and the plane that suit it best.

    `unturned` are the faces that are no surfaces of revolution about that axis. `plate.misfits` are
    those that keep the solid from being a plate.
    """

    def __init__(self, gmsh: Any, tag: int) -> None:
        self.gmsh = gmsh
        self.tag = tag
        model = gmsh.model
        boundary = model.getBoundary([(3, tag)], combined=False, oriented=False)
        self.faces = [face_of(model, face_tag) for _, face_tag in boundary]
        box = np.reshape(model.getBoundingBox(3, tag), (2, 3))
        self.size = float(np.linalg.norm(np.ptp(box, axis=0)))
        self.volume = float(model.occ.getMass(3, tag))
        self.centre = np.array(model.occ.getCenterOfMass(3, tag))
        self.axis, self.unturned = best_axis(model, tag, self.faces, self.size)
        self.plate = best_plane(self.faces, self.size)

    def flat(self) -> dict[str, Any]:
        """The result for a flat solid, which is cut halfway through its thickness."""
        if self.plate.misfits and not self.unturned:
            raise RefusedError(
                'the solid is turned, and not flat; leave out kind, or make it "axisymmetric"'
            )
        if self.plate.misfits:
            raise RefusedError(
                f"the solid is neither turned nor flat: {_largest(self.plate.misfits)} makes its"
                f" thickness uneven{_and_others(self.plate.misfits)}. Suppress that feature, such"
                f" as a pocket, a step or a chamfer, and export it again{_AS_A_SOLID}"
            )
        thickness = float(np.ptp(self.plate.heights))
        cut = self._cut(self.plate.normal * np.mean(self.plate.heights), across(self.plate.normal))
        return self._record(cut, cut.area * thickness) | {"thickness": thickness}

    def turned(self, angle: float | None) -> dict[str, Any]:
        """The result for a turned solid. With an `angle` in degrees, nearly round is enough."""
        if not self.unturned:
            cut = self._cut_at(_ODD_ANGLE)
            return self._record(cut, cut.turned_volume)
        if angle is None or not self._has_a_round_face():
            raise RefusedError(self._why_not_turned(is_cut=angle is not None))
        cut = self._cut_at(angle)
        if cut.pieces != 1 or not self._is_round_enough(cut):
            raise RefusedError(self._why_not_at(angle, cut))
        left_out = [angle, len(self.unturned), _largest(self.unturned)]
        return self._record(cut, self.volume) | {"left_out": left_out}

    def _record(self, cut: Cut, expected_volume: float) -> dict[str, Any]:
        """The result for a cut. The solid's volume is measured again if it is not as expected.

        `expected_volume` is the volume that the cut stands for. step.py refuses a solid whose own
        volume differs from that, so a miss must not be OpenCASCADE's error alone.
        """
        is_doubtful = abs(expected_volume / self.volume - 1) > _VOLUME_MISS
        return {
            "curves": [points.tolist() for points in cut.curves],
            "volume": self._meshed_volume() if is_doubtful else self.volume,
            "thickness": None,
            "left_out": None,
        }

    def _has_a_round_face(self) -> bool:
        """Whether any face is both turned and curved. A plane square to the axis is no proof."""
        turned = (face for face in self.faces if not any(face is other for other in self.unturned))
        return not all(face.is_plane for face in turned)

    def _is_round_enough(self, cut: Cut) -> bool:
        return 1 / _ROUND_ENOUGH < cut.turned_volume / self.volume < _ROUND_ENOUGH

    def _best_angle(self) -> float | None:
        """The angle whose cut is in one piece and nearest in volume; None if far from round."""
        if not self._has_a_round_face():
            return None
        cuts = {angle: self._cut_at(angle) for angle in _ANGLES_TO_TRY}
        misses = {
            angle: round(abs(cut.turned_volume / self.volume - 1), 4)
            for angle, cut in cuts.items()
            if cut.pieces == 1 and self._is_round_enough(cut)
        }
        round_cuts = [cut for cut in cuts.values() if self._is_round_enough(cut)]
        if len(round_cuts) < _ROUND_CUTS * len(cuts):
            return None
        return min(misses, key=misses.__getitem__, default=None)

    def _why_not_turned(self, is_cut: bool) -> str:
        """The refusal of a solid that is not turned. `is_cut` if the case gave a section_angle."""
        cause = (
            f"the solid is neither turned nor flat: {_largest(self.unturned)} is not turned about"
            f" its axis{_and_others(self.unturned)}."
        )
        angle = self._best_angle()
        cutting = (
            f'add section_angle = "{angle} deg" to cut it at that angle and leave such features out'
        )
        if not self.plate.misfits:
            flat = 'the solid is flat, and not turned; add kind = "plane-stress" under [model]'
            return flat if angle is None else f"{flat}. Or, as it is nearly round, {cutting}"
        if angle is not None:
            return f"{cause} It is nearly round, so {cutting}; or suppress them in CAD{_AS_A_SOLID}"
        mend = " It is too far from round for section_angle." if is_cut else ""
        return (
            f"{cause}{mend} Suppress that feature, such as a keyway, a flat or a cross hole, and"
            f" export it again{_AS_A_SOLID}"
        )

    def _why_not_at(self, angle: float, cut: Cut) -> str:
        """The refusal of the cut at the case's angle, with a better angle if there is one."""
        if cut.pieces > 1:
            cause = f"its cut at {angle:g}° passes through a hole, and is in {cut.pieces} pieces"
        else:
            cause = (
                f"its cut at {angle:g}°, turned about the axis, has"
                f" {cut.turned_volume / self.volume:.2g} times its volume"
            )
        best = self._best_angle()
        if best is None:
            return f"{cause}; try another section_angle, or it may be too far from round"
        return f'{cause}; try section_angle = "{best} deg"'

    def _cut_at(self, angle: float) -> Cut:
        """The cut by a half plane from the axis, at an angle in degrees round it.

        The angle counts from the first of the two directions `across` the axis.
        """
        point, direction = self.axis
        first, second = across(direction)
        foot = point - direction * (point @ direction)  # the axis's nearest point to the origin

        def cut(radians: float) -> Cut:
            outward = math.cos(radians) * first + math.sin(radians) * second
            return self._cut(foot, np.array([outward, direction]), is_half=True)

        at_angle = cut(math.radians(angle))
        # A plane that runs along a seam or an edge can miss the solid.
        return at_angle if at_angle.pieces else cut(math.radians(angle) + _NUDGE)

    def _cut(self, base: Floats, axes: Floats, is_half: bool = False) -> Cut:
        """The cut by the plane through `base` along the rows of `axes` [2, 3].

        If `is_half`, only the side on which the first coordinate is positive is cut.
        """
        model = self.gmsh.model
        occ = model.occ
        middle = (self.centre - base) @ axes.T
        left, bottom = middle - self.size
        right, top = middle + self.size
        left = 0.0 if is_half else left
        corners = (
            base + np.array([(left, bottom), (right, bottom), (right, top), (left, top)]) @ axes
        )
        points = [occ.addPoint(*corner) for corner in corners]
        border = occ.addCurveLoop([occ.addLine(points[n - 1], points[n]) for n in range(4)])
        plane = occ.addPlaneSurface([border])
        pieces = occ.intersect([(2, plane)], [(3, self.tag)], removeTool=False)[0]
        pieces = [piece for piece in pieces if piece[0] == 2]
        if not pieces:
            return Cut([], 0, 0.0, 0.0)
        occ.synchronize()
        edges = (tag for _, tag in model.getBoundary(pieces, combined=True, oriented=False))
        curves = [(points_along(model, tag, SAMPLES) - base) @ axes.T for tag in edges]
        areas = [occ.getMass(*piece) for piece in pieces]
        centroid = np.average(
            [occ.getCenterOfMass(*piece) for piece in pieces], axis=0, weights=areas
        )
        return Cut(curves, len(pieces), sum(areas), float((centroid - base) @ axes[0]))

    def _meshed_volume(self) -> float:
        """The volume by a mesh of curved cells: OpenCASCADE's can be 0.25 % off on B-splines."""
        model = self.gmsh.model
        others = [(3, tag) for _, tag in model.getEntities(3) if tag != self.tag]
        model.occ.remove(others, recursive=True)
        model.occ.synchronize()
        self.gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 8)
        self.gmsh.option.setNumber("Mesh.MeshSizeMin", self.size / 60)
        self.gmsh.option.setNumber("Mesh.MeshSizeMax", self.size / 15)
        try:
            model.mesh.generate(3)
            model.mesh.setOrder(3)
        except Exception:  # gmsh raises nothing more particular
            return self.volume
        (cell_type,) = model.mesh.getElementTypes(3, self.tag)
        points, weights = model.mesh.getIntegrationPoints(cell_type, "Gauss6")
        determinants = model.mesh.getJacobians(cell_type, points, self.tag)[1]
        return float((np.reshape(determinants, (-1, len(weights))) @ weights).sum())


def _largest(faces: list[Face]) -> str:
    """The largest of some faces, in words."""
    face = max(faces, key=lambda face: face.area)
    return f"its {face.kind.lower()} face round {_text(face.centre)}"


def _and_others(faces: list[Face]) -> str:
    return f", like {len(faces) - 1} more" if len(faces) > 1 else ""


def _text(point: Floats) -> str:
    return f"({', '.join(f'{round(coordinate, 4) + 0.0:.5g}' for coordinate in point)}) mm"
