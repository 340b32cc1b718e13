"""The words that start this copy of rfbatch in the user's shell, which may not have it on its PATH."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

NAME = "rfbatch"
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:\\-]+")


def _is_on_path(program: Path) -> bool:
    """Links are not followed, since the Python of a venv is a link to one that lacks rfbatch."""
    found = shutil.which(program.name)
    return found is not None and Path(found).absolute() == program


def windows_word(path: str, is_command_prompt: bool) -> str:
    """Return a program's path as a Windows shell needs it. PowerShell takes a quoted one for text, unless & leads."""
    if _PLAIN_ON_WINDOWS.fullmatch(path):
        return path
    return f'"{path}"' if is_command_prompt else "& '{}'".format(path.replace("'", "''"))


def _shell_word(program: Path) -> str:
    name = program.name.removesuffix(".exe")
    if _is_on_path(program):
        return name
    path = str(program.with_name(name))
    if program.is_relative_to(here := Path.cwd()):
        folder = program.parent.relative_to(here)
        path = f"{folder}{os.sep}{name}"
    if sys.platform == "win32":
        return windows_word(path, is_command_prompt="PROMPT" in os.environ)  # PowerShell does not set it
    return shlex.quote(path)


def program_words() -> str:
    """Return what to type before a command, such as "rfbatch", ".venv/bin/rfbatch" or "python -m rfbatch"."""
    started = Path(sys.argv[0])
    try:
        if started.parts[-2:] == (NAME, "__main__.py"):
            return f"{_shell_word(Path(sys.executable))} -m {NAME}"
        if started.stem == NAME:
            return _shell_word(started.absolute().with_suffix(".exe" if sys.platform == "win32" else ""))
    except OSError:  # the current folder was removed
        pass
    return NAME
