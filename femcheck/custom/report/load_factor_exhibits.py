"""Adds what is not linear in a custom case to its report: load factors, load paths and contacts.

A load factor is the factor on the case's loads at which the part first yields, collapses (its
"limit" load), bursts or buckles. Each gets a note, and most get a picture. The pictures are copies
of the one named "section", so `field_exhibits.add_section_pictures` must have run first; or,
for a solid, `add_solid_pictures`.

An `Explanation` gathers the notes, warnings, plots and pictures of a case. A picture only names the
field of values that it draws, so the functions here also return the makers of those fields.
"""

from functools import partial

from compare.record import Column, Plot, Series
from compare.text import digits
from compare.units import STRESS
from fem.analyses.stepped import SteppedResult
from fem.failure_kinds import BURST, LIMIT, FailureKind
from fem.parts.load_factors import LoadFactor, problem_for
from fem.parts.section_problem import as_section_problem
from fem.parts.solution import Solution
from fem.parts.study import StudyOutcome
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.field import mode_field, section_field
from fem.readouts.plastic import share_near, tresca_ratio
from fem.readouts.section_reader import as_section_reader
from femcheck.cases.check import Explanation
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.field_exhibits import with_real_temperatures
from femcheck.custom.report.multiplied_loads import what_is_multiplied
from femcheck.exhibits.failure_exhibits import (
    burst_caution,
    burst_scope,
    contact_plot,
    path_plot,
    plastic_zone,
)
from femcheck.exhibits.solid_exhibits import FieldMakers, solid_mode_picture
from femcheck.fitness.stability_wording import (
    REAL_SHELLS_BUCKLE_LOWER,
    causes_in_words,
    shape_in_words,
)

_MOST_CONTACT_PLOTS = 6  # those of the last steps are kept
# FE spreads a load or a support at a point over a small spot. The metal counts as crushed there if
# over this share of the plastic work is done within this many reaches of the spot. A reach is the
# size of the cells there.
_CRUSHED_SHARE = 0.5
_CRUSHED_REACHES = 3


def add_nonlinear_exhibits(
    explanation: Explanation, setup: Setup, outcome: StudyOutcome, inputs: Inputs
) -> FieldMakers:
    """Add the exhibits of the contacts, the load path, each load factor, and the flow curves.

    Return the fields that the new pictures draw.
    """
    _add_contact_plots(explanation, outcome.finest, inputs)
    fields = _add_load_path(explanation, outcome.finest, inputs)
    for event, load_factor in outcome.factors.items():
        estimate = load_factor.estimate
        if estimate.value is None:
            continue
        load = f"{digits.number(estimate.value, 4)} times the case's loads"
        if estimate.status != "converged":
            load += f" ({estimate.status})"
        factor = load_factor.finest
        # Only a first yield has a place, and only a buckling load has modes.
        if factor.place:
            place = point_in_words(setup, factor.place)
            explanation.notes.append(f"The part first yields at {load}, at {place}.")
        elif factor.modes:
            fields |= _add_buckling(explanation, factor, load)
        else:
            fields |= _add_limit_or_burst(explanation, setup, event.failure, factor, load, inputs)
        note = what_is_multiplied(setup, factor.load_case)
        if note not in explanation.notes:
            explanation.notes.append(note)

    reads_only_load_factors = not setup.read_outs
    if reads_only_load_factors:
        _say_which_loads_are_pictured(explanation, outcome)
        _show_the_mesh_of_the_failure(explanation, fields)
    _add_flow_curves(explanation, setup, inputs)
    return with_real_temperatures(fields, setup)


def _add_contact_plots(explanation: Explanation, solution: Solution, inputs: Inputs) -> None:
    """Plot the pressure along each contact, after each load step."""
    plots = []
    for step, reader in enumerate(solution.readers, start=1):
        when = f", after step {step}" if len(solution.readers) > 1 else ""
        for touch in contact_states_of(reader.result):
            plots.append(
                contact_plot(reader.result, touch, inputs, as_section_reader(reader).singular, when)
            )
    for number, plot in enumerate(plots[-_MOST_CONTACT_PLOTS:], start=1):
        explanation.plots[f"contact {number}"] = plot


def _add_load_path(explanation: Explanation, solution: Solution, inputs: Inputs) -> FieldMakers:
    """Plot load against displacement, and picture any plastic zone, under the case's own loads.

    That is done for a model with plasticity or large displacements, and not for contact alone.
    Those are the nonlinear models for which `needs_wide_spots` is true.
    """
    last = solution.results[-1]
    if not (isinstance(last, SteppedResult) and solution.problem.needs_wide_spots):
        return {}
    load_axis = Column(label="steps done" if len(solution.readers) > 1 else "load factor")
    explanation.plots["load path"] = path_plot("Load against displacement", last, inputs, load_axis)
    if not last.plastic_work.any():
        return {}
    zone = plastic_zone(explanation.pictures["section"], "Plastic zone", "plastic", last)
    explanation.pictures["plastic_zone"] = zone
    return {"plastic": partial(section_field, last)}


def _add_buckling(explanation: Explanation, factor: LoadFactor, load: str) -> FieldMakers:
    """Add the note, the cautions and the picture of the lowest mode. `load` is in words."""
    mode = factor.modes[0]
    explanation.notes.append(
        f"The part buckles at {load}, {shape_in_words(mode)}. {REAL_SHELLS_BUCKLE_LOWER}"
    )
    explanation.warnings += causes_in_words(mode)
    _qualify_the_verdict(
        explanation, "FE's buckling load is that of a perfect part; real shells buckle lower."
    )
    if mode.shape.space.mesh.is_solid:
        unit = explanation.pictures["mesh"].length_unit
        explanation.pictures["mode"], field = solid_mode_picture(mode.shape, "Buckling mode", unit)
        return {"mode": field}
    explanation.pictures["mode"] = explanation.pictures["section"].model_copy(
        update={
            "title": f"Buckling mode, {shape_in_words(mode)}",
            "caption": "A mode has a shape, and no size.",
            # A view is the way in which a picture draws its field. Only a flat part has a
            # thickness.
            "view": "section" if mode.shape.body.kinematics.has_thickness else "whole",
            "file": "mode",
            "array": "mode",
            "label": "displacement, as a share of the greatest",
            "colour_limit": None,
            "window": None,
            "radii": None,
            "points": {},
            "lines": {},
        }
    )
    return {"mode": partial(mode_field, mode.shape, mode.waves)}


def _add_limit_or_burst(
    explanation: Explanation,
    setup: Setup,
    failure: FailureKind,
    factor: LoadFactor,
    load: str,
    inputs: Inputs,
) -> FieldMakers:
    """Add the load path up to a limit load or a burst load, and show how the part gives way there.

    `load` is that load in words. A part may give way before any of it yields.
    """
    result = factor.result
    assert isinstance(result, SteppedResult)
    kind = failure.name
    title = f"Load against displacement, up to the {kind} load"
    explanation.plots[f"{kind} path"] = path_plot(
        title, result, inputs, Column(label="load factor")
    )
    if not result.plastic_work.any():
        if result.contact_states:
            note = f"A body slides or tips on its contact, still elastic, at {load}."
        else:
            note = f"The part snaps through, still elastic, at {load}. {REAL_SHELLS_BUCKLE_LOWER}"
        explanation.notes.append(note)
        return {}

    if failure is BURST:
        ratio = tresca_ratio(result)
        by_tresca = digits.number(factor.reading.value * ratio, 3)
        _qualify_the_verdict(explanation, burst_scope(ratio))
        explanation.notes.append(burst_caution(load, f"{by_tresca} times"))
    else:
        explanation.notes.append(f"The part collapses at {load}.")
    for name, point in setup.spots.items():
        reach = (
            _CRUSHED_REACHES * as_section_problem(problem_for(failure, setup.problem)).spot_reach
        )
        if share_near(result, point, reach) > _CRUSHED_SHARE:
            explanation.warnings.append(
                f"At the {kind} load the metal is crushed at {name}, whose width is FE's own. Give"
                " that load or support an edge of its real width."
            )
    title = f"Plastic zone at the {kind} load"
    explanation.pictures[kind] = plastic_zone(explanation.pictures["section"], title, kind, result)
    return {kind: partial(section_field, result)}


def _qualify_the_verdict(explanation: Explanation, sentence: str) -> None:
    """Add a sentence to those beside the verdict, which say what it does not cover."""
    explanation.verdict_scope = f"{explanation.verdict_scope} {sentence}".strip()


def _say_which_loads_are_pictured(explanation: Explanation, outcome: StudyOutcome) -> None:
    """Say in their titles if the elastic pictures are of one step, or of a lesser load."""
    first_factor = next(iter(outcome.factors.values()))
    step = first_factor.finest.load_case.step
    when = "" if step is None else f", in step {step + 1}"
    if outcome.shown_at != 1:
        when += f", at {outcome.shown_at:.3g} times the loads"
    for name in explanation.pictures.keys() & {"section", "cutaway"}:
        picture = explanation.pictures[name]
        explanation.pictures[name] = picture.model_copy(update={"title": picture.title + when})


def _show_the_mesh_of_the_failure(explanation: Explanation, fields: FieldMakers) -> None:
    """Make the picture of the mesh show that which gave the burst load, or else the limit load."""
    for failure in (BURST, LIMIT):
        if failure.name in fields:
            mesh = explanation.pictures["mesh"]
            explanation.pictures["mesh"] = mesh.model_copy(update={"file": failure.name})
            return


def _add_flow_curves(explanation: Explanation, setup: Setup, inputs: Inputs) -> None:
    """Plot each region's hardening curve, if the analysis uses any."""
    curves = setup.problem.flow_curves.get("hardening")
    if not curves:
        return
    series = []
    for region, curve in curves.items():
        strains = [strain for strain, _ in curve]
        stresses = [stress for _, stress in curve]
        series.append(Series(label=region, x=strains, y=stresses, style="marked"))
    explanation.plots["flow_curve"] = Plot(
        title="Flow curve",
        topic="model",
        caption="It is flat after its last point.",
        x=Column(label="true plastic strain"),
        y=Column(label="true stress", unit=inputs.unit(STRESS)),
        series=series,
    )
