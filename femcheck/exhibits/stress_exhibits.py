"""The pictures, plots and tables of stress that the checks on a meshed section share.

An "exhibit" is a picture, a plot or a table in the report. A `Picture` holds no image: it says
which field of values to draw, and its `view` says how, as a mesh or a cut-away, say. The FE modules
are imported only where they are used, so that the command starts quickly.
"""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from compare.record import Column, Picture, Plot, Series, Table
from compare.units import FORCE, LENGTH, STRESS
from femcheck.cases.check import Explanation
from femcheck.cases.inputs import Inputs

if TYPE_CHECKING:
    from fem.analyses.result import Result
    from fem.geometry.outline import Point
    from fem.readouts.field import Field
    from fem.readouts.lines import Line, Linearized

_MOST_POINTS_IN_CAPTION = 6
_MOST_TURNS_IN_TERMINAL = 12  # a longer table of turns is left out of the terminal
_POINTS_ON_A_CURVE = 40  # a plot through the wall is thinned to about as many
# The share of a line that its plot leaves out at a sharp corner, where the stress only shows how
# fine the mesh is.
_NEAR_A_CORNER = 0.02
# The places of two components among the six stresses on a line.
_NORMAL_STRESS = 1
_HOOP_STRESS = 2

_COLOUR_LIMIT_IN_WORDS = (
    "The colour bar stops above the values that are read, as the stress at a sharp corner or at the"
    " end of a held edge has no limit."
)


def elements_in_words(result: "Result") -> str:
    """Name the kind and the degree of a result's finite elements, for the report."""
    if result.space.mesh.is_solid:
        return f"tetrahedra with curved faces, of degree {result.space.degree}"
    return (
        f"{result.body.kinematics.name} triangles with curved sides, of degree"
        f" {result.space.degree}"
    )


def section_fields(result: "Result", inputs: Inputs) -> dict[str, Callable[[], "Field"]]:
    """Return a function that makes the field named "section", which `section_pictures` draws.

    If the case gives no elastic constants, its stresses hold but its displacements do not, and the
    field is told so.
    """

    def make_field() -> "Field":
        from fem.readouts.field import section_field

        has_elastic_constants = {"youngs_modulus", "poisson_ratio"} <= inputs.values.keys()
        return section_field(result, has_elastic_constants)

    return {"section": make_field}


def section_pictures(
    inputs: Inputs,
    window: tuple[float, float] | None = None,
    radii: tuple[float, float] | None = None,
    points: "dict[str, Point] | None" = None,
    lines: "dict[str, Line] | None" = None,
    colour_limit: float | None = None,
    array: str = "von_mises",
    stress_name: str = "von Mises stress",
) -> dict[str, Picture]:
    """Return four pictures of the field named "section": mesh, section, deformed and cutaway.

    The first two zoom in on the range `window` of z and `radii` of r; None shows all. `points` and
    `lines` are marked on the section, by their labels. `array` names the field's values that give
    the colours, and `stress_name` says that in words. `colour_limit` is the top of the colour bar,
    for a stress that has no finite peak.
    """
    limit_caption = _COLOUR_LIMIT_IN_WORDS if colour_limit else ""
    plain = Picture(
        title=f"{stress_name[0].upper()}{stress_name[1:]} on the section",
        topic="fields",
        caption=f"{points_in_words(points or {}, inputs)} {limit_caption}".strip(),
        array=array,
        view="section",
        file="section",
        label=f"{stress_name} [{inputs.unit(STRESS)}]",
        length_unit=inputs.unit(LENGTH),
        colour_limit=colour_limit,
    )

    def changed(**fields: object) -> Picture:
        return plain.model_copy(update=fields)

    return {
        "mesh": changed(
            title="The finest mesh",
            topic="model",
            caption="",
            view="mesh",
            window=window,
            radii=radii,
        ),
        "section": changed(window=window, radii=radii, points=points or {}, lines=lines or {}),
        "deformed": changed(
            title="Deformed shape",
            caption="The thin line is the unloaded section.",
            view="deformed",
        ),
        "cutaway": changed(
            title="Cut-away of the revolved part", caption=limit_caption, view="cutaway"
        ),
    }


def points_in_words(points: "Mapping[str, Point]", inputs: Inputs) -> str:
    """List the first few marked points for a caption; "" if there are none."""
    from fem.geometry.outline import point_text

    if not points:
        return ""
    places = []
    for label, point in list(points.items())[:_MOST_POINTS_IN_CAPTION]:
        rounded = [float(f"{coordinate:.4g}") for coordinate in point]
        places.append(f"{label} at {point_text(rounded)}")
    return f"Ringed: {'; '.join(places)} {inputs.unit(LENGTH)}."


def through_wall_plot(
    title: str,
    section: "Linearized",
    inputs: Inputs,
    singular: bool = False,
    hoop: str = "hoop",
    others: Mapping[str, int] | None = None,
) -> Plot:
    """Plot the normal and hoop stresses on a stress classification line, as found and linearized.

    `singular` says that the line meets a sharp corner, and leaves its very start out. `hoop` is the
    part's own word for the direction out of the section's plane. `others` names any further
    stresses to plot, such as a shear that is read, each with its place among the six.
    """
    length = math.dist(*section.line)
    start = _NEAR_A_CORNER if singular else 0
    samples = (section.fractions > start).nonzero()[0]
    stride = max(1, len(samples) // _POINTS_ON_A_CURVE)
    plotted = samples[[*range(0, len(samples) - 1, stride), -1]]  # the line's end is always kept
    series = []
    components = {"normal": _NORMAL_STRESS, hoop: _HOOP_STRESS, **(others or {})}
    for name, component in components.items():
        series += [
            Series(
                label=f"{name} stress",
                x=(section.fractions[plotted] * length).tolist(),
                y=section.stresses[plotted, component].tolist(),
            ),
            Series(
                label=f"{name}, linearized",
                x=[0, length],
                y=[surface[component] for surface in section.surfaces],
                style="dashed",
            ),
        ]
    return Plot(
        title=title,
        topic="fields",
        caption="The normal stress acts across the line: in a cylinder's wall, along the axis.",
        x=Column(label="distance through the wall", unit=inputs.unit(LENGTH)),
        y=Column(label="stress", unit=inputs.unit(STRESS)),
        series=series,
    )


def add_turn_shares(
    explanation: Explanation, inputs: Inputs, shares: list[float], load: float, counted_from: str
) -> None:
    """Add a table, a bar chart and a note on how the turns of a thread share its axial `load`.

    `shares` has each turn's fraction of it. `counted_from` names the end at which turn 1 lies.
    """
    turns = range(1, len(shares) + 1)
    even_share = 1 / len(shares)
    title = f"Load on each turn by FE, from {counted_from}"
    explanation.tables["turns"] = Table(
        title=title,
        topic="comparison",
        columns=[
            Column(label="turn"),
            Column(label="share"),
            Column(label="load", unit=inputs.unit(FORCE)),
        ],
        rows=[[turn, share, share * load] for turn, share in zip(turns, shares, strict=True)],
        headline=len(shares) <= _MOST_TURNS_IN_TERMINAL,
    )
    explanation.plots["turns"] = Plot(
        title=title,
        topic="comparison",
        x=Column(label="turn"),
        y=Column(label="share of the axial load"),
        series=[Series(label="FE", x=[*turns], y=shares, style="bars")],
        levels={"even share": even_share},
    )
    greatest = max(shares)
    explanation.notes.append(
        f"Turn {shares.index(greatest) + 1}, counted from {counted_from}, carries"
        f" {greatest / even_share:.2f} times the even share that the formula assumes."
    )
