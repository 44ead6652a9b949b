"""Gathers the elastic stresses of a user's part that are to be held against yield.

`section_yield_check.py` makes the model check of yield from them, and `yield_failures.py` the
part's margins. A `Reader` takes stresses from one FE result. A `WallStress` is the greatest von
Mises stress of one kind in one material:

- "surface": on the surface, away from notches;
- "through": that which would yield a wall right through, which is its membrane stress, or two
  thirds of membrane plus bending;
- "notch": the peak in a tight hollow, which may yield with no harm to the part's strength.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fem.parts.load_levels import ASSEMBLY, FIXED_LOADS, LoadLevel
from fem.parts.study import StudyOutcome
from fem.readouts.found_stress import FoundStress
from fem.readouts.reader import Reader
from fem.readouts.section_reader import as_section_reader
from fem.readouts.solid_reader import SolidReader
from fem.readouts.solid_wall_stress import solid_wall_stresses
from fem.readouts.wall_stress import WallStress, wall_stresses
from femcheck.custom.problem.setup import Setup

_STAGE_IN_WORDS = {ASSEMBLY: ", as it is assembled", FIXED_LOADS: ", under its fixed loads alone"}


class StagedWallStress(NamedTuple):
    """A wall's stress, with the stage of loading at which it acts."""

    wall: WallStress
    when: str  # the end of a sentence, such as ", as it is assembled"; "" under the case's loads


class StressAtReadOut(NamedTuple):
    """The stress at one of the case's read-outs, with the region that it lies in."""

    name: str  # of the read-out
    found: FoundStress  # its value, and the whole stress tensor there
    region: str


def wall_stress_in_words(wall: WallStress) -> str:
    """Say where in its wall a stress acts, for a message."""
    return "through the wall" if wall.is_through else "on the surface"


@dataclass(frozen=True)
class Yielding:
    """The elastic stresses of a solved section, and each region's own yield strength."""

    setup: Setup
    outcome: StudyOutcome
    levels: Sequence[LoadLevel]  # the part at further loads: as assembled, at buckling, and so on

    @cached_property
    def strengths(self) -> dict[str, float | None]:
        """The yield strength of each region; None where it is not known."""
        regions = self.setup.described.properties
        return {region: properties.get("yield_strength") for region, properties in regions.items()}

    @property
    def weakest_strength(self) -> float | None:
        """The least yield strength that is known; None if no region has one."""
        return min((strength for strength in self.strengths.values() if strength), default=None)

    @property
    def reads_an_elastic_model(self) -> bool:
        """Whether the case reads values from an elastic model, under its loads as typed.

        So it counts too if all its load factors are singular: nothing else would check its yield.
        """
        setup = self.setup
        has_no_factor = all(x.estimate.value is None for x in self.outcome.factors.values())
        is_at_own_loads = bool(setup.read_outs) or has_no_factor
        return setup.is_stressed and is_at_own_loads and setup.options.plasticity == "none"

    @cached_property
    def walls_at_case_loads(self) -> list[WallStress]:
        """The wall stresses of every load step, without notches; none unless read as elastic."""
        walls = []
        for reader in self._elastic_readers:
            walls += self.walls(reader)
        return walls

    @cached_property
    def walls_before_loading(self) -> list[StagedWallStress]:
        """The wall stresses as the part is assembled, and under its fixed loads alone.

        There are none if every value of the case comes from a model that can itself yield there.
        """
        has_an_elastic_factor = any(not event.failure.is_collapse for event in self.outcome.factors)
        if not (self.reads_an_elastic_model or has_an_elastic_factor):
            return []
        walls = []
        for level in self.levels:
            if level.is_before_loading and level.reader:
                when = _STAGE_IN_WORDS[level.kind]
                walls += [StagedWallStress(wall, when) for wall in self.walls(level.reader)]
        return walls

    def walls(self, reader: Reader) -> list[WallStress]:
        """Return the wall stresses of one result, without the peaks of its notches."""
        return [wall for wall in self.walls_and_notches(reader) if wall.kind != "notch"]

    def walls_and_notches(self, reader: Reader) -> list[WallStress]:
        """Return the wall stresses of one result, of all three kinds. They are found only once."""
        if reader not in self._walls_by_reader:
            if isinstance(reader, SolidReader):
                walls = solid_wall_stresses(reader, self.strengths)
            else:
                spots = self.setup.spots.values()
                walls = wall_stresses(as_section_reader(reader), self.strengths, spots)
            self._walls_by_reader[reader] = walls
        return self._walls_by_reader[reader]

    def yielding_through(self, walls: Iterable[WallStress]) -> Iterator[tuple[float, WallStress]]:
        """Yield each stress through a wall, with the factor on it that would yield that wall."""
        for wall in walls:
            strength = self.strengths[wall.region]
            if wall.is_through and wall.stress and strength:
                yield strength / wall.stress, wall

    def notch_stress_over_yield(self) -> float:
        """Return the worst peak in a notch at the case's loads, over its yield strength; or 0."""
        worst = 0.0
        for reader in self._elastic_readers:
            for wall in self.walls_and_notches(reader):
                strength = self.strengths[wall.region]
                if wall.kind == "notch" and strength:
                    worst = max(worst, wall.stress / strength)
        return worst

    def read_stresses(self) -> Iterator[StressAtReadOut]:
        """Yield each elastic stress that the case reads, but for one that is singular."""
        if not self.reads_an_elastic_model:
            return
        solution = self.outcome.finest
        for name, read_out in self.setup.stress_read_outs.items():
            found = solution.reader_of(name).find(read_out)
            for region, cells in solution.model.mesh.named_regions.items():
                if found.cell in cells and not found.reading.singular:
                    yield StressAtReadOut(name, found, region)

    @property
    def _elastic_readers(self) -> Sequence[Reader]:
        """A reader for each load step; none unless the case reads an elastic model."""
        return self.outcome.finest.readers if self.reads_an_elastic_model else []

    @cached_property
    def _walls_by_reader(self) -> dict[Reader, list[WallStress]]:
        """The store that `walls_and_notches` fills."""
        return {}
