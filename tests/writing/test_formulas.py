"""LibreOffice recalculates the result workbook from its formulas alone."""

import re

import openpyxl
import pytest

from rfbatch.rules import METHOD_NAMES
from tests import random_rows
from tests.support import EXAMPLE, channel, convert, invoke, table_of, write_csv

# In Excel 2016 and LibreOffice alike, and none of them volatile.
FUNCTIONS = {
    "ABS", "AND", "COUNT", "COUNTA", "COUNTIF", "IF", "IFERROR", "INDEX", "INT", "ISFORMULA", "ISNUMBER", "ISTEXT",
    "LOG10", "MATCH", "MAX", "MEDIAN", "MIN", "N", "NOT", "OR", "PI", "ROUND", "ROW", "SQRT", "SUM", "SUMPRODUCT",
}  # fmt: skip


def run(source, folder):
    invoke("run", source, "-o", folder)
    return folder / f"{source.stem}.results.xlsx"


def recalculated(books, folder):
    """openpyxl saves formulas without their stored values."""
    paths = [folder / f"stripped-{number}.xlsx" for number in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    return [openpyxl.load_workbook(path, data_only=True) for path in convert(paths, "xlsx", folder / "recalculated")]


def differing(path, fresh):
    formulas, stored = (openpyxl.load_workbook(path, data_only=flag) for flag in (False, True))
    found = []
    for sheet in formulas:
        for cell in (cell for cells in sheet.iter_rows() for cell in cells if cell.data_type == "f"):
            ours, theirs = (book[sheet.title][cell.coordinate].value for book in (stored, fresh))
            assert ours is not None
            if theirs != (ours if isinstance(ours, str) else pytest.approx(ours, rel=1e-9, abs=1e-12)):
                found.append((sheet.title, cell.coordinate, ours, theirs, cell.value))
    return found


@pytest.fixture(scope="module")
def every_method(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    return run(write_csv(folder / "all.csv", random_rows.products(seed=11, count=700)), folder)


def test_every_formula_recalculates_to_its_stored_value(every_method, tmp_path):
    formulas, stored = (openpyxl.load_workbook(every_method, data_only=flag) for flag in (False, True))
    (fresh,) = recalculated([formulas], tmp_path)
    assert {cells["Method"].value for cells in table_of(stored["Standalone"], "No.")} == {
        *METHOD_NAMES.values(),
        "none",
    }
    assert fresh["As run"]["A1"].value is False
    assert not differing(every_method, fresh)[:5]


def test_formulas_are_plain_and_every_result_is_one(every_method):
    book = openpyxl.load_workbook(every_method)
    formulas = [cell.value for sheet in book for cells in sheet.iter_rows() for cell in cells if cell.data_type == "f"]
    assert {name for formula in formulas for name in re.findall(r"([A-Z][A-Z0-9.]*)\(", formula)} <= FUNCTIONS
    assert max(map(len, formulas)) < 1000
    for cells in table_of(book["Standalone"], "No."):
        if cells["Exposure ratio"].value != "none":
            powers = ("Tune-up power (dBm)", "Time-averaged P (mW)", "EIRP (mW)", "ERP (mW)")
            assert {cells[heading].data_type for heading in ("Value", "Limit", "Exposure ratio", "Verdict")} == {"f"}
            if cells["Duty cycle (%)"].value is None:  # a row that has only measured fields
                assert cells["Measured H (A/m)"].value
                assert {cells[heading].value for heading in powers} == {None}
            else:
                assert {cells[heading].data_type for heading in powers} == {"f"}


def test_edits_move_the_summary(tmp_path):
    path = run(EXAMPLE, tmp_path)
    edits = [
        ("Kestrel Gateway", "LTE", "Antenna gain (dBi)", 20, "FAIL"),
        ("Kestrel Gateway", "BLE", "Antenna gain (dBi)", 28.5, "FAIL"),  # 0.89 alone, over 1 in the sum
        ("Finch Motion Sensor", "Z-Wave", "Antenna gain (dBi)", 12, "EVALUATE"),
        ("Finch Motion Sensor", "Z-Wave", "Frequency (MHz)", 200, "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "Distance (cm)", 19, "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "Antenna gain (dBi)", None, "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "Measured (dBm)", "high", "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "Frequency (MHz)", 13.56, "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "Duty cycle (%)", 0, "OUT OF RANGE"),
        ("Finch Motion Sensor", "Z-Wave", "Distance (cm)", -3, "OUT OF RANGE"),
        ("Wren Asset Beacon", "BLE", "No.", 99, "ROWS MOVED"),
    ]
    books = [openpyxl.load_workbook(path) for _ in edits]
    for book, (product, radio, heading, value, _) in zip(books, edits, strict=True):
        rows = table_of(book["Tune-up" if heading == "Measured (dBm)" else "Standalone"], "No.")
        next(r for r in rows if (r["Product"].value, r["Radio"].value) == (product, radio))[heading].value = value
    for book, (product, *edit, verdict) in zip(recalculated(books, tmp_path), edits, strict=True):
        verdicts = {
            (r["Product"].value, r["Rules"].value): r["Verdict"].value for r in table_of(book["Summary"], "Product")
        }
        assert verdicts.pop((product, "FCC")) == verdict, edit
        if verdict in ("FAIL", "OUT OF RANGE"):  # the other rule sets of that channel share the input
            rows = [r for r in table_of(book["Standalone"], "No.") if r["Product"].value == product]
            source = next(r for r in rows if r["Radio"].value == edit[0])["Input row on Channels"].value
            others = {r["Rules"].value for r in rows if r["Input row on Channels"].value == source} - {"FCC"}
            assert "PASS" not in [verdicts[product, rules] for rules in others], edit
            verdicts = {result: each for result, each in verdicts.items() if result[0] != product}
        assert set(verdicts.values()) == {"ROWS MOVED" if verdict == "ROWS MOVED" else "PASS"}


def test_no_edit_makes_a_range_pass_that_no_method_wholly_covers(tmp_path):
    book = openpyxl.load_workbook(
        run(write_csv(tmp_path / "a.csv", [channel(rules="FCC-D01", d=1, f="5900-7000")]), tmp_path)
    )
    table_of(book["Tune-up"], "No.")[0]["Max tune-up (dBm)"].value = -20
    assert table_of(recalculated([book], tmp_path)[0]["Summary"], "Product")[0]["Verdict"].value == "EVALUATE"


def test_an_edited_measurement_is_recalculated_and_does_not_pass(tmp_path):
    charger = channel(f="0.11-0.205", dbm=None, gain=None, e=30, h=0.8)
    book = openpyxl.load_workbook(run(write_csv(tmp_path / "a.csv", [charger]), tmp_path))
    table_of(book["Standalone"], "No.")[0]["Measured H (A/m)"].value = 3.26
    (cells,) = table_of(recalculated([book], tmp_path)[0]["Standalone"], "No.")
    # 47 CFR 1.1310 Table 1: (3.26 ÷ 1.63 A/m)² = 4.
    assert (cells["Exposure ratio"].value, cells["Verdict"].value) == (pytest.approx(4), "OUT OF RANGE")


def test_a_row_without_a_gain_has_no_eirp(tmp_path):
    path = run(write_csv(tmp_path / "a.csv", [channel(rules="FCC-D01", d=1, dbm=5, gain=None)]), tmp_path)
    (cells,) = table_of(recalculated([openpyxl.load_workbook(path)], tmp_path)[0]["Standalone"], "No.")
    assert (cells["Verdict"].value, "EIRP (mW)" in cells) == ("PASS", False)
