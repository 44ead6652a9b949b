"""Labels the edges and the read-outs of a user's section in its sketch.

An edge's label gives its name, and what holds, loads, heats, reads or touches it. The edges of a
CAD drawing are numbered ("edge 4"), and a "group" is a name that the case gives to some of them. A
"spot" is a ring or a point that is loaded or held.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

from compare.units import LENGTH
from fem.geometry.outline import Point, Segment
from fem.physics.model import Contact, Preload
from fem.readouts.kinds import AtPoint, LineStress, PeakStress, WorstLine
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import hold_in_words, load_in_words, value_in_words
from femcheck.custom.report.sketch_page import SketchPage, point_along, total_length
from femcheck.exhibits.sketch_builder import SketchBuilder

# These limits keep a sketch legible.
_MOST_LABELS = 16  # of boundaries, and again of read-outs
_MOST_EDGES_OF_A_BOUNDARY = 3  # that get its label: the longest
_MOST_NAMED_EDGES = 60  # where every edge is to be named: the longest
_LARGE_GROUP = 5  # a group of so many edges is named on only one of them
# The longest texts, in characters.
_LONGEST_NOTE = 44
_LONGEST_NAME = 30
_LONGEST_NAME_WITH_GROUPS = 36


def add_edge_labels(
    builder: SketchBuilder, page: SketchPage, setup: Setup, every_edge: bool
) -> None:
    """Label each edge, spot or preload that the case uses. With `every_edge`, name all edges.

    To keep the sketch legible, labels past the limits above are left out, with no warning.
    """
    notes = notes_by_boundary(setup)
    # `_name_every_edge` names each edge of a drawing, so its notes need no title.
    with_titles = not (every_edge and setup.described.edge_groups)
    # An edge gets one label, however many boundaries it belongs to.
    lines_on: dict[str, list[str]] = defaultdict(list)
    for boundary in list(notes)[:_MOST_LABELS]:
        for name, lines in _lines_by_edge(page, setup, boundary, notes[boundary], with_titles):
            lines_on[name] += [line for line in lines if line not in lines_on[name]]
    for name, lines in lines_on.items():
        builder.label("\n".join(lines), [page.position(page.anchor(name).point)], "edge")
    for load in setup.applied:
        if isinstance(load.engine_load, Preload):
            label = _as_note(load_in_words(setup, load, with_place=False))
            builder.label(label, [page.position(end) for end in load.engine_load.line], "load")
    if every_edge:
        noted_edges: set[str] = set()
        for boundary in notes:
            noted_edges.update(setup.edges_of(boundary))
        _name_every_edge(builder, page, setup.described.edge_groups, noted_edges)


def add_read_out_labels(builder: SketchBuilder, page: SketchPage, setup: Setup) -> None:
    """Mark each point and each line that is read, with the names of its read-outs."""
    for points, label in read_out_labels(setup).items():
        builder.label(label, [page.position(point) for point in points], "read-out")


def read_out_labels(setup: Setup) -> dict[tuple[Point, ...], str]:
    """Return the label of each point that is read, and of each line, by its two ends."""
    names_at: dict[tuple[Point, ...], list[str]] = defaultdict(list)
    for name, read_out in setup.read_outs.items():
        if isinstance(read_out, LineStress):
            names_at[read_out.line].append(name)
        elif isinstance(read_out, AtPoint):
            names_at[(read_out.point,)].append(name)
    labelled = list(names_at.items())[:_MOST_LABELS]
    return {points: ", ".join(names)[:_LONGEST_NAME] for points, names in labelled}


def notes_by_boundary(setup: Setup) -> dict[str, list[str]]:
    """Return the lines of text for each boundary, which is a spot, or one or more edges."""
    notes: dict[str, list[str]] = defaultdict(list)
    for entry, support in zip(setup.entries.supports, setup.typed_supports, strict=True):
        if entry.meeting:  # a held line of a solid has a label of its own
            continue
        hold = hold_in_words(entry, setup.options.vocabulary)
        notes[support.boundary].append(hold.removeprefix("is "))
    for load in setup.applied:
        if load.boundary:
            notes[load.boundary].append(_as_note(load_in_words(setup, load, with_place=False)))
    for heat_entry, condition in zip(setup.entries.heat, setup.heat, strict=True):
        notes[condition.boundary].append(heat_entry.key.replace("ambient", "film"))
    read_on: dict[str, list[str]] = defaultdict(list)
    for name, read_out in setup.read_outs.items():
        if isinstance(read_out, PeakStress | WorstLine):
            read_on[read_out.edge].append(name)
    for boundary, names in read_on.items():
        notes[boundary].append(_as_note(f"read: {', '.join(names)}"))
    for contact in setup.contacts:
        # The longer edge may run on past the other, where a leader would point at no contact.
        shorter, longer = sorted(
            (contact.first, contact.second), key=lambda edge: total_length(setup.segments_of(edge))
        )
        notes[shorter] += [_as_note(f"may touch {longer}"), *_fit_in_words(setup, contact)]
    return notes


def _as_note(text: str) -> str:
    """Cut a long text short, with a sign of that, lest half a formula be taken for the whole."""
    return text if len(text) <= _LONGEST_NOTE else f"{text[: _LONGEST_NOTE - 1]}…"


def _fit_in_words(setup: Setup, contact: Contact) -> list[str]:
    """Give a line for a contact's typed interference or gap, which the outline does not show."""
    if not contact.gap:
        return []
    fit = "gap" if contact.gap > 0 else "interference"
    return [f"normal {fit} of {value_in_words(setup, abs(contact.gap), LENGTH)}"]


def _lines_by_edge(
    page: SketchPage, setup: Setup, boundary: str, notes: Sequence[str], with_titles: bool
) -> Iterator[tuple[str, list[str]]]:
    """Yield a boundary's longest few edges, each with its notes, under its or its group's name."""
    drawn = [name for name in setup.edges_of(boundary) if name in page.edges or name in setup.spots]
    longest = sorted(drawn, key=page.length_of, reverse=True)[:_MOST_EDGES_OF_A_BOUNDARY]
    is_a_group = boundary in setup.described.edge_groups
    for rank, name in enumerate(longest):
        if rank and is_a_group and page.length_of(name) < page.gap:
            break  # the short edges of one groove would each get the same label
        # A load, such as "axial force of 5 kN", is written only once, on the longest edge.
        lines = [note for note in notes if rank == 0 or " of " not in note]
        if with_titles and name in page.edges and (lines or is_a_group):
            lines.insert(0, (boundary if is_a_group else name)[:_LONGEST_NAME])
        if lines:
            yield name, lines


def _name_every_edge(
    builder: SketchBuilder,
    page: SketchPage,
    groups: Mapping[str, Sequence[str]],
    noted_edges: Collection[str],
) -> None:
    """Label each edge with its name or number, and its groups, as in "4: bore".

    In a section with no groups, the `noted_edges` have their names already.
    """
    named_groups: set[str] = set()
    for name, segments in _runs_by_length(page)[:_MOST_NAMED_EDGES]:
        its_groups = []
        for group, members in groups.items():
            if name in members and (len(members) < _LARGE_GROUP or group not in named_groups):
                its_groups.append(group)
        named_groups.update(its_groups)
        # "edge 4" becomes "4", and any other name stays whole.
        label = re.sub(r"^edge (?=\d+$)", "", name)
        if its_groups:
            label += f": {', '.join(its_groups)}"
        if name and (groups or name not in noted_edges):
            point = point_along(segments, 0.6).point  # past the middle, clear of the edge's notes
            builder.label(label[:_LONGEST_NAME_WITH_GROUPS], [page.position(point)], "edge")


def _runs_by_length(page: SketchPage) -> list[tuple[str, list[Segment]]]:
    """Return each unbroken run of segments that share a name, with that name, longest first."""
    runs = []
    for outline in page.outlines:
        for loop in outline.loops:
            for name, segments in groupby(loop.segments, key=lambda segment: segment.name):
                runs.append((name, list(segments)))
    return sorted(runs, key=lambda run: -total_length(run[1]))
