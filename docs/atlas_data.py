"""Makes the atlas's data that the package ships, from the points that are solved already."""

import json
import tomllib
from collections.abc import Mapping
from typing import cast

from atlas_charts import CHARTS, Chart
from atlas_search import Found, Search, Store

from compare.record import Sense
from femcheck.cases.methods import handbook
from femcheck.checks.atlas import MapAxis, MapChart, MapPoint, shipped_atlas


def spans(chart: Chart) -> list[tuple[float, float]]:
    """Each ratio's range or, where the points are chosen, as much of it as they span."""
    if not chart.chosen_points:
        return [(axis.low, axis.high) for axis in chart.axes]
    return [(min(values), max(values)) for values in zip(*chart.chosen_points, strict=True)]


def held_in_words(chart: Chart) -> str:
    """What the chart's parts have in common, with Poisson's ratio if that is not varied."""
    held = [chart.held] if chart.held else []
    usual_part = chart.part(*(axis.usual for axis in chart.axes))
    if "poisson_ratio" in usual_part and not any(axis.is_poisson_ratio for axis in chart.axes):
        held.append(f"ν = {usual_part['poisson_ratio']}")
    return ", with ".join(held)


def as_shipped(chart: Chart, points: list[Found]) -> MapChart:
    """A chart with the error at each of its points that gave a verdict."""
    judged = sorted(found for found in points if found.has_verdict)
    entry = tomllib.loads(handbook()[chart.entry].read_text(encoding="utf-8"))
    return MapChart(
        entry=chart.entry,
        formula=entry["hand"]["method"],
        variant=chart.variant,
        quantities=chart.quantities,
        sense=cast(Sense, judged[0].sense),
        when=dict(chart.when),
        only_if=chart.only_if,
        held=held_in_words(chart),
        axes=tuple(
            MapAxis(label=axis.label, expression=axis.expression, low=low, high=high)
            for axis, (low, high) in zip(chart.axes, spans(chart), strict=True)
        ),
        points=tuple(MapPoint(found.point, round(found.error, 3)) for found in judged),
    )


def data_text(searched: Mapping[Chart, list[Found]]) -> str:
    """The file as JSON, with a line for each key of a chart, so that a change diffs well.

    A chart that was not just `searched` keeps its points, whose errors are looked up anew.
    """
    store = Store(may_solve=False)
    kept = {(old.entry, old.variant): old.points for old in shipped_atlas().charts}
    charts = []
    for chart in CHARTS:
        search = Search(chart, store)
        if chart in searched:
            found = searched[chart]
        elif old_points := kept.get((chart.entry, chart.variant)):
            found = search.revisit(point.ratios for point in old_points)
        else:
            found = search.run()
        keys = as_shipped(chart, found).model_dump(mode="json")
        lines = [f' "{key}": {json.dumps(item, ensure_ascii=False)}' for key, item in keys.items()]
        charts.append("{\n" + ",\n".join(lines) + "\n}")
    return '{"charts": [\n' + ",\n".join(charts) + "\n]}\n"
