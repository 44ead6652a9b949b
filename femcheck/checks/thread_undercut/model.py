"""The FE side of the check thread-undercut: from its inputs to the models in fem/parts/.

The input `fe_model` chooses one of three. "smeared" is axisymmetric, with the thread as a plain
bore; "teeth" has the port screwed in, with its teeth in contact; "solid" is a sector of the first.
"""

import math
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from compare.errors import InputError
from femcheck.cases.check import Explanation, Fe, Progress
from femcheck.cases.inputs import Inputs
from femcheck.checks.thread_undercut import wording
from femcheck.checks.thread_undercut.hand import loads_of
from femcheck.checks.thread_undercut.port_inputs import with_port
from femcheck.exhibits.stress_exhibits import section_fields

if TYPE_CHECKING:
    from fem.analyses.convergence import Estimate, Reading
    from fem.analyses.result import Result
    from fem.export.deck import Export
    from fem.parts.undercut import Undercut, UndercutLoading
    from fem.physics.material import Material

BAND_PITCHES = (0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 5.0)  # the groove widths of `solve_band`
GOVERNING = ("equivalent_stress", "section_stress")  # the quantities that enter the verdict


def describe(inputs: Inputs) -> tuple["Undercut", "UndercutLoading", "Material"]:
    """The cylinder, its loading and its material, as all three models take them."""
    from fem.parts.undercut import Undercut, UndercutLoading
    from fem.physics.material import Material

    loads = loads_of(inputs)
    return (
        Undercut(**{field.name: inputs[field.name] for field in fields(Undercut)}),
        UndercutLoading(
            pressure=loads.pressure,
            axial_load=loads.axial,
            flank_angle=math.radians(inputs["flank_angle"]),
            threads_pressurized=inputs.flag("threads_pressurized"),
        ),
        # In one material, under forces alone, stress does not depend on the modulus.
        Material(inputs.get("youngs_modulus") or 1.0, inputs["poisson_ratio"]),
    )


def solve(inputs: Inputs, progress: Progress) -> Fe:
    """Converge the model that the case chooses."""
    return _MODELS[inputs.text("fe_model")](inputs, progress)


def _solve_smeared(inputs: Inputs, progress: Progress) -> Fe:
    from fem.parts import undercut

    study = undercut.study(*describe(inputs), progress)
    result = study.finest.state.result
    return Fe(study, wording.smeared(inputs, result), section_fields(result, inputs))


def _solve_teeth(inputs: Inputs, progress: Progress) -> Fe:
    from fem.parts import ported_undercut

    cylinder, loading, material = describe(inputs)
    part = with_port(inputs, cylinder)
    study = ported_undercut.study(part, loading, material, progress)
    result = study.finest.state.result
    words = wording.with_teeth(inputs, result, part.teeth.turns)
    return Fe(study, words, section_fields(result, inputs))


def _solve_solid(inputs: Inputs, progress: Progress) -> Fe:
    from fem.parts import solid_undercut
    from femcheck.exhibits.solid_exhibits import solid_pictures

    part, loading, material = describe(inputs)
    study = solid_undercut.study(part, loading, material, progress)
    state = study.finest.state
    assert isinstance(state.result, solid_undercut.MiddlePlane)
    sector = state.result.sector
    pictures, fields = solid_pictures(
        sector,
        inputs,
        hot_spot=(*state.peak.position, 0.0),
        points={f"{x:g}°": solid_undercut.pick_at(part, x) for x in solid_undercut.PICKED_ANGLES},
        has_modulus="youngs_modulus" in inputs,
    )
    own = {"mesh": pictures["mesh"], "solid": pictures["surface"], "hot_spot": pictures["hot_spot"]}
    own["hot_spot"] = own["hot_spot"].model_copy(update={"title": "The solid sector at the groove"})
    del fields["cut"]  # which is the section's picture
    return Fe(
        study=study,
        words=wording.solid(inputs, sector, solid_undercut.DEGREES),
        fields=section_fields(state.result.without_factors(), inputs) | fields,
        explanation=Explanation(pictures=own),
    )


_MODELS = {"smeared": _solve_smeared, "teeth": _solve_teeth, "solid": _solve_solid}


def check_theory(explanation: Explanation, inputs: Inputs, fe: Fe) -> None:
    """Add the model checks of linear theory: small displacements, and stability.

    They are made on the first level of the smeared model, which stands for the other two.
    """
    from fem.analyses.static import solve_linear
    from fem.parts.study import FIRST_DEGREE
    from fem.parts.undercut import GrooveState, problem_of, read_groove
    from femcheck.fitness.built_in_fitness import check_a_built_in

    part, loading, material = describe(inputs)
    coarsest = fe.study.coarsest
    assert isinstance(coarsest.state, GrooveState)
    already_read = coarsest.state.result
    result = already_read
    if inputs.text("fe_model") != "smeared":
        result = solve_linear(problem_of(part, loading, material).model, FIRST_DEGREE)

    def read(solved: "Result") -> dict[str, "Reading"]:
        readings = coarsest.readings
        if solved is not already_read:
            # The stress by load is not wanted here, so `dict` stands in, and gives an empty one.
            readings = read_groove(part, loading.pressure, solved, stress_by_load=dict)[1]
        return {key: readings[key] for key in GOVERNING}

    check_a_built_in(explanation, inputs, result, read)


def export(inputs: Inputs) -> "Export":
    """The model for another solver's deck, with the groove's middle as a named point."""
    from fem.export.deck import Export, fine_enough
    from fem.parts.undercut import model_of

    chosen = inputs.text("fe_model")
    if chosen == "solid":
        raise InputError('fe_model "solid" cannot be exported; "smeared" and "teeth" can')
    part, loading, material = describe(inputs)
    if chosen == "teeth":
        ported = with_port(inputs, part)
        model = ported.model(ported.meshes(0), loading, material)
    else:
        model = model_of(part, loading, material, part.mesh(0))
    return Export(fine_enough(model), {"middle": part.middle})


def solve_band(inputs: Inputs, progress: Progress) -> dict[float, dict[str, "Estimate"]]:
    """The smeared model's stress at the groove's middle, by groove width and then by loading.

    Threads are "wet" if the pressure reaches them. "Wedging" is the outward push of their flanks.
    """
    from fem.parts.undercut import middle_stress_study

    part, loading, material = describe(inputs)
    loadings = {
        "wet": replace(loading, threads_pressurized=True),
        "dry": replace(loading, threads_pressurized=False),
        "dry, no wedging": replace(loading, threads_pressurized=False, flank_angle=0.0),
    }
    band = {}
    for pitches in BAND_PITCHES:
        progress(f"groove width of {pitches:g} pitches")
        width = pitches * inputs["pitch"]
        variant = replace(
            part, undercut_width=width, fillet_radius=min(part.fillet_radius, width / 2)
        )
        band[width] = dict(middle_stress_study(variant, loadings, material).estimates)
    return band
