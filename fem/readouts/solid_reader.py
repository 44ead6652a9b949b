"""Takes the read-outs from a solved solid, with how sure a study must be of each.

A reading's *doubt* is the error that this one mesh already shows. On a face, that follows from the
*miss*: how far the computed traction is off the loads' own. A *side* is a cell's facet on a face.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.analyses.convergence import PEAK, Reading
from fem.analyses.result import Result
from fem.arrays import Flags, Floats, Indices, determinant
from fem.errors import ModelError
from fem.geometry.outline import Point, point_text
from fem.mesh.reference_cells import TETRAHEDRON
from fem.physics.model import LineSupport
from fem.physics.tensors import COLUMNS, ROWS, SLOTS
from fem.readouts.found_stress import FoundStress
from fem.readouts.kinds import (
    MEASURES,
    EdgeMotion,
    LineStress,
    OfContact,
    PeakStress,
    PointDisplacement,
    PointStress,
    Reaction,
    ReadOut,
    StressReadOut,
    WorstLine,
    badness,
    worst_of,
)
from fem.readouts.reader import Reader
from fem.readouts.singular_edges import SingularPlace, singular_nodes_in
from fem.readouts.solid_jumps import jumps_in_stress
from fem.readouts.solid_lines import SolidLines, linearize, linearize_closely
from fem.readouts.solid_reactions import neighbours_share
from fem.readouts.solid_surface import SolidSurface, SurfaceSample, lattice_on, zoomed
from fem.readouts.stress_survey import StressSpread, scale_of_stress, typical_stress_of
from fem.readouts.totals import read_total
from fem.solids.solid import DrawnSolid

TARGET = PEAK  # the uncertainty wanted of any value of a solid

_OF_A_MISS = 0.35  # the share of the miss that a corrected stress is taken to be off by
# The error of a line that ends on a singular edge falls only about as 1 / degree. At degree 4,
# sections have shown that over five times the last change may be still to come.
_FROM_A_SINGULAR_EDGE = 7.0
_ITS_TARGET = 3 * TARGET  # of such a line, which no affordable mesh brings to the usual one
_PEAK_LATTICE = 6  # the degree of the triangle at whose nodes each side is first sampled
_RIVAL = 0.3  # of the target: a place that may pass the peak by more needs a finer mesh too
_MOST_RIVALS = 40
_POINTS_ON_A_LINE = 120
_POINTS_ON_A_TRIED_LINE = 12
_MOST_TRIED_LINES = 600
_INTO_A_FACET = 1e-3  # of the way to its centre: a line from the very border could run outside
_CELLS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class SolidReader(Reader):
    """Reads any read-out but those of a contact from one result. It finds each stress only once."""

    solved: Result
    solid: DrawnSolid
    singular_places: Sequence[SingularPlace]

    @property
    def result(self) -> Result:
        """The solved model that is read."""
        return self.solved

    @cached_property
    def surface(self) -> SolidSurface:
        """The sides on the solid's faces."""
        return SolidSurface(self.solved)

    @property
    def spread(self) -> StressSpread:
        """The stress at eight points of each cell, with the volume of each."""
        return self._spread

    @cached_property
    def _spread(self) -> StressSpread:
        space = self.solved.space
        points, weights = TETRAHEDRON.rule(2)
        batches = []
        for first in range(0, len(space.cells), _CELLS_AT_ONCE):
            probe = space.probe_each(points, np.arange(len(space.cells))[first:][:_CELLS_AT_ONCE])
            volumes = np.abs(determinant(probe.jacobian)) * np.resize(weights, len(probe.cells))
            batches.append((self.solved.stresses(probe), volumes, probe.cells))
        return StressSpread._make(map(np.concatenate, zip(*batches, strict=True)))

    @property
    def typical_stress(self) -> float:
        """The stress that a hundredth of the volume exceeds: finite even beside a sharp edge."""
        return self._typical_stress

    @cached_property
    def singular_nodes(self) -> Flags:
        """Which of the mesh's nodes lie where stress has no limit."""
        return singular_nodes_in(self.surface.mesh, self.singular_places)

    def is_singular(self, points: Floats | list[Point]) -> bool:
        """Whether stress is known to have no limit at any of the points."""
        return any(self.singular_place_at(tuple(point)) for point in np.array(points).tolist())

    def singular_place_at(self, point: Point) -> SingularPlace | None:
        """The singular edge that a point lies on, if any."""
        return next((x for x in self.singular_places if x.holds(point, self.solid)), None)

    def singular_place_of(self, read_out: StressReadOut) -> SingularPlace | None:
        """The edge for whose sake a stress has no limit; for a face, that nearest to its peak."""
        if isinstance(read_out, PointStress):
            return self.singular_place_at(read_out.point)
        if not isinstance(read_out, PeakStress):
            return None
        peak = self.find(read_out).point
        return min(
            self._places_touching(read_out.edge),
            key=lambda place: place.distance_from(peak),
            default=None,
        )

    def read(self, read_out: ReadOut) -> Reading:
        """The value of a read-out on this mesh, with the accuracy that is wanted of it."""
        if isinstance(read_out, StressReadOut):
            return self.find(read_out).reading
        assert not isinstance(read_out, OfContact)
        sinks = isinstance(read_out, PointDisplacement | EdgeMotion) and any(
            isinstance(support, LineSupport) for support in self.solved.body.model.supports
        )
        reading = replace(read_total(self.solved, read_out), target=TARGET, singular=sinks)
        if isinstance(read_out, Reaction):
            return replace(reading, value=reading.value - neighbours_share(self.surface, read_out))
        return reading

    def find(self, read_out: StressReadOut) -> FoundStress:
        """The reading of a stress, with the place at which it was taken."""
        if read_out not in self._found:
            match read_out:
                case PointStress():
                    found = self._at_point(read_out)
                case PeakStress():
                    found = self._peak(read_out)
                case LineStress():
                    found = self._on_line(read_out, np.array(read_out.line), read_out.region)
                case WorstLine():
                    found = self._on_line(read_out, self._worst_line(read_out), region=None)
            self._found[read_out] = found
        return self._found[read_out]

    def linearized(self, line: Sequence[Point], region: str | None = None) -> SolidLines:
        """The stress along one line, with its membrane and bending parts."""
        return linearize_closely(self.solved, np.array(line), _POINTS_ON_A_LINE, region)

    def greatest_on(self, sides: Indices, score: Callable[[SurfaceSample], Floats]) -> FoundStress:
        """The greatest score on some sides, as a reading. A score must grow as a stress does.

        A place with a lower score may hold the peak all the same, within its own doubt.
        """
        sides, places = lattice_on(sides, _PEAK_LATTICE)
        spread = self.surface.sample(sides, places)
        scores = score(spread)

        def score_at(sides: Indices, places: Floats) -> Floats:
            return score(self.surface.sample(sides, places))

        best = self.surface.sample(*zoomed(score_at, sides, places, scores, 1 / _PEAK_LATTICE, 3))
        peak = float(score(best)[0])
        scale = self.scale_of(best.stresses[0])
        excesses = _OF_A_MISS * spread.misses - (peak - scores)
        doubt = max(_OF_A_MISS * float(best.misses[0]), float(excesses.max()))
        rivals = np.argsort(-excesses)[:_MOST_RIVALS]
        rivals = rivals[excesses[rivals] > _RIVAL * TARGET * scale]
        return FoundStress(
            reading=Reading(peak, TARGET, scale, doubt=doubt),
            point=tuple(best.positions[0].tolist()),
            cell=int(best.cells[0]),
            stress=best.stresses[0],
            rivals=tuple(map(tuple, spread.positions[rivals].tolist())),
        )

    def scale_of(self, stress: Floats) -> float:
        """The size against which the error of a stress is judged."""
        return scale_of_stress(stress, self.typical_stress, self.solved)

    @cached_property
    def _typical_stress(self) -> float:
        return typical_stress_of(self.spread)

    @cached_property
    def _found(self) -> dict[StressReadOut, FoundStress]:
        """The stresses that have been read so far."""
        return {}

    def _places_touching(self, face: str) -> list[SingularPlace]:
        patches = set(self.surface.patch_of[self.surface.is_on(face)].tolist())
        return [place for place in self.singular_places if place.touching & patches]

    def _peak(self, read_out: PeakStress) -> FoundStress:
        """The worst stress on a face. It is singular if the stress has no limit anywhere on it."""

        def score(sample: SurfaceSample) -> Floats:
            values = measure_of(read_out, sample.stresses, sample.positions)
            # Of a tension and a compression that the mesh cannot tell apart, the tension is read.
            return badness(read_out.measure, values) + np.where(values > 0, tie * values, 0)

        tie = TARGET if read_out.measure not in ("max_principal", "min_principal") else 0.0
        found = self.greatest_on(np.flatnonzero(self.surface.is_on(read_out.edge)), score)
        (value,) = measure_of(read_out, found.stress[None], np.array([found.point]))
        is_singular = bool(self._places_touching(read_out.edge))
        return found._replace(
            reading=replace(found.reading, value=float(value), singular=is_singular)
        )

    def _at_point(self, read_out: PointStress) -> FoundStress:
        """The mean over the cells round a point. Between two materials, it needs its region."""
        point = read_out.point
        probe = self.solved.probe_at(point, read_out.region)
        if np.ptp(self.solved.body.material_of[probe.cells]):
            raise ModelError(
                f"the point {point_text(point)} lies between two materials, whose stresses"
                " differ; name the region that you mean"
            )
        stresses, miss = self._sides_at(probe.cells, probe.local, read_out.edge)
        positions = np.tile(point, (len(stresses), 1))
        mean = stresses.mean(axis=0)
        (value,) = measure_of(read_out, mean[None], positions[:1])
        scale = self.scale_of(stresses)
        # The mean of several cells is nearer to the truth than the worst of them.
        scatter = float(measure_of(read_out, stresses, positions).std())
        doubt = max(_OF_A_MISS * miss, scatter)
        if self.singular_nodes[self.solved.space.cells[probe.cells]].any():
            doubt = max(doubt, scale)  # in a cell on a singular edge, no degree gives the stress
        jump = self.jump_at(read_out)
        is_singular = self.is_singular([point]) or jump > TARGET * scale
        reading = Reading(float(value), TARGET, scale, is_singular, max(doubt, jump))
        return FoundStress(reading, point, int(probe.cells[0]), mean)

    def jump_at(self, read_out: PointStress) -> float:
        """How much a value at a point of an edge depends on the side from which it is reached.

        One stress can bear the tractions t of two faces with normals n only if n₁·t₂ = n₂·t₁. That
        fails where a shear ends at a corner. A read-out that names its face has that face's value.
        """
        surface = self.surface
        probe = self.solved.probe_at(read_out.point, read_out.region)
        sides, places = surface.sides_through(probe.cells, probe.local)
        is_known = surface.is_outer[sides] & ~surface.is_held[sides]
        patches = surface.patch_of[sides[is_known]]
        if read_out.edge is not None or len(set(patches.tolist())) < 2:
            return 0.0
        on_sides = surface.probe(sides[is_known], places[is_known])
        tractions = surface.traction(sides[is_known], on_sides.probe.position, on_sides.normal)
        products = on_sides.normal @ tractions.T
        mismatches = np.abs(products - products.T) * (patches[:, None] != patches)
        stress = self.solved.stresses(probe).mean(axis=0)
        poisson_ratio = float(self.solved.body.property_of("poisson_ratio", probe.cells)[0])
        changes = [np.zeros((1, 6))]
        for first, second in zip(*np.nonzero(np.triu(mismatches)), strict=True):
            normals = on_sides.normal[[first, second]]
            changes.append(mismatches[first, second] * jumps_in_stress(normals, poisson_ratio))
        stresses = stress + np.vstack([*changes, *map(np.negative, changes)])
        values = measure_of(read_out, stresses, np.tile(read_out.point, (len(stresses), 1)))
        return float(np.abs(values - values[0]).max())

    def _sides_at(self, cells: Indices, local: Floats, face: str | None) -> tuple[Floats, float]:
        """The stresses [side, 6] that the cells round a point give there, and their mean miss."""
        surface = self.surface
        sides, places = surface.sides_through(cells, local)
        is_wanted = surface.is_outer[sides] & ~surface.is_held[sides]
        if face is not None and surface.is_on(face)[sides].any():
            is_wanted = surface.is_on(face)[sides]
        if not is_wanted.any():
            return self.solved.stresses(self.solved.space.probe(cells, local)), 0.0
        sample = surface.sample(sides[is_wanted], places[is_wanted])
        return sample.stresses, float(sample.misses.mean())

    def _on_line(
        self, read_out: LineStress | WorstLine, line: Floats, region: str | None
    ) -> FoundStress:
        """The linearized stress at the worse end of a line. Bending alone is that at its start."""
        start, end = map(tuple, line.tolist())
        fitted = self.linearized([start, end], region)
        on_surfaces = np.repeat(fitted.membrane, 2, axis=0)
        misses = np.zeros(2)
        for index, point in enumerate((start, end)):
            cells, local = self.solved.body.locator.touching(line[index])
            material_of = self.solved.body.material_of
            is_alike = material_of[cells] == material_of[fitted.end_cells[0, index]]
            if read_out.convention != "asme" and is_alike.any() and not self.is_singular([point]):
                stresses, misses[index] = self._sides_at(cells[is_alike], local[is_alike], None)
                on_surfaces[index] = stresses.mean(axis=0)
        (options,) = _parts_of(read_out, fitted, on_surfaces[None])
        (values,) = _line_measures(read_out, fitted, options[None])
        worse = worst_of(read_out.measure, values)
        scale = self.scale_of(fitted.at_surfaces(on_surfaces[None]))
        reading = Reading(float(values[worse]), TARGET, scale)
        if self.singular_nodes[self.solved.space.cells[fitted.end_cells[0]]].any():
            reading = replace(reading, target=_ITS_TARGET, changes_to_come=_FROM_A_SINGULAR_EDGE)
        return FoundStress(
            reading=reading,
            point=(start, end)[worse],
            cell=int(fitted.end_cells[0, worse]),
            stress=options[worse],
            line=(start, end),
            rivals=tuple(map(tuple, np.linspace(start, end, 3).tolist())),
        )

    def _worst_line(self, read_out: WorstLine) -> Floats:
        """Of the lines from a face through the wall, that whose linearized stress is worst."""
        surface = self.surface
        on_face = np.flatnonzero(surface.is_on(read_out.edge) & surface.is_outer)
        if not len(on_face):
            raise ModelError(f'"{read_out.edge}" is a bond; lines start on the surface')

        def lines_from(sides: Indices, places: Floats) -> tuple[Floats, SurfaceSample]:
            places = places + _INTO_A_FACET * (1 / 3 - places)
            start = surface.probe(sides, places)
            starts = start.probe.position
            if read_out.to:
                ends = surface.nearest(starts, np.flatnonzero(surface.is_on(read_out.to)))
            else:
                depths = surface.exits(starts, -start.normal)
                ends = starts - np.where(np.isfinite(depths), depths, 0)[:, None] * start.normal
            return np.stack([starts, ends], axis=1), surface.sample(sides, places)

        def score(sides: Indices, places: Floats) -> Floats:
            lines, at_starts = lines_from(sides, places)
            usable = np.flatnonzero(self._stay_inside(lines, check_ends=bool(read_out.to)))
            scores = np.full(len(lines), -np.inf)
            if len(usable):
                fitted = linearize(self.solved, lines[usable], _POINTS_ON_A_TRIED_LINE)
                on_surfaces = np.stack([at_starts.stresses[usable], fitted.at_ends[:, 1]], axis=1)
                # On a singular edge, the stress on the surface has no value.
                end_nodes = self.solved.space.cells[fitted.end_cells]
                is_unknown = np.asarray(self.singular_nodes[end_nodes].any(axis=2))
                is_unknown |= read_out.convention == "asme"
                on_surfaces = np.where(is_unknown[..., None], fitted.membrane[:, None], on_surfaces)
                values = _line_measures(read_out, fitted, _parts_of(read_out, fitted, on_surfaces))
                scores[usable] = badness(read_out.measure, values).max(axis=1)
            return scores

        degree = 3 if 10 * len(on_face) <= _MOST_TRIED_LINES else 2
        sides, places = lattice_on(on_face, degree)
        # Facets that meet share the points on their borders, and one line from each will do.
        positions = surface.probe(sides, places).probe.position / surface.mesh.size
        _, first_uses, use_of = np.unique(
            positions.round(7), return_index=True, return_inverse=True, axis=0
        )
        scores = score(sides[first_uses], places[first_uses])[use_of.ravel()]
        if not np.isfinite(scores).any():
            raise ModelError(f'no line from "{read_out.edge}" stays in the metal; give from and to')
        lines, _ = lines_from(*zoomed(score, sides, places, scores, 0.7 / degree, rounds=2))
        return np.asarray(lines[0])

    def _stay_inside(self, lines: Floats, check_ends: bool) -> Flags:
        """Which lines have a length, and do not leave the metal before their ends."""
        spans = lines[:, 1] - lines[:, 0]
        lengths = np.linalg.norm(spans, axis=1)
        is_usable = lengths > 1e-6 * self.surface.mesh.size
        tried = np.flatnonzero(is_usable)
        if check_ends:
            depths = self.surface.exits(lines[tried, 0], spans[tried] / lengths[tried, None])
            is_usable[tried] = depths > 0.98 * lengths[tried]
        tried = np.flatnonzero(is_usable)
        fractions = np.linspace(0, 1, 7)[1:-1, None]
        points = lines[tried, :1] + fractions * spans[tried, None]
        if len(tried):
            is_usable[tried] = (
                self.solved.body.locator.are_near(points.reshape(-1, 3))
                .reshape(len(tried), -1)
                .all(axis=1)
            )
        return is_usable


def measure_of(read_out: StressReadOut, stresses: Floats, positions: Floats) -> Floats:
    """A read-out's measure of the stresses [point, 6], which are in x, y and z."""
    if read_out.axis:
        frames = read_out.axis.frames(positions)
        stresses = (frames @ stresses[:, SLOTS] @ frames.swapaxes(1, 2))[:, ROWS, COLUMNS]
    return MEASURES[read_out.measure](stresses)


def _parts_of(read_out: LineStress | WorstLine, fitted: SolidLines, on_surfaces: Floats) -> Floats:
    """The stresses [line, end, 6] of the part that is read. Only their sum has two values."""
    if read_out.part == "membrane":
        return fitted.membrane[:, None].repeat(2, axis=1)
    if read_out.part == "bending":
        return fitted.bending[:, None].repeat(2, axis=1)
    return fitted.at_surfaces(on_surfaces)


def _line_measures(
    read_out: LineStress | WorstLine, fitted: SolidLines, stresses: Floats
) -> Floats:
    """The measure of stresses [line, end, 6]. Radial and hoop are those at each line's middle."""
    middles = fitted.lines.mean(axis=1).repeat(2, axis=0)
    return measure_of(read_out, stresses.reshape(-1, 6), middles).reshape(-1, 2)
