"""Runs a solid's exported decks in CalculiX, and takes the case's read-outs from what it writes.

`real_parts.py` and the tests use it. It knows the mesh only from the deck, and the stresses only as
CalculiX gives them at the nodes. A value is in the deck's units.
"""

import os
import re
import subprocess
from pathlib import Path

import numpy as np

from fem.arrays import Floats, Indices
from fem.export.mesh_cards import label_of
from fem.mesh.reference_cells import TETRAHEDRON
from fem.readouts import kinds
from fem.readouts.solid_reader import measure_of
from fem.readouts.stress_components import STRESS_COMPONENTS

_POINTS_ON_A_LINE = 200
_FRD_STRESSES = ("xx", "yy", "zz", "xy", "yz", "xz")


class SolvedDeck:
    """A deck that CalculiX has solved. Nodes count from 0 here."""

    def __init__(self, path: Path) -> None:
        self.text = path.read_text(encoding="ascii")
        self.points = self._rows(r"\*NODE, NSET=NALL").reshape(-1, 4)[:, 1:]
        self.cells = self._rows(r"\*ELEMENT,.*").reshape(-1, 11)[:, 1:].astype(int) - 1
        run = subprocess.run(
            ["ccx", path.stem],
            cwd=path.parent,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
            check=False,
        )
        if run.returncode or "*ERROR" in run.stdout or "*WARNING" in run.stdout:
            raise RuntimeError(f"ccx failed:\n{run.stdout[-2000:]}{run.stderr}")
        self.printed = path.with_suffix(".dat").read_text()
        self._fields = path.with_suffix(".frd").read_text()

    def nodes_of(self, label: str) -> Indices:
        """The nodes of a set."""
        return np.asarray(self._rows(rf"\*NSET, NSET={label}") - 1, dtype=np.int64)

    def field(self, name: str, step: int = -1) -> Floats:
        """A field of the .frd file, such as DISP, as [node, component]."""
        block = self._fields.split(f" -4  {name}")[1:][step].split("\n -3")[0]
        lines = [line for line in block.splitlines() if line.startswith(" -1")]
        # The columns are fixed: a minus sign touches the number before it.
        rows = [[line[i : i + 12] for i in range(13, len(line), 12)] for line in lines]
        return np.array(rows, dtype=float)[: len(self.points)]

    def buckling_factor(self) -> float:
        """The least positive factor, times the scale that the deck's head gives."""
        (scale,) = re.findall(r"buckling load factor is (\S+) times", self.text)
        factors = map(float, re.findall(r"^ +\d+ +(\S+)$", self.printed, re.MULTILINE))
        return float(scale) * min(factor for factor in factors if factor > 0)

    def read(self, name: str, read_out: kinds.ReadOut, step: int = -1) -> float:
        """The value of a read-out; NaN for a kind that is not worked out here."""
        match read_out:
            case kinds.PointTemperature():
                return float(self.field("NDTEMP", step)[self.nodes_of(label_of("P", name))[0], 0])
            case kinds.PointDisplacement():
                nodes = self.nodes_of(label_of("P", name))
                motion = self.field("DISP", step)[nodes[0]]
                if read_out.axis:
                    motion = read_out.axis.frames(self.points[nodes])[0] @ motion
                return float(motion[kinds.DIRECTIONS.index(read_out.direction)])
            case kinds.EdgeMotion(way="x" | "y" | "z"):
                nodes, areas = self._areas_of(label_of("N", read_out.edge))
                motions = self.field("DISP", step)[nodes]
                if read_out.axis:
                    frames = read_out.axis.frames(self.points[nodes])
                    motions = np.einsum("nij,nj->ni", frames, motions)
                return float(areas @ motions[:, kinds.DIRECTIONS.index(read_out.way)] / areas.sum())
            case kinds.Reaction(way="x" | "y" | "z"):
                forces = self.field("FORC", step)[self.nodes_of(label_of("N", read_out.edge))]
                return float(forces[:, kinds.DIRECTIONS.index(read_out.way)].sum())
            case kinds.PointStress():
                nodes = self.nodes_of(label_of("P", name))
            case kinds.PeakStress():
                nodes = self.nodes_of(label_of("N", read_out.edge))
            case kinds.LineStress(part="membrane"):
                fractions = (np.arange(_POINTS_ON_A_LINE)[:, None] + 0.5) / _POINTS_ON_A_LINE
                start, end = np.array(read_out.line)
                stresses = self._at(start + fractions * (end - start), self._stresses(step))
                mean = stresses.mean(axis=0, keepdims=True)
                return float(measure_of(read_out, mean, (start + end)[None] / 2)[0])
            case _:
                return float("nan")
        values = measure_of(read_out, self._stresses(step)[nodes], self.points[nodes])
        return float(values[kinds.badness(read_out.measure, values).argmax()])

    def _areas_of(self, label: str) -> tuple[Indices, Floats]:
        """The middle nodes of each face that lies in a set, and the area that each stands for."""
        middles = self.cells[:, TETRAHEDRON.facet_middles].reshape(-1, 3)
        middles = middles[np.isin(middles, self.nodes_of(label)).all(axis=1)]
        first, second, third = self.points[middles.T]
        areas = 2 / 3 * np.linalg.norm(np.cross(second - first, third - first), axis=1)
        return middles.ravel(), areas.repeat(3)

    def _stresses(self, step: int) -> Floats:
        order = np.argsort([STRESS_COMPONENTS[name] for name in _FRD_STRESSES])
        return self.field("STRESS", step)[:, order]

    def _at(self, places: Floats, field: Floats) -> Floats:
        """A field at some places, each in the cell whose straight shape holds it best."""
        corners = self.points[self.cells[:, :4]]
        to_local = np.linalg.pinv(corners[:, 1:] - corners[:, :1])
        values = []
        for place in places:
            local = np.einsum("ec,ecl->el", place - corners[:, 0], to_local)
            cell = np.minimum(local.min(axis=1), 1 - local.sum(axis=1)).argmax()
            values.append(TETRAHEDRON.quadratic_shapes(local[[cell]])[0] @ field[self.cells[cell]])
        return np.array(values)

    def _rows(self, heading: str) -> Floats:
        """All the numbers under the first keyword line that matches."""
        found = re.search(rf"^{heading}\n([^*]*)", self.text, re.MULTILINE)
        assert found, heading
        return np.array(found[1].replace(",", " ").split(), dtype=float)
