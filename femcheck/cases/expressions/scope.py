"""The names that an expression may use at one place in a case, with their dimensions and values.

A `Scope` is how the rest of the program reads, reviews and works out what a user typed. It starts
from a case's inputs, and each line of a hand calculation gives a new one with one more name.

Values are in consistent units: N, mm, s and K, or lbf, in, s and °F. A case that gives a
stress-free temperature has "real" temperatures, which are held as absolute ones. In any other case,
a temperature is a "rise" above the stress-free state. FE always works with rises.

To "review" an expression is to warn of its "slips": mistakes of units that dimensions cannot show,
such as a speed that is converted twice. The condition known(a) holds if the name a has a value.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, cast

from compare.errors import InputError, located, quote
from compare.text.names import NAME, plain_symbols, to_python
from compare.units import Kind, System
from femcheck.cases.catalogue.search import Catalogue
from femcheck.cases.expressions import slips, temperatures
from femcheck.cases.expressions.dimensions import (
    LENGTH,
    TEMPERATURE,
    PhysicalDimension,
    dimension_of,
    in_consistent_units,
    kind_with,
)
from femcheck.cases.expressions.evaluation import FUNCTIONS
from femcheck.cases.expressions.expression_reader import ExpressionReader
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.temperature_roles import TemperatureNature, nature_of, role_as_typed
from femcheck.cases.inputs import Habits, Input, Inputs
from femcheck.cases.values.scales import ABSOLUTE, zero_of
from femcheck.cases.values.tolerances import typed_unit

if TYPE_CHECKING:
    from fem.arrays import Floats
    from fem.physics.model import Varying

STRESS_FREE = "stress_free_temperature"  # the name by which expressions use that temperature

_LONGEST_NAME = 60  # characters
_RESERVED_WORDS = (*FUNCTIONS, "pi", "π", "if", "else")


@dataclass(frozen=True)
class Scope:
    """A set of names with which expressions are read and worked out.

    A method that adds or bars a name returns a new scope. All of them share one list of warnings.
    """

    dimensions: dict[str, PhysicalDimension]  # of every name
    values: dict[str, float] = field(default_factory=dict)  # of the names that have one so far
    system: System = "si"
    # The names that may not be used here. Each has the reason, which follows "uses <name>, ".
    barred: Mapping[str, str] = field(default_factory=dict)
    habits: Habits = field(default_factory=Habits)  # how the case writes what is ambiguous
    # What each value was made of, by which a later line is found to convert it a second time.
    traces: Mapping[str, slips.Trace] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)  # the case's own list, which reviews add to
    given: frozenset[str] = frozenset()  # the inputs that the case itself gives
    coordinates: tuple[str, ...] = ("r", "z")  # their names, in a value that varies over the part
    catalogue: Catalogue = field(default_factory=Catalogue)  # the materials that the case may name
    # Whether each temperature is a real one or a difference.
    natures: Mapping[str, TemperatureNature] = field(default_factory=dict)
    read_as_rises: frozenset[str] = frozenset()  # real temperatures, whose values FE gives as rises

    @classmethod
    def declaring(cls, inputs: Iterable[Input], habits: Habits | None = None) -> "Scope":
        """Make a scope with the dimensions of the numeric inputs, and no values yet."""
        dimensions = {
            spec.key: dimension_of(spec.kind.si) for spec in inputs if isinstance(spec.kind, Kind)
        }
        return cls(dimensions, habits=habits or Habits())

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> "Scope":
        """Make a scope with the numeric inputs of a case, and the values of those that have one."""
        dimensions = cls.declaring(inputs.declared.values()).dimensions
        values = {
            key: in_consistent_units(inputs[key], inputs.values[key].unit, inputs.system)
            for key in dimensions
            if key in inputs
        }
        traces = {
            key: slips.trace_of_input(key, inputs.values[key], dimensions[key]) for key in values
        }
        natures = {
            key: _nature_of_input(key, inputs) for key in values if dimensions[key] == TEMPERATURE
        }
        return cls(
            dimensions=dimensions,
            values=values,
            system=inputs.system,
            habits=inputs.habits,
            traces=traces,
            warnings=inputs.warnings,
            given=frozenset(filter(inputs.given, values)),
            catalogue=inputs.catalogue,
            natures=natures,
        )

    @property
    def stress_free(self) -> float | None:
        """The stress-free temperature, absolute; None in a case whose temperatures are rises."""
        return self.values.get(STRESS_FREE) if self.habits.real_temperatures else None

    def kind_of(self, name: str) -> Kind:
        """The kind of quantity of a name's value. A temperature that may be real is absolute."""
        if (
            self.habits.real_temperatures
            and self.natures.get(name, TemperatureNature()).role != "difference"
        ):
            return ABSOLUTE
        return kind_with(self.dimensions[name])

    def adding(
        self, name: str, dimension: PhysicalDimension, value: float | None = None
    ) -> "Scope":
        """Return a scope with one more name, which need have no value. A name in use is refused."""
        if name in self.dimensions:
            raise InputError(f"defines {name} a second time; choose another name")
        values = self.values if value is None else self.values | {name: value}
        return replace(self, dimensions=self.dimensions | {name: dimension}, values=values)

    def defining(
        self, place: str, name: str, expression: Expression, dimension: PhysicalDimension
    ) -> "Scope":
        """Work out and review the line `name = expression`, and return a scope that has its value.

        `place` says where the line stands, and starts any warning about it.
        """
        scope = self.adding(name, dimension, self.value(expression))
        trace, nature = self.review(place, expression, name)
        scope = replace(scope, traces={**self.traces, name: trace})
        if dimension != TEMPERATURE:
            return scope
        return replace(scope, natures={**self.natures, name: nature})

    def barring(self, names: Iterable[str], reason: str) -> "Scope":
        """Return a scope that refuses those names, with the error "uses <name>, <reason>"."""
        return replace(self, barred={**self.barred, **dict.fromkeys(names, reason)})

    def with_coordinates(self) -> "Scope":
        """Return a scope that has the coordinates as lengths, but no values for them.

        A coordinate that the user has defined as a name too is barred.
        """
        barred = dict(self.barred)
        for name in self.coordinates:
            if name in self.dimensions:
                barred[name] = "which is a coordinate here, and your own name too; rename yours"
            else:
                barred.pop(name, None)
        lengths = dict.fromkeys(self.coordinates, LENGTH)
        return replace(self, dimensions=self.dimensions | lengths, barred=barred)

    def read(
        self, raw: object, wanted: PhysicalDimension | None = None, is_condition: bool = False
    ) -> tuple[Expression, PhysicalDimension]:
        """Parse a number or a text from a case, and return the expression with its dimension.

        That must be the `wanted` one, if there is one. With `is_condition`, the text must be a
        condition, such as a < b.
        """
        reader = ExpressionReader(self.dimensions, self.barred, self.habits)
        return reader.read(raw, wanted, is_condition)

    def review(
        self, place: str, expression: Expression, name: str = "", is_rise: bool = False
    ) -> tuple[slips.Trace, TemperatureNature]:
        """Warn of the slips of units in an expression, which hand and FE would share.

        `place` starts each warning, and `name` is the one that the expression defines, if any. One
        that `is_rise` goes to FE, and its temperatures are judged where it acts. The result is what
        a later line that uses this value needs for its own review.
        """
        expression = self.settled(expression)
        has_real_temperatures = self.habits.real_temperatures
        trace, warnings = slips.review(self, expression, name, is_rise, has_real_temperatures)
        nature = TemperatureNature()
        if not is_rise:
            nature, temperature_warnings = temperatures.review(self, expression, name)
            if has_real_temperatures or not warnings:  # or it is the same slip again
                warnings += temperature_warnings
        for warning in warnings:
            sentence = f"{place} {warning}"
            if sentence not in self.warnings:
                self.warnings.append(sentence)
        return trace, nature

    def settled(self, expression: Expression) -> Expression:
        """The expression as it stands for this case, whose values answer each known(...)."""
        return expression.settled(self.values)

    def operands(self, expression: Expression) -> dict[str, float]:
        """The value of each name and each unit in an expression. A name with none is refused."""
        if missing := [name for name in expression.names if name not in self.values]:
            raise InputError(f"uses {missing[0]}, which has no value; add it to [inputs]")
        units = {
            name: in_consistent_units(1.0, unit, self.system)
            for name, unit in expression.units.items()
        }
        operands = {name: self.values[name] for name in expression.names}
        for name in self.read_as_rises.intersection(operands):
            operands[name] += self.values[STRESS_FREE]
        return operands | units

    def value(self, expression: Expression) -> float:
        """Work out an expression, in consistent units. A result that is not finite is refused."""
        expression = self.settled(expression)
        value = float(expression.value(self.operands(expression))) + 0.0  # -0.0 becomes 0.0
        if not math.isfinite(value):
            raise InputError("has no finite value")
        return value

    def holds(self, condition: Expression) -> bool:
        """Whether a condition holds.

        In a case of real temperatures, one that compares a real one with a difference is refused.
        """
        temperatures.review(self, self.settled(condition))
        return bool(self.value(condition))

    def number(self, label: str, raw: object, wanted: PhysicalDimension) -> float:
        """Read, review and work out one typed value. `label` is its key, for messages."""
        with located(f"{label} {quote(raw)} "):
            expression, _ = self.read(raw, wanted)
            self.review(f"{label} = {quote(raw)}", expression, is_rise=wanted == TEMPERATURE)
            return self.value(expression)

    def varying(self, label: str, raw: object, wanted: PhysicalDimension) -> "Varying":
        """Read and review a typed value that may use the coordinates. `label` is its key.

        The result is a number if it uses none. Otherwise it is a function of them all, which
        takes arrays of one shape, and returns that shape.
        """
        scope = self.with_coordinates()
        with located(f"{label} {quote(raw)} "):
            expression, _ = scope.read(raw, wanted)
            expression = scope.settled(expression)
            scope.review(f"{label} = {quote(raw)}", expression, is_rise=wanted == TEMPERATURE)
            at_origin = replace(scope, values=scope.values | dict.fromkeys(self.coordinates, 0.0))
            if set(self.coordinates).isdisjoint(expression.names):
                return at_origin.value(expression)
            operands = at_origin.operands(expression)

        def value_at(*coordinates: "Floats") -> "Floats":
            position = dict(zip(self.coordinates, coordinates, strict=True))
            with located(f"{label} {quote(raw)} "):
                return cast("Floats", expression.value({**operands, **position}))

        return value_at


def _nature_of_input(key: str, inputs: Inputs) -> TemperatureNature:
    """Tell whether an input that is a temperature is a real one or a difference."""
    if key in inputs.temperature_roles:  # a case of real temperatures has decided already
        return nature_of(inputs.temperature_roles[key], inputs[key], inputs.system)
    unit = typed_unit(inputs.values[key].given or inputs.declared[key].default or 0)
    role = role_as_typed(key, unit)
    zero = zero_of(unit, inputs.system) if role == "real" else 0.0
    return TemperatureNature(role, zero)


def checked_name(typed: object) -> str:
    """Return a name that a user defines, with plain signs. One that cannot be a name is refused.

    >>> checked_name("σ₁′")
    "σ1'"
    """
    name = plain_symbols(str(typed).strip())
    has_form_of_a_name = name.isidentifier() or NAME.fullmatch(name)
    if len(name) > _LONGEST_NAME or not has_form_of_a_name or not to_python(name).isidentifier():
        raise InputError(
            f"{quote(typed)} cannot be a name; start with a letter, then use digits, _ and ' too"
        )
    if name in _RESERVED_WORDS:
        raise InputError(
            f"{quote(typed)} is a reserved word; choose another name, such as {name}_1"
        )
    return name
