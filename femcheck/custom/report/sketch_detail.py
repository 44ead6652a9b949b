"""Chooses the small feature of a user's section, such as a groove, that gets a close-up.

A "feature" is a cluster of short segments of the outline. Points are on the page.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compare.record import Callout, SketchDetail
from fem.geometry.outline import Segment
from femcheck.custom.report.sketch_page import SketchPage

# In gaps, of which the section's longer side has fourteen.
_SHORT_SEGMENT = 0.6  # from end to end
_SAME_FEATURE = 0.6  # between the middles of two short segments
_LARGEST_CLOSE_UP = 1.0  # its radius; a larger feature can be seen as it is

_ROOM = 0.9  # the radius of a close-up, over the diagonal of its feature
_FEWEST_LABELS = 2  # that are worth a close-up


def small_feature(page: SketchPage, callouts: Sequence[Callout]) -> SketchDetail | None:
    """Return the circle round the small feature that most labels point at, if there is one."""

    def count_labels(detail: SketchDetail) -> int:
        return sum(detail.holds(callout) for callout in callouts)

    busiest = max(_circles_round_features(page), key=count_labels, default=None)
    if busiest is None or count_labels(busiest) < _FEWEST_LABELS:
        return None
    return busiest


def _circles_round_features(page: SketchPage) -> Iterator[SketchDetail]:
    """Yield a circle round each feature that is too small to be seen."""
    for feature in _features(page):
        if len(feature) == 1 and not feature[0].is_curved:
            continue  # the end of a thin wall
        points = [page.position(point) for segment in feature for point in segment.polyline()]
        low = np.min(points, axis=0)
        high = np.max(points, axis=0)
        radius = _ROOM * math.dist(low, high)
        if 0 < radius < _LARGEST_CLOSE_UP * page.gap:
            x, y = ((low + high) / 2).tolist()
            yield SketchDetail(centre=(x, y), radius=radius)


def _features(page: SketchPage) -> list[list[Segment]]:
    """Group the short segments that lie close together."""
    from scipy.sparse.csgraph import connected_components

    short = [
        segment
        for outline in page.outlines
        for segment in outline.all_segments
        if math.dist(segment.start, segment.end) < _SHORT_SEGMENT * page.gap
    ]
    if not short:
        return []
    middles = np.array([complex(*segment.point_at(0.5)) for segment in short])
    are_neighbours = np.abs(middles[:, None] - middles) < _SAME_FEATURE * page.gap
    count, numbers = connected_components(are_neighbours)
    return [[short[index] for index in np.flatnonzero(numbers == n)] for n in range(count)]
