"""The report's sketch of a hydraulic cylinder on its mounting, with its dimensions and loads.

A point is (distance from the tube's mount, height above the axis). Lengths are to scale; diameters
are drawn larger, to be seen. The bare factors only place labels and arrows.
"""

from typing import NamedTuple

from compare.record import Sketch
from compare.units import LENGTH
from femcheck.cases.inputs import Inputs
from femcheck.exhibits.sketch_builder import SketchBuilder, rectangle

_LENGTH_OVER_RADIUS = 20  # of the whole cylinder over the tube's outside, as drawn


class _CylinderLayout(NamedTuple):
    """The places along the axis, and the radii as drawn."""

    piston: float
    bearing: float
    rod_end: float
    outer_radius: float  # of the tube; it also sets the size of every mark
    bore_radius: float
    rod_radius: float


def sketch(inputs: Inputs) -> Sketch:
    """Draws the cylinder level, whatever its inclination, which the caption gives."""
    layout = _lay_out(inputs)
    drawing = SketchBuilder(inputs)
    _draw_parts(drawing, layout)
    _draw_dimensions(drawing, layout)
    _draw_supports_and_loads(drawing, layout, inputs)
    caption = "Diameters are not to scale."
    if inputs["inclination"]:
        caption += f" It is inclined at {inputs['inclination']:g}°."
    return drawing.finish(f"Mounting: {inputs.text('mounting')}", caption)


def _lay_out(inputs: Inputs) -> _CylinderLayout:
    bearing = inputs["tube_length"]
    rod_end = bearing + inputs["rod_length"]
    outer_radius = rod_end / _LENGTH_OVER_RADIUS
    zoom = 2 * outer_radius / inputs["tube_outer_diameter"]
    return _CylinderLayout(
        piston=bearing - inputs["overlap_length"],
        bearing=bearing,
        rod_end=rod_end,
        outer_radius=outer_radius,
        bore_radius=zoom * inputs["tube_inner_diameter"] / 2,
        rod_radius=zoom * inputs["rod_diameter"] / 2,
    )


def _draw_parts(drawing: SketchBuilder, layout: _CylinderLayout) -> None:
    """Draws the tube, the oil, the rod and the piston, each over the one before."""
    piston, bearing, rod_end, outer, bore, rod = layout
    cap = outer / 8  # the thickness of the tube's ends, and half that of the piston
    drawing.body(rectangle(0, bearing, -outer, outer))
    drawing.body(rectangle(cap, bearing - cap, -bore, bore), "fluid")
    drawing.body(rectangle(piston, rod_end, -rod, rod), "other")
    drawing.body(rectangle(piston - cap, piston + cap, -bore, bore), "other")


def _draw_dimensions(drawing: SketchBuilder, layout: _CylinderLayout) -> None:
    piston, bearing, rod_end, outer, bore, rod = layout
    drawing.length("tube_length", (0, -outer), (bearing, -outer), -2.6 * outer)
    drawing.length("rod_length", (bearing, -outer), (rod_end, -rod), -2.6 * outer)
    drawing.length("overlap_length", (piston, outer), (bearing, outer), 1.8 * outer)
    label_height = 3 * outer
    mid_rod = (bearing + rod_end) / 2
    drawing.callout("tube_outer_diameter", (0.1 * bearing, outer), (0, label_height))
    drawing.callout("tube_inner_diameter", (0.5 * bearing, bore), (0.5 * bearing, label_height))
    drawing.callout("rod_diameter", (mid_rod, rod), (mid_rod, label_height))


def _draw_supports_and_loads(
    drawing: SketchBuilder, layout: _CylinderLayout, inputs: Inputs
) -> None:
    """Draws the supports, the end loads kF (safety factor times load), and the weight."""
    size = layout.outer_radius
    tube_support, rod_support = inputs.text("mounting").split("-")
    ends = (("tube", tube_support, 0, -1), ("rod", rod_support, layout.rod_end, 1))
    for part, support, x, outward in ends:
        drawing.support(support, (x, 0), outward, size * 1.3)
        if part == "rod" and inputs["support_stiffness"]:
            drawing.support("spring", (x - size / 2, -layout.rod_radius), outward, size * 1.3)
        label = "kF"
        if eccentricity := inputs[f"{part}_eccentricity"]:
            label += f"\ne = {inputs.with_unit(eccentricity, LENGTH)}"
        drawing.arrows([(x + outward * 0.8 * size, 0)], (-outward * 2.6 * size, 0), label)
    is_upright = abs(inputs["inclination"]) == 90
    if not is_upright and (inputs["tube_density"] or inputs["rod_density"]):
        tip = (layout.rod_end - size, layout.rod_radius + size / 4)
        drawing.arrows([tip], (0, -1.2 * size), "weight")
