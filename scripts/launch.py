"""What start-rfbatch.cmd runs. It installs rfbatch's packages on first use, and hands over to `rfbatch launch`.

It needs only the standard library. The portable folder has no pyproject.toml, and needs no setting up.
"""

import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

HOME = Path(__file__).absolute().parent.parent
_PROJECT = HOME / "pyproject.toml"
_VENV = HOME / ".venv"
_VENV_PYTHON = _VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
# Written last, so that a set-up that was interrupted is done again.
_INSTALLED = _VENV / "rfbatch-packages.txt"
_UNUSABLE, _INTERRUPTED = 2, 130


class SetUpError(Exception):
    """The message says what the user can do."""


def _succeeds(*command: str | Path, quietly: bool = False) -> bool:
    try:
        return subprocess.run(command, capture_output=quietly, check=False).returncode == 0
    except OSError:
        return False


def _create_venv() -> None:
    """Create the venv, or replace one whose Python is gone, as after copying the folder to another computer."""
    if not _succeeds(sys.executable, "-I", "-m", "venv", "--clear", _VENV):
        raise SetUpError(f"rfbatch could not create {_VENV}. Move its folder to a place where you can save files.")


def _install(packages: list[str]) -> None:
    if not _succeeds(_VENV_PYTHON, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages):
        raise SetUpError(
            "rfbatch could not install its packages. Check your connection to the internet and start it again, "
            "or use the portable zip file, which needs no connection."
        )
    _INSTALLED.write_text("\n".join(packages), "utf-8")


def set_up() -> Path:
    """Return a Python that has rfbatch's packages. rfbatch itself runs from this folder, so it is never out of date."""
    if not _PROJECT.exists():
        return Path(sys.executable)
    packages = tomllib.loads(_PROJECT.read_text("utf-8"))["project"]["dependencies"]
    venv_works = _succeeds(_VENV_PYTHON, "-I", "-c", "", quietly=True)
    if venv_works and _INSTALLED.exists() and _INSTALLED.read_text("utf-8").splitlines() == packages:
        return _VENV_PYTHON
    print("Setting up rfbatch. This needs the internet and takes a few minutes, but only once.", flush=True)
    if not venv_works:
        _create_venv()
    _install(packages)
    return _VENV_PYTHON


def main() -> int:
    files = [os.path.abspath(name) for name in sys.argv[1:]]  # noqa: PTH100 (it also resolves "..")
    try:
        python = set_up()
        signal.signal(signal.SIGINT, lambda *_: None)  # rfbatch gets Ctrl-C too, and ends by itself
        return subprocess.run([python, "-m", "rfbatch", "launch", *files], cwd=HOME, check=False).returncode
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (SetUpError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return _UNUSABLE


if __name__ == "__main__":
    sys.exit(main())
