"""Finds whether a part gives way below its limit or buckling load, once its change of shape counts.

Both of those loads are found on the shape as it is drawn. A shallow arch snaps through long before
its buckling load, and a column with a bending moment collapses before its limit load. The check of
small displacements asks here, with the `LoadLevel` that is the part at such a load.

A *share* here is a fraction of that load, so a share of 1 is the load itself.
"""

from dataclasses import replace
from typing import NamedTuple

from fem.analyses import screens
from fem.analyses.buckling import Buckling
from fem.analyses.thermal_contact import load_path
from fem.arrays import COMPONENTS
from fem.errors import CollapseError, SolveError
from fem.mesh.space import Space
from fem.parts.instabilities import MOST_UNKNOWNS
from fem.parts.load_levels import LoadLevel
from fem.parts.study import FIRST_DEGREE
from fem.physics.model import Model

_HALVINGS = 5  # of the range in which a stable shape turns unstable
_MOST_SOLID_UNKNOWNS = 80_000  # a solve with large displacements costs some ten linear ones


class _PathEnd(NamedTuple):
    """How a large-displacement solve ends, on its way to a share of the failure load."""

    is_stable: bool  # whether it gets there with no peak of the load, and in a stable shape
    peak: float | None = None  # the share at which the part collapses or snaps, if it does


def require_affordable(model: Model) -> None:
    """Raise a SolveError for a solid that is too large to solve with large displacements."""
    mesh = model.mesh
    if mesh.is_solid and COMPONENTS * Space(mesh, FIRST_DEGREE).size > _MOST_SOLID_UNKNOWNS:
        raise SolveError("the solve would pass the limit on unknowns")


def rankine_share(level: LoadLevel, negligible: float) -> float:
    """About the share of a limit load that the change of shape takes; 0 if under `negligible`.

    By Rankine and Merchant, that is the limit load over the buckling load in the same plane.
    """
    below = 1 / negligible
    # A cheap lower bound on the buckling factor may spare the eigenvalue solve.
    if screens.least_buckling_factor(level.state.model, level.state.result) > below:
        return 0.0
    # The harmonic 0 has the modes in the section's own plane, with no waves round an axis.
    modes = Buckling(level.state, below).lowest([0], follow_rivals=False)
    return 1 / modes[0].factor if modes else 0.0


def share_reached(level: LoadLevel, up_to: float) -> float | None:
    """The share of the level's load factor at which the part gives way, with large displacements.

    It is None if the part carries the share `up_to`. If the shape turns unstable with no peak of
    the load, the share at which it does is found by bisection. A mesh of more than
    `MOST_UNKNOWNS` raises a SolveError.
    """
    if level.state.result.unknowns > MOST_UNKNOWNS:
        raise SolveError("the solve would pass the limit on unknowns")
    require_affordable(level.state.model)
    end = _follow_path(level, up_to)
    if end.is_stable or end.peak is not None:
        return end.peak

    stable_share = 0.0
    unstable_share = up_to
    for _ in range(_HALVINGS):
        middle = (stable_share + unstable_share) / 2
        if _follow_path(level, middle).is_stable:
            stable_share = middle
        else:
            unstable_share = middle
    return (stable_share + unstable_share) / 2


def _follow_path(level: LoadLevel, share: float) -> _PathEnd:
    """Loads the part, with large displacements, toward that share of the level's load factor."""
    assert level.load_case
    assert level.failure_model
    model = replace(level.failure_model, is_large=True)
    try:
        result = load_path(model, FIRST_DEGREE).to_factor(level.load_case, share * level.factor)
    except CollapseError as error:
        return _PathEnd(is_stable=False, peak=share * error.share)
    if result.snapped_at is not None:
        return _PathEnd(is_stable=False, peak=share * result.snapped_at)
    return _PathEnd(is_stable=result.is_stable)
