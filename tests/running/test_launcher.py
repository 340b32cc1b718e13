"""What the launcher does. `.ci/windows` starts the .cmd file itself, from the portable folder."""

from pathlib import Path

import openpyxl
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
    assert printed.count("DRAFT") == 1


def test_a_run_counts_its_drafts_too():
    write_csv("input/a.csv", PASSING)
    assert invoke("run", "--exhibit")[1].count("Still a DRAFT: 1 of 1 exhibit. The first page") == 1
    assert "DRAFT" not in invoke("run")[1]


def test_dropped_workbooks_are_evaluated_in_place_of_the_input_folder(tmp_path, opened):
    write_csv("input/other.csv", PASSING)
    dropped = [write_csv(tmp_path / HARD / f"{HARD}.csv", FAILING), write_csv(tmp_path / HARD / "b.csv", PASSING)]
    status, printed = invoke("launch", *dropped)
    output = tmp_path / HARD / "output"
    assert (status, opened, Path("output").exists()) == (1, [output / "product-line.xlsx"], False)
    assert {path.name for path in output.glob("*.results.xlsx")} == {f"{HARD}.results.xlsx", "b.results.xlsx"}
    assert "2 products in 2 files: 1 PASS, 1 FAIL" in printed


@pytest.mark.parametrize(
    ("file", "dropped", "result"),
    [
        ("home/input/a.csv", "home/input/a.csv", "home/output"),
        ("home/input/old/a.csv", "home/input/old/a.csv", "home/output/old"),
        ("home/input/old/a.csv", "home/input", "home/output/old"),
        ("lab/a.csv", "lab", "lab/output"),
        ("lab/output/a.csv", "lab/output/a.csv", "lab/output"),
    ],
)
def test_a_file_has_one_place_for_its_results(file, dropped, result, tmp_path):
    write_csv(tmp_path / file, PASSING)
    invoke("launch", tmp_path / dropped)
    assert list(tmp_path.rglob("a.results.xlsx")) == [tmp_path / result / "a.results.xlsx"]
    assert list(tmp_path.rglob("*.tmp")) == []


def test_files_of_two_folders_do_not_replace_each_others_results(tmp_path):
    dropped = [write_csv(tmp_path / folder / "a.csv", PASSING) for folder in ("G", "K")]
    status, printed = invoke("launch", *dropped)
    assert (status, "one folder, at a time" in printed, list(tmp_path.rglob("output"))) == (2, True, [])


def test_results_of_a_read_only_folder_go_to_the_launchers(tmp_path, opened, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    invoke("launch", write_csv(tmp_path / "a.csv", PASSING))
    assert opened == [Path("output/a.results.xlsx")]


def test_files_with_one_name_are_told_apart_by_their_paths():
    failing, passing = write_csv(Path("input/A/a.csv"), FAILING), write_csv(Path("input/B/a.csv"), PASSING)
    rows = [line.split() for line in invoke("launch")[1].splitlines() if line.startswith("a ")]
    assert [(row[2], row[-1]) for row in rows if len(row) == 7] == [("FAIL", str(failing)), ("PASS", str(passing))]


def last_line(*dropped):
    return invoke("launch", *dropped)[1].splitlines()[-1]


def test_the_window_ends_with_what_the_verdict_does_not_cover():
    write_xlsx("input/a.xlsx", Channels=PASSING)
    assert last_line().startswith("Still a DRAFT")

    (lock := Path("input/~$a.xlsx")).write_text("owner")
    assert last_line() == "Still open: a.xlsx. Changes that you have not saved were not evaluated."
    lock.unlink()

    openpyxl.load_workbook(marked := Path("output/a.marked.xlsx")).save(marked)
    assert last_line().startswith(f"Not evaluated: your changes in {marked}.")
    moved = marked.rename("input/a.marked.xlsx")
    assert last_line().startswith(f"Not evaluated: your changes in {moved}.")
    assert last_line(moved).endswith(f"out of date: {Path('output/a.exhibits')} and {Path('output/a.results.xlsx')}.")


def test_the_results_of_a_renamed_workbook_are_named_but_not_those_of_its_neighbours(tmp_path):
    for name in ("a.csv", "b.csv"):
        assert last_line(write_csv(tmp_path / "lab" / name, PASSING)).startswith("Still a DRAFT")
    line = last_line((tmp_path / "lab" / "a.csv").rename(tmp_path / "lab" / "a2.csv"))
    assert ("a.exhibits" in line, "a.results.xlsx" in line, "b." in line) == (True, True, False)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("check", "takes only files and folders"),
        ("a.xlsx.lnk", "Drop the file itself"),
        ("photo.jpg", "is not a workbook"),
        ("output/a.results.xlsx", "Drop the workbook that it was made from"),
    ],
)
def test_what_is_no_input_is_refused_and_leaves_no_results(name, advice):
    invoke("run", write_csv("a.csv", PASSING))
    for junk in ("a.xlsx.lnk", "photo.jpg"):
        Path(junk).write_bytes(b"x")
    before = set(Path().rglob("*"))
    status, printed = invoke("launch", name)
    assert (status, advice in printed, set(Path().rglob("*"))) == (2, True, before)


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
    assert (status, "save it as .docx" in printed, opened) == (2, True, [tmp_path / "output/a.results.xlsx"])


@pytest.mark.parametrize(("answer", "shown"), [("y\n", "input/old.xlsx"), ("\n", "output/old.results.xlsx")])
def test_a_dropped_spreadsheet_in_its_own_layout_is_imported_on_request(answer, shown, tmp_path, opened, monkeypatch):
    monkeypatch.setattr(launch, "_ask", lambda question: answer)
    invoke("launch", write_xlsx(tmp_path / "home" / "old.xlsx", MPE=OWN_LAYOUT))
    assert opened == [Path(shown)]


def test_no_hint_asks_for_typing(tmp_path):
    printed = invoke("launch")[1]
    assert 'copy template.xlsx from the folder "templates"' in printed
    write_csv("input/a.csv", [channel(radio=f"R{number}", f="abc") for number in range(60)])
    write_csv("input/b.csv", PASSING)
    write_xlsx("input/old.xlsx", MPE=OWN_LAYOUT)
    printed += invoke("launch")[1] + invoke("launch", word_report(tmp_path / "hub.docx"))[1]
    assert [line for line in printed.splitlines() if "type: " in line or " --" in line] == []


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


def test_a_users_workbook_with_summary_and_sign_off_is_input():
    sheets = {"Summary": [["Tests"]], "Sign-off": [["Name"]], "Channels": [channel(dbm=50)]}
    write_xlsx("input/lab.results.xlsx", **sheets)
    write_csv("input/hub.csv", PASSING)
    status, printed = invoke("check")
    assert (status, "1 PASS, 1 FAIL" in printed) == (1, True)


def test_a_double_click_does_not_call_the_results_of_a_file_beside_it_out_of_date():
    write_csv("input/a.csv", PASSING)
    invoke("launch", write_csv("b.csv", PASSING))
    assert Path("output/b.results.xlsx").exists()
    assert "out of date" not in invoke("launch")[1]
