"""Solves real parts, beside CalculiX: python benchmarks/real_parts.py FOLDER [NAME ...]

It needs Linux and `ccx`. Each NAME.toml of the folder is a case of a solid, whose quantities are
named as their read-outs. It prints the processor time and the peak memory of `femcheck run`, and
each value beside that which CalculiX gives for the exported deck. The results go to FOLDER/out.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from solid_decks import SolvedDeck

from fem.parts.solid_study import RAISING_A_SOLID
from femcheck.custom.fe_side import SectionModel
from femcheck.runs.loading import read_drafts, validate

_PATIENCE = "3600"  # seconds of wall time for a case, as the machine may be busy


class Cost(NamedTuple):
    """What a command took, with all its children."""

    seconds: float  # of processor time
    gigabytes: float  # the peak of its largest process


def femcheck(*arguments: str | Path) -> Cost:
    """Run a command of femcheck, and measure it."""
    command = [sys.executable, "-m", "femcheck", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, _, usage = os.wait4(process.pid, 0)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6)


def by_calculix(case: Path, out: Path) -> dict[str, float]:
    """Export a case, solve its deck, and print what both took. Give each read-out's value."""
    cost = femcheck("export", case, "--out", out)
    checked = validate(read_drafts([case])[0])
    assert isinstance(checked.check.fe, SectionModel)
    problem = checked.check.fe.setup(checked.inputs).problem
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    deck = SolvedDeck(out / f"{case.stem}.inp")
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    print(f"  export {cost.seconds:.0f} s; CalculiX {seconds:.0f} s, {len(deck.cells):,} C3D10")
    return {
        name: deck.read(name, read_out, problem.step_of.get(name, -1))
        for name, read_out in problem.read_outs.items()
    }


def quantity_line(name: str, quantity: dict[str, Any], theirs: float | None) -> str:
    """One value with its uncertainty and its status, and CalculiX's if there is one."""
    ours = quantity["fe"]
    line = f"  {name}: {quantity['convergence']}"
    if ours is not None:
        line += (
            f", {ours:.5g} ± {quantity['fe_uncertainty'] or float('nan'):.2g} {quantity['unit']}"
        )
    if theirs is not None:
        line += f"; CalculiX {theirs:.5g}"
        if ours:
            line += f" ({theirs / ours - 1:+.2%})"
    return line


def main() -> None:
    """Solve each case, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--pdf", action="store_true", help="write each report as a PDF too")
    parser.add_argument("--only", choices=["femcheck", "calculix"], help="run one of the two")
    options = parser.parse_intermixed_args()
    for case in sorted(options.folder.glob("*.toml")):
        if options.names and case.stem not in options.names:
            continue
        out = options.folder / "out" / case.stem
        print(case.stem, flush=True)
        if options.only != "calculix":
            as_pdf = ["--pdf"] if options.pdf else []
            cost = femcheck("run", case, "--out", out, "--timeout", _PATIENCE, *as_pdf)
            print(f"  run and report {cost.seconds:.0f} s, {cost.gigabytes:.1f} GB")
        if not (out / "results.json").exists():
            continue
        (result,) = json.loads((out / "results.json").read_text(encoding="utf-8"))["results"]
        if result.get("error"):
            print(f"  {result['error']}")
            continue
        levels = result["fe_model"]["mesh_levels"]
        degree = RAISING_A_SOLID.first_degree + len(levels) - 1
        print(f"  {levels[-1]['elements']:,} cells, degree {degree}")
        theirs = {} if options.only == "femcheck" else by_calculix(case, out / "deck")
        for name, quantity in result["quantities"].items():
            print(quantity_line(name, quantity, theirs.get(name)), flush=True)


if __name__ == "__main__":
    main()
