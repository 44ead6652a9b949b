"""Turns the [readouts] of a custom case into the engine's read-outs, for `build_setup.py`.

A read-out is a number that is to be taken from the FE result. An `entry` is its parsed line, whose
places are still formulas. `setup.need` notes the material properties that it calls for. A new kind
of read-out gets a `case` in `_read_out`.
"""

from dataclasses import replace

from compare.errors import InputError
from fem.failure_kinds import FAILURE_KINDS
from fem.geometry.outline import point_text
from fem.physics.model import AnySupport, LineSupport, Support
from fem.readouts import kinds
from femcheck.custom.problem.build_solid import axis_of
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.table_reading import name_among, within
from femcheck.custom.tables.typed_entries import ReadOutEntry


def add_read_outs(setup: Setup) -> None:
    """Add each read-out to `setup.read_outs` or, if it is a load factor, to `setup.load_factors`.

    The supports, loads, heat and contacts must be added first, as a read-out is checked on them.
    """
    for name, entry in setup.entries.read_outs.items():
        with within(f"read-out {name}"):
            if entry.kind == "load_factor":
                setup.load_factors[name] = FAILURE_KINDS[entry.component]
            else:
                setup.read_outs[name] = _about_its_axis(setup, entry, _read_out(setup, entry))


def _about_its_axis(setup: Setup, entry: ReadOutEntry, read_out: kinds.ReadOut) -> kinds.ReadOut:
    """Give a solid's radial, axial or hoop read-out its axis."""
    if entry.axis is None:
        return read_out
    assert isinstance(read_out, kinds.StressReadOut | kinds.PointDisplacement | kinds.EdgeMotion)
    return replace(read_out, axis=axis_of(entry.axis, setup.described.places))


def _read_out(setup: Setup, entry: ReadOutEntry) -> kinds.ReadOut:
    if entry.kind == "reaction":  # whose point is that of a support, and so a boundary too
        return _reaction(setup, entry, setup.boundary_at(entry.where))
    boundary = setup.boundary_on(entry.where.edges)  # "" if it names no edge
    angle = setup.described.places.angle(entry.angle)  # round the axis, in radians
    region = None
    if entry.region is not None:
        region = name_among(entry.region, setup.described.part.region_names, "region")
    match entry.kind:
        case "stress":
            return _stress(setup, entry, boundary, region, angle)
        case "displacement" | "rotation":
            return _motion(setup, entry, boundary, region, angle)
        case "heat":
            return _temperature_or_heat_flow(setup, entry, boundary)
        case "contact":
            return _contact_value(setup, entry, boundary)
    raise NotImplementedError(f"a read-out of the kind {entry.kind}")


def _stress(
    setup: Setup, entry: ReadOutEntry, boundary: str, region: str | None, angle: float
) -> kinds.StressReadOut:
    """Return the stress on a wall's worst line, on a given line, at a point, or an edge's peak."""
    measure = entry.component
    if entry.across:
        start, end = map(setup.boundary_on, entry.across)
        return kinds.WorstLine(measure, entry.part, start, end or None, entry.convention)
    if entry.line:
        line = setup.line(entry.line)
        return kinds.LineStress(measure, entry.part, line, region, entry.convention, angle)
    if entry.where.point:
        asked_point = setup.described.places.point(entry.where.point)
        # A point that only just misses an edge is put on it.
        point = setup.described.part.snap_point(asked_point)
        if boundary and setup.options.vocabulary.is_solid:
            solid = setup.described.solid
            if solid.patches_at(point).isdisjoint(solid.patch_numbers(setup.edges_of(boundary))):
                raise InputError(f'the point {point_text(point)} is not on the face "{boundary}"')
        return kinds.PointStress(measure, point, region, boundary or None, asked_point, angle)
    return kinds.PeakStress(measure, boundary)


def _motion(
    setup: Setup, entry: ReadOutEntry, boundary: str, region: str | None, angle: float
) -> kinds.ReadOut:
    """Return the displacement of a point, or the mean displacement or rotation of an edge."""
    setup.need(f"a {entry.kind}", "youngs_modulus")
    if entry.where.point:
        point = setup.point(entry.where.point)
        return kinds.PointDisplacement(entry.component, point, region, angle)
    return kinds.EdgeMotion(entry.component, boundary)


def _temperature_or_heat_flow(setup: Setup, entry: ReadOutEntry, boundary: str) -> kinds.ReadOut:
    if not setup.heat:
        raise InputError("no heat is solved for; add [[heat]] tables")
    if entry.where.point:
        return kinds.PointTemperature(setup.point(entry.where.point))
    setup.need("a heat flow", "thickness")
    return kinds.HeatFlow(boundary)


def _contact_value(setup: Setup, entry: ReadOutEntry, boundary: str) -> kinds.OfContact:
    """Return a contact's pressure, force or length, at a point or on an edge that may touch."""
    place = entry.where.point
    contact_edges: set[str] = set()
    for contact in setup.contacts:
        contact_edges.update(setup.edges_of(contact.first), setup.edges_of(contact.second))
    if place and not contact_edges:
        raise InputError("no contact is there; add it under [[contacts]]")
    if not place and contact_edges.isdisjoint(setup.edges_of(boundary)):
        raise InputError(f"no contact is on {boundary}; add it under [[contacts]]")
    if entry.component == "force":
        setup.need("a contact's force", "thickness")
    point = setup.described.places.point(place) if place else None
    return kinds.OfContact(entry.component, boundary, point)


def _reaction(setup: Setup, entry: ReadOutEntry, boundary: str) -> kinds.Reaction:
    """Return the force or moment of the supports on a boundary, all of which must be held."""
    component = entry.component
    held_edges: set[str] = set()
    for support in setup.supports:
        if _may_react(support, component):
            held_edges.update(setup.edges_of(support.boundary))
    if not held_edges.issuperset(setup.edges_of(boundary)):
        how = _direction_in_words(setup, component)
        raise InputError(f"{boundary} is not held{how}, so it has no such reaction")
    setup.need("a reaction", "thickness")
    return kinds.Reaction(component, boundary)


def _may_react(support: AnySupport, component: str) -> bool:
    """Whether a support may have that reaction. It has none along an axis that it leaves free."""
    if isinstance(support, LineSupport):  # whose line is no face
        return False
    if isinstance(support, Support) and component in kinds.DIRECTIONS:
        return support.directions[kinds.DIRECTIONS.index(component)]
    return True


def _direction_in_words(setup: Setup, component: str) -> str:
    """Return the words that follow "is not held": " radially" or " in x"; "" for a moment, say."""
    if component not in kinds.DIRECTIONS:
        return ""
    return f" {setup.options.vocabulary.adverb_for(component)}"
