"""Works the hand side of a custom case: its equations, and then each quantity's value.

A temperature is either "real", as 20 °C on a thermometer is, or a difference. Real ones are worked
as absolute temperatures, so a quantity that is one also gets a `Datum`: the scale to show it on.

The "role" of a temperature is "real", "difference", or "either" if it is unclear, as 300 K is.
A "pair" is one quantity, with its expression by hand and by FE, and any allowable or applied value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from compare.errors import InputError, located, quote
from compare.record import InputValue, Step
from compare.temperature_display import Datum
from femcheck.cases.check import Hand
from femcheck.cases.expressions.dimensions import TEMPERATURE
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import STRESS_FREE, Scope
from femcheck.cases.expressions.temperatures import FOR_A_DIFFERENCE, TemperatureNature
from femcheck.cases.inputs import Inputs
from femcheck.cases.values.scales import ABSOLUTE, ON_A_SCALE, output_zero
from femcheck.custom.hand.formula_conditions import judge_ranges
from femcheck.custom.hand.hand_equations import Equations
from femcheck.custom.hand.quantities import QuantityPair, with_temperature_read_outs
from femcheck.custom.tables.table_reading import within


def work_by_hand(
    equations: Equations,
    pairs: Sequence[QuantityPair],
    derived_uses: Mapping[str, str],
    inputs: Inputs,
) -> Hand:
    """Work the hand calculation for one case, and add any warnings to `inputs`.

    The result's `state` is the `Scope` that holds the value of every name. `derived_uses` has the
    record's mark for each value of [derived] that the formula does not use.
    """
    scope, steps = equations.work(inputs)
    absent = equations.absent(steps)
    ranges = judge_ranges(equations.conditions, scope, inputs)
    values: dict[str, float | None] = {}
    datums = {}
    for pair in pairs:
        key = pair.compared.key
        kind = pair.compared.kind
        if datum := _datum_of(pair, scope):
            datums[key] = datum
            kind = ABSOLUTE
        with located(f"quantity {key}: hand "):
            values[key] = scope.value(pair.hand) if pair.hand else None
        if pair.hand and pair.hand.text not in scope.dimensions:  # a bare name needs no step
            steps.append(equations.step(scope, key, pair.hand, kind, absent))
    derived = {
        step.symbol: _as_derived_input(step, equations.derived_meanings.get(step.symbol, ""))
        for step in steps[: equations.derived_count]
    }
    for name, use in derived_uses.items():
        derived[name] = derived[name].model_copy(update={"use": use})
    _warn_of_slips(pairs, scope)
    return Hand(values, steps, state=scope, derived=derived, ranges=ranges, datums=datums)


def _as_derived_input(step: Step, meaning: str) -> InputValue:
    """Present a line of [derived] as the record lists it, beside the inputs."""
    return InputValue(
        value=step.value,
        unit=step.unit,
        origin="derived",
        given=(step.expression or "").replace("**", "^"),
        symbol=step.symbol,
        description=meaning,
    )


def _warn_of_slips(pairs: Sequence[QuantityPair], scope: Scope) -> None:
    """Warn of slips in the quantities' expressions, such as a unit that is converted twice.

    The read-outs need no values for that.
    """
    for pair in pairs:
        for key, expression in pair.expressions.items():
            scope.review(_place_of(pair, key, expression), expression)


def _place_of(pair: QuantityPair, key: str, expression: Expression) -> str:
    """Return the words that start a message about the expression which is typed under `key`."""
    return f"quantity {pair.compared.key}: {key} = {quote(expression.typed)}"


def _datum_of(pair: QuantityPair, scope: Scope) -> Datum | None:
    """Return how a quantity is shown if it is a real temperature, or may be one; else None."""
    if scope.stress_free is None:
        return None
    natures = _natures_of(pair, scope)
    if pair.dimension != TEMPERATURE:
        return None
    with within(f"quantity {pair.compared.key}"):
        _refuse_misused_temperatures(pair, natures)
    roles = {nature.role for nature in natures.values()}
    if "real" in roles:
        return Datum(ON_A_SCALE.unit(scope.system), output_zero(scope.system), scope.stress_free)
    if "difference" in roles:
        return None
    return Datum(ABSOLUTE.unit(scope.system))


def _natures_of(pair: QuantityPair, scope: Scope) -> dict[str, TemperatureNature]:
    """Find whether each expression of a quantity is a real temperature, by the key that it has.

    An expression that combines temperatures in a way that makes no sense is refused.
    """
    scope = with_temperature_read_outs(scope, pair.read_outs)
    scope = replace(scope, dimensions=scope.dimensions | dict(pair.read_outs))
    natures = {}
    for key, expression in pair.expressions.items():
        place = _place_of(pair, key, expression)
        with located(f"{place} "):
            _, natures[key] = scope.review(place, expression)
    return natures


def _refuse_misused_temperatures(
    pair: QuantityPair, natures: Mapping[str, TemperatureNature]
) -> None:
    """Refuse a real temperature that is compared with a difference, or that is given a margin."""
    key_of_role = {nature.role: key for key, nature in natures.items()}
    if "real" in key_of_role and "difference" in key_of_role:
        raise InputError(
            f"{key_of_role['real']} is a real temperature, and {key_of_role['difference']} is a"
            f" difference; subtract {STRESS_FREE} from the one, or add it to the other. Here"
            f" {FOR_A_DIFFERENCE}"
        )
    if not pair.limit:
        return
    if "real" in key_of_role:
        raise InputError(
            f"a real temperature has no margin against {pair.limit_key}, as a ratio of two depends"
            f" on their scale; subtract {STRESS_FREE} from each side, and from {pair.limit_key} too"
        )
    doubted_keys = [key for key, nature in natures.items() if nature.looks_real]
    if doubted_keys:
        raise InputError(
            f"{doubted_keys[-1]} looks like a real temperature, and a margin needs rises. If it is"
            f" one, subtract {STRESS_FREE} from it; if it is a difference, write its values in"
            " Δ°C or Δ°F, or those that are real in °C or °F"
        )
