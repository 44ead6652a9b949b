"""Finds the factors on the loads at which an elastic model of a user's section would yield.

Each factor is limit / von Mises stress, and `part_margins.py` makes a margin of it. The stress is
taken at the read-outs that the case's margins use, and in the walls of the whole section.

A `WallStress` is the greatest of its kind in one material, with the peaks of notches left out. It
is either on the surface, or "through" the wall: the membrane stress, or two thirds of membrane plus
bending, at which a plastic hinge forms.

A "read-out" is a number taken from the FE result. A part is "before loading" as it is assembled, or
under only its fixed loads, which no load factor multiplies.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fem.physics.tensors import von_mises
from fem.readouts.wall_stress import SHAPE_FACTOR
from femcheck.custom.margins.quantity_margins import QuantityMargins
from femcheck.custom.margins.yielding import StagedWallStress, Yielding, wall_stress_in_words
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.fitness.findings import PartFailure


@dataclass(frozen=True)
class YieldFailures:
    """The rules that hold a section's elastic stresses against yield, or against an allowable."""

    yielding: Yielding
    quantities: QuantityMargins  # the margins that the case asks for itself

    def find(self) -> list[PartFailure]:
        """Return the failures before the part is loaded, and those under the case's loads.

        The latter are left out if all the case's margins rest on load factors: the typed loads may
        then be mere unit loads.
        """
        failures = [
            failure._replace(is_before_loading=True)
            for failure in self._in_walls(self.yielding.walls_before_loading)
        ]
        is_a_python_check = not self.quantities.pairs
        if self.quantities.at_case_loads or is_a_python_check:
            failures += self._at_read_outs()
            if any(self.yielding.strengths.values()) or self.quantities.stress_allowables():
                walls = self.yielding.walls_at_case_loads
                failures += self._in_walls([StagedWallStress(wall, when="") for wall in walls])
        return failures

    def _at_read_outs(self) -> Iterator[PartFailure]:
        """Check von Mises stress at each read-out of a margin, which may take one component alone.

        A bore has a hoop stress of 200 MPa, which passes a yield strength of 250 MPa. With a radial
        stress of −100 MPa, von Mises stress is 265 MPa, and the factor is 250 / 265 = 0.94.
        Where the case's allowable for that read-out is above the yield strength, it is the limit.
        """
        names_in_margins: set[str] = set()
        for pair in self.quantities.at_case_loads:
            if pair.fe:
                names_in_margins.update(pair.fe.names)

        for read in self.yielding.read_stresses():
            strength = self.yielding.strengths[read.region] or 0.0
            limit = max([strength, *self.quantities.stress_allowables(read.name)])
            stress = float(von_mises(read.found.stress))
            if read.name in names_in_margins and limit and stress:
                against = "yield" if limit == strength else "the allowable"
                description = f"{against}, for von Mises stress at the read-out {read.name}"
                yield PartFailure("von_mises", description, limit / stress)

    def _in_walls(self, walls: Sequence[StagedWallStress]) -> Iterator[PartFailure]:
        """Hold each wall stress against its region's yield strength, or a limit in its place.

        A stress that has no limit gives no failure.
        """
        strengths = self.yielding.strengths
        surface_ratio = self._surface_limit_over_yield()
        stand_in = self._stand_in_for_yield()
        for wall, when in walls:
            limit = strengths[wall.region] or 0.0
            against = "yield"
            if wall.is_through and stand_in:
                limit = stand_in
                against = "the allowable"
            elif not wall.is_through and surface_ratio > 1:
                limit *= surface_ratio
                against = f"{surface_ratio:.3g} times yield"
            if not (limit and wall.stress):
                continue
            where = wall_stress_in_words(wall)
            if len(strengths) > 1:
                where += f' of "{wall.region}"'
            place = point_in_words(self.yielding.setup, wall.place)
            description = f"{against}, for von Mises stress {where} at {place}"
            yield PartFailure("yield", description + when, limit / wall.stress)

    def _surface_limit_over_yield(self) -> float:
        """Return how many times the yield strength a surface may reach: from 1 to 1.5.

        A case that allows 300 MPa in a metal that yields at 250 MPa accepts that a surface yields,
        so every surface may reach 1.2 times yield. At 1.5 times, a wall in bending is a hinge.
        """
        ratio = 1.0
        for read in self.yielding.read_stresses():
            if strength := self.yielding.strengths[read.region]:
                for allowable in self.quantities.stress_allowables(read.name):
                    ratio = max(ratio, allowable / strength)
        return min(ratio, SHAPE_FACTOR)

    def _stand_in_for_yield(self) -> float:
        """Return the case's highest allowable, for a part of one material and no yield strength.

        The stress through its walls is held against that. For any other part this returns 0.
        """
        materials = set(self.yielding.outcome.problem.materials.values())
        if any(self.yielding.strengths.values()) or len(materials) != 1:
            return 0.0
        return max(self.quantities.stress_allowables(), default=0.0)
