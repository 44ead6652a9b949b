"""Applies the table [correction]: a factor on one hand value, which `femcheck fit` has found.

It serves any check. The factor is an expression of *ratios*, which are dimensionless expressions of
the inputs and, in a custom case, of the hand calculation's own names.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from compare.errors import InputError, located, quote, suggest
from compare.record import Range, Step
from compare.text import digits
from compare.text.names import to_python
from compare.units import NUMBER
from femcheck.cases.check import Check, Compared, Explanation, Hand, Solved
from femcheck.cases.digests import canonical_text
from femcheck.cases.expressions.dimensions import dimension_of
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.inputs import Inputs, key_among
from femcheck.custom.hand.formula_conditions import judge_ranges
from femcheck.custom.hand.hand_equations import read_equations
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_list,
    as_named_lines,
    read_text,
    required,
)

FACTOR = "C_fit"  # the factor's symbol among the steps
UNCORRECTED = "uncorrected"  # and that of the hand value which it multiplies
CORRECTED = "corrected"

_KEYS = ("quantity", "ratios", "factor", "valid", "choices", "left_out", "evidence")
_SOURCE = "fitted to femcheck's own FE"
_NO_PROOF = (
    "The hand value of {key} has a factor that was FITTED TO THIS SOLVER, so its agreement is no"
    " independent proof."
)


def with_correction(check: Check, raw: object) -> Check:
    """The check, with the factor on its hand value, and with the words that must go with that."""
    entry = as_entry(raw, _KEYS)
    required(entry, "factor")
    name = str(required(entry, "quantity"))
    quantities = {quantity.key: quantity for quantity in check.quantities}
    if name not in quantities:
        raise InputError(f"unknown quantity {quote(name)}; {suggest(name, quantities)}")
    correction = _CorrectedCheck(check, quantities[name], entry)
    evidence = read_text(entry, "evidence")
    return replace(
        check,
        hand=correction.hand,
        explain=correction.explain,
        limits=(*check.limits, *filter(None, [evidence])),
        definition=check.definition + canonical_text(raw),
    )


def scope_of(hand: Hand, inputs: Inputs) -> Scope:
    """The names that a ratio may use, with their values."""
    return hand.state if isinstance(hand.state, Scope) else Scope.from_inputs(inputs)


@dataclass(frozen=True)
class _CorrectedCheck:
    """The two functions of a check that a correction changes."""

    check: Check  # without the correction
    quantity: Compared
    entry: Entry

    def hand(self, inputs: Inputs) -> Hand:
        """The hand calculation, with the steps and the range of the factor after its own."""
        hand = self.check.hand(inputs)
        key = self.quantity.key
        value = hand.values.get(key)
        with located("correction: "):
            if value is None or key in hand.datums:
                raise InputError(f"{key} has no hand value here that a factor could multiply")
            steps, ranges = self._work(scope_of(hand, inputs), inputs)
        factor = steps[-1].value
        if factor <= 0:
            raise InputError(
                f"correction: its factor is {factor:.3g} here, so far is this part outside the"
                " range that was fitted; use the method without it"
            )
        unit = inputs.unit(self.quantity.kind)
        product = Step(
            label=f"Corrected {key.replace('_', ' ')}",
            symbol=CORRECTED,
            expression=f"{FACTOR}*{UNCORRECTED}",
            operands={FACTOR: factor, UNCORRECTED: value},
            value=factor * value,
            unit=unit,
            source=_SOURCE,
        )
        return replace(
            hand,
            values={**hand.values, key: product.value},
            steps=[*hand.steps, self._uncorrected(hand, value, unit), *steps, product],
            ranges=[*hand.ranges, *ranges],
        )

    def explain(self, solved: Solved) -> Explanation:
        """The check's own explanation, with what the factor does not prove, or cover."""
        explanation = self.check.explain(solved)
        key = self.quantity.key
        sentences = [explanation.verdict_scope, _NO_PROOF.format(key=key)]
        others = {allowance.quantity for allowance in explanation.allowances.values()} - {key}
        if others := {other for other in others if solved.hand.values.get(other) is not None}:
            sentences.append(f"The hand margin on {' and '.join(sorted(others))} is NOT corrected.")
        explanation.verdict_scope = " ".join(filter(None, sentences))
        return explanation

    def _work(self, scope: Scope, inputs: Inputs) -> tuple[list[Step], list[Range]]:
        """The steps of the ratios and then of the factor; and the conditions of its range."""
        ratios = as_named_lines(self.entry.get("ratios"), "ratios")
        typed = [f"{name} = {ratio}" for name, ratio in ratios]
        factor = {"label": "Correction factor", "equation": f"{FACTOR} = {self.entry['factor']}"}
        table = {"source": _SOURCE, "equations": [*typed, factor], "valid": self.entry.get("valid")}
        equations = read_equations(table, [], scope, {})
        steps = []
        for line in equations.lines:
            with located(f"{line.place} "):
                if line.dimension != dimension_of(""):
                    raise InputError("must be a plain number, with no dimension")
                steps.append(
                    equations.step(scope, line.symbol, line.expression, NUMBER, line.label)
                )
                scope = scope.adding(line.symbol, line.dimension, steps[-1].value)
        return steps, [*judge_ranges(equations.conditions, scope, inputs), *self._alike(inputs)]

    def _alike(self, inputs: Inputs) -> list[Range]:
        """The choices that differ from the fit's, and the inputs that it lacked. Each warns."""
        ranges = []
        for name, fitted in as_named_lines(self.entry.get("choices"), "choices"):
            key = _declared_key(name, inputs.declared)
            value = inputs.values[key].value if key in inputs else "left out"
            condition = f"{key} is {str(fitted).lower()} (as it was fitted)"
            holds = str(value).lower() == str(fitted).lower()
            ranges.append(Range(condition=condition, values=digits.plain(value), holds=holds))
        for absent in as_list(self.entry.get("left_out"), "left_out"):
            key = _declared_key(absent, inputs.declared)
            if inputs.given(key):
                condition = f"{key} is left out (as it was fitted)"
                ranges.append(Range(condition=condition, values=inputs.show(key), holds=False))
        inputs.warnings.extend(
            f"OUTSIDE THE FORMULA'S RANGE: {x.condition} does not hold: {x.values}."
            for x in ranges
            if not x.holds
        )
        return ranges

    def _uncorrected(self, hand: Hand, value: float, unit: str) -> Step:
        """The step that names the hand value, by the last step which gave just that value."""
        key = self.quantity.key
        others = {quantity.key for quantity in self.check.quantities} - {key}
        alike = [x for x in hand.steps if x.value == value and x.symbol not in others]
        operands = {to_python(step.symbol): value for step in alike[-1:]}
        return Step(
            label=f"Uncorrected {key.replace('_', ' ')}",
            symbol=UNCORRECTED,
            expression=next(iter(operands), None),
            operands=operands,
            value=value,
            unit=unit,
            source=alike[-1].source if alike else "",
        )


def _declared_key(name: object, declared: Mapping[str, object]) -> str:
    key = key_among(name, declared)
    if key not in declared:
        raise InputError(f"unknown input {quote(name)}; {suggest(key, declared)}")
    return key
