"""Reads the equations of a custom case, checks their dimensions, and works them in order.

They stand in two tables. [derived] has the values that both sides use, such as a radius from a
diameter. [hand] has the hand calculation, whose results the FE side must not use.
A `Scope` holds the names that an expression may use, with their dimensions and any values.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from compare.errors import InputError, located, quote
from compare.record import Step
from compare.text.names import to_python
from compare.units import Kind
from femcheck.cases.expressions.dimensions import PhysicalDimension
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import Scope, checked_name
from femcheck.cases.inputs import Inputs
from femcheck.custom.hand.applied_form import applied_form
from femcheck.custom.hand.formula_conditions import (
    Condition,
    read_conditions,
    read_optional_condition,
)
from femcheck.custom.tables.table_reading import as_entry, as_list, read_text, required, within

Derived = list[tuple[str, object]]  # the lines of [derived]: each name and expression, as typed

_REMARK_KEYS = ("warnings", "scope", "leaves_out", "concentration")
_HAND_KEYS = ("method", "source", "equations", "valid", *_REMARK_KEYS)


@dataclass(frozen=True)
class _Equation:
    """One line, symbol = expression, of [derived] or of [hand]."""

    place: str  # the words with which a message about it starts
    symbol: str
    expression: Expression
    dimension: PhysicalDimension
    label: str = ""
    source: str = ""
    only_if: Expression | None = None  # where this is false, the symbol is zero and is not shown


@dataclass(frozen=True)
class Equations:
    """The hand calculation of a custom case, parsed and ready to be worked for any inputs."""

    method: str  # its title
    source: str  # where the formula is published
    lines: list[_Equation]  # those of [derived] first
    results: tuple[str, ...]  # the symbols that [hand] defines
    conditions: list[Condition]  # under `valid`: the formula's range
    scope: Scope  # the dimensions of every name
    derived_meanings: Mapping[str, str]  # what [describe] says of the derived values
    # The lists under `_REMARK_KEYS`, as typed: they may name quantities, which are read later.
    remarks: Mapping[str, list[object]]

    @property
    def derived_count(self) -> int:
        """How many of the first lines, and so of the first steps, come from [derived]."""
        return len(self.lines) - len(self.results)

    def with_derived_sources(self, sources: Callable[[str], str]) -> "Equations":
        """Return the equations with a remark, found by its symbol, beside each derived line."""
        count = self.derived_count
        derived = [replace(line, source=sources(line.symbol)) for line in self.lines[:count]]
        return replace(self, lines=derived + self.lines[count:])

    def absent(self, steps: list[Step]) -> set[str]:
        """Name the symbols that have no step among these, as their `only_if` is false."""
        conditional = {line.symbol for line in self.lines if line.only_if}
        return conditional.difference(step.symbol for step in steps)

    def work(self, inputs: Inputs) -> tuple[Scope, list[Step]]:
        """Work every line for one case. Return a scope with all values, and the steps to print."""
        scope = Scope.from_inputs(inputs)
        steps: list[Step] = []
        absent = []
        for line in self.lines:
            with located(f"{line.place} "):
                if line.only_if and not scope.holds(line.only_if):
                    scope = scope.adding(line.symbol, line.dimension, 0.0)
                    absent.append(line.symbol)
                    continue
                after = scope.defining(line.place, line.symbol, line.expression, line.dimension)
                kind = after.kind_of(line.symbol)
                steps.append(
                    self.step(
                        scope, line.symbol, line.expression, kind, absent, line.label, line.source
                    )
                )
                scope = after
        return scope, steps

    def step(
        self,
        scope: Scope,
        symbol: str,
        expression: Expression,
        kind: Kind,
        absent: Collection[str],
        label: str = "",
        source: str = "",
    ) -> Step:
        """Evaluate an expression as one step of the report, with the numbers that went into it.

        `absent` has the symbols that are zero because their `only_if` is false.
        """
        expression = scope.settled(expression)  # "a if known(a) else b" is shown as "a" or as "b"
        value = scope.value(expression)
        python = expression.python
        operands = {to_python(name): number for name, number in scope.operands(expression).items()}
        applied = applied_form(python, operands, {to_python(name) for name in absent})
        return Step(
            label=label,
            symbol=symbol,
            expression=python,
            operands=operands,
            constants={name: unit.replace("inch", "in") for name, unit in expression.units.items()},
            value=value,
            unit=kind.unit(scope.system),
            source=source or self.source,
            as_applied=applied.expression,
            conditions=applied.conditions,
        )


def with_derived(scope: Scope, derived: Derived, evaluate: bool = True) -> Scope:
    """Return the scope with the names of [derived] added: their values too, if `evaluate`."""
    for typed_name, raw in derived:
        place = _derived_place(typed_name, raw)
        with located(f"{place} "):
            name = checked_name(typed_name)
            expression, dimension = scope.read(raw)
            if evaluate:
                scope = scope.defining(place, name, expression, dimension)
            else:
                scope = scope.adding(name, dimension)
    return scope


def read_equations(
    raw_hand: object, derived: Derived, shared_scope: Scope, derived_meanings: Mapping[str, str]
) -> Equations:
    """Parse [derived] and [hand], and refuse any line whose dimensions do not agree.

    `shared_scope` has the dimensions of the inputs and of the derived names.
    """
    derived_lines = _read_derived_lines(derived, shared_scope, derived_meanings)
    with within("hand"):
        hand = as_entry(raw_hand, _HAND_KEYS)
        remarks = {key: as_list(hand.get(key), key) for key in _REMARK_KEYS}
        method = read_text(hand, "method").removesuffix(".")
        source = read_text(hand, "source")
    scope = shared_scope
    hand_lines = []
    for number, (raw, raw_only_if) in enumerate(_ungrouped(hand.get("equations")), start=1):
        line = _read_equation(number, raw, scope)
        with located(f"{line.place} "):
            only_if = read_optional_condition(raw_only_if, "only_if", scope)
            scope = scope.adding(line.symbol, line.dimension)
        hand_lines.append(replace(line, only_if=only_if))
    return Equations(
        method=method,
        source=source,
        lines=derived_lines + hand_lines,
        results=tuple(line.symbol for line in hand_lines),
        conditions=read_conditions(hand.get("valid"), "valid", scope),
        scope=scope,
        derived_meanings=derived_meanings,
        remarks=remarks,
    )


def _derived_place(name: str, raw: object) -> str:
    return f"derived {name} = {quote(raw)}"


def _read_derived_lines(
    derived: Derived, shared_scope: Scope, meanings: Mapping[str, str]
) -> list[_Equation]:
    lines = []
    not_yet_defined = {checked_name(name) for name, _ in derived}
    for typed_name, raw in derived:
        # A name that a later line defines, such as `m`, is still a unit here, as it is for FE.
        defined_above = {
            name: dimension
            for name, dimension in shared_scope.dimensions.items()
            if name not in not_yet_defined
        }
        expression, dimension = replace(shared_scope, dimensions=defined_above).read(raw)
        symbol = checked_name(typed_name)
        meaning = meanings.get(symbol, "")
        lines.append(
            _Equation(
                place=_derived_place(typed_name, raw),
                symbol=symbol,
                expression=expression,
                dimension=dimension,
                label=meaning[:1].upper() + meaning[1:],
            )
        )
        not_yet_defined.remove(symbol)
    return lines


def _ungrouped(raw_equations: object) -> Iterator[tuple[object, object]]:
    """Yield each equation as typed, with the `only_if` of its group, or None if it is in none."""
    for item in as_list(raw_equations, "equations"):
        if isinstance(item, Mapping) and "equations" in item:
            group = as_entry(item, ("only_if", "equations"))
            for equation in as_list(group["equations"], "equations"):
                yield equation, group.get("only_if")
        else:
            yield item, None


def _read_equation(number: int, raw: object, scope: Scope) -> _Equation:
    """Parse "name = expression", or a table that has such an equation, a label and a source."""
    table = {"equation": raw} if isinstance(raw, str) else raw
    with within(f"equation {number}"):
        entry = as_entry(table, ("equation", "label", "source"))
        typed = required(entry, "equation")
        label = read_text(entry, "label")
        source = read_text(entry, "source")
        left_side, equals_sign, right_side = str(typed).partition("=")
        if not equals_sign:
            raise InputError(f'{quote(typed)} has no "="; write name = expression')
        symbol = checked_name(left_side)
    place = f"equation {number}, {quote(typed)},"
    with located(f"{place} "):
        expression, dimension = scope.read(right_side)
    return _Equation(place, symbol, expression, dimension, label=label, source=source)
