"""Draws the report's pictures of FE meshes and fields, from the .vtu files of a run.

`scene_layout.py` splits each picture into panels (scenes), `render.py` has pyvista draw them all in
one child process, and `picture_frame.py` adds the axes, the marks and the colour bar. For
a solid's surface, `solid_views.py` and `solid_pictures.py` stand in for the first and the last.
"""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import meshio
from matplotlib.image import imread

from compare.errors import InputError
from compare.pictures.deformed import draw_deformed
from compare.pictures.picture_frame import frame_picture
from compare.pictures.render import Scene, render
from compare.pictures.scene_layout import scenes_of
from compare.pictures.solid_pictures import draw_solid_picture, solid_scenes
from compare.pictures.solid_views import views_of
from compare.record import Picture


def draw_pictures(
    pictures: Sequence[Picture], read_field: Callable[[str], bytes]
) -> tuple[list[bytes], str | None]:
    """Give a PNG for each picture, and a note if matplotlib had to stand in for pyvista.

    `read_field` gives the content of a .vtu file by its name.
    """
    if not pictures:
        return [], None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        file_names = dict.fromkeys(picture.file for picture in pictures)
        copy_names = {name: f"{number}.vtu" for number, name in enumerate(file_names)}
        fields = {}
        for name, copy_name in copy_names.items():
            (folder / copy_name).write_bytes(read_field(name))
            arrays = [picture.array for picture in pictures if picture.file == name]
            fields[name] = _load_field(folder / copy_name, name, arrays)

        scenes_by_picture = []
        layouts = {}
        for number, picture in enumerate(pictures):
            field = fields[picture.file]
            if picture.solid:
                layouts[number] = views_of(picture, field)
                scenes_by_picture.append(solid_scenes(picture, layouts[number], folder, number))
            else:
                scenes_by_picture.append(scenes_of(picture, copy_names[picture.file], field))
        all_scenes: list[Scene] = []
        for scenes in scenes_by_picture:
            all_scenes += scenes
        problem = render(all_scenes, folder)

        image_paths = (folder / f"{number}.png" for number in range(len(all_scenes)))
        pngs = []
        for number, (picture, scenes) in enumerate(zip(pictures, scenes_by_picture, strict=True)):
            field = fields[picture.file]
            images = [None if problem else imread(next(image_paths)) for _ in scenes]
            if picture.solid:
                pngs.append(draw_solid_picture(picture, layouts.pop(number), images, field))
            elif picture.view == "deformed":
                pngs.append(draw_deformed(picture, field))
            else:
                pngs.append(frame_picture(picture, scenes, images, field))
    if not problem:
        return pngs, None
    how = "" if all(picture.solid or picture.view == "section" for picture in pictures) else " flat"
    note = (
        f"The pictures were drawn{how} with matplotlib, not with pyvista, because {problem}."
        " The numbers are not affected; femcheck doctor says how to mend it."
    )
    return pngs, note


def _load_field(path: Path, name: str, arrays: list[str]) -> Any:
    """Read a .vtu file as a meshio mesh, which must have these arrays. `name` is for the error."""
    try:
        field = meshio.vtu.read(path)
    except MemoryError:
        raise
    except Exception:  # meshio lets through whatever its XML, base64 and zlib layers raise
        field = None
    if field is None or not set(arrays) <= set(field.point_data):
        raise InputError(
            f"{name}: this field file is damaged; run the case again, or delete the file"
        )
    return field
