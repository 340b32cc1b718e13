"""A hint names a command that works for the way in which rfbatch was started. Each is tried in a shell."""

import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from rfbatch.cli.hints import windows_word
from tests.support import ROOT, all_text, channel, invoke, spawn, write_csv

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs a script with #!")


def shell(line, folder, path=os.defpath):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": path}
    done = subprocess.run(line, shell=True, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


def hinted(printed):
    return re.findall(r"type: (.*)", printed)[-1]


def install_script(path):
    """As pip does."""
    path.parent.mkdir(parents=True)
    path.write_text(f"#!{sys.executable}\nfrom rfbatch.__main__ import main\nmain()\n")
    path.chmod(0o755)


def test_the_hints_and_the_template_of_python_m_work_without_a_path(tmp_path):
    shown = spawn("run", cwd=tmp_path, env={"PATH": "", "PROMPT": "$P$G"}, text=True).stderr
    to_run = hinted(shell(hinted(shown), tmp_path))
    assert "19 PASS" in shell(to_run, tmp_path)
    program = to_run.partition(" run ")[0]
    assert f'{program} run "this file.xlsx"' in all_text(openpyxl.load_workbook(tmp_path / "input" / "example.xlsx"))


@on_posix
@pytest.mark.parametrize(
    ("script", "is_on_path", "words"),
    [
        (".venv/bin/rfbatch", False, ".venv/bin/rfbatch"),
        (".venv/bin/rfbatch", True, "rfbatch"),
        ("R&D 实验/rfbatch", False, "'R&D 实验/rfbatch'"),
    ],
)
def test_a_script_is_named_as_the_shell_finds_it(script, is_on_path, words, tmp_path):
    install_script(tmp_path / script)
    path = str(tmp_path / Path(script).parent) if is_on_path else os.defpath
    hint = hinted(shell(f"'{tmp_path / script}' check", tmp_path, path))
    assert hint == f"{words} template --example"
    assert "Wrote" in shell(hint, tmp_path, path)
    assert f"Try '{words} run -" in shell(f"{words} run --nonsense", tmp_path, path)


def test_the_hint_to_mark_covers_every_file_with_errors(tmp_path):
    write_csv(tmp_path / "a.csv", [channel(f="abc")])
    write_csv(tmp_path / "b.csv", [channel()])
    assert hinted(invoke("check", tmp_path)[1]).endswith(f'run --mark "{tmp_path / "a.csv"}"')
    write_csv(tmp_path / "b.csv", [channel(f="abc")])
    assert invoke("check", tmp_path)[1].splitlines()[-1].endswith("run the same files again with --mark.")


@on_posix
def test_completion_is_for_the_plain_name(tmp_path):
    install_script(tmp_path / "bin" / "rfbatch")
    assert "run" in shell("COMP_WORDS='rfbatch ru' COMP_CWORD=1 _RFBATCH_COMPLETE=complete_bash bin/rfbatch", tmp_path)


@pytest.mark.parametrize(
    ("path", "in_command_prompt", "in_powershell"),
    [
        (r".venv\Scripts\rfbatch", r".venv\Scripts\rfbatch", r".venv\Scripts\rfbatch"),
        (r"C:\R&D\Li's\python", r'''"C:\R&D\Li's\python"''', r"& 'C:\R&D\Li''s\python'"),
    ],
)
def test_each_windows_shell_gets_its_own_quotes(path, in_command_prompt, in_powershell):
    assert (windows_word(path, True), windows_word(path, False)) == (in_command_prompt, in_powershell)
