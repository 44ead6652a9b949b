"""The check of small displacements: whether large ones would change a result that ignores them.

A cheap screen comes first, and a fuller solve is made only if that trips. A change passes below a
third of the case's tolerance, fails above the whole of it, and gets a warning in between. Changes
and tolerances are shares, not per cent.

The "subject" is the model that is checked. A "level" is that model solved under one set of loads,
such as the case's own or a limit load. A finding's "spared" quantities keep their verdicts even if
it has failed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.analyses.buckling import Buckling
from fem.analyses.prestress import Prestress
from fem.analyses.second_order import second_order
from fem.arrays import X
from fem.errors import SolveError
from fem.failure_kinds import FIRST_YIELD, LIMIT
from fem.parts import weakening
from fem.parts.instabilities import MOST_UNKNOWNS
from fem.parts.load_levels import LoadLevel
from fem.physics.kinematics import BENDING, BY_Y
from femcheck.fitness.findings import Finding, PartFailure, Status, percent
from femcheck.fitness.subject import CheckedModel, LargeDisplacementChange

_SCREEN_SAFETY = 2  # the screen has been seen to give half of the true change, and no less

# The definitions of stress differ by a few times the strain. So much is allowed, up to a limit.
_ALLOWED_STRAINS = 4
_MOST_ALLOWANCE = 0.02
# A contact's normals also turn by about the strain, and are taken not to.
_ALLOWED_STRAINS_IN_CONTACT = 5
_MOST_ALLOWANCE_IN_CONTACT = 0.25  # at a strain of 5 %, which no metal has under a small contact

_BENT_ALLOWANCE = 2e-3  # for the error of the estimate for a bent part
_LEAST_STIFFNESS = 1e-3  # of the elastic one: it keeps that estimate finite for a part that buckles

_ADVICE_FOR_A_SOLID = (
    "A solid's values are found with small displacements only. Stiffen the part or lower its load;"
    " a round or flat part can have large ones, as a [section]."
)

_BY_SEVERITY = ("passed", "warning", "failed")


class _Screen(NamedTuple):
    """A cheap estimate of the change that large displacements would make."""

    share: float  # of the stress, that the terms which linear theory leaves out could change
    allowance: float  # stress has several definitions, which differ by that much; it is no fault

    def passes(self, tolerance: float) -> bool:
        """Whether the true change is surely negligible."""
        return _SCREEN_SAFETY * self.share < _negligible(tolerance) + self.allowance


def check_displacements(subject: CheckedModel, tolerance: float) -> list[Finding]:
    """The findings at each of the subject's loads. `tolerance` is the case's, as a share.

    The case's own loads and those of first yield share one finding. A state that the part only
    passes on the way, such as its assembly, gets none, unless its model has large displacements or
    is bent or twisted.
    """
    findings = []
    linear_levels = []  # which one solve with large displacements judges together
    for level in subject.levels:
        failure = level.failure
        if level.state.model.is_large:
            findings.append(Finding("passed", "The model has large displacements."))
        elif failure and failure.is_always_large:
            message = f"The {failure.name} load is found with large displacements."
            findings.append(Finding("passed", message))
        elif failure and failure.is_on_drawn_shape:
            findings.append(_check_failure_load(subject, level, tolerance))
        # Only a round part that is bent or twisted has a second Fourier term round its axis.
        elif len(level.state.result.terms) > 1:
            findings.append(check_bent_part(level.state, tolerance))
        elif level.is_at_own_loads or failure is FIRST_YIELD:
            linear_levels.append(level)
    if linear_levels:
        findings.append(_check_values(subject, linear_levels, tolerance))
    return findings


def is_surely_small(states: Sequence[Prestress], tolerance: float) -> bool:
    """Whether the screen shows that large displacements would change none of those states."""
    return _screen(states).passes(tolerance)


def judge_by_screen(states: Sequence[Prestress], tolerance: float, error: SolveError) -> Finding:
    """The finding for states whose screen has tripped, and whose fuller solve gave that error."""
    return _untried(_screen(states), tolerance, error, spared=frozenset())


def check_bent_part(prestress: Prestress, tolerance: float) -> Finding:
    """The finding for a round part that is bent or twisted. It rests on an estimate.

    No large-displacement solve takes such a part. The change is the square of its median slope,
    plus |s| / (1 + s), where s is the share by which its other loads stiffen it against bending.
    """
    straight = prestress.result.terms[0]
    bending = prestress.result.term(BENDING)
    change = 0.0
    if bending and bending.displacement.any():
        centroids = bending.space.probe_each(np.full((1, 2), 1 / 3))
        # The change of the radial displacement along the axis, at the middle of each cell.
        slopes = centroids.with_slopes(bending.displacement)[:, BY_Y, X]
        change = float(np.median(np.abs(slopes))) ** 2
        if straight.displacement.any():
            stiffening = Buckling(prestress, 1.0).stiffening(bending)
            change += abs(stiffening) / max(1 + stiffening, _LEAST_STIFFNESS)
    if straight.displacement.any():  # it may be a thin disc as well, which dishes
        screen = _screen([Prestress(prestress.model, straight)])
        change = max(change, screen.share - screen.allowance)

    effect = f"change the bending by {percent(change)}, by an estimate"
    status = _status(change, tolerance, _BENT_ALLOWANCE)
    if status == "passed":
        return Finding(status, f"Large displacements {effect}.")
    return Finding(
        status,
        f"LARGE DISPLACEMENTS matter: the other loads' lever and the part's slope {effect}. A bent"
        " round part is solved by linear theory alone; a plane section can have them.",
    )


def _negligible(tolerance: float) -> float:
    """The change below which the check passes."""
    return tolerance / 3


def _status(share: float, tolerance: float, allowance: float) -> Status:
    """The status of a change by that share, of which the `allowance` is no fault."""
    if share < _negligible(tolerance) + allowance:
        return "passed"
    return "failed" if share > tolerance + allowance else "warning"


def _screen(states: Sequence[Prestress]) -> _Screen:
    """The screen of the state that would change most."""
    worst = max(second_order(state.model, state.result) for state in states)
    if states[0].model.contacts:
        allowance = min(_MOST_ALLOWANCE_IN_CONTACT, _ALLOWED_STRAINS_IN_CONTACT * worst.strain)
    else:
        allowance = min(_MOST_ALLOWANCE, _ALLOWED_STRAINS * worst.strain)
    return _Screen(worst.share, allowance)


def _check_values(subject: CheckedModel, levels: Sequence[LoadLevel], tolerance: float) -> Finding:
    """Finds whether large displacements would move a quantity, or the part as a whole.

    The finding is that of the worst change. If the verdict does not rest on that one, each quantity
    that has not failed by itself is spared.
    """
    screen = _screen([level.state for level in levels])
    if screen.passes(tolerance):
        return _passed(screen.share, "by a screen")
    is_solid = levels[0].state.model.mesh.is_solid  # which is tried on a mesh of its own
    try:
        if levels[0].state.result.unknowns > MOST_UNKNOWNS and not is_solid:
            raise SolveError("the solve would pass the limit on unknowns")
        changes = subject.large_displacement_changes()
    except SolveError as error:
        return _untried(screen, tolerance, error, subject.buckling_quantities)

    def status_of(change: LargeDisplacementChange) -> Status:
        status = _status(change.share, tolerance, screen.allowance)
        if change.is_overall:  # no verdict rests on it
            return "warning" if status == "failed" else "passed"
        return status

    def severity(change: LargeDisplacementChange) -> tuple[int, bool, float]:
        decides_verdict = change.governs and not change.is_overall
        return _BY_SEVERITY.index(status_of(change)), decides_verdict, change.share

    worst = max(changes, key=severity, default=None)
    if worst is None or status_of(worst) == "passed":
        return _passed(worst.share if worst else 0, "as solved with them")
    spared = subject.buckling_quantities
    if not worst.governs:
        spared |= {change.quantity for change in changes if status_of(change) != "failed"}
    advice = _ADVICE_FOR_A_SOLID if is_solid else subject.ask_for_large
    return Finding(
        status_of(worst),
        f"LARGE DISPLACEMENTS matter: with them, {worst.quantity} is about {worst.large_text}, not"
        f" {worst.small_text}. That is a change of {percent(worst.share)}, and the tolerance is"
        f" {100 * tolerance:g} %. {advice}",
        spared,
    )


def _check_failure_load(subject: CheckedModel, level: LoadLevel, tolerance: float) -> Finding:
    """Finds whether the part gives way below its limit or buckling load.

    It may do so as its change of shape lends the loads a longer lever. A limit load is screened by
    its ratio to the buckling load (Rankine and Merchant). If the screen trips, the load path is
    followed with large displacements.
    """
    passed = Finding("passed", f"Large displacements do not lower the {level.kind} load.")
    negligible = _negligible(tolerance)
    if level.failure is LIMIT:
        spared = subject.buckling_quantities
        screen = _Screen(weakening.rankine_share(level, negligible), allowance=0.0)
        is_clear = screen.share < negligible
    else:
        spared = frozenset()
        screen = _screen([level.state])
        is_clear = screen.passes(tolerance)
    if is_clear:
        return passed

    try:
        share = weakening.share_reached(level, up_to=1 - negligible)
    except SolveError as error:
        return _untried(screen, tolerance, error, spared)
    if share is None:
        return passed
    factor = share * level.factor
    advice = 'For that load, read load_factor = "burst".'
    if level.state.model.mesh.is_solid:
        advice = "Take the lower load as its capacity."
    return Finding(
        "failed" if share < 1 - tolerance else "warning",
        f"LARGE DISPLACEMENTS matter: with them, the part gives way at about {factor:.3g} times its"
        f" load, before its {level.kind} load factor of {level.factor:.3g}. {advice}",
        spared,
        PartFailure("large_displacements", "collapse or snap, with large displacements", factor),
    )


def _passed(share: float, how_known: str) -> Finding:
    message = f"Large displacements change the result by {percent(share)}, {how_known}."
    return Finding("passed", message)


def _untried(
    screen: _Screen, tolerance: float, error: SolveError, spared: frozenset[str]
) -> Finding:
    """The finding when the screen has tripped, and the fuller solve cannot be made."""
    return Finding(
        "failed" if screen.share > tolerance + screen.allowance else "warning",
        "LARGE DISPLACEMENTS may matter: the terms that linear theory leaves out are"
        f" {percent(screen.share)} of those that it keeps. With them, {error}.",
        spared,
    )
