"""What the thread-shear check reports beyond its values: margins, notes, warnings and pictures.

They say how the turns share the load, and how near the threads are to stripping. The "body" has the
external thread, and the nut the internal one. An *allowance* is a limit that a quantity is held
against, for its margin of safety.
"""

from typing import TYPE_CHECKING

from analytic.thread_shear import SHEAR_ULTIMATE, SHEAR_YIELD, pressure_load
from compare.record import Column, Margin, Picture, Table
from compare.units import FORCE, LENGTH
from femcheck.cases.check import Allowance, Explanation, Fe, Solved
from femcheck.cases.inputs import Inputs
from femcheck.checks import weilbacher
from femcheck.checks.thread_shear.hand import axial_load, body_area, nut_wall_area, shear_areas
from femcheck.checks.thread_shear.inputs import DIAMETERS, rated_by_tube
from femcheck.checks.thread_shear.model import describe
from femcheck.checks.thread_shear.sketch import sketch
from femcheck.checks.thread_shear.stripping_comparison import explain_stripping
from femcheck.checks.tubes import Tube
from femcheck.exhibits.stress_exhibits import add_turn_shares, section_pictures
from femcheck.fitness.model_checks import StressedPlace, yield_check

if TYPE_CHECKING:
    from fem.parts.teeth import Teeth, ThreadState

_KEY_PREFIXES = {"external": "", "internal": "nut_"}  # of the inputs for each thread's material
_NOTABLE_OPENING = 0.1  # of the teeth's engaged depth: a nut that opens more gets a warning
_COLOUR_LIMIT = 4  # the top of a picture's colour bar, over the worst turn's mean shear


def explain(solved: Solved) -> Explanation:
    """Gathers all that the report says of a solved case, with or without its FE side."""
    inputs = solved.inputs
    explanation = solved.fe.explanation if solved.fe else Explanation()
    explanation.allowances = _allowances(inputs)
    _add_wall_margins(explanation, inputs)
    explanation.sketch = sketch(inputs) if solved.illustrated else None
    explanation.tables["thread_limits"] = _limits_table(inputs)
    _add_overload_note(explanation, solved)
    if rated_by_tube(inputs):
        _add_tube_exhibits(explanation, Tube(inputs, "tube_"), solved.illustrated)
    explanation.covers_fracture = "shear_strength" in inputs  # at which a brittle thread breaks
    if solved.fe:
        _add_elastic_findings(explanation, inputs, solved.fe)
    if inputs.flag("stripping"):
        explain_stripping(explanation, solved)
    return explanation


def _allowances(inputs: Inputs) -> dict[str, Allowance]:
    """The strengths in shear that each thread's stress is held against.

    An elastic share of the load says nothing on stripping, so FE has a margin against yield alone.
    """
    allowances = {}
    for side, prefix in _KEY_PREFIXES.items():
        for kind, strength in _strengths_in_shear(inputs, prefix).items():
            if not strength:
                continue
            words = "shear strength" if kind == "shear" else f"{kind} in shear"
            allowances[f"{side}_{kind}"] = Allowance(
                quantity=f"{side}_shear_stress",
                limit=strength,
                description=f"{side} thread, {words}",
                by_fe=kind == "yield",
            )
    return allowances


def _strengths_in_shear(inputs: Inputs, prefix: str) -> dict[str, float]:
    """The case's own shear strength, or else one part's yield and ultimate; 0 if not known."""
    if "shear_strength" in inputs:
        return {"shear": inputs["shear_strength"]}
    yield_strength = inputs.get(f"{prefix}yield_strength") or 0
    ultimate_strength = inputs.get(f"{prefix}ultimate_strength") or 0
    return {"yield": SHEAR_YIELD * yield_strength, "ultimate": SHEAR_ULTIMATE * ultimate_strength}


def _add_wall_margins(explanation: Explanation, inputs: Inputs) -> None:
    """Adds the margins of the body and the nut in plain tension.

    A long enough thread is stronger than the parts that it is cut in.
    """
    tensile_area = body_area(inputs).area
    body_strength = inputs.get("yield_strength")
    if tensile_area > 0 and body_strength:
        explanation.part_margins["body"] = Margin(
            hand=body_strength * tensile_area / axial_load(inputs) - 1,
            fe=None,
            description="body, yield over its tensile area",
        )
    wall_area = nut_wall_area(inputs)
    nut_strength = inputs.get("nut_yield_strength")
    if wall_area and nut_strength:
        explanation.part_margins["nut"] = Margin(
            hand=nut_strength * wall_area / axial_load(inputs) - 1,
            fe=None,
            description="nut, yield of its wall over the thread",
        )


def _limits_table(inputs: Inputs) -> Table:
    """The pitch and the diameters that were used, each with where it came from."""
    return Table(
        title="Thread limits used",
        topic="hand",
        columns=[
            Column(label="input"),
            Column(label="value", unit=inputs.unit(LENGTH)),
            Column(label="from"),
        ],
        rows=[
            [key, inputs[key], inputs.values[key].note or "the case"]
            for key in ("pitch", *DIAMETERS)
        ],
        headline=True,
    )


def _add_overload_note(explanation: Explanation, solved: Solved) -> None:
    """Says, by hand, what fails first; unless FE has found the stripping load, which says more."""
    inputs = solved.inputs
    balanced_length = solved.hand.values["balanced_engagement"]
    if not balanced_length or (solved.fe and inputs.flag("stripping")):
        return
    is_short = inputs["engagement_length"] < balanced_length
    first = "a thread strips" if is_short else "the body breaks"
    explanation.notes.append(
        f"Under overload, {first} first: stripping stops governing at"
        f" {balanced_length / inputs['pitch']:.1f} turns. That leaves out the nut's wall."
    )


def _add_tube_exhibits(explanation: Explanation, tube: Tube, illustrated: bool) -> None:
    """Adds the plot, and any of Weilbacher's tables, for a load that comes from a tube's rating.

    `pressure_load(1, ...)` is the force of a unit pressure, which scales the curves to forces.
    """
    inputs = tube.inputs
    if illustrated:
        explanation.plots["force"] = tube.plot_against_wall(
            "Axial force at the allowable pressure, against wall thickness",
            "axial force",
            FORCE,
            tube.corner_curves(pressure_load(1, inputs["load_diameter"])),
        )
    if inputs.flag("report_tables"):
        explanation.warnings.append(weilbacher.load_circle_warning(tube))
        explanation.tables["report_forces"] = weilbacher.force_table(tube)
        areas_per_turn = shear_areas(inputs, inputs["pitch"])
        for side in ("external", "internal"):
            table = weilbacher.shear_table(tube, side, areas_per_turn)
            explanation.tables[f"report_{side}_shear"] = table


def _add_elastic_findings(explanation: Explanation, inputs: Inputs, fe: Fe) -> None:
    """Adds what the elastic FE model shows: its model checks, the turns' shares, and pictures."""
    from fem.parts.teeth import ThreadState

    teeth = describe(inputs).teeth
    state = fe.state_as(ThreadState)
    explanation.verdict_scope = (
        "This verdict is about first yield and fatigue, from the most loaded turn's elastic share."
        " It is not about stripping: ductile threads share the load more evenly before they strip."
        " For that, add stripping = true."
    )
    _check_yield(explanation, inputs, fe)
    _check_theory(explanation, inputs, fe)
    add_turn_shares(explanation, inputs, state.shares, axial_load(inputs), "the body's loaded end")
    if opening := fe.value("nut_opening"):
        explanation.warnings += _opening_warnings(opening, teeth, state)
    worst_turn = state.shares.index(max(state.shares))
    shear = fe.study.finest.readings["external_shear_stress"].value
    explanation.pictures |= _pictures_of_turn(inputs, teeth, worst_turn, shear)


def _check_yield(explanation: Explanation, inputs: Inputs, fe: Fe) -> None:
    """Adds the model check that the most loaded turn stays elastic, on average, in each thread."""
    places = []
    for side, prefix in _KEY_PREFIXES.items():
        shear = fe.value(f"{side}_shear_stress")
        where = f"in the {side} thread's worst turn (√3 × its shear)"
        strength = inputs.get(f"{prefix}yield_strength")
        places.append(StressedPlace(where, shear / SHEAR_YIELD if shear else None, strength))
    explanation.model_checks["yield"] = yield_check(
        inputs, places, "That turn yields and passes load on to the others, which FE leaves out."
    )


def _check_theory(explanation: Explanation, inputs: Inputs, fe: Fe) -> None:
    """Adds the model checks of small displacements and of stability, on the coarsest mesh."""
    from fem.analyses.convergence import Reading
    from fem.analyses.result import Result
    from fem.parts.teeth import ThreadState, turn_loads
    from fem.readouts.contact_readouts import contact_states_of
    from femcheck.fitness.built_in_fitness import check_a_built_in

    coarsest = fe.study.coarsest
    assert isinstance(coarsest.state, ThreadState)
    shear = coarsest.readings["external_shear_stress"].value
    worst_load = max(turn_loads(coarsest.state.contact_states))

    def read_shear(result: Result) -> dict[str, Reading]:
        """The shear in another solution, which goes as the load on its most loaded turn."""
        ratio = max(turn_loads(contact_states_of(result))) / worst_load
        return {"external_shear_stress": Reading(ratio * shear)}

    check_a_built_in(explanation, inputs, coarsest.state.result, read_shear)


def _opening_warnings(opening: float, teeth: "Teeth", state: "ThreadState") -> list[str]:
    """The warnings for teeth that move too far. `opening` is the nut's radial slip on the body."""
    warnings = []
    engaged_depth = teeth.external_crest - teeth.internal_crest
    if opening > _NOTABLE_OPENING * engaged_depth:
        warnings.append(
            f"The nut opens by {opening / engaged_depth:.0%} of the teeth's engaged depth, which"
            " shrinks the shear areas; neither side allows for that."
        )
    widest_gap = max(float(contact.gap.max()) for contact in state.contact_states)
    # The unloaded flanks meet once the loaded ones part by the play, which the opening widens.
    if widest_gap > teeth.backlash + opening:
        warnings.append("A turn lifts so far that its back would touch; FE leaves that out.")
    return warnings


def _pictures_of_turn(
    inputs: Inputs, teeth: "Teeth", worst_turn: int, shear: float
) -> dict[str, Picture]:
    """The pictures of the three turns round the most loaded one, with a little on either side."""
    first_turn = max(0, min(worst_turn - 1, teeth.turns - 3))
    return section_pictures(
        inputs,
        window=((first_turn - 0.5) * teeth.pitch, (first_turn + 3.7) * teeth.pitch),
        radii=(teeth.external_root - teeth.pitch, teeth.internal_root + teeth.pitch),
        points={"most loaded turn": teeth.on_flank(worst_turn, teeth.internal_pitch_diameter / 2)},
        colour_limit=_COLOUR_LIMIT * shear,
    )
