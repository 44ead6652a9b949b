"""The family of parts over which a factor is fitted: a case, with some inputs varied over spans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from compare.errors import InputError, located, quote, suggest
from compare.record import CaseResult
from compare.units import Kind
from femcheck.cases.case import Case, SortedCase, sort_out, validate_sorted
from femcheck.cases.check import Compared, Hand
from femcheck.cases.draft import Draft
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.values.numbers import Exact
from femcheck.checks import CHECKS
from femcheck.custom.correction import scope_of
from femcheck.runs.batch.job import name_of
from femcheck.runs.loading import read_drafts
from femcheck.runs.sweep.axes import SweepAxis, read_axis

_MOST_AXES = 6  # a short formula could not follow more
_WIDE = 3  # a span whose ends differ by more than this factor is divided on a logarithmic scale


class Part(NamedTuple):
    """One part of the family, worked by hand."""

    values: Mapping[str, float]  # of the inputs that differ from the case's own
    case: Case
    hand: Hand
    scope: Scope

    @property
    def is_in_range(self) -> bool:
        """Whether the formula's own range holds."""
        return all(condition.holds for condition in self.hand.ranges)


class NeededFactor(NamedTuple):
    """A part with the FE value of the quantity that is fitted, as a factor on its hand value."""

    part: Part
    factor: float
    uncertainty: float  # of that factor


@dataclass(frozen=True)
class Family:
    """A case, the spans of its varied inputs, and the quantity whose hand value is corrected."""

    draft: Draft
    typed: SortedCase
    axes: Sequence[SweepAxis]
    quantity: Compared

    def values_at(self, shares: Sequence[float]) -> dict[str, float]:
        """The varied inputs, each at a share from 0 to 1 of the way along its span."""
        values = {}
        for axis, share in zip(self.axes, shares, strict=True):
            assert axis.span
            low, high = sorted(axis.span)
            is_wide = 0 < _WIDE * low < high
            value = low * (high / low) ** share if is_wide else low + share * (high - low)
            values[axis.key] = float(f"{value:.12g}")
        return values

    def work(self, values: Mapping[str, float]) -> Part:
        """The part with those inputs; an InputError if it cannot exist, or has no hand value."""
        typed = replace(self.typed, inputs=self.typed_inputs(values))
        case = validate_sorted(self.draft, typed, hand_only=True)
        hand = case.check.hand(case.inputs)
        key = self.quantity.key
        if key in hand.datums:
            raise InputError(f"{key} is a temperature, on which a factor means nothing")
        if not hand.values.get(key):
            raise InputError(f"{key} is zero by hand, or has no value, so no factor can mend it")
        return Part(values, case, hand, scope_of(hand, case.inputs))

    def part_with(self, values: Mapping[str, float]) -> Part | None:
        """The part with those inputs, if it can exist and lies in the formula's own range."""
        try:
            part = self.work(values)
        except InputError:
            return None
        return part if part.is_in_range else None

    def typed_inputs(self, values: Mapping[str, float]) -> dict[str, object]:
        """The case's [inputs], with those values in place of its own."""
        texts = {key: Exact.of(value, self.unit_of(key)) for key, value in values.items()}
        return self.typed.inputs | texts

    def unit_of(self, key: str) -> str:
        """The unit of an input among a part's `values`."""
        kind = self.typed.declared[key].kind
        assert isinstance(kind, Kind)
        return next((x.unit for x in self.axes if x.key == key), kind.unit(self.typed.system))

    def draft_of(self, part: Part, number: int) -> Draft:
        """A part as a case for the runner."""
        content = {key: raw for key, raw in self.typed.settings.items() if key != "references"}
        content["name"] = f"{name_of(self.draft)[:100]}-{number}"
        content["units"] = self.typed.system
        content["inputs"] = self.typed_inputs(part.values)
        return replace(self.draft, content=content)

    def solved(self, part: Part, result: CaseResult) -> NeededFactor | None:
        """What FE says of a part; None unless that converged, on a model that fits the part."""
        found = result.quantities.get(self.quantity.key)
        is_unfit = any(check.status == "failed" for check in result.model_checks.values())
        if not found or is_unfit or found.convergence != "converged":
            return None
        if not (found.hand and found.fe) or abs(found.fe) <= (found.fe_uncertainty or 0):
            return None
        if found.hand * found.fe < 0:
            raise InputError(
                f"{self.quantity.key} has one sign by hand and the other by FE, at"
                f" {self.in_words(part)}; no factor can mend that"
            )
        uncertainty = (found.fe_uncertainty or 0) / abs(found.hand)
        return NeededFactor(part, found.fe / found.hand, uncertainty)

    def in_words(self, part: Part) -> str:
        """A part's varied inputs, as in "D = 40 mm, r = 1.5 mm"."""
        words = (f"{key} = {x:.5g} {self.unit_of(key)}".strip() for key, x in part.values.items())
        return ", ".join(words)


def read_family(path: str, vary: Sequence[str], quantity: str | None) -> Family:
    """The family of the case in a file, over the --vary options."""
    draft, *others = read_drafts([path])
    with located(f"{path}: "):
        if others:
            raise InputError(f"holds {len(others) + 1:,} cases, and a fit takes one")
        typed = sort_out(draft, CHECKS)
        if typed.settings.get("correction") is not None:
            raise InputError("has a correction already; fit the case without it")
        compared = _quantity(typed, quantity)
    if not 0 < len(vary) <= _MOST_AXES:
        raise InputError(
            f'a fit needs 1 to {_MOST_AXES} inputs that vary, each as in --vary "r=0.5:5 mm"'
        )
    axes: dict[str, SweepAxis] = {}
    for text in vary:
        axis = read_axis(text, typed)
        if axis.span is None or axis.is_fit or axis.span[0] == axis.span[1]:
            raise InputError(f"--vary {quote(text)}: a fit needs a span of numbers, KEY=FROM:TO")
        if axis.key in axes:
            raise InputError(f"--vary names {axis.key} twice; keep one")
        axes[axis.key] = axis
    draft = replace(draft, mark=typed.mark, mark_is_settled=True)
    return Family(draft, typed, list(axes.values()), compared)


def _quantity(typed: SortedCase, name: str | None) -> Compared:
    """The quantity of that name; or with none, the only one that governs the verdict."""
    quantities = {quantity.key: quantity for quantity in typed.check.quantities}
    if name is None:
        governing = [key for key, quantity in quantities.items() if quantity.governs]
        if len(governing) != 1:
            names = ", ".join(governing or quantities)
            raise InputError(f"say which quantity to correct, with --quantity: one of {names}")
        return quantities[governing[0]]
    key = "_".join(name.split())
    if key not in quantities:
        raise InputError(f"--quantity {quote(name)} is unknown; {suggest(key, quantities)}")
    return quantities[key]
