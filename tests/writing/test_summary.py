"""What a reviewer reads on Summary and Sign-off, before and after an edit."""

import openpyxl

from tests.support import EXAMPLE, all_text, channel, invoke, table_of, write_csv
from tests.writing.test_formulas import recalculated, run


def beside(sheet, label):
    return next(cells[1] for cells in sheet.iter_rows() if cells[0].value == label)


def test_the_count_of_results_is_the_terminals(tmp_path):
    _, output = invoke("run", EXAMPLE, "-o", tmp_path)
    summary = openpyxl.load_workbook(tmp_path / "example.results.xlsx", data_only=True)["Summary"]
    # The watch has two uses, and so two rows for one result.
    count = len(table_of(summary, "Product")) - 1
    assert f": {count} PASS" in output
    assert summary["A2"].value == f"{count} of {count} results pass"


def test_the_distance_evaluated_stands_apart_from_the_minimum(written):
    book = written(channel(product="One", d=30), channel(product="Two", d=25), channel(product="Two", radio="B", d=40))
    one, two = table_of(book["Summary"], "Product")
    assert (one["Distance evaluated (cm)"].value, one["Minimum separation distance (cm)"].value) == (30, 20)
    assert two["Distance evaluated (cm)"].value == "25 to 40"


def test_a_cut_bar_shows_its_value_and_evaluate_has_its_own_series(written):
    book = written(channel(product="Dish", dbm=40, gain=10), channel(product="Phone", d=1))
    rows = {cells[0].split()[0]: cells for cells in book["Chart data"].values}
    # 100 W ÷ (4π × 20² cm²) = 19.89 mW/cm², against 1 mW/cm².
    assert rows["Dish"][:4] == ("Dish (FCC): FAIL, ratio 19.89", 0, 0, 2)
    assert rows["Phone"][1:4] == (0, 2, 0)


def test_advice_is_inside_the_printed_area(written):
    summary = written(channel(product="Dish", dbm=40, gain=10))["Summary"]
    printed = summary[summary.print_area.partition("!")[2].replace("$", "")]
    assert any(str(cells[0].value).startswith("Dish (FCC): ") and "To pass" in cells[0].value for cells in printed)


def test_an_edit_shows_on_both_sheets_but_a_review_is_no_edit(tmp_path):
    path = run(write_csv(tmp_path / "a.csv", [channel()]), tmp_path)
    edited, reviewed = openpyxl.load_workbook(path), openpyxl.load_workbook(path)
    table_of(edited["Standalone"], "No.")[0]["Antenna gain (dBi)"].value = -1
    beside(reviewed["Sign-off"], "Reviewed by").value = "Name"
    beside(reviewed["Sign-off"], "Decision").value = "Approved"
    reviewed["Sign-off"].cell(reviewed["Sign-off"].max_row, 2).value = "Which antenna was measured?"
    edited, reviewed = recalculated([edited, reviewed], tmp_path)
    assert edited["Summary"]["A2"].value.startswith("EDITED")
    assert beside(edited["Sign-off"], "State of this workbook").value.startswith("EDITED")
    assert reviewed["Summary"]["A2"].value == "1 of 1 result passes"
    assert "EDITED" not in all_text([reviewed["Summary"], reviewed["Sign-off"]])


def test_the_decision_and_the_status_are_chosen_from_lists(written):
    sheet = written(channel())["Sign-off"]
    decision, status = sheet.data_validations.dataValidation
    assert (str(decision.sqref), "Rejected" in decision.formula1) == (beside(sheet, "Decision").coordinate, True)
    assert status.formula1 == '"Open,Answered,Closed"'


def test_a_ratio_takes_its_colour_from_the_verdict_of_its_row(written):
    sheet = written(channel())["Standalone"]
    (cells,) = table_of(sheet, "No.")
    ratio, verdict = cells["Exposure ratio"].coordinate, cells["Verdict"].coordinate
    rules = [rule for each in sheet.conditional_formatting if ratio in each.sqref for rule in each.rules]
    red = [rule.formula[0] for rule in rules if rule.dxf.fill and rule.dxf.fill.bgColor.rgb == "FFA61C1C"]
    assert red
    assert all(f'${verdict}<>"PASS"' in formula for formula in red)
