"""Draws the panels of a field's picture with matplotlib alone, on a machine with no OpenGL.

It stands in for `scenes.py`, which draws the same views with pyvista. A `Scene` says which view and
which nodal values to draw. A `field` is the meshio mesh that holds them; its second coordinate runs
along the part's axis, except in a column, which lies along its first.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.tri import Triangulation

from compare.pictures.render import Scene

# A six-node triangle has its corners first (0 to 2), then the middles of its sides (3 to 5).
# matplotlib shades only three-node triangles, so each is cut into four.
QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
_SIDES = [[0, 3, 1], [1, 4, 2], [2, 5, 0]]


def draw_flat(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw one panel of a picture onto the axes. A view in three dimensions becomes a flat one."""
    match scene.view:
        case "column":
            _draw_column(axes, scene, field)
        case "solid":
            _draw_cut_face(axes, scene, field)
        case "whole":
            _draw_skin(axes, scene, field)
        case "mesh":
            _draw_mesh(axes, scene, field)
        case _:
            _draw_section(axes, scene, field)


def _page_coordinates(scene: Scene, field: Any) -> Any:
    """Give a section's nodes as (2, nodes): to the right, and up the page."""
    return field.points[:, [0, 1] if scene.upright else [1, 0]].T


def _draw_mesh(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw a section in pale blue, with the sides of its elements."""
    x, y = _page_coordinates(scene, field)
    cells = field.cells_dict["triangle6"]
    quarters = cells[:, QUARTERS].reshape(-1, 3)
    pale = np.full(len(quarters), 0.15)
    axes.tripcolor(x, y, quarters, facecolors=pale, cmap="Blues", vmin=0, vmax=1)
    sides = cells[:, _SIDES].reshape(-1, 3)
    # An element of high degree is drawn as several cells. This array is 1 on its own sides only.
    if "element_side" in field.point_data:
        sides = sides[field.point_data["element_side"][sides[:, 1]] > 0.5]
    lines = np.stack([x[sides], y[sides]], axis=-1)
    axes.add_collection(LineCollection(list(lines), colors="#1b3a57", linewidths=0.3))


def _draw_section(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw a section's contours. A cut-away becomes the section on both sides of the axis."""
    x, y = _page_coordinates(scene, field)
    quarters = field.cells_dict["triangle6"][:, QUARTERS].reshape(-1, 3)
    low, high = scene.colour_range
    colours = colormaps["viridis"].with_extremes(under="lightgrey" if low > 0 else None)
    halves = [y, -y] if scene.view == "cutaway" else [y]
    for heights in halves:
        axes.tripcolor(
            Triangulation(x, heights, quarters),
            field.point_data[scene.array],
            shading="gouraud",
            cmap=colours,
            vmin=low,
            vmax=high,
        )
    axes.set_aspect("equal")


def _draw_skin(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw the outer surface of a whole round part from the side, with the far faces first."""
    quads = field.cells_dict["quad"]
    depths = field.points[quads, 2].mean(axis=1)
    quads = quads[depths.argsort()]
    values = field.point_data[scene.array][quads].mean(axis=1)
    faces = PolyCollection(list(field.points[quads][..., [1, 0]]), array=values, edgecolors="face")
    faces.set(cmap="viridis", clim=scene.colour_range)
    axes.add_collection(faces)
    axes.autoscale()
    axes.set_aspect("equal")


def _draw_cut_face(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw the first cut face of a sector of hexahedra, with one colour for each element.

    The sector is a wedge of a round part, in 3D. That face lies where the third coordinate is 0.
    Only stored results of femcheck 0.3 and earlier have one.
    """
    corners = field.cells_dict["hexahedron27"][:, :8]
    on_face = field.points[corners, 2] == 0
    quads = corners[on_face].reshape(-1, 4)
    places = field.points[quads, 1] + 1j * field.points[quads, 0]  # z + i r, as (quads, 4)
    middles = places.mean(axis=1)
    anticlockwise = np.angle(places - middles[:, None]).argsort(axis=1)
    places = np.take_along_axis(places, anticlockwise, axis=1)
    shown = (scene.bounds[0] <= middles.real) & (middles.real <= scene.bounds[1])
    faces = PolyCollection(
        list(np.stack([places.real, places.imag], axis=-1)[shown]),
        array=field.point_data[scene.array][quads].mean(axis=1)[shown],
        cmap="viridis",
        clim=scene.colour_range,
        edgecolors="black",
        linewidths=0.15,
    )
    axes.add_collection(faces)
    axes.plot(
        [z for _, z in scene.rings], [r for r, _ in scene.rings], "o", mfc="white", mec="black"
    )
    axes.autoscale()
    axes.set_aspect("equal")


def _draw_column(axes: Axes, scene: Scene, field: Any) -> None:
    """Draw a beam-column's deflected shape, as a line whose width follows the member's radius."""
    cells = field.cells_dict["line"]
    radius = field.point_data["radius"]
    shape = field.point_data[scene.array][cells]
    lines = LineCollection(
        list(np.stack([field.points[cells, 0], -shape], axis=-1)),
        array=shape.mean(axis=1),
        linewidths=14 * radius[cells[:, 0]] / radius.max(),
        cmap="viridis",
    )
    lines.set_clim(*scene.colour_range)
    axes.add_collection(lines)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.margins(0.03, 0.3)
