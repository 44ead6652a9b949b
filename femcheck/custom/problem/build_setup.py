"""Works out a custom case's FE model for one set of inputs, table by table, into a `Setup`.

`fe_side.py` calls `set_up`. The `entries` are the case's parsed tables, whose values are still
formulas, and the `scope` holds the names that those may use, with their values.
"""

from collections.abc import Mapping

from compare.errors import InputError
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.hand.hand_equations import Derived
from femcheck.custom.hand.quantities import with_temperature_read_outs
from femcheck.custom.problem.build_heat_and_contacts import add_contacts, add_heat
from femcheck.custom.problem.build_loads import add_loads
from femcheck.custom.problem.build_read_outs import add_read_outs
from femcheck.custom.problem.build_section import build_section
from femcheck.custom.problem.build_supports import add_supports
from femcheck.custom.problem.nonlinear_requests import (
    check_nonlinear_requests,
    refuse_what_no_solid_takes,
)
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.typed_entries import ModelEntries


def set_up(
    entries: ModelEntries, scope: Scope, derived: Derived, files: Mapping[str, bytes]
) -> Setup:
    """Return the setup of a case, or raise an InputError that names the table at fault.

    `derived` has the lines of [derived], and `files` the content of each drawing and mesh.
    """
    if entries.options.stress_free_temperature is not None and scope.stress_free is None:
        raise InputError(
            "model: stress_free_temperature is for case files and methods. A check in Python has"
            " its temperatures as rises; leave it out, and subtract it from each"
        )
    if entries.options.vocabulary.is_solid:
        refuse_what_no_solid_takes(entries)
    dimensions = {name: entry.dimension for name, entry in entries.read_outs.items()}
    scope = with_temperature_read_outs(scope, dimensions)
    setup = Setup(entries=entries, described=build_section(entries, scope, files), derived=derived)
    if entries.loads or any(entry.kind != "heat" for entry in entries.read_outs.values()):
        setup.need("the FE model", "poisson_ratio")  # which makes it `is_stressed`

    # The order matters: a contact looks at the heat, and a read-out at all that comes before it.
    add_supports(setup)
    add_loads(setup)
    add_heat(setup)
    add_contacts(setup)
    add_read_outs(setup)

    for request in check_nonlinear_requests(entries, [load.entry for load in setup.applied]):
        setup.need(request, "youngs_modulus", "poisson_ratio")
    _need_what_tells_regions_apart(setup)
    return setup


def _need_what_tells_regions_apart(setup: Setup) -> None:
    """Ask every region for its modulus or thickness, where these decide how they share the load."""
    regions = setup.described.properties.values()
    elasticities = {(each.get("youngs_modulus"), each.get("poisson_ratio")) for each in regions}
    if len(elasticities) > 1 and setup.is_stressed:
        setup.need("a section of several materials", "youngs_modulus")
    if any("thickness" in properties for properties in regions):
        setup.need("a section with a thickness elsewhere", "thickness")
