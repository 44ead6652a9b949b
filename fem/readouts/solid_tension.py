"""The greatest tension in a region of a solid, at which a brittle part would crack.

The peaks of fillets and holes count, as such a part does not yield to shed them. Singular edges do
not, as their stress depends only on the mesh.
"""

import numpy as np

from fem.arrays import Floats
from fem.geometry.outline import Point
from fem.mesh.reference_cells import TETRAHEDRON
from fem.readouts.kinds import MEASURES
from fem.readouts.solid_notches import nearness
from fem.readouts.solid_reader import SolidReader
from fem.readouts.solid_skin import SolidSkin

_CORNER_REACH = 0.25  # in mean walls: nearer to a singular edge, the stress depends on the mesh


def greatest_tension(reader: SolidReader, region: str) -> tuple[float, Point]:
    """The greatest principal stress on a region's surface or in its cells, and its place."""
    space = reader.result.space
    cells = space.mesh.named_regions[region]
    skin = SolidSkin(reader, cells)
    centres = space.probe_each(TETRAHEDRON.centre[None], cells)
    positions = np.vstack([skin.positions, centres.position])
    stresses = np.vstack([skin.sample.stresses, reader.result.stresses(centres)])
    reach = _CORNER_REACH * skin.mean_wall
    is_clear = nearness(positions, skin.notches.sharp, within=reach).distances > reach
    is_clear[: len(skin.positions)] &= ~skin.is_spoilt
    tensions: Floats = np.where(is_clear, MEASURES["max_principal"](stresses), 0.0)
    worst = int(tensions.argmax())
    return float(tensions[worst]), tuple(skin.rounded(positions[worst]).tolist())
