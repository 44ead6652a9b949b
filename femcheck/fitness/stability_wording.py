"""The sentences of the check of stability, and the words for a buckling mode.

`stability.py` decides each status. A message that warns or fails leads in capitals. A level is one
set of loads at which the part was checked.

The ways of losing stability are explained at `Way` in `fem/parts/instabilities.py`. A mode's
`waves` are counted round the axis. Kinematics that have a thickness are those of a flat part.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.analyses.buckling import Mode
from fem.analyses.solid_screens import bends_a_shell
from fem.failure_kinds import BUCKLING
from fem.parts.instabilities import Instability
from fem.parts.load_levels import ASSEMBLY, FIXED_LOADS, LoadLevel
from fem.physics.kinematics import BENDING, PlaneStress
from fem.physics.model import Force, Pressure, Traction
from femcheck.fitness.subject import CheckedModel

REAL_SHELLS_BUCKLE_LOWER = (
    "That is for a perfect, elastic part: real shells buckle lower, often at half of it or less."
)
_IF_BRACED = 'If something prevents that, add linear_theory = "assumed" under [model].'
_YIELDED = (
    "THE PART MAY BUCKLE AS IT YIELDS: its wall is squeezed past yield, and at its tangent"
    " modulus it would be unstable. FE keeps its perfect shape; a real part would not."
)
_MECHANISM = (
    "THE PART IS A MECHANISM: its supports leave it free to turn, and its loads stand on"
    " it like an upturned pendulum, so it falls over at any load. Add the support that"
    " guides the real part."
)

_PLACE_DIGITS = 3  # of the part's size, to which the place of a solid's mode is given
_NOTABLE_SPIN_SHARE = 0.1  # of what drives a mode: with more, the part is said to whirl
_NOTABLE_WORKING_FACTOR = 1.01  # an applied load that is more than this times the case's is named


class InstabilityWords(NamedTuple):
    """What a report says of one instability."""

    message: str
    margin_row: str = ""  # the description of its row among the margins; empty if it gives none


def stable_in_words(subject: CheckedModel, level: LoadLevel, below: float) -> str:
    """The message for a part that has no buckling mode below that factor on the level's loads."""
    if level.failure is BUCKLING:
        return "The case reads the buckling load itself, and no other way of buckling comes first."
    kinematics = level.state.model.kinematics
    is_checked_sideways = kinematics == PlaneStress() and subject.has_thickness
    plane = " in its plane" if kinematics.has_thickness and not is_checked_sideways else ""
    message = f"The part does not buckle{plane} below {_times_its_load(level, below)}."
    if kinematics == PlaneStress() and not subject.has_thickness:
        message += " With no thickness, it is taken to be braced out of its plane."
    if level.state.result.term(BENDING):
        message += " Buckling under bending is only screened."
    return message


def instability_in_words(
    subject: CheckedModel, level: LoadLevel, instability: Instability, has_passed: bool
) -> InstabilityWords:
    """The words for an instability. They are calm if it `has_passed`, far enough above the load."""
    times = _times_its_load(level, instability.factor)
    beside = _beside_other_loads(subject, level, instability)
    match instability.way:
        case "unstable":
            message = (
                "THE PART BUCKLES below its load: the shape that was solved is in balance, but"
                f" unstable. {subject.ask_for_buckling}"
            )
            return InstabilityWords(message.strip())
        case "untried":
            return InstabilityWords(
                f"THE PART MAY BUCKLE: a screen clears it only up to {times}, and the analysis"
                f" could not be made: {instability.detail}."
            )
        case "yielded":
            return InstabilityWords(_YIELDED, "buckling, once its wall yields in compression")
        case "mechanism":
            return InstabilityWords(_MECHANISM, "falling over, as a mechanism")
        case "sideways":
            return _sideways(times, beside, has_passed)
        case "ring":
            return _ring(times, beside, has_passed)
        case "lifting":
            return _lifting(times, beside, has_passed)
        case "wrinkling":
            return _wrinkling(times, beside, has_passed)
        case "hidden":
            return _hidden(instability, times, beside, has_passed)
        case "buckling":
            return _buckling(subject, instability, times, beside, has_passed)


def shape_in_words(mode: Mode) -> str:
    """How the part buckles, in words that follow "buckles"."""
    kinematics = mode.shape.body.kinematics
    if kinematics.has_thickness:
        return "in its plane"
    if not kinematics.takes_fourier_terms:
        space = mode.shape.space
        place = space.nodes[np.linalg.norm(mode.shape.displacement, axis=1).argmax()]
        digits = _PLACE_DIGITS - math.ceil(math.log10(space.mesh.size))
        return f"moving most near {space.mesh.point_text(place.round(digits))}"
    if mode.waves == 0:
        return "alike all the way round"
    if mode.waves == 1:
        return "sideways as a column, in 1 wave round the axis"
    return f"in {mode.waves} waves round the axis"


def causes_in_words(mode: Mode) -> list[str]:
    """Sentences on what the buckling factor owes to spin, or to the way a pressure acts."""
    sentences = []
    if mode.spin_share > _NOTABLE_SPIN_SHARE:
        sentences.append(
            f"The part WHIRLS as it buckles: {min(mode.spin_share, 1):.0%} of the cause is the"
            " spin, whose force grows as it bends. A load factor is on the square of the speed."
        )
    if mode.thrust_keeps_direction:
        sentences.append(
            "A pressure that ends on a free surface is taken to keep its direction, as a force"
            " does; if it turned with the surface, the load would be higher."
        )
    load_types = {type(load) for load in mode.shape.body.model.loads}
    may_be_a_capped_pipe = Pressure in load_types and load_types & {Force, Traction}
    is_solid = mode.shape.space.mesh.is_solid
    if may_be_a_capped_pipe and (not bends_a_shell(mode.shape) if is_solid else mode.waves == 1):
        sentences.append(
            "If a force stands for the pull of a closed end that is free to move, this load can be"
            " far too low: model the end itself."
        )
    return sentences


def _times_its_load(level: LoadLevel, factor: float) -> str:
    """A factor on the level's loads as one on the case's, such as "2.5 times its load"."""
    if level.kind == FIXED_LOADS:
        load = "its fixed loads"
    elif level.kind == ASSEMBLY:
        load = "its interference and preload"
    else:
        load = "its load"
    if level.load_case and level.load_case.step is not None:
        load += f" in step {level.load_case.step + 1}"
    return f"{factor * level.factor:.3g} times {load}"


def _beside_other_loads(subject: CheckedModel, level: LoadLevel, instability: Instability) -> str:
    """Clauses that set an instability beside the load that is read, applied or required, if any."""
    if level.failure:
        when = "before it reaches" if instability.factor < 1 else "soon after"
        return f", {when} the factor of {level.factor:.3g} that is read"
    clauses = ""
    if level.is_at_own_loads and subject.working_factor > _NOTABLE_WORKING_FACTOR:
        clauses += f", and {subject.working_factor:.3g} times that load is applied"
    if level.is_at_own_loads and subject.required_factor > 1:
        clauses += f"; the safety factor asks for {subject.required_factor:.3g} times the load"
    return clauses


# The words for each way of buckling. `times` is from `_times_its_load`, and `beside` is from
# `_beside_other_loads`.


def _sideways(times: str, beside: str, has_passed: bool) -> InstabilityWords:
    if has_passed:
        message = f"Unbraced, it buckles out of its plane at {times}."
    else:
        message = (
            f"THE PART MAY BUCKLE SIDEWAYS, out of its plane: unbraced, at {times}{beside}. Its"
            f" values are those of a part that stays flat. {_IF_BRACED}"
        )
    return InstabilityWords(message, "buckling sideways, out of its plane, if unbraced")


def _ring(times: str, beside: str, has_passed: bool) -> InstabilityWords:
    lead = "A sector hides" if has_passed else "SO NARROW A SECTOR HIDES"
    message = (
        f"{lead} the buckling of its whole ring, at roughly {times}{beside}. For that load,"
        " model a quarter of the ring."
    )
    return InstabilityWords(message, "buckling of the whole ring, roughly")


def _lifting(times: str, beside: str, has_passed: bool) -> InstabilityWords:
    lead = "A squeezed wall may lift" if has_passed else "A SQUEEZED WALL MAY LIFT"
    message = (
        f"{lead} off its contact and buckle, at roughly {times}{beside}. FE keeps its perfect"
        " shape; the estimate takes a bow of a two-hundredth of the length that buckles."
    )
    return InstabilityWords(message, "buckling as it lifts off its contact, roughly")


def _wrinkling(times: str, beside: str, has_passed: bool) -> InstabilityWords:
    lead = "Its wall may" if has_passed else "A WALL SO THIN MAY"
    message = (
        f"{lead} buckle under bending at roughly {times}{beside}. That is an"
        " estimate: FE finds buckling only under loads that are alike all the way round."
    )
    return InstabilityWords(message, "buckling of the wall under bending, roughly")


def _hidden(
    instability: Instability, times: str, beside: str, has_passed: bool
) -> InstabilityWords:
    assert instability.mode
    edges = instability.detail
    lead = "A plane of symmetry may hide" if has_passed else "A PLANE OF SYMMETRY MAY HIDE"
    message = (
        f"{lead} a buckling mode: if {edges} is one, the whole part buckles at {times},"
        f" {shape_in_words(instability.mode)}{beside}."
    )
    if not has_passed:
        mesh = instability.mode.shape.space.mesh
        hold = "all" if mesh.is_solid else "both"
        message += (
            f" Model the whole part or, if that {mesh.boundary_word} is built in, give it"
            f' hold = "{hold}".'
        )
    margin_row = f"buckling of the whole part, if {edges} is a plane of symmetry"
    return InstabilityWords(message, margin_row)


def _buckling(
    subject: CheckedModel, instability: Instability, times: str, beside: str, has_passed: bool
) -> InstabilityWords:
    assert instability.mode
    shape = shape_in_words(instability.mode)
    if has_passed:
        message = f"The part buckles at {times}, {shape}."
    else:
        sentences = [
            f"THE PART BUCKLES at {times}, {shape}{beside}.",
            *causes_in_words(instability.mode),
            REAL_SHELLS_BUCKLE_LOWER,
            subject.ask_for_buckling,
        ]
        message = " ".join(sentences).strip()
    return InstabilityWords(message, f"buckling, {shape}")
