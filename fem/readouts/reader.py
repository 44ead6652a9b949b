"""What takes the read-outs from a result: `section_reader.py` or `solid_reader.py`."""

from abc import ABC, abstractmethod

from fem.analyses.convergence import Reading
from fem.analyses.result import Result
from fem.arrays import Floats
from fem.geometry.outline import Point
from fem.readouts.found_stress import FoundStress
from fem.readouts.kinds import ReadOut, StressReadOut
from fem.readouts.stress_survey import StressSpread


class Reader(ABC):
    """Reads the read-outs of `kinds.py` from one result, of a section or of a solid."""

    @property
    @abstractmethod
    def result(self) -> Result:
        """The solved model that is read."""

    @property
    @abstractmethod
    def typical_stress(self) -> float:
        """The stress that a hundredth of the part exceeds: finite even beside a sharp corner."""

    @property
    @abstractmethod
    def spread(self) -> StressSpread:
        """The stress at points spread over the part, the area or volume of each, and its cell."""

    @abstractmethod
    def read(self, read_out: ReadOut) -> Reading:
        """The value of a read-out on this mesh, with the accuracy that is wanted of it."""

    @abstractmethod
    def find(self, read_out: StressReadOut) -> FoundStress:
        """The reading of a stress, with the place at which it was taken."""

    @abstractmethod
    def is_singular(self, points: Floats | list[Point]) -> bool:
        """Whether stress is known to have no limit at any of the points."""
