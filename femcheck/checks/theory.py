"""Whether linear theory holds: a cheap screen first, and the fuller analysis only if that trips."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compare.record import ModelCheck
from compare.units import STRESS
from fem.analyses.buckling import Buckling, Mode
from fem.analyses.convergence import Reading
from fem.analyses.result import Result
from fem.analyses.screens import compression, second_order
from fem.analyses.stepped import Path
from fem.errors import SolveError
from fem.parts.load_factors import harmonics_for
from fem.physics.model import Model
from fem.threads import one_thread
from femcheck.cases.inputs import Inputs

NO_MODULUS = ModelCheck(status="skipped", message="It needs youngs_modulus, which the case lacks.")
LOWER_IN_LIFE = (
    "That is for a perfect, elastic part: real shells buckle lower, often at half of it or less."
)
MOST_UNKNOWNS = 120_000  # for a fuller analysis that the case did not ask for

_SCREEN_SAFETY = 2
_MARGIN, SHELL_MARGIN = 3, 5
_CUSTOM = "A custom case can solve it."


class Change(NamedTuple):
    quantity: str
    share: float
    small: str  # its values, with their unit
    large: str


def changes(
    small: Mapping[str, Reading], large: Mapping[str, Reading], say: Callable[[str, float], str]
) -> list[Change]:
    return [
        Change(
            name,
            abs(large[name].value - x.value) / (max(abs(x.value), x.scale) or np.inf),
            say(name, x.value),
            say(name, large[name].value),
        )
        for name, x in small.items()
        if not (x.singular or large[name].singular)
    ]


def small_displacements(
    inputs: Inputs,
    model: Model,
    results: Sequence[Result],
    compare: Callable[[], list[Change]],
    advice: str = _CUSTOM,
    load: float = 1.0,
) -> ModelCheck:
    """`compare` solves with large displacements too. `load` is a factor on the `results`."""
    with one_thread():
        screen = max(second_order(model, result) for result in results)
        tolerance = inputs.tolerance_percent / 100
        # Stress has several definitions, which differ by about the strain; that much is no fault.
        allowance = min(0.02, 4 * screen.strain * load)
        if _SCREEN_SAFETY * screen.share * load < tolerance / 3 + allowance:
            return _passed(f"{percent(screen.share * load)}, by a screen")
        try:
            if results[0].unknowns > MOST_UNKNOWNS:
                raise SolveError("the mesh is too large to try them on")
            worst = max(compare(), key=lambda change: change.share, default=None)
        except SolveError as error:
            return ModelCheck(
                status="failed" if screen.share * load > 3 * tolerance + allowance else "warning",
                message="LARGE DISPLACEMENTS may matter: the terms that linear theory leaves out"
                f" are {percent(screen.share * load)} of those that it keeps. With them, {error}.",
            )
    if worst is None or worst.share < tolerance / 3 + allowance:
        return _passed(f"{percent(worst.share if worst else 0)}, as solved with them")
    return ModelCheck(
        status="failed" if worst.share > tolerance + allowance else "warning",
        message=f"LARGE DISPLACEMENTS matter: with them, {worst.quantity} is about {worst.large},"
        f" not {worst.small}. That is a change of {percent(worst.share)}, and the tolerance is"
        f" {inputs.tolerance_percent:g} %. {advice}",
    )


def _passed(size: str) -> ModelCheck:
    return ModelCheck(status="passed", message=f"Large displacements change the result by {size}.")


def percent(share: float) -> str:
    if share > 0.1:
        return f"{100 * share:,.0f} %"
    return f"{100 * share:.2g} %" if share > 1e-5 else "under 0.001 %"


def stability(
    model: Model,
    results: Sequence[Result],
    prestressed: Callable[[], tuple[Model, Sequence[tuple[Result, float]]]] | None = None,
    advice: str = "",
    load: float | None = None,
) -> ModelCheck:
    """`prestressed` gives a mesh fit for buckling, and its results with their loads' factor.

    With a `load`, the question is only whether the part reaches that factor unbuckled.
    """
    wanted = load or SHELL_MARGIN
    with one_thread():
        if min(compression(model, result).least_factor for result in results) > wanted:
            return stable(model, wanted)
        try:
            if results[0].unknowns > MOST_UNKNOWNS:
                raise SolveError("the mesh is too large")
            model, states = prestressed() if prestressed else (model, [(x, 1.0) for x in results])
            harmonics = [n for n in harmonics_for(model) if n or not model.is_large]
            modes = [
                mode
                for result, factor in states
                for mode in Buckling(model, result, wanted, factor).lowest(harmonics)
                if mode.waves or not model.is_large
            ]
        except SolveError as error:
            return ModelCheck(status="skipped", message=f"Buckling could not be tried: {error}.")
    return (
        of_mode(min(modes, key=lambda mode: mode.factor), advice, load)
        if modes
        else stable(model, wanted)
    )


def stable(model: Model, below: float) -> ModelCheck:
    plane = " in its plane" * (not model.kinematics.is_round)
    message = f"The part does not buckle{plane} below {below:.3g} times its load."
    return ModelCheck(status="passed", message=message)


def of_mode(mode: Mode, advice: str, load: float | None = None) -> ModelCheck:
    is_shell = mode.shape.body.kinematics.is_round and mode.waves != 1
    found = f"{mode.factor:.3g} times its load, {shape_in_words(mode)}"
    if mode.factor >= (load or (SHELL_MARGIN if is_shell else _MARGIN)):
        return ModelCheck(status="passed", message=f"The part buckles at {found}.")
    reached = f", before it reaches the factor of {load:.3g} that is read" if load else ""
    return ModelCheck(
        status="failed" if mode.factor < (load or 1) else "warning",
        message=f"THE PART BUCKLES at {found}{reached}. {LOWER_IN_LIFE} {advice}".strip(),
    )


def shape_in_words(mode: Mode) -> str:
    if not mode.shape.body.kinematics.is_round:
        return "in its plane"
    own = {0: "alike all the way round", 1: "sideways as a column, in 1 wave round the axis"}
    return own.get(mode.waves, f"in {mode.waves} waves round the axis")


def of_a_built_in(
    inputs: Inputs,
    result: Result,
    read: Callable[[Result], Mapping[str, Reading]],
) -> dict[str, ModelCheck]:
    """`read` gives the stresses that govern."""
    model = result.body.model
    if "youngs_modulus" not in inputs:
        return dict.fromkeys(("small_displacements", "stability"), NO_MODULUS)

    def compare() -> list[Change]:
        (large,) = Path(replace(model, is_large=True), result.space.degree).through_steps()
        return changes(read(result), read(large), lambda _, x: inputs.with_unit(x, STRESS))

    return {
        "small_displacements": small_displacements(inputs, model, [result], compare),
        "stability": stability(model, [result]),
    }
