"""The load steps of a custom case, and the loads that a load factor multiplies in each.

A load may give `steps`: its "share", or the factor on its value, at the end of each step. A load
factor, such as that to burst, multiplies every load that is not `fixed`. `setup.py` calls this.
"""

from collections.abc import Sequence
from typing import NamedTuple

from compare.errors import InputError
from fem.failure_kinds import FIRST_YIELD
from fem.parts.load_factors import events_of, load_cases_for
from fem.parts.problem import Problem
from fem.physics.load_case import LoadCase
from fem.physics.model import Varying
from femcheck.cases.expressions.dimensions import PLAIN
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import LoadEntry, ModelEntries

LoadAndValue = tuple[LoadEntry, Varying]  # a load as it is typed, and its value as worked out


class _History(NamedTuple):
    """How one load, or one support's displacement, goes through the steps."""

    shares: list[float]  # one for each step, or one if there are no steps
    is_fixed: bool


def load_cases(
    applied: Sequence[LoadAndValue], entries: ModelEntries, scope: Scope
) -> list[LoadCase]:
    """Return a load case for each step, or a single one if no load has steps."""
    step_count = _step_count(applied)
    histories = _histories(applied, entries, scope)
    heat_flags = {entry.is_fixed for entry in entries.heat}  # None where a table does not say
    if heat_flags >= {True, False}:
        raise InputError("one [[heat]] table has fixed = true and another false; it holds for all")
    return [
        LoadCase(
            shares=tuple(history.shares[step] for history in histories),
            is_fixed=tuple(history.is_fixed for history in histories),
            heat_share=1.0 if entries.heat else 0.0,
            heat_is_fixed=True in heat_flags,
            step=step if step_count else None,
        )
        for step in range(step_count or 1)
    ]


def temperature_shares(
    applied: Sequence[LoadAndValue], scope: Scope
) -> list[list[tuple[float, Varying]]]:
    """Return, for each step, the share and the rise of each load that is a temperature."""
    step_count = _step_count(applied)
    by_step: list[list[tuple[float, Varying]]] = [[] for _ in range(step_count or 1)]
    for entry, rise in applied:
        if entry.kind.action == "temperature":
            for step, share in enumerate(_shares_by_step(entry, step_count, scope)):
                by_step[step].append((share, rise))
    return by_step


def _step_count(applied: Sequence[LoadAndValue]) -> int:
    """Return the number of load steps, which is 0 if no load has any."""
    return max((len(entry.steps) for entry, _ in applied), default=0)


def _histories(
    applied: Sequence[LoadAndValue], entries: ModelEntries, scope: Scope
) -> list[_History]:
    """List the histories in the engine's order: loads, supports, prescribed displacements."""
    step_count = _step_count(applied)
    no_shares = [0.0] * max(step_count, 1)
    loads = []
    supports = [_History(no_shares, is_fixed=False) for _ in entries.supports]
    displacements = []
    for entry, value in applied:
        with within(f"load {entry.number}"):
            shares = _shares_by_step(entry, step_count, scope)
        if value == 0 or entry.kind.action == "preload":  # nothing that a factor could act on
            shares = no_shares
        history = _History(shares, is_fixed=bool(entry.is_fixed))
        if entry.kind.action == "displacement":
            displacements.append(history)
        else:
            loads.append(history)
    return loads + supports + displacements


def _shares_by_step(entry: LoadEntry, step_count: int, scope: Scope) -> list[float]:
    """Work out a load's share in each step. One that gives no steps acts in full throughout."""
    if not entry.steps:
        return [1.0] * max(step_count, 1)
    if len(entry.steps) != step_count:
        raise InputError(
            f"it has {len(entry.steps)} steps, and another load has {step_count}; give each a"
            " factor for every step"
        )
    shares = [scope.number("steps", formula, PLAIN) for formula in entry.steps]
    if entry.kind.action == "spin" and min(shares) < 0:
        raise InputError(
            "steps multiply the force of a spin, which is never negative; give 0 or more"
        )
    return shares


def require_one_temperature(
    applied: Sequence[LoadAndValue], entries: ModelEntries, scope: Scope
) -> None:
    """Refuse two real temperatures that act at once, as FE would add their rises.

    This is for a case with a stress-free temperature. In any other, they are rises, and do add.
    """
    step_count = _step_count(applied)
    shares_by_table = {
        f"load {entry.number}": _shares_by_step(entry, step_count, scope)
        for entry, rise in applied
        if entry.kind.action == "temperature" and rise != 0
    }
    for step in range(step_count or 1):
        acting = [table for table, shares in shares_by_table.items() if shares[step]]
        if entries.heat:
            acting.append("[[heat]]")
        if len(acting) > 1:
            when = f" in step {step + 1}" if step_count else ""
            mend = (
                "keep one" if entries.heat else "write one expression, or give each its own steps"
            )
            raise InputError(
                f"{' and '.join(acting)} each give the part a temperature{when}, and with a"
                f" stress_free_temperature these are real ones, which do not add up; {mend}"
            )


def require_something_to_multiply(problem: Problem) -> None:
    """Refuse a load factor that has no load to grow in the steps that it covers."""
    for name, event in events_of(problem).items():
        if load_cases_for(event, problem):
            continue
        request = f'read-out {name}: load_factor = "{event.failure.name}"'
        when = "" if event.step is None else f" in step {event.step + 1}"
        # Any load that grows will do for first yield, even one that cannot collapse the part.
        if load_cases_for(event._replace(failure=FIRST_YIELD), problem):
            raise InputError(
                f"{request} needs a force or a pressure to grow: under a displacement or a"
                " temperature alone, a part yields and never collapses. Give one that is not"
                f" fixed{when}, or read a reaction, with plasticity under [model]"
            )
        raise InputError(
            f"{request} has no load to multiply{when}: each is fixed, zero, a preload or an"
            " interference"
        )


def steps_of_read_outs(entries: ModelEntries) -> dict[str, int]:
    """Return the step of each read-out that names one. The case counts from 1, and this from 0."""
    last_step = max([1, *(len(load.steps) for load in entries.loads)])
    steps = {}
    for name, read_out in entries.read_outs.items():
        if read_out.step is None:
            continue
        if not 1 <= read_out.step <= last_step:
            raise InputError(
                f"read-out {name}: step must be from 1 to {last_step}, the count of the loads'"
                " steps"
            )
        steps[name] = read_out.step - 1
    return steps
