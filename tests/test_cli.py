"""The public interface: commands, flags, exit statuses, JSON keys and the Python function."""

import json
import re

import pytest

import rfbatch
from tests.support import EXAMPLE, channel, invoke, invoke_json, spawn, write_csv

KEYS = {
    "products": "file product rules verdict worst_ratio worst_sum min_distance_cm family",
    "channels": "file product rules radio antenna mode channel frequency_mhz distance_cm tune_up_dbm gain_dbi power_mw "
    "eirp_mw erp_mw method value limit unit ratio sum_term margin_db min_distance_cm max_gain_dbi max_power_dbm "
    "verdict sheet row use module position",
    "combinations": "file product rules combination radios terms sum min_distance_cm verdict use position splsr",
    "findings": "file product severity code sheet cell message key",
    "antenna_limits": "file product rules radio mode low_mhz high_mhz alone_dbi together_dbi service_dbi max_gain_dbi",
}


def test_json_and_evaluate_give_the_same_tables(tmp_path):
    path = write_csv(tmp_path / "a.csv", [channel(radio="A"), channel(radio="B", gain="max")])
    _, printed = invoke_json("check", path)
    result = rfbatch.evaluate(path)
    for table, keys in KEYS.items():
        frame, records = getattr(result, table), getattr(printed, table)
        assert list(frame.columns) == list(records[0]) == keys.split()
        assert frame.astype(object).where(frame.notna(), None).to_dict("records") == records
    assert rfbatch.__all__ == ["Result", "__version__", "evaluate"]


def test_evaluate_on_folders_rules_and_bad_input(tmp_path):
    assert list(rfbatch.evaluate(tmp_path).products["verdict"]) == ["ERROR"]
    assert list(rfbatch.evaluate(str(tmp_path / "none.xlsx")).findings["code"]) == ["unreadable-file"]
    assert set(rfbatch.evaluate(EXAMPLE.parent, rules=["eu"]).products["rules"]) == {"EU"}
    with pytest.raises(ValueError, match="not known"):
        rfbatch.evaluate(EXAMPLE, rules="Mars")


@pytest.mark.parametrize(
    ("rows", "flags", "status"),
    [
        ([channel()], ["--strict"], 0),
        ([channel(measured=21)], [], 0),
        ([channel(measured=21)], ["--strict"], 1),
        ([channel(d=0.5)], [], 1),
        ([channel(dbm=36)], [], 0),
        ([channel(dbm=36)], ["--rules", "FCC,ISED"], 1),
        ([channel(product="A", dbm=50), channel(product="B", dbm="?")], [], 2),
        ([channel()], ["--rules", "Mars"], 2),
    ],
)
def test_exit_status_and_that_check_writes_nothing(rows, flags, status, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert invoke("check", write_csv(tmp_path / "a.csv", rows), *flags)[0] == status
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_a_newcomers_first_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, output = invoke("run")
    assert (status, "rfbatch template --example" in output) == (2, True)
    assert invoke("template", "--example")[0] == 0
    status, output = invoke("run")
    assert (status, "19 PASS" in output, "example.results.xlsx" in output) == (0, True, True)
    assert [path.name for path in (tmp_path / "output").iterdir()] == ["example.results.xlsx"]


def test_an_error_names_file_sheet_cell_and_the_correction(tmp_path):
    _, output = invoke("check", write_csv(tmp_path / "lab.csv", [channel(gain="big")]))
    assert 'lab.csv, lab!D2 (lab): Antenna gain "big" cannot be read. Type a value such as' in output


def test_with_1000_products_only_the_fails_are_all_printed(tmp_path):
    rows = [
        channel(product=f"P{n}", dbm=(20, 45, "?", 20)[n % 4], measured=(None, 21)[n % 4 == 3]) for n in range(1000)
    ]
    path = write_csv(tmp_path / "a.csv", rows)
    _, output = invoke("check", path)
    assert output.startswith("1,000 products in 1 file: 500 PASS, 250 FAIL, 250 ERROR")
    assert output.count(" FAIL ") == 250 and len(output.splitlines()) < 250 + 60
    assert invoke("check", path, "--all")[1].count("error:") == 250


@pytest.mark.parametrize("encoding", ["cp437", "ascii"])
def test_a_consoles_code_page_crashes_nothing(encoding, tmp_path):
    path, env = write_csv(tmp_path / "a.csv", [channel(product="温度", f=150)]), {"PYTHONIOENCODING": encoding}
    for arguments in (["check", path], ["rules", "--frequency", 900, "--distance", 1]):
        done = spawn(*arguments, env=env)
        assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads(spawn("check", path, "--json", env=env).stdout)["products"][0]["product"] == "温度"


def test_a_table_shows_names_as_typed_and_whole_figures_in_a_narrow_window(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    _, output = invoke("check", write_csv(tmp_path / "a.csv", [channel(product="[red]A[/] :cat:", radio="[/b]")]))
    assert re.search(r"^\[red\]A\[/\] :cat:  FCC +PASS +0\.01989 ", output, re.MULTILINE)  # 100 mW / (4π · 400 cm²)
    assert re.search(r"^\[/b\] .* 0\.01989$", output, re.MULTILINE)


def test_rules():
    assert all(text in invoke("rules")[1] for text in ("RSS-102 Issue 6", "fcc-sar-based", "unverified"))
    # The thresholds that the portable sensor's and the BLE device's exhibits print.
    assert "8.170 mW" in invoke("rules", "--frequency", 912, "--distance", 0.5)[1]
    assert "2676.42 mW" in invoke("rules", "--frequency", 2402, "--distance", 20)[1]
    assert re.search(r"fcc-mpe .* 1\.000 ", invoke("rules", "--frequency", 13.56, "--distance", 20)[1])  # inside λ/2π
    for flags in (
        ["--frequency", 900],
        ["--frequency", "nan", "--distance", 1],
        ["--frequency", 900, "--distance", -1],
    ):
        assert invoke("rules", *flags)[0] == 2


def test_help_and_version_load_no_heavy_library():
    report = (
        "import atexit, sys; atexit.register(lambda: print(sorted({'numpy', 'pandas', 'rich'} & set(sys.modules))))"
    )
    assert spawn("--version", code=report).stdout.split() == [b"rfbatch", rfbatch.__version__.encode(), b"[]"]
    printed = spawn("--help", code=report).stdout
    assert b"--install-completion" in printed and printed.strip().endswith(b"[]")


def test_a_run_of_one_file_loads_no_pool_and_no_console(tmp_path):
    unneeded = {"multiprocessing", "rich.console", "openpyxl", "docx"}
    report = f"import atexit, sys; atexit.register(lambda: print(sorted({unneeded} & set(sys.modules))))"
    assert spawn("run", EXAMPLE, "-o", tmp_path, code=report).stdout.split()[-1] == b"[]"


def test_a_script_that_runs_the_module_keeps_its_own_end():
    code = """import runpy
try:
    runpy.run_module("rfbatch", run_name="__main__")
except SystemExit:
    print("and then")
    raise SystemExit(7)"""
    done = spawn("--version", code=code, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (7, "and then")
