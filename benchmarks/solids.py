"""The speed of solids, on one core and after start-up: python benchmarks/solids.py [PART ...]

It needs Linux. The parts are `peers`, `entries` and `scaling`; by default all are run. `peers`
needs `ccx`. NGSolve joins in if it is installed, here or in the Python given as --ngsolve.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from solid_decks import SolvedDeck
from timing import against_budget, seconds

import femcheck
from fem.analyses.static import solve_linear
from fem.blas_threads import one_thread
from fem.export.deck import Export, write_deck
from fem.parts.solid_problem import SolidProblem
from fem.solids import making
from fem.solids.solid import SolidSeed
from femcheck.runs.loading import read_drafts, validate

ROUNDS = 5
HANDBOOK = Path(femcheck.__file__).parent / "checks/shipped/handbook"
HOT_SPOT = (10.2, 0.0, 1.0)  # about; the size of CalculiX's cells is set there

# The part of ngsolve_cross_bore.py.
CROSS_BORE = tomllib.loads("""
check = "custom"
inputs = { p = "30 MPa", material = "C45E" }
loads = [{ on = ["bore", "port"], pressure = "p" }, { on = "end", z_traction = "p/3" }]
supports = [{ on = "mirrors", hold = "normal" }]
readouts = { peak = { stress = "y", on = "port" } }
quantities = [{ name = "peak", hand = "17*p/3", fe = "peak", sense = "demand" }]

[solid]
unit = "mm"
faces = { end = [12, 12, 40], mirrors = [[0, 15, 20], [15, 0, 20], [12, 12, 0]] }

[[solid.shapes]]
revolve.outline = [[10, 0], [20, 0], [20, 40], { at = [10, 40], edge = "bore" }]
revolve.angle = "90 deg"

[[solid.shapes]]
cylinder = { from = [0, 0, 0], to = [40, 0, 0], diameter = 2 }
do = "cut"
face = "port"
""")


def run_afresh(case: dict[str, Any] | Path) -> Any:
    """The whole case, from its shapes to its record, with nothing kept from an earlier run."""
    making.solid_from_shapes.cache_clear()
    return femcheck.run(case)[0]


def cross_bore_problem() -> SolidProblem:
    """The cross bore, ready to be meshed."""
    case = validate(read_drafts([CROSS_BORE])[0])
    problem: SolidProblem = case.check.fe.setup(case.inputs).problem  # type: ignore[attr-defined]
    return problem


def by_calculix(size: float) -> tuple[int, float]:
    """The unknowns and the peak of C3D10 elements, on a mesh of that size at the hot spot."""
    problem = cross_bore_problem()
    model = problem.meshed([SolidSeed(HOT_SPOT, size, 1.0)])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bore.inp")
        path.write_text(write_deck(Export(model, {}), []), encoding="ascii")
        deck = SolvedDeck(path)
        return 3 * len(deck.points), deck.read("peak", problem.read_outs["peak"])


def calculix_study() -> list[tuple[int, float]]:
    """Three meshes, each with cells of half the size round the hot spot, which reach 1 %."""
    making.solid_from_shapes.cache_clear()
    return [by_calculix(size) for size in (0.4, 0.2, 0.1)]


def peers(python: str) -> None:
    """The cross bore to ± 1 %, by femcheck, NGSolve and CalculiX in turn."""
    peak = run_afresh(CROSS_BORE).quantities["peak"]
    print(f"femcheck: {peak.fe:.1f} ± {peak.fe_uncertainty:.1f} MPa, {peak.convergence}")
    print("CalculiX (unknowns, peak):", [(n, round(x, 1)) for n, x in calculix_study()])
    script = Path(__file__).with_name("ngsolve_cross_bore.py")
    ours = []
    calculix = []
    ngsolve = []
    for _ in range(ROUNDS):
        ours.append(seconds(partial(run_afresh, CROSS_BORE)))
        calculix.append(seconds(calculix_study))
        done = subprocess.run([python, script], capture_output=True, check=False)
        if not done.returncode:
            ngsolve.append(json.loads(done.stdout))
    our_time = statistics.median(ours)
    theirs = statistics.median(calculix)
    print(f"femcheck {our_time:.2f} s; CalculiX {theirs:.2f} s, {theirs / our_time:.2f} times that")
    if not ngsolve:
        print("NGSolve is not installed")
        return
    theirs = statistics.median(run["seconds"] for run in ngsolve)
    print("NGSolve (unknowns, peak):", [(n, round(x, 1)) for n, x in ngsolve[0]["values"]])
    print(f"NGSolve {theirs:.2f} s; femcheck takes {our_time / theirs:.2f} times that (3 allowed)")


def entries() -> None:
    """The example of each handbook entry that is a solid."""
    for path in sorted(HANDBOOK.glob("*.toml")):
        if "solid" in tomllib.loads(path.read_text("utf-8")):
            against_budget(path.stem, seconds(partial(run_afresh, path)), budget=20)


def scaling() -> None:
    """One solve of the cross bore at degree 4, on meshes that are finer all over."""
    problem = cross_bore_problem()
    first = None
    for size in (20, 3.2, 1.93):
        model = problem.meshed([SolidSeed((0.0, 0.0, 0.0), size, 100.0)])
        with one_thread():
            unknowns = []
            taken = seconds(lambda: unknowns.append(solve_linear(model, 4).unknowns))  # noqa: B023
        first = first or (unknowns[0], taken)
        print(
            f"{unknowns[0]:,} unknowns, {taken:.2f} s: {unknowns[0] / first[0]:.1f} times the first"
            f" take {taken / first[1]:.1f} times as long (10 may take 30)"
        )


def main() -> None:
    """Run the parts that are asked for, on one core."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["peers", "entries", "scaling"])
    parser.add_argument("--ngsolve", default=sys.executable, help="a Python that has NGSolve")
    options = parser.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    run_afresh(CROSS_BORE)  # the start-up
    parts: dict[str, Callable[[], None]] = {
        "peers": partial(peers, options.ngsolve),
        "entries": entries,
        "scaling": scaling,
    }
    for name in options.parts:
        parts[name]()


if __name__ == "__main__":
    main()
