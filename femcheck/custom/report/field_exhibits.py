"""Adds the pictures of a user's solved section to its report, and the plots along its lines.

A `Picture` holds no image. It names a "field", which is a mesh with values at its nodes, and says
how to draw it. A field is made only if it is to be written, so it is handed on as a function.

The pictures follow the "lead" read-out: the first stress that the verdict rests on, or else the
first that is read. They show its measure of stress, its load step and its angle round the axis, and
zoom in on its place. A `Reader` takes values from the result of one load step.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from compare.record import Picture, Plot
from compare.text import digits
from fem.analyses.result import Superposed
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.outline import Point
from fem.mesh import section_shape
from fem.parts.solution import Solution
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.drawn_contacts import greatest_magnification
from fem.readouts.field import Field, array_name, section_field, skin_field
from fem.readouts.found_stress import FoundStress
from fem.readouts.kinds import MEASURES, AtPoint, LineStress, PeakStress, WorstLine
from fem.readouts.lines import Line
from fem.readouts.reader import Reader
from fem.readouts.section_reader import as_section_reader
from fem.readouts.stress_components import STRESS_COMPONENTS
from femcheck.cases.check import Explanation
from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import kind_with
from femcheck.cases.inputs import Inputs
from femcheck.cases.values.scales import ON_A_SCALE
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.read_outs_in_words import stress_in_words
from femcheck.exhibits.solid_exhibits import FieldMakers
from femcheck.exhibits.stress_exhibits import section_pictures, through_wall_plot

_Place = TypeVar("_Place")

_LONGEST_LABEL = 40  # characters
_SAME_POINT = 2e-3  # read-outs within this share of the section's size get one mark
_ON_A_SEGMENT = 1e-3  # a point within this share of the section's size lies on a segment
# Where the stress has no finite peak, the colour bar ends this many times above the section's
# typical stress (that which a hundredth of it exceeds), or above the greatest that is read,
# whichever is higher.
_ABOVE_TYPICAL_STRESS = 1.3
_ABOVE_READ_STRESS = 1.05
# On a line these components are in the line's own axes, and so is the picture that shows one.
_IN_LINE_AXES = {
    "xx": "stress along the line",
    "yy": "normal stress across the line",
    "xy": "shear stress along the line",
    "xz": "shear stress out of the plane, on cuts square to the line",
    "yz": "shear stress out of the plane, on cuts along the line",
}
_LINE_AXES_IN_WORDS = "The whole field is in the axes of the line of {name}, and is not linearized."
_MISFIT_IN_WORDS = "The interference or gap of a contact is magnified as the displacements are."
_SHEARS = ("xy", "xz", "yz")


class _ReadLine(NamedTuple):
    """A stress classification line, as one or more read-outs take it."""

    line: Line
    region: str | None  # the side that is meant, along a bond
    angle: float  # round the axis, in radians
    reader: Reader  # of its load step


class _Zoom(NamedTuple):
    """The ranges that a picture shows; None for the whole section. On a round part, x is r."""

    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None


def add_section_pictures(
    explanation: Explanation,
    setup: Setup,
    solution: Solution,
    inputs: Inputs,
    has_modulus: bool,
    leading: Sequence[str],
) -> FieldMakers:
    """Add the section's pictures, plots and notes, and return the fields that the pictures draw.

    `leading` names the read-outs that the verdict rests on. Without `has_modulus`, the stresses
    hold but the displacements do not.
    """
    stress_read_outs = setup.stress_read_outs
    stresses = {
        name: solution.reader_of(name).find(read_out) for name, read_out in stress_read_outs.items()
    }
    lead = next((name for name in (*leading, *stresses) if name in stresses), "")
    reader = solution.reader_of(lead)
    measure = stress_read_outs[lead].measure if lead else "von_mises"
    lead_line = stresses[lead].line if lead and measure in _IN_LINE_AXES else None
    along = np.subtract(lead_line[1], lead_line[0]) if lead_line else None
    stress_name = stress_in_words(measure, setup.options.vocabulary)
    angle = stresses[lead].angle if lead else 0.0
    varies_round_axis = isinstance(reader.result, Superposed)

    points = read_points(setup, solution, stresses)
    lines = _read_lines(setup, solution, stresses)
    for read_line, names in lines.items():
        explanation.plots[names[0]] = _line_plot(read_line, names, setup, inputs)
    explanation.notes += notes_on_worst_places(setup, stresses, varies_round_axis)

    zoom = _zoom(setup, reader, stresses[lead].point if lead else next(iter(points), None))
    pictures = section_pictures(
        inputs,
        window=zoom.y_range,
        radii=zoom.x_range,
        points=labelled(points),
        lines={label: read_line.line for label, read_line in labelled(lines).items()},
        colour_limit=_colour_limit(solution, reader, measure, stresses),
        array=array_name(measure, setup.options.vocabulary.is_round, along),
        stress_name=_IN_LINE_AXES[measure] if lead_line else stress_name,
    )
    if lead_line:
        for name in ("section", "cutaway"):
            pictures[name] = _with_sentence(pictures[name], _LINE_AXES_IN_WORDS.format(name=lead))
        title = pictures["section"].title.removesuffix(" on the section")
        pictures["section"] = _changed(pictures["section"], title=title)
    pictures["deformed"] = _with_contacts(pictures["deformed"], setup, reader)
    if len(solution.readers) > 1:
        _name_the_step(pictures, solution.readers.index(reader) + 1)
    at_angle = reader.result.at_angle(angle)
    fields: FieldMakers = {"section": partial(section_field, at_angle, has_modulus, measure, along)}
    if isinstance(reader.result, Superposed):
        fields["skin"] = partial(
            skin_field, reader.result, has_modulus, measure=measure, along=along
        )
        _show_the_whole_part(pictures, angle)
    explanation.pictures |= _suited_to_the_model(pictures, setup, inputs)
    if not setup.read_outs:
        explanation.pictures.pop("deformed", None)
    return with_real_temperatures(fields, setup)


def with_real_temperatures(fields: FieldMakers, setup: Setup) -> FieldMakers:
    """Make the fields show real temperatures, if the case has a stress-free one. FE has rises."""

    def make_shifted(make: Callable[[], Field]) -> Field:
        field = make()
        if setup.stress_free and "temperature" in field.values:
            field.values["temperature"] += setup.stress_free.temperature
        return field

    return {name: partial(make_shifted, make) for name, make in fields.items()}


def _with_contacts(deformed: Picture, setup: Setup, reader: Reader) -> Picture:
    """Suit the deformed shape to any contacts, so that bodies which touch are drawn touching."""
    if any(contact.gap for contact in setup.contacts):
        deformed = _with_sentence(deformed, _MISFIT_IN_WORDS)
    return _changed(deformed, greatest_magnification=greatest_magnification(reader.result))


def _with_sentence(picture: Picture, sentence: str) -> Picture:
    return _changed(picture, caption=f"{picture.caption} {sentence}".strip())


def read_points(
    setup: Setup, solution: Solution, stresses: Mapping[str, FoundStress]
) -> dict[Point, list[str]]:
    """Return each point that is read, or at which a peak was found, with its read-outs' names."""
    tolerance = _SAME_POINT * solution.model.mesh.size
    names_at: dict[Point, list[str]] = defaultdict(list)
    for name, read_out in setup.read_outs.items():
        if isinstance(read_out, AtPoint | PeakStress):
            point = stresses[name].point if isinstance(read_out, PeakStress) else read_out.point
            marked = next((old for old in names_at if math.dist(old, point) < tolerance), point)
            names_at[marked].append(name)
    return names_at


def _read_lines(
    setup: Setup, solution: Solution, stresses: Mapping[str, FoundStress]
) -> dict[_ReadLine, list[str]]:
    """Return each line that is read, or that was found the worst, with its read-outs' names."""
    names_on: dict[_ReadLine, list[str]] = defaultdict(list)
    for name, stress in stresses.items():
        read_out = setup.read_outs[name]
        if isinstance(read_out, LineStress | WorstLine) and stress.line:
            region = read_out.region if isinstance(read_out, LineStress) else None
            read_line = _ReadLine(stress.line, region, stress.angle, solution.reader_of(name))
            names_on[read_line].append(name)
    return names_on


def labelled(names_at: Mapping[_Place, Sequence[str]]) -> dict[str, _Place]:
    """Return each point or line by its label, which lists the read-outs that are taken there."""
    return {", ".join(names)[:_LONGEST_LABEL]: place for place, names in names_at.items()}


def _line_plot(read_line: _ReadLine, names: Sequence[str], setup: Setup, inputs: Inputs) -> Plot:
    """Plot the stress along the line of the read-outs with those names."""
    reader = as_section_reader(read_line.reader)
    linearized = reader.at_angle(read_line.angle).sections(read_line.line, read_line.region)[0]
    measures = [setup.stress_read_outs[name].measure for name in names]
    shears = {
        stress_in_words(measure, setup.options.vocabulary).removesuffix(" stress"): measure
        for measure in measures
        if measure in _SHEARS
    }
    return through_wall_plot(
        f"Stress along the line of {', '.join(names)}",
        linearized,
        inputs,
        singular=reader.is_singular([*read_line.line]),
        hoop=setup.options.vocabulary.word_for("zz"),
        others={name: STRESS_COMPONENTS[measure] for name, measure in shears.items()},
    )


def notes_on_worst_places(
    setup: Setup, stresses: Mapping[str, FoundStress], varies_round_axis: bool
) -> Iterator[str]:
    """Say where FE found each worst line and each peak, as the case gives no place for those."""
    for name, stress in stresses.items():
        read_out = setup.read_outs[name]
        angle = ""
        if varies_round_axis:
            angle = f", at {math.degrees(stress.angle):.0f}° round the axis"
        if isinstance(read_out, WorstLine) and stress.line:
            start, end = (point_in_words(setup, point) for point in stress.line)
            yield f"The worst line of {name} runs from {start} to {end}{angle}."
        elif isinstance(read_out, PeakStress) and not stress.reading.singular:
            place = point_in_words(setup, stress.point)
            yield f"The read-out {name} is greatest at {place}{angle}."


def _colour_limit(
    solution: Solution, reader: Reader, measure: str, stresses: Mapping[str, FoundStress]
) -> float | None:
    """Return the top of the colour bar, where a sharp corner or a bond may have infinite stress.

    For any other section it is None, and the bar reaches the greatest stress.
    """
    may_be_singular = (
        len(as_section_reader(reader).singular) > 0 or len(solution.model.materials) > 1
    )
    if not may_be_singular:
        return None
    finite = [found.stress for found in stresses.values() if not found.reading.singular]
    return limit_above(reader, measure, [float(MEASURES[measure](stress)) for stress in finite])


def limit_above(reader: Reader, measure: str, read_values: Sequence[float]) -> float:
    """Return a top for the colour bar that is above the typical stress, and all that is read."""
    above_each = [_ABOVE_READ_STRESS * abs(value) for value in read_values]
    typical = reader.typical_stress
    if measure in (*_SHEARS, "max_shear"):
        typical /= math.sqrt(3)  # the pure shear that has this von Mises stress
    return float(max([_ABOVE_TYPICAL_STRESS * typical, *above_each]))


def _zoom(setup: Setup, reader: Reader, centre: Point | None) -> _Zoom:
    """Choose a square round the place of interest, if that is small against the section.

    With no `centre`, that place is the first contact that presses. The square reaches each way by
    the least of: three mean wall thicknesses; two radii of a fillet at the centre; and twice the
    length of that contact. If that is over a quarter of the section's size, all is shown.
    """
    mesh = reader.result.space.section_mesh
    section = setup.described.section
    reaches = [3 * section_shape.mean_thickness(mesh)]
    if centre is None:
        for touch in contact_states_of(reader.result):
            if touch.presses.any():
                pressed = touch.places[touch.presses]
                reaches.append(2 * float(np.ptp(pressed, axis=0).max()) or mesh.size)
                centre = tuple(pressed.mean(axis=0).tolist())
                break
    elif isinstance(section, DrawnSection):
        for segment in section.segments:
            if math.dist(segment.nearest(centre), centre) < _ON_A_SEGMENT * mesh.size:
                reaches.append(2 * segment.radius)
    reach = min(reaches)
    if centre is None or reach > mesh.size / 4:
        return _Zoom()
    x, y = centre
    return _Zoom(x_range=(x - reach, x + reach), y_range=(y - reach, y + reach))


def _changed(picture: Picture, **fields: object) -> Picture:
    return picture.model_copy(update=fields)


def _name_the_step(pictures: dict[str, Picture], step: int) -> None:
    """Add the load step to the title of each picture of a result."""
    for name, picture in pictures.items():
        if name != "mesh":
            pictures[name] = _changed(picture, title=f"{picture.title}, after step {step}")


def _show_the_whole_part(pictures: dict[str, Picture], angle: float) -> None:
    """Suit the pictures to a stress that varies round the axis, whose section is at one angle."""
    title = f"{pictures['section'].title} at {math.degrees(angle):.0f}°"
    pictures["section"] = _changed(pictures["section"], title=title)
    pictures["cutaway"] = _changed(
        pictures["cutaway"], title="The whole part", view="whole", file="skin"
    )


def temperature_label(setup: Setup, inputs: Inputs) -> str:
    """Return the label of a colour bar of temperature: a real one, or a rise."""
    kind = ON_A_SCALE if setup.stress_free else kind_with(dimensions.TEMPERATURE)
    return f"temperature [{digits.unit(inputs.unit(kind))}]"


def _suited_to_the_model(
    pictures: Mapping[str, Picture], setup: Setup, inputs: Inputs
) -> dict[str, Picture]:
    """Return the pictures that suit a flat part, a heated one, or a case of heat alone."""
    suited = dict(pictures)
    if not setup.options.vocabulary.is_round:
        del suited["cutaway"]
        suited = {name: _changed(picture, axes=("x", "y")) for name, picture in suited.items()}
    if setup.heat:
        suited["temperature"] = _changed(
            suited["section"],
            title="Temperature on the section",
            caption="",
            array="temperature",
            label=temperature_label(setup, inputs),
            colour_limit=None,
        )
    if setup.is_stressed:
        return suited
    return {name: picture for name, picture in suited.items() if name in ("mesh", "temperature")}
