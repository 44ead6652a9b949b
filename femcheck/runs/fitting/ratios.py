"""The dimensionless ratios in which a factor is written: the user's, or those that are proposed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from compare.errors import InputError, located, quote
from compare.text.names import from_python
from fem.arrays import Floats
from femcheck.cases.expressions.dimensions import LENGTH, dimension_of
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.materials import MATERIAL_KEYS
from femcheck.runs.fitting.family import Family, Part

_MOST_PROPOSED = 14
_STEADY = 1e-9  # of a value: one that changes by less is the same in every part
_NUDGE = 1e-4  # of a span, for the slopes of the ratios
_MODULUS = "youngs_modulus"


class Ratio(NamedTuple):
    """A dimensionless expression, with its text as a user would type it."""

    text: str
    expression: Expression


def table_of(ratios: Sequence[Ratio], parts: Sequence[Part]) -> Floats:
    """The values [part, ratio]. One that cannot be worked out is refused."""
    table = np.empty((len(parts), len(ratios)))
    for column, ratio in enumerate(ratios):
        with located(f"the ratio {quote(ratio.text)} "):
            table[:, column] = [part.scope.value(ratio.expression) for part in parts]
    return table


def read_ratios(texts: Sequence[str], parts: Sequence[Part]) -> list[Ratio]:
    """The ratios of the --ratio options. Each must have no dimension, and must vary."""
    ratios = []
    for text in dict.fromkeys(text.strip() for text in texts):
        with located(f"--ratio {quote(text)} "):
            expression, dimension = parts[0].scope.read(text)
            if dimension != dimension_of(""):
                raise InputError("has a dimension; divide it by another value of its kind")
        ratios.append(Ratio(text, expression))
        if not _varies(table_of(ratios[-1:], parts)):
            raise InputError(f"--ratio {quote(text)} is the same in every part; vary what is in it")
    return ratios


def proposed_ratios(family: Family, parts: Sequence[Part]) -> list[Ratio]:
    """The ratios that the formula's own names offer, and that vary. No two are proportional."""
    ratios: list[Ratio] = []
    columns: list[Floats] = []
    for text in _candidates(family, parts[0]):
        with suppress(InputError):  # as where it divides by zero
            ratio = Ratio(text, parts[0].scope.read(text)[0])
            column = table_of([ratio], parts)[:, 0]
            is_known = any(_are_alike(column, other) for other in columns)
            if _varies(column) and not is_known:
                ratios.append(ratio)
                columns.append(column)
    return ratios[:_MOST_PROPOSED]


def slopes_of(ratios: Sequence[Ratio], family: Family, shares: Sequence[float]) -> Floats:
    """How each ratio follows each varied input at one part, as [ratio, input], in unit rows."""
    nudges = np.vstack([np.zeros(len(shares)), _NUDGE * np.eye(len(shares))])
    parts = [family.work(family.values_at((shares + nudge).tolist())) for nudge in nudges]
    table = table_of(ratios, parts)
    slopes = (table[1:] - table[0]).T
    sizes = np.linalg.norm(slopes, axis=1, keepdims=True)
    return np.asarray(slopes / np.where(sizes > 0, sizes, 1))


def rank_of(slopes: Floats) -> int:
    """The number of independent ratios among those slopes."""
    return int(np.linalg.matrix_rank(slopes, tol=100 * _NUDGE)) if slopes.size else 0


def _candidates(family: Family, part: Part) -> Iterator[str]:
    """The texts of ratios, with those first that a user of the formula knows best."""
    scope = part.scope
    number = dimension_of("")
    varied = [axis.key for axis in family.axes]
    steps = [
        step
        for step in part.hand.steps
        if step.symbol in scope.values and step.symbol not in part.hand.derived
    ]
    used = {from_python(name) for step in steps for name in step.operands}
    inputs = [key for key in part.case.inputs.values if key in scope.values]
    names = [key for key in inputs if key in varied or key not in MATERIAL_KEYS]
    names += [name for name in part.hand.derived if name in used]

    yield from (key for key in varied if scope.dimensions[key] == number)
    for step in steps:  # one of plain numbers alone is a coefficient, and no measure of the part
        operands = (scope.dimensions.get(from_python(name), number) for name in step.operands)
        if scope.dimensions[step.symbol] == number and set(operands) - {number}:
            yield step.symbol
    for first, second in combinations(names, 2):
        if number != scope.dimensions[first] == scope.dimensions[second]:
            yield f"{second}/{first}"
            yield f"{first}/{second}"
    if all(scope.dimensions[key] in (LENGTH, number) for key in varied):
        return
    # A load makes a ratio with another load, or with the modulus, by way of its stress.
    stress = dimension_of("MPa")
    stresses = [step.symbol for step in steps if scope.dimensions[step.symbol] == stress]
    stresses = [name for name in (*names, *stresses) if scope.dimensions[name] == stress]
    yield from (f"{name}/{_MODULUS}" for name in stresses)
    yield from (f"{first}/{second}" for first, second in combinations(stresses, 2))


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > _STEADY * np.abs(values).max())


def _are_alike(first: Floats, second: Floats) -> bool:
    """Whether one is a multiple of the other, or of its reciprocal."""
    unit_first = first / (np.linalg.norm(first) or 1)
    unit_second = second / np.linalg.norm(second)
    is_reciprocal = bool(first.all() and second.all()) and not _varies(first * second)
    return is_reciprocal or bool(np.abs(unit_first - unit_second).max() < _STEADY)
