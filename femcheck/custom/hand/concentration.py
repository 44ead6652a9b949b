"""Gives FE's own factor of stress concentration, for a method that names its nominal stress.

[hand] lists such pairs under `concentration`. The factor is a note, and no quantity, so that it
enters no verdict and no baseline.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from compare.errors import InputError, located, quote, suggest
from compare.text import digits
from femcheck.cases.check import Explanation, Solved
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.tables.table_reading import as_entry, read_text, required


@dataclass(frozen=True)
class Concentration:
    """A quantity that is a peak, with the nominal value that its factor refers to."""

    pair: QuantityPair
    nominal: Expression
    words: str  # which nominal value that is, such as "on the net section"

    def add_to(self, explanation: Explanation, solved: Solved, scope: Scope) -> None:
        """Note the factor, unless FE's peak has not converged or its model failed a check."""
        key = self.pair.compared.key
        peak = solved.fe.study.estimates.get(key) if solved.fe else None
        if peak is None or peak.value is None or peak.status != "converged":
            return
        if any(check.status == "failed" for check in explanation.model_checks.values()):
            return
        with located(f"the nominal value {quote(self.nominal.typed)} "):
            nominal = scope.value(self.nominal)
        if not nominal:
            return
        uncertainty = (peak.uncertainty or 0.0) / abs(nominal)
        by_fe = digits.with_uncertainty(peak.value / nominal, uncertainty)
        note = f"FE's own concentration factor for {key} is {by_fe}"
        if by_hand := solved.hand.values.get(key):
            note += f", against {digits.number(by_hand / nominal, 4)} by hand"
        basis = f"{solved.inputs.with_unit(nominal, self.pair.compared.kind)} {self.words}".strip()
        explanation.notes.append(f"{note}; the nominal value is {basis}.")


def read_concentration(raw: object, scope: Scope, pairs: Sequence[QuantityPair]) -> Concentration:
    """Parse one item of `concentration`. `scope` has the inputs and the results of [hand]."""
    entry = as_entry(raw, ("quantity", "nominal", "text"))
    key = str(required(entry, "quantity"))
    by_key = {pair.compared.key: pair for pair in pairs if pair.fe}
    if key not in by_key:
        raise InputError(f"{quote(key)} is no quantity with an FE value; {suggest(key, by_key)}")
    typed = required(entry, "nominal")
    with located(f"nominal {quote(typed)} "):
        nominal, _ = scope.read(typed, by_key[key].dimension)
    return Concentration(by_key[key], nominal, read_text(entry, "text"))
