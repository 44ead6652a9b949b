"""Gathers all that `femcheck verify` reports, each item an FE result beside its target.

The benchmarks are the parts, which are shipped case files with published values; the columns; and
a manufactured solution, an exact field whose FE error must fall at the rate that theory gives.
"""

import math
from collections.abc import Iterator

from compare.benchmarks import Benchmark, Verification
from compare.record import CaseResult, Results
from fem.parts import manufactured
from femcheck.cases.check import Progress
from femcheck.runs.traceability import versions
from femcheck.runs.verification.columns import column_benchmarks
from femcheck.runs.verification.measured import measurements

# Why a case's tolerance is wider than 0.5 %.
_REASONS = {
    "nafems-le11": "The target has three digits, and converged solutions of this outline lie"
    " near −106 MPa.",
    "nafems-le11-solid": "The target has three digits, and this outline converges to −106 MPa.",
    "nafems-le10": "The plate rests on a line, so its stress depends a little on the mesh there.",
    "nafems-le5": "The target is for a shell, whose walls have no thickness where they meet.",
    "scordelis-lo": "The targets are for a shell.",
    "pinched-cylinder": "The target is for a thin shell under forces at points.",
    **{f"twisted-beam-{axis}": "The target is from beam theory." for axis in "yz"},
    **{f"thick-plate-hole-{n}": "The targets are themselves good to 1 %." for n in (1, 2, 4)},
    "vm5-taper": "The target is the beam formula, which takes no account of the taper.",
    "vm246-tube": "The target is a beam formula; a solid has its own shear, and its clamp.",
    "limit-plate": "The target is from thin-plate theory; the book's own FE gives 259.8 psi.",
    "prandtl-punch": "The exact mechanism slides on lines, which elements can only smear.",
    "burst-tube": "The closed form has a thin wall and no elastic strain, and FE has both.",
    "vm318-necking": "The target is from its publisher's mesh, and a neck narrows as the mesh gets"
    " finer. Our first mesh gives 3.6 mm, and CalculiX on the exported deck 4.2 mm.",
    "diaphragm": "The target is another solver's, with three digits.",
    "disc-spring-a8": "The target is from Almen and Laszlo's formula, whose section turns rigidly.",
    "buckling-ring": "The target is from the theory of thin rings.",
    "buckling-sphere": "The target is from thin-shell theory, with the pressure on the mean"
    " surface.",
    "buckling-tube": "The target is a thin-shell formula, for a wall of a tenth of the radius."
    " On the mean radius, von Mises' form of it gives 310 psi.",
    "vm63-hertz": "The target is Hertz's, for a contact far smaller than the sphere.",
    "vm272-partial-slip": "The targets are Hertz's and Cattaneo's, for half-spaces.",
}
_NOT_JUDGED = ("vm318-necking",)  # these are listed, but need not meet their targets
_ORDER_TOLERANCE = 2.0  # per cent, on an order of convergence
_ORDER_REASON = "An order is reached only in the limit of fine meshes; a fault costs a whole order."


def verify(parts: Results, progress: Progress) -> Verification:
    """Run the other benchmarks, and gather them with those of the `parts`, which are solved."""
    benchmarks: list[Benchmark] = []
    for result in parts:
        benchmarks += _benchmarks_of(result)
    progress("columns")
    benchmarks += column_benchmarks()
    progress("manufactured solution")
    benchmarks += _convergence_orders()
    return Verification(
        benchmarks=benchmarks, measurements=[*measurements(progress)], versions=versions()
    )


def _benchmarks_of(result: CaseResult) -> Iterator[Benchmark]:
    """A benchmark for each published value of a case, or one that fails if it did not run."""
    if result.error:
        yield Benchmark(
            case=result.name,
            quantity="",
            source="",
            unit="",
            target=0,
            result=None,
            uncertainty=None,
            tolerance_percent=0,
            note=result.error,
        )
    for reference in result.references:
        quantity = result.quantities[reference.quantity]
        converged = quantity.convergence == "converged"
        yield Benchmark(
            case=result.name,
            quantity=reference.quantity.replace("_", " "),
            source=reference.source,
            unit=reference.unit,
            target=reference.value,
            result=quantity.fe if converged else None,
            uncertainty=quantity.fe_uncertainty,
            tolerance_percent=result.tolerance_percent or 0,
            is_judged=result.name not in _NOT_JUDGED,
            note=_REASONS.get(result.name, "") if converged else f"FE is {quantity.convergence}.",
        )


def _convergence_orders() -> Iterator[Benchmark]:
    """The order at which each error of the manufactured solution falls, against that of theory.

    Each level halves the elements' size, so the order is log₂(coarse error / fine error).
    """
    for name, kinematics in manufactured.KINEMATICS.items():
        coarse = manufactured.errors(kinematics, level=2)
        fine = manufactured.errors(kinematics, level=3)
        for key, expected in manufactured.EXPECTED_ORDERS.items():
            yield Benchmark(
                case=f"manufactured, {name}",
                quantity=f"order, {key}",
                source="theory of cubic elements",
                unit="",
                target=expected,
                result=math.log2(coarse[key] / fine[key]),
                uncertainty=None,
                tolerance_percent=_ORDER_TOLERANCE,
                note=_ORDER_REASON,
            )
