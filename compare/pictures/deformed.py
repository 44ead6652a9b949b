"""Draws a section's deformed shape over its unloaded outline, with matplotlib."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from compare.pictures.canvas import WIDTH_INCHES, canvas, to_png
from compare.pictures.centre_line import draw_axis, far_axis_in_words, is_near, is_round
from compare.pictures.scene_layout import is_upright
from compare.pictures.sketches import FILLS
from compare.record import Picture
from compare.text import digits

# A six-node triangle has its corners first (0 to 2), then the middles of its sides (3 to 5).
_SIDES = [[0, 3, 1], [1, 4, 2], [2, 5, 0]]
_PERIMETER = [0, 3, 1, 4, 2, 5]
_VISIBLE_MOTION = 0.06  # the largest displacement is drawn at about this share of the part


def draw_deformed(picture: Picture, field: Any) -> bytes:
    """Draw the deformed section as a PNG, with its displacements magnified to be seen.

    `field` is a meshio mesh of six-node triangles, whose points are (r, z) or (x, y). A case with
    no modulus has no "displacement" in it, but only a "shape" of unknown size. An interference
    is no part of the mesh, and its "misfit" is magnified too: else a fit would seem to have parted.
    """
    points = field.points[:, :2]  # (nodes, 2)
    cells = field.cells_dict["triangle6"]  # (cells, 6)
    is_to_scale = "displacement" in field.point_data
    displacements = field.point_data["displacement" if is_to_scale else "shape"][:, :2]
    magnification, title = magnified(picture, field, displacements)

    upright = is_upright(picture, points)
    bore_radius = points[:, 0].min()
    shows_axis = is_round(picture) and is_near(bore_radius, *np.ptp(points, axis=0))
    if is_round(picture) and not shows_axis:
        title += f";\n{far_axis_in_words(picture, points, upright)}"
    if "misfit" in field.point_data:
        points = points + magnification * field.point_data["misfit"][:, :2]

    page_order = [0, 1] if upright else [1, 0]  # to the right, then up
    unloaded = points[:, page_order]
    deformed = (points + magnification * displacements)[:, page_order]
    x_label, y_label = (f"{picture.axes[axis]} [{picture.length_unit}]" for axis in page_order)
    outline = _boundary_sides(cells)
    shown = np.vstack([unloaded, deformed])
    if shows_axis:
        shown = np.vstack([shown, np.array([0.0, points[0, 1]])[page_order]])
    width, height = np.ptp(shown, axis=0)
    region_of_cell = field.point_data.get("part", np.zeros(len(points)))[cells[:, 0]]
    fills = [FILLS["other" if round(region) % 2 else "part"] for region in region_of_cell]
    drawing_inches = min(max((WIDTH_INCHES - 1) * height / width, 0.5), 2.3)
    with canvas(height_inches=drawing_inches + 1.1) as figure:
        axes = figure.subplots()
        polygons = list(deformed[cells[:, _PERIMETER]])
        axes.add_collection(PolyCollection(polygons, color=fills, linewidths=0.3))
        axes.add_collection(LineCollection(list(unloaded[outline]), colors="grey", linewidths=0.6))
        axes.add_collection(
            LineCollection(list(deformed[outline]), colors="#0b5c9c", linewidths=1.1)
        )
        axes.update_datalim(shown)
        axes.autoscale()
        if shows_axis:
            draw_axis(axes, upright)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.set_title(title, fontsize=9.5)
        return to_png(figure)


def magnified(picture: Picture, field: Any, displacements: Any) -> tuple[float, str]:
    """Give the factor that makes a field's displacements visible, and a title that says so."""
    largest = float(np.linalg.norm(displacements, axis=1).max())
    part_size = np.ptp(field.points, axis=0).max()
    magnification = float(f"{_VISIBLE_MOTION * part_size / (largest or 1):.1g}")  # to one digit
    if "displacement" in field.point_data:
        magnification = max(min(magnification, picture.greatest_magnification or np.inf), 1.0)
        title = f"{digits.number(largest, 3)} {picture.length_unit} at most, drawn "
        if magnification == 1:
            title += "to scale"
        else:
            title += f"{digits.number(magnification)} times as large"
    else:
        title = "not to scale" if picture.solid else "not to scale, as the case has no modulus"
    return magnification, title


def _boundary_sides(cells: Any) -> Any:
    """Give the nodes, (sides, 3), of the sides whose middle node belongs to only one cell."""
    sides = cells[:, _SIDES].reshape(-1, 3)
    middles = sides[:, 1]
    return sides[np.bincount(middles)[middles] == 1]
