"""The report's sketch for the thread-shear check: a threaded body in its nut, in half section.

A point is (distance along the axis, radius). The engaged thread starts at 0, and the body's shank
runs to the left of it, where the load pulls. The bare factors only place labels and arrows.
"""

import math

from compare.record import XY, Sketch
from compare.units import FORCE
from femcheck.cases.inputs import Inputs
from femcheck.checks.thread_shear.hand import axial_load
from femcheck.checks.thread_shear.inputs import USUAL_NUT_WIDTH
from femcheck.exhibits.sketch_builder import SketchBuilder

_MOST_TEETH = 12  # that are drawn, however many turns are engaged
_IGNORED_TURN = 0.01  # a part of a turn that is too small to be drawn as one more tooth


def sketch(inputs: Inputs) -> Sketch:
    """Draws the two parts with their dimensions, the nut's support and the load."""
    length = inputs["engagement_length"]
    bore = inputs["bore"] / 2
    minor = inputs["internal_minor_diameter"] / 2
    major = inputs["external_major_diameter"] / 2
    nut_diameter = inputs.get("nut_outer_diameter") or USUAL_NUT_WIDTH * inputs["nominal_diameter"]
    outer = nut_diameter / 2
    shank = max(2 * major, length / 3)  # its length, as drawn
    gap = (length + 2 * shank) / 16  # the spacing of labels and arrows
    thread = _zigzag(length, inputs["pitch"], minor, major)

    if inputs.text("arrangement") == "tension":  # the nut runs on, and is held at its far end
        nut_end = length + shank
        support_at = nut_end
        outward = 1
    else:  # the nut bears on its near face
        nut_end = length
        support_at = 0.0
        outward = -1

    drawing = SketchBuilder(inputs)
    drawing.body([(-shank, bore), (-shank, minor), *thread, (length, bore)], "other")
    drawing.body([(0, outer), *thread, (length, major), (nut_end, major), (nut_end, outer)])
    drawing.support("roller", (support_at, (major + outer) / 2), outward, (outer - major) / 2)
    load_label = f"F = {inputs.with_unit(axial_load(inputs), FORCE)}"
    drawing.arrows([(-shank - 4 * gap, (bore + minor) / 2)], (-4 * gap, 0), load_label)

    above_nut = outer + 1.5 * gap
    drawing.length("engagement_length", (0, outer), (length, outer), outer + gap)
    drawing.callout("external_major_diameter", thread[1], (-0.7 * shank, above_nut))
    drawing.callout("internal_minor_diameter", thread[-1], (length + 0.6 * shank, minor - gap))
    if bore:
        drawing.callout("bore", (-shank / 2, bore), (-shank / 2, -1.5 * gap))
    if "nut_outer_diameter" in inputs:
        on_nut = ((length + nut_end) / 2, outer)
        drawing.callout("nut_outer_diameter", on_nut, (length + 0.7 * shank, above_nut))
    return drawing.finish("The body in its nut", "A half section; the teeth are schematic.")


def _zigzag(length: float, pitch: float, minor: float, major: float) -> list[XY]:
    """The thread as a plain zigzag between two radii, which starts and ends on the minor one."""
    turns = math.ceil(length / pitch - _IGNORED_TURN) or 1
    flanks = 2 * min(turns, _MOST_TEETH)
    return [(length * n / flanks, major if n % 2 else minor) for n in range(flanks + 1)]
