"""Puts the case of one seed on trial: its base run, and a seeded sample of the laws that apply."""

import math
import signal
import time
from contextlib import contextmanager
from dataclasses import dataclass, field

from generated import (  # noqa: F401  Each adds its laws to LAWS.
    laws_of_factors,
    laws_of_files,
    laws_of_necks,
    laws_of_other_models,
    laws_of_sameness,
    laws_of_statics,
)
from generated.calculix import NoComparison, calculix_gives_the_same_values, can_be_exported
from generated.dice import Dice
from generated.features import generate
from generated.laws_of_solids import SOLID_LAWS
from generated.laws_of_twins import a_solid_agrees_with_its_section
from generated.solid_calculix import calculix_gives_a_solid_the_same_values
from generated.solid_features import generate_solid
from generated.solving import solve
from generated.trial import LAWS, Breach, Law, Trial
from generated.twins import generate_twin


def _has_values(trial):
    return trial.answer.has_values


CALCULIX = Law(calculix_gives_the_same_values, can_be_exported, weight=None)
SOLID_CALCULIX = Law(calculix_gives_a_solid_the_same_values, _has_values, weight=None)
AS_A_SOLID = Law(a_solid_agrees_with_its_section, _has_values, weight=None)


class OutOfTime(BaseException):
    """It is no Exception, since femcheck turns each of those into a case's result."""


@dataclass(frozen=True)
class Plan:
    """How each case is tried."""

    drawn_laws: float = 1  # how many of the laws that solve again, on average
    seconds: float | None = None  # of processor time for one case, but for CalculiX's own
    with_calculix: bool = False
    with_new_keys: bool = True
    only_law: str | None = None  # in place of those that are drawn
    parts: str = "sections"  # or "solids"; or "twins", which are sections solved again as solids

    def generate(self, seed):
        """The case of a seed."""
        if self.parts == "sections":
            return generate(seed, self.with_new_keys)
        return generate_solid(seed) if self.parts == "solids" else generate_twin(seed)

    @property
    def laws(self):
        """Those that its cases are held to, but for CalculiX's."""
        return {"sections": LAWS, "solids": SOLID_LAWS, "twins": [AS_A_SOLID]}[self.parts]

    @property
    def calculix(self):
        """The law of its cases' decks."""
        return SOLID_CALCULIX if self.parts == "solids" else CALCULIX


@dataclass
class Finding:
    """What became of one seed."""

    seed: int
    family: str
    case: dict
    outcome: str = "out of time"  # or solved, refused or without values
    remark: str = ""
    tried: list[str] = field(default_factory=list)  # the laws that compared something
    breaches: list[Breach] = field(default_factory=list)
    converged: list[str] = field(default_factory=list)  # the read-outs
    singular: list[str] = field(default_factory=list)
    comparisons: list = field(default_factory=list)  # with its solid
    seconds: float = 0.0


@contextmanager
def _time_limit(seconds):
    if seconds is None or not hasattr(signal, "setitimer"):
        yield
        return

    def stop(*_):
        raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _chosen_laws(trial, plan):
    laws = sorted((law for law in plan.laws if law.applies(trial)), key=lambda law: law.name)
    chosen = [law for law in laws if law.weight is None]
    if plan.only_law:
        return chosen + [law for law in laws if law.weight and law.name == plan.only_law]
    if plan.with_calculix and plan.calculix.applies(trial):
        return [*chosen, plan.calculix]
    weights = {law: law.weight for law in laws if law.weight}
    dice = Dice(trial.generated.seed, "laws")
    count = math.floor(plan.drawn_laws + Dice(trial.generated.seed, "count").random())
    for _ in range(min(count, len(weights))):
        chosen.append(dice.weighted(weights))
        del weights[chosen[-1]]
    return chosen


def judge(seed, plan, say=lambda _: None):
    generated = plan.generate(seed)
    finding = Finding(seed, generated.part.family, generated.case)
    started = time.process_time()
    trial = None
    try:
        with _time_limit(plan.seconds):
            answer = solve(generated.case)
            trial = Trial(generated, answer, say=say)
            finding.outcome = "solved"
            finding.converged = [name for name in generated.case["readouts"] if answer.value(name)]
            if answer.has_values:
                quantities = answer.record.quantities.items()
                finding.singular = [name for name, x in quantities if x.convergence == "singular"]
            else:
                finding.outcome = "without values" if answer.record else "refused"
                finding.remark = answer.why_no_values
            for law in _chosen_laws(trial, plan):
                trial.dice = Dice(seed, law.name)
                trial.apply(law)
    except OutOfTime:
        finding.remark = "a law ran out of time" if trial else ""
    except NoComparison as reason:
        finding.remark = str(reason)
    if trial:
        finding.tried = list(trial.tried)
        finding.breaches = trial.breaches
        finding.comparisons = trial.comparisons
    finding.seconds = time.process_time() - started
    return finding
