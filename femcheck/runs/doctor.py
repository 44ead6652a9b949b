"""The checks of `femcheck doctor`: what this machine lacks, and the command that mends it.

They have to work in a broken environment, so importing this module loads only the standard library.
"""

import locale
import platform
import re
import sys
from dataclasses import dataclass
from importlib import metadata

from fem.child_process import run_to_end
from fem.mesh.gmsh_loader import (
    GmshUnavailableError,
    apt_command,
    has_apt,
    installation_mend,
    load_gmsh,
    pip_command,
)

OLDEST_PYTHON = (3, 11)
MESHING_TIMEOUT_SECONDS = 60
REINSTALL_FEMCHECK = (
    "install femcheck again; in a checkout, delete .venv and run: python bootstrap.py setup"
)

# A script that meshes a disc, and fails if gmsh cannot.
_MESHING_PROBE = """
from fem.mesh.gmsh_loader import load_gmsh
gmsh = load_gmsh()
gmsh.initialize(readConfigFiles=False, interruptible=False)
gmsh.option.setNumber("General.Terminal", 0)
gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
gmsh.model.occ.synchronize()
gmsh.model.mesh.generate(2)
gmsh.model.mesh.setOrder(2)
triangles, _ = gmsh.model.mesh.getElementsByType(gmsh.model.mesh.getElementType("Triangle", 2))
gmsh.finalize()
if len(triangles) == 0:
    raise SystemExit("the mesh is empty")
"""


@dataclass(frozen=True)
class Diagnosis:
    """The state of one thing that femcheck uses, such as Python, a package or meshing."""

    subject: str
    ok: bool
    required: bool  # if not, femcheck works without it
    detail: str  # the version that was found, or what is wrong
    mend: str  # what the user should do; empty if it is ok


def diagnose() -> list[Diagnosis]:
    """Look at Python, each runtime dependency, meshing and rendering, in that order."""
    return [_check_python(), *_check_dependencies(), _check_meshing(), _check_rendering()]


def _fine(subject: str, detail: str, *, required: bool = True) -> Diagnosis:
    return Diagnosis(subject, ok=True, required=required, detail=detail, mend="")


def _lacking(subject: str, detail: str, mend: str, *, required: bool = True) -> Diagnosis:
    return Diagnosis(subject, ok=False, required=required, detail=detail, mend=mend)


def _check_python() -> Diagnosis:
    version = platform.python_version()
    if _release(version) >= OLDEST_PYTHON:
        return _fine("Python", version)
    oldest = ".".join(map(str, OLDEST_PYTHON))
    return _lacking("Python", f"{version} is too old", f"install Python {oldest} or later")


def _check_dependencies() -> list[Diagnosis]:
    try:
        requirements = metadata.requires("femcheck") or []
    except metadata.PackageNotFoundError:
        return [_lacking("femcheck", "runs from source, but is not installed", REINSTALL_FEMCHECK)]
    # An optional package is listed as in 'dask; extra == "dask"', and is left out.
    runtime = [line for line in requirements if not re.search(r";.*\bextra\b", line)]
    if sys.platform == "win32":
        runtime = [line for line in runtime if not re.search(r"sys_platform != .win32", line)]
    return [_check_dependency(requirement) for requirement in runtime]


def _check_dependency(requirement: str) -> Diagnosis:
    """Hold an installed package against its requirement, such as "numpy>=2.0"."""
    name = re.split(r"[^\w.-]", requirement, maxsplit=1)[0]
    mend = "run: " + pip_command(f'"{requirement.partition(";")[0]}"')
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        return _lacking(name, "not installed", installation_mend() if name == "gmsh" else mend)
    oldest = re.search(r">=\s*([\d.]+)", requirement)
    if oldest and _release(version) < _release(oldest[1]):
        return _lacking(name, f"{version} is older than {oldest[1]}", mend)
    return _fine(name, version)


def _release(version: str) -> tuple[int, ...]:
    """The leading numbers of a version, padded so that 2.0 equals 2.0.0.

    >>> _release("4.13rc1")
    (4, 13, 0)
    """
    leading = re.split(r"[^\d.]", version, maxsplit=1)[0]
    numbers = tuple(int(number) for number in leading.split(".") if number)
    return numbers + (0,) * (3 - len(numbers))


def _check_meshing() -> Diagnosis:
    try:
        gmsh = load_gmsh()
    except GmshUnavailableError as error:
        return _lacking("meshing", error.cause, error.mend)
    problem = _meshing_problem()
    if problem is None:
        return _fine("meshing", f"gmsh {gmsh.__version__} meshes a test shape")
    mend = f"run: {pip_command('--force-reinstall gmsh')}"
    return _lacking("meshing", f"gmsh loads but does not mesh: {problem}", mend)


def _meshing_problem() -> str | None:
    """The reason why gmsh cannot mesh a test shape, or None if it can."""
    # A child process takes the crash of a broken gmsh, and leaves the caller's model alone.
    probe = run_to_end(["-c", _MESHING_PROBE], time_limit=MESHING_TIMEOUT_SECONDS)
    if probe is None:
        return f"no answer in {MESHING_TIMEOUT_SECONDS} s"
    if probe.returncode == 0:
        return None
    errors = probe.stderr.decode(locale.getpreferredencoding(False), errors="replace").strip()
    if errors:
        return errors.splitlines()[-1]
    return f"it stopped with status {probe.returncode}"


def _check_rendering() -> Diagnosis:
    try:
        from compare.pictures.render import opengl_problem
    except ImportError as error:
        detail = f"the picture code does not load: {error}"
        return _lacking("rendering", detail, REINSTALL_FEMCHECK, required=False)
    problem = opengl_problem()
    if problem is None:
        return _fine("rendering", "pyvista renders off-screen", required=False)
    detail = f"{problem}; reports get matplotlib pictures instead"
    return _lacking("rendering", detail, _opengl_mend(), required=False)


def _opengl_mend() -> str:
    if has_apt():
        return f"run: {apt_command('libegl1 libgl1')}"
    if sys.platform == "linux":
        return "install Mesa's EGL library and drivers with the system's package manager"
    return "install a graphics driver with OpenGL 3.2 or later"
