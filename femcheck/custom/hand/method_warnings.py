"""The sentences that the author of a custom case has its report say, always or on a condition.

[hand] lists them under `warnings`; under `leaves_out`, for what the formula does not know, which
opens "Why"; and under `scope`, for sentences beside the verdict that say what it does not cover.
That key has nothing to do with the class `Scope`, which holds the names and values that an
expression may use. `concentration.py` words the items of a fourth list, `concentration`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from compare.errors import located, quote
from femcheck.cases.check import Explanation, Solved
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.hand.concentration import Concentration, read_concentration
from femcheck.custom.hand.formula_conditions import read_optional_condition
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.tables.table_reading import as_entry, read_text, required, within

_FE_PREFIX = "fe_"  # before a quantity's name in a condition, for its FE value


@dataclass(frozen=True)
class Sentence:
    """A sentence that is said if `only_if` holds, and `unless` does not. Either may be left out."""

    message: str
    key: str  # of its list in [hand]
    only_if: Expression | None
    unless: Expression | None

    def applies(self, scope: Scope) -> bool:
        """Say whether the sentence is due, for a case with the values of this scope."""
        if self.only_if and not _holds(self.only_if, scope):
            return False
        return not (self.unless and _holds(self.unless, scope))


Remark = Sentence | Concentration


def read_remarks(
    raw_lists: Mapping[str, Sequence[object]], hand_scope: Scope, pairs: Sequence[QuantityPair]
) -> list[Remark]:
    """Parse the lists `warnings`, `scope`, `leaves_out` and `concentration` of [hand].

    Their conditions may use the names in `hand_scope`, and the FE value of each quantity.
    """
    fe_names = {_FE_PREFIX + pair.compared.key: pair.dimension for pair in pairs if pair.fe}
    scope = replace(hand_scope, dimensions=fe_names | hand_scope.dimensions)
    remarks: list[Remark] = []
    for key, items in raw_lists.items():
        for number, item in enumerate(items, start=1):
            with within(f"hand {key} {number}"):
                if key == "concentration":
                    remarks.append(read_concentration(item, hand_scope, pairs))
                else:
                    remarks.append(_read_sentence(item, scope, key))
    return remarks


def add_remarks(explanation: Explanation, remarks: Sequence[Remark], solved: Solved) -> None:
    """Add each remark that applies to the solved case to its warnings, notes or verdict."""
    scope = solved.hand.state_as(Scope)
    estimates = solved.fe.study.estimates if solved.fe else {}
    fe_values = {
        _FE_PREFIX + key: estimate.value
        for key, estimate in estimates.items()
        if estimate.value is not None
    }
    scope = replace(scope, values=fe_values | scope.values)
    left_out = []
    for remark in remarks:
        if isinstance(remark, Concentration):
            remark.add_to(explanation, solved, scope)
        elif not remark.applies(scope):
            continue
        elif remark.key == "warnings":
            explanation.warnings.append(remark.message)
        elif remark.key == "leaves_out":
            left_out.append(remark.message)
        else:
            explanation.verdict_scope = f"{explanation.verdict_scope} {remark.message}".strip()
    explanation.notes[:0] = left_out


def _read_sentence(raw: object, scope: Scope, key: str) -> Sentence:
    """Parse a plain sentence, or a table with a message and its conditions."""
    table = raw if isinstance(raw, Mapping) else {"message": raw}
    entry = as_entry(table, ("message", "only_if", "unless"))
    required(entry, "message")
    return Sentence(
        message=read_text(entry, "message"),
        key=key,
        only_if=read_optional_condition(entry.get("only_if"), "only_if", scope),
        unless=read_optional_condition(entry.get("unless"), "unless", scope),
    )


def _holds(condition: Expression, scope: Scope) -> bool:
    """Judge a condition. One on a value that the case lacks, as FE's with --hand-only, is false."""
    if any(name not in scope.values for name in scope.settled(condition).names):
        return False
    with located(f"the condition {quote(condition.typed)} "):
        return scope.holds(condition)
