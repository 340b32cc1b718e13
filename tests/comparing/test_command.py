"""Exit statuses, the terminal and the workbook."""

import hashlib
import json

import openpyxl
import pytest

from rfbatch.running.plan import find_inputs
from tests.support import EXAMPLE, all_text, channel, invoke, spawn, table_of, write_csv, write_xlsx


@pytest.fixture
def pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_csv(tmp_path / "a.csv", [channel(gain=3)]), write_csv(tmp_path / "b.csv", [channel(dbm=30, gain=2)])


def test_the_terminal_and_the_workbook(pair, tmp_path):
    status, output = invoke("compare", *pair)
    assert status == 1
    assert output.index("can increase exposure") < output.index("Tune-up power") < output.index("PASS -> PASS")
    book = openpyxl.load_workbook(tmp_path / "output" / "b.changes.xlsx")
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in all_text(book) for path in pair)
    rows = table_of(book["Changes"], "Product")
    listed = [[row[heading].value for heading in ("What", "Old", "New", "Difference (dB)", "Unit")] for row in rows]
    assert listed == [["Antenna gain", 3, 2, -1, "dBi"], ["Tune-up power", 20, 30, 10, "dBm"]]
    assert find_inputs([tmp_path / "output"]) == {}


def test_the_report_gives_the_verdicts_that_changed_first_and_lists_a_shared_edit_once(tmp_path):
    def line(name, dbm, own_dbm):
        rows = [channel(product=model, antenna=f"Ant {model}", gain=gain, dbm=dbm) for model, gain in gains.items()]
        return write_csv(tmp_path / name, [*rows, channel(product="Other", dbm=own_dbm)])

    gains = {"Low": 0, "High": 10}
    _, output = invoke("compare", line("a.csv", 20, 10), line("b.csv", 30, 20), "-o", tmp_path)
    assert ("1 verdict changed" in output, output.count("Tune-up power"), "Low and High" in output) == (True, 2, True)
    assert output.index("PASS -> FAIL") < output.index("PASS -> PASS")
    book = openpyxl.load_workbook(tmp_path / "b.changes.xlsx")
    broken, *_ = table_of(book["Verdicts"], "Product")
    # 10 W ÷ (4π × 20² cm²) = 1.989 mW/cm², against 1 mW/cm².
    assert [cell.value for cell in broken.values()][:7] == ["High", "FCC", "PASS", "FAIL", 0.1989, 1.989, 10]
    edits = [(row["Product"].value, row["New"].value) for row in table_of(book["Changes"], "Product")]
    assert edits == [("Low, High", 30), ("Other", 20)]


def test_the_example_equals_itself(tmp_path):
    status, output = invoke("compare", EXAMPLE, EXAMPLE, "-o", tmp_path)
    assert (status, output.splitlines()[0]) == (0, "Nothing changed.")


def test_an_error_names_its_file_and_leaves_no_earlier_answer(pair, tmp_path):
    invoke("compare", *pair)
    write_csv(pair[0], [channel(dbm="high")])
    status, output = invoke("compare", *pair)
    assert (status, "errors in OLD" in output, "NEW" in output) == (2, True, False)
    assert list((tmp_path / "output").iterdir()) == []
    printed = json.loads(invoke("compare", *pair, "--json")[1])
    assert printed["changes"] == []
    assert {f["file"] for f in printed["findings"] if f["severity"] == "error"} == {str(pair[0])}


def test_folders_missing_files_and_an_unwritable_output(pair, tmp_path):
    for arguments, said in (
        ((pair[0], tmp_path), "This is a folder"),
        ((pair[0], "."), "This is a folder"),
        (("none.xlsx", pair[1]), "OLD (none.xlsx)"),
        ((*pair, "-o", pair[0]), "could not be written"),
    ):
        status, output = invoke("compare", *arguments)
        assert (status, said in output) == (2, True), output
        assert json.loads(invoke("compare", *arguments, "--json")[1])["findings"]


def test_an_input_is_never_overwritten(pair, tmp_path):
    old = write_xlsx(tmp_path / "b.changes.xlsx", Channels=[channel()])
    before = old.read_bytes()
    assert invoke("compare", old, pair[1], "-o", tmp_path)[0] == 1
    assert old.read_bytes() == before
    own = tmp_path / "b (2).changes.xlsx"
    assert invoke("compare", own, pair[1], "-o", tmp_path)[0] == 2
    assert own.exists()


def test_help_needs_no_pandas():
    assert spawn("compare", "--help", code="import sys; sys.modules['pandas'] = None").returncode == 0
