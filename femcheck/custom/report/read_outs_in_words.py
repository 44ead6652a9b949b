"""Says in words what each read-out of a custom case is, for the report's table of read-outs.

A read-out is one number that is taken from the FE result, such as a stress at a point, or the
factor on the loads at which the part buckles. The FE side has keys such as "x" and "xx",
and a `Vocabulary` turns them back into the words of a round or a flat part, such as "radial".
"""

import math

from fem.failure_kinds import BUCKLING, BURST, FIRST_YIELD, LIMIT, FailureKind
from fem.geometry.outline import point_text
from fem.readouts import kinds
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import axis_in_words
from femcheck.custom.tables.typed_entries import ReadOutEntry
from femcheck.custom.tables.vocabulary import Vocabulary

# What happens at each kind of load factor.
_FAILURE_IN_WORDS = {
    FIRST_YIELD: "von Mises stress first reaches the yield strength",
    LIMIT: "the part collapses, with no hardening and small displacements",
    BURST: "the part carries most, with hardening and large strain",
    BUCKLING: "the perfect, elastic part buckles",
}
# The measures of stress that are no component, and so are the same for every kind of part.
_INVARIANT_IN_WORDS = {
    "von_mises": "von Mises",
    "tresca": "Tresca",
    "max_shear": "greatest shear",
    "max_principal": "greatest principal",
    "min_principal": "least principal",
}
# On a stress classification line, these two components are in the line's own axes.
_LINE_COMPONENT_IN_WORDS = {"xx": "stress along the line", "yy": "normal stress"}
_REACTION_MOMENT_IN_WORDS = {"twist": "torque", "tilt": "moment"}
_CONTACT_VALUE_IN_WORDS = {
    "pressure": "greatest pressure",
    "force": "normal force",
    "stick_length": "length that sticks",
}


def read_outs_in_words(setup: Setup) -> dict[str, str]:
    """Return a phrase for each read-out, by its name, in the order of the case."""
    phrases = {}
    for name, entry in setup.entries.read_outs.items():
        if name in setup.load_factors:
            phrases[name] = _load_factor_in_words(setup, entry, setup.load_factors[name])
            continue
        read_out = setup.read_outs[name]
        phrases[name] = _read_out_in_words(read_out, setup.options.vocabulary, entry.word)
        if axis := getattr(read_out, "axis", None):
            phrases[name] += f", about {axis_in_words(axis)}"
        if entry.step:
            phrases[name] += f", after step {entry.step}"
    return phrases


def stress_in_words(measure: str, vocabulary: Vocabulary, word: str = "") -> str:
    """Name a measure of stress: "max_principal" is "greatest principal stress".

    `word` is the case's own for it. A solid needs that, as its "zz" is either z or hoop.
    """
    if measure in _INVARIANT_IN_WORDS:
        return f"{_INVARIANT_IN_WORDS[measure]} stress"
    return f"{_case_word(measure, vocabulary, word).replace('_', ' ')} stress"


def _case_word(engine_word: str, vocabulary: Vocabulary, typed_word: str) -> str:
    return typed_word if vocabulary.is_solid and typed_word else vocabulary.word_for(engine_word)


def _load_factor_in_words(setup: Setup, entry: ReadOutEntry, failure: FailureKind) -> str:
    loads = "all loads"
    if any(case.has_fixed_loads for case in setup.problem.load_cases):
        loads = "the loads that are not fixed"
    if entry.step:
        loads += f" of step {entry.step}"
    text = f"the factor on {loads} at which {_FAILURE_IN_WORDS[failure]}"
    if setup.problem.steps and not entry.step:
        text += "; the least over the steps"
    return text


def _read_out_in_words(read_out: kinds.ReadOut, vocabulary: Vocabulary, word: str) -> str:
    """Describe any read-out but a load factor. A new kind of read-out needs a `case` here."""
    match read_out:
        case kinds.PointStress(measure=measure, point=point, edge=edge):
            text = f"{stress_in_words(measure, vocabulary, word)} at {point_text(point)}"
            text += _region_and_angle(read_out)
            return f"{text}, on {edge}" if edge else text
        case kinds.PeakStress(measure=measure, edge=edge):
            return f"the peak of the {stress_in_words(measure, vocabulary, word)} on {edge}"
        case kinds.LineStress(line=(start, end)):
            stress = _linearized_in_words(read_out, vocabulary, word)
            line = f"from {point_text(start)} to {point_text(end)}"
            return f"{stress}, {line}{_region_and_angle(read_out)}"
        case kinds.WorstLine(edge=edge):
            stress = _linearized_in_words(read_out, vocabulary, word)
            return f"{stress}, on the worst line from {edge} through the wall"
        case kinds.PointDisplacement(direction=direction, point=point):
            text = f"{_case_word(direction, vocabulary, word)} displacement at {point_text(point)}"
            return text + _region_and_angle(read_out)
        case kinds.EdgeMotion(way=way, edge=edge):
            if way in kinds.TURNS:
                return f"the mean rotation {way}, in radians, of {edge}"
            if way in vocabulary.rotations and not vocabulary.is_solid:
                return f"the mean {way}, in radians, of {edge}"
            return f"the mean {_case_word(way, vocabulary, word)} displacement of {edge}"
        case kinds.Reaction(way=way, edge=edge):
            if way in kinds.TURNS:
                return f"the moment {way} of the support on {edge}, about that face's centroid"
            reaction = _REACTION_MOMENT_IN_WORDS.get(way) or f"{vocabulary.word_for(way)} force"
            return f"the {reaction} of the support on {edge}"
        case kinds.PointTemperature(point=point):
            return f"the temperature at {point_text(point)}"
        case kinds.OfContact(what=value, edge=edge):
            if read_out.point:
                return f"the contact pressure at {point_text(read_out.point)}"
            return f"the {_CONTACT_VALUE_IN_WORDS.get(value, value)} of the contact on {edge}"
        case kinds.HeatFlow(edge=edge):
            return f"the heat that enters through {edge}"


def _region_and_angle(
    read_out: kinds.PointStress | kinds.LineStress | kinds.PointDisplacement,
) -> str:
    """Say which side of a bond is meant, and at what angle round the axis; "" if neither is set."""
    text = ""
    if read_out.region:
        text += f", in {read_out.region}"
    if read_out.angle:
        text += f", at {math.degrees(read_out.angle):g}° round the axis"
    return text


def _linearized_in_words(
    read_out: kinds.LineStress | kinds.WorstLine, vocabulary: Vocabulary, word: str
) -> str:
    """Name a linearized stress, such as "normal stress, membrane plus bending"."""
    measure = read_out.measure
    if measure in _LINE_COMPONENT_IN_WORDS and not vocabulary.is_solid:
        stress = _LINE_COMPONENT_IN_WORDS[measure]
    else:
        stress = stress_in_words(measure, vocabulary, word)
    text = f"{stress}, {read_out.part.replace('_', ' ')}"
    if read_out.convention == "asme":
        text += ", by ASME VIII-2"
    return text
