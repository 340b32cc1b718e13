"""An output that a person has saved since is moved to kept/ before a run replaces or removes it."""

import re
import shutil
import zipfile
from pathlib import Path

import docx
import openpyxl
import pytest

from tests.support import all_text, channel, invoke, invoke_json, write_xlsx

OUTPUTS = ["a.results.xlsx", "a.products/Hub.results.xlsx", "a.exhibits/Hub.FCC.exhibit.docx", "product-line.xlsx"]


@pytest.fixture
def run(tmp_path):
    """Runs a folder of two inputs, of which the first has these cells."""

    def run(*flags, by=invoke, **cells):
        write_xlsx(tmp_path / "in" / "a.xlsx", Channels=[channel(**{"product": "Hub"} | cells)])
        write_xlsx(tmp_path / "in" / "b.xlsx", Channels=[channel(product="Tag")])
        return by("run", tmp_path / "in", "-o", tmp_path / "out", "--jobs", 1, *flags)

    return run


def comment_on(path, text="Ask the lab."):
    if path.suffix == ".docx":
        (document := docx.Document(path)).add_paragraph(text)
    else:
        (document := openpyxl.load_workbook(path)).worksheets[-1]["H40"] = text
    document.save(path)
    return path.read_bytes()


def kept(tmp_path):
    return {path.name: path.read_bytes() for path in (tmp_path / "out" / "kept").glob("*")}


def test_a_plain_rerun_keeps_nothing_even_of_a_copied_folder(run, tmp_path):
    run("--split", "--exhibit")
    (tmp_path / "out").rename(tmp_path / "first")
    shutil.copytree(tmp_path / "first", tmp_path / "out", copy_function=shutil.copyfile)
    assert run("--split", "--exhibit", dbm=21)[0] == run(dbm=22)[0] == 0
    assert not (tmp_path / "out" / "kept").exists()
    with zipfile.ZipFile(tmp_path / "out" / "a.results.xlsx") as package:
        assert (package.testzip(), package.comment) == (None, b"")


def repack(path, change):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in reversed(package.namelist())}
    with zipfile.ZipFile(path, "w") as package:
        for name, content in change(parts).items():
            package.writestr(name, content)


def as_sharepoint_does(parts):
    rewritten = ("docProps/", "[Content_Types]", "_rels/", "xl/_rels/", "word/_rels/")
    added = {"customXml/item9.xml": b"<properties/>", "[trash]/0000.dat": b"\xff"}
    return {name: content + b"\r\n" * name.startswith(rewritten) for name, content in parts.items()} | added


def test_what_sharepoint_rewrites_is_no_edit(run, tmp_path):
    run("--split", "--exhibit", "--mark")
    for name in [*OUTPUTS, "a.marked.xlsx"]:
        repack(tmp_path / "out" / name, as_sharepoint_does)
    assert (run("--split", "--exhibit", "--mark")[0], kept(tmp_path), list(tmp_path.rglob("*(2)*"))) == (0, {}, [])


def test_an_output_without_a_seal_is_kept(run, tmp_path):
    run()
    core = "docProps/core.xml"
    path = tmp_path / "out" / "a.results.xlsx"
    repack(path, lambda parts: parts | {core: re.sub(b"<dc:identifier.*</dc:identifier>", b"", parts[core])})
    earlier = path.read_bytes()
    run()
    assert list(kept(tmp_path).values()) == [earlier]


def test_force_keeps_a_marked_copy_that_has_replaced_its_input(run, tmp_path):
    run("--mark")
    copy = (tmp_path / "out" / "a.marked.xlsx").rename(tmp_path / "out" / "a.xlsx")
    content = copy.read_bytes()
    invoke("template", copy, "--force")
    assert list(kept(tmp_path).values()) == [content]


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_saved_output_is_kept_before_it_is_replaced(name, run, tmp_path):
    run("--split", "--exhibit")
    saved = comment_on(path := tmp_path / "out" / name)
    status, printed = run("--split", "--exhibit")
    ((kept_name, content),) = kept(tmp_path).items()
    assert (status, content, kept_name in printed, path.read_bytes() != saved) == (0, saved, True, True)
    assert "kept" not in run("--split", "--exhibit")[1].replace(str(tmp_path), "")


@pytest.mark.parametrize("name", OUTPUTS[1:3])
def test_a_saved_output_is_kept_before_it_is_removed(name, run, tmp_path):
    run("--split", "--exhibit")
    saved = comment_on(tmp_path / "out" / name)
    _, result = run(product="Renamed", by=invoke_json)
    assert (list(kept(tmp_path).values()), (tmp_path / "out" / name).exists()) == ([saved], False)
    assert len(result.found("output-kept")) == 1


@pytest.mark.parametrize("command", [("template", "--example"), ("import", "source.xlsx", "-o")])
def test_force_keeps_a_filled_workbook_which_is_then_no_input(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_xlsx(tmp_path / "source.xlsx", Channels=[channel()])
    command = (*command, path := Path("out", "Hub v1.2.xlsx"), "--force")
    assert (invoke(*command)[0], invoke(*command)[0], kept(tmp_path)) == (0, 0, {})
    filled = comment_on(path)
    status, printed = invoke(*command)
    ((name, content),) = kept(tmp_path).items()
    assert (status, content, name in printed, name.startswith("Hub v1.2 ")) == (0, filled, True, True)
    assert {product["file"] for product in invoke_json("check", "out")[1].products} == {str(path)}


def test_no_kept_file_replaces_another(run, tmp_path):
    run()
    for text in ("First", "Second", "Third"):
        comment_on(tmp_path / "out" / "a.results.xlsx", text)
        run()
    texts = [all_text(openpyxl.load_workbook(path)) for path in (tmp_path / "out" / "kept").iterdir()]
    assert [sum(word in text.split("\n") for text in texts) for word in ("First", "Second", "Third")] == [1, 1, 1]


def test_a_file_that_cannot_be_kept_is_not_replaced(run, tmp_path):
    run()
    saved = comment_on(path := tmp_path / "out" / "a.results.xlsx")
    (tmp_path / "out" / "kept").write_text("a file in the way")
    assert (run()[0], path.read_bytes()) == (2, saved)


def test_a_saved_change_report_is_kept(run, tmp_path):
    run()
    command = ("compare", tmp_path / "in" / "a.xlsx", tmp_path / "in" / "a.xlsx", "-o", tmp_path / "out")
    invoke(*command)
    saved = comment_on(tmp_path / "out" / "a.changes.xlsx")
    assert str(Path("kept", "a ")) in invoke(*command)[1]
    assert list(kept(tmp_path).values()) == [saved]


def test_the_note_survives_a_second_pass_over_one_device(tmp_path):
    inputs = [write_xlsx(tmp_path / f"{name}.xlsx", Channels=[channel(product="Hub", radio=name)]) for name in "ab"]
    invoke("run", *inputs, "-o", tmp_path / "out", "--jobs", 1)
    comment_on(tmp_path / "out" / "a.results.xlsx")
    _, result = invoke_json("run", *inputs, "-o", tmp_path / "out", "--jobs", 1)
    assert (len(result.found("output-kept")), len(kept(tmp_path))) == (1, 1)
