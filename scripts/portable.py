"""Builds the portable zip for Windows, on any system: python -m scripts.portable python-3.X.Y-embed-amd64.zip"""

import argparse
import re
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Sequence
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from rfbatch.common.filetypes import LAUNCHER
from rfbatch.version import VERSION
from scripts import ROOT

PINS = ROOT / "scripts" / "portable-pins.txt"
# Named one by one, so that no product of whoever builds the zip goes into it.
_SHIPPED = (LAUNCHER, "scripts/launch.py", "input/example.xlsx", "templates/template.xlsx", "README.md", "docs")
_SOURCE = ("rfbatch", "pyproject.toml", "README.md")
# pip's scripts would start the builder's Python. The rest is never imported, and makes unzipping slow.
_NOT_NEEDED = ("bin", "Scripts", "numpy/**/tests", "pandas/tests", "**/*.pyi", "*.dist-info/direct_url.json")
_WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "platform_machine": "AMD64"}
_AMD64 = b"PE\0\0\x64\x86"


def _remove(path: Path) -> None:
    shutil.rmtree(path) if path.is_dir() else path.unlink()


def _copy(names: Sequence[str], folder: Path) -> None:
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder / name)


def _pip(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, check=False).returncode:
        raise SystemExit("error: pip failed. Its message is above.")


def unpack_python(embeddable: Path, folder: Path) -> str:
    """Unpack CPython, let it find site-packages, and return its version, such as "3.11"."""
    if zipfile.is_zipfile(embeddable):
        shutil.unpack_archive(embeddable, folder, "zip")
    path_file, program = next(folder.glob("python3*._pth"), None), folder / "python.exe"
    version = re.fullmatch(r"python3(\d+)", path_file.stem) if path_file else None
    if not (path_file and version and program.is_file() and _AMD64 in program.read_bytes()):
        raise SystemExit(f'error: {embeddable} is not the "Windows embeddable package (64-bit)" from python.org.')
    # With this file, Python ignores any other Python and its settings on the user's computer.
    path_file.write_text(f"{path_file.stem}.zip\n.\nLib\\site-packages\n")
    return f"3.{version[1]}"


def _missing_on_windows(site: Path, version: str) -> Iterator[str]:
    """Yield the requirements that pip left out. It evaluates markers for this computer, even with --platform."""
    installed = list(distributions(path=[str(site)]))
    names = {canonicalize_name(each.name) for each in installed}
    target = _WINDOWS | {"python_version": version, "python_full_version": f"{version}.0", "extra": ""}
    for requirement in (Requirement(line) for each in installed for line in each.requires or ()):
        is_for_windows = requirement.marker and requirement.marker.evaluate(target)
        if is_for_windows and canonicalize_name(requirement.name) not in names:
            requirement.marker = None
            yield str(requirement)


def install_packages(wheel: Path, site: Path, version: str, pip_options: Sequence[str]) -> None:
    for_windows = ("--platform", "win_amd64", "--python-version", version, "--only-binary", ":all:")
    quietly = ("--no-compile", "--no-warn-conflicts", "--root-user-action", "ignore", "--upgrade")
    wanted = [str(wheel)]
    while wanted:
        _pip("install", *for_windows, *quietly, "--target", site, "--constraint", PINS, *pip_options, *wanted)
        wanted = list(_missing_on_windows(site, version))
    pinned = {canonicalize_name(line.partition("==")[0]) for line in PINS.read_text().splitlines()}
    installed = {canonicalize_name(each.name): each.version for each in distributions(path=[str(site)])}
    if unpinned := sorted(installed.keys() - pinned - {canonicalize_name(wheel.name.partition("-")[0])}):
        lines = ", ".join(f"{name}=={installed[name]}" for name in unpinned)
        raise SystemExit(f"error: {PINS.name} lacks {lines}. Add them there, and run .ci/windows.")
    for pattern in _NOT_NEEDED:
        for path in list(site.glob(pattern)):
            _remove(path)


def _build_wheel(scratch: Path) -> Path:
    """Build from a copy, since a build folder in the checkout can hold modules that no longer exist."""
    _copy(_SOURCE, scratch / "source")
    _pip("wheel", "--no-deps", "--wheel-dir", scratch, scratch / "source")
    return next(scratch.glob("*.whl"))


def build(embeddable: Path, path: Path, wheel: Path | None, pip_options: Sequence[str]) -> None:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "portable")
        version = unpack_python(embeddable, folder / "python")
        site = folder / "python" / "Lib" / "site-packages"
        install_packages(wheel or _build_wheel(Path(scratch)), site, version, pip_options)
        _copy(_SHIPPED, folder)
        path.parent.mkdir(parents=True, exist_ok=True)
        # Windows extracts into a folder that is named after the zip file, so the zip needs no folder of its own.
        shutil.move(shutil.make_archive(str(folder), "zip", folder), path)


def _describe(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        sizes = [entry.file_size for entry in archive.infolist() if not entry.is_dir()]
    return f"{path.stat().st_size / 1e6:.0f} MB, or {sum(sizes) / 1e6:.0f} MB in {len(sizes):,} files when extracted"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Any other option goes to pip install, such as --no-index --find-links=FOLDER for a folder of wheels.",
        allow_abbrev=False,
    )
    parser.add_argument("embeddable", type=Path, help="the Windows embeddable package (64-bit) from python.org")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist" / f"rfbatch-{VERSION}-windows.zip")
    parser.add_argument("--wheel", type=Path, help="rfbatch's own wheel; by default one is built")
    arguments, pip_options = parser.parse_known_args()
    build(arguments.embeddable, arguments.output, arguments.wheel, pip_options)
    print(f"Wrote {arguments.output}: {_describe(arguments.output)}.")


if __name__ == "__main__":
    main()
