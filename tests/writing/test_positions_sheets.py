"""Test positions in the result workbook, recalculated by LibreOffice."""

import openpyxl
import pytest

from tests.assessment.test_positions import at, tablet, two_peaks
from tests.support import HEADINGS, row, table_of, write_xlsx
from tests.writing.test_formulas import differing, recalculated, run

# By hand: Back is 2.0 W/kg with an SPLSR of 2^1.5 / 100; Top is 0.5 W/kg and an estimated 0.4.
MEASURED = [*two_peaks(100), at("Top", "A", sar=0.5), at("Top", "B", d=12)]
GROUPED = [
    at("Back", name, f"0; {mm}; 0", sar=sar) for name, mm, sar in (("A", 150, 1.2), ("B", 0, 0.5), ("C", 5, 0.3))
]


def written(folder, *args, name="a", **kwargs):
    return run(write_xlsx(folder / f"{name}.xlsx", **tablet(*args, **kwargs)), folder)


def columns(book, sheet, *headings):
    return [tuple(cells[heading].value for heading in headings) for cells in table_of(book[sheet], "Product")]


def test_the_plan_the_sums_and_the_splsr(tmp_path):
    book = openpyxl.load_workbook(written(tmp_path, [*MEASURED, at("Left", "A", d=1)], rules="FCC-D01"), data_only=True)
    assert columns(book, "Positions", "Position", "Worst position", "A", "B", "Verdict") == [
        ("Back", None, "0.5 cm: SAR 1.000 W/kg", "0.5 cm: SAR 1.000 W/kg", "PASS"),
        ("Top", None, "0.5 cm: SAR 0.5000 W/kg", "12 cm: exempt (0.1257)", "PASS"),
        ("Left", "worst", "1 cm: SAR test required", "0.5 cm: SAR test required", "EVALUATE"),
    ]
    back, top, left = columns(book, "Sums by position", "A", "B", "Sum", "Limit", "Unit", "SPLSR", "Verdict")
    assert back == (1, 1, 2, 1.6, "W/kg", pytest.approx(0.028284, rel=1e-4), "PASS")
    assert top == (0.5, 0.4, 0.9, 1.6, "W/kg", None, "PASS")
    assert left[:3] == ("not yet known",) * 3


def test_different_products_share_numbered_radio_columns(tmp_path):
    sheets = {}
    for product in "PQRST":
        radios = (f"Main {product}", f"Aux {product}")
        for name, rows in tablet([at("Back", radios[0], sar=0.5), at("Back", radios[1], sar=0.3)], radios).items():
            sheets.setdefault(name, []).extend(row | {"Product": product} for row in rows)
    book = openpyxl.load_workbook(run(write_xlsx(tmp_path / "a.xlsx", **sheets), tmp_path), data_only=True)
    headings, legend = ("Radios", "Radio 1", "Radio 2"), "1:\xa0Main T; 2:\xa0Aux T"
    assert columns(book, "Positions", *headings)[-1] == (legend, "0.5 cm: SAR 0.5000 W/kg", "0.5 cm: SAR 0.3000 W/kg")
    assert columns(book, "Sums by position", *headings, "Sum")[-1] == (legend, 0.5, 0.3, 0.8)


def test_a_pass_by_the_splsr_is_explained(tmp_path):
    sheets = {name: [row | {"Product": "*"} for row in rows] for name, rows in tablet(MEASURED).items()}
    sheets["Products"] = [sheets["Products"][0] | {"Product": name} for name in ("Slate", "Pad")]
    path = run(write_xlsx(tmp_path / "a.xlsx", **sheets), tmp_path)
    book = openpyxl.load_workbook(path, data_only=True)
    for sheet in ("Overview", "Summary"):
        assert any("passes by the SPLSR, which is 0.0283" in str(cells[0]) for cells in book[sheet].values)


def test_every_formula_recalculates_to_its_stored_value(tmp_path):
    paths = [
        written(tmp_path, [*MEASURED, at("Left", "A", d=1)], rules="FCC; FCC-D01; ISED; EU"),
        written(tmp_path, GROUPED, "ABC", name="grouped"),
        *(written(tmp_path, two_peaks(mm), name=f"at{mm}") for mm in (0, 70, 71)),
    ]
    for path, fresh in zip(paths, recalculated(list(map(openpyxl.load_workbook, paths)), tmp_path), strict=True):
        assert differing(path, fresh) == []


def test_an_edited_peak_or_sar_withdraws_the_pass(tmp_path):
    edits = [("SPLSR", "y2 (mm)", 500), ("SPLSR", "Limit", 1), ("Standalone", HEADINGS["sar"], 0.9)]
    path = written(tmp_path, MEASURED)
    books = [openpyxl.load_workbook(path) for _ in edits]
    for book, (sheet, heading, value) in zip(books, edits, strict=True):
        table_of(book[sheet], "No.")[0][heading].value = value
    for book in recalculated(books, tmp_path):
        for sheet in ("Summary", "Positions", "Sums by position"):
            assert columns(book, sheet, "Verdict")[0] != ("PASS",)


def test_the_distance_of_a_use_reaches_only_the_rows_that_take_it(tmp_path):
    """100 mW are exempt from 51 mm on, and have a ratio of 100 / 195.8 at 60 mm."""
    own = [at("Back", "A", d=6), at("Top", "A", d=6), at("Top", "B")]
    books = [
        openpyxl.load_workbook(written(tmp_path, rows, d=6, name=name))
        for name, rows in (("own", own), ("mixed", [at("Back", "A", d=5.5), at("Back", "A")]))
    ]
    table = table_of(books[0]["Standalone"], "No.")
    assert [cells[HEADINGS["d"]].data_type for cells in table] == ["n", "n", "n", "f"]
    for book in books:
        table_of(book["Standalone"], "No.")[1][HEADINGS["d"]].value = 5.1
    own, mixed = (columns(book, "Positions", "A", "B", "Verdict") for book in recalculated(books, tmp_path))
    assert own == [("6 cm: exempt (0.5106)", "Edited: PASS", "PASS")] * 2
    assert mixed == [("OUT OF RANGE",) * 3]


def test_an_exempt_band_is_no_sar_and_its_edit_withdraws_the_splsr(tmp_path):
    """By hand, 2 mW at 900 MHz are an estimated 0.05 W/kg. 8.9 mW are 0.23 W/kg, which with 1.4 would need a peak."""
    band = {HEADINGS["band"]: "2400-2500"}
    sheets = tablet([at("Back", "A", "0; 0; 0", sar=0.3) | band, at("Back", "B", "0; 100; 0", sar=1.4)])
    sheets["Channels"].append(row(radio="A", f=900, dbm=3))
    path = run(write_xlsx(tmp_path / "a.xlsx", **sheets), tmp_path)
    books = [openpyxl.load_workbook(path) for _ in range(2)]
    (low_band,) = (cells for cells in table_of(books[1]["Tune-up"], "No.") if cells[HEADINGS["f"]].value == 900)
    low_band[HEADINGS["dbm"]].value = 9.5
    fresh, edited = recalculated(books, tmp_path)
    assert (differing(path, fresh), columns(fresh, "Summary", "Verdict")) == ([], [("PASS",)])
    assert columns(edited, "Summary", "Verdict") == [("EVALUATE",)]
