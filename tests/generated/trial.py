"""One generated case on trial: its answer, the variants that laws solve, and what they find."""

import copy
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from generated.features import Generated
from generated.solving import Answer, solve

# A value that should be zero is round-off, which no uncertainty covers. This much of the case's
# nominal value of that dimension is allowed for it.
ROUND_OFF = 1e-6


@dataclass(frozen=True)
class Law:
    """`check` takes a trial. Where several laws apply, one is drawn by its `weight`.

    A law with no weight solves nothing more, and is tried on every case that it applies to.
    """

    check: Callable
    applies: Callable
    weight: float | None

    @property
    def name(self):
        return self.check.__name__


LAWS: list[Law] = []


def law(applies=lambda trial: True, weight=None, needs_values=True, among=LAWS):
    """Adds the function to a list of laws: by default, those of sections."""

    def add(check):
        def applies_here(trial):
            return (trial.answer.has_values or not needs_values) and bool(applies(trial))

        among.append(Law(check, applies_here, weight))
        return check

    return add


@dataclass
class Breach:
    law: str
    message: str
    variants: list[dict]  # the other cases that the law solved


@dataclass
class Trial:
    generated: Generated
    answer: Answer
    dice: object = None
    say: Callable[[str], None] = lambda _: None
    tried: Counter = field(default_factory=Counter)  # how many comparisons each law has made
    breaches: list[Breach] = field(default_factory=list)
    comparisons: list = field(default_factory=list)  # of a section with its solid
    _law: str = ""
    _variants: list[dict] = field(default_factory=list)

    @property
    def case(self):
        return self.generated.case

    @property
    def part(self):
        return self.generated.part

    @property
    def model(self):
        return self.case["model"]

    @property
    def checks_theory(self):
        return "linear_theory" not in self.model

    def apply(self, law):
        self._law = law.name
        self._variants = []
        self.say(f"law {law.name}")
        law.check(self)

    def variant(self):
        """A copy of the case, to change."""
        return copy.deepcopy(self.case)

    def solve(self, case, typed=None):
        self._variants.append(copy.deepcopy(case))
        answer = solve(case, typed)
        if not answer.has_values:
            self.say(f"  a variant has no values: {answer.why_no_values}")
        return answer

    def require(self, holds, message):
        self.tried[self._law] += 1
        self.say(f"  {'holds' if holds else 'BROKEN'}: not so that {message}")
        if not holds:
            self.breaches.append(Breach(self._law, message, list(self._variants)))

    def require_same(self, what, first, second, allowance=0.0):
        """Two values agree within their stated uncertainties. A missing one proves nothing."""
        if first is None or second is None:
            return
        allowed = first.uncertainty + second.uncertainty + allowance
        allowed += 1e-9 * abs(first.value)  # values are typed with twelve digits
        self.require(
            abs(first.value - second.value) <= allowed, f"{what}: {first} against {second}"
        )

    def require_same_values(self, other, how, signs=None):
        """Each read-out that both cases have is the same in both."""
        self.require(other.has_values, f"{how}, it has no values: {other.why_no_values}")
        for name in self.case["readouts"]:
            if (theirs := other.value(name)) is not None:
                self.require_same(
                    f"{name}, {how}",
                    self.answer.value(name),
                    theirs.times((signs or {}).get(name, 1)),
                    self.round_off(name),
                )

    def round_off(self, name):
        return ROUND_OFF * self.nominal(self.case["readouts"][name])

    def nominal(self, read_out):
        """The size that a read-out of that dimension has in this case, within an order or two."""
        stress = self.generated.stress
        strain = stress / self.generated.material["youngs_modulus"]
        size = max(self.part.height, self.part.width)
        force = stress * self.part.loaded_area
        if "reaction" in read_out:
            is_moment = read_out["reaction"].endswith(("moment", "torque"))
            return force * size if is_moment else force
        if "contact" in read_out:
            return {"pressure": stress, "force": force}.get(read_out["contact"], size)
        by_kind = {"stress": stress, "displacement": strain * size, "rotation": strain}
        return next((value for kind, value in by_kind.items() if kind in read_out), 1.0)
