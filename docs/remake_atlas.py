"""Searches each handbook entry's range, and rewrites the atlas's table, its maps and its data.

python docs/remake_atlas.py [ENTRY...]
python docs/remake_atlas.py --data    # only the data that the package ships; this solves nothing

Points that are in atlas_points.jsonl are not solved again. After a change to an entry, delete its
lines there. If entries are named, the rows and maps of the others stay as they are.
"""

import re
import sys
from pathlib import Path

import numpy as np
from atlas_charts import CHARTS, Axis, Chart
from atlas_data import data_text, spans
from atlas_search import Found, Search, Store, between, of_steel, worst
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.ticker import NullFormatter

from compare.pictures.canvas import COLOURS, canvas, to_png
from femcheck.checks.atlas import ATLAS_FILE

DOCS = Path(__file__).parent
NOTABLE = 15  # per cent on the unsafe side, from which an error is printed in bold
NEGLIGIBLE = 0.05  # per cent, which would print as zero
LEAST_COLOUR_SCALE = 5  # per cent, so that a good formula's map is pale


def title_of(chart: Chart) -> str:
    return f"{chart.entry} {chart.variant}".replace("_", " ").strip()


def name_of(chart: Chart) -> str:
    return re.sub(r"\W+", "-", title_of(chart))


def is_notable(found: Found) -> bool:
    return found.risk > NOTABLE and found.sense != "neither"


def lay_out(axes: Axes, direction: str, axis: Axis) -> None:
    axes.set(**{f"{direction}label": axis.label})
    if axis.is_logarithmic:
        axes.set(**{f"{direction}scale": "log"})
        ticks = [between(axis, axis.low, axis.high, share) for share in np.linspace(0, 1, 5)]
        ticks = [float(f"{tick:.2g}") for tick in ticks]
        scale = axes.xaxis if direction == "x" else axes.yaxis
        scale.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
        scale.set_minor_formatter(NullFormatter())


def draw(chart: Chart, points: list[Found]) -> bytes:
    """Of points that differ only in an axis that the map lacks, the least safe lies on top."""
    judged = sorted((found for found in points if found.has_verdict), key=lambda x: x.risk)
    x = [found.point[0] for found in judged]
    risks = [found.risk for found in judged]
    label = "error [%]" if judged[0].sense == "neither" else "error [%], positive where unsafe"
    with canvas(3.6) as figure:
        axes = figure.subplots()
        axes.set(title=title_of(chart))
        lay_out(axes, "x", chart.axes[0])
        if len(chart.axes) == 1:
            axes.plot(x, risks, "o", color=COLOURS[0])
            axes.axhline(0, color="grey", linewidth=0.8)
            axes.set(ylabel=label)
            return to_png(figure)
        if chart.axes[1].is_poisson_ratio:
            steel = sorted(of_steel(chart, judged))
            along = [found.point[0] for found in steel]
            axes.plot(x, risks, "o", color="grey", ms=3, label="other ν")
            axes.plot(
                along, [found.risk for found in steel], "o", color=COLOURS[0], label="ν = 0.3"
            )
            axes.axhline(0, color="grey", linewidth=0.8)
            axes.set(ylabel=label)
            figure.legend(loc="outside lower left", frameon=False, ncols=2)
            return to_png(figure)
        reach = max(LEAST_COLOUR_SCALE, *map(abs, risks))
        y = [found.point[1] for found in judged]
        scale = Normalize(-reach, reach)
        dots = axes.scatter(x, y, c=risks, s=130, cmap="RdBu_r", norm=scale, edgecolors="grey")
        figure.colorbar(dots, label=label)
        lay_out(axes, "y", chart.axes[1])
        if unjudged := [found.point[:2] for found in points if not found.has_verdict]:
            axes.plot(*np.transpose(unjudged), "kx", label="no verdict")
            figure.legend(loc="outside lower left", frameon=False)
        return to_png(figure)


def error_in_words(found: Found, side: int) -> str:
    if side * found.risk < NEGLIGIBLE:
        return "none"
    error = f"{found.error:+.1f} %"
    if side > 0 and is_notable(found):
        error = f"**{error}**"
    place = ", ".join(f"{value:.3g}" for value in found.point)
    return f"{error} at {place}".replace("-", "−").replace("e−", "e-")


def ranges_in_words(chart: Chart) -> str:
    ranges = []
    for axis, (low, high) in zip(chart.axes, spans(chart), strict=True):
        if axis.is_poisson_ratio and not chart.chosen_points:
            ranges.append(axis.label)
        else:
            ranges.append(f"{axis.label} {low:g} to {high:g}")
    return "; ".join(ranges)


def row(chart: Chart, points: list[Found]) -> str:
    unsafe = worst(points)
    name = f"[`{chart.entry}`](images/atlas/{name_of(chart)}.png)"
    if chart.variant:
        name += f", {chart.variant.replace('_', ' ')}"
    if unsafe.sense == "neither":
        name += " †"
    count = str(len(points))
    if chart.chosen_points:
        count += " chosen"
    if unjudged := sum(not found.has_verdict for found in points):
        count += f" ({unjudged})"
    in_steel = worst(of_steel(chart, points))
    any_ratio = "the same" if unsafe.risk - in_steel.risk < 0.5 else error_in_words(unsafe, 1)
    if chart.chosen_points and not any(axis.is_poisson_ratio for axis in chart.axes):
        any_ratio = "not varied"
    cells = (
        name,
        ranges_in_words(chart),
        count,
        error_in_words(in_steel, 1),
        any_ratio,
        error_in_words(worst(points, -1), -1),
    )
    return f"| {' | '.join(cells)} |\n"


def write(searched: dict[Chart, list[Found]]) -> None:
    """Write the row and the map of each chart that was searched, and keep those of the others."""
    folder = DOCS / "images" / "atlas"
    for old in folder.glob("*.png"):
        if old.stem not in map(name_of, CHARTS):
            old.unlink()
    page = (DOCS / "atlas.md").read_text(encoding="utf-8")
    headings = ("formula", "varied", "points", "unsafe side, ν = 0.3", "any ν", "safe side")
    table = f"| {' | '.join(headings)} |\n" + "| --- " * len(headings) + "|\n"
    for chart in CHARTS:
        picture = f"{name_of(chart)}.png"
        if chart in searched:
            (folder / picture).write_bytes(draw(chart, searched[chart]))
            table += row(chart, searched[chart])
        elif old_row := re.search(rf"(?m)^\| .*\(images/atlas/{picture}\).*\n", page):
            table += old_row[0]
    page = re.sub(r"(?s)(<!-- atlas -->\n).*?(<!-- end -->)", lambda m: m[1] + table + m[2], page)
    (DOCS / "atlas.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    entries = sys.argv[1:]
    searched = {}
    if entries != ["--data"]:
        store = Store()
        charts = [chart for chart in CHARTS if chart.entry in entries or not entries]
        searched = {chart: Search(chart, store).run() for chart in charts}
        write(searched)
    ATLAS_FILE.write_text(data_text(searched), encoding="utf-8", newline="\n")
