"""Splits a sketch that has a detail in two: the whole part, and a close-up of the detail.

Each is a sketch of its own, which `sketches.py` labels and draws.
"""

import math

import numpy as np

from compare.record import XY, Arrows, Callout, Shape, Sketch

_BEYOND_THE_RING = 1.02  # the close-up's shapes are cut off at a square of so many radii
_ARROW_SHARE = 0.35  # of the close-up's radius: the length of an arrow in it


def without_the_detail(sketch: Sketch) -> Sketch:
    """Give the sketch with one label, A, in place of the labels and arrows of its detail."""
    detail = sketch.detail
    if detail is None:
        return sketch
    on_ring = (detail.centre[0], detail.centre[1] + detail.radius)
    callouts = [Callout(label="A", point=on_ring, at=on_ring)]
    callouts += [callout for callout in sketch.callouts if not detail.holds(callout)]
    arrows = [arrows for arrows in sketch.arrows if not _foot_in_detail(sketch, arrows)]
    return sketch.model_copy(update={"callouts": callouts, "arrows": arrows})


def close_up_of(sketch: Sketch) -> Sketch:
    """Give the sketch of the square round the detail, with the labels and arrows that it holds."""
    import shapely

    detail = sketch.detail
    assert detail is not None
    square = shapely.Point(detail.centre).buffer(_BEYOND_THE_RING * detail.radius).envelope
    # A blank square makes the view hold the whole ring.
    shapes = [Shape(points=list(square.exterior.coords), fill="void")]
    for shape in sketch.shapes:
        inside = shapely.make_valid(shapely.Polygon(shape.points)).intersection(square)
        for piece in shapely.get_parts(inside):
            if isinstance(piece, shapely.Polygon) and not piece.is_empty:
                shapes.append(Shape(points=list(piece.exterior.coords), fill=shape.fill))

    shortened = []
    for arrows in sketch.arrows:
        if foot := _foot_in_detail(sketch, arrows):
            share = _ARROW_SHARE * detail.radius / math.hypot(*arrows.vector)
            tip = foot + share * np.subtract(arrows.tips[0], foot)
            vector = (share * arrows.vector[0], share * arrows.vector[1])
            shortened.append(arrows.model_copy(update={"tips": [tuple(tip)], "vector": vector}))
    return Sketch(
        title=sketch.title,
        caption="",
        shapes=shapes,
        dimensions=[],
        callouts=[callout for callout in sketch.callouts if detail.holds(callout)],
        arrows=shortened,
        supports=[],
        has_axis=False,
        places_labels=True,
    )


def _foot_in_detail(sketch: Sketch, arrows: Arrows) -> XY | None:
    """Give the end at which a lone arrow meets the part, if that is within the sketch's detail."""
    detail = sketch.detail
    if detail is None or len(arrows.tips) > 1 or arrows.label or arrows.is_torque:
        return None
    tip = arrows.tips[0]
    tail = (tip[0] - arrows.vector[0], tip[1] - arrows.vector[1])
    foot = min(tip, tail, key=lambda end: math.dist(end, detail.centre))
    return foot if math.dist(foot, detail.centre) < detail.radius else None
