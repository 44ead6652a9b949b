"""The law that a round or a flat part has the same values when it is solved as a solid."""

import tempfile
from typing import NamedTuple

from generated.as_solids import as_solid
from generated.solving import Value
from generated.step_files import from_a_step_file

# Plane stress is the limit of a thin plate. One that is a thirtieth of its width thick is taken to
# be within this share of it; with no Poisson's ratio it is exact, and gets no such allowance.
_OF_A_THIN_PLATE = 5e-4


class Comparison(NamedTuple):
    """One read-out of a section and of its solid."""

    kind: str
    section: str  # its convergence
    solid: str
    # The difference over the sum of the two uncertainties, and over the solid's alone.
    ratio: float | None = None
    own_ratio: float | None = None


def kind_of(read_out):
    """The kind of a read-out, by which the comparisons are counted."""
    kind = next(iter(read_out))
    if kind == "load_factor":
        return read_out[kind]
    if kind != "stress":
        return kind
    places = {"at": "point", "on": "peak", "from": "line", "across": "worst line"}
    return next(f"stress, {word}" for key, word in places.items() if key in read_out)


def _convergence(answer, names):
    """Of a sum: that of its first term which has not converged, if any."""
    states = [answer.record.quantities[name].convergence or "no value" for name in names]
    return next((state for state in states if state != "converged"), "converged")


def a_solid_agrees_with_its_section(trial):
    solid = as_solid(trial.dice, trial.case, trial.part)
    with tempfile.TemporaryDirectory() as folder:
        typed = from_a_step_file(solid.case, folder) if trial.dice.chance(0.3) else None
        trial.say(f"  {solid.description}" + (", from a STEP file" if typed else ""))
        other = trial.solve(solid.case, typed)
    trial.require(other.has_values, f"as a solid, it has no values: {other.why_no_values}")
    if not other.has_values:
        return
    for name, factors in solid.sums.items():
        found = Comparison(
            kind_of(trial.case["readouts"][name]),
            section=_convergence(trial.answer, [name]),
            solid=_convergence(other, factors),
        )
        if found.section == found.solid == "converged":
            terms = [other.value(own).times(factor) for own, factor in factors.items()]
            found = _compared(trial, name, Value(*map(sum, zip(*terms, strict=True))), found)
        elif not (found.solid == "singular" and _solid_is_stricter(trial, found, other)):
            trial.require(
                {found.section, found.solid} != {"singular", "converged"},
                f"{name} is {found.section} in the section, and {found.solid} in the solid",
            )
        trial.comparisons.append(found)


def _solid_is_stricter(trial, found, of_solid):
    """Whether the solid may call a peak singular that has a value in the section.

    Plane stress cannot show that a bond ends on the flat sides. And where a shear runs into a
    mirror, stress grows only as a logarithm: a section's peak counts unless it lies there.
    """
    if found.kind not in ("stress, peak", "first-yield"):
        return False
    has_an_ending_bond = trial.part.kind == "plane-stress" and len(trial.case["section"]) > 1
    return has_an_ending_bond or any("takes a shear" in x for x in of_solid.record.warnings)


def _compared(trial, name, of_solid, found):
    of_section = trial.answer.value(name)
    allowance = trial.round_off(name)
    if trial.part.kind == "plane-stress" and trial.case["inputs"]["poisson_ratio"]:
        allowance += _OF_A_THIN_PLATE * abs(of_section.value)
    trial.require_same(f"{name}, and as a solid", of_section, of_solid, allowance)
    difference = abs(of_section.value - of_solid.value)
    return found._replace(
        ratio=difference / (of_section.uncertainty + of_solid.uncertainty + allowance),
        own_ratio=difference / (of_solid.uncertainty + allowance),
    )
