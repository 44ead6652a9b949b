"""The check of stability: whether the part buckles, whirls or falls over near any of its loads.

Each set of loads at which the model must be fit is a level. `fem/parts/instabilities.py` finds the
ways in which the part loses its stability there, each with a factor on the level's loads. This
file gives each its status, and `stability_wording.py` its words.

The ways, such as "hidden" or "untried", are explained at `Way` in that file of `fem`. The "subject"
is the model that is checked. A "reserve" is the factor by which an instability must lie above the
loads, to pass.
"""

from fem.analyses.solid_screens import bends_a_shell
from fem.failure_kinds import BUCKLING
from fem.parts.instabilities import Instability, instabilities
from fem.parts.load_levels import OTHER_STEP, LoadLevel
from femcheck.fitness.findings import Finding, PartFailure, Status
from femcheck.fitness.stability_wording import instability_in_words, stable_in_words
from femcheck.fitness.subject import CheckedModel

# A part warns if it buckles below these times its load: a shell is the more sensitive to flaws.
_RESERVE = 3
_SHELL_RESERVE = 5
_RESERVE_AT_FAILURE = 2  # nearer than this, flaws make yield and buckling lower each other
_AS_GOOD_AS_READ = 0.9  # a hidden mode this near the buckling load gets its margin, and no warning
# Wrinkling fails only below this factor: its estimate takes the wall to be twice as long as drawn.
_SURELY_WRINKLED = 0.6

# These ways only warn, as the real part may be held in a way that FE cannot see.
_MAY_BE_PREVENTED = ("hidden", "ring", "sideways", "lifting")


def check_stability(subject: CheckedModel) -> list[Finding]:
    """The findings at each of the subject's loads."""
    findings = []
    for level in subject.levels:
        below = _search_limit(subject, level)
        found = instabilities(level, below, subject.has_thickness)
        findings += [_finding_of(subject, level, instability) for instability in found]
        if not any(instability.way == "buckling" for instability in found):
            findings.append(Finding("passed", stable_in_words(subject, level, below)))
    return findings


def _search_limit(subject: CheckedModel, level: LoadLevel) -> float:
    """How far the search goes, as a factor on the level's loads.

    At the case's own loads, it covers the largest reserve and the load that the least margin
    reaches. In a step that no load factor covers, it goes to the greatest factor of any level. At a
    load of yield, collapse or burst, it covers the reserve, in the step that gave that load.
    Elsewhere it stops at the level's loads.
    """
    if level.is_at_own_loads:
        required = subject.working_factor * subject.required_factor
        return max(_SHELL_RESERVE * required, subject.margin_factor)
    if level.kind == OTHER_STEP:
        return max(other.factor for other in subject.levels)
    if level.governs and level.failure is not BUCKLING:
        return _RESERVE_AT_FAILURE
    return 1.0


def _finding_of(subject: CheckedModel, level: LoadLevel, instability: Instability) -> Finding:
    status = _status(subject, level, instability)
    words = instability_in_words(subject, level, instability, has_passed=status == "passed")
    failure = None
    if words.margin_row:
        failure = PartFailure(
            name=instability.way,
            description=words.margin_row,
            factor=instability.factor * level.factor,
            is_before_loading=level.is_before_loading,
        )
    spared = frozenset() if level.failure is BUCKLING else subject.buckling_quantities
    return Finding(status, words.message, spared, failure)


def _status(subject: CheckedModel, level: LoadLevel, instability: Instability) -> Status:
    """An instability warns within its reserve, and fails below the level's load if it is sure.

    At the case's own loads, its factor is first taken over the load that the margins take as
    applied, and the reserve is multiplied by the required safety factor. Four ways have no reserve:
    "unstable", "mechanism", "yielded" and "untried".
    """
    way = instability.way
    if way == "unstable":
        return "failed"
    if way == "mechanism":
        return "failed" if level.failure is BUCKLING else "warning"
    if way == "yielded":
        return "warning"

    factor = instability.factor
    required = 1.0
    if level.is_at_own_loads:
        factor /= subject.working_factor
        required = subject.required_factor
    if way == "untried":  # it gives no row, so nothing else would lower a margin
        return "failed" if factor < required else "warning"
    if factor >= required * _reserve(level, instability):
        return "passed"
    if way in _MAY_BE_PREVENTED or _solve_knows_better(level, instability):
        return "warning"
    fails_below = _SURELY_WRINKLED if way == "wrinkling" else 1
    return "failed" if factor < fails_below else "warning"


def _reserve(level: LoadLevel, instability: Instability) -> float:
    """The factor on the level's loads below which this instability gets a warning."""
    if level.failure is BUCKLING and instability.way == "hidden":
        return _AS_GOOD_AS_READ
    if not level.is_at_own_loads:
        return _RESERVE_AT_FAILURE if instability.way == "buckling" else 1
    return _SHELL_RESERVE if _is_of_a_shell(instability) else _RESERVE


def _is_of_a_shell(instability: Instability) -> bool:
    """Whether a curved wall buckles. In one wave, a round part bends as a column instead."""
    mode = instability.mode
    if mode is None:
        return instability.way == "wrinkling"
    if mode.shape.space.mesh.is_solid:
        return bends_a_shell(mode.shape)
    return mode.shape.body.kinematics.takes_fourier_terms and mode.waves != 1


def _solve_knows_better(level: LoadLevel, instability: Instability) -> bool:
    """Whether a large-displacement solve could itself have shown this mode, had it been real.

    That holds for a mode in the section, unless it needs a pressure that keeps its direction.
    """
    mode = instability.mode
    if mode is None or not level.state.model.is_large:
        return False
    return mode.waves == 0 and not mode.thrust_keeps_direction
