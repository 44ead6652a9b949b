"""The manual's commands and examples, run as they are printed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'(?ms)^```(\w+)(?: title="(.+?)")?\n(.*?)^```')


def runs(page):
    return any(kind in ("sh", "python") for kind, _, _ in BLOCK.findall(page.read_text("utf-8")))


@pytest.mark.skipif(os.name == "nt" or not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("page", [*filter(runs, PAGES)], ids=lambda page: page.name)
def test_a_page_runs(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "FEMCHECK_NO_GL": "1"}
    for kind, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif kind in ("sh", "python"):
            # A check's validity map takes dozens of solves; a sample of its grid tries the command.
            text = text.replace("--out map ", "--out map --samples 3 ")
            program = ["sh", "-e"] if kind == "sh" else [sys.executable]
            done = subprocess.run(
                [*program, "-c", text],
                cwd=tmp_path,
                env=environment,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{text}\n{done.stderr}"
