"""The portable zip, from made-up wheels and a made-up CPython. `.ci/windows` builds and runs the real one."""

import zipfile

import pytest

from scripts import portable
from tests.support import write_wheel


def embeddable(path, machine=b"\x64\x86"):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("python.exe", b"MZ PE\0\0" + machine)
        archive.writestr("python312._pth", "python312.zip\n.\n#import site\n")
    return path


@pytest.fixture(autouse=True)
def pins(tmp_path, monkeypatch):
    monkeypatch.setattr(portable, "PINS", tmp_path / "pins.txt")
    portable.PINS.write_text("console==1\nzones==1\n")


def test_a_package_without_a_pin_is_refused(tmp_path):
    wheel, _ = write_wheel(tmp_path, "product", "1", ["untested"]), write_wheel(tmp_path, "untested", "3")
    with pytest.raises(SystemExit, match="lacks untested==3"):
        portable.install_packages(wheel, tmp_path / "site", "3.11", ["--no-index", f"--find-links={tmp_path}"])


def test_the_zip_has_the_launcher_and_the_pinned_packages_that_windows_needs(tmp_path):
    needs = ['console; sys_platform == "win32"', 'old; python_version < "3.9"', 'checker; extra == "test"']
    wheel = write_wheel(tmp_path, "product", "1", needs)
    write_wheel(tmp_path, "console", "1", ['zones; platform_system == "Windows"'])
    write_wheel(tmp_path, "zones", "1")
    write_wheel(tmp_path, "zones", "2")
    offline = ["--no-index", f"--find-links={tmp_path}"]
    portable.build(embeddable(tmp_path / "embed.zip"), tmp_path / "out.zip", wheel, offline)
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        names = archive.namelist()
        assert archive.read("python/Lib/site-packages/zones.py") == b"VERSION = 1"
        assert archive.read("python/python312._pth").split() == [b"python312.zip", b".", rb"Lib\site-packages"]
    modules = {name.removeprefix("python/Lib/site-packages/") for name in names if name.endswith(".py")}
    assert modules == {"product.py", "console.py", "zones.py", "scripts/launch.py"}
    assert {"start-rfbatch.cmd", "input/example.xlsx", "templates/template.xlsx", "docs/recipes.md"} <= set(names)
    assert [name for name in names if name.endswith(("pyproject.toml", "direct_url.json"))] == []


def test_another_file_is_refused(tmp_path):
    (tmp_path / "setup.exe").write_bytes(b"MZ")
    for path in (tmp_path / "missing.zip", tmp_path / "setup.exe", embeddable(tmp_path / "win32.zip", b"\x4c\x01")):
        with pytest.raises(SystemExit, match="embeddable package"):
            portable.unpack_python(path, tmp_path / path.stem)
