"""Draws the figure of a sweep, which runs one case over ranges of its inputs, and of a sizing.

One varied number gives curves of the hand calculation's error against it. Anything else gives a map
of the verdicts, over the one or two inputs that move the error most. A governing quantity is one
that counts toward a case's verdict. A sampled sweep has scattered points in place of a full grid.
If the cases have margins of safety, the least by each side is plotted below.
"""

import io
import math
import textwrap
from collections import defaultdict
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from PIL import Image

from compare.pictures.canvas import DPI, canvas, to_png
from compare.pictures.plots import draw_plot
from compare.ranking import (
    by_effect,
    doubt_about_fe,
    least_by_fe,
    least_by_hand,
    least_safe_error,
    worst_first,
)
from compare.record import (
    CaseResult,
    Column,
    Plot,
    Quantity,
    Results,
    Series,
    Sweep,
    Varied,
    Verdict,
)
from compare.text import digits
from compare.text.document import Figure, printable
from compare.verdicts import USABLE_CONVERGENCE

# Light enough for black figures, and apart for colour-blind readers.
_VERDICT_COLOURS: dict[Verdict, str] = {
    "unconservative": "#ee8866",
    "inconclusive": "#eedd88",
    "agrees": "#bfe6cf",
    "conservative": "#77aadd",
    "disagrees": "#cc99dd",
    "not-compared": "#ffffff",
    "skipped": "#dddddd",
    "error": "#8a8a8a",
}
_MOST_LABELLED_CELLS = 16  # along a side; a finer map has no room for the errors in its cells
_MOST_TICKS = 12  # along an axis of numbers
# A tick's number gets as many significant digits, between these, as tell it from the others.
_FEWEST_TICK_DIGITS = 3
_MOST_TICK_DIGITS = 12
_LONGEST_TICK = 24  # characters
_WHITE = (1.0, 1.0, 1.0)


def sweep_figures(results: Results) -> list[Figure]:
    """Draw a sweep's one figure. The list is empty for other runs, or with nothing to show."""
    sweep = results.sweep
    if sweep is None or sweep.worst is None:
        return []
    figures = [*_error_figures(results, sweep, sweep.worst), *_margin_figures(results, sweep)]
    if len(figures) < 2:
        return figures
    error, margins = figures
    title = f"{error.title}, and the least margin"
    caption = f"{error.caption} {margins.caption}".strip()
    return [Figure(title, caption, _one_above_the_other(error.png, margins.png))]


def sizing_figures(results: Results) -> list[Figure]:
    """Draw the least margin at each value that a sizing tried. The list is empty for other runs."""
    sizing = results.sizing
    if sizing is None:
        return []
    points = [(trial.value, trial.margin) for trial in sizing.trials if trial.margin is not None]
    if len(points) < 2:
        return []
    sizes = {"size by FE": sizing.fe, "size by hand": sizing.hand}
    plot = Plot(
        title=f"The least margin against {sizing.key}",
        topic="comparison",
        x=Column(label=sizing.key, unit=sizing.unit),
        y=Column(label="least margin"),
        series=[_series("by FE, less its uncertainty", points, "points")],
        levels={"wanted margin": sizing.wanted_margin},
        marks={label: value for label, value in sizes.items() if value is not None},
    )
    return [Figure(plot.title, "", draw_plot(plot))]


def _margin_figures(results: Results, sweep: Sweep) -> list[Figure]:
    """Plot each case's least margin by each side, against the number that takes most values."""
    numeric = [varied for varied in sweep.varied if _is_numeric(varied)]
    if not numeric:
        return []
    varied = max(numeric, key=lambda varied: len(set(varied.values)))
    by_fe = []
    by_hand = []
    doubted_count = 0
    for x, result in zip(varied.values, results, strict=True):
        if least := least_by_hand(result):
            by_hand.append((float(x), least.value))
        least = least_by_fe(result)
        if least and (least.value < 0 or not doubt_about_fe(result)):
            by_fe.append((float(x), least.value))
        elif result.fe_model and result.margins:
            doubted_count += 1
    # A line would join cases that differ in other inputs, or bridge one that is left out.
    is_one_curve = len(sweep.varied) == 1
    series = [
        _series(label, points, "marked" if is_one_curve and not gap_count else "points")
        for label, points, gap_count in (
            ("by FE, less its uncertainty", by_fe, doubted_count),
            ("by hand", by_hand, 0),
        )
        if points
    ]
    if not series:
        return []
    plot = Plot(
        title=f"The least margin against {varied.key}",
        topic="comparison",
        x=Column(label=varied.key, unit=varied.unit),
        y=Column(label="least margin of safety"),
        series=series,
        levels={"no margin": 0.0},
    )
    sentences = [] if is_one_curve else ["Each margin is that of one case."]
    if doubted_count:
        sentences.append(f"FE has no margin that can be relied on in {doubted_count:,} case(s).")
    return [Figure(plot.title, " ".join(sentences), draw_plot(plot))]


def _series(
    label: str, points: list[tuple[float, float]], style: Literal["marked", "points"]
) -> Series:
    ordered = sorted(points)
    return Series(label=label, x=[x for x, _ in ordered], y=[y for _, y in ordered], style=style)


def _one_above_the_other(upper_png: bytes, lower_png: bytes) -> bytes:
    """Join two figures of the same width, pixel for pixel, as a sweep has one file of its plot."""
    upper = Image.open(io.BytesIO(upper_png)).convert("RGB")
    lower = Image.open(io.BytesIO(lower_png)).convert("RGB")
    with canvas(height_inches=(upper.height + lower.height) / DPI) as figure:
        figure.figimage(np.asarray(upper), yo=lower.height, origin="upper")
        figure.figimage(np.asarray(lower), origin="upper")
        return to_png(figure)


def _error_figures(results: Results, sweep: Sweep, worst: int) -> list[Figure]:
    """Draw the error as curves, or the verdicts as a map. `worst` is the worst case's position."""
    strongest = by_effect(sweep)[:2]
    shown = [varied for varied in sweep.varied if varied in strongest]
    scope = results[worst].verdict_scope
    if len(shown) == 1 and _is_numeric(shown[0]):
        plot = _curves(results, results[worst], shown[0])
        return [Figure(plot.title, scope, draw_plot(plot))] if plot.series else []
    caption = f"{_map_caption(sweep, shown)} {scope}".strip()
    return [Figure("Where the formula is safe", caption, _draw_map(results, sweep, shown, scope))]


def _is_numeric(varied: Varied) -> bool:
    return isinstance(varied.values[0], float)


def _map_caption(sweep: Sweep, shown: list[Varied]) -> str:
    if sweep.sampled:
        return "Each point is one case."
    caption = "Figures are the error, in per cent, of the governing quantity that is least safe."
    filled_cells = set(zip(*(varied.values for varied in shown), strict=True))
    cell_count = math.prod(len(set(varied.values)) for varied in shown)
    if len(filled_cells) < cell_count:
        caption += " A white cell has no case."
    if len(sweep.varied) > 2:
        caption += " Each cell shows its worst case over the other inputs."
    return caption


def _curves(results: Results, worst: CaseResult, varied: Varied) -> Plot:
    """Plot each governing quantity's error against the input or, with no FE, its hand value."""
    has_fe = worst.fe_model is not None
    governing = [quantity for quantity in worst.quantities.values() if quantity.governs]
    unit = governing[0].unit if governing else ""
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for x, result in zip(varied.values, results, strict=True):
        for key, quantity in result.quantities.items():
            if has_fe:
                y = quantity.error_percent if quantity.convergence in USABLE_CONVERGENCE else None
            else:
                y = quantity.hand if quantity.unit == unit else None
            if quantity.governs and y is not None:
                points[key].append((float(x), y))
    series = [_series(key, curve, "marked") for key, curve in points.items()]
    if has_fe:
        title = f"The error against {varied.key}"
        y_axis = Column(label="(hand − FE) / FE", unit="%")
        levels = _tolerance_levels(governing, worst.tolerance_percent or 0)
    else:
        title = f"The hand value against {varied.key}"
        y_axis = Column(label="hand", unit=unit)
        levels = {}
    x_axis = Column(label=varied.key, unit=varied.unit)
    return Plot(title=title, topic="comparison", x=x_axis, y=y_axis, series=series, levels=levels)


def _tolerance_levels(governing: list[Quantity], tolerance: float) -> dict[str, float]:
    """Label the two lines of the tolerance, as safe and unsafe if the quantities agree on that."""
    senses = {quantity.sense for quantity in governing}
    if len(senses) > 1:
        return {"+ tolerance": tolerance, "− tolerance": -tolerance}
    unsafe = tolerance if senses == {"capacity"} else -tolerance
    return {"tolerance, safe side": -unsafe, "tolerance, unsafe side": unsafe}


def _draw_map(results: Results, sweep: Sweep, shown: list[Varied], scope: str) -> bytes:
    """Draw the verdicts over one or two inputs as a PNG: as cells or, for a sample, as points.

    `scope` limits what the verdicts are about. It heads the legend, as the picture travels alone.
    """
    has_two_inputs = len(shown) == 2
    as_cells = not (sweep.sampled and has_two_inputs)
    with canvas(height_inches=4.8 if has_two_inputs else 2.4) as figure:
        axes = figure.subplots()
        x_places = _lay_out_axis(axes.xaxis, shown[0], as_cells)
        if has_two_inputs:
            y_places = _lay_out_axis(axes.yaxis, shown[1], as_cells)
        else:
            y_places = [0] * len(results)
            axes.set_yticks([])
        axes.tick_params(axis="x", labelrotation=0 if _is_numeric(shown[0]) else 25)
        if as_cells:
            places = [(int(x), int(y)) for x, y in zip(x_places, y_places, strict=True)]
            _draw_cells(axes, results, places)
        else:
            colours = [_VERDICT_COLOURS[result.verdict] for result in results]
            axes.scatter(x_places, y_places, c=colours, edgecolors="black", linewidths=0.4)
        if not sweep.sampled and any(result.fe_model for result in results):
            axes.set_title("Error of the hand value, (hand − FE) / FE, in per cent", size=10.5)
        verdicts = {result.verdict for result in results}
        swatches = [
            Patch(facecolor=colour, edgecolor="grey", label=verdict)
            for verdict, colour in _VERDICT_COLOURS.items()
            if verdict in verdicts
        ]
        figure.legend(
            handles=swatches,
            loc="outside lower center",
            ncols=4,
            frameon=False,
            title=textwrap.fill(scope, width=100) or None,
            title_fontsize=8.5,
        )
        return to_png(figure)


def _lay_out_axis(axis: Any, varied: Varied, as_cells: bool) -> list[float]:
    """Label an axis, and give each case's place along it: its value, or the number of its cell."""
    axis.set_label_text(digits.heading(Column(label=varied.key, unit=varied.unit)))
    if _is_numeric(varied):
        if not as_cells:
            return [float(value) for value in varied.values]
        levels = sorted(set(varied.values), key=float)
        cells_per_tick = math.ceil(len(levels) / _MOST_TICKS)
    else:
        levels = list(dict.fromkeys(varied.values))
        cells_per_tick = 1
    ticks = range(0, len(levels), cells_per_tick)
    digit_count = _digits_to_tell_apart(levels)
    labels = [printable(digits.plain(levels[tick], digit_count))[:_LONGEST_TICK] for tick in ticks]
    axis.set_ticks(ticks, labels, size=9)
    cell_numbers = {level: number for number, level in enumerate(levels)}
    return [cell_numbers[value] for value in varied.values]


def _digits_to_tell_apart(levels: list[bool | float | str]) -> int:
    for digit_count in range(_FEWEST_TICK_DIGITS, _MOST_TICK_DIGITS):
        if len({digits.plain(level, digit_count) for level in levels}) == len(levels):
            return digit_count
    return _MOST_TICK_DIGITS


def _draw_cells(axes: Axes, results: Results, places: list[tuple[int, int]]) -> None:
    """Colour each cell by its worst case, and write its error. `places` has each case's cell."""
    failed = [position for position, result in enumerate(results) if result.verdict == "error"]
    # The first case to reach a cell keeps it: a failed one, or the worst that ran, or any.
    worst_in_cell: dict[tuple[int, int], CaseResult] = {}
    for position in (*failed, *worst_first(results.results), *range(len(results))):
        worst_in_cell.setdefault(places[position], results[position])
    width = max(x for x, _ in places) + 1
    height = max(y for _, y in places) + 1
    image = [[_WHITE] * width for _ in range(height)]
    font_size = 9 if width < 12 else 7
    for (x, y), result in worst_in_cell.items():
        image[y][x] = to_rgb(_VERDICT_COLOURS[result.verdict])
        error = least_safe_error(result)
        if error is not None and max(width, height) <= _MOST_LABELLED_CELLS:
            decimals = 1 if abs(error) < 10 else 0
            text = f"{error:+.{decimals}f}".replace("-", "−")
            axes.text(x, y, text, ha="center", va="center", size=font_size)
    axes.imshow(image, origin="lower", aspect="auto", interpolation="nearest")
