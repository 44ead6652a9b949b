"""The undercut's FE models in the report's words.

There is a function for each choice of `fe_model`. Threads are "wet" if the pressure reaches them.
"""

from typing import TYPE_CHECKING

from compare.units import FORCE, STRESS
from femcheck.cases.check import ModelWords
from femcheck.cases.inputs import Inputs
from femcheck.checks.thread_inputs import contact_in_words
from femcheck.checks.thread_undercut.hand import loads_of
from femcheck.exhibits.stress_exhibits import elements_in_words

if TYPE_CHECKING:
    from fem.analyses.result import Result

_HELD = "The body's far end is held axially and is free radially."


def smeared(inputs: Inputs, result: "Result") -> ModelWords:
    """The words for the axisymmetric model whose thread is a plain bore."""
    loads = loads_of(inputs)
    is_wet = inputs.flag("threads_pressurized")
    wetness = "wet" if is_wet else "dry"
    also_wetted = " and the thread zone" if is_wet else ""
    return ModelWords(
        summary=f"smeared thread, {wetness}, {inputs['flank_angle']:g}° flanks",
        elements=elements_in_words(result),
        supports=_HELD,
        loads=f"{inputs.with_unit(loads.pressure, STRESS)} on the groove, the body's bore"
        f"{also_wetted}."
        f" {inputs.with_unit(loads.axial, FORCE)} as an even shear on the thread zone, toward the"
        " mouth, with an outward pressure of that shear times the tangent of the flank angle.",
    )


def solid(inputs: Inputs, result: "Result", degrees: int) -> ModelWords:
    """The words for a solid sector of the smeared model."""
    axisymmetric = smeared(inputs, result)
    return axisymmetric._replace(
        summary=f"a solid sector of {degrees}°, {axisymmetric.summary}",
        supports=f"{_HELD} Both cut faces are planes of symmetry. Forces are the whole ring's.",
    )


def with_teeth(inputs: Inputs, result: "Result", turns: int) -> ModelWords:
    """The words for the model with its port screwed in."""
    loads = loads_of(inputs)
    is_wet = inputs.flag("threads_pressurized")
    wetness = "wet" if is_wet else "dry"
    also_wetted = " and all teeth" if is_wet else ""
    return ModelWords(
        summary=f"{turns} teeth in contact, {wetness}",
        elements=f"{elements_in_words(result)}, matching on the flanks",
        supports=f"{_HELD} The port, of the same material, is held only by"
        f" {contact_in_words(inputs)}.",
        loads=f"{inputs.with_unit(loads.pressure, STRESS)} on the groove, both bores, the port's"
        f" end{also_wetted}. A pull on the port's outer end makes its axial load up to"
        f" {inputs.with_unit(loads.axial, FORCE)}.",
    )
