"""Describes a custom case's FE model in the report's words: its elements, supports and loads.

A `Setup` is the case's section, loads, supports and read-outs, with their values worked out. Its
`entries` are the same as they were typed. A `Vocabulary` has the words of a round part (radial,
axial, hoop) or of a flat one (x, y, z). The sketch and the warnings use these phrases too.
"""

import numpy as np

from compare.text import digits
from compare.units import Kind
from fem.arrays import Floats
from fem.failure_kinds import BUCKLING, FIRST_YIELD
from fem.geometry.outline import point_text
from fem.geometry.spatial_axis import SpatialAxis
from fem.parts.load_factors import LoadFactor
from fem.parts.study import StudyOutcome
from fem.physics.model import BearingForce, Contact, Film, Flux, HeatCondition, LineSupport, Varying
from femcheck.cases.check import ModelWords
from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import PhysicalDimension, kind_with
from femcheck.custom.problem.rises import on_its_scale
from femcheck.custom.problem.setup import CaseLoad, Setup
from femcheck.custom.tables.typed_entries import ContactEntry, Formula, HeatEntry, SupportEntry
from femcheck.custom.tables.vocabulary import Vocabulary
from femcheck.exhibits.stress_exhibits import elements_in_words

_PLASTICITY_IN_WORDS = {
    "none": "linear elastic",
    "perfect": "perfectly plastic",
    "hardening": "plastic, with hardening",
}
# The ways to hold an edge, besides holding it in one direction.
_HOLD_IN_WORDS = {
    "normal": "slides along itself",
    "plane": "stays plane",
    "both": "is held both ways",
    "round": "is held round",
}


def model_in_words(setup: Setup, outcome: StudyOutcome) -> ModelWords:
    """Write the report's description of the model that was solved."""
    is_drawn = setup.described.part.refinable
    part = setup.options.vocabulary.table
    return ModelWords(
        summary=f"the sketched {part}" if is_drawn else "your mesh, as it is",
        elements=_elements_and_theory(setup, outcome),
        supports=_supports_in_words(setup),
        loads=loads_in_words(setup),
        balanced_at=_load_of_the_balance(outcome),
    )


def _elements_and_theory(setup: Setup, outcome: StudyOutcome) -> str:
    """Name the elements; and the theory, unless only load factors are read, which set their own."""
    recorded = outcome.study.finest.state
    result = recorded.result if isinstance(recorded, LoadFactor) else outcome.finest.results[-1]
    text = elements_in_words(result)
    if len(result.terms) > 1:
        text += ", in Fourier terms round the axis"
    if setup.read_outs:
        size = "large" if setup.options.is_large else "small"
        text += f"; {_PLASTICITY_IN_WORDS[setup.options.plasticity]}, with {size} displacements"
    return text


def _load_of_the_balance(outcome: StudyOutcome) -> str:
    """Name the load at which the record's balance of forces is taken; "" for the case's own.

    The balance is that of the analysis which led the refinement of the mesh. That may be the one of
    a load factor, whose result is at the failure load; or, for buckling, under only those loads
    that the factor multiplies.
    """
    for event, load_factor in outcome.factors.items():
        finest = load_factor.finest
        if finest is not outcome.study.finest.state:
            continue
        if event.failure is BUCKLING:
            multiplies_all = finest.load_case.step is None and not finest.load_case.has_fixed_loads
            return "" if multiplies_all else "the loads that the buckling factor multiplies"
        if event.failure is FIRST_YIELD and finest.solved_at == 1:
            return ""
        factor = digits.number(finest.reading.value, 4)
        return f"the {event.failure.name} load, about {factor} times the case's"
    return ""


def _supports_in_words(setup: Setup) -> str:
    """List the supports, any prescribed displacements, and the contacts, as one sentence."""
    phrases = []
    for entry, support in zip(setup.entries.supports, setup.typed_supports, strict=True):
        if isinstance(support, LineSupport):
            place = f'the line where "{support.boundary}" meets "{support.other}"'
        elif support.boundary in setup.spots:  # a ring or a point, whose name says so
            place = support.boundary
        else:
            place = f'the {setup.options.vocabulary.edge} "{support.boundary}"'
        phrases.append(f"{place} {hold_in_words(entry, setup.options.vocabulary)}")
    # A prescribed displacement is typed as a load, but is solved as one more support.
    if len(setup.supports) > len(setup.typed_supports):
        phrases.append("the prescribed displacements")
    for contact_entry, contact in zip(setup.entries.contacts, setup.contacts, strict=True):
        phrases.append(_contact_in_words(setup, contact_entry, contact))
    return f"{'; '.join(phrases) or 'none, as the loads balance'}."


def hold_in_words(entry: SupportEntry, vocabulary: Vocabulary) -> str:
    """Say what a support does to its edge, such as "is held axially, free to turn"."""
    if entry.hold == "both" and vocabulary.is_solid:
        text = "is held in x, y and z"
    elif entry.hold in _HOLD_IN_WORDS:
        text = _HOLD_IN_WORDS[entry.hold]
    else:
        text = f"is held {vocabulary.adverb_for(entry.hold)}"
    if entry.turns_freely:
        text += ", free to turn"
    return text


def _contact_in_words(setup: Setup, entry: ContactEntry, contact: Contact) -> str:
    friction = f"a friction of {contact.friction:g}" if contact.friction else "no friction"
    text = f'"{contact.first}" may touch "{contact.second}", with {friction}'
    if contact.gap:
        interference = -contact.gap
        text += (
            f" and an interference of {_number_in_words(setup, interference, dimensions.LENGTH)}"
        )
        if entry.is_diametral:
            diametral = _number_in_words(setup, 2 * interference, dimensions.LENGTH)
            text += f" ({diametral} on the diameter)"
    return text


def loads_in_words(setup: Setup) -> str:
    """List every load and thermal boundary condition, with its size and place, as one sentence."""
    phrases = [load_in_words(setup, load) for load in setup.applied]
    for entry, condition in zip(setup.entries.heat, setup.heat, strict=True):
        phrases.append(_heat_in_words(setup, entry, condition))
    if setup.scope.stress_free is not None and (setup.heat or setup.load_rises):
        phrases.append(f"free of stress at {on_its_scale(setup.scope.stress_free, setup.scope)}")
    return f"{'; '.join(phrases) or 'the interference alone'}."


def load_in_words(setup: Setup, load: CaseLoad, with_place: bool = True) -> str:
    """Describe one load, such as "pressure of 10 MPa (times 1, then 0) on bore".

    Without `with_place`, both its edge and the factors of its load steps are left out.
    """
    entry = load.entry
    size = _size_in_words(setup, entry.value, load.value, entry.kind.dimension)
    text = f"{entry.key.replace('_', ' ')} of {size}"
    if entry.kind.action == "gravity":
        text += f" {_direction_of_gravity(entry.kind.direction, setup.options.vocabulary)}"
    if with_place and isinstance(load.engine_load, BearingForce) and load.value:
        text += f" along {_direction_in_words(np.array(load.engine_load.vector, dtype=float))}"
    if with_place and entry.kind.action == "spin" and setup.options.vocabulary.is_solid:
        text += f" about {axis_in_words(setup.spin_axis)}"
    if with_place and entry.steps:
        is_a_real_temperature = (
            entry.kind.action == "temperature" and setup.scope.stress_free is not None
        )
        times = "its rise times" if is_a_real_temperature else "times"
        text += f" ({times} {', then '.join(map(str, entry.steps))})"
    if with_place and load.boundary:
        text += f" on {load.boundary}"
    return text


def axis_in_words(axis: SpatialAxis) -> str:
    """Name an axis in a solid: "the z axis", or "the axis along y through x = 5, y = 0, z = 2"."""
    direction = _direction_in_words(np.array(axis.direction))
    if np.cross(axis.origin, axis.direction).any():
        return f"the axis along {direction} through {point_text(axis.origin)}"
    if direction in ("x", "y", "z"):
        return f"the {direction} axis"
    return f"the axis along {direction} through the origin"


def _direction_in_words(vector: Floats) -> str:
    """Write a direction in space, as "y", "−z" or "[0.6, 0.8, 0]"."""
    unit_vector = (vector / np.linalg.norm(vector)).round(4) + 0.0  # the sum turns −0 into 0
    if np.count_nonzero(unit_vector) > 1:
        return f"[{', '.join(f'{component:g}' for component in unit_vector)}]"
    name = "xyz"[np.abs(unit_vector).argmax()]
    return name if unit_vector.sum() > 0 else f"−{name}"


def _heat_in_words(setup: Setup, entry: HeatEntry, condition: HeatCondition) -> str:
    """Describe a heat flux, a film, or a prescribed temperature."""
    if isinstance(condition, Flux):
        flux = _size_in_words(setup, entry.value, condition.value, dimensions.HEAT_FLUX)
        return f"heat {entry.key} of {flux} on {condition.boundary}"
    temperature = _size_in_words(setup, entry.value, condition.value, dimensions.TEMPERATURE)
    if isinstance(condition, Film):
        typed_film = entry.film_coefficient or 0
        film = _size_in_words(setup, typed_film, condition.coefficient, dimensions.FILM)
        return f"a film of {film} to {temperature} on {condition.boundary}"
    return f"{entry.key} of {temperature} on {condition.boundary}"


def _direction_of_gravity(direction: str, vocabulary: Vocabulary) -> str:
    if direction == "transverse":  # across a round part's axis
        return "toward angle 0"
    return "along z" if vocabulary.is_round else f"along {vocabulary.word_for(direction)}"


def _size_in_words(
    setup: Setup, formula: Formula, value: Varying, dimension: PhysicalDimension
) -> str:
    """Write a load's value with its unit; or its typed formula, if it varies over the part."""
    if callable(value):
        return str(formula)
    return _number_in_words(setup, value, dimension)


def _number_in_words(setup: Setup, value: float, dimension: PhysicalDimension) -> str:
    """Write a value with its unit. A rise is shown as a real temperature, if the case has those.

    A case has real temperatures if it gives a stress-free one. FE holds each as its rise above
    that.
    """
    stress_free = setup.scope.stress_free
    if dimension == dimensions.TEMPERATURE and stress_free is not None:
        return on_its_scale(stress_free + value, setup.scope)
    unit = digits.unit(kind_with(dimension).unit(setup.scope.system))
    return f"{digits.number(value)} {unit}"


def value_in_words(setup: Setup, value: float, kind: Kind) -> str:
    """Write a stress or a length for a warning: to four digits, with the case's unit."""
    return f"{digits.number(value, 4)} {kind.unit(setup.scope.system)}"
