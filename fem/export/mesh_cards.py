"""The lines of an Abaqus or CalculiX deck that give its nodes, its elements and their sets.

The decks for stress and for heat both use them. A deck's elements are the mesh's cells. It counts
them and the nodes from 1, where the mesh counts from 0. A *label* is the name of a set in the deck.
"""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fem.arrays import Flags, Floats, Indices
from fem.geometry.outline import Point
from fem.mesh.cells import Mesh, pair_keys

_FACETS_OF_A_TETRAHEDRON = [0, 1, 3, 2]  # the reference cell's, for a deck's faces 1 to 4
_MEMBERS_PER_LINE = 10
_LONGEST_NAME = 50  # characters of a user's name that go into a label


def element_lines(mesh: Mesh, element_type: str) -> Iterator[str]:
    """The lines for all the nodes, as the set NALL, and all the cells, as the set EALL."""
    yield "*NODE, NSET=NALL"
    for node, point in enumerate(mesh.points.tolist(), start=1):
        yield f"{node}, {numbers_text(point)}"
    yield f"*ELEMENT, TYPE={element_type}, ELSET=EALL"
    for element, nodes in enumerate(mesh.cells + 1, start=1):
        yield ", ".join(map(str, [element, *nodes]))


def node_set_lines(mesh: Mesh, points: Mapping[str, Point]) -> Iterator[str]:
    """The lines for a set of each boundary's nodes, and of the node nearest to each point.

    The points are given by their labels.
    """
    for name, label in boundary_labels(mesh).items():
        yield from set_lines(f"*NSET, NSET={label}", np.unique(mesh.boundaries[name]))
    for label, point in points.items():
        nearest = np.linalg.norm(mesh.points - point, axis=1).argmin()
        yield from set_lines(f"*NSET, NSET={label}", np.array([nearest]))


def numbers_text(numbers: Iterable[float]) -> str:
    """Some numbers as a line of a deck has them."""
    return ", ".join(f"{number:.12g}" for number in numbers)


def faces_on(mesh: Mesh, boundary: str) -> Flags:
    """Which faces lie on a boundary, as [element, face], in the deck's order of faces."""
    middles = mesh.boundaries[boundary][:, mesh.reference.facet_cell.corner_count :]
    count = len(mesh.points)
    return np.isin(pair_keys(_face_middles(mesh), count), pair_keys(middles, count))


def face_centres(mesh: Mesh) -> Floats:
    """The mean of each face's middle nodes, as [element, face, coordinate]."""
    return np.asarray(mesh.points[_face_middles(mesh)].mean(axis=2))


def _face_middles(mesh: Mesh) -> Indices:
    """The middle nodes of each face, as [element, face, node]."""
    middles = mesh.reference.facet_middles
    return mesh.cells[:, middles[_FACETS_OF_A_TETRAHEDRON] if mesh.is_solid else middles]


def set_lines(heading: str, members: Indices) -> Iterator[str]:
    """The lines of one set of nodes or elements, whose members are given as the mesh counts."""
    yield heading
    for start in range(0, len(members), _MEMBERS_PER_LINE):
        numbers = members[start : start + _MEMBERS_PER_LINE] + 1
        yield ", ".join(map(str, numbers))


def boundary_labels(mesh: Mesh) -> dict[str, str]:
    """The label of each boundary's set of nodes, by the boundary's name."""
    return _labels("N", mesh.boundaries)


def region_labels(mesh: Mesh) -> dict[str, str]:
    """The label of each region's set of elements, by the region's name."""
    return _labels("E", mesh.named_regions)


def labelled_points(points: Mapping[str, Point]) -> dict[str, Point]:
    """Named points, each under the label of its set in place of its name."""
    return {label: points[name] for name, label in _labels("P", points).items()}


def label_of(prefix: str, name: str) -> str:
    """The label for a name, of the few characters that a deck allows, unless another has it."""
    plain_name = re.sub("[^A-Z0-9]+", "_", name.upper())
    return f"{prefix}_{plain_name[:_LONGEST_NAME]}"


def _labels(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """A distinct label for each name.

    >>> _labels("N", ["far end", "far-end"])
    {'far end': 'N_FAR_END', 'far-end': 'N_FAR_END_2'}
    """
    labels: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        label = label_of(prefix, name)
        while label in labels.values():
            label += f"_{number}"
        labels[name] = label
    return labels
