"""Writes a place in the part for a report, with the unit of its coordinates."""

from collections.abc import Iterable

from compare.units import LENGTH
from fem.geometry.outline import point_text
from femcheck.custom.problem.setup import Setup


def point_in_words(setup: Setup, point: Iterable[float]) -> str:
    """A point of the model in the case's unit of length, such as "r = 15, z = 2.5 mm"."""
    return f"{point_text(point)} {LENGTH.unit(setup.scope.system)}"
