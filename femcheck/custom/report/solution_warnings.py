"""Warns of likely slips in a custom case that show only once its FE model is solved.

A `Setup` is the case's section, loads, supports and read-outs, with their values worked out. A
`Solution` has a result for each load step. A "touch" is the state of one contact in a result. A
contact's gap is negative where it is an interference.
"""

from collections.abc import Iterator

from compare.units import LENGTH, STRESS
from fem.analyses.stepped import SteppedResult
from fem.parts.solution import Solution
from fem.physics.meshing_load_breaks import unfollowed_steps
from fem.readouts.contact_readouts import contact_states_of, sharp_ends
from fem.readouts.nearness import near_corner
from fem.readouts.plastic import typical_plastic_strain
from fem.readouts.section_reader import as_section_reader
from fem.readouts.solid_nearness import near_edge
from fem.readouts.solid_reader import SolidReader
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import value_in_words
from femcheck.custom.report.solid_warnings import place_in_words

_TEARING_STRAIN = 0.7  # a plastic strain at which many metals have torn
_DRAWN_GAP = 0.01  # a drawn gap or overlap below this share of a typed interference is rounding
_CANCELLED = 1e-6  # a total gap below this share of the drawn one is zero, but for round-off
# An overlap below this share of the section's size is round-off, or the miss of two meshes of one
# curve.
_NO_OVERLAP = 1e-5
_LONG_SLIDE = 0.2  # of the length that touches: a longer slide is no longer small


def read_out_warnings(setup: Setup, solution: Solution, inputs: Inputs) -> list[str]:
    """Warn of each stress that is read on a jump, or whose value a sharp corner nearby decides.

    A jump is a place where the stress differs from one side to the other, as where materials meet.
    """
    warnings = []
    for name, read_out in setup.stress_read_outs.items():
        reader = as_section_reader(solution.reader_of(name))
        stress = reader.find(read_out)
        if stress.sides:
            low, high = (inputs.with_unit(value, STRESS) for value in stress.sides)
            warnings.append(
                f"The read-out {name} lies on a jump, and has no one value: it is {low} on one side"
                f" and {high} on another. Name the side, with region or (for a point) on, or move"
                " the read-out a little."
            )
        elif near := near_corner(reader, read_out):
            here = inputs.with_unit(stress.reading.value, STRESS)
            farther = inputs.with_unit(near.farther, STRESS)
            warnings.append(
                f"The read-out {name} is {inputs.with_unit(near.distance, LENGTH)} from the sharp"
                f" corner at {point_in_words(setup, near.corner)}, which decides its value: at"
                f" twice that distance it is {farther}, not {here}."
                " Give the corner its real radius, or linearize on a line that ends in the corner."
            )
    return warnings


def near_edge_warnings(setup: Setup, solution: Solution, inputs: Inputs) -> Iterator[str]:
    """Warn of each stress in a solid whose value a singular edge nearby decides."""
    for name, read_out in setup.stress_read_outs.items():
        reader = solution.reader_of(name)
        assert isinstance(reader, SolidReader)
        if near := near_edge(reader, read_out):
            here = inputs.with_unit(reader.find(read_out).reading.value, STRESS)
            yield (
                f"The read-out {name} is {inputs.with_unit(near.distance, LENGTH)} from"
                f" {place_in_words(setup, near.place, reader.solid)}, which decides its value: at"
                f" twice that distance it is {inputs.with_unit(near.farther, STRESS)}, not {here}."
                " Model the real radius there, or linearize on a line that ends on that edge."
            )


def model_warnings(setup: Setup, solution: Solution) -> list[str]:
    """Warn of what is doubtful in the solved model as a whole: its fits, mesh and load path."""
    warnings = [
        *_interference_given_twice(setup, solution),
        *_opened_fits(solution),
        *_mesh_warnings(setup, solution),
    ]
    for result in solution.results:
        if isinstance(result, SteppedResult):
            warnings += _tearing_and_snapping(result)
            warnings += _contact_warnings(setup, result)
    return warnings


def _interference_given_twice(setup: Setup, solution: Solution) -> Iterator[str]:
    """Warn of an interference that is typed for edges which are drawn with an overlap or a gap."""
    typed_keys = {
        contact: entry.interference_key
        for contact, entry in zip(setup.contacts, setup.entries.contacts, strict=True)
    }
    for touch in contact_states_of(solution.results[0]):
        contact = touch.pairs.contact
        total_gap = float(touch.pairs.gap.min())
        drawn_gap = total_gap - contact.gap
        if contact.gap and abs(drawn_gap) > _DRAWN_GAP * abs(contact.gap):
            if abs(total_gap) < _CANCELLED * abs(drawn_gap):
                total_gap = 0.0
            yield (
                f'The edges "{contact.first}" and "{contact.second}" are drawn with'
                f" {_gap_in_words(setup, drawn_gap)}, and their contact adds"
                f" {_gap_in_words(setup, contact.gap)}. FE takes the sum,"
                f" {_gap_in_words(setup, total_gap)}. If the two are one and the same, draw the"
                f" edges together, or leave out the key {typed_keys[contact]}."
            )


def _gap_in_words(setup: Setup, gap: float) -> str:
    size = value_in_words(setup, abs(gap), LENGTH)
    return f"a gap of {size}" if gap > 0 else f"an interference of {size}"


def _opened_fits(solution: Solution) -> Iterator[str]:
    """Warn of an interference fit that presses nowhere, as when its hub has been heated."""
    least_overlap = _NO_OVERLAP * solution.model.mesh.size
    for step, result in enumerate(solution.results, start=1):
        when = f" in step {step}" if len(solution.results) > 1 else ""
        for touch in contact_states_of(result):
            if touch.pairs.gap.min() < -least_overlap and not touch.presses.any():
                contact = touch.pairs.contact
                yield (
                    f'THE FIT HAS OPENED{when}: "{contact.first}" and "{contact.second}" press on'
                    " each other nowhere, in spite of their interference, and so hold nothing."
                )


def _mesh_warnings(setup: Setup, solution: Solution) -> Iterator[str]:
    """Warn of a section in loose pieces, and of a load whose value jumps inside a cell."""
    mesh = solution.model.section_mesh
    # A piece is a set of cells that are joined to each other, and `pieces` starts with their count.
    piece_count = mesh.pieces[0]
    if piece_count > 1 and not setup.contacts:
        yield f"The section is {piece_count} separate pieces; no load passes between them."
    jumps = unfollowed_steps(mesh, setup.loads)
    if len(jumps):
        yield (
            f"A load steps inside an element, at {point_in_words(setup, jumps[0])}, so no value"
            " counts as converged. Make the step the border of a region, or the end of an edge."
        )


def _tearing_and_snapping(result: SteppedResult) -> Iterator[str]:
    """Warn of a plastic strain that the metal may not survive, and of a snap-through."""
    if result.plastic_work.any():
        strain = typical_plastic_strain(result) or 0
        if strain > _TEARING_STRAIN:
            yield (
                f"The plastic strain reaches {strain:.2g}, at which many metals have torn. FE knows"
                " no fracture, and a neck or a shear band depends on the mesh."
            )
    if result.snapped_at is not None:
        yield (
            f"The part SNAPS THROUGH at a load factor of {result.snapped_at:.3g}. The values"
            " are those of the shape that it snaps to."
        )


def _contact_warnings(setup: Setup, result: SteppedResult) -> Iterator[str]:
    """Warn of the first contact edge that is too short, and of each contact that slides far."""
    for end in sharp_ends(result, setup.described.section.least_corner_turn):
        if end.is_smooth:
            yield (
                f'The contact presses at the very end of the edge "{end.edge}", at'
                f" {point_in_words(setup, end.point)}, where the surface goes on. Make the edge"
                " longer."
            )
            break
    for touch in contact_states_of(result):
        touching_length = touch.pairs.lengths[touch.presses].sum()
        if touch.presses.any() and touch.slip > _LONG_SLIDE * touching_length:
            contact = touch.pairs.contact
            yield (
                f'The edges "{contact.first}" and "{contact.second}" slide by over a fifth of the'
                " length that touches. FE keeps the same points facing each other, which then holds"
                " only where both are straight or round alike, and the load does not turn."
            )
