"""The launcher's first use, in a made-up project whose one package comes from a local folder."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, write_wheel

PROGRAM = "import sys, tiny; print('version', tiny.VERSION, sys.argv[1:]); sys.exit(1)"


@pytest.fixture
def home(tmp_path):
    folder = tmp_path / "R&D 实验"
    (folder / "scripts").mkdir(parents=True)
    shutil.copy(ROOT / "scripts" / "launch.py", folder / "scripts")
    (folder / "rfbatch.py").write_text(PROGRAM)
    return folder


def start(home, needs, *arguments):
    (home / "pyproject.toml").write_text(f"[project]\ndependencies = ['{needs}']")
    environment = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(home.parent)}
    command = [sys.executable, "-I", home / "scripts" / "launch.py", *arguments]
    done = subprocess.run(command, cwd=home.parent, env=environment, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


def test_it_sets_itself_up_once_and_again_after_a_failure_an_update_or_a_move(home):
    status, printed = start(home, "tiny>=1")
    assert (status, "Check your connection" in printed, "Traceback" in printed) == (2, True, False)

    write_wheel(home.parent, "tiny", "1")
    status, printed = start(home, "tiny>=1")
    assert (status, "Setting up" in printed, "version 1" in printed) == (1, True, True)
    assert start(home, "tiny>=1", "a.xlsx") == (1, f"version 1 {['launch', str(home.parent / 'a.xlsx')]}\n")

    write_wheel(home.parent, "tiny", "2")
    assert "version 2" in start(home, "tiny>=2")[1]

    for python in (home / ".venv").glob("*/python*"):
        if not python.is_dir():
            python.unlink()
    assert "version 2" in start(home, "tiny>=2")[1]
