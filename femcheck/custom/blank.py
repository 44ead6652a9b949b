"""The check named "custom", as it is registered before any case has filled it in.

It has only the material's inputs, and no hand side or FE side. Each case that names it brings its
own equations and section, of which `declaration.py` makes a whole check.
"""

from collections.abc import Mapping
from typing import NoReturn

from compare.units import DENSITY, EXPANSION
from femcheck.cases.check import Check, DeclarationContext
from femcheck.cases.inputs import Input
from femcheck.cases.materials import material_inputs


def _declare(
    tables: Mapping[str, object],
    files: Mapping[str, bytes],
    context: DeclarationContext | None = None,
) -> Check:
    # Imported only now, so that the command starts quickly.
    from femcheck.custom.declaration import declare

    return declare(CHECK, tables, files, context or DeclarationContext())


def _undeclared(*_: object) -> NoReturn:
    """Stand in for the hand side and the FE side, which are never to be called."""
    raise TypeError("a custom check has no sides until a case declares them")


CHECK = Check(
    name="custom",
    method="Your own equations, against FE on your own section",
    inputs=(
        *material_inputs("4130 QT"),
        Input("density", "density", DENSITY, fallback="from material"),
        Input(
            "thermal_expansion",
            "thermal expansion",
            EXPANSION,
            fallback="from material",
            sign="any",
        ),
    ),
    quantities=(),
    limits=(
        # This one must stay first: `declaration.py` drops it for a method that femcheck ships.
        "The equations are the case's own. femcheck checks their dimensions, not their source.",
        "The FE model is static, of a part with no flaws, and says nothing of fatigue. The"
        " uncertainty covers the mesh and the load's increments, not whether the section, its loads"
        " and its supports stand for the real part.",
    ),
    hand=_undeclared,
    fe=_undeclared,
    tables=(
        "derived",
        "hand",
        "section",
        "loads",
        "supports",
        "readouts",
        "quantities",
        "model",
        "heat",
        "contacts",
        "family",
        "describe",
        "require",
        "dimensions",
        "solid",
    ),
    declare=_declare,
    declare_in_context=_declare,
)
