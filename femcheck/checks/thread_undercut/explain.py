"""Why Kowalski's formula and the FE model differ, and whether the part is strong enough.

The check thread-undercut calls `explain` once both sides are solved. It gathers all that the report
has beyond the compared quantities: model checks, warnings, notes, tables, plots and pictures.

An *allowance* is a limit that a quantity is held against, for its margin of safety. A *model check*
tests an assumption of the model, such as that nothing yields. The *worst section* is the line
through the groove's wall with the highest linearized stress. An FE point is (radius, axial place).
"""

import math
from typing import TYPE_CHECKING

from compare.record import Column, ModelCheck, Table
from compare.units import FORCE, LENGTH, STRESS
from femcheck.cases.check import Allowance, Explanation, Fe, Solved
from femcheck.cases.inputs import Inputs
from femcheck.checks.thread_undercut.assumptions import warn_of_assumptions
from femcheck.checks.thread_undercut.band import add_band
from femcheck.checks.thread_undercut.hand import loads_of
from femcheck.checks.thread_undercut.model import check_theory, describe
from femcheck.checks.thread_undercut.sketch import sketch
from femcheck.exhibits.stress_exhibits import add_turn_shares, section_pictures, through_wall_plot
from femcheck.fitness.model_checks import (
    NO_YIELD_STRENGTH,
    StressedPlace,
    supports_check,
    yield_check,
)

if TYPE_CHECKING:
    from fem.analyses.result import Result
    from fem.parts.undercut import GrooveState


def explain(solved: Solved) -> Explanation:
    """The explanation of one case. With no FE side, it has only what the formula can give."""
    inputs = solved.inputs
    fe = solved.fe
    explanation = Explanation(allowances=_allowances(inputs, with_section=fe is not None))
    explanation.sketch = sketch(inputs) if solved.illustrated else None
    explanation.tables["shell_constant"] = _shell_constant_table(solved)
    _warn_of_yield(explanation, solved)
    if fe is None:
        return explanation
    from fem.parts.undercut import GrooveState

    state = fe.state_as(GrooveState)
    explanation.model_checks["supports"] = _check_the_held_end(inputs)
    check_theory(explanation, inputs, fe)
    explanation.warnings += warn_of_assumptions(solved, fe)
    explanation.notes += _notes(solved, fe, state)
    if solved.illustrated:
        explanation.tables["stress_by_load"] = _stress_by_load_table(inputs, state)
        explanation.plots["middle_section"] = through_wall_plot(
            "Stress through the wall at the groove's middle", state.middle_section, inputs
        )
        explanation.plots["worst_section"] = through_wall_plot(
            "Stress through the wall at the worst section",
            state.worst_section,
            inputs,
            singular=fe.value("peak_stress") is None,
        )
    if inputs.text("fe_model") == "teeth":
        from fem.parts.teeth import ThreadState

        shares = fe.state_as(ThreadState).shares
        add_turn_shares(explanation, inputs, shares, loads_of(inputs).axial, "the mouth")
    _add_pictures(explanation, inputs, fe, state)
    if inputs.text("fe_model") == "solid":
        _add_solid(explanation, inputs, fe, state.result)
    if inputs.flag("width_band"):
        add_band(explanation, solved)
    return explanation


def _allowances(inputs: Inputs, with_section: bool) -> dict[str, Allowance]:
    """The strengths that the case gives, each against the groove's middle and its worst section."""
    allowances = {}
    for kind in ("yield", "ultimate"):
        if f"{kind}_strength" not in inputs:
            continue
        strength = inputs[f"{kind}_strength"]
        allowances[kind] = Allowance("equivalent_stress", strength, f"{kind}, groove's middle")
        if with_section:
            words = f"{kind}, worst section"
            allowances[f"section_{kind}"] = Allowance("section_stress", strength, words)
    return allowances


def _warn_of_yield(explanation: Explanation, solved: Solved) -> None:
    """Add the model check of yield, and a warning if the whole wall yields."""
    inputs = solved.inputs
    strength = inputs.get("yield_strength")
    if strength is None:
        explanation.model_checks["yield"] = NO_YIELD_STRENGTH
        return
    peak = solved.fe.value("peak_stress") if solved.fe else None
    section = solved.fe.value("section_stress") if solved.fe else None
    explanation.model_checks["yield"] = yield_check(
        inputs,
        [
            StressedPlace("at the groove's peak", peak, strength),
            StressedPlace("in the worst section", section, strength),
        ],
        "The metal yields there, which the formula cannot show; check fatigue.",
    )
    if max(section or 0, solved.hand.values["equivalent_stress"] or 0) > strength:
        explanation.warnings.append(
            "The stress across the wall passes the yield strength,"
            f" {inputs.with_unit(strength, STRESS)}. Both sides are elastic and no longer hold."
        )


def _check_the_held_end(inputs: Inputs) -> ModelCheck:
    """Whether the body is so long that the FE model's support does not reach the groove."""
    outer = inputs["outer_diameter"]
    bore = inputs["body_bore"]
    # An end's bending dies away within about 2.5 √(R t) of it, where R t = (D² − d²) / 8.
    reach = min(2.5 * math.sqrt((outer**2 - bore**2) / 8), outer)
    fault = (
        f"{inputs.show('body_length')} is so short that the FE model's held end affects the"
        f" groove; that fades beyond {inputs.with_unit(reach, LENGTH)}."
    )
    faults = [fault] if inputs["body_length"] < reach else []
    return supports_check(
        faults, "The held end is far enough from the groove to have no say there."
    )


def _shell_constant_table(solved: Solved) -> Table:
    """The formula's stresses with the paper's shell constant β, and with that of shell theory."""
    unit = solved.inputs.unit(STRESS)
    return Table(
        title="Both forms of the shell constant",
        topic="hand",
        caption="The paper prints β with 1 − ν, and its numbers follow that; shell theory has"
        f" 1 − ν². This case uses the {solved.inputs.text('shell_constant')} form.",
        columns=[
            Column(label="form"),
            Column(label="α"),
            Column(label="bending stress", unit=unit),
            Column(label="equivalent stress", unit=unit),
        ],
        rows=[
            [form, stress.alpha, stress.bending_stress, stress.equivalent_stress]
            for form, stress in solved.hand.state_as(dict).items()
        ],
    )


def _stress_by_load_table(inputs: Inputs, state: "GrooveState") -> Table:
    middle = describe(inputs)[0].middle
    stresses = {**state.stress_by_load(), "all loads": state.result.stress_at(middle)}
    unit = inputs.unit(STRESS)
    return Table(
        title="FE stress at the groove's middle, by load",
        topic="comparison",
        caption="Components add up; von Mises does not. The groove's pressure includes the body's.",
        columns=[
            Column(label="load"),
            Column(label="axial", unit=unit),
            Column(label="hoop", unit=unit),
        ],
        rows=[[name, stress.axial, stress.hoop] for name, stress in stresses.items()],
        headline=True,
    )


def _notes(solved: Solved, fe: Fe, state: "GrooveState") -> list[str]:
    """Sentences on which of the formula's components are off, and where the worst section lies."""
    inputs = solved.inputs

    def excess(key: str) -> float:
        by_hand = solved.hand.values[key] or 0
        by_fe = fe.value(key) or 0
        return by_hand - by_fe

    def excess_in_words(key: str) -> str:
        direction = "high" if excess(key) > 0 else "low"
        return f"{inputs.with_unit(abs(excess(key)), STRESS)} too {direction}"

    components = (
        f"The formula's hoop stress is {excess_in_words('hoop_stress')} and its axial stress"
        f" {excess_in_words('axial_stress')}."
    )
    if excess("hoop_stress") * excess("axial_stress") < 0:
        components += (
            " These errors offset each other in von Mises, so agreement there is partly luck."
        )
    notes = [components]
    if inputs["pressure"]:
        notes.append(
            "Pressure on the groove's wall adds"
            f" {inputs.with_unit(-excess('section_force'), FORCE)} to the section's force, which"
            " the formula leaves out."
        )
    distance = state.worst_section.line[0][1] - inputs["engagement_length"]
    notes.append(
        f"The worst section lies {inputs.with_unit(distance, LENGTH)} from the groove's thread"
        f" side; the middle lies at {inputs.with_unit(inputs['undercut_width'] / 2, LENGTH)}."
    )
    return notes


def _add_pictures(explanation: Explanation, inputs: Inputs, fe: Fe, state: "GrooveState") -> None:
    """Add the pictures of the section, with a close view of the groove."""
    part = describe(inputs)[0]
    points = {"middle": part.middle}
    # A singular stress, at a sharp corner or on the teeth, would take up the whole colour scale.
    colour_limit = None
    if fe.value("peak_stress") is None:
        colour_limit = 1.5 * state.worst_section.von_mises
    else:
        points["peak"] = state.peak.position
    if inputs.text("fe_model") == "teeth":
        colour_limit = colour_limit or 1.2 * state.peak.value
    reach = max(part.undercut_width, 2 * part.wall)
    explanation.pictures |= section_pictures(
        inputs,
        window=(
            part.engagement_length - reach,
            part.engagement_length + part.undercut_width + reach,
        ),
        points=points,
        lines={"worst section": state.worst_section.line},
        radii=(part.pitch_diameter / 2 - reach / 2, part.outer_diameter / 2),
        colour_limit=colour_limit,
    )


def _add_solid(explanation: Explanation, inputs: Inputs, fe: Fe, result: "Result") -> None:
    """Add the solid sector's own pictures, and the table of the stresses picked round it."""
    from fem.parts.solid_undercut import MiddlePlane, picked_stresses

    assert isinstance(result, MiddlePlane)
    part = describe(inputs)[0]
    reaction = inputs.with_unit(fe.study.finest.balance.reaction, FORCE)
    explanation.tables["picked"] = Table(
        title="Von Mises stress picked round the groove's middle",
        topic="fields",
        caption=f"equivalent_stress is their mean. The held end's reaction is {reaction}.",
        columns=[
            Column(label="angle", unit="deg"),
            Column(label="von Mises", unit=inputs.unit(STRESS)),
        ],
        rows=[[angle, stress] for angle, stress in picked_stresses(part, result.sector).items()],
        headline=True,
    )
    explanation.pictures |= fe.explanation.pictures
