"""Draws the sketch of a user's section: its regions and dimensions, loads, supports and read-outs.

The sketch needs no solve. It lets a user see that the model is the part that they meant. The page's
layout is in `sketch_page.py`, and the arrows, the labels, the choice of dimensions and the close-up
each have their own `sketch_` module. Distances are in "gaps": small shares of the section's size.
"""

import math

from compare.record import Sketch
from compare.units import LENGTH
from fem.geometry.drawn_section import DrawnSection
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import loads_in_words
from femcheck.custom.report.sketch_arrows import add_load_arrows
from femcheck.custom.report.sketch_detail import small_feature
from femcheck.custom.report.sketch_dimensions import (
    SketchDimension,
    chief_dimensions,
    marked_dimensions,
)
from femcheck.custom.report.sketch_labels import add_edge_labels, add_read_out_labels
from femcheck.custom.report.sketch_page import SketchPage
from femcheck.exhibits.sketch_builder import SketchBuilder

# How far the overall dimensions stand from the part, in gaps.
_WIDTH_ABOVE = 1.6
_HEIGHT_BESIDE = 1.3


def sketch_section(setup: Setup, inputs: Inputs, every_edge: bool = False) -> Sketch:
    """Return the section's sketch, to scale.

    With `every_edge`, each edge has its number and names, in place of the chief dimensions.
    Those are a few diameters, radii and walls, which are measured if the case marks no dimensions.
    """
    page = SketchPage(setup)
    builder = SketchBuilder(inputs, has_axis=page.is_round)
    _add_regions(builder, page)
    add_load_arrows(builder, page, setup)
    _add_dimensions(builder, page, setup, inputs, every_edge)
    add_edge_labels(builder, page, setup, every_edge)
    add_read_out_labels(builder, page, setup)
    sketch = builder.finish("The section", _caption(setup, inputs))
    caption = sketch.caption
    if any(arrows.is_torque for arrows in sketch.arrows):
        caption += " An arrow with two heads is a torque, by the right-hand rule."
    detail = small_feature(page, sketch.callouts)
    return sketch.model_copy(update={"detail": detail, "caption": caption})


def _add_regions(builder: SketchBuilder, page: SketchPage) -> None:
    """Fill the regions in two colours by turns. The largest is first: one may lie in a hole."""
    largest_first = sorted(enumerate(page.outlines), key=lambda numbered: -abs(numbered[1].area))
    for number, outline in largest_first:
        for loop in outline.loops:
            points = [page.position(point) for point in loop.polygon()]
            if loop.area < 0:  # a hole runs clockwise
                builder.body(points, "void")
            else:
                builder.body(points, "other" if number % 2 else "part")


def _add_dimensions(
    builder: SketchBuilder, page: SketchPage, setup: Setup, inputs: Inputs, every_edge: bool
) -> None:
    """Add the overall width, and the dimensions that the case marks, or else the chief ones.

    A flat part that marks none also gets its overall height.
    """
    dimensions = marked_dimensions(setup, inputs)
    if not any(_spans_the_width(dimension, page) for dimension in dimensions):
        width = inputs.with_unit(page.right - page.left, LENGTH)
        level = page.top + _WIDTH_ABOVE * page.gap
        builder.length(width, (page.left, page.top), (page.right, page.top), level)

    if not (dimensions or every_edge):
        dimensions = chief_dimensions(page.outlines, page.is_round, inputs)
    for dimension in dimensions:
        builder.label(dimension.label, [page.position(point) for point in dimension.points])

    if not (page.is_round or setup.entries.dimensions):
        height = inputs.with_unit(page.top - page.bottom, LENGTH)
        beside = page.left - _HEIGHT_BESIDE * page.gap
        builder.label(height, [(beside, page.bottom), (beside, page.top)])


def _spans_the_width(dimension: SketchDimension, page: SketchPage) -> bool:
    """Whether a dimension measures the overall width, which then needs no other."""
    start = page.position(dimension.points[0])
    end = page.position(dimension.points[-1])
    is_level = math.isclose(start[1], end[1])
    return is_level and math.isclose(abs(end[0] - start[0]), page.right - page.left)


def _caption(setup: Setup, inputs: Inputs) -> str:
    """Give the case's own note, the axes, each region's colour, the thickness, and the loads."""
    axes = "x runs to the right, and y up"
    if setup.options.vocabulary.is_round:
        axes = "the half above the axis, with z to the right"
    caption = f"{setup.options.note} To scale; {axes}.".lstrip()

    section = setup.described.section
    if isinstance(section, DrawnSection) and len(section.region_names) > 1:
        colours = []
        for number, region in enumerate(section.region_names):
            colours.append(f"{region} is {'tan' if number % 2 else 'grey'}")
        caption += f" Of the regions, {', '.join(colours)}."

    regions = setup.described.properties.values()
    thicknesses = {properties.get("thickness") for properties in regions}
    common_thickness = thicknesses.pop() if len(thicknesses) == 1 else None
    if common_thickness:
        caption += f" It is {inputs.with_unit(common_thickness, LENGTH)} thick."
    if setup.applied or setup.heat:
        caption += f" Loads: {loads_in_words(setup)}"
    return caption
