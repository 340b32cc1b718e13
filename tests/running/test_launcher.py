"""What the launcher does. `.ci/windows` starts the .cmd file itself, from the portable folder."""

from pathlib import Path

import pytest

from rfbatch.cli import launch
from rfbatch.common.filetypes import LAUNCHER, is_held_open
from tests.importing.test_command import report
from tests.running.test_windows import FAILING, PASSING, held
from tests.support import ROOT, channel, invoke, results, write_csv, write_xlsx

HARD = "R&D 实验 1"
POWERS = [["Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)"], ["802.11b", "2437", "18", "2"]]
OWN_LAYOUT = [["Mode", "f / MHz", "Conducted output power (dBm)", "G (dBi)"], ["802.11b", 2437, 18, 2]]


@pytest.fixture(autouse=True)
def opened(tmp_path, monkeypatch):
    """The files that the launcher opens. Its folder is the current one."""
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    monkeypatch.setattr(launch, "open_file", (files := []).append)
    return files


def word_report(path):
    path.parent.mkdir(exist_ok=True)
    return report(path, "The separation distance is 20 cm.", POWERS)


def test_a_double_click_evaluates_the_input_folder_and_ends_with_the_verdict(opened):
    write_csv("input/a.csv", PASSING)
    status, printed = invoke("launch")
    written = {path.as_posix() for path in Path("output").rglob("*.*x")}
    assert written == {"output/a.results.xlsx", "output/a.marked.xlsx", "output/a.exhibits/a.FCC.exhibit.docx"}
    assert (status, opened) == (0, [Path("output/a.results.xlsx")])
    verdict, exhibits = printed.splitlines()[-2:]
    assert (verdict, exhibits.split(".")[0]) == ("1 product in 1 file: 1 PASS", "Still a DRAFT: 1 of 1 exhibit")


def test_dropped_workbooks_are_evaluated_in_place_of_the_input_folder(tmp_path, opened):
    write_csv("input/other.csv", PASSING)
    dropped = [write_csv(tmp_path / HARD / f"{HARD}.csv", FAILING), write_csv(tmp_path / "b.csv", PASSING)]
    status, printed = invoke("launch", *dropped)
    assert (status, opened) == (1, [Path("output/product-line.xlsx")])
    assert {path.name for path in Path("output").glob("*.results.xlsx")} == {f"{HARD}.results.xlsx", "b.results.xlsx"}
    assert "2 products in 2 files: 1 PASS, 1 FAIL" in printed


def test_a_dropped_report_is_imported_and_never_replaces_a_workbook(tmp_path, opened):
    dropped = word_report(tmp_path / HARD / "hub.docx")
    status, printed = invoke("launch", dropped)
    assert (status, f"Then drop {Path('input/hub.xlsx')} on {LAUNCHER}." in printed) == (0, True)
    assert results("input/hub.xlsx").only["eirp_mw"] == pytest.approx(100)  # 18 dBm + 2 dBi
    Path("input/hub.xlsx").write_text("the engineer's corrections")
    assert "also contains hub.xlsx" in invoke("launch", dropped)[1]
    assert Path("input/hub.xlsx").read_text() == "the engineer's corrections"
    assert opened == [Path("input/hub.xlsx"), Path("input/hub (2).xlsx")]


def test_a_report_that_fails_does_not_stop_the_workbook_beside_it(tmp_path, opened):
    (tmp_path / "old.doc").write_bytes(b"x")
    status, printed = invoke("launch", tmp_path / "old.doc", write_csv(tmp_path / "a.csv", PASSING))
    assert (status, "save it as .docx" in printed, opened) == (2, True, [Path("output/a.results.xlsx")])


@pytest.mark.parametrize(("answer", "shown"), [("y\n", "input/old.xlsx"), ("\n", "output/old.results.xlsx")])
def test_a_dropped_spreadsheet_in_its_own_layout_is_imported_on_request(answer, shown, tmp_path, opened, monkeypatch):
    monkeypatch.setattr(launch, "_ask", lambda question: answer)
    invoke("launch", write_xlsx(tmp_path / "old.xlsx", MPE=OWN_LAYOUT))
    assert opened == [Path(shown)]


def test_no_hint_asks_for_typing(tmp_path):
    printed = invoke("launch")[1]
    assert 'copy template.xlsx from the folder "templates"' in printed
    write_csv("input/a.csv", [channel(radio=f"R{number}", f="abc") for number in range(60)])
    write_csv("input/b.csv", PASSING)
    write_xlsx("input/old.xlsx", MPE=OWN_LAYOUT)
    printed += invoke("launch")[1] + invoke("launch", word_report(tmp_path / "hub.docx"))[1]
    assert [line for line in printed.splitlines() if "type: " in line or " --" in line] == []


def test_a_command_is_refused():
    status, printed = invoke("launch", "check")
    assert (status, "takes only files and folders" in printed, Path("output").exists()) == (2, True, False)


def test_it_waits_until_the_earlier_result_is_closed(monkeypatch):
    write_csv("input/a.csv", PASSING)
    invoke("launch")
    write_csv("input/a.csv", FAILING)
    questions = []
    in_excel = held(Path("output/a.results.xlsx"))
    in_excel.__enter__()

    def close_on_the_second_request(question):
        questions.append(question)
        if len(questions) == 2:
            in_excel.__exit__(None, None, None)
        return "\n"

    monkeypatch.setattr(launch, "_ask", close_on_the_second_request)
    assert invoke("launch")[0] == 1
    assert questions == ["Close a.results.xlsx in Excel or Word, and then press Enter here."] * 2


def test_without_a_user_a_locked_result_is_an_error():
    write_csv("input/a.csv", PASSING)
    invoke("launch")
    with held(Path("output/a.results.xlsx")):
        status, printed = invoke("launch")
    assert (status, "could not be replaced" in printed) == (2, True)


def test_a_missing_file_or_a_folder_is_not_held_open(tmp_path):
    assert not any(map(is_held_open, (tmp_path, tmp_path / "missing.xlsx", write_csv(tmp_path / "a.csv", PASSING))))


def explorers_line(*names):
    """Explorer quotes only the names that contain a space."""
    arguments = " ".join(f'"{name}"' if " " in str(name) else str(name) for name in names)
    return rf'C:\WINDOWS\system32\cmd.exe /c ""C:\R&D tools\{LAUNCHER}" {arguments}"'


def test_names_that_the_shell_cut_are_taken_from_its_own_line(tmp_path, monkeypatch):
    cut, whole = write_csv(tmp_path / "R&D^1.csv", FAILING), write_csv(tmp_path / f"{HARD}.csv", PASSING)
    monkeypatch.setenv("RFBATCH_SHELL_LINE", explorers_line(cut, whole))
    status, printed = invoke("launch", tmp_path / "R")
    assert (status, "1 PASS, 1 FAIL" in printed) == (launch.END_THE_SHELL, True)
    assert f"=={launch.END_THE_SHELL} " in (ROOT / LAUNCHER).read_text()
    assert invoke("launch", cut, whole)[0] == 1


@pytest.mark.parametrize(
    "line", ["", r'"C:\WINDOWS\system32\cmd.exe" ', explorers_line(), explorers_line("a.csv"), 'cmd /c ""x.cmd" {}"']
)
def test_any_other_line_names_no_files(line, tmp_path):
    assert launch.dropped_files(line.format(write_csv(Path("a.csv"), PASSING).absolute())) == []


def test_the_cmd_file_has_the_line_ends_that_its_labels_need():
    text = (ROOT / LAUNCHER).read_bytes()
    assert text.isascii() and text.count(b"\n") == text.count(b"\r\n")
