"""Adds the pictures of a user's solved solid to its report, and the plots along its lines.

As for a section (`field_exhibits.py`), the pictures follow the "lead" read-out: the first stress
that the verdict rests on, or else the first that is read. Its place is the hot spot. If no stress
is read, that is the place of first yield, or else the most stressed point of the surface.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from compare.record import Column, Picture, Plot, Series
from compare.text import digits
from compare.units import LENGTH, STRESS
from fem.arrays import Floats
from fem.parts.load_factors import LoadFactor
from fem.parts.solution import Solution
from fem.parts.study import StudyOutcome
from fem.readouts.found_stress import FoundStress
from fem.readouts.kinds import LineStress, WorstLine, badness
from fem.readouts.lines import Line
from fem.readouts.solid_fields import ShownStress
from fem.readouts.solid_reader import SolidReader
from femcheck.cases.check import Explanation
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report import field_exhibits
from femcheck.custom.report.read_outs_in_words import stress_in_words
from femcheck.exhibits.solid_exhibits import FieldMakers, solid_pictures

# Times the typical stress: a greater one is taken to owe its value to a singular edge nearby, on a
# mesh that is fine there, and does not stretch the colour bar.
_MOST_OVER_TYPICAL = 3
_POINTS_ON_A_CURVE = 40
_NEAR_AN_EDGE = 0.02  # of a line: its plot leaves so much out at a singular edge


def add_solid_pictures(
    explanation: Explanation,
    setup: Setup,
    outcome: StudyOutcome,
    inputs: Inputs,
    has_modulus: bool,
    leading: Sequence[str],
) -> FieldMakers:
    """Add the solid's pictures, plots and notes, and return the fields that the pictures draw.

    `leading` names the read-outs that the verdict rests on. Without `has_modulus`, the stresses
    hold but the displacements do not.
    """
    solution = outcome.finest
    stresses = {
        name: solution.reader_of(name).find(read_out)
        for name, read_out in setup.stress_read_outs.items()
    }
    lead = next((name for name in (*leading, *stresses) if name in stresses), "")
    factors = [factor.finest for factor in outcome.factors.values()]
    first_yield = next((factor for factor in factors if factor.place), None)
    reader, when = _pictured(setup, outcome, lead, first_yield or next(iter(factors), None))

    points = field_exhibits.labelled(field_exhibits.read_points(setup, solution, stresses))
    hot_spot = next(iter(points.values()), None) if not setup.is_stressed else None
    if first_yield and first_yield.place:
        hot_spot = first_yield.place
        points["first yield"] = hot_spot
    if lead:
        hot_spot = stresses[lead].point
    names_on = _read_lines(setup, stresses)
    for names in names_on.values():
        explanation.plots[names[0]] = _line_plot(names, stresses, setup, solution, inputs)
    explanation.notes += field_exhibits.notes_on_worst_places(setup, stresses, False)

    shown, stress_name = _shown_stress(setup, lead)
    pictures, fields = solid_pictures(
        reader.result,
        inputs,
        hot_spot=hot_spot,
        hot_line=stresses[lead].line if lead else None,
        points=points,
        lines=field_exhibits.labelled({line: names for (line, _), names in names_on.items()}),
        colour_limit=_colour_limit(reader, shown, stresses, first_yield),
        shown=shown,
        stress_name=stress_name,
        has_modulus=has_modulus,
    )
    caption = _hot_spot_in_words(pictures["hot_spot"], reader, lead, first_yield)
    pictures["hot_spot"] = pictures["hot_spot"].model_copy(update={"caption": caption})
    explanation.pictures |= _suited_to_the_model(pictures, setup, inputs, when)
    return field_exhibits.with_real_temperatures(fields, setup)


def _pictured(
    setup: Setup, outcome: StudyOutcome, lead: str, factor: LoadFactor | None
) -> tuple[SolidReader, str]:
    """Return the reader of the result that is pictured, and the words that say under which loads.

    If only load factors are read, it is the result of one of them, which has the finest mesh.
    """
    solution = outcome.finest
    reader = solution.reader_of(lead)
    when = f", after step {solution.readers.index(reader) + 1}" if len(solution.readers) > 1 else ""
    if factor and not setup.read_outs:
        reader = outcome.problem.reader_of(factor.result, factor.result.body.model)
        step = factor.load_case.step
        when = "" if step is None else f", in step {step + 1}"
        if factor.solved_at not in (None, 1):
            when += f", at {digits.number(factor.solved_at, 3)} times the loads"
        elif factor.modes and factor.load_case.has_fixed_loads:
            when += ", without the fixed loads"
    assert isinstance(reader, SolidReader)
    return reader, when


def _hot_spot_in_words(
    close_up: Picture, reader: SolidReader, lead: str, first_yield: LoadFactor | None
) -> str:
    """Return the close-up's caption, led by why that place is shown. It need not be the worst."""
    assert close_up.solid is not None
    assert close_up.solid.focus is not None
    why = "This is the most stressed point of the surface"
    if lead:
        why = f"This is where {lead} is read"
    elif first_yield:
        why = "This is where the part first yields"
    if reader.is_singular([close_up.solid.focus]):
        why += "; on that edge, the stress has no limit and the colours depend on the mesh"
    return f"{why}. {close_up.caption}"


def _shown_stress(setup: Setup, name: str) -> tuple[ShownStress, str]:
    """Return the stress of the read-out with that name, and its words; von Mises for no name."""
    if not name:
        return ShownStress(), "von Mises stress"
    read_out = setup.stress_read_outs[name]
    word = setup.entries.read_outs[name].word or read_out.measure
    array = word if word == "von_mises" else f"{word}_stress"
    words = stress_in_words(read_out.measure, setup.options.vocabulary, word)
    return ShownStress(read_out.measure, array, read_out.axis), words


def _colour_limit(
    reader: SolidReader,
    shown: ShownStress,
    stresses: Mapping[str, FoundStress],
    first_yield: LoadFactor | None,
) -> float | None:
    """Return the top of the colour bar; None for a solid whose stress has a limit everywhere."""
    if not reader.singular_places:
        return None
    values = [
        shown.of(found.stress[None], np.array([found.point]))[0]
        for found in stresses.values()
        if not found.reading.singular
    ]
    if first_yield and first_yield.place and not first_yield.reading.singular:
        probe = reader.result.probe_at(first_yield.place)
        values += shown.of(reader.result.stresses(probe), probe.position).tolist()
    values.append(_greatest_off_the_edges(reader, shown))
    return field_exhibits.limit_above(reader, shown.measure, values)


def _greatest_off_the_edges(reader: SolidReader, shown: ShownStress) -> float:
    """Return about the greatest stress on the surface, in the cells that touch no singular edge.

    Thus the colour bar shows a real peak that no read-out asks for.
    """
    surface = reader.surface
    is_singular = reader.singular_nodes[surface.space.cells[surface.cells]].any(axis=1)
    sides = np.flatnonzero(surface.is_outer & ~is_singular)
    if not len(sides):
        return 0.0
    sample = surface.sample(sides, np.full((len(sides), 2), 1 / 3))
    greatest = badness(shown.measure, shown.of(sample.stresses, sample.positions)).max()
    return float(np.clip(greatest, 0, _MOST_OVER_TYPICAL * reader.typical_stress))


def _suited_to_the_model(
    pictures: Mapping[str, Picture], setup: Setup, inputs: Inputs, when: str
) -> dict[str, Picture]:
    """Suit the pictures to a heated part, or to heat alone, and add `when` to their titles."""
    suited = dict(pictures)
    if setup.heat:
        heated = {
            "array": "temperature",
            "label": field_exhibits.temperature_label(setup, inputs),
            "colour_limit": None,
        }
        surface = heated | {"title": "Temperature on the surface", "caption": "From two sides."}
        suited["temperature"] = suited["surface"].model_copy(update=surface)
        cut = heated | {"title": "Temperature on a cut"}
        suited["temperature_cut"] = suited["cut"].model_copy(update=cut)
    if not setup.is_stressed:
        suited = {name: suited[name] for name in ("mesh", "temperature", "temperature_cut")}
    for name in suited.keys() - {"mesh"}:
        suited[name] = suited[name].model_copy(update={"title": suited[name].title + when})
    return suited


def _read_lines(
    setup: Setup, stresses: Mapping[str, FoundStress]
) -> dict[tuple[Line, object], list[str]]:
    """Return the names of the read-outs on each line, apart for each step and region."""
    names_on: dict[tuple[Line, object], list[str]] = defaultdict(list)
    for name, found in stresses.items():
        if found.line:
            entry = setup.entries.read_outs[name]
            names_on[found.line, (entry.step, entry.region)].append(name)
    return names_on


def _line_plot(
    names: Sequence[str],
    stresses: Mapping[str, FoundStress],
    setup: Setup,
    solution: Solution,
    inputs: Inputs,
) -> Plot:
    """Plot each stress that is read on one line: as computed, and linearized."""
    reader = solution.reader_of(names[0])
    line = stresses[names[0]].line
    first = setup.read_outs[names[0]]
    assert isinstance(reader, SolidReader)
    assert isinstance(first, LineStress | WorstLine)
    assert line is not None
    fitted = reader.linearized(line, first.region if isinstance(first, LineStress) else None)
    start, end = (_NEAR_AN_EDGE if reader.is_singular([point]) else 0.0 for point in line)
    samples = np.flatnonzero((fitted.fractions > start) & (fitted.fractions < 1 - end))
    samples = samples[np.unique(np.linspace(0, len(samples) - 1, _POINTS_ON_A_CURVE).astype(int))]
    fractions = fitted.fractions[samples]
    computed = fitted.stresses[0, samples]
    membrane = fitted.membrane.repeat(len(samples), axis=0)

    # Only the stresses in the wall's plane are linearized. The others are as they are read.
    is_averaged = first.convention == "asme" or start or end
    at_samples = fitted._replace(bending=np.outer(1 - 2 * fractions, fitted.bending))
    linearized = at_samples.at_surfaces((membrane if is_averaged else computed)[:, None])[:, 0]
    middles = np.tile(np.mean(line, axis=0), (len(samples), 1))
    distances = (fractions * np.linalg.norm(np.subtract(*line))).tolist()
    series = []
    for shown, words in dict(_shown_stress(setup, name) for name in names).items():
        series += [
            Series(label=words, x=distances, y=_rounded(shown.of(computed, middles))),
            Series(
                label=f"{words.removesuffix(' stress')}, linearized",
                x=distances,
                y=_rounded(shown.of(linearized, middles)),
                style="dashed",
            ),
        ]
    caption = "The linearized stress is membrane plus bending."
    if start or end:
        caption += " The plot stops short of the singular edge on which the line ends."
    return Plot(
        title=f"Stress along the line of {', '.join(names)}",
        topic="fields",
        caption=caption,
        x=Column(label="distance through the wall", unit=inputs.unit(LENGTH)),
        y=Column(label="stress", unit=inputs.unit(STRESS)),
        series=series,
    )


def _rounded(values: Floats) -> list[float]:
    """Round to six digits, lest the plot of an even stress magnify its round-off."""
    return [float(f"{value:.6g}") for value in values]
