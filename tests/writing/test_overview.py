"""The grid of products by rule sets, in the result workbook and in the index."""

import openpyxl
import pytest

from tests.support import channel, invoke, table_of, write_csv, write_xlsx
from tests.writing.test_formulas import recalculated, run

# 100 mW ÷ (4π × 20² cm²) = 0.019894 mW/cm², against the FCC's 1 mW/cm².
RATIO = 0.019894


def grid_of(book, rules="FCC"):
    return {cells["Product"].value: cells[rules].value for cells in table_of(book["Overview"], "Product")}


def test_one_product_needs_no_grid(written):
    assert written(channel(rules="FCC, ISED")).sheetnames[0] == "Summary"


def test_families_stand_together_with_the_worst_first(tmp_path):
    models = (("A1", "A", 20), ("B1", "B", 10), ("Alone", "C", 30), ("B2", "B", 40), ("A2", "a", 21))
    products = [{"Product": name, "Family": family} for name, family, _ in models]
    channels = [channel(product=name, dbm=dbm) for name, _, dbm in models]
    path = run(write_xlsx(tmp_path / "a.xlsx", Products=products, Channels=channels), tmp_path)
    book = openpyxl.load_workbook(path, data_only=True)
    assert book.active.title == "Overview"
    assert list(grid_of(book)) == ["B2", "B1", "Alone", "A2", "A1"]
    for cells in table_of(book["Overview"], "Product"):
        first_cell = cells["FCC"].hyperlink.location.removeprefix("Summary!").partition(":")[0]
        assert book["Summary"][first_cell].value == cells["Product"].value


def test_a_cell_has_the_highest_ratio_and_any_verdict_but_a_plain_pass(tmp_path):
    rows = [
        *(channel(product="Sum", radio=radio) for radio in "AB"),
        channel(product="Uses", use="Desk"),
        channel(product="Uses", use="Mast", dbm=40),
        channel(product="Barely", dbm="5027 mW"),
        channel(product="Phone", d=0.5),
        channel(product="Typo", dbm="high"),
        channel(product="Canada", rules="ISED"),
    ]
    path = run(write_csv(tmp_path / "a.csv", rows), tmp_path)
    expected = {
        "Sum": pytest.approx(2 * RATIO, rel=1e-4),
        "Uses": "FAIL 1.989",
        "Barely": "FAIL >1.000",
        "Phone": "EVALUATE 36.45",  # 47 CFR 1.1307(b)(3)(i)(B): 3060 mW × (0.5/20)^1.902 = 2.7438 mW
        "Typo": "ERROR",
        "Canada": None,
    }
    assert grid_of(openpyxl.load_workbook(path, data_only=True)) == expected
    assert grid_of(recalculated([openpyxl.load_workbook(path)], tmp_path)[0]) == expected


def test_an_edit_shows_and_a_sorted_summary_lends_no_pass(tmp_path):
    path = run(write_csv(tmp_path / "a.csv", [channel(product="P"), channel(product="Q")]), tmp_path)
    edited, swapped = openpyxl.load_workbook(path), openpyxl.load_workbook(path)
    table_of(edited["Standalone"], "No.")[0]["Antenna gain (dBi)"].value = 20
    for cells, number in zip(table_of(swapped["Summary"], "Product"), (2, 1), strict=True):
        cells["No."].value = number
    edited, swapped = recalculated([edited, swapped], tmp_path)
    assert grid_of(edited) == {"P": "FAIL 1.989", "Q": pytest.approx(RATIO, rel=1e-4)}
    assert edited["Overview"]["A2"].value.startswith("EDITED")
    assert grid_of(swapped) == {"P": "ROWS MOVED", "Q": "ROWS MOVED"}


def test_the_index_keeps_apart_products_of_one_name(tmp_path):
    for name, dbm in (("low", 20), ("over", 40)):
        write_csv(tmp_path / "in" / f"{name}.csv", [channel(product="P", dbm=dbm)])
    invoke("run", tmp_path / "in", "-o", tmp_path / "out")
    rows = table_of(openpyxl.load_workbook(tmp_path / "out" / "product-line.xlsx").active, "Product")
    assert [(cells["FCC"].value, cells["FCC"].hyperlink.target) for cells in rows] == [
        ("FAIL 1.989", "over.results.xlsx"),
        (pytest.approx(RATIO, rel=1e-4), "low.results.xlsx"),
    ]
