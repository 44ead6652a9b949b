"""CalculiX at each formula's worst point with a Poisson's ratio of 0.3, where that is in bold.

python benchmarks/atlas.py [ENTRY...]
"""

import math
import re
import sys
from pathlib import Path

import numpy as np
from failure import CCX, calculix, coarse_deck, compare, members, peak, rises_to
from turned_solid import Turned

import femcheck
from fem.arrays import Floats, Indices
from femcheck.cases.case import Case
from femcheck.custom.fe_side import SectionModel
from femcheck.runs.export import export_files
from femcheck.runs.loading import read_drafts, validate

sys.path.append(str(Path(__file__).parents[1] / "docs"))
from atlas_charts import CHARTS, Chart
from atlas_search import Found, Search, Store, case_at, of_steel, worst
from remake_atlas import is_notable, name_of


def heights(deck: str, nodes: Indices) -> Floats:
    rows = deck.split("NALL\n")[1].split("*")[0].splitlines()
    return np.asarray(np.loadtxt(rows, delimiter=",")[nodes - 1, 2])


def hub_stress(case: Case) -> float:
    """Over the middle of the bore, as CalculiX's contact is noisy from node to node."""
    bore = np.array(members(deck := coarse_deck(case), "N_HUB_BORE"))
    middle = bore[heights(deck, bore) < case.inputs["L"] / 10]
    return float(np.median(stresses(deck, list(middle))[:, 2]))


def stresses(deck: str, nodes: list[int]) -> Floats:
    return np.asarray(CCX["run_ccx"](deck, max(deck.count("\n"), *nodes) * 3)[0][nodes])


def printed_vectors(deck: str) -> Floats:
    """Of the last set that the deck prints: the node, and three components."""
    return np.loadtxt(calculix(deck)[1].strip().split("\n\n")[-1].splitlines(), ndmin=2)


def sag(deck: str, where: str) -> float:
    deck = deck.replace("*NODE FILE", f"*NODE PRINT, NSET={where}\nU\n*NODE FILE")
    nodes, _, moves, _ = printed_vectors(deck).T
    if len(nodes) == 1:
        return abs(float(moves[0]))
    y = heights(deck, nodes.astype(int))
    return abs(float(np.trapezoid(moves[y.argsort()], np.sort(y)) / np.ptp(y)))


def turned(case: Case, splits: int, angle: float, sectors: int) -> Turned:
    assert isinstance(case.check.fe, SectionModel)
    return Turned(
        case.check.fe.setup(case.inputs).problem.model.section_mesh.split(splits), angle, sectors
    )


def bent_shaft(case: Case) -> float:
    """A quarter of it, whose end is tilted; the stress is scaled by the moment that this takes."""
    solid = turned(case, 2, math.pi / 2, 5)
    ends, neutral = solid.on("end"), solid.in_plane(solid.planes - 1)
    lines = [
        *solid.lines(case.inputs),
        "*NSET, NSET=END",
        *map(str, ends),
        "*STEP\n*STATIC\n*BOUNDARY",
    ]
    lines += [f"{n}, 3, 3" for n in solid.in_plane(0)] + [f"{n}, 2, 3" for n in neutral]
    lines += [f"{n}, 1, 3" for n in solid.on("base")]
    lines += [f"{n}, 2, 2, {1e-3 * solid.nodes[n - 1, 0]:.8g}" for n in {*ends} - {*neutral}]
    deck = "\n".join([*lines, "*NODE PRINT, NSET=END\nRF\n*EL FILE\nS\n*END STEP\n"])
    forces = printed_vectors(deck)
    moment = 4 * forces[:, 2] @ solid.nodes[forces[:, 0].astype(int) - 1, 0]
    notch = [*{*solid.on("notch")} & {*solid.in_plane(0)}]
    return peak(stresses(deck, notch)) * case.inputs["bending_moment"] / float(moment)


def buckled_tube(case: Case, near: float) -> float:
    """By Southwell's plot for a slightly oval tube, as *BUCKLE takes no following pressure."""
    solid = turned(case, 1, math.pi / 2, 12)
    outer, t, length = case.inputs["D"] / 2, case.inputs["t"], case.inputs["L"]
    x, y, z = solid.nodes.T
    oval = np.cos(2 * np.arctan2(z, x)) * np.cos(math.pi * y / length)
    solid.nodes[:, ::2] *= 1 + 1e-5 * oval[:, None]
    middle, sides = solid.on("middle"), (solid.in_plane(0), solid.in_plane(solid.planes - 1))
    pair = [min({*middle} & {*side}) for side in sides]
    lines = [*solid.lines(case.inputs), "*NSET, NSET=PAIR", *map(str, pair), "*BOUNDARY"]
    lines += [f"{n}, {way}, {way}" for side, way in zip(sides, (3, 1), strict=True) for n in side]
    lines += [f"{n}, 2, 2" for n in middle]
    ring = np.array(solid.on("end"))
    radii = np.hypot(*solid.nodes[ring - 1, ::2].T)
    off_middle = np.abs(radii - outer + t / 2)  # one ring is held, so that the end can turn
    lines += [f"{n}, {w}, {w}" for n in ring[off_middle < off_middle.min() + 1e-6] for w in (1, 3)]
    pressures = np.array([0.7, 0.9]) * near
    for p in pressures:
        lines += ["*STEP, NLGEOM\n*STATIC\n*CONTROLS, PARAMETERS=FIELD\n1e-6, 1e-6\n*DLOAD"]
        lines += [*solid.pressed("outside", p)]
        lines += [*solid.pressed("end", p * outer**2 / (outer**2 - (outer - t) ** 2))]
        lines += ["*NODE PRINT, NSET=PAIR\nU\n*END STEP\n"]
    rows = re.findall(r"(?m)^ +\d+ .*", calculix("\n".join(lines))[1])
    moves = np.loadtxt(rows)
    growth = moves[::2, 1] - moves[1::2, 3]
    return float(np.diff(growth)[0] / np.diff(growth / pressures)[0])


def by_calculix(typed: dict[str, object], ours: float) -> float:
    entry, (draft,) = str(typed["check"]), read_drafts([typed])
    case = validate(draft)
    if entry == "tube-external-pressure":
        return buckled_tube(case, ours)
    if entry.startswith("shaft") and case.inputs["bending_moment"]:
        return bent_shaft(case)
    deck = export_files([draft])["case.inp"].decode()
    if entry.endswith("head"):  # whose case has a pressure of 1
        return 2 / 3 * calculix(deck)[0] * rises_to(deck)
    match entry:
        case "cantilever":
            return sag(deck, "N_TIP")
        case "round-plate":
            return sag(deck, "P_SAG")
        case "press-fit":
            return hub_stress(case)
        case "lug":
            return peak(stresses(deck, members(deck, "N_HOLE")))
        case "autofrettage":
            return -float(stresses(deck, members(deck, "P_LEFT"))[0, 2])
    return peak(stresses(deck, members(deck, "N_NOTCH")))


def can_confirm(chart: Chart) -> bool:
    """Whether `by_calculix` reads this chart's quantity."""
    if chart.chosen_points:  # a solid, which has no section to turn
        return False
    if chart.entry == "press-fit":
        return chart.quantities == ("hub_stress",)
    if chart.entry.startswith("shaft"):
        return chart.variant in ("tension", "bending")
    return chart.entry not in ("curved-beam", "ring-flange")


def confirm(chart: Chart, found: Found) -> None:
    typed = case_at(chart, found.point)
    ours = femcheck.run(typed)[0].quantities[chart.quantities[0]]
    theirs = by_calculix(typed, ours.fe or 0)
    compare(name_of(chart), ours.fe, theirs, f"; by hand {ours.hand:.5g}")


if __name__ == "__main__":
    store = Store()
    entries = sys.argv[1:]
    for chart in CHARTS:
        if (entries and chart.entry not in entries) or not can_confirm(chart):
            continue
        found = worst(of_steel(chart, Search(chart, store).run()))
        if is_notable(found):
            confirm(chart, found)
