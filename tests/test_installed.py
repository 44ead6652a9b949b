"""femcheck as a user gets it: installed outside the checkout, from a wheel and from a git URL.

Each copy has an environment of its own, which borrows only the dependencies of the running one.
"""

import io
import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from rich.console import Console

from compare.record import Results
from compare.report.terminal import show_demo
from fem.mesh.gmsh_loader import UNPACKED_FOLDER
from femcheck.cases.sources import SHIPPED

CHECKOUT = Path(__file__).resolve().parents[1]
PACKAGES = ("analytic", "fem", "compare", "femcheck")
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def output_of(*command: str | Path, cwd: Path) -> str:
    # Either kind of variable could lead back to the checkout.
    env = {
        name: value
        for name, value in os.environ.items()
        if name not in ("PYTHONPATH", "GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    }
    done = subprocess.run(
        command, cwd=cwd, env=env, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(scratch: Path) -> str:
    output_of(*PIP, "wheel", "--no-deps", "--wheel-dir", scratch, CHECKOUT, cwd=scratch)
    (wheel,) = scratch.glob("femcheck-*.whl")
    return str(wheel)


def git_url(scratch: Path) -> str:
    """A repository of the files as they are now, so that uncommitted work is tested too."""
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    repository = scratch / "femcheck.git"
    output_of("git", "init", "--bare", repository, cwd=scratch)
    git = ("git", f"--git-dir={repository}", f"--work-tree={CHECKOUT}")
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    output_of(*git, "add", "--all", cwd=CHECKOUT)
    output_of(*git, *author, "commit", "--no-gpg-sign", "--no-verify", "-m", "Test", cwd=CHECKOUT)
    return f"git+{repository.as_uri()}"


@pytest.fixture(scope="module", params=[built_wheel, git_url], ids=["wheel", "git"])
def scripts(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The scripts folder of a new environment with femcheck installed in it."""
    scratch = tmp_path_factory.mktemp("installed")
    source = request.param(scratch)
    home = scratch / "new environment"
    venv.create(home, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    python = shutil.which("python", path=paths["scripts"])
    output_of(*PIP, "--python", python, "install", "--no-deps", source, cwd=scratch)
    # Python reads no .pth file in a folder that a .pth file adds, so the editable install is out.
    borrowed = "\n".join(site.getsitepackages())
    Path(paths["purelib"], "dependencies.pth").write_text(borrowed, encoding="locale")
    if Path(sys.prefix, UNPACKED_FOLDER).exists():
        (home / UNPACKED_FOLDER).symlink_to(Path(sys.prefix, UNPACKED_FOLDER))
    return Path(paths["scripts"])


def test_the_installed_copy_is_the_one_imported(scripts, tmp_path):
    program = f"for name in {PACKAGES}: print(ascii(__import__(name).__file__))"
    files = output_of(scripts / "python", "-c", program, cwd=tmp_path).splitlines()
    assert [scripts.parent.name in file for file in files] == [True] * len(PACKAGES), files


def test_a_handbook_entry_runs(scripts, tmp_path):
    (tmp_path / "c.toml").write_text(
        output_of(scripts / "femcheck", "new", "strip-hole", cwd=tmp_path)
    )
    assert "Verdict: agrees" in output_of(scripts / "femcheck", "run", "c.toml", cwd=tmp_path)


def test_the_demo_runs_beside_the_users_own_modules(scripts, tmp_path, request):
    own_files = {tmp_path / "fem.py", tmp_path / "compare.py"}
    for file in own_files:
        file.write_text("raise SystemExit('a file of the user was imported')")

    if "git" in request.node.name:  # the whole demo takes a minute, so only the wheel runs it
        text = output_of(scripts / "femcheck", "run", SHIPPED / "fuse-proof.toml", cwd=tmp_path)
        assert "Verdict:" in text
        return
    record = json.loads(output_of(scripts / "femcheck", "demo", "--json", cwd=tmp_path))

    console = Console(file=io.StringIO(), width=150)  # as in a file
    show_demo(Results.model_validate(record), console)
    text = console.file.getvalue()
    assert ("5.8 %" in text, "6.2 %" in text, text.count("\n") < 90) == (True, True, True)
    assert record["format"] == 1
    assert "error" not in [result["verdict"] for result in record["results"]]
    stresses = [
        result["quantities"]["equivalent_stress"]
        for result in record["results"]
        if result["check"] == "thread-undercut"
    ]
    # The hand value that Yoon et al. 2015 print, in psi.
    paper = [stress for stress in stresses if stress["hand"] == pytest.approx(30852.58, abs=0.01)]
    assert paper, stresses
    for stress in paper:
        assert (stress["unit"], stress["convergence"]) == ("psi", "converged")
        assert 0 <= stress["fe_uncertainty"] < 0.01 * stress["fe"]
        error = 100 * (stress["hand"] - stress["fe"]) / stress["fe"]
        assert stress["error_percent"] == pytest.approx(error, abs=0.01)
    assert set(tmp_path.iterdir()) == own_files, "nothing is written without --out"
