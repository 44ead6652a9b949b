"""Writes the reference meshes of the shipped cases again: python meshes/remake.py

Tests solve these files, so that a change in the mesher can be told from a change in the solver.
"""

from pathlib import Path

from fem.beams.mesh import mesh_frame, write_line_msh
from fem.mesh.stored_meshes import write_msh
from fem.parts.teeth import Meshes
from femcheck.cases.inputs import Inputs
from femcheck.cases.sources import SHIPPED
from femcheck.checks.cylinder_buckling import model as cylinder
from femcheck.checks.thread_shear import model as joint
from femcheck.checks.thread_undercut import model as undercut
from femcheck.checks.thread_undercut.port_inputs import with_port
from femcheck.checks.tube_pressure import model as tube
from femcheck.runs.loading import read_drafts, validate

HERE = Path(__file__).parent


def shipped(name: str) -> Inputs:
    """The inputs of the shipped case of that name."""
    return validate(read_drafts([SHIPPED / f"{name}.toml"])[0]).inputs


def write_pair(name: str, meshes: Meshes) -> None:
    """Write the meshes of the two parts of a threaded joint."""
    external, internal = meshes
    write_msh(external, HERE / f"{name}.external.msh")
    write_msh(internal, HERE / f"{name}.internal.msh")


def main() -> None:
    """Write every .msh file of this folder. A level is how often the cells are halved in size."""
    smeared = undercut.describe(shipped("fuse-proof"))[0]
    write_msh(smeared.mesh(level=1), HERE / "fuse-proof.msh")

    frame = cylinder.describe(shipped("ram-pinned-pinned"))[0].frame("overlap")
    write_line_msh(mesh_frame(frame, level=2), HERE / "ram.msh")  # the same for every mounting

    for name in ("tube-3-8", "tube-1-2"):
        piece = tube.worst_slice(shipped(name))
        write_msh(piece.section.mesh.split(1), HERE / f"{name}.msh")

    for name in ("fitting-3-8", "fitting-1-2", "bolt-nut"):
        write_pair(name, joint.describe(shipped(name)).meshes(0))
    fuse = shipped("fuse-teeth")
    write_pair("fuse-teeth", with_port(fuse, undercut.describe(fuse)[0]).meshes(0))


if __name__ == "__main__":
    main()
