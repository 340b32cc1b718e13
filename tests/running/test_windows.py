"""Windows' ways: patterns that reach the program, locked files, long paths and quotes. Most hold on any system."""

import os
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from rfbatch.cli.arguments import split_literally
from tests.support import ROOT, channel, invoke, invoke_json, spawn, write_csv

PASSING, FAILING = [channel()], [channel(dbm=40)]
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is Windows' own behaviour")


@contextmanager
def held(path):
    """As a program holds a file that it shares with no other."""
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)
        return

    def refusing(function):
        def call(*arguments, **keywords):
            if any(isinstance(each, str | Path) and Path(each) == path for each in arguments[:2]):
                raise PermissionError(13, "Permission denied")
            return function(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in ((zipfile.io, "open"), (Path, "open"), (Path, "unlink"), (Path, "replace")):
            patch.setattr(owner, name, refusing(getattr(owner, name)))
        yield


@pytest.mark.parametrize("name", ["Hub [2].csv", "Hub %NUMBER%.csv", "Hub $NUMBER.csv"])
def test_a_name_that_exists_is_not_expanded(name, tmp_path):
    write_csv(tmp_path / "Hub 2.csv", PASSING)
    write_csv(tmp_path / name, FAILING)
    assert spawn("check", name, cwd=tmp_path, env={"NUMBER": "2"}).returncode == 1


def test_a_missing_name_with_brackets_is_not_its_neighbour(tmp_path):
    write_csv(tmp_path / "Hub 2.csv", PASSING)
    assert invoke_json("check", tmp_path / "Hub [2].csv")[1].error["code"] == "unreadable-file"


@pytest.mark.parametrize("pattern", ["*.csv", "?.csv", "[ab].csv"])
def test_a_pattern_skips_lock_files(pattern, tmp_path):
    folder = tmp_path / "line [2]"
    for name in ("a.csv", "b.csv"):
        write_csv(folder / name, PASSING)
    (folder / "~$a.csv").write_bytes(b"\x05owner")
    status, result = invoke_json("check", folder / pattern)
    assert (status, result.verdicts) == (0, {"a": "PASS", "b": "PASS"})


@pytest.mark.parametrize("name", ["a.exhibits/a.FCC.exhibit.docx", "a.products/a.results.xlsx", "product-line.xlsx"])
@pytest.mark.parametrize("alone", [False, True])
def test_a_locked_earlier_pass_is_an_error(name, alone, tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    source = write_csv(folder / "a.csv", PASSING)
    write_csv(folder / "b.csv", PASSING)
    invoke("run", folder, "-o", out, "--exhibit", "--split", "--jobs", 1)
    write_csv(source, FAILING)
    with held(out / name):
        status, result = invoke_json("run", source if alone else folder, "-o", out, "--jobs", 1)
    assert (status, result.error["code"]) == (2, "unwritable-output")
    assert Path(name).name in result.error["message"] and "out of date" in result.error["message"]
    assert not list(out.glob("*(2)*"))


def test_a_locked_comparison_is_an_error(tmp_path):
    old, new = write_csv(tmp_path / "old.csv", PASSING), write_csv(tmp_path / "new.csv", PASSING)
    invoke("compare", old, new, "-o", tmp_path)
    with held(tmp_path / "new.changes.xlsx"):
        assert invoke("compare", old, new, "-o", tmp_path)[0] == 2
    assert not list(tmp_path.glob("*(2)*"))


def test_the_index_links_to_any_name_and_goes_when_one_of_them_is_run_alone(tmp_path):
    """Excel writes # as %23, and other letters as they are."""
    folder, out = tmp_path / "in", tmp_path / "out"
    sources = [write_csv(folder / f"{name}.csv", PASSING) for name in ("Gerät #2", "P&G 100%")]
    for source in sources:
        invoke("run", folder, "-o", out, "--jobs", 1)
        with zipfile.ZipFile(out / "product-line.xlsx") as package:
            links = package.read("xl/worksheets/_rels/sheet1.xml.rels").decode()
        assert '"Gerät%20%232.results.xlsx"' in links and '"P&amp;G%20100%25.results.xlsx"' in links
        invoke("run", source, "-o", out)
        assert not (out / "product-line.xlsx").exists()


def test_a_path_that_office_cannot_open_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr("rfbatch.running.files._LONGEST_PATH", 259)
    source, out = write_csv(tmp_path / "a.csv", PASSING), tmp_path / ("x" * 120) / ("y" * 120)
    status, said = invoke("run", source, "-o", out, "--exhibit", "--split")
    assert (status, said.count("its path is too long"), os.listdir(tmp_path)) == (2, 3, ["a.csv"])  # noqa: PTH208


def test_a_backslash_does_not_escape_a_quote():
    line = r'"C:\Python 3\python.exe" run "My folder\" -o "C:\my out\" --json'
    assert split_literally(line) == [r"C:\Python 3\python.exe", "run", "My folder\\", "-o", "C:\\my out\\", "--json"]


@on_windows
def test_a_quoted_folder_may_end_in_a_backslash(tmp_path):
    """The line is what Windows PowerShell sends for '.\\my input\\'."""
    write_csv(tmp_path / "my input" / "a.csv", PASSING)
    line = f'"{sys.executable}" -m rfbatch run ".\\my input\\" -o ".\\my out\\" --exhibit'
    done = subprocess.run(line, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
    assert (done.returncode, (tmp_path / "my out" / "a.exhibits").is_dir()) == (0, True), done.stdout


@pytest.mark.parametrize(("names", "expected"), [("a", "a.results.xlsx"), ("ab", "product-line.xlsx")])
def test_open_shows_the_result_or_the_index(names, expected, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr("typer.launch", lambda path: opened.append(path) or 0)
    monkeypatch.setattr(os, "startfile", opened.append, raising=False)
    sources = [write_csv(tmp_path / f"{name}.csv", FAILING) for name in names]
    assert invoke("run", *sources, "-o", tmp_path / "out", "--open", "--jobs", 1)[0] == 1
    assert opened == [str(tmp_path / "out" / expected)]
