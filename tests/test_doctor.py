"""The doctor's findings and the gmsh loader's messages, on a sound machine and on broken ones."""

import pickle
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

from fem.mesh import gmsh_loader
from fem.mesh.gmsh_loader import GmshUnavailableError, load_gmsh
from femcheck.runs import doctor

CHECKOUT = Path(__file__).resolve().parents[1]
RENDER_MODULE = "compare.pictures.render"


def findings() -> dict[str, doctor.Diagnosis]:
    return {finding.subject: finding for finding in doctor.diagnose()}


@pytest.fixture
def quick_probes(monkeypatch):
    monkeypatch.setattr(doctor, "_MESHING_PROBE", "")
    monkeypatch.setitem(sys.modules, RENDER_MODULE, SimpleNamespace(opengl_problem=lambda: None))


@pytest.fixture
def slim_linux(monkeypatch, tmp_path):
    """A Linux whose gmsh fails to load for want of libGLU."""
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    linux = SimpleNamespace(platform="linux", prefix=tmp_path, executable="python")
    monkeypatch.setattr(gmsh_loader, "sys", linux)
    monkeypatch.setattr(gmsh_loader, "_loads", lambda library: library != "libGLU.so.1")
    monkeypatch.setattr(gmsh_loader, "has_apt", lambda: True)


def test_this_machine_has_all_that_is_required(monkeypatch, tmp_path):
    (tmp_path / "fem.py").write_text("raise SystemExit('a file of the user')")
    monkeypatch.chdir(tmp_path)
    found = findings()
    assert [finding for finding in found.values() if finding.required and not finding.ok] == []
    assert all(bool(finding.mend) != finding.ok for finding in found.values())
    assert found["numpy"].detail == metadata.version("numpy")
    assert load_gmsh().__version__ in found["meshing"].detail


def test_the_runtime_dependencies_are_listed_and_no_extra(quick_probes):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    names = {requirement.partition(">")[0] for requirement in project["dependencies"]}
    if sys.platform == "win32":
        names.remove("pymetis")
    assert set(findings()) == names | {"Python", "meshing", "rendering"}
    assert project["requires-python"] == ">={}.{}".format(*doctor.OLDEST_PYTHON)


def test_importing_the_doctor_needs_no_installed_package():
    command = [sys.executable, "-S", "-c", "import femcheck.runs.doctor"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("requirement", "subject", "detail"),
    [
        ("absent-package>=1", "absent-package", "not installed"),
        ("numpy>=10.0", "numpy", "older than 10.0"),
    ],
)
def test_a_missing_or_old_dependency_gets_a_pip_command(
    quick_probes, monkeypatch, requirement, subject, detail
):
    monkeypatch.setattr(metadata, "requires", lambda _: [requirement])
    finding = findings()[subject]
    assert (finding.ok, finding.required) == (False, True)
    assert detail in finding.detail
    assert finding.mend.endswith(f'-m pip install "{requirement}"')


@pytest.mark.parametrize(
    ("probe", "detail"),
    [("raise Exception('no surface')", "no surface"), ("import os; os._exit(7)", "status 7")],
)
def test_a_gmsh_that_loads_but_does_not_mesh_is_found(quick_probes, monkeypatch, probe, detail):
    monkeypatch.setattr(doctor, "_MESHING_PROBE", probe)
    finding = findings()["meshing"]
    assert not finding.ok
    assert detail in finding.detail


def test_no_opengl_is_reported_but_not_required(quick_probes, monkeypatch):
    monkeypatch.setattr(sys.modules[RENDER_MODULE], "opengl_problem", lambda: "no EGL")
    finding = findings()["rendering"]
    assert (finding.ok, finding.required) == (False, False)
    assert finding.detail == "no EGL; reports get matplotlib pictures instead"


def test_picture_code_that_does_not_import_is_a_finding(quick_probes, monkeypatch):
    monkeypatch.setitem(sys.modules, RENDER_MODULE, None)
    assert "does not load" in findings()["rendering"].detail


def test_a_missing_system_library_is_named_with_its_package(quick_probes, slim_linux):
    finding = findings()["meshing"]
    assert (finding.ok, finding.required) == (False, True)
    assert "(libGLU.so.1)" in finding.detail
    assert "sudo apt-get install libglu1-mesa (" in finding.mend


def test_another_linux_is_not_told_to_run_apt(slim_linux, monkeypatch):
    monkeypatch.setattr(gmsh_loader, "has_apt", lambda: False)
    with pytest.raises(GmshUnavailableError, match=r"libGLU\.so\.1.*package manager") as caught:
        load_gmsh()
    assert "apt-get" not in str(caught.value)


def test_unpacked_libraries_load_whatever_their_order(slim_linux, monkeypatch, tmp_path):
    folder = tmp_path / gmsh_loader.UNPACKED_FOLDER
    folder.mkdir()
    needs = {"liba.so.1": {"libb.so.1"}, "libb.so.1": {"libc.so.1"}, "libc.so.1": set()}
    for name in needs:
        (folder / name).touch()
    loaded = []

    def loads(library: str) -> bool:
        path = Path(library)
        if path.is_absolute() and needs[path.name] <= set(loaded):
            loaded.append(path.name)
        return path.name in loaded

    monkeypatch.setattr(gmsh_loader, "_loads", loads)
    with pytest.raises(GmshUnavailableError):
        load_gmsh()
    assert loaded == ["libc.so.1", "libb.so.1", "liba.so.1"]


def test_the_error_for_an_absent_gmsh_can_cross_processes(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(GmshUnavailableError, match=r"gmsh is not installed; .*run: ") as caught:
        load_gmsh()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
