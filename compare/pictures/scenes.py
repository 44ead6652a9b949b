"""Draws FE meshes and fields with pyvista, as the child process that `render.py` starts.

It reads a JSON list of scenes from standard input, and writes 0.png, 1.png, ... into the working
folder. A scene names a view (see `VIEWS`), a .vtu file, and the array of nodal values that gives
the colours. The images are bare: the parent adds axes and labels.

It imports nothing of femcheck, so that it starts quickly and no user's module can shadow one.
"""

import json
import sys
from typing import Any

import numpy as np
import pyvista as pv

SceneFields = dict[str, Any]  # a `Scene` of render.py, as JSON gives it

# A six-node triangle has its corners first (0 to 2), then the middles of its sides (3 to 5).
_SIDES = [[0, 3, 1], [1, 4, 2], [2, 5, 0]]
_TOWARD_CAMERA = (0, -0.01, 0)  # lifts lines off a section, which would otherwise hide them
_CUTAWAY_DEGREES = 270  # how much of a round part a cut-away keeps
_PEAK_ANGLE = 2.2  # radians round the axis, at which a whole part's peak faces the camera
# The sizes of a drawn column, as shares of its length.
_COLUMN_DEFLECTION = 0.09  # for a value of 1
_LEAST_COLUMN_RADIUS = 0.016  # of its thickest member
_ON_RING = 1e-7  # a node this close to a marked (r, z), as a share of the part's size, is on it


def main() -> None:
    """Draw each scene on standard input. An empty image raises, as OpenGL has then failed."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash here is expected; leave no dump
    for number, scene in enumerate(json.load(sys.stdin)):
        plotter = pv.Plotter(off_screen=True, window_size=list(scene["size"]))
        plotter.set_background("white")
        VIEWS[scene["view"]](plotter, scene)
        image = plotter.screenshot(f"{number}.png")
        plotter.close()
        if np.ptp(image) == 0:
            raise RuntimeError("the picture came out empty")


def draw_probe(plotter: Any, scene: SceneFields) -> None:
    """Draw a sphere, only to find out whether this machine can render at all."""
    plotter.add_mesh(pv.Sphere(), color="grey")


def draw_mesh(plotter: Any, scene: SceneFields) -> None:
    """Draw a section in pale blue, with the sides of its elements."""
    grid, bounds = _section(scene)
    plotter.add_mesh(_surface(grid), color="#dbe7f3", lighting=False)
    cells = grid.cells.reshape(-1, 7)[:, 1:]  # VTK puts the count of its nodes before each cell
    sides = cells[:, _SIDES].reshape(-1, 3)
    # An element of high degree is drawn as several cells. This array is 1 on its own sides only.
    if "element_side" in grid.point_data:
        sides = sides[grid["element_side"][sides[:, 1]] > 0.5]
    edges = pv.PolyData(grid.points, lines=np.pad(sides, ((0, 0), (1, 0)), constant_values=3))
    plotter.add_mesh(edges.translate(_TOWARD_CAMERA), color="#1b3a57", line_width=1)
    _look_at_section(plotter, bounds)


def draw_section(plotter: Any, scene: SceneFields) -> None:
    """Draw a section's contours, with its outline in black."""
    grid, bounds = _section(scene)
    surface = _surface(grid)
    plotter.add_mesh(surface, lighting=False, **_colours(scene))
    plotter.add_mesh(_boundary(surface).translate(_TOWARD_CAMERA), color="black", line_width=1)
    _look_at_section(plotter, bounds)


def draw_cutaway(plotter: Any, scene: SceneFields) -> None:
    """Draw a round part with a quarter cut away, by revolving its section about the axis."""
    grid, _ = _section(scene)
    surface = _surface(grid)
    outline = _boundary(surface)
    skin = outline.extrude_rotate(
        resolution=72, angle=_CUTAWAY_DEGREES, capping=False, rotation_axis=(1, 0, 0)
    )
    plotter.add_mesh(skin, ambient=0.35, diffuse=0.7, **_colours(scene))
    for angle in (0, _CUTAWAY_DEGREES):
        plotter.add_mesh(surface.rotate_x(angle), lighting=False, **_colours(scene))
        plotter.add_mesh(outline.rotate_x(angle), color="black", line_width=1.5)
    plotter.view_vector((-0.45, 1.0, 0.75), viewup=(0, 0, 1))
    plotter.camera.zoom(1.25)


def draw_whole(plotter: Any, scene: SceneFields) -> None:
    """Draw the outer surface of a whole round part, seen from the side of its highest value."""
    skin = pv.read(scene["file"])
    x, y, z = skin.points.T / skin.length
    peak = np.argmax(skin[scene["array"]])
    across = x + 1j * z  # the plane normal to the axis, in which a product turns the part
    across = across * np.exp(1j * (_PEAK_ANGLE - np.angle(across[peak])))
    skin.points = np.column_stack([y, across.real, across.imag])
    plotter.add_mesh(_surface(skin), ambient=0.45, diffuse=0.6, **_colours(scene))
    plotter.add_mesh(_surface(skin).extract_feature_edges(40), color="black", line_width=1)
    plotter.view_vector((0.55, -1.0, 0.6), viewup=(0, 0, 1))
    plotter.camera.zoom(1.35)


def draw_column(plotter: Any, scene: SceneFields) -> None:
    """Draw a beam-column's deflected shape as tubes, beside its straight axis."""
    beam = pv.read(scene["file"])
    length = beam.bounds[1]
    x = beam.points[:, 0] / length
    radius = beam["radius"] / length
    shape = beam[scene["array"]]
    centre_line = np.column_stack([x, np.zeros_like(x), -_COLUMN_DEFLECTION * shape])
    thickening = max(1, _LEAST_COLUMN_RADIUS / radius.max())
    for member_radius in np.unique(radius):
        in_member = radius == member_radius
        line = pv.lines_from_points(centre_line[in_member])
        line[scene["array"]] = shape[in_member]
        tube = line.tube(radius=member_radius * thickening, n_sides=40)
        plotter.add_mesh(tube, ambient=0.35, diffuse=0.7, **_colours(scene))
    plotter.add_mesh(pv.Line((0, 0, 0), (1, 0, 0)), color="grey", line_width=2)
    plotter.view_vector((0.25, -1, 0.15), viewup=(0, 0, 1))
    plotter.enable_parallel_projection()
    plotter.camera.parallel_scale = 0.55 * scene["size"][1] / scene["size"][0]


def draw_solid(plotter: Any, scene: SceneFields) -> None:
    """Draw a sector of hexahedra, aimed at its window of z, with its read-out nodes in white.

    The sector is a wedge of a round part. The window is the range along the axis that is to be
    seen, and the read-out nodes are those at each (r, z) where the case takes an FE value.
    Only stored results of femcheck 0.3 and earlier have such a sector.
    """
    grid = pv.read(scene["file"])
    scale = grid.length
    r = np.hypot(grid.points[:, 0], grid.points[:, 2])
    z = grid.points[:, 1]
    low_z, high_z = scene["bounds"][:2]
    shown = grid.points[(low_z <= z) & (z <= high_z)] / scale
    surface = _surface(grid.scale(1 / scale).separate_cells())
    plotter.add_mesh(surface, ambient=0.45, diffuse=0.6, **_colours(scene))
    # The edges are drawn a hair nearer to the eye, or the faces would hide them.
    eye = np.array([-0.6, -0.25, -1])
    edges = surface.extract_feature_edges(45).translate(3e-4 * eye)
    plotter.add_mesh(edges, color="black", line_width=1, opacity=0.35)
    for ring in scene["rings"]:
        distances = np.linalg.norm(np.column_stack([r, z]) - ring, axis=1)
        points = grid.points[distances < _ON_RING * scale]
        plotter.add_points(
            points / scale, color="white", point_size=16, render_points_as_spheres=True
        )
    plotter.view_vector(eye, viewup=(1, 0, 0))
    plotter.reset_camera(bounds=np.ravel([shown.min(axis=0), shown.max(axis=0)], "F"))
    plotter.camera.zoom(1.55)


def draw_faces(plotter: Any, scene: SceneFields) -> None:
    """Draw the surface of a solid, whose points the parent has put in the image's own pixels.

    Their z runs toward the eye, and all beyond the depth `front` is cut away.
    """
    given = np.load(scene["file"])
    faces = np.pad(given["triangles"], ((0, 0), (1, 0)), constant_values=3)
    surface = pv.PolyData(given["points"], faces)
    surface[scene["array"]] = given["values"]
    plotter.add_mesh(surface, smooth_shading=True, ambient=0.7, diffuse=0.36, **_colours(scene))
    width, height = scene["size"]
    front = float(given["front"])
    eye = (width / 2, height / 2, front + width)
    plotter.enable_parallel_projection()
    plotter.camera_position = [eye, (width / 2, height / 2, front), (0, 1, 0)]
    plotter.camera.parallel_scale = height / 2
    plotter.camera.clipping_range = (width, eye[2] - surface.bounds[4] + 1)


def _section(scene: SceneFields) -> tuple[Any, list[float]]:
    """Read a section, and give it with the scene's bounds, both scaled to about unit size.

    It is laid in the plane y = 0, with x to the right of the picture and z up.
    """
    grid = pv.read(scene["file"])
    scale = grid.length
    rightward, upward = grid.points[:, [0, 1] if scene["upright"] else [1, 0]].T / scale
    grid.points = np.column_stack([rightward, np.zeros_like(rightward), upward])
    return grid, [bound / scale for bound in scene["bounds"]]


def _surface(grid: Any) -> Any:
    """Give the outer faces of a grid as polygons."""
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(grid)
    surface.Update()
    return pv.wrap(surface.GetOutput())


def _boundary(surface: Any) -> Any:
    """Give the free edges of a surface, which for a section are its outline."""
    return surface.extract_feature_edges(
        boundary_edges=True, feature_edges=False, manifold_edges=False, non_manifold_edges=False
    )


def _colours(scene: SceneFields) -> dict[str, Any]:
    """Give the arguments of `add_mesh` that colour a mesh by the scene's array."""
    return {
        "scalars": scene["array"],
        "clim": scene["colour_range"],
        "cmap": "viridis",
        "show_scalar_bar": False,
        "below_color": "lightgrey" if scene["colour_range"][0] > 0 else None,
    }


def _look_at_section(plotter: Any, bounds: list[float]) -> None:
    """Aim the camera squarely at a section, so that the image covers exactly these bounds."""
    left, right, bottom, top = bounds
    x = (left + right) / 2
    z = (bottom + top) / 2
    plotter.enable_parallel_projection()
    plotter.camera_position = [(x, -2, z), (x, 0, z), (0, 0, 1)]
    plotter.camera.parallel_scale = (top - bottom) / 2
    plotter.camera.clipping_range = (1, 3)


VIEWS = {
    "probe": draw_probe,
    "mesh": draw_mesh,
    "section": draw_section,
    "cutaway": draw_cutaway,
    "whole": draw_whole,
    "column": draw_column,
    "solid": draw_solid,
    "faces": draw_faces,
}

if __name__ == "__main__":
    main()
