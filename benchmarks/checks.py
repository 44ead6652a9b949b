"""Single checks against their time budgets, after start-up: python benchmarks/checks.py"""

import statistics
import tempfile
import tomllib
from collections.abc import Sequence
from functools import partial

from timing import against_budget, command, seconds

import femcheck
from femcheck.cases.sources import SHIPPED, VERIFICATION, Source
from femcheck.checks import CHECKS
from femcheck.checks.template import template


def measure(label: str, cases: Sequence[Source], budget: float) -> None:
    femcheck.run(cases[0])
    times = [seconds(partial(femcheck.run, case)) for case in cases]
    against_budget(label, statistics.median(times), budget)


def fitness_checks(name: str) -> None:
    case = tomllib.loads((SHIPPED / f"{name}.toml").read_text(encoding="utf-8"))
    unchecked = case | {"model": {"linear_theory": "assumed"}}
    pairs = [[seconds(partial(femcheck.run, x)) for x in (case, unchecked)] for _ in range(15)]
    with_them, without = map(min, zip(*pairs, strict=True))  # taken in turns, as the load drifts
    print(f"the checks of linear theory add {with_them / without - 1:.0%} to {name}; 20% allowed")


def main() -> None:
    measure("a cylinder, hand and FE", sorted(SHIPPED.glob("ram-*.toml")) * 5, 0.3)
    measure("seven turns in contact", [SHIPPED / "fitting-3-8.toml"] * 3, 10)
    shaft = tomllib.loads((VERIFICATION / "shoulder-bending.toml").read_text(encoding="utf-8"))
    shaft["loads"][0] |= {"axial_force": "5 kN", "torque": "200 N*m"}
    measure("a notched shaft in tension, bending and torsion", [shaft] * 3, 1)
    for name in ("flat-end-cap", "shoulder-fillet"):
        fitness_checks(name)
    show = partial(command, "show", SHIPPED / "flat-end-cap.toml", "--out")
    with tempfile.TemporaryDirectory() as folder:
        against_budget("femcheck show", seconds(partial(show, folder), 3), 2)
    solid = tomllib.loads(template(CHECKS["thread-undercut"]))
    solid["inputs"]["fe_model"] = "solid"
    against_budget("the solid sector", seconds(partial(femcheck.run, solid)), 120)
    with tempfile.TemporaryDirectory() as folder:
        demo = partial(command, "demo", "--pdf", "--out", folder)
        against_budget("the demo with both reports", seconds(demo), 90)


if __name__ == "__main__":
    main()
