"""The pictures of a solved solid, and the fields that they draw, for any check that solves one.

A `Picture` holds no image: it names a field, and says how to draw it. A field is made only if it is
to be written, so it is handed on as a function. The *hot spot* is the place that is shown close up.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from compare.record import XY, XYZ, Picture, SolidView
from compare.units import LENGTH, STRESS
from fem.analyses.result import Result
from fem.geometry.outline import Point, point_text
from fem.readouts.field import Field
from fem.readouts.hot_spots import HotSpotView, most_stressed_point, view_of
from fem.readouts.lines import Line
from fem.readouts.solid_fields import (
    ShownStress,
    cut_field,
    mode_surface_field,
    surface_field,
    volume_field,
)
from femcheck.cases.inputs import Inputs
from femcheck.exhibits.stress_exhibits import points_in_words

FieldMakers = dict[str, Callable[[], Field]]  # by the name that a picture gives as its `file`

_VON_MISES = ShownStress()
_ON_THE_CUT = 0.01  # of the close-up's reach: a point that is nearer to the cut is marked on it
_SHARE_OF_THE_GREATEST = "displacement, as a share of the greatest"
_COLOUR_LIMIT_IN_WORDS = (
    "The colour bar stops above the values that are read, as the stress on a sharp inside edge or"
    " at the border of a held face has no limit."
)


def solid_pictures(
    result: Result,
    inputs: Inputs,
    *,
    hot_spot: Point | None = None,
    hot_line: Line | None = None,
    points: Mapping[str, Point] | None = None,
    lines: Mapping[str, Line] | None = None,
    colour_limit: float | None = None,
    shown: ShownStress = _VON_MISES,
    stress_name: str = "von Mises stress",
    has_modulus: bool = True,
) -> tuple[dict[str, Picture], FieldMakers]:
    """Return the pictures mesh, surface, hot_spot, cut and deformed, and their fields' makers.

    The `hot_spot` is by default the most stressed point of the surface. The cut goes through it,
    and along the `hot_line` if that is given. `points` and `lines` are marked, by their labels.
    `colour_limit` is the top of the colour bar, for a stress that has no finite peak. Without
    `has_modulus`, the stresses hold but the displacements do not.
    """
    result = _without_factorization(result)
    points = points or {}
    lines = lines or {}
    hot_spot = hot_spot or most_stressed_point(result)
    view = view_of(result, hot_spot, hot_line)
    unit = inputs.unit(LENGTH)
    limit_caption = _COLOUR_LIMIT_IN_WORDS if colour_limit else ""
    deformed_caption = "The grey lines are the edges of the unloaded part."
    if not has_modulus:
        deformed_caption += " The displacement has no size, as the case has no modulus."
    unmarked = SolidView(focus=_xyz(hot_spot), reach=view.reach)
    marked = SolidView(
        focus=_xyz(hot_spot),
        reach=view.reach,
        points={label: _xyz(point) for label, point in points.items()},
        lines={label: (_xyz(start), _xyz(end)) for label, (start, end) in lines.items()},
    )
    surface = Picture(
        title=f"{stress_name[0].upper()}{stress_name[1:]} on the surface",
        topic="fields",
        caption=f"From two sides. {points_in_words(points, inputs)} {limit_caption}".strip(),
        view="surface",
        file="surface",
        array=shown.array,
        label=f"{stress_name} [{inputs.unit(STRESS)}]",
        length_unit=unit,
        colour_limit=colour_limit,
        solid=marked,
    )

    def changed(**fields: object) -> Picture:
        return surface.model_copy(update=fields)

    pictures = {
        "mesh": changed(
            title="The finest mesh",
            topic="model",
            caption="From two sides.",
            view="surface-mesh",
            solid=unmarked,
        ),
        "surface": surface,
        "hot_spot": changed(
            title="The hot spot, close up",
            caption=f"It is at {_rounded(hot_spot)} {unit}. The thin lines are the elements' edges."
            " Any metal that would hide it is cut away, and that cut is grey.",
            view="close-up",
        ),
        "cut": _cut_picture(surface, hot_spot, view, points, lines),
        "deformed": changed(
            title="Deformed shape",
            caption=deformed_caption,
            view="displaced",
            array="displacement" if has_modulus else "shape",
            label=f"displacement [{unit}]" if has_modulus else _SHARE_OF_THE_GREATEST,
            colour_limit=None,
            solid=unmarked,
        ),
    }
    fields: FieldMakers = {
        "surface": partial(surface_field, result, shown, has_modulus),
        "cut": partial(cut_field, result, shown, view.plane),
        "solid": partial(volume_field, result, shown, has_modulus),
    }
    return pictures, fields


def solid_mode_picture(
    shape: Result, title: str, length_unit: str
) -> tuple[Picture, Callable[[], Field]]:
    """Return the picture of a solid's mode, and the maker of its field, which is named "mode"."""
    picture = Picture(
        title=title,
        topic="fields",
        caption="A mode has a shape, and no size. The grey lines are the part at rest.",
        view="displaced",
        file="mode",
        array="shape",
        label=_SHARE_OF_THE_GREATEST,
        length_unit=length_unit,
        solid=SolidView(),
    )
    return picture, partial(mode_surface_field, _without_factorization(shape))


def _without_factorization(result: Result) -> Result:
    """Return the result without the factors of its stiffness, which may take gigabytes."""
    return replace(result, respond=None)


def _cut_picture(
    surface: Picture,
    hot_spot: Point,
    view: HotSpotView,
    points: Mapping[str, Point],
    lines: Mapping[str, Line],
) -> Picture:
    """Return the picture of the cut, with the marks that lie on it. It is drawn as a section is."""

    def on_cut(point: Point) -> XY:
        first, second, _ = view.plane.coordinates(np.array(point)).tolist()
        return first, second

    def is_on_cut(point: Point) -> bool:
        return bool(abs(view.plane.coordinates(np.array(point))[2]) < _ON_THE_CUT * view.reach)

    unit = surface.length_unit
    if view.axis_names == ("u", "v"):
        u, v = (", ".join(f"{x:.3g}" for x in axis.round(3) + 0.0) for axis in view.plane.axes[:2])
        caption = f"The cut is oblique. From the hot spot, u runs along [{u}], and v along [{v}]."
    else:
        (name,) = set("xyz") - set(view.axis_names)
        level = _rounded(hot_spot).split(", ")["xyz".index(name)]
        caption = f"The cut is the plane {level} {unit}."
    first, second = on_cut(hot_spot)
    fields = {
        "title": "A cut through the hot spot",
        "caption": caption,
        "view": "section",
        "file": "cut",
        "axes": view.axis_names,
        "radii": (first - view.reach, first + view.reach),
        "window": (second - view.reach, second + view.reach),
        "points": {label: on_cut(point) for label, point in points.items() if is_on_cut(point)},
        "lines": {
            label: (on_cut(start), on_cut(end))
            for label, (start, end) in lines.items()
            if is_on_cut(start) and is_on_cut(end)
        },
        "solid": None,
    }
    return surface.model_copy(update=fields)


def _xyz(point: Point) -> XYZ:
    x, y, z = point
    return x, y, z


def _rounded(point: Point) -> str:
    return point_text(float(f"{coordinate:.4g}") for coordinate in point)
