"""What a custom case asks for beyond one linear solve, and which of that can go together.

A "request" is plasticity, large displacements, a load factor to a failure, load steps, a contact or
a preload. It is held as the words by which a message names it, such as 'plasticity = "perfect"'.
"""

from collections.abc import Sequence

from compare.errors import InputError
from fem.failure_kinds import FAILURE_KINDS, FIRST_YIELD, FailureKind
from fem.physics.plasticity import FlowCurve
from femcheck.custom.problem.described_section import DescribedSection
from femcheck.custom.tables.typed_entries import LoadEntry, ModelEntries

# A round part takes these loads as Fourier terms of their own, which only a linear solve can add.
_FOURIER_ACTIONS = ("torque", "bending_moment", "transverse_force")
_INCOMPATIBLE_REQUESTS = (
    ('displacements = "large"', "a contact"),
    ('load_factor = "burst"', "a contact"),
    ('load_factor = "buckling"', "a contact"),
    ('load_factor = "buckling"', "a preload"),
)


def refuse_what_no_solid_takes(entries: ModelEntries) -> None:
    """Refuse, by name, each request that needs more of a solid than linear solves."""
    for request in _requests(entries, entries.loads):
        if request not in ("steps", 'load_factor = "buckling"'):
            raise InputError(
                f"{request} is not solved in a solid, which is linear and elastic, with its regions"
                " bonded; take it out, or model a round or flat part as a [section]"
            )


def check_nonlinear_requests(entries: ModelEntries, loads: Sequence[LoadEntry]) -> list[str]:
    """Refuse requests that cannot go together, and return those that need Young's modulus.

    `loads` are those that act, without the loads of zero that were left out.
    """
    requests = _requests(entries, loads)
    fourier_loads = _fourier_loads(loads)
    if requests and fourier_loads:
        raise InputError(
            f"{requests[0]} cannot go with {min(fourier_loads)}, which is solved by linear theory"
            " alone; take one of them out"
        )
    for first, second in _INCOMPATIBLE_REQUESTS:
        if first in requests and second in requests:
            raise InputError(f"{first} cannot go with {second}; take one of them out")
    return [request for request in requests if request != "steps"]


def _requests(entries: ModelEntries, loads: Sequence[LoadEntry]) -> list[str]:
    requests = []
    if entries.options.plasticity != "none":
        requests.append(f'plasticity = "{entries.options.plasticity}"')
    if entries.options.is_large:
        requests.append('displacements = "large"')
    for failure in sorted(set(_failures_read(entries)), key=lambda failure: failure.name):
        if failure is not FIRST_YIELD:  # which a linear solve can find
            requests.append(f'load_factor = "{failure.name}"')
    if any(load.steps for load in loads):
        requests.append("steps")
    if entries.contacts:
        requests.append("a contact")
    if any(load.kind.action == "preload" for load in loads):
        requests.append("a preload")
    return requests


def _fourier_loads(loads: Sequence[LoadEntry]) -> set[str]:
    """Return the words for the loads that twist or bend a round part."""
    words: set[str] = {load.kind.action for load in loads if load.kind.action in _FOURIER_ACTIONS}
    if any(load.kind.direction == "transverse" for load in loads):
        words.add("gravity across the axis (its first component)")
    return words


def needed_flow_curves(
    entries: ModelEntries, described: DescribedSection
) -> dict[str, dict[str, FlowCurve]]:
    """Return the flow curves that the model's plasticity and its load factors call for.

    They are by plasticity, "perfect" or "hardening", and then by region.
    """
    requests = {}  # by plasticity: what calls for it, for the message if a strength is missing
    for failure in _failures_read(entries):
        if failure.flow_curve:
            requests[failure.flow_curve] = f'load_factor = "{failure.name}"'
    if entries.options.plasticity != "none":
        requests[entries.options.plasticity] = f'plasticity = "{entries.options.plasticity}"'
    curves = {}
    for plasticity, request in requests.items():
        curves[plasticity] = {
            region: described.flow_curve(region, plasticity, request)
            for region in described.properties
        }
    return curves


def _failures_read(entries: ModelEntries) -> list[FailureKind]:
    """List the kind of failure of each read-out that is a load factor."""
    read_outs = entries.read_outs.values()
    return [FAILURE_KINDS[entry.component] for entry in read_outs if entry.kind == "load_factor"]
