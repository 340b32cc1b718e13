"""How to take a next step, in a terminal or in the launcher's window. Most hints are the end of a sentence."""

import os
import re
import shlex
import shutil
import sys
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

from rfbatch.common.filetypes import LAUNCHER

NAME = "rfbatch"
in_launcher = ContextVar("in_launcher", default=False)


def windows_word(path: str, is_command_prompt: bool) -> str:
    """Return a program's path as a Windows shell needs it. PowerShell takes a quoted one for text, unless & leads."""
    if re.fullmatch(r"[\w.:\\-]+", path):
        return path
    return f'"{path}"' if is_command_prompt else "& '{}'".format(path.replace("'", "''"))


def _shell_word(program: Path) -> str:
    name = program.name.removesuffix(".exe")
    # Links are not followed, since the Python of a venv is a link to one that lacks rfbatch.
    if (on_path := shutil.which(program.name)) and Path(on_path).absolute() == program:
        return name
    path = str(program.with_name(name))
    if program.is_relative_to(here := Path.cwd()):
        path = f"{program.parent.relative_to(here)}{os.sep}{name}"
    if sys.platform == "win32":
        return windows_word(path, is_command_prompt="PROMPT" in os.environ)  # PowerShell does not set it
    return shlex.quote(path)


def program_words() -> str:
    """Return what to type before a command, such as "rfbatch", ".venv/bin/rfbatch" or "python -m rfbatch"."""
    started = Path(sys.argv[0])
    with suppress(OSError):  # the current folder was removed
        if started.parts[-2:] == (NAME, "__main__.py"):
            return f"{_shell_word(Path(sys.executable))} -m {NAME}"
        if started.stem == NAME:
            return _shell_word(started.absolute().with_suffix(".exe" if sys.platform == "win32" else ""))
    return NAME


def program() -> str | None:
    """Return the words that start rfbatch, or None for someone who types no commands."""
    return None if in_launcher.get() else program_words()


def to_type(command: str, *paths: Path) -> str:
    return " ".join(["type:", program_words(), command, *(f'"{path}"' for path in paths)])


def to_see(what: str) -> str:
    return f"{'Open the results' if in_launcher.get() else 'Add --all'} to see {what}."


def to_evaluate(path: Path) -> str:
    return f"drop {path} on {LAUNCHER}." if in_launcher.get() else to_type("run", path)


def to_get_workbook(example: bool = False) -> str:
    if in_launcher.get():
        return 'copy template.xlsx from the folder "templates" to the folder "input", and fill it in.'
    return to_type("template --example" if example else "template")
